//! Triangular solves in parallel over independent subtrees of the elimination tree.
//!
//! A [`Fork`] is two adjacent ranges of steps, its *branches*, neither of which depends on the other. The second branch
//! works on a vector of its own. Which forks are used does not depend on the number of threads, so the result does not.

use std::ops::Range;

use super::layout::{Layout, Section};
use crate::graph::side::Both;
use crate::lu::matrix::value::Value;
use crate::ordering::fork::Fork;
use crate::threads;

/// A fork is used if each branch has at least 1 / this of all steps. More branches would serve more cores, and each
/// costs a pass over the vector.
const MOST_BRANCHES: usize = 8;

/// The triangular solve with one section.
type SectionKernel<'a, X> = dyn Fn(&Section, &mut [X]) + Sync + 'a;

/// Consecutive sections, with the forks among them.
#[derive(Clone, Copy)]
pub struct SweepRange<'a> {
    sections: &'a [Section],
    /// Each comes before those within it.
    forks: &'a [Fork],
}

/// The layout's forks that are large enough to repay a vector of their own.
pub fn large_forks(layout: &Layout) -> Vec<Fork> {
    let is_large = |fork: &Fork| (fork.middle - fork.start).min(fork.end - fork.middle) * MOST_BRANCHES >= layout.len();
    layout.forks.iter().copied().filter(is_large).collect()
}

impl<'a> SweepRange<'a> {
    /// Keeps those of the forks that start within these sections.
    #[inline]
    pub fn new(sections: &'a [Section], forks: &'a [Fork]) -> Self {
        let steps =
            sections.first().zip(sections.last()).map_or(0..0, |(first, last)| first.steps.start..last.steps.end);
        let [first, end] = [steps.start, steps.end].map_both(|step| forks.partition_point(|fork| fork.start < step));
        Self { sections, forks: &forks[first..end] }
    }

    /// Forward substitution: the kernel changes the section's own unknowns, and subtracts from later ones. `x` has vectors of
    /// length `len`, end to end.
    pub fn forward<X: Value>(self, x: &mut [X], len: usize, kernel: &SectionKernel<'_, X>) {
        let Some((fork, [before, first, second, after])) = self.split() else {
            return self.sections.iter().for_each(|section| kernel(section, x));
        };

        before.forward(x, len, kernel);
        let mut own = vec![X::default(); x.len()];
        copy_steps(x, &mut own, len, fork.middle..fork.end);
        threads::join(|| first.forward(x, len, kernel), || second.forward(&mut own, len, kernel));
        copy_steps(&own, x, len, fork.middle..fork.end);
        for (x, own) in x.chunks_mut(len).zip(own.chunks(len)) {
            x[fork.end..].iter_mut().zip(&own[fork.end..]).for_each(|(value, &change)| *value = *value + change);
        }
        after.forward(x, len, kernel);
    }

    /// Back substitution: the kernel changes the section's own unknowns, and reads later ones.
    pub fn backward<X: Value>(self, x: &mut [X], len: usize, kernel: &SectionKernel<'_, X>) {
        let Some((fork, [before, first, second, after])) = self.split().filter(|_| threads::count() > 1) else {
            return self.sections.iter().rev().for_each(|section| kernel(section, x));
        };

        after.backward(x, len, kernel);
        let mut own = vec![X::default(); x.len()];
        copy_steps(x, &mut own, len, fork.middle..len);
        threads::join(|| first.backward(x, len, kernel), || second.backward(&mut own, len, kernel));
        copy_steps(&own, x, len, fork.middle..fork.end);
        before.backward(x, len, kernel);
    }

    /// Its first fork, and the parts before that, in each branch, and after it.
    fn split(self) -> Option<(Fork, [Self; 4])> {
        let mut later_forks = self.forks;
        let (fork, [first, second]) = Fork::split_off_first(&mut later_forks)?;
        let [start, middle, end] = [fork.start, fork.middle, fork.end]
            .map(|step| self.sections.partition_point(|section| section.steps.start < step));
        let parts = [
            (0..start, &[][..]),
            (start..middle, first),
            (middle..end, second),
            (end..self.sections.len(), later_forks),
        ];
        Some((fork, parts.map(|(sections, forks)| Self { sections: &self.sections[sections], forks })))
    }
}

/// In each vector of length `len`.
fn copy_steps<X: Copy>(from: &[X], to: &mut [X], len: usize, steps: Range<usize>) {
    for (from, to) in from.chunks(len).zip(to.chunks_mut(len)) {
        to[steps.clone()].copy_from_slice(&from[steps.clone()]);
    }
}
