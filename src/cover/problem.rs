//! The covering problem and its data.

use super::unmet::Unmet;
use super::{Cover, CoverOrder, Effort, Weight, greedy, improve};
use crate::Error;
use crate::graph::BipartiteGraph;

/// A vector whose elements may be infinite, which a type without an infinity says by `None`.
#[derive(Clone, Copy, Debug)]
enum Extended<'a, T> {
    Infinite,
    Plain(&'a [T]),
    Optional(&'a [Option<T>]),
}

impl<'a, T: Weight> Extended<'a, T> {
    fn len(&self) -> Option<usize> {
        match self {
            Self::Infinite => None,
            Self::Plain(values) => Some(values.len()),
            Self::Optional(values) => Some(values.len()),
        }
    }

    #[inline]
    fn given(&self, index: usize) -> Option<&'a T> {
        match self {
            Self::Infinite => None,
            Self::Plain(values) => Some(&values[index]),
            Self::Optional(values) => values[index].as_ref(),
        }
    }

    #[inline]
    fn finite(&self, index: usize) -> Option<&'a T> {
        self.given(index).filter(|value| !value.is_infinity())
    }

    /// The first element that is negative or NaN.
    fn first_bad(&self) -> Option<usize> {
        (0..self.len()?).find(|&index| !self.given(index).is_none_or(|value| *value >= T::nothing()))
    }
}

/// The covering problem on a 0/1 pattern A, and its dual, the packing problem:
///
/// ```text
/// min c·x + d·z   subject to   Ax + z ≥ b,   x, z ≥ 0
/// max b·y         subject to   yA ≤ c,       0 ≤ y ≤ d
/// ```
///
/// ```
/// use zerofill::{BipartiteGraph, CoverProblem, CoverStatus};
///
/// // Three hours, and shifts for the first two, the last two and the last.
/// let shifts = BipartiteGraph::from_pairs(3, 3, [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)])?;
/// let problem = CoverProblem::new(&shifts).cost(&[4, 5, 2]);
/// let cover = problem.solve()?;
/// assert_eq!((cover.status(), cover.x(), cover.objective()), (CoverStatus::Optimal, &[1, 0, 1][..], &6));
/// cover.verify(&problem)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Limits
///
/// [`at_least`](Self::at_least) and [`at_most`](Self::at_most) add l ≤ x ≤ u. The dual then has a price w for each
/// upper limit, by which y may exceed that column's cost:
///
/// ```text
/// max c·l + (b − Al)·y − (u − l)·w   subject to   yA − w ≤ c,   0 ≤ y ≤ d,   w ≥ 0
/// ```
///
/// The best w for any y is max(yA − c, 0), so y alone is still the proof: see [`limit_prices`](Self::limit_prices).
///
/// ```
/// use zerofill::{BipartiteGraph, CoverProblem, CoverStatus, Effort};
///
/// // One hour needs four people. The cheapest shift has two, and the dearest must be used.
/// let shifts = BipartiteGraph::from_pairs(1, 3, [(0, 0), (0, 1), (0, 2)])?;
/// let problem = CoverProblem::new(&shifts).cost(&[1, 5, 9]).demand(&[4]).at_least(&[0, 0, 1]).at_most(&[2, 3, 3]);
/// let cover = problem.search(&Effort::default())?;
/// assert_eq!((cover.status(), cover.x(), cover.objective()), (CoverStatus::Optimal, &[2, 1, 1][..], &16));
/// assert_eq!(problem.limit_prices(cover.y())?, [4, 0, 0]);
/// cover.verify(&problem)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CoverProblem<'a, T> {
    pub(super) graph: &'a BipartiteGraph,
    cost: Option<&'a [T]>,
    demand: Option<&'a [T]>,
    penalty: Extended<'a, T>,
    at_least: Option<&'a [T]>,
    at_most: Extended<'a, T>,
    zero: T,
    one: T,
}

