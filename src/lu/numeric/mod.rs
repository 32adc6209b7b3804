//! Values through chosen pivots: the factors, their solves, and the compiled refactorization.

mod course;
pub mod dense;
pub mod factors;
mod group;
pub mod health;
pub mod layout;
pub mod open;
pub mod panel;
pub mod product;
pub mod ranking;
pub mod refactor;
mod sweeps;
