//! Which method takes which pivots. Every such choice is made here.
//!
//! | The matrix is | It goes to | Which costs |
//! |---|---|---|
//! | In the caller's order, or to keep its diagonal | `asked` | What the caller's choice does |
//! | Triangular | `triangular` | One pass |
//! | A band or a staircase as given | `window::band` | One pass; any other matrix soon leaves it |
//! | Symmetric in pattern, but for singletons | `fronts` | What its `order` predicts |
//! | Anything else | `zero_fill`, and is then `split` | A few passes |
//!
//! | Each of those blocks that is | It goes to | Which costs |
//! |---|---|---|
//! | Tiny | `window::tiny` | Microseconds |
//! | Far from symmetric, and small or sparse with thin lines; or small with no diagonal | `least_fill` | At most its budget; `fronts` finish it |
//! | Anything else | `fronts` | What its `order` predicts |
//!
//! The fronts have a budget too, for pivots that they keep putting off. Mostly those wait for a hub that has grown, so the
//! attempt ends as for any growth, and the next one sets the hubs back. Otherwise the matrix goes column by column, which
//! puts off no pivot, in an order that bounds the fill of any choice of rows.

use super::attempt::Attempt;
use super::block::{Block, Symmetrized};
use super::fronts::{self, GIVEN_UP, Settings};
use super::given::{self, Preference};
use super::least_fill::{self, Budget};
use super::order::{Graph, Tree, analyze, order_columns, price};
use super::pairing::Pairing;
use super::pairs::partners;
use super::split::Split;
use super::steps::Steps;
use super::survey::{Core, Survey};
use super::triangular;
use super::window::band::Band;
use super::window::{SLOTS, Window};
use super::zero_fill;
use crate::Error;
use crate::graph::NONE;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::{Scaled, Scaling};
use crate::lu::base::side::{Both, Lower, SIDES, Upper};

/// Where a pattern needs no fill, another order may avoid up to this many unstable pivots.
const AVOIDABLE: usize = 3;

/// A block is *nearly symmetric* if at most this share of its entries lack their mirror image. The exact
/// search then takes twice the time of the fronts, and saves under a tenth of the entries.
const MOST_ASYMMETRY: f64 = 0.35;
/// Up to this many entries the exact search takes a few milliseconds at most.
const SMALL_ENTRIES: usize = 10_000;
/// A pivot with a *thin* line, of two entries, adds none. A symmetric order cannot see that, so the exact
/// search pays where this share of the pivots have one. A mesh has none.
const THIN_SHARE: f64 = 0.25;
/// With more entries, for each line and in any case, its lists take far longer than the fronts.
const MOST_THIN_ENTRIES: (usize, usize) = (24, 100_000);
/// A smaller share will do, and any number of entries, where the fronts would take this many multiplications for each.
const THIN_SHARE_IF_COSTLY: (f64, f64) = (0.05, 1e4);

/// What the exact search may spend, for each entry and in any case. More would save entries, and cost time.
const READS_PER_ENTRY: usize = 30;
const FREE_READS: usize = 1_000_000;
const BITMAP_ROWS: usize = 1000;

/// If this share of the diagonal is weak, and delays make so many times the planned entries, the fronts start
/// again with pairs.
const WEAK_SHARE: f64 = 0.2;
pub(super) const MOST_EXCESS: f64 = 1.5;

/// The fronts give up sooner where hubs can be set back, which is cheap. After that they hold out longer: column by
/// column a dense row may fill all of U, and the entries may grow without bound.
const HUB_PATIENCE: f64 = 0.125;
const REPEATED_PATIENCE: f64 = 4.0;

/// Column by column no growth is foreseen, so a matched row must have this share of the largest.
const PLAIN_THRESHOLD: f64 = 0.25;

/// The number of each row and column within a block.
type Ranks = [Vec<u32>; 2];

impl<'a, T: Number> Attempt<'a, T> {
    pub(super) fn factor(
        &self,
        crossed: Crossed<'a>,
        values: Scaled<'_, T>,
        steps: &mut Steps<'a, T>,
    ) -> Result<(), Error> {
        match self.factor_as_chosen(crossed, values, steps) {
            Err(GIVEN_UP) if self.hubs.is_some() => return Err(Error::Overflow),
            Err(GIVEN_UP) => steps.clear(),
            done => return done,
        }

        let (crossed, equilibrium) = (&Crossed::new(&self.matrix.pattern), &self.survey.equilibrium);
        let cols = order_columns(crossed.lines(Upper), steps.watch)?;
        let order = Pairing::new(crossed, equilibrium.row_of_col.clone())?.lines(cols);
        let preference = Preference {
            threshold: self.rule.least_share::<T>().max(PLAIN_THRESHOLD),
            is_lenient: false,
            rule: self.rule,
        };
        given::factor(crossed, values, &order, preference, steps)
    }

