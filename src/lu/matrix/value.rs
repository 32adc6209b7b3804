//! What the kernels compute with: one number, or a lane for each of several scenarios.
//!
//! In each of these operations a lane rounds as the lone number would.

use std::fmt::Debug;
use std::ops::{Add, Mul, Sub};

use num_complex::Complex;

/// The arithmetic of the kernels.
pub trait Value:
    Copy + Debug + Default + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    type Size: Size;

    /// Whether it is several numbers, and so fills a vector register by itself.
    const HAS_LANES: bool = false;

    const HAS_IMAGINARY_PART: bool = false;

    fn of_real(value: f64) -> Self;
    /// max(|re|, |im|): within √2 of the modulus, and far cheaper. This is what *size* means throughout the LU.
    fn size(self) -> Self::Size;
    fn times(self, factor: f64) -> Self;
    /// 1 / self, without squaring a number that may be near the end of the range.
    fn inverse(self) -> Self;
    /// self − a b, by fused multiply-add. It is very slow unless it is compiled [for wide
    /// vectors](super::simd::only_vectorized).
    fn less_fused(self, a: Self, b: Self) -> Self;

    /// The complex conjugate.
    #[inline(always)]
    fn conjugated(self) -> Self {
        self
    }

    /// Multiplies by 2^`exponent`, which need not be a finite float. Exact unless the result is subnormal.
    #[inline]
    fn shifted(self, exponent: i32) -> Self {
        let is_near = (-MOST_EXPONENT..=MOST_EXPONENT).contains(&exponent);
        if is_near { self.times(power_of_two(exponent)) } else { shifted_far(self, exponent) }
    }
}

/// Powers of two up to this one, and their inverses, are normal floats.
pub const MOST_EXPONENT: i32 = 1022;

/// 2^`exponent`, for an exponent within ±[`MOST_EXPONENT`].
#[inline]
pub fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

#[cold]
#[inline(never)]
fn shifted_far<V: Value>(mut value: V, mut exponent: i32) -> V {
    while exponent != 0 {
        let part = exponent.clamp(-MOST_EXPONENT, MOST_EXPONENT);
        value = value.times(power_of_two(part));
        exponent -= part;
    }
    value
}

/// The first item of the largest size. A single item's size is not computed.
#[inline]
pub fn argmax<I: Copy>(mut items: impl Iterator<Item = I>, size: impl Fn(I) -> f64) -> Option<I> {
    let mut best = items.next()?;
    let mut best_size = None;
    for item in items {
        let item_size = size(item);
        if item_size > *best_size.get_or_insert_with(|| size(best)) {
            best = item;
            best_size = Some(item_size);
        }
    }
    Some(best)
}

/// ⌊log₂ size⌋ of a size that is finite. Zero gives −1023.
#[inline]
pub fn exponent(size: f64) -> i32 {
    // Stored zeros are common and irregular, so they take the same branch as normal numbers.
    let bits = size.to_bits();
    if (1..1 << 52).contains(&bits) { bits.ilog2() as i32 - 1074 } else { (bits >> 52) as i32 - 1023 }
}

/// A magnitude, or one for each lane.
pub trait Size: Value {
    /// The maximum in one instruction, where `f64::max` takes three. A NaN in `self` gives `other`.
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;
}

impl Size for f64 {
    #[inline]
    fn larger(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
    #[inline]
    fn smaller(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
}

macro_rules! values {
    ($($real:ty)*) => {$(
        impl Value for $real {
            type Size = f64;

            #[inline]
            fn of_real(value: f64) -> Self {
                value as $real
            }
            #[inline]
            fn size(self) -> f64 {
                self.abs().into()
            }
            #[inline]
            fn times(self, factor: f64) -> Self {
                (f64::from(self) * factor) as $real
            }
            #[inline]
            fn inverse(self) -> Self {
                1.0 / self
            }
            #[inline(always)]
            fn less_fused(self, a: Self, b: Self) -> Self {
                // Other processors may have to imitate the instruction.
                if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
                    (-a).mul_add(b, self)
                } else {
                    self - a * b
                }
            }
        }

        impl Value for Complex<$real> {
            type Size = f64;

            const HAS_IMAGINARY_PART: bool = true;

            #[inline(always)]
            fn conjugated(self) -> Self {
                self.conj()
            }
            #[inline]
            fn of_real(value: f64) -> Self {
                Self::new(value as $real, 0.0)
            }
            #[inline]
            fn size(self) -> f64 {
                self.re.size().larger(self.im.size())
            }
            #[inline]
            fn times(self, factor: f64) -> Self {
                Self::new(self.re.times(factor), self.im.times(factor))
            }
            #[inline]
            fn inverse(self) -> Self {
                let shrink = 1.0 / self.size() as $real;
                let (re, im) = (self.re * shrink, self.im * shrink);
                let factor = shrink / (re * re + im * im);
                Self::new(re * factor, -im * factor)
            }
            #[inline(always)]
            fn less_fused(self, a: Self, b: Self) -> Self {
                Self::new(
                    self.re.less_fused(a.re, b.re).less_fused(-a.im, b.im),
                    self.im.less_fused(a.im, b.re).less_fused(a.re, b.im),
                )
            }
        }
    )*};
}
values!(f32 f64);
