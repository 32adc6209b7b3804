//! Rescues refinement that has stalled, for far less than new pivots cost.
//!
//! The corrections are combined so as to make the residual least, with each row weighed by its own terms. That is the
//! generalized conjugate residual method (Eisenstat, Elman and Schultz, 1983), with the factors as its preconditioner.

use super::equations::Equations;
use super::refine::{Column, Residual};
use crate::lu::matrix::number::Number;

/// Each holds two vectors. More would rescue a few more solutions, and delay the new pivots of all others.
pub const MOST_DIRECTIONS: usize = 10;
/// A row's residual of up to this many ε of its terms is left alone. An ill-conditioned matrix would blow such noise up to a
/// large correction, whose own rounding errors swamp the small rows.
const NOISE: f64 = 32.0;

/// A correction, and what it takes from the weighted residual. The images of all directions are orthonormal.
struct Direction<T> {
    correction: Vec<T>,
    image: Vec<T>,
}

impl<T: Number> Direction<T> {
    fn new(equations: Equations<'_, T>, demand: Vec<T>, weights: &[f64], earlier: &[Self]) -> Self {
        let (mut correction, mut image) = (demand, vec![T::zero(); weights.len()]);
        equations.solve(&mut correction, &mut image);
        image.fill(T::zero());
        equations.for_each(|row, col, value| image[row] += value * correction[col]);
        weigh(&mut image, weights);

        for other in earlier {
            let share = -dot(&other.image, &image);
            add_multiple(&mut image, share, &other.image);
            add_multiple(&mut correction, share, &other.correction);
        }

        let shrink = dot(&image, &image).size().sqrt().recip();
        image.iter_mut().chain(&mut correction).for_each(|value| *value = value.times(shrink));
        Self { correction, image }
    }
}

/// The column with a small residual if that can be had, and otherwise as it was.
pub fn rescued<T: Number>(equations: Equations<'_, T>, mut column: Column<T>) -> Column<T> {
    if column.residual.is_small() {
        return column;
    }

    let weights = column.residual.weights(equations, &column.x, &column.b);
    let (noise, plain_steps) = (NOISE * T::EPSILON, column.steps);
    let (mut x, mut residual, mut directions) = (column.x.clone(), column.residual.clone(), Vec::new());
    while directions.len() < MOST_DIRECTIONS && (2.0 * noise..f64::INFINITY).contains(&residual.componentwise()) {
        let signal = |&(value, terms): &(T, f64)| if value.size() > noise * terms { value } else { T::zero() };
        let mut demand: Vec<T> = residual.rows.iter().map(signal).collect();
        directions.push(Direction::new(equations, demand.clone(), &weights, &directions));

        // The residual is the true one, so rounding has given it a share of the earlier images too.
        weigh(&mut demand, &weights);
        for Direction { correction, image } in &directions {
            add_multiple(&mut x, dot(image, &demand), correction);
        }

        residual = Residual::new(equations, &x, &column.b);
        if residual.is_small() && residual.componentwise() < column.residual.componentwise() {
            (column.x, column.residual, column.steps) = (x.clone(), residual.clone(), plain_steps + directions.len());
        }
    }
    column
}

fn weigh<T: Number>(values: &mut [T], weights: &[f64]) {
    values.iter_mut().zip(weights).for_each(|(value, &weight)| *value = value.times(weight));
}

#[inline(never)]
fn dot<T: Number>(left: &[T], right: &[T]) -> T {
    left.iter().zip(right).fold(T::zero(), |sum, (&a, &b)| sum + a.conjugate() * b)
}

#[inline(never)]
fn add_multiple<T: Number>(values: &mut [T], factor: T, others: &[T]) {
    values.iter_mut().zip(others).for_each(|(value, &other)| *value += factor * other);
}
