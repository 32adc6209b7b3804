//! Whether memory can be had, which is asked before work that could not fail gently.

use std::hint::black_box;
use std::ops::Range;

/// Such a size is first asked for as the largest, which is mapped apart. Cut from a free part of the heap, it would
/// leave a note at its end, and in huge pages that costs 2 MB. Smaller ones are not worth the system calls.
const ROUNDED_UP: Range<usize> = 1 << 25..1 << 30;

/// Asks the allocator, and gives the memory back untouched.
pub(crate) fn can_allocate(bytes: usize) -> bool {
    (ROUNDED_UP.contains(&bytes) && is_granted(ROUNDED_UP.end)) || is_granted(bytes)
}

fn is_granted(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes).is_ok();
    black_box(probe);
    is_granted
}
