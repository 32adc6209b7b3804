//! Stable pivots that make no fill.
//!
//! The pattern only shrinks, so the values are updated where they stand and the structural
//! [`Search`] finds the pivots. Trees, bands, arrows and Hessenberg matrices end here.

mod deferred;

use self::deferred::Deferred;
use super::pairing::Pairing;
use super::rule::{Rule, argmax};
use super::steps::{DENSE_FROM, Steps};
use crate::Error;
use crate::elimination::Search;
use crate::graph::touch;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaling;
use crate::lu::base::side::{Lower, Upper};
use crate::lu::base::stored::Stored;
use crate::lu::base::value::Size;

/// A sum no larger than this many rounding errors of its terms has cancelled.
const CANCELLED: f64 = 2.0;
/// No scaled entry is this large, even with both parts of a complex one.
const ABOVE_ENTRIES: f64 = 4.0;
/// A line this many times longer than the pivot's is searched for its entries, and not read through.
const LOPSIDED: usize = 8;
/// The update of a pivot is deferred if both of its lines are this long. Shorter ones do not repay the packing.
const DEFERRED_FROM: usize = 32;
/// What the bicliques of unstable pivots may hold in all, for each entry and in any case. Each was read to be found,
/// which in a dense triangle with a weak diagonal takes cubic time. More would find a few more pivots there.
const REFUSED_PER_ENTRY: usize = 16;
const FREE_REFUSED: usize = 1 << 21;

/// Which zero-fill pivots to take.
#[derive(Clone, Copy)]
pub enum Acceptance {
    /// For a factorization. A large full block that stands alone is left for a dense method.
    Rule(Rule),
    /// For a reduction, which no refinement follows and no stricter search can repeat. Its pivots and their rounding
    /// must never change, as `expand` repeats reductions that users have stored.
    Bounded {
        /// The least size of a pivot, against the largest entry of its column.
        threshold: f64,
        /// The most that one step may add to an entry.
        most_growth: f64,
    },
}

/// The scaled matrix while pivots are taken out of it.
pub struct Active<'a, T> {
    matrix: &'a Stored<T>,
    scaling: &'a Scaling,
    crossed: &'a Crossed<'a>,
    /// The value of each entry, before the deferred updates. None is left once the pivots are taken.
    pub values: Vec<T>,
    deferred: Deferred<T>,
    /// The column and the row under test, without the pivot: each member with its value.
    lines: [Vec<(u32, T)>; 2],
    /// One of those, spread out by member; zero between steps.
    spread: Vec<T>,
}

impl<'a, T: Number> Active<'a, T> {
    /// `values` are those of the scaled matrix, or near them.
    pub fn new(matrix: &'a Stored<T>, scaling: &'a Scaling, crossed: &'a Crossed<'a>, values: Vec<T>) -> Self {
        let (deferred, lines) = Default::default();
        Self { matrix, scaling, crossed, values, deferred, lines, spread: vec![T::zero(); matrix.dim()] }
    }

