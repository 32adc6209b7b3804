//! The assembly tree: fronts in postorder, so that what each leaves for its parent fits a stack.

use super::Order;
use super::graph::Graph;
use crate::graph::{NONE, places};

/// Multiplications, in all and for each entry of the matrix, from which a block *fills heavily*: dense
/// kernels then gain more than a search for the last entries of fill.
const HEAVY: f64 = 2e8;
const HEAVY_PER_ENTRY: f64 = 300.0;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// How many unknowns it takes, and how many it leaves to later fronts: at most, if there are hubs.
    pub pivots: u32,
    pub border: u32,
    pub children: u32,
}

impl Node {
    pub fn entries(self) -> usize {
        self.pivots as usize * (self.pivots as usize + 2 * self.border as usize)
    }
}

pub struct Tree {
    /// The unknowns, front by front.
    pub(super) unknowns: Vec<u32>,
    pub(super) nodes: Vec<Node>,
    /// The pivots that make no fill: the simplicial ones, and all but the first of each front.
    pub(super) zero_fill: usize,
}

impl Tree {
    /// The first `simplicial` vertices of the order make no fill.
    pub(super) fn new(graph: &Graph, order: &Order, simplicial: usize) -> Self {
        let parents = parents(graph, &order.vertices);
        let mut children = vec![0; parents.len()];
        parents.iter().filter(|&&parent| parent != NONE).for_each(|&parent| children[parent as usize] += 1);

        let mut tree = Self { unknowns: Vec::with_capacity(graph.unknowns.nnz()), nodes: Vec::new(), zero_fill: 0 };
        for place in postorder(&parents) {
            let (vertex, border, children) = (order.vertices[place], order.borders[place], children[place]);
            let pivots = graph.weight(vertex);
            tree.unknowns.extend(graph.unknowns.line(vertex).iter().copied());

            // The last child's front may hold this one's already.
            let makes_fill = match tree.nodes.last_mut() {
                Some(child) if children > 0 && child.border == pivots + border => {
                    *child = Node { pivots: child.pivots + pivots, border, children: child.children + children - 1 };
                    false
                }
                _ => {
                    tree.nodes.push(Node { pivots, border, children });
                    place >= simplicial
                }
            };
            tree.zero_fill += pivots as usize - usize::from(makes_fill);
        }
        tree
    }

    /// The entries of the factors, if no pivot is put off.
    pub fn entries(&self) -> usize {
        self.nodes.iter().map(|node| node.entries()).sum()
    }

    pub fn fills_heavily(&self, nnz: usize) -> bool {
        let cube = |size: u32| f64::from(size).powi(3) / 3.0;
        let work: f64 = self.nodes.iter().map(|node| cube(node.pivots + node.border) - cube(node.border)).sum();
        work > HEAVY.max(HEAVY_PER_ENTRY * nnz as f64)
    }
}

/// The elimination tree, by places in the order (Liu, 1986). Nearly linear time.
fn parents(graph: &Graph, vertices: &[u32]) -> Vec<u32> {
    let places = places(vertices, vertices.len());
    let (mut parents, mut ancestors) = (vec![NONE; vertices.len()], vec![NONE; vertices.len()]);
    for (place, &vertex) in (0..).zip(vertices) {
        for &other in graph.neighbours.line(vertex) {
            let mut below = places[other as usize];
            while below < place {
                let above = std::mem::replace(&mut ancestors[below as usize], place);
                if above == NONE {
                    parents[below as usize] = place;
                }
                below = above;
            }
        }
    }
    parents
}

/// Each place after its subtree, and children in their old order. A parent's place is above its child's.
fn postorder(parents: &[u32]) -> Vec<usize> {
    let mut sizes = vec![1u32; parents.len()];
    for (place, &parent) in parents.iter().enumerate().filter(|pair| *pair.1 != NONE) {
        sizes[parent as usize] += sizes[place];
    }

    // From the roots down, each subtree takes the end of the room that its parent has left.
    let (mut order, mut ends, mut roots_end) = (vec![0; parents.len()], vec![0; parents.len()], parents.len() as u32);
    for (place, &parent) in parents.iter().enumerate().rev() {
        let room = if parent == NONE { &mut roots_end } else { &mut ends[parent as usize] };
        let own = *room - 1;
        *room -= sizes[place];
        (order[own as usize], ends[place]) = (place, own);
    }
    order
}
