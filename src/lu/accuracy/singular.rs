//! Tells a singular matrix, whose last pivot is rounding error, from one that is only badly scaled.
//!
//! With x = A⁻¹b and y = A⁻ᵀc for arbitrary b and c, a relative change of ε in the entries of A can
//! move yᵀAx = cᵀx by ε |y|ᵀ|A||x|. If one rounding error can move it by all of its value, then x is
//! a null vector as far as the arithmetic can tell. Scaling rows or columns does not change that.

use crate::graph::Compressed;
use crate::lu::Scalar;
use crate::lu::numeric::factors::Factors;
use crate::lu::scalar::{CANCELLED, all_finite, larger, largest};

/// How far a small pivot may shrink before the test is made again.
const SHRINKAGE: f64 = 1e-2;

#[derive(Clone, Copy, Debug)]
pub(in crate::lu) struct Singular {
    /// The column with the most weight in the null vector.
    pub col: usize,
    /// Whether some pivot is no larger than the rounding error of its own last sum.
    pub outright: bool,
}

#[derive(Clone, Debug)]
pub(in crate::lu) struct SingularityTest<T> {
    /// For each step, the size below which its pivot calls for the test.
    floors: Vec<f64>,
    x: Vec<T>,
    y: Vec<T>,
}

impl<T: Scalar> SingularityTest<T> {
    pub fn new(len: usize) -> Self {
        Self { floors: vec![T::EPSILON.sqrt(); len], x: vec![T::zero(); len], y: vec![T::zero(); len] }
    }

    /// Costs two solves if a pivot is newly small or hidden in faer, and next to nothing otherwise.
    pub fn run(&mut self, factors: &Factors<T>, cols: &Compressed<T>, work: &mut [T]) -> Option<Singular> {
        let is_calm =
            factors.pivots.iter().zip(&self.floors).fold(true, |calm, (pivot, &floor)| calm & (pivot.size() >= floor));
        if is_calm && factors.supernodal_pivots() == 0 {
            return None;
        }
        let column_size = |col: u32| {
            cols.line(col).fold(0.0, |most, (row, value)| larger(value.size() * factors.scales[row as usize], most))
        };
        // Multiples of the golden ratio share no structure with any matrix.
        let arbitrary = |k: usize| T::one().times(0.5 + (k as f64 * 0.618_033_988_749_895).fract());
        work.iter_mut().enumerate().for_each(|(k, value)| *value = arbitrary(k));
        factors.substitute(work);
        work.iter().zip(&factors.cols).for_each(|(&value, &col)| self.x[col as usize] = value);
        work.iter_mut()
            .zip(&factors.cols)
            .for_each(|(value, &col)| *value = arbitrary(col as usize).times(column_size(col)));
        factors.substitute_transposed(work);
        work.iter().zip(&factors.rows).for_each(|(&value, &row)| self.y[row as usize] = value);

        let overflows = !(all_finite(&self.x) && all_finite(&self.y));
        if overflows || self.cancels(cols, &factors.scales) {
            let weight = |col: &u32| self.x[*col as usize].size() * column_size(*col);
            let col = cols.lines.ids().max_by(|a, b| weight(a).abs().total_cmp(&weight(b).abs()));
            let outright = overflows || (0..factors.len() as u32).any(|step| cancels_outright(factors, step));
            return Some(Singular { col: col.unwrap_or_default() as usize, outright });
        }
        for (floor, pivot) in self.floors.iter_mut().zip(&factors.pivots) {
            *floor = T::EPSILON.sqrt().min(SHRINKAGE * pivot.size());
        }
        None
    }

    /// Whether yᵀRAx is lost in its own rounding error.
    fn cancels(&self, cols: &Compressed<T>, scales: &[f64]) -> bool {
        let shrink = largest(&self.y).recip();
        let (mut sum, mut bound) = (T::zero(), 0.0);
        for (col, &x) in cols.lines.ids().zip(&self.x) {
            let terms = cols
                .line(col)
                .map(|(row, value)| self.y[row as usize].times(shrink) * value.times(scales[row as usize]));
            let (part, size) = terms.fold((T::zero(), 0.0), |(part, size), term| (part + term, size + term.size()));
            (sum, bound) = (sum + part * x, bound + size * x.size());
        }
        sum.size() <= T::EPSILON / 2.0 * bound
    }
}

fn cancels_outright<T: Scalar>(factors: &Factors<T>, step: u32) -> bool {
    let pivot = factors.pivots[step as usize].size();
    let multiplier =
        |earlier: u32| factors.lower.line(earlier).find(|entry| entry.0 == step).map_or(0.0, |entry| entry.1.size());
    let subtracted =
        || factors.upper.line(step).map(|(earlier, value)| multiplier(earlier) * value.size()).sum::<f64>();
    pivot < T::EPSILON.sqrt() && pivot <= CANCELLED * T::EPSILON * subtracted()
}
