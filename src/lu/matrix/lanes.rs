//! Several scenarios, or right-hand sides, as one [`Value`]: each has one *lane* of a SIMD register.
//!
//! The operations are forced inline: only within a function that is compiled for wide vectors do they
//! become one instruction each.

use std::fmt::Debug;
use std::ops::{Add, Mul, Sub};

use bytemuck::{Pod, Zeroable, must_cast};
use num_complex::Complex;

use super::simd::has_vectors;
use super::value::{Size, Value};

/// The scenarios that share one pass. Four `f64` fill an AVX2 register; more would save index
/// arithmetic, and push the factors out of the cache sooner.
pub const LANES: usize = 4;

/// How many right-hand sides share a sweep on this processor.
#[inline]
pub fn usable_lanes() -> usize {
    if has_vectors() { LANES } else { 1 }
}

/// [`LANES`] numbers of type `T`.
pub trait Batched<T>: Value<Size = Lanes<f64>> + From<T> {
    /// Lane `k` is `lane(k)`. An array of complex numbers as the argument would go through the stack, and stall the
    /// loads.
    fn gather(lane: impl Fn(usize) -> T) -> Self;
    fn lane(&self, lane: usize) -> T;
}

/// [`LANES`] real numbers in one register.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<R: Lane>(R::Register);

/// `f32` or `f64`, as an element of [`Lanes`].
pub trait Lane: Pod + Value<Size = f64> + std::ops::Div<Output = Self> + std::ops::Neg<Output = Self> {
    /// [`LANES`] of these as the processor's own type, where Rust has one. From a plain array the compiler
    /// vectorizes across a loop instead, and spends its time on shuffles.
    type Register: Pod + Debug + Send + Sync;
    /// A type that is aligned to the size of two registers.
    type PairAlignment: Copy + Debug + Send + Sync;
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct CacheLine;

impl Lane for f32 {
    #[cfg(target_arch = "x86_64")]
    type Register = std::arch::x86_64::__m128;
    #[cfg(not(target_arch = "x86_64"))]
    type Register = [f32; LANES];
    type PairAlignment = <f64 as Lane>::Register;
}

impl Lane for f64 {
    #[cfg(target_arch = "x86_64")]
    type Register = std::arch::x86_64::__m256d;
    #[cfg(not(target_arch = "x86_64"))]
    type Register = [f64; LANES];
    type PairAlignment = CacheLine;
}

impl<R: Lane> Lanes<R> {
    #[inline(always)]
    fn map<S: Lane>(self, apply: impl Fn(R) -> S) -> Lanes<S> {
        let [a, b, c, d]: [R; LANES] = must_cast(self.0);
        Lanes(must_cast([apply(a), apply(b), apply(c), apply(d)]))
    }

    #[inline(always)]
    fn zip(self, other: Self, apply: impl Fn(R, R) -> R) -> Self {
        let [[a, b, c, d], [p, q, r, s]]: [[R; LANES]; 2] = must_cast([self.0, other.0]);
        Self(must_cast([apply(a, p), apply(b, q), apply(c, r), apply(d, s)]))
    }
}

impl<R: Lane> Default for Lanes<R> {
    #[inline]
    fn default() -> Self {
        Self(Zeroable::zeroed())
    }
}

/// The real parts apart from the imaginary ones, so that a product shuffles nothing.
/// No value lies across two cache lines.
#[derive(Clone, Copy, Debug)]
pub struct ComplexLanes<R: Lane> {
    re: Lanes<R>,
    im: Lanes<R>,
    _alignment: [R::PairAlignment; 0],
}

impl<R: Lane> Default for ComplexLanes<R> {
    #[inline]
    fn default() -> Self {
        Self { re: Lanes::default(), im: Lanes::default(), _alignment: [] }
    }
}

macro_rules! operators {
    ($($type:ident: $trait:ident $method:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl<R: Lane> $trait for $type<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }
    )*};
}
operators! {
    Lanes: Add add |a, b| a.zip(b, Add::add);
    Lanes: Sub sub |a, b| a.zip(b, Sub::sub);
    Lanes: Mul mul |a, b| a.zip(b, Mul::mul);
    ComplexLanes: Add add |a, b| Self { re: a.re + b.re, im: a.im + b.im, _alignment: [] };
    ComplexLanes: Sub sub |a, b| Self { re: a.re - b.re, im: a.im - b.im, _alignment: [] };
    ComplexLanes: Mul mul |a, b| Self { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re, _alignment: [] };
}

