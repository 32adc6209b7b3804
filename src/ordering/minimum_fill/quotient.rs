//! A quotient graph, with the approximate degrees of AMD (Amestoy, Davis and Duff, "An approximate minimum degree
//! ordering algorithm", 1996).
//!
//! An eliminated vertex becomes an *element*, which stands for the clique of its neighbours and absorbs the elements
//! that it was in, so no fill is ever stored. A vertex's score estimates its fill, the pairs of its neighbours that
//! none of its elements joins, divided by the square root of its weight.
//!
//! Unlike in AMD, long lists are updated lazily. A vertex with one, such as a circuit's clock, is *skipped* by small
//! steps next to it, and its list is refreshed once those amount to a share of its length. To read it at each step
//! would take quadratic time.

use super::subgraph::Subgraph;
use crate::graph::side::Both;
use crate::graph::{Buckets, Lines, NONE, graded_key};

/// A vertex may be skipped if its list is longer than this, until the elements that it has missed have one member for
/// so many of its entries. Skipping for longer saves time, and makes its score less accurate.
const LONG_LIST: u32 = 10;
const ENTRIES_PER_MISSED: u32 = 2;
/// A list is *dense* if its length exceeds this base plus this multiple of the mean, as that of a bordering row does.
const DENSE_LIST_BASE: usize = 100;
const DENSE_LIST_PER_MEAN: usize = 2;
/// For a dense list a missed element counts as at most so many members. Hundreds of bordering rows would otherwise be
/// refreshed at every step. Applied to all lists, this would double the fill of a mesh of high order.
const MOST_MISSED: u32 = 3;
/// A longer element is not searched for skipped vertices. They then count as outside the new element.
const SHORT_ELEMENT: u32 = 12;

/// A vertex, and after its elimination an element.
#[derive(Clone, Copy, Default)]
struct QuotientNode {
    /// Its list is `lists[start..][..len]`. A vertex lists its `elements` and then its other neighbours; an element
    /// lists its vertices. An absorbed element has its absorber for its `start`, and a merged vertex has a `len` of 0.
    start: u32,
    elements: u32,
    len: u32,
    /// The unknowns of a vertex: zero once it is eliminated or merged.
    weight: u32,
    /// For a vertex, its approximate external degree. For an element, its unknowns: zero once absorbed.
    degree: u32,
    /// For a vertex, the last step whose element had it. For an element, the last step that set `outside`.
    step: u32,
    /// For an element e, |Le \ Lp|: its unknowns that are not in the pivot's element. For a vertex, the members of the
    /// elements that it has missed while it was skipped.
    outside: u32,
    /// The next in a linked list of vertices that are eliminated together.
    follower: u32,
}

/// What a step computes for a vertex of the new element.
#[derive(Clone, Copy)]
struct VertexUpdate {
    vertex: u32,
    /// A hash of its list, and the previous update whose hash falls in the same slot.
    checksum: u32,
    previous: u32,
    /// A bound on its neighbours outside the new element, in unknowns.
    outside: u32,
    /// Twice the pairs of its neighbours that older elements join, and the new one does not.
    joined: u64,
}

pub struct Quotient {
    /// As in the [`Subgraph`].
    stages: Vec<u8>,
    names: Lines,
    first_interface: u32,
    /// For each element, the place in the order of its last eliminated vertex.
    last_places: Vec<u32>,
    /// The subgraph's vertices, and then its elements.
    nodes: Vec<QuotientNode>,
    lists: Vec<u32>,
    /// The last vertex of each chain of followers.
    tails: Vec<u32>,
    /// The interior vertices, by score.
    queue: Buckets,
    step: u32,
    /// The length above which a list is dense.
    dense_list: u32,
    /// The unknowns that are left, and the vertices in the queue.
    left: u32,
    queued: usize,
    /// The elements that the last step has absorbed.
    absorbed: Vec<u32>,
    /// The vertices of the new element: those that get a new score, and those that are skipped or in the interface.
    updates: Vec<VertexUpdate>,
    skipped: Vec<u32>,
    /// Workspace for the elements of a list that is being refreshed.
    found: Vec<u32>,
    /// A hash table: the last of `updates` in each slot; [`NONE`] between steps.
    slots: Vec<u32>,
    /// A node is marked if its entry equals `mark`.
    marks: Vec<u32>,
    mark: u32,
    /// The list entries read so far, as a measure of time.
    pub reads: usize,
}

