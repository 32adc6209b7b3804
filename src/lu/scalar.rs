//! The numbers that can be factored.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use nalgebra::ComplexField;
use num_complex::Complex;

use super::value::{ComplexLanes, Lanes, Value, Wide};

/// `f32`, `f64`, or a `Complex` of either. The trait is sealed.
pub trait Scalar: ComplexField + Arithmetic {}

/// Cannot be named outside the crate, which seals [`Scalar`].
pub trait Arithmetic: Value<Size = f64> + RefUnwindSafe + Accelerated {
    /// The gap between 1 and the next number.
    const EPSILON: f64;
    /// The least normal number, a power of two.
    const TINY: f64;

    /// This type in vector lanes.
    type Wide: Wide<Self> + Debug + RefUnwindSafe + UnwindSafe + Unpin;

    fn widened(self) -> Complex<f64>;
    /// The modulus, widened.
    fn length(self) -> f64;
}

/// What faer's dense kernels need of a number.
#[cfg(feature = "faer")]
pub trait Accelerated: faer::traits::ComplexField {}
#[cfg(feature = "faer")]
impl<T: faer::traits::ComplexField> Accelerated for T {}

#[cfg(not(feature = "faer"))]
pub trait Accelerated {}
#[cfg(not(feature = "faer"))]
impl<T> Accelerated for T {}

macro_rules! scalars {
    ($($real:ty)*) => {$(
        impl Scalar for $real {}
        impl Arithmetic for $real {
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const TINY: f64 = <$real>::MIN_POSITIVE as f64;

            type Wide = Lanes<$real>;

            #[inline]
            fn widened(self) -> Complex<f64> {
                Complex::new(self.into(), 0.0)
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

            type Wide = ComplexLanes<$real>;

            #[inline]
            fn widened(self) -> Complex<f64> {
                Complex::new(self.re.into(), self.im.into())
            }
            #[inline]
            fn length(self) -> f64 {
                // `hypot` is slow, and needed only where the squares leave the range.
                let squared = self.widened().norm_sqr();
                if squared.is_normal() { squared.sqrt() } else { self.widened().norm() }
            }
        }
    )*};
}
scalars!(f32 f64);

#[inline(always)]
pub(super) fn all_finite<T: Scalar>(values: &[T]) -> bool {
    values.iter().fold(true, |finite, &value| finite & is_finite(value))
}

/// Without a branch, so that a loop of these becomes vector code.
#[inline(always)]
pub(super) fn is_finite<T: Scalar>(value: T) -> bool {
    let Complex { re, im } = value.widened();
    (re.abs() < f64::INFINITY) & (im.abs() < f64::INFINITY)
}

/// The number of modulus 1 that turns `value` real and positive.
pub(super) fn aligner<T: Scalar>(value: T) -> T {
    if value.size() < T::TINY { T::one() } else { value.conjugate().times(value.length().recip()) }
}

/// A fixed number of size ½ to 1½ for each `k`. Its sign and size share no structure with any matrix.
#[inline]
pub(super) fn arbitrary(k: usize) -> f64 {
    let mixed = (k as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let uniform = f64::from((mixed >> 32) as i32) / 2f64.powi(31);
    uniform + 0.5f64.copysign(uniform)
}
