//! Keeps the old pivots for new values, for as long as they are stable.
//!
//! Scaling by powers of two changes no digit of the factors, so the old scaling is kept too. It is
//! brought up to date only when the factors look unhealthy under it, before the pivots are blamed.

use std::sync::Arc;

use crate::Error;
use crate::interrupt::Watch;
use crate::lu::analyze::survey::Survey;
use crate::lu::dense::product::Packed;
use crate::lu::factors::stability::Stability;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::stored::Stored;
use crate::lu::numeric::Numeric;
use crate::lu::options::LuOptions;
use crate::lu::recover::ladder::{REFACTOR_SCALINGS, RefactorScaling};
use crate::lu::recover::verdict::judge;
use crate::lu::refactor::{Loading, Plan, RefactorWorkspace};
use crate::lu::scale::scaling::{Exponents, Scaling};
use crate::lu::solve::singular::{NullVectors, is_suspect};
use crate::lu::solve::unrefined::{Exposure, fit_growth};

/// How much more than at their search old pivots may let the entries grow. With none, pivots that only
/// just passed would force a new search at nearly every change.
const GROWTH_SLACK: f64 = 4.0;
/// The least scaled size of an anchor, and the least at which an entry becomes one. A line that has
/// shrunk could hide as much growth; a narrower range rescales more often.
const LEAST_ANCHOR: f64 = 1.0 / 1024.0;
const NEW_ANCHOR: f64 = 1.0 / 64.0;
/// The largest scaled entry, of those that cause no growth too. It keeps them well within the range.
const MOST_ENTRY: f64 = 1e9;

/// What the scaled factors are held against.
#[derive(Clone, Debug)]
pub(super) struct Reference {
    pub loading: Loading,
    pub exposure: Exposure,
    most_growth: f64,
}

impl Reference {
    pub fn new<T: Number>(Numeric { pivots, scaling, .. }: &Numeric<T>, plan: &Plan, matrix: &Stored<T>) -> Self {
        let most_growth = fit_growth::<T>().max(GROWTH_SLACK * pivots.growth);
        let mut reference = Self { loading: Loading::default(), exposure: Exposure::default(), most_growth };
        reference.set(scaling, &pivots.row_of_col, plan, matrix, pivots.growth);
        reference
    }

    fn set<T: Number>(&mut self, scaling: &Scaling, row_of_col: &[u32], plan: &Plan, matrix: &Stored<T>, growth: f64) {
        self.loading.set(plan, matrix, scaling, (row_of_col, NEW_ANCHOR));
        self.exposure = Exposure::new(&plan.layout, scaling, &matrix.values, growth);
    }

    /// Whether the scaling holds, given the least of the anchors and the largest entry.
    pub fn holds([anchor, entry]: [f64; 2]) -> bool {
        anchor >= LEAST_ANCHOR && entry <= MOST_ENTRY
    }

    pub fn is_stable(&self, stability: Stability<f64>) -> bool {
        stability.growth <= self.most_growth && !stability.inverse_norm.is_nan()
    }
}

/// All that refactoring needs, allocated once.
#[derive(Clone, Debug)]
pub(super) struct Reuse<T> {
    pub reference: Reference,
    room: RefactorWorkspace<T, Packed<T>>,
    vectors: NullVectors<T>,
    exponents: Exponents,
}

impl<T: Number> Reuse<T> {
    /// Moves the factors to the plan's layout, without their values.
    pub fn new(numeric: &mut Numeric<T>, matrix: &Stored<T>) -> Result<Self, Error> {
        numeric.factors.buffers = Vec::new();
        let plan = numeric.pivots.plan(&numeric.factors, matrix)?;
        let reference = Reference::new(numeric, plan, matrix);
        numeric.factors = plan.zeros().map_err(|failed| failed.error(matrix.dim()))?;
        let (vectors, exponents) = (NullVectors::new(matrix.dim()), Exponents::with_capacity(matrix.values.len()));
        Ok(Self { reference, room: RefactorWorkspace::new(plan), vectors, exponents })
    }

    /// False if the pivots are no longer stable, or the verdict is left to a new search; the factors are then invalid.
    pub fn refactor(
        &mut self,
        numeric: &mut Numeric<T>,
        matrix: &Stored<T>,
        options: &LuOptions,
    ) -> Result<bool, Error> {
        let Numeric { pivots, scaling, factors, stability: noted, roughness, .. } = numeric;
        let (plan, watch) = (pivots.plan(factors, matrix)?, &options.watch());

        let mut stability = None;
        for choice in REFACTOR_SCALINGS {
            let anchors = self.reference.loading.anchors.len();
            match choice {
                RefactorScaling::Kept => {}
                RefactorScaling::ByLargestEntries => {
                    self.exponents.read(&matrix.values);
                    scaling.follow(&matrix.pattern, &self.exponents, &pivots.scaling);
                    self.reference.set(scaling, &pivots.row_of_col, plan, matrix, pivots.growth);
                    // If a matched entry has become small, the units have changed and this scaling could hide growth.
                    if self.reference.loading.anchors.len() < anchors {
                        continue;
                    }
                }
                RefactorScaling::Equilibrated => {
                    let equilibration = Survey::new(matrix, &Adjacency::new(&matrix.pattern)).equilibration;
                    *scaling = equilibration.scaling;
                    self.reference.set(scaling, &equilibration.row_of_col, plan, matrix, pivots.growth);
                }
            }
            stability = self.run(plan, factors, matrix, watch)?;
            if stability.is_some() {
                break;
            }
        }
        let Some(stability) = stability else { return Ok(false) };

        *noted = stability;
        *roughness = self.reference.exposure.is_rough(stability.growth, &matrix.values).into();
        let is_suspect = options.singular_check && is_suspect::<T>(stability, || self.room.probe(plan, factors, true));
        numeric.dependence = None;
        numeric.trusts_norms = true;
        if !is_suspect {
            return Ok(true);
        }

        let verdict = judge(numeric.equations(matrix, false), stability.growth, &mut self.vectors, options)?;
        let is_refused = verdict.dependence.is_some() && !options.tolerate_singular;
        numeric.dependence = verdict.dependence.map(Arc::new);
        numeric.trusts_norms = verdict.trusts_norms;
        Ok(verdict.factors_serve && !verdict.is_close && !is_refused)
    }

    /// The stability of the new factors, if they are stable under a scaling that holds.
    fn run(
        &mut self,
        plan: &Plan,
        factors: &mut Factors<T>,
        matrix: &Stored<T>,
        watch: &Watch,
    ) -> Result<Option<Stability<f64>>, Error> {
        let extremes = plan.load(factors, [&matrix.values], |[&value]| value, &self.reference.loading);
        if !Reference::holds(extremes) {
            return Ok(None);
        }

        let stability = plan.run(factors, &mut self.room, plan.is_symmetric(factors), watch)?;
        // A pivot of zero that no row depends on shows in no growth.
        let has_pivots = stability.inverse_norm.is_finite() || all_finite(&factors.inverses);
        Ok((self.reference.is_stable(stability) && has_pivots).then_some(stability))
    }
}
