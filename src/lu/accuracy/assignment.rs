//! A matching of large entries, and the scaling under which none is larger than they are.
//!
//! This is the assignment problem on the entries' logarithms, by shortest augmenting paths; its dual
//! variables are the scaling (Olschowka and Neumaier, 1996; Duff and Koster, 2001). The logarithms
//! are rounded to coarse *levels*, so that most lines are matched greedily and most paths are short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::scaling::{Scaling, exponent_of};
use crate::graph::{Compressed, Lines, NONE};
use crate::lu::Scalar;
use crate::lu::stored::Stored;

/// The binary orders of magnitude in a level. Fewer give a closer scaling and longer searches.
pub(super) const LEVEL_BITS: i32 = 4;
/// The level of a stored zero, which is never matched.
const NEVER: u16 = u16::MAX;
/// A diagonal is good if at most one entry in this many is small.
const DIAGONAL_PER_SMALL: usize = 10;
/// How often the searches may read each entry. Past that the scaling so far stands: it is valid,
/// and the lines that are left find their pivots by the threshold alone.
const MOST_PASSES: usize = 20;
/// Small matrices may search for longer.
const FREE_WORK: usize = 1 << 18;

/// The matrix's own diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diagonal {
    /// Full, and nearly all of it large.
    Good,
    Full,
    Broken,
}

pub(super) struct Assignment {
    pub row_of_col: Vec<u32>,
    /// What to add to the exponents of the scaling; empty if nothing.
    pub row_shifts: Vec<i32>,
    pub col_shifts: Vec<i32>,
    pub diagonal: Diagonal,
}

pub(super) fn assign<T: Scalar>(matrix: &Stored<T>, scaling: &Scaling) -> Assignment {
    let level = |row: u32, col: u32, value: T| {
        let bits = -(exponent_of(value) + scaling.rows[row as usize] + scaling.cols[col as usize]);
        (bits / LEVEL_BITS).clamp(0, NEVER.into()) as u16
    };
    let (diagonal, mut row_of_col) = large_diagonal(matrix, level);
    if !row_of_col.contains(&NONE) {
        return Assignment { row_of_col, row_shifts: Vec::new(), col_shifts: Vec::new(), diagonal };
    }

    // By rows whatever the storage, so that every format of a matrix gets the same pivots.
    let given = Compressed { lines: matrix.pattern.lines.clone(), values: matrix.values.clone() };
    let rows = if matrix.pattern.by_rows { given } else { given.transpose(matrix.dim()) };

    // Each other row takes its largest entry that is free.
    let (mut col_of_row, mut free) = (row_of_col.clone(), Vec::new());
    for (row, matched) in (0..).zip(&mut col_of_row).filter(|pair| *pair.1 == NONE) {
        let mut best_size = 2f64.powi(1 - LEVEL_BITS).next_down();
        for (col, value) in rows.line(row) {
            let size = scaling.apply(row as usize, col as usize, value).size();
            if size > best_size && row_of_col[col as usize] == NONE {
                (*matched, best_size) = (col, size);
            }
        }
        match *matched {
            NONE => free.push(row),
            col => row_of_col[col as usize] = row,
        }
    }
    if free.is_empty() {
        return Assignment { row_of_col, row_shifts: Vec::new(), col_shifts: Vec::new(), diagonal };
    }

    let mut levels = Vec::with_capacity(rows.values.len());
    rows.lines.ids().for_each(|row| levels.extend(rows.line(row).map(|(col, value)| level(row, col, value))));
    let mut paths = Paths::new(&rows.lines, levels, col_of_row, row_of_col);
    for row in free {
        if paths.work > MOST_PASSES * rows.values.len() + FREE_WORK || !paths.augment(row) {
            break;
        }
    }

    let [row_shifts, col_shifts] = [paths.line_duals, paths.member_duals]
        .map(|duals| duals.into_iter().map(|dual| dual.saturating_mul(LEVEL_BITS)).collect());
    Assignment { row_of_col: paths.line_of_member, row_shifts, col_shifts, diagonal }
}

