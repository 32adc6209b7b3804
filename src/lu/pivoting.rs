//! One search for pivots: as strict as the growth demands, and ending in a verdict on singularity.

use std::sync::{Arc, OnceLock};

use super::accuracy::equations::Equations;
use super::accuracy::scaling::{Equilibrium, Scaling};
use super::accuracy::singular::{NullVectors, is_singular, is_suspect};
use super::numeric::factors::Factors;
use super::numeric::health::Health;
use super::numeric::plan::Plan;
use super::scalar::{all_finite, arbitrary};
use super::search::rule::Rule;
use super::search::steps::Counts;
use super::search::{self, Failure, Scaled};
use super::stored::Stored;
use super::value::largest;
use super::{LuOptions, Scalar};
use crate::Error;

/// How often a tolerated singular matrix is nudged to be rid of an exact zero, and by how many ε.
const NUDGES: usize = 8;
const NUDGE: f64 = 4.0;

/// The growth that leaves an unrefined solve fit for Newton's method: 1e-12 in `f64`, 6e-5 in `f32`.
pub(super) fn fit_growth<T: Scalar>() -> f64 {
    if T::EPSILON < f32::EPSILON.into() { 4096.0 } else { 512.0 }
}

/// What a search settles for as long as its pivots are kept.
#[derive(Debug)]
pub(super) struct Found {
    pub rule: Rule,
    pub counts: Counts,
    pub entries: usize,
    pub growth: f64,
    pub equilibrium: Equilibrium,
    /// Compiled when it is first needed, so that a single factorization does not pay for it.
    pub plan: OnceLock<Plan>,
}

impl Found {
    /// `factors` have these pivots, in any layout.
    pub fn plan<T: Scalar>(&self, factors: &Factors<T>, matrix: &Stored<T>) -> &Plan {
        self.plan.get_or_init(|| Plan::new(&factors.layout, &matrix.pattern))
    }
}

/// Pivots, and the factors that they give for the current values.
#[derive(Clone, Debug)]
pub(super) struct Pivoting<T> {
    pub found: Arc<Found>,
    pub scaling: Scaling,
    pub factors: Factors<T>,
    /// Set if the matrix is singular and that is tolerated.
    pub singular_col: Option<usize>,
}

impl<T: Scalar> Pivoting<T> {
    pub fn new(matrix: &Stored<T>, options: &LuOptions) -> Result<Self, Error> {
        let (equilibrium, rule) = (Equilibrium::new(matrix), Rule::Threshold(options.threshold));
        let scaled = Scaled::new(matrix, &equilibrium.scaling);

        let (mut pivoting, mut health) = match Self::search(&scaled, &equilibrium, rule, options) {
            Err(Error::NumericallySingular { col }) if !options.singular_check => return Err(Error::ZeroPivot { col }),
            // Whether a pivot is zero or rounding error depends on the order, and must not decide.
            Err(error @ Error::NumericallySingular { .. }) if options.tolerate_singular => {
                let search = |attempt| Self::search(&nudged(&scaled, attempt), &equilibrium, rule, options).ok();
                (0..NUDGES).find_map(search).ok_or(error)?
            }
            searched => searched?,
        };
        if let Some(plainer) = pivoting.in_plain_units(matrix, options) {
            (pivoting, health) = plainer;
        }

        if options.singular_check && is_suspect::<T>(health, || pivoting.factors.probe_again()) {
            let mut vectors = NullVectors::new(matrix.dim());
            if is_singular::<T>(vectors.distance(pivoting.equations(matrix, false))) {
                let col = vectors.heaviest_col();
                if !options.tolerate_singular || vectors.is_outright() {
                    return Err(Error::NumericallySingular { col });
                }
                pivoting.singular_col = Some(col);
            }
        }
        Ok(pivoting)
    }