/// The key in the queue: the stage, and then fill / √weight. Dividing by the whole weight lets one element swallow a
/// long mesh from its end, and not dividing gains little on minimum degree; the root beats both.
#[inline]
fn key(doubled_fill: u64, weight: u32, stage: Option<&u8>) -> u32 {
    let floor = stage.map_or(0, |&stage| u32::from(stage) * (graded_key(u64::MAX) + 1));
    let shared = if weight == 1 { doubled_fill } else { (doubled_fill as f32 / (weight as f32).sqrt()) as u64 };
    floor + graded_key(shared)
}

#[inline]
fn doubled_pairs(count: u32) -> u64 {
    u64::from(count) * u64::from(count.wrapping_sub(1))
}

/// The lists of a subgraph's vertices and then of its elements, and their nodes. A degree counts only the vertices
/// listed.
fn nodes(neighbours: Lines, elements: &Lines, weights: &[u32]) -> (Vec<u32>, Vec<QuotientNode>) {
    let node = |start: usize, list: &[u32]| QuotientNode {
        start: start as u32,
        len: list.len() as u32,
        degree: list.iter().map(|&other| weights[other as usize]).sum(),
        follower: NONE,
        ..QuotientNode::default()
    };
    let vertex =
        |k: u32| QuotientNode { weight: weights[k as usize], ..node(neighbours.span(k).start, neighbours.line(k)) };
    let mut nodes: Vec<QuotientNode> = neighbours.ids().map(vertex).collect();
    let mut lists = neighbours.members;
    if elements.len() == 0 {
        return (lists, nodes);
    }

    for (node, own) in nodes.iter_mut().zip(elements.transpose_with(weights.len(), |_| ()).lines.iter()) {
        let others = node.start as usize..(node.start + node.len) as usize;
        node.start = lists.len() as u32;
        node.elements = own.len() as u32;
        node.len += own.len() as u32;
        lists.extend(own.iter().map(|element| element + weights.len() as u32));
        lists.extend_from_within(others);
    }
    for members in elements.iter() {
        nodes.push(node(lists.len(), members));
        lists.extend_from_slice(members);
    }
    (lists, nodes)
}

impl Quotient {
    pub fn new(part: Subgraph) -> Self {
        let Subgraph { neighbours, first_interface, weights, names, stages, elements, last_places } = part;
        let len = weights.len();
        let (lists, mut nodes) = nodes(neighbours, &elements, &weights);

        let mut queue = Buckets::new(len);
        let left = weights.iter().sum();
        for vertex in 0..first_interface {
            let QuotientNode { start, elements, weight, degree, .. } = nodes[vertex as usize];
            let elements = &lists[start as usize..][..elements as usize];
            let within = || elements.iter().map(|&element| nodes[element as usize].degree - weight);
            let degree = within().fold(degree, u32::saturating_add);
            let joined = within().map(doubled_pairs).sum();

            let fill = doubled_pairs(degree).saturating_sub(joined);
            queue.set(vertex, key(fill, weight, stages.get(vertex as usize)));
            nodes[vertex as usize].degree = degree.min(left);
        }

        Self {
            stages,
            names,
            first_interface,
            last_places: std::iter::repeat_n(0, len).chain(last_places).collect(),
            dense_list: (DENSE_LIST_BASE + DENSE_LIST_PER_MEAN * lists.len() / len.max(1)) as u32,
            lists,
            tails: (0..len as u32).collect(),
            queue,
            step: 0,
            left,
            queued: first_interface as usize,
            absorbed: Vec::new(),
            updates: Vec::new(),
            skipped: Vec::new(),
            found: Vec::new(),
            slots: vec![NONE; len.next_power_of_two().min(1 << 12)],
            marks: vec![0; nodes.len()],
            mark: 0,
            reads: 0,
            nodes,
        }
    }

    /// The vertex of the least score, unless only so many are `left`.
    #[inline]
    pub fn next_pivot(&mut self, left: usize) -> Option<u32> {
        let pivot = self.queue.pop().filter(|_| self.queued > left)?;
        self.queued -= 1;
        Some(pivot)
    }

