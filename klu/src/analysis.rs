//! `klu_analyze`. Our order depends on the values, so this only checks the pattern and keeps it. The first
//! factorization settles the order, which never changes afterwards: callers combine it with any of their factors.

use std::sync::{Arc, Mutex, OnceLock};

use zerofill::{BipartiteGraph, Error, MAX_SIZE, Permutation, SparseView};

use crate::common::{Common, Done, Index, Status, UNKNOWN, ask, filled};
use crate::raw::Array;
use crate::structs::{AnyFactors, Symbolic};

/// KLU's number for an order that the caller gives.
const GIVEN: i64 = 2;
/// What the graph of a pattern and its matching take, for each entry and each column.
const GRAPH_BYTES: usize = 40;

/// Compressed columns that have been checked.
pub struct Pattern<I> {
    pub starts: Vec<I>,
    pub rows: Vec<I>,
}

pub struct Analysis<I> {
    pub pattern: Arc<Pattern<I>>,
    /// Whether the order is the caller's.
    pub is_given: bool,
    pub latest: Option<AnyFactors<I>>,
}

/// The arrays P, Q and R of `klu_symbolic`.
pub struct ShownOrder<I> {
    pub rows: Vec<I>,
    pub cols: Vec<I>,
    block_starts: Vec<I>,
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
    fn new(n: usize, starts: &Array<I>, rows: &Array<I>) -> Done<Self> {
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

    fn structural_rank(&self) -> Done<usize> {
        let column = |col: usize| &self.rows[self.starts[col].into() as usize..self.starts[col + 1].into() as usize];
        if (0..self.len()).all(|col| column(col).contains(&I::of(col))) {
            return Ok(self.len());
        }
        ask((self.rows.len() + self.len()).saturating_mul(GRAPH_BYTES))?;
        Ok(BipartiteGraph::from_matrix(&self.with(&filled(self.rows.len(), 1u8)?)?)?.structural_rank())
    }
}

/// A null order is the natural one.
pub fn analyze<I: Index>(
    n: I,
    (starts, rows): (&Array<I>, &Array<I>),
    given: Option<[Array<I>; 2]>,
    common: &mut Common<I>,
) -> Done<Box<Symbolic<I>>> {
    let n = match n.size()? {
        0 => return Err(Status::Invalid),
        n if n > MAX_SIZE => return Err(Status::TooLarge),
        n => n,
    };
    let pattern = Arc::new(Pattern::new(n, starts, rows)?);
    let structural_rank = if common.btf { I::of(pattern.structural_rank()?) } else { UNKNOWN.into() };
    common.counts.structural_rank = structural_rank;

    ask(n.saturating_mul(GRAPH_BYTES))?;
    let given = given.map(|[rows, cols]| Done::Ok([given_order(&rows, n)?, given_order(&cols, n)?])).transpose()?;
    let shown = ShownOrder::new(n, given.as_ref())?;

    Ok(Box::new(Symbolic {
        estimates: [UNKNOWN.into(); 4],
        block_lnz: const { &(UNKNOWN as f64) },
        n: I::of(n),
        nz: I::of(pattern.rows.len()),
        orders: [shown.rows.as_ptr(), shown.cols.as_ptr(), shown.block_starts.as_ptr()],
        nzoff: I::of(0),
        nblocks: I::of(1),
        maxblock: I::of(n),
        ordering: I::from(if given.is_some() { GIVEN } else { common.ordering } as i32),
        do_btf: I::of(common.btf.into()),
        structural_rank,
        analysis: Mutex::new(Analysis { pattern, is_given: given.is_some(), latest: None }),
        order: given.map_or_else(OnceLock::new, OnceLock::from),
        shown: Mutex::new(shown),
    }))
}

fn given_order<I: Index>(order: &Array<I>, n: usize) -> Done<Permutation> {
    if order.is_null() { Ok(Permutation::identity(n)) } else { permutation(order.read(n)?) }
}

pub fn permutation<I: Index>(order: &[I]) -> Done<Permutation> {
    Ok(order.iter().map(|line| line.size()).collect::<Done<Vec<_>>>()?.try_into()?)
}
