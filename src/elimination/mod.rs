//! Bisimplicial edges, and the Gaussian elimination orders that they make.

mod edges;
mod order;
mod search;
mod verify;

pub use order::{Elimination, Kernel};
pub(crate) use search::Search;
pub use verify::verify_pivots;
