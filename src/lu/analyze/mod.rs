//! The first stage: every choice of method, made from the pattern and the sizes of the values, with no elimination.
//!
//! [`analyze`] takes the first row of this table that fits.
//!
//! | The matrix | Method |
//! |---|---|
//! | Is to be factored as L D Lᴴ | Multifrontal |
//! | Has an order from the caller | Multifrontal if its pattern is nearly symmetric and fills heavily, and otherwise left-looking |
//! | Is to be factored left-looking, after a restart or by the caller's wish | Left-looking |
//! | Is to keep a diagonal, or is known to be singular | Multifrontal |
//! | Is triangular, in some order | Singletons |
//! | Begins as a band or a staircase that fits a 32×32 [`window`] | Band |
//! | Has a *core*, which is what the singletons leave, that is symmetric about its diagonal or the matching | Singletons, then multifrontal |
//! | Is anything else | Singletons, then bisimplicial |
//!
//! A symmetric core that lacks diagonal entries goes on to the last row if it needs no fill, falls into small blocks, or is
//! small and lacks over half of them: see [`Analyzer::symmetric_core`].
//!
//! The bisimplicial and the local-fill methods choose pivots by their values, so what they leave is known only once they
//! have run. Each hands back that Schur complement, and [`blocks`] analyzes it in turn.

pub mod biclique;
pub mod block;
pub mod blocks;
pub mod candidates;
pub mod fronts;
pub mod matching;
mod pairs;
pub mod split;
pub mod survey;
pub mod window;

use self::biclique::has_perfect_order;
use self::block::{Block, Ranks, Symmetrized};
use self::blocks::is_small_with_little_diagonal;
use self::fronts::Fronts;
use self::matching::Matching;
use self::survey::{Core, Survey};
use self::window::begins_as_band;
use super::matrix::adjacency::Adjacency;
use super::matrix::number::Number;
use super::report::Method;
use super::rule::Rule;
use super::scale::scaling::{Scaled, Scaling};
use super::solve::unrefined::refinable_growth;
use super::strategy::{StaticPivots, Stop, Strategy};
use crate::graph::side::{Both, Upper};
use crate::graph::{NONE, Permutation};
use crate::interrupt::Watch;
use crate::ordering::order_columns;

/// In a given order, even so small a share of entries without their transposed ones may add much fill to A + Aᵀ.
const MOST_GIVEN_ASYMMETRY: f64 = 0.05;
/// The left-looking method sees no rows, and so cannot foresee growth. In an order of its own it asks this of a pivot.
const LEFT_LOOKING_THRESHOLD: f64 = 0.25;

/// The result of the analysis, as plain data: what the factorization will do until an engine hands a Schur complement back.
pub struct Symbolic {
    pub scaling: Scaling,
    /// The factorization stops once a term of |L||U| passes this, in the scaled matrix.
    pub most_growth: f64,
    pub choice: Choice,
}

pub enum Choice {
    Singletons,
    Band,
    /// Of the whole matrix.
    Multifrontal(Fronts),
    /// Of what the singletons leave.
    SingletonsThenMultifrontal(Fronts),
    /// With a perfect matching of large entries, which gives what is left its diagonal.
    SingletonsThenBisimplicial(Matching),
    LeftLooking(ColumnOrder),
}

/// The terms of the left-looking method.
pub struct ColumnOrder {
    /// The row and the column of each step. Another row is taken if that one fails the threshold.
    pub lines: [Vec<u32>; 2],
    /// The least share of its column's largest entry with which the preferred row is taken.
    pub threshold: f64,
    /// Whether that share may also be reached in the caller's units.
    pub allows_unscaled_test: bool,
}

/// It takes about the time of a matching and an ordering.
pub fn analyze<T: Number>(
    adjacency: &Adjacency<'_>,
    values: &[T],
    survey: &Survey,
    strategy: &Strategy<'_>,
    watch: &Watch,
) -> Result<Symbolic, Stop> {
    let mut scaling = strategy.scaling.unwrap_or(&survey.equilibration.scaling).clone();
    if strategy.demotes_dense_lines {
        survey.equilibration.dense_lines.demote::<T>(&mut scaling);
        if strategy.is_hermitian {
            scaling.make_symmetric();
        }
    }

    let analysis = Analyzer { adjacency, values: Scaled { values, scaling: &scaling }, survey, strategy, watch };
    let choice = analysis.choose()?;
    Ok(Symbolic { scaling, most_growth: most_growth::<T>(strategy), choice })
}

