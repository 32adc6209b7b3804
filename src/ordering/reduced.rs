//! The *reduced graph*: what the simplicial elimination leaves to be ordered.

use super::graph::Graph;
use super::simplicial::SimplicialElimination;
use crate::graph::{Lines, NONE, most_sparse_degree, places};

/// Ordering a vertex takes as long as ordering so many edges.
const EDGES_PER_VERTEX: usize = 8;

pub(super) struct ReducedGraph<'a> {
    pub graph: &'a Graph,
    elimination: &'a SimplicialElimination,
    /// The vertices that are not dense, ascending.
    pub sparse: Vec<u32>,
    /// The dense vertices, which go last.
    pub dense: Vec<u32>,
    /// Their unknowns.
    pub dense_weight: u32,
    /// The sum of the sparse vertices' degrees.
    pub edges: usize,
}

impl<'a> ReducedGraph<'a> {
    pub fn new(graph: &'a Graph, elimination: &'a SimplicialElimination) -> Self {
        let left = elimination.left();
        let most_degree = most_sparse_degree(left.len());
        let (dense, sparse): (Vec<u32>, Vec<u32>) =
            left.iter().partition(|&&vertex| elimination.degree(vertex) > most_degree);
        let edges = sparse.iter().map(|&vertex| elimination.degree(vertex)).sum();
        let dense_weight = dense.iter().map(|&vertex| graph.weight(vertex)).sum();
        Self { graph, elimination, sparse, dense, dense_weight, edges }
    }

    /// The list may include eliminated and dense vertices.
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        self.elimination.neighbours(vertex)
    }

    /// The graph of the sparse vertices, numbered by their places, with room for this many members.
    pub fn lines(&self, capacity: usize) -> Lines {
        let names = places(&self.sparse, self.graph.len());
        let mut members = Vec::with_capacity(capacity.max(self.edges + 1));
        members.resize(self.edges + 1, 0);

        // An eliminated or dense neighbour is overwritten. A branch on that would often be mispredicted.
        let mut starts = vec![0; self.sparse.len() + 1];
        let mut len = 0;
        for (&vertex, end) in self.sparse.iter().zip(&mut starts[1..]) {
            for &other in self.neighbours(vertex) {
                members[len] = names[other as usize];
                len += usize::from(names[other as usize] != NONE);
            }
            *end = len as u32;
        }
        members.truncate(len);
        Lines { starts, members }
    }

    /// A measure of the time that it takes to order.
    pub fn size(&self) -> usize {
        self.edges + EDGES_PER_VERTEX * self.sparse.len()
    }

    pub fn weights(&self) -> Vec<u32> {
        self.sparse.iter().map(|&vertex| self.graph.weight(vertex)).collect()
    }
}
