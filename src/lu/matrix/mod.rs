//! The matrix as it is stored, its four number types, and their forms in vector registers.

pub mod adjacency;
pub mod hermitian;
pub mod lanes;
pub mod number;
pub mod rows;
pub mod simd;
pub mod stored;
pub mod symmetry;
pub mod value;