impl<'a, T: Weight> CoverProblem<'a, T> {
    /// Every column costs 1, and every row must be covered once.
    pub fn new(graph: &'a BipartiteGraph) -> Self {
        Self {
            graph,
            cost: None,
            demand: None,
            penalty: Extended::Infinite,
            at_least: None,
            at_most: Extended::Infinite,
            zero: T::nothing(),
            one: T::unit(),
        }
    }

    /// c: the cost of each column.
    pub fn cost(self, cost: &'a [T]) -> Self {
        Self { cost: Some(cost), ..self }
    }

    /// b: how often each row must be covered.
    pub fn demand(self, demand: &'a [T]) -> Self {
        Self { demand: Some(demand), ..self }
    }

    /// d: for each row, the cost of each unit of demand that is left uncovered. It may be infinite.
    pub fn penalty(self, penalty: &'a [T]) -> Self {
        Self { penalty: Extended::Plain(penalty), ..self }
    }

    /// As [`penalty`](Self::penalty), where `None` is a row that must be covered.
    pub fn optional_penalty(self, penalty: &'a [Option<T>]) -> Self {
        Self { penalty: Extended::Optional(penalty), ..self }
    }

    /// l: how often each column must be taken, in whole numbers. Without it, 0.
    pub fn at_least(self, at_least: &'a [T]) -> Self {
        Self { at_least: Some(at_least), ..self }
    }

    /// u: how often each column may be taken, in whole numbers. 0 forbids a column, and infinity is no limit.
    ///
    /// A row that has no penalty and asks more than its columns' limits add up to makes the problem
    /// [infeasible](super::CoverStatus::Infeasible).
    pub fn at_most(self, at_most: &'a [T]) -> Self {
        Self { at_most: Extended::Plain(at_most), ..self }
    }

    /// As [`at_most`](Self::at_most), where `None` is a column without a limit.
    pub fn optional_at_most(self, at_most: &'a [Option<T>]) -> Self {
        Self { at_most: Extended::Optional(at_most), ..self }
    }

    /// Finds an order and solves in it: the cost of [`order`](Self::order), then linear time.
    ///
    /// Where an upper limit stops the greedy pass, the cover is feasible but may be far from the cheapest, even in a
    /// greedy order: use [`search`](Self::search).
    ///
    /// # Errors
    /// If a vector has the wrong length or a negative, NaN or infinite value; if a limit has a fraction, or a
    /// column's limits cross; or if a result overflows.
    pub fn solve(&self) -> Result<Cover<T>, Error> {
        self.solve_in(&self.order()?)
    }

