//! Asking for memory where it may be more than there is, so that its lack is an error and no abort.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Error;
use crate::memory::can_allocate;

/// Less than this is not worth asking for in advance: if it fails, so would the error's message.
const LEAST_ASKED: usize = 1 << 18;

/// What the passes over a matrix take for each row, in numbers and in bytes, and for each entry beside its value.
const PER_ROW: (usize, usize) = (8, 160);
const BYTES_PER_ENTRY: usize = 24;
/// What a large request must leave, for the small ones that cannot fail gently.
const HEADROOM: usize = 1 << 24;
/// Where this much is free, half of it is reserved before the next look. More would be refused more often.
const PLENTY: usize = 1 << 29;
/// A list that leaves one part in so many of its room unused moves out, unless it has more bytes than this. The gap
/// would be too small for the next such list, and the whole is not. Fewer moves save time, and keep more gaps.
const ROOM_PER_GAP: usize = 4;
const MOST_MOVED: usize = 1 << 23;

/// What may be reserved before the next look at the headroom. Each look makes the allocator write a few bytes beyond all
/// that is in use, and in a heap of huge pages that costs 2 MB.
static CREDIT: AtomicUsize = AtomicUsize::new(0);

/// The size of a request that failed.
#[derive(Clone, Copy, Debug)]
pub struct AllocError(pub usize);

impl AllocError {
    /// For a matrix of `len` rows and columns.
    pub fn error(self, len: usize) -> Error {
        Error::OutOfMemory { nrows: len, ncols: len, bytes: self.0 }
    }
}

/// Comes before work that will allocate this much, in any number of parts.
pub fn check_available(bytes: usize) -> Result<(), AllocError> {
    let is_there = bytes < LEAST_ASKED || look(bytes.saturating_add(HEADROOM), HEADROOM / 2);
    if is_there { Ok(()) } else { Err(AllocError(bytes)) }
}

/// Whether so much is free. Only then is the credit given.
fn look(bytes: usize, credit: usize) -> bool {
    let is_free = can_allocate(bytes);
    CREDIT.store(if is_free { credit } else { 0 }, Relaxed);
    is_free
}

/// Comes after so much has been reserved.
fn leaves_headroom(bytes: usize) -> bool {
    let is_covered = CREDIT.fetch_update(Relaxed, Relaxed, |credit| credit.checked_sub(bytes)).is_ok();
    is_covered || look(PLENTY, PLENTY / 2) || look(HEADROOM, 0)
}

/// Comes before work whose memory follows the size of the matrix, and not that of its factors.
pub fn check_available_for_matrix<T>(len: usize, entries: usize) -> Result<(), Error> {
    let rows = len.saturating_mul(PER_ROW.0 * size_of::<T>() + PER_ROW.1);
    check_available(entries.saturating_mul(size_of::<T>() + BYTES_PER_ENTRY).saturating_add(rows))
        .map_err(|failed| failed.error(len))
}

/// Makes room for `more` items.
#[inline]
pub fn reserve<I>(items: &mut Vec<I>, more: usize) -> Result<(), AllocError> {
    if more <= items.capacity() - items.len() {
        return Ok(());
    }
    let bytes = items.len().saturating_add(more).saturating_mul(size_of::<I>());
    let has_room =
        items.try_reserve(more).is_ok() && (bytes < LEAST_ASKED || leaves_headroom(items.capacity() * size_of::<I>()));
    if has_room { Ok(()) } else { Err(AllocError(bytes)) }
}

/// Gives back the room that is not used.
pub fn shrink<I: Copy>(items: &mut Vec<I>) {
    let (mut moved, is_loose) = (Vec::new(), items.len() < items.capacity() - items.capacity() / ROOM_PER_GAP);
    if is_loose && size_of_val(&items[..]) <= MOST_MOVED && reserve(&mut moved, items.len()).is_ok() {
        moved.extend_from_slice(items);
        *items = moved;
    }
    items.shrink_to_fit();
}

/// Its pages are not touched.
pub fn zeros<I: Clone + Default>(len: usize) -> Result<Vec<I>, AllocError> {
    check_available(len.saturating_mul(size_of::<I>())).map(|()| vec![I::default(); len])
}
