//! A cover from a fractional one: its whole part, completed greedily on reduced costs (Caprara,
//! Fischetti and Toth, "A heuristic method for the set covering problem", 1999). O(entries log columns).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::Instance;

/// A fraction this near to the next whole number is rounded up.
const NEARLY_WHOLE: f64 = 0.1;

/// An integer that orders as the float does.
fn ordered(score: f64) -> i64 {
    let bits = score.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

pub fn cover(instance: &Instance, fractional: &[f64], prices: &[f64]) -> Vec<i64> {
    let Instance { graph, costs, demands, limits } = instance;
    let mut x: Vec<i64> =
        (0..).zip(fractional).map(|(col, x)| ((x + NEARLY_WHOLE) as i64).clamp(0, instance.most_useful(col))).collect();
    let covered = |cols: &[u32]| cols.iter().fold(0i64, |sum, &col| sum.saturating_add(x[col as usize]));
    let mut lacks: Vec<i64> = graph.rows.iter().zip(demands).map(|(cols, demand)| demand - covered(cols)).collect();

    // Scores only rise as rows are met, so a stale one is worked out again when it comes first.
    let score = |col: u32, lacks: &[i64]| {
        let lacking = graph.cols.line(col).iter().filter(|&&row| lacks[row as usize] > 0);
        let (count, priced) =
            lacking.fold((0.0, 0.0), |(count, priced), &row| (count + 1.0, priced + prices[row as usize]));
        (count > 0.0)
            .then(|| Reverse((ordered((costs[col as usize] as f64 - priced) / count), Reverse(count as u32), col)))
    };
    let mut heap: BinaryHeap<_> = graph.cols.ids().filter_map(|col| score(col, &lacks)).collect();
    while let Some(queued @ Reverse((.., col))) = heap.pop() {
        if score(col, &lacks) == Some(queued) {
            let rows = graph.cols.line(col);
            let count = rows.iter().map(|&row| lacks[row as usize]).filter(|&lack| lack > 0).min().unwrap_or(0);
            let count = count.min(limits[col as usize] - x[col as usize]);
            x[col as usize] += count;
            rows.iter().for_each(|&row| lacks[row as usize] -= count);
        }
        if x[col as usize] < limits[col as usize] {
            heap.extend(score(col, &lacks));
        }
    }

    // Later columns may have covered a row again. The dearest give way first.
    let mut taken: Vec<u32> = graph.cols.ids().filter(|&col| x[col as usize] > 0).collect();
    taken.sort_by_key(|&col| Reverse(costs[col as usize]));
    for col in taken {
        let spare = graph.cols.line(col).iter().map(|&row| -lacks[row as usize]).fold(x[col as usize], i64::min);
        x[col as usize] -= spare;
        graph.cols.line(col).iter().for_each(|&row| lacks[row as usize] += spare);
    }
    x
}
