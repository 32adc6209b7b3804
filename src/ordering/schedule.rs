//! The sequence of the fronts, and which of them may be factored side by side.
//!
//! Neither depends on the number of threads, so the factors do not.

use super::cost::FrontSize;
use super::fork::Fork;
use super::ranking::Ranking;

/// The entries of the fronts that are sorted together. More make longer runs of one shape, and keep more contribution
/// blocks in memory.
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
    pub nodes: Vec<FrontSize>,
    pub parents: Vec<u32>,
    /// The first front of each one's subtree.
    pub firsts: Vec<u32>,
}

/// Returns the sequence of the fronts, and its forks. It is the postorder, except that nearby independent fronts are
/// sorted by shape, so that the processor can predict their loops in the factorization and in every solve.
pub(super) fn schedule(forest: &Forest) -> (Vec<u32>, Vec<Fork>) {
    let forks = forks(forest);
    let len = forest.nodes.len();
    let mut cuts: Vec<usize> = forks.iter().flat_map(|fork| [fork.start, fork.middle, fork.end]).chain([len]).collect();
    cuts.sort_unstable();

    let mut sequence = Vec::with_capacity(len);
    let mut start = 0;
    let mut levels = vec![0u32; len + 1];
    let mut ranking = Ranking::default();
    for cut in cuts {
        while start < cut {
            // A level is at least its window's first front, so those left by earlier windows have no effect.
            let first = start as u32;
            let mut entries = 0;
            while start < cut && entries < WINDOW {
                let node = forest.nodes[start];
                let level = levels[start].max(first);
                let above = &mut levels[len.min(forest.parents[start] as usize)];
                *above = (level + 1).max(*above);
                ranking.push(start, level - first, [node.pivots, node.col_count, node.col_count]);
                entries = entries + node.entries() + 1;
                start += 1;
            }
            sequence.extend(ranking.drain());
        }
    }
    debug_assert_eq!(sequence.len(), len, "every front is scheduled");
    (sequence, forks)
}

/// The time of a front, in multiplications.
fn work(node: FrontSize) -> f64 {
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

    let least = LEAST_BRANCH.max(total / BRANCHES / 2.0);
    let mut forks = Vec::new();
    let mut open = vec![(0, nodes.len())];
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
