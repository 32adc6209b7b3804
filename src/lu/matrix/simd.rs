//! The choice of instruction set, and the loops over plain arrays that gain from it.

use bytemuck::Pod;
use pulp::Simd;

use super::value::{Size, Value};

#[cfg(test)]
thread_local! {
    /// Makes this thread behave as on a processor without AVX2.
    pub static IS_SCALAR: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Whether there are wide vectors: on x86-64 with AVX2, and on any other processor. Lanes are used only then.
#[inline]
pub fn has_vectors() -> bool {
    #[cfg(test)]
    if IS_SCALAR.get() {
        return false;
    }
    #[cfg(target_arch = "x86_64")]
    return pulp::x86::V3::is_available();
    #[cfg(not(target_arch = "x86_64"))]
    true
}

/// Runs a job that is compiled for wide vectors alone, on a processor that [has them](has_vectors).
///
/// The closure, and every loop that it calls, must be `#[inline(always)]`. The bound matters: pulp
/// would reach an `Fn` closure through a shim, which is not inlined.
#[inline(always)]
pub fn only_vectorized<R>(job: impl FnOnce() -> R) -> R {
    #[cfg(test)]
    assert!(has_vectors(), "the caller has asked");
    #[cfg(target_arch = "x86_64")]
    return pulp::x86::V3::try_new().expect("the caller has asked").vectorize(job);
    #[cfg(not(target_arch = "x86_64"))]
    job()
}

/// The same for a job on values of type `V`. Unless they have lanes, it is compiled for other processors too.
#[inline(always)]
pub fn vectorized<V: Value, R>(job: impl FnOnce() -> R) -> R {
    if V::HAS_LANES || has_vectors() { only_vectorized(job) } else { job() }
}

/// Whether a kernel uses fused multiply-add. Once the kernel is inlined, this is a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Fused,
    Plain,
}

impl Arithmetic {
    /// value − a b.
    #[inline(always)]
    pub fn less_product<V: Value>(self, value: V, a: V, b: V) -> V {
        if self == Self::Fused { value.less_fused(a, b) } else { value - a * b }
    }
}

/// As [`vectorized`], for a job that subtracts products.
#[inline(always)]
pub fn with_arithmetic<V: Value, R>(job: impl FnOnce(Arithmetic) -> R) -> R {
    if V::HAS_LANES || has_vectors() {
        only_vectorized(
            #[inline(always)]
            move || job(Arithmetic::Fused),
        )
    } else {
        job(Arithmetic::Plain)
    }
}

/// `f32` or `f64`, in the vectors of any instruction set.
pub trait Real: Pod + Value<Size = f64> {
    type Vector<S: Simd>: Pod;

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    /// a × b + c, fused if the processor can.
    fn multiply_add<S: Simd>(simd: S, operands: [Self::Vector<S>; 3]) -> Self::Vector<S>;
    fn subtract<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
}

macro_rules! reals {
    ($($real:ty: $vector:ident $splat:ident $multiply_add:ident $subtract:ident;)*) => {$(
        impl Real for $real {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }
            #[inline(always)]
            fn multiply_add<S: Simd>(simd: S, [a, b, c]: [S::$vector; 3]) -> S::$vector {
                simd.$multiply_add(a, b, c)
            }
            #[inline(always)]
            fn subtract<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$subtract(a, b)
            }
        }
    )*};
}
reals! {
    f32: f32s splat_f32s mul_add_e_f32s sub_f32s;
    f64: f64s splat_f64s mul_add_e_f64s sub_f64s;
}

/// The largest size, or zero. NaNs are ignored.
#[inline(never)]
pub fn largest<V: Value>(values: &[V]) -> V::Size {
    /// Independent maxima: each comparison waits for the one before it.
    const CHAINS: usize = 8;
    vectorized::<V, _>(
        #[inline(always)]
        || {
            let (chunks, rest) = values.as_chunks::<CHAINS>();
            let mut chains = [V::Size::default(); CHAINS];
            for chunk in chunks {
                for k in 0..CHAINS {
                    chains[k] = chunk[k].size().larger(chains[k]);
                }
            }

            let mut most = V::Size::default();
            for k in 0..CHAINS / 2 {
                most = chains[k].larger(chains[k + CHAINS / 2]).larger(most);
            }
            for value in rest {
                most = value.size().larger(most);
            }
            most
        },
    )
}

/// The least size and the largest, in one pass. NaNs are ignored.
#[inline(never)]
pub fn extremes<V: Value>(values: &[V]) -> (V::Size, V::Size) {
    const CHAINS: usize = 8;
    vectorized::<V, _>(
        #[inline(always)]
        || {
            let (chunks, rest) = values.as_chunks::<CHAINS>();
            let mut least = [V::Size::of_real(f64::INFINITY); CHAINS];
            let mut most = [V::Size::default(); CHAINS];
            for chunk in chunks {
                for k in 0..CHAINS {
                    least[k] = chunk[k].size().smaller(least[k]);
                    most[k] = chunk[k].size().larger(most[k]);
                }
            }

            for k in 1..CHAINS {
                least[0] = least[k].smaller(least[0]);
                most[0] = most[k].larger(most[0]);
            }
            for value in rest {
                least[0] = value.size().smaller(least[0]);
                most[0] = value.size().larger(most[0]);
            }
            (least[0], most[0])
        },
    )
}

/// Starts to bring an item into the cache, and does not wait for it. The place may be out of bounds.
#[inline(always)]
pub fn prefetch<I>(items: &[I], at: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(items.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, at);
}
