//! Cuts a large mesh in *slabs* between frozen layers, so that its first steps can be found side by side, each in
//! the cache.
//!
//! The layers need not be good separators. They are thawed while the cliques beside them are still small, and then go
//! when their turn comes. Those of a dissection are good ones, and stay frozen to the end of the slabs.

use super::part::Part;
use crate::graph::{Lines, NONE, group_by_key};

/// A graph of a smaller [size](super::Kernel::size) stays in the cache, and is ordered in a few tens of milliseconds.
const LEAST_SIZE: usize = 800_000;
/// The least size of a slab, and how many vertices it has for each of the widest layer. Thinner ones serve more threads,
/// and leave more to the one that finishes.
const LEAST_SLAB: usize = 150_000;
const VERTICES_PER_FROZEN: usize = 16;
/// A narrower graph is a chain, which is best taken from its ends, and whose steps stay in the cache.
const LEAST_WIDTH: usize = 128;

pub struct Slabs {
    /// The vertices of each slab, ascending, and then the frozen ones.
    groups: Lines,
    /// Each vertex's group, and its place there.
    group_of: Vec<u32>,
    places: Vec<u32>,
}

impl Slabs {
    /// Along a breadth-first search. `None` if its fronts are too wide or too narrow.
    pub fn new(neighbours: &Lines, size: usize) -> Option<Self> {
        let len = (size >= LEAST_SIZE).then_some(neighbours.len())?;
        let (order, reaches, widest) = search(neighbours)?;
        let count = 1 << (size / LEAST_SLAB).min(len / (VERTICES_PER_FROZEN * widest)).ilog2();

        let mut group_of = vec![count as u32; len];
        for slab in 0..count {
            let start = if slab == 0 { 0 } else { reaches[slab * len / count] as usize };
            order[start..(slab + 1) * len / count].iter().for_each(|&vertex| group_of[vertex as usize] = slab as u32);
        }
        Some(Self::of_groups(count, group_of))
    }

    /// No edge may join two of the `count` slabs. The group after those is frozen.
    pub fn of_groups(count: usize, group_of: Vec<u32>) -> Self {
        let (groups, mut places) = (group_by_key(count + 1, &group_of), vec![0; group_of.len()]);
        groups.iter().for_each(|group| (0..).zip(group).for_each(|(place, &vertex)| places[vertex as usize] = place));
        Self { groups, group_of, places }
    }

    pub fn len(&self) -> usize {
        self.groups.len() - 1
    }

    pub fn frozen(&self) -> &[u32] {
        self.groups.line(self.len() as u32)
    }

    /// A slab with the frozen vertices beside it, and the place of each of those among all that are.
    pub fn part(&self, whole: &Part, slab: u32, room: usize) -> (Part, Vec<u32>) {
        let (own, mut beside, mut numbers) = (self.groups.line(slab), Vec::new(), vec![NONE; self.frozen().len()]);
        let edges: usize = own.iter().map(|&vertex| whole.neighbours.degree(vertex)).sum();
        let neighbours = Lines::with_capacity(own.len(), room * edges);
        let mut part = Part { neighbours, first_frozen: own.len() as u32, ..Part::default() };

        for &vertex in own {
            part.push_vertex_of(whole, vertex);
            part.neighbours.push_line(whole.neighbours.line(vertex).iter().map(|&other| {
                let place = self.places[other as usize];
                if self.group_of[other as usize] == slab {
                    return place;
                }
                if numbers[place as usize] == NONE {
                    numbers[place as usize] = (own.len() + beside.len()) as u32;
                    beside.push(place);
                }
                numbers[place as usize]
            }));
        }

        for vertex in beside.iter().map(|&place| self.frozen()[place as usize]) {
            part.push_vertex_of(whole, vertex);
            part.neighbours.push_line(self.within(slab, whole.neighbours.line(vertex)));
        }
        (part, beside)
    }

    /// The places of those vertices that are in a group.
    fn within(&self, group: u32, vertices: &[u32]) -> impl Iterator<Item = u32> {
        let within = vertices.iter().filter(move |&&vertex| self.group_of[vertex as usize] == group);
        within.map(|&vertex| self.places[vertex as usize])
    }

    /// Joins what is left of each slab, which comes with the places of its frozen vertices.
    pub fn join(&self, whole: &Part, rests: &[(Part, Vec<u32>)]) -> Part {
        let (mut joined, mut ends, mut others) = (Part::default(), Vec::new(), Vec::new());
        for (place, &vertex) in (0..).zip(self.frozen()) {
            joined.push_vertex_of(whole, vertex);
            others.extend(self.within(self.len() as u32, whole.neighbours.line(vertex)));
            ends.resize(others.len(), place);
        }

        for (rest, beside) in rests {
            let first = joined.len() as u32;
            let number = |&own: &u32| own.checked_sub(rest.first_frozen).map_or(first + own, |k| beside[k as usize]);
            (0..rest.first_frozen).for_each(|vertex| joined.push_vertex_of(rest, vertex));
            for vertex in rest.neighbours.ids() {
                others.extend(rest.neighbours.line(vertex).iter().map(number));
                ends.resize(others.len(), number(&vertex));
            }
            rest.cliques.iter().for_each(|clique| joined.cliques.push_line(clique.iter().map(number)));
            joined.last_places.extend(&rest.last_places);
        }

        joined.neighbours = group_by_key(joined.len(), &ends);
        joined.neighbours.members.iter_mut().for_each(|edge| *edge = others[*edge as usize]);
        Part { first_frozen: joined.len() as u32, ..joined }
    }
}

/// The vertices by their distance from the first, for each place how many had been reached before its turn, and the most
/// that waited. `None` as soon as those are too many for two slabs, or have stayed too few.
fn search(neighbours: &Lines) -> Option<(Vec<u32>, Vec<u32>, usize)> {
    let len = neighbours.len();
    let (mut order, mut reaches, mut is_seen) = (vec![0; len + 1], Vec::with_capacity(len), vec![false; len]);
    let (mut reached, mut seed, mut widest) = (0, 0, 0);
    for at in 0..len {
        reaches.push(reached as u32);
        if reached == at {
            seed += is_seen[seed..].iter().position(|&is_seen| !is_seen)?;
            (order[at], is_seen[seed], reached) = (seed as u32, true, at + 1);
        }

        // One that was seen is overwritten. A branch on that would often be mispredicted.
        for &other in neighbours.line(order[at]) {
            order[reached] = other;
            reached += usize::from(!std::mem::replace(&mut is_seen[other as usize], true));
        }
        widest = widest.max(reached - at);
        if 2 * VERTICES_PER_FROZEN * widest > len || (widest < LEAST_WIDTH && at >= (len - 1).min(LEAST_WIDTH.pow(2))) {
            return None;
        }
    }
    order.pop();
    Some((order, reaches, widest))
}
