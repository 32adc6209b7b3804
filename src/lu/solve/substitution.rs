//! Forward and back substitution for a caller's right-hand sides, with no refinement and no allocation.

use super::equations::Equations;
use super::system::RHS;
use super::unrefined::{Residuals, has_small_row};
use crate::Error;
use crate::lu::matrix::lanes::Wide;
use crate::lu::matrix::number::{Number, all_finite, check_finite};
use crate::lu::matrix::simd::extremes;

/// What an unrefined solve needs, beside room for lanes.
#[derive(Clone, Debug, Default)]
pub struct Scratch<T> {
    single: Vec<T>,
    /// Where the residual is looked at: the right-hand sides of a group, and the residuals of one.
    pub rhs: Vec<T>,
    pub residuals: Residuals<T>,
}

impl<T: Number> Scratch<T> {
    pub fn new(len: usize) -> Self {
        Self { single: Vec::with_capacity(len), rhs: Vec::with_capacity(len), residuals: Residuals::with_capacity(len) }
    }

    /// Applies the factors to as many columns as there are lanes, or fewer, in the caller's units. Returns whether the
    /// residuals must be looked at, because some row's terms may be under `least_share` of ‖x‖; the right-hand sides are
    /// then kept. An infinite share always asks for that, and 0 never.
    pub fn solve(
        &mut self,
        equations: Equations<'_, T>,
        least_share: f64,
        group: &mut [T],
        lanes: &mut Vec<T::Wide>,
    ) -> Result<bool, Error> {
        let (n, (rows, cols)) = (equations.len(), equations.permutations());
        let Equations { factors, scaling, transpose, .. } = equations;
        let is_single = group.len() == n;
        let needs_look = if is_single {
            self.single.resize(n, T::zero());
            if !rows.enter(group, &mut self.single) {
                check_finite(RHS, group, n)?;
            }
            factors.solve(transpose, &mut self.single);

            let (smallest, largest) = extremes(&self.single);
            let least = least_share * largest;
            smallest < least
                && has_small_row(&factors.layout, transpose, scaling, group, least, |step| self.single[step].size())
        } else {
            lanes.resize(n, T::Wide::default());
            rows.enter_lanes(group, lanes);
            factors.solve(transpose, lanes);

            let (smallest, largest) = extremes(lanes);
            group.chunks(n).enumerate().any(|(lane, rhs)| {
                let least = least_share * largest.lane(lane);
                smallest.lane(lane) < least
                    && has_small_row(&factors.layout, transpose, scaling, rhs, least, |step| {
                        lanes[step].lane(lane).size()
                    })
            })
        };

        if needs_look {
            group.clone_into(&mut self.rhs);
        }
        let is_finite = if is_single {
            cols.leave(&self.single, group)
        } else {
            cols.leave_lanes(lanes, group);
            all_finite(group)
        };
        if is_finite || needs_look { Ok(needs_look) } else { Err(Error::Overflow) }
    }
}
