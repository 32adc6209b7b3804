//! Minimum local fill for a diagonal block that fits a [`Window`], where a count of bits gives the fill of any pivot.

use crate::graph::side::{Lower, Upper};
use crate::lu::analyze::window::{SLOTS, SlotSet};
use crate::lu::factor::steps::Steps;
use crate::lu::factor::window::{Window, WindowPivot};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::Size;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// Factors any number of such blocks, one after another.
pub struct SmallBlocks<'a, T> {
    adjacency: &'a Adjacency<'a>,
    values: Scaled<'a, T>,
    rule: Rule,
    window: Window<T>,
    /// For each row of the matrix, one more than its slot while its block is loaded, and otherwise 0.
    slots: Vec<u8>,
}

impl<'a, T: Number> SmallBlocks<'a, T> {
    pub fn new(adjacency: &'a Adjacency<'a>, values: Scaled<'a, T>, rule: Rule) -> Self {
        Self { adjacency, values, rule, window: Window::default(), slots: vec![0; adjacency.len()] }
    }

    /// The block has these columns, and the rows that are matched with them.
    pub fn factor(&mut self, cols: &[u32], row_of_col: &[u32], steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        debug_assert_eq!(self.window.pattern.used, [0; 2], "the last block has left the window empty");
        self.load(cols, row_of_col);
        while let Some(col) = SlotSet(self.window.pattern.used[Upper]).next() {
            let Some(pivot) = self.zero_fill_pivot().or_else(|| self.minimum_fill_pivot()) else {
                return Err(Stop::ZeroPivot { col: self.window.pattern.names[Upper][col] as usize });
            };
            self.window.eliminate(pivot, steps)?;
        }
        Ok(())
    }

    fn load(&mut self, cols: &[u32], row_of_col: &[u32]) {
        let Self { adjacency, values, window, slots, .. } = self;
        for &col in cols {
            let row = row_of_col[col as usize];
            window.pattern.admit(Upper, col);
            slots[row as usize] = window.pattern.admit(Lower, row).expect("the block fits") as u8 + 1;
        }
        for col in SlotSet(window.pattern.used[Upper]) {
            let name = window.pattern.names[Upper][col];
            adjacency.for_each_in(Lower, name, |row, at| {
                if let Some(slot) = slots[row as usize].checked_sub(1) {
                    window.set(usize::from(slot) % SLOTS, col, values.at(row, name, at));
                }
            });
        }
        cols.iter().for_each(|&col| slots[row_of_col[col as usize] as usize] = 0);
        window.pattern.fully_summed = window.pattern.used[Lower];
        window.pattern.untested = window.pattern.used[Lower];
    }

    /// A stable pivot on a bisimplicial edge, from the rows that have changed since their last test.
    fn zero_fill_pivot(&mut self) -> Option<WindowPivot> {
        let Self { window, rule, .. } = self;
        loop {
            let row = window.pattern.next_untested()?;
            let cols = window.pattern.bisimplicial_cols(row);
            if let Some(pivot) = cols.and_then(|cols| window.largest_pivot(row, cols, *rule)) {
                window.pattern.untested |= 1 << row;
                return Some(pivot);
            }
        }
    }

    /// The acceptable entry that makes the least fill, and among equals the largest.
    fn minimum_fill_pivot(&self) -> Option<WindowPivot> {
        let Window { pattern, values } = &self.window;
        let rows_of = &pattern.members[Lower];
        let mut least = (u32::MAX, 0.0);
        let mut best = None;
        for row in SlotSet(pattern.fully_summed) {
            let cols = SlotSet(pattern.members[Upper][row]);
            for col in cols {
                let fill = cols.map(|other| (rows_of[col] & !rows_of[other]).count_ones()).sum();
                let rank = (fill, -values[col][row].size().larger(0.0));
                if let Some(pivot) = (rank < least).then(|| self.window.accepted(row, col, self.rule)).flatten() {
                    least = rank;
                    best = Some(pivot);
                }
            }
        }
        best
    }
}
