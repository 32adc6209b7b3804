//! Which of a plan's panels owns each step.

use std::ops::Range;

use crate::graph::side::{Both, SIDES};
use crate::lu::factors::layout::Layout;
use crate::lu::factors::panel::Panel;

/// A plan's panels, with a table from steps to panels.
pub struct PanelOwners<'a> {
    /// Its indices are sorted.
    pub layout: &'a Layout,
    pub panels: &'a [Panel],
    /// The number of each step's panel.
    pub panel_of_step: Vec<u32>,
}

impl<'a> PanelOwners<'a> {
    pub fn new(layout: &'a Layout, panels: &'a [Panel]) -> Self {
        let mut panel_of_step = Vec::with_capacity(layout.len());
        (0..).zip(panels).for_each(|(number, panel)| panel.steps().for_each(|_| panel_of_step.push(number)));
        Self { layout, panels, panel_of_step }
    }

    #[inline]
    pub fn owner(&self, step: u32) -> &'a Panel {
        &self.panels[self.panel_of_step[step as usize] as usize]
    }

    /// Visits each later panel that `source` updates, with the ranges of the source's row and column indices that are
    /// that panel's steps.
    #[inline]
    pub fn for_each_owner(&self, source: Panel, mut visit: impl FnMut(&Panel, [Range<usize>; 2])) {
        let [rows, cols] = SIDES.map_both(|side| self.layout.later(source, side));
        let (mut i, mut j) = (0, 0);
        while let (Some(&row), Some(&col)) = (rows.get(i), cols.get(j)) {
            let owner = self.owner(row.min(col));
            let owned = |steps: &[u32]| steps.iter().take_while(|&&step| step < owner.step + owner.shape.width).count();
            let (i_end, j_end) = (i + owned(&rows[i..]), j + owned(&cols[j..]));
            visit(owner, [i..i_end, j..j_end]);
            i = i_end;
            j = j_end;
        }
    }
}
