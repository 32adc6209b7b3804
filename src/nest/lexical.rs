//! A doubly lexical order by partition refinement, in O(nnz log² n) at worst.
//!
//! Everything here runs from the most significant line down, and is reversed at the end.
//!
//! Rows are *fixed* one after another, and each fixed row refines the partition of the columns.
//! To find the next row, take the first class of unfixed rows and split it by the first column
//! that meets only part of it: the rows it meets go first. Repeat until no column splits it.
//!
//! A [`Sorter`] reads each of its columns once. After a split it keeps the heavier part, and hands
//! the lighter one to a new sorter on a copy of just those rows. So an entry is copied at most
//! log n times (the halving of Paige and Tarjan, 1987), and that also bounds the recursion. A part
//! of up to 64 rows, which is nearly every part, needs no copy: its columns become bit masks.

use std::hint::black_box;
use std::ops::Range;

use super::partition::Partition;
use crate::graph::{BipartiteGraph, CACHED_ENTRIES, Lines, NONE, READ_AHEAD, group_by_key, touch};

/// The most rows that one bit mask describes.
const MASK_ROWS: usize = u64::BITS as usize;

/// Orders of the rows and the columns: the old index at each new position.
pub(crate) struct Orders {
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
}

/// Doubly lexical orders.
pub(crate) fn doubly_lexical(graph: &BipartiteGraph) -> Orders {
    let mut sorter = Sorter::new(&graph.rows, shortest_first(&graph.cols));
    let rows = sorter.sort_all(&graph.cols);
    sorter.finish(rows)
}

/// Orders that keep the rows in the given classes, which are listed most significant first. The
/// columns are lexical, and so are the rows within each class.
pub(crate) fn lexical_within(graph: &BipartiteGraph, classes: Lines) -> Orders {
    if classes.len() == 1 {
        return doubly_lexical(graph);
    }
    let mut sorter = Sorter::new(&graph.rows, shortest_first(&graph.cols));
    let Lines { starts, members: mut rows } = classes;
    for ends in starts.windows(2) {
        sorter.sort_part(&mut rows[ends[0] as usize..ends[1] as usize]);
    }
    sorter.finish(rows)
}

/// One class of all columns. Any inner order is right, but short columns split off light parts.
fn shortest_first(cols: &Lines) -> Partition {
    let degrees: Vec<u32> = cols.iter().map(|col| col.len() as u32).collect();
    let longest = degrees.iter().max().map_or(0, |&degree| degree as usize);
    Partition::new(group_by_key(longest + 1, &degrees).members, std::iter::once(cols.len()))
}

struct Sorter<'a> {
    rows: &'a Lines,
    columns: Partition,
    /// The columns of the part in hand, each with a word that describes its entries there.
    gathered: Vec<(u32, u64)>,
    /// Each column's place in `gathered`; [`NONE`] between uses.
    gathered_at: Vec<u32>,
}

impl<'a> Sorter<'a> {
    fn new(rows: &'a Lines, columns: Partition) -> Self {
        Self { rows, gathered: Vec::new(), gathered_at: vec![NONE; columns.len()], columns }
    }

    fn finish(self, mut rows: Vec<u32>) -> Orders {
        let mut cols = self.columns.into_order();
        rows.reverse();
        cols.reverse();
        Orders { rows, cols }
    }

    /// Fixes all the rows and returns their order. `cols` is their transpose.
    fn sort_all(&mut self, cols: &Lines) -> Vec<u32> {
        let mut order: Vec<u32> = self.rows.ids().collect();
        let mut places = order.clone();
        // The first class of unfixed rows, and its rows plus entries.
        let mut class = 0..order.len();
        let mut weight = self.rows.len() + self.rows.nnz();
        // Light parts that wait behind `class`, the nearest last.
        let mut waiting: Vec<Range<usize>> = Vec::new();
        // A column that was read is detached. That is its true place only while no part waits, so
        // when one first does, the partition is saved, with the number of rows it has seen.
        let mut saved: Option<(Partition, usize)> = None;
        let (mut cursor, mut read_to, mut ahead) = (0, 0, [Vec::new(), Vec::new()]);
        while let Some(col) = self.columns.at(cursor).filter(|_| class.len() > MASK_ROWS) {
            if self.columns.is_detached(col) {
                cursor += 1;
                continue;
            }
            if cursor >= read_to && cols.nnz() > CACHED_ENTRIES {
                self.read_ahead(cols, cursor, &class, [&places, &order], &mut ahead);
                read_to = cursor + READ_AHEAD;
            }
            let mut met = class.start..class.start;
            let mut met_weight = 0;
            for &row in cols.line(col) {
                let place = places[row as usize] as usize;
                if class.contains(&place) {
                    places[order[met.end] as usize] = place as u32;
                    places[row as usize] = met.end as u32;
                    order.swap(place, met.end);
                    met.end += 1;
                    met_weight += 1 + self.rows.degree(row);
                }
            }
            if met.len() <= MASK_ROWS || 2 * met_weight <= weight {
                class.start = met.end;
                weight -= met_weight;
                self.sort_part(&mut order[met]);
                self.columns.detach_last(col);
            } else {
                if met != class {
                    saved.get_or_insert_with(|| (self.columns.clone(), class.start));
                    waiting.push(met.end..class.end);
                    (class, weight) = (met, met_weight);
                }
                self.columns.detach_first(col);
            }
        }
        // More rows than a mask holds are left only if no column tells them apart.
        if class.len() <= MASK_ROWS {
            self.sort_part(&mut order[class.clone()]);
        }
        if let Some((columns, seen)) = saved {
            self.columns = columns;
            order[seen..class.end].iter().for_each(|&row| self.fix(row));
            waiting.into_iter().rev().for_each(|part| self.sort_part(&mut order[part]));
        }
        order
    }

