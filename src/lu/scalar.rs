//! The numbers that can be factored.

use nalgebra::ComplexField;
use num_complex::Complex;

/// A sum no larger than this many rounding errors of its terms has cancelled.
pub(super) const CANCELLED: f64 = 2.0;

/// `f32`, `f64`, or a `Complex` of either. The trait is sealed.
pub trait Scalar: ComplexField + Arithmetic {}

/// Cannot be named outside the crate, which seals [`Scalar`].
pub trait Arithmetic: Copy + Default + crate::lu::numeric::supernodal::Number {
    /// The gap between 1 and the next number.
    const EPSILON: f64;
    /// The least normal number, a power of two.
    const TINY: f64;

    /// The greater magnitude of the two parts: within √2 of the modulus, and far cheaper.
    fn size(self) -> f64;
    /// Whether the size is at most `limit`, and no part is NaN.
    fn is_within(self, limit: f64) -> bool;
    fn times(self, factor: f64) -> Self;
    /// 1 / self, without squaring a number that may be near the end of the range.
    fn inverse(self) -> Self;
    /// The modulus, widened.
    fn length(self) -> f64;
}

macro_rules! scalars {
    ($($real:ty)*) => {$(
        impl Scalar for $real {}
        impl Arithmetic for $real {
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const TINY: f64 = <$real>::MIN_POSITIVE as f64;

            #[inline]
            fn size(self) -> f64 {
                self.abs().into()
            }
            #[inline]
            fn is_within(self, limit: f64) -> bool {
                self.size() <= limit
            }
            #[inline]
            fn times(self, factor: f64) -> Self {
                (f64::from(self) * factor) as $real
            }
            #[inline]
            fn inverse(self) -> Self {
                1.0 / self
            }
            #[inline]
            fn length(self) -> f64 {
                self.size()
            }
        }

        impl Scalar for Complex<$real> {}
        impl Arithmetic for Complex<$real> {
            const EPSILON: f64 = <$real as Arithmetic>::EPSILON;
            const TINY: f64 = <$real>::TINY;

            #[inline]
            fn size(self) -> f64 {
                larger(self.re.size(), self.im.size())
            }
            #[inline]
            fn is_within(self, limit: f64) -> bool {
                self.re.is_within(limit) & self.im.is_within(limit)
            }
            #[inline]
            fn times(self, factor: f64) -> Self {
                Self::new(self.re.times(factor), self.im.times(factor))
            }
            #[inline]
            fn inverse(self) -> Self {
                let factor = 1.0 / self.size();
                self.times(factor).inv().times(factor)
            }
            #[inline]
            fn length(self) -> f64 {
                self.re.size().hypot(self.im.size())
            }
        }
    )*};
}
scalars!(f32 f64);

/// One instruction, where `f64::max` takes three to pass over a NaN.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub(super) fn largest<T: Scalar>(values: &[T]) -> f64 {
    // The bits of a size order as the size does, and integers need not be compared in sequence.
    f64::from_bits(values.iter().map(|value| value.size().to_bits()).max().unwrap_or(0))
}

pub(super) fn all_finite<T: Scalar>(values: &[T]) -> bool {
    values.iter().fold(true, |finite, value| finite & value.is_finite())
}

/// The power of two that brings a row's largest entry into [1, 2). Scaling by it rounds nothing.
#[inline]
pub(super) fn scale_for<T: Scalar>(largest: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    1.0 / f64::from_bits(largest.to_bits() & EXPONENT).clamp(T::TINY, 1.0 / T::TINY)
}
