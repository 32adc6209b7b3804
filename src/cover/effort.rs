//! How long a search may go on, and who is watching.

use std::fmt;
use std::ops::ControlFlow;

use crate::Error;

/// The steps, of about one entry each, that an effort of 1 allows: for each entry, and in all. The
/// second is about ten seconds. More finds slightly cheaper covers of the hardest problems.
const STEPS_PER_ENTRY: f64 = 6e4;
const MOST_STEPS: f64 = 4e9;
/// From this many entries on a step misses the cache, and takes up to so many times as long.
const CACHED_ENTRIES: f64 = 1e6;
const MOST_SLOWDOWN: f64 = 4.0;
/// The steps between two calls of the watcher: about ten milliseconds.
const STEPS_PER_LOOK: u64 = 1 << 22;

/// How hard [`CoverProblem::search`](super::CoverProblem::search) and its kin work.
///
/// Work is counted in steps and not in seconds, so an answer repeats exactly, and more effort never
/// gives a dearer cover.
#[derive(Clone, Copy)]
#[must_use]
pub struct Effort<'a> {
    level: f64,
    watcher: Option<&'a dyn Fn(f64, f64) -> ControlFlow<()>>,
}

impl Default for Effort<'_> {
    fn default() -> Self {
        Self::new(1.0)
    }
}

impl fmt::Debug for Effort<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Effort").field("level", &self.level).finish_non_exhaustive()
    }
}

impl Effort<'_> {
    /// The level scales the work. At 1, the default, a small problem answers at once and a large one in
    /// about ten seconds; 0 is the greedy pass alone.
    pub fn new(level: f64) -> Self {
        Self { level, watcher: None }
    }

    /// Calls `watcher` on the searching thread every few milliseconds, with the cost and the lower bound
    /// so far. If it breaks, the search ends and returns the best that it has.
    pub fn watch(self, watcher: &dyn Fn(f64, f64) -> ControlFlow<()>) -> Effort<'_> {
        Effort { level: self.level, watcher: Some(watcher) }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.level >= 0.0 && self.level.is_finite() { Ok(()) } else { Err(Error::BadEffort) }
    }

    pub(super) fn is_none(&self) -> bool {
        self.level == 0.0
    }

    /// The steps for a part with `entries` of the `total` that are searched.
    pub(super) fn steps(&self, entries: usize, total: usize) -> u64 {
        let slowdown = (1.0 + total as f64 / CACHED_ENTRIES).min(MOST_SLOWDOWN);
        (self.level * entries as f64 * STEPS_PER_ENTRY.min(MOST_STEPS / slowdown / total as f64)) as u64
    }

    /// Whether to go on.
    pub(super) fn tell(&self, cost: f64, bound: f64) -> bool {
        self.watcher.is_none_or(|watcher| watcher(cost, bound).is_continue())
    }
}

/// Counts one search's steps.
pub(super) struct Meter<'a> {
    spent: u64,
    limit: u64,
    /// Where the current phase ends.
    pause: u64,
    next_look: u64,
    is_stopped: bool,
    /// The cost and the bound to show.
    pub standing: (f64, f64),
    watch: &'a dyn Fn(f64, f64) -> bool,
}

impl<'a> Meter<'a> {
    pub fn new(limit: u64, watch: &'a dyn Fn(f64, f64) -> bool) -> Self {
        Self { spent: 0, limit, pause: limit, next_look: 0, is_stopped: false, standing: (f64::INFINITY, 0.0), watch }
    }

    /// Starts a phase of this many steps. False if the search is over.
    pub fn allow(&mut self, steps: u64) -> bool {
        self.pause = self.limit.min(self.spent.saturating_add(steps));
        self.spend(0)
    }

    /// False once the phase is over.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> bool {
        self.spent += steps as u64;
        if self.spent >= self.next_look && !self.is_stopped {
            self.next_look = self.spent + STEPS_PER_LOOK;
            self.is_stopped = !(self.watch)(self.standing.0, self.standing.1);
        }
        self.spent < self.pause && !self.is_stopped
    }

    /// Gives `work` a meter of its own with at most `steps`, which count here too. It may outlast the current phase.
    /// The watcher is still shown this meter's standing.
    pub fn nested<R>(&mut self, steps: u64, work: impl FnOnce(&mut Meter<'_>) -> R) -> R {
        let limit = self.limit.min(self.spent.saturating_add(steps));
        let watch = |_, _| (self.watch)(self.standing.0, self.standing.1);
        let mut inner = Meter { limit, pause: limit, watch: &watch, ..*self };
        let result = work(&mut inner);
        let Meter { spent, next_look, is_stopped, .. } = inner;
        *self = Self { spent, next_look, is_stopped, ..*self };
        result
    }

    /// Whether the steps are used up, or the watcher has had enough.
    pub fn is_over(&self) -> bool {
        self.spent >= self.limit || self.is_stopped
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }
}

/// SplitMix64 (Steele, Lea and Flood, 2014). It is written out so that no update of a crate changes an answer.
pub(super) struct Random(pub u64);

impl Random {
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ mixed >> 31) * bound as u128) >> 64) as usize
    }
}
