//! The pattern of a *window*: a small frontal matrix of up to 32 rows and columns, each of whose patterns is one machine
//! word. The analysis runs it alone to recognize a band, and two engines run it with values.

use crate::graph::side::{Lower, Side, Upper};
use crate::lu::matrix::adjacency::Adjacency;

/// The most rows, and columns, in a window. Beyond that the multifrontal method's vector loops are faster.
pub const SLOTS: usize = 32;
/// So many columns tell a band from any other matrix, which nearly always fills the window within a few dozen.
const SAMPLED_COLS: usize = 4 * SLOTS;

/// Some of the window's rows or columns, one bit for each slot.
#[derive(Clone, Copy)]
pub struct SlotSet(pub u32);

impl Iterator for SlotSet {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let slot = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % SLOTS)?;
        self.0 &= self.0 - 1;
        Some(slot)
    }
}

#[derive(Default)]
pub struct WindowPattern {
    /// The caller's row and column in each slot.
    pub names: [[u32; SLOTS]; 2],
    /// The slots of rows, and of columns, that are in use.
    pub used: [u32; 2],
    /// The rows of each column, and the columns of each row.
    pub members: [[u32; SLOTS]; 2],
    /// The rows that have all their entries. Only they give pivots.
    pub fully_summed: u32,
    /// Those of them whose columns have changed since they were last looked at.
    pub untested: u32,
}

impl WindowPattern {
    /// Gives a row or a column a slot, if one is free.
    #[inline]
    pub fn admit(&mut self, side: Side, name: u32) -> Option<usize> {
        let slot = SlotSet(!self.used[side]).next()?;
        self.used[side] |= 1 << slot;
        self.names[side][slot] = name;
        self.members[side.other()][slot] = 0;
        Some(slot)
    }

    #[inline]
    pub fn insert(&mut self, row: usize, col: usize) {
        self.members[Lower][col] |= 1 << row;
        self.members[Upper][row] |= 1 << col;
    }

    #[inline]
    pub fn next_untested(&mut self) -> Option<usize> {
        SlotSet(self.untested).next().inspect(|row| self.untested &= !(1 << row))
    }

    /// The columns in which the row has a bisimplicial edge: those whose rows all its other columns have too.
    #[inline]
    pub fn bisimplicial_cols(&self, row: usize) -> Option<SlotSet> {
        let (cols, rows_of) = (SlotSet(self.members[Upper][row]), &self.members[Lower]);
        let common = cols.fold(u32::MAX, |common, col| common & rows_of[col]);
        let found = cols.fold(0, |found, col| found | u32::from(rows_of[col] == common) << col);
        (found != 0).then_some(SlotSet(found))
    }

    /// The rest of an entry's column, and of its row.
    #[inline]
    pub fn others(&self, row: usize, col: usize) -> [SlotSet; 2] {
        [SlotSet(self.members[Lower][col] & !(1 << row)), SlotSet(self.members[Upper][row] & !(1 << col))]
    }

    /// Frees a pivot's slots, once its lines have been taken out of the others.
    #[inline]
    pub fn release(&mut self, row: usize, col: usize) {
        self.used[Lower] &= !(1 << row);
        self.used[Upper] &= !(1 << col);
        self.fully_summed &= !(1 << row);
        self.untested &= self.fully_summed;
    }

    /// Takes out a pivot that makes no fill.
    fn remove(&mut self, row: usize, col: usize) {
        let [rows, cols] = self.others(row, col);
        rows.for_each(|other| self.members[Upper][other] &= !(1 << col));
        for other in cols {
            self.members[Lower][other] &= !(1 << row);
            self.untested |= self.members[Lower][other];
        }
        self.release(row, col);
    }
}

/// Whether the first columns pass through the window in their given order with no fill, as those of a band or a staircase do.
pub fn begins_as_band(adjacency: &Adjacency<'_>) -> bool {
    let (cols, rows) = (adjacency.lines(Lower), adjacency.lines(Upper));
    let mut window = WindowPattern::default();
    for name in cols.ids().take(SAMPLED_COLS) {
        let Some(col) = window.admit(Upper, name) else { return false };
        for &member in cols.line(name) {
            let known = SlotSet(window.used[Lower]).find(|&slot| window.names[Lower][slot] == member);
            let Some(row) = known.or_else(|| window.admit(Lower, member)) else { return false };
            window.insert(row, col);
            window.untested |= u32::from(rows.line(member).last() == Some(&name)) << row;
        }
        window.fully_summed |= window.untested;

        while let Some(row) = window.next_untested() {
            if let Some(col) = window.bisimplicial_cols(row).and_then(|mut cols| cols.next()) {
                window.remove(row, col);
            }
        }
    }
    cols.len() > SAMPLED_COLS || window.used[Upper] == 0
}
