//! Pivoting among the fully_summed rows and columns of a front.
//!
//! A panel's lines are computed from the untouched front (Crout's order), so a candidate that fails costs
//! nothing to undo. The rest then takes one matrix product for each panel. While diagonal pivots pass,
//! they are tried many at a time, by matrix products too.

use std::ops::Range;

use super::front::Front;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::dense::open_panel::OpenPanel;
use crate::lu::dense::product::Packed;
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::MOST_WIDTH;
use crate::lu::factors::stability::Candidate;
use crate::lu::factors::stability::largest_in;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::Size;
use crate::lu::rule::{Rule, null_pivot};
use crate::lu::strategy::Stop;

/// After this many diagonal pivots in a row, as many more are tried together.
const LEAST_STREAK: usize = 4;
/// A panel ends at this width if so many of its candidates were tried alone. Each of those reads the
/// whole panel, and each panel the whole front.
const CAREFUL_WIDTH: usize = 32;
const MOST_CAREFUL: usize = 8;
/// How often the candidates take turns before they are put off. More would find a few more pivots.
const MOST_TURNS: usize = 3;

/// The scratch space for any number of fronts.
#[derive(Default)]
pub struct Dense<T> {
    open: OpenPanel<T>,
    packed: Packed<T>,
}

/// A front's search for pivots. Its places count from the start of the open panel.
struct Turns<'a, T> {
    front: &'a mut Front<T>,
    open: &'a mut OpenPanel<T>,
    rule: Rule,
    /// In the front's places: the candidates from here on have failed in this turn.
    untried_end: usize,
    /// The diagonal pivots that have passed in a row.
    streak: usize,
    growth: f64,
    wasted: usize,
}

/// A column has no entry left.
struct Vanished;

impl<T: Number> Dense<T> {
    /// Takes the pivots that it can, and leaves their Schur complement in the front. `is_promising` says that
    /// the diagonal is likely to serve. Returns the entries in the lines of the candidates that failed.
    pub fn factor(
        &mut self,
        front: &mut Front<T>,
        rule: Rule,
        is_promising: bool,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Stop> {
        let (fully_summed, is_last) =
            (front.fully_summed, front.lines.iter().all(|lines| lines.len() == front.fully_summed));
        let streak = if is_promising { MOST_WIDTH } else { 0 };
        let mut turns = Turns {
            front,
            open: &mut self.open,
            rule,
            untried_end: fully_summed,
            streak,
            growth: steps.growth,
            wasted: 0,
        };

        for _ in 0..if is_last { fully_summed } else { MOST_TURNS } {
            let before = turns.front.taken;
            turns.untried_end = fully_summed;
            while turns.front.taken < turns.untried_end {
                let filled = turns.fill_panel(&mut self.packed);
                let (front, open) = (&mut *turns.front, &*turns.open);
                steps.growth = turns.growth;
                if let Err(Vanished) = filled {
                    return Err(Stop::ZeroPivot { col: front.left(Upper)[open.taken()] as usize });
                }
                if open.taken() > 0 {
                    steps.record(open, SIDES.map_both(|side| front.left(side)))?;
                    front.update(open.update(), &mut self.packed);
                }
            }
            if [before, fully_summed].contains(&turns.front.taken) {
                break;
            }
        }

        if is_last && turns.front.taken < fully_summed {
            // The largest entry always passes, unless the values have overflowed.
            return Err(Stop::Growth);
        }
        Ok(turns.wasted)
    }
}

impl<T: Number> Turns<'_, T> {
    fn fill_panel(&mut self, packed: &mut Packed<T>) -> Result<(), Vanished> {
        let (first, rule, mut careful) = (self.front.taken, self.rule, 0);
        let width = MOST_WIDTH.min(self.front.fully_summed - first);
        self.open.reset(width, SIDES.map_both(|side| self.front.left(side).len()), self.front.is_symmetric);

        loop {
            let step = self.open.taken();
            let room = width.min(self.untried_end - first).saturating_sub(step);
            if room > 0 && self.streak >= LEAST_STREAK {
                let next = step..step + room.min(self.streak);
                self.open.sides().iter().for_each(|&side| self.front.load(side, step, next.clone(), self.open));
                self.open.update_lines(next.clone(), 0, packed);
                let have_passed = self.open.take_diagonal(next.clone(), packed, &mut |step| {
                    rule.accepts_step(step).then(|| self.growth = step.growth().larger(self.growth)).is_some()
                });
                self.streak = if have_passed { self.streak + next.len() } else { 0 };
                continue;
            }

            // A pair needs room for two.
            if room == 0 || step + 2 > MOST_WIDTH || (step >= CAREFUL_WIDTH && careful >= MOST_CAREFUL) {
                return Ok(());
            }
            careful += 1;
            if !self.try_column()? {
                self.wasted += self.open.height(Lower) + self.open.height(Upper);
                self.untried_end -= 1;
                self.swap_both(step, self.untried_end - first, step);
            }
        }
    }

    /// Makes line `k` of a side the row or the column at a place, with all updates.
    fn load(&mut self, side: Side, k: usize, place: usize) {
        self.front.load(side, place, k..k + 1, self.open);
        self.open.update_line(side, k, place, 0);
    }

    /// Exchanges two places in the front, and in the first `count` lines of the panel.
    fn swap_both(&mut self, a: usize, b: usize, count: usize) {
        if a != b {
            self.front.swap_both(self.front.taken + a, self.front.taken + b);
            SIDES.into_iter().for_each(|side| self.open.swap(side, a, b, count));
        }
    }

