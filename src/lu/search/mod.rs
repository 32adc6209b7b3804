//! The whole search for pivots: zero fill first, then the least fill in each diagonal block.

mod least_fill;
pub mod steps;
pub mod zero_fill;

use crate::Error;
use crate::graph::{Compressed, Lines, diagonal_blocks, places};
use crate::lu::numeric::factors::{Block, Factors, Layout};
use crate::lu::numeric::supernodal::{self, SharedSolver};
use crate::lu::search::steps::{Recorder, Steps};
use crate::lu::search::zero_fill::{Remainder, Rules, take_pivots};
use crate::lu::{LuOptions, Scalar};
use least_fill::Outcome;

/// A full block of this size is factored faster as a dense array than pivot by pivot.
const DENSE_FROM: usize = 32;

pub(in crate::lu) struct Factored<T> {
    pub factors: Factors<T>,
    /// The threshold that was used, and the growth that it allowed.
    pub threshold: f64,
    pub growth: f64,
}

/// Starts again with a stricter threshold if the entries grow past what refinement can mend.
pub(in crate::lu) fn factor_stably<T: Scalar>(rows: &Compressed<T>, options: &LuOptions) -> Result<Factored<T>, Error> {
    let (mut options, most_growth) = (options.clone(), T::EPSILON.sqrt().recip());
    loop {
        let mut steps = Steps::with_capacity(rows.lines.len(), rows.values.len());
        let threshold = options.threshold;
        match factor(rows, &options, &mut steps) {
            Ok(layout) => {
                let factors = Factors::new(steps, layout);
                let growth = factors.growth();
                if growth <= most_growth || (threshold == 1.0 && growth.is_finite()) {
                    return Ok(Factored { factors, threshold, growth });
                }
            }
            // After much growth a column may cancel in a matrix that is far from singular.
            Err(Error::NumericallySingular { .. })
                if threshold < 1.0 && !steps.upper.values.iter().all(|value| value.is_within(most_growth)) => {}
            Err(error) => return Err(error),
        }
        if threshold == 1.0 {
            return Err(Error::Overflow);
        }
        options.threshold = if threshold < 0.1 { 0.1 } else { 1.0 };
    }
}

fn factor<T: Scalar>(matrix: &Compressed<T>, options: &LuOptions, steps: &mut Steps<T>) -> Result<Layout<T>, Error> {
    let rules = Rules { threshold: options.threshold, most_growth: f64::INFINITY, dense_from: DENSE_FROM };
    let (scales, rest) = take_pivots(matrix, rules, steps)?;
    let split = Split::new(&rest, matrix.lines.len());
    let (mut zero_fill_pivots, mut dense_pivots) = (steps.len(), 0);
    let mut blocks = Vec::with_capacity(split.blocks.len());
    let (mut rows, mut cols) = (Vec::new(), Vec::new());
    for id in split.blocks.ids() {
        let (start, block) = (steps.len(), split.block(&rest, id));
        let zero_fill_before = zero_fill_pivots;
        let mut solver = None;
        split.name_lines(&rest, id, &mut rows, &mut cols);
        let zero_fill_pivots = &mut zero_fill_pivots;
        let mut recorder =
            Recorder { steps, rows: &mut rows, cols: &mut cols, outside: &split.outside, zero_fill_pivots };
        let hand_over = || {
            solver = (options.supernodal && supernodal::fills_heavily(&block.lines))
                .then(|| supernodal::factor(&block))
                .flatten();
            solver.is_some()
        };
        match least_fill::factor(&block, options.threshold, &mut recorder, hand_over)? {
            Outcome::Factored(dense) => dense_pivots += if dense >= DENSE_FROM { dense } else { 0 },
            // faer orders the untouched block better than what the steps so far have made of it.
            Outcome::TooHeavy => {
                recorder.steps.truncate(start);
                *recorder.zero_fill_pivots = zero_fill_before;
                (0..block.lines.len() as u32).for_each(|k| recorder.end_step(k, k, T::one(), true));
            }
        }
        blocks.push(new_block(start, steps, solver)?);
    }
    Ok(Layout { scales, blocks, zero_fill_pivots, dense_pivots })
}

fn new_block<T: Scalar>(start: usize, steps: &Steps<T>, solver: Option<SharedSolver<T>>) -> Result<Block<T>, Error> {
    Error::check_size("entries in a factor", steps.lower.values.len().max(steps.upper.values.len()))?;
    Ok(Block { steps: start as u32..steps.len() as u32, solver })
}

/// The remainder in block triangular form.
struct Split<T> {
    /// The remainder's columns in each block, ascending. Each goes with its matched row.
    blocks: Lines,
    /// Each column's place in `blocks.members`.
    places: Vec<u32>,
    /// For each of the caller's rows, its entries to the right of its block.
    outside: Compressed<T>,
}

impl<T: Scalar> Split<T> {
    fn new(rest: &Remainder<T>, n: usize) -> Self {
        let col_of_row = places(&rest.row_of_col, rest.rows.len());
        let mut blocks = diagonal_blocks(&rest.graph.cols, &col_of_row);
        let mut block_of_col = vec![0; rest.cols.len()];
        for id in blocks.ids() {
            let span = blocks.span(id);
            blocks.members[span].sort_unstable();
            blocks.line(id).iter().for_each(|&col| block_of_col[col as usize] = id);
        }
        let mut outside = Compressed::with_capacity(n, 0);
        for (row, &name) in (0..).zip(&rest.rows) {
            outside.lines.starts.resize(name as usize + 1, outside.values.len() as u32);
            let block = block_of_col[col_of_row[row as usize] as usize];
            let entries = rest.row(row).filter(|entry| block_of_col[entry.0 as usize] != block);
            outside.push_line(entries.map(|(col, value)| (rest.cols[col as usize], value)));
        }
        Self { places: places(&blocks.members, rest.cols.len()), blocks, outside }
    }

    /// The sorted rows of a block, in its own numbering, which has the matching on the diagonal.
    fn block(&self, rest: &Remainder<T>, id: u32) -> Compressed<T> {
        let (span, cols) = (self.blocks.span(id), self.blocks.line(id));
        let rows = cols.iter().map(|&col| rest.row_of_col[col as usize]);
        let mut block =
            Compressed::with_capacity(cols.len(), rows.clone().map(|row| rest.graph.rows.degree(row)).sum());
        for row in rows {
            let entries = rest.row(row).map(|(col, value)| (self.places[col as usize] as usize, value));
            block.push_line(
                entries
                    .filter(|entry| span.contains(&entry.0))
                    .map(|(place, value)| ((place - span.start) as u32, value)),
            );
        }
        block
    }

    /// The caller's numbers for a block's rows and columns.
    fn name_lines(&self, rest: &Remainder<T>, id: u32, rows: &mut Vec<u32>, cols: &mut Vec<u32>) {
        rows.clear();
        cols.clear();
        for &col in self.blocks.line(id) {
            rows.push(rest.rows[rest.row_of_col[col as usize] as usize]);
            cols.push(rest.cols[col as usize]);
        }
    }
}
