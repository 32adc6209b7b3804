//! The elimination of a reduction: bisimplicial pivots, which make no fill, under a threshold test and a bound on
//! growth. No refinement or restart follows to repair a poor choice.
//!
//! They and their rounding must never change, as `expand` repeats reductions that users have stored. So they follow
//! the structural [`Search`] one step at a time, and not the factorization's own method.

use crate::elimination::Search;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::lu::analyze::matching::Matching;
use crate::lu::factor::steps::Steps;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{Size, argmax};
use crate::lu::rule::has_cancelled;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// A line this many times longer than the pivot's is updated by a search for each entry, and not by a scan.
const SEARCH_RATIO: usize = 8;

const IS_FULL: &str = "a biclique has all its entries";

/// Which pivots are taken.
#[derive(Clone, Copy)]
pub struct PivotBounds {
    /// The least size of a pivot, against the largest entry of its column.
    pub threshold: f64,
    /// The most that one step may add to an entry.
    pub most_growth: f64,
}

/// The active submatrix, scaled. There is no fill, so its values are updated in place.
pub struct ReductionMatrix<'a, T> {
    adjacency: &'a Adjacency<'a>,
    given: Scaled<'a, T>,
    pub values: Vec<T>,
    /// The column and the row under test, without the pivot: each member with its value.
    lines: [Vec<(u32, T)>; 2],
    /// One of those, scattered into a dense vector; zero between steps.
    spread: Vec<T>,
}

impl<'a, T: Number> ReductionMatrix<'a, T> {
    pub fn new(adjacency: &'a Adjacency<'a>, given: Scaled<'a, T>) -> Self {
        let values = given.to_vec(adjacency.pattern);
        let spread = vec![T::zero(); adjacency.len()];
        Self { adjacency, given, values, lines: Default::default(), spread }
    }

    /// Records the pivots, and takes them out of the matching.
    pub fn take_pivots(
        &mut self,
        bounds: PivotBounds,
        matching: &mut Matching,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Stop> {
        let mut search = Search::shuffled(self.adjacency.lines(Upper), self.adjacency.lines(Lower));
        while let Some((row, _)) = search.next_edge() {
            if let Some((row, col, pivot)) = self.choose(&search, row, bounds) {
                self.record(row, col, pivot, steps)?;
                self.update();
                search.eliminate(row, col);
                matching.take(row, col);
            }
        }
        Ok(())
    }

    #[inline]
    fn value(&self, row: u32, col: u32) -> T {
        self.values[self.adjacency.find(row, col).expect(IS_FULL)]
    }

    /// Whether an entry, which now has this value, is no more than the rounding error of what it was.
    pub fn has_cancelled(&self, row: u32, col: u32, value: T) -> bool {
        has_cancelled(value, || self.given.at(row, col, self.adjacency.find(row, col).expect(IS_FULL)))
    }

    /// Picks a pivot for the bisimplicial edge that the search has found in `row`, or `None` if it is not stable. Rows
    /// or columns with the same pattern, its *twins*, are as free of fill: this takes the largest entry of `row` among
    /// the twin columns, and then the largest of that column among the twin rows.
    fn choose(&mut self, search: &Search, row: u32, bounds: PivotBounds) -> Option<(u32, u32, T)> {
        let col = argmax(search.twin_cols(), |col| self.value(row, col).size())?;
        let row = argmax(search.twin_rows(), |row| self.value(row, col).size())?;

        let [mut below, mut right] = std::mem::take(&mut self.lines);
        below.clear();
        below.extend(search.rows().filter(|&other| other != row).map(|other| (other, self.value(other, col))));
        right.clear();
        right.extend(search.cols().filter(|&other| other != col).map(|other| (other, self.value(row, other))));
        self.lines = [below, right];

        let pivot = self.value(row, col);
        let size = pivot.size();
        let [most, row_most] =
            self.lines.each_ref().map_both(|line| line.iter().fold(0.0, |most, entry| entry.1.size().larger(most)));
        // A pivot alone in its row changes no other entry, so nothing can grow.
        let is_stable = match search.cols().len() {
            1 => size >= T::TINY * most,
            _ => size >= bounds.threshold * most && most * row_most.larger(size) <= bounds.most_growth * size,
        };
        (is_stable && size >= T::TINY && !self.has_cancelled(row, col, pivot)).then_some((row, col, pivot))
    }

    /// Divides the column by the pivot, and appends the step to the factors.
    fn record(&mut self, row: u32, col: u32, pivot: T, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        let inverse = steps.begin_step(row, col, pivot);
        self.lines[Lower].iter_mut().for_each(|entry| entry.1 *= inverse);
        for side in SIDES {
            self.lines[side].iter().for_each(|&(member, value)| steps.push(side, member, value));
        }
        steps.end_step(self.lines[Lower].len(), self.lines[Upper].len())
    }

    /// The rank-one update: subtracts a multiple of the pivot's stored line from each stored line that the step
    /// changes.
    fn update(&mut self) {
        let side = self.adjacency.stored_side;
        let values = &mut self.values[..];
        let stored = self.adjacency.lines(side);
        let along = &self.lines[side];
        let across = &self.lines[side.other()];
        let is_spread = along.len() > 2 && across.len() > 1;
        if is_spread {
            along.iter().for_each(|&(member, value)| self.spread[member as usize] = value);
        }

        for &(line, factor) in across {
            let mut span = stored.span(line);
            if span.len() > SEARCH_RATIO * along.len() {
                for &(member, value) in along {
                    let at = stored.find(line, member);
                    values[at.expect(IS_FULL)] -= factor * value;
                }
            } else if is_spread {
                for (&member, value) in stored.members[span.clone()].iter().zip(&mut values[span]) {
                    *value -= factor * self.spread[member as usize];
                }
            } else {
                for &(member, value) in along {
                    let at = span.find(|&at| stored.members[at] == member);
                    values[at.expect(IS_FULL)] -= factor * value;
                }
            }
        }

        if is_spread {
            along.iter().for_each(|&(member, _)| self.spread[member as usize] = T::zero());
        }
    }
}
