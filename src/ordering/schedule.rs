//! The sequence of the fronts, and which of them may be factored side by side.
//!
//! Neither depends on the number of threads, so the factors do not.

use super::cost::Node;
use super::fork::Fork;
use super::ranking::Ranking;

/// The entries of the fronts that are sorted together. More make longer runs of one shape, and keep
/// more fronts waiting.
const WINDOW: usize = 1 << 12;

/// What a front costs beside its multiplications, in those: for each entry that is moved, and by itself.
const WORK_PER_ENTRY: f64 = 30.0;
const WORK_PER_FRONT: f64 = 2e3;
/// Less work than this, about 10 ms, wakes no thread.
const LEAST_SHARED: f64 = 2e8;
/// The work is cut in up to about this many branches, each of at least so much: enough for 64 cores.
const BRANCHES: f64 = 512.0;
const LEAST_BRANCH: f64 = 1e7;

/// Fronts in postorder.
pub(super) struct Forest {
    pub nodes: Vec<Node>,
    pub parents: Vec<u32>,
    /// Where each one's subtree starts.
    pub firsts: Vec<u32>,
}

/// Nearly the postorder. Fronts that are near in it and do not depend on each other are sorted by their
/// shape, so that the processor can predict their loops, here and in every solve.
pub(super) fn schedule(forest: &Forest) -> (Vec<u32>, Vec<Fork>) {
    let (forks, len) = (forks(forest), forest.nodes.len());
    let mut cuts: Vec<usize> = forks.iter().flat_map(|fork| [fork.start, fork.middle, fork.end]).chain([len]).collect();
    cuts.sort_unstable();

    let (mut sequence, mut start) = (Vec::with_capacity(len), 0);
    let (mut levels, mut ranking) = (vec![0u32; len + 1], Ranking::default());
    for cut in cuts {
        while start < cut {
            // Levels that earlier windows have left count for nothing, as they are below this one's start.
            let (first, mut entries) = (start as u32, 0);
            while start < cut && entries < WINDOW {
                let (node, level) = (forest.nodes[start], levels[start].max(first));
                let above = &mut levels[len.min(forest.parents[start] as usize)];
                *above = (level + 1).max(*above);
                ranking.push(start, level - first, [node.pivots, node.col_count, node.col_count]);
                (entries, start) = (entries + node.entries() + 1, start + 1);
            }
            sequence.extend(ranking.drain());
        }
    }
    (sequence, forks)
}

fn work(node: Node) -> f64 {
    node.multiplications() + WORK_PER_ENTRY * f64::from(node.pivots + node.col_count).powi(2) + WORK_PER_FRONT
}

/// Halves each run of sibling subtrees by its work, from the roots down.
fn forks(Forest { nodes, firsts, .. }: &Forest) -> Vec<Fork> {
    let total: f64 = nodes.iter().map(|&node| work(node)).sum();
    if total < LEAST_SHARED {
        return Vec::new();
    }
    let mut before = vec![0.0; nodes.len() + 1];
    (0..nodes.len()).for_each(|at| before[at + 1] = before[at] + work(nodes[at]));

    let (least, mut forks, mut open) = (LEAST_BRANCH.max(total / BRANCHES / 2.0), Vec::new(), vec![(0, nodes.len())]);
    while let Some((start, end)) = open.pop() {
        if before[end] - before[start] < 2.0 * least {
            continue;
        }
        let lesser = |middle: usize| (before[middle] - before[start]).min(before[end] - before[middle]);
        let mut middle = firsts[end - 1] as usize;
        if middle == start {
            open.push((start, end - 1));
            continue;
        }

        while lesser(firsts[middle - 1] as usize) > lesser(middle) {
            middle = firsts[middle - 1] as usize;
        }
        if lesser(middle) >= least {
            forks.push(Fork { start, middle, end });
        }
        open.extend([(middle, end), (start, middle)]);
    }
    forks
}
