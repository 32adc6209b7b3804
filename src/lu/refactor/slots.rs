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

/// A member's slot is the line's `base` plus the member's *spot*: its step if it is in the panel, and otherwise the
/// panel's end plus its place among the indices. So all lines of a panel have the same spots.
#[derive(Clone, Copy)]
struct Line {
    base: u32,
    /// Where its indices start, or the number of its table.
    start: u32,
    len: u32,
}

#[derive(Clone, Copy)]
struct Step {
    lines: [Line; 2],
    /// The first step after its panel.
    end: u32,
    pivot: u32,
}

pub struct Slots<'a> {
    layout: &'a Layout,
    /// The layout's, which are sorted.
    indices: [&'a [u32]; 2],
    steps: Vec<Step>,
    /// From this length on a list is not searched. It has a table with the place of every step in it.
    long: u32,
    tables: Vec<u32>,
}

impl<'a> Slots<'a> {
    pub fn new(layout: &'a Layout, panels: &[Panel]) -> Self {
        let (mut steps, mut tables, long) = (Vec::with_capacity(layout.len()), Vec::new(), long_list(layout.len()));
        for &panel in panels {
            let line = |side: Side| Line {
                base: panel.values[side].wrapping_sub(panel.step + 1),
                start: panel.indices[side],
                len: panel.shape.lens[side],
            };
            let mut step =
                Step { lines: [line(Lower), line(Upper)], end: panel.step + panel.shape.width, pivot: panel.pivots };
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

    /// `None` if the entry belongs to F. The member is not before the step.
    #[inline(always)]
    fn spot(&self, step: &Step, side: Side, member: u32) -> Option<u32> {
        let Line { start, len, .. } = step.lines[side];
        let place = match len >= self.long {
            true => len.min(self.tables[start as usize * self.steps.len() + member as usize]),
            false => place_in(&self.indices[side][start as usize..], len as usize, member) as u32,
        };
        let spot = select_unpredictable(member < step.end, member, step.end + place);
        (spot < step.end + len).then_some(spot)
    }

    #[inline(always)]
    fn find(&self, row: u32, col: u32) -> u32 {
        let (step, side) = (&self.steps[row.min(col) as usize], select_unpredictable(row > col, Lower, Upper));
        match self.spot(step, side, row.max(col)) {
            Some(spot) => select_unpredictable(row == col, step.pivot, step.lines[side].base.wrapping_add(spot)),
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

    /// Lists the updates of each panel in turn, column by column.
    #[inline(never)]
    pub fn list_updates(&self, sources: impl Iterator<Item = Panel>, mut slots: &mut [u32]) {
        let mut spots = Vec::new();
        for source in sources.filter(|source| source.shape.updates() > 0) {
            let own = slots.split_off_mut(..source.shape.updates()).expect("there is room for all");
            let [rows, cols] = SIDES.map_both(|side| self.layout.later(source, side));
            if own.len() > FEW_UPDATES
                && self.list_side(Lower, [rows, cols], own, &mut spots).is_some()
                && self.list_side(Upper, [cols, rows], own, &mut spots).is_some()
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

    /// The updates that fall in the lines of one side, with the pivots. `None` if any belongs to F.
    #[inline(always)]
    fn list_side(
        &self,
        side: Side,
        [members, lines]: [&[u32]; 2],
        slots: &mut [u32],
        spots: &mut Vec<u32>,
    ) -> Option<()> {
        if spots.len() < members.len() {
            spots.resize(members.len(), 0);
        }

        let (spots, mut first, mut end) = (&mut spots[..members.len()], 0, 0);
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
                    spots[i] = self.spot(step, side, members[i])?;
                }
                end = step.end;
            }

            let base = step.lines[side].base;
            for i in first..members.len() {
                slots[if side == Lower { j * members.len() + i } else { i * lines.len() + j }] =
                    base.wrapping_add(spots[i]);
            }
        }
        Some(())
    }
}
