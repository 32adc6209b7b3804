//! The files that are not matrices: tables, vectors, graphs and published covering problems.
//!
//! The parsers in `parse` take text and touch nothing else, so that they can be fuzzed.

pub mod network;
pub mod parse;
pub mod source;
pub mod weights;
