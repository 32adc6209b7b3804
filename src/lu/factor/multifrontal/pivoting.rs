//! Blocked partial LU of a front, with threshold pivoting among its fully summed rows and columns.
//!
//! A panel's lines are computed from the untouched front (Crout's order), so a rejected candidate needs no undoing. The
//! rest of the front then takes one matrix product for each panel. While diagonal pivots pass, they are tried many at a
//! time, by matrix products too.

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
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::Size;
use crate::lu::rule::{Rule, null_pivot};
use crate::lu::strategy::Stop;

/// After a run of at least this many diagonal pivots, as many as the run has are tried together.
const LEAST_DIAGONAL_RUN: usize = 4;
/// A panel ends at this width if so many of its candidates were tried singly. Each of those reads the whole panel, and
/// each panel the whole front.
const NARROW_WIDTH: usize = 32;
const MOST_TRIED_SINGLY: usize = 8;
/// The sweeps over the candidates before those that are left are delayed. More would find a few more pivots.
const MOST_SWEEPS: usize = 3;

/// Factors fronts, and keeps its workspace from one to the next.
#[derive(Default)]
pub struct FrontFactorizer<T> {
    open: OpenPanel<T>,
    packed: Packed<T>,
}

/// A sweep over a front's fully summed columns in search of pivots. Its places count from the start of the open panel.
struct PivotSweep<'a, T> {
    front: &'a mut Front<T>,
    open: &'a mut OpenPanel<T>,
    rule: Rule,
    /// In the front's places: the candidates from here on have been rejected in this sweep.
    untried_end: usize,
    /// The consecutive diagonal pivots that have just passed.
    diagonal_run: usize,
    /// The largest term of |L||U| so far.
    growth: f64,
    /// The entries in the lines of the rejected candidates.
    rejected_entries: usize,
}

/// A fully summed column is zero, so the matrix is singular.
struct ZeroColumn;

impl<T: Number> FrontFactorizer<T> {
    /// Takes the pivots that it can, and leaves their Schur complement in the front. If it `expects_diagonal` pivots,
    /// it starts with a whole panel of them. Returns the entries in the lines of the rejected candidates.
    pub fn factor(
        &mut self,
        front: &mut Front<T>,
        rule: Rule,
        expects_diagonal: bool,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Stop> {
        let fully_summed = front.fully_summed;
        let is_last = front.lines.iter().all(|lines| lines.len() == front.fully_summed);
        let diagonal_run = if expects_diagonal { MOST_WIDTH } else { 0 };
        let mut sweep = PivotSweep {
            front,
            open: &mut self.open,
            rule,
            untried_end: fully_summed,
            diagonal_run,
            growth: steps.growth,
            rejected_entries: 0,
        };

        // A root has no parent to delay pivots to, so it sweeps for as long as it finds any.
        for _ in 0..if is_last { fully_summed } else { MOST_SWEEPS } {
            let before = sweep.front.taken;
            sweep.untried_end = fully_summed;
            while sweep.front.taken < sweep.untried_end {
                let filled = sweep.fill_panel(&mut self.packed);
                let front = &mut *sweep.front;
                let open = &*sweep.open;
                steps.growth = sweep.growth;
                if let Err(ZeroColumn) = filled {
                    return Err(Stop::ZeroPivot { col: front.left(Upper)[open.taken()] as usize });
                }
                if open.taken() > 0 {
                    steps.record(open, SIDES.map_both(|side| front.left(side)))?;
                    front.update(open.update(), &mut self.packed);
                }
            }
            if [before, fully_summed].contains(&sweep.front.taken) {
                break;
            }
        }

        if is_last && sweep.front.taken < fully_summed {
            // The largest entry always passes, unless the values have overflowed.
            return Err(Stop::Growth);
        }
        Ok(sweep.rejected_entries)
    }
}

impl<T: Number> PivotSweep<'_, T> {
    /// Starts a new panel, and takes pivots until it is full or no candidate is untried.
    fn fill_panel(&mut self, packed: &mut Packed<T>) -> Result<(), ZeroColumn> {
        let first = self.front.taken;
        let rule = self.rule;
        let mut tried_singly = 0;
        let width = MOST_WIDTH.min(self.front.fully_summed - first);
        self.open.reset(width, SIDES.map_both(|side| self.front.left(side).len()), self.front.symmetry);

        loop {
            let step = self.open.taken();
            let room = width.min(self.untried_end - first).saturating_sub(step);
            if room > 0 && self.diagonal_run >= LEAST_DIAGONAL_RUN {
                let next = step..step + room.min(self.diagonal_run);
                self.open.sides().iter().for_each(|&side| self.front.load(side, step, next.clone(), self.open));
                self.open.update_lines(next.clone(), 0, packed);
                let have_passed = self.open.take_diagonal(next.clone(), packed, &mut |step| {
                    rule.accepts_step(step).then(|| self.growth = step.growth().larger(self.growth)).is_some()
                });
                self.diagonal_run = if have_passed { self.diagonal_run + next.len() } else { 0 };
                continue;
            }

            // A 2×2 pivot needs room for two steps.
            if room == 0 || step + 2 > MOST_WIDTH || (step >= NARROW_WIDTH && tried_singly >= MOST_TRIED_SINGLY) {
                return Ok(());
            }
            tried_singly += 1;
            if !self.try_column()? {
                self.rejected_entries += self.open.height(Lower) + self.open.height(Upper);
                self.untried_end -= 1;
                self.swap_both(step, self.untried_end - first, step);
            }
        }
    }

