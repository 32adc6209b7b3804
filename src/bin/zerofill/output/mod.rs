//! What the commands print and write.

pub mod files;
pub mod json;
pub mod mps;
pub mod plot;
pub mod report;
mod target;
