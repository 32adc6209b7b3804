//! One search for pivots, under one rule.

use super::rule::Rule;
use super::steps::{Counts, Steps};
use super::survey::Survey;
use crate::graph::Permutation;
use crate::lu::accuracy::hubs::Hubs;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::options::LuOptions;
use crate::lu::base::scaling::{Scaled, Scaling};
use crate::lu::base::stored::Stored;
use crate::lu::base::watch::Watch;
use crate::lu::numeric::factors::Factors;
use crate::{Error, MAX_SIZE};

#[derive(Clone, Copy)]
pub struct Attempt<'a, T> {
    pub matrix: &'a Stored<T>,
    pub survey: &'a Survey,
    pub scaling: &'a Scaling,
    /// Those that a later attempt could set back, if there are any.
    pub hubs: Option<&'a Hubs>,
    pub rule: Rule,
    /// The caller's rows and columns.
    pub order: Option<&'a [Permutation; 2]>,
    /// Whether the fronts are allowed.
    pub is_supernodal: bool,
    /// Whether an earlier attempt has let the entries grow too much, or has waited for its hubs.
    pub is_repeated: bool,
    /// Whether a diagonal that is kept is the matrix's own, and not that of a matching.
    pub keeps_own_diagonal: bool,
    pub most_entries: usize,
    pub watch: &'a Watch,
}

pub struct Searched<T> {
    pub factors: Factors<T>,
    pub counts: Counts,
    pub growth: f64,
}

impl<'a, T: Number> Attempt<'a, T> {
    pub fn new(
        matrix: &'a Stored<T>,
        survey: &'a Survey,
        options: &'a LuOptions,
        rule: Rule,
        watch: &'a Watch,
    ) -> Self {
        let (order, is_supernodal) = (options.order.as_deref(), options.supernodal);
        Self {
            matrix,
            survey,
            scaling: &survey.equilibrium.scaling,
            hubs: Some(&survey.equilibrium.hubs).filter(|hubs| !hubs.is_empty()),
            rule,
            order,
            is_supernodal,
            is_repeated: false,
            keeps_own_diagonal: options.keep_diagonal,
            most_entries: MAX_SIZE,
            watch,
        }
    }

    /// It ends with [`Error::Overflow`] soon after the growth has passed `most_growth`. It frees `crossed` as soon as
    /// it can, since that may be half as large as the factors.
    pub fn run(self, crossed: Crossed<'a>, most_growth: f64) -> Result<Searched<T>, Error> {
        let mut steps = Steps::new(self.matrix.dim(), most_growth, self.watch);
        steps.most_entries = self.most_entries;
        let values = Scaled { values: &self.matrix.values, scaling: self.scaling };
        let searched = self.factor(crossed, values, &mut steps);
        // After much growth a column may cancel in a matrix that is far from singular.
        steps.check_growth().and(searched)?;

        steps.end_stage();
        Ok(Searched { counts: steps.counts, growth: steps.growth, factors: steps.finish()? })
    }
}
