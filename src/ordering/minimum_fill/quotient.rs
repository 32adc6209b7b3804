//! A quotient graph, with the degree bounds of Amestoy, Davis and Duff (1996).
//!
//! A vertex that is taken becomes a *clique* of its neighbours, and absorbs the cliques that it was
//! in, so no fill is ever stored. A vertex's score is the pairs of its neighbours that no clique of
//! its own joins yet, shared among the unknowns that it stands for.
//!
//! A vertex with a long list, such as a circuit's clock, *dozes* through the small steps beside it, and
//! catches up once they amount to a share of that list. To read it at each step would take quadratic time.

use super::part::Part;
use crate::graph::side::Both;
use crate::graph::{Buckets, Lines, NONE, graded_key};

/// A vertex may doze if its list is longer than this, until the cliques that it has missed have one member
/// for so many of its own. Longer naps save time, and leave its score further off.
const LONG_LIST: u32 = 10;
const ENTRIES_PER_MISSED: u32 = 2;
/// A list of so many entries more than a multiple of the average, such as a border's, counts no more than so many members
/// of a clique. Hundreds of borders would otherwise wake at every step. In a mesh of high order such naps double the fill.
const LONGEST_LIST: (usize, usize) = (100, 2);
const MOST_MISSED: u32 = 3;
/// A longer clique is not searched for those that doze. They then count as outside the new one.
const SHORT_CLIQUE: u32 = 12;

/// A vertex, and after its turn a clique.
#[derive(Clone, Copy, Default)]
struct Node {
    /// A vertex lists its cliques and then its other neighbours; a clique lists its vertices.
    /// An absorbed clique has the one that absorbed it for its `start`, and a merged vertex has no `len`.
    start: u32,
    cliques: u32,
    len: u32,
    /// The unknowns of a vertex: zero once it is taken or merged.
    weight: u32,
    /// For a vertex, a bound on the unknowns beside it. For a clique, its unknowns: zero once absorbed.
    degree: u32,
    /// The last step with the vertex in its clique, or that set the clique's `outside`.
    step: u32,
    /// For a clique, its unknowns that are not in the newest one. For a vertex, the members that it has missed.
    outside: u32,
    /// The next of the vertices that are taken together.
    follower: u32,
}

/// What a step learns of a vertex of its clique.
#[derive(Clone, Copy)]
struct Beside {
    vertex: u32,
    /// A sum over its list, and the previous vertex whose sum falls in the same slot.
    checksum: u32,
    rival: u32,
    /// A bound on its neighbours outside the new clique, in unknowns.
    outside: u32,
    /// Twice the pairs of its neighbours that older cliques join, and the new one does not.
    joined: u64,
}

pub struct Quotient {
    /// As in the part. Its cliques follow its vertices among the nodes.
    stages: Vec<u8>,
    names: Lines,
    first_frozen: u32,
    /// For each clique, the place of its last step in the order.
    last_places: Vec<u32>,
    nodes: Vec<Node>,
    lists: Vec<u32>,
    /// The last vertex of each chain of followers.
    tails: Vec<u32>,
    queue: Buckets,
    step: u32,
    longest_list: u32,
    /// The unknowns that are left, and the vertices in the queue.
    left: u32,
    queued: usize,
    /// The cliques that the last step has absorbed.
    absorbed: Vec<u32>,
    beside: Vec<Beside>,
    dozing: Vec<u32>,
    /// RefactorWorkspace for the cliques of a vertex that wakes.
    found: Vec<u32>,
    /// The last of `beside` in each slot of checksums; [`NONE`] between steps.
    slots: Vec<u32>,
    marks: Vec<u32>,
    mark: u32,
    pub reads: usize,
}

/// From twice the pairs that are not joined. Dividing by the whole weight lets one clique swallow a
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

