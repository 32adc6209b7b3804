//! The way of a sweep through the sections of a stage: in turn, or with its largest branches side by side.
//!
//! The second branch of a fork works on a vector of its own. Which forks count does not depend on the number of
//! threads, so the result does not.

use super::layout::{Layout, Section};
use crate::graph::side::Both;
use crate::lu::matrix::value::Value;
use crate::ordering::fork::Fork;
use crate::threads;

/// A fork counts if each branch has one of so many steps. More would serve more cores, and each costs a pass over the
/// vector.
const MOST_BRANCHES: usize = 8;

/// What a sweep does with each section.
type Job<'a, X> = dyn Fn(&Section, &mut [X]) + Sync + 'a;

#[derive(Clone, Copy)]
pub struct Course<'a> {
    sections: &'a [Section],
    /// Each comes before those within it.
    forks: &'a [Fork],
}

/// The layout's forks that are worth a vector.
pub fn large_forks(layout: &Layout) -> Vec<Fork> {
    let is_large = |fork: &Fork| (fork.middle - fork.start).min(fork.end - fork.middle) * MOST_BRANCHES >= layout.len();
    layout.forks.iter().copied().filter(is_large).collect()
}

impl<'a> Course<'a> {
    /// The forks may be those of any sections.
    #[inline]
    pub fn new(sections: &'a [Section], forks: &'a [Fork]) -> Self {
        let steps =
            sections.first().zip(sections.last()).map_or(0..0, |(first, last)| first.steps.start..last.steps.end);
        let [first, end] = [steps.start, steps.end].map_both(|step| forks.partition_point(|fork| fork.start < step));
        Self { sections, forks: &forks[first..end] }
    }

    /// For a job that changes the section's own unknowns, and subtracts from later ones.
    pub fn forward<X: Value>(self, x: &mut [X], job: &Job<'_, X>) {
        let Some((fork, [before, first, second, after])) = self.split() else {
            return self.sections.iter().for_each(|section| job(section, x));
        };

        before.forward(x, job);
        let mut own = vec![X::default(); x.len()];
        own[fork.middle..fork.end].copy_from_slice(&x[fork.middle..fork.end]);
        threads::join(|| first.forward(x, job), || second.forward(&mut own, job));
        x[fork.middle..fork.end].copy_from_slice(&own[fork.middle..fork.end]);
        x[fork.end..].iter_mut().zip(&own[fork.end..]).for_each(|(value, &change)| *value = *value + change);
        after.forward(x, job);
    }

    /// For a job that changes the section's own unknowns, and reads later ones.
    pub fn backward<X: Value>(self, x: &mut [X], job: &Job<'_, X>) {
        let Some((fork, [before, first, second, after])) = self.split().filter(|_| threads::count() > 1) else {
            return self.sections.iter().rev().for_each(|section| job(section, x));
        };

        after.backward(x, job);
        let mut own = vec![X::default(); x.len()];
        own[fork.middle..].copy_from_slice(&x[fork.middle..]);
        threads::join(|| first.backward(x, job), || second.backward(&mut own, job));
        x[fork.middle..fork.end].copy_from_slice(&own[fork.middle..fork.end]);
        before.backward(x, job);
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
