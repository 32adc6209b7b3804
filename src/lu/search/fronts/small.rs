//! Fronts of a few lines, as nearly all of a network's are. Each is summed in one pass, in an array of a
//! fixed size, and takes its diagonal pivots there. Anything harder is left to the large fronts' code.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::arrows::Entry;
use super::front::Front;
use super::{Settings, Tools, Worker};
use crate::Error;
use crate::graph::NONE;
use crate::lu::base::number::Number;
use crate::lu::base::side::{Lower, SIDES, Side, Upper};
use crate::lu::base::value::Size;
use crate::lu::numeric::health::step_growth;
use crate::lu::numeric::panel::Shape;
use crate::lu::search::steps::Steps;

/// The most rows, and columns, of a small front.
pub const MOST_LINES: usize = 16;

/// What a small front leaves. It has both triangles even if it is mirrored, and its lines are in no order.
#[derive(Default)]
pub struct Small<T> {
    lines: [[u32; MOST_LINES]; 2],
    /// The places before `taken` are done with, and those from there to `complete` were delayed.
    taken: u8,
    complete: u8,
    lens: [u8; 2],
    /// The columns that are left, each of this length.
    stride: u8,
    values: Vec<T>,
}

impl<T: Number> Small<T> {
    #[inline]
    pub fn delayed(&self) -> usize {
        usize::from(self.complete - self.taken)
    }

    /// The rows or the columns that are left, the delayed ones first.
    #[inline]
    pub fn left(&self, side: Side) -> &[u32] {
        &self.lines[side][self.taken.into()..self.lens[side].into()]
    }

    /// One of the columns that are left, in the rows that are.
    #[inline]
    pub fn column(&self, j: usize) -> &[T] {
        &self.values[j * usize::from(self.stride)..][self.taken.into()..self.lens[Lower].into()]
    }

    /// Becomes what a front has left, which is small.
    pub fn copy(&mut self, front: &mut Front<T>) {
        let (lens, first) = (SIDES.map(|side| front.left(side).len()), front.taken);
        (self.taken, self.complete) = (0, (front.complete - first) as u8);
        (self.lens, self.stride) = (lens.map(|len| len as u8), lens[Lower] as u8);
        SIDES.into_iter().for_each(|side| self.lines[side][..lens[side]].copy_from_slice(front.left(side)));

        self.values.clear();
        for col in first..first + lens[Upper] {
            let stored_from = if front.is_mirrored { col } else { first };
            (first..stored_from).for_each(|row| self.values.push(*front.at(col, row)));
            self.values.extend_from_slice(front.column(col, stored_from));
        }
    }
}

/// The rows or the columns of a front while they are listed.
#[derive(Clone, Copy)]
struct List<const N: usize> {
    lines: [u32; N],
    len: usize,
}

impl<const N: usize> List<N> {
    /// Adds the line if it is new, without a branch that would often be mispredicted.
    #[inline]
    fn place(&mut self, line: u32, places: &mut [u32]) -> usize {
        let noted = &mut places[line as usize];
        let is_new = self.lines[*noted as usize % N] != line;
        let place = select_unpredictable(is_new, self.len, *noted as usize % N);
        (self.lines[place], *noted) = (line, place as u32);
        self.len += usize::from(is_new);
        place
    }

    /// The least of the lines from a place on, or [`NONE`].
    #[inline]
    fn least_from(&self, place: usize) -> u32 {
        self.lines[place..self.len].iter().fold(NONE, |least, &line| least.min(line))
    }
}

/// A front that is being factored. Outside its lines, and in the rows that were taken, it is zeros.
struct Array<T, const N: usize> {
    lists: [List<N>; 2],
    columns: [[T; N]; N],
}

