//! Sparse LU in three stages: [`analyze`] chooses the methods, [`factor`] runs them, and [`recover`] decides what to try
//! if one stops. `docs/architecture.md` has the map.
//!
//! A module imports only those that are declared above it.

mod memory;
mod report;

mod matrix;
mod options;

mod scale;

mod factors;

mod dense;

mod refactor;
mod rule;
mod solve;

mod numeric;
mod strategy;

mod analyze;

mod factor;
mod preview;

mod recover;

mod factorization;
mod reduce;

mod api;

#[cfg(test)]
mod tests;

pub(crate) use api::columns::Columns;
pub use api::columns::Rhs;
pub use api::ldl::Ldl;
pub use api::reduction::Reduction;
pub use api::scalar::Scalar;
pub(crate) use api::scalar::predict;
pub use api::solution::{Solution, verify_solution};
pub use api::solver::Lu;
pub use api::solves::Workspace;
pub use factorization::batch::BatchReport;
pub use factorization::hermitian::Inertia;
pub use factorization::parts::{LuParts, Pivot};
pub use factorization::state::Refactored;
pub use options::LuOptions;
pub use preview::Prediction;
pub(crate) use preview::order_on_large_diagonal;
pub use report::{Method, Report, Restart};
pub use solve::dependence::Dependence;
pub use solve::system::System;