    /// Visits the graph's vertices that one stands for, with those that follow it.
    #[inline]
    pub fn for_each_name(&self, mut vertex: u32, mut visit: impl FnMut(u32)) {
        while vertex != NONE {
            self.names.line(vertex).iter().for_each(|&name| visit(name));
            vertex = self.nodes[vertex as usize].follower;
        }
    }

    /// Notes where a pivot's vertices end in the order, and visits that place of each element that it has absorbed.
    #[inline]
    pub fn end_step(&mut self, pivot: u32, last_place: u32, mut visit: impl FnMut(u32)) {
        self.absorbed.drain(..).for_each(|element| visit(self.last_places[element as usize]));
        self.last_places[pivot as usize] = last_place;
    }

    /// The graph that is left. The interface vertices keep their order.
    pub fn rest(&self) -> Subgraph {
        let mut rest = Subgraph::default();
        let mut numbers = vec![NONE; self.nodes.len()];
        for (vertex, node) in (0..).zip(&self.nodes).filter(|pair| pair.1.weight > 0) {
            numbers[vertex as usize] = rest.len() as u32;
            rest.first_interface += u32::from(vertex < self.first_interface);
            rest.weights.push(node.weight);
            rest.stages.extend(self.stages.get(vertex as usize));
            self.for_each_name(vertex, |name| rest.names.members.push(name));
            rest.names.end_line();
        }

        for (&QuotientNode { start, len, weight, degree, .. }, &last_place) in self.nodes.iter().zip(&self.last_places)
        {
            let list = || self.lists[start as usize..][..len as usize].iter().map(|&other| numbers[other as usize]);
            if weight > 0 {
                rest.neighbours.push_line(list().filter(|&number| number != NONE));
            } else if degree > 0 && len > 0 {
                rest.elements.push_line(list().filter(|&number| number != NONE));
                rest.last_places.push(last_place);
            }
        }
        rest
    }

    /// One step of elimination. Returns the unknowns that it has eliminated, and those in their element.
    pub fn eliminate(&mut self, pivot: u32) -> (u32, u32) {
        debug_assert!(pivot < self.first_interface, "the interface is never eliminated");
        self.step += 1;
        self.refresh_list(pivot, NONE);
        let mut taken = std::mem::take(&mut self.nodes[pivot as usize].weight);
        let start = self.lists.len();
        let mut col_count = self.form_element(pivot);
        self.skip_long_lists(start, pivot);
        self.count_outside(start);

        self.updates.clear();
        for at in start..self.lists.len() {
            let vertex = self.lists[at];
            let update = self.prune(vertex, pivot);
            if vertex >= self.first_interface {
                self.skipped.push(vertex);
            } else if update.outside > 0 {
                self.merge_or_add(update);
            } else {
                // Mass elimination: it has no neighbour outside the new element, so it makes no further fill.
                let weight = self.merge_into(pivot, vertex);
                taken += weight;
                col_count -= weight;
            }
        }
        self.left -= taken;

        self.lists.truncate(start);
        for at in 0..self.updates.len() {
            self.score(self.updates[at], col_count);
        }
        for vertex in self.skipped.drain(..) {
            self.lists.push(vertex);
            self.nodes[vertex as usize].degree = (self.nodes[vertex as usize].degree + col_count).min(self.left);
        }
        let element = &mut self.nodes[pivot as usize];
        element.start = start as u32;
        element.len = (self.lists.len() - start) as u32;
        element.degree = col_count;
        (taken, col_count)
    }

    /// Lists the pivot's neighbours at the end of `lists`, absorbs its elements, and returns the neighbours' unknowns.
    #[inline]
    fn form_element(&mut self, pivot: u32) -> u32 {
        let nodes = &mut self.nodes[..];
        let step = self.step;
        let QuotientNode { start, elements, len, .. } = nodes[pivot as usize];
        let mut col_count = 0;
        for at in start..=start + elements {
            let sources = if at < start + elements {
                let element = &mut nodes[self.lists[at as usize] as usize];
                if std::mem::take(&mut element.degree) == 0 {
                    continue;
                }
                self.absorbed.push(self.lists[at as usize]);
                let first = std::mem::replace(&mut element.start, pivot);
                first..first + element.len
            } else {
                at..start + len
            };
            for source in sources {
                let vertex = self.lists[source as usize];
                let node = &mut nodes[vertex as usize];
                if (node.weight > 0) & (node.step != step) {
                    node.step = step;
                    col_count += node.weight;
                    self.lists.push(vertex);
                }
            }
        }
        col_count
    }

