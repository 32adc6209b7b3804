//! Supernodal forward and back substitution, the two *sweeps* that all triangular solves are made of. `F` is the
//! factors' type, and `X` the same or lanes of it.
//!
//! Steps are taken in *groups* of up to four, which read and write each later unknown once. The few shapes of panel
//! that networks are made of have unrolled loops: in those, loop overhead would cost more than the arithmetic.

use super::panel::{Run, trapezoid};
use crate::graph::side::Side;
use crate::lu::matrix::simd::{Arithmetic, with_arithmetic};
use crate::lu::matrix::value::Value;

/// Several vectors take turns with whole runs of at least so many bytes, which all but the first then find in the cache.
const SHARED_BYTES: usize = 1 << 17;

/// The part of L, or of Uᵀ, in some runs. A sweep consumes the slices, which takes one bounds check for each cut.
#[derive(Clone, Copy)]
pub struct Triangle<'a, F> {
    pub runs: &'a [Run],
    pub side: Side,
    /// The first step that is left.
    pub step: usize,
    pub values: &'a [F],
    pub indices: &'a [u32],
    pub inverses: &'a [F],
    /// Whether the diagonal is ones, as in L, and not the pivots.
    pub is_unit: bool,
}

impl<F: Value> Triangle<'_, F> {
    /// Solves from the first step on: each subtracts its line from the later unknowns. With `skips_no_update`,
    /// a step that changes no later pivot changes no later unknown. `x` has vectors of length `len`, end to end.
    #[inline]
    pub fn forward<X: Value + From<F>>(self, skips_no_update: bool, x: &mut [X], len: usize) {
        self.sweep_each::<X, true>(skips_no_update, x, len);
    }

    /// Solves from the last step back: each subtracts the product of its line and the later unknowns.
    #[inline]
    pub fn backward<X: Value + From<F>>(self, x: &mut [X], len: usize) {
        self.sweep_each::<X, false>(false, x, len);
    }

    #[inline]
    fn sweep_each<X: Value + From<F>, const IS_FORWARD: bool>(
        mut self,
        skips_no_update: bool,
        x: &mut [X],
        len: usize,
    ) {
        if !X::HAS_LANES || x.len() == len {
            debug_assert_eq!(x.len(), len, "only lanes come several at a time");
            self.sweep::<X, IS_FORWARD>(skips_no_update, x);
            return;
        }
        while !self.runs.is_empty() {
            let (mut rest, mut count, mut values) = (self.runs, 0, 0);
            while !rest.is_empty() && values * size_of::<F>() < SHARED_BYTES {
                let run = Sweep::<F, X, IS_FORWARD>::take(&mut rest, 1)[0];
                values += run.count() * run.shape().values(self.side);
                count += 1;
            }
            let part = Self { runs: Sweep::<F, X, IS_FORWARD>::take(&mut self.runs, count), ..self };
            for x in x.chunks_mut(len) {
                self = Self { runs: rest, ..part.sweep::<X, IS_FORWARD>(skips_no_update, x) };
            }
        }
    }

    /// Returns what is left after its runs.
    #[inline(never)]
    fn sweep<X: Value + From<F>, const IS_FORWARD: bool>(self, skips_no_update: bool, x: &mut [X]) -> Self {
        with_arithmetic::<X, _>(
            #[inline(always)]
            move |arithmetic| Sweep::<F, X, IS_FORWARD> { rest: self, x, arithmetic }.run(skips_no_update),
        )
    }
}

struct Sweep<'a, 'x, F, X, const IS_FORWARD: bool> {
    rest: Triangle<'a, F>,
    x: &'x mut [X],
    arithmetic: Arithmetic,
}

