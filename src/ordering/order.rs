//! An elimination order, with its elimination tree and its column counts.

use super::cost::FrontSize;
use super::graph::Graph;
use crate::graph::NONE;

/// An elimination order of a graph's vertices.
#[derive(Clone, Default)]
pub struct Order {
    pub vertices: Vec<u32>,
    /// For each place, the unknowns that are adjacent to the vertex when it is eliminated, without its own. It is an
    /// upper bound if there are dense vertices.
    pub col_counts: Vec<u32>,
    /// For each place, the parent in the elimination tree, or [`NONE`]. While the order is built it is a vertex, and in
    /// the end it is that vertex's place.
    pub parents: Vec<u32>,
}

impl Order {
    #[inline]
    pub fn push(&mut self, vertex: u32, col_count: u32, parent: u32) {
        self.vertices.push(vertex);
        self.col_counts.push(col_count);
        self.parents.push(parent);
    }

    pub fn append(&mut self, other: &Self) {
        self.vertices.extend_from_slice(&other.vertices);
        self.col_counts.extend_from_slice(&other.col_counts);
        self.parents.extend_from_slice(&other.parents);
    }

    pub fn truncate(&mut self, len: usize) {
        [&mut self.vertices, &mut self.col_counts, &mut self.parents].into_iter().for_each(|list| list.truncate(len));
    }

    /// Those of an LU factorization in this order.
    pub fn multiplications(&self, graph: &Graph) -> f64 {
        let node = |(&vertex, &col_count)| FrontSize { pivots: graph.weight(vertex), col_count };
        self.vertices.iter().zip(&self.col_counts).map(node).map(FrontSize::multiplications).sum()
    }

    /// Appends the dense vertices, as if they formed a clique.
    pub fn add_dense(&mut self, graph: &Graph, dense: &[u32]) {
        let mut dense_weight = dense.iter().map(|&vertex| graph.weight(vertex)).sum();
        for (number, &vertex) in dense.iter().enumerate() {
            dense_weight -= graph.weight(vertex);
            self.push(vertex, dense_weight, dense.get(number + 1).copied().unwrap_or(NONE));
        }
    }
}
