//! A smaller system: what the stable zero-fill pivots leave, or the unknowns that the caller keeps.

use std::sync::{Arc, OnceLock};

use sprs::CsMat;

use super::elimination::{PivotBounds, ReductionMatrix};
use super::kept::EliminatedPart;
use crate::Error;
use crate::graph::side::{Lower, Upper};
use crate::graph::{Compressed, NONE, places, widen};
use crate::lu::analyze::matching::Matching;
use crate::lu::factor::steps::Steps;
use crate::lu::factors::permute::ScaledPermutation;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::stored::{InputMatrix, StoredMatrix};
use crate::lu::matrix::value::argmax;
use crate::lu::options::{Interrupt, LuOptions};
use crate::lu::recover;
use crate::lu::scale::equilibration::Equilibration;
use crate::lu::scale::scaling::{Exponents, Scaled, Scaling};
use crate::lu::solve::consistency::{Subsystems, consistency_tolerance};
use crate::lu::solve::dependence::check_pattern;
use crate::lu::solve::equations::Equations;
use crate::lu::solve::refine::RefinedSolution;
use crate::lu::strategy::Stop;

/// If a column's scale is beyond 2 to ± this, scaling the rows alone is not tried.
const MOST_UNIT_BITS: i32 = 40;
/// The share of b that the residual of an expanded solution may reach. It leaves room for an iterative solver's.
const MOST_RESIDUAL: f64 = 1e-3;

/// A partial LU factorization, and its Schur complement.
#[derive(Clone, Debug)]
pub struct ReducedSystem<T> {
    scaling: Scaling,
    eliminated: Eliminated<T>,
    /// The rows and the columns that are left.
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
    /// The Schur complement, in the caller's units.
    pub matrix: CsMat<T>,
    /// The matrix that was reduced, against which each solution is checked.
    whole: Arc<StoredMatrix<T>>,
    subsystems: OnceLock<Subsystems>,
    /// What factoring the whole matrix has found, if a solution was in doubt: its error, or whether norms can be
    /// trusted.
    verdict: OnceLock<Result<bool, Error>>,
    interrupt: Interrupt,
}

#[derive(Clone, Debug)]
enum Eliminated<T> {
    /// The pivots taken are its one stage. The lines that are left follow them in its orders.
    ZeroFill(Factors<T>),
    AllButKept(Box<EliminatedPart<T>>),
}

impl<T: Number> ReducedSystem<T> {
    pub fn keeping(matrix: InputMatrix<T>, kept: &[usize], options: &LuOptions) -> Result<Self, Error> {
        let whole = StoredMatrix::new(matrix)?;
        let part = EliminatedPart::new(&whole, kept, options)?;
        let whole = Arc::new(if whole.pattern.has_empty_line() { whole.with_diagonal() } else { whole });
        let mut scaling = Scaling::none(whole.dim());
        scaling.follow(&whole.pattern, &Exponents::of(&whole.values), &Scaling::none(whole.dim()));
        Ok(Self {
            scaling,
            matrix: part.complement(&whole, kept, &options.watch())?,
            eliminated: Eliminated::AllButKept(Box::new(part)),
            rows: kept.to_vec(),
            cols: kept.to_vec(),
            whole,
            subsystems: OnceLock::new(),
            verdict: OnceLock::new(),
            interrupt: options.interrupt,
        })
    }

    pub fn new(matrix: InputMatrix<T>, options: &LuOptions) -> Result<Self, Error> {
        let matrix = Arc::new(StoredMatrix::new(matrix)?);
        if matrix.pattern.has_empty_line() {
            check_pattern(&matrix)?;
        }
        match Self::of_stored(&matrix, options).map_err(Stop::into_error) {
            Err(error @ Error::ZeroPivot { .. }) => {
                Err(recover::factor(&matrix, &LuOptions::new()).err().unwrap_or(error))
            }
            reduced => reduced,
        }
    }

