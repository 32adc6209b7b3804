//! Scaling by powers of two: equilibration, with a weighted matching in the manner of MC64.

pub mod dense_lines;
mod diagonal;
pub mod equilibration;
pub mod scaling;
mod weighted_matching;
