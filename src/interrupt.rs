//! Lets the caller stop long work, on whichever threads it runs.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, ThreadId};

use crate::{Error, threads};

/// Polls the caller's `should_stop`, on the caller's own thread alone. Other threads read the result from a flag.
#[derive(Debug)]
pub struct Watch {
    test: Option<(fn() -> bool, ThreadId)>,
    is_stopped: AtomicBool,
}

impl Watch {
    /// `should_stop` is the caller's test, if there is one.
    pub fn new(should_stop: Option<fn() -> bool>) -> Self {
        Self { test: should_stop.map(|test| (test, thread::current().id())), is_stopped: false.into() }
    }

    /// Fails with [`Error::Interrupted`] once `should_stop` has returned true.
    pub fn check(&self) -> Result<(), Error> {
        let Some((should_stop, caller)) = self.test else { return Ok(()) };
        if !self.is_stopped.load(Relaxed) && thread::current().id() == caller && should_stop() {
            self.is_stopped.store(true, Relaxed);
        }
        if self.is_stopped.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Runs a parallel job that needs about so many bytes, while the calling thread keeps polling.
    pub fn over<R: Send>(&self, bytes: usize, job: impl FnOnce() -> R + Send) -> R {
        let mut job = Some(job);
        let mut result = None;
        let mut poll = || drop(self.check());
        threads::enter(
            bytes,
            &mut || result = job.take().map(|job| job()),
            self.test.map(|_| &mut poll as &mut dyn FnMut()),
        );
        result.expect("the job has run")
    }
}

/// The entries that are read between two tests: well under a millisecond's work.
const READS_PER_TEST: usize = 1 << 16;

/// Polls a [`Watch`] once in every [`READS_PER_TEST`] units of one thread's work.
pub struct Meter<'a> {
    watch: &'a Watch,
    tested_at: usize,
}

impl<'a> Meter<'a> {
    pub fn new(watch: &'a Watch) -> Self {
        Self { watch, tested_at: 0 }
    }

    /// `reads` is the running total of the work.
    #[inline]
    pub fn note(&mut self, reads: usize) -> Result<(), Error> {
        if reads < self.tested_at + READS_PER_TEST {
            return Ok(());
        }
        self.tested_at = reads;
        self.watch.check()
    }
}
