//! A covering problem in whole numbers, and the best that is known of it.

use crate::graph::BipartiteGraph;

/// Prices count in this many parts of a unit of cost. A power of ten keeps them exact decimals.
pub const FINE: i64 = 1_000_000;
/// The most that a cost or a demand may be, so that a price fits 64 bits and a bound 128.
pub const MOST_UNITS: i64 = 1 << 36;

/// min c·x subject to Ax ≥ b, in whole x ≥ 0. Every row has a column and a demand.
pub struct Instance {
    pub graph: BipartiteGraph,
    pub costs: Vec<i64>,
    pub demands: Vec<i64>,
}

impl Instance {
    pub fn cost_of(&self, x: &[i64]) -> i128 {
        dot(&self.costs, x)
    }

    /// No cheapest cover takes a column more often than this.
    pub fn most_useful(&self, col: u32) -> i64 {
        self.graph.cols.line(col).iter().map(|&row| self.demands[row as usize]).max().unwrap_or(0)
    }

    /// Each column's cost less the prices of its rows.
    pub fn reduced_costs(&self, y: &[f64]) -> Vec<f64> {
        let priced = |rows: &[u32]| rows.iter().map(|&row| y[row as usize]).sum::<f64>();
        self.graph.cols.iter().zip(&self.costs).map(|(rows, &cost)| cost as f64 - priced(rows)).collect()
    }
}

fn dot(a: &[i64], b: &[i64]) -> i128 {
    a.iter().zip(b).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
}

/// A cover, and prices that are exactly feasible.
pub struct Answer {
    pub x: Vec<i64>,
    pub cost: i128,
    /// The prices and their bound, in [`FINE`] parts.
    pub y: Vec<i64>,
    pub bound: i128,
    /// No whole cover costs less.
    pub whole_bound: i128,
}

impl Answer {
    pub fn new(instance: &Instance, x: Vec<i64>, y: Vec<i64>) -> Self {
        let (cost, bound) = (instance.cost_of(&x), dot(&instance.demands, &y));
        Self { x, cost, y, bound, whole_bound: rounded_up(bound) }
    }

    pub fn offer_cover(&mut self, instance: &Instance, x: &[i64]) {
        let cost = instance.cost_of(x);
        if cost < self.cost {
            self.x.copy_from_slice(x);
            self.cost = cost;
        }
    }

    pub fn offer_prices(&mut self, instance: &Instance, y: Vec<i64>) {
        let bound = dot(&instance.demands, &y);
        if bound > self.bound {
            (self.y, self.bound, self.whole_bound) = (y, bound, self.whole_bound.max(rounded_up(bound)));
        }
    }

    /// Whether no whole cover is cheaper.
    pub fn is_proven(&self) -> bool {
        self.cost <= self.whole_bound
    }

    /// Whether no fractional one is, which leaves nothing to search for.
    pub fn is_settled(&self) -> bool {
        self.cost * i128::from(FINE) <= self.bound
    }

    pub fn prices(&self) -> Vec<f64> {
        self.y.iter().map(|&price| price as f64 / FINE as f64).collect()
    }

    pub fn standing(&self) -> (f64, f64) {
        (self.cost as f64, self.bound as f64 / FINE as f64)
    }
}

/// In whole units, from [`FINE`] parts.
pub fn rounded_up(bound: i128) -> i128 {
    (bound + i128::from(FINE) - 1) / i128::from(FINE)
}
