//! Finds the *slot* of an entry: its place in the one buffer of a plan's factors.

use std::hint::select_unpredictable;

use super::schedule::long_list;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::graph::{place_in, places};
use crate::lu::factors::layout::Layout;
use crate::lu::factors::panel::Panel;
use crate::lu::matrix::stored::Pattern;

/// Up to this many updates of a panel are found one by one. More share the search of a row, or of a column.
const FEW_UPDATES: usize = 4;

/// Locates one line's values. A member's slot is `base` plus the member's *offset*: its step if it is in the panel, and
/// otherwise the panel's end plus its place among the indices. So all lines of a panel have the same offsets.
#[derive(Clone, Copy)]
struct LineSlots {
    base: u32,
    /// Where its indices start, or the number of its table.
    start: u32,
    len: u32,
}

/// Locates one step's column of L, row of U, and pivot.
#[derive(Clone, Copy)]
struct StepSlots {
    lines: [LineSlots; 2],
    /// The first step after its panel.
    end: u32,
    pivot: u32,
}

/// A table from the (row, column) of an entry, as steps, to its slot.
pub struct Slots<'a> {
    layout: &'a Layout,
    /// The layout's, which are sorted.
    indices: [&'a [u32]; 2],
    steps: Vec<StepSlots>,
    /// From this length on a list is not searched. It has a table with the place of every step in it.
    long: u32,
    tables: Vec<u32>,
}

impl<'a> Slots<'a> {
    pub fn new(layout: &'a Layout, panels: &[Panel]) -> Self {
        let mut steps = Vec::with_capacity(layout.len());
        let mut tables = Vec::new();
        let long = long_list(layout.len());
        for &panel in panels {
            let line = |side: Side| LineSlots {
                base: panel.values[side].wrapping_sub(panel.step + 1),
                start: panel.indices[side],
                len: panel.shape.lens[side],
            };
            let mut step = StepSlots {
                lines: [line(Lower), line(Upper)],
                end: panel.step + panel.shape.width,
                pivot: panel.pivots,
            };
            for side in SIDES.into_iter().filter(|&side| panel.shape.len(side) >= long) {
                step.lines[side].start = (tables.len() / layout.len()) as u32;
                tables.extend(places(layout.later(panel, side), layout.len()));
            }

            // The next line starts where this one ends, and its first member is one step later.
            steps.push(step);
            for within in (1..panel.shape.width).rev() {
                step.lines.iter_mut().for_each(|line| line.base = line.base.wrapping_add(within + line.len - 1));
                step.pivot += 1;
                steps.push(step);
            }
        }
        Self { layout, indices: SIDES.map_both(|side| &layout.indices[side][..]), steps, long: long as u32, tables }
    }

    /// The offset of a member, which is not before the step, in the step's line. `None` if the entry belongs to F.
    #[inline(always)]
    fn offset(&self, step: &StepSlots, side: Side, member: u32) -> Option<u32> {
        let LineSlots { start, len, .. } = step.lines[side];
        let place = match len >= self.long {
            true => len.min(self.tables[start as usize * self.steps.len() + member as usize]),
            false => place_in(&self.indices[side][start as usize..], len as usize, member) as u32,
        };
        let offset = select_unpredictable(member < step.end, member, step.end + place);
        (offset < step.end + len).then_some(offset)
    }

    #[inline(always)]
    fn find(&self, row: u32, col: u32) -> u32 {
        let step = &self.steps[row.min(col) as usize];
        let side = select_unpredictable(row > col, Lower, Upper);
        match self.offset(step, side, row.max(col)) {
            Some(offset) => select_unpredictable(row == col, step.pivot, step.lines[side].base.wrapping_add(offset)),
            None => self.outside(row, col),
        }
    }

    fn outside(&self, row: u32, col: u32) -> u32 {
        let place = self.layout.outside.binary_search(&(row, col)).expect("an entry of no panel is in F");
        (self.layout.outside_values.range.start + place) as u32
    }

