//! Gaussian pivots that make no fill, a sparse LU that makes little, and greedy covering.
//!
//! | To | Start at |
//! |---|---|
//! | Read or write Matrix Market files | [`io`] |
//! | Find every zero-fill pivot, and order a matrix for another solver | [`BipartiteGraph::eliminate`] |
//! | Find the equations at fault, the blocks and the cost of factoring | [`Analysis`] |
//! | Decide whether it is chordal bipartite | [`BipartiteGraph::nest_ordering`] |
//! | Solve a system, once or for changing values | [`Lu`] |
//! | Solve a symmetric one, and count its negative eigenvalues | [`Ldl`] |
//! | Shrink a system for another solver | [`Reduction`] |
//! | Cover rows with columns at the least cost | [`CoverProblem`] |
//! | Place facilities on a network, or dominate a graph | [`Network::locate`], [`Domination`] |
//!
//! ```
//! use zerofill::{BipartiteGraph, Lu};
//!
//! let a = nalgebra::dmatrix![
//!     4.0, 1.0, 1.0;
//!     1.0, 2.0, 0.0;
//!     1.0, 0.0, 2.0];
//! assert!(BipartiteGraph::try_from(&a)?.eliminate().is_perfect());
//!
//! let lu = Lu::new(&a)?;
//! assert_eq!(lu.factor_entries(), 7);
//! assert_eq!(lu.solve(&[6.0, 3.0, 3.0])?, [1.0, 1.0, 1.0]);
//! # Ok::<(), zerofill::Error>(())
//! ```
//!
//! # Conventions
//!
//! - Any [`Matrix`] of sprs, nalgebra, nalgebra-sparse or faer, or a [`SparseView`] of slices, comes in by reference.
//! - Indices count from 0 and are the caller's own. An order lists the old index at each new position.
//! - Bad input is an `Err`, never a panic. Each answer has a `verify` that checks it against the input.
//! - Large inputs use rayon's threads, and results do not depend on their number.
//!
//! # Features
//!
//! - `cli` (default): the `zerofill` binary. A library user can turn it off.
//! - `tables`: the reader of tables that the binary and the Python package share. It is no stable interface.
//! - `faer`: faer's matrix types as input.
//! - `matrix-market-rs`: converts that crate's `MtxData` to an [`io::MatrixFile`].

#![forbid(unsafe_code)]

mod submatrix;

mod error;
mod memory;
mod threads;

mod interrupt;

mod graph;

mod nest;

mod elimination;

mod ordering;

mod lu;

mod preprocess;

mod cover;

pub mod io;

mod interop;

#[cfg(feature = "tables")]
#[doc(hidden)]
pub mod table;

pub use cover::{
    Client, Cover, CoverOrder, CoverProblem, CoverStatus, Decimal, Domination, Effort, Location, Network, Obstruction,
    Peak, Point, Site, Weight,
};
pub use elimination::{Elimination, Kernel};
pub use error::{Error, MAX_SIZE, VerifyError};
pub use graph::{BipartiteGraph, Matrix, Permutation, SparseIndex, SparseView};
pub use lu::{
    BatchReport, Dependence, Inertia, Ldl, Lu, LuOptions, LuParts, Method, Pivot, Prediction, Reduction, Refactored,
    Report, Restart, Rhs, Scalar, Solution, System, Workspace,
};
pub use nest::{Hole, LexicalOrder, NestOrdering};
pub use preprocess::{Analysis, Blocks};
pub use submatrix::Submatrix;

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
    pub use crate::preprocess::verify_decomposition as decomposition;
}

/// Runs the Rust blocks of the README and the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/input.md")]
#[doc = include_str!("../docs/preprocessing.md")]
#[doc = include_str!("../docs/solving.md")]
#[doc = include_str!("../docs/covering.md")]
struct Manual;
