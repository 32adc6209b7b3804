//! Approximate minimum mean fill (Rothberg and Eisenstat, "Node selection strategies for bottom-up sparse matrix
//! ordering", 1998), on a [`quotient`] graph. A large or a dissected mesh starts in [`slabs`].

mod columns;
mod part;
mod quotient;
mod slabs;

pub use self::columns::order_columns;
use self::part::Part;
use self::quotient::Quotient;
use self::slabs::Slabs;
use super::dissection::Dissection;
use super::kernel::Kernel;
use super::order::Order;
use crate::Error;
use crate::graph::NONE;
use crate::interrupt::{Meter, Watch};
use crate::threads;

/// The cliques seldom take more than this many times the room of the graph.
const ROOM: usize = 3;
/// About what the slabs take.
const BYTES_PER_EDGE: usize = 32;
/// A slab is left once it has this many vertices for each frozen one. Fewer leave less to one thread, and let the layers
/// bend the order more.
const LEFT_PER_FROZEN: usize = 4;
/// The slabs of a dissection are its pieces after so many cuts. More serve more threads, and leave more separators to one.
const SLAB_DEPTH: u8 = 3;

/// A kernel that is ready to be ordered.
pub(super) struct Prepared<'a> {
    kernel: &'a Kernel<'a>,
    whole: Part,
    slabs: Option<Slabs>,
}

impl<'a> Prepared<'a> {
    pub fn new(kernel: &'a Kernel<'a>) -> Self {
        let whole = whole(kernel);
        Self { kernel, slabs: Slabs::new(&whole.neighbours, kernel.size()), whole }
    }

    /// To go stage by stage.
    pub fn dissected(kernel: &'a Kernel<'a>, dissection: Dissection) -> Self {
        let slabs = Slabs::of_groups(1 << SLAB_DEPTH, dissection.pieces(SLAB_DEPTH));
        Self { kernel, slabs: Some(slabs), whole: Part { stages: dissection.stages(), ..whole(kernel) } }
    }

    pub fn has_slabs(&self) -> bool {
        self.slabs.is_some()
    }

    /// Adds the kernel to `order`. Returns its reads, and stops short once those pass `most_reads`.
    pub fn order(self, most_reads: usize, order: &mut Order, watch: &Watch) -> Result<usize, Error> {
        let Self { kernel, whole, slabs } = self;
        let job = Job { kernel, most_reads, watch };
        let (rest, reads) = match slabs {
            Some(slabs) => job.start_in_slabs(whole, &slabs, order)?,
            None => (whole, 0),
        };
        let reads = reads + Job { most_reads: most_reads.saturating_sub(reads), ..job }.run(rest, 0, order)?.reads;
        order.add_hubs(kernel.graph, &kernel.hubs);
        Ok(reads)
    }
}

fn whole(kernel: &Kernel<'_>) -> Part {
    Part::new(kernel.lines(ROOM * kernel.edges), kernel.weights(), kernel.sparse.clone())
}

struct Job<'a> {
    kernel: &'a Kernel<'a>,
    most_reads: usize,
    watch: &'a Watch,
}

impl Job<'_> {
    /// Returns what is left, and the reads.
    fn start_in_slabs(&self, whole: Part, slabs: &Slabs, order: &mut Order) -> Result<(Part, usize), Error> {
        // Separators go last in any case, and so bend nothing.
        let left_per_frozen = if whole.stages.is_empty() { LEFT_PER_FROZEN } else { 0 };
        let job = Job { most_reads: self.most_reads / slabs.len(), ..*self };
        let start = |slab: u32| -> Result<_, Error> {
            let ((part, beside), mut own) = (slabs.part(&whole, slab, ROOM), Order::default());
            let quotient = job.run(part, left_per_frozen * beside.len(), &mut own)?;
            Ok((own, quotient.reads, (quotient.rest(), beside)))
        };
        let all = || threads::map((0..slabs.len() as u32).collect(), &start);

        let (mut rests, mut reads) = (Vec::new(), 0);
        for started in self.watch.over(BYTES_PER_EDGE * self.kernel.edges, all) {
            let (own, own_reads, mut rest) = started?;
            rest.0.last_places.iter_mut().for_each(|place| *place += order.vertices.len() as u32);
            order.append(&own);
            rests.push(rest);
            reads += own_reads;
        }
        Ok((slabs.join(&whole, &rests), reads))
    }

    /// Takes vertices until only so many are left that are not frozen.
    fn run(&self, part: Part, left: usize, order: &mut Order) -> Result<Quotient, Error> {
        let (Kernel { graph, hubs, hub_weight, .. }, mut meter) = (self.kernel, Meter::new(self.watch));
        let mut quotient = Quotient::new(part);
        while quotient.reads <= self.most_reads
            && let Some(pivot) = quotient.next_pivot(left)
        {
            meter.note(quotient.reads)?;
            let (mut taken, col_count) = quotient.eliminate(pivot);

            let first = order.vertices.len();
            quotient.for_each_name(pivot, |name| {
                if order.vertices.len() > first {
                    order.heirs[order.vertices.len() - 1] = name;
                }
                taken -= graph.weight(name);
                order.push(name, taken + col_count + hub_weight, hubs.first().copied().unwrap_or(NONE));
            });
            quotient.end_step(pivot, order.vertices.len() as u32 - 1, |place| {
                order.heirs[place as usize] = order.vertices[first];
            });
        }
        Ok(quotient)
    }
}
