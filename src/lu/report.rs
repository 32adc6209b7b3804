//! What a factorization has done: which methods took its pivots, and why it started again.

use std::fmt;

/// A way to choose pivots and eliminate them. `docs/solving.md` says which matrices go to which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Rows and columns with one entry left, which need no arithmetic.
    Singletons,
    /// The frontal method on a band or a staircase, in the order in which it is given.
    Band,
    /// Stable pivots that make no fill.
    Bisimplicial,
    /// Minimum local fill: like Markowitz's method, with the fill counted exactly.
    LocalFill,
    /// The multifrontal method, in a fill-reducing order for A + Aᵀ.
    Multifrontal,
    /// Gilbert and Peierls's method, column by column with partial pivoting.
    LeftLooking,
}

impl Method {
    const ALL: [Self; 6] =
        [Self::Singletons, Self::Band, Self::Bisimplicial, Self::LocalFill, Self::Multifrontal, Self::LeftLooking];
}

/// The name in the command's JSON and in Python, such as `local_fill`.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Singletons => "singletons",
            Self::Band => "band",
            Self::Bisimplicial => "bisimplicial",
            Self::LocalFill => "local_fill",
            Self::Multifrontal => "multifrontal",
            Self::LeftLooking => "left_looking",
        })
    }
}

/// What a factorization changed when it started again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Restart {
    /// The matrix began as a band and was none, or too many of its pivots were unstable.
    WithoutBand,
    /// The delayed pivots of a saddle point took too much work, so the diagonal was taken in the planned order, however
    /// small. Refinement makes up for that.
    StaticPivots,
    /// Refinement did not converge with static pivots, so they were tested and delayed after all.
    WithoutStaticPivots,
    /// Delayed pivots made too much fill, so each weak diagonal entry was ordered with a partner.
    PairedPivots,
    /// Dense rows or columns delayed the pivots or grew, so they were scaled down until the end.
    DemotedDenseLines,
    /// Pivots were delayed for too long, or had to leave a given order, so the columns were taken one by one.
    LeftLooking,
    /// The entries grew too much, so each pivot had to be large in its row too.
    RookPivots,
    /// The matrix is singular, so rows and columns that cancelled got a tiny pivot.
    NullPivots,
    /// Exchanged rows cost small unknowns their digits, so the pivots stayed on the diagonal.
    DiagonalPivots,
}

/// The name in the command's JSON and in Python, such as `rook_pivots`.
impl fmt::Display for Restart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WithoutBand => "without_band",
            Self::StaticPivots => "static_pivots",
            Self::WithoutStaticPivots => "without_static_pivots",
            Self::PairedPivots => "paired_pivots",
            Self::DemotedDenseLines => "demoted_dense_lines",
            Self::LeftLooking => "left_looking",
            Self::RookPivots => "rook_pivots",
            Self::NullPivots => "null_pivots",
            Self::DiagonalPivots => "diagonal_pivots",
        })
    }
}

/// How the present pivots were found, from [`Lu::report`](crate::Lu::report).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pivots: [usize; Method::ALL.len()],
    pub(super) restarts: Vec<Restart>,
}

impl Report {
    /// How many pivots a method took.
    pub fn pivots(&self, method: Method) -> usize {
        self.pivots[method as usize]
    }

    /// Each method that took any pivots, with their number.
    pub fn methods(&self) -> impl Iterator<Item = (Method, usize)> + '_ {
        Method::ALL.into_iter().zip(self.pivots).filter(|&(_, pivots)| pivots > 0)
    }

    /// One for each time that the factorization started again, in order. It is nearly always empty.
    pub fn restarts(&self) -> &[Restart] {
        &self.restarts
    }

    pub(super) fn add(&mut self, method: Method, pivots: usize) {
        self.pivots[method as usize] += pivots;
    }
}
