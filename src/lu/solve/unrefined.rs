//! Decides when a solve can do without refinement. It must still give a normwise backward error near 1e-12 in the
//! caller's units, and a componentwise one of at most √ε.
//!
//! The bound on growth nearly always proves the first: see [`UnscaledGrowth`]. The second holds unless some row's
//! *terms*, its element of |A||x| + |b|, are far smaller than ‖x‖: see [`has_small_row`]. If either is in doubt, the
//! solve computes its residual in a [`ResidualCheck`].

use super::refine::underflow;
use crate::graph::side::SIDES;
use crate::lu::factors::layout::Layout;
use crate::lu::matrix::lanes::{Batched, Lanes};
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::stored::Pattern;
use crate::lu::matrix::value::{Size, Value};
use crate::lu::scale::scaling::Scaling;

/// The most growth that leaves an unrefined solve good enough for Newton's method: a backward error of growth × ε,
/// which is 1e-12 in `f64` and 6e-5 in `f32`.
pub fn most_unrefined_growth<T: Number>() -> f64 {
    if T::EPSILON < f32::EPSILON.into() { 4096.0 } else { 512.0 }
}

/// Up to this growth a row's residual is about ε ‖x‖. Beyond it the residual rises in proportion.
const ORDINARY_GROWTH: f64 = 16.0;

/// The componentwise backward error that an unrefined solve may leave: half the digits.
fn most_row_error<T: Number>() -> f64 {
    T::EPSILON.sqrt()
}

/// The share of ‖x‖ that a row's terms must reach for its error to stay within [`most_row_error`].
pub fn least_row_share<T: Number>(growth: f64) -> f64 {
    (growth / ORDINARY_GROWTH).larger(1.0) * (T::EPSILON / most_row_error::<T>())
}

/// Whether some row's terms may be under `least`, and not all zero. They are estimated as the row's |b| plus the size
/// of its pivot's unknown, in scaled units. `unknown` gives that size by step, and `rhs` is in the caller's order and
/// units.
pub fn has_small_row<T: Number>(
    layout: &Layout,
    transpose: bool,
    scaling: &Scaling,
    rhs: &[T],
    least: f64,
    unknown: impl Fn(usize) -> f64,
) -> bool {
    let (rows, exponents) =
        if transpose { (&layout.orders[1], &scaling.cols) } else { (&layout.orders[0], &scaling.rows) };
    rows.iter().enumerate().filter(|&(step, _)| unknown(step) < least).any(|(step, &row)| {
        let terms = unknown(step) + rhs[row as usize].size().shifted(exponents[row as usize]);
        0.0 < terms && terms < least
    })
}

/// The growth that refinement makes up for, at far less cost than other pivots: 700,000 in `f64`. From about ε^(−1/2)
/// on, the factors could no longer tell a singular matrix.
pub fn refinable_growth<T: Number>() -> f64 {
    T::EPSILON.powf(-0.375).max(8.0 * most_unrefined_growth::<T>())
}

/// Bounds the growth in the caller's units, from the growth of the scaled factors.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnscaledGrowth {
    /// Undoing the scaling multiplies a term of |L||U| by at most 2 to this power.
    exponent: i32,
    /// The position of the matrix's largest entry when this was made. Reading that entry mostly saves a scan of the
    /// values.
    largest_at: usize,
}

impl UnscaledGrowth {
    /// Reads the factors' indices only if the scaling alone leaves doubt about this `growth`.
    pub fn new<T: Number>(layout: &Layout, scaling: &Scaling, values: &[T], growth: f64) -> Self {
        let largest_at = place_of_largest(values);
        let least = |exponents: &[i32]| exponents.iter().copied().min().unwrap_or_default();
        let coarse = Self { exponent: -least(&scaling.rows) - least(&scaling.cols), largest_at };
        if coarse.needs_residual_check(4.0 * growth, values) {
            Self { exponent: by_panels(layout, scaling), largest_at }
        } else {
            coarse
        }
    }

    /// Whether an unscaled term of |L||U| may pass [`most_unrefined_growth`] times the largest of the `values`.
    pub fn needs_residual_check<T: Number>(self, growth: f64, values: &[T]) -> bool {
        let least_norm = (growth / most_unrefined_growth::<T>()).shifted(self.exponent);
        values.get(self.largest_at).is_some_and(|value| value.size() < least_norm && largest(values) < least_norm)
    }
}

