//! Eliminates *simplicial* vertices, whose neighbours form a clique, for as long as there are any. They make no fill,
//! and a chordal graph is eliminated completely (Fulkerson and Gross, 1965).
//!
//! In a symmetric pattern with a full diagonal these are the bisimplicial edges: any other such edge joins two equal
//! lines (Golumbic and Goss, 1978).
//!
//! It goes on with vertices of degree 2, each of which makes one edge of fill.

use super::graph::Graph;
use super::order::Order;
use crate::graph::{NONE, WINDOW, Worklist, place_in};

/// The degree of a vertex that has been eliminated.
const ELIMINATED: u32 = u32::MAX;
/// A list this many times longer than the one sought in it is searched, and not read through.
const SEARCH_RATIO: usize = 8;
/// No edge of fill is inserted in a longer list, since that would shift its other members.
const MOST_SHIFTED: usize = 32;

#[derive(Clone, Copy)]
struct VertexState {
    /// Its neighbours are `members[start..end]`, ascending. Some may have been eliminated.
    start: u32,
    end: u32,
    /// The neighbours that are left, or [`ELIMINATED`].
    degree: u32,
    /// One more than its last eliminated neighbour, or 0. Vertices with the same nonzero value form a clique.
    clique: u32,
    /// Whether it is on the stack of the worklist.
    is_stacked: bool,
}

/// The elimination graph, with the adjacency lists of all vertices in `members`.
pub(super) struct SimplicialElimination {
    vertices: Vec<VertexState>,
    members: Vec<u32>,
}

impl SimplicialElimination {
    /// Appends the eliminated vertices to `order`, without their parents. Also returns how many come before the first
    /// that makes fill. It moves the adjacency lists out of `graph`.
    pub fn new(graph: &mut Graph, order: &mut Order) -> (Self, usize) {
        let vertex = |ends: &[u32]| VertexState {
            start: ends[0],
            end: ends[1],
            degree: ends[1] - ends[0],
            clique: 0,
            is_stacked: false,
        };
        let vertices = graph.neighbours.starts.windows(2).map(vertex).collect();
        let mut elimination = Self { vertices, members: std::mem::take(&mut graph.neighbours).members };

        // Low degrees go first, so that the centre of a star is not read again for each of its leaves.
        let mut untested = Worklist::new(graph.len());
        (0..graph.len() as u32)
            .zip(&mut elimination.vertices)
            .rev()
            .for_each(|(number, vertex)| untested.add(number, vertex.degree, &mut vertex.is_stacked));

        let mut in_series = Vec::new();
        let mut next = 0;
        let mut simplicial = usize::MAX;
        loop {
            while let Some(vertex) = untested.pop() {
                elimination.vertices[vertex as usize].is_stacked = false;
                if elimination.vertices[vertex as usize].degree != ELIMINATED && elimination.is_simplicial(vertex) {
                    elimination.take(vertex, graph, order, &mut untested);
                } else if elimination.degree(vertex) == 2 {
                    in_series.push(vertex);
                }
            }

            simplicial = simplicial.min(order.vertices.len());
            if next == in_series.len() {
                return (elimination, simplicial);
            }
            for &vertex in &in_series[std::mem::replace(&mut next, in_series.len())..] {
                if elimination.join_neighbours(vertex) {
                    elimination.take(vertex, graph, order, &mut untested);
                }
            }
        }
    }

    /// Eliminates a simplicial vertex whose list has no eliminated member, and queues its neighbours for a new test.
    #[inline(always)]
    fn take(&mut self, vertex: u32, graph: &Graph, order: &mut Order, untested: &mut Worklist) {
        let VertexState { start, end, .. } = self.vertices[vertex as usize];
        let mut col_count = 0;
        self.vertices[vertex as usize].degree = ELIMINATED;
        for &other in &self.members[start as usize..end as usize] {
            let neighbour = &mut self.vertices[other as usize];
            neighbour.degree -= 1;
            neighbour.clique = vertex + 1;
            untested.add(other, neighbour.degree, &mut neighbour.is_stacked);
            col_count += graph.weight(other);
        }
        order.push(vertex, col_count, NONE);
    }

