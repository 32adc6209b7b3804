//! The middle floor: pivots and their reuse. It does all that the public face offers, on plain slices.

pub mod batch;
pub mod dependence;
pub mod factorization;
pub mod parts;
pub mod pivoting;
pub mod recover;
pub mod reduced;
mod reuse;
pub mod solves;
mod verdict;
