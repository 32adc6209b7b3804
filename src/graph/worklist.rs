//! Lines that wait for a test, the short ones first.

use super::Buckets;

/// Lines with up to this many members are tested in any order. A queue would cost more than their tests.
const SHORT: u32 = 8;

/// A long line that has become short may come up twice.
pub(crate) struct Worklist {
    short: Vec<u32>,
    /// Made for the first long line.
    long: Option<Buckets>,
    len: usize,
}

impl Worklist {
    pub fn new(len: usize) -> Self {
        Self { short: Vec::with_capacity(len), long: None, len }
    }

    /// The caller keeps `is_stacked` with the line, and clears it when the line comes up.
    #[inline]
    pub fn add(&mut self, line: u32, degree: u32, is_stacked: &mut bool) {
        if degree > SHORT {
            self.queue(line, degree);
        } else if !std::mem::replace(is_stacked, true) {
            self.short.push(line);
        }
    }

    /// As a long line, whatever its degree.
    #[inline]
    pub fn queue(&mut self, line: u32, degree: u32) {
        self.long.get_or_insert_with(|| Buckets::new(self.len)).set(line, degree);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.short.pop().or_else(|| self.long.as_mut()?.pop())
    }
}
