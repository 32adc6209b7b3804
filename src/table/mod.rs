//! The reader of tables, which the command and the Python package share. `docs/input.md` has its rules.
//!
//! A table is read right or refused; there are no warnings. A [`Sheet`] is split into cells once. Its header and its
//! columns are decided next, and only then are its cells parsed, so that a bad cell never moves a choice. Each
//! [`Refusal`] names its cause, and the option that settles it.
//!
//! This module serves those two programs, and is no part of the crate's stable interface. Each submodule imports
//! only those that are declared before it.

mod base;

mod reader;

mod columns;

mod amounts;
mod unused;

mod formats;

mod keys;

mod weights;

mod vector;

mod grid;

mod sets;

mod edges;

mod edge_list;

mod graph;

mod distances;

mod places;

mod siting;

#[cfg(test)]
mod tests;

pub use base::cells::Cells;
pub use base::names::Names;
pub use base::numbers::Amount;
pub use base::options::{COLUMNS, Options};
pub use base::refusal::Refusal;
pub use base::sheet::Sheet;
pub use base::text;
pub use formats::published::SetsFormat;
pub use graph::{Graph, GraphFormat};
pub use keys::Keys;
pub use places::{Defaults, Place};
pub use reader::{Reader, Usage};
pub use sets::Sets;
pub use siting::Siting;
pub use vector::Given;
pub use weights::{CoverWeights, Weights};
