//! What the kernels compute with: one number, or a lane for each of several scenarios.
//!
//! No kernel fuses a multiplication with an addition, so a lane rounds as the lone number would.

use std::fmt::Debug;
use std::ops::{Add, Mul, Sub};

use bytemuck::{Pod, Zeroable, must_cast};
use num_complex::Complex;

/// The scenarios, or right-hand sides, that share one pass. Four `f64` fill an AVX2 register; more
/// would save index arithmetic, and push the factors out of the cache sooner.
pub(super) const LANES: usize = 4;

pub trait Value: Copy + Default + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    type Size: Size;

    fn of_real(value: f64) -> Self;
    /// The greater magnitude of the two parts: within √2 of the modulus, and far cheaper.
    fn size(self) -> Self::Size;
    fn times(self, factor: f64) -> Self;
    /// 1 / self, without squaring a number that may be near the end of the range.
    fn inverse(self) -> Self;

    /// Multiplies by 2^`exponent`, which need not be a finite float. Exact unless the result is subnormal.
    #[inline(always)]
    fn shifted(self, exponent: i32) -> Self {
        if exponent.abs() <= MOST_EXPONENT { self.times(power_of_two(exponent)) } else { shifted_far(self, exponent) }
    }
}

/// Powers of two up to this one, and their inverses, are normal floats.
pub(super) const MOST_EXPONENT: i32 = 1022;

#[inline(always)]
pub(super) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

#[cold]
fn shifted_far<V: Value>(mut value: V, mut exponent: i32) -> V {
    while exponent != 0 {
        let part = exponent.clamp(-MOST_EXPONENT, MOST_EXPONENT);
        (value, exponent) = (value.times(power_of_two(part)), exponent - part);
    }
    value
}

/// ⌊log₂ size⌋ of a size that is finite. Zero gives −1023.
#[inline(always)]
pub(super) fn exponent(size: f64) -> i32 {
    // Stored zeros are common and irregular, so they take the same branch as normal numbers.
    let bits = size.to_bits();
    if (1..1 << 52).contains(&bits) { bits.ilog2() as i32 - 1074 } else { (bits >> 52) as i32 - 1023 }
}

/// A magnitude, or one for each lane.
pub trait Size: Value {
    /// One instruction, where `f64::max` takes three. A NaN in `self` gives `other`.
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;
    /// Whether it does in any lane.
    fn exceeds(self, limit: f64) -> bool;
}

impl Size for f64 {
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
    #[inline(always)]
    fn exceeds(self, limit: f64) -> bool {
        self > limit
    }
}

impl Size for Lanes<f64> {
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.zip(other, f64::larger)
    }
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        self.zip(other, f64::smaller)
    }
    #[inline(always)]
    fn exceeds(self, limit: f64) -> bool {
        self.array().iter().any(|&lane| lane > limit)
    }
}

/// [`LANES`] numbers of type `T`.
pub trait Wide<T>: Value<Size = Lanes<f64>> + From<T> {
    fn of_lanes(lanes: [T; LANES]) -> Self;
    fn lane(&self, lane: usize) -> T;

    #[inline(always)]
    fn gather(lane: impl Fn(usize) -> T) -> Self {
        Self::of_lanes([lane(0), lane(1), lane(2), lane(3)])
    }
}

/// The compiler turns each operation on it into one vector instruction.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<R: Real>(R::Register);

pub trait Real: Pod {
    /// [`LANES`] of these as the processor's own type, where Rust has one. From a plain array the compiler
    /// vectorizes across a loop instead, and spends its time on shuffles.
    type Register: Pod + Debug + Send + Sync;
}

impl Real for f32 {
    #[cfg(target_arch = "x86_64")]
    type Register = std::arch::x86_64::__m128;
    #[cfg(not(target_arch = "x86_64"))]
    type Register = [f32; LANES];
}

impl Real for f64 {
    #[cfg(target_arch = "x86_64")]
    type Register = std::arch::x86_64::__m256d;
    #[cfg(not(target_arch = "x86_64"))]
    type Register = [f64; LANES];
}

impl<R: Real> Default for Lanes<R> {
    #[inline(always)]
    fn default() -> Self {
        Self(Zeroable::zeroed())
    }
}

impl<R: Real> Lanes<R> {
    #[inline(always)]
    fn new(lanes: [R; LANES]) -> Self {
        Self(must_cast(lanes))
    }

    #[inline(always)]
    fn array(self) -> [R; LANES] {
        must_cast(self.0)
    }

    #[inline(always)]
    fn map<S: Real>(self, apply: impl Fn(R) -> S) -> Lanes<S> {
        let [a, b, c, d] = self.array();
        Lanes::new([apply(a), apply(b), apply(c), apply(d)])
    }

    #[inline(always)]
    fn zip(self, other: Self, apply: impl Fn(R, R) -> R) -> Self {
        let ([a, b, c, d], [p, q, r, s]) = (self.array(), other.array());
        Self::new([apply(a, p), apply(b, q), apply(c, r), apply(d, s)])
    }
}

/// The real parts apart from the imaginary ones, so that a product shuffles nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct ComplexLanes<R: Real> {
    re: Lanes<R>,
    im: Lanes<R>,
}

macro_rules! operator {
    ($type:ty: $trait:ident $method:ident |$a:ident, $b:ident| $result:expr) => {
        impl $trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }
    };
}