impl<R: Lane> Value for Lanes<R> {
    type Size = Lanes<f64>;

    const HAS_LANES: bool = true;

    #[inline]
    fn of_real(value: f64) -> Self {
        Self::from(R::of_real(value))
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
    #[inline(always)]
    fn less_fused(self, a: Self, b: Self) -> Self {
        let [own, a, b]: [[R; LANES]; 3] = must_cast([self.0, a.0, b.0]);
        Self::gather(|lane| own[lane].less_fused(a[lane], b[lane]))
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
}

impl<R: Lane> From<R> for Lanes<R> {
    #[inline]
    fn from(value: R) -> Self {
        Self(must_cast([value; LANES]))
    }
}

impl<R: Lane> Batched<R> for Lanes<R> {
    #[inline(always)]
    fn gather(lane: impl Fn(usize) -> R) -> Self {
        Self(must_cast([lane(0), lane(1), lane(2), lane(3)]))
    }
    #[inline]
    fn lane(&self, lane: usize) -> R {
        must_cast::<_, [R; LANES]>(self.0)[lane]
    }
}

impl<R: Lane> Value for ComplexLanes<R> {
    type Size = Lanes<f64>;

    const HAS_LANES: bool = true;
    const HAS_IMAGINARY_PART: bool = true;

    #[inline(always)]
    fn conjugated(self) -> Self {
        Self { im: self.im.map(|lane| -lane), ..self }
    }
    #[inline]
    fn of_real(value: f64) -> Self {
        Self { re: Lanes::of_real(value), im: Lanes::default(), _alignment: [] }
    }
    #[inline(always)]
    fn size(self) -> Lanes<f64> {
        self.re.size().larger(self.im.size())
    }
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        Self { re: self.re.times(factor), im: self.im.times(factor), _alignment: [] }
    }
    #[inline(always)]
    fn inverse(self) -> Self {
        let shrink = self.size().map(|size| R::of_real(size).inverse());
        let (re, im) = (self.re * shrink, self.im * shrink);
        let factor = shrink.zip(re * re + im * im, |a, b| a / b);
        Self { re: re * factor, im: im.map(|lane| -lane) * factor, _alignment: [] }
    }
    #[inline(always)]
    fn less_fused(self, a: Self, b: Self) -> Self {
        let re = self.re.less_fused(a.re, b.re).less_fused(a.im.map(|lane| -lane), b.im);
        Self { re, im: self.im.less_fused(a.im, b.re).less_fused(a.re, b.im), _alignment: [] }
    }
}

impl<R: Lane> From<Complex<R>> for ComplexLanes<R> {
    #[inline]
    fn from(value: Complex<R>) -> Self {
        Self { re: value.re.into(), im: value.im.into(), _alignment: [] }
    }
}

impl<R: Lane> Batched<Complex<R>> for ComplexLanes<R> {
    #[inline(always)]
    fn gather(lane: impl Fn(usize) -> Complex<R>) -> Self {
        Self { re: Lanes::gather(|k| lane(k).re), im: Lanes::gather(|k| lane(k).im), _alignment: [] }
    }
    #[inline]
    fn lane(&self, lane: usize) -> Complex<R> {
        Complex::new(self.re.lane(lane), self.im.lane(lane))
    }
}
