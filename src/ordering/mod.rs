//! Orders a symmetric pattern without its values, and plans its fronts.
//!
//! 1. [`graph`] merges unknowns with one pattern, such as the two of a bus in a Jacobian.
//! 2. [`simplicial`] takes every vertex that makes no fill.
//! 3. A [`chain`] of blocks keeps its numbering. [`minimum_fill`] orders any other rest: a second time, after a
//!    [`dissection`], if that predicts much work.
//! 4. [`tree`] gathers the order into fronts, and [`schedule`] puts them in sequence.

mod chain;
mod cost;
mod dissection;
pub mod fork;
mod given;
mod graph;
mod kernel;
mod minimum_fill;
mod order;
pub mod ranking;
mod schedule;
mod simplicial;
#[cfg(test)]
mod tests;
mod tree;

pub use self::cost::{Cost, Node};
use self::dissection::{BYTES_PER_EDGE, Dissection};
pub use self::given::tree_of_order;
pub use self::graph::Graph;
use self::kernel::Kernel;
use self::minimum_fill::Prepared;
pub use self::minimum_fill::order_columns;
use self::order::Order;
use self::simplicial::Peeling;
pub use self::tree::Tree;
use crate::Error;
use crate::graph::{NONE, places};
use crate::interrupt::Watch;
use crate::threads;

/// A dissection mostly saves half of the work. It is tried from this many real multiplications for each edge on.
const DISSECTED_FROM: f64 = 7e3;
/// The second order may read one entry for so many multiplications, which takes about a sixth of their time.
const WORK_PER_READ: f64 = 1e3;
/// A mesh takes about this many multiplications for the cube of its first separator.
const WORK_PER_CUBE: f64 = 15.0;
/// A graph of this size takes some 10 ms to order, which is worth waking a thread.
const SHARED_FROM: usize = 150_000;

/// Plans the elimination of a graph. It `is_exact` if it has no more than the pattern. `price` is what a multiplication
/// will cost, in real ones.
pub fn order(mut graph: Graph, is_exact: bool, price: f64, watch: &Watch) -> Result<Tree, Error> {
    let [vertices, col_counts, heirs] = [(); 3].map(|()| Vec::with_capacity(graph.len()));
    let mut order = Order { vertices, col_counts, heirs };

    let (peeling, simplicial) = Peeling::new(&mut graph, &mut order);
    let peeled = order.vertices.len();
    order_kernel(&Kernel::new(&graph, &peeling), &mut order, price, watch)?;

    let places = places(&order.vertices, graph.len());
    for (heir, &vertex) in order.heirs.iter_mut().zip(&order.vertices).take(peeled) {
        *heir = peeling.neighbours(vertex).iter().fold(NONE, |first, &other| first.min(places[other as usize]));
    }
    order.heirs[peeled..].iter_mut().filter(|heir| **heir != NONE).for_each(|heir| *heir = places[*heir as usize]);
    drop(peeling);
    let tree = Tree::new(&graph, order, &places, simplicial);
    Ok(Tree { zero_fill: if is_exact { tree.zero_fill } else { 0 }, ..tree })
}

/// Adds what the simplicial vertices have left to the order.
fn order_kernel(kernel: &Kernel<'_>, order: &mut Order, price: f64, watch: &Watch) -> Result<(), Error> {
    if chain::add(kernel, order) {
        order.add_hubs(kernel.graph, &kernel.hubs);
        return Ok(());
    }

    let (peeled, size) = (order.vertices.len(), kernel.size());
    let (may_dissect, least_work) =
        (kernel.sparse.len() >= dissection::LEAST_GRAPH, DISSECTED_FROM * size as f64 / price);

    // Without slabs other threads would wait meanwhile, so they dissect a mesh that is wide enough to need that. Any other
    // graph would wait for them: a circuit's first cut takes longer than its whole order.
    let (prepared, bytes) = (Prepared::new(kernel), BYTES_PER_EDGE * kernel.edges);
    let is_early = may_dissect && price > 0.0 && size >= SHARED_FROM && !prepared.has_slabs();
    let least_weight = (least_work / WORK_PER_CUBE).cbrt() as u32;
    let plainly = || prepared.order(usize::MAX, order, watch);
    let (reads, early) = if is_early && threads::count_for(bytes) > 1 && kernel.is_mesh_of_width(least_weight) {
        watch.over(bytes, || threads::join(plainly, || Dissection::new(kernel, least_weight..=u32::MAX, watch)))
    } else {
        (plainly(), Ok(None))
    };
    let (reads, early) = (reads?, early?);
    if !may_dissect {
        return Ok(());
    }

    let work = order.multiplications(kernel.graph);
    let most_reads = (price * work / WORK_PER_READ) as usize;
    if work < least_work || reads > most_reads {
        return Ok(());
    }

    // A heavier first separator would take a third of the work by itorder.
    let weights = 0..=work.cbrt() as u32;
    let dissection = if early.is_some() { early } else { Dissection::new(kernel, weights.clone(), watch)? };
    let Some(dissection) = dissection.filter(|found| weights.contains(&found.weight)) else {
        return Ok(());
    };
    let mut dissected = order.clone();
    dissected.truncate(peeled);
    let reads = Prepared::dissected(kernel, dissection).order(most_reads, &mut dissected, watch)?;
    if reads <= most_reads && dissected.multiplications(kernel.graph) < work {
        *order = dissected;
    }
    Ok(())
}
