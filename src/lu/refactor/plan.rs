//! Compiles a refactorization: everything that depends on the pattern and the pivots alone.
//!
//! A small panel *pushes* its updates through a flat list of the places that they change. Such a list
//! would outgrow the factors for a large panel, so later panels *pull* from it by dense products instead.
//! Nor does any panel push beyond its branch of a fork, so threads share no value that changes.

use std::ops::Range;
use std::sync::Arc;

use super::map::Map;
use super::schedule::{Schedule, Stretch};
use super::slots::Slots;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::lu::factors::layout::{Layout, Section, Span, Stage};
use crate::lu::factors::panel::{Panel, Run};
use crate::lu::factors::stability::seeds;
use crate::lu::factors::values::{Factors, Part};
use crate::lu::matrix::stored::Pattern;
use crate::lu::matrix::value::Value;
use crate::lu::memory::{AllocError, zeros};

/// The updates that may be listed for each entry of the factors. Each costs 4 bytes, so the lists take
/// under twice the memory of the factors.
const UPDATES_PER_ENTRY: usize = 4;
/// A panel with more updates than this for each of its own entries is faster to pull from.
const MOST_PUSHED: usize = 20;
/// So is one whose update takes more multiplications than this.
const MOST_PUSHED_WORK: usize = 25_000;

/// From this many pulls on, it pays to see whether values that were symmetric still are.
const SYMMETRIC_FROM: usize = 200;

#[derive(Debug)]
pub struct Plan {
    pub layout: Arc<Layout>,
    /// The layout that the search left, if this one is padded with zeros.
    shown: Option<Arc<Layout>>,
    /// The slot of each entry of the matrix.
    pub slots: Vec<u32>,
    /// One for each run.
    pub(super) jobs: Vec<Job>,
    /// The slots that each panel that pushes changes, column by column, counted from the start of its branch.
    pub(super) targets: Vec<u32>,
    pub(super) pulls: Vec<Pull>,
    pub(super) seeds: Vec<[f32; 2]>,
    /// Where each stretch starts, and then where the last ends.
    pub(super) marks: Vec<Mark>,
    /// The slots of each entry and of its mirror image, if symmetric values would save much work.
    pub(super) mirrors: Option<Vec<[u32; 2]>>,
}

/// A place among the panels, and in each of the plan's lists.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    pub panel: Panel,
    pub run: usize,
    pub target: usize,
    pub pull: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub pushes: bool,
    /// A run that pulls has one panel.
    pub pulls: u32,
}

/// What a later panel takes from a large one.
#[derive(Clone, Debug)]
pub(super) struct Pull {
    pub source: Panel,
    /// Those of the source's rows and columns that are the later panel's steps.
    pub owned: [Range<u32>; 2],
}

impl Plan {
    pub fn new(searched: &Arc<Layout>, pattern: &Pattern) -> Result<Self, AllocError> {
        let Schedule { mut layout, panels, stage_ends, stretches } = Schedule::new(searched);
        let (map, finder) = (Map::new(&layout, &panels), Slots::new(&layout, &panels));
        let slots = finder.of_entries(pattern);

        let mut jobs = choose_jobs(&map, &stretches, &stage_ends, most_updates(&panels, searched.entries));
        let (targets, pulls) = (list_targets(&finder, &panels, &stretches, &jobs)?, list_pulls(&map, &mut jobs));
        let was_symmetric = searched.sections.iter().any(|section| section.is_symmetric);
        let mirrors =
            (was_symmetric && pulls.len() >= SYMMETRIC_FROM).then(|| list_mirrors(&map, &finder, pattern)).flatten();

        let (jobs, marks) = join_runs(&mut layout, &panels, (&stretches, &stage_ends), &jobs);
        layout.stages.iter_mut().zip(&searched.stages).for_each(|(new, old)| new.outside = old.outside.clone());
        let shown = (layout.entries > searched.entries).then(|| Arc::clone(searched));
        let seeds = (0..layout.len()).map(|step| seeds(step, false)).collect();
        Ok(Self { layout: Arc::new(layout), shown, slots, jobs, targets, pulls, seeds, marks, mirrors })
    }

    /// Factors in this plan's layout, which have no values yet.
    pub fn zeros<V: Value>(&self) -> Result<Factors<V>, AllocError> {
        let (values, inverses) = (zeros(self.layout.entries)?, zeros(self.layout.len())?);
        Ok(Factors { layout: Arc::clone(&self.layout), buffers: vec![values], inverses })
    }

