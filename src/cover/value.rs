//! The objectives of the covering problem and of its dual, as [`CoverProblem`] defines them.

use super::weight::{dot, sum};
use super::{CoverProblem, Weight};
use crate::Error;

impl<T: Weight> CoverProblem<'_, T> {
    /// w, the price of each column's upper limit: what the prices `y` of its rows exceed its cost by, and 0 if it
    /// has no limit. Where y is optimal, raising the limit by one saves at most that much. Linear time.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), or if `y` has the wrong length.
    pub fn limit_prices(&self, y: &[T]) -> Result<Vec<T>, Error> {
        self.check()?;
        Error::check_length("y", self.graph.nrows(), y.len())?;
        let price = |col: usize| if self.most_of(col).is_some() { self.excess(col, y) } else { Ok(T::nothing()) };
        (0..self.graph.ncols()).map(price).collect()
    }

    /// max(yA − c, 0) for one column. In floats, an excess within the rounding error of the sum is none.
    pub(super) fn excess(&self, col: usize, y: &[T]) -> Result<T, Error> {
        let (packed, cost) = (sum(self.graph.col(col).map(|row| &y[row]))?, self.cost_of(col));
        if packed.at_most(cost, self.graph.col(col).len(), cost) { Ok(T::nothing()) } else { packed.minus(cost) }
    }

    /// c·x + d·z.
    pub(super) fn objective_of(&self, x: &[T], z: &[T]) -> Result<T, Error> {
        let costs = x.iter().enumerate().map(|(col, x)| (self.cost_of(col), x));
        let penalties = z.iter().enumerate().filter_map(|(row, z)| Some((self.penalty_of(row)?, z)));
        dot(costs.chain(penalties))
    }

    /// c·l.
    pub(super) fn least_cost(&self) -> Result<T, Error> {
        let cols = if self.has_lower_limits() { 0..self.graph.ncols() } else { 0..0 };
        dot(cols.map(|col| (self.cost_of(col), self.least_of(col))))
    }

    /// b, except that a row among `excused`, which ascend, asks no more than it can get.
    #[inline]
    pub(super) fn demand_excusing(&self, row: usize, excused: &[usize]) -> T {
        let supply = excused.binary_search(&row).ok().and_then(|_| self.short_supply(row));
        supply.unwrap_or_else(|| self.demand_of(row).clone())
    }

    /// c·l + (b − Al)·y − (u − l)·w, or 0 if that is negative. The two signs are summed apart, as `T` may be unsigned.
    pub(super) fn bound_of(&self, y: &[T], excused: &[usize]) -> Result<T, Error> {
        let (mut positive, mut negative) = (self.least_cost()?, T::nothing());
        for (row, price) in y.iter().enumerate().filter(|(_, price)| price.is_something()) {
            let demand = self.demand_excusing(row, excused);
            let given = if self.has_lower_limits() {
                sum(self.graph.row(row).map(|col| self.least_of(col)))?
            } else {
                T::nothing()
            };
            if given <= demand {
                positive = positive.plus(&demand.minus(&given)?.times(price)?)?;
            } else {
                negative = negative.plus(&given.minus(&demand)?.times(price)?)?;
            }
        }
        for col in (0..self.graph.ncols()).filter(|&col| !self.is_fixed(col)) {
            if let Some(most) = self.most_of(col) {
                negative = negative.plus(&most.minus(self.least_of(col))?.times(&self.excess(col, y)?)?)?;
            }
        }
        if negative < positive { positive.minus(&negative) } else { Ok(T::nothing()) }
    }
}