fn most_growth<T: Number>(strategy: &Strategy<'_>) -> f64 {
    if strategy.rule.is_rook() || strategy.keeps_own_diagonal || strategy.static_pivots == StaticPivots::InUse {
        // No restart could do better, or refinement is the test.
        f64::MAX
    } else if strategy.rule.threshold() == 1.0 {
        // Partial pivoting is asked for to get its pivots, so it may grow further.
        refinable_growth::<T>().max(T::EPSILON.sqrt().recip())
    } else {
        refinable_growth::<T>()
    }
}

struct Analyzer<'a, T> {
    adjacency: &'a Adjacency<'a>,
    values: Scaled<'a, T>,
    survey: &'a Survey,
    strategy: &'a Strategy<'a>,
    watch: &'a Watch,
}

impl<T: Number> Analyzer<'_, T> {
    fn choose(&self) -> Result<Choice, Stop> {
        let Strategy { rule, order, method, allows_band, .. } = *self.strategy;
        if self.strategy.is_hermitian {
            let (all, ranks) = (self.adjacency.pattern.lines.ids(), &mut Ranks::new(self.adjacency.len()));
            let block = Block::new(self.adjacency, [all.clone().collect(), all.collect()], ranks);
            return self.symmetric_fronts(Core { block, graph: None }, true).map(Choice::Multifrontal);
        }
        if let Some(order) = order {
            return self.in_given_order(order);
        }
        if method == Some(Method::LeftLooking) && !rule.keeps_diagonal() {
            return self.left_looking();
        }
        if method == Some(Method::Multifrontal) || rule.keeps_diagonal() || rule.takes_null_pivots() {
            return self.whole_in_fronts();
        }
        match method {
            Some(Method::Band) => return Ok(Choice::Band),
            Some(Method::Bisimplicial | Method::LocalFill) => {
                return Ok(Choice::SingletonsThenBisimplicial(self.matching()?));
            }
            _ => {}
        }

        if self.survey.singletons.pivots.len() == self.adjacency.len() {
            return Ok(Choice::Singletons);
        }
        // It halves the time of a band, which needs no order and no matching.
        if allows_band && begins_as_band(self.adjacency) {
            return Ok(Choice::Band);
        }

        // The multifrontal method need only know that a perfect matching exists, and any is up to a third faster to find for
        // a saddle point. The other methods take their diagonal from one of large entries.
        let uses_any_matching = self.adjacency.is_symmetric() && self.survey.equilibration.row_of_col.contains(&NONE);
        let matching = if uses_any_matching { Matching::of_symmetric(self.adjacency)? } else { self.matching()? };
        match self.symmetric_core(&matching)? {
            Some(fronts) => Ok(Choice::SingletonsThenMultifrontal(fronts)),
            None => Ok(Choice::SingletonsThenBisimplicial(if uses_any_matching { self.matching()? } else { matching })),
        }
    }

    /// Of large entries.
    fn matching(&self) -> Result<Matching, Stop> {
        Matching::new(self.adjacency, self.survey.equilibration.row_of_col.clone())
    }

    /// Whether the scaled values of the whole matrix are symmetric. The survey's symmetry is that of the core alone.
    fn is_wholly_symmetric(&self) -> bool {
        self.survey.singletons.pivots.is_empty() && self.survey.is_symmetric(self.values.scaling)
    }

    fn rule(&self, is_symmetric: bool) -> Rule {
        let rule = if self.strategy.static_pivots == StaticPivots::InUse { Rule::DIAGONAL } else { self.strategy.rule };
        match is_symmetric {
            true if self.strategy.is_hermitian => rule.hermitian(),
            true => rule.symmetric(),
            false => rule,
        }
    }

    /// `None` unless the core is symmetric, and pivots on its diagonal serve it best.
    ///
    /// With a full diagonal, the bisimplicial edges of a symmetric pattern are its simplicial vertices, which the order
    /// takes first. With a zero there the pivot is delayed and makes fill, where an edge off the diagonal may make none.
    fn symmetric_core(&self, matching: &Matching) -> Result<Option<Fronts>, Stop> {
        let mut ranks = Ranks::new(self.adjacency.len());
        let Some(core) = self.survey.symmetric_core(self.adjacency, matching, &mut ranks) else { return Ok(None) };
        let block = &core.block;
        if self.survey.equilibration.missing_diagonal > 0
            && block.lines[0] == block.lines[1]
            && (is_small_with_little_diagonal(block, self.survey, self.strategy)
                || self.survey.falls_into_blocks(block, matching)
                || has_perfect_order(self.adjacency, &self.survey.singletons))
        {
            return Ok(None);
        }
        self.symmetric_fronts(core, self.survey.is_symmetric(self.values.scaling)).map(Some)
    }

    fn symmetric_fronts(&self, Core { block, graph }: Core<'_>, has_symmetric_values: bool) -> Result<Fronts, Stop> {
        let rule = self.rule(has_symmetric_values);
        let fronts = match graph {
            Some(graph) => Fronts::of_graph::<T>(&block, graph, rule, self.watch)?,
            None => Fronts::on_full_diagonal::<T>(&block, rule, self.watch)?,
        };
        let fronts = fronts.for_weak_diagonal(&block, self.values, self.survey, self.strategy, self.watch)?;
        Ok(fronts.with_limit_on_delays(self.survey, self.strategy))
    }

    fn whole_in_fronts(&self) -> Result<Choice, Stop> {
        let matching = self.matching()?;
        let cols: Vec<u32> = self.adjacency.pattern.lines.ids().collect();
        let is_own_diagonal = self.strategy.keeps_own_diagonal || self.adjacency.is_symmetric();
        let lines = if is_own_diagonal { [cols.clone(), cols] } else { matching.lines(cols) };
        let is_symmetric = self.is_wholly_symmetric() && lines[0] == lines[1];

        let mut ranks = Ranks::new(self.adjacency.len());
        let mut block = Block::new(self.adjacency, lines, &mut ranks);
        let graph = if is_own_diagonal || is_symmetric { Symmetrized::new(&block) } else { block.most_symmetric() };
        let fronts = Fronts::of_graph::<T>(&block, graph, self.rule(is_symmetric), self.watch)?;
        Ok(Choice::Multifrontal(fronts.with_allowance_of(self.survey, self.strategy)))
    }

    fn in_given_order(&self, order: &[Permutation; 2]) -> Result<Choice, Stop> {
        self.matching()?;
        let Strategy { rule, method, .. } = *self.strategy;
        if method != Some(Method::LeftLooking)
            && !self.strategy.follows_instability()
            && let Some(fronts) = self.given_fronts(order)?
        {
            return Ok(Choice::Multifrontal(fronts));
        }

        let lines = order.each_ref().map_both(|order| order.iter().map(|&line| line as u32).collect());
        Ok(Choice::LeftLooking(ColumnOrder {
            lines,
            threshold: rule.least_share::<T>(),
            allows_unscaled_test: !rule.is_rook(),
        }))
    }

    /// `None` unless dense kernels would pay.
    fn given_fronts(&self, [rows, cols]: &[Permutation; 2]) -> Result<Option<Fronts>, Stop> {
        let row_of_col = cols.inverse().iter().map(|&step| rows[step] as u32).collect();
        let mut ranks = Ranks::new(self.adjacency.len());
        let block = Block::new(self.adjacency, [row_of_col, self.adjacency.pattern.lines.ids().collect()], &mut ranks);
        let graph = Symmetrized::new(&block);
        if graph.added as f64 > MOST_GIVEN_ASYMMETRY * graph.given() as f64 {
            return Ok(None);
        }

        let rule = self.rule(self.is_wholly_symmetric() && rows == cols);
        let fronts = Fronts::in_order(&block, graph, cols, rule, self.watch)?;
        Ok(fronts.tree.cost.is_heavy().then_some(fronts))
    }

    /// In an order for AᵀA, which bounds the fill of any choice of rows. No pivot is ever delayed.
    fn left_looking(&self) -> Result<Choice, Stop> {
        let cols = order_columns(self.adjacency.lines(Upper), self.watch)?;
        let threshold = self.strategy.rule.least_share::<T>().max(LEFT_LOOKING_THRESHOLD);
        Ok(Choice::LeftLooking(ColumnOrder {
            lines: self.matching()?.lines(cols),
            threshold,
            allows_unscaled_test: false,
        }))
    }
}
