//! Tells a singular matrix, whose factors hold rounding error for a zero, from one that is only
//! badly scaled or ill-conditioned.
//!
//! With x = A⁻¹b and y = A⁻ᵀc, a relative change of δ in the entries of A can move yᵀAx = cᵀx by
//! δ |y|ᵀ|A||x|. The δ that moves it by all of its value is the *distance* to a singular matrix.
//! The factors only supply x and y; the verdict is read off the matrix, in twice its precision.

use num_complex::Complex;

use super::equations::Equations;
use crate::Submatrix;
use crate::lu::factors::stability::Stability;
use crate::lu::matrix::number::{Number, all_finite, conjugate_sign, pseudo_random};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::value::{Size, Value};

/// A matrix within this many ε of a singular one is singular to working precision. An entry that was summed from a few
/// terms, as a node's admittance is, carries a few rounding errors.
const SINGULAR_DISTANCE: f64 = 4.0;
/// A matrix is cleared with no test if the [probe's](crate::lu::factors::stability) estimate of ‖A⁻¹‖, times growth ×
/// ε, is under 1 / this. The probe is random and may fall short: a wider margin misses fewer singular matrices, and
/// tests more regular ones.
const PROBE_MARGIN: f64 = 1e4;
/// The margin if two independent probes both meet it. That both fall short by this factor is less likely than that one
/// falls short by [`PROBE_MARGIN`].
const PAIR_MARGIN: f64 = 300.0;
/// The margin for the estimate from inverse iteration, which is far sharper.
const TEST_MARGIN: f64 = 64.0;
/// The growth counts as at least this, since rounding errors add up even where nothing grows.
const LEAST_GROWTH: f64 = 8.0;
/// If no term of |y|ᵀ|A||x| reaches this, for x and y of size 1, their supports may have no entry in common.
const MOST_OVERLAP: f64 = 0.1;
/// A distance below this many ε is computed again in twice the precision.
const CLOSE: f64 = 1e3;

/// Whether ‖A⁻¹‖ times the rounding errors of the factors stays under 1 by this margin.
fn is_far_from_singular<T: Number>(inverse_norm: f64, growth: f64, margin: f64) -> bool {
    inverse_norm * growth.max(LEAST_GROWTH) * T::EPSILON * margin < 1.0
}

/// Whether the cheap estimate fails to rule out a singular matrix, so that [`NullVectors::estimate`] must decide. A
/// close call goes to a second probe, which costs a fifth as much as that.
pub fn is_suspect<T: Number>(stability: Stability<f64>, probe_again: impl FnOnce() -> f64) -> bool {
    let clears = |inverse_norm: f64, margin: f64| is_far_from_singular::<T>(inverse_norm, stability.growth, margin);
    let is_clear = clears(stability.inverse_norm, PROBE_MARGIN)
        || (clears(stability.inverse_norm, PAIR_MARGIN) && clears(probe_again(), PAIR_MARGIN));
    !is_clear
}

/// Whether the rounding errors of its entries could make a matrix at this distance singular.
pub fn is_singular<T: Number>(distance: f64) -> bool {
    distance <= SINGULAR_DISTANCE * T::EPSILON
}

/// The result of inverse iteration. Both are infinite if the first round overflows.
#[derive(Clone, Copy)]
pub struct Estimate {
    /// The least relative change of the entries that makes the matrix singular.
    pub distance: f64,
    /// ‖A⁻¹‖ of the scaled matrix, from below.
    pub inverse_norm: f64,
}

impl Estimate {
    /// Whether the scaled matrix is far from singular in norm too. If not, errors that are small in norm can change
    /// every digit of a solution.
    pub fn is_well_conditioned<T: Number>(self, growth: f64) -> bool {
        is_far_from_singular::<T>(self.inverse_norm, growth, TEST_MARGIN)
    }
}

/// The workspace of inverse iteration. After it, x and y approximate a right and a left null vector.
#[derive(Clone, Debug)]
pub struct NullVectors<T> {
    x: Vec<T>,
    y: Vec<T>,
    work: Vec<T>,
    /// |A||x| and |A|ᵀ|y|.
    row_weights: Vec<f64>,
    col_weights: Vec<f64>,
}

impl<T: Number> NullVectors<T> {
    pub fn new(len: usize) -> Self {
        let [x, y, work] = [(); 3].map(|()| Vec::with_capacity(len));
        let [row_weights, col_weights] = [(); 2].map(|()| Vec::with_capacity(len));
        Self { x, y, work, row_weights, col_weights }
    }

