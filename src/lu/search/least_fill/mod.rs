//! The second phase, for one diagonal block: the least fill at each step.
//!
//! The active matrix changes form as it fills: lists, then a bitmap, then a plain dense array.

mod active;
mod bitmap;
mod hubs;
mod lists;
mod pool;
mod search;

use self::active::Active;
use self::bitmap::Bitmap;
use self::lists::Lists;
use self::search::Search;
use super::Scaled;
use super::front::Front;
use super::rule::Rule;
use super::steps::{DENSE_FROM, Recorder};
use crate::Error;
use crate::graph::can_allocate;
use crate::lu::Scalar;
use crate::lu::value::vectorized;

/// Blocks up to this size start as bitmaps, however sparse.
const SMALL: usize = 64;
/// Lists serve until one position in this many holds an entry.
const SPARSE: usize = 16;
/// A block this large is finished as dense from this share of entries: the search would save little.
const NEARLY_DENSE: (usize, f64) = (256, 0.9);
/// The entries that the lists may read before it is worth asking whether the block fills heavily.
const TRIAL_WORK: usize = 10_000_000;
/// A bitmap with more rows asks whether there is the memory for it.
const LARGE: usize = 1000;

/// Factors a block. `is_heavy` is asked at most once, when the work has grown large; if it says yes,
/// the search stops there, with only some steps recorded.
pub(super) fn factor<T: Scalar>(
    block: &Scaled<T>,
    rule: Rule,
    recorder: &mut Recorder<'_, T>,
    is_heavy: impl FnOnce() -> bool,
) -> Result<(), Error> {
    let mut len = block.rows.lines.len();
    let mut lists = Lists::new(&block.rows.lines, &block.cols);
    let mut search = Search::new(block, rule);
    let mut is_heavy = Some(is_heavy);
    while search.len > SMALL && search.len.saturating_mul(search.len) > SPARSE * search.nnz {
        search.take_pivot(&mut lists, recorder)?;
        if lists.work > TRIAL_WORK && is_heavy.take().is_some_and(|is_heavy| is_heavy()) {
            return Ok(());
        }
    }

    let mut bitmap = shrink(&lists, &mut len, &mut search, recorder)?;
    drop(lists);
    while !is_dense(search.len, search.nnz) {
        search.take_pivot(&mut bitmap, recorder)?;
        if len > 2 * SMALL && 2 * search.len <= len {
            bitmap = shrink(&bitmap, &mut len, &mut search, recorder)?;
        }
    }

    let ((rows, cols), len) = (search.remaining(), search.len);
    recorder.renumber(&rows, &cols);
    let mut front = Front::full(bitmap.into_dense(&rows, &cols), len);
    vectorized(
        #[inline(always)]
        || front.factor(len, rule, recorder),
    )?;
    recorder.steps.counts.zero_fill += if search.nnz == len * len { len } else { 0 };
    recorder.steps.counts.dense += if len >= DENSE_FROM { len } else { 0 };
    Ok(())
}

fn is_dense(len: usize, nnz: usize) -> bool {
    nnz == len * len || (len >= NEARLY_DENSE.0 && nnz as f64 >= NEARLY_DENSE.1 * (len * len) as f64)
}

/// A bitmap of just the lines that are left, with everything renumbered to match.
fn shrink<T: Scalar>(
    active: &impl Active<T>,
    len: &mut usize,
    search: &mut Search,
    recorder: &mut Recorder<'_, T>,
) -> Result<Bitmap<T>, Error> {
    let (rows, cols) = search.remaining();
    // The array, and the factors that it may turn into.
    let bytes = (rows.len() * cols.len()).saturating_mul(3 * size_of::<T>());
    if rows.len() > LARGE && !can_allocate(bytes) {
        return Err(Error::OutOfMemory { nrows: rows.len(), ncols: cols.len() });
    }
    let bitmap = Bitmap::new(active, *len, &rows, &cols);
    recorder.renumber(&rows, &cols);
    *search = search.renumbered(&rows, &cols);
    *len = rows.len();
    Ok(bitmap)
}
