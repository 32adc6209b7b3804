//! Lets Ctrl-C through to a search that has released the GIL.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// The time between looks. Each takes the GIL, which may mean waiting 5 ms for another thread.
const PERIOD: Duration = Duration::from_millis(100);

thread_local! {
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Runs `look` with the GIL if it is due, and says whether it has raised an exception, now or before.
pub fn has_raised(look: impl FnOnce(Python<'_>) -> PyResult<()>) -> bool {
    if RAISED.with_borrow(Option::is_none) && LAST_LOOK.get().is_none_or(|last| last.elapsed() >= PERIOD) {
        let raised = Python::attach(|py| py.check_signals().and_then(|()| look(py))).err();
        RAISED.set(raised);
        LAST_LOOK.set(Some(Instant::now()));
    }
    RAISED.with_borrow(Option::is_some)
}

pub fn is_interrupted() -> bool {
    has_raised(|_| Ok(()))
}

/// The exception that stopped the last search on this thread.
pub fn take() -> Option<PyErr> {
    RAISED.take()
}
