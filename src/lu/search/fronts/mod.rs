//! The multifrontal method (Duff and Reid, 1983), which finishes in about its predicted time or gives up.
//!
//! A front sums the matrix's entries in its pivots' lines and what earlier fronts left it, takes its
//! pivots, and leaves the rest to the first front that needs it. A pivot that is not stable is *delayed*:
//! its row and column go on to that front, where there are more to choose from. A front has only the rows
//! and the columns that reach it, so a pattern need not be symmetric (Amestoy and Puglisi, 2002).

mod arrows;
pub mod dense;
pub mod front;
mod large;
mod ledger;
mod small;
mod waiting;

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use self::arrows::{Arrows, Source};
use self::dense::Dense;
use self::ledger::Ledger;
use self::small::MOST_LINES;
use self::waiting::{Leftover, Sums, Waiting};
use super::block::Block;
use super::order::{Cost, Node, Tree};
use super::rule::Rule;
use super::steps::Steps;
use crate::Error;
use crate::graph::places;
use crate::lu::base::memory::ask;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Both, Lower, SIDES, Upper};
use crate::lu::base::simd::has_vectors;
use crate::lu::base::watch::Watch;
use crate::lu::numeric::layout::Fork;
use crate::threads::{self, Idle, locked};

/// The fronts that are in memory at one time, in squares of the largest.
const FRONTS_AT_ONCE: usize = 2;
/// Above any place in a large front.
const FIRST_STAMP: u32 = 1 << 31;
/// The entries that delays may add in any case.
const FREE_EXCESS: f64 = 20_000.0;
/// The *area* of all large fronts, rows times columns, may be so many times the planned one, and one more for each planned
/// multiplication, so much for each front, and so much in any case. That is about the time of going column by column.
/// Pivots that wait for ever would take cubic time.
const MOST_AREA: f64 = 2.0;
const AREA_PER_FRONT: usize = 300;
const FREE_AREA: usize = 1 << 21;
/// Fronts that take no pivot test the caller's interrupt too, about once a millisecond.
const AREA_PER_TEST: usize = 1 << 18;

/// The steps are then of no use. It never reaches the caller.
pub const GIVEN_UP: Error = Error::Inaccurate;

#[derive(Clone, Copy)]
pub struct Settings {
    /// If it is mirrored, half of the work and of the factors will do.
    pub rule: Rule,
    /// To give up once delays have made this many times the planned entries.
    pub most_excess: Option<f64>,
    /// A multiple of the area that waiting pivots may add.
    pub patience: f64,
}

impl Settings {
    pub fn plain(rule: Rule) -> Self {
        Self { rule, most_excess: None, patience: 1.0 }
    }
}

/// What all threads know of a block, which is in the tree's order.
struct Job<'a, T: Number> {
    source: Source<'a, T>,
    settings: Settings,
    /// Whether a front's later rows are its later columns.
    is_aligned: bool,
    tree: &'a Tree,
    /// Where each front's pivots start, and the front of each pivot.
    starts: Vec<u32>,
    node_of: Vec<u32>,
    watch: &'a Watch,
    idle: Idle<Tools<T>>,
    area: AtomicUsize,
    most_area: usize,
    has_given_up: AtomicBool,
}

/// A thread's scratch space.
struct Tools<T: Number> {
    /// Each row's and column's place in the front, if the front has it there.
    places: [Vec<u32>; 2],
    stamp: u32,
    arrows: Arrows<T>,
    dense: Dense<T>,
}

/// One thread's way through consecutive fronts.
struct Worker<'a, 's, T: Number> {
    job: &'a Job<'a, T>,
    tools: Tools<T>,
    waiting: Waiting<T>,
    steps: &'a mut Steps<'s, T>,
    /// How often a pivot was put off.
    delays: usize,
}

/// What a range of fronts leaves to later ones, and how often it has put a pivot off.
type Left<T> = (Vec<Leftover<T>>, usize);

