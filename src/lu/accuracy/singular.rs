//! Tells a singular matrix, whose factors hold rounding error for a zero, from one that is only
//! badly scaled or ill-conditioned.
//!
//! With x = A⁻¹b and y = A⁻ᵀc, a relative change of δ in the entries of A can move yᵀAx = cᵀx by
//! δ |y|ᵀ|A||x|. The δ that moves it by all of its value is the *distance* to a singular matrix.
//! The factors only supply x and y; the verdict is read off the matrix, in twice its precision.

use num_complex::Complex;

use super::equations::Equations;
use crate::lu::base::number::Number;
use crate::lu::base::number::{aligner, all_finite, arbitrary};
use crate::lu::base::simd::largest;
use crate::lu::base::value::{Size, Value};
use crate::lu::numeric::health::Health;

/// How far short of 1/ε the probe's estimate may fall for a singular matrix. A wider margin misses
/// none that is met by chance, and tests more regular ones.
const PROBE_MARGIN: f64 = 1e4;
/// The same if two probes agree. That both fall this short is less likely than that one falls short of the above.
const PAIR_MARGIN: f64 = 300.0;
/// Rounding errors add up even where nothing grows.
const LEAST_GROWTH: f64 = 8.0;
/// Rounds of inverse iteration. The second weighs each line by the first, which undoes any scaling
/// and lets a singular block stand out from a large triangular inverse beside it.
const ROUNDS: usize = 2;
/// A distance below this many ε is measured again without rounding error.
const CLOSE: f64 = 1e3;
/// A dependence among at most this many rows, or columns, is a fault of the model and no null space.
const FEW: usize = 8;

/// Whether the factors' health leaves room for a singular matrix, so that the test must be made.
/// A close call goes to a second probe, which costs a fifth as much as the test.
pub fn is_suspect<T: Number>(health: Health<f64>, probe_again: impl FnOnce() -> f64) -> bool {
    let clears =
        |inverse_norm: f64, margin: f64| inverse_norm * health.growth.max(LEAST_GROWTH) * T::EPSILON * margin < 1.0;
    let is_clear = clears(health.inverse_norm, PROBE_MARGIN)
        || (clears(health.inverse_norm, PAIR_MARGIN) && clears(probe_again(), PAIR_MARGIN));
    !is_clear
}

/// One rounding error of each entry could make the matrix singular.
pub fn is_singular<T: Number>(distance: f64) -> bool {
    distance <= T::EPSILON / 2.0
}

/// The test's vectors. After it, x and y are the nearest to right and left null vectors.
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
        let ([x, y, work], [row_weights, col_weights]) =
            ([(); 3].map(|()| Vec::with_capacity(len)), [(); 2].map(|()| Vec::with_capacity(len)));
        Self { x, y, work, row_weights, col_weights }
    }

    /// Costs up to four solves and two products, and does not allocate.
    pub fn distance(&mut self, equations: Equations<'_, T>) -> f64 {
        [&mut self.x, &mut self.y, &mut self.work]
            .into_iter()
            .for_each(|vector| vector.resize(equations.len(), T::zero()));
        [&mut self.row_weights, &mut self.col_weights]
            .into_iter()
            .for_each(|weights| weights.resize(equations.len(), 0.0));
        self.y.iter_mut().enumerate().for_each(|(k, value)| *value = T::of_real(arbitrary(k)));
        self.row_weights.iter_mut().enumerate().for_each(|(k, weight)| *weight = arbitrary(k).abs());
        self.col_weights.fill(1.0);

        let mut distance = f64::INFINITY;
        for _ in 0..ROUNDS {
            // Each right-hand side is aligned with the last solution, so that cᵀx cannot cancel by chance.
            let Self { x, y, work, row_weights, col_weights } = self;
            let is_finite =
                iterate(equations, y, row_weights, x, work) && iterate(equations.transposed(), x, col_weights, y, work);
            if !is_finite {
                return 0.0;
            }
            distance = distance.min(self.measure(equations));
        }
        distance
    }

    /// |yᵀAx| / |y|ᵀ|A||x|, and the weights for the next round.
    fn measure(&mut self, equations: Equations<'_, T>) -> f64 {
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

    /// The column with the most weight in the null vector.
    pub fn heaviest_col(&self) -> usize {
        let weight = |col: &usize| self.x[*col].length().abs();
        (0..self.x.len()).max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or_default()
    }

    /// Whether just a few rows or columns depend on each other, or the inverse overflows.
    pub fn is_outright(&self) -> bool {
        let is_narrow = |vector: &[T]| vector.iter().filter(|value| value.size() > T::EPSILON.sqrt()).count() <= FEW;
        [&self.x, &self.y].into_iter().any(|vector| !all_finite(vector) || is_narrow(vector))
    }
}

/// Solves for the weights with the signs of `last`, and scales the solution to size 1. False if it overflows.
fn iterate<T: Number>(
    equations: Equations<'_, T>,
    last: &[T],
    weights: &[f64],
    next: &mut [T],
    work: &mut [T],
) -> bool {
    let shrink = largest(weights).larger(T::TINY).recip();
    for ((next, &last), weight) in next.iter_mut().zip(last).zip(weights) {
        *next = aligner(last).times(weight * shrink);
    }
    equations.solve(next, work);

    let (is_finite, shrink) = (all_finite(next), largest(next).larger(T::TINY).recip());
    if is_finite {
        next.iter_mut().for_each(|value| *value = value.times(shrink));
    }
    is_finite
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
        let (pair, term) = (a * b, a * b * c);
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
