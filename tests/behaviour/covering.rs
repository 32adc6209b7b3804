//! The greedy LP and domination, against brute force.

use fastrand::Rng;
use num_rational::Rational64;
use zerofill::{
    BipartiteGraph, CoverOrder, CoverProblem, CoverStatus, Decimal, Domination, Error, Obstruction, Weight, io, verify,
};

use crate::common::families::{self, graph, shuffled};
use crate::common::oracles;

fn solves_the_papers_example<T: Weight>(number: fn(i32) -> T) {
    let numbers = |values: &[i32]| values.iter().map(|&value| number(value)).collect::<Vec<_>>();
    let graph: BipartiteGraph = io::read_path("data/paper_cover.mtx").unwrap();
    let [cost, demand] =
        ["data/paper_cost.txt", "data/paper_demand.txt"].map(|path| numbers(&io::read_vector_path(path).unwrap()));
    let penalty = numbers(&[2; 9]);
    let problem = CoverProblem::new(&graph).cost(&cost).demand(&demand).penalty(&penalty);
    let cover = problem.solve().unwrap();
    assert_eq!(cover.y(), numbers(&[2, 1, 0, 2, 2, 2, 1, 0, 0]));
    assert_eq!(cover.x(), numbers(&[5, 0, 0, 0, 0, 0, 2]));
    assert_eq!(cover.z(), numbers(&[1, 0, 0, 3, 3, 0, 0, 0, 0]));
    assert_eq!(
        (cover.status(), cover.objective(), cover.lower_bound()),
        (CoverStatus::Optimal, &number(35), &number(35))
    );
    cover.verify(&problem).unwrap();
}

#[test]
fn example_2_3_of_the_paper_in_every_kind_of_number() {
    solves_the_papers_example(|value| value as u8);
    solves_the_papers_example(f64::from);
    solves_the_papers_example(Decimal::from);
    solves_the_papers_example(|value| Rational64::from(i64::from(value)));
}

#[test]
fn the_counter_example_of_theorem_2_14_is_not_optimal_in_its_given_order() {
    let graph = graph(3, 2, [(0, 0), (0, 1), (1, 0), (2, 1)]);
    let problem = CoverProblem::new(&graph).penalty(&[1; 3]);
    let given = problem.solve_in(&CoverOrder::new(&graph, &[0, 1, 2], &[0, 1]).unwrap()).unwrap();
    assert_eq!((given.status(), given.lower_bound(), given.gap()), (CoverStatus::Bounded, &1, 1));
    let found = problem.solve().unwrap();
    assert_eq!((found.status(), found.lower_bound()), (CoverStatus::Optimal, &2));
}

#[test]
fn random_problems_agree_with_brute_force() {
    let (mut rng, mut kinds) = (Rng::with_seed(18), std::collections::HashSet::new());
    for round in 0..6000 {
        let density = 0.25 + 0.3 * rng.f64();
        let graph = families::from_rule(rng.usize(..8), rng.usize(..6), |_, _| rng.f64() < density);
        let cost: Vec<i64> = (0..graph.ncols()).map(|_| rng.i64(0..5)).collect();
        let demand: Vec<i64> = (0..graph.nrows()).map(|_| if round % 2 == 0 { 1 } else { rng.i64(0..4) }).collect();
        let penalty: Vec<_> = (0..graph.nrows()).map(|_| rng.bool().then(|| rng.i64(0..6))).collect();
        let problem = CoverProblem::new(&graph).cost(&cost).demand(&demand).optional_penalty(&penalty);
        let (order, cover) = (problem.order().unwrap(), problem.solve().unwrap());
        cover.verify(&problem).unwrap();
        order.obstruction().into_iter().for_each(|obstruction| obstruction.verify(&problem).unwrap());
        assert_eq!(order.obstruction().is_none(), oracles::has_nest_ordering(&graph, &demand));
        kinds.insert(cover.obstruction().map(std::mem::discriminant));
        let Some(optimum) = oracles::integer_optimum(&graph, &cost, &demand, &penalty) else {
            assert_eq!(cover.status(), CoverStatus::Infeasible);
            continue;
        };
        assert!((*cover.lower_bound()..=*cover.objective()).contains(&optimum));
        assert_eq!(cover.status() == CoverStatus::Optimal, cover.obstruction().is_none());
        if cover.status() == CoverStatus::Bounded {
            let is_tight = |row: usize| graph.row(row).map(|col| cover.x()[col]).sum::<i64>() <= demand[row];
            assert!(order.obstruction().is_some() && cover.chosen().all(|col| graph.col(col).any(is_tight)));
        }
    }
    assert_eq!(kinds.len(), 4, "every obstruction must occur");
}

