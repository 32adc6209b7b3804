//! Exact decimal numbers, in which 0.1 + 0.2 is 0.3.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_rational::Ratio;

use super::weight::{Checked, Weight};
use crate::Error;

/// Beyond any `f64`, and far from overflow when exponents are added.
const MOST_EXPONENT: i32 = 10_000;
/// A number that needs more zeros than this is shown with an exponent.
const MOST_ZEROS: usize = 38;

/// An exact decimal number of up to 38 digits, for lengths and weights.
///
/// It is parsed from text, or made from an integer or from the shortest digits of an `f64`. It
/// never rounds: a result that needs more digits is [`Error::Overflow`].
///
/// ```
/// use zerofill::Decimal;
///
/// assert_eq!("2.50".parse::<Decimal>()?, Decimal::try_from(2.5)?);
/// assert_eq!(Decimal::new(25, -1)?.to_string(), "2.5");
/// # Ok::<(), zerofill::Error>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    /// `digits` × 10^`exponent`.
    ///
    /// # Errors
    /// If the exponent is beyond ±10,000.
    pub fn new(digits: i128, exponent: i32) -> Result<Self, Error> {
        if (-MOST_EXPONENT..=MOST_EXPONENT).contains(&exponent) {
            Ok(Self { digits, exponent })
        } else {
            Err(Error::Overflow)
        }
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        fast_float2::parse(format!("{}e{}", self.digits, self.exponent)).unwrap_or(f64::NAN)
    }

    /// Whether it has no fraction.
    pub fn is_integer(self) -> bool {
        self.exponent >= 0 || self.trimmed().exponent >= 0
    }

    /// The exact difference, unless that needs more digits.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.minus(&other).ok()
    }

    fn trimmed(mut self) -> Self {
        while self.digits != 0 && self.digits % 10 == 0 {
            (self.digits, self.exponent) = (self.digits / 10, self.exponent + 1);
        }
        if self.digits == 0 { Self::default() } else { self }
    }

    /// An exponent at which all the numbers are whole.
    pub(super) fn common_exponent(numbers: impl Iterator<Item = Self>) -> i32 {
        numbers.filter(|number| number.digits != 0).map(|number| number.exponent).min().unwrap_or(0)
    }

    /// The digits at an exponent that is no greater than its own, unless it is zero.
    #[inline]
    pub(super) fn digits_at(self, exponent: i32) -> Option<i128> {
        if self.exponent == exponent || self.digits == 0 {
            return Some(self.digits);
        }
        self.digits.checked_mul(10i128.checked_pow(self.exponent.abs_diff(exponent))?)
    }

    #[inline]
    fn combine(self, other: Self, operation: impl Fn(i128, i128) -> Option<i128>) -> Result<Self, Error> {
        let exponent = if self.exponent == other.exponent {
            self.exponent
        } else {
            Self::common_exponent([self, other].into_iter())
        };
        let digits = || operation(self.digits_at(exponent)?, other.digits_at(exponent)?);
        digits().map(|digits| Self { digits, exponent }).ok_or(Error::Overflow)
    }
}

impl Weight for Decimal {}

impl Checked for Decimal {
    fn nothing() -> Self {
        Self::default()
    }

    fn unit() -> Self {
        1.into()
    }

    #[inline]
    fn plus(&self, other: &Self) -> Result<Self, Error> {
        self.combine(*other, i128::checked_add)
    }

    #[inline]
    fn minus(&self, other: &Self) -> Result<Self, Error> {
        self.combine(*other, i128::checked_sub)
    }

    fn times(&self, other: &Self) -> Result<Self, Error> {
        Self::new(self.digits.checked_mul(other.digits).ok_or(Error::Overflow)?, self.exponent + other.exponent)
    }

    fn is_whole(&self) -> bool {
        self.is_integer()
    }

    fn fraction(&self) -> Option<Ratio<i128>> {
        let exponent = self.exponent.min(0);
        Some(Ratio::new(self.digits_at(exponent)?, 10i128.checked_pow(exponent.unsigned_abs())?))
    }

    /// Fractions of decimals end, so this does not round.
    fn at_most_fraction(fraction: Ratio<i128>) -> Option<Self> {
        let (places, power) = (0..)
            .map_while(|places| Some((places, 10i128.checked_pow(places)?)))
            .find(|(_, power)| power % fraction.denom() == 0)?;
        Self::new(fraction.numer().checked_mul(power / fraction.denom())?, -(places as i32)).ok()
    }

    #[inline]
    fn is_something(&self) -> bool {
        self.digits > 0
    }
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let exponent = self.exponent.min(other.exponent);
        match (self.digits_at(exponent), other.digits_at(exponent)) {
            (Some(own), Some(other)) => own.cmp(&other),
            // The one that overflows has the greater magnitude.
            (None, _) => self.digits.cmp(&0),
            (_, None) => 0.cmp(&other.digits),
        }
    }
}

impl PartialOrd for Decimal {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl std::hash::Hash for Decimal {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let Self { digits, exponent } = self.trimmed();
        (digits, exponent).hash(state);
    }
}

macro_rules! from_integers {
    ($($type:ty)*) => {$(
        impl From<$type> for Decimal {
            fn from(integer: $type) -> Self {
                Self { digits: integer.into(), exponent: 0 }
            }
        }
    )*};
}
from_integers!(i32 i64 i128 u32 u64);

/// Takes the shortest digits that give this float, so `0.1` is one tenth.
impl TryFrom<f64> for Decimal {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self, Error> {
        zmij::Buffer::new().format(value).parse()
    }
}

/// Reads `12`, `-.5` and `1.25e-3`.
impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i16 = exponent.parse().map_err(|_| Error::NotDecimal)?;
        let unsigned = number.strip_prefix(['+', '-']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
        {
            return Err(Error::NotDecimal);
        }
        let fraction = fraction.trim_end_matches('0');
        let append = |digits: i128, byte: u8| digits.checked_mul(10)?.checked_add(i128::from(byte - b'0'));
        let digits = whole.bytes().chain(fraction.bytes()).try_fold(0, append).ok_or(Error::Overflow)?;
        let places = i16::try_from(fraction.len()).map_err(|_| Error::Overflow)?;
        Self::new(if number.starts_with('-') { -digits } else { digits }, i32::from(exponent) - i32::from(places))
    }
}

/// The shortest exact form, which is also a JSON number.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.exponent == 0 {
            return self.digits.fmt(f);
        }
        let Self { digits, exponent } = self.trimmed();
        let (magnitude, zeros) = (digits.unsigned_abs(), exponent.unsigned_abs() as usize);
        let text = if zeros > MOST_ZEROS {
            format!("{magnitude}e{exponent}")
        } else if exponent >= 0 {
            format!("{magnitude}{:0<zeros$}", "")
        } else {
            let padded = format!("{magnitude:0>width$}", width = zeros + 1);
            let (whole, fraction) = padded.split_at(padded.len() - zeros);
            format!("{whole}.{fraction}")
        };
        f.pad_integral(digits >= 0, "", &text)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
