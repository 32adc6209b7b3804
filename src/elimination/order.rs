//! The elimination order: every zero-fill pivot there is, and the kernel that they leave.

use std::sync::OnceLock;

use super::Search;
use crate::Error;
use crate::graph::{BipartiteGraph, Lines, NONE, Permutation, maximum_matching, places, widen};
use crate::nest::{Chain, Hole, Sorted};

/// As many Gaussian pivots without fill as a pattern allows, and what they leave.
///
/// The number of pivots and the size of the kernel do not depend on which pivots are chosen, so
/// [`is_perfect`](Self::is_perfect) is exact.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Elimination {
    pivots: Vec<(usize, usize)>,
    kernel: Kernel,
    hole: Option<Hole>,
    /// A maximum matching of the whole matrix, where the pivots are not one.
    matching: Option<Vec<(usize, usize)>>,
    /// Whether it is of A + Aᵀ + I, with every pivot on the diagonal.
    pub(crate) is_symmetric: bool,
    pub(crate) orders: CachedOrders,
}

/// The complete orders of the rows and the columns, once they have been asked for. They follow from the other fields, so
/// they take no part in a comparison.
#[derive(Clone, Debug, Default)]
pub(crate) struct CachedOrders(pub OnceLock<(Permutation, Permutation)>);

impl PartialEq for CachedOrders {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for CachedOrders {}

/// What is left when no bisimplicial edge remains, empty rows and columns included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kernel {
    rows: Vec<usize>,
    cols: Vec<usize>,
    graph: BipartiteGraph,
}

impl Kernel {
    /// A hole among its own lines, which explains it. `found` is one of the whole matrix.
    fn own_hole(&self, found: Hole) -> Hole {
        let are_within = |lines: &[usize], own: &[usize]| lines.iter().all(|line| own.binary_search(line).is_ok());
        if self.graph.nnz() == 0 || (are_within(found.rows(), &self.rows) && are_within(found.cols(), &self.cols)) {
            return found;
        }
        let Sorted::Holed(_, hole) = self.graph.sorted().1 else {
            unreachable!("without a hole it would have a pivot")
        };
        let renamed = |lines: &[usize], names: &[usize]| lines.iter().map(|&line| names[line]).collect();
        Hole::new(Chain { rows: renamed(hole.rows(), &self.rows), cols: renamed(hole.cols(), &self.cols) })
    }

    /// The rows without a pivot, ascending.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The columns without a pivot, ascending.
    pub fn cols(&self) -> &[usize] {
        &self.cols
    }

    /// The pattern. Its row `k` is row `rows()[k]` of the matrix, and likewise its columns.
    pub fn graph(&self) -> &BipartiteGraph {
        &self.graph
    }
}

impl Elimination {
    /// The (row, column) of each pivot, in the order in which to take them.
    pub fn pivots(&self) -> &[(usize, usize)] {
        &self.pivots
    }

    /// Whether the pivots leave no entry: a perfect elimination order.
    pub fn is_perfect(&self) -> bool {
        self.kernel.graph.nnz() == 0
    }

    /// What the pivots leave.
    pub fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    /// A hole, if the matrix is not chordal bipartite. It lies in the kernel, unless the order is
    /// perfect all the same.
    pub fn hole(&self) -> Option<&Hole> {
        self.hole.as_ref()
    }

    /// As many entries as there can be with no two in one row or column.
    pub fn matching(&self) -> &[(usize, usize)] {
        self.matching.as_ref().unwrap_or(&self.pivots)
    }

    /// The size of a maximum matching: the greatest rank that values on this pattern can give.
    pub fn structural_rank(&self) -> usize {
        self.matching().len()
    }
}

/// What the search finds. The hole is any of the whole matrix.
struct Pivots {
    pivots: Vec<(usize, usize)>,
    matching: Option<Vec<(usize, usize)>>,
    hole: Option<Hole>,
}

