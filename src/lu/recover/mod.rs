//! The third stage: from a reason for stopping to the next attempt.
//!
//! [`ladder`] lists every retry. [`attempts`] runs its rungs for a factorization, and [`solution`] those for one solution.
//! [`verdict`] tells whether finished factors are those of a singular matrix, and whether they serve.

pub mod attempts;
pub mod ladder;
pub mod solution;
pub mod verdict;

use std::sync::Arc;

use self::verdict::judge;
use super::matrix::number::Number;
use super::matrix::stored::StoredMatrix;
use super::numeric::Numeric;
use super::options::LuOptions;
use super::solve::dependence::{Dependence, check_nonzeros, check_pattern};
use super::solve::singular::NullVectors;
use super::strategy::{Stop, Strategy};
use crate::Error;

/// Factors a matrix as the caller's options ask, with the verdict on it.
pub fn factor<T: Number>(matrix: &StoredMatrix<T>, options: &LuOptions) -> Result<Numeric<T>, Error> {
    factor_from(Strategy::new(options), matrix, options)
}

/// The same, with this strategy for the first attempt.
pub fn factor_from<T: Number>(
    strategy: Strategy<'_>,
    matrix: &StoredMatrix<T>,
    options: &LuOptions,
) -> Result<Numeric<T>, Error> {
    if matrix.pattern.has_empty_line() {
        check_pattern(matrix)?;
    }
    let mut check =
        |numeric: &mut Numeric<T>| if options.singular_check { check(matrix, numeric, options) } else { Ok(()) };
    match attempts::until_done(matrix, strategy, &options.watch(), &mut check) {
        Ok(Numeric { dependence: Some(dependence), .. }) if !options.tolerate_singular => Err(dependence.to_error()),
        Err(error @ Error::ZeroPivot { .. }) => check_pattern(matrix).and(Err(error)),
        done => done,
    }
}

/// Notes the verdict in the factors, and stops if they do not serve.
fn check<T: Number>(matrix: &StoredMatrix<T>, numeric: &mut Numeric<T>, options: &LuOptions) -> Result<(), Stop> {
    let has_null_pivots = numeric.pivots.rule.takes_null_pivots();
    if !has_null_pivots && !numeric.is_suspect() {
        return Ok(());
    }

    let mut vectors = NullVectors::new(matrix.dim());
    let verdict =
        judge(numeric.equations(matrix, false), numeric.stability.growth, numeric.most_steps, &mut vectors, options)?;
    numeric.trusts_norms = verdict.trusts_norms;
    numeric.dependence = verdict.dependence.map(Arc::new);
    match (&numeric.dependence, has_null_pivots) {
        (Some(_), true) => Ok(()),
        (Some(_), false) => verdict.factors_serve.then_some(()).ok_or(Stop::TinyPivots),
        (None, false) => verdict.factors_serve.then_some(()).ok_or(Stop::LostDigits),
        (None, true) => {
            // The estimate weighs the entries, and so can miss a line that has none. An LU has refused that by now.
            if let Err(Error::NumericallySingular { dependent, .. }) = check_nonzeros(matrix) {
                numeric.trusts_norms = true;
                numeric.dependence = Some(Arc::new(Dependence::new(matrix, *dependent, 0.0)));
                return Ok(());
            }
            // A pivot of a regular matrix has underflowed. Unless other pivots avoid that, it is as good as singular.
            numeric.dependence = Some(Arc::new(Dependence::new(matrix, vectors.supports(), verdict.distance)));
            Err(Stop::LostDigits)
        }
    }
}