    /// Adds the edge between the two neighbours of a vertex of degree 2, in the vertex's place in their lists. False,
    /// with no edge added, if the degree has changed, the edge is there already, or a list is too long.
    fn join_neighbours(&mut self, vertex: u32) -> bool {
        let VertexState { degree, is_stacked, .. } = self.vertices[vertex as usize];
        if degree != 2 || is_stacked {
            return false;
        }
        let &[first, second] = self.neighbours(vertex) else { return false };
        if self.neighbours(first).len().max(self.neighbours(second).len()) > MOST_SHIFTED
            || self.neighbours(first).contains(&second)
        {
            return false;
        }

        for (own, other) in [(first, second), (second, first)] {
            let VertexState { start, end, degree, .. } = &mut self.vertices[own as usize];
            let list = &mut self.members[*start as usize..*end as usize];
            let mut at = list.iter().filter(|&&member| member < vertex).count();
            while at > 0 && list[at - 1] > other {
                list[at] = list[at - 1];
                at -= 1;
            }
            while at + 1 < list.len() && list[at + 1] < other {
                list[at] = list[at + 1];
                at += 1;
            }
            list[at] = other;
            *degree += 1;
        }
        true
    }

    /// The vertices that are left, ascending.
    pub fn left(&self) -> Vec<u32> {
        (0..).zip(&self.vertices).filter(|pair| pair.1.degree != ELIMINATED).map(|(vertex, _)| vertex).collect()
    }

    #[inline]
    pub fn degree(&self, vertex: u32) -> usize {
        self.vertices[vertex as usize].degree as usize
    }

    /// For an eliminated vertex, its neighbours at that time. For any other, the list may include eliminated ones.
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        let VertexState { start, end, .. } = self.vertices[vertex as usize];
        &self.members[start as usize..end as usize]
    }

    /// It also drops the eliminated vertices from the vertex's list.
    #[inline]
    fn is_simplicial(&mut self, vertex: u32) -> bool {
        let VertexState { start, end, degree, clique, .. } = self.vertices[vertex as usize];
        let members = &mut self.members[start as usize..end as usize];
        let vertices = &self.vertices[..];
        let mut kept = 0;
        let mut least = ELIMINATED;
        for at in 0..members.len() {
            let degree = vertices[members[at] as usize].degree;
            members[kept] = members[at];
            kept += usize::from(degree != ELIMINATED);
            least = least.min(degree);
        }
        self.vertices[vertex as usize].end = start + kept as u32;

        // Only pairs with a member outside the known clique need a test.
        let own = self.neighbours(vertex);
        let is_known = |other: u32| clique != 0 && self.vertices[other as usize].clique == clique;
        degree <= 1
            || (least >= degree && own.iter().all(|&other| is_known(other) || self.is_adjacent_to_all(other, own)))
    }

    /// Whether the vertex is adjacent to each of the sorted `others` but itself.
    #[inline]
    fn is_adjacent_to_all(&self, vertex: u32, others: &[u32]) -> bool {
        let mut own = self.neighbours(vertex);
        let mut sought = others.iter().filter(|&&other| other != vertex);
        let mut start = self.vertices[vertex as usize].start as usize;
        if let (&[first, .., last], true) = (others, others.len() > WINDOW) {
            // Only this range can match. It is short in an arrowhead matrix, whose dense vertices are numbered
            // together.
            let span = own.partition_point(|&member| member < first)..own.partition_point(|&member| member <= last);
            start += span.start;
            own = &own[span];
        }

        if own.len() <= WINDOW || own.len() > SEARCH_RATIO * others.len() {
            return sought.all(|&other| place_in(&self.members[start..], own.len(), other) < own.len());
        }
        let mut rest = own.iter();
        sought.all(|other| rest.find(|&member| member >= other) == Some(other))
    }
}
