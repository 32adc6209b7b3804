//! Keeps the old pivots for new values, for as long as they are stable.
//!
//! Scaling by powers of two changes no digit of the factors, so the old scaling is kept too. It is renewed only if the
//! factors fail the tests under it, and new pivots are sought only if that does not help.

use std::sync::Arc;

use crate::Error;
use crate::interrupt::Watch;
use crate::lu::analyze::survey::Survey;
use crate::lu::dense::product::Packed;
use crate::lu::factors::stability::Stability;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::numeric::Numeric;
use crate::lu::options::LuOptions;
use crate::lu::recover::ladder::{REFACTOR_SCALINGS, RefactorScaling};
use crate::lu::recover::verdict::judge;
use crate::lu::refactor::{EntryScales, Plan, RefactorWorkspace};
use crate::lu::scale::scaling::{Exponents, Scaling};
use crate::lu::solve::singular::{NullVectors, is_suspect};
use crate::lu::solve::unrefined::{UnscaledGrowth, most_unrefined_growth};

/// Old pivots may give this multiple of the growth that they had when they were chosen. With no slack, pivots that only
/// just passed would force a new search at nearly every change.
const GROWTH_SLACK: f64 = 4.0;
/// The scaling is renewed once a watched entry of the matching falls below this scaled size. A row or column that has
/// shrunk could hide as much growth; a higher limit rescales more often.
const LEAST_MATCHED: f64 = 1.0 / 1024.0;
/// An entry of the matching is watched if it has at least this size when the scaling is set.
const LEAST_NEWLY_MATCHED: f64 = 1.0 / 64.0;
/// The scaling is also renewed once a scaled entry passes this, even with no growth. That keeps overflow far off.
const MOST_ENTRY: f64 = 1e9;

/// The tests that a refactorization must pass.
#[derive(Clone, Debug)]
pub(super) struct ReuseCriteria {
    pub entry_scales: EntryScales,
    pub unscaled_growth: UnscaledGrowth,
    most_growth: f64,
}

impl ReuseCriteria {
    pub fn new<T: Number>(Numeric { pivots, scaling, .. }: &Numeric<T>, plan: &Plan, matrix: &StoredMatrix<T>) -> Self {
        let most_growth = most_unrefined_growth::<T>().max(GROWTH_SLACK * pivots.growth);
        let mut criteria =
            Self { entry_scales: EntryScales::default(), unscaled_growth: UnscaledGrowth::default(), most_growth };
        criteria.set(scaling, &pivots.row_of_col, plan, matrix, pivots.growth);
        criteria
    }

    fn set<T: Number>(
        &mut self,
        scaling: &Scaling,
        row_of_col: &[u32],
        plan: &Plan,
        matrix: &StoredMatrix<T>,
        growth: f64,
    ) {
        self.entry_scales.set(plan, matrix, scaling, row_of_col, LEAST_NEWLY_MATCHED);
        self.unscaled_growth = UnscaledGrowth::new(&plan.layout, scaling, &matrix.values, growth);
    }

    /// Whether the scaling still suits the values, given the sizes of the least matched entry and of the largest entry.
    pub fn scaling_holds(least_matched: f64, largest_entry: f64) -> bool {
        least_matched >= LEAST_MATCHED && largest_entry <= MOST_ENTRY
    }

    pub fn is_stable(&self, stability: Stability<f64>) -> bool {
        stability.growth <= self.most_growth && !stability.inverse_norm.is_nan()
    }
}

/// All that refactoring needs, allocated once.
#[derive(Clone, Debug)]
pub(super) struct Reuse<T> {
    pub criteria: ReuseCriteria,
    workspace: RefactorWorkspace<T, Packed<T>>,
    vectors: NullVectors<T>,
    exponents: Exponents,
}

impl<T: Number> Reuse<T> {
    /// Moves the factors to the plan's layout, without their values.
    pub fn new(numeric: &mut Numeric<T>, matrix: &StoredMatrix<T>) -> Result<Self, Error> {
        numeric.factors.buffers = Vec::new();
        let plan = numeric.pivots.plan(&numeric.factors, matrix)?;
        let criteria = ReuseCriteria::new(numeric, plan, matrix);
        numeric.factors = plan.zeros().map_err(|failed| failed.error(matrix.dim()))?;
        let vectors = NullVectors::new(matrix.dim());
        let exponents = Exponents::with_capacity(matrix.values.len());
        Ok(Self { criteria, workspace: RefactorWorkspace::new(plan), vectors, exponents })
    }

    /// False if the pivots are no longer stable, or the verdict is left to a new search; the factors are then invalid.
    pub fn refactor(
        &mut self,
        numeric: &mut Numeric<T>,
        matrix: &StoredMatrix<T>,
        options: &LuOptions,
    ) -> Result<bool, Error> {
        let Numeric { pivots, scaling, factors, stability: noted, needs_check, .. } = numeric;
        let plan = pivots.plan(factors, matrix)?;
        let watch = &options.watch();

        let mut stability = None;
        for choice in REFACTOR_SCALINGS {
            let watched = self.criteria.entry_scales.matched_slots.len();
            match choice {
                RefactorScaling::Kept => {}
                RefactorScaling::ByLargestEntries => {
                    self.exponents.read(&matrix.values);
                    scaling.follow(&matrix.pattern, &self.exponents, &pivots.scaling);
                    if plan.is_hermitian {
                        scaling.make_symmetric();
                    }
                    self.criteria.set(scaling, &pivots.row_of_col, plan, matrix, pivots.growth);
                    // If a matched entry has become small, the units have changed and this scaling could hide growth.
                    if self.criteria.entry_scales.matched_slots.len() < watched {
                        continue;
                    }
                }
                RefactorScaling::Equilibrated => {
                    let equilibration =
                        Survey::new(matrix, &Adjacency::new(&matrix.pattern), plan.is_hermitian).equilibration;
                    *scaling = equilibration.scaling;
                    self.criteria.set(scaling, &equilibration.row_of_col, plan, matrix, pivots.growth);
                }
            }
            stability = self.run(plan, factors, matrix, watch)?;
            if stability.is_some() {
                break;
            }
        }
        let Some(stability) = stability else { return Ok(false) };

        *noted = stability;
        *needs_check = self.criteria.unscaled_growth.needs_residual_check(stability.growth, &matrix.values).into();
        let is_suspect =
            options.singular_check && is_suspect::<T>(stability, || self.workspace.probe(plan, factors, true));
        numeric.dependence = None;
        numeric.trusts_norms = true;
        if !numeric.is_refinable(matrix) {
            return Ok(false);
        }
        if !is_suspect {
            return Ok(true);
        }

        let verdict =
            judge(numeric.equations(matrix, false), stability.growth, numeric.most_steps, &mut self.vectors, options)?;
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
        matrix: &StoredMatrix<T>,
        watch: &Watch,
    ) -> Result<Option<Stability<f64>>, Error> {
        let [least_matched, largest_entry] =
            plan.load(factors, [&matrix.values], |[&value]| value, &self.criteria.entry_scales);
        if !ReuseCriteria::scaling_holds(least_matched, largest_entry) {
            return Ok(None);
        }

        let stability = plan.run(factors, &mut self.workspace, watch)?;
        // A zero pivot with no multipliers causes no growth, so it must be looked for.
        let has_pivots = stability.inverse_norm.is_finite() || all_finite(&factors.inverses);
        Ok((self.criteria.is_stable(stability) && has_pivots).then_some(stability))
    }
}
