//! Elimination within a biclique of any size. All its stable pivots are taken, and the next biclique may reuse the
//! rest.

use super::active::{ActiveValues, BicliquePivot};
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::Shape;
use crate::lu::factors::stability::largest_in;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::argmax;
use crate::lu::strategy::Stop;

/// A full block of this many rows is factored faster by dense kernels than step by step.
const DENSE_FROM: usize = 32;

impl<T: Number> ActiveValues<'_, T> {
    /// Takes the stable pivots of the current candidate. A large full block that stands alone is left for a dense
    /// method.
    #[inline(never)]
    pub(super) fn take_large(&mut self, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        let lines = self.candidates.found();
        let are_contained = |side: Side| self.candidates.contained(side, lines[side]).count() == lines[side].len();
        if lines[Lower].len() >= DENSE_FROM && are_contained(Lower) && are_contained(Upper) {
            return Ok(());
        }

        if !self.biclique.can_grow_to(lines) {
            self.drop_biclique();
        }
        if self.biclique.grow_to(&mut self.candidates) {
            while let Some((slots, pivot)) = self.choose() {
                self.eliminate(slots, pivot, steps)?;
            }
        }
        Ok(())
    }

    /// A stable pivot and its slots. Its lines are then the next pending step's.
    fn choose(&mut self) -> Option<([usize; 2], BicliquePivot<T>)> {
        let Self { candidates, biclique, values, pending, .. } = self;
        let names = biclique.names();
        let contained = |side| candidates.contained(side, biclique.names()[side]);
        let (first_row, _) = contained(Lower).zip(contained(Upper)).next()?;
        let mut largest_contained = |side: Side, slot: usize| {
            pending.load(side, slot, biclique, values);
            let line = &*pending.line(side, biclique);
            argmax(contained(side), |slot| line[slot].size())
        };
        let col = largest_contained(Upper, first_row)?;
        let row = largest_contained(Lower, col)?;
        if row != first_row {
            pending.load(Upper, row, biclique, values);
        }

        let pivot = BicliquePivot {
            lines: [names[Lower][row], names[Upper][col]],
            position: biclique.position([row, col]),
            value: pending.line(Lower, biclique)[row],
            largest: SIDES.map_both(|side| largest_in(pending.line(side, biclique))),
        };
        let is_accepted = self.accepts(pivot, self.biclique.names()[Upper].len());
        self.candidates.has_refused |= !is_accepted;
        is_accepted.then_some(([row, col], pivot))
    }

    fn eliminate(&mut self, slots: [usize; 2], pivot: BicliquePivot<T>, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        let Self { candidates, biclique, values, pending, .. } = self;
        candidates.take_out(biclique.remove(slots));
        pending.remove(slots, biclique);

        let names = biclique.names();
        let inverse = steps.begin_step(pivot.lines[Lower], pivot.lines[Upper], pivot.value);
        pending.line(Lower, biclique).iter_mut().for_each(|value| *value *= inverse);
        for side in SIDES {
            steps.layout.indices[side].extend_from_slice(names[side]);
            steps.values[side].extend_from_slice(pending.line(side, biclique));
        }
        pending.push(biclique, values);
        pivot.end_step(inverse, Shape::new(1, names[Lower].len(), names[Upper].len()), steps)
    }
}
