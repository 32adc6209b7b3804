//! Solving with given factors: refinement, error estimates, and the two questions about a singular system.

pub mod condition;
pub mod consistency;
pub mod convergence;
pub mod dependence;
pub mod equations;
pub mod krylov;
mod norms;
pub mod refine;
pub mod selected_inverse;
pub mod singular;
pub mod substitution;
pub mod system;
pub mod unrefined;
