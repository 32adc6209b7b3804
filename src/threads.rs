//! The one door to rayon. It panics if its threads cannot start, and hangs in a forked child, whose
//! pool has lost them; so the pool is chosen here, once for each process.

use std::error::Error;
use std::num::NonZero;
use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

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

    // A pool that the caller has installed comes first.
    if rayon::current_thread_index().is_some() {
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
        Pool::Global => rayon::current_num_threads(),
        Pool::Own(pool) => pool.current_num_threads(),
        Pool::None => 1,
    }
}

/// Runs two jobs, side by side if there are the threads.
pub(crate) fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    match pool() {
        _ if count() == 1 => (a(), b()),
        Pool::Own(pool) => pool.join(a, b),
        _ => rayon::join(a, b),
    }
}

/// Runs `away` on the pool while this thread runs `here`, which need not be `Send`.
pub(crate) fn beside<A: Send, H>(away: impl FnOnce() -> A + Send, here: impl FnOnce() -> H) -> (A, H) {
    let mut result = None;
    let (slot, pool) = (&mut result, pool());
    let here = match pool {
        Pool::None => return (away(), here()),
        Pool::Own(pool) => pool.in_place_scope(|scope| (scope.spawn(move |_| *slot = Some(away())), here()).1),
        Pool::Global => rayon::in_place_scope(|scope| (scope.spawn(move |_| *slot = Some(away())), here()).1),
    };
    (result.expect("a scope waits for its jobs"), here)
}

/// The result of `job` for each item, in their order.
pub(crate) fn map<I: Send, R: Send>(mut items: Vec<I>, job: &(impl Fn(I) -> R + Sync)) -> Vec<R> {
    if items.len() <= 1 {
        return items.into_iter().map(job).collect();
    }
    let later = items.split_off(items.len() / 2);
    let (mut results, more) = join(|| map(items, job), || map(later, job));
    results.extend(more);
    results
}
