//! Opens an input, and hands it to the library's reader of matrices or to that of tables.

pub mod pattern;
pub mod source;
pub mod weights;
