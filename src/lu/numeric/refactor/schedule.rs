//! The order in which a compiled refactorization takes the panels.
//!
//! Steps with nearly one pattern are merged. Panels that do not depend on each other are then sorted by
//! shape, so that the processor can overlap them and predict their loops.

use std::ops::Range;

use crate::lu::base::side::{Lower, SIDES, Upper};
use crate::lu::numeric::layout::{Fork, Layout};
use crate::lu::numeric::panel::{MOST_WIDTH, Panel, Shape};

/// The entries of the panels that are sorted together. More make longer runs of one shape, and send
/// the updates of each run over more memory.
const WINDOW: usize = 1 << 13;

/// Where the search has left runs of this many panels on average, sorting would gain nothing.
const LONG_RUN: usize = 12;

/// Panels with this many updates may be merged although their patterns differ, if at most one entry
/// in so many of the result is then padding. The zeros cost arithmetic, and save scattering.
const PADDED_FROM: usize = 64;
const ENTRIES_PER_PAD: usize = 8;

/// Up to this length a list is sorted faster by comparing all pairs.
const SHORT_LIST: usize = 8;

/// The panels between two ends of forks' branches, which one thread takes in turn.
pub struct Stretch {
    pub panels: Range<usize>,
    /// The steps of the innermost branch that holds it.
    pub branch: Range<usize>,
}

/// The same factors in a new order, with sorted indices.
pub struct Schedule {
    /// It has no runs, sections or stages yet.
    pub layout: Layout,
    /// Their values lie in one buffer: each stretch's pivots, L and U, and then F.
    pub panels: Vec<Panel>,
    /// How many panels there are up to the end of each stage.
    pub stage_ends: Vec<usize>,
    pub stretches: Vec<Stretch>,
}

impl Schedule {
    pub fn new(old: &Layout) -> Self {
        let mut layout = Layout { outside: old.outside.clone(), ..Layout::default() };
        layout.orders = SIDES.map(|_| Vec::with_capacity(old.len()));
        layout.indices = SIDES.map(|side| Vec::with_capacity(old.indices[side].len()));
        layout.forks =
            old.forks.iter().copied().filter(|fork| fork.start < fork.middle && fork.middle < fork.end).collect();
        let mut stretches = Vec::new();
        Fork::list_stretches(0..old.len(), &layout.forks, &mut stretches);
        let mut new = Self { layout, panels: Vec::new(), stage_ends: Vec::new(), stretches: Vec::new() };

        let (mut levels, mut new_steps, mut merged, mut keys) =
            (vec![0; old.len()], vec![0; old.len()], vec![], vec![]);
        let is_cut = |step: usize| stretches.binary_search_by_key(&step, |[steps, _]| steps.start).is_ok();
        for stage in &old.stages {
            for sections in old.sections[stage.sections.clone()].chunk_by(|_, next| !is_cut(next.steps.start)) {
                merge(old, sections.iter().flat_map(|section| old.panels(section)), &mut merged);
                if sections.iter().map(|section| section.runs.len()).sum::<usize>() * LONG_RUN <= merged.len() {
                    merged.iter().for_each(|&panel| new.push(old, panel, &mut new_steps));
                    continue;
                }
                sort_keys(old, &merged, &mut levels, &mut keys);
                keys.iter().for_each(|&key| new.push(old, merged[key as u32 as usize], &mut new_steps));
            }
            new.stage_ends.push(new.panels.len());
        }

        let panel_at = |step: usize| new.panels.partition_point(|panel| (panel.step as usize) < step);
        let stretch =
            |[steps, branch]: [Range<usize>; 2]| Stretch { panels: panel_at(steps.start)..panel_at(steps.end), branch };
        new.stretches = stretches.into_iter().map(stretch).collect();
        new.rename(&new_steps);
        new.place_values();
        new
    }

    fn push(&mut self, old: &Layout, panel: Panel, new_steps: &mut [u32]) {
        let Layout { orders: [rows, cols], indices, .. } = &mut self.layout;
        let starts = SIDES.map(|side| indices[side].len() as u32);
        self.panels.push(Panel { step: rows.len() as u32, indices: starts, ..panel });

        for step in panel.steps() {
            new_steps[step] = rows.len() as u32;
            rows.push(old.orders[Lower][step]);
            cols.push(old.orders[Upper][step]);
        }
        SIDES.into_iter().for_each(|side| indices[side].extend(old.later(panel, side).iter().copied()));
    }

