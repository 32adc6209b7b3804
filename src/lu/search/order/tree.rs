//! Gathers an order's vertices into fronts.

use super::Order;
use super::graph::Graph;
use super::schedule::{Forest, schedule};
use crate::graph::NONE;
use crate::lu::numeric::layout::Fork;

/// Multiplications from which a block *fills heavily*. Its time is then in dense kernels, and zeros
/// that make its fronts thicker are worth storing.
const HEAVY: f64 = 5e7;
/// What a stored zero costs, in entries that are moved from one front to the next: its memory, its
/// arithmetic, and its part in every solve.
const MOVES_PER_ZERO: u64 = 12;
/// For so many lines of their border, siblings that are merged may lack one line, and have one pivot. Fewer would store more
/// zeros, and move the border less often.
const BORDER_PER_ZERO: u32 = 8;

/// A front: how many unknowns it takes, and at most how many it leaves to later ones.
#[derive(Clone, Copy, Default)]
pub struct Node {
    pub pivots: u32,
    pub border: u32,
}

impl Node {
    /// On one side of the diagonal.
    pub fn entries(self) -> usize {
        self.pivots as usize * (2 * self.border as usize + self.pivots as usize - 1) / 2
    }

    pub fn multiplications(self) -> f64 {
        let (pivots, border) = (f64::from(self.pivots), f64::from(self.border));
        pivots * (border * (border + pivots) + pivots * pivots / 3.0)
    }
}

/// What some fronts take if no pivot is put off. The first two count one side of the diagonal.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub entries: usize,
    pub indices: usize,
    pub pivots: usize,
    pub multiplications: f64,
    /// Rows times columns, summed.
    pub area: f64,
    pub largest_front: usize,
}

impl Cost {
    pub fn of(nodes: &[Node]) -> Self {
        nodes.iter().filter(|node| node.pivots > 0).fold(Self::default(), |cost, node| Self {
            entries: cost.entries + node.entries(),
            indices: cost.indices + node.border as usize,
            pivots: cost.pivots + node.pivots as usize,
            multiplications: cost.multiplications + node.multiplications(),
            area: cost.area + f64::from(node.pivots + node.border).powi(2),
            largest_front: cost.largest_front.max((node.pivots + node.border) as usize),
        })
    }

    pub fn is_heavy(&self) -> bool {
        self.multiplications > HEAVY
    }
}

pub struct Tree {
    /// The unknowns, front by front.
    pub unknowns: Vec<u32>,
    /// Each comes after those that leave it anything.
    pub nodes: Vec<Node>,
    /// Of nodes. Each comes before those within it.
    pub forks: Vec<Fork>,
    pub cost: Cost,
    /// The pivots that make no fill: the simplicial ones, and those with the pattern of the one before.
    pub zero_fill: usize,
}

/// The fronts while they are being merged. Each stands at the last place of its vertices.
struct Merging {
    /// One that is merged into its parent has no pivots.
    nodes: Vec<Node>,
    parents: Vec<u32>,
}

/// A front's descendants and itself, counted in fronts, and the room for those that have no place yet.
#[derive(Clone, Copy, Default)]
struct Subtree {
    size: u32,
    largest_child: u32,
    first: u32,
    end: u32,
}

impl Tree {
    /// The first `simplicial` vertices of the order make no fill.
    pub(super) fn new(graph: &Graph, order: Order, places: &[u32], simplicial: usize) -> Self {
        let node = |(&vertex, border)| Node { pivots: graph.weight(vertex), border };
        let nodes = order.vertices.iter().zip(order.borders).map(node).collect();
        let mut merging = Merging { nodes, parents: order.heirs };

        let nested = merging.merge_nested();
        let zero_fill = graph.vertex_of.len() - nested[simplicial..].iter().filter(|&&border| border == NONE).count();
        merging.nodes.iter_mut().zip(order.unmet).for_each(|(node, unmet)| node.border -= unmet);
        if simplicial < graph.len() && Cost::of(&merging.nodes).is_heavy() {
            merging.merge_siblings(&nested);
            merging.merge_thin();
        }
        drop(nested);

        let (forest, mut node_of_place) = merging.into_forest();
        let (sequence, forks) = schedule(&forest);
        let nodes: Vec<Node> = sequence.iter().map(|&node| forest.nodes[node as usize]).collect();

        // Each vertex gets its range of unknowns: front by front, and within one in the order.
        let (mut next, mut total) = (forest.parents, 0);
        for (&number, node) in sequence.iter().zip(&nodes) {
            (next[number as usize], total) = (total, total + node.pivots);
        }
        for (node, &vertex) in node_of_place.iter_mut().zip(&order.vertices) {
            let next = &mut next[*node as usize];
            (*node, *next) = (*next, *next + graph.weight(vertex));
        }
        let (mut unknowns, mut next_of_place) = (vec![0; graph.vertex_of.len()], node_of_place);
        for (unknown, &vertex) in (0..).zip(&graph.vertex_of) {
            let next = &mut next_of_place[places[vertex as usize] as usize];
            (unknowns[*next as usize], *next) = (unknown, *next + 1);
        }
        Self { unknowns, cost: Cost::of(&nodes), nodes, forks, zero_fill }
    }

