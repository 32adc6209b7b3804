//! The loop over the three stages: analyze, factor, and ask the ladder what to do if that stops.

use std::sync::{Arc, OnceLock};

use super::ladder;
use crate::Error;
use crate::interrupt::Watch;
use crate::lu::analyze::analyze;
use crate::lu::analyze::survey::Survey;
use crate::lu::factor::{Factored, factor};
use crate::lu::factors::stability::Stability;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::memory::check_available_for_matrix;
use crate::lu::numeric::{MOST_STEPS, MOST_USUAL_STEPS, Numeric, Pivots};
use crate::lu::report::Restart;
use crate::lu::solve::dependence::check_nonzeros;
use crate::lu::strategy::{StaticPivots, Stop, Strategy};

/// Looks at finished factors, and may find a reason to go on.
pub type Check<'a, T> = dyn FnMut(&mut Numeric<T>) -> Result<(), Stop> + 'a;

/// Factors a matrix that has no empty stored line.
pub fn until_done<T: Number>(
    matrix: &StoredMatrix<T>,
    mut strategy: Strategy<'_>,
    watch: &Watch,
    check: &mut Check<'_, T>,
) -> Result<Numeric<T>, Error> {
    check_available_for_matrix::<T>(matrix.dim(), matrix.values.len())?;
    let mut adjacency = Adjacency::new(&matrix.pattern);
    let survey = Survey::new(matrix, &adjacency, strategy.is_hermitian);
    let has_dense_lines = !survey.equilibration.dense_lines.is_empty();

    // Factors that lose the digits of some rows still beat none: each solve checks its own.
    let mut fallback = None;
    let mut restarts = Vec::new();
    let mut numeric = loop {
        let stop = match attempt(matrix, adjacency, &survey, &strategy, watch) {
            Err(stop) => stop,
            Ok(mut numeric) => match check(&mut numeric) {
                Ok(()) => break numeric,
                Err(Stop::LostDigits) => {
                    fallback.get_or_insert(Numeric { most_steps: MOST_STEPS, ..numeric });
                    Stop::LostDigits
                }
                Err(stop) => stop,
            },
        };

        let Some(restart) = ladder::remedy(&strategy, &stop, has_dense_lines) else {
            let error = stop.into_error();
            break fallback.filter(|_| !error.is_transient()).ok_or(error)?;
        };
        if restart == Restart::NullPivots && !strategy.is_hermitian {
            check_nonzeros(matrix)?;
        }
        strategy = ladder::apply::<T>(restart, strategy);
        restarts.push(restart);
        adjacency = Adjacency::new(&matrix.pattern);
    };
    numeric.report.restarts = restarts;
    Ok(numeric)
}

fn attempt<T: Number>(
    matrix: &StoredMatrix<T>,
    adjacency: Adjacency<'_>,
    survey: &Survey,
    strategy: &Strategy<'_>,
    watch: &Watch,
) -> Result<Numeric<T>, Stop> {
    let symbolic = analyze(&adjacency, &matrix.values, survey, strategy, watch)?;
    let Factored { scaling, factors, report, zero_fill, growth } =
        factor(adjacency, &matrix.values, symbolic, survey, strategy, watch)?;

    let stability = Stability { growth, inverse_norm: factors.probe(&mut Vec::new(), false) };
    if stability.inverse_norm.is_nan() && !factors.buffers.iter().all(|values| all_finite(values)) {
        return Err(Stop::Growth);
    }

    let pivots = Pivots {
        rule: strategy.rule,
        are_static: strategy.static_pivots == StaticPivots::InUse,
        follow_pattern: strategy.is_hermitian
            && factors.pairs.is_empty()
            && matrix.pattern.order.get().is_some_and(|order| order.tree.unknowns == factors.layout.orders[0]),
        zero_fill,
        entries: factors.layout.entries,
        growth,
        scaling: scaling.clone(),
        row_of_col: survey.equilibration.row_of_col.clone(),
        plan: OnceLock::new(),
    };
    let numeric = Numeric {
        pivots: Arc::new(pivots),
        report,
        scaling,
        factors,
        stability,
        needs_check: OnceLock::new(),
        dependence: None,
        trusts_norms: true,
        most_steps: MOST_USUAL_STEPS,
    };
    if numeric.is_refinable(matrix) { Ok(numeric) } else { Err(Stop::Growth) }
}
