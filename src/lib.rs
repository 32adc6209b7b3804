//! Zero-fill elimination orders.

mod error;

mod graph;

mod nest;

mod elimination;

mod lu;

mod cover;

pub mod io;

mod interop;

pub use cover::{
    Client, Cover, CoverOrder, CoverProblem, CoverStatus, Decimal, Domination, Location, MAX_REACH_ENTRIES, Network,
    Obstruction, Peak, Point, Site, Weight,
};
pub use elimination::{Elimination, Kernel};
pub use error::{Error, MAX_SIZE, VerifyError};
pub use graph::{BipartiteGraph, Matrix, Permutation};
pub use lu::{Lu, LuOptions, LuParts, Reduction, Refactored, Rhs, Scalar, Solution, System};
pub use nest::{Hole, LexicalOrder, NestOrdering};

/// Checks of certificates that come as plain lists, such as those in the command line's JSON.
///
/// They follow the definitions and share no code with the searches. Each result type also has a
/// `verify` method that calls them.
pub mod verify {
    pub use crate::cover::verify_cover as cover;
    pub use crate::elimination::verify_pivots as pivots;
    pub use crate::lu::verify_solution as solution;
    pub use crate::nest::{
        verify_doubly_lexical as doubly_lexical, verify_gamma_free as gamma_free, verify_hole as hole,
    };
}
