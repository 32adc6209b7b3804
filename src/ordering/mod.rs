//! Finds a fill-reducing order of a symmetric pattern, and its assembly tree.
//!
//! 1. [`graph`] merges indistinguishable unknowns into supervariables, such as the two of a bus in a Jacobian.
//! 2. [`simplicial`] eliminates the vertices that make no fill, and those of degree 2. It leaves the [`reduced`] graph.
//! 3. A [`chain`] of blocks keeps its numbering. Any other graph is ordered by approximate [`minimum_fill`], and if
//!    that predicts much work, a second time under the constraints of a nested [`dissection`].
//! 4. [`tree`] amalgamates the elimination tree into fronts, and [`schedule`] puts them in sequence.

mod chain;
mod cost;
mod dissection;
pub mod fork;
mod given;
mod graph;
mod minimum_fill;
mod order;
pub mod ranking;
mod reduced;
mod schedule;
mod simplicial;
#[cfg(test)]
mod tests;
mod tree;

pub use self::cost::{Cost, FrontSize, WORK_PER_MOVE};
use self::dissection::Dissection;
pub use self::given::tree_of_order;
pub use self::graph::Graph;
use self::minimum_fill::MinimumFill;
pub use self::minimum_fill::order_columns;
use self::order::Order;
use self::reduced::ReducedGraph;
use self::simplicial::SimplicialElimination;
pub use self::tree::AssemblyTree;
use crate::Error;
use crate::graph::{NONE, places};
use crate::interrupt::Watch;

/// A dissection mostly saves half of the work. It is tried from this many real multiplications for each edge on.
const DISSECTED_FROM: f64 = 7e3;
/// The second order may read one entry for so many multiplications, which takes about a sixth of their time.
const WORK_PER_READ: f64 = 1e3;

/// Orders a graph, and builds its assembly tree. The graph `is_exact` if each of its edges is an entry of the matrix.
/// `multiplication_cost` is that of one multiplication of the factorization, in real ones: the higher it is, the more
/// time a better order is worth.
pub fn order(mut graph: Graph, is_exact: bool, multiplication_cost: f64, watch: &Watch) -> Result<AssemblyTree, Error> {
    let list = || Vec::with_capacity(graph.len());
    let mut order = Order { vertices: list(), col_counts: list(), parents: list() };

    let (elimination, simplicial) = SimplicialElimination::new(&mut graph, &mut order);
    let eliminated = order.vertices.len();
    order_reduced(&ReducedGraph::new(&graph, &elimination), &mut order, multiplication_cost, watch)?;
    debug_assert_eq!(order.vertices.len(), graph.len(), "every vertex is ordered");

    // The parent of a vertex of the simplicial elimination is its earliest neighbour. Other parents turn into places.
    let places = places(&order.vertices, graph.len());
    for (parent, &vertex) in order.parents.iter_mut().zip(&order.vertices).take(eliminated) {
        *parent = elimination.neighbours(vertex).iter().fold(NONE, |first, &other| first.min(places[other as usize]));
    }
    order.parents[eliminated..]
        .iter_mut()
        .filter(|parent| **parent != NONE)
        .for_each(|parent| *parent = places[*parent as usize]);
    drop(elimination);
    let tree = AssemblyTree::new(&graph, order, &places, simplicial);
    Ok(AssemblyTree { zero_fill: if is_exact { tree.zero_fill } else { 0 }, ..tree })
}

/// Appends the reduced graph to the order.
fn order_reduced(
    reduced: &ReducedGraph<'_>,
    order: &mut Order,
    multiplication_cost: f64,
    watch: &Watch,
) -> Result<(), Error> {
    if chain::add(reduced, order) {
        order.add_dense(reduced.graph, &reduced.dense);
        return Ok(());
    }

    let eliminated = order.vertices.len();
    let reads = MinimumFill::new(reduced).order(usize::MAX, order, watch)?;
    if reduced.sparse.len() < dissection::LEAST_GRAPH {
        return Ok(());
    }

    let least_work = DISSECTED_FROM * reduced.size() as f64 / multiplication_cost;
    let work = order.multiplications(reduced.graph);
    let most_reads = (multiplication_cost * work / WORK_PER_READ) as usize;
    if work < least_work || reads > most_reads {
        return Ok(());
    }

    // A first separator of s unknowns takes s³/3 multiplications, so a heavier one is a third of the work by itself.
    let Some(dissection) = Dissection::new(reduced, work.cbrt() as u32, watch)? else { return Ok(()) };
    let mut dissected = order.clone();
    dissected.truncate(eliminated);
    let reads = MinimumFill::dissected(reduced, dissection).order(most_reads, &mut dissected, watch)?;
    if reads <= most_reads && dissected.multiplications(reduced.graph) < work {
        *order = dissected;
    }
    Ok(())
}
