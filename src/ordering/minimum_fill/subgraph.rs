//! A quotient graph at rest: the input of minimum fill, or what it leaves of a subdomain.

use crate::graph::Lines;

#[derive(Default)]
pub struct Subgraph {
    /// For each vertex, its neighbours by edges, as opposed to those by elements.
    pub neighbours: Lines,
    /// The vertices from here on are the *interface*: they have neighbours outside the subgraph, and are not
    /// eliminated.
    pub first_interface: u32,
    /// The unknowns of each vertex.
    pub weights: Vec<u32>,
    /// The graph's vertices that each stands for.
    pub names: Lines,
    /// No vertex goes before those of a lower stage. It may be empty.
    pub stages: Vec<u8>,
    /// The vertices of each element that earlier steps have made.
    pub elements: Lines,
    /// For each element, the place in the order of its last eliminated vertex.
    pub last_places: Vec<u32>,
}

impl Subgraph {
    /// Each vertex stands for one of the graph's, and there is no interface and no element.
    pub fn new(neighbours: Lines, weights: Vec<u32>, names: Vec<u32>) -> Self {
        let first_interface = names.len() as u32;
        let names = Lines { starts: (0..=first_interface).collect(), members: names };
        Self { neighbours, first_interface, weights, names, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Adds a vertex of another subgraph, without its adjacency list.
    #[inline]
    pub fn push_vertex_of(&mut self, other: &Self, vertex: u32) {
        self.weights.push(other.weights[vertex as usize]);
        self.names.push_line(other.names.line(vertex).iter().copied());
        self.stages.extend(other.stages.get(vertex as usize));
    }
}
