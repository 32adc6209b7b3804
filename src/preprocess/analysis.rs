//! The Dulmage-Mendelsohn decomposition of a matrix, and the predicted cost of its factorization.

use super::verify::verify_decomposition;
use crate::graph::{
    BipartiteGraph, Compressed, Deficiency, Matrix, NONE, Permutation, diagonal_blocks, maximum_matching, places,
    rows_of,
};
use crate::lu::predict;
use crate::{Error, LuOptions, Prediction, Scalar, Submatrix, VerifyError};

/// What the pattern of a matrix of any shape says about its equations, with no elimination.
///
/// In [`row_order`](Self::row_order) and [`col_order`](Self::col_order) the matrix is block upper triangular:
///
/// ```text
///  U U U . . .     the underdetermined part, with more columns than rows
///        B . .     the square blocks, none of which can be split
///          B .
///            O     the overdetermined part, with more rows than columns
///            O
/// ```
///
/// The parts and the blocks are unique, but for the order of blocks that do not depend on each other. It takes about the
/// time of a matching and an ordering.
///
/// ```
/// use zerofill::{Analysis, BipartiteGraph};
///
/// // Two equations fix the last unknown, and one is left for the first two.
/// let a = nalgebra::dmatrix![1.0, 1.0, 1.0; 0.0, 0.0, 2.0; 0.0, 0.0, 3.0];
/// let analysis = Analysis::new(&a)?;
/// assert_eq!(analysis.overdetermined().rows(), [1, 2]);
/// assert_eq!(analysis.underdetermined().cols(), [0, 1]);
/// analysis.verify(&BipartiteGraph::try_from(&a)?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Analysis {
    matching: Vec<(usize, usize)>,
    overdetermined: Submatrix,
    underdetermined: Submatrix,
    blocks: Blocks,
    predicted: Option<Prediction>,
}

/// The square part of a matrix, in its finest block upper triangular form with a full diagonal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blocks {
    row_order: Vec<usize>,
    col_order: Vec<usize>,
    sizes: Vec<usize>,
}

impl Blocks {
    /// The rows, block by block. Row `k` here meets column `k` of [`col_order`](Self::col_order).
    pub fn row_order(&self) -> &[usize] {
        &self.row_order
    }

    /// The columns, block by block, and ascending in each.
    pub fn col_order(&self) -> &[usize] {
        &self.col_order
    }

    /// The number of rows in each block.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The rows and the columns of each block. To solve block by block, go from the last to the first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&[usize], &[usize])> + ExactSizeIterator {
        let mut end = 0;
        let ranges = self.sizes.iter().map(|size| {
            end += size;
            end - size..end
        });
        ranges.map(|range| (&self.row_order[range.clone()], &self.col_order[range])).collect::<Vec<_>>().into_iter()
    }
}

impl Analysis {
    /// Analyzes what a matrix stores. Only the [prediction](Self::predicted) looks at the values, for their symmetry and
    /// their sizes; one that is not finite counts as 1.
    ///
    /// # Errors
    /// If the matrix is past the limits or the memory.
    pub fn new<T: Scalar>(matrix: &impl Matrix<Element = T>) -> Result<Self, Error> {
        Self::with_options(matrix, &LuOptions::new())
    }