    /// Touches what the next columns will need. On shuffled input each step is a chain of five cache
    /// misses; here the chains of many steps overlap.
    fn read_ahead(
        &self,
        cols: &Lines,
        cursor: usize,
        class: &Range<usize>,
        [places, order]: [&[u32]; 2],
        [rows, next_cols]: &mut [Vec<u32>; 2],
    ) {
        let columns = self.columns.from(cursor, READ_AHEAD);
        cols.read_ahead(columns, rows);
        touch(places, rows.iter().copied());
        rows.retain(|&row| class.contains(&(places[row as usize] as usize)));
        touch(order, rows.iter().map(|&row| places[row as usize]));
        self.rows.read_ahead(rows, next_cols);
        touch(&self.gathered_at, next_cols.iter().copied());
        black_box(next_cols.iter().fold(0, |sum, &col| sum ^ self.columns.place(col)));
    }

    fn fix(&mut self, row: u32) {
        self.columns.refine(self.rows.line(row));
    }

    /// Orders and fixes the first class of unfixed rows.
    fn sort_part(&mut self, part: &mut [u32]) {
        match *part {
            [] => {}
            [row] => self.fix(row),
            _ if part.len() <= MASK_ROWS => self.sort_by_masks(part),
            _ => self.sort_copy(part),
        }
    }

    /// Lists the columns of `part`, and folds the index of each row that meets one into its word.
    fn gather(&mut self, part: &[u32], fold: impl Fn(u64, usize) -> u64) {
        self.gathered.clear();
        for (index, &row) in part.iter().enumerate() {
            for &col in self.rows.line(row) {
                let at = &mut self.gathered_at[col as usize];
                if *at == NONE {
                    *at = self.gathered.len() as u32;
                    self.gathered.push((col, 0));
                }
                let word = &mut self.gathered[*at as usize].1;
                *word = fold(*word, index);
            }
        }
        for &(col, _) in &self.gathered {
            self.gathered_at[col as usize] = NONE;
        }
    }

    fn sort_by_masks(&mut self, part: &mut [u32]) {
        let mut rows = [0; MASK_ROWS];
        rows[..part.len()].copy_from_slice(part);
        self.gather(part, |mask, index| mask | 1 << index);
        let all = u64::MAX >> (MASK_ROWS - part.len());
        self.gathered.retain(|&(_, mask)| mask != all);
        self.sort_mask(all, &rows, part);
    }

    /// Orders and fixes the rows whose bits are set in `class`, and writes them to `sorted`.
    fn sort_mask(&mut self, mut class: u64, rows: &[u32; MASK_ROWS], sorted: &mut [u32]) {
        let splitters = if sorted.len() > 1 { &self.gathered[..] } else { &[] };
        let first = splitters
            .iter()
            .filter(|(_, mask)| mask & class != 0 && mask & class != class)
            .min_by_key(|(col, _)| self.columns.place(*col));
        if let Some(&(_, mask)) = first {
            let (met, rest) = sorted.split_at_mut((class & mask).count_ones() as usize);
            self.sort_mask(class & mask, rows, met);
            self.sort_mask(class & !mask, rows, rest);
            return;
        }
        for place in sorted.iter_mut() {
            *place = rows[class.trailing_zeros() as usize];
            class &= class - 1;
        }
        // The rows are equal, so one refines for all.
        self.fix(sorted[0]);
    }

    fn sort_copy(&mut self, part: &mut [u32]) {
        self.gather(part, |count, _| count + 1);
        self.gathered.retain(|&(_, count)| count != part.len() as u64);
        self.gathered.sort_unstable_by_key(|&(col, _)| self.columns.place(col));
        for (name, &(col, _)) in (0..).zip(&self.gathered) {
            self.gathered_at[col as usize] = name;
        }
        let copy = self.rows.select(part.iter().copied(), &self.gathered_at);
        for &(col, _) in &self.gathered {
            self.gathered_at[col as usize] = NONE;
        }
        let width = self.gathered.len();
        let classes = self.gathered.chunk_by(|a, b| self.columns.same_class(a.0, b.0));
        let columns = Partition::new((0..width as u32).collect(), classes.map(<[_]>::len));
        let mut order = Sorter::new(&copy, columns).sort_all(&copy.transpose(width));
        for index in &mut order {
            *index = part[*index as usize];
            self.fix(*index);
        }
        part.copy_from_slice(&order);
    }
}
