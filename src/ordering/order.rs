//! An elimination order, with its elimination tree and its column counts.

use super::cost::Node;
use super::graph::Graph;
use crate::graph::NONE;

/// An elimination order of a graph's vertices.
#[derive(Clone, Default)]
pub struct Order {
    pub vertices: Vec<u32>,
    /// For each place, the unknowns that the vertex meets when its turn comes: at most, if there are hubs.
    pub col_counts: Vec<u32>,
    /// For each place, a later vertex that takes over all of those, or [`NONE`]. In the end it is that one's place.
    pub heirs: Vec<u32>,
}

impl Order {
    #[inline]
    pub fn push(&mut self, vertex: u32, col_count: u32, heir: u32) {
        self.vertices.push(vertex);
        self.col_counts.push(col_count);
        self.heirs.push(heir);
    }

    pub fn append(&mut self, other: &Self) {
        self.vertices.extend_from_slice(&other.vertices);
        self.col_counts.extend_from_slice(&other.col_counts);
        self.heirs.extend_from_slice(&other.heirs);
    }

    pub fn truncate(&mut self, len: usize) {
        [&mut self.vertices, &mut self.col_counts, &mut self.heirs].into_iter().for_each(|list| list.truncate(len));
    }

    pub fn multiplications(&self, graph: &Graph) -> f64 {
        let node = |(&vertex, &col_count)| Node { pivots: graph.weight(vertex), col_count };
        self.vertices.iter().zip(&self.col_counts).map(node).map(Node::multiplications).sum()
    }

    pub fn add_hubs(&mut self, graph: &Graph, hubs: &[u32]) {
        let mut hub_weight = hubs.iter().map(|&hub| graph.weight(hub)).sum();
        for (number, &hub) in hubs.iter().enumerate() {
            hub_weight -= graph.weight(hub);
            self.push(hub, hub_weight, hubs.get(number + 1).copied().unwrap_or(NONE));
        }
    }
}
