//! The system's allocator, set up for large arrays on Linux: huge pages, and freed ones used again.
//!
//! Shuffled matrices are read at random, and with 4 KiB pages much of the time goes to page faults
//! and to misses in the address cache. On a million entries this saves a quarter of the time to
//! read them, and up to a third of that to order them. The library leaves such choices to its caller.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A smaller block cannot hold a huge page.
const HUGE_PAGE: usize = 2 << 20;
/// Where pages are larger the advice is refused, which does no harm.
const PAGE: usize = 4096;

static RAN_OUT: AtomicBool = AtomicBool::new(false);

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// Keeps freed memory in one heap. By default glibc gives each large array back to the kernel, which
/// must then clear fresh pages for the next. Call this before any thread starts.
pub fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    for (setting, value) in [(libc::M_MMAP_MAX, 0), (libc::M_TRIM_THRESHOLD, i32::MAX), (libc::M_ARENA_MAX, 1)] {
        // SAFETY: `mallopt` takes two integers, and changes only where later blocks come from.
        unsafe { libc::mallopt(setting, value) };
    }
}

/// Rust aborts when an allocation fails. This turns that abort into a message and exit status 2.
pub fn report_running_out() {
    extern "C" fn on_abort(_: libc::c_int) {
        const MESSAGE: &[u8] = b"error: there is not enough memory for this input\n";
        if RAN_OUT.load(Relaxed) {
            // SAFETY: both calls are allowed in a signal handler, and the buffer is static.
            unsafe {
                libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
                libc::_exit(2);
            }
        }
    }
    // SAFETY: the handler has the signature that `signal` expects. If it returns, the abort goes on.
    unsafe { libc::signal(libc::SIGABRT, on_abort as *const () as libc::sighandler_t) };
}

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        RAN_OUT.store(true, Relaxed);
    } else if size >= HUGE_PAGE {
        let before = block.addr() % PAGE;
        // SAFETY: the range is the pages that hold a live block. This advice changes how they are
        // backed and never what they contain, so sharing the first and last with others is sound.
        unsafe { libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: each method passes its arguments to `System`, whose contract is the same, and returns its
// result unchanged. `advised` neither allocates nor unwinds.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
