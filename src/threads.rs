//! The only use of rayon. That panics if its threads cannot start, and hangs in a forked child, whose
//! pool has lost them; so the pool is chosen here, once for each process.

use std::cell::Cell;
use std::error::Error;
use std::num::NonZero;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::time::Duration;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::memory::can_allocate;

/// The address space that glibc's allocator maps, for a moment, whenever a thread's heap grows. Under a limit that
/// leaves less, any small request of another thread may fail in that moment, and abort the process.
const ROOM_PER_THREAD: usize = 1 << 27;

thread_local! {
    /// Set while this thread does a job [alone](enter).
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

enum Pool {
    /// rayon's own, which the caller may have configured.
    Global,
    Own(ThreadPool),
    None,
}

/// A process's pool. A forked child inherits its ancestors' and adds its own, so none needs a lock.
struct Choice {
    process: u32,
    pool: Pool,
    child: OnceLock<Box<Choice>>,
}

impl Choice {
    fn new(pool: Pool) -> Self {
        Self { process: std::process::id(), pool, child: OnceLock::new() }
    }
}

fn pool() -> &'static Pool {
    static FIRST: OnceLock<Choice> = OnceLock::new();

    if IS_ALONE.get() {
        return &Pool::None;
    }
    // A pool that the caller has installed comes first.
    if rayon_core::current_thread_index().is_some() {
        return &Pool::Global;
    }

    let mut choice = FIRST.get_or_init(|| match ThreadPoolBuilder::new().build_global() {
        // Any other error says that the global pool is there already.
        Err(error) if error.source().is_some() => Choice::new(own_pool()),
        _ => Choice::new(Pool::Global),
    });
    while choice.process != std::process::id() {
        choice = choice.child.get_or_init(|| Box::new(Choice::new(own_pool())));
    }
    &choice.pool
}

/// As many threads as rayon would start. If that fails, memory is short: a quarter as many leave some.
fn own_pool() -> Pool {
    const CUT: usize = 4;
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let fewer = std::iter::successors(Some(cores / CUT), |count| Some(count / CUT)).take_while(|&count| count > 1);
    let mut pools = std::iter::once(0).chain(fewer).map(|count| ThreadPoolBuilder::new().num_threads(count).build());
    pools.find_map(Result::ok).map_or(Pool::None, Pool::Own)
}

pub(crate) fn count() -> usize {
    match pool() {
        Pool::Global => rayon_core::current_num_threads(),
        Pool::Own(pool) => pool.current_num_threads(),
        Pool::None => 1,
    }
}

/// The threads that a job of this size has the memory for: all, or one. It starts none unless one would fit.
pub(crate) fn count_for(bytes: usize) -> usize {
    let fits = |threads: usize| can_allocate(bytes.saturating_add(threads.saturating_mul(ROOM_PER_THREAD)));
    if fits(1) && count() > 1 && fits(count()) { count() } else { 1 }
}

/// Runs two jobs, side by side if there are the threads.
pub(crate) fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
    join_any(&mut || first = a.take().map(|job| job()), &mut || second = b.take().map(|job| job()));
    first.zip(second).expect("both jobs have run")
}

/// It is compiled once: rayon's `join` is large.
fn join_any(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    match pool() {
        _ if count() == 1 => (a(), b()),
        Pool::Own(pool) => pool.join(a, b),
        _ => rayon_core::join(a, b),
    };
}

/// Runs `away` on the pool while this thread runs `here`, which need not be `Send`.
pub(crate) fn beside<A: Send, H>(away: impl FnOnce() -> A + Send, here: impl FnOnce() -> H) -> (A, H) {
    let mut result = None;
    let (slot, pool) = (&mut result, pool());
    let here = match pool {
        Pool::None => return (away(), here()),
        Pool::Own(pool) => pool.in_place_scope(|scope| (scope.spawn(move |_| *slot = Some(away())), here()).1),
        Pool::Global => rayon_core::in_place_scope(|scope| (scope.spawn(move |_| *slot = Some(away())), here()).1),
    };
    (result.expect("a scope waits for its jobs"), here)
}

/// Runs a job that takes about so many bytes on the pool, where it hands out work faster than from outside, or
/// alone if memory is short. While this thread waits, it calls `poll` now and then.
pub(crate) fn enter(bytes: usize, job: &mut (dyn FnMut() + Send), poll: Option<&mut dyn FnMut()>) {
    const PERIOD: Duration = Duration::from_millis(20);
    if count_for(bytes) == 1 {
        let _restored = WasAlone(IS_ALONE.replace(true));
        return job();
    }
    if rayon_core::current_thread_index().is_some() {
        return job();
    }

    // The channel closes when the job ends, by a panic too.
    let (alive, ended) = mpsc::channel::<()>();
    let away = move || (job(), drop(alive)).0;
    beside(away, || {
        if let Some(poll) = poll {
            while ended.recv_timeout(PERIOD) == Err(mpsc::RecvTimeoutError::Timeout) {
                poll();
            }
        }
    });
}

/// Puts [`IS_ALONE`] back, after a panic too.
struct WasAlone(bool);

impl Drop for WasAlone {
    fn drop(&mut self) {
        IS_ALONE.set(self.0);
    }
}

/// Runs `job` for each number of a range, side by side. It is compiled once.
pub(crate) fn for_each(range: Range<usize>, job: &(dyn Fn(usize) + Sync)) {
    let middle = range.start + range.len() / 2;
    match range.len() {
        0 | 1 => range.for_each(job),
        _ => join(|| for_each(range.start..middle, job), || for_each(middle..range.end, job)).0,
    }
}

/// The result of `job` for each item, in their order.
pub(crate) fn map<I: Send, R: Send>(items: Vec<I>, job: &(impl Fn(I) -> R + Sync)) -> Vec<R> {
    // Each lock is taken by one thread alone. It is what lets safe code hand the item over.
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each(0..slots.len(), &|index| {
        let (item, result) = &mut *locked(&slots[index]);
        *result = item.take().map(job);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1).collect()
}

/// Scratch spaces that no job is using. There come to be about as many as there are threads.
#[derive(Debug)]
pub(crate) struct Idle<I>(Mutex<Vec<I>>);

impl<I> Default for Idle<I> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<I> Clone for Idle<I> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<I> Idle<I> {
    pub fn take(&self) -> Option<I> {
        locked(&self.0).pop()
    }

    pub fn put(&self, space: I) {
        locked(&self.0).push(space);
    }
}

/// A panic of another holder reaches the caller by itself.
pub(crate) fn locked<I>(lock: &Mutex<I>) -> MutexGuard<'_, I> {
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}
