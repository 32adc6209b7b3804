//! The two answers to "is this matrix chordal bipartite?", and the order behind both.

use super::{Chain, verify_doubly_lexical, verify_gamma_free, verify_hole};
use crate::VerifyError;
use crate::graph::{BipartiteGraph, Permutation};

/// A chordless cycle through three or more rows and as many columns: the proof that a matrix is
/// not chordal bipartite.
///
/// `rows()[k]` meets `cols()[k]` and `cols()[k + 1]`, cyclically, and no other column of the hole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hole {
    rows: Vec<usize>,
    cols: Vec<usize>,
}

impl std::fmt::Display for Hole {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the matrix is not chordal bipartite: it has a hole through {} rows", self.rows.len())
    }
}

impl std::error::Error for Hole {}

impl Hole {
    pub(crate) fn new(Chain { rows, cols }: Chain) -> Self {
        Self { rows, cols }
    }

    /// The rows, in order round the cycle.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The columns, in order round the cycle.
    pub fn cols(&self) -> &[usize] {
        &self.cols
    }

    /// Checks that this is a hole of `graph`, in linear time.
    ///
    /// # Errors
    /// If the cycle has a gap or a chord there.
    pub fn verify(&self, graph: &BipartiteGraph) -> Result<(), VerifyError> {
        verify_hole(graph, &self.rows, &self.cols)
    }
}

/// Orders of the rows and columns that put a matrix in standard greedy form: the proof that it is
/// chordal bipartite.
///
/// In that form there is no Γ: rows i < i' and columns j < j' with entries at (i, j), (i, j') and
/// (i', j), and none at (i', j').
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NestOrdering {
    pub(super) row_order: Permutation,
    pub(super) col_order: Permutation,
}

impl NestOrdering {
    /// The order of the rows.
    pub fn row_order(&self) -> &Permutation {
        &self.row_order
    }

    /// The order of the columns.
    pub fn col_order(&self) -> &Permutation {
        &self.col_order
    }

    /// Checks that the orders leave no Γ in `graph`, in O(nnz log n).
    ///
    /// # Errors
    /// If they leave one.
    pub fn verify(&self, graph: &BipartiteGraph) -> Result<(), VerifyError> {
        verify_gamma_free(graph, &self.row_order, &self.col_order)
    }
}

/// Orders in which the rows increase as 0/1 vectors, and so do the columns, the last position being
/// the most significant.
///
/// Every matrix has such orders. They are a nest ordering unless the matrix has a hole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LexicalOrder {
    pub(super) row_order: Permutation,
    pub(super) col_order: Permutation,
    pub(super) hole: Option<Hole>,
}

impl LexicalOrder {
    /// The order of the rows.
    pub fn row_order(&self) -> &Permutation {
        &self.row_order
    }

    /// The order of the columns.
    pub fn col_order(&self) -> &Permutation {
        &self.col_order
    }

    /// A hole, if the matrix is not chordal bipartite.
    pub fn hole(&self) -> Option<&Hole> {
        self.hole.as_ref()
    }

    /// The same orders as a nest ordering, or the hole.
    pub(super) fn into_nest_ordering(self) -> Result<NestOrdering, Hole> {
        let Self { row_order, col_order, hole } = self;
        hole.map_or(Ok(NestOrdering { row_order, col_order }), Err)
    }

    /// Checks that the orders are doubly lexical, and then the hole or that there is no Γ.
    ///
    /// # Errors
    /// If one of these fails for `graph`.
    pub fn verify(&self, graph: &BipartiteGraph) -> Result<(), VerifyError> {
        verify_doubly_lexical(graph, &self.row_order, &self.col_order)?;
        match &self.hole {
            Some(hole) => hole.verify(graph),
            None => verify_gamma_free(graph, &self.row_order, &self.col_order),
        }
    }
}
