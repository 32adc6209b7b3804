//! Asking for memory where it may be more than there is, so that its lack is an error and no abort.

use crate::Error;
use crate::graph::can_allocate;

/// Less than this is not worth asking for in advance: if it fails, so would the error's message.
const LEAST_ASKED: usize = 1 << 18;

/// What the passes over a matrix take for each row, in numbers and in bytes, and for each entry beside its value.
const PER_ROW: (usize, usize) = (8, 160);
const BYTES_PER_ENTRY: usize = 24;
/// What a large request must leave, for the small ones that cannot fail gently.
const HEADROOM: usize = 1 << 24;

/// The size of a request that failed.
#[derive(Clone, Copy, Debug)]
pub struct Lack(pub usize);

impl Lack {
    /// For a matrix of `len` rows and columns.
    pub fn error(self, len: usize) -> Error {
        Error::OutOfMemory { nrows: len, ncols: len, bytes: self.0 }
    }
}

/// Comes before work that will allocate this much, in any number of parts.
pub fn ask(bytes: usize) -> Result<(), Lack> {
    if bytes < LEAST_ASKED || can_allocate(bytes.saturating_add(HEADROOM)) { Ok(()) } else { Err(Lack(bytes)) }
}

/// Comes before work whose memory follows the size of the matrix, and not that of its factors.
pub fn ask_for_passes<T>(len: usize, entries: usize) -> Result<(), Error> {
    let rows = len.saturating_mul(PER_ROW.0 * size_of::<T>() + PER_ROW.1);
    ask(entries.saturating_mul(size_of::<T>() + BYTES_PER_ENTRY).saturating_add(rows)).map_err(|lack| lack.error(len))
}

/// Makes room for `more` items.
#[inline]
pub fn reserve<I>(items: &mut Vec<I>, more: usize) -> Result<(), Lack> {
    if more <= items.capacity() - items.len() {
        return Ok(());
    }
    let bytes = items.len().saturating_add(more).saturating_mul(size_of::<I>());
    let has_room = items.try_reserve(more).is_ok() && (bytes < LEAST_ASKED || can_allocate(HEADROOM));
    if has_room { Ok(()) } else { Err(Lack(bytes)) }
}

/// Its pages are not touched.
pub fn zeros<I: Clone + Default>(len: usize) -> Result<Vec<I>, Lack> {
    ask(len.saturating_mul(size_of::<I>())).map(|()| vec![I::default(); len])
}
