//! Pivots, and the factors that they give.

use std::sync::{Arc, OnceLock};

use super::dependence::Dependence;
use crate::Error;
use crate::lu::accuracy::equations::Equations;
use crate::lu::accuracy::equilibrium::Equilibrium;
use crate::lu::accuracy::rough::{Exposure, fit_growth};
use crate::lu::accuracy::singular::is_suspect;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::memory::ask_for_passes;
use crate::lu::base::number::{Number, all_finite};
use crate::lu::base::options::LuOptions;
use crate::lu::base::scaling::Scaling;
use crate::lu::base::stored::Stored;
use crate::lu::base::watch::Watch;
use crate::lu::numeric::factors::Factors;
use crate::lu::numeric::health::Health;
use crate::lu::numeric::refactor::Plan;
use crate::lu::search::rule::Rule;
use crate::lu::search::steps::Counts;
use crate::lu::search::survey::Survey;
use crate::lu::search::{Attempt, Searched};

/// The pivots for one solution may make so many times the entries, and so many more. Partial pivoting may fill a matrix
/// with a dense row wholly.
const STRICTER_ENTRIES: (usize, usize) = (8, 1 << 21);

/// The growth that refinement mends for far less than other pivots cost. From about ε^(−1/2) on, the
/// factors could no longer tell a singular matrix.
pub(super) fn refinable_growth<T: Number>() -> f64 {
    T::EPSILON.powf(-0.375).max(8.0 * fit_growth::<T>())
}

/// What a search settles for as long as its pivots are kept.
#[derive(Debug)]
pub struct Found {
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
    pub fn plan<T: Number>(&self, factors: &Factors<T>, matrix: &Stored<T>) -> Result<&Plan, Error> {
        if let Some(plan) = self.plan.get() {
            return Ok(plan);
        }
        ask_for_passes::<T>(matrix.dim(), matrix.values.len() + factors.layout.indices[0].len())?;
        let plan = Plan::new(&factors.layout, &matrix.pattern).map_err(|lack| lack.error(matrix.dim()))?;
        Ok(self.plan.get_or_init(|| plan))
    }
}

/// Pivots, and the factors that they give for the current values.
#[derive(Clone, Debug)]
pub struct Pivoting<T> {
    pub found: Arc<Found>,
    pub scaling: Scaling,
    pub factors: Factors<T>,
    pub health: Health<f64>,
    /// Found by the first unrefined solve, unless a refactorization has.
    pub roughness: OnceLock<bool>,
    /// Set if the matrix is singular and that is tolerated.
    pub dependence: Option<Arc<Dependence>>,
    /// See [`Equations::trusts_norms`].
    pub trusts_norms: bool,
}

/// What one rule has given.
struct Outcome<T> {
    rule: Rule,
    scaling: Scaling,
    searched: Searched<T>,
    health: Health<f64>,
}

impl<T: Number> Pivoting<T> {
    /// Searches under the caller's rule, or under another. It passes no verdict, and ends in [`Error::ZeroPivot`] where
    /// no pivot is left. No stored line may be empty.
    pub fn new(matrix: &Stored<T>, options: &LuOptions, rule: Rule) -> Result<Self, Error> {
        ask_for_passes::<T>(matrix.dim(), matrix.values.len())?;
        let crossed = Crossed::new(&matrix.pattern);
        let (survey, watch) = (Survey::new(matrix, &crossed), Watch::new(options));
        let outcome = search(Attempt::new(matrix, &survey, options, rule, &watch), crossed)?;
        Ok(Self::of(outcome, survey))
    }

    /// Pivots in the `units` of one solution, which make each row's error small against its
    /// own terms (Skeel, "Scaling for numerical stability in Gaussian elimination", 1979).
    pub fn for_solution(
        &self,
        matrix: &Stored<T>,
        units: &Scaling,
        threshold: f64,
        options: &LuOptions,
    ) -> Result<Self, Error> {
        ask_for_passes::<T>(matrix.dim(), matrix.values.len())?;
        let crossed = Crossed::new(&matrix.pattern);
        let (survey, watch) = (Survey::new(matrix, &crossed), Watch::new(options));
        let attempt = Attempt {
            scaling: units,
            hubs: None,
            order: None,
            most_entries: (STRICTER_ENTRIES.0 * self.found.entries + STRICTER_ENTRIES.1).min(crate::MAX_SIZE),
            ..Attempt::new(matrix, &survey, options, Rule::with_threshold(threshold), &watch)
        };
        let mut pivoting = Self::of(search(attempt, crossed)?, survey);
        pivoting.trusts_norms = self.trusts_norms || !pivoting.is_suspect();
        Ok(pivoting)
    }

    fn of(Outcome { rule, scaling, searched, health }: Outcome<T>, survey: Survey) -> Self {
        let mut equilibrium = survey.into_equilibrium();
        equilibrium.scaling.rows.copy_from_slice(&scaling.rows);
        equilibrium.scaling.cols.copy_from_slice(&scaling.cols);
        let Searched { factors, counts, growth } = searched;
        let found = Found { rule, counts, entries: factors.layout.entries, growth, equilibrium, plan: OnceLock::new() };
        Self {
            found: Arc::new(found),
            scaling,
            factors,
            health,
            roughness: OnceLock::new(),
            dependence: None,
            trusts_norms: true,
        }
    }

