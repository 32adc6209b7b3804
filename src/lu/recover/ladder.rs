//! Every retry of the LU, in short lists: for a factorization that stops, for old pivots that look unstable, and for a
//! solution that stays inaccurate or is not found. Nothing here does any arithmetic.

use crate::lu::matrix::number::Number;
use crate::lu::options::LuOptions;
use crate::lu::report::{Method, Restart};
use crate::lu::rule::Rule;
use crate::lu::strategy::{StaticPivots, Stop, Strategy};

/// How often the matrix is factored again in the units of the latest solution, while that still grows. Each round can
/// find it 1/ε times as large as the last.
const MOST_RESCALINGS: usize = 8;

/// Where the factors of a singular matrix miss a solution that seems to exist, one unknown is *pinned* to zero and the
/// matrix is factored again. That is repeated for up to so many null vectors; a free body has six.
pub const MOST_PINS: usize = 8;

/// The remedy for a factorization that has stopped, or `None` if there is none. The ladder ends, as each remedy
/// is taken once. Only pairing and the left-looking method are undone by a later one, and may then be taken again.
pub fn remedy(strategy: &Strategy<'_>, stop: &Stop, has_dense_lines: bool) -> Option<Restart> {
    let Strategy { rule, order, .. } = strategy;
    let can_demote = has_dense_lines && strategy.may_demote();
    let has_free_pivots = order.is_none() && !rule.keeps_diagonal();
    // Diagonal pivots that the caller did not ask for are the last rung.
    if rule.keeps_diagonal() && !strategy.keeps_own_diagonal {
        return None;
    }

    match stop {
        Stop::Failed(_) => None,
        _ if strategy.static_pivots == StaticPivots::InUse => Some(Restart::WithoutStaticPivots),
        Stop::ExtraWork => Some(Restart::StaticPivots),
        Stop::NotABand => Some(Restart::WithoutBand),
        Stop::MovedPivot | Stop::Fill if order.is_some() => Some(Restart::LeftLooking),
        Stop::Fill => Some(Restart::PairedPivots),
        // A dense row collects an update from every step, outgrows the diagonal, and then makes each pivot look unstable.
        Stop::Delays | Stop::Growth if can_demote && !rule.keeps_diagonal() => Some(Restart::DemotedDenseLines),
        Stop::Delays => Some(Restart::LeftLooking),
        // Partial pivoting does not bound the growth of Wilkinson's matrix, or of a long periodic problem.
        Stop::Growth if !rule.is_rook() && !rule.keeps_diagonal() => Some(Restart::RookPivots),
        // A row and a column that have both cancelled get a pivot of a few ε: see `Rule::with_null_pivots`.
        Stop::ZeroPivot { .. } | Stop::TinyPivots if strategy.allows_null_pivots && !rule.takes_null_pivots() => {
            Some(Restart::NullPivots)
        }
        Stop::LostDigits if has_free_pivots => Some(Restart::DiagonalPivots),
        _ => None,
    }
}

/// The strategy for the next attempt.
pub fn apply<T: Number>(restart: Restart, strategy: Strategy<'_>) -> Strategy<'_> {
    let rule = strategy.rule;
    // Any restart but these two rules static pivots out.
    let static_pivots = if restart == Restart::WithoutBand { strategy.static_pivots } else { StaticPivots::RuledOut };
    let strategy = Strategy { static_pivots, ..strategy };
    match restart {
        Restart::StaticPivots => Strategy { static_pivots: StaticPivots::InUse, ..strategy },
        Restart::WithoutStaticPivots => strategy,
        Restart::WithoutBand => Strategy { allows_band: false, method: None, ..strategy },
        Restart::PairedPivots => Strategy { pairs_pivots: true, ..strategy },
        Restart::DemotedDenseLines => Strategy { demotes_dense_lines: true, pairs_pivots: false, ..strategy },
        Restart::LeftLooking => Strategy { method: Some(Method::LeftLooking), ..strategy },
        // Only the multifrontal method can test a pivot against its whole row.
        Restart::RookPivots => Strategy { rule: rule.rook(), method: None, pairs_pivots: false, ..strategy },
        Restart::NullPivots => Strategy { rule: rule.with_null_pivots::<T>(), pairs_pivots: false, ..strategy },
        Restart::DiagonalPivots => {
            Strategy { is_hermitian: strategy.is_hermitian, ..Strategy::with_rule(Rule::DIAGONAL) }
        }
    }
}

/// The scalings under which old pivots are tried on new values, in this order. Powers of two change no digit of the
/// factors, but the growth that is measured depends on them. If none serves, the matrix is factored afresh.
pub const REFACTOR_SCALINGS: [RefactorScaling; 3] =
    [RefactorScaling::Kept, RefactorScaling::ByLargestEntries, RefactorScaling::Equilibrated];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RefactorScaling {
    /// That of the last values, which costs nothing.
    Kept,
    /// Each row and column by its largest entry, which allocates nothing.
    ByLargestEntries,
    /// A new equilibration, for values in other units.
    Equilibrated,
}

/// The factorizations that are tried in turn for a solution that refinement and its Krylov steps leave inaccurate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SolutionRetry {
    /// Pivots on the diagonal, which keep the small unknowns of a convection problem apart from its large ones.
    Diagonal,
    /// The usual threshold in the units of the latest solution (Skeel, "Scaling for numerical stability in Gaussian
    /// elimination", 1979), again for as long as that solution grows.
    Rescaled { round: usize },
    /// Partial pivoting in those units. It gains a few digits more, and delays so many pivots that it takes ten times as
    /// long.
    Partial,
}

impl SolutionRetry {
    /// Diagonal pivots help only where a small normwise error is not enough: see `Equations::trusts_norms`.
    pub fn first(trusts_norms: bool) -> Self {
        if trusts_norms { Self::Rescaled { round: 1 } } else { Self::Diagonal }
    }

    /// `has_grown` says that this one's solution is far larger than the last.
    pub fn next(self, has_grown: bool) -> Option<Self> {
        match self {
            Self::Diagonal => Some(Self::Rescaled { round: 1 }),
            Self::Rescaled { round } if has_grown && round < MOST_RESCALINGS => {
                Some(Self::Rescaled { round: round + 1 })
            }
            Self::Rescaled { .. } => Some(Self::Partial),
            Self::Partial => None,
        }
    }

    pub fn rule(self) -> Rule {
        match self {
            Self::Diagonal => Rule::DIAGONAL,
            Self::Rescaled { .. } => Rule::with_threshold(LuOptions::DEFAULT_THRESHOLD),
            Self::Partial => Rule::with_threshold(1.0),
        }
    }
}
