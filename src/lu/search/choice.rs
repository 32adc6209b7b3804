//! Which method takes which pivots. Every such choice is made here.

use std::borrow::Cow;

use super::block::{Block, Symmetrized};
use super::fronts::dense::Dense;
use super::fronts::front::Front;
use super::fronts::{self, Settings};
use super::least_fill::{self, Budget, Remainder};
use super::order::{Tree, analyze};
use super::rule::{Rule, STRICTEST_SHARE};
use super::split::Split;
use super::steps::{Counts, DENSE_FROM, Steps};
use super::survey::{Pairing, Survey};
use super::triangular;
use super::zero_fill::{Acceptance, Active};
use crate::Error;
use crate::graph::{NONE, Singletons};
use crate::lu::accuracy::equilibrium::Equilibrium;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::{Number, arbitrary};
use crate::lu::base::options::LuOptions;
use crate::lu::base::scaling::{Scaled, Scaling};
use crate::lu::base::side::{Lower, SIDES, Upper};
use crate::lu::base::stored::Stored;
use crate::lu::base::watch::Watch;
use crate::lu::numeric::factors::Factors;

/// A diagonal is good if at most one entry in this many is weak.
const DIAGONAL_PER_WEAK: usize = 10;
/// A block goes straight to the fronts if at most this share of its entries lack their mirror image.
const MOST_ASYMMETRY: f64 = 0.25;
/// The budget of the exact search. More would save entries, and cost the first factorization time.
const READS_PER_ENTRY: usize = 30;
const FREE_READS: usize = 1_000_000;
const BITMAP_ROWS: usize = 1000;
/// By how many ε an attempt that is nudged moves each entry.
const NUDGE: f64 = 4.0;

/// One search for pivots.
#[derive(Clone, Copy)]
pub struct Attempt<'a, T> {
    pub matrix: &'a Stored<T>,
    pub survey: &'a Survey<'a>,
    pub rule: Rule,
    /// Whether the fronts are allowed.
    pub is_supernodal: bool,
    /// Each number moves the entries by other rounding errors, and 0 not at all.
    pub nudge: usize,
    pub watch: &'a Watch,
}

pub struct Searched<T> {
    pub factors: Factors<T>,
    pub counts: Counts,
    pub growth: f64,
}

/// A search that failed, and its growth by then.
pub struct Failure {
    pub error: Error,
    pub growth: f64,
}

impl<'a, T: Number> Attempt<'a, T> {
    pub fn new(matrix: &'a Stored<T>, survey: &'a Survey<'a>, options: &LuOptions, watch: &'a Watch) -> Self {
        Self {
            matrix,
            survey,
            rule: Rule::Threshold(options.threshold),
            is_supernodal: options.supernodal,
            nudge: 0,
            watch,
        }
    }

    pub fn run(self) -> Result<Searched<T>, Failure> {
        let mut steps = Steps::new(self.matrix.dim(), self.watch);
        let (searched, counts, growth) = (self.factor(&mut steps), steps.counts, steps.growth);
        let factors = searched.and_then(|()| steps.finish()).map_err(|error| Failure { error, growth })?;
        Ok(Searched { factors, counts, growth })
    }

