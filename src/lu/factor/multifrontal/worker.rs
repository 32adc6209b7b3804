//! What the threads of the multifrontal method share, and what each has for itself.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::arrowheads::{Arrowheads, OrderedBlock};
use super::pivoting::FrontFactorizer;
use super::small_contribution::MOST_LINES;
use super::store::ContributionStore;
use crate::graph::side::Both;
use crate::interrupt::Watch;
use crate::lu::factor::steps::Steps;
use crate::lu::matrix::number::Number;
use crate::lu::rule::Rule;
use crate::lu::strategy::Stop;
use crate::ordering::{AssemblyTree, FrontSize};
use crate::threads::Idle;

/// Above any place in a large front.
const FIRST_STAMP: u32 = 1 << 31;
/// Fronts that take no pivot test the caller's interrupt too, about once a millisecond.
const AREA_PER_TEST: usize = 1 << 18;

/// What all threads know of a block, which is in the tree's order.
pub struct FrontalJob<'a, T: Number> {
    pub ordered: OrderedBlock<'a, T>,
    pub rule: Rule,
    /// Whether each front has the same rows as columns, apart from the delayed ones.
    pub has_symmetric_pattern: bool,
    pub tree: &'a AssemblyTree,
    /// Where each front's pivots start, and the front of each pivot.
    pub starts: Vec<u32>,
    pub node_of: Vec<u32>,
    pub watch: &'a Watch,
    /// Workspaces that no thread is using.
    pub idle: Idle<FrontWorkspace<T>>,
    /// The limits of the analysis; and of the large fronts so far the area, and the work beyond the predicted.
    pub most_fill: Option<f64>,
    pub most_area: usize,
    pub most_extra_work: Option<usize>,
    pub area: AtomicUsize,
    pub extra_work: AtomicUsize,
    pub is_past_limit: AtomicBool,
}

impl<T: Number> FrontalJob<'_, T> {
    /// Adds to the area, and stops at its limit. It is called before a large front is assembled, and for its rejected
    /// candidates. The total does not depend on the threads.
    pub fn count_area(&self, area: usize) -> Result<(), Stop> {
        let before = self.area.fetch_add(area, Relaxed);
        if before + area > self.most_area {
            self.is_past_limit.store(true, Relaxed);
        }
        if (before + area) / AREA_PER_TEST > before / AREA_PER_TEST {
            self.watch.check()?;
        }
        self.check_limits()
    }

    /// Notes by how much delayed pivots have enlarged a node's symmetric front.
    pub fn count_extra_work(&self, node: usize, fully_summed: usize, rows: usize) {
        let front = FrontSize { pivots: fully_summed as u32, col_count: (rows - fully_summed) as u32 };
        self.add_extra_work(front.work() - self.tree.nodes[node].work());
    }

    /// Negative work counts as none, so the total only rises, and does not depend on the threads.
    pub fn add_extra_work(&self, work: f64) {
        let passes = |most| self.extra_work.fetch_add(work as usize, Relaxed).saturating_add(work as usize) > most;
        if self.most_extra_work.is_some_and(passes) {
            self.is_past_limit.store(true, Relaxed);
        }
    }

    /// The reason is the same whichever limit a thread has passed first.
    pub fn check_limits(&self) -> Result<(), Stop> {
        match self.is_past_limit.load(Relaxed) {
            false => Ok(()),
            true if self.most_extra_work.is_some() => Err(Stop::ExtraWork),
            true if self.most_fill.is_some() => Err(Stop::Fill),
            true => Err(Stop::Delays),
        }
    }
}

/// A thread's scratch space.
pub struct FrontWorkspace<T: Number> {
    /// Each row's and column's place in the front, if the front has it there.
    pub places: [Vec<u32>; 2],
    stamp: u32,
    pub arrowheads: Arrowheads<T>,
    pub factorizer: FrontFactorizer<T>,
}

impl<T: Number> FrontWorkspace<T> {
    pub fn new(len: usize) -> Self {
        let places = [(); 2].map_both(|()| vec![0; len]);
        Self { places, stamp: FIRST_STAMP, arrowheads: Arrowheads::default(), factorizer: FrontFactorizer::default() }
    }

    /// A multiple of [`MOST_LINES`] that is above all that `places` hold.
    #[inline]
    pub fn next_stamp(&mut self) -> u32 {
        if self.stamp > u32::MAX - 2 * MOST_LINES as u32 {
            self.places.iter_mut().for_each(|places| places.fill(0));
            self.stamp = FIRST_STAMP;
        }
        self.stamp += MOST_LINES as u32;
        self.stamp
    }
}

/// One thread's state while it factors a segment of fronts.
pub struct FrontalWorker<'a, 's, T: Number> {
    pub job: &'a FrontalJob<'a, T>,
    pub workspace: FrontWorkspace<T>,
    pub store: ContributionStore<T>,
    pub steps: &'a mut Steps<'s, T>,
    /// How often a pivot was delayed.
    pub delays: usize,
}
