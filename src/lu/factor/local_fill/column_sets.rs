//! Bit sets for long columns, so that scoring a short column does not read its long neighbours.

use crate::graph::NONE;

/// A shorter column is read through as fast as its set is looked up.
const LEAST_LEN: usize = 16;
/// The memory that a set may take for each entry of its column, unless that is very long.
const BITS_PER_ENTRY: usize = 256;

/// A column gets its set when one is first needed. Eliminated rows stay in it, and are never asked for.
pub(super) struct ColumnSets {
    /// Below this length a set would take too much memory for each entry.
    pub least_len: usize,
    /// Each column's set, or [`NONE`].
    sets: Vec<u32>,
    words: Vec<u64>,
    words_per_set: usize,
}

impl ColumnSets {
    pub fn new(n: usize) -> Self {
        let least_len = LEAST_LEN + (n / BITS_PER_ENTRY).min(2 * n.isqrt());
        Self { least_len, sets: vec![NONE; n], words: Vec::new(), words_per_set: n.div_ceil(64) }
    }

    /// Adds a row to the column's set, if it has one.
    #[inline]
    pub fn insert(&mut self, col: u32, row: u32) {
        let set = self.sets[col as usize];
        if set != NONE {
            self.words[set as usize * self.words_per_set + row as usize / 64] |= 1 << (row % 64);
        }
    }

    /// How many of `wanted` are in the column, whose rows are `members`.
    #[inline]
    pub fn count(&mut self, col: u32, members: &[u32], wanted: &[u32]) -> u32 {
        if self.sets[col as usize] == NONE {
            self.sets[col as usize] = (self.words.len() / self.words_per_set) as u32;
            self.words.resize(self.words.len() + self.words_per_set, 0);
            members.iter().for_each(|&row| self.insert(col, row));
        }
        let set = &self.words[self.sets[col as usize] as usize * self.words_per_set..];
        wanted.iter().map(|&row| (set[row as usize / 64] >> (row % 64)) as u32 & 1).sum()
    }
}