    /// Two rounds of inverse iteration: four solves and a few products, or eight if x and y barely overlap, with no allocation. The second round's
    /// right-hand sides are weighted by the first's |A||x| and |A|ᵀ|y|. That undoes any scaling, and lets a singular
    /// block stand out from a large triangular inverse.
    pub fn estimate(&mut self, equations: Equations<'_, T>, growth: f64) -> Estimate {
        [&mut self.x, &mut self.y, &mut self.work]
            .into_iter()
            .for_each(|vector| vector.resize(equations.len(), T::zero()));
        [&mut self.row_weights, &mut self.col_weights]
            .into_iter()
            .for_each(|weights| weights.resize(equations.len(), 0.0));

        let Some(inverse_norm) = self.start(equations) else {
            return Estimate { distance: f64::INFINITY, inverse_norm: f64::INFINITY };
        };
        let mut estimate = Estimate { distance: f64::INFINITY, inverse_norm };
        if !estimate.is_well_conditioned::<T>(growth) && self.largest_term(equations).0 < MOST_OVERLAP {
            estimate.distance =
                self.sharpen(equations).map_or(f64::INFINITY, |()| self.distance_if_disjoint(equations));
            if is_singular::<T>(estimate.distance) {
                return estimate;
            }
            // Sharpened vectors show only the largest part of the inverse, which need not be the singular one.
            self.start(equations);
        }

        estimate.distance = self.first_order_distance(equations);
        match self.iterate(equations) {
            Some(_) => estimate.distance = estimate.distance.min(self.first_order_distance(equations)),
            None => estimate.inverse_norm = f64::INFINITY,
        }
        estimate
    }

    /// The first round, from pseudo-random right-hand sides.
    fn start(&mut self, equations: Equations<'_, T>) -> Option<f64> {
        self.y.iter_mut().enumerate().for_each(|(k, value)| *value = T::of_real(pseudo_random(k)));
        self.row_weights.iter_mut().enumerate().for_each(|(k, weight)| *weight = pseudo_random(k).abs());
        self.col_weights.fill(1.0);
        self.iterate(equations)
    }

    /// x = A⁻¹ ȳ and then y = A⁻ᵀ x̄, which squares the share of each that is no null vector. In single precision the first
    /// round leaves too much of that to tell their supports.
    fn sharpen(&mut self, equations: Equations<'_, T>) -> Option<()> {
        let Self { x, y, work, row_weights, col_weights } = self;
        row_weights.iter_mut().zip(&*y).for_each(|(weight, y)| *weight = y.size());
        solve_aligned(equations, y, row_weights, x, work)?;
        col_weights.iter_mut().zip(&*x).for_each(|(weight, x)| *weight = x.size());
        solve_aligned(equations.transposed(), x, col_weights, y, work).map(drop)
    }

    /// One round. Each right-hand side takes the conjugate signs of the last solution, so that cᵀx does not cancel.
    /// Returns the most that a solve has magnified its right-hand side, or `None` if one overflows.
    fn iterate(&mut self, equations: Equations<'_, T>) -> Option<f64> {
        let Self { x, y, work, row_weights, col_weights } = self;
        let right = solve_aligned(equations, y, row_weights, x, work)?;
        let left = solve_aligned(equations.transposed(), x, col_weights, y, work)?;
        Some(right.max(left))
    }