    fn of_stored(matrix: &Arc<StoredMatrix<T>>, options: &LuOptions) -> Result<Self, Stop> {
        let adjacency = Adjacency::new(&matrix.pattern);
        let equilibration = Equilibration::of_whole(matrix, &adjacency);
        let matching = Matching::new(&adjacency, equilibration.row_of_col)?;
        let watch = options.watch();

        // No refinement follows, so growth may cost only a quarter of the digits.
        let most_growth = T::EPSILON.powf(-0.25);
        let take = |scaling: Scaling| -> Result<Self, Stop> {
            let mut steps = Steps::new(matrix.dim(), f64::INFINITY, &watch);
            let mut matching = matching.clone();
            let mut active = ReductionMatrix::new(&adjacency, Scaled { values: &matrix.values, scaling: &scaling });
            active.take_pivots(PivotBounds { threshold: options.threshold, most_growth }, &mut matching, &mut steps)?;

            let left =
                |partners: &[u32]| (0..).zip(partners).filter(|line| *line.1 != NONE).map(|line| line.0).collect();
            let (rows, cols): (Vec<u32>, Vec<u32>) = (left(&matching.col_of_row), left(&matching.row_of_col));
            let smaller = complement(&active, &adjacency, &scaling, &rows, &cols)?;

            steps.end_stage();
            steps.layout.orders[Lower].extend(&rows);
            steps.layout.orders[Upper].extend(&cols);
            Ok(Self {
                eliminated: Eliminated::ZeroFill(steps.finish()?),
                scaling,
                rows: widen(rows),
                cols: widen(cols),
                matrix: smaller,
                whole: Arc::clone(matrix),
                subsystems: OnceLock::new(),
                verdict: OnceLock::new(),
                interrupt: options.interrupt,
            })
        };

        // `expand` must repeat a reduction that any release stored, so rows alone are scaled unless that hides growth.
        let has_like_units = equilibration.scaling.cols.iter().all(|exponent| exponent.abs() <= MOST_UNIT_BITS);
        let mut of_rows = Scaling::none(matrix.dim());
        of_rows.fit_rows(&matrix.pattern, &Exponents::of(&matrix.values));
        let by_rows = has_like_units.then(|| take(of_rows)).transpose()?;
        let is_sound = |reduced: &Self| {
            let Scaling { rows, cols } = equilibration.scaling.relative_to(&reduced.scaling);
            reduced.factors().growth_under(&rows, &cols) <= most_growth
        };
        by_rows.filter(is_sound).map_or_else(|| take(equilibration.scaling.clone()), Ok)
    }

    pub fn dim(&self) -> usize {
        self.whole.dim()
    }

    fn factors(&self) -> &Factors<T> {
        match &self.eliminated {
            Eliminated::ZeroFill(factors) => factors,
            Eliminated::AllButKept(part) => &part.lu.numeric.factors,
        }
    }

    pub fn taken(&self) -> usize {
        self.dim() - self.rows.len()
    }

    /// The row and the column of a pivot.
    pub fn pivot(&self, step: usize) -> [u32; 2] {
        match &self.eliminated {
            Eliminated::ZeroFill(factors) => factors.layout.orders.each_ref().map(|order| order[step]),
            Eliminated::AllButKept(part) => part.pivot(step),
        }
    }

    /// The right-hand sides of the smaller system.
    pub fn reduce(&self, rhs: &[T]) -> Result<Vec<T>, Error> {
        let mut reduced = Vec::new();
        for b in rhs.chunks(self.dim().max(1)) {
            match &self.eliminated {
                Eliminated::ZeroFill(factors) => {
                    let left = self.forward(factors, b).into_iter().skip(self.taken());
                    reduced.extend(left.zip(&self.rows).map(|(b, &row)| b.shifted(-self.scaling.rows[row])));
                }
                Eliminated::AllButKept(part) => {
                    let residual = part.complete(&self.whole, b, &mut vec![T::zero(); b.len()])?;
                    reduced.extend(self.rows.iter().map(|&row| residual[row]));
                }
            }
        }
        if all_finite(&reduced) { Ok(reduced) } else { Err(Error::Overflow) }
    }

    /// Overwrites right-hand sides with their solutions, from those of the smaller system.
    pub fn expand(&self, x: &mut [T], mut y: &[T]) -> Result<(), Error> {
        for x in x.chunks_mut(self.dim().max(1)) {
            let given = y.split_off(..self.cols.len()).expect("there is one for each right-hand side");
            let rhs = x.to_vec();
            match &self.eliminated {
                Eliminated::ZeroFill(factors) => self.backward(factors, given, x)?,
                Eliminated::AllButKept(part) => {
                    x.fill(T::zero());
                    self.cols.iter().zip(given).for_each(|(&col, &value)| x[col] = value);
                    part.complete(&self.whole, &rhs, x)?;
                }
            }
            self.check(&rhs, x)?;
        }
        Ok(())
    }

