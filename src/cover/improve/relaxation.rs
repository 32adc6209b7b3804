//! The linear program by the primal-dual hybrid gradient method, with diagonal steps (Pock and
//! Chambolle, 2011), restarted from its averages and rebalanced as in PDLP (Applegate and others, 2021).
//!
//! It needs two passes over the entries for an iteration, and no more memory than they take.

use super::instance::{Instance, UNLIMITED};
use crate::cover::effort::Meter;
use crate::graph::Lines;

/// The iterations before the first restart, and the share of all so far that each later stretch lasts.
const FIRST_STRETCH: usize = 16;
const STRETCH_SHARE: f64 = 0.25;
/// The relative gap at which more iterations would gain nothing that a user sees.
const CONVERGED: f64 = 1e-4;

pub struct Relaxation<'a> {
    instance: &'a Instance,
    /// The last restart's point: nearly optimal, and only nearly feasible.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// The size of y's steps against x's.
    balance: f64,
    iterations: usize,
    gap: f64,
}

impl<'a> Relaxation<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let Instance { graph, costs, demands, .. } = instance;

        // A row's price is about its least cost per row, and its columns share its demand.
        let share = |&col: &u32| costs[col as usize] as f64 / graph.cols.degree(col) as f64;
        let y: Vec<f64> = graph.rows.iter().map(|cols| cols.iter().map(share).fold(f64::INFINITY, f64::min)).collect();
        let balance = y.iter().sum::<f64>() / demands.iter().map(|&demand| demand as f64).sum::<f64>();
        Self { instance, x: vec![0.0; costs.len()], y, balance, iterations: 0, gap: f64::INFINITY }
    }

    pub fn has_converged(&self) -> bool {
        self.gap <= CONVERGED
    }

    /// Runs whole stretches, at least one.
    pub fn run(&mut self, meter: &mut Meter<'_>) {
        while self.stretch(meter) && !self.has_converged() {}
    }

    /// False if the phase ended meanwhile.
    fn stretch(&mut self, meter: &mut Meter<'_>) -> bool {
        let Instance { graph, costs, demands, limits } = self.instance;
        let length = FIRST_STRETCH.max((STRETCH_SHARE * self.iterations as f64) as usize);
        let (mut x, mut y) = (self.x.clone(), self.y.clone());
        let (mut x_sum, mut y_sum, mut covered) = (vec![0.0; x.len()], vec![0.0; y.len()], vec![0.0; y.len()]);

        let mut goes_on = true;
        for _ in 0..length {
            for (col, rows) in graph.cols.iter().enumerate() {
                let reduced = costs[col] as f64 - rows.iter().map(|&row| y[row as usize]).sum::<f64>();
                // Most columns rest at zero, and change nothing.
                if x[col] > 0.0 || reduced < 0.0 {
                    let next = (x[col] - reduced / (self.balance * rows.len() as f64)).max(0.0).min(limits[col] as f64);
                    rows.iter().for_each(|&row| covered[row as usize] += 2.0 * next - x[col]);
                    (x[col], x_sum[col]) = (next, x_sum[col] + next);
                }
            }
            for (row, cols) in graph.rows.iter().enumerate() {
                let lack = demands[row] as f64 - std::mem::take(&mut covered[row]);
                y[row] = (y[row] + self.balance * lack / cols.len() as f64).max(0.0);
                y_sum[row] += y[row];
            }

            goes_on = meter.spend(graph.nnz() + x.len() + y.len());
            if meter.is_over() {
                return false;
            }
        }

        [&mut x_sum, &mut y_sum].into_iter().flatten().for_each(|sum| *sum /= length as f64);
        self.restart(x_sum, y_sum);
        self.iterations += length;
        goes_on
    }

    /// The balance moves halfway to the ratio of how far the two sides have come.
    fn restart(&mut self, x: Vec<f64>, y: Vec<f64>) {
        let graph = &self.instance.graph;
        let ratio = distance(&y, &self.y, &graph.rows) / distance(&x, &self.x, &graph.cols);
        if ratio.is_normal() {
            self.balance = (self.balance * ratio).sqrt();
        }
        (self.gap, self.x, self.y) = (gap(self.instance, &x, &y), x, y);
    }
}

/// In the norm that the diagonal steps suit: each value counts once for each entry of its line.
fn distance(new: &[f64], old: &[f64], lines: &Lines) -> f64 {
    let squares =
        new.iter().zip(old).zip(lines.iter()).map(|((new, old), line)| (new - old).powi(2) * line.len() as f64);
    squares.sum::<f64>().sqrt()
}

/// The relative gap between the two sides' values, each charged about what it would take to make it feasible.
fn gap(instance: &Instance, x: &[f64], y: &[f64]) -> f64 {
    let Instance { graph, costs, demands, limits } = instance;

    let lack = |(cols, &demand): (&[u32], &i64)| demand as f64 - cols.iter().map(|&col| x[col as usize]).sum::<f64>();
    let lacking: f64 = graph.rows.iter().zip(demands).map(lack).zip(y).map(|(lack, y)| lack.max(0.0) * y).sum();
    let upper = x.iter().zip(costs).map(|(x, &cost)| x * cost as f64).sum::<f64>() + lacking;

    let charged = |col: usize| if limits[col] == UNLIMITED { x[col].max(1.0) } else { limits[col] as f64 };
    let reduced = instance.reduced_costs(y);
    let excess: f64 = reduced.iter().enumerate().map(|(col, reduced)| reduced.min(0.0) * charged(col)).sum();
    let lower = y.iter().zip(demands).map(|(y, &demand)| y * demand as f64).sum::<f64>() + excess;
    ((upper - lower) / upper).abs()
}
