//! A diagonal block that fits the window: at each step, the stable pivot of the least fill.

use super::{Pivot, SLOTS, Set, Window};
use crate::Error;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Lower, Upper};
use crate::lu::base::value::Size;
use crate::lu::search::rule::Rule;
use crate::lu::search::steps::Steps;

impl<T: Number> Window<T> {
    /// The window is empty, before and after. `slots` has a zero for each row of the matrix, and so it is left.
    pub fn factor_block(
        &mut self,
        (crossed, values): (&Crossed<'_>, Scaled<'_, T>),
        (pairs, slots): (impl Iterator<Item = (u32, u32)> + Clone, &mut [u8]),
        rule: Rule,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Error> {
        for (row, col) in pairs.clone() {
            self.admit(Upper, col);
            slots[row as usize] = self.admit(Lower, row).expect("the block fits") as u8 + 1;
        }
        for col in Set(self.used[Upper]) {
            let name = self.names[Upper][col];
            crossed.for_each_in(Lower, name, |row, at| {
                if let Some(slot) = slots[row as usize].checked_sub(1) {
                    self.set(usize::from(slot) % SLOTS, col, values.at(row, name, at));
                }
            });
        }
        pairs.for_each(|(row, _)| slots[row as usize] = 0);

        [self.complete, self.untested] = [self.used[Lower]; 2];
        while let Some(col) = Set(self.used[Upper]).next() {
            let singular = Error::ZeroPivot { col: self.names[Upper][col] as usize };
            let pivot = self.zero_fill_pivot(rule).or_else(|| self.least_fill_pivot(rule)).ok_or(singular)?;
            self.eliminate(pivot, steps)?;
        }
        Ok(())
    }

    fn zero_fill_pivot(&mut self, rule: Rule) -> Option<Pivot> {
        loop {
            let row = self.next_untested()?;
            if let Some(pivot) = self.shortest_cols(row).and_then(|twins| self.largest_pivot(row, twins, rule)) {
                self.untested |= 1 << row;
                return Some(pivot);
            }
        }
    }

    /// Among equals, the largest.
    fn least_fill_pivot(&self, rule: Rule) -> Option<Pivot> {
        let (rows_of, mut least, mut best) = (&self.members[Lower], (u32::MAX, 0.0), None);
        for row in Set(self.complete) {
            let cols = Set(self.members[Upper][row]);
            for col in cols {
                let fill = cols.map(|other| (rows_of[col] & !rows_of[other]).count_ones()).sum();
                let rank = (fill, -self.values[col][row].size().larger(0.0));
                if let Some(pivot) = (rank < least).then(|| self.accepted(row, col, rule)).flatten() {
                    (least, best) = (rank, Some(pivot));
                }
            }
        }
        best
    }
}
