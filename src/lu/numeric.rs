//! The result of a factorization: pivots, the factors that they give, and what is known of those.

use std::sync::{Arc, OnceLock};

use super::factors::stability::Stability;
use super::factors::values::Factors;
use super::matrix::number::Number;
use super::matrix::stored::Stored;
use super::memory::check_available_for_matrix;
use super::refactor::Plan;
use super::report::Report;
use super::rule::Rule;
use super::scale::scaling::Scaling;
use super::solve::dependence::Dependence;
use super::solve::equations::Equations;
use super::solve::singular::is_suspect;
use super::solve::unrefined::Exposure;
use crate::Error;

/// What a search for pivots settles, for as long as they are kept. Copies of the factors share it.
#[derive(Debug)]
pub struct Pivots {
    pub rule: Rule,
    /// How many are known to have made no fill.
    pub zero_fill: usize,
    /// Those of L, U and F.
    pub entries: usize,
    /// The largest term of |L||U|, the scaling, and the matching of large entries that it rests on, all at the search.
    pub growth: f64,
    pub scaling: Scaling,
    pub row_of_col: Vec<u32>,
    /// Compiled when it is first needed, so that a single factorization does not pay for it.
    pub plan: OnceLock<Plan>,
}

impl Pivots {
    /// `factors` have these pivots, in any layout.
    pub fn plan<T: Number>(&self, factors: &Factors<T>, matrix: &Stored<T>) -> Result<&Plan, Error> {
        if let Some(plan) = self.plan.get() {
            return Ok(plan);
        }
        check_available_for_matrix::<T>(matrix.dim(), matrix.values.len() + factors.layout.indices[0].len())?;
        let plan = Plan::new(&factors.layout, &matrix.pattern).map_err(|failed| failed.error(matrix.dim()))?;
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
    /// Found by the first unrefined solve, unless a refactorization has.
    pub roughness: OnceLock<bool>,
    /// Set if the matrix is singular and that is tolerated.
    pub dependence: Option<Arc<Dependence>>,
    /// See [`Equations::trusts_norms`].
    pub trusts_norms: bool,
}

impl<T: Number> Numeric<T> {
    /// Whether an unrefined solve must look at its residual.
    pub fn is_rough(&self, values: &[T]) -> bool {
        let (layout, growth) = (&self.factors.layout, self.stability.growth);
        *self.roughness.get_or_init(|| Exposure::new(layout, &self.scaling, values, growth).is_rough(growth, values))
    }

    /// Whether the cheap estimate of ‖A⁻¹‖ leaves room for a singular matrix.
    pub fn is_suspect(&self) -> bool {
        is_suspect::<T>(self.stability, || self.factors.probe(&mut Vec::new(), true))
    }

    pub fn equations<'a>(&'a self, matrix: &'a Stored<T>, transpose: bool) -> Equations<'a, T> {
        Equations { matrix, scaling: &self.scaling, factors: &self.factors, transpose, trusts_norms: self.trusts_norms }
    }
}
