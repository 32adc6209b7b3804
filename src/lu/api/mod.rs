//! The public types. They check their arguments, and reach the rest through the table in [`scalar`].

pub mod columns;
pub mod ldl;
pub mod reduction;
pub mod scalar;
pub mod solution;
pub mod solver;
pub mod solves;
