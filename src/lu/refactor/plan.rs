//! Compiles a refactorization: everything that depends on the pattern and the pivots alone.
//!
//! A small panel is *right-looking*: it subtracts its update at once, through a flat list of the slots that it changes.
//! For a large panel such a list would outgrow the factors, so its update is *left-looking*: each later panel subtracts
//! its own part, by a dense product, just before it is factored. So is any update that leaves its branch of a fork, so
//! that threads share no value that changes.

use std::ops::Range;
use std::sync::Arc;

use super::owners::PanelOwners;
use super::schedule::{Schedule, Segment};
use super::slots::Slots;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::lu::factors::layout::{Layout, Section, Span, Stage};
use crate::lu::factors::panel::{Panel, Run, Shape};
use crate::lu::factors::stability::probe_rhs;
use crate::lu::factors::values::{Factors, Part};
use crate::lu::matrix::stored::Pattern;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::Value;
use crate::lu::memory::{AllocError, zeros};

/// The updates that may be listed for each entry of the factors. Each costs 4 bytes, so the lists take
/// under twice the memory of the factors.
const UPDATES_PER_ENTRY: usize = 4;
/// A panel with more updates than this for each of its own entries is faster left-looking.
const MOST_RIGHT_LOOKING_RATIO: usize = 20;
/// So is one whose update takes more multiplications than this.
const MOST_RIGHT_LOOKING_WORK: usize = 25_000;

/// From this many left-looking updates on, it pays to test whether values that were symmetric still are.
const SYMMETRIC_FROM: usize = 200;

/// A compiled refactorization.
#[derive(Debug)]
pub struct Plan {
    pub layout: Arc<Layout>,
    /// Whether the factors are L D Lᴴ. The entries above the diagonal are then all loaded into one spare slot at the end.
    pub is_hermitian: bool,
    /// The 2 × 2 blocks of that D, ascending.
    pub(super) pairs: Vec<PairSlots>,
    /// The layout of the first factorization, if this one is an LU's and is padded with zeros. Callers are shown that one.
    unpadded: Option<Arc<Layout>>,
    /// The slot of each entry of the matrix.
    pub slots: Vec<u32>,
    /// One for each run.
    pub(super) modes: Vec<UpdateMode>,
    /// The slots that each right-looking panel changes, counted from the start of its branch: column by column, or in a
    /// Hermitian plan the lower triangle row by row.
    pub(super) targets: Vec<u32>,
    /// In the order of the panels that receive them.
    pub(super) left_updates: Vec<LeftUpdate>,
    /// The right-hand sides of the estimate of ‖A⁻¹‖, by step.
    pub(super) probe_rhs: Vec<[f32; 2]>,
    /// Where each segment starts, and then where the last ends.
    pub(super) segment_starts: Vec<PlanOffset>,
    /// The slots of each off-diagonal entry and of its transposed entry, if symmetric values would save much work.
    pub(super) transposed_slots: Option<Vec<[u32; 2]>>,
}

/// A 2 × 2 block of D: its first step, and the slots of that step's pivot and of the entry below it.
#[derive(Clone, Copy, Debug)]
pub(super) struct PairSlots {
    pub step: u32,
    pub pivot: u32,
    pub below: u32,
}

/// Those of the ascending `pairs` that start among these steps.
#[inline]
pub(super) fn pairs_among(pairs: &[PairSlots], steps: Range<usize>) -> &[PairSlots] {
    let [start, end] =
        [steps.start, steps.end].map_both(|step| pairs.partition_point(|pair| (pair.step as usize) < step));
    &pairs[start..end]
}

/// A place among the panels, and in each of the plan's lists.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PlanOffset {
    pub panel: Panel,
    pub run: usize,
    pub target: usize,
    pub left_update: usize,
}

