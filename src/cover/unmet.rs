//! The demand that the lower limits leave: with x = l + x', the rows ask max(b − Al, 0) of x'.

use super::weight::shortfall;
use super::{CoverProblem, Weight};
use crate::Error;

pub(super) struct Unmet<'a, T> {
    problem: &'a CoverProblem<'a, T>,
    /// `None` without lower limits, where it is the problem's own.
    demand: Option<Vec<T>>,
}

impl<'a, T: Weight> Unmet<'a, T> {
    pub fn new(problem: &'a CoverProblem<'a, T>) -> Result<Self, Error> {
        let unmet = |row: usize| {
            let given = problem.graph.row(row).map(|col| problem.least_of(col));
            Ok(shortfall(problem.demand_of(row), given)?.unwrap_or_else(T::nothing))
        };
        let demand = problem.has_lower_limits().then(|| (0..problem.graph.nrows()).map(unmet).collect());
        Ok(Self { problem, demand: demand.transpose()? })
    }

    #[inline]
    pub fn of(&self, row: usize) -> &T {
        self.demand.as_ref().map_or_else(|| self.problem.demand_of(row), |demand| &demand[row])
    }

    pub fn never_rises(&self, rows: &[usize]) -> bool {
        rows.is_sorted_by(|&a, &b| self.of(a) >= self.of(b))
    }

    /// u − l, if one of the column's rows asks more than that. Any other upper limit changes no optimum.
    pub fn binding_limit(&self, col: usize) -> Result<Option<T>, Error> {
        let room = self.problem.most_of(col).map(|most| most.minus(self.problem.least_of(col))).transpose()?;
        Ok(room.filter(|room| self.problem.graph.col(col).any(|row| self.of(row) > room)))
    }
}
