//! The active submatrix as a dense array with its pattern in bits, once it is no longer very sparse.
//!
//! An update needs no search, and fill is counted 64 entries at a time. The pattern stays exact, so
//! the factors are as sparse as from lists.

use super::active::{ActiveSubmatrix, UpdatedLines};
use super::recorder::Recorder;
use crate::graph::places;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::vectorized;

/// If one row in this many is in the pivot column, a vector loop over their whole range beats indexed updates.
const CLOSE: usize = 4;

/// A square 0/1 matrix, line by line.
struct BitMatrix {
    words: Vec<u64>,
    per_line: usize,
    degrees: Vec<u32>,
}

impl BitMatrix {
    fn new(n: usize) -> Self {
        Self { words: vec![0; n * n.div_ceil(64)], per_line: n.div_ceil(64), degrees: vec![0; n] }
    }

    #[inline(always)]
    fn line(&self, line: u32) -> &[u64] {
        &self.words[line as usize * self.per_line..][..self.per_line]
    }

    #[inline(always)]
    fn members(&self, line: u32) -> Ones<'_> {
        Ones { rest: self.line(line), word: 0, base: 0u32.wrapping_sub(64) }
    }

    fn insert(&mut self, line: u32, member: u32) {
        self.words[line as usize * self.per_line + member as usize / 64] |= 1 << (member % 64);
        self.degrees[line as usize] += 1;
    }

    /// Adds line `source` to `line`, drops `member` from it, and counts what it gained.
    #[inline(always)]
    fn absorb(&mut self, line: u32, source: u32, member: u32) -> u32 {
        let start = line as usize * self.per_line;
        let source = source as usize * self.per_line;
        let mut gained = 0;
        if let Ok([line, source]) =
            self.words.get_disjoint_mut([start..start + self.per_line, source..source + self.per_line])
        {
            for (word, added) in line.iter_mut().zip(source) {
                gained += (*added & !*word).count_ones();
                *word |= *added;
            }
            line[member as usize / 64] &= !(1 << (member % 64));
        }
        self.degrees[line as usize] = self.degrees[line as usize] + gained - 1;
        gained
    }
}

/// The places of the set bits, ascending.
#[derive(Clone)]
struct Ones<'a> {
    rest: &'a [u64],
    word: u64,
    base: u32,
}

impl Iterator for Ones<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        while self.word == 0 {
            self.word = *self.rest.split_off_first()?;
            self.base = self.base.wrapping_add(64);
        }
        let place = self.base + self.word.trailing_zeros();
        self.word &= self.word - 1;
        Some(place)
    }
}

pub(super) struct ActiveBitmap<T> {
    /// Its rows, and its columns.
    n: usize,
    /// The pattern by rows, and by columns.
    rows: BitMatrix,
    cols: BitMatrix,
    /// Column by column, and zero outside the pattern.
    values: Vec<T>,
    /// Workspace for the column of L.
    multipliers: Vec<T>,
}

impl<T: Number> ActiveBitmap<T> {
    /// The given rows and columns of `source`, which has `len` of each in all.
    pub fn new(source: &impl ActiveSubmatrix<T>, len: usize, rows: &[u32], cols: &[u32]) -> Self {
        let n = rows.len();
        let names = places(rows, len);
        let row_bits = BitMatrix::new(n);
        let col_bits = BitMatrix::new(n);
        let values = vec![T::zero(); n * n];
        let mut bitmap = Self { n, rows: row_bits, cols: col_bits, values, multipliers: Vec::new() };
        for (col, &old) in (0..).zip(cols) {
            for (row, value) in source.column(old) {
                let row = names[row as usize];
                bitmap.rows.insert(row, col);
                bitmap.cols.insert(col, row);
                bitmap.values[col as usize * n + row as usize] = value;
            }
        }
        bitmap
    }