    /// Checks an expanded solution against the whole system. It passes if its residual is small against b. Otherwise x
    /// is wrong, or is far larger than b. A large x may be a null vector that another solver has amplified, or the
    /// solution of a regular system, and only a factorization of the whole matrix can tell.
    fn check(&self, rhs: &[T], x: &[T]) -> Result<(), Error> {
        let Self { whole, scaling, .. } = self;
        // Only residuals are taken, which do not use the factors.
        let equations =
            Equations { matrix: whole, scaling, factors: self.factors(), transpose: false, trusts_norms: true };
        let column = RefinedSolution::of_solution(equations, rhs, x);
        let most_residual = MOST_RESIDUAL.max(consistency_tolerance::<T>());
        let error =
            |residual: f64, terms: f64| residual / most_residual + T::EPSILON * terms / consistency_tolerance::<T>();
        if self.subsystems.get_or_init(|| Subsystems::new(whole)).are_within_rhs(&column, false, error) {
            return Ok(());
        }

        let column = RefinedSolution::of_solution(Equations { trusts_norms: self.verdict()?, ..equations }, rhs, x);
        let rows = &column.residual.rows;
        let allowed = most_residual * largest(&column.b);
        let is_near_rhs = rows.iter().all(|&(residual, terms)| residual.size() + T::EPSILON * terms <= allowed);
        if is_near_rhs || column.residual.keeps_half_the_digits() {
            return Ok(());
        }
        Err(Error::NotASolution {
            row: argmax(0..rows.len(), |row| rows[row].0.size() / (rows[row].1 + T::TINY)).unwrap_or_default(),
        })
    }

    fn verdict(&self) -> Result<bool, Error> {
        if let Some(known) = self.verdict.get() {
            return known.clone();
        }
        match recover::factor(&self.whole, &LuOptions { interrupt: self.interrupt, ..LuOptions::new() }) {
            Err(error) if error.is_transient() => Err(error),
            factored => self.verdict.get_or_init(|| factored.map(|lu| lu.trusts_norms)).clone(),
        }
    }

    /// L⁻¹ P R b.
    fn forward(&self, factors: &Factors<T>, b: &[T]) -> Vec<T> {
        let mut by_step = vec![T::zero(); b.len()];
        ScaledPermutation::both(&factors.layout, &self.scaling).0.permute_in(b, &mut by_step);
        factors.forward(&factors.layout.stages[0], &[], false, &mut by_step);
        by_step
    }

    /// Overwrites a right-hand side with the solution whose last unknowns are `given`.
    fn backward(&self, factors: &Factors<T>, given: &[T], x: &mut [T]) -> Result<(), Error> {
        let mut by_step = self.forward(factors, x);
        for ((value, &col), given) in by_step[self.taken()..].iter_mut().zip(&self.cols).zip(given) {
            *value = given.shifted(-self.scaling.cols[col]);
        }
        factors.backward(&factors.layout.stages[0], &[], false, &mut by_step);
        let is_finite = ScaledPermutation::both(&factors.layout, &self.scaling).1.permute_out(&by_step, x);
        if is_finite { Ok(()) } else { Err(Error::Overflow) }
    }
}

/// The Schur complement in these rows and columns, in the caller's units. A column that has wholly cancelled is an
/// error.
fn complement<T: Number>(
    active: &ReductionMatrix<'_, T>,
    adjacency: &Adjacency<'_>,
    scaling: &Scaling,
    rows: &[u32],
    cols: &[u32],
) -> Result<CsMat<T>, Error> {
    let names = places(cols, adjacency.len());
    let mut has_value = vec![false; cols.len()];
    let mut left = Compressed::with_capacity(rows.len(), 0);
    for &row in rows {
        adjacency.for_each_in(Upper, row, |col, at| {
            let name = names[col as usize];
            let value = active.values[at];
            if name != NONE {
                left.push(name, value.shifted(-scaling.rows[row as usize] - scaling.cols[col as usize]));
                has_value[name as usize] |= !active.has_cancelled(row, col, value);
            }
        });
        left.lines.end_line();
    }

    if let Some(cancelled) = has_value.iter().position(|&has_value| !has_value) {
        return Err(Error::ZeroPivot { col: cols[cancelled] as usize });
    }
    if all_finite(&left.values) { Ok(left.into_csr(cols.len())) } else { Err(Error::Overflow) }
}
