//! The second phase, for one diagonal block: the least fill at each step.
//!
//! The active matrix changes form as it fills: lists, then a bitmap, then a plain dense array.

mod active;
mod bitmap;
mod dense;
mod hubs;
mod lists;
mod pool;
mod search;

use self::active::Active;
use self::bitmap::Bitmap;
use self::lists::Lists;
use self::search::Search;
use super::Scalar;
use crate::Error;
use crate::graph::{Compressed, can_allocate};
use crate::lu::search::steps::Recorder;

/// Blocks up to this size start as bitmaps, however sparse.
const SMALL: usize = 64;
/// Lists serve until one position in this many holds an entry.
const SPARSE: usize = 16;
/// The entries that the lists may read before it is worth asking whether faer would do better.
const TRIAL_WORK: usize = 30_000_000;

pub(super) enum Outcome {
    /// The size of the dense finish.
    Factored(usize),
    /// Only some steps were recorded.
    TooHeavy,
}

/// Factors the block with these rows. `is_heavy` is asked at most once, when the work has grown large.
pub(super) fn factor<T: Scalar>(
    block: &Compressed<T>,
    threshold: f64,
    recorder: &mut Recorder<'_, T>,
    is_heavy: impl FnOnce() -> bool,
) -> Result<Outcome, Error> {
    let mut len = block.lines.len();
    let mut lists = Lists::new(block.lines.clone(), block.transpose(len));
    let mut search = Search::new(&lists, len, threshold);
    let mut is_heavy = Some(is_heavy);
    while search.len > SMALL && search.len.saturating_mul(search.len) > SPARSE * search.nnz {
        search.take_pivot(&mut lists, recorder)?;
        if lists.work > TRIAL_WORK && is_heavy.take().is_some_and(|is_heavy| is_heavy()) {
            return Ok(Outcome::TooHeavy);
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
    let (rows, cols) = search.remaining();
    recorder.renumber(&rows, &cols);
    dense::factor(bitmap.into_dense(&rows, &cols), rows.len(), search.nnz < rows.len().pow(2), recorder)?;
    Ok(Outcome::Factored(rows.len()))
}

/// A large block is finished as dense before it is quite full: the search would save little there.
fn is_dense(len: usize, nnz: usize) -> bool {
    nnz == len * len || (len >= 4 * SMALL && 10 * nnz >= 9 * len * len)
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
    if rows.len() > 1000 && !can_allocate(bytes) {
        return Err(Error::OutOfMemory { nrows: rows.len(), ncols: cols.len() });
    }
    let bitmap = Bitmap::new(active, *len, &rows, &cols);
    recorder.renumber(&rows, &cols);
    *search = search.renumbered(&cols);
    *len = rows.len();
    Ok(bitmap)
}