/// How the panels of a run send and receive updates.
#[derive(Clone, Copy, Debug)]
pub(super) struct UpdateMode {
    pub is_right_looking: bool,
    /// How many left-looking updates it receives. A run that receives any has one panel.
    pub left_updates: u32,
}

/// The part of a left-looking panel's update that falls in one later panel.
#[derive(Clone, Debug)]
pub(super) struct LeftUpdate {
    pub source: Panel,
    /// Those of the source's rows and columns that are the later panel's steps.
    pub owned: [Range<u32>; 2],
}

impl Plan {
    /// `factors` are as the pivot search has left them. Their values are not read.
    pub fn new<V>(factors: &Factors<V>, pattern: &Pattern) -> Result<Self, AllocError> {
        let (searched, is_hermitian) = (&factors.layout, factors.symmetry == Symmetry::Hermitian);
        let Schedule { mut layout, panels, stage_ends, segments } = Schedule::new(searched, is_hermitian);
        let (owners, finder) = (PanelOwners::new(&layout, &panels), Slots::new(&layout, &panels));
        let slots = match is_hermitian {
            true => finder.of_lower_entries(pattern, layout.outside_values.range.end as u32),
            false => finder.of_entries(pattern),
        };
        let steps =
            factors.pairs.iter().map(|pair| layout.steps[Lower][searched.orders[Lower][pair.step as usize] as usize]);
        let mut pairs: Vec<PairSlots> = steps
            .map(|step| PairSlots { step, pivot: finder.of(step, step), below: finder.of(step + 1, step) })
            .collect();
        pairs.sort_unstable_by_key(|pair| pair.step);

        let mut modes = choose_modes(&owners, &segments, &stage_ends, most_updates(&panels, searched.entries));
        let targets = list_targets(&finder, &panels, &segments, &modes, is_hermitian)?;
        let left_updates = list_left_updates(&owners, &mut modes);
        let was_symmetric = !is_hermitian && searched.sections.iter().any(|section| section.is_symmetric);
        let transposed_slots = (was_symmetric && left_updates.len() >= SYMMETRIC_FROM)
            .then(|| list_transposed_slots(&owners, &finder, pattern))
            .flatten();

        let (modes, segment_starts) = join_runs(&mut layout, &panels, &segments, &stage_ends, &modes, is_hermitian);
        debug_assert_eq!(modes.len(), layout.runs.len());
        layout.stages.iter_mut().zip(&searched.stages).for_each(|(new, old)| new.outside = old.outside.clone());
        let unpadded = (layout.entries > searched.entries && !is_hermitian).then(|| Arc::clone(searched));
        let probe_rhs = (0..layout.len()).map(|step| probe_rhs(step, false)).collect();
        Ok(Self {
            layout: Arc::new(layout),
            is_hermitian,
            pairs,
            unpadded,
            slots,
            modes,
            targets,
            left_updates,
            probe_rhs,
            segment_starts,
            transposed_slots,
        })
    }

    /// Factors in this plan's layout, which have no values yet.
    pub fn zeros<V: Value>(&self) -> Result<Factors<V>, AllocError> {
        let values = zeros(self.layout.outside_values.range.end + usize::from(self.is_hermitian))?;
        let factors = Factors::general(Arc::clone(&self.layout), vec![values], zeros(self.layout.len())?);
        let symmetry = if self.is_hermitian { Symmetry::Hermitian } else { Symmetry::General };
        Ok(Factors { symmetry, pairs: Vec::with_capacity(self.pairs.len()), ..factors })
    }

    /// How many [`targets`](Self::targets) a right-looking panel has.
    #[inline]
    pub(super) fn listed_updates(&self, shape: Shape) -> usize {
        listed_updates(shape, self.is_hermitian)
    }

    /// The layout without padding, if the factors are in this plan's layout and that has any.
    pub fn unpadded<V>(&self, factors: &Factors<V>) -> Option<&Layout> {
        self.unpadded.as_deref().filter(|_| Arc::ptr_eq(&factors.layout, &self.layout))
    }

