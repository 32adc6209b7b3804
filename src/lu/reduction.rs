//! Preprocessing for any other solver: the stable zero-fill pivots, and the system that they leave.

use sprs::CsMat;

use super::accuracy::passage::Passage;
use super::accuracy::scaling::{Equilibrium, Scaling};
use super::columns::{RHS, checked_values};
use super::numeric::factors::Factors;
use super::numeric::substitute::{LOWER, UPPER};
use super::scalar::all_finite;
use super::search::Scaled;
use super::search::steps::Steps;
use super::search::zero_fill::{Acceptance, Remainder, take_pivots};
use super::stored::Stored;
use super::{LuOptions, Rhs, Scalar};
use crate::Error;
use crate::graph::{Compressed, Matrix, widen};

/// Unknowns whose units differ by more binary orders than this are always equilibrated.
const MOST_UNIT_BITS: i32 = 40;

/// A system made smaller at no cost in fill.
///
/// Solve [`matrix`](Self::matrix) for [`reduce`](Self::reduce)d right-hand sides with any solver,
/// then [`expand`](Self::expand) the result. The smaller system may be the whole one, or empty.
///
/// ```
/// use nalgebra::DMatrix;
/// use zerofill::Reduction;
///
/// let a: sprs::CsMat<f64> = zerofill::io::read_path("data/circuit.mtx")?;
/// let b = nalgebra::DVector::from_element(a.rows(), 1.0);
/// let reduction = Reduction::new(&a)?;
///
/// let small = reduction.matrix();
/// let dense = DMatrix::from_fn(small.rows(), small.cols(), |i, j| *small.get(i, j).unwrap_or(&0.0));
/// let y = dense.lu().solve(&reduction.reduce(&b)?).ok_or("singular")?;
///
/// let x = reduction.expand(&b, &y)?;
/// zerofill::verify::solution(&a, zerofill::System::Plain, &x, &b, 1e-14)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reduction<T> {
    scaling: Scaling,
    /// The pivots taken are its one stage. The lines that are left follow them in its orders.
    factors: Factors<T>,
    rows: Vec<usize>,
    cols: Vec<usize>,
    matrix: CsMat<T>,
}

impl<T: Scalar> Reduction<T> {
    /// Takes the zero-fill pivots that pass the default threshold and let no entry grow by more than
    /// ε^(−1/4). The same matrix always gives the same reduction.
    ///
    /// # Errors
    /// If the matrix is not square, not finite or structurally singular, or a column cancels to zero.
    /// Other singular matrices give a singular smaller one.
    pub fn new(matrix: &impl Matrix<Element = T>) -> Result<Self, Error> {
        Self::with_options(matrix, &LuOptions::default())
    }

    /// Takes the zero-fill pivots that pass the options' threshold.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the threshold is out of range.
    pub fn with_options(matrix: &impl Matrix<Element = T>, options: &LuOptions) -> Result<Self, Error> {
        options.check()?;
        let matrix = Stored::new(matrix)?;
        let equilibrium = Equilibrium::new(&matrix);

        // No refinement follows, so growth may cost only a quarter of the digits.
        let most_growth = T::EPSILON.powf(-0.25);
        let take = |scaling: Scaling| -> Result<Self, Error> {
            let (mut steps, acceptance) =
                (Steps::new(matrix.dim(), options), Acceptance::Bounded { threshold: options.threshold, most_growth });
            let rest = take_pivots(&Scaled::new(&matrix, &scaling), acceptance, &equilibrium.row_of_col, &mut steps)?;
            Self::assemble(scaling, steps, rest)
        };

        // `expand` must repeat a reduction that any release stored, so rows alone are scaled unless that hides growth.
        let has_like_units = equilibrium.scaling.cols.iter().all(|exponent| exponent.abs() <= MOST_UNIT_BITS);
        let by_rows = has_like_units.then(|| take(Scaling::of_rows(&matrix))).transpose()?;
        let is_sound = |reduction: &Self| {
            let Scaling { rows, cols } = equilibrium.scaling.relative_to(&reduction.scaling);
            reduction.factors.growth_under(&rows, &cols) <= most_growth
        };
        by_rows.filter(is_sound).map_or_else(|| take(equilibrium.scaling.clone()), Ok)
    }

