//! Orders a symmetric pattern without its values, and plans its fronts.
//!
//! 1. [`graph`] merges unknowns with one pattern, such as the two of a bus in a Jacobian.
//! 2. [`simplicial`] takes every vertex that makes no fill.
//! 3. A [`chain`] of blocks keeps its numbering. [`minimum_fill`] orders any other rest: a second time, after a
//!    [`dissection`], if that predicts much work.
//! 4. [`tree`] gathers the order into fronts, and [`schedule`] puts them in sequence.

mod chain;
mod dissection;
mod given;
mod graph;
mod kernel;
mod minimum_fill;
mod schedule;
mod simplicial;
#[cfg(test)]
mod tests;
mod tree;

use self::dissection::{BYTES_PER_EDGE, Dissection};
pub use self::given::analyze_given;
pub use self::graph::Graph;
use self::kernel::Kernel;
use self::minimum_fill::Prepared;
pub use self::minimum_fill::order_columns;
use self::simplicial::Peeling;
pub use self::tree::{Cost, Node, Tree};
use crate::Error;
use crate::graph::{NONE, places};
use crate::lu::base::number::Number;
use crate::lu::base::watch::Watch;
use crate::threads;

/// A dissection mostly saves half of the work. It is tried from this many real multiplications for each edge on.
const DISSECTED_FROM: f64 = 7e3;
/// The second order may read one entry for so many multiplications, which takes about a sixth of their time.
const WORK_PER_READ: f64 = 1e3;
/// A mesh takes about this many multiplications for the cube of its first separator.
const WORK_PER_CUBE: f64 = 15.0;
/// A graph of this size takes some 10 ms to order, which is worth waking a thread.
const SHARED_FROM: usize = 150_000;
/// Up to so many hubs are taken to meet every front, which saves a pass.
const UNCOUNTED_HUBS: usize = 4;

/// An elimination order of a graph's vertices.
#[derive(Clone, Default)]
struct Order {
    vertices: Vec<u32>,
    /// For each place, the unknowns that the vertex meets when its turn comes: at most, if there are hubs.
    borders: Vec<u32>,
    /// For each place, a later vertex that takes over all of those, or [`NONE`]. In the end it is that one's place.
    heirs: Vec<u32>,
    /// The hubs end the order.
    hubs: usize,
    /// For each place before them, the unknowns of the hubs that its border counts and it does not meet. It may be empty.
    unmet: Vec<u32>,
}

impl Order {
    #[inline]
    fn push(&mut self, vertex: u32, border: u32, heir: u32) {
        self.vertices.push(vertex);
        self.borders.push(border);
        self.heirs.push(heir);
    }

    fn append(&mut self, other: &Self) {
        self.vertices.extend_from_slice(&other.vertices);
        self.borders.extend_from_slice(&other.borders);
        self.heirs.extend_from_slice(&other.heirs);
    }

    fn truncate(&mut self, len: usize) {
        [&mut self.vertices, &mut self.borders, &mut self.heirs].into_iter().for_each(|list| list.truncate(len));
    }

    fn multiplications(&self, graph: &Graph) -> f64 {
        let node = |(&vertex, &border)| Node { pivots: graph.weight(vertex), border };
        self.vertices.iter().zip(&self.borders).map(node).map(Node::multiplications).sum()
    }

    fn add_hubs(&mut self, kernel: &Kernel<'_>) {
        self.hubs = kernel.hubs.len();
        let mut hub_weight = kernel.hub_weight;
        for (number, &hub) in kernel.hubs.iter().enumerate() {
            hub_weight -= kernel.graph.weight(hub);
            self.push(hub, hub_weight, kernel.hubs.get(number + 1).copied().unwrap_or(NONE));
        }
    }

