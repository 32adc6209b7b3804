//! Compiles a refactorization: everything that depends on the pattern and the pivots alone.
//!
//! A small panel *pushes* its updates through a flat list of the places that they change: the head.
//! Such a list would outgrow the factors for a large panel, so later panels *pull* from it by dense
//! products instead: the tail.

use std::ops::Range;
use std::sync::Arc;

use super::factors::Factors;
use super::health::seeds;
use super::layout::{Layout, Panel};
use super::schedule::schedule;
use crate::lu::stored::Pattern;
use crate::lu::value::Value;

/// The updates that may be listed for each entry of the factors. Each costs 4 bytes, so the lists take
/// under twice the memory of the factors.
const UPDATES_PER_ENTRY: usize = 4;
/// A panel with more updates than this for each of its own entries is faster to pull from.
const MOST_PUSHED: usize = 10;

#[derive(Debug)]
pub struct Plan {
    pub layout: Arc<Layout>,
    /// The layout that the search left, if this one is padded with zeros.
    unpadded: Option<Arc<Layout>>,
    /// The place among the factors' values of each entry of the matrix.
    pub slots: Vec<u32>,
    /// One for each run.
    pub(super) jobs: Vec<Job>,
    /// For each panel that pushes, column by column, counted from the end of its own values.
    pub(super) targets: Vec<u32>,
    pub(super) pulls: Vec<Pull>,
    pub(super) seeds: Vec<f32>,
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
    pub rows: Range<u32>,
    pub cols: Range<u32>,
}

impl Plan {
    pub fn new(searched: &Arc<Layout>, pattern: &Pattern) -> Self {
        let single = schedule(searched);
        let map = Map::new(&single);
        let slots = map.slots(pattern);

        let most_updates = most_updates(&map.panels, searched.entries());
        let pushes = |&panel: &Panel| {
            panel.shape.updates() <= most_updates * panel.shape.values_len() || map.changes_outside(panel)
        };
        let pushes: Vec<bool> = map.panels.iter().map(pushes).collect();
        let pushers = || map.panels.iter().zip(&pushes).filter(|pair| *pair.1).map(|pair| *pair.0);
        let mut targets = vec![0; pushers().map(|panel| panel.shape.updates()).sum()];
        let mut rest = &mut targets[..];
        for panel in pushers() {
            map.list_targets(panel, rest.split_off_mut(..panel.shape.updates()).expect("they were counted"));
        }

        let mut pulls = Vec::new();
        map.panels.iter().zip(&pushes).filter(|pair| !pair.1).for_each(|pair| map.list_pulls(*pair.0, &mut pulls));
        pulls.sort_by_key(|&(puller, _)| puller);

        let mut jobs: Vec<Job> = pushes.into_iter().map(|pushes| Job { pushes, pulls: 0 }).collect();
        pulls.iter().for_each(|&(puller, _)| jobs[puller as usize].pulls += 1);
        let (layout, jobs) = into_runs(single, &jobs);

        let pulls = pulls.into_iter().map(|(_, pull)| pull).collect();
        let unpadded = (layout.entries() > searched.entries()).then(|| Arc::clone(searched));
        Self { seeds: seeds(layout.len()).collect(), layout: Arc::new(layout), unpadded, slots, jobs, targets, pulls }
    }

    /// The same factors without the zeros that this plan has added, if they are in its layout.
    pub fn unpadded<V: Value>(&self, factors: &Factors<V>) -> Option<Factors<V>> {
        let searched = self.unpadded.as_ref().filter(|_| Arc::ptr_eq(&factors.layout, &self.layout))?;
        let (map, mut unpadded) = (Map::new(&self.layout), Factors::zeros(Arc::clone(searched)));
        let step = |old: u32| self.layout.col_steps[searched.cols[old as usize] as usize];

        let mut values = Vec::with_capacity(searched.entries());
        unpadded.for_each(|_, row, col, _| values.push(factors.values[map.slot(step(row), step(col)) as usize]));
        unpadded.values = values;
        unpadded.inverses = (0..searched.len() as u32).map(|old| factors.inverses[step(old) as usize]).collect();
        Some(unpadded)
    }
}

/// The updates for each of its entries up to which a panel pushes: as many as the memory allows.
fn most_updates(panels: &[Panel], entries: usize) -> usize {
    let mut updates_at = [0; MOST_PUSHED + 1];
    for shape in panels.iter().map(|panel| panel.shape) {
        let ratio =
            if shape.updates() <= shape.values_len() { 0 } else { shape.updates().div_ceil(shape.values_len()) };
        updates_at.get_mut(ratio).into_iter().for_each(|updates| *updates += shape.updates());
    }
    let fits = |&most: &usize| updates_at[..=most].iter().sum::<usize>() <= UPDATES_PER_ENTRY * entries;
    (UPDATES_PER_ENTRY..=MOST_PUSHED).rfind(fits).unwrap_or(UPDATES_PER_ENTRY)
}

/// Joins neighbours with one shape and one job.
fn into_runs(mut layout: Layout, panel_jobs: &[Job]) -> (Layout, Vec<Job>) {
    let (panels, mut jobs) = (std::mem::take(&mut layout.runs), Vec::<Job>::new());
    for stage in 0..layout.stages.len() {
        let start = layout.runs.len();
        for number in layout.stages[stage].runs.clone() {
            let job = panel_jobs[number];
            let is_like = |last: &Job| last.pushes == job.pushes && last.pulls + job.pulls == 0;
            layout.push(panels[number].first.shape, jobs[start..].last().is_some_and(is_like));
            jobs.resize(layout.runs.len(), job);
        }
        layout.stages[stage].runs = start..layout.runs.len();
    }
    (layout, jobs)
}

