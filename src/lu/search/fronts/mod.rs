//! The multifrontal method (Duff and Reid, 1983): the one that always finishes, in about its predicted time.
//!
//! A front sums the matrix's entries in its pivots' lines and what earlier fronts left it, takes its
//! pivots, and leaves the rest to the first front that needs it. A pivot that is not stable is *delayed*:
//! its row and column go on to that front, where there are more to choose from. A front has only the rows
//! and the columns that reach it, so a pattern need not be symmetric (Amestoy and Puglisi, 2002).

mod arrows;
pub mod dense;
pub mod front;
mod large;
mod small;
mod waiting;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use self::arrows::{Arrows, Source};
use self::dense::Dense;
use self::waiting::{Leftover, Waiting};
use super::block::Block;
use super::order::{Cost, Node, Tree};
use super::rule::Rule;
use super::steps::Steps;
use crate::lu::base::memory::ask;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{SIDES, Upper};
use crate::lu::base::watch::Watch;
use crate::lu::numeric::layout::Fork;
use crate::{Error, threads};

/// The fronts that are in memory at one time, in squares of the largest.
const FRONTS_AT_ONCE: usize = 2;

#[derive(Clone, Copy)]
pub struct Settings {
    pub rule: Rule,
    /// Whether the values are symmetric, so that half of the work and of the factors will do.
    pub is_mirrored: bool,
    /// Whether to give up at the first delay, which would make fill.
    pub gives_up: bool,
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
    idle: Mutex<Vec<Tools<T>>>,
}

/// A thread's scratch space.
struct Tools<T: Number> {
    /// Each row's and column's place in the front, if the front has it there.
    places: [Vec<u32>; 2],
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

/// What has become of a range of fronts.
struct Done<'a, T> {
    /// Its steps, stretch by stretch, and the forks among them.
    stretches: Vec<Steps<'a, T>>,
    forks: Vec<Fork>,
    leftovers: Vec<Leftover<T>>,
    delays: usize,
}

/// Factors a block, and tells how often a pivot was put off. If it gives up, `steps` are of no use.
pub fn factor<T: Number>(
    block: &mut Block<'_>,
    values: Scaled<'_, T>,
    tree: &Tree,
    settings: Settings,
    steps: &mut Steps<'_, T>,
) -> Result<usize, Error> {
    let Cost { entries, indices, largest_front, .. } = tree.cost;
    Error::check_size("entries in the factors", entries.saturating_mul(2).saturating_add(steps.layout.entries))?;
    let sides = if settings.is_mirrored { 1 } else { 2 };
    let numbers = sides * (entries + FRONTS_AT_ONCE * largest_front * largest_front / 2);
    ask(numbers.saturating_mul(size_of::<T>()).saturating_add(2 * indices * size_of::<u32>()))
        .map_err(|lack| steps.lack(lack))?;

    block.reorder(&tree.unknowns);
    let (starts, node_of) = tree.starts_and_owners();
    let source = Source::new(block, values, settings.is_mirrored);
    let is_aligned = settings.is_mirrored || source.is_paired;
    let job = Job { source, settings, is_aligned, tree, starts, node_of, watch: steps.watch, idle: Mutex::default() };

    // The fronts know only the block's numbers.
    let (first_step, first_indices) = (steps.len(), SIDES.map(|side| steps.layout.indices[side].len()));
    let delays = job.run(steps).map_err(|error| match error {
        Error::NumericallySingular { col } => {
            Error::NumericallySingular { col: block.name(Upper, col as u32) as usize }
        }
        _ => error,
    })?;
    block.rename(&mut steps.layout, first_step, first_indices);
    Ok(delays)
}