    /// As [`Factors::for_each`], for the entries of that layout and by its steps.
    pub fn for_each_of<V: Value>(
        &self,
        searched: &Layout,
        factors: &Factors<V>,
        visit: &mut dyn FnMut(Part, u32, u32, V),
    ) {
        self.for_each_slot(searched, &mut |part, row, col, slot| {
            visit(part, row, col, factors.buffers[0][slot as usize])
        });
    }

    fn for_each_slot(&self, searched: &Layout, visit: &mut dyn FnMut(Part, u32, u32, u32)) {
        let panels: Vec<Panel> = self.layout.sections.iter().flat_map(|section| self.layout.panels(section)).collect();
        let slots = Slots::new(&self.layout, &panels);
        let new = |old: u32| self.layout.steps[Upper][searched.orders[Upper][old as usize] as usize];
        let mut visit = |part, row, col| visit(part, row, col, slots.of(new(row), new(col)));

        for panel in searched.sections.iter().flat_map(|section| searched.panels(section)) {
            let end = panel.step + panel.shape.width;
            for step in panel.step..end {
                let later = |side| (step + 1..end).chain(searched.later(panel, side).iter().copied());
                visit(Part::Upper, step, step);
                later(Lower).for_each(|row| visit(Part::Lower, row, step));
                later(Upper).for_each(|col| visit(Part::Upper, step, col));
            }
        }
        searched.outside.iter().for_each(|&(row, col)| visit(Part::Outside, row, col));
    }
}

#[inline]
fn listed_updates(shape: Shape, is_hermitian: bool) -> usize {
    if is_hermitian { (shape.updates() + shape.len(Lower)) / 2 } else { shape.updates() }
}

/// The largest ratio of updates to own entries at which a panel is right-looking: as high as [`UPDATES_PER_ENTRY`]
/// allows.
fn most_updates(panels: &[Panel], entries: usize) -> usize {
    let mut updates_at = [0; MOST_RIGHT_LOOKING_RATIO + 1];
    for shape in panels.iter().map(|panel| panel.shape) {
        let ratio = if shape.updates() <= shape.entries() { 0 } else { shape.updates().div_ceil(shape.entries()) };
        updates_at.get_mut(ratio).into_iter().for_each(|updates| *updates += shape.updates());
    }
    let fits = |&most: &usize| updates_at[..=most].iter().sum::<usize>() <= UPDATES_PER_ENTRY * entries;
    (UPDATES_PER_ENTRY..=MOST_RIGHT_LOOKING_RATIO).rfind(fits).unwrap_or(UPDATES_PER_ENTRY)
}

/// Whether a panel updates an entry of F. It must then be right-looking, as no panel owns that entry. The pivot search
/// keeps such updates few.
fn changes_outside(owners: &PanelOwners<'_>, stage_ends: &[usize], panel: Panel) -> bool {
    let stage = |&step: &u32| stage_ends.partition_point(|&end| end <= owners.panel_of_step[step as usize] as usize);
    let first_block = owners.layout.later(panel, Lower).iter().map(stage).find(|&stage| stage > 0);
    first_block.zip(owners.layout.later(panel, Upper).last().map(stage)).is_some_and(|(row, col)| row < col)
}

/// One for each panel. The left-looking updates are not counted yet.
fn choose_modes(
    owners: &PanelOwners<'_>,
    segments: &[Segment],
    stage_ends: &[usize],
    most_updates: usize,
) -> Vec<UpdateMode> {
    let mut modes = Vec::with_capacity(owners.panels.len());
    for Segment { panels, branch } in segments {
        let mode = |&panel: &Panel| {
            let updates = panel.shape.updates();
            let shape = panel.shape;
            let is_small =
                updates * shape.width() <= MOST_RIGHT_LOOKING_WORK && updates <= most_updates * shape.entries();
            let is_within =
                |side| owners.layout.later(panel, side).last().is_none_or(|&step| (step as usize) < branch.end);
            let stays = branch.end == owners.layout.len() || (is_within(Lower) && is_within(Upper));
            UpdateMode {
                is_right_looking: (is_small && stays) || changes_outside(owners, stage_ends, panel),
                left_updates: 0,
            }
        };
        modes.extend(owners.panels[panels.clone()].iter().map(mode));
    }
    modes
}

