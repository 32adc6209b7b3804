//! What passes between the three stages, beside the analysis itself: the ladder hands the analysis a [`Strategy`], and an
//! engine that cannot go on hands the ladder a [`Stop`].

use super::options::LuOptions;
use super::report::Method;
use super::rule::Rule;
use super::scale::scaling::Scaling;
use crate::graph::Permutation;
use crate::{Error, MAX_SIZE};

/// The terms of one attempt to factor a matrix. The first has the caller's options, and each restart changes one or two.
#[derive(Clone, Copy)]
pub struct Strategy<'a> {
    pub rule: Rule,
    /// Whether the factors must be L D Lᴴ.
    pub is_hermitian: bool,
    pub static_pivots: StaticPivots,
    /// The caller's rows and columns.
    pub order: Option<&'a [Permutation; 2]>,
    /// Whether a diagonal that the rule keeps is the matrix's own. Otherwise it may be that of a matching.
    pub keeps_own_diagonal: bool,
    /// The method to use, whatever the matrix looks like.
    pub method: Option<Method>,
    pub allows_band: bool,
    /// Whether unknowns with a weak diagonal are ordered in pairs.
    pub pairs_pivots: bool,
    /// Whether dense rows and columns are scaled so far down that they supply no pivot before the end.
    pub demotes_dense_lines: bool,
    /// Whether a pivot of zero may be answered with null pivots.
    pub allows_null_pivots: bool,
    /// A scaling to use in place of the equilibration.
    pub scaling: Option<&'a Scaling>,
    /// The most entries that the factors may have.
    pub most_entries: usize,
}

/// *Static* pivots follow the fill-reducing order unless they are mere rounding errors, and are not perturbed. They are good
/// if refinement converges with them. A quasi-definite matrix can be factored so in any order (Vanderbei, "Symmetric quasidefinite matrices", 1995).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StaticPivots {
    Untried,
    InUse,
    RuledOut,
}

impl<'a> Strategy<'a> {
    pub fn new(options: &'a LuOptions) -> Self {
        // A higher threshold is a wish for bounded factors, and `keep_diagonal` for static pivots with no test.
        let is_default = options.threshold <= LuOptions::DEFAULT_THRESHOLD && !options.keep_diagonal;
        Self {
            is_hermitian: options.is_hermitian,
            static_pivots: if is_default { StaticPivots::Untried } else { StaticPivots::RuledOut },
            order: options.order.as_deref(),
            keeps_own_diagonal: options.keep_diagonal,
            method: options.method,
            allows_null_pivots: options.singular_check,
            ..Self::with_rule(if options.keep_diagonal {
                Rule::DIAGONAL
            } else {
                Rule::with_threshold(options.threshold)
            })
        }
    }

    /// With nothing else asked for.
    pub fn with_rule(rule: Rule) -> Self {
        Self {
            rule,
            is_hermitian: false,
            static_pivots: StaticPivots::RuledOut,
            order: None,
            keeps_own_diagonal: false,
            method: None,
            allows_band: true,
            pairs_pivots: false,
            demotes_dense_lines: false,
            allows_null_pivots: false,
            scaling: None,
            most_entries: MAX_SIZE,
        }
    }

    /// Whether dense lines, if there are any, could still be demoted.
    pub fn may_demote(&self) -> bool {
        !self.demotes_dense_lines && self.scaling.is_none()
    }

    /// Whether an earlier attempt has met too much growth, or too many delays.
    pub fn follows_instability(&self) -> bool {
        self.demotes_dense_lines || self.rule.is_rook()
    }
}

/// Why an attempt has ended without factors that serve. Only [`Failed`](Self::Failed) reaches the caller as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The band method ran out of room, or made too much fill.
    NotABand,
    /// The multifrontal method would have to leave the caller's order.
    MovedPivot,
    /// Delayed pivots made far more entries than the analysis predicted.
    Fill,
    /// Delayed pivots made far more work than the analysis predicted.
    Delays,
    /// Delayed pivots of a saddle point added about as much work again as the analysis predicted.
    ExtraWork,
    /// The entries grew too much, or overflowed.
    Growth,
    /// No pivot is left for this column.
    ZeroPivot { col: usize },
    /// The matrix is singular, and its factors do not solve a consistent system.
    TinyPivots,
    /// The matrix is regular, and its factors leave small rows with no digit.
    LostDigits,
    /// No other attempt could do better: memory has run out, a limit is reached, or the caller has interrupted.
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Stop {
    /// What the caller is told if nothing is left to try.
    pub fn into_error(self) -> Error {
        match self {
            Self::Failed(error) => error,
            Self::ZeroPivot { col } => Error::ZeroPivot { col },
            Self::Growth => Error::Overflow,
            _ => Error::Inaccurate,
        }
    }
}