    #[inline(never)]
    pub fn of(&self, row: u32, col: u32) -> u32 {
        self.find(row, col)
    }

    /// One for each entry of the matrix.
    #[inline(never)]
    pub fn of_entries(&self, pattern: &Pattern) -> Vec<u32> {
        let [row_steps, col_steps] = SIDES.map_both(|side| &self.layout.steps[side][..self.steps.len()]);
        pattern.positions().map(|(row, col)| self.find(row_steps[row], col_steps[col])).collect()
    }

    /// The same where only L is stored: those above the diagonal get the slot `spare`.
    #[inline(never)]
    pub fn of_lower_entries(&self, pattern: &Pattern, spare: u32) -> Vec<u32> {
        let steps = &self.layout.steps[Lower];
        let slot = |(row, col): (usize, usize)| {
            if steps[row] < steps[col] { spare } else { self.find(steps[row], steps[col]) }
        };
        pattern.positions().map(slot).collect()
    }

    /// Writes the slots that each source's update changes, source by source and column by column.
    #[inline(never)]
    pub fn list_updates(&self, sources: impl Iterator<Item = Panel>, mut slots: &mut [u32]) {
        let mut offsets = Vec::new();
        for source in sources.filter(|source| source.shape.updates() > 0) {
            let own = slots.split_off_mut(..source.shape.updates()).expect("there is workspace for all");
            let [rows, cols] = SIDES.map_both(|side| self.layout.later(source, side));
            if own.len() > FEW_UPDATES
                && self.list_side(Lower, rows, cols, own, &mut offsets).is_some()
                && self.list_side(Upper, cols, rows, own, &mut offsets).is_some()
            {
                continue;
            }
            for (&col, column) in cols.iter().zip(own.chunks_mut(rows.len())) {
                for (&row, slot) in rows.iter().zip(column) {
                    *slot = self.find(row, col);
                }
            }
        }
    }

    /// The same for the lower triangle of each update alone, row by row.
    #[inline(never)]
    pub fn list_lower_updates(&self, sources: impl Iterator<Item = Panel>, mut slots: &mut [u32]) {
        let (mut offsets, mut square) = (Vec::new(), Vec::new());
        for rows in sources.map(|source| self.layout.later(source, Lower)) {
            square.resize(square.len().max(rows.len().pow(2)), 0);
            self.list_side(Lower, rows, rows, &mut square, &mut offsets).expect("L D Lᴴ has no F");
            for i in 0..rows.len() {
                let own = slots.split_off_mut(..=i).expect("there is workspace for all");
                own.iter_mut().enumerate().for_each(|(j, slot)| *slot = square[j * rows.len() + i]);
            }
        }
    }

    /// Writes the slots of those updates that fall in L or on a pivot, or of those in U. `None` if any belongs to F.
    #[inline(always)]
    fn list_side(
        &self,
        side: Side,
        members: &[u32],
        lines: &[u32],
        slots: &mut [u32],
        offsets: &mut Vec<u32>,
    ) -> Option<()> {
        if offsets.len() < members.len() {
            offsets.resize(members.len(), 0);
        }

        let offsets = &mut offsets[..members.len()];
        let mut first = 0;
        let mut end = 0;
        for (j, &line) in lines.iter().enumerate() {
            let step = &self.steps[line as usize];
            while let Some(&member) = members.get(first).filter(|&&member| member <= line) {
                if member == line && side == Lower {
                    slots[j * members.len() + first] = step.pivot;
                }
                first += 1;
            }
            if line >= end {
                for i in first..members.len() {
                    offsets[i] = self.offset(step, side, members[i])?;
                }
                end = step.end;
            }

            let base = step.lines[side].base;
            for i in first..members.len() {
                slots[if side == Lower { j * members.len() + i } else { i * lines.len() + j }] =
                    base.wrapping_add(offsets[i]);
            }
        }
        Some(())
    }
}
