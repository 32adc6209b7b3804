//! Maximum-product matching and its scaling, as in MC64: matched entries become large, and no entry is larger.
//!
//! This is the assignment problem on the entries' logarithms, by shortest augmenting paths; its dual variables are the
//! scaling (Olschowka and Neumaier, 1996; Duff and Koster, 2001). The logarithms are rounded to coarse *levels*, so
//! that most lines are matched greedily and most paths are short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use super::scaling::{Exponents, NO_EXPONENT, Scaling};
use crate::graph::side::Upper;
use crate::graph::{Lines, NONE, places};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::value::Value;

/// The binary orders of magnitude in a level. Fewer give a closer scaling and longer searches.
const LEVEL_BITS: i32 = 4;
/// Past the budget, one search may read at most this multiple of a short search's entries. With no limit, one row that
/// cannot be matched would use up the allowance of the rows after it.
const MOST_SHORT_BUDGETS: usize = 8;
/// The level of a stored zero, which is never matched.
const NEVER: u16 = u16::MAX;

/// How far a scaled entry, which has this exponent, is below 1. Level 0 is *large*.
#[inline]
pub(super) fn level(exponent: i32) -> u16 {
    let below = select_unpredictable(exponent < 0, exponent.unsigned_abs(), 0);
    select_unpredictable(exponent < NO_EXPONENT / 2, NEVER, (below / LEVEL_BITS as u32) as u16)
}

/// What is known of a matrix's values, whatever their type.
#[derive(Clone, Copy)]
pub struct EntrySizes<'a> {
    pub exponents: &'a Exponents,
    /// The size of the value at a position.
    pub exact: &'a dyn Fn(usize) -> f64,
    /// The least normal number of their type.
    pub tiny: f64,
}

/// A limit on the entries that the searches for augmenting paths read: `passes` × nnz + `free_reads`.
#[derive(Clone, Copy)]
pub(super) struct MatchingBudget {
    /// The reads allowed for each entry of the matrix.
    pub passes: usize,
    /// The reads allowed whatever its size.
    pub free_reads: usize,
    /// If set, *short* searches of about this many rows go on past the limit, for as long as they improve the scaling.
    pub short_search: Option<usize>,
}

/// Extends the matching `row_of_col`. Returns what to add to the exponents, or `None` if the greedy pass matched every
/// row.
///
/// Past the budget the scaling so far stands: it is valid, and the lines that are left find their pivots by the
/// threshold alone. The searches go by rows whatever the storage, so that every format of a matrix gets the same
/// pivots.
pub(super) fn assign(
    adjacency: &Adjacency<'_>,
    sizes: EntrySizes<'_>,
    scaling: &Scaling,
    row_of_col: &mut [u32],
    budget: MatchingBudget,
) -> Option<Scaling> {
    let mut col_of_row = places(row_of_col, adjacency.len());
    let mut free = Vec::new();
    for (row, matched) in (0..).zip(&mut col_of_row).filter(|pair| *pair.1 == NONE) {
        *matched = largest_free(adjacency, sizes, scaling, row, row_of_col);
        match *matched {
            NONE => free.push(row),
            col => row_of_col[col as usize] = row,
        }
    }

    let levels = |row: u32, levels: &mut [u16]| {
        let span = adjacency.lines(Upper).span(row);
        let own = scaling.rows[row as usize];
        let cols = &scaling.cols[..];
        for ((at, &col), written) in span.zip(adjacency.lines(Upper).line(row)).zip(levels) {
            *written = level(sizes.exponents.at(adjacency.position(Upper, at)) + own + cols[col as usize]);
        }
    };
    (!free.is_empty())
        .then(|| AugmentingPaths::new(adjacency.lines(Upper), &levels, col_of_row, row_of_col).match_all(&free, budget))
}

