//! Dominating sets: the cover of a graph's adjacency matrix plus the identity (Farber, 1984).

mod farber;
mod swaps;

use std::ops::ControlFlow;

use self::farber::Rebated;
use self::swaps::Swaps;
use super::effort::Meter;
use super::improve::improve;
use super::weight::sum;
use super::{Cover, CoverProblem, CoverStatus, Effort, Obstruction, Weight};
use crate::error::require;
use crate::graph::{BipartiteGraph, Lines};
use crate::nest::Hole;
use crate::{Error, VerifyError};

/// A set of vertices that every other vertex has a neighbour in.
///
/// It is a cheapest one if the graph is strongly chordal, as trees, their powers and interval graphs
/// are. For other graphs no vertex of it can be spared, and [`cover`](Self::cover) has a lower bound.
///
/// ```
/// use zerofill::{BipartiteGraph, Domination};
///
/// let path = BipartiteGraph::from_pairs(3, 3, [(0, 1), (1, 0), (1, 2), (2, 1)])?;
/// assert_eq!(Domination::new(&path, &[1, 1, 1])?.vertices(), [1]);
/// assert_eq!(Domination::new(&path, &[1, 3, 1])?.vertices(), [0, 2]);
/// # Ok::<(), zerofill::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domination<T> {
    vertices: Vec<usize>,
    cover: Cover<T>,
    hole: Option<Hole>,
    is_independent: bool,
    /// The proof of the whole bound, for an independent set in a strongly chordal graph.
    rebated: Option<Rebated<T>>,
}

impl<T: Weight> Domination<T> {
    /// Solves for a symmetric adjacency pattern, whose diagonal is ignored, and a cost for each
    /// vertex. It takes as long as [`CoverProblem::solve`].
    ///
    /// # Errors
    /// If the pattern is not square and symmetric, or the costs are not sound.
    pub fn new(adjacency: &BipartiteGraph, cost: &[T]) -> Result<Self, Error> {
        Self::search(adjacency, cost, &Effort::new(0.0))
    }

    /// As [`new`](Self::new), and then searches for a cheaper set and a better bound if that proves nothing.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the effort is negative.
    pub fn search(adjacency: &BipartiteGraph, cost: &[T], effort: &Effort<'_>) -> Result<Self, Error> {
        Ok(Self::of_closed(&closed_neighbourhoods(adjacency)?, cost, effort)?.0)
    }

    /// Also returns the order of the vertices.
    fn of_closed(closed: &BipartiteGraph, cost: &[T], effort: &Effort<'_>) -> Result<(Self, Vec<usize>), Error> {
        effort.check()?;
        let problem = CoverProblem::new(closed).cost(cost);
        let order = problem.order()?;
        let cover = improve(&problem, problem.solve_in(&order)?, effort);
        let hole = if let Some(Obstruction::Hole(hole)) = order.obstruction() { Some(hole.clone()) } else { None };
        Ok((Self { vertices: cover.chosen().collect(), cover, hole, is_independent: false, rebated: None }, order.rows))
    }

    /// A dominating set with no two neighbours: a cheapest one if the graph is strongly chordal, and
    /// otherwise the best that the search finds.
    ///
    /// The cover's status and lower bound compare with all dominating sets. Its
    /// [`rounded_bound`](Cover::rounded_bound) holds for the independent ones, and meets the cost on a
    /// strongly chordal graph.
    ///
    /// # Errors
    /// As [`search`](Self::search).
    pub fn independent(adjacency: &BipartiteGraph, cost: &[T], effort: &Effort<'_>) -> Result<Self, Error> {
        // The bounds for any dominating set hold. That set's cost would mislead a watcher.
        let (closed, is_stopped) = (closed_neighbourhoods(adjacency)?, std::cell::Cell::new(false));
        let watch = |cost: f64, bound: f64| {
            is_stopped.set(is_stopped.get() || !effort.tell(cost, bound));
            !is_stopped.get()
        };
        let watch_bound =
            |_, bound| if watch(f64::INFINITY, bound) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        let (mut found, order) = Self::of_closed(&closed, cost, &effort.watch(&watch_bound))?;

        let floats = cost.iter().map(T::approximate).collect();
        let swaps = if found.is_strongly_chordal() {
            let (is_taken, rebated) = farber::solve(&closed, cost, &order)?;
            (found.cover.rounded_bound, found.cover.whole_bound) = (rebated.bound()?, rebated.bound()?);
            found.rebated = Some(rebated);
            Swaps::new(&closed.rows, floats, (0..cost.len()).filter(|&vertex| is_taken[vertex]))
        } else {
            let mut swaps = Swaps::new(&closed.rows, floats, std::iter::empty());
            let mut meter = Meter::new(effort.steps(closed.nnz(), closed.nnz()) / 2, &watch);
            meter.standing.1 = found.cover.rounded_bound.approximate();
            swaps.improve(meter.standing.1, &mut meter);
            swaps
        };
        found.take(&swaps.is_taken, cost)
    }

