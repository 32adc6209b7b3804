//! The search for covers where no order is greedy, against brute force.

use std::cell::Cell;
use std::ops::ControlFlow;

use fastrand::Rng;
use num_rational::Rational64;
use zerofill::{BipartiteGraph, CoverProblem, CoverStatus, Decimal, Domination, Effort, Error, Weight};

use crate::common::families::{self, from_rule, graph};
use crate::common::oracles;

/// Costs are `cost` in whatever unit `price` makes of them.
fn agrees_with_brute_force<T: Weight>(rounds: usize, price: fn(i64) -> T, count: fn(i64) -> T) {
    let (mut rng, mut with_gap) = (Rng::with_seed(50), 0);
    for round in 0..rounds {
        let (cols, most_demand, density) =
            if round % 2 == 0 { (rng.usize(4..12), 1, 0.3) } else { (rng.usize(3..7), 3, 0.5) };
        let graph = from_rule(rng.usize(4..16), cols, |i, j| i % cols == j || rng.f64() < density);
        let cost: Vec<i64> = (0..cols).map(|_| if rng.u8(..30) == 0 { 0 } else { rng.i64(3..6) }).collect();
        let demand: Vec<i64> = (0..graph.nrows()).map(|_| rng.i64(0..=4 * most_demand).min(most_demand)).collect();
        let penalty: Vec<_> = (0..graph.nrows()).map(|_| (rng.u8(..6) == 0).then(|| rng.i64(0..6))).collect();
        let best = price(oracles::integer_optimum(&graph, &cost, &demand, &penalty).unwrap());

        let (cost, demand): (Vec<T>, Vec<T>) =
            (cost.into_iter().map(price).collect(), demand.into_iter().map(count).collect());
        let penalty: Vec<_> = penalty.into_iter().map(|penalty| penalty.map(price)).collect();
        let problem = CoverProblem::new(&graph).cost(&cost).demand(&demand).optional_penalty(&penalty);
        let cover = problem.search(&Effort::default()).unwrap();
        cover.verify(&problem).unwrap();
        assert_eq!([cover.objective(), cover.whole_bound()], [&best; 2], "round {round}");
        assert!(cover.lower_bound() <= cover.rounded_bound() && cover.rounded_bound() <= cover.whole_bound());
        with_gap += usize::from(cover.rounded_bound() < cover.whole_bound());
    }
    assert!(with_gap > 0, "some problems must need branching");
}

#[test]
fn small_problems_are_solved_and_proven_in_every_kind_of_number() {
    agrees_with_brute_force(600, |tenths| Decimal::new(tenths.into(), -1).unwrap(), Decimal::from);
    agrees_with_brute_force(100, |cost| cost as u16, |count| count as u16);
    agrees_with_brute_force(100, |quarters| quarters as f64 / 4.0, |count| count as f64);
    agrees_with_brute_force(100, |thirds| Rational64::new(thirds, 3), Rational64::from);
}

#[test]
fn five_rows_that_the_greedy_pass_covers_with_three_columns_take_two() {
    let rows: [&[usize]; 5] = [&[2, 4], &[0, 3, 4], &[0, 2], &[0, 1, 2], &[1, 3, 4]];
    let graph = from_rule(5, 5, |row, col| rows[row].contains(&col));
    let objective = |effort| *CoverProblem::<i32>::new(&graph).search(&Effort::new(effort)).unwrap().objective();
    assert_eq!([objective(0.0), objective(1.0)], [3, 2]);
    assert_eq!(CoverProblem::<i32>::new(&graph).search(&Effort::new(f64::NAN)).err(), Some(Error::BadEffort));
}

