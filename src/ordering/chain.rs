//! Keeps the given numbering of a *chain* of blocks, such as a block tridiagonal matrix. In a chain each vertex is
//! already in the front when its turn comes, and its column count is about its degree at most. Minimum fill would find
//! no fewer entries, and would take as long as the numeric factorization.

use std::mem::take;

use super::order::Order;
use super::reduced::ReducedGraph;
use crate::graph::NONE;

/// A smaller graph may pass for a chain by chance, and is ordered in under a millisecond.
const LEAST_EDGES: usize = 10_000;
/// The column counts may exceed the degrees by one for so many entries, and by one block's entries at the ends. A lower
/// value lets more irregular chains through, with more fill.
const ENTRIES_PER_EXCESS: u64 = 100;

/// Appends the sparse vertices to `order` if they form chains, and otherwise returns false with `order` unchanged. It
/// makes one pass, which on most other graphs ends within the first vertices.
pub(super) fn add(reduced: &ReducedGraph<'_>, order: &mut Order) -> bool {
    let ReducedGraph { graph, sparse, dense, dense_weight, .. } = reduced;
    if reduced.edges < LEAST_EDGES {
        return false;
    }

    // Eliminated and dense vertices get the weight 0. `unreached` is a vertex's weight until it enters the front.
    let mut weights = vec![0; graph.len()];
    sparse.iter().for_each(|&vertex| weights[vertex as usize] = graph.weight(vertex));
    let mut unreached = weights.clone();
    let eliminated = order.vertices.len();

    let mut col_count = 0;
    let mut entries = 0;
    let mut excess = 0;
    for (place, &vertex) in sparse.iter().enumerate() {
        let weight = weights[vertex as usize];
        let own_unreached = take(&mut unreached[vertex as usize]);
        let mut degree = 0;
        let follows = own_unreached == 0 || col_count == 0;
        col_count -= weight - own_unreached;
        for &other in reduced.neighbours(vertex) {
            degree += weights[other as usize];
            col_count += take(&mut unreached[other as usize]);
        }

        entries += u64::from(weight) * u64::from(degree);
        excess += u64::from(weight) * u64::from(col_count.saturating_sub(degree));
        if !follows || excess > entries / ENTRIES_PER_EXCESS + u64::from(degree).pow(2) {
            order.truncate(eliminated);
            return false;
        }
        let parent = if col_count > 0 { sparse.get(place + 1) } else { dense.first() };
        order.push(vertex, col_count + dense_weight, parent.copied().unwrap_or(NONE));
    }
    true
}
