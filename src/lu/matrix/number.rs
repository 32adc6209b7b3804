//! The four types that are factored, as the library sees them.

use std::panic::{RefUnwindSafe, UnwindSafe};

use bytemuck::Pod;
use nalgebra::ComplexField;
use num_complex::Complex;

use super::lanes::{Batched, ComplexLanes, Lanes};
use super::rows::Rows;
use super::simd::{Real, vectorized};
use super::value::Value;
use crate::Error;
use crate::graph::side::Both;

/// Cannot be named outside the crate, which seals [`Scalar`](crate::Scalar).
pub trait Number: ComplexField + Value<Size = f64> + Pod + RefUnwindSafe {
    /// The gap between 1 and the next number.
    const EPSILON: f64;
    /// The least normal number, a power of two.
    const TINY: f64;

    /// The real type: itself, or that of its real and imaginary parts.
    type Part: Real + RefUnwindSafe + UnwindSafe + Unpin;
    /// [`LANES`](super::lanes::LANES) independent numbers of this type, one in each SIMD lane.
    type Batched: Batched<Self> + RefUnwindSafe + UnwindSafe + Unpin;
    /// As many consecutive entries of one column as fill a SIMD register.
    type Rows: Rows<Self>;

    /// The same value in double precision, as a complex number.
    fn widened(self) -> Complex<f64>;
    /// The modulus, in double precision.
    fn length(self) -> f64;
    /// Times i if it is complex. A real number is returned as it is.
    fn times_i(self) -> Self;
}

macro_rules! numbers {
    ($($real:ty)*) => {$(
        impl Number for $real {
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const TINY: f64 = <$real>::MIN_POSITIVE as f64;

            type Part = $real;
            type Rows = Lanes<$real>;
            type Batched = Lanes<$real>;

            #[inline]
            fn widened(self) -> Complex<f64> {
                Complex::new(self.into(), 0.0)
            }
            #[inline]
            fn length(self) -> f64 {
                self.size()
            }
            #[inline]
            fn times_i(self) -> Self {
                self
            }
        }

        impl Number for Complex<$real> {
            const EPSILON: f64 = <$real as Number>::EPSILON;
            const TINY: f64 = <$real>::TINY;

            type Part = $real;
            type Rows = Lanes<$real>;
            type Batched = ComplexLanes<$real>;

            #[inline]
            fn widened(self) -> Complex<f64> {
                Complex::new(self.re.into(), self.im.into())
            }
            #[inline]
            fn length(self) -> f64 {
                // `hypot` is slow, and needed only where the squares leave the range.
                let squared = self.widened().norm_sqr();
                if squared.is_normal() | (self.size() == 0.0) { squared.sqrt() } else { self.widened().norm() }
            }
            #[inline]
            fn times_i(self) -> Self {
                Self::new(-self.im, self.re)
            }
        }
    )*};
}
numbers!(f32 f64);

pub fn all_finite<T: Number>(values: &[T]) -> bool {
    parts_are_finite::<T::Part>(bytemuck::must_cast_slice(values))
}

/// Names the first value that is not finite, in a column-major matrix of `nrows` rows.
pub fn check_finite<T: Number>(what: &'static str, values: &[T], nrows: usize) -> Result<(), Error> {
    if all_finite(values) {
        return Ok(());
    }
    let at = values.iter().take_while(|value| value.is_finite()).count();
    Err(Error::NotFinite { what, row: at % nrows, col: at / nrows })
}

/// It has no early exit, which would keep the loop from being vectorized.
#[inline(never)]
fn parts_are_finite<R: Real>(parts: &[R]) -> bool {
    vectorized::<R, _>(
        #[inline(always)]
        || parts.iter().fold(true, |finite, part| finite & (part.size() < f64::INFINITY)),
    )
}

/// Copies all the values, and returns whether they are finite, in one pass.
#[inline(never)]
pub fn copy_checking_finite<T: Number>(given: &[T], values: &mut [T]) -> bool {
    let given: &[T::Part] = bytemuck::must_cast_slice(given);
    let parts: &mut [T::Part] = bytemuck::must_cast_slice_mut(values);
    vectorized::<T, _>(
        #[inline(always)]
        || {
            parts.iter_mut().zip(given).fold(true, |finite, (part, &given)| {
                *part = given;
                finite & (given.size() < f64::INFINITY)
            })
        },
    )
}

/// conj(value) / |value|, which turns `value` real and positive. It is 1 for a value that underflows.
pub fn conjugate_sign<T: Number>(value: T) -> T {
    match value.size() < T::TINY {
        true => T::one(),
        false if T::HAS_IMAGINARY_PART => value.conjugate().times(value.length().recip()),
        false => T::of_real(value.widened().re.signum()),
    }
}

/// A pseudo-random number of size ½ to 1½ and either sign, which depends on `k` alone.
#[inline]
pub fn pseudo_random(k: usize) -> f64 {
    let uniform = f64::from((mixed(k) >> 32) as i32) / 2f64.powi(31);
    uniform + 0.5f64.copysign(uniform)
}

/// Two such numbers, of size ½ to 2, for the cost of one.
#[inline]
pub fn arbitrary_pair(k: usize) -> [f32; 2] {
    // The hash supplies every bit but the upper seven of the exponent.
    const FIXED_MASK: u32 = 0x7f00_0000;
    const FIXED_BITS: u32 = 0x3f00_0000;
    let bits = mixed(k);
    [bits >> 32, bits >> 8].map_both(|bits| f32::from_bits(bits as u32 & !FIXED_MASK | FIXED_BITS))
}

/// A multiplicative hash of `k`.
#[inline]
fn mixed(k: usize) -> u64 {
    let mixed = (k as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}