#[test]
fn unbroken_shifts_are_exact_for_any_demand() {
    let mut rng = Rng::with_seed(51);
    for hours in [24, 2000] {
        let spans: Vec<_> =
            (0..hours).flat_map(|start| [4, 6, 9].map(|length| start..hours.min(start + length))).collect();
        let shifts = graph(
            hours,
            spans.len(),
            spans.iter().enumerate().flat_map(|(shift, span)| span.clone().map(move |hour| (hour, shift))),
        );
        let cost: Vec<Decimal> = spans
            .iter()
            .map(|span| Decimal::new(200 + 155 * span.len() as i128 + rng.i128(0..99), -1).unwrap())
            .collect();
        let demand: Vec<Decimal> = (0..hours).map(|_| Decimal::new(rng.i128(0..4000), -1).unwrap()).collect();
        let problem = CoverProblem::new(&shifts).cost(&cost).demand(&demand);
        let cover = problem.search(&Effort::default()).unwrap();
        cover.verify(&problem).unwrap();
        assert_eq!((problem.solve().unwrap().status(), cover.status()), (CoverStatus::Bounded, CoverStatus::Optimal));
    }
}

/// Shifts of each length that start at every one of `slots`, and run on past the last into the first.
fn circular_shifts(slots: usize, lengths: &[usize]) -> BipartiteGraph {
    from_rule(slots, slots * lengths.len(), |slot, shift| {
        (slot + slots - shift % slots) % slots < lengths[shift / slots]
    })
}

#[test]
fn a_roster_round_the_clock_gets_its_optimum_in_any_order_of_rows() {
    // Too many rows for the simplex method.
    let (mut rng, slots, lengths) = (Rng::with_seed(55), 720, [4, 8, 10]);
    let shifts = circular_shifts(slots, &lengths);
    for is_shuffled in [false, true] {
        // The planted shifts meet the demand exactly and cost the prices of their slots. No shift costs less than
        // those prices, so the planted roster is optimal.
        let planted: Vec<i64> = (0..shifts.ncols()).map(|_| if rng.u8(..4) == 0 { rng.i64(1..4) } else { 0 }).collect();
        let prices: Vec<i64> = (0..slots).map(|_| rng.i64(5..15)).collect();
        let priced = |shift: usize| shifts.col(shift).map(|slot| prices[slot]).sum::<i64>();
        let cost: Vec<i64> = (0..shifts.ncols())
            .map(|shift| priced(shift) + if planted[shift] > 0 { 0 } else { rng.i64(0..3) })
            .collect();
        let best: i64 = planted.iter().zip(&cost).map(|(count, cost)| count * cost).sum();

        let rows = if is_shuffled { families::permutation(slots, &mut rng) } else { (0..slots).collect() };
        let graph = shifts.submatrix(&rows, &(0..shifts.ncols()).collect::<Vec<_>>()).unwrap();
        let demand: Vec<i64> = (0..slots).map(|row| graph.row(row).map(|shift| planted[shift]).sum()).collect();
        let problem = CoverProblem::new(&graph).cost(&cost).demand(&demand);
        let cover = problem.search(&Effort::new(0.2)).unwrap();
        cover.verify(&problem).unwrap();
        assert_eq!(*cover.objective(), best);
    }
}

#[test]
fn more_effort_never_makes_a_roster_with_limits_worse() {
    let (mut rng, shifts) = (Rng::with_seed(56), circular_shifts(700, &[4, 8, 10]));
    let cost: Vec<f64> = (0..2100).map(|shift| [47.0, 80.0, 104.0][shift / 700]).collect();
    let demand: Vec<f64> = (0..700).map(|slot| f64::from(rng.i32(3..6) + (slot % 24 - 12i32).abs())).collect();
    let problem = CoverProblem::new(&shifts).cost(&cost).demand(&demand).at_most(&[2.0; 2100]);
    let covers =
        [0.0, 0.002, 0.003, 0.005, 0.01, 0.02, 0.2].map(|effort| problem.search(&Effort::new(effort)).unwrap());
    covers.iter().for_each(|cover| cover.verify(&problem).unwrap());
    assert!(covers.is_sorted_by(|a, b| a.objective() >= b.objective() && a.lower_bound() <= b.lower_bound()));
    assert!(*covers[6].objective() <= 1.001 * covers[6].lower_bound());
}

