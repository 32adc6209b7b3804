//! Ctrl-C, `kill` and a closed terminal end the program at once, unless it has something to keep or to clear away.

use std::ffi::c_int;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering::SeqCst};
use std::time::Instant;

use signal_hook::{consts, low_level};

#[cfg(unix)]
const SIGNALS: [c_int; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: [c_int; 2] = [consts::SIGINT, consts::SIGTERM];

/// The same signal again within this time is the same request: `timeout` signals its child, and then the group.
const ECHO_MILLISECONDS: u64 = 250;

static IS_DEFERRING: AtomicBool = AtomicBool::new(false);
/// The signal that is put off, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);
/// The last one, and its time plus one.
static LAST: AtomicI32 = AtomicI32::new(0);
static LAST_AT: AtomicU64 = AtomicU64::new(0);

/// Where it fails, a signal stays fatal.
#[expect(unsafe_code)]
static HANDLERS: LazyLock<()> = LazyLock::new(|| {
    let start = Instant::now();
    for signal in SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
        // SAFETY: the handler uses only atomics, the clock and signal-hook's own exit, which a handler may.
        let _ = unsafe { low_level::register(signal, move || handle(signal, start.elapsed().as_millis() as u64)) };
    }
});

fn handle(signal: c_int, now: u64) {
    // Two threads may run this at once, so the time is there before the signal is.
    let _ = LAST_AT.compare_exchange(0, now + 1, SeqCst, SeqCst);
    if LAST.swap(signal, SeqCst) == signal && now < LAST_AT.load(SeqCst) + ECHO_MILLISECONDS {
        return;
    }

    LAST_AT.store(now + 1, SeqCst);
    if !IS_DEFERRING.load(SeqCst) || PENDING.swap(signal, SeqCst) != 0 {
        let _ = low_level::emulate_default_handler(signal);
    }
}

/// As a shell leaves SIGINT for `command &`, and `nohup` SIGHUP.
#[cfg(unix)]
#[expect(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only writes to that.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}

/// While one lives, the first signal is only noted. If it is still there at the end, it takes effect then.
pub struct Deferral(());

impl Deferral {
    pub fn begin() -> Self {
        IS_DEFERRING.store(true, SeqCst);
        LazyLock::force(&HANDLERS);
        Self(())
    }

    pub fn is_signalled(&self) -> bool {
        PENDING.load(SeqCst) != 0
    }

    /// Ends it, and says whether there was a signal, which is thereby dealt with.
    pub fn absorb(self) -> bool {
        PENDING.swap(0, SeqCst) != 0
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        IS_DEFERRING.store(false, SeqCst);
        if let signal @ 1.. = PENDING.load(SeqCst) {
            let _ = low_level::emulate_default_handler(signal);
        }
    }
}
