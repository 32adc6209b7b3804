//! Turns an elimination tree into an assembly tree, whose nodes are supernodes in postorder (Liu, "The role of
//! elimination trees in sparse factorization", 1990).

use super::cost::{Cost, FrontSize};
use super::fork::Fork;
use super::graph::Graph;
use super::order::Order;
use super::schedule::{Forest, schedule};
use crate::graph::NONE;

/// What a stored zero costs, in entries that are moved from one front to the next: its memory, its
/// arithmetic, and its part in every solve.
const MOVES_PER_ZERO: u64 = 12;

/// The assembly tree. Its edges are not kept: a front's parent is the owner of its first row or column that is left.
#[derive(Debug)]
pub struct AssemblyTree {
    /// The unknowns, front by front.
    pub unknowns: Vec<u32>,
    /// Each comes after its children.
    pub nodes: Vec<FrontSize>,
    /// Ranges of nodes, in preorder.
    pub forks: Vec<Fork>,
    pub cost: Cost,
    /// The pivots that make no fill: the simplicial ones, and those with the pattern of the one before.
    pub zero_fill: usize,
}

/// The supernodes while they are being merged, indexed by place in the order. Each stands at its last vertex's place.
struct Amalgamation {
    /// One that is merged into its parent has no pivots.
    nodes: Vec<FrontSize>,
    parents: Vec<u32>,
}

/// The postorder numbering of a subtree.
#[derive(Clone, Copy, Default)]
struct Subtree {
    /// Its fronts, with its root.
    size: u32,
    /// The size of the largest child's subtree, or 0 once that is numbered.
    largest_child: u32,
    /// The numbers `first..end` are still free for its children.
    first: u32,
    end: u32,
}

impl AssemblyTree {
    /// `places` is the inverse of the order, whose first `simplicial` vertices make no fill.
    pub(super) fn new(graph: &Graph, order: Order, places: &[u32], simplicial: usize) -> Self {
        debug_assert!((0..).zip(&order.parents).all(|(place, &parent)| parent > place), "parents follow children");
        let node = |(&vertex, col_count)| FrontSize { pivots: graph.weight(vertex), col_count };
        let nodes = order.vertices.iter().zip(order.col_counts).map(node).collect();
        let mut amalgamation = Amalgamation { nodes, parents: order.parents };

        let has_taken_child = amalgamation.merge_nested();
        let zero_fill = graph.vertex_of.len() - has_taken_child[simplicial..].iter().filter(|&&has| !has).count();
        if simplicial < graph.len() && Cost::of(&amalgamation.nodes).is_heavy() {
            amalgamation.merge_relaxed();
        }

        let (forest, mut node_of_place) = amalgamation.into_forest();
        let (sequence, forks) = schedule(&forest);
        let nodes: Vec<FrontSize> = sequence.iter().map(|&node| forest.nodes[node as usize]).collect();

        // Each vertex gets its range of unknowns: front by front, and within one in the order.
        let mut next = forest.parents;
        let mut total = 0;
        for (&number, node) in sequence.iter().zip(&nodes) {
            next[number as usize] = total;
            total += node.pivots;
        }
        for (node, &vertex) in node_of_place.iter_mut().zip(&order.vertices) {
            let next = &mut next[*node as usize];
            *node = *next;
            *next += graph.weight(vertex);
        }
        let mut unknowns = vec![0; graph.vertex_of.len()];
        let mut next_of_place = node_of_place;
        for (unknown, &vertex) in (0..).zip(&graph.vertex_of) {
            let next = &mut next_of_place[places[vertex as usize] as usize];
            unknowns[*next as usize] = unknown;
            *next += 1;
        }
        debug_assert_eq!(total as usize, unknowns.len(), "every unknown is a pivot of one front");
        Self { unknowns, cost: Cost::of(&nodes), nodes, forks, zero_fill }
    }

