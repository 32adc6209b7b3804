//! A pattern by rows and by columns, over one array of values.
//!
//! A *line* is a column on the side [`Lower`], and a row on the side [`Upper`]. Its *members* are the indices of its
//! entries.

use super::stored::Pattern;
use crate::graph::side::{Lower, Side, Upper};
use crate::graph::{Compressed, Lines, NONE, Scatter, count};

/// With this little [asymmetry](Adjacency::asymmetry) about one diagonal, no other is tried.
pub const HARMLESS_ASYMMETRY: f64 = 0.1;

pub struct Adjacency<'a> {
    pub pattern: &'a Pattern,
    /// The side whose lines are the stored ones.
    pub stored_side: Side,
    /// The transposed pattern, or `None` if the pattern is symmetric.
    crossing: Option<Lines>,
    /// For each entry of the transposed pattern, the position of its value.
    pub positions: Vec<u32>,
}

impl<'a> Adjacency<'a> {
    /// No stored line may be empty.
    pub fn new(pattern: &'a Pattern) -> Self {
        let stored_side = if pattern.by_rows { Upper } else { Lower };
        let lines = &pattern.lines;
        if let Some(positions) = transposed_positions(pattern) {
            return Self { pattern, stored_side, crossing: None, positions };
        }

        let mut scatter = Scatter::new(count(lines.len(), &lines.members), 0);
        (0..).zip(pattern.entries()).for_each(|(at, (line, member))| scatter.push(member as u32, line as u32, at));
        let Compressed { lines, values: positions } = scatter.finish();
        Self { pattern, stored_side, crossing: Some(lines), positions }
    }

    pub fn len(&self) -> usize {
        self.pattern.lines.len()
    }

    pub fn is_symmetric(&self) -> bool {
        self.crossing.is_none()
    }

    #[inline]
    pub fn lines(&self, side: Side) -> &Lines {
        self.crossing.as_ref().filter(|_| side != self.stored_side).unwrap_or(&self.pattern.lines)
    }

    /// Visits each member of a line, ascending, with the position of its value.
    #[inline(always)]
    pub fn for_each_in(&self, side: Side, line: u32, mut visit: impl FnMut(u32, usize)) {
        let lines = self.lines(side);
        let is_stored = side == self.stored_side;
        let members = &lines.members[..];
        let positions = &self.positions[..lines.nnz()];
        for at in lines.span(line) {
            visit(members[at], if is_stored { at } else { positions[at] as usize });
        }
    }

    /// The position of the value of `lines(side).members[at]`.
    #[inline]
    pub fn position(&self, side: Side, at: usize) -> usize {
        if side == self.stored_side { at } else { self.positions[at] as usize }
    }

    /// The position of an entry's value.
    #[inline]
    pub fn find(&self, row: u32, col: u32) -> Option<usize> {
        let (line, member) = if self.stored_side == Upper { (row, col) } else { (col, row) };
        self.pattern.lines.find(line, member)
    }

    /// The share of off-diagonal entries whose transposed entry is missing, if row `row_of(col)` is permuted to the
    /// diagonal of each column. Only the rows of `cols` are sampled, and columns whose row is [`NONE`] do not count.
    pub fn asymmetry(&self, cols: impl Iterator<Item = u32>, row_of: impl Fn(u32) -> u32) -> f64 {
        let (mut entries, mut unpaired) = (0, 0);
        for (row, col) in cols.map(|col| (row_of(col), col)).filter(|pivot| pivot.0 != NONE) {
            let others = self.lines(Upper).line(row).iter().filter(|&&other| other != col);
            for transposed in others.map(|&other| row_of(other)).filter(|&transposed| transposed != NONE) {
                entries += 1;
                unpaired += usize::from(transposed == row || self.find(transposed, col).is_none());
            }
        }
        unpaired as f64 / entries.max(1) as f64
    }
}

/// The position of each entry's transposed entry, or `None` if the pattern is not symmetric.
fn transposed_positions(pattern: &Pattern) -> Option<Vec<u32>> {
    let Lines { starts, members } = &pattern.lines;
    let mut next = starts.clone();
    let mut positions = vec![0; members.len()];
    let is_symmetric = pattern.entries().zip(&mut positions).all(|((line, member), transposed)| {
        *transposed = next[member];
        next[member] += 1;
        members.get(*transposed as usize) == Some(&(line as u32))
    });
    (is_symmetric && next[..starts.len() - 1] == starts[1..]).then_some(positions)
}