impl<T: Number> Worker<'_, '_, T> {
    /// The front has at most `N` lines: its `own` pivots, then those that were `delayed`, then the rest.
    #[inline(never)]
    pub(super) fn take_small<const N: usize>(
        &mut self,
        node: usize,
        own: Range<u32>,
        delayed: usize,
    ) -> Result<(), Error> {
        let (complete, mut lines) = (own.len() + delayed, [NONE; N]);
        (0..N).for_each(|k| lines[k] = if k < own.len() { own.start + k as u32 } else { NONE });
        let mut array = Array::<T, N> { lists: [List { lines, len: complete }; 2], columns: [[T::zero(); N]; N] };
        self.add_entries(&mut array, own.clone());
        self.add_children(&mut array, node, own.len());

        let taken = eliminate(&mut array, complete, self.job.settings, self.steps)?;
        let Array { lists: [rows, cols], columns } = &array;
        let (row, col) = (rows.least_from(complete), cols.least_from(complete));
        if taken == complete && row.max(col) == NONE {
            return Ok(());
        }

        if row == col
            && [rows.len, cols.len] == [taken + 1; 2]
            && row != NONE
            && let Some(left) = self.waiting.diagonal(row)
        {
            *left += columns[taken][taken];
            return Ok(());
        }

        let small = self.waiting.blank();
        (small.taken, small.complete, small.stride) = (taken as u8, complete as u8, N as u8);
        small.lens = [rows.len as u8, cols.len as u8];
        small.lines[Lower][..N].copy_from_slice(&rows.lines);
        small.lines[Upper][..N].copy_from_slice(&cols.lines);
        small.values.clear();
        small.values.extend_from_slice(columns[taken..cols.len].as_flattened());

        // A lone pivot has no other row to try.
        if complete - taken <= 1 && row.min(col) != NONE {
            self.delays += complete - taken;
            self.waiting.add_blank(self.job.node_of[row.min(col) as usize]);
            return Ok(());
        }
        self.waiting.add_blank(node as u32);
        self.take_large(node, own.end..own.end)
    }

    #[inline]
    fn add_entries<const N: usize>(
        &mut self,
        Array { lists: [rows, cols], columns }: &mut Array<T, N>,
        own: Range<u32>,
    ) {
        let (job, Tools { places: [row_places, col_places], arrows, .. }) = (self.job, &mut self.tools);
        let (row_places, col_places, is_mirrored) =
            (&mut row_places[..], &mut col_places[..], job.settings.is_mirrored);
        for (place, pivot) in (0..).zip(own.clone()) {
            (row_places[pivot as usize], col_places[pivot as usize]) = (place, place);
        }

        let place = |entry: &Entry| (entry.pivot - own.start) as usize % N;
        let lower = arrows.values(Lower, Lower, &own);
        let images = if job.source.is_paired && !is_mirrored { arrows.values(Lower, Upper, &own) } else { lower };
        for ((entry, &value), &image) in arrows.entries(Lower, &own).iter().zip(lower).zip(images) {
            let row = rows.place(entry.member, row_places) % N;
            columns[place(entry)][row] = value;
            if job.is_aligned {
                columns[row][place(entry)] = image;
            }
        }

        // Symmetric values may still lack the mirror image of a rounding error.
        if !job.source.is_paired && is_mirrored {
            arrows.entries(Upper, &own).iter().for_each(|entry| _ = rows.place(entry.member, row_places));
        } else if !job.source.is_paired {
            for (entry, &value) in arrows.entries(Upper, &own).iter().zip(arrows.values(Upper, Upper, &own)) {
                columns[cols.place(entry.member, col_places) % N][place(entry)] = value;
            }
        }

        for (place, pivot) in (0..N).zip(own) {
            columns[place][place] += self.waiting.diagonal(pivot).map_or(T::zero(), |left| *left);
        }
    }

