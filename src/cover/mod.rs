//! The greedy LP of Hoffman, Kolen and Sakarovitch, the search that starts from it, and the problems on
//! networks and graphs that they solve.

mod decimal;
mod domination;
mod effort;
mod greedy;
mod improve;
mod location;
mod order;
mod problem;
mod solution;
mod unmet;
mod value;
mod verify;
mod weight;

pub use decimal::Decimal;
pub use domination::Domination;
pub use effort::Effort;
pub use location::{Client, Location, Network, Point, Site};
pub use order::CoverOrder;
pub use problem::CoverProblem;
pub use solution::{Cover, CoverStatus, Obstruction, Peak};
pub use verify::verify_cover;
use verify::verify_cover_excusing;
pub use weight::Weight;
