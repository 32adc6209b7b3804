//! A square part of the scaled matrix, seen in place and in a numbering of its own.

use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::graph::{Compressed, Lines, NONE, most_sparse_degree};
use crate::lu::factors::layout::Layout;
use crate::lu::matrix::adjacency::{Adjacency, HARMLESS_ASYMMETRY};
use crate::lu::matrix::number::Number;
use crate::lu::scale::scaling::{Scaled, Scaling};

/// The matrix's own diagonal is tried if at most one of so many columns is *displaced*: unrelated to the row of its number.
const COLS_PER_DISPLACED: usize = 10;
/// About so many rows are looked at before the whole pattern is.
const SAMPLED_ROWS: usize = 64;
/// With this much asymmetry about the matrix's own diagonal, the matching cannot be twice as bad.
const HOPELESS_ASYMMETRY: f64 = 0.6;

/// A block's own number for each row and each column of the matrix, or [`NONE`]. Blocks take turns with one such table.
pub struct Ranks([Vec<u32>; 2]);

impl Ranks {
    pub fn new(len: usize) -> Self {
        Self(SIDES.map_both(|_| vec![NONE; len]))
    }
}

/// The pattern of a block. Its row `k` and its column `k` meet on its diagonal.
pub struct Block<'a> {
    pub adjacency: &'a Adjacency<'a>,
    /// The matrix's row and column for each of its own.
    pub lines: [Vec<u32>; 2],
    /// Its own number for each row and column of the matrix, or [`NONE`]: for all of them once it is dropped.
    pub ranks: &'a mut [Vec<u32>; 2],
    /// The caller's number for each row and column of the matrix, if they differ.
    pub names: Option<&'a [Vec<u32>; 2]>,
}

impl Drop for Block<'_> {
    fn drop(&mut self) {
        for (lines, ranks) in self.lines.iter().zip(&mut *self.ranks) {
            lines.iter().for_each(|&line| ranks[line as usize] = NONE);
        }
    }
}

impl<'a> Block<'a> {
    /// Its graph can be made only if the columns ascend.
    pub fn new(adjacency: &'a Adjacency<'a>, lines: [Vec<u32>; 2], Ranks(ranks): &'a mut Ranks) -> Self {
        debug_assert_eq!(lines[Lower].len(), lines[Upper].len(), "a block is square");
        for (lines, ranks) in lines.iter().zip(&mut *ranks) {
            for (rank, &line) in (0..).zip(lines) {
                debug_assert_eq!(ranks[line as usize], NONE, "no line is in a block twice, or in two at once");
                ranks[line as usize] = rank;
            }
        }
        Self { adjacency, lines, ranks, names: None }
    }

    pub fn len(&self) -> usize {
        self.lines[Lower].len()
    }

    /// How many entries of its diagonal are stored.
    pub fn diagonal_entries(&self) -> usize {
        let pivots = self.lines[Lower].iter().zip(&self.lines[Upper]);
        pivots.filter(|&(&row, &col)| self.adjacency.find(row, col).is_some()).count()
    }

    /// Puts its rows in another order, and returns the old one.
    pub fn set_rows(&mut self, rows: Vec<u32>) -> Vec<u32> {
        (0..).zip(&rows).for_each(|(rank, &row)| self.ranks[Lower][row as usize] = rank);
        std::mem::replace(&mut self.lines[Lower], rows)
    }

    /// Keeps its diagonal, unless the pattern is far more symmetric about the matrix's own. A matching of large entries
    /// can scramble a mesh with a weak diagonal, and so double its time.
    pub fn most_symmetric(&mut self) -> Symmetrized {
        let Some(own_rows) = self.own_rows() else {
            return Symmetrized::new(self);
        };

        let matched = self.set_rows(own_rows);
        if self.sampled_asymmetry() > HOPELESS_ASYMMETRY {
            self.set_rows(matched);
            return Symmetrized::new(self);
        }
        let own = Symmetrized::new(self);
        if own.added == 0 {
            return own;
        }

        let (own_rows, graph) = (self.set_rows(matched), Symmetrized::new(self));
        if 2 * own.added >= graph.added {
            return graph;
        }
        self.set_rows(own_rows);
        own
    }

    fn sampled_asymmetry(&self) -> f64 {
        let cols = self.lines[Upper].iter().copied().step_by((self.len() / SAMPLED_ROWS) | 1);
        let row_of = |col: u32| *self.lines[Lower].get(self.ranks[Upper][col as usize] as usize).unwrap_or(&NONE);
        self.adjacency.asymmetry(cols, row_of)
    }