/// The position of the largest value: one vectorized pass, and a second over the chunk that has it.
fn place_of_largest<T: Number>(values: &[T]) -> usize {
    const CHUNK: usize = 256;
    let chunks = (0..).step_by(CHUNK).zip(values.chunks(CHUNK).map(largest));
    let (first, most) = chunks.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
    first + values[first..].iter().position(|value| value.size() == most).unwrap_or_default()
}

/// A sharper exponent for [`UnscaledGrowth`], from only those rows and columns that meet in a panel. It does not
/// allocate.
fn by_panels(layout: &Layout, scaling: &Scaling) -> i32 {
    let exponents = [&scaling.rows, &scaling.cols];
    let mut worst = -4096;
    for section in &layout.sections {
        for panel in layout.panels(section).filter(|panel| !panel.shape.has_no_update()) {
            let mut sum = 0;
            for side in SIDES {
                let exponent = |step: usize| -exponents[side][layout.orders[side][step] as usize];
                let own = panel.steps().fold(i32::MIN, |most, step| most.max(exponent(step)));
                sum += layout.later(panel, side).iter().fold(own, |most, &step| most.max(exponent(step as usize)));
            }
            worst = sum.max(worst);
        }
    }
    worst
}

/// b − A x and |A||x| + |b| for each row, in the caller's units: of one system, or of one in each lane.
#[derive(Clone, Debug, Default)]
pub struct ResidualCheck<V, S> {
    rows: Vec<(V, S)>,
}

/// The maxima over all rows that decide whether a residual is small.
#[derive(Clone, Copy, Default)]
pub struct ResidualSizes<S> {
    residual: S,
    terms: S,
    /// Of |r| less what [`most_row_error`] allows the row, and 0.
    excess: S,
}

impl<V: Value> ResidualCheck<V, V::Size> {
    pub fn with_capacity(len: usize) -> Self {
        Self { rows: Vec::with_capacity(len) }
    }

    /// For the matrix, or for its transpose. `values` are in the order of the pattern's entries.
    #[inline(always)]
    pub fn measure<T: Number>(
        &mut self,
        pattern: &Pattern,
        values: impl Iterator<Item = V>,
        transpose: bool,
        x: &[V],
        b: impl Iterator<Item = V>,
    ) -> ResidualSizes<V::Size> {
        self.rows.resize(x.len(), Default::default());
        let rows = &mut self.rows[..x.len()];
        for (row, b) in rows.iter_mut().zip(b) {
            *row = (b, b.size());
        }
        let by_rows = pattern.by_rows != transpose;
        for ((line, member), value) in pattern.entries().zip(values) {
            let (row, col) = if by_rows { (line, member) } else { (member, line) };
            let term = value * x[col];
            rows[row] = (rows[row].0 - term, rows[row].1 + term.size());
        }

        let mut most = ResidualSizes::<V::Size>::default();
        for &(residual, terms) in &*rows {
            let allowed = (terms + V::Size::of_real(underflow::<T>())).times(most_row_error::<T>());
            most.residual = residual.size().larger(most.residual);
            most.terms = terms.larger(most.terms);
            most.excess = (residual.size() - allowed).larger(most.excess);
        }
        most
    }
}

impl ResidualSizes<Lanes<f64>> {
    #[inline]
    pub fn lane(self, lane: usize) -> ResidualSizes<f64> {
        ResidualSizes {
            residual: self.residual.lane(lane),
            terms: self.terms.lane(lane),
            excess: self.excess.lane(lane),
        }
    }
}

impl ResidualSizes<f64> {
    /// Whether `x` meets both bounds on the backward error.
    pub fn are_small<T: Number>(self, values: &[T], x: &[T]) -> bool {
        // Both norms are at most ‖A‖ ‖x‖ + ‖b‖.
        let share = most_unrefined_growth::<T>() / 2.0 * T::EPSILON;
        let is_small = |norm: f64| norm.is_finite() && self.residual <= share * norm;
        let is_finite = all_finite(x) && self.terms.is_finite();
        is_finite && self.excess == 0.0 && (is_small(self.terms) || is_small(largest(values) * largest(x)))
    }
}
