//! The dual simplex method with bounds on x, steepest-edge pricing and a dense inverse.
//!
//! Variables are the columns and then a surplus for each row: A x − s = b. Nothing that it returns is
//! trusted: bounds are worked out from its prices, which hold for any prices at all.

use super::instance::Instance;
use crate::cover::effort::Meter;

/// A shortfall below this is none, and an entry of the pivot's row below it is no pivot.
const TOLERANCE: f64 = 1e-7;
/// A reduced cost may go this far below zero, in units of cost, for the sake of a larger pivot (Harris, 1973).
const DUAL_SLACK: f64 = 1e-9;
/// The multiplications of a dense loop that take the time of one step.
const DENSE_PER_STEP: usize = 5;

pub struct Simplex<'a> {
    instance: &'a Instance,
    /// The least and the most of each column.
    pub bounds: Vec<(i64, i64)>,
    /// The columns that may still be taken. The others are zero.
    pub active: Vec<u32>,
    /// Each variable's value and reduced cost. A surplus's reduced cost is its row's price.
    pub values: Vec<f64>,
    reduced: Vec<f64>,
    is_basic: Vec<bool>,
    /// The variable of each row of the inverse, and that row's squared length.
    basis: Vec<u32>,
    lengths: Vec<f64>,
    inverse: Vec<f64>,
}

