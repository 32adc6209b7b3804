//! Stable pivots that make no fill. Trees, bands, staircases, arrows and Hessenberg matrices end here.
//!
//! The lines of such a pivot span a [`biclique`], so its updates fall on entries that are there, and the values
//! change where they stand. The pivot is the largest entry that the first twin row has in a twin column, and then the
//! largest of that column in a twin row.

mod biclique;
mod candidates;
mod large;
mod pending;
mod small;

use self::biclique::Biclique;
use self::candidates::Candidates;
use self::pending::Pending;
use super::rule::{Rule, has_cancelled};
use super::steps::Steps;
use crate::Error;
use crate::graph::Singletons;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Both, Lower, SIDES, Upper};
use crate::lu::base::value::Size;
use crate::lu::base::watch::Meter;
use crate::lu::numeric::panel::Shape;

/// The scaled matrix while pivots are taken out of it.
struct Active<'a, T> {
    crossed: &'a Crossed<'a>,
    given: Scaled<'a, T>,
    rule: Rule,
    candidates: Candidates<'a>,
    /// The value of each entry, before the pending updates.
    values: Vec<T>,
    /// The last large biclique, until another is looked at.
    biclique: Biclique<'a>,
    pending: Pending<T>,
}

/// An entry, with the largest of its column and of its row.
#[derive(Clone, Copy)]
struct Pivot<T> {
    lines: [u32; 2],
    position: usize,
    value: T,
    largest: [f64; 2],
}

/// Records the pivots that follow the singletons, and returns the scaled values that they leave, if there are any pivots.
pub fn take_pivots<T: Number>(
    crossed: &Crossed<'_>,
    singletons: &Singletons,
    given: Scaled<'_, T>,
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<Option<Vec<T>>, Error> {
    let (candidates, values) = (Candidates::new(crossed, singletons), given.to_vec(crossed.pattern));
    let (biclique, pending) = (Biclique::new(crossed), Pending::default());
    let mut active = Active { crossed, given, rule, candidates, values, biclique, pending };

    let mut meter = Meter::new(steps.watch);
    while active.candidates.advance() {
        meter.note(active.candidates.reads)?;
        let ([rows, cols], before) = (active.candidates.found(), steps.len());
        if rows.len() * cols.len() <= small::MOST_ENTRIES {
            active.take_small(steps)
        } else {
            active.take_large(steps)
        }?;
        if steps.len() > before {
            active.candidates.shorten(steps.len() - before);
        }
    }
    active.drop_biclique();
    Ok((steps.len() > singletons.pivots.len()).then_some(active.values))
}

/// Whether the pattern has a perfect elimination order.
pub fn needs_no_fill(crossed: &Crossed<'_>, singletons: &Singletons) -> bool {
    let (mut candidates, mut biclique) = (Candidates::new(crossed, singletons), Biclique::new(crossed));
    let mut taken = singletons.pivots.len();
    while candidates.advance() {
        if !biclique.can_grow_to(candidates.found()) {
            biclique.clear();
        }
        if biclique.grow_to(&mut candidates) {
            let before = taken;
            while let [Some(row), Some(col)] =
                SIDES.map_both(|side| candidates.twins(side, biclique.names()[side]).next())
            {
                candidates.take_out(biclique.remove([row, col]));
                taken += 1;
            }
            candidates.shorten(taken - before);
        }
    }
    taken == crossed.len()
}

impl<T: Number> Active<'_, T> {
    #[inline]
    fn drop_biclique(&mut self) {
        if !self.biclique.is_empty() {
            self.pending.apply(&self.biclique, &mut self.values);
            self.biclique.clear();
        }
    }

    /// `cols` are those of its row.
    #[inline]
    fn accepts(&self, Pivot { lines: [row, col], position, value, largest }: Pivot<T>, cols: usize) -> bool {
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
    fn end_step(self, inverse: T, shape: Shape, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        if !shape.is_inert() {
            steps.note_growth(self.largest[Lower] * inverse.size(), self.largest[Upper]);
        }
        steps.counts.zero_fill += 1;
        steps.end_panel(shape)
    }
}