    /// The layout that the search left, if the factors are in this plan's and it has added zeros.
    pub fn shown<V>(&self, factors: &Factors<V>) -> Option<&Layout> {
        self.shown.as_deref().filter(|_| Arc::ptr_eq(&factors.layout, &self.layout))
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

/// The updates for each of its entries up to which a panel pushes: as many as the memory allows.
fn most_updates(panels: &[Panel], entries: usize) -> usize {
    let mut updates_at = [0; MOST_PUSHED + 1];
    for shape in panels.iter().map(|panel| panel.shape) {
        let ratio = if shape.updates() <= shape.entries() { 0 } else { shape.updates().div_ceil(shape.entries()) };
        updates_at.get_mut(ratio).into_iter().for_each(|updates| *updates += shape.updates());
    }
    let fits = |&most: &usize| updates_at[..=most].iter().sum::<usize>() <= UPDATES_PER_ENTRY * entries;
    (UPDATES_PER_ENTRY..=MOST_PUSHED).rfind(fits).unwrap_or(UPDATES_PER_ENTRY)
}

/// No panel pulls for F. The search keeps the updates of F few.
fn changes_outside(map: &Map<'_>, stage_ends: &[usize], panel: Panel) -> bool {
    let stage = |&step: &u32| stage_ends.partition_point(|&end| end <= map.owners[step as usize] as usize);
    let first_block = map.layout.later(panel, Lower).iter().map(stage).find(|&stage| stage > 0);
    first_block.zip(map.layout.later(panel, Upper).last().map(stage)).is_some_and(|(row, col)| row < col)
}

/// One for each panel, with no pulls yet.
fn choose_jobs(map: &Map<'_>, stretches: &[Stretch], stage_ends: &[usize], most_updates: usize) -> Vec<Job> {
    let mut jobs = Vec::with_capacity(map.panels.len());
    for Stretch { panels, branch } in stretches {
        let job = |&panel: &Panel| {
            let (updates, shape) = (panel.shape.updates(), panel.shape);
            let is_small = updates * shape.width() <= MOST_PUSHED_WORK && updates <= most_updates * shape.entries();
            let is_within =
                |side| map.layout.later(panel, side).last().is_none_or(|&step| (step as usize) < branch.end);
            let stays = branch.end == map.layout.len() || (is_within(Lower) && is_within(Upper));
            Job { pushes: (is_small && stays) || changes_outside(map, stage_ends, panel), pulls: 0 }
        };
        jobs.extend(map.panels[panels.clone()].iter().map(job));
    }
    jobs
}

fn list_targets(
    slots: &Slots<'_>,
    panels: &[Panel],
    stretches: &[Stretch],
    jobs: &[Job],
) -> Result<Vec<u32>, AllocError> {
    let pushers = |range: Range<usize>| range.filter(|&number| jobs[number].pushes).map(|number| panels[number]);
    let updates = |range: Range<usize>| pushers(range).map(|panel| panel.shape.updates()).sum();
    let counts: Vec<usize> = stretches.iter().map(|stretch| updates(stretch.panels.clone())).collect();
    let mut targets = zeros(counts.iter().sum())?;

    let mut rest = &mut targets[..];
    for (Stretch { panels, branch }, count) in stretches.iter().zip(counts) {
        let own;
        (own, rest) = rest.split_at_mut(count);
        slots.list_updates(pushers(panels.clone()), own);
        if branch.start > 0 {
            let first = slots.of(branch.start as u32, branch.start as u32);
            own.iter_mut().for_each(|slot| *slot -= first);
        }
    }
    Ok(targets)
}

/// `None` unless every panel that changes others has the same rows as columns.
fn list_mirrors(map: &Map<'_>, slots: &Slots<'_>, pattern: &Pattern) -> Option<Vec<[u32; 2]>> {
    let (layout, [row_steps, col_steps]) = (map.layout, &map.layout.steps);
    let is_square = |panel: Panel| layout.later(panel, Lower) == layout.later(panel, Upper);
    if !layout.outside.is_empty() || !map.panels.iter().all(|&panel| panel.shape.has_no_update() || is_square(panel)) {
        return None;
    }

    let steps = pattern.positions().map(|(row, col)| (row_steps[row], col_steps[col]));
    let mirrored = steps.filter(|&(row, col)| row != col && !map.owner(row.min(col)).shape.has_no_update());
    Some(mirrored.map(|(row, col)| [slots.of(row, col), slots.of(col, row)]).collect())
}

/// By the panel that pulls, and then by the source. Each panel's job counts its own.
fn list_pulls(map: &Map<'_>, jobs: &mut [Job]) -> Vec<Pull> {
    let mut pulls = Vec::new();
    for (&source, _) in map.panels.iter().zip(&*jobs).filter(|pair| !pair.1.pushes) {
        map.for_each_owner(source, |owner, owned| {
            let owned = owned.map(|range| range.start as u32..range.end as u32);
            pulls.push((map.owners[owner.step as usize], Pull { source, owned }));
        });
    }

    pulls.sort_by_key(|&(puller, _)| puller);
    pulls.iter().for_each(|&(puller, _)| jobs[puller as usize].pulls += 1);
    pulls.into_iter().map(|(_, pull)| pull).collect()
}

/// Gives the layout a section for each part of a stage in a stretch. In those, neighbours with one shape and one
/// job are a run.
fn join_runs(
    layout: &mut Layout,
    panels: &[Panel],
    (stretches, stage_ends): (&[Stretch], &[usize]),
    panel_jobs: &[Job],
) -> (Vec<Job>, Vec<Mark>) {
    let (mut jobs, mut marks, mut mark, mut start) = (Vec::<Job>::new(), Vec::<Mark>::new(), Mark::default(), 0);
    for &stage_end in stage_ends {
        let first_section = layout.sections.len();
        while start < stage_end {
            let first_run = layout.runs.len();
            if stretches.get(marks.len()).is_some_and(|next| next.panels.start == start) {
                marks.push(Mark { panel: panels[start], run: first_run, ..mark });
            }

            let end = stage_end.min(stretches[marks.len() - 1].panels.end);
            for (panel, &job) in panels[start..end].iter().zip(&panel_jobs[start..end]) {
                let is_like = |last: &Job| last.pushes == job.pushes && last.pulls + job.pulls == 0;
                let last = layout.runs.last_mut().filter(|_| jobs[first_run..].last().is_some_and(is_like));
                if !last.is_some_and(|run| run.extend(panel.shape)) {
                    layout.runs.push(Run::new(panel.shape));
                    jobs.push(job);
                }
                mark.target += if job.pushes { panel.shape.updates() } else { 0 };
                mark.pull += job.pulls as usize;
            }
            layout.sections.push(section(first_run..layout.runs.len(), panels[start], panels[end - 1].after(1)));
            start = end;
        }
        layout.stages.push(Stage { sections: first_section..layout.sections.len(), outside: 0..0 });
    }

    let panel = Panel { step: layout.len() as u32, pivots: layout.outside_values.range.start as u32, ..mark.panel };
    marks.push(Mark { panel, run: layout.runs.len(), ..mark });
    (jobs, marks)
}

fn section(runs: Range<usize>, start: Panel, end: Panel) -> Section {
    let range = |start: u32, end: u32| start as usize..end as usize;
    let span = |start, end| Span { buffer: 0, range: range(start, end) };
    Section {
        runs,
        steps: range(start.step, end.step),
        indices: SIDES.map_both(|side| range(start.indices[side], end.indices[side])),
        values: SIDES.map_both(|side| span(start.values[side], end.values[side])),
        pivots: span(start.pivots, end.pivots),
        is_symmetric: false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LuOptions;
    use crate::lu::matrix::stored::{Given, Stored};

    #[test]
    fn small_panels_that_all_meet_one_line_are_not_pulled_from() {
        for side in [200, 300] {
            let hub = side * side;
            for has_hub in [false, true] {
                let mut mesh = sprs::TriMat::new((hub + 1, hub + 1));
                mesh.add_triplet(hub, hub, 1e6);
                for node in 0..hub {
                    mesh.add_triplet(node, node, 6.0);
                    let left = (node % side > 0).then(|| node - 1);
                    for other in [left, node.checked_sub(side), has_hub.then_some(hub)].into_iter().flatten() {
                        mesh.add_triplet(node, other, -1.0);
                        mesh.add_triplet(other, node, -0.5);
                    }
                }
                let matrix = Stored::new(Given::new(&mesh).unwrap()).unwrap();
                let searched = crate::lu::recover::factor::<f64>(&matrix, &LuOptions::new()).unwrap().factors.layout;
                let plan = Plan::new(&searched, &matrix.pattern).unwrap();

                assert!(!searched.forks.is_empty());
                assert_eq!(plan.layout.forks.is_empty(), has_hub);
                assert!(plan.pulls.len() < hub / 2, "{} pulls", plan.pulls.len());
            }
        }
    }
}
