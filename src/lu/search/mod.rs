//! Choosing pivots: zero fill first, then the least fill.
//!
//! A symmetric pattern with a good diagonal is ordered without its values, which is much the faster.
//! Any other takes its zero-fill pivots, is split into diagonal blocks, and has the fill of its
//! candidates counted as the values go along.

mod blocks;
mod front;
mod least_fill;
pub mod rule;
pub mod steps;
mod symmetric;
pub mod zero_fill;

use self::blocks::Split;
use self::rule::Rule;
use self::steps::{Counts, DENSE_FROM, Recorder, Steps};
use self::symmetric::Delays;
use self::zero_fill::{Acceptance, take_pivots};
use crate::Error;
use crate::graph::{Compressed, NONE};
use crate::lu::accuracy::scaling::{Diagonal, Equilibrium, Scaling};
use crate::lu::numeric::factors::Factors;
use crate::lu::stored::Stored;
use crate::lu::{LuOptions, Scalar};

/// A block is ordered as symmetric if that adds at most one entry in this many to its pattern, and if those
/// are at most one in this many of its factors' entries. More blocks would be factored sooner, and carry
/// more zeros in their factors.
const ENTRIES_PER_ADDED: usize = 4;
const FACTOR_ENTRIES_PER_ADDED: usize = 18;

/// A scaled matrix, by rows and by columns.
pub struct Scaled<T> {
    pub rows: Compressed<T>,
    pub cols: Compressed<T>,
}

impl<T: Scalar> Scaled<T> {
    pub fn new(matrix: &Stored<T>, scaling: &Scaling) -> Self {
        let entries = matrix.pattern.positions().zip(&matrix.values);
        let values = entries.map(|((row, col), &value)| scaling.apply(row, col, value)).collect();
        let given = Compressed { lines: matrix.pattern.lines.clone(), values };
        let crossing = given.transpose(matrix.dim());
        let (rows, cols) = matrix.pattern.orient(given, crossing);
        Self { rows, cols }
    }

    pub fn from_rows(rows: Compressed<T>) -> Self {
        Self { cols: rows.transpose(rows.lines.len()), rows }
    }

    fn both(&self) -> (&Compressed<T>, &Compressed<T>) {
        (&self.rows, &self.cols)
    }
}

/// A search that failed, and the largest value that it had made by then.
pub struct Failure {
    pub error: Error,
    pub growth: f64,
}

pub fn factor<T: Scalar>(
    matrix: &Scaled<T>,
    equilibrium: &Equilibrium,
    rule: Rule,
    options: &LuOptions,
) -> Result<(Factors<T>, Counts), Failure> {
    // Small entries on the diagonal are worth a try at a symmetric pattern, and a few are worth keeping in a block.
    let (own, matching): (Vec<u32>, _) = (matrix.rows.lines.ids().collect(), &equilibrium.row_of_col);
    let (whole, in_blocks) = match equilibrium.diagonal {
        Diagonal::Good => (&own, &own),
        Diagonal::Full if matrix.rows.lines == matrix.cols.lines => (&own, matching),
        _ => (matching, matching),
    };

    let (mut steps, search) = (Steps::new(own.len(), options), Search { rule, is_supernodal: options.supernodal });
    let searched = search.try_symmetric(matrix, whole, &mut steps).and_then(|is_done| match is_done {
        true => Ok(()),
        false => search.by_blocks(matrix, in_blocks, &mut steps),
    });
    if let Err(error) = searched {
        let size = |value: &T| if value.is_finite() { value.size() } else { f64::INFINITY };
        return Err(Failure { error, growth: steps.values.iter().map(size).fold(0.0, f64::max) });
    }

    let counts = steps.counts;
    steps.finish().map(|factors| (factors, counts)).map_err(|error| Failure { error, growth: 0.0 })
}

#[derive(Clone, Copy)]
struct Search {
    rule: Rule,
    /// Whether the symbolic order and its dense fronts are allowed.
    is_supernodal: bool,
}

