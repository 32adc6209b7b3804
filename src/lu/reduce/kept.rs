//! The Schur complement onto the unknowns that the caller keeps: S = A(K, K) − A(K, E) A(E, E)⁻¹ A(E, K), where E is the rest.
//! That is Kron's reduction of a network, and the static condensation of a structure.
//!
//! A(E, E) is factored by itself, which gives stable pivots, the verdict on it, and refined solves for right-hand sides. The
//! multifrontal method then takes those pivots again in the whole matrix, and its last contribution blocks add up to S.

use sprs::CsMat;

use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::graph::{Compressed, NONE, Scatter, checked_places};
use crate::interrupt::Watch;
use crate::lu::analyze::block::{Block, Ranks};
use crate::lu::analyze::fronts::Fronts;
use crate::lu::analyze::survey::is_exactly_symmetric;
use crate::lu::factor::multifrontal::{self, Contribution};
use crate::lu::factor::steps::Steps;
use crate::lu::factorization::state::Factorization;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::matrix::value::exponent;
use crate::lu::memory::check_available;
use crate::lu::options::LuOptions;
use crate::lu::report::Method;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::{NO_EXPONENT, Scaled, Scaling, exponent_of};
use crate::lu::solve::system::System;
use crate::lu::strategy::Stop;
use crate::{Error, Submatrix};

/// The factors of A(E, E).
#[derive(Clone, Debug)]
pub struct EliminatedPart<T> {
    pub lu: Factorization<T>,
    /// E, ascending.
    lines: Vec<u32>,
}

impl<T: Number> EliminatedPart<T> {
    pub fn new(whole: &StoredMatrix<T>, kept: &[usize], options: &LuOptions) -> Result<Self, Error> {
        let places = checked_places(kept, whole.dim())?;
        let lines: Vec<u32> = whole.pattern.lines.ids().filter(|&line| places[line as usize] == NONE).collect();
        // The other methods choose pivots that may fill A + Aᵀ, in which they are taken again.
        let own = LuOptions { threshold: options.threshold, interrupt: options.interrupt, ..LuOptions::new() };
        match Factorization::of_stored(whole.principal_submatrix(&lines), &own.method(Method::Multifrontal)) {
            Ok(lu) => Ok(Self { lu, lines }),
            Err(error) if error.is_singular() => {
                let renamed = |own: &[usize]| own.iter().map(|&line| lines[line] as usize).collect();
                let dependent =
                    Submatrix { rows: renamed(error.dependent_rows()), cols: renamed(error.dependent_cols()) };
                Err(Error::SingularPart { dependent: Box::new(dependent) })
            }
            Err(error) => Err(error),
        }
    }

    /// The row and the column of a pivot, by the caller's numbers.
    pub fn pivot(&self, step: usize) -> [u32; 2] {
        self.lu.numeric.factors.layout.orders.each_ref().map(|order| self.lines[order[step] as usize])
    }

    /// Completes `x`, which has the kept unknowns and zeros, so that it solves the rows of E. Returns b − A x.
    pub fn complete(&self, whole: &StoredMatrix<T>, b: &[T], x: &mut [T]) -> Result<Vec<T>, Error> {
        let residual = |x: &[T]| {
            let mut residual = b.to_vec();
            whole.for_each(|row, col, value| residual[row] -= value * x[col]);
            residual
        };
        let before = residual(x);
        let mut part: Vec<T> = self.lines.iter().map(|&row| before[row as usize]).collect();
        if !all_finite(&part) {
            return Err(Error::Overflow);
        }
        self.lu.solve(&mut part, System::Plain)?;
        self.lines.iter().zip(part).for_each(|(&col, value)| x[col as usize] = value);
        Ok(residual(x))
    }

