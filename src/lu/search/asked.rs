//! Factors with the pivots that the caller asks for.
//!
//! A diagonal alone goes to the fronts. So does an order that fills heavily on a symmetric pattern, if they need move
//! no pivot. Any other is taken column by column.

use super::attempt::Attempt;
use super::block::{Block, Symmetrized};
use super::choice::MOST_EXCESS;
use super::fronts::{self, Settings};
use super::given::{self, Preference};
use super::order::{Graph, analyze, analyze_given, price};
use super::pairing::Pairing;
use super::steps::Steps;
use crate::Error;
use crate::graph::{NONE, Permutation};
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Both, SIDES};

/// In a given order even a few entries without their mirror image may add much fill.
const MOST_GIVEN_ASYMMETRY: f64 = 0.05;

impl<T: Number> Attempt<'_, T> {
    pub(super) fn factor_as_asked(
        &self,
        crossed: &Crossed<'_>,
        values: Scaled<'_, T>,
        pairing: &Pairing,
        steps: &mut Steps<'_, T>,
    ) -> Result<(), Error> {
        // The survey's symmetry is that of the core alone.
        let is_mirrored = self.survey.singletons.pivots.is_empty() && self.survey.is_mirrored(self.scaling);
        if let Some(order) = self.order {
            if self.factor_given_in_fronts(crossed, order, values, is_mirrored, steps)? {
                return Ok(());
            }
            steps.clear();
            let preference = Preference {
                threshold: self.rule.least_share::<T>(),
                is_lenient: !self.rule.is_rook(),
                rule: self.rule,
            };
            let order = order.each_ref().map_both(|order| order.iter().map(|&line| line as u32).collect());
            return given::factor(crossed, values, &order, preference, steps);
        }

        let mut ranks = SIDES.map_both(|_| vec![NONE; crossed.len()]);
        let cols: Vec<u32> = crossed.pattern.lines.ids().collect();
        let is_own_diagonal = self.keeps_own_diagonal || crossed.is_symmetric();
        let lines = if is_own_diagonal { [cols.clone(), cols] } else { pairing.lines(cols) };
        let is_mirrored = is_mirrored && lines[0] == lines[1];
        let mut block = Block::new(crossed, lines, &mut ranks);
        let graph = if is_own_diagonal || is_mirrored { Symmetrized::new(&block) } else { block.most_symmetric() };
        let tree = analyze(Graph::new(graph.neighbours), graph.added == 0, price::<T>(is_mirrored), steps.watch)?;
        let rule = if is_mirrored { self.rule.mirrored() } else { self.rule };
        fronts::factor(&mut block, values, &tree, Settings::plain(rule), steps).map(drop)
    }

    /// False if that does not pay, or if a pivot has moved.
    fn factor_given_in_fronts(
        &self,
        crossed: &Crossed<'_>,
        [rows, cols]: &[Permutation; 2],
        values: Scaled<'_, T>,
        is_mirrored: bool,
        steps: &mut Steps<'_, T>,
    ) -> Result<bool, Error> {
        let rule = if is_mirrored && rows == cols { self.rule.mirrored() } else { self.rule };
        let paired = cols.inverse().iter().map(|&step| rows[step] as u32).collect();
        let mut ranks = SIDES.map_both(|_| vec![NONE; crossed.len()]);
        let mut block = Block::new(crossed, [paired, crossed.pattern.lines.ids().collect()], &mut ranks);
        let graph = Symmetrized::new(&block);
        if self.is_repeated || graph.added as f64 > MOST_GIVEN_ASYMMETRY * graph.given() as f64 {
            return Ok(false);
        }

        let tree = analyze_given(graph.neighbours, cols.iter().map(|&col| col as u32).collect(), steps.watch)?;
        let settings = Settings { most_excess: Some(MOST_EXCESS), ..Settings::plain(rule) };
        let is_kept = tree.cost.is_heavy() && fronts::factor(&mut block, values, &tree, settings, steps)? == Some(0);
        steps.counts.zero_fill = if steps.layout.entries == values.values.len() { crossed.len() } else { 0 };
        Ok(is_kept && steps.layout.orders == block.lines)
    }
}