impl BipartiteGraph {
    /// Takes every zero-fill pivot there is.
    ///
    /// It costs a [`lexical_order`](Self::lexical_order) and then linear time if the matrix is
    /// chordal bipartite. Otherwise a line is tested whenever it loses an entry, which is close to
    /// linear in practice, and the structural rank takes a maximum matching.
    ///
    /// ```
    /// use zerofill::BipartiteGraph;
    ///
    /// // x x x   The first row and column would fill the rest,
    /// // x x .   so they must not go first.
    /// // x . x
    /// let pairs = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0), (2, 2)];
    /// let arrow = BipartiteGraph::from_pairs(3, 3, pairs)?;
    /// let elimination = arrow.eliminate();
    /// assert!(elimination.is_perfect());
    /// assert_ne!(elimination.pivots()[0], (0, 0));
    /// elimination.verify(&arrow)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn eliminate(&self) -> Elimination {
        self.elimination_by(self.zero_fill_pivots(), false)
    }

    /// Takes every zero-fill pivot on the diagonal of A + Aᵀ + I, as a Cholesky factorization needs. So one triangle
    /// will do. Those pivots are the *simplicial* vertices of the graph, and they are perfect if and only if it is chordal.
    ///
    /// The [`row_order`](Elimination::row_order) and the [`col_order`](Elimination::col_order) are then the same.
    ///
    /// # Errors
    /// If the matrix is not square, or that sum has too many entries.
    pub fn eliminate_symmetric(&self) -> Result<Elimination, Error> {
        let graph = self.symmetrized()?;
        // If (i, j) is bisimplicial here, vertices i and j have the same neighbours, and i is simplicial. Column i then
        // stands in for the column j that has gone, so the rows of the pivots are a simplicial elimination order.
        let Pivots { pivots, hole, .. } = graph.zero_fill_pivots();
        let pivots = pivots.into_iter().map(|(row, _)| (row, row)).collect();
        let matching = hole.as_ref().map(|_| (0..graph.nrows()).map(|vertex| (vertex, vertex)).collect());
        Ok(graph.elimination_by(Pivots { pivots, matching, hole }, true))
    }

    fn zero_fill_pivots(&self) -> Pivots {
        let (orders, sorted) = self.sorted();
        let old_names =
            |(row, col): (u32, u32)| (orders.rows[row as usize] as usize, orders.cols[col as usize] as usize);
        let (pivots, matching, hole) = match sorted {
            Sorted::GammaFree(rows) => (first_unused_columns(&rows, self.ncols()), None, None),
            Sorted::Holed(permuted, hole) => {
                let pivots = search_pivots(&permuted);
                let mates = maximum_matching(&permuted.rows, &permuted.cols, &pivots).into_iter().zip(0..);
                let matching = mates.filter(|&(row, _)| row != NONE).map(old_names).collect();
                (pivots, Some(matching), Some(hole))
            }
        };
        let pivots: Vec<_> = pivots.into_iter().map(old_names).collect();
        Pivots { pivots, matching, hole }
    }

    fn elimination_by(&self, Pivots { pivots, matching, hole }: Pivots, is_symmetric: bool) -> Elimination {
        let kernel = self.kernel_after(&pivots);
        let hole = hole.map(|hole| kernel.own_hole(hole));
        Elimination { pivots, kernel, hole, matching, is_symmetric, orders: CachedOrders::default() }
    }

    fn kernel_after(&self, pivots: &[(usize, usize)]) -> Kernel {
        let rows = without(self.nrows(), pivots.iter().map(|pivot| pivot.0));
        let cols = without(self.ncols(), pivots.iter().map(|pivot| pivot.1));
        let graph = Self {
            rows: self.rows.select(rows.iter().copied(), &places(&cols, self.ncols())),
            cols: self.cols.select(cols.iter().copied(), &places(&rows, self.nrows())),
        };
        Kernel { rows: widen(rows), cols: widen(cols), graph }
    }
}

/// Without a Γ, each row's first unused column is bisimplicial, and they are a maximum matching.
fn first_unused_columns(rows: &Lines, ncols: usize) -> Vec<(u32, u32)> {
    let mut used = vec![false; ncols];
    let pivot = |(row, cols): (u32, &[u32])| {
        let col = *cols.iter().find(|&&col| !used[col as usize])?;
        used[col as usize] = true;
        Some((row, col))
    };
    (0..).zip(rows.iter()).filter_map(pivot).collect()
}

fn search_pivots(graph: &BipartiteGraph) -> Vec<(u32, u32)> {
    let mut search = Search::new(&graph.rows, &graph.cols);
    let mut pivots = Vec::new();
    while let Some((row, col)) = search.next_edge() {
        search.eliminate(row, col);
        pivots.push((row, col));
    }
    pivots
}

/// The indices below `len` that are not `taken`, ascending.
fn without(len: usize, taken: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut left = vec![true; len];
    taken.for_each(|index| left[index] = false);
    (0..len as u32).filter(|&index| left[index as usize]).collect()
}
