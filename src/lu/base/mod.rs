//! The ground floor: numbers, the matrix as it is stored and scaled, and the settings.

pub mod crossed;
pub mod lanes;
pub mod memory;
pub mod number;
pub mod options;
pub mod rows;
pub mod scaling;
pub mod side;
pub mod simd;
pub mod stored;
pub mod value;
pub mod watch;