    /// Where each front's pivots start, and the front of each pivot.
    pub fn starts_and_owners(&self) -> (Vec<u32>, Vec<u32>) {
        let (mut starts, mut owners) =
            (Vec::with_capacity(self.nodes.len() + 1), Vec::with_capacity(self.unknowns.len()));
        for (number, node) in (0..).zip(&self.nodes) {
            starts.push(owners.len() as u32);
            (0..node.pivots).for_each(|_| owners.push(number));
        }
        starts.push(owners.len() as u32);
        (starts, owners)
    }

    /// Whether the pattern needs no fill.
    pub fn is_perfect(&self) -> bool {
        self.zero_fill == self.unknowns.len()
    }
}

impl Merging {
    /// Merges each front into its parent if it holds all of that already. Tells the size that each place had, if it took
    /// a child, or [`NONE`].
    fn merge_nested(&mut self) -> Vec<u32> {
        let mut nested = vec![NONE; self.nodes.len()];
        for (place, &parent) in self.parents.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            let (child, Node { pivots, border }) = (self.nodes[place], self.nodes[parent as usize]);
            if child.border == pivots + border && nested[parent as usize] == NONE {
                (self.nodes[place].pivots, self.nodes[parent as usize].pivots) = (0, pivots + child.pivots);
                nested[parent as usize] = child.border;
            }
        }
        nested
    }

    /// Merges the other children that hold nearly all of such a parent with each other, as along the shaft of a wide arrow.
    fn merge_siblings(&mut self, nested: &[u32]) {
        let mut latest = vec![NONE; self.nodes.len()];
        for place in 0..self.nodes.len() {
            let (node, parent) = (self.nodes[place], self.parents[place] as usize);
            let border = nested.get(parent).copied().unwrap_or(NONE);
            if node.pivots == 0 || border == NONE || node.border < border - border / BORDER_PER_ZERO {
                continue;
            }

            let sibling = std::mem::replace(&mut latest[parent], place as u32) as usize;
            let pivots = self.nodes.get(sibling).map(|sibling| sibling.pivots + node.pivots);
            if let Some(pivots) = pivots.filter(|&pivots| pivots <= border / BORDER_PER_ZERO) {
                (self.nodes[sibling].pivots, self.parents[sibling]) = (0, place as u32);
                self.nodes[place] = Node { pivots, border };
            }
        }
    }

    /// Merges a front into its parent where the zeros cost less than moving what it leaves (Ashcraft and
    /// Grimes, "The influence of relaxed supernode partitions on the multifrontal method", 1989). The zeros that both
    /// have already count too, or many thin children would make one huge front.
    fn merge_thin(&mut self) {
        self.skip_merged();
        let mut zeros = vec![0; self.nodes.len()];
        for (place, &parent) in self.parents.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            let (child, Node { pivots, border }) = (self.nodes[place], self.nodes[parent as usize]);
            let added = 2 * u64::from(child.pivots) * u64::from((pivots + border).saturating_sub(child.border));
            let all_zeros = zeros[place] + zeros[parent as usize] + added;
            if child.pivots > 0 && all_zeros.saturating_mul(MOVES_PER_ZERO) <= u64::from(child.border).pow(2) {
                (self.nodes[place].pivots, self.nodes[parent as usize].pivots) = (0, pivots + child.pivots);
                zeros[parent as usize] = all_zeros;
            }
        }
    }

    /// Makes each parent a place at which a front stands.
    fn skip_merged(&mut self) {
        for place in (0..self.nodes.len()).rev() {
            let parent = self.parents[place] as usize;
            if self.nodes.get(parent).is_some_and(|node| node.pivots == 0) {
                self.parents[place] = self.parents[parent];
            }
        }
    }

    /// The fronts in postorder, and the one that each place is in. The largest subtree goes first among its
    /// siblings, so that few fronts wait for long.
    fn into_forest(mut self) -> (Forest, Vec<u32>) {
        self.skip_merged();
        let Self { nodes, parents } = self;
        let root = nodes.len();
        let mut subtrees = vec![Subtree::default(); root + 1];
        for (place, (node, &parent)) in nodes.iter().zip(&parents).enumerate() {
            subtrees[place].size += u32::from(node.pivots > 0);
            let (size, parent) = (subtrees[place].size, &mut subtrees[root.min(parent as usize)]);
            (parent.size, parent.largest_child) = (parent.size + size, parent.largest_child.max(size));
        }

        // From the roots down, each other subtree takes the end of the room that its parent has left.
        let len = subtrees[root].size as usize;
        let mut forest = Forest { nodes: vec![Node::default(); len], parents: vec![NONE; len], firsts: vec![0; len] };
        let mut numbers = vec![NONE; root + 1];
        subtrees[root].end = len as u32;
        for (place, (&node, &parent)) in nodes.iter().zip(&parents).enumerate().rev() {
            let (parent_number, size) = (numbers[root.min(parent as usize)], subtrees[place].size);
            if node.pivots == 0 {
                numbers[place] = parent_number;
                continue;
            }

            let parent = &mut subtrees[root.min(parent as usize)];
            let is_largest = size == parent.largest_child;
            parent.largest_child = if is_largest { 0 } else { parent.largest_child };
            parent.end -= if is_largest { 0 } else { size };
            let first = if is_largest { parent.first } else { parent.end };
            let own = first + size - 1;
            (numbers[place], subtrees[place].first, subtrees[place].end) = (own, first, own);
            let at = own as usize;
            (forest.nodes[at], forest.parents[at], forest.firsts[at]) = (node, parent_number, first);
        }
        numbers.pop();
        (forest, numbers)
    }
}
