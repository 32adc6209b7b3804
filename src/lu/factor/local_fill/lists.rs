//! The active submatrix as lists by rows and by columns, for as long as it is sparse.

use foldhash::HashMap;

use super::active::{ActiveSubmatrix, UpdatedLines};
use super::column_sets::ColumnSets;
use super::pool::ListPool;
use super::recorder::Recorder;
use crate::graph::{Compressed, Lines};
use crate::lu::matrix::number::Number;

/// A column longer than this, plus twice the root of the block's size, may get an index. A shorter one
/// is read through faster than its index is kept up.
const LEAST_LONG: usize = 100;
/// The entries that are read in the time of one look-up in an index.
const READS_PER_LOOKUP: usize = 16;
/// A row this many times longer than a long column has its fill bounded, and not counted.
const VERY_LONG: usize = 4;
/// A pivot that cannot make more fill than this is taken to make all that it can. More saves time, and costs entries.
const UNCOUNTED_FILL: u64 = 2;
/// The eliminated columns that a row's list may keep beyond its degree. Fewer mean more frequent compaction.
const SPARE_ELIMINATED: usize = 8;

const HAS_PIVOT_ROW: &str = "each column of the pivot's row has that row";

/// What is known of a column while another is scored.
#[derive(Clone, Copy, Default)]
struct Overlap {
    /// The value of `ActiveLists::scoring` when `rows` was counted.
    scoring: u32,
    /// The rows that it shares with the scored column.
    rows: u32,
}

pub(super) struct ActiveLists<T> {
    /// In no order, and exact.
    cols: ListPool<T>,
    /// Patterns only, up to about half of which may be eliminated columns.
    rows: ListPool<()>,
    row_degrees: Vec<u32>,
    /// For each column.
    is_eliminated: Vec<bool>,
    /// Where each row stands in each very long column, so that a step does not read all of it.
    indexes: HashMap<u32, HashMap<u32, u32>>,
    /// The length above which a column may get an index.
    long: usize,
    column_sets: ColumnSets,

    /// 1 for the rows of the column that is being scored.
    in_scored: Vec<u8>,
    overlaps: Vec<Overlap>,
    /// The number of the current call of `minimum_fill`.
    scoring: u32,

    /// Each row's place in `multipliers`. Place 0 holds a zero for all rows outside the pivot column.
    slots: Vec<u32>,
    /// Each with the last column that was found to have its row.
    multipliers: Vec<(T, u32)>,
    /// Entries read so far.
    pub work: usize,
}

impl<T: Number> ActiveLists<T> {
    pub fn new(rows: &Lines, cols: &Compressed<T>) -> Self {
        let n = rows.len();
        let nnz = rows.nnz();
        Self {
            cols: ListPool::new(&cols.lines, &cols.values),
            row_degrees: rows.iter().map(|row| row.len() as u32).collect(),
            rows: ListPool::new(rows, &vec![(); nnz]),
            is_eliminated: vec![false; n],
            indexes: HashMap::default(),
            long: LEAST_LONG + 2 * n.isqrt(),
            column_sets: ColumnSets::new(n),
            in_scored: vec![0; n],
            overlaps: vec![Overlap::default(); n],
            scoring: 0,
            slots: vec![0; n],
            multipliers: Vec::new(),
            work: 0,
        }
    }

    #[inline]
    fn drop_eliminated_columns(&mut self, row: u32) {
        self.rows.retain(row, |col| !self.is_eliminated[col as usize]);
    }

    /// The fill of a pivot in the column that is being scored, counted until it reaches `limit`.
    #[inline]
    fn fill(&mut self, row: u32, col: u32, limit: u64, identical_cols: &mut Vec<u32>) -> u64 {
        if self.rows.len(row) != self.row_degrees[row as usize] as usize {
            self.drop_eliminated_columns(row);
        }
        let scored = self.cols.members(col);
        let mut fill = 0;
        for &other in self.rows.members(row) {
            let overlap = &mut self.overlaps[other as usize];
            if overlap.scoring != self.scoring {
                let members = self.cols.members(other);
                let rows = if members.len() > self.column_sets.least_len.max(2 * scored.len()) {
                    self.column_sets.count(other, members, scored)
                } else {
                    members.iter().map(|&row| u32::from(self.in_scored[row as usize])).sum()
                };
                *overlap = Overlap { scoring: self.scoring, rows };
                if rows as usize == members.len().max(scored.len()) {
                    identical_cols.push(other);
                }
                self.work += scored.len();
            }
            fill += scored.len().saturating_sub(overlap.rows as usize) as u64;
            if fill >= limit {
                break;
            }
        }
        fill
    }

    /// Whether to look `wanted` rows up in the column's index, which is then there.
    #[inline]
    fn uses_index(&mut self, col: u32, wanted: usize) -> bool {
        let pays = self.cols.len(col) > self.long.max(READS_PER_LOOKUP * wanted);
        if pays {
            self.indexes.entry(col).or_insert_with(|| self.cols.members(col).iter().copied().zip(0..).collect());
        }
        pays || (!self.indexes.is_empty() && self.indexes.contains_key(&col))
    }