    /// Where each front's pivots start, and the front of each pivot.
    pub fn starts_and_owners(&self) -> (Vec<u32>, Vec<u32>) {
        let mut starts = Vec::with_capacity(self.nodes.len() + 1);
        let mut owners = Vec::with_capacity(self.unknowns.len());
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

impl Amalgamation {
    /// Forms supernodes with no added zeros: merges into each parent one child whose contribution block is the parent's
    /// whole front. Tells for each place whether it took a child.
    fn merge_nested(&mut self) -> Vec<bool> {
        let mut nested = vec![false; self.nodes.len()];
        for (place, &parent) in self.parents.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            let child = self.nodes[place];
            let FrontSize { pivots, col_count } = self.nodes[parent as usize];
            if child.col_count == pivots + col_count && !nested[parent as usize] {
                self.nodes[place].pivots = 0;
                self.nodes[parent as usize].pivots = pivots + child.pivots;
                nested[parent as usize] = true;
            }
        }
        nested
    }

    /// Relaxed supernodes: merges a front into its parent if the added zeros cost less than moving its contribution
    /// block (Ashcraft and Grimes, "The influence of relaxed supernode partitions on the multifrontal method", 1989).
    /// The zeros that both have already count too, or many thin children would make one huge front.
    fn merge_relaxed(&mut self) {
        self.skip_merged();
        let mut zeros = vec![0; self.nodes.len()];
        for (place, &parent) in self.parents.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            let child = self.nodes[place];
            let FrontSize { pivots, col_count } = self.nodes[parent as usize];
            let added = 2 * u64::from(child.pivots) * u64::from((pivots + col_count).saturating_sub(child.col_count));
            let all_zeros = zeros[place] + zeros[parent as usize] + added;
            if child.pivots > 0 && all_zeros.saturating_mul(MOVES_PER_ZERO) <= u64::from(child.col_count).pow(2) {
                self.nodes[place].pivots = 0;
                self.nodes[parent as usize].pivots = pivots + child.pivots;
                zeros[parent as usize] = all_zeros;
            }
        }
    }

    /// Replaces each parent that has been merged by the front that now holds it.
    fn skip_merged(&mut self) {
        for place in (0..self.nodes.len()).rev() {
            let parent = self.parents[place] as usize;
            if self.nodes.get(parent).is_some_and(|node| node.pivots == 0) {
                self.parents[place] = self.parents[parent];
            }
        }
    }

    /// The fronts in postorder, and the one that each place is in. The largest subtree goes first among its siblings,
    /// so that few contribution blocks are held at once.
    fn into_forest(mut self) -> (Forest, Vec<u32>) {
        self.skip_merged();
        let Self { nodes, parents } = self;
        let root = nodes.len();
        let mut subtrees = vec![Subtree::default(); root + 1];
        for (place, (node, &parent)) in nodes.iter().zip(&parents).enumerate() {
            subtrees[place].size += u32::from(node.pivots > 0);
            let size = subtrees[place].size;
            let parent = &mut subtrees[root.min(parent as usize)];
            parent.size += size;
            parent.largest_child = parent.largest_child.max(size);
        }

        // From the roots down: the largest child takes the first of its parent's free numbers, and any other the last.
        let len = subtrees[root].size as usize;
        let mut forest =
            Forest { nodes: vec![FrontSize::default(); len], parents: vec![NONE; len], firsts: vec![0; len] };
        let mut numbers = vec![NONE; root + 1];
        subtrees[root].end = len as u32;
        for (place, (&node, &parent)) in nodes.iter().zip(&parents).enumerate().rev() {
            let parent_number = numbers[root.min(parent as usize)];
            let size = subtrees[place].size;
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
            numbers[place] = own;
            subtrees[place].first = first;
            subtrees[place].end = own;
            let at = own as usize;
            forest.nodes[at] = node;
            forest.parents[at] = parent_number;
            forest.firsts[at] = first;
        }
        numbers.pop();
        (forest, numbers)
    }
}