    fn factor_as_chosen(
        &self,
        crossed: Crossed<'a>,
        values: Scaled<'_, T>,
        steps: &mut Steps<'a, T>,
    ) -> Result<(), Error> {
        let Survey { singletons, equilibrium, .. } = self.survey;
        if self.order.is_some() || self.rule.keeps_diagonal() || self.rule.takes_null_pivots() {
            let pairing = Pairing::new(&crossed, equilibrium.row_of_col.clone())?;
            return self.factor_as_asked(&crossed, values, &pairing, steps);
        }
        if singletons.pivots.len() == crossed.len() {
            return triangular::record(&crossed, values, singletons, steps);
        }

        let mut band = Band::new(crossed);
        if band.factor(values, self.rule, steps)? && !is_avoidable(steps.len() - steps.counts.zero_fill) {
            return Ok(());
        }
        steps.clear();
        let crossed = &band.into_crossed();

        // The fronts need only know that there is a matching. The blocks need one of large entries.
        let of_large_entries = || Pairing::new(crossed, equilibrium.row_of_col.clone());
        let is_any = crossed.is_symmetric() && equilibrium.row_of_col.contains(&NONE);
        let pairing = if is_any { Pairing::of_symmetric(crossed) } else { of_large_entries() }?;
        let mut ranks = SIDES.map_both(|_| vec![NONE; crossed.len()]);
        if self.allows_fronts() && self.factor_symmetric(crossed, values, &pairing, &mut ranks, steps)? {
            return Ok(());
        }
        steps.clear();

        self.factor_by_blocks(crossed, values, if is_any { of_large_entries()? } else { pairing }, &mut ranks, steps)
    }

    fn patience(&self) -> f64 {
        match self.is_repeated {
            true => REPEATED_PATIENCE,
            false if self.hubs.is_some() => HUB_PATIENCE,
            false => 1.0,
        }
    }

    /// No other method has rook pivots.
    fn allows_fronts(&self) -> bool {
        self.is_supernodal || self.rule.is_rook()
    }

    /// About a diagonal that is mostly gaps, a symmetric order must take its pivots in pairs, which costs fill.
    fn is_small_and_hollow(&self, block: &Block<'_>) -> bool {
        let is_hollow =
            block.lines[Lower] == block.lines[Upper] && 2 * self.survey.equilibrium.diagonal_gaps > self.matrix.dim();
        is_hollow && self.matrix.values.len() <= SMALL_ENTRIES && !self.is_repeated
    }

    /// False if the core is symmetric neither about its own diagonal nor about the matching, or if the
    /// zero-fill search may do better. Where the diagonal is full, it has no other pivots than the fronts.
    fn factor_symmetric(
        &self,
        crossed: &Crossed<'_>,
        values: Scaled<'_, T>,
        pairing: &Pairing,
        ranks: &mut Ranks,
        steps: &mut Steps<'_, T>,
    ) -> Result<bool, Error> {
        let survey = self.survey;
        let Some(Core { mut block, mut graph, is_exact }) = survey.symmetric_core(crossed, pairing, ranks) else {
            return Ok(false);
        };
        if self.is_small_and_hollow(&block) || survey.is_better_apart(&block, pairing) {
            return Ok(false);
        }

        if survey.equilibrium.diagonal_gaps > 0 {
            let pivots = block.lines[Lower].iter().zip(&block.lines[Upper]);
            graph.set_gaps(pivots.map(|(&row, &col)| crossed.find(row, col).is_none()));
        }
        let is_mirrored = survey.is_mirrored(self.scaling);
        let tree = analyze(graph, is_exact, price::<T>(is_mirrored), steps.watch)?;
        triangular::record(crossed, values, &survey.singletons, steps)?;
        let delays = self.factor_in_fronts(&mut block, values, &tree, is_mirrored, steps)?;
        Ok(!(tree.is_perfect() && is_avoidable(delays)))
    }