    /// Records the pivots that follow those in `steps`, and takes them out of the pairing.
    pub fn take_pivots(
        &mut self,
        acceptance: Acceptance,
        pairing: &mut Pairing,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Error> {
        let mut search = Search::shuffled(self.crossed.lines(Upper), self.crossed.lines(Lower));
        let [rows, cols] = &steps.layout.orders;
        rows.iter().zip(cols).for_each(|(&row, &col)| search.leave_out(row, col));

        let is_factoring = matches!(acceptance, Acceptance::Rule(_));
        let (mut refused, most_refused) = (0, REFUSED_PER_ENTRY * self.values.len() + FREE_REFUSED);
        while refused <= most_refused
            && let Some((row, _)) = search.next_edge()
        {
            let size = search.rows().len();
            let is_dense =
                size >= DENSE_FROM && search.twin_rows().count() == size && search.twin_cols().count() == size;
            if is_dense && is_factoring {
                continue;
            }
            if let Some((row, col, pivot)) = self.choose(&search, row, acceptance) {
                self.record(row, col, pivot, steps)?;
                self.update(is_factoring);
                search.eliminate(row, col);
                pairing.take(row, col);
                steps.counts.zero_fill += 1;
            } else if is_factoring {
                refused += size * search.cols().len();
            }
        }
        self.deferred.apply(self.crossed, &mut self.values);
        Ok(())
    }

    #[inline]
    fn value(&self, row: u32, col: u32) -> T {
        self.values[self.crossed.find(row, col).expect("a biclique has all its entries")] - self.deferred.at(row, col)
    }

    /// Whether an entry, which now has this value, is no more than the rounding error of what it was.
    pub fn has_cancelled(&self, row: u32, col: u32, value: T) -> bool {
        let is_lost_in = |original: f64| value.size() <= CANCELLED * T::EPSILON * original;
        let original = |at: usize| self.scaling.apply(row as usize, col as usize, self.matrix.values[at]).size();
        // The first test nearly always saves a cache miss.
        is_lost_in(ABOVE_ENTRIES) && self.crossed.find(row, col).map(original).is_some_and(is_lost_in)
    }

    /// Among the twins of the edge in `row`, the largest entry of that row and then of its column.
    fn choose(&mut self, search: &Search, row: u32, acceptance: Acceptance) -> Option<(u32, u32, T)> {
        if search.reads_ahead() {
            self.read_ahead(search);
        }
        let col = argmax(search.twin_cols(), |col| self.value(row, col).size())?;
        let row = argmax(search.twin_rows(), |row| self.value(row, col).size())?;

        let [mut below, mut right] = std::mem::take(&mut self.lines);
        below.clear();
        below.extend(search.rows().filter(|&other| other != row).map(|other| (other, self.value(other, col))));
        right.clear();
        right.extend(search.cols().filter(|&other| other != col).map(|other| (other, self.value(row, other))));
        self.lines = [below, right];

        let pivot = self.value(row, col);
        let largest =
            self.lines.each_ref().map(|line| line.iter().fold(0.0, |most, entry| entry.1.size().larger(most)));
        let (size, [most, row_most]) = (pivot.size(), largest);
        let is_stable = match acceptance {
            // A pivot alone in its row changes no other entry, so nothing can grow.
            _ if search.cols().len() == 1 => size >= T::TINY * most,
            Acceptance::Rule(rule) => rule.accepts::<T>(size, largest),
            Acceptance::Bounded { threshold, most_growth } => {
                size >= threshold * most && most * row_most.larger(size) <= most_growth * size
            }
        };
        (is_stable && size >= T::TINY && !self.has_cancelled(row, col, pivot)).then_some((row, col, pivot))
    }

    /// Starts to bring the stored lines of the biclique into the cache.
    fn read_ahead(&self, search: &Search) {
        let lines = self.crossed.lines(self.crossed.stored_side);
        let touch_all = |stored: &mut dyn Iterator<Item = u32>| {
            for start in stored.map(|line| lines.starts[line as usize]) {
                touch(&lines.members, [start].into_iter());
                touch(&self.values, [start].into_iter());
            }
        };
        if self.crossed.stored_side == Upper { touch_all(&mut search.rows()) } else { touch_all(&mut search.cols()) }
    }

    fn record(&mut self, row: u32, col: u32, pivot: T, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        let inverse = steps.begin_step(row, col, pivot);
        self.lines[Lower].iter_mut().for_each(|entry| entry.1 *= inverse);
        for side in [Lower, Upper] {
            self.lines[side].iter().for_each(|&(member, value)| steps.push(side, member, value));
        }
        steps.end_step(self.lines[Lower].len(), self.lines[Upper].len())
    }

    /// Each stored line that crosses the pivot's loses a multiple of that.
    fn update(&mut self, may_defer: bool) {
        if may_defer && self.lines.iter().all(|line| line.len() >= DEFERRED_FROM) {
            return self.deferred.push(&self.lines, self.crossed, &mut self.values);
        }

        let (side, values) = (self.crossed.stored_side, &mut self.values[..]);
        let (stored, along, across) = (self.crossed.lines(side), &self.lines[side], &self.lines[side.other()]);
        let is_spread = along.len() > 2 && across.len() > 1;
        if is_spread {
            along.iter().for_each(|&(member, value)| self.spread[member as usize] = value);
        }

        for &(line, factor) in across {
            let mut span = stored.span(line);
            if span.len() > LOPSIDED * along.len() {
                for &(member, value) in along {
                    let at = stored.find(line, member);
                    values[at.expect("a biclique has all its entries")] -= factor * value;
                }
            } else if is_spread {
                for (&member, value) in stored.members[span.clone()].iter().zip(&mut values[span]) {
                    *value -= factor * self.spread[member as usize];
                }
            } else {
                for &(member, value) in along {
                    let at = span.find(|&at| stored.members[at] == member);
                    values[at.expect("a biclique has all its entries")] -= factor * value;
                }
            }
        }

        if is_spread {
            along.iter().for_each(|&(member, _)| self.spread[member as usize] = T::zero());
        }
    }
}
