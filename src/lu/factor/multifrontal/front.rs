//! A *front*, or frontal matrix: a dense matrix of some rows and columns, less the updates of the steps so far.
//!
//! Its columns are stored in *strips*, each with memory of its own. A strip is one thread's share of the work, and is
//! freed once its columns are eliminated. Of a symmetric front only the lower triangle is valid, and a strip stores no
//! row above its first column.

use std::ops::Range;

use crate::graph::side::{Both, Lower, Side, Upper};
use crate::lu::dense::kernels::{Product, add_at};
use crate::lu::dense::open_panel::OpenPanel;
use crate::lu::dense::product::{Packed, Target, tile_rows};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::memory::{AllocError, reserve};
use crate::ordering::WORK_PER_MOVE;
use crate::threads;

/// The columns of a strip: a multiple of the matrix product's tile. Wider ones read the packed operands less often, and
/// balance worse.
const STRIP: usize = 96;
/// Multiplications that repay sharing a front's strips among threads.
const WORTH_SHARING: usize = 2_000_000;
/// The strips that are assembled at once. More balance better, and keep more of the children in memory.
const STRIPS_PER_THREAD: usize = 2;

pub struct Front<T> {
    /// Its rows and its columns, by the block's numbers.
    pub lines: [Vec<u32>; 2],
    /// The places before `taken` are eliminated. Those before `fully_summed` have all their entries.
    pub taken: usize,
    pub fully_summed: usize,
    pub symmetry: Symmetry,
    /// Whether threads may share its work.
    pub is_shared: bool,
    strips: Vec<Strip<T>>,
}

struct Strip<T> {
    cols: Range<usize>,
    rows: Range<usize>,
    /// Column by column, with padding at the end for vector loads.
    values: Vec<T>,
}

impl<T> Strip<T> {
    #[inline]
    fn column(&self, col: usize) -> &[T] {
        &self.values[(col - self.cols.start) * self.rows.len()..][..self.rows.len()]
    }

    #[inline]
    fn column_mut(&mut self, col: usize) -> &mut [T] {
        &mut self.values[(col - self.cols.start) * self.rows.len()..][..self.rows.len()]
    }
}

/// A front whose contribution block is to be assembled, with the ascending places of its rows and columns in the
/// parent.
pub struct Child<T> {
    pub front: Front<T>,
    pub places: [Vec<u32>; 2],
}

impl<T: Number> Front<T> {
    /// The extend-add of the children's contribution blocks. It makes a few strips at a time and frees the children's
    /// as it goes, so that their memory is reused.
    pub fn new(
        lines: [Vec<u32>; 2],
        fully_summed: usize,
        symmetry: Symmetry,
        is_shared: bool,
        mut children: Vec<Child<T>>,
    ) -> Result<Self, AllocError> {
        let rows = lines[Lower].len();
        let cols = lines[Upper].len();
        debug_assert!(fully_summed <= rows.min(cols) && (!symmetry.is_lower_only() || rows == cols));
        let strips = Vec::with_capacity(cols.div_ceil(STRIP));
        let mut front = Self { lines, taken: 0, fully_summed, symmetry, is_shared, strips };
        let is_shared = front.is_worth_sharing(WORK_PER_MOVE);
        let wave = STRIP * if is_shared { STRIPS_PER_THREAD * threads::count() } else { 1 };

        for first in (0..cols).step_by(wave) {
            let end = cols.min(first + wave);
            for start in (first..end).step_by(STRIP) {
                let rows = if symmetry.is_lower_only() { start } else { 0 }..rows;
                let mut strip = Strip { cols: start..end.min(start + STRIP), rows, values: Vec::new() };
                reserve(&mut strip.values, strip.cols.len() * strip.rows.len() + tile_rows::<T>())?;
                front.strips.push(strip);
            }

            // Each strip is assembled while it is still in the cache from being cleared.
            for_each_strip(&mut front.strips[first / STRIP..], is_shared, &|strip| {
                strip.values.resize(strip.cols.len() * strip.rows.len() + tile_rows::<T>(), T::zero());
                children.iter().for_each(|child| child.add_to(strip));
            });
            children.iter_mut().for_each(|child| child.free_before(end));
        }
        Ok(front)
    }

