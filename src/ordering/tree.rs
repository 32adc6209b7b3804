//! Gathers an order's vertices into fronts.

use super::cost::{Cost, Node};
use super::fork::Fork;
use super::graph::Graph;
use super::order::Order;
use super::schedule::{Forest, schedule};
use crate::graph::NONE;

/// What a stored zero costs, in entries that are moved from one front to the next: its memory, its
/// arithmetic, and its part in every solve.
const MOVES_PER_ZERO: u64 = 12;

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
        let node = |(&vertex, col_count)| Node { pivots: graph.weight(vertex), col_count };
        let nodes = order.vertices.iter().zip(order.col_counts).map(node).collect();
        let mut merging = Merging { nodes, parents: order.heirs };

        let has_taken_child = merging.merge_nested();
        let zero_fill = graph.vertex_of.len() - has_taken_child[simplicial..].iter().filter(|&&has| !has).count();
        if simplicial < graph.len() && Cost::of(&merging.nodes).is_heavy() {
            merging.merge_thin();
        }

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
    /// Merges each front into its parent if it holds all of that already. Tells for each place whether it took a child.
    fn merge_nested(&mut self) -> Vec<bool> {
        let mut nested = vec![false; self.nodes.len()];
        for (place, &parent) in self.parents.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            let (child, Node { pivots, col_count }) = (self.nodes[place], self.nodes[parent as usize]);
            if child.col_count == pivots + col_count && !nested[parent as usize] {
                (self.nodes[place].pivots, self.nodes[parent as usize].pivots) = (0, pivots + child.pivots);
                nested[parent as usize] = true;
            }
        }
        nested
    }

    /// Merges a front into its parent where the zeros cost less than moving what it leaves (Ashcraft and
    /// Grimes, "The influence of relaxed supernode partitions on the multifrontal method", 1989). The zeros that both
    /// have already count too, or many thin children would make one huge front.
    fn merge_thin(&mut self) {
        self.skip_merged();
        let mut zeros = vec![0; self.nodes.len()];
        for (place, &parent) in self.parents.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            let (child, Node { pivots, col_count }) = (self.nodes[place], self.nodes[parent as usize]);
            let added = 2 * u64::from(child.pivots) * u64::from((pivots + col_count).saturating_sub(child.col_count));
            let all_zeros = zeros[place] + zeros[parent as usize] + added;
            if child.pivots > 0 && all_zeros.saturating_mul(MOVES_PER_ZERO) <= u64::from(child.col_count).pow(2) {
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