    /// Moves the vertices that may be skipped out of the new element, which starts at `first`, and refreshes the
    /// others.
    #[inline]
    fn skip_long_lists(&mut self, first: usize, pivot: u32) {
        let members = (self.lists.len() - first) as u32;
        for at in (first..self.lists.len()).rev() {
            let node = &mut self.nodes[self.lists[at] as usize];
            if node.len <= LONG_LIST {
                continue;
            }
            let missed = if node.len > self.dense_list { members.min(MOST_MISSED) } else { members };
            if node.outside + missed < node.len / ENTRIES_PER_MISSED {
                node.outside += missed;
                self.skipped.push(self.lists.swap_remove(at));
            } else {
                self.refresh_list(self.lists[at], pivot);
            }
        }
    }

    /// Brings the list of a skipped vertex up to date: each eliminated neighbour and each absorbed element is replaced
    /// by the element that now holds it. The `pivot` stays a neighbour.
    #[inline]
    fn refresh_list(&mut self, vertex: u32, pivot: u32) {
        if std::mem::take(&mut self.nodes[vertex as usize].outside) == 0 {
            return;
        }

        let QuotientNode { start, len, .. } = self.nodes[vertex as usize];
        let mut kept = 0;
        self.mark += 1;
        for at in (start..start + len).rev() {
            let mut other = self.lists[at as usize];
            while let QuotientNode { weight: 0, degree: 0, len: 1.., start: absorber, .. } = self.nodes[other as usize]
                && other != pivot
            {
                // Path compression.
                let next = self.nodes[absorber as usize];
                self.nodes[other as usize].start =
                    if next.degree == 0 && absorber != pivot { next.start } else { absorber };
                other = absorber;
            }

            let QuotientNode { weight, len: other_len, .. } = self.nodes[other as usize];
            if std::mem::replace(&mut self.marks[other as usize], self.mark) == self.mark {
                continue;
            }
            if weight > 0 || other == pivot {
                kept += 1;
                self.lists[(start + len - kept) as usize] = other;
            } else if other_len > 0 {
                self.found.push(other);
            }
        }

        let node = &mut self.nodes[vertex as usize];
        let elements = self.found.len() as u32;
        node.start = start + len - kept - elements;
        node.elements = elements;
        node.len = elements + kept;
        self.lists[node.start as usize..][..elements as usize].copy_from_slice(&self.found);
        self.found.clear();
    }

    /// Computes |Le \ Lp| for each element e that shares a vertex with the new one, which starts at `first`.
    #[inline]
    fn count_outside(&mut self, first: usize) {
        let nodes = &mut self.nodes[..];
        let lists = &self.lists[..];
        let now = self.step;
        let has_skipped = !self.skipped.is_empty();
        for &vertex in &lists[first..] {
            let QuotientNode { start, elements, weight, .. } = nodes[vertex as usize];
            for &element in &lists[start as usize..][..elements as usize] {
                let QuotientNode { start, len, step, outside, degree, .. } = nodes[element as usize];
                let mut before = if step == now { outside } else { degree };
                if has_skipped && step != now && degree > 0 && len <= SHORT_ELEMENT {
                    let members = lists[start as usize..][..len as usize].iter().map(|&member| &nodes[member as usize]);
                    before -= members
                        .map(|node| u32::from((node.step == now) & (node.outside > 0)) * node.weight)
                        .sum::<u32>();
                }
                let element = &mut nodes[element as usize];
                element.step = now;
                element.outside = before.saturating_sub(weight);
            }
        }
    }

