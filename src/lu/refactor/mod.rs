//! New values through old pivots: a [`Plan`] is compiled once, and then run with no search and no allocation.

mod branch;
mod cursor;
mod load;
mod map;
mod narrow;
mod pass;
mod plan;
mod pull;
mod run;
mod schedule;
mod slots;
mod wide;

pub use self::load::Loading;
pub use self::plan::Plan;
pub use self::run::RefactorWorkspace;