    /// The distance if A(i, j) = 0 for all i in the support of y and j in that of x, and otherwise infinity.
    ///
    /// That is so where the constraints of a saddle point depend on each other, as in a loop of voltage sources. No
    /// change of the entries then moves yᵀAx in first order. The distance is the product of the changes that make x and
    /// y exact null vectors, each the largest |Ax| / |A||x| of any row (Oettli and Prager, 1964).
    fn distance_if_disjoint(&mut self, equations: Equations<'_, T>) -> f64 {
        let Self { x, y, work, row_weights, .. } = self;
        let joins = |row: usize, col: usize, value: T| is_in_support(y[row]) & is_in_support(x[col]) & !value.is_zero();
        if equations.fold(false, |any, row, col, value| any | joins(row, col, value)) {
            return f64::INFINITY;
        }

        let mut backward_error = |equations: Equations<'_, T>, vector: &[T]| {
            work.fill(T::zero());
            row_weights.fill(0.0);
            equations.for_each(|row, col, value| {
                let term = if is_in_support(vector[col]) { value * vector[col] } else { T::zero() };
                work[row] += term;
                row_weights[row] += term.size();
            });
            work.iter().zip(&*row_weights).fold(0.0, |worst, (sum, terms)| (sum.size() / terms).larger(worst))
        };
        backward_error(equations, x) * backward_error(equations.transposed(), y)
    }

    /// |yᵀAx| / |y|ᵀ|A||x|. It also sets the weights for the next round.
    fn first_order_distance(&mut self, equations: Equations<'_, T>) -> f64 {
        let len = equations.len();
        let (x, y) = (&self.x[..len], &self.y[..len]);
        let (row_weights, col_weights) = (&mut self.row_weights[..len], &mut self.col_weights[..len]);
        row_weights.fill(0.0);
        col_weights.fill(0.0);

        let weights = &mut *row_weights;
        let sum = equations.fold(T::zero(), move |sum, row, col, value| {
            let term = value * x[col];
            weights[row] += term.size();
            col_weights[col] += (y[row] * value).size();
            sum + y[row] * term
        });
        let bound: f64 = y.iter().zip(&*row_weights).map(|(y, weight)| y.size() * weight).sum();

        // Where the two vectors barely overlap, their product says nothing.
        if bound < T::TINY / T::EPSILON {
            return f64::INFINITY;
        }
        if sum.size() > CLOSE * T::EPSILON * bound {
            return sum.size() / bound;
        }
        if T::EPSILON.powi(2) > f64::EPSILON {
            let add =
                |sum, row: usize, col: usize, value: T| sum + y[row].widened() * value.widened() * x[col].widened();
            return equations.fold(Complex::<f64>::default(), add).size() / bound;
        }
        let mut exact = ExactSum::default();
        equations.for_each(|row, col, value| exact.add_product(y[row].widened(), value.widened(), x[col].widened()));
        exact.size() / bound
    }

    /// |yᵀb|. No solution of a singular system leaves a smaller residual in the 1-norm, as y has size 1.
    pub fn imbalance(&self, b: &[T]) -> f64 {
        self.y.iter().zip(b).fold(T::zero(), |sum, (&y, &b)| sum + y * b).size()
    }

    /// The row and the column of the largest term of |y|ᵀ|A||x|, unless all are rounding errors.
    pub fn heaviest_entry(&self, equations: Equations<'_, T>) -> Option<(usize, usize)> {
        let (size, lines) = self.largest_term(equations);
        is_in_support(T::of_real(size)).then_some(lines)
    }

    /// Its size, and its row and column.
    fn largest_term(&self, equations: Equations<'_, T>) -> (f64, (usize, usize)) {
        equations.fold((0.0, (0, 0)), |most, row, col, value| {
            let size = (self.y[row] * value * self.x[col]).size();
            if size > most.0 { (size, (row, col)) } else { most }
        })
    }

    /// The rows and the columns that depend on each other, if the matrix is singular.
    pub fn supports(&self) -> Submatrix {
        let support = |vector: &[T]| (0..vector.len()).filter(|&k| is_in_support(vector[k])).collect();
        Submatrix { rows: support(&self.y), cols: support(&self.x) }
    }
}

/// Whether an element of a null vector of size 1 is more than its rounding error.
#[inline]
fn is_in_support<T: Number>(value: T) -> bool {
    value.size() > T::EPSILON.sqrt()
}

/// Solves for the weights with the signs of `last`, and scales the solution to size 1. Returns the size that it had,
/// unless it overflows; `next` is then as it was.
fn solve_aligned<T: Number>(
    equations: Equations<'_, T>,
    last: &[T],
    weights: &[f64],
    next: &mut [T],
    work: &mut [T],
) -> Option<f64> {
    let (row_steps, col_steps) = equations.steps();
    let shrink = largest(weights).larger(T::TINY).recip();
    for ((&step, &last), weight) in row_steps.iter().zip(last).zip(weights) {
        work[step as usize] = conjugate_sign(last).times(weight * shrink);
    }
    equations.factors.solve_shared(equations.transpose, work);
    if !all_finite(work) {
        return None;
    }

    let size = largest(work).larger(T::TINY);
    let shrink = size.recip();
    next.iter_mut().zip(col_steps).for_each(|(value, &step)| *value = work[step as usize].times(shrink));
    Some(size)
}

/// A complex sum with the rounding errors of its terms and of its additions carried beside it
/// (Ogita, Rump and Oishi, "Accurate sum and dot product", 2005).
#[derive(Default)]
struct ExactSum {
    /// (sum, error) of the real part and of the imaginary one.
    parts: [(f64, f64); 2],
}

impl ExactSum {
    fn add_product(&mut self, a: Complex<f64>, b: Complex<f64>, c: Complex<f64>) {
        // Each of the eight real products carries a power of i.
        for (p, a) in [a.re, a.im].into_iter().enumerate().filter(|part| part.1 != 0.0) {
            for (q, b) in [b.re, b.im].into_iter().enumerate().filter(|part| part.1 != 0.0) {
                for (r, c) in [c.re, c.im].into_iter().enumerate().filter(|part| part.1 != 0.0) {
                    let power = p + q + r;
                    self.add_real_product(power % 2, if power >= 2 { -a } else { a }, b, c);
                }
            }
        }
    }

    fn add_real_product(&mut self, part: usize, a: f64, b: f64, c: f64) {
        let pair = a * b;
        let term = a * b * c;
        let term_error = pair.mul_add(c, -term) + a.mul_add(b, -pair) * c;

        let (sum, error) = self.parts[part];
        let total = sum + term;
        let added = total - sum;
        self.parts[part] = (total, error + term_error + ((sum - (total - added)) + (term - added)));
    }

    fn size(&self) -> f64 {
        self.parts.iter().map(|(sum, error)| (sum + error).abs()).fold(0.0, f64::max)
    }
}
