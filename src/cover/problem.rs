//! The covering problem and its data.

use super::{Cover, CoverOrder, Effort, Weight, greedy, improve};
use crate::Error;
use crate::graph::BipartiteGraph;

#[derive(Clone, Copy, Debug)]
enum Penalties<'a, T> {
    None,
    All(&'a [T]),
    Some(&'a [Option<T>]),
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
#[derive(Clone, Debug)]
#[must_use]
pub struct CoverProblem<'a, T> {
    pub(super) graph: &'a BipartiteGraph,
    cost: Option<&'a [T]>,
    demand: Option<&'a [T]>,
    penalty: Penalties<'a, T>,
    one: T,
}

impl<'a, T: Weight> CoverProblem<'a, T> {
    /// Every column costs 1, and every row must be covered once.
    pub fn new(graph: &'a BipartiteGraph) -> Self {
        Self { graph, cost: None, demand: None, penalty: Penalties::None, one: T::unit() }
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
        Self { penalty: Penalties::All(penalty), ..self }
    }

    /// As [`penalty`](Self::penalty), where `None` is a row that must be covered.
    pub fn optional_penalty(self, penalty: &'a [Option<T>]) -> Self {
        Self { penalty: Penalties::Some(penalty), ..self }
    }

    /// Finds an order and solves in it: the cost of [`order`](Self::order), then linear time.
    ///
    /// # Errors
    /// If a vector has the wrong length or a negative, NaN or infinite value, or a result overflows.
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
    /// [`lexical_order`](BipartiteGraph::lexical_order), and serves for any costs and penalties.
    ///
    /// # Errors
    /// If a vector has the wrong length or a negative, NaN or infinite value.
    pub fn order(&self) -> Result<CoverOrder<'a>, Error> {
        self.check()?;
        Ok(CoverOrder::find(self))
    }

    /// Solves in a given order, in linear time.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), or if the order is for another pattern or lacks a row with demand.
    pub fn solve_in(&self, order: &CoverOrder<'_>) -> Result<Cover<T>, Error> {
        self.check()?;
        order.check_fits(self)?;
        greedy::solve(self, order)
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
        self.given_penalty(row).filter(|penalty| !penalty.is_infinity())
    }

    #[inline]
    fn given_penalty(&self, row: usize) -> Option<&T> {
        match self.penalty {
            Penalties::None => None,
            Penalties::All(penalty) => Some(&penalty[row]),
            Penalties::Some(penalty) => penalty[row].as_ref(),
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let (nrows, ncols) = (self.graph.nrows(), self.graph.ncols());
        let penalties = match self.penalty {
            Penalties::None => nrows,
            Penalties::All(penalty) => penalty.len(),
            Penalties::Some(penalty) => penalty.len(),
        };
        Error::check_length("the cost vector", ncols, self.cost.map_or(ncols, <[T]>::len))?;
        Error::check_length("the demand vector", nrows, self.demand.map_or(nrows, <[T]>::len))?;
        Error::check_length("the penalty vector", nrows, penalties)?;
        let is_sound = |value: &T| *value >= T::nothing();
        let first_bad = |values: Option<&[T]>| values?.iter().position(|value| !is_sound(value) || value.is_infinity());
        let faults = [
            ("cost", first_bad(self.cost)),
            ("demand", first_bad(self.demand)),
            ("penalty", (0..nrows).find(|&row| !self.given_penalty(row).is_none_or(is_sound))),
        ];
        faults
            .into_iter()
            .try_for_each(|(what, index)| index.map_or(Ok(()), |index| Err(Error::BadValue { what, index })))
    }
}