    /// Takes the next step in the next column, if that has a pivot in a fully_summed row.
    fn try_column(&mut self) -> Result<bool, Vanished> {
        let (step, fully_summed) = (self.open.taken(), self.front.fully_summed - self.front.taken);
        self.load(Lower, step, step);
        let column = self.open.line(Lower, step);
        let most = largest_in(&column[step..]);
        if most < self.rule.least_nonzero::<T>() {
            return match column[step].is_finite() {
                true if self.rule.takes_null_pivots() => Ok(self.try_null_pivot()),
                true => Err(Vanished),
                false => Ok(false),
            };
        }
        let best = place_of_largest(column, step..fully_summed);

        // The diagonal first: its pivots are the likeliest to stay stable when the values change.
        if self.try_row(step, most) {
            self.streak += 1;
            return Ok(true);
        }
        self.streak = 0;
        if self.front.is_symmetric {
            return Ok(best != step && self.try_pair(best));
        }
        Ok((best != step && self.try_row(best, most)) || (self.rule.goes_by_rows_too() && self.try_along_row()))
    }

    /// The next column has cancelled. It gets a null pivot if the next row has too, and otherwise waits for such a row:
    /// any other may be needed for a later column.
    fn try_null_pivot(&mut self) -> bool {
        let step = self.open.taken();
        if !self.front.is_symmetric {
            self.load(Upper, step, step);
            if largest_in(&self.open.line(Upper, step)[step..]) >= self.rule.least_nonzero::<T>() {
                return false;
            }
        }

        for &side in self.open.sides() {
            let line = &mut self.open.line_mut(side, step)[step..];
            line.fill(T::zero());
            line[0] = null_pivot();
        }
        self.open.take();
        true
    }

    /// Takes the next step at the next row's largest fully_summed entry, with the rule's sides exchanged. A row that has
    /// cancelled, as those of a penalty do, is small in every column and would otherwise wait for the last front.
    fn try_along_row(&mut self) -> bool {
        let (step, fully_summed) = (self.open.taken(), self.front.fully_summed - self.front.taken);
        self.load(Upper, step, step);
        let row = self.open.line(Upper, step);
        let (best, most) = (place_of_largest(row, step..fully_summed), largest_in(&row[step..]));
        if !self.rule.accepts_step(Candidate { pivot: row[best], largest: [most, 0.0] }) {
            return false;
        }

        self.load(Lower, step, best);
        let column = self.open.line(Lower, step);
        let (pivot, col_most) = (column[step], largest_in(&column[step..]));
        if !self.rule.accepts_step(Candidate { pivot, largest: [most, col_most] }) {
            return false;
        }

        self.take(Upper, best, Candidate { pivot, largest: [col_most, most] });
        true
    }

    /// The pivot's lines are loaded. The row, or the column, comes from this place.
    fn take(&mut self, side: Side, place: usize, candidate: Candidate<T>) {
        let step = self.open.taken();
        if place != step {
            self.front.swap(side, self.front.taken + step, self.front.taken + place);
            self.open.swap(side, step, place, step + 1);
        }
        self.open.take();
        self.growth = candidate.growth().larger(self.growth);
    }

    /// `most` is the largest entry of the next column.
    fn try_row(&mut self, row: usize, most: f64) -> bool {
        let step = self.open.taken();
        let pivot = self.open.line(Lower, step)[row];
        let row_most = if self.front.is_symmetric {
            most
        } else if !self.rule.accepts_step(Candidate { pivot, largest: [most, 0.0] }) {
            // No row can save it, and a row is slow to read.
            return false;
        } else {
            self.load(Upper, step, row);
            largest_in(&self.open.line(Upper, step)[step..])
        };
        let candidate = Candidate { pivot, largest: [most, row_most] };
        if !self.rule.accepts_step(candidate) {
            return false;
        }

        self.take(Lower, row, candidate);
        true
    }

    /// Takes the next column together with a later one, if neither can go alone (Bunch and Parlett, 1971).
    fn try_pair(&mut self, partner: usize) -> bool {
        let (step, first) = (self.open.taken(), self.front.taken);
        self.swap_both(step + 1, partner, step + 1);
        self.load(Lower, step + 1, step + 1);

        let beyond = |k: usize| {
            let line = self.open.line(Lower, k);
            Candidate { pivot: line[k], largest: [largest_in(&line[step + 2..]); 2] }
        };
        let (across, pair) = (self.open.line(Lower, step)[step + 1], [beyond(step), beyond(step + 1)]);
        let alone = Candidate { largest: pair[1].largest.map_both(|most| most.larger(across.size())), ..pair[1] };
        if self.rule.accepts_step(alone) || !self.rule.accepts_pair(across, pair) {
            self.swap_both(step + 1, partner, step);
            return false;
        }

        self.growth = self.open.take_pair().larger(self.growth);
        self.front.lines[Lower].swap(first + step, first + step + 1);
        self.untried_end = self.untried_end.max(first + step + 2);
        true
    }
}

fn place_of_largest<T: Number>(line: &[T], mut places: Range<usize>) -> usize {
    let (first, most) = (places.start, largest_in(&line[places.clone()]));
    places.find(|&place| line[place].size() == most).unwrap_or(first)
}
