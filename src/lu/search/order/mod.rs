//! Orders a symmetric pattern without its values, and plans its fronts.
//!
//! 1. [`graph`] merges unknowns with one pattern, such as the two of a bus in a Jacobian.
//! 2. [`simplicial`] takes every vertex that makes no fill.
//! 3. [`minimum_fill`] orders the rest.
//! 4. [`tree`] gathers the order into fronts, and [`schedule`] puts them in sequence.

mod graph;
mod minimum_fill;
mod schedule;
mod simplicial;
mod tree;

use self::simplicial::Peeling;
pub use self::tree::{Cost, Node, Tree};
use crate::Error;
use crate::graph::{Lines, NONE, places};
use crate::lu::base::watch::Watch;

/// An elimination order of a graph's vertices.
struct Order {
    vertices: Vec<u32>,
    /// For each place, the unknowns that the vertex meets when its turn comes: at most, if there are hubs.
    borders: Vec<u32>,
    /// For each place, a later vertex that takes over all of those, or [`NONE`]. In the end it is that one's place.
    heirs: Vec<u32>,
}

impl Order {
    #[inline]
    fn push(&mut self, vertex: u32, border: u32, heir: u32) {
        self.vertices.push(vertex);
        self.borders.push(border);
        self.heirs.push(heir);
    }
}

/// Plans the elimination of a graph with sorted lines and no loops. It `is_exact` if it has no more than the
/// pattern. `partners` are kept together.
pub fn analyze(neighbours: Lines, is_exact: bool, partners: Option<&[u32]>, watch: &Watch) -> Result<Tree, Error> {
    let graph = match partners {
        Some(partners) => graph::Graph::of_pairs(&{ neighbours }, partners),
        None => graph::Graph::new(neighbours),
    };
    let [vertices, borders, heirs] = [(); 3].map(|()| Vec::with_capacity(graph.len()));
    let mut order = Order { vertices, borders, heirs };

    let (peeling, simplicial) = Peeling::new(&graph, &mut order);
    let peeled = order.vertices.len();
    minimum_fill::order(&graph, &peeling, &mut order, watch)?;

    let places = places(&order.vertices, graph.len());
    for (heir, &vertex) in order.heirs.iter_mut().zip(&order.vertices).take(peeled) {
        *heir = peeling.neighbours(vertex).iter().fold(NONE, |first, &other| first.min(places[other as usize]));
    }
    order.heirs[peeled..].iter_mut().filter(|heir| **heir != NONE).for_each(|heir| *heir = places[*heir as usize]);
    drop(peeling);
    let tree = Tree::new(&graph, order, &places, simplicial);
    Ok(Tree { zero_fill: if is_exact { tree.zero_fill } else { 0 }, ..tree })
}
