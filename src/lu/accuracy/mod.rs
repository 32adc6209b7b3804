//! How far the factors and a solution can be trusted: equilibration, singularity, refinement, condition.

mod assignment;
pub mod condition;
pub mod equations;
pub mod equilibrium;
pub mod passage;
pub mod refine;
pub mod rough;
pub mod singular;
