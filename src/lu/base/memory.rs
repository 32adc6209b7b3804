//! Asking for memory where it may be more than there is, so that its lack is an error and no abort.

use crate::Error;
use crate::graph::can_allocate;

/// Less than this is not worth asking for in advance: if it fails, so would the error's message.
const LEAST_ASKED: usize = 1 << 18;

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
    if bytes < LEAST_ASKED || can_allocate(bytes) { Ok(()) } else { Err(Lack(bytes)) }
}

/// Makes room for `more` items.
#[inline]
pub fn reserve<I>(items: &mut Vec<I>, more: usize) -> Result<(), Lack> {
    items.try_reserve(more).map_err(|_| Lack(items.len().saturating_add(more).saturating_mul(size_of::<I>())))
}

/// Its pages are not touched.
pub fn zeros<I: Clone + Default>(len: usize) -> Result<Vec<I>, Lack> {
    ask(len.saturating_mul(size_of::<I>())).map(|()| vec![I::default(); len])
}
