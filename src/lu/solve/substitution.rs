//! Forward and back substitution for a caller's right-hand sides, with no refinement and no allocation.

use super::equations::Equations;
use super::system::RHS;
use super::unrefined::{ResidualCheck, has_small_row};
use crate::Error;
use crate::lu::matrix::lanes::{Batched, LANES};
use crate::lu::matrix::number::{Number, all_finite, check_finite};
use crate::lu::matrix::simd::extremes;

/// The workspace of an unrefined solve, apart from the vector of lanes.
#[derive(Clone, Debug, Default)]
pub struct SolveWorkspace<T> {
    /// One column, in the order of the steps.
    single: Vec<T>,
    /// A copy of the right-hand sides, if their residuals must be checked.
    pub rhs: Vec<T>,
    pub residuals: ResidualCheck<T, f64>,
}

impl<T: Number> SolveWorkspace<T> {
    pub fn new(len: usize) -> Self {
        Self {
            single: Vec::with_capacity(len),
            rhs: Vec::with_capacity(len),
            residuals: ResidualCheck::with_capacity(len),
        }
    }

    /// Overwrites columns with their solutions, in the caller's units. Returns whether the
    /// residuals must be checked, because some row's |A||x| + |b| may be under `least_share` × ‖x‖; the right-hand
    /// sides are then kept in `rhs`. An infinite share asks for that for every nonzero solution, and 0 never.
    pub fn solve(
        &mut self,
        equations: Equations<'_, T>,
        least_share: f64,
        group: &mut [T],
        lanes: &mut Vec<T::Batched>,
    ) -> Result<bool, Error> {
        let n = equations.len();
        let (rows, cols) = equations.permutations();
        let Equations { factors, scaling, transpose, .. } = equations;
        let is_single = group.len() == n;
        let needs_check = if is_single {
            self.single.resize(n, T::zero());
            if !rows.permute_in(group, &mut self.single) {
                check_finite(RHS, group, n)?;
            }
            factors.solve(transpose, &mut self.single);

            let (smallest, largest) = extremes(&self.single);
            let least = least_share * largest;
            smallest < least
                && has_small_row(&factors.layout, transpose, scaling, group, least, |step| self.single[step].size())
        } else {
            lanes.resize(n * group.len().div_ceil(LANES * n), T::Batched::default());
            group.chunks(LANES * n).zip(lanes.chunks_mut(n)).for_each(|(rhs, lanes)| rows.permute_lanes_in(rhs, lanes));
            factors.solve(transpose, lanes);

            group.chunks(LANES * n).zip(lanes.chunks(n)).any(|(rhs, lanes)| {
                let (smallest, largest) = extremes(lanes);
                rhs.chunks(n).enumerate().any(|(lane, rhs)| {
                    let (least, unknown) =
                        (least_share * largest.lane(lane), |step: usize| lanes[step].lane(lane).size());
                    smallest.lane(lane) < least
                        && has_small_row(&factors.layout, transpose, scaling, rhs, least, unknown)
                })
            })
        };

        if needs_check {
            group.clone_into(&mut self.rhs);
        }
        let is_finite = if is_single {
            cols.permute_out(&self.single, group)
        } else {
            group.chunks_mut(LANES * n).zip(lanes.chunks(n)).fold(true, |is_finite, (x, lanes)| {
                cols.permute_lanes_out(lanes, x);
                is_finite & all_finite(x)
            })
        };
        if is_finite || needs_check { Ok(needs_check) } else { Err(Error::Overflow) }
    }
}
