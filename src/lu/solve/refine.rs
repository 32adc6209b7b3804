//! Iterative refinement on the componentwise backward error (Arioli, Demmel and Duff, "Solving sparse
//! linear systems with sparse backward error", 1989).
//!
//! A row's *terms* are its element of |A||x| + |b|, and its error is |r| / terms, where r = b − A x.

use super::equations::Equations;
use super::norms::{matrix_norm, normwise_error, solution_norm};
use crate::Error;
use crate::lu::matrix::lanes::{Batched, LANES};
use crate::lu::matrix::number::{Number, all_finite, pseudo_random};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::value::{Size, Value, exponent};
use crate::lu::scale::scaling::{Scaling, exponent_of};

/// About how many vectors refinement holds for each column.
pub const REFINING_VECTORS: usize = 10;
/// Refinement that is slower than this is left to the Krylov steps.
const MOST_STEPS: usize = 10;
/// An error of this many ε is that of the residual itself: another step would gain nothing.
const CONVERGED: f64 = 4.0;
/// A row whose terms are under this many ε of ‖x‖ is *negligible*: they may be the rounding errors of unknowns that
/// should be zero, which no refinement removes. Where [norms can be trusted](Equations::trusts_norms), such a row's
/// error may be taken as |r| / (terms + ‖x‖). The normwise error in the caller's units must then be small too, as in
/// those it may be the largest row of all.
const NEGLIGIBLE: f64 = 1e3;
/// An error of up to this many ε is small. A larger one is worth a factorization with stricter pivots.
const SMALL: f64 = 1e3;

/// One right-hand side on its way to a solution, in scaled units.
#[derive(Clone)]
pub struct RefinedSolution<T> {
    pub b: Vec<T>,
    pub x: Vec<T>,
    /// The power of two that was taken out of b, to keep x in the middle of the range.
    pub exponent: i32,
    pub residual: Residual<T>,
    /// The corrections that were kept, after the first solve.
    pub steps: usize,
    is_done: bool,
}

/// The scaling under which each unknown of a solution, and each row's terms, are about 2^`exponent` (Skeel's scaling).
pub struct Units {
    pub scaling: Scaling,
    exponent: i32,
}

/// The residual of a solution, and four backward errors, from the strictest to the most lenient.
#[derive(Clone, Default)]
pub struct Residual<T> {
    /// For each row, b − A x and |A||x| + |b|.
    pub rows: Vec<(T, f64)>,
    /// The componentwise backward error of Oettli and Prager: the largest |r| / terms.
    strict: f64,
    /// The same, with |r| / (terms + ‖x‖) for the negligible rows with b = 0.
    sparse: f64,
    /// With that for all negligible rows.
    lenient: f64,
    /// With that for all rows.
    rowwise: f64,
    /// The largest residual of a row whose own error is not small.
    unresolved: f64,
}

impl<T: Number> Residual<T> {
    #[inline(never)]
    pub(super) fn new(equations: Equations<'_, T>, x: &[T], b: &[T]) -> Self {
        debug_assert_eq!(x.len(), b.len());
        let mut rows: Vec<(T, f64)> = b.iter().map(|&b| (b, b.length())).collect();
        let sums = &mut rows[..x.len()];
        equations.for_each(
            #[inline(always)]
            move |row, col, value| {
                let term = value * x[col];
                let (residual, magnitude) = &mut sums[row];
                *residual -= term;
                *magnitude += term.size();
            },
        );

        // Every scaled row has an entry near 1, so ‖x‖ stands for the row's norm times it.
        let x_norm = largest(x);
        let negligible = negligible_terms(equations, x_norm);
        let [mut strict, mut sparse, mut lenient, mut rowwise, mut unresolved, mut total] = [0.0; 6];
        for (&(residual, magnitude), b) in rows.iter().zip(b) {
            let residual = residual.length();
            let own = residual / (magnitude + underflow::<T>());
            let shared = residual / (magnitude + x_norm);
            strict = own.larger(strict);
            sparse = if magnitude < negligible && b.is_zero() { shared } else { own }.larger(sparse);
            lenient = if magnitude < negligible { shared } else { own }.larger(lenient);
            rowwise = shared.larger(rowwise);
            unresolved = if own > SMALL * T::EPSILON { residual } else { 0.0 }.larger(unresolved);
            total += residual + magnitude;
        }
        if !total.is_finite() || !all_finite(x) {
            [strict, sparse, lenient, rowwise, unresolved] = [f64::INFINITY; 5];
        } else if strict > lenient && strict > SMALL * T::EPSILON && !is_small_unscaled(equations, &rows) {
            let unscaled = normwise_error(equations, matrix_norm(equations), solution_norm(equations, x), b, &rows);
            sparse = unscaled.larger(sparse);
            lenient = unscaled.larger(lenient);
        }
        Self { rows, strict, sparse, lenient, rowwise, unresolved }
    }