/// The plan's [`targets`](Plan::targets).
fn list_targets(
    slots: &Slots<'_>,
    panels: &[Panel],
    segments: &[Segment],
    modes: &[UpdateMode],
    is_hermitian: bool,
) -> Result<Vec<u32>, AllocError> {
    let right_looking =
        |range: Range<usize>| range.filter(|&number| modes[number].is_right_looking).map(|number| panels[number]);
    let updates =
        |range: Range<usize>| right_looking(range).map(|panel| listed_updates(panel.shape, is_hermitian)).sum();
    let counts: Vec<usize> = segments.iter().map(|segment| updates(segment.panels.clone())).collect();
    let mut targets = zeros(counts.iter().sum())?;

    let mut rest = &mut targets[..];
    for (Segment { panels, branch }, count) in segments.iter().zip(counts) {
        let own;
        (own, rest) = rest.split_at_mut(count);
        match is_hermitian {
            true => slots.list_lower_updates(right_looking(panels.clone()), own),
            false => slots.list_updates(right_looking(panels.clone()), own),
        }
        if branch.start > 0 {
            let first = slots.of(branch.start as u32, branch.start as u32);
            own.iter_mut().for_each(|slot| *slot -= first);
        }
    }
    Ok(targets)
}

/// The plan's [`transposed_slots`](Plan::transposed_slots). `None` unless F is empty, and every panel that updates
/// others has the same rows as columns.
fn list_transposed_slots(owners: &PanelOwners<'_>, slots: &Slots<'_>, pattern: &Pattern) -> Option<Vec<[u32; 2]>> {
    let (layout, [row_steps, col_steps]) = (owners.layout, &owners.layout.steps);
    let is_square = |panel: Panel| layout.later(panel, Lower) == layout.later(panel, Upper);
    if !layout.outside.is_empty() || !owners.panels.iter().all(|&panel| panel.shape.has_no_update() || is_square(panel))
    {
        return None;
    }

    let steps = pattern.positions().map(|(row, col)| (row_steps[row], col_steps[col]));
    let off_diagonal = steps.filter(|&(row, col)| row != col && !owners.owner(row.min(col)).shape.has_no_update());
    Some(off_diagonal.map(|(row, col)| [slots.of(row, col), slots.of(col, row)]).collect())
}

/// Sorted by the panel that receives them, and then by the source. Counts each in the receiver's mode.
fn list_left_updates(owners: &PanelOwners<'_>, modes: &mut [UpdateMode]) -> Vec<LeftUpdate> {
    let mut left_updates = Vec::new();
    for (&source, _) in owners.panels.iter().zip(&*modes).filter(|pair| !pair.1.is_right_looking) {
        owners.for_each_owner(source, |owner, owned| {
            let owned = owned.map(|range| range.start as u32..range.end as u32);
            left_updates.push((owners.panel_of_step[owner.step as usize], LeftUpdate { source, owned }));
        });
    }

    left_updates.sort_by_key(|&(updater, _)| updater);
    left_updates.iter().for_each(|&(updater, _)| modes[updater as usize].left_updates += 1);
    left_updates.into_iter().map(|(_, left_update)| left_update).collect()
}

