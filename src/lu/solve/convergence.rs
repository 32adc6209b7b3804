//! Whether refinement converges from any start: whether every eigenvalue of I − F⁻¹A is below 1, for the factors' product F.

use super::equations::Equations;
use crate::lu::matrix::number::{Number, all_finite, pseudo_random};
use crate::lu::matrix::simd::largest;

/// Refinement counts as convergent if it shrinks an arbitrary error by this factor within so many steps. That is about
/// the chance that the error had too little of a direction which does not shrink.
const SHRINKAGE: f64 = 1e-8;
const MOST_STEPS: usize = 12;

/// By the power method. It mostly takes one or two solves.
pub fn refinement_converges<T: Number>(equations: Equations<'_, T>) -> bool {
    let mut error: Vec<T> = (0..equations.len()).map(|k| T::of_real(pseudo_random(k))).collect();
    let (mut correction, mut work) = (error.clone(), error.clone());
    let mut shrinkage = 1.0;
    for _ in 0..MOST_STEPS {
        correction.fill(T::zero());
        equations.for_each(|row, col, value| correction[row] += value * error[col]);
        equations.solve(&mut correction, &mut work);
        error.iter_mut().zip(&correction).for_each(|(error, &correction)| *error -= correction);

        let size = largest(&error);
        shrinkage *= size;
        if !all_finite(&error) || shrinkage <= SHRINKAGE {
            return all_finite(&error);
        }
        error.iter_mut().for_each(|error| *error = error.times(size.recip()));
    }
    false
}
