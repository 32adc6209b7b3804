//! The scaled system R A C, or its transpose, as refinement and the estimates see it.

use super::passage::Passage;
use super::scaling::Scaling;
use crate::lu::Scalar;
use crate::lu::numeric::factors::Factors;
use crate::lu::stored::Stored;
use crate::lu::value::Value;

/// Vectors are in the caller's numbering and in scaled units. "Row" means a row of this system.
#[derive(Clone, Copy)]
pub struct Equations<'a, T> {
    pub matrix: &'a Stored<T>,
    pub scaling: &'a Scaling,
    pub factors: &'a Factors<T>,
    pub transpose: bool,
}

impl<'a, T: Scalar> Equations<'a, T> {
    pub fn len(&self) -> usize {
        self.factors.len()
    }

    pub fn transposed(self) -> Self {
        Self { transpose: !self.transpose, ..self }
    }

    /// The exponents of the (equations, unknowns): b is scaled up by the first, and x by the second's inverse.
    pub fn exponents(&self) -> (&'a [i32], &'a [i32]) {
        self.oriented(&self.scaling.rows[..], &self.scaling.cols[..])
    }

    /// The step of each of the caller's (equations, unknowns).
    fn steps(&self) -> (&'a [u32], &'a [u32]) {
        self.oriented(&self.factors.layout.row_steps[..], &self.factors.layout.col_steps[..])
    }

    /// How (right-hand sides, solutions) get from the caller to the factors and back.
    pub fn passages(&self) -> (Passage<'a>, Passage<'a>) {
        let (rows, cols) = Passage::both(&self.factors.layout, self.scaling);
        self.oriented(rows, cols)
    }

    #[inline(always)]
    pub(super) fn oriented<I>(&self, rows: I, cols: I) -> (I, I) {
        if self.transpose { (cols, rows) } else { (rows, cols) }
    }

    /// Visits each (row, column, scaled value).
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, T)) {
        if self.transpose {
            self.matrix.for_each(|row, col, value| visit(col, row, self.scaling.apply(row, col, value)));
        } else {
            self.matrix.for_each(|row, col, value| visit(row, col, self.scaling.apply(row, col, value)));
        }
    }

    /// Overwrites a right-hand side, or lanes of them, with the solution that the factors give.
    pub fn solve<X: Value + From<T>>(&self, x: &mut [X], work: &mut [X]) {
        let (rows, cols) = self.steps();
        x.iter().zip(rows).for_each(|(&value, &step)| work[step as usize] = value);
        self.factors.substitute(work, self.transpose);
        x.iter_mut().zip(cols).for_each(|(value, &step)| *value = work[step as usize]);
    }
}