impl<'a> Simplex<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (m, n) = (instance.graph.nrows(), instance.graph.ncols());
        let mut inverse = vec![0.0; m * m];
        inverse.iter_mut().step_by(m + 1).for_each(|entry| *entry = -1.0);
        // One more than is useful, so that only a limit binds at the optimum and the prices are the LP's.
        let most = |col: u32| instance.limits[col as usize].min(instance.most_useful(col) + 1);
        Self {
            instance,
            bounds: instance.graph.cols.ids().map(|col| (0, most(col))).collect(),
            active: instance.graph.cols.ids().collect(),
            values: vec![0.0; n + m],
            reduced: vec![0.0; n + m],
            is_basic: (0..n + m).map(|variable| variable >= n).collect(),
            basis: (n as u32..(n + m) as u32).collect(),
            lengths: vec![1.0; m],
            inverse,
        }
    }

    pub fn prices(&self) -> Vec<f64> {
        self.reduced[self.bounds.len()..].iter().map(|price| price.max(0.0)).collect()
    }

    /// Forgets the columns that are fixed at zero, which must be for good.
    pub fn drop_unused(&mut self) {
        let is_used = |col: u32| self.bounds[col as usize].1 > 0 || self.is_basic[col as usize];
        self.active.iter().filter(|&&col| !is_used(col)).for_each(|&col| self.values[col as usize] = 0.0);
        self.active.retain(|&col| is_used(col));
    }

    fn range(&self, variable: u32) -> (f64, f64) {
        self.bounds.get(variable as usize).map_or((0.0, f64::INFINITY), |&(least, most)| (least as f64, most as f64))
    }

    /// vector · the variable's column.
    #[inline]
    fn dot(&self, vector: &[f64], variable: u32) -> f64 {
        match (variable as usize).checked_sub(self.bounds.len()) {
            Some(row) => -vector[row],
            None => self.instance.graph.cols.line(variable).iter().map(|&row| vector[row as usize]).sum(),
        }
    }

    /// The active columns and the surpluses.
    fn variables(&self) -> impl Iterator<Item = u32> {
        self.active.iter().copied().chain(self.bounds.len() as u32..self.values.len() as u32)
    }

    /// Works out all values from the basis and the bounds, as must be done after those change.
    pub fn refresh(&mut self, meter: &mut Meter<'_>) {
        let (Instance { graph, costs, demands, .. }, m) = (self.instance, self.basis.len());
        let mut y = vec![0.0; m];
        for (&variable, row) in self.basis.iter().zip(self.inverse.chunks_exact(m)) {
            costs.get(variable as usize).into_iter().for_each(|&cost| add_multiple(&mut y, cost as f64, row));
        }

        // Each column rests at the bound that its reduced cost asks for, which keeps the basis dual feasible.
        let (mut rest, mut steps): (Vec<f64>, _) = (demands.iter().map(|&demand| demand as f64).collect(), 0);
        for &col in self.active.iter().filter(|&&col| !self.is_basic[col as usize]) {
            let (reduced, (least, most)) = (costs[col as usize] as f64 - self.dot(&y, col), self.range(col));
            let value = if reduced < -TOLERANCE { most } else { least };
            (self.reduced[col as usize], self.values[col as usize]) = (reduced, value);
            if value > 0.0 {
                graph.cols.line(col).iter().for_each(|&row| rest[row as usize] -= value);
            }
            steps += graph.cols.degree(col);
        }
        self.reduced[costs.len()..].copy_from_slice(&y);

        for (&variable, row) in self.basis.iter().zip(self.inverse.chunks_exact(m)) {
            self.values[variable as usize] = inner(row, &rest);
        }
        meter.spend(steps + 2 * m * m / DENSE_PER_STEP);
    }

    /// Pivots until the values are optimal or cost more than `cutoff`. False if the phase ended first.
    pub fn solve(&mut self, cutoff: f64, meter: &mut Meter<'_>) -> bool {
        let (costs, m) = (&self.instance.costs, self.basis.len());
        let mut cost: f64 = self.active.iter().map(|&col| costs[col as usize] as f64 * self.values[col as usize]).sum();
        let mut entries = Vec::new();

        while let Some((place, excess)) = self.leaving().filter(|_| cost <= cutoff) {
            let row = self.inverse[place * m..][..m].to_vec();
            let is_free = |&variable: &u32| {
                !self.is_basic[variable as usize]
                    && self.bounds.get(variable as usize).is_none_or(|(least, most)| least < most)
            };
            let mut steps = m;
            entries.clear();
            for variable in self.variables().filter(is_free) {
                steps +=
                    if (variable as usize) < costs.len() { self.instance.graph.cols.degree(variable) + 2 } else { 1 };
                entries.extend(Some((variable, self.dot(&row, variable))).filter(|entry| entry.1.abs() > TOLERANCE));
            }
            let Some((entering, pivot)) = self.entering(&entries, excess.signum()) else { return true };

            let change = self.reduced[entering as usize] / pivot;
            entries.iter().for_each(|&(variable, entry)| self.reduced[variable as usize] -= change * entry);
            self.reduced[self.basis[place] as usize] = -change;
            cost += (change * excess).abs();

            steps += self.exchange(place, entering, excess, &row);
            if !meter.spend(steps) {
                return false;
            }
        }
        true
    }

    /// The row of the inverse whose variable is furthest out of its range, and by how much it is above it.
    fn leaving(&self) -> Option<(usize, f64)> {
        let excesses = self.basis.iter().map(|&variable| {
            let (value, (least, most)) = (self.values[variable as usize], self.range(variable));
            value - value.clamp(least, most)
        });
        let steepness = |&(place, excess): &(usize, f64)| excess * excess / self.lengths[place];
        excesses
            .enumerate()
            .filter(|pair| pair.1.abs() > TOLERANCE)
            .max_by(|a, b| steepness(a).total_cmp(&steepness(b)))
    }

    /// Of the variables whose reduced costs reach zero first, the one with the largest entry.
    fn entering(&self, entries: &[(u32, f64)], sign: f64) -> Option<(u32, f64)> {
        let candidates = entries.iter().filter_map(|&(variable, entry)| {
            let side = if self.values[variable as usize] > self.range(variable).0 { -1.0 } else { 1.0 };
            (sign * side * entry > 0.0).then(|| (variable, entry, (side * self.reduced[variable as usize]).max(0.0)))
        });
        let reach =
            candidates.clone().map(|(_, entry, room)| (room + DUAL_SLACK) / entry.abs()).fold(f64::INFINITY, f64::min);
        let near = candidates.filter(|&(_, entry, room)| room <= reach * entry.abs());
        near.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map(|(variable, entry, _)| (variable, entry))
    }

    /// Puts `entering` in the basis at `place`, whose row of the inverse is `row`. Returns the steps taken.
    fn exchange(&mut self, place: usize, entering: u32, excess: f64, row: &[f64]) -> usize {
        let (m, leaving) = (self.basis.len(), self.basis[place]);
        let column: Vec<f64> = self.inverse.chunks_exact(m).map(|row| self.dot(row, entering)).collect();
        let (shift, range) = (excess / column[place], self.range(leaving));

        let mut steps = m * (2 + self.instance.graph.nnz() / self.bounds.len());
        let rows = self.inverse.chunks_exact_mut(m).enumerate();
        for (other, target) in rows.filter(|&(other, _)| column[other].abs() > TOLERANCE * TOLERANCE) {
            self.values[self.basis[other] as usize] -= shift * column[other];
            add_multiple(target, (f64::from(other == place) - column[other]) / column[place], row);
            self.lengths[other] = inner(target, target);
            steps += 2 * m / DENSE_PER_STEP;
        }

        self.values[leaving as usize] = if excess > 0.0 { range.1 } else { range.0 };
        self.values[entering as usize] += shift;
        (self.is_basic[leaving as usize], self.is_basic[entering as usize]) = (false, true);
        (self.basis[place], self.reduced[entering as usize]) = (entering, 0.0);
        steps
    }
}

fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// Several sums side by side, as each addition waits for the last.
fn inner(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|k| sums[k] += a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
