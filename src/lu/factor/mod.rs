//! The second stage: runs the engines that the analysis has chosen.
//!
//! An engine takes pivots and records them in [`Steps`]. It calls no other engine and never starts again: where it
//! cannot go on, it ends with a [`Stop`].

mod band;
mod bisimplicial;
mod left_looking;
mod local_fill;
pub mod multifrontal;
mod singletons;
pub mod steps;
mod window;

use self::local_fill::Remainder;
use self::local_fill::small_block::SmallBlocks;
use self::steps::Steps;
use super::analyze::block::{Block, Ranks};
use super::analyze::blocks::{BlockChoice, Blocks, analyze_blocks, analyze_remainder, fits_window};
use super::analyze::matching::Matching;
use super::analyze::survey::Survey;
use super::analyze::{Choice, Symbolic};
use super::factors::values::Factors;
use super::matrix::adjacency::Adjacency;
use super::matrix::number::Number;
use super::matrix::stored::StoredMatrix;
use super::report::{Method, Report};
use super::scale::scaling::{Scaled, Scaling};
use super::strategy::{Stop, Strategy};
use crate::interrupt::Watch;

/// What the engines have made of a matrix.
pub struct Factored<T> {
    pub scaling: Scaling,
    pub factors: Factors<T>,
    pub report: Report,
    pub zero_fill: usize,
    /// The largest term of |L||U|.
    pub growth: f64,
}

/// It takes the `adjacency` by value, so that the band method can free it.
pub fn factor<T: Number>(
    adjacency: Adjacency<'_>,
    values: &[T],
    symbolic: Symbolic,
    survey: &Survey,
    strategy: &Strategy<'_>,
    watch: &Watch,
) -> Result<Factored<T>, Stop> {
    let Symbolic { scaling, most_growth, choice } = symbolic;
    let len = adjacency.len();
    let mut steps = Steps::new(len, most_growth, watch);
    steps.most_entries = strategy.most_entries;

    let mut driver = Driver { survey, strategy, steps, report: Report::default() };
    let done = driver.run(choice, adjacency, Scaled { values, scaling: &scaling });
    let Driver { mut steps, report, .. } = driver;
    // After much growth a column may cancel in a matrix that is far from singular, so growth is the first reason.
    steps.check_growth().and(done)?;
    debug_assert_eq!(steps.len(), len, "every row has its pivot");

    steps.end_stage();
    Ok(Factored { scaling, report, zero_fill: steps.zero_fill, growth: steps.growth, factors: steps.finish()? })
}

struct Driver<'a, T> {
    survey: &'a Survey,
    strategy: &'a Strategy<'a>,
    steps: Steps<'a, T>,
    report: Report,
}

