//! `cargo bench`: each job on generated matrices, with the paper's algorithm and faer as baselines.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/behaviour/common/mod.rs"]
mod common;

use common::families::{self, Family, dominant, from_rule, graph, shuffled, symmetric};
use common::oracles;
use divan::Bencher;
use fastrand::Rng;
use sprs::CsMat;
use zerofill::{BipartiteGraph, Client, CoverProblem, Lu, Network, Point, Site, System};

const ENTRIES: usize = 1_000_000;
const PATTERNS: [&str; 8] = ["tree", "band", "arrow", "hessenberg", "block_tree", "grid", "ring", "scattered"];
const SYSTEMS: [&str; 4] = ["tree", "band", "block_tree", "grid"];

/// Inputs on which a simpler search would be quadratic.
const HARD: [(&str, Family); 5] = [
    ("dense_borders", |entries, rng| {
        let core = families::ring(entries / 5, rng);
        let borders: Vec<_> =
            (0..core.nrows()).flat_map(|k| (0..5).map(move |hub| (k, 7 * hub))).filter(|_| rng.u8(..10) > 0).collect();
        symmetric(core.nrows(), core.entries().chain(borders))
    }),
    ("block_beside_hole", |entries, _| {
        let n = entries.isqrt();
        from_rule(n, n, |i, j| i.min(j) >= 4 || (i.max(j) <= 4 && [0, 1, 4].contains(&i.abs_diff(j))))
    }),
    ("equal_rows", |entries, _| graph(entries / 2, 3, (0..entries / 2).flat_map(|i| [(i, i % 3), (i, (i + 1) % 3)]))),
    ("tiny_components", |entries, _| {
        let n = entries / 6 * 3;
        graph(n, n, (0..n).flat_map(|k| [(k, k), (k, k / 3 * 3 + (k + 1) % 3)]))
    }),
    ("long_paths", |entries, _| {
        let n = entries / 3;
        graph(n, n, (0..n).flat_map(|k| [0, 1, n / 2 + 1].map(|step| (k, (k + step) % n))))
    }),
];

fn main() {
    divan::Divan::default().sample_count(5).config_with_args().main();
}

fn generate(name: &str, entries: usize) -> BipartiteGraph {
    let mut all = families::ZERO_FILL.iter().chain(&families::WITH_HOLES).chain(&HARD);
    all.find(|family| family.0 == name).expect("a known family").1(entries, &mut Rng::with_seed(1))
}

fn pattern(name: &str, entries: usize) -> BipartiteGraph {
    shuffled(&generate(name, entries), &mut Rng::with_seed(2))
}

fn system(name: &str) -> CsMat<f64> {
    dominant(&generate(name, ENTRIES / 20), &mut Rng::with_seed(3))
}

#[divan::bench(args = PATTERNS.into_iter().chain(HARD.map(|family| family.0)))]
fn eliminate(bencher: Bencher, name: &str) {
    let graph = pattern(name, ENTRIES);
    bencher.bench(|| graph.eliminate());
}

#[divan::bench(args = HARD.map(|family| family.0))]
fn bisimplicial_edges(bencher: Bencher, name: &str) {
    let graph = pattern(name, ENTRIES);
    bencher.bench(|| graph.bisimplicial_edges());
}

#[divan::bench(args = [100, 400])]
fn nest_ordering(bencher: Bencher, rows: usize) {
    let graph = pattern("tree", 3 * rows);
    bencher.bench(|| graph.nest_ordering());
}

#[divan::bench(args = [100, 400])]
fn nest_ordering_by_the_paper(bencher: Bencher, rows: usize) {
    let graph = pattern("tree", 3 * rows);
    bencher.bench(|| oracles::paper_order(&graph));
}

#[divan::bench(args = SYSTEMS.into_iter().chain(["dense_borders", "block_beside_hole", "tiny_components", "long_paths"]))]
fn factor(bencher: Bencher, name: &str) {
    let a = system(name);
    bencher.bench(|| Lu::new(&a).expect("a regular matrix"));
}

#[divan::bench(args = SYSTEMS)]
fn factor_by_faer(bencher: Bencher, name: &str) {
    use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
    let a = system(name);
    let starts = a.proper_indptr();
    let a = SparseColMatRef::new(
        SymbolicSparseColMatRef::new_checked(a.rows(), a.cols(), &starts, None, a.indices()),
        a.data(),
    );
    bencher.bench(|| a.sp_lu().expect("a regular matrix"));
}

#[divan::bench(args = SYSTEMS)]
fn refactor_and_solve(bencher: Bencher, name: &str) {
    let a = system(name);
    let (mut lu, mut x) = (Lu::new(&a).expect("a regular matrix"), vec![0.0; a.rows()]);
    bencher.bench_local(|| {
        x.fill(1.0);
        lu.refactor(&a).and_then(|_| lu.solve_in_place(&mut x, System::Plain)).expect("a regular matrix");
    });
}

#[divan::bench]
fn read(bencher: Bencher) {
    let mut text = Vec::new();
    zerofill::io::write(&mut text, &dominant(&generate("tree", ENTRIES), &mut Rng::with_seed(4)))
        .expect("finite values");
    bencher
        .counter(divan::counter::BytesCount::new(text.len()))
        .bench(|| zerofill::io::read::<BipartiteGraph>(&text[..]));
}

#[divan::bench(args = ["tree", "band", "grid"])]
fn cover(bencher: Bencher, name: &str) {
    let graph = pattern(name, ENTRIES);
    let cost: Vec<usize> = (0..graph.ncols()).map(|col| 1 + col % 97).collect();
    bencher.bench(|| CoverProblem::new(&graph).cost(&cost).solve());
}

/// A site and a client at every node, with about 20 clients in reach of each site.
#[divan::bench(args = [100_000, 1_000_000], sample_count = 1)]
fn locate(bencher: Bencher, nodes: usize) {
    let mut rng = Rng::with_seed(5);
    let edges = (1..nodes).map(|node| (node, rng.usize(node.saturating_sub(1000)..node), 1));
    let network = Network::new(nodes, edges).expect("a tree");
    let sites: Vec<_> = (0..nodes).map(|node| Site::new(Point::at(node), 4, 1 + node % 97)).collect();
    let clients: Vec<_> = (0..nodes).map(|node| Client::new(Point::at(node))).collect();
    bencher.bench(|| network.locate(&sites, &clients));
}