    /// The rows, or the columns, that are not eliminated. After the last step they are those of the contribution block.
    pub fn left(&self, side: Side) -> &[u32] {
        &self.lines[side][self.taken..]
    }

    /// For a job that costs this much for each entry that is left.
    fn is_worth_sharing(&self, work_per_entry: usize) -> bool {
        let work = self.left(Lower).len() * self.left(Upper).len() * work_per_entry;
        self.is_shared && work >= WORTH_SHARING && threads::count() > 1
    }

    /// Gives back the strips that end before a column.
    fn free_before(&mut self, col: usize) {
        let held = self.strips[..col / STRIP].iter_mut().rev().take_while(|strip| strip.values.capacity() > 0);
        held.for_each(|strip| strip.values = Vec::new());
    }

    /// A column from row `first` on, which must be stored.
    #[inline]
    pub fn column(&self, col: usize, first: usize) -> &[T] {
        let strip = &self.strips[col / STRIP];
        &strip.column(col)[first - strip.rows.start..]
    }

    /// A column, and its first row that is stored.
    #[inline]
    pub fn column_mut(&mut self, col: usize) -> (&mut [T], usize) {
        let strip = &mut self.strips[col / STRIP];
        let first = strip.rows.start;
        (strip.column_mut(col), first)
    }

    #[inline]
    pub fn at(&mut self, row: usize, col: usize) -> &mut T {
        let (column, first) = self.column_mut(col);
        &mut column[row - first]
    }

    /// An entry of either triangle.
    #[inline]
    pub fn get(&self, row: usize, col: usize) -> T {
        let is_stored = row >= col || !self.symmetry.is_lower_only();
        if is_stored { self.column(col, row)[0] } else { self.symmetry.mirrored(self.column(row, col)[0]) }
    }

    /// Copies the rows or the columns from place `first` of a panel on into some of its lines.
    pub fn load(&self, side: Side, first: usize, lines: Range<usize>, open: &mut OpenPanel<T>) {
        let first = self.taken + first;
        if side == Lower {
            for (col, k) in (first..).zip(lines) {
                open.line_mut(Lower, k)[k..].copy_from_slice(self.column(col, self.taken + k));
            }
            return;
        }

        // A strip's rows stay in the L1 cache from one to the next.
        let first_col = self.taken + lines.start;
        for Strip { cols, rows, values } in &self.strips[first_col / STRIP..] {
            let start = cols.start.max(first_col);
            let columns = values[(start - cols.start) * rows.len()..].chunks_exact(rows.len());
            for (row, k) in (first..).zip(lines.clone()) {
                let line = &mut open.line_mut(Upper, k)[start - self.taken..cols.end - self.taken];
                line.iter_mut().zip(columns.clone()).for_each(|(value, column)| *value = column[row]);
            }
        }
    }

    /// Exchanges two rows, or two columns, of an unsymmetric front.
    pub fn swap(&mut self, side: Side, a: usize, b: usize) {
        self.lines[side].swap(a, b);
        if side == Lower {
            for Strip { cols, rows, values } in &mut self.strips[self.taken / STRIP..] {
                let columns = values.chunks_exact_mut(rows.len()).take(cols.len());
                columns.skip(self.taken.saturating_sub(cols.start)).for_each(|column| column.swap(a, b));
            }
        } else {
            self.swap_tails(a, b, self.taken);
        }
    }

