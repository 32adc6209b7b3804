//! A biclique of any size. It gives all its stable pivots, and the next one may take over what they leave.

use super::active::{Active, Pivot};
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::Shape;
use crate::lu::factors::stability::largest_in;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::argmax;
use crate::lu::strategy::Stop;

/// A full block of this many rows is factored faster by dense kernels than step by step.
const DENSE_FROM: usize = 32;

impl<T: Number> Active<'_, T> {
    /// A large full block that stands alone is left for a dense method.
    #[inline(never)]
    pub(super) fn take_large(&mut self, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        let lines = self.candidates.found();
        let are_twins = |side: Side| self.candidates.twins(side, lines[side]).count() == lines[side].len();
        if lines[Lower].len() >= DENSE_FROM && are_twins(Lower) && are_twins(Upper) {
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
    fn choose(&mut self) -> Option<([usize; 2], Pivot<T>)> {
        let Self { candidates, biclique, values, pending, .. } = self;
        let (names, twins) = (biclique.names(), |side| candidates.twins(side, biclique.names()[side]));
        let (first_row, _) = twins(Lower).zip(twins(Upper)).next()?;
        let mut largest_twin = |side: Side, slot: usize| {
            pending.load(side, slot, biclique, values);
            let line = &*pending.line(side, biclique);
            argmax(twins(side), |slot| line[slot].size())
        };
        let col = largest_twin(Upper, first_row)?;
        let row = largest_twin(Lower, col)?;
        if row != first_row {
            pending.load(Upper, row, biclique, values);
        }

        let pivot = Pivot {
            lines: [names[Lower][row], names[Upper][col]],
            position: biclique.position([row, col]),
            value: pending.line(Lower, biclique)[row],
            largest: SIDES.map_both(|side| largest_in(pending.line(side, biclique))),
        };
        let is_accepted = self.accepts(pivot, self.biclique.names()[Upper].len());
        self.candidates.has_refused |= !is_accepted;
        is_accepted.then_some(([row, col], pivot))
    }

    fn eliminate(&mut self, slots: [usize; 2], pivot: Pivot<T>, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        let Self { candidates, biclique, values, pending, .. } = self;
        candidates.take_out(biclique.remove(slots));
        pending.remove(slots, biclique);

        let (names, inverse) =
            (biclique.names(), steps.begin_step(pivot.lines[Lower], pivot.lines[Upper], pivot.value));
        pending.line(Lower, biclique).iter_mut().for_each(|value| *value *= inverse);
        for side in SIDES {
            steps.layout.indices[side].extend_from_slice(names[side]);
            steps.values[side].extend_from_slice(pending.line(side, biclique));
        }
        pending.push(biclique, values);
        pivot.end_step(inverse, Shape::new(1, names[Lower].len(), names[Upper].len()), steps)
    }
}
