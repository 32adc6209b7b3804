//! Sparse LU: zero fill first, then the least fill.
//!
//! On the ground floor is `base`. Above it, `numeric` sends values through given pivots, `accuracy` judges
//! the results, and `search` chooses the pivots. `pivots` ties those together, and the files here are
//! the public face.

mod base;

mod numeric;

mod accuracy;

mod search;

mod pivots;

mod columns;
mod reduction;
mod scalar;
mod solution;
mod solver;
mod solves;

pub use base::options::LuOptions;
pub(crate) use columns::Columns;
pub use columns::Rhs;
pub use pivots::batch::BatchReport;
pub use pivots::dependence::Dependence;
pub use pivots::factorization::Refactored;
pub use pivots::parts::{LuParts, Pivot};
pub use pivots::solves::System;
pub use reduction::Reduction;
pub use scalar::Scalar;
pub use solution::{Solution, verify_solution};
pub use solver::Lu;
pub use solves::Workspace;
