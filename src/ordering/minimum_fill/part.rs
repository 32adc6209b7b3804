//! What is left of a graph to be ordered, or a piece of that.

use crate::graph::Lines;

#[derive(Default)]
pub struct Part {
    /// For each vertex, the others that it meets outside the cliques.
    pub neighbours: Lines,
    /// The vertices from here on are *frozen*: they have neighbours beyond the part, and wait.
    pub first_frozen: u32,
    pub weights: Vec<u32>,
    /// The graph's vertices that each stands for.
    pub names: Lines,
    /// No vertex goes before those of a lower stage. It may be empty.
    pub stages: Vec<u8>,
    /// What earlier steps have left, and the place of the last of each one's steps in the order.
    pub cliques: Lines,
    pub last_places: Vec<u32>,
}

impl Part {
    /// Each vertex has one name, and none is frozen.
    pub fn new(neighbours: Lines, weights: Vec<u32>, names: Vec<u32>) -> Self {
        let first_frozen = names.len() as u32;
        let names = Lines { starts: (0..=first_frozen).collect(), members: names };
        Self { neighbours, first_frozen, weights, names, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Adds a vertex of another part, but for its neighbours.
    #[inline]
    pub fn push_vertex_of(&mut self, other: &Self, vertex: u32) {
        self.weights.push(other.weights[vertex as usize]);
        self.names.push_line(other.names.line(vertex).iter().copied());
        self.stages.extend(other.stages.get(vertex as usize));
    }
}
