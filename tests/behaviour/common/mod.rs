//! Generators and slow oracles, shared with the benchmarks.

pub mod families;
pub mod kinds;
pub mod oracles;