    /// Row j for each column j, if few columns are displaced and that changes the diagonal. A displaced column gets the
    /// free row at the end of its path in the matching, which is near it. Rows from anywhere would tie distant parts of a
    /// mesh together, and no order could then avoid the fill.
    fn own_rows(&self) -> Option<Vec<u32>> {
        let [rows, cols] = &self.lines;
        if rows == cols || self.sampled_asymmetry() <= HARMLESS_ASYMMETRY {
            return None;
        }

        let mut is_displaced = vec![false; self.len()];
        let mut displaced = 0;
        for k in (0..self.len()).filter(|&k| rows[k] != cols[k] && !self.is_near_own_row(cols[k])) {
            is_displaced[k] = true;
            displaced += 1;
            if displaced * COLS_PER_DISPLACED > self.len() {
                return None;
            }
        }

        let taker =
            |row: u32| Some(self.ranks[Upper][row as usize] as usize).filter(|&k| is_displaced.get(k) == Some(&false));
        let free_row = |k: usize| std::iter::successors(Some(rows[k]), |&row| taker(row).map(|k| rows[k])).last();
        let own: Option<Vec<u32>> =
            (0..self.len()).map(|k| if is_displaced[k] { free_row(k) } else { Some(cols[k]) }).collect();
        own.filter(|own| own != rows)
    }

    /// Whether the block has row j for this column j, and has A(j, j) or the transposes of half of that row. Dense
    /// columns meet all rows, and so tell nothing.
    fn is_near_own_row(&self, col: u32) -> bool {
        let (adjacency, most_degree) = (self.adjacency, most_sparse_degree(self.adjacency.len()));
        let tells = |&&other: &&u32| {
            self.ranks[Upper][other as usize] != NONE && adjacency.lines(Lower).degree(other) <= most_degree
        };
        let vote = |&other: &u32| if adjacency.find(other, col).is_some() { 1 } else { -1 };
        self.ranks[Lower][col as usize] != NONE
            && (adjacency.find(col, col).is_some()
                || adjacency.lines(Upper).line(col).iter().filter(tells).map(vote).sum::<i32>() >= 0)
    }

    /// The caller's number for one of its rows or columns.
    #[inline]
    pub fn name(&self, side: Side, rank: u32) -> u32 {
        let line = self.lines[side][rank as usize];
        self.names.map_or(line, |names| names[side][line as usize])
    }

    /// Turns its own numbers into the caller's, in the steps from `first_step` on and in their indices.
    pub fn rename(&self, layout: &mut Layout, first_step: usize, first_indices: [usize; 2]) {
        let renamed = self.names.map(|_| self.all_names());
        for (side, names) in SIDES.into_iter().zip(renamed.as_ref().unwrap_or(&self.lines)) {
            for lines in [&mut layout.orders[side][first_step..], &mut layout.indices[side][first_indices[side]..]] {
                lines.iter_mut().for_each(|line| *line = names[*line as usize]);
            }
        }
    }

    /// A copy of its columns.
    pub fn cols<T: Number>(&self, values: Scaled<'_, T>) -> Compressed<T> {
        let (cols, ranks) = (&self.lines[Upper], &self.ranks[Lower][..]);
        let most = cols.iter().map(|&col| self.adjacency.lines(Lower).degree(col)).sum();
        let mut copy = Compressed::with_capacity(self.len(), most);
        for &col in cols {
            self.adjacency.for_each_in(Lower, col, |row, at| {
                if ranks[row as usize] != NONE {
                    copy.push(ranks[row as usize], values.at(row, col, at));
                }
            });
            copy.lines.end_line();
        }
        copy
    }

    /// Whether the whole matrix has a symmetric pattern, and this is a principal submatrix of it.
    pub fn has_symmetric_pattern(&self) -> bool {
        self.adjacency.is_symmetric() && self.lines[Lower] == self.lines[Upper]
    }

    /// The exponents of its row and of its column of each rank, unless all are zero.
    pub fn exponents(&self, scaling: &Scaling) -> Option<Vec<[i32; 2]>> {
        let pairs = self.lines[Lower].iter().zip(&self.lines[Upper]);
        let all = pairs.map(|(&row, &col)| [scaling.rows[row as usize], scaling.cols[col as usize]]);
        all.clone().any(|both| both != [0; 2]).then(|| all.collect())
    }

