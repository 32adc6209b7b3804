//! What concerns the whole process: its memory and its signals.

#[cfg(target_os = "linux")]
mod allocator;
pub mod signals;

/// Call this first, before any thread starts.
pub fn prepare() {
    #[cfg(target_os = "linux")]
    {
        allocator::keep_freed_memory();
        allocator::report_running_out();
    }
}
