//! The caller's pattern, checked and copied, and the order in which it is shown.

use std::sync::Arc;

use zerofill::{BipartiteGraph, Error, MAX_SIZE, Permutation, SparseView};

use crate::common::Index;
use crate::raw::Array;
use crate::status::{Done, Status, ask, filled};

/// What the graph of a pattern and its matching take, for each entry and each column.
pub const GRAPH_BYTES: usize = 40;

/// Compressed columns that have been checked.
pub struct Pattern<I> {
    pub starts: Vec<I>,
    pub rows: Vec<I>,
}

/// The arrays P, Q and R of `klu_symbolic`.
pub struct ShownOrder<I> {
    pub rows: Vec<I>,
    pub cols: Vec<I>,
    pub block_starts: Vec<I>,
}

impl<I: Index> ShownOrder<I> {
    /// One block, in this order or else in the natural one.
    pub fn new(n: usize, order: Option<&[Permutation; 2]>) -> Done<Self> {
        ask(3 * n * size_of::<I>())?;
        let lines = |side: usize| (0..n).map(|k| I::of(order.map_or(k, |order| order[side][k]))).collect();
        let block_starts = (0..=n).map(|k| I::of(if k == 0 { 0 } else { n })).collect();
        Ok(Self { rows: lines(0), cols: lines(1), block_starts })
    }
}

impl<I: Index> Pattern<I> {
    pub fn new(n: usize, starts: &Array<I>, rows: &Array<I>) -> Done<Self> {
        let starts = starts.read(n + 1)?;
        let is_ascending = starts[0].into() == 0 && starts.is_sorted_by_key(|&start| start.into());
        let rows = rows.read(if is_ascending { starts[n].size()? } else { return Err(Status::Invalid) })?;
        if rows.len() > MAX_SIZE {
            return Err(Status::TooLarge);
        }

        let mut last_col = filled(n, usize::MAX)?;
        for col in 0..n {
            for row in &rows[starts[col].size()?..starts[col + 1].size()?] {
                let last = last_col.get_mut(row.size()?).filter(|last| **last != col);
                *last.ok_or(Status::Invalid)? = col;
            }
        }
        ask(size_of_val(starts) + size_of_val(rows))?;
        Ok(Self { starts: starts.to_vec(), rows: rows.to_vec() })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Itself if the caller's arrays are still the same, and otherwise a pattern of theirs.
    pub fn renewed(self: &Arc<Self>, starts: &Array<I>, rows: &Array<I>) -> Done<Arc<Self>> {
        let is_same = starts.read(self.starts.len())? == self.starts && rows.read(self.rows.len())? == self.rows;
        if is_same { Ok(Arc::clone(self)) } else { Self::new(self.len(), starts, rows).map(Arc::new) }
    }

    pub fn with<'a, T>(&'a self, values: &'a [T]) -> Result<SparseView<'a, T, I>, Error> {
        SparseView::csc(self.len(), self.len(), &self.starts, &self.rows, values)
    }

    pub fn structural_rank(&self) -> Done<usize> {
        let column = |col: usize| &self.rows[self.starts[col].into() as usize..self.starts[col + 1].into() as usize];
        if (0..self.len()).all(|col| column(col).contains(&I::of(col))) {
            return Ok(self.len());
        }
        ask((self.rows.len() + self.len()).saturating_mul(GRAPH_BYTES))?;
        Ok(BipartiteGraph::from_matrix(&self.with(&filled(self.rows.len(), 1u8)?)?)?.structural_rank())
    }
}
