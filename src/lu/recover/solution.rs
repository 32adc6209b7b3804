//! Runs the ladder for a solution that refinement leaves inaccurate.

use super::attempts;
use super::ladder::SolutionRetry;
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::stored::Stored;
use crate::lu::memory::check_available;
use crate::lu::numeric::Numeric;
use crate::lu::options::LuOptions;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaling;
use crate::lu::solve::equations::Equations;
use crate::lu::solve::krylov::{MOST_DIRECTIONS, rescued};
use crate::lu::solve::refine::{Column, REFINING_VECTORS, refine};
use crate::lu::strategy::Strategy;
use crate::{Error, MAX_SIZE};

/// The factors for one solution may have so many times the entries, and so many more. Partial pivoting may fill a matrix
/// with a dense row wholly.
const MOST_ENTRIES_RATIO: usize = 8;
const FREE_ENTRIES: usize = 1 << 21;

/// Makes the solutions of one call accurate.
pub struct Recovery<'a, T> {
    matrix: &'a Stored<T>,
    numeric: &'a Numeric<T>,
    options: &'a LuOptions,
    transpose: bool,
    /// The factors that served the last column which needed others. They will often serve the next too.
    other: Option<Numeric<T>>,
}

impl<'a, T: Number> Recovery<'a, T> {
    pub fn new(matrix: &'a Stored<T>, numeric: &'a Numeric<T>, options: &'a LuOptions, transpose: bool) -> Self {
        Self { matrix, numeric, options, transpose, other: None }
    }

    /// `column` is the refined solution for `rhs`. Returns the best that can be had, with the equations in whose units it is.
    pub fn accurate(&mut self, column: Column<T>, rhs: &[T]) -> Result<(Column<T>, Equations<'_, T>), Error> {
        let own = self.numeric.equations(self.matrix, self.transpose);
        if let Some(dependence) = &self.numeric.dependence {
            let is_solved =
                !dependence.repeats_an_equation(self.transpose) && dependence.is_solved(&column, self.transpose);
            return if is_solved { Ok((column, own)) } else { Err(dependence.to_error()) };
        }
        if column.residual.is_small() {
            return Ok((column, own));
        }
        if !all_finite(&column.x) {
            return Err(Error::Overflow);
        }

        check_available((REFINING_VECTORS + 2 * MOST_DIRECTIONS) * size_of_val(rhs))
            .map_err(|failed| failed.error(own.len()))?;
        let by_other =
            self.other.as_ref().map(|other| self.solve(other, rhs)).filter(|solved| solved.residual.is_small());
        let mut is_by_other = by_other.is_some();
        let mut best = by_other.unwrap_or_else(|| rescued(own, column));

        let mut units = None;
        let mut next = Some(SolutionRetry::first(own.trusts_norms));
        while let Some(retry) = next.filter(|_| !best.residual.is_small()) {
            let units = units.get_or_insert_with(|| best.units(own));
            let is_rescaled = retry != SolutionRetry::Diagonal;
            let Some(other) = self.factor(if is_rescaled { &units.scaling } else { own.scaling }, retry.threshold())? else {
                next = retry.next(false);
                continue;
            };

            let solved = self.solve(&other, rhs);
            let has_grown = is_rescaled && solved.has_outgrown(units);
            if has_grown {
                *units = solved.units(other.equations(self.matrix, self.transpose));
            }
            next = retry.next(has_grown);
            if solved.residual.componentwise() < best.residual.componentwise() {
                best = solved;
                is_by_other = true;
                self.other = Some(other);
            }
        }

        let numeric = self.other.as_ref().filter(|_| is_by_other).unwrap_or(self.numeric);
        let equations = numeric.equations(self.matrix, self.transpose);
        if best.residual.is_tolerable() { Ok((best, equations)) } else { Err(Error::Inaccurate) }
    }

    fn solve(&self, numeric: &Numeric<T>, rhs: &[T]) -> Column<T> {
        let equations = numeric.equations(self.matrix, self.transpose);
        rescued(equations, refine(equations, rhs).swap_remove(0))
    }