    fn factor_by_blocks(
        &self,
        crossed: &Crossed<'_>,
        values: Scaled<'_, T>,
        mut pairing: Pairing,
        ranks: &mut Ranks,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Error> {
        let singletons = &self.survey.singletons;
        triangular::record(crossed, values, singletons, steps)?;
        let left = zero_fill::take_pivots(crossed, singletons, values, self.rule, steps)?;
        let [rows, cols] = &steps.layout.orders;
        rows.iter().zip(cols).for_each(|(&row, &col)| pairing.take(row, col));

        let left = left.map(|values| (values, Scaling::none(crossed.len())));
        let values = left.as_ref().map_or(values, |(values, scaling)| Scaled { values, scaling });
        let split = Split::new(crossed, &pairing, &steps.layout);
        let (mut window, mut slots) = (Window::default(), vec![0; crossed.len()]);
        for stage in split.stages.ids() {
            steps.end_stage();
            split.record_outside(stage, values, steps);
            for &block in split.stages.line(stage) {
                let cols = split.blocks.line(block);
                if cols.len() < SLOTS {
                    let pairs = cols.iter().map(|&col| (pairing.row_of_col[col as usize], col));
                    window.factor_block((crossed, values), (pairs, &mut slots), self.rule, steps)?;
                } else {
                    self.factor_block(Block::new(crossed, pairing.lines(cols.to_vec()), ranks), values, steps)?;
                }
            }
        }
        Ok(())
    }

    fn factor_block(&self, mut block: Block<'_>, values: Scaled<'_, T>, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        if !self.allows_fronts() {
            return self.search_exactly(&block, values, Budget::UNLIMITED, steps);
        }

        let graph = block.most_symmetric();
        let entries = graph.given();
        let budget = Budget { reads: READS_PER_ENTRY * entries + FREE_READS, bitmap_rows: BITMAP_ROWS };
        let may_search = self.is_small_and_hollow(&block)
            || (!self.is_repeated && graph.added as f64 > MOST_ASYMMETRY * entries as f64);
        let thin_share = if may_search { graph.thin as f64 / block.len() as f64 } else { 0.0 };
        let is_thin = thin_share >= THIN_SHARE && entries <= MOST_THIN_ENTRIES.0 * block.len() + MOST_THIN_ENTRIES.1;
        if may_search && (entries <= SMALL_ENTRIES || is_thin) {
            return self.search_exactly(&block, values, budget, steps);
        }

        // An order that may only be a prediction is not worth a dissection.
        let (least_share, least_work) = THIN_SHARE_IF_COSTLY;
        let price = if thin_share >= least_share { 0.0 } else { price::<T>(false) };
        let tree = analyze(Graph::new(graph.neighbours), graph.added == 0, price, steps.watch)?;
        if thin_share >= least_share && tree.cost.multiplications >= least_work * entries as f64 {
            return self.search_exactly(&block, values, budget, steps);
        }
        self.factor_in_fronts(&mut block, values, &tree, false, steps).map(drop)
    }

    fn search_exactly(
        &self,
        block: &Block<'_>,
        values: Scaled<'_, T>,
        budget: Budget,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Error> {
        least_fill::factor(block, values, (self.rule, budget), steps)?.factor(self.rule, steps)
    }

    /// Tells how often a pivot was put off.
    fn factor_in_fronts(
        &self,
        block: &mut Block<'_>,
        values: Scaled<'_, T>,
        tree: &Tree,
        is_mirrored: bool,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Error> {
        let equilibrium = &self.survey.equilibrium;
        let is_weak = equilibrium.weak_diagonal as f64 >= WEAK_SHARE * block.len() as f64 && !tree.is_perfect();
        let rule = if is_mirrored { self.rule.mirrored() } else { self.rule };
        let settings = Settings { rule, most_excess: is_weak.then_some(MOST_EXCESS), patience: self.patience() };
        if let Some(delays) = fronts::factor(block, values, tree, settings, steps)? {
            return Ok(delays);
        }

        let partners = partners(block, values, &equilibrium.row_of_col);
        let graph = Graph::of_pairs(&Symmetrized::new(block).neighbours, &partners);
        let tree = analyze(graph, false, price::<T>(false), steps.watch)?;
        let settings = Settings { rule: self.rule, most_excess: None, ..settings };
        fronts::factor(block, values, &tree, settings, steps).map(Option::unwrap_or_default)
    }
}

fn is_avoidable(unstable: usize) -> bool {
    (1..=AVOIDABLE).contains(&unstable)
}
