//! The record of an elimination. Its indices are the caller's until it is finished.

use std::sync::Arc;

use crate::Error;
use crate::lu::numeric::factors::Factors;
use crate::lu::numeric::layout::{Layout, Panel, Shape};
use crate::lu::options::Interrupt;
use crate::lu::{LuOptions, Scalar};

/// A dense block of this many rows is counted as one, and is factored faster as such than by steps.
pub const DENSE_FROM: usize = 32;

/// The entries that are recorded between two looks at the caller's interrupt: a few milliseconds' work.
const ENTRIES_PER_LOOK: usize = 1 << 17;

/// How many pivots were taken in each way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub zero_fill: usize,
    pub dense: usize,
    pub supernodal: usize,
}

#[derive(Clone, Debug)]
pub struct Steps<T> {
    pub layout: Layout,
    pub values: Vec<T>,
    pub inverses: Vec<T>,
    pub outside_values: Vec<T>,
    pub counts: Counts,
    interrupt: Interrupt,
    /// The number of values at which it is next asked.
    next_look: usize,
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    runs: usize,
    last_count: u32,
    counts: Counts,
}

impl<T: Scalar> Steps<T> {
    pub fn new(len: usize, options: &LuOptions) -> Self {
        let layout = Layout { rows: Vec::with_capacity(len), cols: Vec::with_capacity(len), ..Layout::default() };
        Self {
            layout,
            values: Vec::new(),
            inverses: Vec::with_capacity(len),
            outside_values: Vec::new(),
            counts: Counts::default(),
            interrupt: options.interrupt,
            next_look: ENTRIES_PER_LOOK,
        }
    }

    pub fn len(&self) -> usize {
        self.inverses.len()
    }

    /// Makes room for this many more entries and indices, if there is the memory.
    pub fn reserve(&mut self, entries: usize, indices: usize) -> Result<(), Error> {
        Error::check_size("entries in the factors", self.values.len().saturating_add(entries))?;
        let len = self.layout.rows.capacity();
        let reserved = self.values.try_reserve(entries).and_then(|()| self.layout.indices.try_reserve(indices));
        reserved.map_err(|_| Error::OutOfMemory { nrows: len, ncols: len })
    }

    /// A single step is its pivot, then the entries of its column of L, then those of its row of U.
    #[inline]
    pub fn begin_step(&mut self, row: u32, col: u32, pivot: T) -> T {
        self.values.push(pivot);
        self.name_step(row, col, pivot.inverse());
        pivot.inverse()
    }

    #[inline]
    pub fn name_step(&mut self, row: u32, col: u32, inverse: T) {
        self.layout.rows.push(row);
        self.layout.cols.push(col);
        self.inverses.push(inverse);
    }

    #[inline]
    pub fn push(&mut self, line: u32, value: T) {
        self.layout.indices.push(line);
        self.values.push(value);
    }

    /// Ends the panel whose steps, values and indices have been pushed.
    #[inline]
    pub fn end_panel(&mut self, shape: Shape) -> Result<(), Error> {
        Error::check_size("entries in the factors", self.values.len())?;
        if self.values.len() >= self.next_look {
            self.next_look = self.values.len() + ENTRIES_PER_LOOK;
            if self.interrupt.0.is_some_and(|should_stop| should_stop()) {
                return Err(Error::Interrupted);
            }
        }
        self.layout.push(shape, self.layout.is_in_stage());
        Ok(())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let runs = &self.layout.runs;
        Checkpoint { runs: runs.len(), last_count: runs.last().map_or(0, |run| run.count), counts: self.counts }
    }

    /// Forgets the steps since a checkpoint of the same stage.
    pub fn return_to(&mut self, Checkpoint { runs, last_count, counts }: Checkpoint) {
        self.layout.runs.truncate(runs);
        self.layout.runs.last_mut().into_iter().for_each(|run| run.count = last_count);
        let Panel { step, value, index, .. } = self.layout.end();
        self.layout.rows.truncate(step as usize);
        self.layout.cols.truncate(step as usize);
        self.layout.indices.truncate(index as usize);
        self.inverses.truncate(step as usize);
        self.values.truncate(value as usize);
        self.counts = counts;
    }

    /// Numbers the indices by step. Every row and column must be listed in the layout.
    pub fn finish(self) -> Result<Factors<T>, Error> {
        let Self { mut layout, mut values, inverses, outside_values, .. } = self;
        layout.name_steps();
        let (row_steps, col_steps) = (&layout.row_steps, &layout.col_steps);

        let mut indices = &mut layout.indices[..];
        for run in &layout.runs {
            for _ in 0..run.count {
                for (count, steps) in [(run.first.shape.below, row_steps), (run.first.shape.right, col_steps)] {
                    let lines = indices.split_off_mut(..count as usize).expect("each panel has its indices");
                    lines.iter_mut().for_each(|line| *line = steps[*line as usize]);
                }
            }
        }
        layout
            .outside
            .iter_mut()
            .for_each(|(row, col)| (*row, *col) = (row_steps[*row as usize], col_steps[*col as usize]));

        values.extend(outside_values);
        Error::check_size("entries in the factors", values.len())?;
        values.shrink_to_fit();
        layout.indices.shrink_to_fit();
        Ok(Factors { layout: Arc::new(layout), values, inverses })
    }
}

/// Where the steps of one diagonal block go. It takes the block's own row and column numbers.
pub struct Recorder<'a, T> {
    pub steps: &'a mut Steps<T>,
    /// The caller's number for each row and column of the block.
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
}

impl<T: Scalar> Recorder<'_, T> {
    /// Returns the pivot's inverse.
    #[inline]
    pub fn begin_step(&mut self, row: u32, col: u32, pivot: T) -> T {
        self.steps.begin_step(self.rows[row as usize], self.cols[col as usize], pivot)
    }

    #[inline]
    pub fn lower(&mut self, row: u32, multiplier: T) {
        self.steps.push(self.rows[row as usize], multiplier);
    }

    #[inline]
    pub fn upper(&mut self, col: u32, value: T) {
        self.steps.push(self.cols[col as usize], value);
    }

    /// From now on the block is just these rows and columns, which ascend.
    pub fn renumber(&mut self, rows: &[u32], cols: &[u32]) {
        for (names, kept) in [(&mut self.rows, rows), (&mut self.cols, cols)] {
            kept.iter().enumerate().for_each(|(new, &old)| names[new] = names[old as usize]);
            names.truncate(kept.len());
        }
    }

    pub fn singular(&self, col: u32) -> Error {
        Error::NumericallySingular { col: self.cols[col as usize] as usize }
    }
}