    /// For each row, 1 / terms; or 1 / ‖x‖ if it has no terms, or is negligible with b = 0.
    pub(super) fn weights(&self, equations: Equations<'_, T>, x: &[T], b: &[T]) -> Vec<f64> {
        let x_norm = largest(x);
        let negligible = negligible_terms(equations, x_norm);
        let held_to =
            |terms: f64, b: T| if terms == 0.0 || (terms < negligible && b.is_zero()) { x_norm } else { terms };
        self.rows.iter().zip(b).map(|(row, &b)| held_to(row.1, b).recip()).collect()
    }

    /// The backward error, with allowance for negligible rows with b = 0 only where they need it.
    pub fn componentwise(&self) -> f64 {
        if self.strict <= SMALL * T::EPSILON { self.strict } else { self.sparse }
    }

    pub fn is_small(&self) -> bool {
        self.componentwise() <= SMALL * T::EPSILON
    }

    /// Whether every row keeps half its digits, unless it is negligible and norms can be trusted.
    pub fn keeps_half_the_digits(&self) -> bool {
        self.lenient <= T::EPSILON.sqrt()
    }

    /// Whether the solution of a regular system may be returned, once every retry has failed to make its error small.
    pub fn is_tolerable(&self) -> bool {
        self.rowwise <= SMALL * T::EPSILON && self.keeps_half_the_digits()
    }
}

/// Terms under this size lose digits to underflow, in any solver.
#[inline]
pub(super) fn underflow<T: Number>() -> f64 {
    T::TINY / T::EPSILON
}

/// The |A||x| + |b| under which a row is negligible.
#[inline]
fn negligible_terms<T: Number>(equations: Equations<'_, T>, x_norm: f64) -> f64 {
    if equations.trusts_norms { NEGLIGIBLE * T::EPSILON * x_norm } else { 0.0 }
}

/// Whether max |r| is small against the largest terms of any row, in the caller's units. If so the normwise error is
/// small, and ‖A‖ need not be computed.
fn is_small_unscaled<T: Number>(equations: Equations<'_, T>, rows: &[(T, f64)]) -> bool {
    let (mut worst, mut most) = (0.0, 0.0);
    for (&(residual, magnitude), scale) in rows.iter().zip(equations.exponents().0) {
        worst = residual.size().shifted(-scale).larger(worst);
        most = magnitude.shifted(-scale).larger(most);
    }
    most.is_finite() && worst <= SMALL * T::EPSILON * most
}

impl<T: Number> RefinedSolution<T> {
    fn new(equations: Equations<'_, T>, rhs: &[T]) -> Self {
        let entries = || rhs.iter().zip(equations.exponents().0);
        let nonzeros = entries().filter(|entry| !entry.0.is_zero());
        let exponent = nonzeros.map(|(&value, scale)| exponent_of(value) + scale).max().unwrap_or(0);
        Self::of_scaled(entries().map(|(&value, scale)| value.shifted(scale - exponent)).collect(), exponent)
    }

    fn of_scaled(b: Vec<T>, exponent: i32) -> Self {
        Self { b, x: Vec::new(), exponent, residual: Residual::default(), steps: 0, is_done: false }
    }

    /// For a solution that came from elsewhere. Both are in the caller's units.
    pub fn of_solution(equations: Equations<'_, T>, rhs: &[T], solution: &[T]) -> Self {
        let mut column = Self::new(equations, rhs);
        let unknowns = solution.iter().zip(equations.exponents().1);
        column.x = unknowns.map(|(value, scale)| value.shifted(-scale - column.exponent)).collect();
        column.residual = Residual::new(equations, &column.x, &column.b);
        column
    }

    /// The right-hand side of the next solve: b at first, and then the residual.
    fn next_rhs(&self) -> Vec<T> {
        if self.x.is_empty() { self.b.clone() } else { self.residual.rows.iter().map(|row| row.0).collect() }
    }

    /// Adds the correction `next` to x, if that improves it. Refinement goes on for as long as it halves the error.
    fn correct(&mut self, equations: Equations<'_, T>, mut next: Vec<T>) {
        next.iter_mut().zip(&self.x).for_each(|(next, &old)| *next += old);
        let residual = Residual::new(equations, &next, &self.b);
        let new = &residual;
        let old = &self.residual;
        let is_first = self.x.is_empty();

        // While small unknowns have no digit yet, the error of their rows stays near 1, and only their residual falls.
        let is_converging = !old.is_small()
            && 2.0 * new.unresolved < old.unresolved
            && new.rowwise <= old.rowwise.max(SMALL * T::EPSILON);
        let is_better = is_converging || new.lenient < old.lenient || (new.strict < old.strict && new.is_small());
        let has_halved = is_converging || 2.0 * new.lenient < old.lenient || 2.0 * new.strict < old.strict;
        self.is_done = new.strict <= CONVERGED * T::EPSILON || !(is_first || (is_better && has_halved));
        if is_first || is_better {
            self.x = next;
            self.residual = residual;
            self.steps += usize::from(!is_first);
        }
        self.is_done |= self.steps >= MOST_STEPS;
    }

