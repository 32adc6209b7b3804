//! Ctrl-C and `kill` end the program at once, unless it has something to keep or to clear away.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Flags {
    is_fatal: Arc<AtomicBool>,
    /// The signal that was put off, or 0.
    received: Arc<AtomicUsize>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let Flags { is_fatal, received } = Flags { is_fatal: Arc::new(true.into()), received: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // In this order, so that a second signal is always fatal. Where this fails, so is the first.
        let _ = flag::register_conditional_default(signal, Arc::clone(&is_fatal))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&received), signal as usize))
            .and_then(|_| flag::register(signal, Arc::clone(&is_fatal)));
    }
    Flags { is_fatal, received }
});

/// While one lives, the first signal is only noted. If it is still there at the end, it takes effect then.
pub struct Deferral(());

impl Deferral {
    pub fn begin() -> Self {
        FLAGS.is_fatal.store(false, SeqCst);
        Self(())
    }

    pub fn is_signalled(&self) -> bool {
        FLAGS.received.load(SeqCst) != 0
    }

    /// Ends it, and says whether there was a signal, which is thereby dealt with.
    pub fn absorb(self) -> bool {
        FLAGS.received.swap(0, SeqCst) != 0
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        FLAGS.is_fatal.store(true, SeqCst);
        if let signal @ 1.. = FLAGS.received.load(SeqCst) {
            let _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}
