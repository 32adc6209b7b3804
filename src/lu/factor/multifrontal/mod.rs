//! The multifrontal method (Duff and Reid, 1983).
//!
//! A *front* is a dense matrix that sums the entries in its pivots' rows and columns, and the *contribution blocks* of its
//! children in the assembly tree. It eliminates its fully summed rows and columns, and its Schur complement is its own
//! contribution block. A pivot that is not stable is *delayed*: its row and column go on to the parent, where there are more
//! to choose from. A front has only the rows and the columns that reach it, so the pattern need not be symmetric (Amestoy
//! and Puglisi, 2002).

mod arrows;
mod dense;
mod front;
mod large;
mod ledger;
mod small;
mod small_contribution;
mod waiting;
mod worker;

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use self::arrows::Source;
use self::dense::Dense;
use self::front::Front;
use self::ledger::Ledger;
use self::small_contribution::MOST_LINES;
use self::waiting::{Leftover, Sums, Waiting};
use self::worker::{FrontWorkspace, Job, Worker};
use super::steps::Steps;
use crate::graph::Compressed;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::lu::analyze::block::{Block, Ranks};
use crate::lu::analyze::fronts::Fronts;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::has_vectors;
use crate::lu::memory::check_available;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;
use crate::ordering::fork::Fork;
use crate::ordering::{Cost, Node, Tree};
use crate::threads::{self, Idle, locked};

/// The fronts that are in memory at one time, in squares of the largest.
const FRONTS_AT_ONCE: usize = 2;
/// The entries that delayed pivots may add to a subtree in any case.
const FREE_FILL: f64 = 20_000.0;

/// The contribution blocks that a range of fronts leaves to later ones, and how often it has delayed a pivot.
type Left<T> = (Vec<Leftover<T>>, usize);

/// Factors the block that `fronts` were planned for. `names` are the caller's numbers for the rows and the columns of the
/// `adjacency`, if they differ.
pub fn factor<T: Number>(
    adjacency: &Adjacency<'_>,
    values: Scaled<'_, T>,
    fronts: Fronts,
    names: Option<&[Vec<u32>; 2]>,
    ranks: &mut Ranks,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let most_area = fronts.most_area();
    let Fronts { lines, tree, rule, most_fill, keeps_order, .. } = fronts;
    let Cost { entries, indices, largest_front, .. } = tree.cost;
    steps.check_room(entries.saturating_mul(2))?;
    let sides = if rule.is_symmetric() { 1 } else { 2 };
    let numbers = sides * (entries + FRONTS_AT_ONCE * largest_front * largest_front / 2);
    let bytes = numbers.saturating_mul(size_of::<T>()).saturating_add(2 * indices * size_of::<u32>());
    check_available(bytes).map_err(|failed| steps.out_of_memory(failed))?;

    let mut block = Block::new(adjacency, lines, ranks);
    block.names = names;
    let (starts, node_of) = tree.starts_and_owners();
    let source = Source::new(&block, values, rule.is_symmetric());
    let job = Job {
        is_aligned: rule.is_symmetric() || source.is_paired,
        source,
        rule,
        tree: &tree,
        starts,
        node_of,
        watch: steps.watch,
        idle: Idle::default(),
        most_fill,
        most_area,
        area: 0.into(),
        is_past_limit: false.into(),
    };

    // The fronts know only the block's numbers.
    let first_step = steps.len();
    let first_indices = SIDES.map_both(|side| steps.layout.indices[side].len());
    let delays = job.run(bytes, steps).map_err(|stop| match stop {
        Stop::ZeroPivot { col } => Stop::ZeroPivot { col: block.name(Upper, col as u32) as usize },
        _ => stop,
    })?;
    debug_assert_eq!(steps.len() - first_step, block.len(), "the last front of each tree takes all that was delayed");
    block.rename(&mut steps.layout, first_step, first_indices);

    steps.zero_fill += tree.zero_fill.saturating_sub(delays);
    if keeps_order && (delays > 0 || steps.layout.orders != block.lines) { Err(Stop::MovedPivot) } else { Ok(()) }
}

/// Factors a matrix that is dense, or nearly so. `names` are the caller's numbers for its rows and its columns.
pub fn factor_one_front<T: Number>(
    cols: Compressed<T>,
    names: [Vec<u32>; 2],
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let len = cols.lines.len();
    let mut front = Front::new(names, len, [false, true], Vec::new()).map_err(|failed| steps.out_of_memory(failed))?;
    for col in cols.lines.ids() {
        let column = front.column_mut(col as usize).0;
        cols.line(col).for_each(|(row, value)| column[row as usize] = value);
    }
    steps.zero_fill += if cols.values.len() == len * len { len } else { 0 };

    drop(cols);
    Dense::default().factor(&mut front, rule, false, steps).map(drop)
}

