//! Stable pivots that make no fill. Trees, bands, staircases, arrows and Hessenberg matrices end here.
//!
//! The lines of such a pivot span a [`biclique`], so its updates fall on entries that are there, and the values
//! change where they stand. The pivot is the largest entry that the first twin row has in a twin column, and then the
//! largest of that column in a twin row.

mod active;
mod biclique;
mod candidates;
mod large;
mod pending;
mod small;

use self::active::Active;
use self::biclique::Biclique;
use self::candidates::Candidates;
use self::pending::Pending;
use super::steps::Steps;
use crate::graph::Singletons;
use crate::interrupt::Meter;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// Records the pivots that follow the singletons, and returns the scaled values that they leave, if there are any pivots.
pub fn take_pivots<T: Number>(
    adjacency: &Adjacency<'_>,
    singletons: &Singletons,
    given: Scaled<'_, T>,
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<Option<Vec<T>>, Stop> {
    let (candidates, values) = (Candidates::new(adjacency, singletons), given.to_vec(adjacency.pattern));
    let (biclique, pending) = (Biclique::new(adjacency), Pending::default());
    let mut active = Active { adjacency, given, rule, candidates, values, biclique, pending };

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
