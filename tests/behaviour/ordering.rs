//! Nest orderings, holes, bisimplicial edges and elimination orders.

use fastrand::Rng;
use zerofill::{BipartiteGraph, Error, Permutation, io, verify};

use crate::common::families::{self, from_rule, graph, shuffled};
use crate::common::oracles;

/// Checks every certificate, and returns whether the matrix is chordal bipartite.
fn certify(graph: &BipartiteGraph) -> bool {
    let (order, elimination) = (graph.lexical_order(), graph.eliminate());
    order.verify(graph).unwrap();
    elimination.verify(graph).unwrap();
    assert_eq!(order.hole().is_none(), elimination.hole().is_none());
    if let Some(hole) = elimination.hole().filter(|_| !elimination.is_perfect()) {
        let kernel = elimination.kernel();
        assert!(hole.rows().iter().all(|row| kernel.rows().contains(row)), "{graph:?}");
        assert!(hole.cols().iter().all(|col| kernel.cols().contains(col)), "{graph:?}");
    }
    assert!(graph.bisimplicial_edges().into_iter().eq(oracles::bisimplicial_edges(graph)), "{graph:?}");
    order.hole().is_none()
}

fn compare_with_oracles(graph: &BipartiteGraph) {
    assert_eq!(certify(graph), oracles::has_nest_ordering(graph, &vec![1; graph.nrows()]), "{graph:?}");
    let elimination = graph.eliminate();
    assert_eq!((elimination.pivots().len(), elimination.kernel().graph().nnz()), oracles::eliminate(graph));
    assert_eq!(elimination.structural_rank(), oracles::structural_rank(graph));
    let as_given = graph.nest_ordering_as_given();
    assert_eq!(as_given.is_some(), oracles::is_nest_ordering_as_given(graph), "{graph:?}");
    for order in as_given.iter().chain(&graph.nest_ordering()) {
        assert!(!oracles::has_gamma(graph, order.row_order(), order.col_order()));
    }
    assert!(as_given.is_none_or(|order| *order.row_order() == Permutation::identity(graph.nrows())));
}

#[test]
fn example_3_1_of_the_paper_is_totally_balanced() {
    let graph: BipartiteGraph = io::read_path("data/paper.mtx").unwrap();
    let (rows, cols) = ([5, 6, 7, 0, 1, 3, 8, 2, 4], [6, 5, 0, 2, 4, 1, 3]);
    verify::doubly_lexical(&graph, &rows, &cols).unwrap();
    verify::gamma_free(&graph, &rows, &cols).unwrap();
    graph.nest_ordering().unwrap().verify(&graph).unwrap();
    assert_eq!(graph.eliminate().pivots().len(), 7);
}

#[test]
fn every_matrix_up_to_four_by_four_agrees_with_brute_force() {
    for (nrows, ncols) in (0..=4).flat_map(|nrows| (0..=4).map(move |ncols| (nrows, ncols))) {
        for bits in 0u32..1 << (nrows * ncols) {
            compare_with_oracles(&from_rule(nrows, ncols, |i, j| bits >> (i * ncols + j) & 1 == 1));
        }
    }
}

#[test]
fn random_matrices_agree_with_brute_force_and_the_paper() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1500 {
        let graph = families::random(14, &mut rng);
        compare_with_oracles(&graph);
        compare_with_oracles(&shuffled(&graph.transpose(), &mut rng));
        let (rows, cols) = oracles::paper_order(&graph);
        verify::doubly_lexical(&graph, &rows, &cols).unwrap();
        assert_eq!(graph.nest_ordering().is_err(), oracles::has_gamma(&graph, &rows, &cols));
    }
}

/// Parts of more than 64 rows take other paths: copies, and parts that wait.
#[test]
fn long_columns_and_repeated_lines_are_ordered() {
    let mut rng = Rng::with_seed(2);
    for round in 0..150 {
        let small = families::random(9, &mut rng);
        let (nrows, ncols, noise) = (rng.usize(65..400), rng.usize(1..40), rng.f64().powi(6));
        let [rows, cols] =
            [nrows, ncols].map(|len| (0..len).map(|_| rng.usize(..9).min(rng.usize(..9))).collect::<Vec<_>>());
        let graph =
            from_rule(nrows, ncols, |i, j| small.contains(rows[i], cols[j]) == (round % 2 == 0) || rng.f64() < noise);
        certify(&graph);
        certify(&graph.transpose());
        let longest = rng.usize(1..200);
        let intervals = shuffled(&families::intervals(200, longest, &mut rng), &mut rng);
        intervals.nest_ordering().unwrap().verify(&intervals).unwrap();
    }
}

