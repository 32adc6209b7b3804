//! What the peeling leaves to be ordered.

use std::collections::VecDeque;

use super::graph::Graph;
use super::simplicial::Peeling;
use crate::graph::{Lines, NONE, most_sparse_degree, places};

/// A vertex takes as long as so many edges.
const EDGES_PER_VERTEX: usize = 8;
/// No vertex of a mesh has more than so many times the mean degree. Some of a circuit's do.
const MOST_UNEVEN: usize = 8;

pub(super) struct Kernel<'a> {
    pub graph: &'a Graph,
    peeling: &'a Peeling,
    pub sparse: Vec<u32>,
    /// The dense vertices, which go last.
    pub hubs: Vec<u32>,
    pub hub_weight: u32,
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
        let hub_weight = hubs.iter().map(|&hub| graph.weight(hub)).sum();
        Self { graph, peeling, sparse, hubs, hub_weight, edges }
    }

    /// Some may be gone, or dense.
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        self.peeling.neighbours(vertex)
    }

    /// The graph of the sparse vertices, numbered by their places, with room for this many members.
    pub fn lines(&self, capacity: usize) -> Lines {
        let (names, mut members) =
            (places(&self.sparse, self.graph.len()), Vec::with_capacity(capacity.max(self.edges + 1)));
        members.resize(self.edges + 1, 0);

        // A neighbour that is gone or dense is overwritten. A branch on that would often be mispredicted.
        let (mut starts, mut len) = (vec![0; self.sparse.len() + 1], 0);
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

    /// About the time that it takes to order.
    pub fn size(&self) -> usize {
        self.edges + EDGES_PER_VERTEX * self.sparse.len()
    }

    /// Whether it looks like a mesh whose separators have so many unknowns: a breadth-first search has that many waiting.
    pub fn is_mesh_of_width(&self, least: u32) -> bool {
        let most_degree = MOST_UNEVEN * self.edges / self.sparse.len().max(1);
        if self.sparse.iter().any(|&vertex| self.peeling.degree(vertex) > most_degree) {
            return false;
        }

        let (mut is_unseen, mut waiting, mut width) = (vec![false; self.graph.len()], VecDeque::new(), 0);
        self.sparse.iter().for_each(|&vertex| is_unseen[vertex as usize] = true);
        for seed in &self.sparse {
            let mut reached = std::slice::from_ref(seed);
            loop {
                for &vertex in reached.iter().filter(|&&vertex| std::mem::take(&mut is_unseen[vertex as usize])) {
                    waiting.push_back(vertex);
                    width += self.graph.weight(vertex);
                }
                if width >= least {
                    return true;
                }
                let Some(next) = waiting.pop_front() else { break };
                (reached, width) = (self.neighbours(next), width - self.graph.weight(next));
            }
        }
        false
    }

    pub fn weights(&self) -> Vec<u32> {
        self.sparse.iter().map(|&vertex| self.graph.weight(vertex)).collect()
    }
}