    /// Equilibration that has shrunk a column may hide growth in the caller's units, in which residuals
    /// are most often read. Pivots chosen under the plain scaling are then better, if refinement could
    /// mend what they cause in the other.
    fn in_plain_units(&self, matrix: &Stored<T>, options: &LuOptions) -> Option<(Self, Health<f64>)> {
        let growth_under = |pivoting: &Self, scaling: &Scaling| {
            let Scaling { rows, cols } = scaling.relative_to(&pivoting.scaling);
            pivoting.factors.growth_under(&rows, &cols)
        };
        let is_hidden = self.scaling.cols.iter().any(|&col| col < 0)
            && growth_under(self, &Scaling::none(matrix.dim())) > fit_growth::<T>() * largest(&matrix.values);
        let plain = is_hidden
            .then(|| Equilibrium { scaling: Scaling::of_largest(matrix), ..self.found.equilibrium.clone() })?;

        let searched =
            Self::search(&Scaled::new(matrix, &plain.scaling), &plain, Rule::Threshold(options.threshold), options);
        searched.ok().filter(|(pivoting, _)| growth_under(pivoting, &self.scaling) <= T::EPSILON.sqrt().recip())
    }

    /// Partial pivoting in the units of one solution, which makes each row's error small against its
    /// own terms (Skeel, "Scaling for numerical stability in Gaussian elimination", 1979).
    pub fn for_solution(&self, matrix: &Stored<T>, scaling: Scaling, options: &LuOptions) -> Option<Self> {
        let equilibrium = Equilibrium { scaling, ..self.found.equilibrium.clone() };
        let searched =
            Self::search(&Scaled::new(matrix, &equilibrium.scaling), &equilibrium, Rule::Threshold(1.0), options);
        searched.ok().map(|(pivoting, _)| pivoting)
    }

    /// Starts again under a stricter rule for as long as the entries grow too much.
    fn search(
        matrix: &Scaled<T>,
        equilibrium: &Equilibrium,
        mut rule: Rule,
        options: &LuOptions,
    ) -> Result<(Self, Health<f64>), Error> {
        loop {
            // Rook pivots cost much fill, so partial pivoting may grow as far as refinement can mend.
            let most_growth = match rule {
                Rule::Rook => f64::MAX,
                Rule::Threshold(1.0) => T::EPSILON.sqrt().recip(),
                Rule::Threshold(_) => fit_growth::<T>(),
            };

            match search::factor(matrix, equilibrium, rule, options) {
                Ok((factors, counts)) => {
                    let health = factors.health();
                    if health.growth <= most_growth && (!health.inverse_norm.is_nan() || all_finite(&factors.values)) {
                        let (equilibrium, scaling) = (equilibrium.clone(), equilibrium.scaling.clone());
                        let found = Found {
                            rule,
                            counts,
                            entries: factors.values.len(),
                            growth: health.growth,
                            equilibrium,
                            plan: OnceLock::new(),
                        };
                        return Ok((Self { found: Arc::new(found), scaling, factors, singular_col: None }, health));
                    }
                }
                // After much growth a column may cancel in a matrix that is far from singular.
                Err(Failure { error: Error::NumericallySingular { .. }, growth }) if growth > most_growth => {}
                Err(Failure { error: Error::Overflow, .. }) => {}
                Err(Failure { error, .. }) => return Err(error),
            }
            rule = rule.stricter().ok_or(Error::Overflow)?;
        }
    }

    pub fn equations<'a>(&'a self, matrix: &'a Stored<T>, transpose: bool) -> Equations<'a, T> {
        Equations { matrix, scaling: &self.scaling, factors: &self.factors, transpose }
    }
}

/// Each entry moved by a few rounding errors. Refinement, and the test of singularity, read the true ones.
fn nudged<T: Scalar>(matrix: &Scaled<T>, attempt: usize) -> Scaled<T> {
    let mut rows = matrix.rows.clone();
    for (k, value) in (attempt * rows.values.len()..).zip(&mut rows.values) {
        *value = value.times(1.0 + NUDGE * T::EPSILON * arbitrary(k));
    }
    Scaled::from_rows(rows)
}
