//! The result of a factorization: pivots, the factors that they give, and what is known of those.

use std::sync::{Arc, OnceLock};

use super::factors::stability::Stability;
use super::factors::values::Factors;
use super::matrix::number::Number;
use super::matrix::stored::StoredMatrix;
use super::memory::check_available_for_matrix;
use super::refactor::Plan;
use super::report::Report;
use super::rule::Rule;
use super::scale::scaling::Scaling;
use super::solve::convergence::refinement_converges;
use super::solve::dependence::Dependence;
use super::solve::equations::Equations;
use super::solve::refine::refines_within;
use super::solve::singular::is_suspect;
use super::solve::unrefined::UnscaledGrowth;
use crate::Error;

/// Factors whose solution needs more steps of refinement are far off in some rows, and so is their determinant.
pub const MOST_USUAL_STEPS: usize = 1;
/// Factors that count on refinement, as static pivots do, may need so many. More would leave too little margin for another
/// right-hand side.
pub const MOST_STEPS: usize = 6;

/// The pivot sequence's data that a refactorization keeps. Copies of the factors share it.
#[derive(Debug)]
pub struct Pivots {
    pub rule: Rule,
    /// Whether they are [static](super::strategy::StaticPivots), and so did not pass the rule.
    pub are_static: bool,
    /// Whether they are single ones on the diagonal, in the [order](super::matrix::stored::Pattern::order) of the pattern alone.
    pub follow_pattern: bool,
    /// How many pivots are known to have made no fill.
    pub zero_fill: usize,
    /// The entries of L, U and F.
    pub entries: usize,
    /// The largest term of |L||U| when the pivots were chosen.
    pub growth: f64,
    /// The scaling at that time.
    pub scaling: Scaling,
    /// The matching of large entries from which that scaling came.
    pub row_of_col: Vec<u32>,
    /// Compiled when it is first needed, so that a single factorization does not pay for it.
    pub plan: OnceLock<Plan>,
}

impl Pivots {
    /// The refactorization plan, compiled at the first call. `factors` have these pivots, in any layout.
    pub fn plan<T: Number>(&self, factors: &Factors<T>, matrix: &StoredMatrix<T>) -> Result<&Plan, Error> {
        if let Some(plan) = self.plan.get() {
            return Ok(plan);
        }
        check_available_for_matrix::<T>(matrix.dim(), matrix.values.len() + factors.layout.indices[0].len())?;
        let plan = Plan::new(factors, &matrix.pattern).map_err(|failed| failed.error(matrix.dim()))?;
        Ok(self.plan.get_or_init(|| plan))
    }
}

/// The factors of the current values.
#[derive(Clone, Debug)]
pub struct Numeric<T> {
    pub pivots: Arc<Pivots>,
    pub report: Report,
    pub scaling: Scaling,
    pub factors: Factors<T>,
    pub stability: Stability<f64>,
    /// Caches [`needs_residual_check`](Self::needs_residual_check).
    pub needs_check: OnceLock<bool>,
    /// Set if the matrix is singular and that is tolerated.
    pub dependence: Option<Arc<Dependence>>,
    /// See [`Equations::trusts_norms`].
    pub trusts_norms: bool,
    /// The steps of refinement that these pivots may need, where norms cannot be trusted. It is more if no others did better.
    pub most_steps: usize,
}

impl<T: Number> Numeric<T> {
    /// Whether the growth, in the caller's units, is so large that an unrefined solve must check its residual.
    pub fn needs_residual_check(&self, values: &[T]) -> bool {
        let layout = &self.factors.layout;
        let growth = self.stability.growth;
        *self.needs_check.get_or_init(|| {
            UnscaledGrowth::new(layout, &self.scaling, values, growth).needs_residual_check(growth, values)
        })
    }

    /// The test of static pivots: whether a few steps of refinement solve an arbitrary system. Others have passed theirs.
    pub fn is_refinable(&self, matrix: &StoredMatrix<T>) -> bool {
        !self.pivots.are_static || refines_within(MOST_STEPS, self.equations(matrix, false)) == Some(true)
    }

    /// For L D Lᴴ: whether the signs of D are those of the eigenvalues, if the matrix has not been found singular.
    pub fn has_sure_signs(&self, matrix: &StoredMatrix<T>) -> bool {
        !self.is_suspect() || refinement_converges(self.equations(matrix, false))
    }

    /// Whether the cheap estimate of ‖A⁻¹‖ is too large to rule out a singular matrix.
    pub fn is_suspect(&self) -> bool {
        is_suspect::<T>(self.stability, || self.factors.probe(&mut Vec::new(), true))
    }

    pub fn equations<'a>(&'a self, matrix: &'a StoredMatrix<T>, transpose: bool) -> Equations<'a, T> {
        Equations { matrix, scaling: &self.scaling, factors: &self.factors, transpose, trusts_norms: self.trusts_norms }
    }
}
