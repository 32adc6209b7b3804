//! From prices that are nearly feasible, in floats, to exactly feasible ones. Linear time.

use super::instance::{FINE, Instance, MOST_UNITS};

/// In [`FINE`] parts.
pub fn feasible(instance: &Instance, rough: &[f64]) -> Vec<i64> {
    let Instance { graph, costs, demands } = instance;
    let mut y: Vec<i64> =
        rough.iter().map(|price| (price.clamp(0.0, MOST_UNITS as f64) * FINE as f64).round() as i64).collect();
    let packed = |rows: &[u32], y: &[i64]| rows.iter().map(|&row| i128::from(y[row as usize])).sum::<i128>();

    // Each column that is overpacked shrinks its rows' prices, which overpacks no other.
    for (rows, &cost) in graph.cols.iter().zip(costs) {
        let (total, room) = (packed(rows, &y), i128::from(cost * FINE));
        if total > room {
            rows.iter().for_each(|&row| y[row as usize] = (i128::from(y[row as usize]) * room / total) as i64);
        }
    }

    // Then each row takes what its columns have left: first those that gain most for what they use.
    let mut slacks: Vec<i64> =
        graph.cols.iter().zip(costs).map(|(rows, cost)| cost * FINE - packed(rows, &y) as i64).collect();
    let mut rows: Vec<u32> = graph.rows.ids().collect();
    rows.sort_by_key(|&row| (-demands[row as usize], graph.rows.degree(row)));
    for row in rows {
        let rise = graph.rows.line(row).iter().map(|&col| slacks[col as usize]).min().unwrap_or(0);
        graph.rows.line(row).iter().for_each(|&col| slacks[col as usize] -= rise);
        y[row as usize] += rise;
    }
    y
}