impl<'a, T: Number> Driver<'a, T> {
    /// Runs an engine, and counts its pivots.
    fn engine<R>(&mut self, method: Method, run: impl FnOnce(&mut Steps<'a, T>) -> Result<R, Stop>) -> Result<R, Stop> {
        let before = self.steps.len();
        let result = run(&mut self.steps)?;
        self.report.add(method, self.steps.len() - before);
        Ok(result)
    }

    fn run(&mut self, choice: Choice, adjacency: Adjacency<'_>, values: Scaled<'_, T>) -> Result<(), Stop> {
        let (rule, singletons) = (self.strategy.rule, &self.survey.singletons);
        if matches!(
            choice,
            Choice::Singletons | Choice::SingletonsThenMultifrontal(_) | Choice::SingletonsThenBisimplicial(_)
        ) {
            self.engine(Method::Singletons, |steps| singletons::record(&adjacency, values, singletons, steps))?;
        }

        match choice {
            Choice::Singletons => Ok(()),
            Choice::Band => self.engine(Method::Band, |steps| band::factor(adjacency, values, rule, steps)),
            Choice::Multifrontal(fronts) | Choice::SingletonsThenMultifrontal(fronts) => {
                let ranks = &mut Ranks::new(adjacency.len());
                self.engine(Method::Multifrontal, |steps| {
                    multifrontal::factor(&adjacency, values, fronts, None, ranks, steps)
                })
            }
            Choice::SingletonsThenBisimplicial(matching) => self.bisimplicial(&adjacency, values, matching),
            Choice::LeftLooking(order) => {
                self.engine(Method::LeftLooking, |steps| left_looking::factor(&adjacency, values, &order, rule, steps))
            }
        }
    }

    fn bisimplicial(
        &mut self,
        adjacency: &Adjacency<'_>,
        values: Scaled<'_, T>,
        mut matching: Matching,
    ) -> Result<(), Stop> {
        let (rule, singletons) = (self.strategy.rule, &self.survey.singletons);
        let updated = self.engine(Method::Bisimplicial, |steps| {
            bisimplicial::take_pivots(adjacency, singletons, values, rule, steps)
        })?;

        // The Schur complement has the pattern of the rows and the columns that are left, and is scaled already.
        let updated = updated.map(|values| (values, Scaling::none(adjacency.len())));
        let values = updated.as_ref().map_or(values, |(values, scaling)| Scaled { values, scaling });
        let leading = &self.steps.layout;
        leading.orders[0].iter().zip(&leading.orders[1]).for_each(|(&row, &col)| matching.take(row, col));

        let blocks =
            analyze_blocks(adjacency, values, &matching, leading, self.survey, self.strategy, self.steps.watch)?;
        self.blocks(adjacency, values, &matching, blocks)
    }

    /// Goes through the [block triangular form](super::analyze::split) stage by stage.
    fn blocks(
        &mut self,
        adjacency: &Adjacency<'_>,
        values: Scaled<'_, T>,
        matching: &Matching,
        blocks: Blocks,
    ) -> Result<(), Stop> {
        let (Blocks { split, choices }, rule) = (blocks, self.strategy.rule);
        let mut choices = choices.into_iter();
        let mut small_blocks = SmallBlocks::new(adjacency, values, rule);
        let mut ranks = Ranks::new(if choices.len() > 0 { adjacency.len() } else { 0 });

        for stage in split.stages.ids() {
            self.steps.end_stage();
            for (at, (row, col)) in split.outside.line(stage) {
                self.steps.push_outside(row, col, values.at(row, col, at as usize));
            }

            for cols in split.stages.line(stage).iter().map(|&number| split.blocks.line(number)) {
                if fits_window(cols) {
                    self.engine(Method::LocalFill, |steps| small_blocks.factor(cols, &matching.row_of_col, steps))?;
                    continue;
                }
                match choices.next().expect("each large block has its choice") {
                    BlockChoice::Multifrontal(fronts) => self.engine(Method::Multifrontal, |steps| {
                        multifrontal::factor(adjacency, values, fronts, None, &mut ranks, steps)
                    })?,
                    BlockChoice::LocalFill { lines, budget } => {
                        let block = Block::new(adjacency, lines, &mut ranks);
                        let remainder = self.engine(Method::LocalFill, |steps| {
                            local_fill::factor(&block, values, rule, budget, steps)
                        })?;
                        self.remainder(remainder)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn remainder(&mut self, Remainder { mut cols, names, is_dense }: Remainder<T>) -> Result<(), Stop> {
        let rule = self.strategy.rule;
        if is_dense {
            return self.engine(Method::Multifrontal, |steps| multifrontal::factor_one_front(cols, names, rule, steps));
        }

        cols.sort();
        let matrix = StoredMatrix::of_cols(cols);
        let adjacency = Adjacency::new(&matrix.pattern);
        let fronts = analyze_remainder(&matrix, &adjacency, rule, self.steps.watch)?;
        let values = Scaled { values: &matrix.values, scaling: &Scaling::none(matrix.dim()) };
        let ranks = &mut Ranks::new(matrix.dim());
        self.engine(Method::Multifrontal, |steps| {
            multifrontal::factor(&adjacency, values, fronts, Some(&names), ranks, steps)
        })
    }
}
