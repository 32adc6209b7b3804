//! `klu_analyze`. Our order depends on the values, so this only checks the pattern and keeps it. The first
//! factorization settles the order, which never changes afterwards: callers combine it with any of their factors.

use std::sync::{Arc, Mutex, OnceLock};

use zerofill::{MAX_SIZE, Permutation};

use crate::common::{Common, Index, UNKNOWN};
use crate::pattern::{GRAPH_BYTES, Pattern, ShownOrder};
use crate::raw::Array;
use crate::status::{Done, Status, ask};
use crate::structs::{Analysis, Symbolic};

/// KLU's number for an order that the caller gives.
const GIVEN: i64 = 2;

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
