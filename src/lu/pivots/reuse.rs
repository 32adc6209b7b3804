//! Keeps the old pivots for new values, for as long as they are stable.
//!
//! Scaling by powers of two changes no digit of the factors, so the old scaling is kept too. It is
//! brought up to date only when the factors look unhealthy under it, before the pivots are blamed.

use std::sync::Arc;

use super::pivoting::Pivoting;
use super::verdict::judge;
use crate::Error;
use crate::lu::accuracy::rough::{Exposure, fit_growth};
use crate::lu::accuracy::singular::{NullVectors, is_suspect};
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::{Number, all_finite};
use crate::lu::base::options::LuOptions;
use crate::lu::base::scaling::{Exponents, Scaling};
use crate::lu::base::stored::Stored;
use crate::lu::base::watch::Watch;
use crate::lu::numeric::factors::Factors;
use crate::lu::numeric::health::Health;
use crate::lu::numeric::product::Packed;
use crate::lu::numeric::refactor::{Loading, Plan, Room};
use crate::lu::search::survey::Survey;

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
    pub fn new<T: Number>(Pivoting { found, scaling, .. }: &Pivoting<T>, plan: &Plan, matrix: &Stored<T>) -> Self {
        let most_growth = fit_growth::<T>().max(GROWTH_SLACK * found.growth);
        let mut reference = Self { loading: Loading::default(), exposure: Exposure::default(), most_growth };
        reference.set(scaling, &found.equilibrium.row_of_col, plan, matrix, found.growth);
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

    pub fn is_stable(&self, health: Health<f64>) -> bool {
        health.growth <= self.most_growth && !health.inverse_norm.is_nan()
    }
}

/// All that refactoring needs, allocated once.
#[derive(Clone, Debug)]
pub(super) struct Reuse<T> {
    pub reference: Reference,
    room: Room<T, Packed<T>>,
    vectors: NullVectors<T>,
    exponents: Exponents,
}

impl<T: Number> Reuse<T> {
    /// Moves the factors to the plan's layout, without their values.
    pub fn new(pivoting: &mut Pivoting<T>, matrix: &Stored<T>) -> Result<Self, Error> {
        pivoting.factors.buffers = Vec::new();
        let plan = pivoting.found.plan(&pivoting.factors, matrix)?;
        let reference = Reference::new(pivoting, plan, matrix);
        pivoting.factors = plan.zeros().map_err(|lack| lack.error(matrix.dim()))?;
        let (vectors, exponents) = (NullVectors::new(matrix.dim()), Exponents::with_capacity(matrix.values.len()));
        Ok(Self { reference, room: Room::new(plan), vectors, exponents })
    }

    /// False if the pivots are no longer stable, or the verdict is left to a new search; the factors are then invalid.
    pub fn refactor(
        &mut self,
        pivoting: &mut Pivoting<T>,
        matrix: &Stored<T>,
        options: &LuOptions,
    ) -> Result<bool, Error> {
        let Pivoting { found, scaling, factors, health: noted, roughness, .. } = pivoting;
        let (plan, watch) = (found.plan(factors, matrix)?, &Watch::new(options));

        let mut health = self.run(plan, factors, matrix, watch)?;
        if health.is_none() {
            // Rows and columns follow their largest entries. If that loses an anchor, the units have changed.
            let anchors = self.reference.loading.anchors.len();
            self.exponents.read(&matrix.values);
            scaling.follow(&matrix.pattern, &self.exponents, &found.equilibrium.scaling);
            self.reference.set(scaling, &found.equilibrium.row_of_col, plan, matrix, found.growth);
            if self.reference.loading.anchors.len() >= anchors {
                health = self.run(plan, factors, matrix, watch)?;
            }
        }
        if health.is_none() {
            let equilibrium = Survey::new(matrix, &Crossed::new(&matrix.pattern)).equilibrium;
            self.reference.set(&equilibrium.scaling, &equilibrium.row_of_col, plan, matrix, found.growth);
            *scaling = equilibrium.scaling;
            health = self.run(plan, factors, matrix, watch)?;
        }
        let Some(health) = health else { return Ok(false) };

        *noted = health;
        *roughness = self.reference.exposure.is_rough(health.growth, &matrix.values).into();
        let is_suspect = options.singular_check && is_suspect::<T>(health, || self.room.probe(plan, factors, true));
        pivoting.dependence = None;
        pivoting.trusts_norms = true;
        if !is_suspect {
            return Ok(true);
        }

        let verdict = judge(pivoting.equations(matrix, false), health.growth, &mut self.vectors, options)?;
        let is_refused = verdict.dependence.is_some() && !options.tolerate_singular;
        pivoting.dependence = verdict.dependence.map(Arc::new);
        pivoting.trusts_norms = verdict.trusts_norms;
        Ok(verdict.factors_serve && !verdict.is_close && !is_refused)
    }

    /// The health of the new factors, if they are stable under a scaling that holds.
    fn run(
        &mut self,
        plan: &Plan,
        factors: &mut Factors<T>,
        matrix: &Stored<T>,
        watch: &Watch,
    ) -> Result<Option<Health<f64>>, Error> {
        let extremes = plan.load(factors, [&matrix.values], |[&value]| value, &self.reference.loading);
        if !Reference::holds(extremes) {
            return Ok(None);
        }

        let health = plan.run(factors, &mut self.room, plan.is_symmetric(factors), watch)?;
        // A pivot of zero that no row depends on shows in no growth.
        let has_pivots = health.inverse_norm.is_finite() || all_finite(&factors.inverses);
        Ok((self.reference.is_stable(health) && has_pivots).then_some(health))
    }
}
