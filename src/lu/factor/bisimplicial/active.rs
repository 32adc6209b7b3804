//! The active submatrix of the bisimplicial method, and the test of a pivot in it.

use super::biclique::Biclique;
use super::candidates::Candidates;
use super::pending::Pending;
use crate::graph::side::{Lower, Upper};
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::Shape;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::Size;
use crate::lu::rule::{Rule, has_cancelled};
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// The scaled matrix while pivots are taken out of it.
pub struct Active<'a, T> {
    pub adjacency: &'a Adjacency<'a>,
    pub given: Scaled<'a, T>,
    pub rule: Rule,
    pub candidates: Candidates<'a>,
    /// The value of each entry, before the pending updates.
    pub values: Vec<T>,
    /// The last large biclique, until another is looked at.
    pub biclique: Biclique<'a>,
    pub pending: Pending<T>,
}

/// An entry, with the largest of its column and of its row.
#[derive(Clone, Copy)]
pub struct Pivot<T> {
    pub lines: [u32; 2],
    pub position: usize,
    pub value: T,
    pub largest: [f64; 2],
}

impl<T: Number> Active<'_, T> {
    #[inline]
    pub fn drop_biclique(&mut self) {
        if !self.biclique.is_empty() {
            self.pending.apply(&self.biclique, &mut self.values);
            self.biclique.clear();
        }
    }

    /// `cols` are those of its row.
    #[inline]
    pub fn accepts(&self, Pivot { lines: [row, col], position, value, largest }: Pivot<T>, cols: usize) -> bool {
        // A pivot alone in its row changes no other entry, so nothing can grow.
        let is_stable = match cols {
            1 => value.size() >= T::TINY * largest[Lower].larger(1.0),
            _ => self.rule.accepts::<T>(value.size(), largest),
        };
        is_stable && !has_cancelled(value, || self.given.at(row, col, position))
    }
}

impl<T: Number> Pivot<T> {
    /// Comes after its lines have been recorded.
    #[inline]
    pub fn end_step(self, inverse: T, shape: Shape, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        if !shape.has_no_update() {
            steps.note_growth(self.largest[Lower] * inverse.size(), self.largest[Upper]);
        }
        steps.zero_fill += 1;
        steps.end_panel(shape)
    }
}
