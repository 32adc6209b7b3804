//! A covering problem in whole numbers, and the best that is known of it.

use crate::graph::BipartiteGraph;

/// Prices count in this many parts of a unit of cost. A power of ten keeps them exact decimals.
pub const FINE: i64 = 1_000_000;
/// The most that a cost or a demand may be, so that a price fits 64 bits and a bound 128.
pub const MOST_UNITS: i64 = 1 << 36;
/// The limit of a column that has none.
pub const UNLIMITED: i64 = i64::MAX;

/// min c·x subject to Ax ≥ b, in whole x with 0 ≤ x ≤ u. Every row has a demand, and columns that can meet it.
pub struct Instance {
    pub graph: BipartiteGraph,
    pub costs: Vec<i64>,
    pub demands: Vec<i64>,
    /// u: [`UNLIMITED`], or positive and below the demand of one of the column's rows.
    pub limits: Vec<i64>,
}

impl Instance {
    /// Drops the limits that no row could make a column exceed.
    pub fn new(graph: BipartiteGraph, costs: Vec<i64>, demands: Vec<i64>, mut limits: Vec<i64>) -> Self {
        for (limit, rows) in limits.iter_mut().zip(graph.cols.iter()) {
            *limit = binding(*limit, rows, &demands);
        }
        Self { graph, costs, demands, limits }
    }

    /// Whether a row must be covered more than once.
    pub fn is_multicover(&self) -> bool {
        self.demands.iter().any(|&demand| demand > 1)
    }

    pub fn cost_of(&self, x: &[i64]) -> i128 {
        dot(&self.costs, x)
    }

    /// No cheapest cover takes a column more often than this.
    pub fn most_useful(&self, col: u32) -> i64 {
        let demands = self.graph.cols.line(col).iter().map(|&row| self.demands[row as usize]);
        demands.max().unwrap_or(0).min(self.limits[col as usize])
    }

    /// A column's cost less the prices of its rows, all in [`FINE`] parts.
    pub fn slack(&self, col: u32, y: &[i64]) -> i128 {
        let packed: i128 = self.graph.cols.line(col).iter().map(|&row| i128::from(y[row as usize])).sum();
        i128::from(self.costs[col as usize] * FINE) - packed
    }

    /// b·y − u·max(yA − c, 0), for prices that overpack only columns with a limit.
    fn bound_of(&self, y: &[i64]) -> i128 {
        let limited = (0..).zip(&self.limits).filter(|&(_, &limit)| limit != UNLIMITED);
        dot(&self.demands, y) + limited.map(|(col, &limit)| i128::from(limit) * self.slack(col, y).min(0)).sum::<i128>()
    }

    /// Each column's cost less the prices of its rows.
    pub fn reduced_costs(&self, y: &[f64]) -> Vec<f64> {
        let priced = |rows: &[u32]| rows.iter().map(|&row| y[row as usize]).sum::<f64>();
        self.graph.cols.iter().zip(&self.costs).map(|(rows, &cost)| cost as f64 - priced(rows)).collect()
    }
}

/// A column's limit, or [`UNLIMITED`] if none of its rows asks more.
pub fn binding(limit: i64, rows: &[u32], demands: &[i64]) -> i64 {
    if limit != UNLIMITED && rows.iter().any(|&row| demands[row as usize] > limit) { limit } else { UNLIMITED }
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
        let (cost, bound) = (instance.cost_of(&x), instance.bound_of(&y));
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
        let bound = instance.bound_of(&y);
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

    /// The columns that are taken, and those whose reduced cost alone would not overshoot the gap.
    pub fn promising_columns(&self, reduced_costs: &[f64]) -> Vec<bool> {
        let (cost, bound) = self.standing();
        self.x.iter().zip(reduced_costs).map(|(&count, &reduced)| count > 0 || reduced < cost - bound).collect()
    }

    pub fn standing(&self) -> (f64, f64) {
        (self.cost as f64, self.bound as f64 / FINE as f64)
    }
}

/// In whole units, from [`FINE`] parts.
pub fn rounded_up(bound: i128) -> i128 {
    (bound + i128::from(FINE) - 1) / i128::from(FINE)
}