    pub fn units(&self, equations: Equations<'_, T>) -> Units {
        // A smaller unknown may be the rounding error of a zero.
        let least_rhs = self.b.iter().map(|b| b.size()).filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
        let floor = (T::EPSILON * largest(&self.x)).min(least_rhs).max(T::TINY);
        let (rows, cols) = equations.exponents();
        let cols = cols.iter().zip(&self.x).map(|(col, x)| col + exponent(x.size().max(floor))).collect();
        let rows = rows.iter().zip(&self.residual.rows).map(|(row, sums)| row - exponent(sums.1.max(floor))).collect();
        let (rows, cols) = equations.oriented(rows, cols);
        Units { scaling: Scaling { rows, cols }, exponent: self.exponent }
    }

    /// For a solution in the units of an earlier one: whether it is far larger than that was.
    pub fn has_outgrown(&self, units: &Units) -> bool {
        all_finite(&self.x) && largest(&self.x).shifted(self.exponent - units.exponent) * T::EPSILON.sqrt() > 1.0
    }

    /// Writes the solution in the caller's units.
    pub fn write(&self, equations: Equations<'_, T>, solution: &mut [T]) -> Result<(), Error> {
        for ((value, &x), scale) in solution.iter_mut().zip(&self.x).zip(equations.exponents().1) {
            *value = x.shifted(scale + self.exponent);
        }
        if all_finite(solution) { Ok(()) } else { Err(Error::Overflow) }
    }
}

/// Solves for one right-hand side, which is given as scaled.
pub fn refine_scaled<T: Number>(equations: Equations<'_, T>, b: Vec<T>) -> RefinedSolution<T> {
    refine_columns(equations, vec![RefinedSolution::of_scaled(b, 0)]).swap_remove(0)
}

/// Whether so many steps give an arbitrary b a small error. `None` if the solution overflows.
pub fn refines_within<T: Number>(steps: usize, equations: Equations<'_, T>) -> Option<bool> {
    let column = refine_scaled(equations, (0..equations.len()).map(|row| T::of_real(pseudo_random(row))).collect());
    all_finite(&column.x).then(|| column.residual.is_small() && column.steps <= steps)
}

/// Solves right-hand sides, given end to end. Each sweep of the factors serves all.
pub fn refine<T: Number>(equations: Equations<'_, T>, rhs: &[T]) -> Vec<RefinedSolution<T>> {
    refine_columns(equations, rhs.chunks(equations.len()).map(|rhs| RefinedSolution::new(equations, rhs)).collect())
}

/// The same from the (right-hand side, solution) of an unrefined solve.
pub fn refine_further<T: Number>(equations: Equations<'_, T>, solved: &[(&[T], &mut [T])]) -> Vec<RefinedSolution<T>> {
    let column = |(rhs, x): &(&[T], &mut [T])| {
        let column = RefinedSolution::of_solution(equations, rhs, x);
        if column.residual.strict.is_finite() { column } else { RefinedSolution::of_scaled(column.b, column.exponent) }
    };
    refine_columns(equations, solved.iter().map(column).collect())
}

fn refine_columns<T: Number>(
    equations: Equations<'_, T>,
    mut columns: Vec<RefinedSolution<T>>,
) -> Vec<RefinedSolution<T>> {
    let n = equations.len();
    loop {
        let open: Vec<&mut RefinedSolution<T>> = columns.iter_mut().filter(|column| !column.is_done).collect();
        let mut vectors: Vec<Vec<T>> = open.iter().map(|column| column.next_rhs()).collect();
        match &mut vectors[..] {
            [] => return columns,
            [next_rhs] => equations.solve(next_rhs, &mut vec![T::zero(); n]),
            _ => solve_in_lanes(equations, &mut vectors),
        }
        open.into_iter().zip(vectors).for_each(|(column, correction)| column.correct(equations, correction));
    }
}

fn solve_in_lanes<T: Number>(equations: Equations<'_, T>, columns: &mut [Vec<T>]) {
    let (n, (rows, cols)) = (equations.len(), equations.steps());
    let mut lanes = vec![T::Batched::default(); n * columns.len().div_ceil(LANES)];
    for (columns, lanes) in columns.chunks(LANES).zip(lanes.chunks_mut(n)) {
        let sources: [&[T]; LANES] = std::array::from_fn(|lane| &columns[lane % columns.len()][..n]);
        (0..n).zip(rows).for_each(|(row, &step)| lanes[step as usize] = Batched::gather(|lane| sources[lane][row]));
    }
    equations.factors.solve_shared(equations.transpose, &mut lanes);
    for (columns, lanes) in columns.chunks_mut(LANES).zip(lanes.chunks(n)) {
        for (col, &step) in cols.iter().enumerate() {
            let solved = lanes[step as usize];
            columns.iter_mut().enumerate().for_each(|(lane, column)| column[col] = solved.lane(lane));
        }
    }
}
