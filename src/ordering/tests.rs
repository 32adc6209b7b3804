//! Checks the predicted fronts against a literal symbolic elimination.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{AssemblyTree, Dissection, Graph, MinimumFill, Order, ReducedGraph, SimplicialElimination};
use crate::graph::{Lines, places};
use crate::interrupt::Watch;

type Sets = Vec<BTreeSet<u32>>;

fn graph(len: usize, edges: impl Iterator<Item = (usize, usize)>) -> Sets {
    let mut sets = vec![BTreeSet::new(); len];
    for (a, b) in edges.filter(|edge| edge.0 != edge.1) {
        sets[a].insert(b as u32);
        sets[b].insert(a as u32);
    }
    sets
}

fn cubes(count: usize, side: usize) -> Sets {
    let len = count * side.pow(3);
    let along = |step: usize| (0..len).filter(move |k| !(k / step).is_multiple_of(side)).map(move |k| (k, k - step));
    graph(len, [1, side, side * side].into_iter().flat_map(along))
}

fn lines(sets: &Sets) -> Lines {
    let mut lines = Lines::default();
    sets.iter().for_each(|set| lines.push_line(set.iter().copied()));
    lines
}

/// Orders the graph, and checks that no front's contribution block is larger than its `col_count`.
fn checked_tree(sets: &Sets, cost: f64) -> AssemblyTree {
    let tree = super::order(Graph::new(lines(sets)), true, cost, &Watch::new(None)).unwrap();

    let steps = places(&tree.unknowns, sets.len());
    let (starts, owners) = tree.starts_and_owners();
    let named = |&unknown: &u32| sets[unknown as usize].iter().map(|&other| steps[other as usize]).collect();
    let mut later: Sets = tree.unknowns.iter().map(named).collect();
    for (step, &owner) in owners.iter().enumerate() {
        let mut met = later[step].split_off(&(step as u32 + 1));
        assert!(met.range(starts[owner as usize + 1]..).count() <= tree.nodes[owner as usize].col_count as usize);
        if let Some(parent) = met.pop_first() {
            later[parent as usize].append(&mut met);
        }
    }
    tree
}

#[test]
fn fronts_have_room_in_graphs_with_chains_and_clocks() {
    let mut rng = Rng::with_seed(80);
    for _ in 0..300 {
        let len = rng.usize(1..300);
        let clocks = rng.usize(1..6);
        let mut edge = |k: usize| match rng.u8(0..4) {
            0 => (k % len, rng.usize(0..clocks) % len),
            1 => (k % len, rng.usize(0..len)),
            _ => (k % len, (k + rng.usize(1..4)) % len),
        };
        checked_tree(&graph(len, (0..len * (1 + clocks % 3)).map(&mut edge)), 1.0);
    }
}

#[test]
fn fronts_have_room_beside_many_dense_borders() {
    let mut rng = Rng::with_seed(84);
    for (side, borders, share) in [(30, 20, 0.5), (40, 100, 0.1), (40, 100, 0.3)] {
        let len = side * side;
        let mesh = (0..len).flat_map(|k| [(k, (k + 1) % len), (k, (k + side) % len)]);
        let links = (0..len * borders).filter(|_| rng.f64() < share).map(|k| (k % len, len + k / len));
        checked_tree(&graph(len + borders, mesh.chain(links)), 1.0);
    }
}

#[test]
fn fronts_have_room_in_chains_with_supervariables_cuts_and_long_edges() {
    let mut rng = Rng::with_seed(83);
    for _ in 0..30 {
        let width = rng.usize(5..12);
        let multiplicity = rng.usize(1..3);
        let cut = rng.usize(20..400);
        let len = 2400 / width * width;
        let within = (0..len).flat_map(|k| (k / width * width..=k).map(move |other| (k, other)));
        let between = (width..len).filter(|k| !(k / width).is_multiple_of(cut)).map(|k| (k, k - width));
        let long_edges: Vec<_> = (0..rng.usize(0..3)).map(|_| rng.usize(40..len)).map(|k| (k, k - 40)).collect();

        let copies = |(a, b)| {
            (0..multiplicity * multiplicity)
                .map(move |k| (a * multiplicity + k / multiplicity, b * multiplicity + k % multiplicity))
        };
        checked_tree(&graph(len * multiplicity, within.chain(between).chain(long_edges).flat_map(copies)), 1.0);
    }
}

