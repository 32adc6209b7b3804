//! Domain decomposition for minimum fill: cuts a large mesh into *subdomains* that only touch through *interface*
//! vertices, so that their first steps can be found in parallel, each within the cache.
//!
//! An interface from a breadth-first search need not be a good separator: the subdomains are joined again while the
//! elements next to it are still small, and its vertices then compete like any others. The separators of a dissection
//! are good ones, so its subdomains are ordered to their ends.

use super::subgraph::Subgraph;
use crate::graph::{Lines, NONE, group_by_key};

/// A graph of a smaller [size](super::ReducedGraph::size) stays in the cache, and is ordered in a few tens of
/// milliseconds.
const LEAST_SIZE: usize = 800_000;
/// The least size of a subdomain, and its least vertices for each one of the widest interface. Thinner ones serve more
/// threads, and leave more to the sequential end.
const LEAST_SUBDOMAIN: usize = 150_000;
const VERTICES_PER_INTERFACE: usize = 16;
/// A narrower graph is a chain, which is best taken from its ends, and whose steps stay in the cache.
const LEAST_WIDTH: usize = 128;

pub struct Subdomains {
    /// The vertices of each subdomain, ascending, and then those of the interface.
    groups: Lines,
    /// Each vertex's group, and its place there.
    group_of: Vec<u32>,
    places: Vec<u32>,
}

impl Subdomains {
    /// Cuts along the levels of a breadth-first search. `None` if the graph is small, or the levels too wide or too
    /// narrow.
    pub fn new(neighbours: &Lines, size: usize) -> Option<Self> {
        let len = (size >= LEAST_SIZE).then_some(neighbours.len())?;
        let (order, reaches, widest) = breadth_first(neighbours)?;
        let count = 1 << (size / LEAST_SUBDOMAIN).min(len / (VERTICES_PER_INTERFACE * widest)).ilog2();

        let mut group_of = vec![count as u32; len];
        for subdomain in 0..count {
            let start = if subdomain == 0 { 0 } else { reaches[subdomain * len / count] as usize };
            order[start..(subdomain + 1) * len / count]
                .iter()
                .for_each(|&vertex| group_of[vertex as usize] = subdomain as u32);
        }
        Some(Self::of_groups(count, group_of))
    }

    /// No edge may join two of the `count` subdomains. Group number `count` is the interface.
    pub fn of_groups(count: usize, group_of: Vec<u32>) -> Self {
        let groups = group_by_key(count + 1, &group_of);
        let mut places = vec![0; group_of.len()];
        groups.iter().for_each(|group| (0..).zip(group).for_each(|(place, &vertex)| places[vertex as usize] = place));
        Self { groups, group_of, places }
    }

    pub fn len(&self) -> usize {
        self.groups.len() - 1
    }

    pub fn interface(&self) -> &[u32] {
        self.groups.line(self.len() as u32)
    }

    /// A subdomain with its adjacent interface vertices, and the places of those in the whole interface. Its lists get
    /// `room` times the capacity that they need.
    pub fn part(&self, whole: &Subgraph, subdomain: u32, room: usize) -> (Subgraph, Vec<u32>) {
        let own = self.groups.line(subdomain);
        let mut adjacent = Vec::new();
        let mut numbers = vec![NONE; self.interface().len()];
        let edges: usize = own.iter().map(|&vertex| whole.neighbours.degree(vertex)).sum();
        let neighbours = Lines::with_capacity(own.len(), room * edges);
        let mut part = Subgraph { neighbours, first_interface: own.len() as u32, ..Subgraph::default() };

        for &vertex in own {
            part.push_vertex_of(whole, vertex);
            part.neighbours.push_line(whole.neighbours.line(vertex).iter().map(|&other| {
                let place = self.places[other as usize];
                if self.group_of[other as usize] == subdomain {
                    return place;
                }
                if numbers[place as usize] == NONE {
                    numbers[place as usize] = (own.len() + adjacent.len()) as u32;
                    adjacent.push(place);
                }
                numbers[place as usize]
            }));
        }

        for vertex in adjacent.iter().map(|&place| self.interface()[place as usize]) {
            part.push_vertex_of(whole, vertex);
            part.neighbours.push_line(self.within(subdomain, whole.neighbours.line(vertex)));
        }
        (part, adjacent)
    }

    /// The places of those vertices that are in a group.
    fn within(&self, group: u32, vertices: &[u32]) -> impl Iterator<Item = u32> {
        let within = vertices.iter().filter(move |&&vertex| self.group_of[vertex as usize] == group);
        within.map(|&vertex| self.places[vertex as usize])
    }

    /// Joins what is left of each subdomain, which comes with the places of its interface vertices.
    pub fn join(&self, whole: &Subgraph, rests: &[(Subgraph, Vec<u32>)]) -> Subgraph {
        let mut joined = Subgraph::default();
        let mut ends = Vec::new();
        let mut others = Vec::new();
        for (place, &vertex) in (0..).zip(self.interface()) {
            joined.push_vertex_of(whole, vertex);
            others.extend(self.within(self.len() as u32, whole.neighbours.line(vertex)));
            ends.resize(others.len(), place);
        }

        for (rest, adjacent) in rests {
            let first = joined.len() as u32;
            let number =
                |&own: &u32| own.checked_sub(rest.first_interface).map_or(first + own, |k| adjacent[k as usize]);
            (0..rest.first_interface).for_each(|vertex| joined.push_vertex_of(rest, vertex));
            for vertex in rest.neighbours.ids() {
                others.extend(rest.neighbours.line(vertex).iter().map(number));
                ends.resize(others.len(), number(&vertex));
            }
            rest.elements.iter().for_each(|element| joined.elements.push_line(element.iter().map(number)));
            joined.last_places.extend(&rest.last_places);
        }

        joined.neighbours = group_by_key(joined.len(), &ends);
        joined.neighbours.members.iter_mut().for_each(|edge| *edge = others[*edge as usize]);
        Subgraph { first_interface: joined.len() as u32, ..joined }
    }
}

/// Returns the vertices in breadth-first order, for each place how many had been reached before its turn, and the
/// longest queue. `None` as soon as the queue is too long for two subdomains, or has stayed too short.
fn breadth_first(neighbours: &Lines) -> Option<(Vec<u32>, Vec<u32>, usize)> {
    let len = neighbours.len();
    let mut order = vec![0; len + 1];
    let mut reaches = Vec::with_capacity(len);
    let mut is_seen = vec![false; len];
    let mut reached = 0;
    let mut seed = 0;
    let mut widest = 0;
    for at in 0..len {
        reaches.push(reached as u32);
        if reached == at {
            seed += is_seen[seed..].iter().position(|&is_seen| !is_seen)?;
            order[at] = seed as u32;
            is_seen[seed] = true;
            reached = at + 1;
        }

        // One that was seen is overwritten. A branch on that would often be mispredicted.
        for &other in neighbours.line(order[at]) {
            order[reached] = other;
            reached += usize::from(!std::mem::replace(&mut is_seen[other as usize], true));
        }
        widest = widest.max(reached - at);
        if 2 * VERTICES_PER_INTERFACE * widest > len
            || (widest < LEAST_WIDTH && at >= (len - 1).min(LEAST_WIDTH.pow(2)))
        {
            return None;
        }
    }
    order.pop();
    Some((order, reaches, widest))
}
