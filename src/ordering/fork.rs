//! Where the elimination tree splits into subtrees that threads can take side by side.

use std::ops::Range;

use crate::graph::side::Both;

/// Two *branches*, `start..middle` and `middle..end`: ranges of fronts or of steps that do not depend on each other.
#[derive(Clone, Copy, Debug)]
pub struct Fork {
    pub start: usize,
    pub middle: usize,
    pub end: usize,
}

impl Fork {
    /// Removes the first fork of a list in preorder, and returns it with the forks within each of its branches.
    pub fn split_off_first<'a>(forks: &mut &'a [Self]) -> Option<(Self, [&'a [Self]; 2])> {
        let fork = *forks.split_off_first()?;
        let branches = [fork.middle, fork.end].map_both(|end| {
            let (within, rest) = forks.split_at(forks.partition_point(|other| other.start < end));
            *forks = rest;
            within
        });
        Some((fork, branches))
    }

    /// Lists the *segments* of a range, each with the innermost branch that holds it. A segment is a maximal range
    /// with no start, middle or end of a fork inside it, so one thread takes it from end to end.
    pub fn list_segments(branch: Range<usize>, mut forks: &[Self], segments: &mut Vec<[Range<usize>; 2]>) {
        let mut next = branch.start;
        loop {
            let end = forks.first().map_or(branch.end, |fork| fork.start);
            segments.extend((next < end).then(|| [next..end, branch.clone()]));

            let Some((fork, [first, second])) = Self::split_off_first(&mut forks) else { return };
            Self::list_segments(fork.start..fork.middle, first, segments);
            Self::list_segments(fork.middle..fork.end, second, segments);
            next = fork.end;
        }
    }
}
