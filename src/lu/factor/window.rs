//! Elimination within a [window](WindowPattern) of up to 32 rows and columns. It allocates nothing, and a step takes
//! some tens of nanoseconds.

use super::steps::Steps;
use crate::graph::side::{Lower, Upper};
use crate::lu::analyze::window::{SLOTS, SlotSet, WindowPattern};
use crate::lu::factors::panel::Shape;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{Size, argmax};
use crate::lu::rule::Rule;
use crate::lu::strategy::Stop;

#[derive(Default)]
pub struct Window<T> {
    pub pattern: WindowPattern,
    /// By columns. What is outside the pattern means nothing.
    pub values: [[T; SLOTS]; SLOTS],
}

/// An entry that the rule accepts, with the largest of the others in its column and in its row.
#[derive(Clone, Copy)]
pub struct WindowPivot {
    row: usize,
    col: usize,
    largest: [f64; 2],
}

impl<T: Number> Window<T> {
    #[inline]
    pub fn set(&mut self, row: usize, col: usize, value: T) {
        self.values[col][row] = value;
        self.pattern.insert(row, col);
    }

    /// A stable pivot, if this choice gives one: the row's largest entry among these columns picks the column, and the
    /// pivot is that column's largest entry among the fully summed rows with the same pattern.
    #[inline(always)]
    pub fn largest_pivot(&self, row: usize, cols: SlotSet, rule: Rule) -> Option<WindowPivot> {
        let WindowPattern { members, fully_summed, .. } = &self.pattern;
        let col = argmax(cols, |col| self.values[col][row].size())?;
        let alike =
            SlotSet(members[Lower][col] & fully_summed).filter(|&other| members[Upper][other] == members[Upper][row]);
        self.accepted(argmax(alike, |row| self.values[col][row].size())?, col, rule)
    }

    /// The entry as a pivot, if the rule accepts it.
    #[inline(always)]
    pub fn accepted(&self, row: usize, col: usize, rule: Rule) -> Option<WindowPivot> {
        let [rows, cols] = self.pattern.others(row, col);
        let below = rows.fold(0.0, |most, row| self.values[col][row].size().larger(most));
        let largest = [below, cols.fold(0.0, |most, col| self.values[col][row].size().larger(most))];
        rule.accepts::<T>(self.values[col][row].size(), largest).then_some(WindowPivot { row, col, largest })
    }

    /// One step of Gaussian elimination: a(i,j) −= a(i,col) a(row,j) / a(row,col).
    pub fn eliminate(&mut self, pivot: WindowPivot, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        let Self { pattern, values } = self;
        let row = pivot.row % SLOTS;
        let col = pivot.col % SLOTS;
        let [rows, cols] = pattern.others(row, col);
        let inverse = steps.begin_step(pattern.names[Lower][row], pattern.names[Upper][col], values[col][row]);

        let mut lens = [0; 2];
        for other in rows {
            values[col][other] *= inverse;
            steps.push(Lower, pattern.names[Lower][other], values[col][other]);
            pattern.members[Upper][other] = pattern.members[Upper][other] & !(1 << col) | cols.0;
            lens[Lower] += 1;
        }

        let mut fill = 0;
        for other in cols {
            let entry = values[other][row];
            let had = pattern.members[Lower][other];
            steps.push(Upper, pattern.names[Upper][other], entry);
            SlotSet(rows.0 & !had).for_each(|filled| values[other][filled] = T::zero());
            rows.for_each(|below| values[other][below] -= values[col][below] * entry);
            pattern.members[Lower][other] = had & !(1 << row) | rows.0;
            pattern.untested |= had;
            fill |= rows.0 & !had;
            lens[Upper] += 1;
        }

        pattern.untested |= rows.0;
        pattern.release(row, col);
        steps.zero_fill += usize::from(fill == 0);
        steps.note_growth(pivot.largest[Lower] * inverse.size(), pivot.largest[Upper]);
        steps.end_panel(Shape::new(1, lens[Lower], lens[Upper]))
    }
}
