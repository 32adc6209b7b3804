//! How the upper triangle of a front or a panel follows from the lower one.

use super::value::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Symmetry {
    #[default]
    General,
    /// A = Aᵀ, in an LU factorization. A 2 × 2 pivot becomes two steps with their rows exchanged.
    Symmetric,
    /// A = Aᴴ, real or complex, in an L D Lᴴ factorization. A 2 × 2 pivot becomes a block of D.
    Hermitian,
}

impl Symmetry {
    /// Whether only the lower triangle is computed.
    #[inline(always)]
    pub fn is_lower_only(self) -> bool {
        self != Self::General
    }

    /// A(j, i), given A(i, j).
    #[inline(always)]
    pub fn mirrored<V: Value>(self, value: V) -> V {
        if V::HAS_IMAGINARY_PART && self == Self::Hermitian { value.conjugated() } else { value }
    }

    /// The same for each of these values.
    #[inline(always)]
    pub fn mirror_all<V: Value>(self, values: &mut [V]) {
        if V::HAS_IMAGINARY_PART && self == Self::Hermitian {
            values.iter_mut().for_each(|value| *value = value.conjugated());
        }
    }

    /// An entry of the diagonal. That of a Hermitian matrix loses the imaginary part that rounding has given it, which
    /// would spoil the symmetry of its update.
    #[inline(always)]
    pub fn on_diagonal<V: Value>(self, value: V) -> V {
        if V::HAS_IMAGINARY_PART && self == Self::Hermitian { (value + value.conjugated()).times(0.5) } else { value }
    }
}
