//! Choosing pivots: zero fill first, then the least fill.
//!
//! [`survey`] looks at the matrix once, and [`choice`] decides which method takes which of its pivots:
//! [`triangular`], [`zero_fill`], [`least_fill`], or [`fronts`] in an [`order`].

mod block;
mod choice;
mod fronts;
mod least_fill;
mod order;
pub mod rule;
mod split;
pub mod steps;
pub mod survey;
mod triangular;
pub mod zero_fill;

pub use self::choice::{Attempt, Failure, Searched};
