//! The scaled system R A C, or its transpose, as refinement and the estimates see it.

use crate::graph::side::{Lower, Upper};
use crate::lu::factors::permute::ScaledPermutation;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::matrix::value::power_of_two;
use crate::lu::scale::scaling::Scaling;

/// Vectors are in the caller's numbering and in scaled units. "Row" means a row of this system.
#[derive(Clone, Copy)]
pub struct Equations<'a, T> {
    pub matrix: &'a StoredMatrix<T>,
    pub scaling: &'a Scaling,
    pub factors: &'a Factors<T>,
    pub transpose: bool,
    /// Whether a normwise small error leaves x as accurate as the matrix allows. If not, every row must have a small
    /// componentwise error. Convection with growth is such a case: its large unknowns follow from its smallest.
    pub trusts_norms: bool,
}

impl<'a, T: Number> Equations<'a, T> {
    pub fn len(&self) -> usize {
        self.matrix.dim()
    }

    pub fn transposed(self) -> Self {
        Self { transpose: !self.transpose, ..self }
    }

    /// The exponents (r, c) of the equations and the unknowns: the scaled b is 2ʳ b, and the caller's x is 2ᶜ times the
    /// scaled one.
    pub fn exponents(&self) -> (&'a [i32], &'a [i32]) {
        self.oriented(&self.scaling.rows[..], &self.scaling.cols[..])
    }

    /// The step of each of the caller's (equations, unknowns).
    pub fn steps(&self) -> (&'a [u32], &'a [u32]) {
        self.oriented(&self.factors.layout.steps[Lower][..], &self.factors.layout.steps[Upper][..])
    }

    /// The maps of right-hand sides into the factors' order, and of solutions out of it.
    pub fn permutations(&self) -> (ScaledPermutation<'a>, ScaledPermutation<'a>) {
        let (rows, cols) = ScaledPermutation::both(&self.factors.layout, self.scaling);
        self.oriented(rows, cols)
    }

    #[inline]
    pub fn oriented<I>(&self, rows: I, cols: I) -> (I, I) {
        if self.transpose { (cols, rows) } else { (rows, cols) }
    }

    /// Visits each (row, column, scaled value).
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, T)) {
        self.fold(
            (),
            #[inline(always)]
            move |(), row, col, value| visit(row, col, value),
        );
    }

    /// The same with a sum, which can then stay in a register.
    #[inline]
    pub fn fold<S: Copy>(&self, start: S, mut add: impl FnMut(S, usize, usize, T) -> S) -> S {
        let pattern = &self.matrix.pattern;
        let values = &self.matrix.values;
        let (rows, cols) = self.exponents();
        let entries = pattern.entries().zip(values);
        let rows = &rows[..self.len()];
        let cols = &cols[..self.len()];

        // An exponent out of range needs a call, which would push the loop's variables out of their registers.
        if !self.scaling.is_near() {
            let mut sum = start;
            let mut add = add;
            self.for_each_far(&mut |row, col, value| sum = add(sum, row, col, value));
            return sum;
        }
        let scaled = |row: usize, col: usize, value: T| value.times(power_of_two(rows[row] + cols[col]));
        if pattern.by_rows != self.transpose {
            entries.fold(start, |sum, ((row, col), &value)| add(sum, row, col, scaled(row, col, value)))
        } else {
            entries.fold(start, |sum, ((col, row), &value)| add(sum, row, col, scaled(row, col, value)))
        }
    }

    #[cold]
    fn for_each_far(&self, visit: &mut dyn FnMut(usize, usize, T)) {
        self.matrix.for_each(|row, col, value| {
            let (equation, unknown) = self.oriented(row, col);
            visit(equation, unknown, self.scaling.apply(row, col, value));
        });
    }

    /// Overwrites a right-hand side with the solution that the factors give.
    pub fn solve(&self, x: &mut [T], work: &mut [T]) {
        debug_assert_eq!(x.len(), self.len());
        let (rows, cols) = self.steps();
        x.iter().zip(rows).for_each(|(&value, &step)| work[step as usize] = value);
        self.factors.solve_shared(self.transpose, work);
        x.iter_mut().zip(cols).for_each(|(value, &step)| *value = work[step as usize]);
    }
}
