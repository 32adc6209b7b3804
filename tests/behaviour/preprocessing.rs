//! Complete orders, the Dulmage-Mendelsohn decomposition, and predicted costs.

use std::collections::BTreeSet;

use fastrand::Rng;
use zerofill::{Analysis, BipartiteGraph, Error, Lu, Permutation, verify};

use crate::cliffs::of_kind;
use crate::common::families::{self, dominant, from_rule, shuffled};
use crate::common::oracles;

fn without(graph: &BipartiteGraph, row: Option<usize>, col: Option<usize>) -> BipartiteGraph {
    from_rule(graph.nrows(), graph.ncols(), |i, j| graph.contains(i, j) && Some(i) != row && Some(j) != col)
}

/// The rows that some maximum matching leaves out, and their columns.
fn overdetermined(graph: &BipartiteGraph) -> (Vec<usize>, Vec<usize>) {
    let rank = oracles::structural_rank(graph);
    let is_spare = |&row: &usize| oracles::structural_rank(&without(graph, Some(row), None)) == rank;
    let rows: Vec<usize> = (0..graph.nrows()).filter(is_spare).collect();
    let cols = (0..graph.ncols()).filter(|&col| rows.iter().any(|&row| graph.contains(row, col))).collect();
    (rows, cols)
}

/// The entries of L and U when the diagonal is eliminated as it stands.
fn factor_entries(graph: &BipartiteGraph, rows: &Permutation, cols: &Permutation) -> usize {
    let ordered = graph.submatrix(rows, cols).unwrap();
    let mut done: Vec<BTreeSet<usize>> = Vec::new();
    for k in 0..ordered.nrows() {
        let (mut row, mut next) = (ordered.row(k).collect::<BTreeSet<_>>(), 0);
        while let Some(&step) = row.range(next..k).next() {
            row.extend(done[step].range(step..));
            next = step + 1;
        }
        done.push(row);
    }
    done.iter().map(BTreeSet::len).sum()
}

#[test]
fn the_parts_and_the_blocks_are_those_of_the_definition() {
    let mut rng = Rng::with_seed(130);
    for _ in 0..1500 {
        let (nrows, share) = (rng.usize(..9), 0.05 + 0.35 * rng.f64());
        let (ncols, has_diagonal) = (if rng.bool() { nrows } else { rng.usize(..9) }, rng.bool());
        let graph = shuffled(&from_rule(nrows, ncols, |i, j| (has_diagonal && i == j) || rng.f64() < share), &mut rng);
        let analysis = Analysis::of_pattern(&graph);
        analysis.verify(&graph).unwrap();

        let (over, under, rank) = (analysis.overdetermined(), analysis.underdetermined(), analysis.structural_rank());
        assert_eq!(rank, oracles::structural_rank(&graph));
        assert_eq!((over.rows().to_vec(), over.cols().to_vec()), overdetermined(&graph));
        assert_eq!((under.cols().to_vec(), under.rows().to_vec()), overdetermined(&graph.transpose()));
        assert_eq!(analysis.predicted().is_some(), nrows == ncols && rank == nrows);

        // An entry of the square part lies in a block just if some perfect matching has it.
        let blocks = analysis.blocks();
        let square = graph.submatrix(blocks.row_order(), blocks.col_order()).unwrap();
        let block_of: Vec<usize> = blocks.sizes().iter().enumerate().flat_map(|(k, &size)| vec![k; size]).collect();
        for (row, col) in square.entries() {
            let is_matchable = oracles::structural_rank(&without(&square, Some(row), Some(col))) + 1 == square.nrows();
            assert!(block_of[row] <= block_of[col] && (block_of[row] == block_of[col]) == is_matchable, "{graph:?}");
        }
        assert!(blocks.iter().map(|(rows, _)| rows.len()).eq(blocks.sizes().iter().copied()));
    }
}

#[test]
fn a_false_decomposition_is_rejected() {
    let upper = families::graph(2, 2, [(0, 0), (0, 1), (1, 1)]);
    let (diagonal, both, apart) = ([(0, 0), (1, 1)], [0, 1], [(1, 1); 2]);
    verify::decomposition(&upper, &diagonal, &both, &both, &apart).unwrap();
    let tall = families::graph(3, 2, [(0, 0), (1, 1), (2, 1)]);
    let faults = [
        (verify::decomposition(&upper, &diagonal, &both, &both, &[(2, 2)]), "split off"),
        (verify::decomposition(&upper.transpose(), &diagonal, &both, &both, &[(2, 2)]), "split off"),
        (verify::decomposition(&tall, &diagonal, &[0, 1, 2], &both, &[(3, 2)]), "split off"),
        (verify::decomposition(&upper, &diagonal, &[1, 0], &[1, 0], &apart), "below"),
        (verify::decomposition(&upper, &diagonal[..1], &both, &both, &apart), "need 2"),
        (verify::decomposition(&upper, &[(0, 1)], &both, &both, &apart), "no block"),
        (verify::decomposition(&upper, &[(0, 0), (0, 0)], &both, &both, &apart), "again"),
        (verify::decomposition(&upper, &diagonal, &[0, 0], &both, &apart), "repeated"),
        (verify::decomposition(&upper, &diagonal, &both, &both, &[(usize::MAX, 1); 2]), "length"),
        (verify::decomposition(&tall, &diagonal, &[1, 2, 0], &[1, 0], &[(2, 1), (1, 1)]), "not the last"),
    ];
    for (result, word) in faults {
        assert!(result.as_ref().is_err_and(|error| error.to_string().contains(word)), "{word}: {result:?}");
    }
}

