//! Neighbouring entries of a line in one register, so that one kernel serves numbers and lanes.

use num_complex::Complex;

use super::lanes::{Batched, LANES, Lane, Lanes};
use super::simd::Arithmetic;
use super::value::{Size, Value};

/// [`LEN`](Self::LEN) consecutive values of a dense column. A value by itself is the case of one.
pub trait Rows<V: Value>: Value {
    const LEN: usize;

    /// Loads the first `LEN` values.
    fn read(values: &[V]) -> Self;
    fn write(self, values: &mut [V]);
    /// self × factor.
    fn multiple(self, factor: V) -> Self;
    /// self − other × factor.
    fn less_multiple(self, other: Self, factor: V, arithmetic: Arithmetic) -> Self;
    /// The maximum over the `LEN` sizes.
    fn largest(sizes: Self::Size) -> V::Size;
}

impl<V: Value> Rows<V> for V {
    const LEN: usize = 1;

    #[inline(always)]
    fn read(values: &[V]) -> Self {
        values[0]
    }
    #[inline(always)]
    fn write(self, values: &mut [V]) {
        values[0] = self;
    }
    #[inline(always)]
    fn multiple(self, factor: V) -> Self {
        self * factor
    }
    #[inline(always)]
    fn less_multiple(self, other: Self, factor: V, arithmetic: Arithmetic) -> Self {
        arithmetic.less_product(self, other, factor)
    }
    #[inline(always)]
    fn largest(size: V::Size) -> V::Size {
        size
    }
}

impl<R: Lane> Rows<R> for Lanes<R> {
    const LEN: usize = LANES;

    #[inline(always)]
    fn read(values: &[R]) -> Self {
        let values = &values[..LANES];
        Self::gather(|lane| values[lane])
    }
    #[inline(always)]
    fn write(self, values: &mut [R]) {
        values[..LANES].copy_from_slice(&[self.lane(0), self.lane(1), self.lane(2), self.lane(3)]);
    }
    #[inline(always)]
    fn multiple(self, factor: R) -> Self {
        self * factor.into()
    }
    #[inline(always)]
    fn less_multiple(self, other: Self, factor: R, arithmetic: Arithmetic) -> Self {
        arithmetic.less_product(self, other, factor.into())
    }
    #[inline(always)]
    fn largest(sizes: Lanes<f64>) -> f64 {
        sizes.lane(0).larger(sizes.lane(2)).larger(sizes.lane(1).larger(sizes.lane(3)))
    }
}

/// Two numbers, with their parts as they stand in memory.
impl<R: Lane> Rows<Complex<R>> for Lanes<R>
where
    Complex<R>: Value<Size = f64>,
{
    const LEN: usize = LANES / 2;

    #[inline(always)]
    fn read(values: &[Complex<R>]) -> Self {
        <Self as Rows<R>>::read(bytemuck::must_cast_slice(&values[..LANES / 2]))
    }
    #[inline(always)]
    fn write(self, values: &mut [Complex<R>]) {
        <Self as Rows<R>>::write(self, bytemuck::must_cast_slice_mut(&mut values[..LANES / 2]));
    }
    #[inline(always)]
    fn multiple(self, factor: Complex<R>) -> Self {
        self * factor.re.into() + times_i(self) * factor.im.into()
    }
    #[inline(always)]
    fn less_multiple(self, other: Self, factor: Complex<R>, arithmetic: Arithmetic) -> Self {
        let partly = arithmetic.less_product(self, other, factor.re.into());
        arithmetic.less_product(partly, times_i(other), factor.im.into())
    }
    #[inline(always)]
    fn largest(sizes: Lanes<f64>) -> f64 {
        <Self as Rows<R>>::largest(sizes)
    }
}

/// Both numbers times i.
#[inline(always)]
fn times_i<R: Lane>(parts: Lanes<R>) -> Lanes<R> {
    Lanes::gather(|lane| parts.lane(lane ^ 1)) * Lanes::gather(|lane| R::of_real([-1.0, 1.0][lane % 2]))
}