impl<'a, F: Value, X: Value + From<F>, const IS_FORWARD: bool> Sweep<'a, '_, F, X, IS_FORWARD> {
    #[inline(always)]
    fn run(mut self, skips_no_update: bool) -> Triangle<'a, F> {
        while !self.rest.runs.is_empty() {
            let run = Self::take(&mut self.rest.runs, 1)[0];
            let width = run.shape().width();
            let mut len = run.shape().len(self.rest.side);
            let count = run.count();
            if IS_FORWARD && skips_no_update && run.shape().has_no_update() {
                Self::take(&mut self.rest.values, count * len);
                Self::take(&mut self.rest.indices, count * std::mem::take(&mut len));
            }

            // Lanes do four times the arithmetic for the same loop overhead, and do not repay unrolling. Nor do
            // processors without AVX2.
            if !X::HAS_LANES && self.arithmetic == Arithmetic::Fused {
                let mut is_done = true;
                match (width, len) {
                    (1, 0) => self.fixed_width::<1>(0, count),
                    (1, 1) => self.fixed_width::<1>(1, count),
                    (1, 2) => self.fixed_width::<1>(2, count),
                    (1, 3) => self.fixed_width::<1>(3, count),
                    (1, 4) => self.fixed_width::<1>(4, count),
                    (2, 2) => self.fixed_width::<2>(2, count),
                    (2, 4) => self.fixed_width::<2>(4, count),
                    (3, 3) => self.fixed_width::<3>(3, count),
                    (3, _) => self.fixed_width::<3>(len, count),
                    _ => is_done = false,
                }
                if is_done {
                    continue;
                }
            }
            match width {
                1 => self.fixed_width::<1>(len, count),
                2 => self.fixed_width::<2>(len, count),
                _ => self.any_width(width, len, count),
            }
        }
        self.rest
    }

    /// Takes `count` panels of `WIDTH` steps and `len` indices.
    #[inline(always)]
    fn fixed_width<const WIDTH: usize>(&mut self, len: usize, count: usize) {
        for _ in 0..count {
            let later = Self::take(&mut self.rest.indices, len);
            self.group::<WIDTH>(0, later);
        }
    }

    /// The same for any width, in groups. The steps that do not fill a group of four are the last of their panel.
    #[inline(always)]
    fn any_width(&mut self, width: usize, len: usize, count: usize) {
        for _ in 0..count {
            let later = Self::take(&mut self.rest.indices, len);
            let mut done = 0;
            while done < width {
                let odd = if IS_FORWARD { width - done } else { (width - done) % 4 };
                let size = match odd {
                    1 => 1,
                    2 | 3 => 2,
                    _ => 4,
                };
                let within = if IS_FORWARD { width - done - size } else { done };
                match size {
                    1 => self.group::<1>(within, later),
                    2 => self.group::<2>(within, later),
                    _ => self.group::<4>(within, later),
                }
                done += size;
            }
        }
    }

    /// Takes `G` steps. `within` more steps of their panel come after them, and then the indices `later`.
    #[inline(always)]
    fn group<const G: usize>(&mut self, within: usize, later: &[u32]) {
        let Self { rest: Triangle { step, values, inverses, is_unit, .. }, x, arithmetic } = self;
        let first = if IS_FORWARD { std::mem::replace(step, *step + G) } else { *step + inverses.len() - G };
        let values = Self::take(values, trapezoid(G, G + within + later.len()));
        let inverses = Self::take(inverses, G);

        // Each line is its part within the group, its part within the panel, and the rest.
        let mut near = [values; G];
        let mut middle = [values; G];
        let mut far = [values; G];
        let mut rest = values;
        for k in 0..G {
            (near[k], rest) = rest.split_at(G - 1 - k);
            (middle[k], rest) = rest.split_at(within);
            (far[k], rest) = rest.split_at(later.len());
        }
        let (stored, next) = x[first..first + G + within].split_at_mut(G);
        let mut own = [X::default(); G];
        own.copy_from_slice(stored);

        if IS_FORWARD {
            for k in 0..G {
                own[k] = if *is_unit { own[k] } else { own[k] * inverses[k].into() };
                for i in k + 1..G {
                    own[i] = arithmetic.less_product(own[i], near[k][i - k - 1].into(), own[k]);
                }
                stored[k] = own[k];
            }
            for (i, value) in next.iter_mut().enumerate() {
                *value = less_row(*value, middle, i, own, *arithmetic);
            }
            for (i, &step) in later.iter().enumerate() {
                x[step as usize] = less_row(x[step as usize], far, i, own, *arithmetic);
            }
        } else {
            for (i, &value) in next.iter().enumerate() {
                subtract_row(&mut own, middle, i, value, *arithmetic);
            }
            for (i, &step) in later.iter().enumerate() {
                subtract_row(&mut own, far, i, x[step as usize], *arithmetic);
            }
            for k in (0..G).rev() {
                for i in k + 1..G {
                    own[k] = arithmetic.less_product(own[k], near[k][i - k - 1].into(), own[i]);
                }
                own[k] = if *is_unit { own[k] } else { own[k] * inverses[k].into() };
            }
            x[first..first + G].copy_from_slice(&own);
        }
    }

    /// Splits the next `len` off the end that the sweep has reached.
    #[inline(always)]
    fn take<I>(slice: &mut &'a [I], len: usize) -> &'a [I] {
        let (head, tail) = slice.split_at(if IS_FORWARD { len } else { slice.len().wrapping_sub(len) });
        *slice = if IS_FORWARD { tail } else { head };
        if IS_FORWARD { head } else { tail }
    }
}

/// value − Σ lines[k][i] × factors[k].
#[inline(always)]
fn less_row<F: Value, X: Value + From<F>, const G: usize>(
    mut value: X,
    lines: [&[F]; G],
    i: usize,
    factors: [X; G],
    arithmetic: Arithmetic,
) -> X {
    for k in 0..G {
        value = arithmetic.less_product(value, lines[k][i].into(), factors[k]);
    }
    value
}

/// values[k] −= lines[k][i] × factor.
#[inline(always)]
fn subtract_row<F: Value, X: Value + From<F>, const G: usize>(
    values: &mut [X; G],
    lines: [&[F]; G],
    i: usize,
    factor: X,
    arithmetic: Arithmetic,
) {
    for k in 0..G {
        values[k] = arithmetic.less_product(values[k], lines[k][i].into(), factor);
    }
}
