//! The symbolic structure of the factors: P R A C Q = L U + F. A *step* is a pivot's place in the elimination order.
//!
//! The *leading* steps are zero-fill pivots. The rest is in block triangular form: only its diagonal blocks are
//! factored, and F holds the entries above them.
//!
//! From small to large: steps form a [`Panel`] (a supernode), panels of one shape a [`Run`], runs that are stored
//! together a [`Section`], and sections that are solved together a [`Stage`].

use std::ops::Range;

use super::panel::{Panel, Run, Shape};
use crate::graph::places;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::memory::{AllocError, reserve};
use crate::ordering::fork::Fork;

/// Part of one of the factors' buffers.
#[derive(Clone, Debug, Default)]
pub struct Span {
    pub buffer: usize,
    pub range: Range<usize>,
}

/// Consecutive runs whose values are contiguous. The ranges are into the [`Layout`]'s lists and the factors' buffers.
#[derive(Clone, Debug, Default)]
pub struct Section {
    pub runs: Range<usize>,
    pub steps: Range<usize>,
    pub indices: [Range<usize>; 2],
    pub values: [Span; 2],
    pub pivots: Span,
    /// Whether it is stored as L D Lᵀ: each row of U is the pivot times the column of L, and is not stored.
    pub is_symmetric: bool,
}

impl Section {
    /// Where its first panel starts.
    pub fn start(&self) -> Panel {
        Panel {
            shape: Shape::default(),
            step: self.steps.start as u32,
            indices: SIDES.map_both(|side| self.indices[side].start as u32),
            values: SIDES.map_both(|side| self.values[side].range.start as u32),
            pivots: self.pivots.range.start as u32,
        }
    }
}

/// The leading steps, or diagonal blocks that do not depend on each other.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    pub sections: Range<usize>,
    /// The entries of F in its rows.
    pub outside: Range<usize>,
}

/// The pattern of the factors, and the place of each value.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// P and Q: the caller's row and column of each step.
    pub orders: [Vec<u32>; 2],
    /// Their inverses, from [`name_steps`](Self::name_steps) on.
    pub steps: [Vec<u32>; 2],
    pub runs: Vec<Run>,
    /// For each panel in turn, the row indices of its part of L, and the column indices of its part of U, as steps.
    pub indices: [Vec<u32>; 2],
    pub sections: Vec<Section>,
    /// The first is the leading steps, and may be empty.
    pub stages: Vec<Stage>,
    /// Pairs of independent ranges of steps, which start and end where sections do. Each comes before those within it.
    pub forks: Vec<Fork>,
    /// The (row, column) of each entry of F.
    pub outside: Vec<(u32, u32)>,
    pub outside_values: Span,
    /// The entries of L, U and F.
    pub entries: usize,
}

impl Layout {
    pub fn len(&self) -> usize {
        self.orders[Lower].len()
    }

    /// Inverts P and Q, which must be complete.
    pub fn name_steps(&mut self) {
        self.steps = self.orders.each_ref().map_both(|order| places(order, order.len()));
    }

    /// The same, and turns the caller's rows and columns into steps wherever they are listed.
    pub fn rename_by_steps(&mut self) {
        self.name_steps();
        for (indices, steps) in self.indices.iter_mut().zip(&self.steps) {
            indices.iter_mut().for_each(|line| *line = steps[*line as usize]);
            indices.shrink_to_fit();
        }
        for (row, col) in &mut self.outside {
            *row = self.steps[Lower][*row as usize];
            *col = self.steps[Upper][*col as usize];
        }
    }

    /// The invariant of finished factors: P and Q are permutations, each panel lists only later steps, and F lies above
    /// the diagonal.
    pub fn is_triangular(&self) -> bool {
        let is_permutation =
            |side: Side| (0..).zip(&self.orders[side]).all(|(step, &line)| self.steps[side][line as usize] == step);
        let lists_later_steps = |panel: Panel| {
            SIDES.into_iter().all(|side| self.later(panel, side).iter().all(|&step| step as usize >= panel.steps().end))
        };
        SIDES.into_iter().all(is_permutation)
            && self.sections.iter().flat_map(|section| self.panels(section)).all(lists_later_steps)
            && self.outside.iter().all(|(row, col)| row < col)
    }

    /// The rows of L below a panel, or the columns of U to its right.
    #[inline]
    pub fn later(&self, panel: Panel, side: Side) -> &[u32] {
        &self.indices[side][panel.indices[side] as usize..][..panel.shape.len(side)]
    }

    pub fn panels(&self, section: &Section) -> Panels<'_> {
        Panels { runs: &self.runs[section.runs.clone()], left: 0, next: section.start() }
    }

    /// Ends the `open` section and starts the next. `values` counts the values of L and of U that are stored so far.
    pub fn end_section(&mut self, open: &mut Section, values: [usize; 2]) {
        let mut section = open.clone();
        self.start_section(open, values);
        section.runs.end = open.runs.start;
        section.steps.end = open.steps.start;
        section.pivots.range = section.steps.clone();
        for side in SIDES {
            section.indices[side].end = open.indices[side].start;
            section.values[side].range.end = values[side];
        }

        if !section.runs.is_empty() {
            self.sections.push(section);
        }
    }

    pub fn start_section(&self, open: &mut Section, values: [usize; 2]) {
        open.runs.start = self.runs.len();
        open.steps.start = self.len();
        for side in SIDES {
            open.indices[side].start = self.indices[side].len();
            open.values[side].range.start = values[side];
        }
    }

    /// Adds the sections of another layout. Its buffers for L and U are renumbered by adding `buffers`, and its pivots
    /// follow these.
    pub fn append(&mut self, other: &Self, buffers: usize) {
        let moved = |range: &mut Range<usize>, by: usize| *range = range.start + by..range.end + by;
        for mut section in other.sections.iter().cloned() {
            moved(&mut section.runs, self.runs.len());
            moved(&mut section.steps, self.len());
            moved(&mut section.pivots.range, self.len());
            for side in SIDES {
                moved(&mut section.indices[side], self.indices[side].len());
                section.values[side].buffer += buffers;
            }
            self.sections.push(section);
        }

        for side in SIDES {
            self.orders[side].extend_from_slice(&other.orders[side]);
            self.indices[side].extend_from_slice(&other.indices[side]);
        }
        self.runs.extend_from_slice(&other.runs);
        self.entries += other.entries;
    }

    /// Reserves this many more steps, and indices on each side.
    pub fn reserve(&mut self, steps: usize, indices: [usize; 2]) -> Result<(), AllocError> {
        SIDES.into_iter().try_for_each(|side| {
            reserve(&mut self.orders[side], steps).and(reserve(&mut self.indices[side], indices[side]))
        })
    }

    /// Makes a stage of the sections and the entries of F since the last one ended.
    pub fn end_stage(&mut self) {
        let Stage { sections, outside } = self.stages.last().cloned().unwrap_or_default();
        let sections = sections.end..self.sections.len();
        let outside = outside.end..self.outside.len();
        self.stages.push(Stage { sections, outside });
    }
}

/// Iterates over the panels of a section.
pub struct Panels<'a> {
    runs: &'a [Run],
    /// The panels that are left of the run that has begun.
    left: usize,
    next: Panel,
}

impl Iterator for Panels<'_> {
    type Item = Panel;

    #[inline]
    fn next(&mut self) -> Option<Panel> {
        if self.left == 0 {
            let run = self.runs.split_off_first()?;
            self.next.shape = run.shape();
            self.left = run.count();
        }
        let panel = self.next;
        self.next = panel.after(1);
        self.left -= 1;
        Some(panel)
    }
}