    /// S, in the order of `kept`. `whole` has no empty line.
    pub fn complement(&self, whole: &StoredMatrix<T>, kept: &[usize], watch: &Watch) -> Result<CsMat<T>, Error> {
        let (len, adjacency) = (self.lines.len(), Adjacency::new(&whole.pattern));
        let pivots = (0..len).map(|step| self.pivot(step));
        let (rows, cols): (Vec<u32>, Vec<u32>) =
            pivots.chain(kept.iter().map(|&line| [line as u32; 2])).map(<(u32, u32)>::from).unzip();
        let mut row_of_col = vec![NONE; whole.dim()];
        rows.iter().zip(&cols).for_each(|(&row, &col)| row_of_col[col as usize] = row);

        let scaling = self.scaling(whole, kept);
        // S is never refined, so symmetry to rounding will not do.
        let is_symmetric =
            rows == cols && scaling.rows == scaling.cols && is_exactly_symmetric(&adjacency, &whole.values);
        let rule = if is_symmetric { Rule::DIAGONAL.symmetric() } else { Rule::DIAGONAL };

        let ranks = &mut Ranks::new(whole.dim());
        let given = Block::new(&adjacency, [row_of_col, whole.pattern.lines.ids().collect()], ranks);
        let fronts = Fronts::partial(&given, &cols, len, rule, watch).map_err(Stop::into_error)?;
        drop(given);
        let block = Block::new(&adjacency, fronts.lines.clone(), ranks);
        let mut steps = Steps::new(whole.dim(), f64::INFINITY, watch);
        let values = Scaled { values: &whole.values, scaling: &scaling };
        let (contributions, _) =
            multifrontal::eliminate(&block, values, &fronts, &mut steps).map_err(Stop::into_error)?;
        if steps.len() < len {
            return Err(Error::Inaccurate);
        }

        drop(steps);
        let sum = add_up(whole, kept, &contributions, &scaling)?;
        if all_finite(&sum.values) { Ok(sum.into_csr(kept.len())) } else { Err(Error::Overflow) }
    }

    /// The scaling of A(E, E), with each kept line scaled so that its entries in E are about ε. They then make no pivot look small.
    fn scaling(&self, whole: &StoredMatrix<T>, kept: &[usize]) -> Scaling {
        let own = &self.lu.numeric.scaling;
        let mut scaling = Scaling { rows: vec![NO_EXPONENT; whole.dim()], cols: vec![NO_EXPONENT; whole.dim()] };
        for (k, &line) in self.lines.iter().enumerate() {
            scaling.rows[line as usize] = own.rows[k];
            scaling.cols[line as usize] = own.cols[k];
        }

        let mut largest = [vec![NO_EXPONENT; whole.dim()], vec![NO_EXPONENT; whole.dim()]];
        whole.for_each(|row, col, value| {
            largest[Lower][row] = largest[Lower][row].max(exponent_of(value) + scaling.cols[col]);
            largest[Upper][col] = largest[Upper][col].max(exponent_of(value) + scaling.rows[row]);
        });
        for &line in kept {
            let fit = |side: Side| {
                if largest[side][line] < NO_EXPONENT / 2 { 0 } else { exponent(T::EPSILON) - largest[side][line] }
            };
            [scaling.rows[line], scaling.cols[line]] = SIDES.map(fit);
        }
        scaling
    }
}

/// The rows of A(K, K) plus the contribution blocks, in the caller's units. Those number the kept lines after all others.
fn add_up<T: Number>(
    whole: &StoredMatrix<T>,
    kept: &[usize],
    contributions: &[Contribution<T>],
    scaling: &Scaling,
) -> Result<Compressed<T>, Error> {
    let (first, places) = ((whole.dim() - kept.len()) as u32, checked_places(kept, whole.dim())?);
    let mut given = Vec::new();
    // A zero on the diagonal may have been stored only to leave no line empty.
    whole.for_each(|row, col, value| {
        if places[row].max(places[col]) != NONE && (row != col || !value.is_zero()) {
            given.push((places[row], places[col], value));
        }
    });

    let area = |block: &Contribution<T>| block.lines(Lower).len() * block.lines(Upper).len();
    let entries = given.len() + contributions.iter().map(area).sum::<usize>();
    Error::check_size("entries in the Schur complement", entries)?;
    check_available(entries * (size_of::<T>() + size_of::<u32>() + size_of::<usize>()))
        .map_err(|failed| failed.error(whole.dim()))?;

    let mut lengths = vec![0; kept.len()];
    given.iter().for_each(|entry| lengths[entry.0 as usize] += 1);
    for block in contributions {
        block.lines(Lower).iter().for_each(|&row| lengths[(row - first) as usize] += block.lines(Upper).len() as u32);
    }
    let mut sum = Scatter::new(lengths, T::zero());
    given.into_iter().for_each(|(row, col, value)| sum.push(row, col, value));
    let mut values = Vec::new();
    for block in contributions {
        let cols: Vec<(u32, i32)> =
            block.lines(Upper).iter().map(|&col| (col - first, scaling.cols[kept[(col - first) as usize]])).collect();
        for (place, row) in block.lines(Lower).iter().map(|&row| row - first).enumerate() {
            values.clear();
            block.copy_row(place, &mut values);
            let own = scaling.rows[kept[row as usize]];
            cols.iter().zip(&values).for_each(|(&(col, other), value)| sum.push(row, col, value.shifted(-own - other)));
        }
    }
    let mut sum = sum.finish();
    sum.sort_and_merge(|a, b| a + b);
    Ok(sum)
}
