//! Generators and slow oracles, shared with the benchmarks.

pub mod families;
pub mod oracles;