/// The matching by the large entries of a full diagonal, which most systems have.
fn large_diagonal<T: Scalar>(matrix: &Stored<T>, level: impl Fn(u32, u32, T) -> u16) -> (Diagonal, Vec<u32>) {
    let (lines, mut small) = (&matrix.pattern.lines, 0);
    let matched = lines.ids().map(|k| {
        let is_large = level(k, k, matrix.values[lines.find(k, k)?]) == 0;
        small += usize::from(!is_large);
        Some(if is_large { k } else { NONE })
    });
    match matched.collect::<Option<Vec<u32>>>() {
        Some(matching) if small * DIAGONAL_PER_SMALL <= lines.len() => (Diagonal::Good, matching),
        Some(matching) => (Diagonal::Full, matching),
        None => (Diagonal::Broken, vec![NONE; lines.len()]),
    }
}

/// Dijkstra's search on the levels less the duals, which are never negative, and zero where matched.
struct Paths<'a> {
    lines: &'a Lines,
    levels: Vec<u16>,
    member_of_line: Vec<u32>,
    line_of_member: Vec<u32>,
    line_duals: Vec<i32>,
    member_duals: Vec<i32>,
    /// For each member, `i32::MAX` between searches, and the line that it was reached from.
    distances: Vec<i32>,
    sources: Vec<u32>,
    reached: Vec<u32>,
    /// The members at the current distance, first come first, and those further off.
    near: Vec<u32>,
    far: BinaryHeap<Reverse<(i32, u32)>>,
    work: usize,
}

impl<'a> Paths<'a> {
    fn new(lines: &'a Lines, levels: Vec<u16>, member_of_line: Vec<u32>, line_of_member: Vec<u32>) -> Self {
        let n = lines.len();
        Self {
            lines,
            levels,
            member_of_line,
            line_of_member,
            line_duals: vec![0; n],
            member_duals: vec![0; n],
            distances: vec![i32::MAX; n],
            sources: vec![NONE; n],
            reached: Vec::new(),
            near: Vec::new(),
            far: BinaryHeap::new(),
            work: 0,
        }
    }

    /// Matches a free line. False if the nonzero entries have no perfect matching.
    fn augment(&mut self, root: u32) -> bool {
        let Some((end, length)) = self.nearest_free_member(root) else { return false };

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
        true
    }

    fn nearest_free_member(&mut self, root: u32) -> Option<(u32, i32)> {
        self.near.clear();
        self.far.clear();
        let (mut line, mut distance, mut next) = (root, 0, 0);
        let (mut end, mut length) = (NONE, i32::MAX);
        loop {
            self.work += self.lines.degree(line);
            let base = distance - self.line_duals[line as usize];
            for (&member, &level) in self.lines.line(line).iter().zip(&self.levels[self.lines.span(line)]) {
                let through = base + i32::from(level) - self.member_duals[member as usize];
                let known = &mut self.distances[member as usize];
                if level == NEVER || through >= length.min(*known) {
                    continue;
                }
                if std::mem::replace(known, through) == i32::MAX {
                    self.reached.push(member);
                }
                self.sources[member as usize] = line;
                if self.line_of_member[member as usize] == NONE {
                    (end, length) = (member, through);
                } else if through == distance {
                    self.near.push(member);
                } else {
                    self.far.push(Reverse((through, member)));
                }
            }

            let member = if next < self.near.len() {
                next += 1;
                Some(self.near[next - 1])
            } else {
                let is_current =
                    |&Reverse((queued, member)): &Reverse<(i32, u32)>| queued == self.distances[member as usize];
                std::iter::from_fn(|| self.far.pop()).find(is_current).map(|Reverse((_, member))| member)
            };
            match member.filter(|&member| self.distances[member as usize] < length) {
                Some(member) => {
                    (line, distance) = (self.line_of_member[member as usize], self.distances[member as usize])
                }
                None => return (end != NONE).then_some((end, length)),
            }
        }
    }
}
