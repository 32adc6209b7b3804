//! The order in which a compiled refactorization takes the panels.
//!
//! Steps with nearly one pattern are merged into relaxed supernodes. Panels that do not depend on each other are then
//! sorted by shape (level scheduling), so that the processor can overlap them and predict their loops.

use std::ops::Range;

use crate::graph::places;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::factors::layout::{Layout, Section};
use crate::lu::factors::panel::{MOST_WIDTH, Panel, Shape};
use crate::ordering::fork::Fork;
use crate::ordering::ranking::Ranking;

/// The entries of the panels that are sorted together. More make longer runs of one shape, and send
/// the updates of each run over more memory.
const WINDOW: usize = 1 << 13;

/// Where the search has left runs of this many panels on average, sorting would gain nothing.
const LONG_RUN: usize = 12;

/// Panels with this many updates may be merged although their patterns differ, if at most one entry
/// in so many of the result is then padding. The zeros cost arithmetic, and save scattering.
const PADDED_FROM: usize = 64;
const ENTRIES_PER_PAD: usize = 8;

/// The overhead of a small panel, in multiplications of a large one, and what it adds if it is left-looking.
const WORK_PER_PANEL: u64 = 600;
const WORK_PER_LEFT_UPDATE: u64 = 3000;
/// Forks are kept if they add at most 1 / this to the work. More would help with threads, and slow a single thread.
const LEAST_WORK_PER_LOSS: u64 = 3;

/// Up to this length a list is sorted faster by comparing all pairs.
const SHORT_LIST: usize = 8;

/// From this length on, a list of indices is worth a pass over all the steps. A dense row or column has such a list.
pub fn long_list(steps: usize) -> usize {
    1000.max(steps / 4)
}

/// Consecutive panels with no start or end of a fork's branch among them. One thread takes them in turn.
pub struct Segment {
    pub panels: Range<usize>,
    /// The steps of the innermost branch that holds it.
    pub branch: Range<usize>,
}

/// The same factors in a new order, with sorted indices.
pub struct Schedule {
    /// It has no runs, sections or stages yet.
    pub layout: Layout,
    /// Their values lie in one buffer: each segment's pivots, L and U, and then F.
    pub panels: Vec<Panel>,
    /// How many panels there are up to the end of each stage.
    pub stage_ends: Vec<usize>,
    pub segments: Vec<Segment>,
}

/// One or more of the old layout's panels: where their steps start, and the indices of the last.
#[derive(Clone, Copy)]
struct Merged {
    shape: Shape,
    step: u32,
    indices: [u32; 2],
}

impl Merged {
    #[inline]
    fn steps(self) -> Range<usize> {
        self.step as usize..self.step as usize + self.shape.width()
    }

    #[inline]
    fn later(self, layout: &Layout, side: Side) -> &[u32] {
        &layout.indices[side][self.indices[side] as usize..][..self.shape.len(side)]
    }
}

impl Schedule {
    /// If it `is_lower_only`, U has no values of its own, and each panel's offset for them is that for L.
    pub fn new(old: &Layout, is_lower_only: bool) -> Self {
        let forks = paying_forks(old);
        let mut segments = Vec::new();
        Fork::list_segments(0..old.len(), &forks, &mut segments);

        let count = old.runs.iter().map(|run| run.count()).sum();
        let mut merged = Vec::with_capacity(count);
        let mut sequence = Vec::with_capacity(count);
        let mut stage_ends = vec![];
        let mut levels = vec![0; old.len()];
        let mut ranking = Ranking::default();
        let is_cut = |step: usize| segments.binary_search_by_key(&step, |[steps, _]| steps.start).is_ok();
        for stage in &old.stages {
            for sections in old.sections[stage.sections.clone()].chunk_by(|_, next| !is_cut(next.steps.start)) {
                merge(old, sections, &mut merged);
                if sections.iter().map(|section| section.runs.len()).sum::<usize>() * LONG_RUN <= merged.len() {
                    sequence.extend_from_slice(&merged);
                } else {
                    sort(old, &merged, &mut levels, &mut ranking, &mut sequence);
                }
            }
            stage_ends.push(sequence.len());
        }

        let (layout, panels) = renumbered(old, &sequence);
        let panel_at = |step: usize| panels.partition_point(|panel| (panel.step as usize) < step);
        let segment =
            |[steps, branch]: [Range<usize>; 2]| Segment { panels: panel_at(steps.start)..panel_at(steps.end), branch };
        let segments = segments.into_iter().map(segment).collect();
        let mut new = Self { layout: Layout { forks, ..layout }, panels, stage_ends, segments };
        new.place_values(is_lower_only);
        new
    }

