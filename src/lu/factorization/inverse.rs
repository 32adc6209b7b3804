//! The diagonal of the inverse.
//!
//! [Selected inversion](crate::lu::solve::selected_inverse) gives element i if the factors have an entry in row i and column i
//! of A. They have wherever A stores one. The other elements come from solves, or from factors of the matrix with its whole
//! diagonal stored, whichever is predicted to cost less.

use super::state::Factorization;
use crate::Error;
use crate::graph::Compressed;
use crate::graph::side::{Both, SIDES};
use crate::lu::matrix::lanes::LANES;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::numeric::Numeric;
use crate::lu::preview::predict;
use crate::lu::recover;
use crate::lu::solve::dependence::Dependence;
use crate::lu::solve::selected_inverse::SelectedInverse;
use crate::lu::solve::singular::NullVectors;
use crate::lu::solve::system::System;
use crate::lu::strategy::{StaticPivots, Strategy};

/// So many solves take about as long as the prediction itself.
const FEW_SOLVES: usize = 32;
/// A refined solve takes about as long as so many operations of a factorization, for each entry of the factors.
const FLOPS_PER_SOLVED_ENTRY: f64 = 20.0;

impl<T: Number> Factorization<T> {
    pub fn inverse_diagonal(&self) -> Result<Vec<T>, Error> {
        self.equations(false)?;
        self.check_invertible(&self.matrix, &self.numeric)?;

        let inverse = SelectedInverse::new(&self.numeric.factors);
        let missing =
            (0..self.matrix.dim()).filter(|&k| !is_selected(&self.matrix, &self.numeric, &inverse, k)).count();
        let padded = (missing > FEW_SOLVES).then(|| self.matrix.with_diagonal());
        match padded {
            Some(padded) if self.is_cheaper_than_solves(&padded, missing)? => self.by_new_factors(&padded),
            // No refinement follows, which static pivots count on.
            _ if self.numeric.pivots.are_static => self.by_new_factors(&self.matrix),
            _ => self.by_factors(&self.matrix, &self.numeric, inverse),
        }
    }

    /// Where rounding hides the sign of an eigenvalue, it hides all of the inverse in that direction.
    fn check_invertible(&self, matrix: &StoredMatrix<T>, numeric: &Numeric<T>) -> Result<(), Error> {
        if let Some(dependence) = &numeric.dependence {
            return Err(dependence.to_error());
        }
        if !self.options.is_hermitian || numeric.has_sure_signs(matrix) {
            return Ok(());
        }
        let mut vectors = NullVectors::new(matrix.dim());
        let distance = vectors.estimate(numeric.equations(matrix, false), numeric.stability.growth).distance;
        Err(Dependence::new(matrix, vectors.supports(), distance).to_error())
    }

    fn is_cheaper_than_solves(&self, matrix: &StoredMatrix<T>, solves: usize) -> Result<bool, Error> {
        let lines = Compressed { lines: matrix.pattern.lines.clone(), values: matrix.values.clone() };
        let solved_entries = solves as f64 * self.numeric.pivots.entries as f64;
        Ok(predict(lines, &self.options)?.flops() < FLOPS_PER_SOLVED_ENTRY * solved_entries)
    }

    fn by_new_factors(&self, matrix: &StoredMatrix<T>) -> Result<Vec<T>, Error> {
        let strategy = Strategy { static_pivots: StaticPivots::RuledOut, ..Strategy::new(&self.options) };
        let numeric = recover::factor_from(strategy, matrix, &self.options)?;
        self.check_invertible(matrix, &numeric)?;
        self.by_factors(matrix, &numeric, SelectedInverse::new(&numeric.factors))
    }

    fn by_factors(
        &self,
        matrix: &StoredMatrix<T>,
        numeric: &Numeric<T>,
        mut inverse: SelectedInverse<'_, T>,
    ) -> Result<Vec<T>, Error> {
        let watch = self.options.watch();
        inverse.compute(&watch)?;
        let element = |k: usize| {
            let [row, col] = steps_of(numeric, k);
            inverse.get(row, col).map_or(T::zero(), |value| numeric.scaling.apply(k, k, value))
        };
        let mut diagonal: Vec<T> =
            (0..matrix.dim()).map(element).map(|value| numeric.factors.symmetry.on_diagonal(value)).collect();

        let missing: Vec<usize> = (0..matrix.dim()).filter(|&k| !is_selected(matrix, numeric, &inverse, k)).collect();
        for group in missing.chunks(LANES) {
            watch.check()?;
            let mut columns = vec![T::zero(); group.len() * matrix.dim()];
            columns.chunks_mut(matrix.dim()).zip(group).for_each(|(column, &k)| column[k] = T::one());
            self.solve(&mut columns, System::Plain)?;
            columns.chunks(matrix.dim()).zip(group).for_each(|(column, &k)| diagonal[k] = column[k]);
        }
        if all_finite(&diagonal) { Ok(diagonal) } else { Err(Error::Overflow) }
    }
}

/// The steps of row `k` and of column `k`.
fn steps_of<T>(numeric: &Numeric<T>, k: usize) -> [u32; 2] {
    SIDES.map_both(|side| numeric.factors.layout.steps[side][k])
}

/// A stored entry that is in neither L nor U lies above the diagonal blocks, and its element of the inverse is zero.
fn is_selected<T: Number>(
    matrix: &StoredMatrix<T>,
    numeric: &Numeric<T>,
    inverse: &SelectedInverse<'_, T>,
    k: usize,
) -> bool {
    let [row, col] = steps_of(numeric, k);
    inverse.has(row, col) || matrix.pattern.find(k, k).is_some()
}
