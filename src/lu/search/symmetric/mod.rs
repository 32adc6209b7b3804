//! The search for a symmetric pattern with a good diagonal: order it without values, then factor.
//!
//! 1. [`graph`] merges unknowns with one pattern, such as the two of a bus in a Jacobian.
//! 2. [`simplicial`] takes every vertex that makes no fill.
//! 3. [`minimum_fill`] orders the rest.
//! 4. [`tree`] gathers the order into fronts.
//! 5. [`multifrontal`] factors them, and puts off each pivot that is not stable.

mod graph;
mod minimum_fill;
mod multifrontal;
mod simplicial;
mod tree;

pub use self::multifrontal::{Delays, factor};
pub use self::tree::Tree;
use crate::graph::Lines;

/// An elimination order of a graph's vertices.
#[derive(Default)]
struct Order {
    vertices: Vec<u32>,
    /// For each place, the unknowns that the vertex meets when its turn comes.
    borders: Vec<u32>,
}

impl Order {
    #[inline]
    fn push(&mut self, vertex: u32, border: u32) {
        self.vertices.push(vertex);
        self.borders.push(border);
    }
}

/// Plans the elimination of a symmetric pattern with sorted lines and a full diagonal.
pub fn analyze(pattern: &Lines) -> Tree {
    let graph = graph::Graph::new(pattern);
    let mut order = Order::default();
    let kernel = simplicial::peel(&graph, &mut order);
    let simplicial = order.vertices.len();
    minimum_fill::order(&graph, &kernel, &mut order);
    Tree::new(&graph, &order, simplicial)
}

/// The pattern of A + Aᵀ, from the sorted rows and columns of A.
pub fn union(rows: &Lines, cols: &Lines) -> Lines {
    let mut union = Lines::with_capacity(rows.len(), rows.nnz());
    for (mut row, mut col) in rows.iter().zip(cols.iter()) {
        while let (Some(&a), Some(&b)) = (row.first(), col.first()) {
            union.members.push(a.min(b));
            (row, col) = (&row[usize::from(a <= b)..], &col[usize::from(b <= a)..]);
        }
        union.push_line(row.iter().chain(col).copied());
    }
    union
}
