//! The active matrix as a dense array with its pattern in bits, once it is no longer very sparse.
//!
//! An update needs no search, and fill is counted 64 entries at a time. The pattern stays exact, so
//! the factors are as sparse as from lists.

use super::active::{Active, Front};
use super::recorder::Recorder;
use crate::graph::places;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::vectorized;

/// Where one row in this many is in the pivot column, a vector loop over all beats picking them out.
const CLOSE: usize = 4;

/// A square 0/1 matrix, line by line.
struct Bits {
    words: Vec<u64>,
    per_line: usize,
    degrees: Vec<u32>,
}

impl Bits {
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
        let (start, source) = (line as usize * self.per_line, source as usize * self.per_line);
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

pub(super) struct Bitmap<T> {
    n: usize,
    rows: Bits,
    cols: Bits,
    /// Column by column, and zero outside the pattern.
    values: Vec<T>,
    multipliers: Vec<T>,
}

impl<T: Number> Bitmap<T> {
    /// The given rows and columns of `source`, which has `len` of each in all.
    pub fn new(source: &impl Active<T>, len: usize, rows: &[u32], cols: &[u32]) -> Self {
        let (n, names) = (rows.len(), places(rows, len));
        let (row_bits, col_bits, values) = (Bits::new(n), Bits::new(n), vec![T::zero(); n * n]);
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

    #[inline(always)]
    fn step(&mut self, row: u32, col: u32, front: &mut Front, recorder: &mut Recorder<'_, '_, T>) {
        let n = self.n;
        let column = &self.values[col as usize * n..][..n];
        let inverse = recorder.begin_step(row, col, column[row as usize]);
        front.rows.extend(self.cols.members(col).filter(|&other| other != row));
        let span = front.rows.first().map_or(0, |&first| first as usize)
            ..front.rows.last().map_or(0, |&last| last as usize + 1);

        let is_close = CLOSE * front.rows.len() >= span.len();
        self.multipliers.clear();
        self.multipliers.resize(if is_close { span.len() } else { front.rows.len() }, T::zero());
        for (k, &other) in front.rows.iter().enumerate() {
            let multiplier = column[other as usize] * inverse;
            self.multipliers[if is_close { other as usize - span.start } else { k }] = multiplier;
            recorder.lower(other, multiplier);
            self.rows.absorb(other, row, col);
        }

        for other in self.rows.members(row).filter(|&other| other != col) {
            front.cols.push((other, self.cols.absorb(other, col, row)));
            let column = &mut self.values[other as usize * n..][..n];
            let above = column[row as usize];
            recorder.upper(other, above);
            if is_close {
                column[span.clone()]
                    .iter_mut()
                    .zip(&self.multipliers)
                    .for_each(|(value, &multiplier)| *value -= multiplier * above);
            } else {
                front
                    .rows
                    .iter()
                    .zip(&self.multipliers)
                    .for_each(|(&row, &multiplier)| column[row as usize] -= multiplier * above);
            }
        }
    }

    #[inline(always)]
    fn count_fill(&self, col: u32, candidates: &[u32], twins: &mut Vec<u32>) -> (u32, u64) {
        let (column, degree) = (self.cols.line(col), self.cols.degrees[col as usize]);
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
                    twins.push(other);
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

impl<T: Number> Active<T> for Bitmap<T> {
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

    fn least_fill(&mut self, col: u32, candidates: &[u32], twins: &mut Vec<u32>) -> (u32, u64) {
        vectorized::<T, _>(
            #[inline(always)]
            || self.count_fill(col, candidates, twins),
        )
    }

    fn eliminate(&mut self, row: u32, col: u32, front: &mut Front, recorder: &mut Recorder<'_, '_, T>) {
        vectorized::<T, _>(
            #[inline(always)]
            || self.step(row, col, front, recorder),
        );
    }
}
