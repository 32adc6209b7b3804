//! The greedy LP of Hoffman, Kolen and Sakarovitch, and the problems on trees and graphs that it solves.

mod decimal;
mod domination;
mod greedy;
mod location;
mod order;
mod problem;
mod solution;
mod verify;
mod weight;

pub use decimal::Decimal;
pub use domination::Domination;
pub use location::{Client, Location, MAX_REACH_ENTRIES, Network, Point, Site};
pub use order::CoverOrder;
pub use problem::CoverProblem;
pub use solution::{Cover, CoverStatus, Obstruction, Peak};
pub use verify::verify_cover;
pub use weight::Weight;
