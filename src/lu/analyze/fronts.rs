//! The analysis for the multifrontal method: an assembly tree, and how far delayed pivots may take it past its prediction.

use std::sync::Arc;

use super::block::{Block, Symmetrized};
use super::pairs::partners;
use super::survey::Survey;
use crate::graph::Permutation;
use crate::graph::side::{Both, Upper};
use crate::interrupt::Watch;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::KnownOrder;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::{StaticPivots, Stop, Strategy};
use crate::ordering::{AssemblyTree, Cost, FrontSize, Graph, order, tree_of_order};

/// A diagonal is *weak* if this share of its scaled entries is small or missing.
const WEAK_SHARE: f64 = 0.2;
/// Delayed pivots on a weak diagonal, or in a given order, may make so many times the predicted entries.
const MOST_FILL: f64 = 1.5;

/// Pivots that are delayed again and again would take cubic time. So the *area* of the fronts, Σ rows × columns, is held to
/// `MOST_AREA` × predicted area + predicted multiplications + allowance × (`AREA_PER_FRONT` × fronts + `FREE_AREA`).
const MOST_AREA: f64 = 2.0;
/// With an allowance of 1, the last term is about the time of the left-looking method.
const AREA_PER_FRONT: usize = 300;
const FREE_AREA: usize = 1 << 21;
/// The allowance is less where dense lines can be demoted, which is a cheap restart. It is more after a restart, since the
/// left-looking method lets a dense row fill all of U. Each is worth two or three times on a beam with dense borders.
const ALLOWANCE_BEFORE_DEMOTION: f64 = 0.125;
const ALLOWANCE_AFTER_RESTART: f64 = 4.0;

/// Where static pivots can follow, delays may add this share of the predicted work. With or without the restart, a
/// factorization then takes under about twice the predicted time.
const EXTRA_WORK_SHARE: f64 = 0.75;
/// What setting up a front adds to the predicted work, in multiplications.
const WORK_PER_FRONT: f64 = 3e3;
/// Delays may always add this much, which takes about a millisecond.
const FREE_WORK: f64 = 3e7;

/// For the estimate of memory: the fronts that are held at one time, each as large as the largest.
const FRONTS_AT_ONCE: usize = 2;

pub struct Fronts {
    /// The rows and the columns, front by front. Row `k` and column `k` are the planned pivot.
    pub lines: [Vec<u32>; 2],
    pub tree: Arc<AssemblyTree>,
    /// If it is symmetric, half of the work and of the factors will do.
    pub rule: Rule,
    /// If set, the method stops with [`Stop::Fill`] at so many times the predicted entries.
    pub most_fill: Option<f64>,
    /// If set, it stops with [`Stop::ExtraWork`] once delays have added so much [work](FrontSize::work), or at any other limit.
    pub most_extra_work: Option<usize>,
    /// Whether it stops with [`Stop::MovedPivot`] unless every pivot is taken as planned.
    pub keeps_order: bool,
    /// See [`MOST_AREA`].
    area_allowance: f64,
}

/// What a multiplication costs, in those of real numbers with no symmetry.
pub fn multiplication_cost<T: Number>(is_symmetric: bool) -> f64 {
    (size_of::<T>() / size_of::<T::Part>()).pow(2) as f64 * if is_symmetric { 0.5 } else { 1.0 }
}

impl Fronts {
    /// `tree` is one of the block's graph.
    pub fn new(block: &Block<'_>, tree: impl Into<Arc<AssemblyTree>>, rule: Rule) -> Self {
        let tree = tree.into();
        let lines = block.lines.each_ref().map_both(|lines| tree.unknowns.iter().map(|&k| lines[k as usize]).collect());
        Self { lines, tree, rule, most_fill: None, most_extra_work: None, keeps_order: false, area_allowance: 1.0 }
    }

    /// In a fill-reducing order. The graph `is_exact` if it has no more edges than the block has entries.
    pub fn ordered<T: Number>(
        block: &Block<'_>,
        graph: Graph,
        is_exact: bool,
        rule: Rule,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        Ok(Self::new(block, order(graph, is_exact, multiplication_cost::<T>(rule.is_symmetric()), watch)?, rule))
    }

    /// The same from the block's A + Aᵀ.
    pub fn of_graph<T: Number>(block: &Block<'_>, graph: Symmetrized, rule: Rule, watch: &Watch) -> Result<Self, Stop> {
        Self::ordered::<T>(block, Graph::new(graph.neighbours), graph.added == 0, rule, watch)
    }

    /// The same for part of a symmetric pattern with a full diagonal. The order stays with the pattern, for the next time.
    pub fn on_full_diagonal<T: Number>(block: &Block<'_>, rule: Rule, watch: &Watch) -> Result<Self, Stop> {
        let (pattern, multiplication_cost) = (block.adjacency.pattern, multiplication_cost::<T>(rule.is_symmetric()));
        let fits = |known: &&KnownOrder| {
            known.tree.unknowns.len() == block.len() && known.multiplication_cost == multiplication_cost
        };
        if let Some(known) = pattern.order.get().filter(fits) {
            return Ok(Self::new(block, Arc::clone(&known.tree), rule));
        }
        let graph = Graph::with_diagonal(&pattern.lines, &block.lines[Upper]);
        let fronts = Self::ordered::<T>(block, graph, true, rule, watch)?;
        pattern.order.get_or_init(|| KnownOrder { tree: Arc::clone(&fronts.tree), multiplication_cost });
        Ok(fronts)
    }

