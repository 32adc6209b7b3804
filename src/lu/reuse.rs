//! Keeps the old pivots for new values, for as long as they are stable.
//!
//! Scaling by powers of two changes no digit of the factors, so the old scaling is kept too. It is
//! brought up to date only when the factors look unhealthy under it, before the pivots are blamed.

use std::sync::Arc;

use super::accuracy::equations::Equations;
use super::accuracy::scaling::{Equilibrium, Scaling};
use super::accuracy::singular::{NullVectors, is_singular, is_suspect};
use super::numeric::dense::Blocked;
use super::numeric::factors::Factors;
use super::numeric::health::Health;
use super::numeric::load::Loading;
use super::numeric::plan::Plan;
use super::numeric::refactor::Room;
use super::pivoting::{Pivoting, fit_growth};
use super::stored::{Stored, are_finite};
use super::value::power_of_two;
use super::{LuOptions, Scalar};

/// How much more than at their search old pivots may let the entries grow. With none, pivots that only
/// just passed would force a new search at nearly every change.
const GROWTH_SLACK: f64 = 4.0;
/// The least scaled size of an anchor, and the least at which an entry becomes one. A line that has
/// shrunk could hide as much growth; a narrower range rescales more often.
const LEAST_ANCHOR: f64 = 1.0 / 1024.0;
const NEW_ANCHOR: f64 = 1.0 / 64.0;
/// Within this factor of singular the verdict is left to a new search, so that it is `Lu::new`'s.
const DOUBT: f64 = 16.0;
/// The powers of two that are normal in single precision.
const MOST_SCALE: i32 = 126;

pub(super) fn may_be_singular<T: Scalar>(vectors: &mut NullVectors<T>, equations: Equations<'_, T>) -> bool {
    is_singular::<T>(vectors.distance(equations) / DOUBT)
}

/// What the scaled factors are held against.
#[derive(Clone, Debug)]
pub(super) struct Reference {
    pub loading: Loading,
    most_growth: f64,
}

impl Reference {
    pub fn new<T: Scalar>(Pivoting { found, scaling, .. }: &Pivoting<T>, plan: &Plan, matrix: &Stored<T>) -> Self {
        let most_growth = fit_growth::<T>().max(GROWTH_SLACK * found.growth);
        let mut reference =
            Self { loading: Loading { anchors: Vec::with_capacity(matrix.dim()), ..Loading::default() }, most_growth };
        reference.set(scaling, &found.equilibrium.row_of_col, plan, matrix);
        reference
    }

    fn set<T: Scalar>(&mut self, scaling: &Scaling, row_of_col: &[u32], plan: &Plan, matrix: &Stored<T>) {
        let Loading { scales, extremes, anchors } = &mut self.loading;
        scales.clear();
        extremes.clear();
        scales.extend(matrix.pattern.positions().enumerate().map(|(at, (row, col))| {
            let exponent = scaling.rows[row] + scaling.cols[col];
            if exponent.abs() > MOST_SCALE {
                extremes.push((at, exponent));
            }
            power_of_two(exponent.clamp(-MOST_SCALE, MOST_SCALE)) as f32
        }));

        anchors.clear();
        for (col, &row) in row_of_col.iter().enumerate() {
            let is_large = |&at: &usize| scaling.apply(row as usize, col, matrix.values[at]).size() >= NEW_ANCHOR;
            anchors.extend(matrix.pattern.find(row as usize, col).filter(is_large).map(|at| plan.slots[at]));
        }
    }

    /// Whether the scaling holds, given the least of the anchors.
    pub fn holds(anchor: f64) -> bool {
        anchor >= LEAST_ANCHOR
    }

    pub fn is_stable(&self, health: Health<f64>) -> bool {
        health.growth <= self.most_growth && !health.inverse_norm.is_nan()
    }
}

/// All that refactoring needs, allocated once.
#[derive(Clone, Debug)]
pub(super) struct Reuse<T> {
    pub reference: Reference,
    room: Room<T>,
    vectors: NullVectors<T>,
}

impl<T: Scalar> Reuse<T> {
    /// Moves the factors to the plan's layout, without their values.
    pub fn new(pivoting: &mut Pivoting<T>, matrix: &Stored<T>) -> Self {
        let plan = pivoting.found.plan(&pivoting.factors, matrix);
        let reference = Reference::new(pivoting, plan, matrix);
        pivoting.factors.lay_out(Arc::clone(&plan.layout));
        Self { reference, room: Room::new(plan), vectors: NullVectors::new(matrix.dim()) }
    }

    /// False if the pivots are no longer stable, or the matrix may be singular; the factors are then invalid.
    pub fn refactor(&mut self, pivoting: &mut Pivoting<T>, matrix: &Stored<T>, options: &LuOptions) -> bool {
        let Pivoting { found, scaling, factors, .. } = pivoting;
        let plan = found.plan(factors, matrix);

        let mut health = self.run(plan, factors, matrix);
        if health.is_none() {
            // Rows and columns follow their largest entries. If that loses an anchor, the units have changed.
            let anchors = self.reference.loading.anchors.len();
            scaling.follow(matrix, &found.equilibrium.scaling);
            self.reference.set(scaling, &found.equilibrium.row_of_col, plan, matrix);
            if self.reference.loading.anchors.len() < anchors {
                let equilibrium = Equilibrium::new(matrix);
                self.reference.set(&equilibrium.scaling, &equilibrium.row_of_col, plan, matrix);
                *scaling = equilibrium.scaling;
            }
            health = self.run(plan, factors, matrix);
        }
        let Some(health) = health else { return false };

        let is_in_doubt =
            options.singular_check && is_suspect::<T>(health, || plan.probe_again(factors, &mut self.room));
        !(is_in_doubt && may_be_singular(&mut self.vectors, pivoting.equations(matrix, false)))
    }

    /// The health of the new factors, if they are stable under a scaling that holds.
    fn run(&mut self, plan: &Plan, factors: &mut Factors<T>, matrix: &Stored<T>) -> Option<Health<f64>> {
        let anchor = plan.load(factors, [&matrix.values], |[value]| value, &self.reference.loading);
        let health = Reference::holds(anchor).then(|| plan.run::<T, Blocked>(factors, &mut self.room))?;
        // A pivot of zero that no row depends on shows in no growth.
        (self.reference.is_stable(health) && (health.inverse_norm.is_finite() || are_finite(&factors.inverses)))
            .then_some(health)
    }
}
