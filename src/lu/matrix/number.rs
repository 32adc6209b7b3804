//! The four types that are factored, as the library sees them.

use std::panic::{RefUnwindSafe, UnwindSafe};

use bytemuck::Pod;
use nalgebra::ComplexField;
use num_complex::Complex;

use super::lanes::{ComplexLanes, Lanes, Wide};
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

    /// The type of its one or two parts.
    type Part: Real + RefUnwindSafe + UnwindSafe + Unpin;
    /// This type in vector lanes.
    type Wide: Wide<Self> + RefUnwindSafe + UnwindSafe + Unpin;
    /// As many neighbours as fill a vector.
    type Rows: Rows<Self>;

    fn widened(self) -> Complex<f64>;
    /// The modulus, widened.
    fn length(self) -> f64;
    /// Times i, if it is complex.
    fn turned_left(self) -> Self;
}

macro_rules! numbers {
    ($($real:ty)*) => {$(
        impl Number for $real {
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const TINY: f64 = <$real>::MIN_POSITIVE as f64;

            type Part = $real;
            type Rows = Lanes<$real>;
            type Wide = Lanes<$real>;

            #[inline]
            fn widened(self) -> Complex<f64> {
                Complex::new(self.into(), 0.0)
            }
            #[inline]
            fn length(self) -> f64 {
                self.size()
            }
            #[inline]
            fn turned_left(self) -> Self {
                self
            }
        }

        impl Number for Complex<$real> {
            const EPSILON: f64 = <$real as Number>::EPSILON;
            const TINY: f64 = <$real>::TINY;

            type Part = $real;
            type Rows = Lanes<$real>;
            type Wide = ComplexLanes<$real>;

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
            fn turned_left(self) -> Self {
                Self::new(-self.im, self.re)
            }
        }
    )*};
}
numbers!(f32 f64);

pub fn all_finite<T: Number>(values: &[T]) -> bool {
    parts_are_finite::<T::Part>(bytemuck::must_cast_slice(values))
}

/// For columns of `nrows`, end to end.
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

/// Copies the values in any case, and checks them in the same pass.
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

/// The number of modulus 1 that turns `value` real and positive.
pub fn aligner<T: Number>(value: T) -> T {
    if value.size() < T::TINY { T::one() } else { value.conjugate().times(value.length().recip()) }
}

/// A fixed number of size ½ to 1½ for each `k`. Its sign and size share no structure with any matrix.
#[inline]
pub fn arbitrary(k: usize) -> f64 {
    let uniform = f64::from((mixed(k) >> 32) as i32) / 2f64.powi(31);
    uniform + 0.5f64.copysign(uniform)
}

/// Two such numbers, of size ½ to 2, for the cost of one.
#[inline]
pub fn arbitrary_pair(k: usize) -> [f32; 2] {
    // All bits are arbitrary but the upper seven of each exponent.
    const EXPONENTS: [u32; 2] = [0x7f00_0000, 0x3f00_0000];
    let bits = mixed(k);
    [bits >> 32, bits >> 8].map_both(|bits| f32::from_bits(bits as u32 & !EXPONENTS[0] | EXPONENTS[1]))
}

#[inline]
fn mixed(k: usize) -> u64 {
    let mixed = (k as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}