    /// Gives each panel its offsets in the buffer.
    fn place_values(&mut self, is_lower_only: bool) {
        let mut end = 0;
        for segment in &self.segments {
            let panels = &mut self.panels[segment.panels.clone()];
            for panel in &mut *panels {
                panel.pivots = end as u32;
                end += panel.shape.width();
            }
            for panel in &mut *panels {
                panel.values = [end as u32; 2];
                end += panel.shape.values(Lower);
            }
            for panel in panels.iter_mut().filter(|_| !is_lower_only) {
                panel.values[Upper] = end as u32;
                end += panel.shape.values(Upper);
            }
        }
        self.layout.outside_values.range = end..end + self.layout.outside.len();
        self.layout.entries =
            self.panels.iter().map(|panel| panel.shape.entries()).sum::<usize>() + self.layout.outside.len();
    }
}

/// The layout's forks, or none if many panels update steps beyond their branch, as where nearly all meet one dense row.
/// Those updates would be left-looking, and one thread would make them all in turn.
fn paying_forks(layout: &Layout) -> Vec<Fork> {
    let has_branches = |fork: &Fork| fork.start < fork.middle && fork.middle < fork.end;
    let (forks, mut segments): (Vec<Fork>, _) = (layout.forks.iter().copied().filter(has_branches).collect(), vec![]);
    if forks.is_empty() {
        return forks;
    }

    Fork::list_segments(0..layout.len(), &forks, &mut segments);
    let (mut work, mut left_looking) = (0, 0);
    for section in &layout.sections {
        let [_, branch] = &segments[segments.partition_point(|[steps, _]| steps.end <= section.steps.start)];
        for panel in layout.panels(section).filter(|panel| !panel.shape.has_no_update()) {
            let leaves = |side| layout.later(panel, side).iter().any(|&step| step as usize >= branch.end);
            left_looking += u64::from(leaves(Lower) || leaves(Upper));
            work += WORK_PER_PANEL + panel.shape.updates() as u64 * u64::from(panel.shape.width);
        }
    }
    if left_looking * WORK_PER_LEFT_UPDATE <= work / LEAST_WORK_PER_LOSS { forks } else { Vec::new() }
}

/// The steps and the indices of these panels in turn. Their values have no places yet.
fn renumbered(old: &Layout, sequence: &[Merged]) -> (Layout, Vec<Panel>) {
    let mut new_steps = vec![0; old.len()];
    let mut next = Panel::default();
    let place = |merged: &Merged| {
        let panel = Panel { shape: merged.shape, ..next };
        merged.steps().for_each(|step| {
            new_steps[step] = next.step;
            next.step += 1;
        });
        next.indices = SIDES.map_both(|side| panel.indices[side] + panel.shape.lens[side]);
        panel
    };
    let panels: Vec<Panel> = sequence.iter().map(place).collect();

    let mut layout = Layout::default();
    let new_step = |&step: &u32| new_steps[step as usize];
    for side in SIDES {
        layout.steps[side] = old.steps[side].iter().map(new_step).collect();
        layout.orders[side] = places(&layout.steps[side], old.len());
        layout.indices[side] = vec![0; next.indices[side] as usize];

        let mut rest = &mut layout.indices[side][..];
        for merged in sequence {
            let list = rest.split_off_mut(..merged.shape.len(side)).expect("they were counted");
            write_sorted(merged.later(old, side).iter().map(new_step), list, old.len());
        }
    }

    layout.outside = old.outside.iter().map(|(row, col)| (new_step(row), new_step(col))).collect();
    layout.outside.sort_unstable();
    (layout, panels)
}