#[test]
fn families_are_told_apart_however_shuffled() {
    let mut rng = Rng::with_seed(3);
    for (expected, families) in [(true, &families::ZERO_FILL[..]), (false, &families::WITH_HOLES[..])] {
        for (name, family) in families {
            let graph = shuffled(&family(6000, &mut rng), &mut rng);
            assert_eq!([certify(&graph), certify(&graph.transpose())], [expected; 2], "{name}");
            assert_eq!(graph.eliminate().is_perfect(), expected, "{name}");
        }
    }
}

#[test]
fn a_perfect_order_needs_no_nest_ordering() {
    let elimination = io::read_path::<BipartiteGraph>("data/sun.mtx").unwrap().eliminate();
    assert!(elimination.is_perfect() && elimination.hole().is_some());
}

#[test]
fn a_path_and_a_ring_of_a_million_rows_need_no_deep_stack() {
    let n = 1_000_000;
    let ring = families::ring(2 * n, &mut Rng::with_seed(5));
    let elimination = ring.eliminate();
    assert_eq!((elimination.hole().unwrap().rows().len(), elimination.structural_rank()), (n, n));
    assert_eq!(graph(n, n, ring.entries().skip(1)).eliminate().pivots().len(), n);
}

#[test]
fn false_certificates_are_rejected() {
    let ring = families::ring(6, &mut Rng::with_seed(6));
    let (full, all) = (from_rule(3, 3, |_, _| true), [0, 1, 2]);
    verify::hole(&ring, &all, &all).unwrap();
    let gamma = graph(2, 2, [(0, 0), (0, 1), (1, 0)]);
    let faults = [
        (verify::hole(&full, &all, &all), "chord"),
        (verify::hole(&ring, &[0, 2, 1], &all), "gap"),
        (verify::hole(&full, &[0, 1], &[0, 1]), "three"),
        (verify::hole(&ring, &[0, 1, 1], &all), "repeated"),
        (verify::gamma_free(&gamma, &[0, 1], &[0, 1]), "Γ"),
        (verify::gamma_free(&gamma, &[0], &[0, 1]), "length"),
        (verify::doubly_lexical(&gamma, &[0, 1], &[1, 0]), "row 0"),
        (verify::doubly_lexical(&gamma, &[1, 0], &[0, 1]), "column 0"),
        (verify::pivots(&gamma, &[(0, 0)]), "fill at (1, 1)"),
        (verify::pivots(&gamma, &[(1, 1)]), "not an entry"),
        (verify::pivots(&gamma, &[(1, 0), (0, 0)]), "again"),
        (ring.eliminate().verify(&full), "kernel"),
        (full.eliminate().verify(&from_rule(4, 4, |_, _| true)), "shape"),
    ];
    for (result, word) in faults {
        assert!(result.as_ref().is_err_and(|error| error.to_string().contains(word)), "{word}: {result:?}");
    }
}

#[test]
fn bad_shapes_and_indices_are_errors() {
    assert!(matches!(BipartiteGraph::from_pairs(2, 2, [(0, 2)]), Err(Error::OutOfBounds { row: 0, col: 2, .. })));
    assert!(matches!(BipartiteGraph::from_pairs(usize::MAX, 1, []), Err(Error::TooLarge { .. })));
    assert!(matches!(Permutation::try_from(vec![1, 1]), Err(Error::BadIndex { index: 1, .. })));
}

#[test]
fn the_structural_rank_needs_no_elimination() {
    let mut rng = Rng::with_seed(9);
    for graph in (0..300).map(|_| families::random(12, &mut rng)) {
        assert_eq!(graph.structural_rank(), graph.eliminate().structural_rank());
    }
}
