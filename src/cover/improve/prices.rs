//! From prices that are nearly feasible, in floats, to exactly feasible ones. O(entries log columns).

use super::instance::{FINE, Instance, MOST_UNITS, UNLIMITED};

/// In [`FINE`] parts.
pub fn feasible(instance: &Instance, rough: &[f64]) -> Vec<i64> {
    let Instance { graph, costs, demands, limits } = instance;
    let mut y: Vec<i64> =
        rough.iter().map(|price| (price.clamp(0.0, MOST_UNITS as f64) * FINE as f64).round() as i64).collect();

    // Each column that is overpacked and has no limit shrinks its rows' prices, which overpacks no other.
    for col in graph.cols.ids().filter(|&col| limits[col as usize] == UNLIMITED) {
        let (room, slack) = (i128::from(costs[col as usize] * FINE), instance.slack(col, &y));
        if slack < 0 {
            for &row in graph.cols.line(col) {
                y[row as usize] = (i128::from(y[row as usize]) * room / (room - slack)) as i64;
            }
        }
    }

    // Then each row moves to its best price, given the others: first those that gain most for what they use.
    let mut slacks: Vec<i128> = graph.cols.ids().map(|col| instance.slack(col, &y)).collect();
    let (mut rows, mut offers): (Vec<u32>, _) = (graph.rows.ids().collect(), Vec::new());
    rows.sort_by_key(|&row| (-demands[row as usize], graph.rows.degree(row)));
    for row in rows {
        offers.clear();
        offers.extend(graph.rows.line(row).iter().map(|&col| (slacks[col as usize], limits[col as usize])));
        let rise = best_rise(&mut offers, demands[row as usize]).max(-i128::from(y[row as usize]));
        graph.rows.line(row).iter().for_each(|&col| slacks[col as usize] -= rise);
        y[row as usize] += rise as i64;
    }
    y
}

/// The bound's slope in a row's price is the demand less the limits of the overpacked columns. This is the rise at
/// which it stops being positive, given each column's (slack, limit). Without limits that is the least slack.
fn best_rise(offers: &mut [(i128, i64)], demand: i64) -> i128 {
    offers.sort_unstable();
    let mut slope = demand;
    for &(slack, limit) in &*offers {
        if limit >= slope {
            return slack;
        }
        slope -= limit;
    }
    unreachable!("a row's columns can meet its demand")
}