    /// Its rows without the diagonal.
    pub fn off_diagonal(&self) -> Lines {
        let (rows, ranks) = (self.adjacency.lines(Upper), &self.ranks[Upper][..]);
        let most = self.lines[Lower].iter().map(|&row| rows.degree(row)).sum();
        let (mut starts, mut members, mut len) = (vec![0; self.len() + 1], vec![0; most], 0);
        for ((own, &row), end) in (0..).zip(&self.lines[Lower]).zip(&mut starts[1..]) {
            for &col in rows.line(row) {
                let other = ranks[col as usize];
                members[len] = other;
                len += usize::from((other != NONE) & (other != own));
            }
            *end = len as u32;
        }
        members.truncate(len);
        Lines { starts, members }
    }

    /// The caller's numbers for its rows and its columns.
    pub fn all_names(&self) -> [Vec<u32>; 2] {
        SIDES.map_both(|side| (0..self.len() as u32).map(|rank| self.name(side, rank)).collect())
    }
}

/// The graph of A + Aᵀ without loops, and how many of its entries A lacks.
pub struct Symmetrized {
    pub neighbours: Lines,
    pub added: usize,
    /// The pivots with one other entry in their row or in their column, unless they lie on a chain of the graph.
    pub thin: usize,
}

impl Symmetrized {
    pub fn new(block: &Block<'_>) -> Self {
        if block.lines[Lower] == block.lines[Upper] && !block.has_symmetric_pattern() {
            let lines = SIDES.map_both(|side| block.adjacency.lines(side));
            return Self::union(lines, block.lines[Lower].iter().copied(), |line| block.ranks[Lower][line as usize]);
        }
        Self::of_rows(block).unwrap_or_else(|rows| {
            let cols = rows.transpose_with(rows.len(), |_| ()).lines;
            Self::union([&cols, &rows], rows.ids(), |line| line)
        })
    }

    /// If the pattern is symmetric already.
    pub fn exactly(block: &Block<'_>) -> Option<Self> {
        (block.has_symmetric_pattern() || block.sampled_asymmetry() == 0.0).then(|| Self::of_rows(block).ok())?
    }

    fn of_rows(block: &Block<'_>) -> Result<Self, Lines> {
        let rows = block.off_diagonal();
        if block.has_symmetric_pattern() || rows.is_symmetric() {
            Ok(Self { neighbours: rows, added: 0, thin: 0 })
        } else {
            Err(rows)
        }
    }

    /// Merges each chosen column with the row of its number. `rank` keeps their order, and is [`NONE`] for the others.
    fn union(
        [cols, rows]: [&Lines; 2],
        chosen: impl ExactSizeIterator<Item = u32> + Clone,
        rank: impl Fn(u32) -> u32,
    ) -> Self {
        let room = chosen.clone().map(|line| cols.degree(line) + rows.degree(line)).sum();
        let (mut starts, mut members) = (vec![0; chosen.len() + 1], vec![0; room]);
        let (mut len, mut given, mut thin) = (0, 0, 0);
        for (line, end) in chosen.zip(&mut starts[1..]) {
            // A member that is not chosen is overwritten. A branch on that would often be mispredicted.
            let (col, row, start) = (cols.line(line), rows.line(line), len);
            let mut add = |member: u32| {
                members[len] = rank(member);
                let added = usize::from((member != line) & (members[len] != NONE));
                len += added;
                added
            };

            let (mut i, mut j, mut below, mut right) = (0, 0, 0, 0);
            while i < col.len() && j < row.len() {
                let (in_col, in_row) = (usize::from(col[i] <= row[j]), usize::from(row[j] <= col[i]));
                let added = add(col[i].min(row[j]));
                below += added & in_col;
                right += added & in_row;
                i += in_col;
                j += in_row;
            }
            let (rest, count) = if i < col.len() { (&col[i..], &mut below) } else { (&row[j..], &mut right) };
            rest.iter().for_each(|&member| *count += add(member));

            *end = len as u32;
            given += right;
            thin += usize::from((below.min(right) <= 1) & (len > start + 2));
        }
        members.truncate(len);
        Self { added: len - given, neighbours: Lines { starts, members }, thin }
    }

    /// The entries of A off its diagonal.
    pub fn given(&self) -> usize {
        self.neighbours.nnz() - self.added
    }
}
