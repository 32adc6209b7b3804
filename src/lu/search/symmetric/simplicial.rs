//! Takes vertices whose neighbours all meet, for as long as there are any.
//!
//! In a symmetric pattern with a full diagonal these are the bisimplicial edges: any other such edge
//! joins two equal lines (Golumbic and Goss, 1978). So a pattern that needs no fill ends here.

use super::Order;
use super::graph::Graph;
use crate::graph::Buckets;

/// The degree of a vertex that was taken.
const GONE: u32 = u32::MAX;
/// A list this many times longer than the one sought in it is searched, and not read through.
const LOPSIDED: usize = 8;

#[derive(Clone, Copy)]
struct Vertex {
    /// Its neighbours are `members[start..end]`: ascending, and some of them gone.
    start: u32,
    end: u32,
    degree: u32,
    /// The last vertex taken beside it, plus one. Those with the same one all meet.
    clique: u32,
}

struct Peeling {
    vertices: Vec<Vertex>,
    members: Vec<u32>,
}

/// Adds them to `order`, and returns the vertices that are left, ascending.
pub(super) fn peel(graph: &Graph, order: &mut Order) -> Vec<u32> {
    let vertex = |ends: &[u32]| Vertex { start: ends[0], end: ends[1], degree: ends[1] - ends[0], clique: 0 };
    let vertices = graph.neighbours.starts.windows(2).map(vertex).collect();
    let mut peeling = Peeling { vertices, members: graph.neighbours.members.clone() };

    // Short lines go first, so that a hub is not read again for each of its leaves.
    let mut untested = Buckets::new(graph.len());
    graph.neighbours.ids().rev().for_each(|vertex| untested.set(vertex, peeling.vertices[vertex as usize].degree));

    while let Some(vertex) = untested.pop() {
        if !peeling.is_simplicial(vertex) {
            continue;
        }
        let (Vertex { start, end, .. }, mut border) = (peeling.vertices[vertex as usize], 0);
        peeling.vertices[vertex as usize].degree = GONE;
        for &other in &peeling.members[start as usize..end as usize] {
            let neighbour = &mut peeling.vertices[other as usize];
            (neighbour.degree, neighbour.clique) = (neighbour.degree - 1, vertex + 1);
            untested.set(other, neighbour.degree);
            border += graph.weight(other);
        }
        order.push(vertex, border);
    }
    graph.neighbours.ids().filter(|&vertex| peeling.vertices[vertex as usize].degree != GONE).collect()
}

impl Peeling {
    #[inline]
    fn neighbours(&self, vertex: u32) -> &[u32] {
        let Vertex { start, end, .. } = self.vertices[vertex as usize];
        &self.members[start as usize..end as usize]
    }

    /// It also drops the vertex's neighbours that are gone.
    #[inline]
    fn is_simplicial(&mut self, vertex: u32) -> bool {
        let Vertex { start, end, degree, clique } = self.vertices[vertex as usize];
        let members = &mut self.members[start as usize..end as usize];
        let (mut kept, mut least) = (0, GONE);
        for at in 0..members.len() {
            let degree = self.vertices[members[at] as usize].degree;
            members[kept] = members[at];
            kept += usize::from(degree != GONE);
            least = least.min(degree);
        }
        self.vertices[vertex as usize].end = start + kept as u32;

        // Only pairs with a member outside the known clique need a look.
        let own = self.neighbours(vertex);
        let is_known = |other: u32| clique != 0 && self.vertices[other as usize].clique == clique;
        degree <= 1 || (least >= degree && own.iter().all(|&other| is_known(other) || self.meets_all(other, own)))
    }

    /// Whether the vertex meets each of the sorted `others` but itself.
    #[inline]
    fn meets_all(&self, vertex: u32, others: &[u32]) -> bool {
        let (own, mut sought) = (self.neighbours(vertex), others.iter().filter(|&&other| other != vertex));
        if own.len() > LOPSIDED * others.len() {
            return sought.all(|other| own.binary_search(other).is_ok());
        }
        let mut rest = own.iter();
        sought.all(|other| rest.find(|&member| member >= other) == Some(other))
    }
}
