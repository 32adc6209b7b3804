//! Keeps the promise of the unrefined solve: a backward error near 1e-12 in the caller's own units, and no row that has
//! lost its digits.
//!
//! The bound on growth nearly always proves the first. Where it does not, the factors are *rough*. The second holds unless
//! some rows' terms are far smaller than others'. In either case the solve looks at its residual.

use super::refine::underflow;
use crate::graph::side::SIDES;
use crate::lu::factors::layout::Layout;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::stored::Pattern;
use crate::lu::matrix::value::{Size, Value};
use crate::lu::scale::scaling::Scaling;

/// The growth that leaves an unrefined solve fit for Newton's method: 1e-12 in `f64`, 6e-5 in `f32`.
pub fn fit_growth<T: Number>() -> f64 {
    if T::EPSILON < f32::EPSILON.into() { 4096.0 } else { 512.0 }
}

/// Up to this growth a row's residual is about ε ‖x‖, and beyond it so much more.
const ORDINARY_GROWTH: f64 = 16.0;

/// The componentwise backward error that an unrefined solve may leave: half the digits.
fn most_row_error<T: Number>() -> f64 {
    T::EPSILON.sqrt()
}

/// The share of ‖x‖ that a row's terms must reach to keep that.
pub fn least_row_share<T: Number>(growth: f64) -> f64 {
    (growth / ORDINARY_GROWTH).larger(1.0) * (T::EPSILON / most_row_error::<T>())
}

/// Whether some row's terms may be under `least`, and not all zero. They are at least its element of b, and about the
/// unknown of its pivot. `unknown` gives the size of that by step, and `rhs` is in the caller's order and units.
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

/// The growth that refinement makes up for, at far less cost than other pivots: 700,000 in `f64`. From about ε^(−1/2) on,
/// the factors could no longer tell a singular matrix.
pub fn refinable_growth<T: Number>() -> f64 {
    T::EPSILON.powf(-0.375).max(8.0 * fit_growth::<T>())
}

/// How a term of the scaled factors looks in the caller's units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exposure {
    /// It is at most two to this power times as large there.
    exponent: i32,
    /// The position of an entry that was the largest, and so mostly saves looking for that.
    witness: usize,
}

impl Exposure {
    /// Reads the factors' indices only if the scaling alone leaves doubt about this `growth`.
    pub fn new<T: Number>(layout: &Layout, scaling: &Scaling, values: &[T], growth: f64) -> Self {
        let witness = place_of_largest(values);
        let least = |exponents: &[i32]| exponents.iter().copied().min().unwrap_or_default();
        let coarse = Self { exponent: -least(&scaling.rows) - least(&scaling.cols), witness };
        if coarse.is_rough(4.0 * growth, values) {
            Self { exponent: by_panels(layout, scaling), witness }
        } else {
            coarse
        }
    }

    pub fn is_rough<T: Number>(self, growth: f64, values: &[T]) -> bool {
        let least_norm = (growth / fit_growth::<T>()).shifted(self.exponent);
        values.get(self.witness).is_some_and(|witness| witness.size() < least_norm && largest(values) < least_norm)
    }
}

/// In one vectorized pass, but for the stretch that has it.
fn place_of_largest<T: Number>(values: &[T]) -> usize {
    const STRETCH: usize = 256;
    let stretches = (0..).step_by(STRETCH).zip(values.chunks(STRETCH).map(largest));
    let (first, most) = stretches.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
    first + values[first..].iter().position(|value| value.size() == most).unwrap_or_default()
}

/// The exponent for the rows and columns that meet in some panel. It does not allocate.
fn by_panels(layout: &Layout, scaling: &Scaling) -> i32 {
    let exponents = [&scaling.rows, &scaling.cols];
    let mut exposed = -4096;
    for section in &layout.sections {
        for panel in layout.panels(section).filter(|panel| !panel.shape.has_no_update()) {
            let mut sum = 0;
            for side in SIDES {
                let exponent = |step: usize| -exponents[side][layout.orders[side][step] as usize];
                let own = panel.steps().fold(i32::MIN, |most, step| most.max(exponent(step)));
                sum += layout.later(panel, side).iter().fold(own, |most, &step| most.max(exponent(step as usize)));
            }
            exposed = sum.max(exposed);
        }
    }
    exposed
}

/// b − A x and |A||x| + |b| for each row, in the caller's units.
#[derive(Clone, Debug, Default)]
pub struct Residuals<T> {
    rows: Vec<(T, f64)>,
}

impl<T: Number> Residuals<T> {
    pub fn with_capacity(len: usize) -> Self {
        Self { rows: Vec::with_capacity(len) }
    }

    /// Whether `x` keeps the promise for the matrix, or for its transpose.
    pub fn are_small(&mut self, (pattern, values): (&Pattern, &[T]), transpose: bool, x: &[T], b: &[T]) -> bool {
        let by_rows = pattern.by_rows != transpose;
        let terms = || {
            pattern.entries().zip(values).map(move |((line, member), &value)| {
                let (row, col) = if by_rows { (line, member) } else { (member, line) };
                (row, value * x[col])
            })
        };

        self.rows.clear();
        self.rows.extend(b.iter().map(|&b| (b, b.size())));
        let rows = &mut self.rows[..];
        terms().for_each(|(row, term)| {
            rows[row].0 -= term;
            rows[row].1 += term.size();
        });

        let (mut worst, mut most, mut keeps_digits) = (0.0, 0.0, true);
        for &(residual, magnitude) in &*rows {
            worst = residual.size().larger(worst);
            most = magnitude.larger(most);
            keeps_digits &= residual.size() <= most_row_error::<T>() * (magnitude + underflow::<T>());
        }

        // Both norms are at most ‖A‖ ‖x‖ + ‖b‖.
        let is_small = |norm: f64| norm.is_finite() && worst <= fit_growth::<T>() / 2.0 * T::EPSILON * norm;
        keeps_digits && all_finite(x) && most.is_finite() && (is_small(most) || is_small(largest(values) * largest(x)))
    }
}
