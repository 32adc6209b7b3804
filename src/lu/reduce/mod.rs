//! The stable zero-fill pivots alone, and the Schur complement that they leave for another solver.

mod elimination;
pub mod reduced;
