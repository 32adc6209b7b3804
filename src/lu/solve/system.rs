//! The three systems that one factorization solves.

use crate::lu::matrix::number::Number;

/// Its name in errors.
pub const RHS: &str = "the right-hand side";

/// Which system to solve with the factors of A.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum System {
    /// A X = B.
    #[default]
    Plain,
    /// Aᵀ X = B, with no conjugation.
    Transposed,
    /// Aᴴ X = B.
    Adjoint,
}

impl System {
    pub(in crate::lu) fn transposes(self) -> bool {
        self != Self::Plain
    }

    /// The adjoint system is the transposed one with B and X conjugated.
    pub(in crate::lu) fn conjugate<T: Number>(self, values: &mut [T]) {
        if self == Self::Adjoint {
            values.iter_mut().for_each(|value| *value = value.conjugate());
        }
    }
}
