//! The one rule for singularity. A new search, a refactorization and each scenario of a batch all come here, unless the
//! cheap estimate of ‖A⁻¹‖ that they carry along has cleared the matrix.

use super::attempts;
use crate::graph::{Compressed, NONE, diagonal_blocks, maximum_matching, places};
use crate::lu::matrix::number::{Number, pseudo_random};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::numeric::MOST_STEPS;
use crate::lu::options::LuOptions;
use crate::lu::rule::Rule;
use crate::lu::solve::dependence::{Dependence, check_nonzeros};
use crate::lu::solve::equations::Equations;
use crate::lu::solve::refine::{refine_scaled, refines_within};
use crate::lu::solve::singular::{NullVectors, is_singular};
use crate::lu::solve::unrefined::refinable_growth;
use crate::lu::strategy::Strategy;
use crate::{Error, Submatrix};

/// Within this factor of the line between singular and regular, the pivots might tip the verdict.
const DOUBT: f64 = 4.0;

pub struct Verdict {
    /// Set if the matrix is singular to working precision.
    pub dependence: Option<Dependence>,
    /// The estimated relative distance to a singular matrix.
    pub distance: f64,
    /// See [`Equations::trusts_norms`].
    pub trusts_norms: bool,
    /// Whether these factors solve a system that is known to have a solution. If not, others may.
    pub factors_serve: bool,
    /// Whether other pivots might have given the other verdict.
    pub is_close: bool,
}

/// `growth` and [`most_steps`](crate::lu::numeric::Numeric::most_steps) are those of the factors. It allocates only for a matrix that is singular, or is so in norm.
///
/// # Errors
/// If the nonzeros alone make the matrix singular, or memory or the caller stop the work.
pub fn judge<T: Number>(
    equations: Equations<'_, T>,
    growth: f64,
    most_steps: usize,
    vectors: &mut NullVectors<T>,
    options: &LuOptions,
) -> Result<Verdict, Error> {
    let estimate = vectors.estimate(equations, growth);
    let is_close = is_singular::<T>(estimate.distance / DOUBT) && !is_singular::<T>(estimate.distance * DOUBT);

    // An inverse beyond ε⁻³ can drown a singular block beside it, whose own is about ε⁻¹.
    let singular = if is_singular::<T>(estimate.distance) {
        check_nonzeros(equations.matrix).map(|()| Some((vectors.supports(), estimate.distance)))
    } else if estimate.inverse_norm * T::EPSILON.powi(3) > 1.0 {
        singular_block(equations.matrix, options)
    } else {
        Ok(None)
    };
    let singular = match singular {
        // An optimizer asks for the inertia of any matrix.
        Err(Error::NumericallySingular { dependent, .. }) if options.is_hermitian => Some((*dependent, 0.0)),
        singular => singular?,
    };
    if let Some((lines, distance)) = singular {
        let dependence = Dependence::new(equations.matrix, lines, distance);
        let factors_serve = !options.tolerate_singular || solves_a_consistent_system(equations, &dependence);
        return Ok(Verdict { dependence: Some(dependence), distance, trusts_norms: true, factors_serve, is_close });
    }

    // Near a singular matrix the inverse is large in any units, so norms lose nothing that another scaling could keep.
    let trusts_norms = estimate.is_well_conditioned::<T>(growth) || estimate.distance <= T::EPSILON.sqrt();
    let most_steps = if growth > refinable_growth::<T>() { MOST_STEPS } else { most_steps };
    // A solution that overflows is no fault of stable pivots.
    let factors_serve =
        trusts_norms || refines_within(most_steps, Equations { trusts_norms, ..equations }).unwrap_or(true);
    Ok(Verdict { dependence: None, distance: estimate.distance, trusts_norms, factors_serve, is_close })
}

/// For b = A z with an arbitrary z of size 1. A pivot that is far smaller than the rounding errors around it, or two such in
/// a chain, would add a large null vector even to that solution.
fn solves_a_consistent_system<T: Number>(equations: Equations<'_, T>, dependence: &Dependence) -> bool {
    let mut b = vec![T::zero(); equations.len()];
    equations.for_each(|row, col, value| b[row] += value.times(pseudo_random(col)));
    let column = refine_scaled(Equations { trusts_norms: true, ..equations }, b);
    dependence.is_solved(&column, equations) && largest(&column.x) <= T::EPSILON.powf(-0.25)
}

/// A matrix is singular just if a diagonal block of its block triangular form is. Factors and tests each by itself, and
/// returns the lines at fault in the first that is, with its distance.
fn singular_block<T: Number>(matrix: &StoredMatrix<T>, options: &LuOptions) -> Result<Option<(Submatrix, f64)>, Error> {
    check_nonzeros(matrix)?;
    let cols = matrix.nonzeros_by_cols();
    let row_of_col = maximum_matching(&cols.lines.transpose(matrix.dim()), &cols.lines, &[]);
    let blocks = diagonal_blocks(&cols.lines, &places(&row_of_col, matrix.dim()));

    let strategy = Strategy::with_rule(Rule::with_threshold(LuOptions::DEFAULT_THRESHOLD).with_null_pivots::<T>());
    let mut place_of_row = vec![NONE; matrix.dim()];
    for block_cols in blocks.iter().filter(|block| block.len() > 1) {
        let mut block_cols = block_cols.to_vec();
        let mut block_rows: Vec<u32> = block_cols.iter().map(|&col| row_of_col[col as usize]).collect();
        block_cols.sort_unstable();
        block_rows.sort_unstable();

        (0..).zip(&block_rows).for_each(|(place, &row)| place_of_row[row as usize] = place);
        let mut block = Compressed::with_capacity(block_cols.len(), 0);
        for &col in &block_cols {
            let entries = cols.line(col).map(|(row, value)| (place_of_row[row as usize], value));
            block.push_line(entries.filter(|entry| entry.0 != NONE));
        }
        block_rows.iter().for_each(|&row| place_of_row[row as usize] = NONE);

        let block = StoredMatrix::of_cols(block);
        let numeric = attempts::until_done(&block, strategy, &options.watch(), &mut |_| Ok(()))?;
        let mut vectors = NullVectors::new(block.dim());
        let distance = vectors.estimate(numeric.equations(&block, false), numeric.stability.growth).distance;
        if is_singular::<T>(distance) {
            let Submatrix { rows, cols } = vectors.supports();
            let rows = rows.into_iter().map(|row| block_rows[row] as usize).collect();
            let cols = cols.into_iter().map(|col| block_cols[col] as usize).collect();
            return Ok(Some((Submatrix { rows, cols }, distance)));
        }
    }
    Ok(None)
}
