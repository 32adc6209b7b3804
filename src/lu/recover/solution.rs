//! Runs the ladder for a solution that refinement leaves inaccurate.

use super::attempts;
use super::ladder::{MOST_PINS, SolutionRetry};
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::memory::check_available;
use crate::lu::numeric::Numeric;
use crate::lu::options::LuOptions;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaling;
use crate::lu::solve::consistency::consistency_tolerance;
use crate::lu::solve::dependence::Dependence;
use crate::lu::solve::equations::Equations;
use crate::lu::solve::krylov::{MOST_DIRECTIONS, with_krylov_steps};
use crate::lu::solve::refine::{REFINING_VECTORS, RefinedSolution, refine};
use crate::lu::solve::singular::{NullVectors, is_singular};
use crate::lu::strategy::Strategy;
use crate::{Error, MAX_SIZE};

/// The factors for one solution may have so many times the entries, and so many more. Partial pivoting may fill a matrix
/// with a dense row wholly.
const MOST_ENTRIES_RATIO: usize = 8;
const FREE_ENTRIES: usize = 1 << 21;

/// A solution, with the equations in whose units it is.
type Solved<'a, T> = (RefinedSolution<T>, Equations<'a, T>);

/// Makes the solutions of one call accurate.
pub struct Recovery<'a, T> {
    matrix: &'a StoredMatrix<T>,
    numeric: &'a Numeric<T>,
    options: &'a LuOptions,
    transpose: bool,
    /// The factors that served the last column which needed others. They will often serve the next too.
    other: Option<Numeric<T>>,
}

impl<'a, T: Number> Recovery<'a, T> {
    pub fn new(matrix: &'a StoredMatrix<T>, numeric: &'a Numeric<T>, options: &'a LuOptions, transpose: bool) -> Self {
        Self { matrix, numeric, options, transpose, other: None }
    }

    /// `column` is the refined solution for `rhs`. Returns the best that can be had.
    pub fn accurate(&mut self, column: RefinedSolution<T>, rhs: &[T]) -> Result<Solved<'_, T>, Error> {
        let own = self.numeric.equations(self.matrix, self.transpose);
        if let Some(dependence) = &self.numeric.dependence {
            return self.one_of_many(dependence, column, rhs)?.ok_or_else(|| dependence.to_error());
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
        let mut best = by_other.unwrap_or_else(|| with_krylov_steps(own, column));

        let mut units = None;
        let mut next = Some(SolutionRetry::first(own.trusts_norms));
        while let Some(retry) = next.filter(|_| !best.residual.is_small()) {
            let units = units.get_or_insert_with(|| best.units(own));
            let is_rescaled = retry != SolutionRetry::Diagonal;
            let scaling = if is_rescaled { &units.scaling } else { own.scaling };
            let Some(other) = self.factor(self.matrix, scaling, retry.rule())? else {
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

    /// For a singular matrix. `None` if the system has no solution.
    fn one_of_many(
        &mut self,
        dependence: &Dependence,
        column: RefinedSolution<T>,
        rhs: &[T],
    ) -> Result<Option<Solved<'_, T>>, Error> {
        let own = self.numeric.equations(self.matrix, self.transpose);
        if dependence.repeats_an_equation(self.transpose) {
            return Ok(None);
        }
        if dependence.is_solved(&column, own) {
            return Ok(Some((column, own)));
        }

        if self.other.is_none() {
            self.other = self.pinned(&column.b)?;
        }
        let Some(other) = &self.other else { return Ok(None) };
        let equations = other.equations(self.matrix, self.transpose);
        let column = refine(equations, rhs).swap_remove(0);
        Ok(dependence.is_solved(&column, equations).then_some((column, equations)))
    }

    /// Factors in which each null vector is pinned where it is large, and not where the elimination happened to end.
    /// `None` if the scaled `b` is out of the range.
    ///
    /// Let yᵀA = 0 and yᵀb = 0. With the entry (i, j) doubled, yᵀ times the system reads y(i) A(i, j) x(j) = 0. So x(j) is
    /// zero, and x solves the given system too.
    fn pinned(&self, b: &[T]) -> Result<Option<Numeric<T>>, Error> {
        let rule = Rule::with_threshold(LuOptions::DEFAULT_THRESHOLD).with_null_pivots::<T>();
        let mut matrix = self.matrix.clone();
        let mut vectors = NullVectors::new(matrix.dim());
        let mut pinned: Option<Numeric<T>> = None;
        for _ in 0..MOST_PINS {
            let numeric = pinned.as_ref().unwrap_or(self.numeric);
            let equations = numeric.equations(&matrix, self.transpose);
            if !is_singular::<T>(vectors.estimate(equations, numeric.stability.growth).distance) {
                break;
            }
            if vectors.imbalance(b) > consistency_tolerance::<T>() * largest(b) {
                return Ok(None);
            }
            let Some((equation, unknown)) = vectors.heaviest_entry(equations) else { break };

            let (row, col) = equations.oriented(equation, unknown);
            let at = matrix.pattern.find(row, col).expect("a term has its entry");
            matrix.values[at] = matrix.values[at].times(2.0);
            let Some(next) = self.factor(&matrix, &self.numeric.scaling, rule)? else { break };
            pinned = Some(next);
        }
        Ok(pinned)
    }

    fn solve(&self, numeric: &Numeric<T>, rhs: &[T]) -> RefinedSolution<T> {
        let equations = numeric.equations(self.matrix, self.transpose);
        with_krylov_steps(equations, refine(equations, rhs).swap_remove(0))
    }

    /// `None` if there are no such factors, or they would be too large.
    fn factor(&self, matrix: &StoredMatrix<T>, scaling: &Scaling, rule: Rule) -> Result<Option<Numeric<T>>, Error> {
        let strategy = Strategy {
            scaling: Some(scaling),
            most_entries: (MOST_ENTRIES_RATIO * self.numeric.pivots.entries + FREE_ENTRIES).min(MAX_SIZE),
            ..Strategy::with_rule(rule)
        };
        match attempts::until_done(matrix, strategy, &self.options.watch(), &mut |_| Ok(())) {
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
    use crate::lu::matrix::stored::InputMatrix;
    use crate::lu::recover::factor;

    fn stored<T: Number>(matrix: &impl crate::Matrix<Element = T>) -> StoredMatrix<T> {
        StoredMatrix::new(InputMatrix::new(matrix).unwrap()).unwrap()
    }

    /// Solves with the factors of another matrix. Returns the solution, and the threshold of any new factors.
    fn solve_with_factors_of<T: Number>(
        other: &StoredMatrix<T>,
        matrix: &StoredMatrix<T>,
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
            let other = recovery.factor(&matrix, &units.scaling, SolutionRetry::Partial.rule()).unwrap().unwrap();
            assert!(!recovery.solve(&other, &[size; 2]).has_outgrown(&units));
            assert!(recovery.solve(&other, &[1e12 * size; 2]).has_outgrown(&units));
        }
    }

    #[test]
    fn a_solution_that_no_rung_makes_accurate_is_an_error() {
        let regular = stored(&nalgebra::dmatrix![2.0, 1.0; 1.0, 2.0]);
        let mut zero = regular.clone();
        zero.values.fill(0.0);
        assert_eq!(solve_with_factors_of(&regular, &zero, &[1.0, 2.0]), Err(Error::Inaccurate));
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
        assert!(recovery.factor(&matrix, &scaling, SolutionRetry::Partial.rule()).unwrap().is_some());
        scaling.rows[0] += 16;
        assert!(recovery.factor(&matrix, &scaling, SolutionRetry::Partial.rule()).unwrap().is_none());
    }
}
