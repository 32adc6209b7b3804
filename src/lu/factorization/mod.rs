//! A matrix with its factors. It does all that the public functions offer, on plain slices.

pub mod batch;
pub mod hermitian;
mod inverse;
pub mod parts;
mod reuse;
pub mod solves;
pub mod state;
