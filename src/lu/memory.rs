//! Fallible allocation: large requests are checked, so that a lack of memory is an error and not an abort.
//!
//! A check allocates the amount and frees it again. It also demands some *headroom* for the small allocations that
//! follow, which are not checked.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Error;
use crate::memory::can_allocate;

/// Smaller requests are not checked: if one failed, so would the error's message.
const LEAST_CHECKED: usize = 1 << 18;

/// An estimate of the workspace of the passes over a matrix: numbers and further bytes for each row, and bytes for each
/// entry beside its value.
const NUMBERS_PER_ROW: usize = 8;
const BYTES_PER_ROW: usize = 160;
const BYTES_PER_ENTRY: usize = 24;
/// The bytes that a large request must leave free.
const HEADROOM: usize = 1 << 24;
/// If a test finds this much free, half of it may be reserved before the next test. A larger test would fail more
/// often.
const PLENTY: usize = 1 << 29;
/// [`shrink`] copies a vector to a new allocation if over 1 / this of its capacity is unused, and it has at most
/// [`MOST_MOVED`] bytes. Shrinking in place would free only the tail, which is too small for the next such vector to
/// reuse. Fewer copies save time, and fragment the heap more.
const CAPACITY_PER_UNUSED: usize = 4;
const MOST_MOVED: usize = 1 << 23;

/// The bytes that may be reserved before the headroom is tested again. Tests are kept rare: each makes the allocator
/// write a few bytes beyond all that is in use, and in a heap of huge pages that costs 2 MB.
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

/// Checks that so many bytes are free, before work that will allocate them in any number of parts.
pub fn check_available(bytes: usize) -> Result<(), AllocError> {
    let is_there = bytes < LEAST_CHECKED || test_allocation(bytes.saturating_add(HEADROOM), HEADROOM / 2);
    if is_there { Ok(()) } else { Err(AllocError(bytes)) }
}

/// Whether so many bytes can be allocated. Sets [`CREDIT`] to `credit` if so, and otherwise to 0.
fn test_allocation(bytes: usize, credit: usize) -> bool {
    let is_free = can_allocate(bytes);
    CREDIT.store(if is_free { credit } else { 0 }, Relaxed);
    is_free
}

/// Whether the headroom is still free, after so many bytes have been reserved.
fn leaves_headroom(bytes: usize) -> bool {
    let is_covered = CREDIT.fetch_update(Relaxed, Relaxed, |credit| credit.checked_sub(bytes)).is_ok();
    is_covered || test_allocation(PLENTY, PLENTY / 2) || test_allocation(HEADROOM, 0)
}

/// Checks for the workspace that grows with the matrix's rows and entries. The factors are not included.
pub fn check_available_for_matrix<T>(len: usize, entries: usize) -> Result<(), Error> {
    let rows = len.saturating_mul(NUMBERS_PER_ROW * size_of::<T>() + BYTES_PER_ROW);
    check_available(entries.saturating_mul(size_of::<T>() + BYTES_PER_ENTRY).saturating_add(rows))
        .map_err(|failed| failed.error(len))
}

/// As `Vec::reserve`, but fallible.
#[inline]
pub fn reserve<I>(items: &mut Vec<I>, more: usize) -> Result<(), AllocError> {
    if more <= items.capacity() - items.len() {
        return Ok(());
    }
    let bytes = items.len().saturating_add(more).saturating_mul(size_of::<I>());
    let is_reserved = items.try_reserve(more).is_ok()
        && (bytes < LEAST_CHECKED || leaves_headroom(items.capacity() * size_of::<I>()));
    if is_reserved { Ok(()) } else { Err(AllocError(bytes)) }
}

/// Frees the capacity that is not used.
pub fn shrink<I: Copy>(items: &mut Vec<I>) {
    let mut moved = Vec::new();
    let is_loose = items.len() < items.capacity() - items.capacity() / CAPACITY_PER_UNUSED;
    if is_loose && size_of_val(&items[..]) <= MOST_MOVED && reserve(&mut moved, items.len()).is_ok() {
        moved.extend_from_slice(items);
        *items = moved;
    }
    items.shrink_to_fit();
}

/// A vector of zeros, whose pages are not touched until they are used.
pub fn zeros<I: Clone + Default>(len: usize) -> Result<Vec<I>, AllocError> {
    check_available(len.saturating_mul(size_of::<I>())).map(|()| vec![I::default(); len])
}
