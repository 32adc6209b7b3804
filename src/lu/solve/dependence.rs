//! What is known of a singular matrix: the rows and columns that depend on each other, and which right-hand sides have
//! a solution.

use super::consistency::Subsystems;
use super::equations::Equations;
use super::refine::RefinedSolution;
use crate::graph::{Deficiency, Lines, NONE, maximum_matching};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::StoredMatrix;
use crate::{Error, Submatrix};

/// A dependence among at most this many rows or columns is taken for a mistake in the model. One among more is taken
/// for the null space of an operator, as in a Neumann problem.
const FEW: usize = 8;

/// How a matrix is singular, from [`Lu::dependence`](crate::Lu::dependence).
#[derive(Clone, Debug)]
pub struct Dependence {
    /// The supports of a left and a right null vector.
    lines: Submatrix,
    /// The estimated relative distance to a singular matrix.
    pub(in crate::lu) distance: f64,
    /// Whether it is singular in exact arithmetic, and not just to working precision.
    is_exact: bool,
    subsystems: Subsystems,
}

impl Dependence {
    pub(in crate::lu) fn new<T: Number>(matrix: &StoredMatrix<T>, lines: Submatrix, distance: f64) -> Self {
        // The distance is a multiple of ε² for an exactly singular matrix, and about ε for one that was rounded from
        // such.
        let is_exact = distance <= T::EPSILON.powf(1.25);
        Self { lines, distance, is_exact, subsystems: Subsystems::new(matrix) }
    }

    /// The rows that depend on each other, ascending: where a left null vector is not zero.
    pub fn rows(&self) -> &[usize] {
        self.lines.rows()
    }

    /// The columns that depend on each other, ascending: where a right null vector is not zero.
    pub fn cols(&self) -> &[usize] {
        self.lines.cols()
    }

    /// Whether at most eight rows, or eight columns, depend on each other in exact arithmetic. SuperLU and KLU nearly
    /// always meet a pivot of zero then, so what stands in for them refuses such a matrix when it is factored.
    pub fn is_exact_among_few(&self) -> bool {
        self.is_exact && self.rows().len().min(self.cols().len()) <= FEW
    }

    /// The error that names these rows and columns.
    pub fn to_error(&self) -> Error {
        numerically_singular(self.lines.clone())
    }

    /// Whether the dependence is between just two equations, so that one is a multiple of the other. That is taken for
    /// an equation given twice in place of a missing one, which returning a solution would hide.
    pub(in crate::lu) fn repeats_an_equation(&self, transpose: bool) -> bool {
        let equations = if transpose { self.cols() } else { self.rows() };
        equations.len() == 2
    }

    /// Whether the column is one of the many solutions.
    pub(in crate::lu) fn is_solved<T: Number>(&self, column: &RefinedSolution<T>, equations: Equations<'_, T>) -> bool {
        column.residual.keeps_half_the_digits() && self.subsystems.is_solved(column, equations)
    }
}

fn numerically_singular(lines: Submatrix) -> Error {
    Error::NumericallySingular { col: lines.cols.last().copied().unwrap_or_default(), dependent: Box::new(lines) }
}

/// Refuses a matrix whose stored pattern is singular whatever the values.
pub fn check_pattern<T: Number>(matrix: &StoredMatrix<T>) -> Result<(), Error> {
    let crossing = matrix.pattern.lines.transpose(matrix.dim());
    let (rows, cols) = matrix.pattern.orient(&matrix.pattern.lines, &crossing);
    let Some(Deficiency { overdetermined, underdetermined }) = deficiency(rows, cols) else {
        return Ok(());
    };
    Err(Error::StructurallySingular {
        col: underdetermined.cols.last().copied().unwrap_or_default(),
        overdetermined: Box::new(overdetermined),
        underdetermined: Box::new(underdetermined),
    })
}

/// The same, and then for its nonzeros alone, so that a stored zero changes no verdict.
pub fn check_nonzeros<T: Number>(matrix: &StoredMatrix<T>) -> Result<(), Error> {
    check_pattern(matrix)?;
    let cols = matrix.nonzeros_by_cols().lines;
    match deficiency(&cols.transpose(matrix.dim()), &cols) {
        None => Ok(()),
        Some(parts) => {
            Err(numerically_singular(Submatrix { rows: parts.overdetermined.rows, cols: parts.underdetermined.cols }))
        }
    }
}

/// The Dulmage-Mendelsohn parts of a square pattern. `None` if it has full structural rank.
fn deficiency(rows: &Lines, cols: &Lines) -> Option<Deficiency> {
    let row_of_col = maximum_matching(rows, cols, &[]);
    row_of_col.contains(&NONE).then(|| Deficiency::new(rows, cols, &row_of_col))
}
