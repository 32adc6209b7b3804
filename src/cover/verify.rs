//! Checks of covers and obstructions, straight from the definitions.

use super::unmet::Unmet;
use super::weight::sum;
use super::{Cover, CoverProblem, CoverStatus, Obstruction, Weight};
use crate::VerifyError;
use crate::error::require;

/// Checks that x and z cover and that y packs, and returns c·x + d·z and b·y. The optimum lies
/// between the two. Linear time; floats are allowed their rounding error.
///
/// With [limits](CoverProblem#limits), x must keep them, y may overpack the columns that have an upper one, and the
/// second value is c·l + (b − Al)·y − (u − l)·w, where w = max(yA − c, 0), or 0 if that is negative.
///
/// # Errors
/// At the first constraint that fails.
pub fn verify_cover<T: Weight>(
    problem: &CoverProblem<'_, T>,
    x: &[T],
    z: &[T],
    y: &[T],
) -> Result<(T, T), VerifyError> {
    verify_cover_excusing(problem, [x, z, y], &[])
}

/// The rows in `excused` ascend, and need be covered only as far as they can be.
pub(super) fn verify_cover_excusing<T: Weight>(
    problem: &CoverProblem<'_, T>,
    [x, z, y]: [&[T]; 3],
    excused: &[usize],
) -> Result<(T, T), VerifyError> {
    problem.check()?;
    let (graph, zero) = (problem.graph, T::nothing());
    require!(
        [x.len(), z.len(), y.len()] == [graph.ncols(), graph.nrows(), graph.nrows()],
        "x, z or y has the wrong length"
    );
    require!(x.iter().chain(z).chain(y).all(|value| *value >= zero), "a variable is negative or NaN");

    for row in 0..graph.nrows() {
        let covered = sum(graph.row(row).map(|col| &x[col]).chain([&z[row]]))?;
        let demand = problem.demand_excusing(row, excused);
        require!(demand.at_most(&covered, graph.row(row).len(), &demand), "row {row} is not covered");
        match problem.penalty_of(row) {
            Some(penalty) => {
                require!(y[row] <= *penalty, "y of row {row} is above its penalty");
            }
            None => {
                require!(z[row] == zero, "row {row} has no penalty, and must be covered by columns");
            }
        }
    }

    for (col, taken) in x.iter().enumerate() {
        require!(taken >= problem.least_of(col), "x of column {col} is below its lower limit");
        match problem.most_of(col) {
            Some(most) => {
                require!(taken <= most, "x of column {col} is above its upper limit");
            }
            None => {
                require!(problem.excess(col, y)? == zero, "y overpacks column {col}");
            }
        }
    }
    Ok((problem.objective_of(x, z)?, problem.bound_of(y, excused)?))
}

impl<T: Weight> Cover<T> {
    /// Checks both feasibilities with any limits, both values, that an optimal cover has no gap, and any obstruction.
    /// What branching has added to the [`whole_bound`](Self::whole_bound) has no short proof, and is not checked.
    ///
    /// # Errors
    /// If one of these fails for `problem`.
    pub fn verify(&self, problem: &CoverProblem<'_, T>) -> Result<(), VerifyError> {
        self.obstruction().map_or(Ok(()), |obstruction| obstruction.verify(problem))?;
        let (objective, bound) = verify_cover_excusing(problem, [&self.x, &self.z, &self.y], self.uncovered())?;
        require!(objective == self.objective, "the objective is {objective:?}, and not {:?}", self.objective);
        require!(bound == self.lower_bound, "the lower bound is {bound:?}, and not {:?}", self.lower_bound);
        let operations = problem.graph.nnz() + self.y.len();
        let has_gap = !objective.at_most(&bound, operations, &objective);
        require!(
            self.status != CoverStatus::Optimal || !has_gap,
            "the cover costs {objective:?}, and only {bound:?} is proven"
        );
        Ok(())
    }
}

impl Obstruction {
    /// Checks that this stands in the way of `problem`, in linear time.
    ///
    /// # Errors
    /// If it does not.
    pub fn verify<T: Weight>(&self, problem: &CoverProblem<'_, T>) -> Result<(), VerifyError> {
        problem.check()?;
        let (rows, cols) = (self.rows(), self.cols());
        let part = problem.graph.submatrix(rows, cols)?;
        let unmet = Unmet::new(problem)?;
        require!(!rows.is_empty() || !cols.is_empty(), "the obstruction is empty");
        require!(rows.iter().all(|&row| unmet.of(row).is_something()), "a row has no demand");
        match self {
            Self::Hole(hole) => hole.verify(problem.graph)?,
            Self::Peak(_) => {
                require!(
                    rows.len() >= 3 && rows.len() == cols.len() + 1,
                    "a peak has three or more rows, and one column fewer"
                );
                require!((0..cols.len()).all(|k| part.col(k).eq([k, k + 1])), "the peak is not a chordless path");
                let ends = [rows[0], rows[cols.len()]].map(|row| unmet.of(row));
                let is_above = |&row: &usize| ends.iter().all(|&end| end < unmet.of(row));
                require!(rows[1..cols.len()].iter().all(is_above), "a row inside the peak asks no more than an end");
            }
            Self::Uncovered(_) => {
                let is_short = |&row: &usize| problem.short_supply(row).is_some();
                require!(rows.iter().all(is_short), "a row has a penalty, or columns that can cover it");
            }
            Self::Limited(_) => {
                for &col in cols {
                    require!(unmet.binding_limit(col)?.is_some(), "no row asks more of column {col} than it may give");
                }
            }
        }
        Ok(())
    }
}