    /// Takes `pivot_row`'s entry u out of the column, subtracts multiplier × u from the column's other entries, and
    /// returns u. The multipliers that it does not mark with `col` are those of the rows that fill in.
    #[inline]
    fn update(&mut self, col: u32, pivot_row: u32) -> T {
        let place = self.cols.members(col).iter().position(|&row| row == pivot_row);
        let above = self.cols.swap_remove(col, place.expect(HAS_PIVOT_ROW));
        let (rows, values) = self.cols.slices_mut(col);
        for (&row, value) in rows.iter().zip(values) {
            let (multiplier, seen_in) = &mut self.multipliers[self.slots[row as usize] as usize];
            *value -= *multiplier * above;
            *seen_in = col;
        }
        self.work += rows.len();
        above
    }

    /// The same through the column's index, which it brings up to date, fill included.
    fn update_indexed(&mut self, col: u32, pivot_row: u32, rows: &[u32]) -> T {
        let index = self.indexes.entry(col).or_default();
        let place = index.remove(&pivot_row).expect(HAS_PIVOT_ROW);
        let above = self.cols.swap_remove(col, place as usize);
        let (members, values) = self.cols.slices_mut(col);
        if let Some(&moved) = members.get(place as usize) {
            index.insert(moved, place);
        }
        for (&row, (multiplier, seen_in)) in rows.iter().zip(&mut self.multipliers[1..]) {
            let next = index.len() as u32;
            if let Some(value) = values.get_mut(*index.entry(row).or_insert(next) as usize) {
                *value -= *multiplier * above;
                *seen_in = col;
            }
        }
        above
    }
}

impl<T: Number> ActiveSubmatrix<T> for ActiveLists<T> {
    #[inline]
    fn row_degree(&self, row: u32) -> u32 {
        self.row_degrees[row as usize]
    }

    #[inline]
    fn col_degree(&self, col: u32) -> u32 {
        self.cols.len(col) as u32
    }

    #[inline]
    fn column(&self, col: u32) -> impl Iterator<Item = (u32, T)> + Clone {
        self.cols.entries(col)
    }

    fn row(&self, row: u32) -> impl Iterator<Item = u32> {
        self.rows.members(row).iter().copied().filter(|&col| !self.is_eliminated[col as usize])
    }

    fn minimum_fill(&mut self, col: u32, candidates: &[u32], identical_cols: &mut Vec<u32>) -> (u32, u64) {
        let degree = self.col_degree(col);
        let most_fill = u64::from(degree - 1) * u64::from(self.row_degree(candidates[0]) - 1);
        if most_fill <= UNCOUNTED_FILL {
            return (candidates[0], most_fill);
        }

        self.scoring = self.scoring.wrapping_add(1);
        self.overlaps[col as usize] = Overlap { scoring: self.scoring, rows: degree };
        self.cols.members(col).iter().for_each(|&row| self.in_scored[row as usize] = 1);
        let mut best = (candidates[0], u64::MAX);
        for &row in candidates {
            let length = self.row_degree(row) as usize;
            // For a very long row the count would read much of the matrix, so the bound must do.
            let fill = if length > VERY_LONG * self.long.max(VERY_LONG * degree as usize) {
                (length as u64 - 1) * u64::from(degree - 1)
            } else {
                self.fill(row, col, best.1, identical_cols)
            };
            if fill < best.1 {
                best = (row, fill);
            }
            if fill == 0 {
                break;
            }
        }
        self.cols.members(col).iter().for_each(|&row| self.in_scored[row as usize] = 0);
        best
    }

    fn eliminate(&mut self, row: u32, col: u32, updated: &mut UpdatedLines, recorder: &mut Recorder<'_, '_, T>) {
        let pivot = self.cols.entries(col).find(|entry| entry.0 == row).expect(HAS_PIVOT_ROW).1;
        let inverse = recorder.begin_step(row, col, pivot);
        self.is_eliminated[col as usize] = true;
        if !self.indexes.is_empty() {
            self.indexes.remove(&col);
        }

        self.multipliers.clear();
        self.multipliers.push((T::zero(), col));
        for (other, value) in self.cols.entries(col).filter(|entry| entry.0 != row) {
            self.slots[other as usize] = self.multipliers.len() as u32;
            self.multipliers.push((value * inverse, col));
            self.row_degrees[other as usize] -= 1;
            updated.rows.push(other);
            recorder.lower(other, value * inverse);
        }

        for k in 0..self.rows.len(row) {
            let other = self.rows.members(row)[k];
            if self.is_eliminated[other as usize] {
                continue;
            }
            let above = match self.uses_index(other, updated.rows.len()) {
                true => self.update_indexed(other, row, &updated.rows),
                false => self.update(other, row),
            };
            recorder.upper(other, above);
            let mut gained = 0;
            for (&new, &(multiplier, seen_in)) in updated.rows.iter().zip(&self.multipliers[1..]) {
                if seen_in != other {
                    self.cols.push(other, new, -multiplier * above);
                    self.column_sets.insert(other, new);
                    self.rows.push(new, other, ());
                    self.row_degrees[new as usize] += 1;
                    gained += 1;
                }
            }
            updated.cols.push((other, gained));
        }

        for &other in &updated.rows {
            self.slots[other as usize] = 0;
            if self.rows.len(other) > 2 * self.row_degrees[other as usize] as usize + SPARE_ELIMINATED {
                self.drop_eliminated_columns(other);
            }
        }
    }
}
