//! How far the factors and a solution can be trusted.

pub mod refine;
pub mod singular;