/// The lists of a part's vertices and then of its cliques, and their nodes. A degree counts only the vertices listed.
fn nodes(neighbours: Lines, cliques: &Lines, weights: &[u32]) -> (Vec<u32>, Vec<Node>) {
    let node = |start: usize, list: &[u32]| Node {
        start: start as u32,
        len: list.len() as u32,
        degree: list.iter().map(|&other| weights[other as usize]).sum(),
        follower: NONE,
        ..Node::default()
    };
    let vertex = |k: u32| Node { weight: weights[k as usize], ..node(neighbours.span(k).start, neighbours.line(k)) };
    let (mut nodes, mut lists): (Vec<Node>, _) = (neighbours.ids().map(vertex).collect(), neighbours.members);
    if cliques.len() == 0 {
        return (lists, nodes);
    }

    for (node, own) in nodes.iter_mut().zip(cliques.transpose_with(weights.len(), |_| ()).lines.iter()) {
        let others = node.start as usize..(node.start + node.len) as usize;
        (node.start, node.cliques, node.len) = (lists.len() as u32, own.len() as u32, node.len + own.len() as u32);
        lists.extend(own.iter().map(|clique| clique + weights.len() as u32));
        lists.extend_from_within(others);
    }
    for members in cliques.iter() {
        nodes.push(node(lists.len(), members));
        lists.extend_from_slice(members);
    }
    (lists, nodes)
}

