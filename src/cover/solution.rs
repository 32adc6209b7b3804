//! The answer to a covering problem.

use crate::nest::{Chain, Hole};

/// What is proven about a [`Cover`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CoverStatus {
    /// No cover is cheaper, whole or fractional. In floats that holds up to rounding.
    Optimal,
    /// The cover is feasible, and the optimum lies between the lower bound and the objective.
    Bounded,
    /// Some rows must be covered and cannot be: they have no column, or their columns' upper limits add up to less
    /// than their demand. The solution and its bound are for the problem in which they ask only what they can get.
    Infeasible,
}

/// Why a [`Cover`] is not proven optimal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstruction {
    /// The rows with a demand are not totally balanced.
    Hole(Hole),
    /// No nest ordering has falling demands. With lower limits, these are the demands that those leave unmet.
    Peak(Peak),
    /// These rows must be covered, and have no column or too little within their columns' upper limits. They ascend.
    Uncovered(Vec<usize>),
    /// The greedy pass would have taken these columns more often than their upper limits allow. They ascend.
    Limited(Vec<usize>),
}

impl Obstruction {
    /// The rows involved.
    pub fn rows(&self) -> &[usize] {
        match self {
            Self::Hole(hole) => hole.rows(),
            Self::Peak(peak) => peak.rows(),
            Self::Uncovered(rows) => rows,
            Self::Limited(_) => &[],
        }
    }

    /// The columns involved.
    pub fn cols(&self) -> &[usize] {
        match self {
            Self::Hole(hole) => hole.cols(),
            Self::Peak(peak) => peak.cols(),
            Self::Uncovered(_) => &[],
            Self::Limited(cols) => cols,
        }
    }
}

/// A chordless path whose two end rows both ask less than every row between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Peak {
    rows: Vec<usize>,
    cols: Vec<usize>,
}

impl Peak {
    pub(super) fn new(Chain { rows, cols }: Chain) -> Self {
        Self { rows, cols }
    }

    /// The rows along the path: three or more.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// `cols()[k]` joins `rows()[k]` and `rows()[k + 1]`.
    pub fn cols(&self) -> &[usize] {
        &self.cols
    }
}

/// A cover, and the packing that bounds its cost from below, in the caller's rows and columns.
///
/// x and z are whole numbers if the demands are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cover<T> {
    pub(super) status: CoverStatus,
    pub(super) x: Vec<T>,
    pub(super) z: Vec<T>,
    pub(super) y: Vec<T>,
    pub(super) objective: T,
    pub(super) lower_bound: T,
    pub(super) rounded_bound: T,
    pub(super) whole_bound: T,
    pub(super) obstruction: Option<Obstruction>,
}

impl<T> Cover<T> {
    /// What is proven.
    pub fn status(&self) -> CoverStatus {
        self.status
    }

    /// How often each column is taken.
    pub fn x(&self) -> &[T] {
        &self.x
    }

    /// How much of each row's demand is left to its penalty.
    pub fn z(&self) -> &[T] {
        &self.z
    }

    /// The dual solution: a price for each row.
    pub fn y(&self) -> &[T] {
        &self.y
    }

    /// c·x + d·z.
    pub fn objective(&self) -> &T {
        &self.objective
    }

    /// b·y, with the terms for any [limits](super::CoverProblem#limits): no cover costs less.
    pub fn lower_bound(&self) -> &T {
        &self.lower_bound
    }

    /// The lower bound, rounded up to the next cost that a whole cover can have. Only a search rounds it.
    pub fn rounded_bound(&self) -> &T {
        &self.rounded_bound
    }

    /// No whole cover costs less. It is at least the [`rounded_bound`](Self::rounded_bound), and more where
    /// a search has rounded each independent part by itself, or proven one by branching.
    pub fn whole_bound(&self) -> &T {
        &self.whole_bound
    }

    /// The rows that make it infeasible.
    pub(super) fn uncovered(&self) -> &[usize] {
        if let Some(Obstruction::Uncovered(rows)) = &self.obstruction { rows } else { &[] }
    }

    /// The columns that are taken, ascending.
    pub fn chosen(&self) -> impl Iterator<Item = usize> + '_
    where
        T: super::Weight,
    {
        (0..self.x.len()).filter(|&col| self.x[col].is_something())
    }

    /// The objective less the lower bound, and zero for an optimal cover.
    pub fn gap(&self) -> T
    where
        T: super::Weight,
    {
        let is_open = self.status != CoverStatus::Optimal && self.objective > self.lower_bound;
        // Should the difference need more digits than the type has, the objective bounds it.
        if is_open {
            self.objective.minus(&self.lower_bound).unwrap_or_else(|_| self.objective.clone())
        } else {
            T::nothing()
        }
    }

    /// Why the greedy pass proved no optimum. It stays if a search then does. A bounded cover lacks one
    /// only in an order that was not found for its demands.
    pub fn obstruction(&self) -> Option<&Obstruction> {
        self.obstruction.as_ref()
    }
}
