//! What the peeling leaves to be ordered.

use super::graph::Graph;
use super::simplicial::Peeling;
use crate::graph::{Lines, NONE, most_sparse_degree, places};

pub(super) struct Kernel<'a> {
    pub graph: &'a Graph,
    peeling: &'a Peeling,
    pub sparse: Vec<u32>,
    /// The dense vertices, which go last.
    pub hubs: Vec<u32>,
    /// The neighbours of the sparse ones, summed.
    pub edges: usize,
}

impl<'a> Kernel<'a> {
    pub fn new(graph: &'a Graph, peeling: &'a Peeling) -> Self {
        let left = peeling.left();
        let most_degree = most_sparse_degree(left.len());
        let (hubs, sparse): (Vec<u32>, Vec<u32>) =
            left.iter().partition(|&&vertex| peeling.degree(vertex) > most_degree);
        let edges = sparse.iter().map(|&vertex| peeling.degree(vertex)).sum();
        Self { graph, peeling, sparse, hubs, edges }
    }

    /// The graph of the sparse vertices, numbered by their places, with room for this many members.
    pub fn lines(&self, capacity: usize) -> Lines {
        let (names, mut lines) =
            (places(&self.sparse, self.graph.len()), Lines::with_capacity(self.sparse.len(), capacity));
        for &vertex in &self.sparse {
            let named = self.peeling.neighbours(vertex).iter().map(|&other| names[other as usize]);
            lines.push_line(named.filter(|&name| name != NONE));
        }
        lines
    }

    /// For a sparse vertex, by its place.
    #[inline]
    pub fn is_gap(&self, place: u32) -> bool {
        self.graph.gaps.get(self.sparse[place as usize] as usize) == Some(&true)
    }

    pub fn weights(&self) -> Vec<u32> {
        self.sparse.iter().map(|&vertex| self.graph.weight(vertex)).collect()
    }
}
