//! Numeric refactorization: new values with the old pivots. A [`Plan`] is compiled once, and then run with no pivot
//! search and no allocation.

mod blocked;
mod branch;
mod cursor;
mod hermitian;
mod left_looking;
mod load;
mod owners;
mod plan;
mod run;
mod schedule;
mod segment;
mod slots;
mod unrolled;

pub use self::load::EntryScales;
pub use self::plan::Plan;
pub use self::run::RefactorWorkspace;
