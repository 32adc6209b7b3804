//! Patterns, permutations, and the textbook algorithms on them.

mod assemble;
mod bipartite;
mod blocks;
mod buckets;
mod deficiency;
mod lines;
mod lookup;
mod matching;
mod matrix;
mod permutation;
pub(crate) mod side;
mod singletons;
mod slices;
mod transpose;
mod worklist;

pub(crate) use assemble::{check_shape, rows_of};
pub use bipartite::BipartiteGraph;
pub(crate) use blocks::diagonal_blocks;
pub(crate) use buckets::{Buckets, graded_key};
pub(crate) use deficiency::Deficiency;
pub(crate) use lines::{Compressed, Lines, NONE, Scatter, count, group_by_key, most_sparse_degree, touch};
pub(crate) use lookup::{WINDOW, place_in};
pub(crate) use matching::maximum_matching;
pub use matrix::Matrix;
pub(crate) use matrix::{Entries, Storage};
pub use permutation::Permutation;
pub(crate) use permutation::{checked_places, places};
pub(crate) use singletons::{Singleton, Singletons};
pub use slices::{SparseIndex, SparseView};
pub(crate) use worklist::Worklist;

/// Work on fewer entries than this is not worth handing to another thread.
pub(crate) const PARALLEL_ENTRIES: usize = 1 << 17;

/// A matrix with fewer entries than this stays in the cache, so reading ahead in it gains nothing.
pub(crate) const CACHED_ENTRIES: usize = 1 << 18;

/// How many lines are read ahead at a time.
pub(crate) const READ_AHEAD: usize = 32;

/// Widens indices for the public API.
pub(crate) fn widen(indices: impl IntoIterator<Item = u32>) -> Vec<usize> {
    indices.into_iter().map(|index| index as usize).collect()
}
