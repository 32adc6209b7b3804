//! The factors while the engines write them. A *step* is one pivot with its column of L and its row of U, and a *panel*
//! is a supernode of consecutive steps that share their indices. Those are the caller's until the record is finished.

use std::sync::Arc;

use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::interrupt::Watch;
use crate::lu::dense::open_panel::OpenPanel;
use crate::lu::factors::layout::{Layout, Section, Span};
use crate::lu::factors::pair::PairPivot;
use crate::lu::factors::panel::{Run, Shape};
use crate::lu::factors::stability::{largest_in, step_growth};
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::Size;
use crate::lu::memory::{AllocError, reserve, shrink};
use crate::lu::strategy::Stop;
use crate::{Error, MAX_SIZE};

/// The entries between two checks of the growth and of the caller's interrupt: a few milliseconds' work.
const ENTRIES_PER_CHECK: usize = 1 << 13;

/// The factors' buffers: these two, and then L and U of each record that went into them.
const PIVOTS: usize = 0;
const OUTSIDE: usize = 1;
const LINES: [usize; 2] = [2, 3];

pub struct Steps<'a, T> {
    pub layout: Layout,
    /// The lines of L and of U.
    pub values: [Vec<T>; 2],
    /// The entries of F, which lie outside the diagonal blocks.
    outside_values: Vec<T>,
    /// How many of the pivots are known to have made no fill.
    pub zero_fill: usize,
    /// The largest term of |L||U|.
    pub growth: f64,
    most_growth: f64,
    /// The most entries that the factors may have.
    pub most_entries: usize,
    pub watch: &'a Watch,
    /// The rows of the whole matrix.
    dim: usize,
    pivots: Vec<T>,
    inverses: Vec<T>,
    pairs: Vec<PairPivot<T>>,
    /// That of the symmetric sections.
    pub symmetry: Symmetry,
    /// The lines of records that were appended.
    appended: Vec<Vec<T>>,
    /// The section that is being recorded, with its ranges still empty.
    open: Section,
    /// The number of entries at which the limits are checked next.
    next_check: usize,
}

impl<'a, T: Number> Steps<'a, T> {
    pub fn new(dim: usize, most_growth: f64, watch: &'a Watch) -> Self {
        let values = LINES.map(|buffer| Span { buffer, range: 0..0 });
        Self {
            layout: Layout::default(),
            values: Default::default(),
            outside_values: Vec::new(),
            zero_fill: 0,
            growth: 0.0,
            most_growth,
            most_entries: MAX_SIZE,
            watch,
            dim,
            pivots: Vec::new(),
            inverses: Vec::new(),
            pairs: Vec::new(),
            symmetry: Symmetry::General,
            appended: Vec::new(),
            open: Section { values, pivots: Span { buffer: PIVOTS, range: 0..0 }, ..Section::default() },
            next_check: ENTRIES_PER_CHECK,
        }
    }

    /// An empty record, for steps that will be [appended](Self::append).
    pub fn branch(&self) -> Self {
        Self { most_entries: self.most_entries, ..Self::new(self.dim, self.most_growth, self.watch) }
    }

    pub fn check_growth(&self) -> Result<(), Stop> {
        if self.growth <= self.most_growth { Ok(()) } else { Err(Stop::Growth) }
    }

    /// Whether the factors may have this many more entries.
    pub fn check_room(&self, more: usize) -> Result<(), Stop> {
        let count = self.layout.entries.saturating_add(more) as u64;
        let limit = self.most_entries as u64;
        if count <= limit {
            Ok(())
        } else {
            Err(Error::TooLarge { what: "entries in the factors", count, limit }.into())
        }
    }

    pub fn len(&self) -> usize {
        self.inverses.len()
    }

    pub fn out_of_memory(&self, failed: AllocError) -> Stop {
        failed.error(self.dim).into()
    }

    /// Makes room for this many more steps, and on each side for values and indices.
    pub fn reserve(&mut self, steps: usize, values: [usize; 2], indices: [usize; 2]) -> Result<(), Stop> {
        let [lower, upper] = &mut self.values;
        let all =
            [(&mut self.pivots, steps), (&mut self.inverses, steps), (lower, values[Lower]), (upper, values[Upper])];
        let reserved = all.into_iter().try_for_each(|(numbers, more)| reserve(numbers, more));
        reserved.and_then(|()| self.layout.reserve(steps, indices)).map_err(|failed| self.out_of_memory(failed))
    }

    /// Gives back the room that its lines have not used.
    pub fn shrink(&mut self) {
        self.values.iter_mut().for_each(shrink);
        self.layout.indices.iter_mut().for_each(Vec::shrink_to_fit);
    }

    /// Says whether the next panels store L alone. It comes before their values.
    #[inline]
    pub fn set_symmetric(&mut self, is_symmetric: bool) {
        if is_symmetric != self.open.is_symmetric {
            self.end_section();
            self.open.is_symmetric = is_symmetric;
        }
    }

    /// Adds a step's row, column and pivot.
    #[inline]
    pub fn name_step(&mut self, row: u32, col: u32, pivot: T, inverse: T) {
        self.layout.orders[Lower].push(row);
        self.layout.orders[Upper].push(col);
        self.push_pivot(pivot, inverse);
    }

    /// Adds a pivot alone. The caller adds its row and its column to the layout.
    #[inline]
    pub fn push_pivot(&mut self, pivot: T, inverse: T) {
        debug_assert!(!pivot.is_zero(), "no rule accepts a pivot of zero");
        self.pivots.push(pivot);
        self.inverses.push(inverse);
    }

    /// Starts a panel of one step, and returns the pivot's inverse.
    #[inline]
    pub fn begin_step(&mut self, row: u32, col: u32, pivot: T) -> T {
        self.set_symmetric(false);
        self.name_step(row, col, pivot, pivot.inverse());
        pivot.inverse()
    }

