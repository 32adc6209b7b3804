//! The factors as sprs matrices, and their determinant.

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use sprs::CsMat;

use super::accuracy::equations::Equations;
use super::accuracy::scaling::Scaling;
use super::numeric::factors::{Factors, Part};
use super::numeric::layout::Layout;
use super::scalar::{aligner, all_finite};
use super::value::power_of_two;
use super::{Lu, Scalar};
use crate::Error;
use crate::graph::{Compressed, Permutation, Scatter};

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

impl<T: Scalar> Lu<T> {
    /// Copies out L, U, the permutations and the scaling of the rows. That of the columns is undone.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn parts(&self) -> Result<LuParts<T>, Error> {
        self.parts_with(&self.pivoting.scaling.rows)
    }

    /// Plain factors, as SuperLU and LAPACK give them: **P A Q = L U**. Its R is the identity and its F
    /// is empty, so U may have more entries than [`factor_entries`](Self::factor_entries) counts.
    ///
    /// # Errors
    /// If there are no factors, or they leave the range of `T` once the scaling is undone.
    pub fn plain_parts(&self) -> Result<LuParts<T>, Error> {
        let mut parts = self.parts_with(&vec![0; self.dim()])?;
        if parts.off_blocks.nnz() > 0 {
            parts.upper = merged(&parts.upper, &solve_lower(&parts.lower, &parts.off_blocks));
            parts.off_blocks = CsMat::zero((self.dim(), self.dim())).transpose_into();
        }
        if all_finite(parts.lower.data()) && all_finite(parts.upper.data()) { Ok(parts) } else { Err(Error::Overflow) }
    }

    fn parts_with(&self, row_exponents: &[i32]) -> Result<LuParts<T>, Error> {
        let Equations { factors, scaling, .. } = self.equations(false)?;
        let unpadded = self.pivoting.found.plan.get().and_then(|plan| plan.unpadded(factors));
        Ok(LuParts::new(unpadded.as_ref().unwrap_or(factors), scaling, row_exponents))
    }

    /// The determinant as (sign, natural logarithm of the modulus), which cannot overflow. The sign has
    /// modulus 1; for a singular matrix that was tolerated the pair is (0, −∞).
    ///
    /// # Errors
    /// If there are no factors.
    pub fn log_determinant(&self) -> Result<(T, f64), Error> {
        let Equations { factors, scaling, .. } = self.equations(false)?;
        if self.pivoting.singular_col.is_some() {
            return Ok((T::zero(), f64::NEG_INFINITY));
        }

        let is_negated = is_odd(&factors.layout.rows) != is_odd(&factors.layout.cols);
        let sign = factors.pivots().fold(T::one(), |sign, pivot| aligner(sign * pivot).conjugate());
        let doublings: i64 = scaling.rows.iter().chain(&scaling.cols).map(|&exponent| i64::from(exponent)).sum();
        let log = factors.pivots().map(|pivot| pivot.length().ln()).sum::<f64>() - doublings as f64 * LN_2;
        Ok((if is_negated { -sign } else { sign }, log))
    }
}

/// Whether the order takes an odd number of exchanges.
fn is_odd(order: &[u32]) -> bool {
    let (mut order, mut is_odd) = (order.to_vec(), false);
    for place in 0..order.len() {
        while order[place] as usize != place {
            let home = order[place] as usize;
            order.swap(place, home);
            is_odd = !is_odd;
        }
    }
    is_odd
}

impl<T: Scalar> LuParts<T> {
    /// The factors of the matrix whose rows alone are scaled, by `row_exponents`.
    fn new(factors: &Factors<T>, scaling: &Scaling, row_exponents: &[i32]) -> Self {
        let (n, Layout { rows, cols, .. }) = (factors.len(), &*factors.layout);
        let row_changes: Vec<i32> =
            rows.iter().map(|&row| row_exponents[row as usize] - scaling.rows[row as usize]).collect();

        let mut lengths = [vec![1; n], vec![0; n], vec![0; n]];
        factors.for_each(|part, _, col, _| lengths[part as usize][col as usize] += 1);
        let mut parts = lengths.map(|lengths| Scatter::new(lengths, T::zero()));
        (0..n as u32).for_each(|step| parts[Part::Lower as usize].push(step, step, T::one()));
        factors.for_each(|part, row, col, value| {
            let undone =
                if part == Part::Lower { row_changes[col as usize] } else { scaling.cols[cols[col as usize] as usize] };
            parts[part as usize].push(col, row, value.shifted(row_changes[row as usize] - undone));
        });

        let [lower, upper, off_blocks] = parts.map(|part| into_csc(part.finish()));
        let [row_order, col_order] = [rows, cols].map(|order| Permutation::trusted(order.iter().copied()));
        let row_scales = row_exponents.iter().map(|&exponent| power_of_two(exponent)).collect();
        Self { lower, upper, off_blocks, row_order, col_order, row_scales }
    }
}

fn into_csc<T: Scalar>(mut cols: Compressed<T>) -> CsMat<T> {
    let n = cols.lines.len();
    cols.sort_and_merge(|a, b| a + b);
    cols.into_csr(n).transpose_into()
}

/// The sum of two CSC matrices, zeros kept.
fn merged<T: Scalar>(a: &CsMat<T>, b: &CsMat<T>) -> CsMat<T> {
    let mut sum = Compressed::with_capacity(a.cols(), a.nnz() + b.nnz());
    for (a, b) in a.outer_iterator().zip(b.outer_iterator()) {
        sum.push_line(a.iter().chain(b.iter()).map(|(row, &value)| (row as u32, value)));
    }
    into_csc(sum)
}

/// L⁻¹F. Past the leading steps L is block diagonal, so each column fills only its own rows' blocks.
fn solve_lower<T: Scalar>(lower: &CsMat<T>, outside: &CsMat<T>) -> CsMat<T> {
    let (mut solved, mut pending) = (Compressed::with_capacity(lower.cols(), outside.nnz()), BTreeMap::new());
    for column in outside.outer_iterator() {
        pending.extend(column.iter().map(|(row, &value)| (row, value)));
        while let Some((step, value)) = pending.pop_first() {
            solved.push(step as u32, value);
            for (row, &multiplier) in lower.outer_view(step).expect("L is square").iter().skip(1) {
                *pending.entry(row).or_default() -= multiplier * value;
            }
        }
        solved.lines.end_line();
    }
    into_csc(solved)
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
