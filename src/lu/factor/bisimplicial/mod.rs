//! Perfect elimination: stable pivots that make no fill (Golumbic and Goss, "Perfect elimination and chordal bipartite
//! graphs", 1978). It factors trees, bands, staircases, arrowhead and Hessenberg matrices completely.
//!
//! An entry is a *bisimplicial edge* if the rows of its column and the columns of its row form a full submatrix, a
//! [`biclique`]. Its updates then fall on existing entries. Every row that lies wholly in the biclique meets every such
//! column in a bisimplicial edge. Among those the pivot is found by taking the largest in the first such row, and then
//! the largest in that entry's column.

mod active;
mod large;
mod pending;
mod small;

use self::active::ActiveValues;
use self::pending::PendingUpdates;
use super::steps::Steps;
use crate::graph::Singletons;
use crate::interrupt::Meter;
use crate::lu::analyze::biclique::Biclique;
use crate::lu::analyze::candidates::BicliqueSearch;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// Records the pivots that follow the singletons, and returns the scaled values that they leave, if there are any
/// pivots.
pub fn take_pivots<T: Number>(
    adjacency: &Adjacency<'_>,
    singletons: &Singletons,
    given: Scaled<'_, T>,
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<Option<Vec<T>>, Stop> {
    let candidates = BicliqueSearch::new(adjacency, singletons);
    let values = given.to_vec(adjacency.pattern);
    let biclique = Biclique::new(adjacency);
    let pending = PendingUpdates::default();
    let mut active = ActiveValues { adjacency, given, rule, candidates, values, biclique, pending };

    let mut meter = Meter::new(steps.watch);
    while active.candidates.advance() {
        meter.note(active.candidates.reads)?;
        let [rows, cols] = active.candidates.found();
        let before = steps.len();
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