/// Factors a block, and tells how often a pivot was put off. If it gives up, all is as it was; or without
/// [`most_excess`](Settings::most_excess) it fails with [`GIVEN_UP`].
pub fn factor<T: Number>(
    block: &mut Block<'_>,
    values: Scaled<'_, T>,
    tree: &Tree,
    settings: Settings,
    steps: &mut Steps<'_, T>,
) -> Result<Option<usize>, Error> {
    let Cost { entries, indices, largest_front, .. } = tree.cost;
    steps.check_room(entries.saturating_mul(2))?;
    let sides = if settings.rule.is_mirrored() { 1 } else { 2 };
    let numbers = sides * (entries + FRONTS_AT_ONCE * largest_front * largest_front / 2);
    let bytes = numbers.saturating_mul(size_of::<T>()).saturating_add(2 * indices * size_of::<u32>());
    ask(bytes).map_err(|lack| steps.lack(lack))?;

    block.reorder(&tree.unknowns);
    let (starts, node_of) = tree.starts_and_owners();
    let source = Source::new(block, values, settings.rule.is_mirrored());
    let is_aligned = settings.rule.is_mirrored() || source.is_paired;
    let job = Job {
        source,
        settings,
        is_aligned,
        tree,
        starts,
        node_of,
        watch: steps.watch,
        idle: Idle::default(),
        area: 0.into(),
        most_area: most_area(tree, settings),
        has_given_up: false.into(),
    };

    // The fronts know only the block's numbers.
    let (first_step, first_indices) = (steps.len(), SIDES.map_both(|side| steps.layout.indices[side].len()));
    let delays = job.run(bytes, steps).map_err(|error| match error {
        Error::ZeroPivot { col } => Error::ZeroPivot { col: block.name(Upper, col as u32) as usize },
        _ => error,
    })?;
    let Some(delays) = delays else {
        block.reorder(&places(&tree.unknowns, block.len()));
        return Ok(None);
    };
    block.rename(&mut steps.layout, first_step, first_indices);

    steps.counts.zero_fill += tree.zero_fill.saturating_sub(delays);
    steps.counts.supernodal += if tree.cost.is_heavy() { block.len() } else { 0 };
    Ok(Some(delays))
}

/// No other method keeps a diagonal in an order of its own, or lets a null pivot wait for its row.
fn most_area(tree: &Tree, Settings { rule, patience, .. }: Settings) -> usize {
    let planned = MOST_AREA * tree.cost.area + tree.cost.multiplications;
    let allowed = planned + patience * (AREA_PER_FRONT * tree.nodes.len() + FREE_AREA) as f64;
    if rule.keeps_diagonal() || rule.takes_null_pivots() { usize::MAX } else { allowed as usize }
}

