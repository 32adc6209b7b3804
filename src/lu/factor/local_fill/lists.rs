//! The active matrix as lists, for as long as it is sparse.

use foldhash::HashMap;

use super::active::{Active, Front};
use super::hubs::Hubs;
use super::pool::Pool;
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
/// The columns that are gone which a row may keep beyond its own length. Fewer mean more sweeps.
const SPARE_GONE: usize = 8;

const HAS_PIVOT_ROW: &str = "each column of the pivot's row has that row";

/// What is known of a column while another is scored.
#[derive(Clone, Copy, Default)]
struct Overlap {
    /// The scoring that `rows` was counted in.
    scoring: u32,
    rows: u32,
}

pub(super) struct Lists<T> {
    /// In no order, and exact.
    cols: Pool<T>,
    /// Patterns only, up to about half of which may be columns that are gone.
    rows: Pool<()>,
    row_degrees: Vec<u32>,
    is_gone: Vec<bool>,
    /// Where each row stands in each very long column, so that a step does not read all of it.
    indexes: HashMap<u32, HashMap<u32, u32>>,
    long: usize,
    hubs: Hubs,

    /// 1 for the rows of the column that is being scored.
    in_scored: Vec<u8>,
    overlaps: Vec<Overlap>,
    scoring: u32,

    /// Each row's place in `multipliers`. Place 0 holds a zero for all rows outside the pivot column.
    slots: Vec<u32>,
    /// Each with the last column that was found to have its row.
    multipliers: Vec<(T, u32)>,
    /// Entries read so far.
    pub work: usize,
}

impl<T: Number> Lists<T> {
    pub fn new(rows: &Lines, cols: &Compressed<T>) -> Self {
        let (n, nnz) = (rows.len(), rows.nnz());
        Self {
            cols: Pool::new(&cols.lines, &cols.values),
            row_degrees: rows.iter().map(|row| row.len() as u32).collect(),
            rows: Pool::new(rows, &vec![(); nnz]),
            is_gone: vec![false; n],
            indexes: HashMap::default(),
            long: LEAST_LONG + 2 * n.isqrt(),
            hubs: Hubs::new(n),
            in_scored: vec![0; n],
            overlaps: vec![Overlap::default(); n],
            scoring: 0,
            slots: vec![0; n],
            multipliers: Vec::new(),
            work: 0,
        }
    }

    #[inline]
    fn drop_gone_columns(&mut self, row: u32) {
        self.rows.retain(row, |col| !self.is_gone[col as usize]);
    }

    /// The fill of a pivot in the column that is being scored, counted until it reaches `limit`.
    #[inline]
    fn fill(&mut self, row: u32, col: u32, limit: u64, twins: &mut Vec<u32>) -> u64 {
        if self.rows.len(row) != self.row_degrees[row as usize] as usize {
            self.drop_gone_columns(row);
        }
        let (scored, mut fill) = (self.cols.members(col), 0);
        for &other in self.rows.members(row) {
            let overlap = &mut self.overlaps[other as usize];
            if overlap.scoring != self.scoring {
                let members = self.cols.members(other);
                let rows = if members.len() > self.hubs.least_len.max(2 * scored.len()) {
                    self.hubs.count(other, members, scored)
                } else {
                    members.iter().map(|&row| u32::from(self.in_scored[row as usize])).sum()
                };
                *overlap = Overlap { scoring: self.scoring, rows };
                if rows as usize == members.len().max(scored.len()) {
                    twins.push(other);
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

    /// Takes `pivot_row`'s entry out of the column and subtracts its multiples from `rows`. It
    /// returns that entry, and leaves the rows that the column lacks unmarked in `multipliers`.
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

impl<T: Number> Active<T> for Lists<T> {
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
        self.rows.members(row).iter().copied().filter(|&col| !self.is_gone[col as usize])
    }

    fn least_fill(&mut self, col: u32, candidates: &[u32], twins: &mut Vec<u32>) -> (u32, u64) {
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
                self.fill(row, col, best.1, twins)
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

    fn eliminate(&mut self, row: u32, col: u32, front: &mut Front, recorder: &mut Recorder<'_, '_, T>) {
        let pivot = self.cols.entries(col).find(|entry| entry.0 == row).expect(HAS_PIVOT_ROW).1;
        let inverse = recorder.begin_step(row, col, pivot);
        self.is_gone[col as usize] = true;
        if !self.indexes.is_empty() {
            self.indexes.remove(&col);
        }

        self.multipliers.clear();
        self.multipliers.push((T::zero(), col));
        for (other, value) in self.cols.entries(col).filter(|entry| entry.0 != row) {
            self.slots[other as usize] = self.multipliers.len() as u32;
            self.multipliers.push((value * inverse, col));
            self.row_degrees[other as usize] -= 1;
            front.rows.push(other);
            recorder.lower(other, value * inverse);
        }

        for k in 0..self.rows.len(row) {
            let other = self.rows.members(row)[k];
            if self.is_gone[other as usize] {
                continue;
            }
            let above = match self.uses_index(other, front.rows.len()) {
                true => self.update_indexed(other, row, &front.rows),
                false => self.update(other, row),
            };
            recorder.upper(other, above);
            let mut gained = 0;
            for (&new, &(multiplier, seen_in)) in front.rows.iter().zip(&self.multipliers[1..]) {
                if seen_in != other {
                    self.cols.push(other, new, -multiplier * above);
                    self.hubs.insert(other, new);
                    self.rows.push(new, other, ());
                    self.row_degrees[new as usize] += 1;
                    gained += 1;
                }
            }
            front.cols.push((other, gained));
        }

        for &other in &front.rows {
            self.slots[other as usize] = 0;
            if self.rows.len(other) > 2 * self.row_degrees[other as usize] as usize + SPARE_GONE {
                self.drop_gone_columns(other);
            }
        }
    }
}
