//! The scaled entries of the matrix that the next fronts will assemble. A pivot's *arrowhead* is its column from the
//! diagonal down and its row from the diagonal to the right, so each entry belongs to the earlier of its two lines.
//!
//! Arrowheads are fetched for many fronts at a time, in a few short loops, so that the cache misses overlap. A front
//! that fetched its own would wait for each in turn.

use std::ops::Range;

use crate::graph::side::{Lower, Side, Upper};
use crate::graph::{Lines, touch};
use crate::lu::analyze::block::Block;
use crate::lu::matrix::number::Number;
use crate::lu::scale::scaling::Scaled;

/// The pivots that are fetched together, unless one front has more. Their entries stay in the L1 cache.
const BATCH: u32 = 128;

/// A block in its final order, with its values.
pub struct OrderedBlock<'a, T> {
    block: &'a Block<'a>,
    values: &'a [T],
    /// The exponents of the scaling, for the row and the column of each rank. `None` if all are zero.
    exponents: Option<Vec<[i32; 2]>>,
    /// Whether the pattern is symmetric, so that a pivot's column lists its row too.
    pub has_symmetric_pattern: bool,
    /// Whether the values are symmetric too.
    is_symmetric: bool,
}

impl<'a, T: Number> OrderedBlock<'a, T> {
    pub fn new(block: &'a Block<'a>, Scaled { values, scaling }: Scaled<'a, T>, is_symmetric: bool) -> Self {
        let exponents = block.exponents(scaling);
        Self { block, values, exponents, has_symmetric_pattern: block.has_symmetric_pattern(), is_symmetric }
    }

    /// The scaled values of entries on a side.
    #[inline(always)]
    fn gather(&self, side: Side, entries: &[ArrowheadEntry], gathered: &mut Vec<T>) {
        let adjacency = self.block.adjacency;
        let values = self.values;
        gathered.clear();
        if side == adjacency.stored_side {
            gathered.extend(entries.iter().map(|entry| values[entry.at as usize]));
        } else {
            let positions = &adjacency.positions[..];
            gathered.extend(entries.iter().map(|entry| values[positions[entry.at as usize] as usize]));
        }

        // The loops above are short, so that many of their cache misses overlap.
        if let Some(exponents) = self.exponents.as_deref() {
            for (value, &ArrowheadEntry { pivot, member, .. }) in gathered.iter_mut().zip(entries) {
                *value = value.shifted(exponents[pivot as usize][side.other()] + exponents[member as usize][side]);
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct ArrowheadEntry {
    pub pivot: u32,
    /// The entry's other line, which is not before the pivot.
    pub member: u32,
    /// Its place among the members of its side's lines.
    at: u32,
}

/// The entries of some pivots' columns, or of their rows.
#[derive(Default)]
struct EntryList {
    entries: Vec<ArrowheadEntry>,
    /// Where each pivot's entries start.
    starts: Vec<u32>,
    /// Workspace: where each pivot's line lies in the adjacency.
    spans: Vec<Range<u32>>,
}

/// The arrowheads of a batch of consecutive pivots: the columns on the lower side, and the rows on the upper.
#[derive(Default)]
pub struct Arrowheads<T> {
    pivots: Range<u32>,
    lists: [EntryList; 2],
    values: [Vec<T>; 2],
}

impl<T: Number> Arrowheads<T> {
    /// Makes sure that the batch has these pivots. It may fetch ahead, up to `end`.
    #[inline]
    pub fn prepare(&mut self, ordered: &OrderedBlock<'_, T>, pivots: &Range<u32>, end: u32) {
        if pivots.start < self.pivots.start || pivots.end > self.pivots.end {
            self.fetch(ordered, pivots.start..pivots.end.max(end.min(pivots.start + BATCH)));
        }
    }

    #[inline(never)]
    fn fetch(&mut self, ordered: &OrderedBlock<'_, T>, pivots: Range<u32>) {
        self.lists[Lower].fill(ordered.block, Lower, pivots.clone());
        if !ordered.has_symmetric_pattern {
            self.lists[Upper].fill(ordered.block, Upper, pivots.clone());
        }

        // In a symmetric pattern the transposed entry has the same place among the other side's members.
        ordered.gather(Lower, &self.lists[Lower].entries, &mut self.values[Lower]);
        if !ordered.is_symmetric {
            let listed = if ordered.has_symmetric_pattern { Lower } else { Upper };
            ordered.gather(Upper, &self.lists[listed].entries, &mut self.values[Upper]);
        }
        self.pivots = pivots;
    }

    /// The entries of these pivots' lines on a side, from the diagonal on. A symmetric pattern lists only the lower.
    #[inline]
    pub fn entries(&self, side: Side, pivots: &Range<u32>) -> &[ArrowheadEntry] {
        &self.lists[side].entries[self.span(side, pivots)]
    }

    /// Those of their columns, with their values.
    #[inline]
    pub fn lower(&self, pivots: &Range<u32>) -> (&[ArrowheadEntry], &[T]) {
        (self.entries(Lower, pivots), self.values(Lower, Lower, pivots))
    }

    /// The values on a `side`, for the entries on the `listed` side. A symmetric matrix has only the lower.
    #[inline]
    pub fn values(&self, listed: Side, side: Side, pivots: &Range<u32>) -> &[T] {
        &self.values[side][self.span(listed, pivots)]
    }

    #[inline]
    fn span(&self, side: Side, pivots: &Range<u32>) -> Range<usize> {
        let start = |pivot: u32| self.lists[side].starts[(pivot - self.pivots.start) as usize] as usize;
        start(pivots.start)..start(pivots.end)
    }
}

impl EntryList {
    fn fill(&mut self, block: &Block<'_>, side: Side, pivots: Range<u32>) {
        let Lines { starts, members } = block.adjacency.lines(side);
        let ranks = &block.ranks[side][..];
        let lines = &block.lines[side.other()][pivots.start as usize..pivots.end as usize];
        self.spans.clear();
        self.spans.extend(lines.iter().map(|&line| starts[line as usize]..starts[line as usize + 1]));
        touch(members, self.spans.iter().map(|span| span.start));

        // A member before the pivot is overwritten. A branch on that would often be mispredicted.
        self.entries.resize(self.spans.iter().map(Range::len).sum(), ArrowheadEntry::default());
        self.starts.resize(lines.len() + 1, 0);
        let entries = &mut self.entries[..];
        let mut len = 0;
        for ((pivot, span), end) in pivots.zip(&self.spans).zip(&mut self.starts[1..]) {
            for (at, &member) in span.clone().zip(&members[span.start as usize..span.end as usize]) {
                let member = ranks[member as usize];
                entries[len] = ArrowheadEntry { pivot, member, at };
                len += usize::from(member.cast_signed() >= pivot.cast_signed());
            }
            *end = len as u32;
        }
        self.entries.truncate(len);
    }
}
