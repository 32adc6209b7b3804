//! The factors as sprs matrices.

use sprs::CsMat;

use super::Scalar;
use crate::graph::{Compressed, Permutation};
use crate::lu::numeric::factors::Factors;

/// A copy of the factors: **P R A Q = L U + F**.
///
/// Row `k` of P R A Q is row `row_order()[k]` of A times its entry of `row_scales()`, and column `k`
/// is column `col_order()[k]`. The matrices are CSC.
#[derive(Clone, Debug, PartialEq)]
pub struct LuParts<T> {
    lower: CsMat<T>,
    upper: CsMat<T>,
    off_blocks: CsMat<T>,
    row_order: Permutation,
    col_order: Permutation,
    row_scales: Vec<f64>,
}

impl<T: Scalar> LuParts<T> {
    pub(super) fn new(factors: &Factors<T>) -> Self {
        let (n, leading) = (factors.len(), factors.leading());
        let [mut lower, mut upper, mut off_blocks] = [(); 3].map(|()| Compressed::with_capacity(n, 0));
        for steps in std::iter::once(&leading).chain(factors.blocks.iter().map(|block| &block.steps)) {
            let is_outside = |entry: &(u32, T)| (leading.end..steps.start).contains(&entry.0);
            for k in steps.clone() {
                lower.push_line(factors.lower.line(k).chain([(k, T::one())]));
                upper.push_line(
                    factors.upper.line(k).filter(|entry| !is_outside(entry)).chain([(k, factors.pivots[k as usize])]),
                );
                off_blocks.push_line(factors.upper.line(k).filter(is_outside));
            }
        }
        lower.sort_and_merge(|value, _| value);
        let [lower, upper, off_blocks] = [lower, upper, off_blocks].map(|cols| cols.into_csr(n).transpose_into());
        let [row_order, col_order] =
            [&factors.rows, &factors.cols].map(|order| Permutation::trusted(order.iter().copied()));
        Self { lower, upper, off_blocks, row_order, col_order, row_scales: factors.scales.clone() }
    }
}

impl<T> LuParts<T> {
    /// L, with its diagonal of ones.
    pub fn lower(&self) -> &CsMat<T> {
        &self.lower
    }

    /// U, with the pivots on its diagonal.
    pub fn upper(&self) -> &CsMat<T> {
        &self.upper
    }

    /// F: the entries above the diagonal blocks, which are not factored. It is empty where the part
    /// that needs fill is irreducible.
    pub fn off_blocks(&self) -> &CsMat<T> {
        &self.off_blocks
    }

    /// P.
    pub fn row_order(&self) -> &Permutation {
        &self.row_order
    }

    /// Q.
    pub fn col_order(&self) -> &Permutation {
        &self.col_order
    }

    /// The diagonal of R, by the rows of A. Each is a power of two.
    pub fn row_scales(&self) -> &[f64] {
        &self.row_scales
    }
}