#[test]
fn a_complete_order_starts_with_the_pivots_and_has_as_full_a_diagonal_as_can_be() {
    let mut rng = Rng::with_seed(131);
    for _ in 0..1500 {
        let graph = families::random(14, &mut rng);
        let elimination = graph.eliminate();
        let values = nalgebra::DMatrix::from_fn(graph.nrows(), graph.ncols(), |i, j| match graph.contains(i, j) {
            true if rng.u8(..20) == 0 => f64::NAN,
            true => 10f64.powi(rng.i32(-9..9)),
            false => 0.0,
        });
        for (rows, cols) in
            [(elimination.row_order(), elimination.col_order()), elimination.orders_for(&values).unwrap()]
        {
            assert_eq!(graph.submatrix(&rows, &cols).unwrap().nnz(), graph.nnz());
            let diagonal: Vec<(usize, usize)> = rows.iter().copied().zip(cols.iter().copied()).collect();
            assert!(diagonal.starts_with(elimination.pivots()));
            assert!(diagonal[..elimination.structural_rank()].iter().all(|&(i, j)| graph.contains(i, j)), "{graph:?}");
        }
        assert_eq!(elimination, graph.eliminate());
    }
}

#[test]
fn a_shuffled_mesh_gets_its_large_entries_and_little_fill() {
    let rng = &mut Rng::with_seed(132);
    let a = dominant(&families::grid(4500, rng), rng);
    let graph = BipartiteGraph::try_from(&a).unwrap();

    let (rows, cols) = graph.eliminate().orders_for(&a).unwrap();
    assert!(rows.iter().zip(cols.iter()).all(|(&row, &col)| a[[row, col]] > 1.0));
    assert!(10 * factor_entries(&graph, &rows, &cols) <= 11 * Lu::new(&a).unwrap().factor_entries());
    assert!(matches!(graph.eliminate().orders_for(&nalgebra::dmatrix![1.0]), Err(Error::WrongLength { .. })));
}

#[test]
fn a_symmetric_order_takes_every_simplicial_vertex() {
    let mut rng = Rng::with_seed(133);
    for _ in 0..1500 {
        let (len, share) = (rng.usize(..12), rng.f64());
        let triangle = from_rule(len, len, |i, j| i < j && rng.f64() < share);
        let graph = triangle.symmetrized().unwrap();
        assert_eq!(graph, from_rule(len, len, |i, j| i == j || triangle.contains(i.min(j), i.max(j))));

        let mut left: Vec<usize> = (0..len).collect();
        let is_simplicial = |left: &[usize], vertex: usize| {
            let around = || left.iter().filter(|&&other| graph.contains(vertex, other));
            around().all(|&i| around().all(|&j| graph.contains(i, j)))
        };
        while let Some(place) = left.iter().position(|&vertex| is_simplicial(&left, vertex)) {
            left.remove(place);
        }

        let elimination = triangle.eliminate_symmetric().unwrap();
        elimination.verify(&triangle).unwrap();
        let order = elimination.row_order();
        assert_eq!((elimination.kernel().rows(), &order), (&left[..], &elimination.col_order()));
        assert_eq!(factor_entries(&graph, &order, &order) == graph.nnz(), left.is_empty());
    }
    assert!(matches!(from_rule(2, 3, |_, _| true).eliminate_symmetric(), Err(Error::NotSquare { .. })));
}

#[test]
fn the_predicted_entries_are_near_those_of_the_factors() {
    let rng = &mut Rng::with_seed(134);
    let grown = dominant(&families::grown(40, 400, rng), rng);
    for a in ["tridiagonal", "cube", "small_blocks"].map(|kind| of_kind(kind, 1000, rng)).into_iter().chain([grown]) {
        let predicted = Analysis::new(&a).unwrap().predicted().unwrap();
        let ratio = predicted.factor_entries() as f64 / Lu::new(&a).unwrap().factor_entries() as f64;
        assert!((0.95..1.4).contains(&ratio), "{ratio}");
        assert!(predicted.peak_bytes() > 4 * predicted.factor_entries() && predicted.flops() > 0.0);
    }
}