    /// Makes line `k` of a side the row or the column at a place, with all updates.
    fn load(&mut self, side: Side, k: usize, place: usize) {
        self.front.load(side, place, k..k + 1, self.open);
        self.open.update_line(side, k, place, 0);
        let pivot = &mut self.open.line_mut(side, k)[k];
        *pivot = self.front.symmetry.on_diagonal(*pivot);
    }

    /// Exchanges two places in the front, and in the first `count` lines of the panel.
    fn swap_both(&mut self, a: usize, b: usize, count: usize) {
        if a != b {
            self.front.swap_both(self.front.taken + a, self.front.taken + b);
            SIDES.into_iter().for_each(|side| self.open.swap(side, a, b, count));
        }
    }

    /// Takes a step in the next column, if that has a stable pivot in a fully summed row. Returns whether it did.
    fn try_column(&mut self) -> Result<bool, ZeroColumn> {
        let step = self.open.taken();
        let fully_summed = self.front.fully_summed - self.front.taken;
        self.load(Lower, step, step);
        let column = self.open.line(Lower, step);
        let most = largest_in(&column[step..]);
        if most < self.rule.least_nonzero::<T>() {
            return match column[step].is_finite() {
                true if self.rule.takes_null_pivots() => Ok(self.try_null_pivot()),
                true => Err(ZeroColumn),
                false => Ok(false),
            };
        }
        let best = place_of_largest(column, step..fully_summed);

        // The diagonal first: its pivots are the likeliest to stay stable when the values change.
        if self.try_row(step, most) {
            self.diagonal_run += 1;
            return Ok(true);
        }
        self.diagonal_run = 0;
        if self.front.symmetry.is_lower_only() {
            return Ok(best != step && self.try_pair(best));
        }
        Ok((best != step && self.try_row(best, most)) || (self.rule.allows_transposed_test() && self.try_along_row()))
    }

    /// The next column has cancelled. It gets a null pivot if the next row has too, and is otherwise delayed until it
    /// meets such a row: any other may be needed for a later column.
    fn try_null_pivot(&mut self) -> bool {
        let step = self.open.taken();
        if !self.front.symmetry.is_lower_only() {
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

    /// Pivots on the next row's largest fully summed entry, with the roles of row and column exchanged in the test. A
    /// row that has cancelled, as those of a penalty do, is small in every column and would otherwise be delayed to the
    /// root.
    fn try_along_row(&mut self) -> bool {
        let step = self.open.taken();
        let fully_summed = self.front.fully_summed - self.front.taken;
        self.load(Upper, step, step);
        let row = self.open.line(Upper, step);
        let best = place_of_largest(row, step..fully_summed);
        let most = largest_in(&row[step..]);
        if !self.rule.accepts_step(Candidate { pivot: row[best], largest: [most, 0.0] }) {
            return false;
        }

        self.load(Lower, step, best);
        let column = self.open.line(Lower, step);
        let pivot = column[step];
        let col_most = largest_in(&column[step..]);
        if !self.rule.accepts_step(Candidate { pivot, largest: [most, col_most] }) {
            return false;
        }

        self.take(Upper, best, Candidate { pivot, largest: [col_most, most] });
        true
    }

    /// Takes the step whose lines are loaded, after swapping in its row or its column from this place.
    fn take(&mut self, side: Side, place: usize, candidate: Candidate<T>) {
        let step = self.open.taken();
        if place != step {
            self.front.swap(side, self.front.taken + step, self.front.taken + place);
            self.open.swap(side, step, place, step + 1);
        }
        self.open.take();
        self.growth = candidate.growth().larger(self.growth);
    }

    /// Pivots on this row of the next column, if the rule accepts that. `most` is the column's largest entry.
    fn try_row(&mut self, row: usize, most: f64) -> bool {
        let step = self.open.taken();
        let pivot = self.open.line(Lower, step)[row];
        let row_most = if self.front.symmetry.is_lower_only() {
            most
        } else if !self.rule.accepts_step(Candidate { pivot, largest: [most, 0.0] }) {
            // It fails the column test, so the row, which is slow to read, is not loaded.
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

    /// A 2×2 pivot of the next column and a later one, if neither is stable alone (Bunch and Parlett, 1971).
    fn try_pair(&mut self, partner: usize) -> bool {
        let step = self.open.taken();
        let first = self.front.taken;
        self.swap_both(step + 1, partner, step + 1);
        self.load(Lower, step + 1, step + 1);

        let beyond = |k: usize| {
            let line = self.open.line(Lower, k);
            Candidate { pivot: line[k], largest: [largest_in(&line[step + 2..]); 2] }
        };
        // A Hermitian pair is as stable as the real one with the modulus of this entry.
        let is_hermitian = self.front.symmetry == Symmetry::Hermitian;
        let across = self.open.line(Lower, step)[step + 1];
        let across = if is_hermitian { T::of_real(across.length()) } else { across };
        let pair = [beyond(step), beyond(step + 1)];
        let alone = Candidate { largest: pair[1].largest.map_both(|most| most.larger(across.size())), ..pair[1] };
        if self.rule.accepts_step(alone) || !self.rule.accepts_pair(across, pair) {
            self.swap_both(step + 1, partner, step);
            return false;
        }

        if is_hermitian {
            self.growth = self.open.take_block().larger(self.growth);
        } else {
            self.growth = self.open.take_pair().larger(self.growth);
            self.front.lines[Lower].swap(first + step, first + step + 1);
        }
        self.untried_end = self.untried_end.max(first + step + 2);
        true
    }
}

fn place_of_largest<T: Number>(line: &[T], mut places: Range<usize>) -> usize {
    let first = places.start;
    let most = largest_in(&line[places.clone()]);
    places.find(|&place| line[place].size() == most).unwrap_or(first)
}
