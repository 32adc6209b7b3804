//! The numbers that costs, demands and penalties can be.

use std::fmt::Debug;

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul, CheckedSub, One, Zero};

use crate::Error;

/// A number for the greedy LP: a float, a primitive integer, a `num_rational::Ratio` or a
/// [`Decimal`](super::Decimal).
///
/// All but the floats are exact, and overflow is an error in all. The trait is sealed.
pub trait Weight: Checked {}

/// Cannot be named outside the crate, which seals [`Weight`].
pub trait Checked: Clone + PartialOrd + Debug {
    fn nothing() -> Self;
    fn unit() -> Self;
    fn plus(&self, other: &Self) -> Result<Self, Error>;
    fn minus(&self, other: &Self) -> Result<Self, Error>;
    fn times(&self, other: &Self) -> Result<Self, Error>;

    #[inline]
    fn is_something(&self) -> bool {
        *self > Self::nothing()
    }

    fn is_infinity(&self) -> bool {
        false
    }

    /// Whether `self <= other`, but for the rounding of so many operations on numbers of size `scale`.
    fn at_most(&self, other: &Self, _operations: usize, _scale: &Self) -> bool {
        self <= other
    }
}

/// The body of `Checked` for a type with num-traits' checked operations.
macro_rules! exact_operations {
    () => {
        fn nothing() -> Self {
            Zero::zero()
        }
        fn unit() -> Self {
            One::one()
        }
        #[inline]
        fn plus(&self, other: &Self) -> Result<Self, Error> {
            CheckedAdd::checked_add(self, other).ok_or(Error::Overflow)
        }
        #[inline]
        fn minus(&self, other: &Self) -> Result<Self, Error> {
            CheckedSub::checked_sub(self, other).ok_or(Error::Overflow)
        }
        #[inline]
        fn times(&self, other: &Self) -> Result<Self, Error> {
            CheckedMul::checked_mul(self, other).ok_or(Error::Overflow)
        }
    };
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Weight for $type {}
        impl Checked for $type {
            exact_operations!();
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<I: Clone + Debug + num_integer::Integer + CheckedAdd + CheckedSub + CheckedMul> Weight for Ratio<I> {}
impl<I: Clone + Debug + num_integer::Integer + CheckedAdd + CheckedSub + CheckedMul> Checked for Ratio<I> {
    exact_operations!();
}

macro_rules! floats {
    ($($type:ty)*) => {$(
        impl Weight for $type {}
        impl Checked for $type {
            fn nothing() -> Self {
                0.0
            }
            fn unit() -> Self {
                1.0
            }
            #[inline]
            fn plus(&self, other: &Self) -> Result<Self, Error> {
                Some(self + other).filter(|sum| sum.is_finite()).ok_or(Error::Overflow)
            }
            #[inline]
            fn minus(&self, other: &Self) -> Result<Self, Error> {
                Ok(self - other)
            }
            #[inline]
            fn times(&self, other: &Self) -> Result<Self, Error> {
                Some(self * other).filter(|product| product.is_finite()).ok_or(Error::Overflow)
            }
            fn is_infinity(&self) -> bool {
                self.is_infinite()
            }
            fn at_most(&self, other: &Self, operations: usize, scale: &Self) -> bool {
                *self <= other + (4 + operations) as $type * <$type>::EPSILON * scale
            }
        }
    )*};
}
floats!(f32 f64);

pub(super) fn sum<'a, T: Weight + 'a>(mut terms: impl Iterator<Item = &'a T>) -> Result<T, Error> {
    terms.try_fold(T::nothing(), |sum, term| sum.plus(term))
}

pub(super) fn dot<'a, T: Weight + 'a>(mut pairs: impl Iterator<Item = (&'a T, &'a T)>) -> Result<T, Error> {
    pairs.try_fold(T::nothing(), |sum, (a, b)| sum.plus(&a.times(b)?))
}