    /// Puts an independent set in the place of the one that was found.
    fn take(mut self, is_taken: &[bool], cost: &[T]) -> Result<Self, Error> {
        let cover = &mut self.cover;
        cover.x = is_taken.iter().map(|&is_taken| if is_taken { T::unit() } else { T::nothing() }).collect();
        self.vertices = cover.chosen().collect();
        cover.objective = sum(self.vertices.iter().map(|&vertex| &cost[vertex]))?;

        let is_met = |bound: &T| cover.objective.at_most(bound, cost.len(), &cover.objective);
        cover.status = if is_met(&cover.lower_bound) { CoverStatus::Optimal } else { CoverStatus::Bounded };
        cover.obstruction = self.hole.clone().map(Obstruction::Hole).filter(|_| cover.status == CoverStatus::Bounded);
        if is_met(&cover.rounded_bound) {
            (cover.rounded_bound, cover.whole_bound) = (cover.objective.clone(), cover.objective.clone());
        }
        Ok(Self { is_independent: true, ..self })
    }

    /// The set, ascending.
    pub fn vertices(&self) -> &[usize] {
        &self.vertices
    }

    /// The status, the cost, the lower bound and its proof. Rows and columns are both the vertices.
    pub fn cover(&self) -> &Cover<T> {
        &self.cover
    }

    /// Whether the adjacency matrix plus the identity is totally balanced.
    pub fn is_strongly_chordal(&self) -> bool {
        self.hole.is_none()
    }

    /// A hole of the adjacency matrix plus the identity, if the graph is not strongly chordal.
    pub fn hole(&self) -> Option<&Hole> {
        self.hole.as_ref()
    }

    /// Checks that the set dominates, and is independent if that was asked; its cost; the lower bound; and any hole.
    ///
    /// # Errors
    /// If one of these fails for this graph and these costs.
    pub fn verify(&self, adjacency: &BipartiteGraph, cost: &[T]) -> Result<(), VerifyError> {
        let closed = closed_neighbourhoods(adjacency)?;
        self.cover.verify(&CoverProblem::new(&closed).cost(cost))?;

        let has_neighbour =
            |&vertex: &usize| closed.row(vertex).any(|other| other != vertex && self.cover.x[other].is_something());
        require!(
            !self.is_independent || !self.vertices.iter().any(has_neighbour),
            "two of the vertices are neighbours"
        );
        if let Some(rebated) = &self.rebated {
            let (bound, claimed) = (rebated.verify(&closed, cost)?, &self.cover.whole_bound);
            require!(claimed.at_most(&bound, closed.nnz(), claimed), "only {bound:?} is proven, and not {claimed:?}");
        }
        self.hole().map_or(Ok(()), |hole| hole.verify(&closed))
    }
}

fn closed_neighbourhoods(adjacency: &BipartiteGraph) -> Result<BipartiteGraph, Error> {
    Error::check_square(adjacency.nrows(), adjacency.ncols())?;
    Error::check_size("entries", adjacency.nnz() + adjacency.nrows())?;
    if adjacency.rows != adjacency.cols
        && let Some((row, col)) = adjacency.entries().find(|&(row, col)| !adjacency.contains(col, row))
    {
        return Err(Error::NotSymmetric { row, col });
    }
    let mut rows = Lines::with_capacity(adjacency.nrows(), adjacency.nnz() + adjacency.nrows());
    for (vertex, neighbours) in (0..).zip(adjacency.rows.iter()) {
        let (before, after) = neighbours.split_at(neighbours.partition_point(|&other| other < vertex));
        rows.push_line(before.iter().chain([&vertex]).chain(after.strip_prefix(&[vertex]).unwrap_or(after)).copied());
    }
    Ok(BipartiteGraph { cols: rows.clone(), rows })
}