/// Writes the members to `list` in ascending order. A short list takes an insertion sort with no branch on its members,
/// whose loops are well predicted, as consecutive lists mostly have one length.
#[inline]
fn write_sorted(members: impl Iterator<Item = u32>, list: &mut [u32], steps: usize) {
    if list.len() > SHORT_LIST {
        list.iter_mut().zip(members).for_each(|(place, member)| *place = member);
        return if list.len() < long_list(steps) { list.sort_unstable() } else { sort_long(list, steps) };
    }
    for (end, mut carried) in (0..list.len()).zip(members) {
        for earlier in &mut list[..end] {
            (*earlier, carried) = (carried.min(*earlier), carried.max(*earlier));
        }
        list[end] = carried;
    }
}

/// Sorts distinct steps by marking them, in O(`steps`).
fn sort_long(list: &mut [u32], steps: usize) {
    let mut is_listed = vec![false; steps];
    let mut len = 0;
    list.iter().for_each(|&step| is_listed[step as usize] = true);
    for (step, is_listed) in (0..).zip(is_listed) {
        list.get_mut(len).into_iter().for_each(|place| *place = step);
        len += usize::from(is_listed);
    }
}

/// Supernode amalgamation: joins each panel to the one before, if that adds few zeros.
fn merge(layout: &Layout, sections: &[Section], merged: &mut Vec<Merged>) {
    merged.clear();
    // The entries of the last merged panel that are not padding.
    let mut entries = 0;
    for section in sections {
        for Panel { shape, step, indices, .. } in layout.panels(section) {
            let next = Merged { shape, step, indices };
            let heights = shape.lens.map_both(|len| len + shape.width);
            let is_near = |last: &&mut Merged| last.shape.lens == heights || last.shape.updates() >= PADDED_FROM;
            let mut last = merged.last_mut().filter(is_near);
            match last.as_deref().and_then(|&last| joined(layout, last, entries, next)).zip(last.take()) {
                Some((joined, last)) => {
                    *last = joined;
                    entries += shape.entries();
                }
                None => {
                    merged.push(next);
                    entries = shape.entries();
                }
            }
        }
    }
}

/// The two panels as one, if that is possible and pays. `entries` counts those of the first that are not padding.
#[inline]
fn joined(layout: &Layout, first: Merged, entries: usize, next: Merged) -> Option<Merged> {
    let shape = Shape { width: first.shape.width + next.shape.width, ..next.shape };
    let padding = shape.entries().checked_sub(entries + next.shape.entries())?;
    let is_worth =
        padding == 0 || (first.shape.updates() >= PADDED_FROM && padding * ENTRIES_PER_PAD <= shape.entries());

    // If the first updates both a row and a column of the next, fill has given the next all its later indices.
    let meets = |side| first.later(layout, side).iter().any(|&step| (step as usize) < next.steps().end);
    let fits = is_worth && shape.width() <= MOST_WIDTH && meets(Lower) && meets(Upper);
    fits.then_some(Merged { shape, step: first.step, indices: next.indices })
}

/// Adds the panels to the sequence, a [`WINDOW`] at a time, sorted by level and then by shape. A panel's level is above
/// that of every panel that updates it.
fn sort(layout: &Layout, panels: &[Merged], levels: &mut [u32], ranking: &mut Ranking, sequence: &mut Vec<Merged>) {
    // Levels that earlier windows have left count for nothing, as they are below this one's start.
    let mut floor = sequence.len() as u32;
    let mut entries = 0;
    for (number, &panel) in panels.iter().enumerate() {
        let (first, others) = levels[panel.steps()].split_first().expect("a panel has a step");
        let level = others.iter().fold(floor.max(*first), |level, &own| own.max(level));
        for side in SIDES {
            for &later in panel.later(layout, side) {
                levels[later as usize] = levels[later as usize].max(level + 1);
            }
        }

        let Shape { width, lens: [below, right] } = panel.shape;
        ranking.push(number, level - floor, [width, below, right]);
        entries += panel.shape.entries();
        if entries >= WINDOW || number + 1 == panels.len() {
            sequence.extend(ranking.drain().map(|number| panels[number as usize]));
            floor = sequence.len() as u32;
            entries = 0;
        }
    }
}
