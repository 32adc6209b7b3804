//! The active submatrix of the bisimplicial method, and the test of a pivot in it.

use super::pending::PendingUpdates;
use crate::graph::side::{Lower, Upper};
use crate::lu::analyze::biclique::Biclique;
use crate::lu::analyze::candidates::BicliqueSearch;
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::Shape;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::Size;
use crate::lu::rule::{Rule, has_cancelled};
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// The scaled matrix while pivots are eliminated. Its pattern only shrinks, so its values change in place.
pub struct ActiveValues<'a, T> {
    pub adjacency: &'a Adjacency<'a>,
    /// The values before any step, against which cancellation is measured.
    pub given: Scaled<'a, T>,
    pub rule: Rule,
    pub candidates: BicliqueSearch<'a>,
    /// The value of each entry, before the pending updates.
    pub values: Vec<T>,
    /// The last large biclique, until another is tried.
    pub biclique: Biclique<'a>,
    pub pending: PendingUpdates<T>,
}

/// An entry, with the largest of its column and of its row.
#[derive(Clone, Copy)]
pub struct BicliquePivot<T> {
    /// Its row and its column.
    pub lines: [u32; 2],
    /// Its place among the values.
    pub position: usize,
    pub value: T,
    pub largest: [f64; 2],
}

impl<T: Number> ActiveValues<'_, T> {
    /// Applies the pending updates, and empties the biclique.
    #[inline]
    pub fn drop_biclique(&mut self) {
        if !self.biclique.is_empty() {
            self.pending.apply(&self.biclique, &mut self.values);
            self.biclique.clear();
        }
    }

    /// Whether the pivot is stable and has not cancelled. `cols` is the number of entries in its row.
    #[inline]
    pub fn accepts(
        &self,
        BicliquePivot { lines: [row, col], position, value, largest }: BicliquePivot<T>,
        cols: usize,
    ) -> bool {
        // A pivot alone in its row changes no other entry, so nothing can grow.
        let is_stable = match cols {
            1 => value.size() >= T::TINY * largest[Lower].larger(1.0),
            _ => self.rule.accepts::<T>(value.size(), largest),
        };
        is_stable && !has_cancelled(value, || self.given.at(row, col, position))
    }
}

impl<T: Number> BicliquePivot<T> {
    /// Ends the step, after its column of L and its row of U have been recorded.
    #[inline]
    pub fn end_step(self, inverse: T, shape: Shape, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        if !shape.has_no_update() {
            steps.note_growth(self.largest[Lower] * inverse.size(), self.largest[Upper]);
        }
        steps.zero_fill += 1;
        steps.end_panel(shape)
    }
}
