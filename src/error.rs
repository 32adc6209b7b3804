//! What can be wrong with an argument, and with a certificate.

use std::fmt;

use crate::Submatrix;

/// The most rows, columns or entries that a matrix may have: 2³¹ − 1.
pub const MAX_SIZE: usize = i32::MAX as usize;

/// Of a longer list of rows or columns, a message gives so many and the count.
const MOST_LISTED: usize = 8;

/// Why a call was refused. Indices are the caller's own and count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text names its fields")]
pub enum Error {
    /// There are `count` of `what`, and at most `limit` are supported.
    #[non_exhaustive]
    TooLarge { what: &'static str, count: u64, limit: u64 },
    /// The work on a matrix of `nrows` by `ncols` needs about `bytes` more, which are not available.
    #[non_exhaustive]
    OutOfMemory { nrows: usize, ncols: usize, bytes: usize },
    /// The entry at `row`, `col` lies outside a matrix of `nrows` by `ncols`.
    #[non_exhaustive]
    OutOfBounds { row: usize, col: usize, nrows: usize, ncols: usize },
    /// A list of distinct indices below `len` holds `index` twice, or out of range.
    #[non_exhaustive]
    BadIndex { index: usize, len: usize },
    /// `what` has `found` elements where `expected` are needed.
    #[non_exhaustive]
    WrongLength { what: &'static str, expected: usize, found: usize },
    /// The matrix is `nrows` by `ncols` and must be square. [`Analysis`](crate::Analysis) takes any shape, and names the
    /// equations or the unknowns that are too many.
    #[non_exhaustive]
    NotSquare { nrows: usize, ncols: usize },
    /// `what` holds an infinity or a NaN at `row`, `col`.
    #[non_exhaustive]
    NotFinite { what: &'static str, row: usize, col: usize },
    /// No values on this pattern make a regular matrix. The rows of `overdetermined` have entries in its columns alone,
    /// which are fewer. The columns of `underdetermined`, of which `col` is one, have entries in its rows alone.
    #[non_exhaustive]
    StructurallySingular { col: usize, overdetermined: Box<Submatrix>, underdetermined: Box<Submatrix> },
    /// The matrix is singular to working precision. The rows of `dependent` depend on each other, and so do its
    /// columns, of which `col` is one: they are where a left and a right null vector are not zero.
    #[non_exhaustive]
    NumericallySingular { col: usize, dependent: Box<Submatrix> },
    /// The part of the matrix that a reduction must eliminate is singular. `dependent` is as above.
    #[non_exhaustive]
    SingularPart { dependent: Box<Submatrix> },
    /// Both triangles have nonzeros, and the entry at `row`, `col` is not the conjugate of that at `col`, `row`.
    #[non_exhaustive]
    NotHermitian { row: usize, col: usize },
    /// The matrix must be positive definite, and has so many eigenvalues that are `negative`, and `zero` to rounding.
    #[non_exhaustive]
    NotDefinite { negative: usize, zero: usize },
    /// The matrix to refactor has another shape or pattern than the one that was factored.
    PatternChanged,
    /// The last refactorization failed, so there are no factors to use.
    NoFactors,
    /// The check for singularity is off, and every pivot for column `col` is exactly zero.
    #[non_exhaustive]
    ZeroPivot { col: usize },
    /// Neither refinement nor other pivots gave a solution with a small backward error.
    Inaccurate,
    /// What [`expand`](crate::Reduction::expand) was given does not solve the smaller system: equation `row` of the
    /// whole one does not hold.
    #[non_exhaustive]
    NotASolution { row: usize },
    /// The caller's [`interrupt`](crate::LuOptions::interrupt) asked the work to stop.
    Interrupted,
    /// Element `index` of a compressed matrix's `what` is negative, out of order or out of range.
    #[non_exhaustive]
    BadStorage { what: &'static str, index: usize },
    /// The pivot threshold is not in (0, 1].
    BadThreshold,
    /// The effort of a search is negative or not finite.
    BadEffort,
    /// Element `index` of `what` is negative, NaN, or infinite where it must be finite.
    #[non_exhaustive]
    BadValue { what: &'static str, index: usize },
    /// Element `index` of `what` has a fraction, and must be a whole number.
    #[non_exhaustive]
    NotWhole { what: &'static str, index: usize },
    /// Column `col` has a lower limit above its upper limit.
    #[non_exhaustive]
    CrossedLimits { col: usize },
    /// The order was made for another pattern, or lacks a row that now has a demand.
    WrongOrder,
    /// The text or the float is not a finite decimal number.
    NotDecimal,
    /// A result does not fit the number type.
    Overflow,
    /// An adjacency matrix has an entry at `row`, `col` and none at `col`, `row`.
    #[non_exhaustive]
    NotSymmetric { row: usize, col: usize },
    /// A network that must be a forest has a cycle through `nodes`, in this order.
    #[non_exhaustive]
    Cycle { nodes: Vec<usize> },
    /// Element `index` of `what` names a node or an edge that the network lacks.
    #[non_exhaustive]
    NotInNetwork { what: &'static str, index: usize },
    /// Element `index` of `what` has an offset greater than the length of its edge.
    #[non_exhaustive]
    BeyondEdge { what: &'static str, index: usize },
}

impl Error {
    /// Whether the matrix is singular, in structure or in its values.
    pub fn is_singular(&self) -> bool {
        matches!(
            self,
            Self::StructurallySingular { .. }
                | Self::NumericallySingular { .. }
                | Self::SingularPart { .. }
                | Self::ZeroPivot { .. }
        )
    }

    /// Whether it says nothing of the matrix, so that the same call may succeed later.
    pub(crate) fn is_transient(&self) -> bool {
        matches!(self, Self::Interrupted | Self::OutOfMemory { .. })
    }

    /// The rows that depend on each other in a singular matrix, ascending. Empty for any other error.
    pub fn dependent_rows(&self) -> &[usize] {
        match self {
            Self::StructurallySingular { overdetermined: part, .. }
            | Self::NumericallySingular { dependent: part, .. }
            | Self::SingularPart { dependent: part } => part.rows(),
            _ => &[],
        }
    }

    /// The columns that depend on each other in a singular matrix, ascending. Empty for any other error.
    pub fn dependent_cols(&self) -> &[usize] {
        match self {
            Self::StructurallySingular { underdetermined: part, .. }
            | Self::NumericallySingular { dependent: part, .. }
            | Self::SingularPart { dependent: part } => part.cols(),
            Self::ZeroPivot { col } => std::slice::from_ref(col),
            _ => &[],
        }
    }

    /// The message with indices counted from 1, as Matrix Market files count them.
    pub fn one_based(&self) -> impl fmt::Display + '_ {
        Message { error: self, base: 1 }
    }

    pub(crate) fn check_size(what: &'static str, count: usize) -> Result<(), Self> {
        if count <= MAX_SIZE {
            return Ok(());
        }
        Err(Self::TooLarge { what, count: count as u64, limit: MAX_SIZE as u64 })
    }

    pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::WrongLength { what, expected, found }) }
    }

    pub(crate) fn check_square(nrows: usize, ncols: usize) -> Result<(), Self> {
        if nrows == ncols { Ok(()) } else { Err(Self::NotSquare { nrows, ncols }) }
    }
}

struct Message<'a> {
    error: &'a Error,
    base: usize,
}

impl Message<'_> {
    /// "row 3", "rows 3 and 5", or the first few and "and 20 more".
    fn list(&self, noun: &str, lines: &[usize]) -> String {
        let mut names: Vec<String> =
            lines.iter().take(MOST_LISTED).map(|line| (line + self.base).to_string()).collect();
        if lines.len() > MOST_LISTED {
            names.push(format!("{} more", lines.len() - MOST_LISTED));
        }
        match names.split_last() {
            None => format!("no {noun}"),
            Some((only, [])) => format!("{noun} {only}"),
            Some((last, others)) => format!("{noun}s {} and {last}", others.join(", ")),
        }
    }

    /// Says that these lines have entries in the crossing ones alone.
    fn confined(&self, noun: &str, lines: &[usize], crossing_noun: &str, crossing: &[usize]) -> String {
        let subject = self.list(noun, lines);
        match (lines.len(), crossing.len()) {
            (1, _) => format!("{subject} is empty"),
            (_, 0) => format!("{subject} are empty"),
            _ => format!("{subject} have entries only in {}", self.list(crossing_noun, crossing)),
        }
    }

    fn dependent(&self, noun: &str, lines: &[usize]) -> String {
        format!("{} {}", self.list(noun, lines), if lines.len() == 1 { "is zero" } else { "depend on each other" })
    }
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at = |index: &usize| index.saturating_add(self.base);
        let text = match self.error {
            Error::TooLarge { what, count, limit } => format!("{count} {what} are more than the limit of {limit}"),
            Error::OutOfMemory { nrows, ncols, bytes } => {
                let megabytes = bytes.div_ceil(1_000_000);
                format!("there is not enough memory for a {nrows} x {ncols} matrix: it needs about {megabytes} MB")
            }
            Error::OutOfBounds { row, col, nrows, ncols } => {
                format!("entry ({}, {}) lies outside a {nrows} x {ncols} matrix", at(row), at(col))
            }
            Error::BadIndex { index, len } if index < len => format!("index {} is repeated", at(index)),
            Error::BadIndex { index, len } => format!("index {} is not one of the {len}", at(index)),
            Error::WrongLength { what, expected, found } => {
                format!("{what} has length {found}, but {expected} is needed")
            }
            Error::NotSquare { nrows, ncols } => format!("the matrix is {nrows} x {ncols}, and it must be square"),
            Error::NotFinite { what, row, col } => {
                format!("{what} is not finite at row {}, column {}", at(row), at(col))
            }
            Error::StructurallySingular { overdetermined, underdetermined, .. } => {
                let rows = self.confined("row", overdetermined.rows(), "column", overdetermined.cols());
                let cols = self.confined("column", underdetermined.cols(), "row", underdetermined.rows());
                format!("the matrix is structurally singular, whatever its values: {rows}; {cols}")
            }
            Error::NumericallySingular { dependent, .. } => {
                let rows = self.dependent("row", dependent.rows());
                let cols = self.dependent("column", dependent.cols());
                format!("the matrix is numerically singular: {rows}; {cols}")
            }
            Error::SingularPart { dependent } => {
                let rows = self.dependent("row", dependent.rows());
                let cols = self.dependent("column", dependent.cols());
                format!(
                    "the part that is not kept is singular, so it cannot be eliminated: within it {rows}; {cols}. Keep one of them too"
                )
            }
            Error::NotHermitian { row, col } if row == col => {
                format!(
                    "the matrix is not Hermitian: entry ({0}, {0}) is not real; use the LU for a complex symmetric matrix",
                    at(row)
                )
            }
            Error::NotHermitian { row, col } => {
                let (row, col) = (at(row), at(col));
                format!(
                    "the matrix is not symmetric, or Hermitian if it is complex: entries ({row}, {col}) and ({col}, {row}) \
                     do not agree; give one triangle, or use the LU"
                )
            }
            Error::NotDefinite { negative, zero } => {
                format!("the matrix is not positive definite: its inertia has {negative} negative and {zero} zero")
            }
            Error::PatternChanged => "the pattern is not the one that was factored".into(),
            Error::NoFactors => "the last refactorization failed, so there are no factors".into(),
            Error::ZeroPivot { col } => {
                format!("the matrix is singular: every pivot for column {} is exactly zero", at(col))
            }
            Error::Inaccurate => {
                "no solution with a small backward error in every row was found, even with other pivots".into()
            }
            Error::NotASolution { row } => {
                format!("this does not solve the smaller system: equation {} of the whole one does not hold", at(row))
            }
            Error::Interrupted => "the search was interrupted".into(),
            Error::BadStorage { what, index } => {
                format!("element {} of the {what} is negative, out of order or out of range", at(index))
            }
            Error::BadThreshold => "the pivot threshold must be above 0 and at most 1".into(),
            Error::BadEffort => "the effort must be a finite number, and not negative".into(),
            Error::BadValue { what, index } => format!("{what} {} is negative or not a finite number", at(index)),
            Error::NotWhole { what, index } => format!("{what} {} is not a whole number", at(index)),
            Error::CrossedLimits { col } => format!("the lower limit of column {} is above its upper limit", at(col)),
            Error::WrongOrder => "the order is for another pattern, or lacks a row that has a demand".into(),
            Error::NotDecimal => "this is not a finite decimal number".into(),
            Error::Overflow => "a result does not fit the number type".into(),
            Error::NotSymmetric { row, col } => {
                let (row, col) = (at(row), at(col));
                format!(
                    "the adjacency matrix is not symmetric: it has entry ({row}, {col}) and lacks ({col}, {row}); \
                     if each edge serves both ways, add the transpose, and if it is an arc along which its row is \
                     dominated, solve `cover` on the matrix plus the identity"
                )
            }
            Error::Cycle { nodes } => {
                let first: Vec<usize> = nodes.iter().take(20).map(at).collect();
                format!("the network has a cycle of {} nodes, through {first:?}", nodes.len())
            }
            Error::NotInNetwork { what, index } => {
                format!("{what} {} names a node or an edge that the network lacks", at(index))
            }
            Error::BeyondEdge { what, index } => {
                format!("the offset of {what} {} is beyond the end of its edge", at(index))
            }
        };
        f.write_str(&text)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message { error: self, base: 0 }.fmt(f)
    }
}

impl std::error::Error for Error {}

/// Why a certificate or a solution fails its check. Indices in the message count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError(pub(crate) String);

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for VerifyError {}

impl From<Error> for VerifyError {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

/// Returns a [`VerifyError`] with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::VerifyError(format!($($message)+)));
        }
    };
}
pub(crate) use require;