    fn add(&mut self, kernel: &Kernel<'_>, price: f64, watch: &Watch) -> Result<(), Error> {
        if chain::add(kernel, self) {
            self.add_hubs(kernel);
            return Ok(());
        }

        let (peeled, size) = (self.vertices.len(), kernel.size());
        let (may_dissect, least_work) =
            (kernel.sparse.len() >= dissection::LEAST_GRAPH, DISSECTED_FROM * size as f64 / price);

        // Without slabs other threads would wait meanwhile, so they dissect a mesh that is wide enough to need that. Any other
        // graph would wait for them: a circuit's first cut takes longer than its whole order.
        let (prepared, bytes) = (Prepared::new(kernel), BYTES_PER_EDGE * kernel.edges);
        let is_early = may_dissect && price > 0.0 && size >= SHARED_FROM && !prepared.has_slabs();
        let least_weight = (least_work / WORK_PER_CUBE).cbrt() as u32;
        let plainly = || prepared.order(usize::MAX, self, watch);
        let (reads, early) = if is_early && threads::count_for(bytes) > 1 && kernel.is_mesh_of_width(least_weight) {
            watch.over(bytes, || threads::join(plainly, || Dissection::new(kernel, least_weight..=u32::MAX, watch)))
        } else {
            (plainly(), Ok(None))
        };
        let (reads, early) = (reads?, early?);
        if !may_dissect {
            return Ok(());
        }

        let work = self.multiplications(kernel.graph);
        let most_reads = (price * work / WORK_PER_READ) as usize;
        if work < least_work || reads > most_reads {
            return Ok(());
        }

        // A heavier first separator would take a third of the work by itself.
        let weights = 0..=work.cbrt() as u32;
        let dissection = if early.is_some() { early } else { Dissection::new(kernel, weights.clone(), watch)? };
        let Some(dissection) = dissection.filter(|found| weights.contains(&found.weight)) else {
            return Ok(());
        };
        let mut dissected = self.clone();
        dissected.truncate(peeled);
        let reads = Prepared::dissected(kernel, dissection).order(most_reads, &mut dissected, watch)?;
        if reads <= most_reads && dissected.multiplications(kernel.graph) < work {
            *self = dissected;
        }
        Ok(())
    }

    /// A hub meets every place on the way up from each of its neighbours. The heirs are places by now.
    fn count_unmet(&mut self, graph: &Graph, peeling: &Peeling, peeled: usize, places: &[u32]) {
        let (sparse, hubs) = self.vertices.split_at(self.vertices.len() - self.hubs);
        self.unmet = vec![hubs.iter().map(|&hub| graph.weight(hub)).sum(); sparse.len()];
        self.unmet[..peeled].fill(0);

        let mut last_hubs = vec![NONE; sparse.len()];
        for &hub in hubs {
            for mut place in peeling.neighbours(hub).iter().map(|&other| places[other as usize] as usize) {
                while (peeled..sparse.len()).contains(&place) && std::mem::replace(&mut last_hubs[place], hub) != hub {
                    self.unmet[place] -= graph.weight(hub);
                    place = self.heirs[place] as usize;
                }
            }
        }
    }
}

/// What a multiplication costs, in those of real numbers with no symmetry.
pub fn price<T: Number>(is_mirrored: bool) -> f64 {
    (size_of::<T>() / size_of::<T::Part>()).pow(2) as f64 * if is_mirrored { 0.5 } else { 1.0 }
}

/// Plans the elimination of a graph. It `is_exact` if it has no more than the pattern. `price` is what a multiplication
/// will cost, in real ones.
pub fn analyze(mut graph: Graph, is_exact: bool, price: f64, watch: &Watch) -> Result<Tree, Error> {
    let [vertices, borders, heirs] = [(); 3].map(|()| Vec::with_capacity(graph.len()));
    let mut order = Order { vertices, borders, heirs, ..Order::default() };

    let (peeling, simplicial) = Peeling::new(&mut graph, &mut order);
    let peeled = order.vertices.len();
    order.add(&Kernel::new(&graph, &peeling), price, watch)?;

    let places = places(&order.vertices, graph.len());
    for (heir, &vertex) in order.heirs.iter_mut().zip(&order.vertices).take(peeled) {
        *heir = peeling.neighbours(vertex).iter().fold(NONE, |first, &other| first.min(places[other as usize]));
    }
    order.heirs[peeled..].iter_mut().filter(|heir| **heir != NONE).for_each(|heir| *heir = places[*heir as usize]);
    if order.hubs > UNCOUNTED_HUBS {
        order.count_unmet(&graph, &peeling, peeled, &places);
    }
    drop(peeling);
    let tree = Tree::new(&graph, order, &places, simplicial);
    Ok(Tree { zero_fill: if is_exact { tree.zero_fill } else { 0 }, ..tree })
}