    /// Drops from the vertex's list all that the new element covers, and adds that element. An older element that lies
    /// within the new one is absorbed (aggressive absorption).
    #[inline]
    fn prune(&mut self, vertex: u32, pivot: u32) -> VertexUpdate {
        let nodes = &mut self.nodes[..];
        let now = self.step;
        let QuotientNode { start, elements, len, weight, .. } = nodes[vertex as usize];
        let list = &mut self.lists[start as usize..][..len as usize];
        self.reads += list.len();
        let mut kept = 0;
        let mut outside = 0u64;
        let mut joined = 0u64;
        let mut checksum = 0u32;

        for at in 0..elements as usize {
            let element = &mut nodes[list[at] as usize];
            if element.outside == 0 {
                if std::mem::take(&mut element.degree) > 0 {
                    self.absorbed.push(list[at]);
                    element.start = pivot;
                }
                continue;
            }
            let shared = element.degree - element.outside - weight;
            outside += u64::from(element.outside);
            joined = joined
                .saturating_add(u64::from(element.outside) * (u64::from(element.outside - 1) + 2 * u64::from(shared)));
            checksum = checksum.wrapping_add(list[at]);
            list[kept] = list[at];
            kept += 1;
        }
        let kept_elements = kept;

        for at in elements as usize..list.len() {
            let other = list[at];
            let node = &nodes[list[at] as usize];
            let is_outside = u32::from((node.weight > 0) & (node.step != now));
            outside += u64::from(is_outside * node.weight);
            checksum = checksum.wrapping_add(is_outside * other);
            list[kept] = other;
            kept += is_outside as usize;
        }

        // The pivot or one of its elements has left the list, so there is room.
        list[kept] = list[kept_elements];
        list[kept_elements] = pivot;
        let node = &mut nodes[vertex as usize];
        node.elements = kept_elements as u32 + 1;
        node.len = kept as u32 + 1;
        VertexUpdate { vertex, checksum, previous: NONE, outside: outside.min(u32::MAX.into()) as u32, joined }
    }

    /// Supervariable detection: merges the vertex into an earlier one of the element with the same list, or else adds
    /// it to `updates`.
    #[inline]
    fn merge_or_add(&mut self, update: VertexUpdate) {
        let slot = update.checksum as usize & (self.slots.len() - 1);
        let mut previous = self.slots[slot];
        while previous != NONE {
            let other = self.updates[previous as usize];
            if other.checksum == update.checksum && self.are_indistinguishable(other.vertex, update.vertex) {
                let weight = self.merge_into(other.vertex, update.vertex);
                self.nodes[other.vertex as usize].weight += weight;
                if let Some(&stage) = self.stages.get(update.vertex as usize) {
                    self.stages[other.vertex as usize] = stage.min(self.stages[other.vertex as usize]);
                }

                // The merged vertex is no longer a neighbour.
                let joined = &mut self.updates[previous as usize].joined;
                *joined = joined.saturating_sub(2 * u64::from(other.outside) * u64::from(weight));
                return;
            }
            previous = other.previous;
        }
        let previous = std::mem::replace(&mut self.slots[slot], self.updates.len() as u32);
        self.updates.push(VertexUpdate { previous, ..update });
    }

    fn are_indistinguishable(&mut self, a: u32, b: u32) -> bool {
        let [a, b] = [a, b].map_both(|vertex| {
            let QuotientNode { start, len, .. } = self.nodes[vertex as usize];
            &self.lists[start as usize..][..len as usize]
        });
        self.mark += 1;
        a.iter().for_each(|&node| self.marks[node as usize] = self.mark);
        a.len() == b.len() && b.iter().all(|&node| self.marks[node as usize] == self.mark)
    }

    /// From now on the vertex is eliminated with `leader`. Returns its weight.
    #[inline]
    fn merge_into(&mut self, leader: u32, vertex: u32) -> u32 {
        self.nodes[self.tails[leader as usize] as usize].follower = vertex;
        self.tails[leader as usize] = self.tails[vertex as usize];
        self.queue.remove(vertex);
        self.queued -= 1;
        self.nodes[vertex as usize].len = 0;
        std::mem::take(&mut self.nodes[vertex as usize].weight)
    }

    /// Queues the vertex with its new degree and score, and lists it in the new element, which has `col_count`
    /// unknowns.
    #[inline]
    fn score(&mut self, VertexUpdate { vertex, checksum, outside, joined, .. }: VertexUpdate, col_count: u32) {
        let slot = checksum as usize & (self.slots.len() - 1);
        self.slots[slot] = NONE;
        self.lists.push(vertex);

        let node = &mut self.nodes[vertex as usize];
        let within = col_count - node.weight;
        node.degree = (node.degree.min(outside) + within).min(self.left - node.weight);
        let fill = doubled_pairs(outside.saturating_add(within)).saturating_sub(doubled_pairs(within) + joined);
        let most_fill = doubled_pairs(node.degree).saturating_sub(doubled_pairs(within));
        self.queue.set(vertex, key(fill.min(most_fill), node.weight, self.stages.get(vertex as usize)));
    }
}