    /// Whether an unrefined solve must look at its residual.
    pub fn is_rough(&self, values: &[T]) -> bool {
        let (layout, growth) = (&self.factors.layout, self.health.growth);
        *self.roughness.get_or_init(|| Exposure::new(layout, &self.scaling, values, growth).is_rough(growth, values))
    }

    pub fn is_suspect(&self) -> bool {
        is_suspect::<T>(self.health, || self.factors.probe(&mut Vec::new(), true))
    }

    pub fn equations<'a>(&'a self, matrix: &'a Stored<T>, transpose: bool) -> Equations<'a, T> {
        Equations { matrix, scaling: &self.scaling, factors: &self.factors, transpose, trusts_norms: self.trusts_norms }
    }
}

/// The rule tightens by itself where rows grow. Only growth that it cannot stop starts the search again: with the hubs set
/// back, as for the border of a beam, and at last with rook pivots, as for Wilkinson's matrix.
fn search<'a, T: Number>(attempt: Attempt<'a, T>, crossed: Crossed<'a>) -> Result<Outcome<T>, Error> {
    let stricter = match run(attempt, crossed) {
        Err(Error::Overflow) => attempt.rule.stricter().ok_or(Error::Overflow)?,
        outcome => return outcome,
    };

    let mut scaling = attempt.scaling.clone();
    if let Some(hubs) = attempt.hubs {
        hubs.set_back::<T>(&mut scaling);
    }
    let repeated = Attempt { scaling: &scaling, hubs: None, is_repeated: true, ..attempt };
    let again = |rule| run(Attempt { rule, ..repeated }, Crossed::new(&attempt.matrix.pattern));
    match attempt.hubs.map(|_| again(attempt.rule)) {
        None | Some(Err(Error::Overflow)) => again(stricter),
        Some(outcome) => outcome,
    }
}

fn run<'a, T: Number>(attempt: Attempt<'a, T>, crossed: Crossed<'a>) -> Result<Outcome<T>, Error> {
    // Partial pivoting is asked for to get its pivots, so it may grow further.
    let most_growth = match attempt.rule {
        rule if rule.is_rook() || (rule.keeps_diagonal() && attempt.keeps_own_diagonal) => f64::MAX,
        rule if rule.threshold() == 1.0 => refinable_growth::<T>().max(T::EPSILON.sqrt().recip()),
        _ => refinable_growth::<T>(),
    };
    let searched = attempt.run(crossed, most_growth)?;

    let health = Health { growth: searched.growth, inverse_norm: searched.factors.probe(&mut Vec::new(), false) };
    if health.inverse_norm.is_nan() && !searched.factors.buffers.iter().all(|values| all_finite(values)) {
        return Err(Error::Overflow);
    }
    Ok(Outcome { rule: attempt.rule, scaling: attempt.scaling.clone(), searched, health })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lu::accuracy::refine::refine;
    use crate::lu::base::stored::Given;

    /// The factors are those of another matrix, so each step leaves a fifth of the error. The small unknown has no digit for
    /// the first five.
    #[test]
    fn refinement_that_converges_is_not_given_up_for_new_pivots() {
        let lower = |values: [f64; 3]| {
            let matrix = sprs::CsMat::new_csc((2, 2), vec![0, 2, 3], vec![0usize, 1, 1], values.to_vec());
            Stored::new(Given::new(&matrix).unwrap()).unwrap()
        };
        let (matrix, pivoting) = (
            lower([1.0, 1e-30, 1.0]),
            Pivoting::new(&lower([1.25, 0.5, 1.0]), &LuOptions::new(), Rule::DIAGONAL).unwrap(),
        );
        let (equations, mut x) = (pivoting.equations(&matrix, false), [0.0; 2]);

        let column = refine(equations, &[1.0, 1e-4]).swap_remove(0);
        column.write(equations, &mut x).unwrap();
        assert!((x[0] - 1.0).abs() <= 1e-13 && (x[1] / 1e-4 - 1.0).abs() <= 1e-12, "{x:?} after {}", column.steps);
    }

    #[test]
    fn the_pivots_for_one_solution_do_not_fill_a_matrix_with_a_dense_row() {
        let (len, options) = (3000, LuOptions::new());
        let mut rod = sprs::TriMat::new((len, len));
        (0..len).for_each(|k| rod.add_triplet(0, k, 1.0));
        for row in 1..len {
            (row - 1..len.min(row + 2)).for_each(|col| rod.add_triplet(row, col, if row == col { 3.0 } else { -1.0 }));
        }
        let matrix = Stored::new(Given::new(&rod).unwrap()).unwrap();
        let pivoting = Pivoting::<f64>::new(&matrix, &options, Rule::of(&options)).unwrap();

        let mut scaling = pivoting.scaling.clone();
        assert!(pivoting.for_solution(&matrix, &scaling, 1.0, &options).is_ok());
        scaling.rows[0] += 16;
        assert!(matches!(pivoting.for_solution(&matrix, &scaling, 1.0, &options), Err(Error::TooLarge { .. })));
    }
}
