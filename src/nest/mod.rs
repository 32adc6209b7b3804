//! The nest ordering of Hoffman, Kolen and Sakarovitch, "Totally-balanced and greedy matrices",
//! 1985: a doubly lexical order, the Γ test, and a hole where the test fails.

mod certificate;
mod gamma;
mod lexical;
mod partition;
mod verify;

pub use certificate::{Hole, LexicalOrder, NestOrdering};
pub(crate) use gamma::{Chain, find_gamma};
pub(crate) use lexical::{Orders, doubly_lexical, lexical_within};
pub use verify::{verify_doubly_lexical, verify_gamma_free, verify_hole};

use crate::graph::{BipartiteGraph, Lines, Permutation};

/// A matrix in doubly lexical order. Lines that meet are close together in it, so later passes
/// over it miss the cache far less than over shuffled input.
pub(crate) enum Sorted {
    /// The permuted rows.
    GammaFree(Lines),
    /// The permuted matrix, and a hole in the numbering of the original.
    Holed(BipartiteGraph, Hole),
}

impl BipartiteGraph {
    pub(crate) fn sorted(&self) -> (Orders, Sorted) {
        let orders = doubly_lexical(self);
        let rows = self.permuted_rows(&orders.rows, &orders.cols);
        let Some(gamma) = find_gamma(&rows, self.ncols()) else {
            return (orders, Sorted::GammaFree(rows));
        };
        let permuted = Self::from_rows(rows, self.ncols());
        let hole = Hole::new(gamma.grow(&permuted, &orders, |_, _| true));
        (orders, Sorted::Holed(permuted, hole))
    }

    /// Doubly lexical orders of any matrix, with a hole if it has one.
    ///
    /// O(nnz log² n) at worst, and close to linear in practice.
    pub fn lexical_order(&self) -> LexicalOrder {
        let (orders, sorted) = self.sorted();
        LexicalOrder {
            row_order: Permutation::trusted(orders.rows),
            col_order: Permutation::trusted(orders.cols),
            hole: match sorted {
                Sorted::GammaFree(_) => None,
                Sorted::Holed(_, hole) => Some(hole),
            },
        }
    }

    /// A nest ordering, at the cost of [`lexical_order`](Self::lexical_order).
    ///
    /// # Errors
    /// A hole, if the matrix is not chordal bipartite (totally balanced).
    ///
    /// ```
    /// use zerofill::BipartiteGraph;
    ///
    /// // x x .
    /// // . x x
    /// // x . x
    /// let ring = BipartiteGraph::from_pairs(3, 3, [(0, 0), (0, 1), (1, 1), (1, 2), (2, 2), (2, 0)])?;
    /// let hole = ring.nest_ordering().unwrap_err();
    /// assert_eq!(hole.rows().len(), 3);
    /// hole.verify(&ring)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nest_ordering(&self) -> Result<NestOrdering, Hole> {
        self.lexical_order().into_nest_ordering()
    }

    /// If the rows as they stand are a nest ordering, that ordering, with the order of the columns
    /// that gives standard greedy form (Lemma 3.2 of the paper). O(nnz log n).
    pub fn nest_ordering_as_given(&self) -> Option<NestOrdering> {
        let one_row_each =
            Lines { starts: (0..=self.nrows() as u32).collect(), members: self.rows.ids().rev().collect() };
        let orders = lexical_within(self, one_row_each);
        let gamma = find_gamma(&self.permuted_rows(&orders.rows, &orders.cols), self.ncols());
        gamma.is_none().then(|| NestOrdering {
            row_order: Permutation::trusted(orders.rows),
            col_order: Permutation::trusted(orders.cols),
        })
    }
}
