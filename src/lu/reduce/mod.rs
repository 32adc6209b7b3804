//! The stable zero-fill pivots alone, and the Schur complement that they leave for another solver.

mod elimination;
mod kept;
pub mod reduced;
