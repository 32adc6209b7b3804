//! Values through chosen pivots: the factors, their solves, and refactoring.

pub mod factors;
pub mod refactor;
mod runs;
pub mod supernodal;