    /// Exchanges two rows and the same two columns, `a` the earlier. Lines before it are not read again.
    pub fn swap_both(&mut self, a: usize, b: usize) {
        if !self.symmetry.is_lower_only() {
            self.swap(Lower, a, b);
            return self.swap(Upper, a, b);
        }

        self.lines.iter_mut().for_each(|lines| lines.swap(a, b));
        for col in self.taken..a {
            let (column, first) = self.column_mut(col);
            column.swap(a - first, b - first);
        }
        // These entries cross the diagonal, and so turn into their images.
        let symmetry = self.symmetry;
        let mut swap = |(row, col), (other_row, other_col)| {
            let value = symmetry.mirrored(*self.at(row, col));
            *self.at(row, col) = symmetry.mirrored(std::mem::replace(self.at(other_row, other_col), value));
        };
        swap((a, a), (b, b));
        (a + 1..b).for_each(|between| swap((between, a), (b, between)));
        *self.at(b, a) = symmetry.mirrored(*self.at(b, a));
        self.swap_tails(a, b, b + 1);
    }

    /// Exchanges two columns from row `first` on, `a` the earlier.
    fn swap_tails(&mut self, a: usize, b: usize, first: usize) {
        let len = self.lines[Lower].len() - first;
        let (one, other) = match self.strips.get_disjoint_mut([a / STRIP, b / STRIP]) {
            Ok([one, other]) => (one.column_mut(a), other.column_mut(b)),
            Err(_) => {
                let Strip { cols, rows, values } = &mut self.strips[a / STRIP];
                let (before, from) = values.split_at_mut((b - cols.start) * rows.len());
                (&mut before[(a - cols.start) * rows.len()..][..rows.len()], &mut from[..rows.len()])
            }
        };
        one.iter_mut().rev().zip(other.iter_mut().rev()).take(len).for_each(|(one, other)| std::mem::swap(one, other));
    }

    /// The Schur complement update of a panel: subtracts its L U from the rest, and counts its steps as taken.
    pub fn update(&mut self, product: Product<'_, T>, packed: &mut Packed<T>) {
        self.taken += product.depth;
        debug_assert!(self.taken <= self.fully_summed, "only fully summed lines are eliminated");
        self.free_before(self.taken);
        if product.left.rows == 0 || product.right.rows == 0 {
            return;
        }

        let taken = self.taken;
        let is_lower = self.symmetry.is_lower_only();
        let is_shared = self.is_worth_sharing(product.depth);
        packed.pack(product, taken);
        for_each_strip(&mut self.strips[taken / STRIP..], is_shared, &|Strip { cols, rows, values }| {
            let row = rows.start.max(taken / tile_rows::<T>() * tile_rows::<T>());
            let col = cols.start.max(taken);
            let stride = rows.len();
            let values = &mut values[(col - cols.start) * rows.len() + row - rows.start..];
            packed.subtract(Target { values, stride, rows: row..rows.end, cols: col..cols.end, is_lower });
        });
    }
}

fn for_each_strip<T: Number>(strips: &mut [Strip<T>], is_shared: bool, job: &(dyn Fn(&mut Strip<T>) + Sync)) {
    if is_shared {
        threads::map(strips.iter_mut().collect(), &job);
    } else {
        strips.iter_mut().for_each(job);
    }
}

impl<T: Number> Child<T> {
    /// Frees its columns that go before this place of the parent, which have been added.
    fn free_before(&mut self, place: usize) {
        let added = self.places[Upper].partition_point(|&own| (own as usize) < place);
        self.front.free_before(self.front.taken + added);
    }

    /// The extend-add into one strip of the parent.
    fn add_to(&self, strip: &mut Strip<T>) {
        let Self { front, places: [rows, cols] } = self;
        let first_row = strip.rows.start as u32;
        let [start, end] =
            [strip.cols.start, strip.cols.end].map_both(|col| cols.partition_point(|&place| (place as usize) < col));
        for (j, &col) in (start..).zip(&cols[start..end]) {
            let first = if front.symmetry.is_lower_only() { j } else { 0 };
            let column = front.column(front.taken + j, front.taken + first);
            add_at(strip.column_mut(col as usize), first_row, &rows[first..], column);
        }
    }
}
