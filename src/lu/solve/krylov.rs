//! Krylov acceleration for refinement that has stalled, which costs far less than new pivots.
//!
//! The corrections are combined so as to minimize the residual, with each row divided by its |A||x| + |b|. That is the
//! generalized conjugate residual method (Eisenstat, Elman and Schultz, 1983), with the factors as its preconditioner.

use super::equations::Equations;
use super::refine::{RefinedSolution, Residual};
use crate::lu::matrix::number::Number;

/// The most search directions, of two vectors each. More would rescue a few more solutions, and waste time on all
/// others.
pub const MOST_DIRECTIONS: usize = 10;
/// A row's residual of up to this many ε of its |A||x| + |b| is treated as zero. An ill-conditioned matrix would
/// amplify it to a large correction, whose own rounding errors swamp the small rows.
const ROUNDING_LEVEL: f64 = 32.0;

/// A search direction p, and its image W A p under the weighted matrix. The images of all directions are orthonormal.
struct Direction<T> {
    correction: Vec<T>,
    image: Vec<T>,
}

impl<T: Number> Direction<T> {
    /// Solves for `rhs` with the factors, and orthonormalizes against the earlier directions by modified Gram-Schmidt.
    fn new(equations: Equations<'_, T>, rhs: Vec<T>, weights: &[f64], earlier: &[Self]) -> Self {
        let mut correction = rhs;
        let mut image = vec![T::zero(); weights.len()];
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
pub fn with_krylov_steps<T: Number>(equations: Equations<'_, T>, mut column: RefinedSolution<T>) -> RefinedSolution<T> {
    if column.residual.is_small() {
        return column;
    }

    let weights = column.residual.weights(equations, &column.x, &column.b);
    let noise = ROUNDING_LEVEL * T::EPSILON;
    let plain_steps = column.steps;
    let mut x = column.x.clone();
    let mut residual = column.residual.clone();
    let mut directions = Vec::new();
    while directions.len() < MOST_DIRECTIONS && (2.0 * noise..f64::INFINITY).contains(&residual.componentwise()) {
        let signal = |&(value, terms): &(T, f64)| if value.size() > noise * terms { value } else { T::zero() };
        let mut rhs: Vec<T> = residual.rows.iter().map(signal).collect();
        directions.push(Direction::new(equations, rhs.clone(), &weights, &directions));

        // The residual is recomputed at each step, so rounding has given it components along the earlier images too.
        weigh(&mut rhs, &weights);
        for Direction { correction, image } in &directions {
            add_multiple(&mut x, dot(image, &rhs), correction);
        }

        residual = Residual::new(equations, &x, &column.b);
        if residual.is_small() && residual.componentwise() < column.residual.componentwise() {
            column.x = x.clone();
            column.residual = residual.clone();
            column.steps = plain_steps + directions.len();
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
