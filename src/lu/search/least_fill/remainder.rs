//! What the exact search leaves: a smaller matrix, for the fronts to finish.

use crate::Error;
use crate::graph::{Compressed, NONE, Singletons};
use crate::lu::accuracy::equilibrium::Equilibrium;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::{Scaled, Scaling};
use crate::lu::base::side::{Both, SIDES};
use crate::lu::base::stored::Stored;
use crate::lu::search::block::{Block, Symmetrized};
use crate::lu::search::fronts::dense::Dense;
use crate::lu::search::fronts::front::Front;
use crate::lu::search::fronts::{self, Settings};
use crate::lu::search::order::{Graph, analyze, price};
use crate::lu::search::pairing::Pairing;
use crate::lu::search::rule::Rule;
use crate::lu::search::steps::Steps;

pub struct Remainder<T> {
    /// In no order.
    pub(super) cols: Compressed<T>,
    /// The caller's number for each of its rows and columns.
    pub(super) names: [Vec<u32>; 2],
    pub(super) is_dense: bool,
}

impl<T: Number> Remainder<T> {
    pub fn factor(self, rule: Rule, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        if self.is_dense { self.factor_dense(rule, steps) } else { self.factor_sparse(rule, steps) }
    }

    fn factor_dense(self, rule: Rule, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        let (Self { cols, names, .. }, len) = (&self, self.cols.lines.len());
        let mut front = Front::new(names.clone(), len, [false, true], Vec::new()).map_err(|lack| steps.lack(lack))?;
        for col in cols.lines.ids() {
            let column = front.column_mut(col as usize).0;
            cols.line(col).for_each(|(row, value)| column[row as usize] = value);
        }
        steps.counts.zero_fill += if cols.values.len() == len * len { len } else { 0 };

        drop(self);
        Dense::default().factor(&mut front, rule, false, steps).map(drop)
    }

    /// About a matching of its large entries.
    fn factor_sparse(self, rule: Rule, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        let Self { mut cols, names, .. } = self;
        cols.sort();
        let matrix = Stored::of_cols(cols);
        let crossed = Crossed::new(&matrix.pattern);
        let equilibrium = Equilibrium::new(&matrix, &crossed, &Singletons::none(crossed.len()), false);
        let pairing = Pairing::new(&crossed, equilibrium.row_of_col)?;

        let mut ranks = SIDES.map_both(|_| vec![NONE; crossed.len()]);
        let mut block = Block::new(&crossed, pairing.lines(matrix.pattern.lines.ids().collect()), &mut ranks);
        block.names = Some(&names);
        let tree = analyze(Graph::new(Symmetrized::new(&block).neighbours), false, price::<T>(false), steps.watch)?;
        let values = Scaled { values: &matrix.values, scaling: &Scaling::none(crossed.len()) };
        fronts::factor(&mut block, values, &tree, Settings::plain(rule), steps).map(drop)
    }
}