    fn nudged_values(&self) -> Cow<'a, [T]> {
        let moves = (self.nudge * self.matrix.values.len()..).map(|k| 1.0 + NUDGE * T::EPSILON * arbitrary(k));
        let nudged = self.matrix.values.iter().zip(moves).map(|(value, factor)| value.times(factor));
        if self.nudge == 0 { Cow::Borrowed(&self.matrix.values) } else { Cow::Owned(nudged.collect()) }
    }

    fn factor(&self, steps: &mut Steps<'a, T>) -> Result<(), Error> {
        let Survey { crossed, singletons, equilibrium, .. } = self.survey;
        let (values, mut pairing) = (self.nudged_values(), Pairing::new(crossed, equilibrium.row_of_col.clone())?);
        let values = Scaled { values: &values, scaling: &equilibrium.scaling };
        triangular::record(crossed, values, singletons, steps)?;
        if steps.len() == crossed.len() {
            steps.end_stage();
            return Ok(());
        }

        let mut ranks = SIDES.map(|_| vec![NONE; crossed.len()]);
        if self.is_supernodal || self.rule == Rule::Rook {
            if self.factor_symmetric(values, &pairing, &mut ranks, steps)? {
                steps.end_stage();
                return Ok(());
            }
            if steps.len() > singletons.pivots.len() {
                *steps = steps.branch();
                triangular::record(crossed, values, singletons, steps)?;
            }
        }

        // A few weak entries are worth keeping on the diagonal, for the symmetry about it.
        if (1..=(crossed.len() - steps.len()) / DIAGONAL_PER_WEAK).contains(&equilibrium.weak_diagonal) {
            pairing = Pairing::new(crossed, self.own_diagonal())?;
        }
        singletons.pivots.iter().for_each(|pivot| pairing.take(pivot.row, pivot.col));
        let mut active = Active::new(self.matrix, &equilibrium.scaling, crossed, values.to_vec(crossed.pattern));
        active.take_pivots(Acceptance::Rule(self.rule), &mut pairing, steps)?;
        steps.end_stage();

        let (scaling, split) = (Scaling::none(crossed.len()), Split::new(crossed, &pairing, &steps.layout));
        let values = Scaled { values: &active.values, scaling: &scaling };
        for stage in split.stages.iter() {
            for &number in stage {
                let block = Block::new(crossed, pairing.lines(split.blocks.line(number).to_vec()), &mut ranks);
                for &row in block.lines[Lower].iter().filter(|_| split.stages.len() > 1) {
                    crossed.for_each_in(Upper, row, |col, at| {
                        if ![number, NONE].contains(&split.block_of_col[col as usize]) {
                            steps.layout.outside.push((row, col));
                            steps.outside_values.push(values.values[at]);
                        }
                    });
                }
                self.factor_block(block, values, steps)?;
            }
            steps.end_stage();
        }
        Ok(())
    }

    /// The singletons, and the entries of the core's diagonal that are not zero.
    fn own_diagonal(&self) -> Vec<u32> {
        let Survey { crossed, singletons, .. } = self.survey;
        let row = |(col, &step): (u32, &u32)| match singletons.pivots.get(step as usize) {
            Some(pivot) => pivot.row,
            None if singletons.steps[Lower][col as usize] != NONE => NONE,
            None => crossed.find(col, col).filter(|&at| !self.matrix.values[at].is_zero()).map_or(NONE, |_| col),
        };
        (0..).zip(&singletons.steps[Upper]).map(row).collect()
    }

    /// Factors the core if its pattern is symmetric, about its own diagonal or about the matching.
    fn factor_symmetric(
        &self,
        values: Scaled<'_, T>,
        pairing: &Pairing,
        ranks: &mut [Vec<u32>; 2],
        steps: &mut Steps<'_, T>,
    ) -> Result<bool, Error> {
        let (survey, crossed, cols) = (self.survey, &self.survey.crossed, self.survey.core_cols());
        let (mut block, Symmetrized { neighbours, .. }) = if survey.has_symmetric_core() {
            let block = Block::new(crossed, [cols.clone(), cols], ranks);
            let graph = Symmetrized::new(&block);
            (block, graph)
        } else {
            let block = Block::new(crossed, pairing.lines(cols), ranks);
            let neighbours = block.off_diagonal();
            if !neighbours.is_symmetric() {
                return Ok(false);
            }
            (block, Symmetrized { neighbours, added: 0 })
        };

        let tree = analyze(neighbours);
        let is_mirrored = survey.has_symmetric_values && self.rule.threshold() <= STRICTEST_SHARE;
        let settings =
            Settings { rule: self.rule, is_mirrored, gives_up: tree.is_perfect() && self.rule != Rule::Rook };
        let delays = self.factor_in_fronts(&mut block, values, &tree, settings, steps)?;
        if settings.gives_up && delays > 0 {
            return Ok(false);
        }
        steps.counts.zero_fill += tree.zero_fill.saturating_sub(delays);
        Ok(true)
    }

    fn factor_in_fronts(
        &self,
        block: &mut Block<'_>,
        values: Scaled<'_, T>,
        tree: &Tree,
        settings: Settings,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Error> {
        steps.counts.supernodal += if tree.cost.is_heavy() { block.len() } else { 0 };
        fronts::factor(block, values, tree, settings, steps)
    }

    fn factor_unmirrored(
        &self,
        mut block: Block<'_>,
        values: Scaled<'_, T>,
        graph: Symmetrized,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Error> {
        let (is_symmetric, tree) = (graph.added == 0, analyze(graph.neighbours));
        let settings = Settings { rule: self.rule, is_mirrored: false, gives_up: false };
        let delays = self.factor_in_fronts(&mut block, values, &tree, settings, steps)?;
        steps.counts.zero_fill += if is_symmetric { tree.zero_fill.saturating_sub(delays) } else { 0 };
        Ok(())
    }

    fn factor_block(&self, block: Block<'_>, values: Scaled<'_, T>, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        if let ([row], [col]) = (&block.lines[Lower][..], &block.lines[Upper][..]) {
            let pivot =
                block.crossed.find(*row, *col).map(|at| values.values[at]).filter(|pivot| pivot.size() >= T::TINY);
            steps.begin_step(*row, *col, pivot.ok_or(Error::NumericallySingular { col: *col as usize })?);
            steps.counts.zero_fill += 1;
            return steps.end_step(0, 0);
        }

        let mut budget = Budget { reads: usize::MAX, bitmap_rows: usize::MAX };
        if self.rule == Rule::Rook || (self.is_supernodal && block.len() >= DENSE_FROM) {
            let graph = Symmetrized::new(&block);
            if self.rule == Rule::Rook || graph.added as f64 <= MOST_ASYMMETRY * graph.given() as f64 {
                return self.factor_unmirrored(block, values, graph, steps);
            }
            budget = Budget { reads: READS_PER_ENTRY * graph.given() + FREE_READS, bitmap_rows: BITMAP_ROWS };
        }

        let remainder = least_fill::factor(&block, values.values, (self.rule, budget), steps)?;
        if remainder.is_dense { self.factor_dense(remainder, steps) } else { self.factor_remainder(remainder, steps) }
    }

    fn factor_dense(&self, Remainder { cols, names, .. }: Remainder<T>, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        let len = cols.lines.len();
        let mut front = Front::new(names, len, [false; 2], &[]).map_err(|lack| steps.lack(lack))?;
        for col in cols.lines.ids() {
            let column = front.column_mut(col as usize).0;
            cols.line(col).for_each(|(row, value)| column[row as usize] = value);
        }
        steps.counts.zero_fill += if cols.values.len() == len * len { len } else { 0 };
        Dense::default().factor(&mut front, self.rule, false, steps)
    }

    fn factor_remainder(
        &self,
        Remainder { mut cols, names, .. }: Remainder<T>,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Error> {
        cols.sort();
        let matrix = Stored::of_cols(cols);
        let crossed = Crossed::new(&matrix.pattern);
        let equilibrium = Equilibrium::new(&matrix, &crossed, &Singletons::none(crossed.len()), false);
        let pairing = Pairing::new(&crossed, equilibrium.row_of_col)?;

        let mut ranks = SIDES.map(|_| vec![NONE; crossed.len()]);
        let mut block = Block::new(&crossed, pairing.lines(matrix.pattern.lines.ids().collect()), &mut ranks);
        block.names = Some(&names);
        let graph = Symmetrized::new(&block);
        self.factor_unmirrored(
            block,
            Scaled { values: &matrix.values, scaling: &Scaling::none(crossed.len()) },
            graph,
            steps,
        )
    }
}