/// The free column in which a row has its largest entry, if that is large, or [`NONE`].
#[inline]
fn largest_free(
    adjacency: &Adjacency<'_>,
    sizes: EntrySizes<'_>,
    scaling: &Scaling,
    row: u32,
    row_of_col: &[u32],
) -> u32 {
    let own = scaling.rows[row as usize];
    let cols = &scaling.cols[..row_of_col.len()];
    let exact = |(col, at): (u32, usize)| (sizes.exact)(at).shifted(own + cols[col as usize]);
    let mut most = -LEVEL_BITS;
    let mut best = (NONE, 0);
    adjacency.for_each_in(Upper, row, |col, at| {
        let exponent = sizes.exponents.at(at) + own + cols[col as usize];
        let exponent = select_unpredictable(row_of_col[col as usize] == NONE, exponent, i32::MIN);
        // Values are read only to break a tie between exponents.
        if exponent == most && best.0 != NONE && exact((col, at)) > exact(best) {
            best = (col, at);
        }
        best = select_unpredictable(exponent > most, (col, at), best);
        most = most.max(exponent);
    });
    best.0
}

/// Dijkstra's algorithm on the reduced costs, level − line dual − member dual. They are never negative, and are zero on
/// matched entries. The lines are rows, and the members are columns.
struct AugmentingPaths<'a> {
    lines: &'a Lines,
    /// The level of each entry. A line's are computed when it is first read, as most matrices need just a few searches.
    levels: Vec<u16>,
    has_levels: Vec<bool>,
    write_levels: &'a dyn Fn(u32, &mut [u16]),
    member_of_line: Vec<u32>,
    line_of_member: &'a mut [u32],
    line_duals: Vec<i32>,
    member_duals: Vec<i32>,
    /// Each member's distance from the root; `i32::MAX` between searches.
    distances: Vec<i32>,
    /// The line from which each member was reached.
    sources: Vec<u32>,
    /// The members whose distance this search has set.
    reached: Vec<u32>,
    /// A queue of the members at the current distance.
    near: Vec<u32>,
    /// The members further off, as distance << 32 | member.
    far: BinaryHeap<Reverse<u64>>,
    /// Those not yet in the heap. Most searches end before they need them in order.
    latest_far: Vec<Reverse<u64>>,
    /// The entries read so far.
    work: usize,
}

impl<'a> AugmentingPaths<'a> {
    fn new(
        lines: &'a Lines,
        write_levels: &'a dyn Fn(u32, &mut [u16]),
        member_of_line: Vec<u32>,
        line_of_member: &'a mut [u32],
    ) -> Self {
        let n = lines.len();
        Self {
            lines,
            levels: vec![0; lines.nnz()],
            has_levels: vec![false; n],
            write_levels,
            member_of_line,
            line_of_member,
            line_duals: vec![0; n],
            member_duals: vec![0; n],
            distances: vec![i32::MAX; n],
            sources: vec![NONE; n],
            reached: Vec::new(),
            near: Vec::new(),
            far: BinaryHeap::new(),
            latest_far: Vec::new(),
            work: 0,
        }
    }

    /// Augments from each free line within the budget, and returns the duals as exponents.
    fn match_all(mut self, free: &[u32], budget: MatchingBudget) -> Scaling {
        let mut free = free.iter();
        let most_work = budget.passes * self.lines.nnz() + budget.free_reads;
        while self.work <= most_work && free.next().is_some_and(|&line| self.augment(line, usize::MAX).is_some()) {}

        if let Some(lines) = budget.short_search {
            self.match_with_short_searches(free.as_slice(), lines * self.lines.nnz() / self.lines.len());
        }

        let shifts = |duals: Vec<i32>| duals.into_iter().map(|dual| dual.saturating_mul(LEVEL_BITS)).collect();
        Scaling { rows: shifts(self.line_duals), cols: shifts(self.member_duals) }
    }

    /// Goes on past the budget, so that one costly part of a matrix does not leave the others unscaled. The allowance
    /// grows by each free line's entries, and by `short` for each search that changes the duals, so the cost is linear.
    fn match_with_short_searches(&mut self, free: &[u32], short: usize) {
        let mut most_work = self.work;
        let mut waiting = Vec::new();
        for &line in free {
            most_work += self.lines.degree(line);
            waiting.push(line);
            while most_work >= self.work + short
                && let Some(line) = waiting.pop()
            {
                let length = self.augment(line, most_work.min(self.work + MOST_SHORT_BUDGETS * short));
                most_work += if length.is_some_and(|length| length > 0) { short } else { 0 };
            }
        }
    }

