//! Dominating sets: the cover of a graph's adjacency matrix plus the identity (Farber, 1984).

use super::{Cover, CoverProblem, Obstruction, Weight};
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
}

impl<T: Weight> Domination<T> {
    /// Solves for a symmetric adjacency pattern, whose diagonal is ignored, and a cost for each
    /// vertex. It takes as long as [`CoverProblem::solve`].
    ///
    /// # Errors
    /// If the pattern is not square and symmetric, or the costs are not sound.
    pub fn new(adjacency: &BipartiteGraph, cost: &[T]) -> Result<Self, Error> {
        let closed = closed_neighbourhoods(adjacency)?;
        let problem = CoverProblem::new(&closed).cost(cost);
        let order = problem.order()?;
        let cover = problem.solve_in(&order)?;
        let hole = if let Some(Obstruction::Hole(hole)) = order.obstruction() { Some(hole.clone()) } else { None };
        Ok(Self { vertices: cover.chosen().collect(), cover, hole })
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

    /// Checks that the set dominates, its cost, the lower bound and any hole, in linear time.
    ///
    /// # Errors
    /// If one of these fails for this graph and these costs.
    pub fn verify(&self, adjacency: &BipartiteGraph, cost: &[T]) -> Result<(), VerifyError> {
        let closed = closed_neighbourhoods(adjacency)?;
        self.cover.verify(&CoverProblem::new(&closed).cost(cost))?;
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