    /// Their delayed lines go to the places from `next_delayed` on.
    #[inline]
    fn add_children<const N: usize>(&mut self, array: &mut Array<T, N>, node: usize, mut next_delayed: usize) {
        let (Array { lists: [rows, cols], columns }, is_aligned) = (array, self.job.is_aligned);
        let [row_places, col_places] = self.tools.places.each_mut().map(|places| &mut places[..]);
        while let Some(child) = self.waiting.take_small(node) {
            let (taken, complete, [row_end, col_end]) =
                (child.taken.into(), child.complete.into(), child.lens.map(usize::from));
            let (mut row_targets, mut col_targets) = ([0u8; MOST_LINES], [0u8; MOST_LINES]);
            for k in (taken..complete).map(|k: usize| k % MOST_LINES) {
                (rows.lines[next_delayed], cols.lines[next_delayed]) = (child.lines[Lower][k], child.lines[Upper][k]);
                (row_targets[k], col_targets[k]) = (next_delayed as u8, next_delayed as u8);
                next_delayed += 1;
            }
            (complete..row_end.min(MOST_LINES))
                .for_each(|k| row_targets[k] = rows.place(child.lines[Lower][k], row_places) as u8);
            for k in if is_aligned { 0..0 } else { complete..col_end.min(MOST_LINES) } {
                col_targets[k] = cols.place(child.lines[Upper][k], col_places) as u8;
            }

            let (col_targets, mut rest) = (if is_aligned { &row_targets } else { &col_targets }, &child.values[..]);
            for &col in &col_targets[taken..col_end] {
                let (column, added) = (&mut columns[usize::from(col) % N], &rest[..row_end]);
                (taken..row_end.min(MOST_LINES)).for_each(|i| column[usize::from(row_targets[i]) % N] += added[i]);
                rest = &rest[child.stride.into()..];
            }
        }

        if is_aligned {
            (0..N).for_each(|k| cols.lines[k] = if k < next_delayed { cols.lines[k] } else { rows.lines[k] });
            cols.len = rows.len;
        }
    }
}

/// Takes diagonal pivots as one panel for as long as they are accepted, and counts them.
#[inline]
fn eliminate<T: Number, const N: usize>(
    Array { lists: [rows, cols], columns }: &mut Array<T, N>,
    complete: usize,
    Settings { rule, is_mirrored, .. }: Settings,
    steps: &mut Steps<'_, T>,
) -> Result<usize, Error> {
    let mut taken = 0;
    steps.set_mirrored(is_mirrored);
    for k in 0..complete.min(N) {
        let pivot = std::mem::take(&mut columns[k][k]);
        let (mut column, mut row) = (columns[k], columns[k]);
        if !is_mirrored {
            (0..N).for_each(|j| row[j] = columns[j][k]);
        }
        let largest = [largest(column), largest(row)];
        if !rule.accepts::<T>(pivot.size(), largest) {
            columns[k][k] = pivot;
            break;
        }

        let inverse = pivot.inverse();
        column.iter_mut().for_each(|value| *value *= inverse);
        columns[k] = [T::zero(); N];
        steps.name_step(rows.lines[k], cols.lines[k], pivot, inverse);
        steps.growth = step_growth(pivot, largest[Lower] * inverse.size(), largest[Upper]).larger(steps.growth);
        (k + 1..rows.len.min(N)).for_each(|i| steps.values[Lower].push(column[i]));

        for j in k + 1..cols.len.min(N) {
            (0..N).for_each(|i| columns[j][i] -= column[i] * row[j]);
            columns[j][k] = T::zero();
            if !is_mirrored {
                steps.values[Upper].push(row[j]);
            }
        }
        taken += 1;
    }

    if taken > 0 {
        (taken..rows.len.min(N)).for_each(|i| steps.layout.indices[Lower].push(rows.lines[i]));
        (taken..cols.len.min(N)).for_each(|j| steps.layout.indices[Upper].push(cols.lines[j]));
        steps.end_panel(Shape::new(taken, rows.len - taken, cols.len - taken))?;
    }
    Ok(taken)
}

/// By halves, so that the comparisons do not wait for each other.
#[inline]
fn largest<T: Number, const N: usize>(values: [T; N]) -> f64 {
    let (mut sizes, mut len) = ([0.0; N], N);
    (0..N).for_each(|k| sizes[k] = values[k].size());
    while len > 1 {
        len /= 2;
        (0..len).for_each(|k| sizes[k] = sizes[k].larger(sizes[k + len]));
    }
    sizes[0]
}
