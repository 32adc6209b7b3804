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

pub use self::cost::{Cost, FrontSize};
use self::dissection::{BYTES_PER_EDGE, Dissection};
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
use crate::threads;

/// A dissection mostly saves half of the work. It is tried from this many real multiplications for each edge on.
const DISSECTED_FROM: f64 = 7e3;
/// The second order may read one entry for so many multiplications, which takes about a sixth of their time.
const WORK_PER_READ: f64 = 1e3;
/// Factoring a mesh takes about this many multiplications times the cube of its first separator's size.
const WORK_PER_CUBE: f64 = 15.0;
/// A graph of this size takes some 10 ms to order, which is worth waking a thread.
const SHARED_FROM: usize = 150_000;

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
    let size = reduced.size();
    let may_dissect = reduced.sparse.len() >= dissection::LEAST_GRAPH;
    let least_work = DISSECTED_FROM * size as f64 / multiplication_cost;

    // Minimum fill without subdomains uses one thread. If the graph is a mesh so wide that a dissection will be wanted,
    // the other threads compute that meanwhile. On other graphs it would hold up the result: a circuit's first
    // separator takes longer than its whole order.
    let minimum_fill = MinimumFill::new(reduced);
    let bytes = BYTES_PER_EDGE * reduced.edges;
    let is_early = may_dissect && multiplication_cost > 0.0 && size >= SHARED_FROM && !minimum_fill.has_subdomains();
    let least_weight = (least_work / WORK_PER_CUBE).cbrt() as u32;
    let plainly = || minimum_fill.order(usize::MAX, order, watch);
    let (reads, early) = if is_early && threads::count_for(bytes) > 1 && reduced.is_mesh_of_width(least_weight) {
        watch.over(bytes, || threads::join(plainly, || Dissection::new(reduced, least_weight..=u32::MAX, watch)))
    } else {
        (plainly(), Ok(None))
    };
    let reads = reads?;
    let early = early?;
    if !may_dissect {
        return Ok(());
    }

    let work = order.multiplications(reduced.graph);
    let most_reads = (multiplication_cost * work / WORK_PER_READ) as usize;
    if work < least_work || reads > most_reads {
        return Ok(());
    }

    // A first separator of s unknowns takes s³/3 multiplications, so a heavier one is a third of the work by itself.
    let weights = 0..=work.cbrt() as u32;
    let dissection = if early.is_some() { early } else { Dissection::new(reduced, weights.clone(), watch)? };
    let Some(dissection) = dissection.filter(|found| weights.contains(&found.weight)) else {
        return Ok(());
    };
    let mut dissected = order.clone();
    dissected.truncate(eliminated);
    let reads = MinimumFill::dissected(reduced, dissection).order(most_reads, &mut dissected, watch)?;
    if reads <= most_reads && dissected.multiplications(reduced.graph) < work {
        *order = dissected;
    }
    Ok(())
}