    /// Matches a free line along a shortest augmenting path, updates the duals, and returns the path's length in
    /// levels. `None` if the work would pass `most_work`, or if the nonzero entries have no perfect matching.
    fn augment(&mut self, root: u32, most_work: usize) -> Option<i32> {
        debug_assert_eq!(self.member_of_line[root as usize], NONE);
        let Some((end, length)) = self.nearest_free_member(root, most_work) else {
            self.reached.drain(..).for_each(|member| self.distances[member as usize] = i32::MAX);
            return None;
        };

        self.line_duals[root as usize] += length;
        for member in self.reached.drain(..) {
            let slack = length - std::mem::replace(&mut self.distances[member as usize], i32::MAX);
            if slack > 0 {
                self.member_duals[member as usize] -= slack;
                self.line_duals[self.line_of_member[member as usize] as usize] += slack;
            }
        }

        let mut member = end;
        while member != NONE {
            let line = self.sources[member as usize];
            self.line_of_member[member as usize] = line;
            member = std::mem::replace(&mut self.member_of_line[line as usize], member);
        }
        Some(length)
    }

    /// The end of a shortest augmenting path from `root`, and its length.
    fn nearest_free_member(&mut self, root: u32, most_work: usize) -> Option<(u32, i32)> {
        self.near.clear();
        self.far.clear();
        self.latest_far.clear();
        let mut line = root;
        let mut distance = 0;
        let mut next = 0;
        let mut nearest = (NONE, i32::MAX);
        while self.work <= most_work {
            self.reach_from(line, distance, &mut nearest);

            let member = self.near.get(next).copied().inspect(|_| next += 1);
            let member = if distance < nearest.1 { member.or_else(|| self.next_far(nearest.1)) } else { None };
            let Some(member) = member else { return (nearest.0 != NONE).then_some(nearest) };
            line = self.line_of_member[member as usize];
            distance = self.distances[member as usize];
        }
        None
    }

    /// Relaxes the entries of a line at this distance. `nearest` is the nearest free member so far, with its distance.
    #[inline]
    fn reach_from(&mut self, line: u32, distance: i32, nearest: &mut (u32, i32)) {
        let levels = &mut self.levels[self.lines.span(line)];
        if !std::mem::replace(&mut self.has_levels[line as usize], true) {
            (self.write_levels)(line, levels);
        }
        self.work += levels.len();

        let base = distance - self.line_duals[line as usize];
        let distances = &mut self.distances[..];
        let member_duals = &self.member_duals[..distances.len()];
        for (&member, &level) in self.lines.line(line).iter().zip(&*levels) {
            let known = &mut distances[member as usize];
            let through = base + i32::from(level) - member_duals[member as usize];
            if through >= nearest.1.min(*known) || level == NEVER {
                continue;
            }
            if std::mem::replace(known, through) == i32::MAX {
                self.reached.push(member);
            }
            self.sources[member as usize] = line;
            if self.line_of_member[member as usize] == NONE {
                *nearest = (member, through);
            } else if through == distance {
                self.near.push(member);
            } else {
                self.latest_far.push(Reverse((through as u64) << 32 | u64::from(member)));
            }
        }
    }

    /// Pops the nearest member from the heap, if it is nearer than `length`. Outdated keys are skipped.
    fn next_far(&mut self, length: i32) -> Option<u32> {
        let is_current = |&Reverse(key): &Reverse<u64>| (key >> 32) as i32 == self.distances[key as u32 as usize];
        self.far.extend(self.latest_far.drain(..).filter(is_current));
        let Reverse(key) = std::iter::from_fn(|| self.far.pop()).find(is_current)?;
        (((key >> 32) as i32) < length).then_some(key as u32)
    }
}
