//! Approximate minimum mean fill (Rothberg and Eisenstat, "Node selection strategies for bottom-up sparse matrix
//! ordering", 1998), on a [`quotient`] graph. A large or a dissected mesh is first ordered in [`subdomains`], in
//! parallel.

mod columns;
mod quotient;
mod subdomains;
mod subgraph;

pub use self::columns::order_columns;
use self::quotient::Quotient;
use self::subdomains::Subdomains;
use self::subgraph::Subgraph;
use super::dissection::Dissection;
use super::order::Order;
use super::reduced::ReducedGraph;
use crate::Error;
use crate::graph::NONE;
use crate::interrupt::{Meter, Watch};
use crate::threads;

/// The lists of the quotient graph seldom grow to more than this many times those of the graph.
const ROOM: usize = 3;
/// About the memory of the subdomains.
const BYTES_PER_EDGE: usize = 32;
/// The ordering of a subdomain stops once it has this many interior vertices left for each of its interface. A lower
/// value leaves less to the sequential end, and lets the interface distort the order more.
const LEFT_PER_INTERFACE: usize = 4;
/// The subdomains of a dissection are its pieces after so many cuts. More serve more threads, and leave more separators
/// to the sequential end.
const SUBDOMAIN_DEPTH: u8 = 3;

/// A reduced graph that is ready to be ordered.
pub(super) struct MinimumFill<'a> {
    reduced: &'a ReducedGraph<'a>,
    whole: Subgraph,
    subdomains: Option<Subdomains>,
}

impl<'a> MinimumFill<'a> {
    pub fn new(reduced: &'a ReducedGraph<'a>) -> Self {
        let whole = whole(reduced);
        Self { reduced, subdomains: Subdomains::new(&whole.neighbours, reduced.size()), whole }
    }

    /// Under the constraint that each separator follows the pieces that it separates.
    pub fn dissected(reduced: &'a ReducedGraph<'a>, dissection: Dissection) -> Self {
        let subdomains = Subdomains::of_groups(1 << SUBDOMAIN_DEPTH, dissection.pieces(SUBDOMAIN_DEPTH));
        Self {
            reduced,
            subdomains: Some(subdomains),
            whole: Subgraph { stages: dissection.stages(), ..whole(reduced) },
        }
    }

    #[cfg(test)]
    pub fn has_subdomains(&self) -> bool {
        self.subdomains.is_some()
    }

    /// Appends the reduced graph to `order`. Returns the list entries that it has read. If those pass `most_reads` it
    /// stops, and the order is incomplete.
    pub fn order(self, most_reads: usize, order: &mut Order, watch: &Watch) -> Result<usize, Error> {
        let Self { reduced, whole, subdomains } = self;
        let job = OrderingJob { reduced, most_reads, watch };
        let (rest, reads) = match subdomains {
            Some(subdomains) => job.start_in_subdomains(whole, &subdomains, order)?,
            None => (whole, 0),
        };
        let reads =
            reads + OrderingJob { most_reads: most_reads.saturating_sub(reads), ..job }.run(rest, 0, order)?.reads;
        order.add_dense(reduced.graph, &reduced.dense);
        Ok(reads)
    }
}

fn whole(reduced: &ReducedGraph<'_>) -> Subgraph {
    Subgraph::new(reduced.lines(ROOM * reduced.edges), reduced.weights(), reduced.sparse.clone())
}

struct OrderingJob<'a> {
    reduced: &'a ReducedGraph<'a>,
    most_reads: usize,
    watch: &'a Watch,
}

impl OrderingJob<'_> {
    /// Orders the interiors of the subdomains in parallel. Returns the graph that is left, and the entries read.
    fn start_in_subdomains(
        &self,
        whole: Subgraph,
        subdomains: &Subdomains,
        order: &mut Order,
    ) -> Result<(Subgraph, usize), Error> {
        // Separators go last in any case, so the subdomains of a dissection are ordered to their ends.
        let left_per_interface = if whole.stages.is_empty() { LEFT_PER_INTERFACE } else { 0 };
        let job = OrderingJob { most_reads: self.most_reads / subdomains.len(), ..*self };
        let start = |subdomain: u32| -> Result<_, Error> {
            let (part, adjacent) = subdomains.part(&whole, subdomain, ROOM);
            let mut own = Order::default();
            let quotient = job.run(part, left_per_interface * adjacent.len(), &mut own)?;
            Ok((own, quotient.reads, (quotient.rest(), adjacent)))
        };
        let all = || threads::map((0..subdomains.len() as u32).collect(), &start);

        let mut rests = Vec::new();
        let mut reads = 0;
        for started in self.watch.over(BYTES_PER_EDGE * self.reduced.edges, all) {
            let (own, own_reads, mut rest) = started?;
            rest.0.last_places.iter_mut().for_each(|place| *place += order.vertices.len() as u32);
            order.append(&own);
            rests.push(rest);
            reads += own_reads;
        }
        Ok((subdomains.join(&whole, &rests), reads))
    }

    /// Eliminates vertices until only `left` interior ones remain, or the reads pass their limit.
    fn run(&self, part: Subgraph, left: usize, order: &mut Order) -> Result<Quotient, Error> {
        let ReducedGraph { graph, dense, dense_weight, .. } = self.reduced;
        let mut meter = Meter::new(self.watch);
        let mut quotient = Quotient::new(part);
        while quotient.reads <= self.most_reads
            && let Some(pivot) = quotient.next_pivot(left)
        {
            meter.note(quotient.reads)?;
            let (mut taken, col_count) = quotient.eliminate(pivot);

            // The vertices of one step form a path in the elimination tree. The first is the parent of each absorbed
            // element.
            let first = order.vertices.len();
            quotient.for_each_name(pivot, |name| {
                if order.vertices.len() > first {
                    order.parents[order.vertices.len() - 1] = name;
                }
                taken -= graph.weight(name);
                order.push(name, taken + col_count + dense_weight, dense.first().copied().unwrap_or(NONE));
            });
            quotient.end_step(pivot, order.vertices.len() as u32 - 1, |place| {
                order.parents[place as usize] = order.vertices[first];
            });
        }
        Ok(quotient)
    }
}