fn hard_problem(rng: &mut Rng) -> (BipartiteGraph, Vec<Decimal>) {
    (families::grid(5000, rng), (0..961).map(|_| Decimal::from(rng.i32(8..12))).collect())
}

#[test]
fn an_answer_repeats_and_more_effort_never_makes_it_worse() {
    let (graph, cost) = hard_problem(&mut Rng::with_seed(52));
    let problem = CoverProblem::new(&graph).cost(&cost);
    let covers =
        [0.0, 1e-4, 0.001, 0.003, 0.01, 0.02, 0.05].map(|effort| problem.search(&Effort::new(effort)).unwrap());
    covers.iter().for_each(|cover| cover.verify(&problem).unwrap());
    assert!(covers.is_sorted_by(|a, b| a.objective() >= b.objective() && a.lower_bound() <= b.lower_bound()));
    assert!(covers[6].objective().to_f64() <= 1.15 * covers[6].lower_bound().to_f64());

    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    assert_eq!(pool.install(|| problem.search(&Effort::new(0.01))).as_ref(), Ok(&covers[4]));
}

#[test]
fn a_watcher_stops_the_search_and_gets_the_best_so_far() {
    let ((graph, cost), seen) = (hard_problem(&mut Rng::with_seed(53)), Cell::new((0, 0.0)));
    let watch = |cost: f64, _| {
        seen.set((seen.get().0 + 1, cost));
        if seen.get().0 < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let problem = CoverProblem::new(&graph).cost(&cost);
    let cover = problem.search(&Effort::new(1e9).watch(&watch)).unwrap();
    cover.verify(&problem).unwrap();
    assert_eq!(seen.get(), (3, cover.objective().to_f64()));
}

#[test]
fn independent_sets_are_cheapest_on_strongly_chordal_graphs_and_bounded_on_others() {
    let (mut rng, mut kinds) = (Rng::with_seed(54), [0; 2]);
    for round in 0..2000 {
        // Powers of trees, interval graphs and any graphs.
        let n = rng.usize(1..11);
        let (tree, spans) = (families::tree(3 * n, &mut rng), families::intervals(n, 4, &mut rng));
        let meet = |near: &BipartiteGraph, a, b| near.col(a).any(|shared| near.contains(shared, b));
        let pairs = (0..n).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| match round % 4 {
            0 => tree.contains(a, b),
            1 => meet(&tree, a, b),
            2 => meet(&spans, a, b),
            _ => rng.u8(..3) == 0,
        });
        let (adjacency, order) =
            (families::symmetric(n, pairs.collect::<Vec<_>>().into_iter()), families::permutation(n, &mut rng));
        let (adjacency, cost) =
            (adjacency.submatrix(&order, &order).unwrap(), (0..n).map(|_| rng.u32(0..9)).collect::<Vec<_>>());

        let taken_beside =
            |set: usize, vertex: usize| adjacency.row(vertex).filter(|other| set >> other & 1 == 1).count();
        let is_valid = |&set: &usize| {
            (0..n).all(|vertex| {
                if set >> vertex & 1 == 1 { taken_beside(set, vertex) == 1 } else { taken_beside(set, vertex) > 0 }
            })
        };
        let best = (0..1 << n)
            .filter(is_valid)
            .map(|set| (0..n).filter(|vertex| set >> vertex & 1 == 1).map(|vertex| cost[vertex]).sum::<u32>())
            .min()
            .unwrap();

        let found = Domination::independent(&adjacency, &cost, &Effort::new(0.02)).unwrap();
        found.verify(&adjacency, &cost).unwrap();
        assert!(*found.cover().objective() == best && *found.cover().whole_bound() <= best, "round {round}");
        assert!(!found.is_strongly_chordal() || *found.cover().rounded_bound() == best, "round {round}");
        kinds[usize::from(found.is_strongly_chordal())] += 1;
    }
    assert!(kinds.iter().all(|&count| count > 100));
}