/// Finds the place of an entry in a layout with sorted indices.
struct Map<'a> {
    layout: &'a Layout,
    panels: Vec<Panel>,
    /// The number of each step's panel.
    owners: Vec<u32>,
}

/// How many of the sorted `steps` come before `step`.
#[inline(always)]
fn rank(steps: &[u32], step: u32) -> usize {
    steps.partition_point(|&other| other < step)
}

impl<'a> Map<'a> {
    fn new(layout: &'a Layout) -> Self {
        let panels: Vec<Panel> = layout.all_panels().collect();
        let mut owners = vec![0; layout.len()];
        (0..).zip(&panels).for_each(|(number, panel)| owners[panel.steps()].fill(number));
        Self { layout, panels, owners }
    }

    #[inline(always)]
    fn owner(&self, step: u32) -> Panel {
        self.panels[self.owners[step as usize] as usize]
    }

    /// A row's place in the columns of the panel, which has it.
    #[inline(always)]
    fn row_place(&self, panel: Panel, row: u32) -> u32 {
        let within = row - panel.step;
        if within < panel.shape.width {
            return within;
        }
        panel.shape.width + rank(panel.indices(&self.layout.indices).0, row) as u32
    }

    /// A later column's place in the rows of the panel, unless their entries belong to F.
    #[inline(always)]
    fn col_place(&self, panel: Panel, col: u32) -> Option<u32> {
        let cols = panel.indices(&self.layout.indices).1;
        let place = rank(cols, col);
        (cols.get(place) == Some(&col)).then_some(place as u32)
    }

    #[inline(always)]
    fn lower_slot(panel: Panel, row_place: u32, col: u32) -> u32 {
        panel.value + (col - panel.step) * panel.shape.height() as u32 + row_place
    }

    #[inline(always)]
    fn upper_slot(&self, panel: Panel, row: u32, col: u32, col_place: Option<u32>) -> u32 {
        match col_place {
            Some(place) => {
                panel.value + panel.shape.lower_len() as u32 + (row - panel.step) * panel.shape.right + place
            }
            None => self.outside_slot(row, col),
        }
    }

    fn outside_slot(&self, row: u32, col: u32) -> u32 {
        let place = self.layout.outside.binary_search(&(row, col)).expect("an entry of no panel is in F");
        self.layout.end().value + place as u32
    }

    fn slots(&self, pattern: &Pattern) -> Vec<u32> {
        let Layout { row_steps, col_steps, .. } = self.layout;
        pattern.positions().map(|(row, col)| self.slot(row_steps[row], col_steps[col])).collect()
    }

    #[inline(always)]
    fn slot(&self, row: u32, col: u32) -> u32 {
        let panel = self.owner(row.min(col));
        if col < panel.step + panel.shape.width {
            Self::lower_slot(panel, self.row_place(panel, row), col)
        } else {
            self.upper_slot(panel, row, col, self.col_place(panel, col))
        }
    }

    /// No panel pulls for F. The search keeps the updates of F few.
    fn changes_outside(&self, panel: Panel) -> bool {
        let stage = |&step: &u32| {
            self.layout.stages.partition_point(|stage| stage.runs.end <= self.owners[step as usize] as usize)
        };
        let (rows, cols) = panel.indices(&self.layout.indices);
        let first_block = rows.iter().map(stage).find(|&stage| stage > 0);
        first_block.zip(cols.last().map(stage)).is_some_and(|(row, col)| row < col)
    }

    /// Visits the panels that own the source's rows and columns, each with those that it owns, for as
    /// long as both are left.
    #[inline(always)]
    fn for_each_owner(&self, source: Panel, mut visit: impl FnMut(Panel, Range<usize>, Range<usize>)) {
        let (rows, cols) = source.indices(&self.layout.indices);
        let (mut i, mut j) = (0, 0);
        while let (Some(&row), Some(&col)) = (rows.get(i), cols.get(j)) {
            let owner = self.owner(row.min(col));
            let owned = |steps: &[u32]| steps.iter().take_while(|&&step| step < owner.step + owner.shape.width).count();
            let (i_end, j_end) = (i + owned(&rows[i..]), j + owned(&cols[j..]));
            visit(owner, i..i_end, j..j_end);
            (i, j) = (i_end, j_end);
        }
    }

    fn list_targets(&self, source: Panel, targets: &mut [u32]) {
        let ((rows, cols), end) = (source.indices(&self.layout.indices), source.after(1).value);
        self.for_each_owner(source, |owner, owned_rows, owned_cols| {
            if !owned_cols.is_empty() {
                for i in owned_rows.start..rows.len() {
                    let place = self.row_place(owner, rows[i]);
                    for j in owned_cols.clone() {
                        targets[j * rows.len() + i] = Self::lower_slot(owner, place, cols[j]) - end;
                    }
                }
            }
            if !owned_rows.is_empty() {
                for j in owned_cols.end..cols.len() {
                    let place = self.col_place(owner, cols[j]);
                    for i in owned_rows.clone() {
                        targets[j * rows.len() + i] = self.upper_slot(owner, rows[i], cols[j], place) - end;
                    }
                }
            }
        });
    }

    /// Each with the number of the panel that makes it.
    fn list_pulls(&self, source: Panel, pulls: &mut Vec<(u32, Pull)>) {
        self.for_each_owner(source, |owner, rows, cols| {
            let [rows, cols] = [rows, cols].map(|range| range.start as u32..range.end as u32);
            pulls.push((self.owners[owner.step as usize], Pull { source, rows, cols }));
        });
    }
}
