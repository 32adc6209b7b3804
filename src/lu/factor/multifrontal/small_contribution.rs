//! The contribution block of a small front, in one flat array.

use super::front::Front;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::matrix::number::Number;

/// The most rows, and columns, of a small front.
pub const MOST_LINES: usize = 32;

/// It has both triangles even if it is symmetric, and its lines are in no order.
#[derive(Default)]
pub struct SmallContribution<T> {
    /// Its rows, and its columns.
    pub lines: [[u32; MOST_LINES]; 2],
    /// How many those are. They are whole words, as a load of several bytes that were just stored one by one would
    /// stall.
    pub lens: [u32; 2],
    /// The first so many rows and columns are delayed pivots.
    pub delayed: u32,
    /// The columns lie a `stride` apart, from the `first` value on.
    pub first: u32,
    pub stride: u32,
    pub values: Vec<T>,
}

impl<T: Number> SmallContribution<T> {
    #[inline]
    pub fn delayed(&self) -> usize {
        self.delayed as usize
    }

    /// Its rows or its columns that are not delayed, whichever are more.
    #[inline]
    pub fn later_lines(&self) -> u32 {
        self.lens[Lower].max(self.lens[Upper]) - self.delayed
    }

    /// The values that it holds.
    #[inline]
    pub fn area(&self) -> u32 {
        self.stride * self.lens[Upper]
    }

    /// Its rows or its columns, the delayed ones first.
    #[inline]
    pub fn left(&self, side: Side) -> &[u32] {
        &self.lines[side][..self.lens[side] as usize]
    }

    /// Where column `j` starts in `values`.
    #[inline]
    pub fn start(&self, j: usize) -> usize {
        self.first as usize + j * self.stride as usize
    }

    #[inline]
    pub fn column(&self, j: usize) -> &[T] {
        &self.values[self.start(j)..][..self.lens[Lower] as usize]
    }

    /// Becomes a copy of a large front's contribution block, which has at most [`MOST_LINES`] rows and columns.
    pub fn copy(&mut self, front: &Front<T>) {
        let lens = SIDES.map_both(|side| front.left(side).len());
        let first = front.taken;
        self.first = 0;
        self.delayed = (front.fully_summed - first) as u32;
        self.lens = lens.map(|len| len as u32);
        self.stride = lens[Lower] as u32;
        SIDES.into_iter().for_each(|side| self.lines[side][..lens[side]].copy_from_slice(front.left(side)));

        self.values.clear();
        for col in first..first + lens[Upper] {
            let stored_from = if front.symmetry.is_lower_only() { col } else { first };
            (first..stored_from).for_each(|row| self.values.push(front.get(row, col)));
            self.values.extend_from_slice(front.column(col, stored_from));
        }
    }
}