    /// Adds an entry to the current column of L, or row of U.
    #[inline]
    pub fn push(&mut self, side: Side, member: u32, value: T) {
        self.layout.indices[side].push(member);
        self.values[side].push(value);
    }

    /// Adds an entry of F, in the rows of the stage that is being recorded.
    #[inline]
    pub fn push_outside(&mut self, row: u32, col: u32, value: T) {
        self.layout.outside.push((row, col));
        self.outside_values.push(value);
    }

    /// The members and the values that were pushed last on a side.
    #[inline]
    pub fn last(&self, side: Side, len: usize) -> (&[u32], &[T]) {
        let indices = &self.layout.indices[side];
        let values = &self.values[side];
        (&indices[indices.len() - len..], &values[values.len() - len..])
    }

    /// Updates the growth from the largest multiplier of the last step, and the largest entry of its row.
    #[inline]
    pub fn note_growth(&mut self, multiplier: f64, entry: f64) {
        self.growth = step_growth(self.pivots[self.len() - 1], multiplier, entry).larger(self.growth);
    }

    /// Ends a panel of one step, with lines of these lengths.
    #[inline]
    pub fn end_step(&mut self, below: usize, right: usize) -> Result<(), Stop> {
        if below * right > 0 {
            self.note_growth(largest_in(self.last(Lower, below).1), largest_in(self.last(Upper, right).1));
        }
        self.end_panel(Shape::new(1, below, right))
    }

    /// Ends the panel whose steps, values and indices have been pushed.
    #[inline(always)]
    pub fn end_panel(&mut self, shape: Shape) -> Result<(), Stop> {
        let is_open = self.layout.runs.len() > self.open.runs.start;
        let runs = &mut self.layout.runs;
        if !(is_open && runs.last_mut().is_some_and(|run| run.extend(shape))) {
            runs.push(Run::new(shape));
        }

        self.layout.entries += shape.entries();
        if self.layout.entries >= self.next_check {
            self.check_limits()?;
        }
        Ok(())
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Stop> {
        self.next_check = self.layout.entries + ENTRIES_PER_CHECK;
        self.check_room(0)?;
        self.check_growth()?;
        Ok(self.watch.check()?)
    }

    /// Records the steps that were taken in a panel. `lines` are the rows and the columns at its places.
    pub fn record(&mut self, open: &OpenPanel<T>, lines: [&[u32]; 2]) -> Result<(), Stop> {
        let width = open.taken();
        let is_symmetric = open.symmetry.is_lower_only() && !open.has_pair;
        let shape = Shape::new(width, open.height(Lower) - width, open.height(Upper) - width);
        let values = [shape.values(Lower), if is_symmetric { 0 } else { shape.values(Upper) }];
        self.reserve(width, values, SIDES.map_both(|side| shape.len(side)))?;
        self.set_symmetric(is_symmetric);

        self.add_pairs(&open.pairs);
        for (k, &inverse) in open.inverses.iter().enumerate() {
            self.name_step(lines[Lower][k], lines[Upper][k], open.line(Lower, k)[k], inverse);
            for side in SIDES.into_iter().filter(|&side| values[side] > 0) {
                self.values[side].extend_from_slice(&open.line(side, k)[k + 1..]);
            }
        }
        for side in SIDES {
            self.layout.indices[side].extend_from_slice(&lines[side][width..]);
        }
        self.end_panel(shape)
    }

    /// Comes before the steps from which theirs are counted.
    fn add_pairs(&mut self, pairs: &[PairPivot<T>]) {
        let first = self.len() as u32;
        self.pairs.extend(pairs.iter().map(|&pair| PairPivot { step: first + pair.step, ..pair }));
    }

    fn end_section(&mut self) {
        self.layout.end_section(&mut self.open, [self.values[Lower].len(), self.values[Upper].len()]);
    }

    pub fn end_stage(&mut self) {
        self.end_section();
        self.layout.end_stage();
    }

    /// Adds the steps of a branch. Its lines are not copied.
    pub fn append(&mut self, mut branch: Self) -> Result<(), Stop> {
        self.reserve(branch.len(), [0; 2], branch.layout.indices.each_ref().map_both(Vec::len))?;
        self.end_section();
        branch.end_section();

        self.layout.append(&branch.layout, LINES.len() + self.appended.len());
        self.add_pairs(&branch.pairs);
        self.pivots.extend_from_slice(&branch.pivots);
        self.inverses.extend_from_slice(&branch.inverses);
        self.appended.extend(branch.values);
        self.growth = branch.growth.larger(self.growth);
        self.layout.start_section(&mut self.open, [self.values[Lower].len(), self.values[Upper].len()]);
        Ok(())
    }

    /// Numbers the indices by step. The last stage has ended, and the layout lists every row and column.
    pub fn finish(self) -> Result<Factors<T>, Stop> {
        let Self {
            mut layout,
            values: [lower, upper],
            pivots,
            inverses,
            pairs,
            symmetry,
            outside_values,
            appended,
            ..
        } = self;
        layout.entries += outside_values.len();
        layout.outside_values = Span { buffer: OUTSIDE, range: 0..outside_values.len() };
        Error::check_size("entries in the factors", layout.entries)?;
        layout.rename_by_steps();
        debug_assert!(layout.is_triangular());

        let mut buffers: Vec<Vec<T>> = [pivots, outside_values, lower, upper].into_iter().chain(appended).collect();
        buffers.iter_mut().for_each(Vec::shrink_to_fit);
        Ok(Factors { layout: Arc::new(layout), buffers, inverses, symmetry, pairs })
    }
}
