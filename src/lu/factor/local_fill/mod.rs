//! Right-looking elimination of one diagonal block by minimum local fill (Markowitz, "The elimination form of the
//! inverse and its application to linear programming", 1957; Tinney and Walker, 1967), with threshold pivoting.
//!
//! The active submatrix changes form as it fills: lists, then a bitmap. The Schur complement that is left when it is
//! dense, or when the budget ends, is handed back as a smaller matrix.

mod active;
mod bitmap;
mod column_sets;
mod lists;
mod pool;
mod recorder;
mod search;
pub mod small_block;

use self::active::ActiveSubmatrix;
use self::bitmap::ActiveBitmap;
use self::lists::ActiveLists;
use self::recorder::Recorder;
use self::search::PivotSearch;
use super::steps::Steps;
use crate::graph::{Compressed, places};
use crate::interrupt::Meter;
use crate::lu::analyze::block::Block;
use crate::lu::analyze::blocks::Budget;
use crate::lu::matrix::number::Number;
use crate::lu::memory::check_available;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// Blocks up to this size start as bitmaps, however sparse.
const SMALL: usize = 64;
/// Lists serve until one position in this many holds an entry.
const SPARSE: usize = 16;
/// A block this large is finished as dense from this share of entries: the search would save little.
const NEARLY_DENSE_ROWS: usize = 256;
const NEARLY_DENSE_SHARE: f64 = 0.9;

/// The Schur complement that the method leaves of a block.
pub struct Remainder<T> {
    /// The entries of each column are in no order.
    pub cols: Compressed<T>,
    /// The caller's number for each of its rows and columns.
    pub names: [Vec<u32>; 2],
    /// Whether it is full, or so nearly full that one front should take it.
    pub is_dense: bool,
}

/// Takes pivots until the block is dense or the budget is spent, and returns what is left.
pub fn factor<T: Number>(
    block: &Block<'_>,
    values: Scaled<'_, T>,
    rule: Rule,
    budget: Budget,
    steps: &mut Steps<'_, T>,
) -> Result<Remainder<T>, Stop> {
    let mut len = block.len();
    let cols = block.cols(values);
    let mut lists = ActiveLists::new(&cols.lines.transpose_with(len, |_| ()).lines, &cols);
    let mut search = PivotSearch::new(&cols, rule);
    let mut recorder = Recorder { steps, names: block.all_names() };
    drop(cols);

    let is_sparse =
        |search: &PivotSearch| search.len > SMALL && search.len.saturating_mul(search.len) > SPARSE * search.nnz;
    let mut meter = Meter::new(recorder.steps.watch);
    while is_sparse(&search) && lists.work < budget.reads {
        meter.note(lists.work)?;
        search.take_pivot(&mut lists, &mut recorder)?;
    }
    if is_sparse(&search) || search.len > budget.bitmap_rows {
        return Ok(remainder(&lists, len, &search, recorder));
    }

    let mut bitmap = shrink(&lists, &mut len, &mut search, &mut recorder)?;
    drop(lists);
    while !is_dense(&search) {
        search.take_pivot(&mut bitmap, &mut recorder)?;
        if len > 2 * SMALL && 2 * search.len <= len {
            bitmap = shrink(&bitmap, &mut len, &mut search, &mut recorder)?;
        }
    }
    Ok(remainder(&bitmap, len, &search, recorder))
}

fn is_dense(&PivotSearch { len, nnz, .. }: &PivotSearch) -> bool {
    nnz == len * len || (len >= NEARLY_DENSE_ROWS && nnz as f64 >= NEARLY_DENSE_SHARE * (len * len) as f64)
}

/// A bitmap of just the lines that are left, with everything renumbered to match.
fn shrink<T: Number>(
    active: &impl ActiveSubmatrix<T>,
    len: &mut usize,
    search: &mut PivotSearch,
    recorder: &mut Recorder<'_, '_, T>,
) -> Result<ActiveBitmap<T>, Stop> {
    let (rows, cols) = search.remaining();
    debug_assert!(rows.len() == search.len && cols.len() == search.len, "each step takes one row and one column");
    // The array, and the factors that it may turn into.
    check_available((rows.len() * cols.len()).saturating_mul(3 * size_of::<T>()))
        .map_err(|failed| recorder.steps.out_of_memory(failed))?;

    let bitmap = ActiveBitmap::new(active, *len, &rows, &cols);
    recorder.renumber([&rows, &cols]);
    *search = search.renumbered(&rows, &cols);
    *len = rows.len();
    Ok(bitmap)
}

/// Copies out the Schur complement. `len` is the number of rows that `active` began with.
fn remainder<T: Number>(
    active: &impl ActiveSubmatrix<T>,
    len: usize,
    search: &PivotSearch,
    mut recorder: Recorder<'_, '_, T>,
) -> Remainder<T> {
    let (rows, cols) = search.remaining();
    let mut left = Compressed::with_capacity(search.len, search.nnz);
    let new_rows = places(&rows, len);
    cols.iter().for_each(|&col| left.push_line(active.column(col).map(|(row, value)| (new_rows[row as usize], value))));
    recorder.renumber([&rows, &cols]);
    Remainder { cols: left, names: recorder.names, is_dense: is_dense(search) }
}
