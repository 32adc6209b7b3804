//! The steps in a biclique whose updates are held back until they make one matrix product.

use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::lu::analyze::biclique::Biclique;
use crate::lu::dense::kernels::{DenseView, Product, subtract_columns};
use crate::lu::dense::product::{Multiplier, Packed};
use crate::lu::matrix::number::Number;

/// The steps in one product: at most so many, and one for so many of the rows and of the columns. More would pass over
/// the biclique less often, and make each line dearer to load.
const MOST_DEPTH: usize = 32;
const LINES_PER_STEP: usize = 2;

#[derive(Default)]
pub struct PendingUpdates<T> {
    /// Each step's column of L and row of U, by slot, and then those of the next. In free slots they are zeros.
    lines: [Vec<T>; 2],
    /// The number of pending steps.
    depth: usize,
    /// Workspace: the pending steps' coefficients for the line that is being loaded.
    factors: Vec<T>,
    packed: Packed<T>,
}

impl<T: Number> PendingUpdates<T> {
    /// Makes the column or the row in a slot the next step's, with all updates.
    #[inline]
    pub fn load(&mut self, side: Side, slot: usize, biclique: &Biclique<'_>, values: &[T]) {
        let room = biclique.room[side];
        let other_room = biclique.room[side.other()];
        if self.depth > 0 {
            self.factors.clear();
            self.factors.extend((0..self.depth).map(|k| self.lines[side.other()][k * other_room + slot]));
        }
        if self.lines[side].len() < (self.depth + 1) * room {
            self.lines[side].resize((self.depth + 1) * room, T::zero());
        }

        let (earlier, line) = self.lines[side].split_at_mut(self.depth * room);
        line.iter_mut().zip(biclique.positions(side.other(), slot)).for_each(|(value, at)| *value = values[at]);
        if self.depth > 0 {
            subtract_columns(line, DenseView::new(earlier, room, 0..biclique.names()[side].len()), &self.factors);
        }
    }

    /// The next step's column or row.
    #[inline]
    pub fn line(&mut self, side: Side, biclique: &Biclique<'_>) -> &mut [T] {
        &mut self.lines[side][self.depth * biclique.room[side]..][..biclique.names()[side].len()]
    }

    /// Follows the biclique, which has just lost the lines in these slots.
    #[inline]
    pub fn remove(&mut self, slots: [usize; 2], biclique: &Biclique<'_>) {
        for side in SIDES {
            let lines = &mut self.lines[side][..];
            let last = biclique.names()[side].len();
            for first in (0..=self.depth).map(|k| k * biclique.room[side]) {
                lines[first + slots[side]] = lines[first + last];
                lines[first + last] = T::zero();
            }
        }
    }

    /// Adds the next step to the pending ones, and applies them all if they are enough.
    #[inline]
    pub fn push(&mut self, biclique: &Biclique<'_>, values: &mut [T]) {
        let lens = biclique.names().map(<[u32]>::len);
        self.depth += 1;
        if self.depth >= MOST_DEPTH.min(lens[Lower].min(lens[Upper]) / LINES_PER_STEP) {
            return self.apply(biclique, values);
        }
        for side in SIDES {
            self.lines[side][(self.depth - 1) * biclique.room[side]..][lens[side]..biclique.room[side]].fill(T::zero());
        }
    }

    /// Brings the values up to date.
    #[inline]
    pub fn apply(&mut self, biclique: &Biclique<'_>, values: &mut [T]) {
        let depth = std::mem::take(&mut self.depth);
        let [rows, cols] = biclique.names();
        if depth > 0 && !rows.is_empty() && !cols.is_empty() {
            let left = DenseView::new(&self.lines[Lower], biclique.room[Lower], 0..rows.len());
            let right = DenseView::new(&self.lines[Upper], biclique.room[Upper], 0..cols.len());
            self.packed.subtract_product(Product { left, right, depth }, values, biclique.places());
        }
    }
}