    fn assemble(scaling: Scaling, mut steps: Steps<T>, mut rest: Remainder<T>) -> Result<Self, Error> {
        if let Some(col) = rest.cancelled_col {
            return Err(Error::NumericallySingular { col });
        }

        for (row, &name) in (0..).zip(&rest.rows) {
            for (value, &col) in rest.values[rest.graph.rows.span(row)].iter_mut().zip(rest.graph.rows.line(row)) {
                *value = value.shifted(-scaling.rows[name as usize] - scaling.cols[rest.cols[col as usize] as usize]);
            }
        }
        let matrix = Compressed { lines: rest.graph.rows, values: finite(rest.values)? }.into_csr(rest.cols.len());

        steps.layout.end_stage();
        steps.layout.rows.extend(&rest.rows);
        steps.layout.cols.extend(&rest.cols);
        Ok(Self { scaling, factors: steps.finish()?, rows: widen(rest.rows), cols: widen(rest.cols), matrix })
    }

    /// The Schur complement, as CSR. Its pattern is that of the matrix in the rows and columns left.
    pub fn matrix(&self) -> &CsMat<T> {
        &self.matrix
    }

    /// The (row, column) of each pivot taken.
    pub fn pivots(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + '_ {
        let layout = &self.factors.layout;
        layout.rows[..self.taken()].iter().zip(&layout.cols).map(|(&row, &col)| (row as usize, col as usize))
    }

    /// The equations that are left, ascending.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The unknowns that are left, ascending.
    pub fn cols(&self) -> &[usize] {
        &self.cols
    }

    /// The right-hand sides of the smaller system.
    ///
    /// # Errors
    /// If `rhs` has the wrong number of rows or is not finite, or the result overflows.
    pub fn reduce<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        let eliminated = self.eliminated(rhs)?;
        let columns = eliminated.chunks(self.factors.len().max(1)).map(|b| &b[self.taken()..]);
        let reduced =
            columns.flat_map(|b| b.iter().zip(&self.rows).map(|(b, &row)| b.shifted(-self.scaling.rows[row])));
        Ok(rhs.like(self.rows.len(), finite(reduced.collect())?))
    }

    /// The solution for the original `rhs`, from the solution `y` of the smaller system.
    ///
    /// # Errors
    /// If either has the wrong shape or is not finite, or the result overflows.
    pub fn expand<B: Rhs<T> + ?Sized>(&self, rhs: &B, y: &(impl Rhs<T> + ?Sized)) -> Result<B::Owned, Error> {
        let (n, mut eliminated) = (self.factors.len(), self.eliminated(rhs)?);
        if !self.cols.is_empty() {
            Error::check_length("a row of the smaller solution", rhs.dimensions().1, y.dimensions().1)?;
        }
        let mut y = checked_values("the smaller solution", y, self.cols.len())?.into_iter();

        let (mut solution, layout) = (vec![T::zero(); eliminated.len()], &self.factors.layout);
        for (x, by_step) in solution.chunks_mut(n.max(1)).zip(eliminated.chunks_mut(n.max(1))) {
            for ((value, &col), given) in by_step[self.taken()..].iter_mut().zip(&self.cols).zip(&mut y) {
                *value = given.shifted(-self.scaling.cols[col]);
            }
            self.factors.sweep::<T, UPPER>(&layout.stages[0], by_step);
            Passage::both(layout, &self.scaling).1.leave(by_step, x);
        }
        Ok(rhs.like(n, finite(solution)?))
    }

    fn taken(&self) -> usize {
        self.factors.inverses.len()
    }

    /// L⁻¹ P R B.
    fn eliminated(&self, rhs: &(impl Rhs<T> + ?Sized)) -> Result<Vec<T>, Error> {
        let (layout, mut eliminated) = (&self.factors.layout, Vec::new());
        for b in checked_values(RHS, rhs, layout.len())?.chunks(layout.len().max(1)) {
            let start = eliminated.len();
            eliminated.extend(layout.rows.iter().map(|&row| b[row as usize].shifted(self.scaling.rows[row as usize])));
            self.factors.sweep::<T, LOWER>(&layout.stages[0], &mut eliminated[start..]);
        }
        Ok(eliminated)
    }
}

fn finite<T: Scalar>(values: Vec<T>) -> Result<Vec<T>, Error> {
    if all_finite(&values) { Ok(values) } else { Err(Error::Overflow) }
}
