//! Takes vertices whose neighbours all meet, for as long as there are any.
//!
//! In a symmetric pattern with a full diagonal these are the bisimplicial edges: any other such edge
//! joins two equal lines (Golumbic and Goss, 1978). So a pattern that needs no fill ends here.
//!
//! It goes on with vertices *in series*, between two others. No order makes less fill for them.

use super::graph::Graph;
use super::order::Order;
use crate::graph::{NONE, WINDOW, Worklist, place_in};

/// The degree of a vertex that was taken.
const GONE: u32 = u32::MAX;
/// A list this many times longer than the one sought in it is searched, and not read through.
const LOPSIDED: usize = 8;
/// A longer list takes no new member, which would shift the others.
const MOST_SHIFTED: usize = 32;

#[derive(Clone, Copy)]
struct Vertex {
    /// Its neighbours are `members[start..end]`: ascending, and some of them gone.
    start: u32,
    end: u32,
    degree: u32,
    /// The last vertex taken beside it, plus one. Those with the same one all meet.
    clique: u32,
    is_stacked: bool,
}

pub(super) struct Peeling {
    vertices: Vec<Vertex>,
    members: Vec<u32>,
}

impl Peeling {
    /// Adds them to `order`, with no heirs, and counts those before the first that makes fill. It takes over the graph's
    /// neighbours.
    pub fn new(graph: &mut Graph, order: &mut Order) -> (Self, usize) {
        let vertex = |ends: &[u32]| Vertex {
            start: ends[0],
            end: ends[1],
            degree: ends[1] - ends[0],
            clique: 0,
            is_stacked: false,
        };
        let vertices = graph.neighbours.starts.windows(2).map(vertex).collect();
        let mut peeling = Self { vertices, members: std::mem::take(&mut graph.neighbours).members };

        // Short lines go first, so that a hub is not read again for each of its leaves.
        let mut untested = Worklist::new(graph.len());
        (0..graph.len() as u32)
            .zip(&mut peeling.vertices)
            .rev()
            .for_each(|(number, vertex)| untested.add(number, vertex.degree, &mut vertex.is_stacked));

        let (mut in_series, mut next, mut simplicial) = (Vec::new(), 0, usize::MAX);
        loop {
            while let Some(vertex) = untested.pop() {
                peeling.vertices[vertex as usize].is_stacked = false;
                if peeling.vertices[vertex as usize].degree != GONE && peeling.is_simplicial(vertex) {
                    peeling.take(vertex, graph, order, &mut untested);
                } else if peeling.degree(vertex) == 2 {
                    in_series.push(vertex);
                }
            }

            simplicial = simplicial.min(order.vertices.len());
            if next == in_series.len() {
                return (peeling, simplicial);
            }
            for &vertex in &in_series[std::mem::replace(&mut next, in_series.len())..] {
                if peeling.bridge(vertex) {
                    peeling.take(vertex, graph, order, &mut untested);
                }
            }
        }
    }

    /// Its list is compact, and its neighbours all meet.
    #[inline(always)]
    fn take(&mut self, vertex: u32, graph: &Graph, order: &mut Order, untested: &mut Worklist) {
        let (Vertex { start, end, .. }, mut col_count) = (self.vertices[vertex as usize], 0);
        self.vertices[vertex as usize].degree = GONE;
        for &other in &self.members[start as usize..end as usize] {
            let neighbour = &mut self.vertices[other as usize];
            (neighbour.degree, neighbour.clique) = (neighbour.degree - 1, vertex + 1);
            untested.add(other, neighbour.degree, &mut neighbour.is_stacked);
            col_count += graph.weight(other);
        }
        order.push(vertex, col_count, NONE);
    }

    /// Joins the vertex's two neighbours, in its place in their lists. False if it is not that cheap.
    fn bridge(&mut self, vertex: u32) -> bool {
        let Vertex { degree, is_stacked, .. } = self.vertices[vertex as usize];
        let (&[first, second], 2, false) = (self.neighbours(vertex), degree, is_stacked) else { return false };
        if self.neighbours(first).len().max(self.neighbours(second).len()) > MOST_SHIFTED
            || self.neighbours(first).contains(&second)
        {
            return false;
        }

        for (own, other) in [(first, second), (second, first)] {
            let Vertex { start, end, degree, .. } = &mut self.vertices[own as usize];
            let list = &mut self.members[*start as usize..*end as usize];
            let mut at = list.iter().filter(|&&member| member < vertex).count();
            while at > 0 && list[at - 1] > other {
                (list[at], at) = (list[at - 1], at - 1);
            }
            while at + 1 < list.len() && list[at + 1] < other {
                (list[at], at) = (list[at + 1], at + 1);
            }
            (list[at], *degree) = (other, *degree + 1);
        }
        true
    }

    /// The vertices that are left, ascending.
    pub fn left(&self) -> Vec<u32> {
        (0..).zip(&self.vertices).filter(|pair| pair.1.degree != GONE).map(|(vertex, _)| vertex).collect()
    }

    #[inline]
    pub fn degree(&self, vertex: u32) -> usize {
        self.vertices[vertex as usize].degree as usize
    }

    /// For a vertex that was taken, those that it had then. For another, some may be gone.
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        let Vertex { start, end, .. } = self.vertices[vertex as usize];
        &self.members[start as usize..end as usize]
    }

    /// It also drops the vertex's neighbours that are gone.
    #[inline]
    fn is_simplicial(&mut self, vertex: u32) -> bool {
        let Vertex { start, end, degree, clique, .. } = self.vertices[vertex as usize];
        let (members, vertices) = (&mut self.members[start as usize..end as usize], &self.vertices[..]);
        let (mut kept, mut least) = (0, GONE);
        for at in 0..members.len() {
            let degree = vertices[members[at] as usize].degree;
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
        let (mut own, mut sought) = (self.neighbours(vertex), others.iter().filter(|&&other| other != vertex));
        let mut start = self.vertices[vertex as usize].start as usize;
        if let (&[first, .., last], true) = (others, others.len() > WINDOW) {
            // Borders mostly have numbers of their own, past a long shaft.
            let span = own.partition_point(|&member| member < first)..own.partition_point(|&member| member <= last);
            (start, own) = (start + span.start, &own[span]);
        }

        if own.len() <= WINDOW || own.len() > LOPSIDED * others.len() {
            return sought.all(|&other| place_in(&self.members[start..], own.len(), other) < own.len());
        }
        let mut rest = own.iter();
        sought.all(|other| rest.find(|&member| member >= other) == Some(other))
    }
}
