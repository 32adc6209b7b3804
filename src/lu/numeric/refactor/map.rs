//! Finds the *slot* of an entry: its place in the one buffer of a plan's factors.

use std::ops::Range;

use crate::lu::base::side::{Lower, SIDES, Side, Upper};
use crate::lu::numeric::layout::Layout;
use crate::lu::numeric::panel::{Panel, trapezoid};

pub struct Map<'a> {
    /// Its indices are sorted.
    pub layout: &'a Layout,
    pub panels: &'a [Panel],
    /// The number of each step's panel.
    pub owners: Vec<u32>,
}

impl<'a> Map<'a> {
    pub fn new(layout: &'a Layout, panels: &'a [Panel]) -> Self {
        let mut owners = Vec::with_capacity(layout.len());
        (0..).zip(panels).for_each(|(number, panel)| panel.steps().for_each(|_| owners.push(number)));
        Self { layout, panels, owners }
    }

    #[inline]
    pub fn owner(&self, step: u32) -> &'a Panel {
        &self.panels[self.owners[step as usize] as usize]
    }

    /// A step's place in the panel's lines on one side, counted from its first pivot. Without one, its
    /// entries there belong to F.
    #[inline]
    fn place(&self, panel: &Panel, side: Side, step: u32) -> Option<usize> {
        let within = (step - panel.step) as usize;
        if within < panel.shape.width() {
            return Some(within);
        }
        Some(panel.shape.width() + self.layout.later(*panel, side).binary_search(&step).ok()?)
    }

    /// The slot of a line's member, which has this place and is not before the line's own step.
    #[inline]
    fn slot_at(&self, panel: &Panel, side: Side, [line, member]: [u32; 2], place: Option<usize>) -> u32 {
        let k = (line - panel.step) as usize;
        match place {
            Some(place) if place == k => panel.pivots + k as u32,
            Some(place) => panel.values[side] + (trapezoid(k, panel.shape.height(side)) + place - k - 1) as u32,
            None => self.outside_slot(line, member),
        }
    }

    fn outside_slot(&self, row: u32, col: u32) -> u32 {
        let place = self.layout.outside.binary_search(&(row, col)).expect("an entry of no panel is in F");
        (self.layout.outside_values.range.start + place) as u32
    }

    #[inline]
    pub fn slot(&self, row: u32, col: u32) -> u32 {
        let (line, member, side) = (row.min(col), row.max(col), if row > col { Lower } else { Upper });
        let panel = self.owner(line);
        self.slot_at(panel, side, [line, member], self.place(panel, side, member))
    }

    /// Visits the panels that own the source's rows and columns, each with those that it owns, for as
    /// long as both are left.
    #[inline]
    pub fn for_each_owner(&self, source: Panel, mut visit: impl FnMut(&Panel, [Range<usize>; 2])) {
        let [rows, cols] = SIDES.map(|side| self.layout.later(source, side));
        let (mut i, mut j) = (0, 0);
        while let (Some(&row), Some(&col)) = (rows.get(i), cols.get(j)) {
            let owner = self.owner(row.min(col));
            let owned = |steps: &[u32]| steps.iter().take_while(|&&step| step < owner.step + owner.shape.width).count();
            let (i_end, j_end) = (i + owned(&rows[i..]), j + owned(&cols[j..]));
            visit(owner, [i..i_end, j..j_end]);
            (i, j) = (i_end, j_end);
        }
    }

    /// The slots of the source's updates, column by column.
    pub fn list_targets(&self, source: Panel, targets: &mut [u32]) {
        let later = SIDES.map(|side| self.layout.later(source, side));
        let strides = [1, later[Lower].len()];
        self.for_each_owner(source, |owner, owned| {
            // The owner's columns of L are named by the source's columns, and their members by its rows.
            for side in SIDES.into_iter().filter(|side| !owned[side.other()].is_empty()) {
                for (i, &member) in later[side].iter().enumerate().skip(owned[side].start) {
                    let place = self.place(owner, side, member);
                    for j in owned[side.other()].clone() {
                        let line = later[side.other()][j];
                        if line <= member {
                            let at = i * strides[side] + j * strides[side.other()];
                            targets[at] = self.slot_at(owner, side, [line, member], place);
                        }
                    }
                }
            }
        });
    }
}