#[test]
fn a_chain_of_blocks_keeps_its_numbering_and_a_wider_mesh_does_not() {
    for (blocks, width, has_dense_vertex) in [(400, 8, false), (1600, 8, true), (40, 24, true), (160, 24, false)] {
        let len: usize = blocks * width;
        let within = (0..len).flat_map(|k| (k / width * width..k).map(move |other| (k, other)));
        let between = (width..len).map(|k| (k, k - width));
        let dense_edges = (0..len).filter(|_| has_dense_vertex).map(|k| (k, len));
        let chain = checked_tree(&graph(len + 1, within.chain(between.clone()).chain(dense_edges)), 1.0);
        assert!(chain.unknowns.iter().filter(|&&unknown| (unknown as usize) < len).is_sorted());
        assert!(chain.cost.entries <= len * (width + usize::from(has_dense_vertex)));

        let across = (0..len).filter(|k| !k.is_multiple_of(width)).map(|k| (k, k - 1));
        let mesh = checked_tree(&graph(len, across.chain(between)), 1.0);
        assert!(4 * mesh.cost.entries < 3 * len * width);
    }
}

#[test]
fn a_dissection_saves_work_on_cubes_and_only_where_it_pays() {
    for sets in [cubes(1, 18), cubes(3, 15)] {
        let [plain, cheap, costly] = [0.0, 1.0, 100.0].map(|cost| checked_tree(&sets, cost));
        assert_eq!(plain.unknowns, cheap.unknowns);
        assert!(costly.cost.multiplications < 0.8 * plain.cost.multiplications);
    }
}

#[test]
fn no_edge_joins_two_pieces_of_a_dissection() {
    // The second is too small for the last cuts.
    for side in [18, 9] {
        let mut graph = Graph::new(lines(&cubes(1, side)));
        let watch = Watch::new(None);
        let (elimination, _) = SimplicialElimination::new(&mut graph, &mut Order::default());
        let reduced = ReducedGraph::new(&graph, &elimination);
        let dissection = Dissection::new(&reduced, u32::MAX, &watch).unwrap().unwrap();
        let neighbours = reduced.lines(reduced.edges);

        for depth in 1..=4 {
            let pieces = dissection.pieces(depth);
            let between = 1 << depth;
            assert!(pieces.contains(&0) && pieces.contains(&(between / 2)));
            for (line, &piece) in neighbours.iter().zip(&pieces).filter(|pair| *pair.1 != between) {
                assert!(line.iter().all(|&other| [piece, between].contains(&pieces[other as usize])));
            }
        }
    }
}

#[test]
fn fronts_have_room_in_a_mesh_that_starts_in_subdomains() {
    let side = 250usize;
    let mut rng = Rng::with_seed(82);
    let len = side * side;
    let along = |step: usize| (step..len).filter(move |k| !k.is_multiple_of(side)).map(move |k| (k, k - step));
    let diagonals: Vec<_> = along(side + 1).filter(|_| rng.bool()).collect();
    // Short wires make long lists whose updates are skipped, and the last vertex is dense.
    let wires = (0..len).step_by(3).map(|k| (k, k / 60 * 60)).filter(|(k, first)| k / side == first / side);
    let dense_edges = (0..len).step_by(7).map(|k| (k, len));
    let sets = graph(len + 1, along(1).chain(along(side)).chain(diagonals).chain(wires).chain(dense_edges));

    let mut mesh = Graph::new(lines(&sets));
    let mut order = Order::default();
    let (elimination, _) = SimplicialElimination::new(&mut mesh, &mut order);
    assert!(MinimumFill::new(&ReducedGraph::new(&mesh, &elimination)).has_subdomains());
    for cost in [0.0, 1000.0] {
        assert!(checked_tree(&sets, cost).cost.entries < 60 * len);
    }
}

#[test]
fn supervariables_are_the_unknowns_with_one_pattern_with_the_diagonal_stored_or_not() {
    let mut rng = Rng::with_seed(81);
    for _ in 0..200 {
        let len = rng.usize(1..60);
        let buses = rng.usize(1..30);
        let share = rng.f64().powi(2);
        let bus_of: Vec<usize> = (0..len).map(|_| rng.usize(0..buses)).collect();
        let are_linked: Vec<bool> =
            (0..buses * buses).map(|at| at / buses == at % buses || rng.f64() < share).collect();
        let pairs = (0..len).flat_map(|a| (0..len).map(move |b| (a, b)));
        let open = graph(len, pairs.filter(|&(a, b)| are_linked[bus_of[a] * buses + bus_of[b]]));
        let closed: Sets = (0..).zip(&open).map(|(own, set)| set.iter().copied().chain([own]).collect()).collect();

        let [without, with] =
            [Graph::new(lines(&open)), Graph::with_diagonal(&lines(&closed), &Vec::from_iter(0..len as u32))];
        for (a, b) in (0..len).flat_map(|a| (0..len).map(move |b| (a, b))) {
            assert_eq!(with.vertex_of[a] == with.vertex_of[b], closed[a] == closed[b]);
        }
        assert_eq!(
            (with.neighbours, with.weights, with.vertex_of),
            (without.neighbours, without.weights, without.vertex_of)
        );
    }
}