    /// `None` if there are no such factors, or they would be too large.
    fn factor(&self, scaling: &Scaling, threshold: f64) -> Result<Option<Numeric<T>>, Error> {
        let strategy = Strategy {
            scaling: Some(scaling),
            most_entries: (MOST_ENTRIES_RATIO * self.numeric.pivots.entries + FREE_ENTRIES).min(MAX_SIZE),
            ..Strategy::with_rule(Rule::with_threshold(threshold))
        };
        match attempts::until_done(self.matrix, strategy, &self.options.watch(), &mut |_| Ok(())) {
            Ok(other) => Ok(Some(Numeric { trusts_norms: self.numeric.trusts_norms || !other.is_suspect(), ..other })),
            Err(error) if error.is_transient() => Err(error),
            Err(_) => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::lu::matrix::stored::Given;
    use crate::lu::recover::factor;

    fn stored<T: Number>(matrix: &impl crate::Matrix<Element = T>) -> Stored<T> {
        Stored::new(Given::new(matrix).unwrap()).unwrap()
    }

    /// Solves with the factors of another matrix. Returns the solution, and the threshold of any new factors.
    fn solve_with_factors_of<T: Number>(
        other: &Stored<T>,
        matrix: &Stored<T>,
        rhs: &[T],
    ) -> Result<(Vec<T>, Option<f64>), Error> {
        let options = LuOptions::new();
        let numeric = factor(other, &options)?;
        let mut recovery = Recovery::new(matrix, &numeric, &options, false);
        let (column, equations) =
            recovery.accurate(refine(numeric.equations(matrix, false), rhs).swap_remove(0), rhs)?;
        let mut x = rhs.to_vec();
        column.write(equations, &mut x)?;
        Ok((x, recovery.other.map(|other| other.pivots.rule.threshold())))
    }

    /// Plain refinement diverges for each distinct value of the diagonal, and a Krylov method needs a step for each.
    #[test]
    fn a_few_faults_of_the_factors_take_krylov_steps_and_many_take_new_pivots() {
        let identity = stored(&sprs::CsMat::<Complex64>::eye(200));
        for (distinct, expected) in
            [(MOST_DIRECTIONS - 2, None), (4 * MOST_DIRECTIONS, Some(LuOptions::DEFAULT_THRESHOLD))]
        {
            let mut matrix = identity.clone();
            matrix.values = (0..200).map(|k| Complex64::from_polar(3.0, (k % distinct) as f64)).collect();
            let (x, threshold) = solve_with_factors_of(&identity, &matrix, &matrix.values).unwrap();
            assert!(x.iter().all(|x| (x - 1.0).norm() <= 1e-12), "{x:?}");
            assert_eq!(threshold, expected);
        }
    }

    /// Each step leaves a fifth of the error, so the small unknown has no digit for the first five.
    #[test]
    fn refinement_that_converges_slowly_is_not_given_up_for_new_pivots() {
        let lower = |values: [f64; 3]| {
            stored(&sprs::CsMat::new_csc((2, 2), vec![0, 2, 3], vec![0usize, 1, 1], values.to_vec()))
        };
        let (x, threshold) =
            solve_with_factors_of(&lower([1.25, 0.5, 1.0]), &lower([1.0, 1e-30, 1.0]), &[1.0, 1e-4]).unwrap();
        assert!((x[0] - 1.0).abs() <= 1e-13 && (x[1] / 1e-4 - 1.0).abs() <= 1e-12, "{x:?}");
        assert_eq!(threshold, None);
    }

    #[test]
    fn whether_a_solution_has_outgrown_its_units_does_not_depend_on_the_size_of_b() {
        let (matrix, options) = (stored(&nalgebra::dmatrix![2.0, 1.0; 1.0, 3.0]), LuOptions::new());
        let numeric = factor(&matrix, &options).unwrap();
        let recovery = Recovery::new(&matrix, &numeric, &options, false);
        for size in [1e-40, 1.0, 1e40] {
            let units = recovery.solve(&numeric, &[size; 2]).units(numeric.equations(&matrix, false));
            let other = recovery.factor(&units.scaling, 1.0).unwrap().unwrap();
            assert!(!recovery.solve(&other, &[size; 2]).has_outgrown(&units));
            assert!(recovery.solve(&other, &[1e12 * size; 2]).has_outgrown(&units));
        }
    }

    #[test]
    fn a_solution_that_no_rung_makes_accurate_is_an_error() {
        let (regular, singular) = (nalgebra::dmatrix![2.0, 1.0; 1.0, 2.0], nalgebra::dmatrix![1.0, 1.0; 1.0, 1.0]);
        assert_eq!(solve_with_factors_of(&stored(&regular), &stored(&singular), &[1.0, 2.0]), Err(Error::Inaccurate));
    }

    #[test]
    fn the_pivots_for_one_solution_do_not_fill_a_matrix_with_a_dense_row() {
        let (len, options) = (3000, LuOptions::new());
        let mut rod = sprs::TriMat::new((len, len));
        (0..len).for_each(|k| rod.add_triplet(0, k, 1.0));
        for row in 1..len {
            (row - 1..len.min(row + 2)).for_each(|col| rod.add_triplet(row, col, if row == col { 3.0 } else { -1.0 }));
        }
        let matrix = stored::<f64>(&rod);
        let numeric = factor(&matrix, &options).unwrap();
        let recovery = Recovery::new(&matrix, &numeric, &options, false);

        let mut scaling = numeric.scaling.clone();
        assert!(recovery.factor(&scaling, 1.0).unwrap().is_some());
        scaling.rows[0] += 16;
        assert!(recovery.factor(&scaling, 1.0).unwrap().is_none());
    }
}
