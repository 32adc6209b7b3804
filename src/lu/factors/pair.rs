//! The 2 × 2 blocks of D in an L D Lᴴ factorization.

use crate::lu::matrix::number::Number;

/// A block on two consecutive steps. The diagonal of its inverse stands among the inverses of the other pivots.
#[derive(Clone, Copy, Debug)]
pub struct PairPivot<V> {
    /// The first of the two.
    pub step: u32,
    /// The entry of its inverse below the diagonal.
    pub inverse_below: V,
}

/// A block, taken apart into what the factors keep of it.
pub struct InvertedPair<T> {
    pub pivot: PairPivot<T>,
    /// The diagonal of its inverse.
    pub diagonal: [T; 2],
    /// They give the block's share of the determinant and of the inertia.
    pub eigenvalues: [T; 2],
}

impl<T: Number> PairPivot<T> {
    /// For the Hermitian block with this real `diagonal`, and the entry `below` it. All is computed in units of its
    /// largest entry, so that no square overflows.
    #[inline]
    pub fn invert(step: usize, diagonal: [T; 2], below: T) -> InvertedPair<T> {
        let unit = below.length().max(diagonal[0].size()).max(diagonal[1].size());
        let [a, c] = diagonal.map(|value| value.widened().re / unit);
        let square = (below.length() / unit).powi(2);
        let determinant = a * c - square;
        let mean = (a + c) / 2.0;
        let larger = mean + (((a - c) / 2.0).powi(2) + square).sqrt().copysign(mean);
        let scale = (determinant * unit).recip();
        InvertedPair {
            pivot: Self { step: step as u32, inverse_below: below.times(unit.recip()).times(-scale) },
            diagonal: [c, a].map(|value| T::of_real(value * scale)),
            eigenvalues: [larger, determinant / larger].map(|value| T::of_real(value * unit)),
        }
    }
}
