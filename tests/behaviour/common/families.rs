//! Generated patterns and systems. Each family takes a rough number of entries.

use fastrand::Rng;
use sprs::{CsMat, TriMat};
use zerofill::BipartiteGraph;

pub type Family = fn(usize, &mut Rng) -> BipartiteGraph;

/// Chordal bipartite and square, with a full diagonal.
pub const ZERO_FILL: [(&str, Family); 5] =
    [("tree", tree), ("band", band), ("arrow", arrow), ("hessenberg", hessenberg), ("block_tree", block_tree)];
pub const WITH_HOLES: [(&str, Family); 3] = [("grid", grid), ("ring", ring), ("scattered", scattered)];

pub fn graph(nrows: usize, ncols: usize, pairs: impl IntoIterator<Item = (usize, usize)>) -> BipartiteGraph {
    BipartiteGraph::from_pairs(nrows, ncols, pairs).unwrap()
}

pub fn from_rule(nrows: usize, ncols: usize, mut has: impl FnMut(usize, usize) -> bool) -> BipartiteGraph {
    graph(nrows, ncols, (0..nrows).flat_map(|i| (0..ncols).map(move |j| (i, j))).filter(|&(i, j)| has(i, j)))
}

/// The edges both ways, and the diagonal.
pub fn symmetric(n: usize, edges: impl Iterator<Item = (usize, usize)>) -> BipartiteGraph {
    graph(n, n, edges.flat_map(|(i, j)| [(i, j), (j, i)]).chain((0..n).map(|k| (k, k))))
}

pub fn tree(entries: usize, rng: &mut Rng) -> BipartiteGraph {
    symmetric(entries / 3, (1..entries / 3).map(|child| (child, rng.usize(..child))))
}

pub fn block_tree(entries: usize, rng: &mut Rng) -> BipartiteGraph {
    let nodes = tree(entries / 16, rng);
    let blocks = nodes.entries().flat_map(|(i, j)| (0..16).map(move |k| (4 * i + k / 4, 4 * j + k % 4)));
    graph(4 * nodes.nrows(), 4 * nodes.nrows(), blocks)
}

pub fn band(entries: usize, _: &mut Rng) -> BipartiteGraph {
    symmetric(entries / 21, (0..entries / 21).flat_map(|i| (i.saturating_sub(10)..i).map(move |j| (i, j))))
}

pub fn arrow(entries: usize, _: &mut Rng) -> BipartiteGraph {
    symmetric(entries / 3, (1..entries / 3).map(|k| (0, k)))
}

pub fn hessenberg(entries: usize, _: &mut Rng) -> BipartiteGraph {
    let n = (2 * entries).isqrt();
    from_rule(n, n, |i, j| i <= j + 1)
}

/// Totally balanced, with columns of all lengths up to `longest`.
pub fn intervals(n: usize, longest: usize, rng: &mut Rng) -> BipartiteGraph {
    let spans: Vec<_> = (0..n).map(|_| (rng.usize(..n), rng.usize(1..=longest))).collect();
    graph(
        n,
        n,
        spans.into_iter().enumerate().flat_map(|(j, (start, len))| (start..n.min(start + len)).map(move |i| (i, j))),
    )
}

pub fn grid(entries: usize, _: &mut Rng) -> BipartiteGraph {
    let side = (entries / 5).isqrt();
    let edges = (0..side).flat_map(|a| {
        (1..side).flat_map(move |b| [(a * side + b, a * side + b - 1), (b * side + a, (b - 1) * side + a)])
    });
    symmetric(side * side, edges)
}

pub fn ring(entries: usize, _: &mut Rng) -> BipartiteGraph {
    let n = entries / 2;
    graph(n, n, (0..n).flat_map(|k| [(k, k), (k, (k + 1) % n)]))
}

pub fn scattered(entries: usize, rng: &mut Rng) -> BipartiteGraph {
    let n = entries / 4;
    graph(n, n, (0..4 * n).map(|k| if k < n { (k, k) } else { (rng.usize(..n), rng.usize(..n)) }))
}

/// A ring of `kernel` lines, or one line, and `more` with a zero-fill pivot each. Every new row and column span a biclique:
/// part of one that an earlier pair spans, with that pair.
pub fn grown(kernel: usize, more: usize, rng: &mut Rng) -> BipartiteGraph {
    let mut pairs: Vec<_> = (0..kernel).flat_map(|k| [(k, k), (k, (k + 1) % kernel)]).collect();
    let (mut bicliques, kept, recent) =
        ((0..kernel).map(|k| [vec![k], vec![k]]).collect::<Vec<_>>(), rng.f64(), rng.usize(1..9));
    for k in kernel..kernel + more {
        let mut lines = bicliques[k - 1 - rng.usize(..k.min(recent * recent))].clone();
        lines.iter_mut().for_each(|members| members.retain(|_| rng.f64() < kept.powf(0.05)));
        pairs.extend(lines[0].iter().map(|&row| (row, k)).chain(lines[1].iter().map(|&col| (k, col))).chain([(k, k)]));
        lines.iter_mut().for_each(|members| members.push(k));
        bicliques.push(lines);
    }
    graph(kernel + more, kernel + more, pairs)
}

/// Any shape up to `most` by `most`, at any density.
pub fn random(most: usize, rng: &mut Rng) -> BipartiteGraph {
    let density = rng.f64().powi(2);
    from_rule(rng.usize(..=most), rng.usize(..=most), |_, _| rng.f64() < density)
}

pub fn permutation(len: usize, rng: &mut Rng) -> Vec<usize> {
    let mut order: Vec<usize> = (0..len).collect();
    rng.shuffle(&mut order);
    order
}

pub fn shuffled(graph: &BipartiteGraph, rng: &mut Rng) -> BipartiteGraph {
    graph.submatrix(&permutation(graph.nrows(), rng), &permutation(graph.ncols(), rng)).unwrap()
}

/// Random values whose diagonal dominates the rows and columns, which are then shuffled apart.
pub fn dominant(pattern: &BipartiteGraph, rng: &mut Rng) -> CsMat<f64> {
    let n = pattern.nrows();
    let (rows, cols, mut matrix) = (permutation(n, rng), permutation(n, rng), TriMat::new((n, n)));
    for (i, j) in pattern.entries() {
        let value = if i == j { (pattern.row(i).len() + pattern.col(i).len()) as f64 } else { 2.0 * rng.f64() - 1.0 };
        matrix.add_triplet(rows[i], cols[j], value);
    }
    matrix.to_csc()
}