    fn rename(&mut self, new_steps: &[u32]) {
        let rename = |step: &mut u32| *step = new_steps[*step as usize];
        for side in SIDES {
            let indices = &mut self.layout.indices[side];
            indices.iter_mut().for_each(rename);
            for panel in &self.panels {
                sort(&mut indices[panel.indices[side] as usize..][..panel.shape.len(side)]);
            }
        }

        self.layout.outside.iter_mut().for_each(|(row, col)| [row, col].into_iter().for_each(rename));
        self.layout.outside.sort_unstable();
        self.layout.name_steps();
    }

    fn place_values(&mut self) {
        let mut end = 0;
        for stretch in &self.stretches {
            let panels = &mut self.panels[stretch.panels.clone()];
            for panel in &mut *panels {
                (panel.pivots, end) = (end as u32, end + panel.shape.width());
            }
            for side in SIDES {
                for panel in &mut *panels {
                    (panel.values[side], end) = (end as u32, end + panel.shape.values(side));
                }
            }
        }
        self.layout.entries = end + self.layout.outside.len();
        self.layout.outside_values.range = end..self.layout.entries;
    }
}

/// A short list is sorted with no branch on its members. Its length is mostly that of the one before.
#[inline]
fn sort(list: &mut [u32]) {
    if list.len() > SHORT_LIST {
        return list.sort_unstable();
    }
    for end in 1..list.len() {
        let mut carried = list[end];
        for earlier in &mut list[..end] {
            (*earlier, carried) = (carried.min(*earlier), carried.max(*earlier));
        }
        list[end] = carried;
    }
}

/// Joins each panel to the one before if that has little but its steps and its pattern. A merged panel
/// has the indices of its last part, and no place among the old values.
fn merge(layout: &Layout, panels: impl Iterator<Item = Panel>, merged: &mut Vec<Panel>) {
    merged.clear();
    // The entries of the last merged panel that are not padding.
    let mut entries = 0;
    for panel in panels {
        let joined = merged.last().and_then(|&last| {
            let shape = Shape { width: last.shape.width + panel.shape.width, ..panel.shape };
            let padding = shape.entries().checked_sub(entries + panel.shape.entries())?;
            let is_worth =
                padding == 0 || (last.shape.updates() >= PADDED_FROM && padding * ENTRIES_PER_PAD <= shape.entries());

            // Fill gives this panel every index of one that meets it both in a row and in a column.
            let meets = |side| layout.later(last, side).iter().any(|&step| (step as usize) < panel.steps().end);
            let fits = is_worth && shape.width() <= MOST_WIDTH && meets(Lower) && meets(Upper);
            fits.then_some(Panel { shape, indices: panel.indices, ..last })
        });
        match joined {
            Some(_) => drop(merged.pop()),
            None => entries = 0,
        }
        merged.push(joined.unwrap_or(panel));
        entries += panel.shape.entries();
    }
}

/// For each panel its level and shape above its own number, in the new order. A panel's level exceeds
/// that of each panel that changes it.
fn sort_keys(layout: &Layout, panels: &[Panel], levels: &mut [u32], keys: &mut Vec<u64>) {
    keys.clear();
    // Earlier stages have left levels in these steps.
    if let (Some(first), Some(last)) = (panels.first(), panels.last()) {
        levels[first.steps().start..last.steps().end].fill(0);
    }

    let (mut window_start, mut entries, mut floor, mut top) = (0, 0, 0, 0);
    for (number, &panel) in (0..).zip(panels) {
        let level = levels[panel.steps()].iter().fold(floor, |level, &own| own.max(level));
        for side in SIDES {
            for &later in layout.later(panel, side) {
                levels[later as usize] = levels[later as usize].max(level + 1);
            }
        }
        top = top.max(level);

        // A window has too few panels for its levels to pass 16 bits.
        let Shape { width, lens: [below, right] } = panel.shape;
        let shape = width.min(15) << 12 | below.min(63) << 6 | right.min(63);
        keys.push(u64::from((level - floor) << 16 | shape) << 32 | number);

        entries += panel.shape.entries();
        if entries >= WINDOW || keys.len() == panels.len() {
            keys[window_start..].sort_unstable();
            (window_start, entries, floor) = (keys.len(), 0, top + 1);
        }
    }
}