impl Search {
    /// Factors the whole matrix if its pattern is symmetric about `diagonal`, a row or [`NONE`] for each
    /// column, and that serves.
    fn try_symmetric<T: Scalar>(
        self,
        matrix: &Scaled<T>,
        diagonal: &[u32],
        steps: &mut Steps<T>,
    ) -> Result<bool, Error> {
        let Scaled { rows, cols } = matrix;
        let is_mirrored = |(col, &row): (u32, &u32)| row != NONE && rows.lines.degree(row) == cols.lines.degree(col);
        if !self.is_supernodal || !(0..).zip(diagonal).all(is_mirrored) {
            return Ok(false);
        }

        let permuted = (!diagonal.is_sorted()).then(|| {
            let mut permuted = Compressed::with_capacity(diagonal.len(), rows.values.len());
            diagonal.iter().for_each(|&row| permuted.push_line(rows.line(row)));
            Scaled::from_rows(permuted)
        });
        let matrix = permuted.as_ref().unwrap_or(matrix);
        if matrix.rows.lines != matrix.cols.lines {
            return Ok(false);
        }

        // If this gives up, the blocks try again on the matching.
        let tree = symmetric::analyze(&matrix.rows.lines);
        let mut recorder = Recorder { steps, rows: diagonal.to_vec(), cols: rows.lines.ids().collect() };
        let is_done = symmetric::factor(matrix.both(), &tree, self.rule, Delays::GiveUp, &mut recorder)?;
        if is_done {
            steps.layout.end_stage();
        }
        Ok(is_done)
    }

    /// Only the fronts take rook pivots, and nothing else is fast enough for heavy fill.
    fn delays<T: Scalar>(self, tree: &symmetric::Tree, block: &Scaled<T>) -> Delays {
        if self.rule == Rule::Rook || tree.fills_heavily(block.rows.values.len()) {
            Delays::GoOn
        } else {
            Delays::GiveUp
        }
    }

    fn by_blocks<T: Scalar>(self, matrix: &Scaled<T>, diagonal: &[u32], steps: &mut Steps<T>) -> Result<(), Error> {
        let rest = take_pivots(matrix, Acceptance::Rule(self.rule), diagonal, steps)?;
        steps.counts.zero_fill = steps.len();
        steps.layout.end_stage();

        let split = Split::new(&rest, steps);
        for stage in split.stages.iter() {
            for &block in stage {
                let (rows, recorder) = split.take(block, steps);
                self.block(Scaled::from_rows(rows), recorder)?;
            }
            steps.layout.end_stage();
        }
        Ok(())
    }

    fn block<T: Scalar>(self, block: Scaled<T>, mut recorder: Recorder<'_, T>) -> Result<(), Error> {
        let (len, nnz) = (block.rows.lines.len(), block.rows.values.len());
        let union = || symmetric::union(&block.rows.lines, &block.cols.lines);

        if self.rule == Rule::Rook || (self.is_supernodal && len >= DENSE_FROM) {
            let (union, is_forced) = (union(), self.rule == Rule::Rook);
            let added = union.nnz() - nnz;
            let tree = (is_forced || added * ENTRIES_PER_ADDED <= nnz).then(|| symmetric::analyze(&union));
            if let Some(tree) = tree.filter(|tree| is_forced || added * FACTOR_ENTRIES_PER_ADDED <= tree.entries())
                && symmetric::factor(block.both(), &tree, self.rule, self.delays(&tree, &block), &mut recorder)?
            {
                return Ok(());
            }
        }

        // The fronts do better on the untouched block than on what a long search has made of it.
        let (checkpoint, mut heavy) = (recorder.steps.checkpoint(), None);
        let is_heavy = || {
            heavy = self.is_supernodal.then(|| symmetric::analyze(&union())).filter(|tree| tree.fills_heavily(nnz));
            heavy.is_some()
        };
        least_fill::factor(&block, self.rule, &mut recorder, is_heavy)?;
        if let Some(tree) = heavy {
            recorder.steps.return_to(checkpoint);
            symmetric::factor(block.both(), &tree, self.rule, Delays::GoOn, &mut recorder)?;
        }
        Ok(())
    }
}
