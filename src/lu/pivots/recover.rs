//! From a matrix to factors that serve, with the verdict on it.
//!
//! | The first factors | Then |
//! |---|---|
//! | Meet a pivot of zero; or are singular, and solve no consistent system | Null pivots, which go with a row that has cancelled too |
//! | Are regular, and lose the digits of small rows | Pivots on the diagonal, if those keep them |

use std::sync::Arc;

use super::dependence::{Dependence, check_nonzeros, check_pattern};
use super::pivoting::Pivoting;
use super::verdict::{Verdict, judge};
use crate::Error;
use crate::lu::accuracy::singular::NullVectors;
use crate::lu::base::number::Number;
use crate::lu::base::options::LuOptions;
use crate::lu::base::stored::Stored;
use crate::lu::search::rule::Rule;

pub fn factor<T: Number>(matrix: &Stored<T>, options: &LuOptions) -> Result<Pivoting<T>, Error> {
    if matrix.pattern.has_empty_line() {
        check_pattern(matrix)?;
    }
    let rule = Rule::of(options);
    let first = match Pivoting::new(matrix, options, rule) {
        Ok(pivoting) if !options.singular_check || !pivoting.is_suspect() => return Ok(pivoting),
        Ok(pivoting) => Some(pivoting),
        Err(error @ Error::ZeroPivot { .. }) if !options.singular_check => {
            return check_pattern(matrix).and(Err(error));
        }
        Err(Error::ZeroPivot { .. }) => None,
        Err(error) => return Err(error),
    };

    let mut vectors = NullVectors::new(matrix.dim());
    let mut judged = |pivoting: Pivoting<T>| {
        let verdict = judge(pivoting.equations(matrix, false), pivoting.health.growth, &mut vectors, options)?;
        Ok::<_, Error>((pivoting, verdict))
    };
    let first = first.map(&mut judged).transpose()?;
    let first = first.filter(|(_, verdict)| verdict.factors_serve || verdict.dependence.is_none());

    let has_null_pivots = first.is_none();
    let (pivoting, mut verdict) = match first {
        Some(first) => first,
        None => {
            check_nonzeros(matrix)?;
            judged(Pivoting::new(matrix, options, rule.with_null_pivots::<T>())?)?
        }
    };
    if verdict.dependence.is_some() || (verdict.factors_serve && !has_null_pivots) {
        return accept(pivoting, verdict, options);
    }

    // The matrix is regular. Exchanged rows have mixed its large unknowns with its small ones, or let a pivot underflow.
    if options.order.is_none() && !options.keep_diagonal {
        match Pivoting::new(matrix, options, Rule::DIAGONAL).and_then(&mut judged) {
            Ok((diagonal, verdict)) if verdict.factors_serve => return accept(diagonal, verdict, options),
            Err(error @ (Error::Interrupted | Error::OutOfMemory { .. })) => return Err(error),
            _ => {}
        }
    }
    if has_null_pivots {
        // No pivots that were tried can tell it from a singular matrix.
        let distance = vectors.estimate(pivoting.equations(matrix, false), pivoting.health.growth).distance;
        verdict.dependence = Some(Dependence::new(matrix, vectors.supports(), distance));
    }
    accept(pivoting, verdict, options)
}

fn accept<T: Number>(mut pivoting: Pivoting<T>, verdict: Verdict, options: &LuOptions) -> Result<Pivoting<T>, Error> {
    if let Some(dependence) = verdict.dependence.as_ref().filter(|_| !options.tolerate_singular) {
        return Err(dependence.to_error());
    }
    pivoting.dependence = verdict.dependence.map(Arc::new);
    pivoting.trusts_norms = verdict.trusts_norms;
    Ok(pivoting)
}