#[test]
fn one_order_serves_many_costs_in_floats() {
    let mut rng = Rng::with_seed(19);
    let graph = shuffled(&families::intervals(300, 90, &mut rng), &mut rng);
    let order = CoverProblem::<f64>::new(&graph).order().unwrap();
    for _ in 0..20 {
        let cost: Vec<f64> = (0..300).map(|_| f64::from(rng.u8(..30)) / 10.0).collect();
        let penalty: Vec<f64> =
            (0..300).map(|row| if graph.row(row).len() > 9 { f64::INFINITY } else { rng.f64() }).collect();
        let problem = CoverProblem::new(&graph).cost(&cost).demand(&[0.7; 300]).penalty(&penalty);
        let cover = problem.solve_in(&order).unwrap();
        assert_eq!(cover.status(), CoverStatus::Optimal);
        cover.verify(&problem).unwrap();
    }
}

#[test]
fn bad_data_and_false_solutions_are_errors() {
    let (pair, other) = (graph(2, 2, [(0, 0), (1, 1)]), graph(2, 2, [(0, 1), (1, 0)]));
    assert_eq!(CoverProblem::new(&pair).cost(&[100i8, 100]).solve(), Err(Error::Overflow));
    assert!(matches!(
        CoverProblem::new(&pair).cost(&[1]).solve(),
        Err(Error::WrongLength { expected: 2, found: 1, .. })
    ));
    assert!(matches!(CoverProblem::new(&pair).demand(&[1, -1]).solve(), Err(Error::BadValue { index: 1, .. })));
    assert!(matches!(
        CoverProblem::new(&pair).penalty(&[f64::NAN, 1.0]).solve(),
        Err(Error::BadValue { index: 0, .. })
    ));
    let order = CoverProblem::new(&pair).demand(&[1, 0]).order().unwrap();
    assert_eq!(CoverProblem::<i32>::new(&pair).solve_in(&order), Err(Error::WrongOrder));
    assert_eq!(CoverProblem::new(&other).demand(&[1, 0]).solve_in(&order), Err(Error::WrongOrder));

    let problem = CoverProblem::new(&pair);
    assert_eq!(verify::cover(&problem, &[1, 2], &[0, 0], &[1, 0]), Ok((3, 1)));
    for (x, z, y) in
        [([1, 0], [0, 0], [0, 0]), ([1, 0], [0, 1], [0, 0]), ([1, 1], [0, 0], [2, 0]), ([1, 1], [0, 0], [-1, 0])]
    {
        assert!(verify::cover(&problem, &x, &z, &y).is_err());
    }
    assert!(problem.solve().unwrap().verify(&problem.clone().cost(&[1, 2])).is_err());
    assert!(Obstruction::Uncovered(vec![0]).verify(&problem).is_err());
}

#[test]
fn dominating_sets_agree_with_brute_force() {
    let mut rng = Rng::with_seed(20);
    for _ in 0..400 {
        let n = rng.usize(1..9);
        let closed = families::symmetric(n, (0..rng.usize(..2 * n)).map(|_| (rng.usize(..n), rng.usize(..n))));
        let (adjacency, cost) = (
            graph(n, n, closed.entries().filter(|(i, j)| i != j || *i == 0)),
            (0..n).map(|_| rng.i64(0..9)).collect::<Vec<_>>(),
        );
        let domination = Domination::new(&adjacency, &cost).unwrap();
        domination.verify(&adjacency, &cost).unwrap();
        assert_eq!(domination.is_strongly_chordal(), oracles::has_nest_ordering(&closed, &vec![1; n]));
        let optimum = oracles::integer_optimum(&closed, &cost, &vec![1; n], &vec![None; n]).unwrap();
        let paid: i64 = domination.vertices().iter().map(|&vertex| cost[vertex]).sum();
        assert!(*domination.cover().lower_bound() <= optimum && (paid == optimum || !domination.is_strongly_chordal()));
    }
    assert!(matches!(
        Domination::new(&graph(2, 2, [(1, 0)]), &[1, 1]),
        Err(Error::NotSymmetric { row: 1, col: 0, .. })
    ));
}

#[test]
fn decimals_are_parsed_compared_and_shown_exactly() {
    let parse = |text: &str| text.parse::<Decimal>();
    for (text, shown) in
        [("+012.500", "12.5"), ("-.05", "-0.05"), ("1.2E3", "1200"), ("-0.0", "0"), ("25e-300", "25e-300"), ("7.", "7")]
    {
        assert_eq!(parse(text).unwrap().to_string(), shown);
    }
    for text in ["", ".", "1,5", "1e", "--1", "nan", "1.2.3"] {
        assert_eq!(parse(text), Err(Error::NotDecimal), "{text}");
    }
    assert_eq!(parse(&"9".repeat(39)), Err(Error::Overflow));
    let ascending =
        ["-1e300", "-2", "0", "1e-300", "0.3", "0.30000000000000001", "1e300"].map(|text| parse(text).unwrap());
    for (i, j) in (0..7).flat_map(|i| (0..7).map(move |j| (i, j))) {
        assert_eq!(ascending[i].cmp(&ascending[j]), i.cmp(&j));
    }
}