    /// For the block's first columns in this `order`, up to `len`. Its other lines follow in that order, with no front.
    pub fn partial(block: &Block<'_>, order: &[u32], len: usize, rule: Rule, watch: &Watch) -> Result<Self, Stop> {
        let mut fronts = Self::new(block, tree_of_order(Symmetrized::new(block).neighbours, order, len, watch)?, rule);
        for (lines, all) in fronts.lines.iter_mut().zip(&block.lines) {
            lines.extend(order[len..].iter().map(|&k| all[k as usize]));
        }
        Ok(fronts)
    }

    /// In the caller's order of the block's columns.
    pub fn in_order(
        block: &Block<'_>,
        graph: Symmetrized,
        cols: &Permutation,
        rule: Rule,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let cols: Vec<u32> = cols.iter().map(|&col| col as u32).collect();
        let mut tree = tree_of_order(graph.neighbours, &cols, cols.len(), watch)?;
        tree.zero_fill = if graph.added == 0 && tree.is_perfect() { tree.zero_fill } else { 0 };
        Ok(Self { most_fill: Some(MOST_FILL), keeps_order: true, ..Self::new(block, tree, rule) })
    }

    /// A weak diagonal mostly does well in the plain order, and is held to its prediction there. If that has failed, it is
    /// ordered in pairs, which makes about twice the entries and halves the time of a convection-dominated mesh.
    pub fn for_weak_diagonal<T: Number>(
        self,
        block: &Block<'_>,
        values: Scaled<'_, T>,
        survey: &Survey,
        strategy: &Strategy<'_>,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let equilibration = &survey.equilibration;
        let is_weak = equilibration.weak_diagonal as f64 >= WEAK_SHARE * block.len() as f64 && !self.tree.is_perfect();
        let fronts = if is_weak && strategy.pairs_pivots {
            let partners = partners(block, values, &equilibration.row_of_col);
            let graph = Graph::of_pairs(&Symmetrized::new(block).neighbours, &partners);
            Self::ordered::<T>(
                block,
                graph,
                false,
                if strategy.is_hermitian { self.rule } else { strategy.rule },
                watch,
            )?
        } else {
            Self { most_fill: is_weak.then_some(MOST_FILL), ..self }
        };
        Ok(fronts.with_allowance_of(survey, strategy))
    }

    /// Limits the work of delays, if static pivots are still to be tried or are on trial.
    pub fn with_limit_on_delays(self, survey: &Survey, strategy: &Strategy<'_>) -> Self {
        let Cost { multiplications, area, .. } = self.tree.cost;
        let work = multiplications + FrontSize::work_of_moving(area) + WORK_PER_FRONT * self.tree.nodes.len() as f64;
        let is_limited =
            survey.has_spread_diagonal && self.rule.is_symmetric() && strategy.static_pivots != StaticPivots::RuledOut;
        Self { most_extra_work: is_limited.then_some((EXTRA_WORK_SHARE * work + FREE_WORK) as usize), ..self }
    }

    pub fn with_allowance_of(self, survey: &Survey, strategy: &Strategy<'_>) -> Self {
        let can_demote = !survey.equilibration.dense_lines.is_empty() && strategy.may_demote();
        let area_allowance = match strategy.follows_instability() {
            // No other method gives L D Lᴴ, so it stops only for what a restart can cure.
            _ if strategy.is_hermitian && self.most_fill.is_none() && !can_demote => f64::INFINITY,
            true => ALLOWANCE_AFTER_RESTART,
            false if can_demote => ALLOWANCE_BEFORE_DEMOTION,
            false => 1.0,
        };
        Self { area_allowance, ..self }
    }

    /// About the memory of the factors, if no pivot is delayed.
    pub fn factor_bytes<T>(&self) -> usize {
        self.bytes_of_triangle::<T>(self.tree.cost.entries)
            .saturating_add(2 * self.tree.cost.indices * size_of::<u32>())
    }

    /// The same for the fronts that are held at one time.
    pub fn front_bytes<T>(&self) -> usize {
        self.bytes_of_triangle::<T>(FRONTS_AT_ONCE * self.tree.cost.largest_front.pow(2) / 2)
    }

    fn bytes_of_triangle<T>(&self, entries: usize) -> usize {
        entries.saturating_mul(size_of::<T>() * if self.rule.is_symmetric() { 1 } else { 2 })
    }

    /// The area at which the method stops, with [`Stop::Fill`] if that has a limit and otherwise with [`Stop::Delays`].
    pub fn most_area(&self) -> usize {
        // No other method keeps a diagonal in an order of its own, or lets a null pivot wait for its row.
        if self.rule.keeps_diagonal() || self.rule.takes_null_pivots() {
            return usize::MAX;
        }
        let predicted = MOST_AREA * self.tree.cost.area + self.tree.cost.multiplications;
        (predicted + self.area_allowance * (AREA_PER_FRONT * self.tree.nodes.len() + FREE_AREA) as f64) as usize
    }
}