impl<T: Number> Job<'_, T> {
    /// Returns how often a pivot was delayed. The threads will take about so many `bytes`.
    fn run(&self, bytes: usize, steps: &mut Steps<'_, T>) -> Result<usize, Stop> {
        let Tree { nodes, forks, .. } = self.tree;
        if forks.is_empty() {
            return self.stretch(0..nodes.len(), &mut Vec::new(), steps);
        }

        let blank = steps.branch();
        let ledger = Mutex::new(Ledger::new(self.tree, steps));
        let stretch = |nodes: Range<usize>, leftovers: &mut Vec<Leftover<T>>| {
            let mut record = blank.branch();
            let delays = self.stretch(nodes.clone(), leftovers, &mut record)?;
            if !nodes.is_empty() {
                record.shrink();
                locked(&ledger).add(nodes, record)?;
            }
            Ok(delays)
        };
        let left = self.watch.over(bytes, || branch(0..nodes.len(), forks, &stretch));
        // This comes before any other reason, which another thread may or may not have reached.
        self.check_limits()?;

        let (_, delays) = left?;
        locked(&ledger).close();
        Ok(delays)
    }

    /// Factors consecutive fronts. They take their own out of `leftovers`, and add what they leave to later ones.
    fn stretch(
        &self,
        nodes: Range<usize>,
        leftovers: &mut Vec<Leftover<T>>,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Stop> {
        let Cost { entries, indices, pivots, .. } = Cost::of(&self.tree.nodes[nodes.clone()]);
        let values = [entries, if self.rule.is_symmetric() { 0 } else { entries }];
        steps.reserve(pivots + MOST_LINES, values.map(|len| len + MOST_LINES), [indices + MOST_LINES; 2])?;

        let mut allowed_entries = steps.layout.entries as f64 + FREE_FILL;
        let workspace = self.idle.take().unwrap_or_else(|| FrontWorkspace::new(self.node_of.len()));
        let waiting =
            Waiting::new(nodes.clone(), self.starts[nodes.start]..self.starts[nodes.end], std::mem::take(leftovers));
        let mut worker = Worker { job: self, workspace, waiting, steps, delays: 0 };
        worker.thin_out_grown()?;

        for node in nodes.clone() {
            if let Some(most_fill) = self.most_fill {
                if worker.steps.layout.entries as f64 > allowed_entries {
                    self.is_past_limit.store(true, Relaxed);
                }
                self.check_limits()?;
                let planned = self.tree.nodes[node];
                allowed_entries += most_fill * (2 * planned.entries() + planned.pivots as usize) as f64;
            }

            let own = self.starts[node]..self.starts[node + 1];
            worker.workspace.arrows.prepare(&self.source, &own, self.starts[nodes.end]);
            worker.take(node, own)?;
            worker.thin_out_grown()?;
        }
        self.idle.put(worker.workspace);
        *leftovers = worker.waiting.into_leftovers();
        Ok(worker.delays)
    }
}

/// Has each stretch factored of a range that no earlier front leaves anything. `forks` are those within it.
fn branch<T: Number>(
    nodes: Range<usize>,
    mut forks: &[Fork],
    stretch: &(impl Fn(Range<usize>, &mut Vec<Leftover<T>>) -> Result<usize, Stop> + Sync),
) -> Result<Left<T>, Stop> {
    let (mut leftovers, mut delays, mut next) = (Vec::new(), 0, nodes.start);
    loop {
        let end = forks.first().map_or(nodes.end, |fork| fork.start);
        // Even with no fronts of its own, a stretch thins out what the branches before it have left.
        if next < end || !leftovers.is_empty() {
            delays += stretch(next..end, &mut leftovers)?;
        }

        let Some((fork, [first, second])) = Fork::split_off_first(&mut forks) else { return Ok((leftovers, delays)) };
        let (first, second) = threads::join(
            || branch(fork.start..fork.middle, first, stretch),
            || branch(fork.middle..fork.end, second, stretch),
        );
        for (left, own_delays) in [first?, second?] {
            leftovers.extend(left);
            delays += own_delays;
        }
        next = fork.end;
    }
}

impl<T: Number> Worker<'_, '_, T> {
    #[inline]
    fn thin_out_grown(&mut self) -> Result<(), Stop> {
        while let Some((node, sums)) = self.waiting.next_grown() {
            self.thin_out(node, sums)?;
        }
        Ok(())
    }

    #[inline]
    fn take(&mut self, node: usize, own: Range<u32>) -> Result<(), Stop> {
        let Node { pivots, col_count } = self.job.tree.nodes[node];
        let most_lines = |Sums { delayed, lines, .. }| {
            // The plan may count a few hubs that are not met, and both sides of a pattern that may have one.
            let count = |side| self.workspace.arrows.entries(side, &own).len() as u32;
            let given = || match (self.job.source.is_paired, self.job.is_aligned) {
                (true, _) => count(Lower),
                (_, true) => count(Lower) + count(Upper),
                _ => count(Lower).max(count(Upper)),
            };
            let listed = if pivots + col_count > 4 { given().saturating_add(lines) } else { col_count };
            (pivots + delayed + col_count.min(listed), delayed as usize)
        };
        let is_done = match self.waiting.only_smalls(node).filter(|_| has_vectors()).map(most_lines) {
            Some((..=4, delayed)) => self.take_small::<4>(node, own.clone(), delayed),
            Some((..=8, delayed)) => self.take_small::<8>(node, own.clone(), delayed),
            Some((..=16, delayed)) => self.take_small::<16>(node, own.clone(), delayed),
            Some((..=32, delayed)) => self.take_small::<32>(node, own.clone(), delayed),
            _ => return self.take_large(node, own),
        }?;
        if is_done { Ok(()) } else { self.take_large(node, 0..0) }
    }
}
