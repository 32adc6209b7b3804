//! The numbers that costs, demands, penalties and limits can be.

use std::cmp::Ordering;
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
    fn is_whole(&self) -> bool;
    /// The value of a number that is not negative, if it fits. A float stands for its shortest digits.
    fn fraction(&self) -> Option<Ratio<i128>>;
    /// The fraction, or the next number below it; for a float, the nearest. `None` if it is out of range.
    fn at_most_fraction(fraction: Ratio<i128>) -> Option<Self>;

    fn approximate(&self) -> f64 {
        self.fraction().map_or(f64::NAN, to_float)
    }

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

            fn is_whole(&self) -> bool {
                true
            }
            fn fraction(&self) -> Option<Ratio<i128>> {
                i128::try_from(*self).ok().map(Ratio::from)
            }
            fn at_most_fraction(fraction: Ratio<i128>) -> Option<Self> {
                fraction.to_integer().try_into().ok()
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<I: Clone + Debug + num_integer::Integer + CheckedAdd + CheckedSub + CheckedMul> Weight for Ratio<I> {}
impl<I: Clone + Debug + num_integer::Integer + CheckedAdd + CheckedSub + CheckedMul> Checked for Ratio<I> {
    exact_operations!();

    fn is_whole(&self) -> bool {
        self.is_integer()
    }

    // `I` promises no conversions, so these two go bit by bit.
    fn fraction(&self) -> Option<Ratio<i128>> {
        let narrow = |integer: &I| {
            let halves =
                std::iter::successors(Some(integer.clone()), |rest| Some(rest.div_floor(&(I::one() + I::one()))));
            let mut bits = halves.take_while(|rest| !rest.is_zero()).zip(0..);
            bits.try_fold(0i128, |sum, (rest, bit)| {
                (bit < i128::BITS - 1).then(|| sum | i128::from(rest.is_odd()) << bit)
            })
        };
        Some(Ratio::new(narrow(self.numer())?, narrow(self.denom())?))
    }
    fn at_most_fraction(fraction: Ratio<i128>) -> Option<Self> {
        let widen = |integer: i128| {
            let mut bits = (0..i128::BITS - integer.leading_zeros())
                .rev()
                .map(|bit| if integer >> bit & 1 == 1 { I::one() } else { I::zero() });
            bits.try_fold(I::zero(), |sum, bit| sum.checked_add(&sum)?.checked_add(&bit))
        };
        Some(Ratio::new(widen(*fraction.numer())?, widen(*fraction.denom())?))
    }
}

fn to_float(fraction: Ratio<i128>) -> f64 {
    *fraction.numer() as f64 / *fraction.denom() as f64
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
            fn is_whole(&self) -> bool {
                self.fract() == 0.0
            }
            fn fraction(&self) -> Option<Ratio<i128>> {
                zmij::Buffer::new().format(*self).parse::<super::Decimal>().ok()?.fraction()
            }
            fn at_most_fraction(fraction: Ratio<i128>) -> Option<Self> {
                Some(to_float(fraction) as $type)
            }
            fn approximate(&self) -> f64 {
                (*self).into()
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

/// What `amounts` leave of a demand, if anything. It counts down, so it cannot overflow.
#[inline]
pub(super) fn shortfall<'a, T: Weight + 'a>(
    demand: &T,
    amounts: impl Iterator<Item = &'a T>,
) -> Result<Option<T>, Error> {
    let mut lack = demand.clone();
    for amount in amounts.filter(|amount| amount.is_something()) {
        if *amount >= lack {
            return Ok(None);
        }
        lack = lack.minus(amount)?;
    }
    Ok(Some(lack).filter(T::is_something))
}

/// The order of numbers that are not NaN.
pub(super) fn compare<T: Weight>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

pub(super) fn dot<'a, T: Weight + 'a>(mut pairs: impl Iterator<Item = (&'a T, &'a T)>) -> Result<T, Error> {
    pairs.try_fold(T::nothing(), |sum, (a, b)| sum.plus(&a.times(b)?))
}
