//! Choosing pivots: zero fill first, then the least fill.
//!
//! [`survey`] looks at the matrix once, and [`choice`] decides which method takes which of its pivots.

mod asked;
mod attempt;
mod block;
mod choice;
mod fronts;
mod given;
mod least_fill;
mod order;
pub mod pairing;
mod pairs;
pub mod reduction;
pub mod rule;
mod split;
pub mod steps;
pub mod survey;
mod triangular;
mod window;
mod zero_fill;

pub use self::attempt::{Attempt, Searched};
