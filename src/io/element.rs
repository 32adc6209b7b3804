//! The number types that files are read into and written from.

use num_complex::Complex;

use super::number::exact_integer;
use super::{Field, Symmetry};

/// A number type that a file can be read into or written from: `f32`, `f64`, `Complex` of either,
/// and the primitive integers.
///
/// A value that the type cannot hold is an error: a fraction as an integer, 300 as a `u8`, an
/// imaginary part as a real, 1e300 as an `f32`. The trait is sealed.
pub trait Element: Convert {}

/// Cannot be named outside the crate, which seals [`Element`].
pub trait Convert: Copy + Default + PartialEq + Send + Sync + std::fmt::Debug + 'static {
    const FIELD: Field;

    fn from_integer(value: i128) -> Option<Self>;
    fn from_real(value: f64) -> Option<Self>;
    fn from_complex(value: Complex<f64>) -> Option<Self> {
        Self::from_real(value.re).filter(|_| value.im == 0.0)
    }

    fn to_complex(self) -> Complex<f64>;
    fn to_integer(self) -> Option<i128> {
        None
    }

    /// `None` on overflow.
    fn plus(self, other: Self) -> Option<Self>;
    /// The value at the mirrored position; `None` on overflow.
    fn mirror(self, symmetry: Symmetry) -> Option<Self>;
    fn finite(self) -> bool;
    /// Appends the shortest digits that read back exactly.
    fn print(self, text: &mut Vec<u8>);

    fn printed(self) -> String {
        let mut text = Vec::new();
        self.print(&mut text);
        String::from_utf8_lossy(&text).into_owned()
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Element for $type {}
        impl Convert for $type {
            const FIELD: Field = Field::Integer;

            fn from_integer(value: i128) -> Option<Self> {
                value.try_into().ok()
            }
            fn from_real(value: f64) -> Option<Self> {
                Self::from_integer(exact_integer(value)?)
            }
            fn to_complex(self) -> Complex<f64> {
                (self as f64).into()
            }
            fn to_integer(self) -> Option<i128> {
                self.try_into().ok()
            }
            fn plus(self, other: Self) -> Option<Self> {
                self.checked_add(other)
            }
            fn mirror(self, symmetry: Symmetry) -> Option<Self> {
                if symmetry == Symmetry::SkewSymmetric { self.checked_neg() } else { Some(self) }
            }
            fn finite(self) -> bool {
                true
            }
            fn print(self, text: &mut Vec<u8>) {
                text.extend_from_slice(itoa::Buffer::new().format(self).as_bytes());
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! floats {
    ($($type:ty: $from_real:expr),*) => {$(
        impl Element for $type {}
        impl Convert for $type {
            const FIELD: Field = Field::Real;

            fn from_integer(value: i128) -> Option<Self> {
                Some(value as Self)
            }
            fn from_real(value: f64) -> Option<Self> {
                $from_real(value)
            }
            fn to_complex(self) -> Complex<f64> {
                f64::from(self).into()
            }
            fn plus(self, other: Self) -> Option<Self> {
                Some(self + other)
            }
            fn mirror(self, symmetry: Symmetry) -> Option<Self> {
                Some(if symmetry == Symmetry::SkewSymmetric { -self } else { self })
            }
            fn finite(self) -> bool {
                self.is_finite()
            }
            fn print(self, text: &mut Vec<u8>) {
                let mut buffer = zmij::Buffer::new();
                let digits = buffer.format(self);
                text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
            }
        }

        impl Element for Complex<$type> {}
        impl Convert for Complex<$type> {
            const FIELD: Field = Field::Complex;

            fn from_integer(value: i128) -> Option<Self> {
                <$type>::from_integer(value).map(Self::from)
            }
            fn from_real(value: f64) -> Option<Self> {
                <$type>::from_real(value).map(Self::from)
            }
            fn from_complex(value: Complex<f64>) -> Option<Self> {
                Some(Self::new(<$type>::from_real(value.re)?, <$type>::from_real(value.im)?))
            }
            fn to_complex(self) -> Complex<f64> {
                Complex::new(self.re.into(), self.im.into())
            }
            fn plus(self, other: Self) -> Option<Self> {
                Some(self + other)
            }
            fn mirror(self, symmetry: Symmetry) -> Option<Self> {
                Some(match symmetry {
                    Symmetry::SkewSymmetric => -self,
                    Symmetry::Hermitian => self.conj(),
                    Symmetry::General | Symmetry::Symmetric => self,
                })
            }
            fn finite(self) -> bool {
                self.is_finite()
            }
            fn print(self, text: &mut Vec<u8>) {
                self.re.print(text);
                text.push(b' ');
                self.im.print(text);
            }
        }
    )*};
}
floats!(f64: Some, f32: narrow);

/// Goes back through the digits, because rounding twice can miss the nearest `f32`.
fn narrow(value: f64) -> Option<f32> {
    let single: f32 = fast_float2::parse(zmij::Buffer::new().format(value)).ok()?;
    (single.is_finite() == value.is_finite() && (single == 0.0) == (value == 0.0)).then_some(single)
}
