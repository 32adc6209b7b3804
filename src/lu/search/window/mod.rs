//! Elimination within a *window* of a few rows and columns, each of whose patterns is one machine word.
//! It allocates nothing, and a step takes some tens of nanoseconds.

pub mod band;
pub mod tiny;

use super::rule::Rule;
use super::steps::Steps;
use crate::Error;
use crate::lu::base::number::Number;
use crate::lu::base::side::{Lower, SIDES, Side, Upper};
use crate::lu::base::value::{Size, argmax};
use crate::lu::numeric::panel::Shape;

/// The most rows, and columns, in a window. Beyond that the fronts' vector loops are faster.
pub const SLOTS: usize = 32;

/// Some of the window's rows or columns.
#[derive(Clone, Copy)]
struct Set(u32);

impl Iterator for Set {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let slot = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % SLOTS)?;
        self.0 &= self.0 - 1;
        Some(slot)
    }
}

#[derive(Default)]
pub struct Window<T> {
    /// The caller's row and column in each slot, and the slots that are in use.
    names: [[u32; SLOTS]; 2],
    used: [u32; 2],
    /// The rows of each column, and the columns of each row.
    members: [[u32; SLOTS]; 2],
    /// By columns. What is outside the pattern means nothing.
    values: [[T; SLOTS]; SLOTS],
    /// The rows that have all their entries. Only they give pivots.
    complete: u32,
    /// Those of them whose columns have changed since they were last looked at.
    untested: u32,
}

/// An entry that the rule accepts, with the largest of the others in its column and in its row.
#[derive(Clone, Copy)]
struct Pivot {
    row: usize,
    col: usize,
    largest: [f64; 2],
}

impl<T: Number> Window<T> {
    /// Gives a row or a column a slot, if one is free.
    #[inline]
    fn admit(&mut self, side: Side, name: u32) -> Option<usize> {
        let slot = Set(!self.used[side]).next()?;
        self.used[side] |= 1 << slot;
        (self.names[side][slot], self.members[side.other()][slot]) = (name, 0);
        Some(slot)
    }

    #[inline]
    fn set(&mut self, row: usize, col: usize, value: T) {
        self.values[col][row] = value;
        self.members[Lower][col] |= 1 << row;
        self.members[Upper][row] |= 1 << col;
    }

    #[inline]
    fn next_untested(&mut self) -> Option<usize> {
        Set(self.untested).next().inspect(|row| self.untested &= !(1 << row))
    }

    /// Those of the row's columns whose rows all its others have too. Their entries in it make no fill.
    #[inline]
    fn shortest_cols(&self, row: usize) -> Option<Set> {
        let (cols, rows_of) = (Set(self.members[Upper][row]), &self.members[Lower]);
        let common = cols.fold(u32::MAX, |common, col| common & rows_of[col]);
        let twins = cols.fold(0, |twins, col| twins | u32::from(rows_of[col] == common) << col);
        (twins != 0).then_some(Set(twins))
    }

    /// The largest entry of the row in these columns, and then of that column in the rows like it.
    #[inline(always)]
    fn largest_pivot(&self, row: usize, cols: Set, rule: Rule) -> Option<Pivot> {
        let col = argmax(cols, |col| self.values[col][row].size())?;
        let rows = Set(self.members[Lower][col] & self.complete);
        let twins = rows.filter(|&other| self.members[Upper][other] == self.members[Upper][row]);
        self.accepted(argmax(twins, |row| self.values[col][row].size())?, col, rule)
    }

    #[inline(always)]
    fn accepted(&self, row: usize, col: usize, rule: Rule) -> Option<Pivot> {
        let [rows, cols] = self.others(row, col);
        let below = rows.fold(0.0, |most, row| self.values[col][row].size().larger(most));
        let largest = [below, cols.fold(0.0, |most, col| self.values[col][row].size().larger(most))];
        rule.accepts::<T>(self.values[col][row].size(), largest).then_some(Pivot { row, col, largest })
    }

    /// The rest of an entry's column, and of its row.
    #[inline]
    fn others(&self, row: usize, col: usize) -> [Set; 2] {
        [Set(self.members[Lower][col] & !(1 << row)), Set(self.members[Upper][row] & !(1 << col))]
    }

    fn eliminate(&mut self, Pivot { row, col, largest }: Pivot, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        let (row, col) = (row % SLOTS, col % SLOTS);
        let ([rows, cols], pivot, mut lens) = (self.others(row, col), self.values[col][row], [0; 2]);
        let inverse = steps.begin_step(self.names[Lower][row], self.names[Upper][col], pivot);
        for other in rows {
            self.values[col][other] *= inverse;
            steps.push(Lower, self.names[Lower][other], self.values[col][other]);
            self.members[Upper][other] = self.members[Upper][other] & !(1 << col) | cols.0;
            lens[Lower] += 1;
        }

        let mut fill = 0;
        for other in cols {
            let (entry, had) = (self.values[other][row], self.members[Lower][other]);
            steps.push(Upper, self.names[Upper][other], entry);
            Set(rows.0 & !had).for_each(|filled| self.values[other][filled] = T::zero());
            rows.for_each(|below| self.values[other][below] -= self.values[col][below] * entry);
            self.members[Lower][other] = had & !(1 << row) | rows.0;
            (self.untested, fill) = (self.untested | had, fill | rows.0 & !had);
            lens[Upper] += 1;
        }

        SIDES.into_iter().zip([row, col]).for_each(|(side, slot)| self.used[side] &= !(1 << slot));
        self.complete &= !(1 << row);
        self.untested = (self.untested | rows.0) & self.complete;
        steps.counts.zero_fill += usize::from(fill == 0);
        steps.note_growth(largest[Lower] * inverse.size(), largest[Upper]);
        steps.end_panel(Shape::new(1, lens[Lower], lens[Upper]))
    }
}