    /// The body of `eliminate`, inlined into the vectorized code.
    #[inline(always)]
    fn step(&mut self, row: u32, col: u32, updated: &mut UpdatedLines, recorder: &mut Recorder<'_, '_, T>) {
        let n = self.n;
        let column = &self.values[col as usize * n..][..n];
        let inverse = recorder.begin_step(row, col, column[row as usize]);
        updated.rows.extend(self.cols.members(col).filter(|&other| other != row));
        let span = updated.rows.first().map_or(0, |&first| first as usize)
            ..updated.rows.last().map_or(0, |&last| last as usize + 1);

        let is_close = CLOSE * updated.rows.len() >= span.len();
        self.multipliers.clear();
        self.multipliers.resize(if is_close { span.len() } else { updated.rows.len() }, T::zero());
        for (k, &other) in updated.rows.iter().enumerate() {
            let multiplier = column[other as usize] * inverse;
            self.multipliers[if is_close { other as usize - span.start } else { k }] = multiplier;
            recorder.lower(other, multiplier);
            self.rows.absorb(other, row, col);
        }

        for other in self.rows.members(row).filter(|&other| other != col) {
            updated.cols.push((other, self.cols.absorb(other, col, row)));
            let column = &mut self.values[other as usize * n..][..n];
            let above = column[row as usize];
            recorder.upper(other, above);
            if is_close {
                column[span.clone()]
                    .iter_mut()
                    .zip(&self.multipliers)
                    .for_each(|(value, &multiplier)| *value -= multiplier * above);
            } else {
                updated
                    .rows
                    .iter()
                    .zip(&self.multipliers)
                    .for_each(|(&row, &multiplier)| column[row as usize] -= multiplier * above);
            }
        }
    }

    /// The body of `minimum_fill`. The fill of (row, col) is the sum of |col \ other| over the row's other columns.
    #[inline(always)]
    fn count_fill(&self, col: u32, candidates: &[u32], identical_cols: &mut Vec<u32>) -> (u32, u64) {
        let column = self.cols.line(col);
        let degree = self.cols.degrees[col as usize];
        // In a banded matrix most words of a column are empty.
        let first = column.iter().position(|&word| word != 0).unwrap_or_default();
        let column = &column[first..=column.iter().rposition(|&word| word != 0).unwrap_or_default()];

        let mut best = (candidates[0], u64::MAX);
        for &row in candidates {
            let mut fill = 0;
            for other in self.rows.members(row) {
                let missing: u32 = column
                    .iter()
                    .zip(&self.cols.line(other)[first..])
                    .map(|(own, other)| (own & !other).count_ones())
                    .sum();
                if missing == 0 && row == candidates[0] && other != col && self.cols.degrees[other as usize] == degree {
                    identical_cols.push(other);
                }
                fill += u64::from(missing);
                if fill >= best.1 {
                    break;
                }
            }
            if fill < best.1 {
                best = (row, fill);
            }
        }
        best
    }
}

impl<T: Number> ActiveSubmatrix<T> for ActiveBitmap<T> {
    #[inline]
    fn row_degree(&self, row: u32) -> u32 {
        self.rows.degrees[row as usize]
    }

    #[inline]
    fn col_degree(&self, col: u32) -> u32 {
        self.cols.degrees[col as usize]
    }

    #[inline]
    fn column(&self, col: u32) -> impl Iterator<Item = (u32, T)> + Clone {
        let values = &self.values[col as usize * self.n..][..self.n];
        self.cols.members(col).map(|row| (row, values[row as usize]))
    }

    fn row(&self, row: u32) -> impl Iterator<Item = u32> {
        self.rows.members(row)
    }

    fn minimum_fill(&mut self, col: u32, candidates: &[u32], identical_cols: &mut Vec<u32>) -> (u32, u64) {
        vectorized::<T, _>(
            #[inline(always)]
            || self.count_fill(col, candidates, identical_cols),
        )
    }

    fn eliminate(&mut self, row: u32, col: u32, updated: &mut UpdatedLines, recorder: &mut Recorder<'_, '_, T>) {
        vectorized::<T, _>(
            #[inline(always)]
            || self.step(row, col, updated, recorder),
        );
    }
}
