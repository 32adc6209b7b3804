//! Sparse LU: zero fill first, then the least fill.

mod accuracy;
mod columns;
mod factor;
mod factors;
mod least_fill;
mod options;
mod parts;
mod reduction;
mod refactor;
mod runs;
mod scalar;
mod singular;
mod solution;
mod solver;
mod steps;
mod stored;
mod supernodal;
mod zero_fill;

pub(crate) use columns::Columns;
pub use columns::Rhs;
pub use options::LuOptions;
pub use parts::LuParts;
pub use reduction::Reduction;
pub use scalar::Scalar;
pub use solution::{Solution, System, verify_solution};
pub use solver::{Lu, Refactored};