/// Gives the layout a section for each part of a stage in a segment, and joins neighbours of one shape and one mode
/// into runs. Returns the mode of each run, and the starts of the segments.
fn join_runs(
    layout: &mut Layout,
    panels: &[Panel],
    segments: &[Segment],
    stage_ends: &[usize],
    panel_modes: &[UpdateMode],
    is_hermitian: bool,
) -> (Vec<UpdateMode>, Vec<PlanOffset>) {
    let mut modes = Vec::<UpdateMode>::new();
    let mut segment_starts = Vec::<PlanOffset>::new();
    let mut offset = PlanOffset::default();
    let mut start = 0;
    for &stage_end in stage_ends {
        let first_section = layout.sections.len();
        while start < stage_end {
            let first_run = layout.runs.len();
            if segments.get(segment_starts.len()).is_some_and(|next| next.panels.start == start) {
                segment_starts.push(PlanOffset { panel: panels[start], run: first_run, ..offset });
            }

            let end = stage_end.min(segments[segment_starts.len() - 1].panels.end);
            for (panel, &mode) in panels[start..end].iter().zip(&panel_modes[start..end]) {
                let is_like = |last: &UpdateMode| {
                    last.is_right_looking == mode.is_right_looking && last.left_updates + mode.left_updates == 0
                };
                let last = layout.runs.last_mut().filter(|_| modes[first_run..].last().is_some_and(is_like));
                if !last.is_some_and(|run| run.extend(panel.shape)) {
                    layout.runs.push(Run::new(panel.shape));
                    modes.push(mode);
                }
                offset.target += if mode.is_right_looking { listed_updates(panel.shape, is_hermitian) } else { 0 };
                offset.left_update += mode.left_updates as usize;
            }
            layout.sections.push(section(
                first_run..layout.runs.len(),
                panels[start],
                panels[end - 1].after(1),
                is_hermitian,
            ));
            start = end;
        }
        layout.stages.push(Stage { sections: first_section..layout.sections.len(), outside: 0..0 });
    }

    let panel = Panel { step: layout.len() as u32, pivots: layout.outside_values.range.start as u32, ..offset.panel };
    segment_starts.push(PlanOffset { panel, run: layout.runs.len(), ..offset });
    (modes, segment_starts)
}

fn section(runs: Range<usize>, start: Panel, end: Panel, is_symmetric: bool) -> Section {
    let range = |start: u32, end: u32| start as usize..end as usize;
    let span = |start, end| Span { buffer: 0, range: range(start, end) };
    Section {
        runs,
        steps: range(start.step, end.step),
        indices: SIDES.map_both(|side| range(start.indices[side], end.indices[side])),
        values: SIDES.map_both(|side| span(start.values[side], end.values[side])),
        pivots: span(start.pivots, end.pivots),
        is_symmetric,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LuOptions;
    use crate::lu::matrix::stored::{InputMatrix, StoredMatrix};

    #[test]
    fn small_panels_that_all_meet_a_dense_line_stay_right_looking() {
        for side in [200, 300] {
            let last = side * side;
            for has_dense_line in [false, true] {
                let mut mesh = sprs::TriMat::new((last + 1, last + 1));
                mesh.add_triplet(last, last, 1e6);
                for node in 0..last {
                    mesh.add_triplet(node, node, 6.0);
                    let left = (node % side > 0).then(|| node - 1);
                    for other in [left, node.checked_sub(side), has_dense_line.then_some(last)].into_iter().flatten() {
                        mesh.add_triplet(node, other, -1.0);
                        mesh.add_triplet(other, node, -0.5);
                    }
                }
                let matrix = StoredMatrix::new(InputMatrix::new(&mesh).unwrap()).unwrap();
                let searched = crate::lu::recover::factor::<f64>(&matrix, &LuOptions::new()).unwrap().factors;
                let plan = Plan::new(&searched, &matrix.pattern).unwrap();

                assert!(!searched.layout.forks.is_empty());
                assert_eq!(plan.layout.forks.is_empty(), has_dense_line);
                assert!(plan.left_updates.len() < last / 2, "{} left_updates", plan.left_updates.len());
            }
        }
    }
}
