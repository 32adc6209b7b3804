//! How far the factors and a solution can be trusted: scaling, singularity, refinement, condition.

mod assignment;
pub mod condition;
pub mod equations;
pub mod passage;
pub mod refine;
pub mod scaling;
pub mod singular;