    /// As [`solve`](Self::solve), and where that proves nothing, searches for a cheaper cover and a better
    /// bound. `docs/covering.md` says what is proven and what is searched.
    ///
    /// The prices have the problem's type, so integers round them down and weaken the
    /// [`lower_bound`](Cover::lower_bound), though not the [`whole_bound`](Cover::whole_bound).
    ///
    /// ```
    /// use zerofill::{BipartiteGraph, CoverProblem, Effort};
    ///
    /// let triangle = BipartiteGraph::from_pairs(3, 3, [(0, 0), (0, 1), (1, 1), (1, 2), (2, 2), (2, 0)])?;
    /// let cover = CoverProblem::<f64>::new(&triangle).search(&Effort::default())?;
    /// assert_eq!([cover.lower_bound(), cover.whole_bound(), cover.objective()], [&1.5, &2.0, &2.0]);
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve), or if the effort is negative or not finite.
    pub fn search(&self, effort: &Effort<'_>) -> Result<Cover<T>, Error> {
        effort.check()?;
        Ok(improve::improve(self, self.solve()?, effort))
    }

    /// A greedy order for these demands if there is one. It costs a
    /// [`lexical_order`](BipartiteGraph::lexical_order), and serves for any costs, penalties and upper limits.
    /// With lower limits, the demands that count are what those leave unmet.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn order(&self) -> Result<CoverOrder<'a>, Error> {
        self.check()?;
        Ok(CoverOrder::find(self.graph, &Unmet::new(self)?))
    }

    /// Solves in a given order, in linear time.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), or if the order is for another pattern or lacks a row with demand.
    pub fn solve_in(&self, order: &CoverOrder<'_>) -> Result<Cover<T>, Error> {
        self.check()?;
        let unmet = Unmet::new(self)?;
        order.check_fits(self.graph, &unmet)?;
        greedy::solve(self, &unmet, order)
    }

    #[inline]
    pub(super) fn cost_of(&self, col: usize) -> &T {
        self.cost.map_or(&self.one, |cost| &cost[col])
    }

    #[inline]
    pub(super) fn demand_of(&self, row: usize) -> &T {
        self.demand.map_or(&self.one, |demand| &demand[row])
    }

    /// `None` if the row must be covered.
    #[inline]
    pub(super) fn penalty_of(&self, row: usize) -> Option<&T> {
        self.penalty.finite(row)
    }

    pub(super) fn has_lower_limits(&self) -> bool {
        self.at_least.is_some()
    }

    #[inline]
    pub(super) fn least_of(&self, col: usize) -> &T {
        self.at_least.map_or(&self.zero, |at_least| &at_least[col])
    }

    /// `None` if the column has no upper limit.
    #[inline]
    pub(super) fn most_of(&self, col: usize) -> Option<&T> {
        self.at_most.finite(col)
    }

    /// Whether the column's two limits are equal.
    #[inline]
    pub(super) fn is_fixed(&self, col: usize) -> bool {
        self.most_of(col) == Some(self.least_of(col))
    }

    /// If the row must be covered and cannot be, the most that its columns can give it.
    #[inline]
    pub(super) fn short_supply(&self, row: usize) -> Option<T> {
        let (mut supply, demand) = (T::nothing(), self.demand_of(row));
        for col in self.graph.row(row) {
            // A sum that overflows is above any demand.
            supply = supply.plus(self.most_of(col)?).ok().filter(|supply| supply < demand)?;
        }
        (supply < *demand && self.penalty_of(row).is_none()).then_some(supply)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let (nrows, ncols) = (self.graph.nrows(), self.graph.ncols());
        let lengths = [
            ("the cost vector", ncols, self.cost.map(<[T]>::len)),
            ("the demand vector", nrows, self.demand.map(<[T]>::len)),
            ("the penalty vector", nrows, self.penalty.len()),
            ("the vector of lower limits", ncols, self.at_least.map(<[T]>::len)),
            ("the vector of upper limits", ncols, self.at_most.len()),
        ];
        for (what, expected, found) in lengths {
            Error::check_length(what, expected, found.unwrap_or(expected))?;
        }

        let is_sound = |value: &T| *value >= T::nothing() && !value.is_infinity();
        let first_bad = |values: Option<&[T]>| values?.iter().position(|value| !is_sound(value));
        let faults = [
            ("cost", first_bad(self.cost)),
            ("demand", first_bad(self.demand)),
            ("penalty", self.penalty.first_bad()),
            ("lower limit", first_bad(self.at_least)),
            ("upper limit", self.at_most.first_bad()),
        ];
        for (what, index) in faults {
            index.map_or(Ok(()), |index| Err(Error::BadValue { what, index }))?;
        }
        (0..ncols).try_for_each(|col| self.check_limits(col))
    }

    #[inline]
    fn check_limits(&self, col: usize) -> Result<(), Error> {
        let least = self.least_of(col);
        match self.most_of(col) {
            _ if !least.is_whole() => Err(Error::NotWhole { what: "lower limit", index: col }),
            Some(most) if !most.is_whole() => Err(Error::NotWhole { what: "upper limit", index: col }),
            Some(most) if most < least => Err(Error::CrossedLimits { col }),
            _ => Ok(()),
        }
    }
}
