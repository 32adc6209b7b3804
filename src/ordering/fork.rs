//! Where the elimination tree splits into subtrees that threads can take side by side.

use std::ops::Range;

use crate::graph::side::Both;

/// Two ranges that meet in the middle, and do not depend on each other.
#[derive(Clone, Copy, Debug)]
pub struct Fork {
    pub start: usize,
    pub middle: usize,
    pub end: usize,
}

impl Fork {
    /// Splits the first of a list off it, with those within each of its branches.
    pub fn split_off_first<'a>(forks: &mut &'a [Self]) -> Option<(Self, [&'a [Self]; 2])> {
        let fork = *forks.split_off_first()?;
        let branches = [fork.middle, fork.end].map_both(|end| {
            let (within, rest) = forks.split_at(forks.partition_point(|other| other.start < end));
            *forks = rest;
            within
        });
        Some((fork, branches))
    }

    /// Lists the *stretches* that the forks cut a range in, each with the innermost branch that holds it.
    pub fn list_stretches(branch: Range<usize>, mut forks: &[Self], stretches: &mut Vec<[Range<usize>; 2]>) {
        let mut next = branch.start;
        loop {
            let end = forks.first().map_or(branch.end, |fork| fork.start);
            stretches.extend((next < end).then(|| [next..end, branch.clone()]));

            let Some((fork, [first, second])) = Self::split_off_first(&mut forks) else { return };
            Self::list_stretches(fork.start..fork.middle, first, stretches);
            Self::list_stretches(fork.middle..fork.end, second, stretches);
            next = fork.end;
        }
    }
}