impl<T: Number> Job<'_, T> {
    fn run(&self, steps: &mut Steps<'_, T>) -> Result<usize, Error> {
        let Tree { nodes, forks, .. } = self.tree;
        if forks.is_empty() {
            return self.stretch(0..nodes.len(), &mut Vec::new(), steps);
        }

        let (blank, first) = (steps.branch(), steps.len());
        let done = self.watch.over(|| self.branch(0..nodes.len(), forks, &blank))?;
        steps.layout.forks.extend(done.forks.iter().map(|fork| fork.moved(first)));
        done.stretches.into_iter().try_for_each(|stretch| steps.append(stretch))?;
        Ok(done.delays)
    }

    /// Factors a range that no earlier front leaves anything. `forks` are those within it.
    fn branch<'s>(&self, nodes: Range<usize>, mut forks: &[Fork], blank: &Steps<'s, T>) -> Result<Done<'s, T>, Error> {
        let mut done = Done { stretches: Vec::new(), forks: Vec::new(), leftovers: Vec::new(), delays: 0 };
        let mut next = nodes.start;
        loop {
            let end = forks.first().map_or(nodes.end, |fork| fork.start);
            if next < end {
                let mut steps = blank.branch();
                done.delays += self.stretch(next..end, &mut done.leftovers, &mut steps)?;
                done.stretches.push(steps);
            }

            let Some((fork, [first, second])) = Fork::split_off_first(&mut forks) else { return Ok(done) };
            let (first, second) = threads::join(
                || self.branch(fork.start..fork.middle, first, blank),
                || self.branch(fork.middle..fork.end, second, blank),
            );
            done.add([first?, second?]);
            next = fork.end;
        }
    }

    /// Factors consecutive fronts. They take their own out of `leftovers`, and add what they leave to later ones.
    fn stretch(
        &self,
        nodes: Range<usize>,
        leftovers: &mut Vec<Leftover<T>>,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Error> {
        let Cost { entries, indices, pivots, .. } = Cost::of(&self.tree.nodes[nodes.clone()]);
        let values = [entries, if self.settings.is_mirrored { 0 } else { entries }];
        steps.reserve(pivots, values, [indices; 2])?;

        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let tools = idle().pop();
        let tools = tools.unwrap_or_else(|| Tools {
            places: [(); 2].map(|()| vec![0; self.node_of.len()]),
            arrows: Arrows::default(),
            dense: Dense::default(),
        });
        let waiting =
            Waiting::new(nodes.clone(), self.starts[nodes.start]..self.starts[nodes.end], std::mem::take(leftovers));
        let mut worker = Worker { job: self, tools, waiting, steps, delays: 0 };

        for node in nodes.clone() {
            let own = self.starts[node]..self.starts[node + 1];
            worker.tools.arrows.prepare(&self.source, &own, self.starts[nodes.end]);
            worker.take(node, own)?;
            if self.settings.gives_up && worker.delays > 0 {
                break;
            }
        }
        idle().push(worker.tools);
        *leftovers = worker.waiting.into_leftovers();
        Ok(worker.delays)
    }
}

impl<T: Number> Worker<'_, '_, T> {
    #[inline]
    fn take(&mut self, node: usize, own: Range<u32>) -> Result<(), Error> {
        let Node { pivots, border } = self.job.tree.nodes[node];
        match self.waiting.small_delays(node).map(|delayed| (pivots + border + delayed, delayed as usize)) {
            Some((..=4, delayed)) => self.take_small::<4>(node, own, delayed),
            Some((..=8, delayed)) => self.take_small::<8>(node, own, delayed),
            Some((..=16, delayed)) => self.take_small::<16>(node, own, delayed),
            _ => self.take_large(node, own),
        }
    }
}

impl<T: Number> Done<'_, T> {
    fn len(&self) -> usize {
        self.stretches.iter().map(Steps::len).sum()
    }

    /// Adds the two branches of a fork.
    fn add(&mut self, branches: [Self; 2]) {
        let (start, middle) = (self.len(), self.len() + branches[0].len());
        self.forks.push(Fork { start, middle, end: middle + branches[1].len() });
        for (branch, start) in branches.into_iter().zip([start, middle]) {
            self.forks.extend(branch.forks.iter().map(|fork| fork.moved(start)));
            self.stretches.extend(branch.stretches);
            self.leftovers.extend(branch.leftovers);
            self.delays += branch.delays;
        }
    }
}
