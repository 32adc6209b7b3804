//! How far the factors and a solution can be trusted: equilibration, singularity, refinement, condition.

mod assignment;
pub mod condition;
pub mod consistency;
mod diagonal;
pub mod equations;
pub mod equilibrium;
pub mod hubs;
pub mod krylov;
mod norms;
pub mod passage;
pub mod refine;
pub mod rough;
pub mod singular;
