//! Sparse LU: zero fill first, then the least fill.
//!
//! `search` chooses pivots, `numeric` sends values through them, and `accuracy` judges the results.
//! `pivoting` ties the three together, and the rest is the public face.

mod columns;
mod options;
mod scalar;
mod stored;
mod value;

mod numeric;

mod accuracy;

mod search;

mod pivoting;
mod reuse;

mod batch;
mod parts;
mod reduction;
mod solution;
mod solver;
mod solves;

pub use batch::BatchReport;
pub(crate) use columns::Columns;
pub use columns::Rhs;
pub use options::LuOptions;
pub use parts::LuParts;
pub use reduction::Reduction;
pub use scalar::Scalar;
pub use solution::{Solution, System, verify_solution};
pub use solver::{Lu, Refactored};
pub use solves::Workspace;
