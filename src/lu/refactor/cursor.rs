//! Where a thread stands in a refactorization, and what it has measured so far.

use super::branch::Branch;
use crate::lu::factors::layout::Layout;
use crate::lu::factors::panel::Panel;
use crate::lu::factors::stability::Stability;
use crate::lu::matrix::value::Value;

pub(super) struct Pass<'a, V: Value> {
    /// With its place in the branch's values.
    pub next: Panel,
    pub branch: Branch<'a, V>,
    pub layout: &'a Layout,
    pub z: &'a mut [V],
    pub w: &'a mut [V],
    pub seeds: &'a [[f32; 2]],
    pub is_symmetric: bool,
    pub stability: Stability<V::Size>,
}

/// Takes a value of the probe, and leaves the next run its seed.
#[inline(always)]
pub fn restart<V: Value>(value: &mut V, seed: f32) -> V {
    std::mem::replace(value, V::of_real(seed.into()))
}