macro_rules! values {
    ($($real:ty)*) => {$(
        impl Value for $real {
            type Size = f64;

            #[inline(always)]
            fn of_real(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn size(self) -> f64 {
                self.abs().into()
            }
            #[inline(always)]
            fn times(self, factor: f64) -> Self {
                (f64::from(self) * factor) as $real
            }
            #[inline(always)]
            fn inverse(self) -> Self {
                1.0 / self
            }
        }

        impl Value for Complex<$real> {
            type Size = f64;

            #[inline(always)]
            fn of_real(value: f64) -> Self {
                Self::new(value as $real, 0.0)
            }
            #[inline(always)]
            fn size(self) -> f64 {
                self.re.size().larger(self.im.size())
            }
            #[inline(always)]
            fn times(self, factor: f64) -> Self {
                Self::new(self.re.times(factor), self.im.times(factor))
            }
            #[inline(always)]
            fn inverse(self) -> Self {
                let shrink = 1.0 / self.size() as $real;
                let (re, im) = (self.re * shrink, self.im * shrink);
                let factor = shrink / (re * re + im * im);
                Self::new(re * factor, -im * factor)
            }
        }

        operator!(Lanes<$real>: Add add |a, b| a.zip(b, Add::add));
        operator!(Lanes<$real>: Sub sub |a, b| a.zip(b, Sub::sub));
        operator!(Lanes<$real>: Mul mul |a, b| a.zip(b, Mul::mul));

        impl Value for Lanes<$real> {
            type Size = Lanes<f64>;

            #[inline(always)]
            fn of_real(value: f64) -> Self {
                Self::from(value as $real)
            }
            #[inline(always)]
            fn size(self) -> Lanes<f64> {
                self.map(Value::size)
            }
            #[inline(always)]
            fn times(self, factor: f64) -> Self {
                self.map(|lane| lane.times(factor))
            }
            #[inline(always)]
            fn inverse(self) -> Self {
                self.map(Value::inverse)
            }
        }

        impl From<$real> for Lanes<$real> {
            #[inline(always)]
            fn from(value: $real) -> Self {
                Self::new([value; LANES])
            }
        }

        impl Wide<$real> for Lanes<$real> {
            #[inline(always)]
            fn of_lanes(lanes: [$real; LANES]) -> Self {
                Self::new(lanes)
            }
            #[inline(always)]
            fn lane(&self, lane: usize) -> $real {
                self.array()[lane]
            }
        }

        operator!(ComplexLanes<$real>: Add add |a, b| Self { re: a.re + b.re, im: a.im + b.im });
        operator!(ComplexLanes<$real>: Sub sub |a, b| Self { re: a.re - b.re, im: a.im - b.im });
        operator!(ComplexLanes<$real>: Mul mul |a, b| Self { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });

        impl Value for ComplexLanes<$real> {
            type Size = Lanes<f64>;

            #[inline(always)]
            fn of_real(value: f64) -> Self {
                Self { re: Lanes::of_real(value), im: Lanes::default() }
            }
            #[inline(always)]
            fn size(self) -> Lanes<f64> {
                self.re.size().larger(self.im.size())
            }
            #[inline(always)]
            fn times(self, factor: f64) -> Self {
                Self { re: self.re.times(factor), im: self.im.times(factor) }
            }
            #[inline(always)]
            fn inverse(self) -> Self {
                let shrink = self.size().map(|size| 1.0 / size as $real);
                let (re, im) = (self.re * shrink, self.im * shrink);
                let factor = shrink.zip(re * re + im * im, |a, b| a / b);
                Self { re: re * factor, im: im.map(|lane| -lane) * factor }
            }
        }

        impl From<Complex<$real>> for ComplexLanes<$real> {
            #[inline(always)]
            fn from(value: Complex<$real>) -> Self {
                Self { re: value.re.into(), im: value.im.into() }
            }
        }

        impl Wide<Complex<$real>> for ComplexLanes<$real> {
            #[inline(always)]
            fn of_lanes([a, b, c, d]: [Complex<$real>; LANES]) -> Self {
                Self { re: Lanes::new([a.re, b.re, c.re, d.re]), im: Lanes::new([a.im, b.im, c.im, d.im]) }
            }
            #[inline(always)]
            fn lane(&self, lane: usize) -> Complex<$real> {
                Complex::new(self.re.lane(lane), self.im.lane(lane))
            }
        }
    )*};
}
values!(f32 f64);

/// Runs a job that is compiled for this processor's widest vectors. The closure, and all that it calls,
/// must be `#[inline(always)]`. The bound matters: pulp would reach an `Fn` closure through a shim,
/// which is not inlined.
#[inline(always)]
pub(super) fn vectorized<R>(job: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(job)
}

/// The largest size, or zero. NaNs are passed over.
#[inline(always)]
pub(super) fn largest<V: Value>(values: &[V]) -> V::Size {
    /// Independent maxima: each comparison waits for the one before it.
    const CHAINS: usize = 8;
    let fold = |most: V::Size, value: &V| value.size().larger(most);
    if values.len() < 2 * CHAINS {
        return values.iter().fold(V::Size::default(), fold);
    }

    let (chunks, rest) = values.as_chunks::<CHAINS>();
    let mut chains = [V::Size::default(); CHAINS];
    for chunk in chunks {
        for (most, value) in chains.iter_mut().zip(chunk) {
            *most = fold(*most, value);
        }
    }
    rest.iter().fold(chains.into_iter().fold(V::Size::default(), Size::larger), fold)
}