impl Quotient {
    pub fn new(part: Part) -> Self {
        let Part { neighbours, first_frozen, weights, names, stages, cliques, last_places } = part;
        let (len, (lists, mut nodes)) = (weights.len(), nodes(neighbours, &cliques, &weights));

        let (mut queue, left) = (Buckets::new(len), weights.iter().sum());
        for vertex in 0..first_frozen {
            let Node { start, cliques, weight, degree, .. } = nodes[vertex as usize];
            let cliques = &lists[start as usize..][..cliques as usize];
            let within = || cliques.iter().map(|&clique| nodes[clique as usize].degree - weight);
            let (degree, joined) = (within().fold(degree, u32::saturating_add), within().map(doubled_pairs).sum());

            let fill = doubled_pairs(degree).saturating_sub(joined);
            queue.set(vertex, key(fill, weight, stages.get(vertex as usize)));
            nodes[vertex as usize].degree = degree.min(left);
        }

        Self {
            stages,
            names,
            first_frozen,
            last_places: std::iter::repeat_n(0, len).chain(last_places).collect(),
            longest_list: (LONGEST_LIST.0 + LONGEST_LIST.1 * lists.len() / len.max(1)) as u32,
            lists,
            tails: (0..len as u32).collect(),
            queue,
            step: 0,
            left,
            queued: first_frozen as usize,
            absorbed: Vec::new(),
            beside: Vec::new(),
            dozing: Vec::new(),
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

    /// Notes where a pivot's names end in the order, and visits that place of each clique that it has absorbed.
    #[inline]
    pub fn end_step(&mut self, pivot: u32, last_place: u32, mut visit: impl FnMut(u32)) {
        self.absorbed.drain(..).for_each(|clique| visit(self.last_places[clique as usize]));
        self.last_places[pivot as usize] = last_place;
    }

    /// What is left. The frozen vertices keep their order.
    pub fn rest(&self) -> Part {
        let (mut rest, mut numbers) = (Part::default(), vec![NONE; self.nodes.len()]);
        for (vertex, node) in (0..).zip(&self.nodes).filter(|pair| pair.1.weight > 0) {
            numbers[vertex as usize] = rest.len() as u32;
            rest.first_frozen += u32::from(vertex < self.first_frozen);
            rest.weights.push(node.weight);
            rest.stages.extend(self.stages.get(vertex as usize));
            self.for_each_name(vertex, |name| rest.names.members.push(name));
            rest.names.end_line();
        }

        for (&Node { start, len, weight, degree, .. }, &last_place) in self.nodes.iter().zip(&self.last_places) {
            let list = || self.lists[start as usize..][..len as usize].iter().map(|&other| numbers[other as usize]);
            if weight > 0 {
                rest.neighbours.push_line(list().filter(|&number| number != NONE));
            } else if degree > 0 && len > 0 {
                rest.cliques.push_line(list().filter(|&number| number != NONE));
                rest.last_places.push(last_place);
            }
        }
        rest
    }

    /// Returns the unknowns that were taken, and those in their clique.
    pub fn eliminate(&mut self, pivot: u32) -> (u32, u32) {
        self.step += 1;
        self.wake(pivot, NONE);
        let mut taken = std::mem::take(&mut self.nodes[pivot as usize].weight);
        let start = self.lists.len();
        let mut col_count = self.gather_clique(pivot);
        self.let_doze(start, pivot);
        self.count_outside(start);

        self.beside.clear();
        for at in start..self.lists.len() {
            let vertex = self.lists[at];
            let beside = self.prune(vertex, pivot);
            if vertex >= self.first_frozen {
                self.dozing.push(vertex);
            } else if beside.outside > 0 {
                self.merge_or_add(beside);
            } else {
                // It has no neighbour but the clique, so it follows at no cost.
                let weight = self.follow(pivot, vertex);
                (taken, col_count) = (taken + weight, col_count - weight);
            }
        }
        self.left -= taken;

        self.lists.truncate(start);
        for at in 0..self.beside.len() {
            self.score(self.beside[at], col_count);
        }
        for vertex in self.dozing.drain(..) {
            self.lists.push(vertex);
            self.nodes[vertex as usize].degree = (self.nodes[vertex as usize].degree + col_count).min(self.left);
        }
        let clique = &mut self.nodes[pivot as usize];
        (clique.start, clique.len, clique.degree) = (start as u32, (self.lists.len() - start) as u32, col_count);
        (taken, col_count)
    }

    /// Lists the pivot's neighbours at the end of `lists`, absorbs its cliques, and counts their unknowns.
    #[inline]
    fn gather_clique(&mut self, pivot: u32) -> u32 {
        let (nodes, step) = (&mut self.nodes[..], self.step);
        let (Node { start, cliques, len, .. }, mut col_count) = (nodes[pivot as usize], 0);
        for at in start..=start + cliques {
            let sources = if at < start + cliques {
                let clique = &mut nodes[self.lists[at as usize] as usize];
                if std::mem::take(&mut clique.degree) == 0 {
                    continue;
                }
                self.absorbed.push(self.lists[at as usize]);
                let first = std::mem::replace(&mut clique.start, pivot);
                first..first + clique.len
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

    /// Moves the vertices that may doze out of the new clique, which starts at `first`, and wakes the others.
    #[inline]
    fn let_doze(&mut self, first: usize, pivot: u32) {
        let members = (self.lists.len() - first) as u32;
        for at in (first..self.lists.len()).rev() {
            let node = &mut self.nodes[self.lists[at] as usize];
            if node.len <= LONG_LIST {
                continue;
            }
            let missed = if node.len > self.longest_list { members.min(MOST_MISSED) } else { members };
            if node.outside + missed < node.len / ENTRIES_PER_MISSED {
                node.outside += missed;
                self.dozing.push(self.lists.swap_remove(at));
            } else {
                self.wake(self.lists[at], pivot);
            }
        }
    }

    /// Replaces each neighbour that was taken while the vertex dozed, and each clique that was absorbed, by
    /// the clique that now has it. The `pivot` stays a neighbour.
    #[inline]
    fn wake(&mut self, vertex: u32, pivot: u32) {
        if std::mem::take(&mut self.nodes[vertex as usize].outside) == 0 {
            return;
        }

        let (Node { start, len, .. }, mut kept) = (self.nodes[vertex as usize], 0);
        self.mark += 1;
        for at in (start..start + len).rev() {
            let mut other = self.lists[at as usize];
            while let Node { weight: 0, degree: 0, len: 1.., start: heir, .. } = self.nodes[other as usize]
                && other != pivot
            {
                // Later searches skip a link.
                let next = self.nodes[heir as usize];
                self.nodes[other as usize].start = if next.degree == 0 && heir != pivot { next.start } else { heir };
                other = heir;
            }

            let Node { weight, len: other_len, .. } = self.nodes[other as usize];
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

        let (node, cliques) = (&mut self.nodes[vertex as usize], self.found.len() as u32);
        (node.start, node.cliques, node.len) = (start + len - kept - cliques, cliques, cliques + kept);
        self.lists[node.start as usize..][..cliques as usize].copy_from_slice(&self.found);
        self.found.clear();
    }

    /// For each clique that meets the new one, which starts at `first`, what it has outside.
    #[inline]
    fn count_outside(&mut self, first: usize) {
        let (nodes, lists, now, has_dozing) =
            (&mut self.nodes[..], &self.lists[..], self.step, !self.dozing.is_empty());
        for &vertex in &lists[first..] {
            let Node { start, cliques, weight, .. } = nodes[vertex as usize];
            for &clique in &lists[start as usize..][..cliques as usize] {
                let Node { start, len, step, outside, degree, .. } = nodes[clique as usize];
                let mut before = if step == now { outside } else { degree };
                if has_dozing && step != now && degree > 0 && len <= SHORT_CLIQUE {
                    let members = lists[start as usize..][..len as usize].iter().map(|&member| &nodes[member as usize]);
                    before -= members
                        .map(|node| u32::from((node.step == now) & (node.outside > 0)) * node.weight)
                        .sum::<u32>();
                }
                let clique = &mut nodes[clique as usize];
                (clique.step, clique.outside) = (now, before.saturating_sub(weight));
            }
        }
    }

    /// Drops from the vertex's list all that the new clique covers, and adds that clique.
    #[inline]
    fn prune(&mut self, vertex: u32, pivot: u32) -> Beside {
        let (nodes, now) = (&mut self.nodes[..], self.step);
        let Node { start, cliques, len, weight, .. } = nodes[vertex as usize];
        let list = &mut self.lists[start as usize..][..len as usize];
        self.reads += list.len();
        let (mut kept, mut outside, mut joined, mut checksum) = (0, 0u64, 0u64, 0u32);

        for at in 0..cliques as usize {
            let clique = &mut nodes[list[at] as usize];
            if clique.outside == 0 {
                if std::mem::take(&mut clique.degree) > 0 {
                    self.absorbed.push(list[at]);
                    clique.start = pivot;
                }
                continue;
            }
            let shared = clique.degree - clique.outside - weight;
            outside += u64::from(clique.outside);
            joined = joined
                .saturating_add(u64::from(clique.outside) * (u64::from(clique.outside - 1) + 2 * u64::from(shared)));
            checksum = checksum.wrapping_add(list[at]);
            list[kept] = list[at];
            kept += 1;
        }
        let kept_cliques = kept;

        for at in cliques as usize..list.len() {
            let (other, node) = (list[at], &nodes[list[at] as usize]);
            let is_outside = u32::from((node.weight > 0) & (node.step != now));
            outside += u64::from(is_outside * node.weight);
            checksum = checksum.wrapping_add(is_outside * other);
            list[kept] = other;
            kept += is_outside as usize;
        }

        // The pivot or one of its cliques has left the list, so there is room.
        list[kept] = list[kept_cliques];
        list[kept_cliques] = pivot;
        let node = &mut nodes[vertex as usize];
        (node.cliques, node.len) = (kept_cliques as u32 + 1, kept as u32 + 1);
        Beside { vertex, checksum, rival: NONE, outside: outside.min(u32::MAX.into()) as u32, joined }
    }

    /// Merges the vertex into an earlier one of the clique with the same list, or else keeps it.
    #[inline]
    fn merge_or_add(&mut self, beside: Beside) {
        let slot = beside.checksum as usize & (self.slots.len() - 1);
        let mut rival = self.slots[slot];
        while rival != NONE {
            let other = self.beside[rival as usize];
            if other.checksum == beside.checksum && self.are_twins(other.vertex, beside.vertex) {
                let weight = self.follow(other.vertex, beside.vertex);
                self.nodes[other.vertex as usize].weight += weight;
                if let Some(&stage) = self.stages.get(beside.vertex as usize) {
                    self.stages[other.vertex as usize] = stage.min(self.stages[other.vertex as usize]);
                }

                // The twin is no neighbour any more.
                let joined = &mut self.beside[rival as usize].joined;
                *joined = joined.saturating_sub(2 * u64::from(other.outside) * u64::from(weight));
                return;
            }
            rival = other.rival;
        }
        let rival = std::mem::replace(&mut self.slots[slot], self.beside.len() as u32);
        self.beside.push(Beside { rival, ..beside });
    }

    fn are_twins(&mut self, a: u32, b: u32) -> bool {
        let [a, b] = [a, b].map_both(|vertex| {
            let Node { start, len, .. } = self.nodes[vertex as usize];
            &self.lists[start as usize..][..len as usize]
        });
        self.mark += 1;
        a.iter().for_each(|&node| self.marks[node as usize] = self.mark);
        a.len() == b.len() && b.iter().all(|&node| self.marks[node as usize] == self.mark)
    }

    /// From now on the vertex is taken with `leader`. Returns its weight.
    #[inline]
    fn follow(&mut self, leader: u32, vertex: u32) -> u32 {
        self.nodes[self.tails[leader as usize] as usize].follower = vertex;
        self.tails[leader as usize] = self.tails[vertex as usize];
        self.queue.remove(vertex);
        self.queued -= 1;
        self.nodes[vertex as usize].len = 0;
        std::mem::take(&mut self.nodes[vertex as usize].weight)
    }

    /// Queues the vertex afresh, and lists it in the new clique, which has `border` unknowns.
    #[inline]
    fn score(&mut self, Beside { vertex, checksum, outside, joined, .. }: Beside, col_count: u32) {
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
