//! How L and U are stored, and the triangular solves that read them.

mod forked_sweep;
pub mod layout;
pub mod pair;
pub mod panel;
pub mod permute;
pub mod stability;
pub mod sweeps;
pub mod values;