    /// The same, and it stops if the options' [`interrupt`](LuOptions::interrupt) asks. The other options have no effect.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if it is interrupted.
    pub fn with_options<T: Scalar>(matrix: &impl Matrix<Element = T>, options: &LuOptions) -> Result<Self, Error> {
        let mut rows = rows_of(matrix, |&value| value, |sum, value| sum + value)?;
        rows.values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = T::one());
        let graph = BipartiteGraph::from_rows(rows.lines.clone(), matrix.dimensions().1);
        let mut analysis = Self::decompose(&graph);
        if analysis.has_only_blocks() {
            drop(graph);
            analysis.predicted = Some(predict(rows, options)?);
        }
        Ok(analysis)
    }

    /// Analyzes a pattern. The prediction is for `f64` values of like size that are not symmetric.
    pub fn of_pattern(graph: &BipartiteGraph) -> Self {
        let mut analysis = Self::decompose(graph);
        if analysis.has_only_blocks() {
            let values = graph.entries().map(|(row, col)| if row < col { -1.0 } else { 1.0 }).collect();
            let predicted = predict::<f64>(Compressed { lines: graph.rows.clone(), values }, &LuOptions::new());
            analysis.predicted = Some(predicted.expect("only an interrupt stops an ordering"));
        }
        analysis
    }

    fn has_only_blocks(&self) -> bool {
        self.overdetermined.is_empty() && self.underdetermined.is_empty()
    }

    /// A maximum matching, the coarse parts by alternating paths, and the strong components of the rest.
    fn decompose(graph: &BipartiteGraph) -> Self {
        let diagonal = graph.rows.ids().filter(|&k| graph.contains(k as usize, k as usize));
        let row_of_col = maximum_matching(&graph.rows, &graph.cols, &diagonal.map(|k| (k, k)).collect::<Vec<_>>());
        let Deficiency { overdetermined, underdetermined } = Deficiency::new(&graph.rows, &graph.cols, &row_of_col);

        let mut col_of_row = places(&row_of_col, graph.nrows());
        overdetermined.rows.iter().chain(&underdetermined.rows).for_each(|&row| col_of_row[row] = NONE);
        let mut blocks = Blocks::default();
        for cols in diagonal_blocks(&graph.cols, &col_of_row).iter() {
            let start = blocks.col_order.len();
            blocks.col_order.extend(cols.iter().map(|&col| col as usize));
            blocks.col_order[start..].sort_unstable();
            blocks.sizes.push(cols.len());
        }
        blocks.row_order = blocks.col_order.iter().map(|&col| row_of_col[col] as usize).collect();

        let matched = row_of_col.into_iter().zip(0..).filter(|pair| pair.0 != NONE);
        let matching = matched.map(|(row, col)| (row as usize, col)).collect();
        Self { matching, overdetermined, underdetermined, blocks, predicted: None }
    }

    /// The greatest rank that values on this pattern can give.
    pub fn structural_rank(&self) -> usize {
        self.matching.len()
    }

    /// A maximum matching, as (row, column) pairs. It is the proof of the rest.
    pub fn matching(&self) -> &[(usize, usize)] {
        &self.matching
    }

    /// The equations that compete for too few unknowns, and those unknowns. Any one of these rows can go at no loss of
    /// structural rank.
    pub fn overdetermined(&self) -> &Submatrix {
        &self.overdetermined
    }

    /// The unknowns that have too few equations, and those equations. Any one of these columns can be fixed at no loss of
    /// structural rank.
    pub fn underdetermined(&self) -> &Submatrix {
        &self.underdetermined
    }

    /// The other rows and columns.
    pub fn blocks(&self) -> &Blocks {
        &self.blocks
    }

    /// The cost of factoring it. `None` unless the matrix is square and of full structural rank.
    pub fn predicted(&self) -> Option<Prediction> {
        self.predicted
    }

    /// All rows: those of the underdetermined part, of the blocks, and of the overdetermined part.
    pub fn row_order(&self) -> Permutation {
        let rows = [&self.underdetermined.rows, &self.blocks.row_order, &self.overdetermined.rows];
        Permutation::trusted(rows.into_iter().flatten().map(|&row| row as u32))
    }

    /// All columns, likewise.
    pub fn col_order(&self) -> Permutation {
        let cols = [&self.underdetermined.cols, &self.blocks.col_order, &self.overdetermined.cols];
        Permutation::trusted(cols.into_iter().flatten().map(|&col| col as u32))
    }

    /// Checks the rank, the parts and the blocks, in linear time but for a binary search for each row.
    ///
    /// # Errors
    /// If one of these fails for `graph`.
    pub fn verify(&self, graph: &BipartiteGraph) -> Result<(), VerifyError> {
        let shape = |part: &Submatrix| (!part.is_empty()).then_some((part.rows.len(), part.cols.len()));
        let squares = self.blocks.sizes.iter().map(|&size| (size, size));
        let shapes: Vec<_> =
            shape(&self.underdetermined).into_iter().chain(squares).chain(shape(&self.overdetermined)).collect();
        verify_decomposition(graph, &self.matching, &self.row_order(), &self.col_order(), &shapes)
    }
}
