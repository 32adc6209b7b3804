//! Sparse LU: zero fill first, then the least fill.

mod accuracy;
mod columns;
mod numeric;
mod options;
mod parts;
mod reduction;
mod scalar;
mod search;
mod solution;
mod solver;
mod stored;

pub(crate) use columns::Columns;
pub use columns::Rhs;
pub use options::LuOptions;
pub use parts::LuParts;
pub use reduction::Reduction;
pub use scalar::Scalar;
pub use solution::{Solution, System, verify_solution};
pub use solver::{Lu, Refactored};
