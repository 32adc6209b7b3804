//! Keeps the promise of the unrefined solve: a backward error near 1e-12 in the caller's own units.
//!
//! The bound on growth nearly always proves that. Where it does not, the factors are *rough*, and each
//! solve looks at its residual. That costs less than other pivots would, and far less on a bad day.

use crate::lu::base::number::{Number, all_finite};
use crate::lu::base::scaling::Scaling;
use crate::lu::base::side::SIDES;
use crate::lu::base::simd::largest;
use crate::lu::base::stored::Pattern;
use crate::lu::base::value::Value;
use crate::lu::numeric::layout::Layout;

/// The growth that leaves an unrefined solve fit for Newton's method: 1e-12 in `f64`, 6e-5 in `f32`.
pub fn fit_growth<T: Number>() -> f64 {
    if T::EPSILON < f32::EPSILON.into() { 4096.0 } else { 512.0 }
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
        for panel in layout.panels(section).filter(|panel| !panel.shape.is_inert()) {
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
    residuals: Vec<T>,
    magnitudes: Vec<f64>,
}

impl<T: Number> Residuals<T> {
    /// Whether `x` keeps the promise for the matrix, or for its transpose.
    pub fn are_small(&mut self, (pattern, values): (&Pattern, &[T]), transpose: bool, x: &[T], b: &[T]) -> bool {
        let by_rows = pattern.by_rows != transpose;
        let terms = || {
            pattern.entries().zip(values).map(move |((line, member), &value)| {
                let (row, col) = if by_rows { (line, member) } else { (member, line) };
                (row, value * x[col])
            })
        };

        b.clone_into(&mut self.residuals);
        self.magnitudes.resize(b.len(), 0.0);
        let (residuals, magnitudes) = (&mut self.residuals[..], &mut self.magnitudes[..]);
        terms().for_each(|(row, term)| residuals[row] -= term);
        if !all_finite(residuals) {
            return false;
        }

        // Both norms are at most ‖A‖ ‖x‖ + ‖b‖. The first mostly suffices, and saves a pass over the entries.
        let worst = largest(residuals);
        let is_small = |norm: f64| norm.is_finite() && worst <= fit_growth::<T>() / 2.0 * T::EPSILON * norm;
        if is_small(largest(values) * largest(x)) {
            return true;
        }
        magnitudes.iter_mut().zip(b).for_each(|(magnitude, b)| *magnitude = b.size());
        terms().for_each(|(row, term)| magnitudes[row] += term.size());
        is_small(largest(magnitudes))
    }
}
