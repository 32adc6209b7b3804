//! Where a thread stands in a refactorization, and what it has measured so far.

use super::branch::Branch;
use super::plan::PairSlots;
use crate::lu::factors::layout::Layout;
use crate::lu::factors::panel::Panel;
use crate::lu::factors::stability::Stability;
use crate::lu::matrix::value::Value;

pub(super) struct Cursor<'a, V: Value> {
    /// The next panel. Its offsets count from the start of the branch's values.
    pub next: Panel,
    pub branch: Branch<'a, V>,
    pub layout: &'a Layout,
    /// The vectors of the [estimate of ‖A⁻¹‖](crate::lu::factors::stability), and their right-hand sides by step.
    pub z: &'a mut [V],
    pub w: &'a mut [V],
    pub probe_rhs: &'a [[f32; 2]],
    pub is_symmetric: bool,
    /// The 2 × 2 blocks of a Hermitian plan, from the next panel on.
    pub pairs: &'a [PairSlots],
    pub stability: Stability<V::Size>,
}

/// Returns an element of z or w, and resets it to its right-hand side for the next refactorization.
#[inline(always)]
pub fn take_and_reset<V: Value>(value: &mut V, rhs: f32) -> V {
    std::mem::replace(value, V::of_real(rhs.into()))
}
