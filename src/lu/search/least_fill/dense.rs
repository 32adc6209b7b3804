//! The dense finish: blocked LU with partial pivoting. O(n³), nearly all in matrix products.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};

use crate::Error;
use crate::lu::Scalar;
use crate::lu::search::steps::Recorder;

/// The columns that are factored before the rest is updated.
const PANEL: usize = 32;

/// Factors the `n` by `n` matrix `values`, stored column by column. If its pattern has gaps, every
/// step counts as one that makes fill.
pub(super) fn factor<T: Scalar>(
    mut values: Vec<T>,
    n: usize,
    has_gaps: bool,
    recorder: &mut Recorder<'_, T>,
) -> Result<(), Error> {
    let arch = pulp::Arch::new();
    for first in (0..n).step_by(PANEL) {
        let end = n.min(first + PANEL);
        for k in first..end {
            let (done, rest) = values.split_at_mut(k * n);
            let column = &mut rest[..n];
            arch.dispatch(
                #[inline(always)]
                || apply(&done[first * n..], first, column, n),
            );
            let best = (k..n).fold(k, |best, row| if column[row].size() > column[best].size() { row } else { best });
            if column[best].size() < T::TINY {
                return Err(recorder.singular(k as u32));
            }
            if best != k {
                values.chunks_exact_mut(n).for_each(|column| column.swap(k, best));
                recorder.rows.swap(k, best);
            }
            let inverse = values[k * n + k].inverse();
            values[k * n..][k + 1..n].iter_mut().for_each(|value| *value *= inverse);
        }
        if end < n {
            let (done, rest) = values.split_at_mut(end * n);
            let panel = &done[first * n..];
            rest.chunks_exact_mut(n).for_each(|column| apply(panel, first, column, end));
            let upper = DMatrix::from_fn(PANEL, n - end, |row, col| rest[col * n + first + row]);
            let lower = DMatrixView::from_slice(panel, n, PANEL);
            let mut rest = DMatrixViewMut::from_slice(rest, n, n - end);
            rest.rows_range_mut(end..).gemm(-T::one(), &lower.rows_range(end..), &upper, T::one());
        }
    }
    for k in 0..n {
        for other in k + 1..n {
            recorder.lower(other as u32, values[k * n + other]);
            recorder.upper(other as u32, values[other * n + k]);
        }
        recorder.end_step(k as u32, k as u32, values[k * n + k], has_gaps);
    }
    Ok(())
}

/// Applies the steps in `panel`, the first of which is step `first`, to `column[..end]`.
#[inline(always)]
fn apply<T: Scalar>(panel: &[T], first: usize, column: &mut [T], end: usize) {
    for (k, lower) in (first..).zip(panel.chunks_exact(column.len())) {
        let above = column[k];
        column[k + 1..end]
            .iter_mut()
            .zip(&lower[k + 1..end])
            .for_each(|(value, &multiplier)| *value -= multiplier * above);
    }
}