impl<T: Number> Job<'_, T> {
    /// Comes before a large front is summed, and after its search. The total does not depend on the threads.
    fn spend(&self, area: usize) -> Result<(), Error> {
        let before = self.area.fetch_add(area, Relaxed);
        if before + area > self.most_area {
            self.has_given_up.store(true, Relaxed);
        }
        if (before + area) / AREA_PER_TEST > before / AREA_PER_TEST {
            self.watch.check()?;
        }
        if self.has_given_up.load(Relaxed) { Err(GIVEN_UP) } else { Ok(()) }
    }

    fn run(&self, bytes: usize, steps: &mut Steps<'_, T>) -> Result<Option<usize>, Error> {
        let Tree { nodes, forks, .. } = self.tree;
        if forks.is_empty() && self.settings.most_excess.is_none() {
            return self.stretch(0..nodes.len(), &mut Vec::new(), steps).map(Some);
        }

        let (blank, ledger) = (steps.branch(), Mutex::new(Ledger::new(self.tree, steps)));
        let stretch = |nodes: Range<usize>, leftovers: &mut Vec<Leftover<T>>| {
            let mut record = blank.branch();
            let delays = self.stretch(nodes.clone(), leftovers, &mut record)?;
            if nodes.is_empty() {
                return Ok(delays);
            }
            record.shrink();

            let mut ledger = locked(&ledger);
            ledger.keep(nodes, record);
            if self.settings.most_excess.is_none() {
                ledger.advance()?;
            }
            Ok(delays)
        };
        let all = || branch(0..nodes.len(), forks, &stretch);
        let left = if forks.is_empty() { all() } else { self.watch.over(bytes, all) };
        // This comes before any error, which another thread may or may not have reached.
        if self.has_given_up.load(Relaxed) {
            return self.settings.most_excess.map(|_| None).ok_or(GIVEN_UP);
        }

        let (_, delays) = left?;
        locked(&ledger).close()?;
        Ok(Some(delays))
    }

    /// Factors consecutive fronts. They take their own out of `leftovers`, and add what they leave to later ones.
    fn stretch(
        &self,
        nodes: Range<usize>,
        leftovers: &mut Vec<Leftover<T>>,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Error> {
        let Cost { entries, indices, pivots, .. } = Cost::of(&self.tree.nodes[nodes.clone()]);
        let values = [entries, if self.settings.rule.is_mirrored() { 0 } else { entries }];
        steps.reserve(pivots + MOST_LINES, values.map(|len| len + MOST_LINES), [indices + MOST_LINES; 2])?;

        let tools = self.idle.take().unwrap_or_else(|| Tools {
            places: [(); 2].map_both(|()| vec![0; self.node_of.len()]),
            stamp: FIRST_STAMP,
            arrows: Arrows::default(),
            dense: Dense::default(),
        });
        let waiting =
            Waiting::new(nodes.clone(), self.starts[nodes.start]..self.starts[nodes.end], std::mem::take(leftovers));
        let mut worker = Worker { job: self, tools, waiting, steps, delays: 0 };
        worker.thin_out_grown()?;

        let mut allowed = FREE_EXCESS;
        for node in nodes.clone() {
            if let Some(most_excess) = self.settings.most_excess {
                if worker.steps.layout.entries as f64 > allowed || self.has_given_up.load(Relaxed) {
                    self.has_given_up.store(true, Relaxed);
                    return Err(GIVEN_UP);
                }
                allowed +=
                    most_excess * (2 * self.tree.nodes[node].entries() + self.tree.nodes[node].pivots as usize) as f64;
            }

            let own = self.starts[node]..self.starts[node + 1];
            worker.tools.arrows.prepare(&self.source, &own, self.starts[nodes.end]);
            worker.take(node, own)?;
            worker.thin_out_grown()?;
        }
        self.idle.put(worker.tools);
        *leftovers = worker.waiting.into_leftovers();
        Ok(worker.delays)
    }
}

/// Has each stretch factored of a range that no earlier front leaves anything. `forks` are those within it.
fn branch<T: Number>(
    nodes: Range<usize>,
    mut forks: &[Fork],
    stretch: &(impl Fn(Range<usize>, &mut Vec<Leftover<T>>) -> Result<usize, Error> + Sync),
) -> Result<Left<T>, Error> {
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
    fn thin_out_grown(&mut self) -> Result<(), Error> {
        while let Some((node, sums)) = self.waiting.next_grown() {
            self.thin_out(node, sums)?;
        }
        Ok(())
    }

    #[inline]
    fn take(&mut self, node: usize, own: Range<u32>) -> Result<(), Error> {
        let Node { pivots, border } = self.job.tree.nodes[node];
        let most_lines = |Sums { delayed, lines, .. }| {
            // The plan may count a few hubs that are not met, and both sides of a pattern that may have one.
            let count = |side| self.tools.arrows.entries(side, &own).len() as u32;
            let given = || match (self.job.source.is_paired, self.job.is_aligned) {
                (true, _) => count(Lower),
                (_, true) => count(Lower) + count(Upper),
                _ => count(Lower).max(count(Upper)),
            };
            let listed = if pivots + border > 4 { given().saturating_add(lines) } else { border };
            (pivots + delayed + border.min(listed), delayed as usize)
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

impl<T: Number> Tools<T> {
    /// A multiple of [`MOST_LINES`] that is above all that `places` hold.
    #[inline]
    fn next_stamp(&mut self) -> u32 {
        if self.stamp > u32::MAX - 2 * MOST_LINES as u32 {
            self.places.iter_mut().for_each(|places| places.fill(0));
            self.stamp = FIRST_STAMP;
        }
        self.stamp += MOST_LINES as u32;
        self.stamp
    }
}
