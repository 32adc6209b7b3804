//! Values through chosen pivots: the factors, their solves, and the compiled refactorization.

pub mod dense;
pub mod factors;
pub mod health;
pub mod layout;
pub mod load;
pub mod plan;
pub mod refactor;
mod schedule;
pub mod substitute;
mod tail;
