//! Keeps the numbering of a *chain* of blocks, such as several species on a line. Each of its vertices is met by the one
//! before, and meets no more others at its turn than it did at the start. Minimum fill would find no fewer entries, and
//! would take as long as the arithmetic.

use std::mem::take;

use super::kernel::Kernel;
use super::order::Order;
use crate::graph::NONE;

/// A smaller kernel may pass for a chain by chance, and is ordered in under a millisecond.
const LEAST_EDGES: usize = 10_000;
/// The borders may pass the degrees by one for so many entries, and by a block's worth at the ends. Fewer let more
/// irregular chains through, with more fill.
const ENTRIES_PER_EXCESS: u64 = 100;

/// Adds the sparse vertices to `order` if they are chains. One pass, which most other graphs leave in their first lines.
pub(super) fn add(kernel: &Kernel<'_>, order: &mut Order) -> bool {
    let Kernel { graph, sparse, hubs, hub_weight, .. } = kernel;
    if kernel.edges < LEAST_EDGES {
        return false;
    }

    // A vertex that is gone or dense weighs nothing here.
    let mut weights = vec![0; graph.len()];
    sparse.iter().for_each(|&vertex| weights[vertex as usize] = graph.weight(vertex));
    let (mut unmet, peeled) = (weights.clone(), order.vertices.len());

    let (mut col_count, mut entries, mut excess) = (0, 0, 0);
    for (place, &vertex) in sparse.iter().enumerate() {
        let (weight, own_unmet, mut degree) = (weights[vertex as usize], take(&mut unmet[vertex as usize]), 0);
        let follows = own_unmet == 0 || col_count == 0;
        col_count -= weight - own_unmet;
        for &other in kernel.neighbours(vertex) {
            degree += weights[other as usize];
            col_count += take(&mut unmet[other as usize]);
        }

        entries += u64::from(weight) * u64::from(degree);
        excess += u64::from(weight) * u64::from(col_count.saturating_sub(degree));
        if !follows || excess > entries / ENTRIES_PER_EXCESS + u64::from(degree).pow(2) {
            order.truncate(peeled);
            return false;
        }
        let heir = if col_count > 0 { sparse.get(place + 1) } else { hubs.first() };
        order.push(vertex, col_count + hub_weight, heir.copied().unwrap_or(NONE));
    }
    true
}
