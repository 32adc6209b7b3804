//! The order in which a compiled refactorization takes the panels.
//!
//! Steps with nearly one pattern are merged. Panels that do not depend on each other are then sorted by
//! shape, so that the processor can overlap them and predict their loops.

use super::layout::{Layout, MOST_WIDTH, Panel, Shape};

/// The entries of the panels that are sorted together. More make longer runs of one shape, and send
/// the updates of each run over more memory.
const WINDOW: usize = 1 << 13;

/// Panels with this many updates may be merged although their patterns differ, if at most one entry
/// in so many of the result is then padding. The zeros cost arithmetic, and save scattering.
const PADDED_FROM: usize = 36;
const ENTRIES_PER_PAD: usize = 5;

/// The same factors in a new order, with sorted indices, and one panel to a run.
pub(super) fn schedule(old: &Layout) -> Layout {
    let mut new = Layout { indices: Vec::with_capacity(old.indices.len()), ..Layout::default() };
    let (mut levels, mut panels, mut keys) = (vec![0; old.len()], Vec::new(), Vec::new());
    let mut new_steps = vec![0; old.len()];

    for stage in &old.stages {
        merge(old, old.panels(stage.runs.clone()), &mut panels);
        sort_keys(old, &panels, &mut levels, &mut keys);
        for panel in keys.iter().map(|&key| panels[key as u32 as usize]) {
            for step in panel.steps() {
                new_steps[step] = new.rows.len() as u32;
                new.rows.push(old.rows[step]);
                new.cols.push(old.cols[step]);
            }
            new.indices.extend_from_slice(&old.indices[panel.index as usize..][..panel.shape.indices_len()]);
            new.push(panel.shape, false);
        }
        new.outside.extend_from_slice(&old.outside[stage.outside.clone()]);
        new.end_stage();
    }

    let rename = |step: &mut u32| *step = new_steps[*step as usize];
    new.indices.iter_mut().for_each(rename);
    for Panel { shape, index, .. } in new.runs.iter().map(|run| run.first) {
        let (rows, cols) = new.indices[index as usize..][..shape.indices_len()].split_at_mut(shape.below as usize);
        rows.sort_unstable();
        cols.sort_unstable();
    }
    new.outside.iter_mut().for_each(|(row, col)| [row, col].into_iter().for_each(rename));
    new.outside.sort_unstable();
    new.name_steps();
    new
}

/// Joins each panel to the one before if that has little but its steps and its pattern. A merged panel
/// has the indices of its last part, and no place among the old values.
fn merge(layout: &Layout, panels: impl Iterator<Item = Panel>, merged: &mut Vec<Panel>) {
    merged.clear();
    // The entries of the last merged panel that are not padding.
    let mut entries = 0;
    for panel in panels {
        let joined = merged.last().and_then(|last| {
            let shape = Shape { width: last.shape.width + panel.shape.width, ..panel.shape };
            let padding = shape.values_len().checked_sub(entries + panel.shape.values_len())?;
            let is_worth = padding == 0
                || (last.shape.updates() >= PADDED_FROM && padding * ENTRIES_PER_PAD <= shape.values_len());

            // Fill gives this panel every index of one that meets it both in a row and in a column.
            let meets = |steps: &[u32]| steps.iter().any(|&step| (step as usize) < panel.steps().end);
            let (rows, cols) = last.indices(&layout.indices);
            (is_worth && shape.width as usize <= MOST_WIDTH && meets(rows) && meets(cols)).then_some(Panel {
                shape,
                index: panel.index,
                ..*last
            })
        });
        match joined {
            Some(_) => drop(merged.pop()),
            None => entries = 0,
        }
        merged.push(joined.unwrap_or(panel));
        entries += panel.shape.values_len();
    }
}

/// For each panel its level and shape above its own number, in the new order. A panel's level exceeds
/// that of each panel that changes it.
fn sort_keys(layout: &Layout, panels: &[Panel], levels: &mut [u32], keys: &mut Vec<u64>) {
    keys.clear();
    let (mut window_start, mut entries, mut floor, mut top) = (0, 0, 0, 0);
    for (number, panel) in (0..).zip(panels) {
        let level = levels[panel.steps()].iter().fold(floor, |level, &own| own.max(level));
        for &later in &layout.indices[panel.index as usize..][..panel.shape.indices_len()] {
            levels[later as usize] = levels[later as usize].max(level + 1);
        }
        top = top.max(level);

        // A window has too few panels for its levels to pass 16 bits.
        let Shape { width, below, right } = panel.shape;
        let shape = width.min(15) << 12 | below.min(63) << 6 | right.min(63);
        keys.push(u64::from((level - floor) << 16 | shape) << 32 | number);

        entries += panel.shape.values_len();
        if entries >= WINDOW || keys.len() == panels.len() {
            keys[window_start..].sort_unstable();
            (window_start, entries, floor) = (keys.len(), 0, top + 1);
        }
    }
    // Later stages start afresh.
    for panel in panels {
        let later = &layout.indices[panel.index as usize..][..panel.shape.indices_len()];
        later.iter().for_each(|&step| levels[step as usize] = 0);
    }
}
