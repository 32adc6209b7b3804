//! Limits on how often each column is taken, against brute force.

use std::collections::HashSet;

use fastrand::Rng;
use num_rational::Rational64;
use zerofill::{BipartiteGraph, CoverProblem, CoverStatus, Decimal, Effort, Error, Obstruction, Weight, verify};

use crate::common::families::{self, from_rule, graph};
use crate::common::oracles;

struct Case {
    graph: BipartiteGraph,
    cost: Vec<i64>,
    demand: Vec<i64>,
    penalty: Vec<Option<i64>>,
    least: Vec<i64>,
    most: Vec<Option<i64>>,
}

impl Case {
    /// Every third has columns that are runs of rows, which a flow solves.
    fn random(round: usize, rng: &mut Rng) -> Self {
        let (nrows, ncols) = (rng.usize(1..10), rng.usize(3..9));
        let runs: Vec<_> = (0..ncols).map(|_| rng.usize(..nrows)).map(|mid| mid.saturating_sub(2)..mid + 3).collect();
        let graph =
            from_rule(
                nrows,
                ncols,
                |row, col| if round.is_multiple_of(3) { runs[col].contains(&row) } else { rng.f64() < 0.6 },
            );
        let least: Vec<i64> = (0..ncols).map(|_| if rng.u8(..10) == 0 { rng.i64(1..3) } else { 0 }).collect();
        let rooms = [None, Some(0), Some(1), Some(1), Some(1), Some(1), Some(2), Some(2)];
        Self {
            graph,
            cost: (0..ncols).map(|_| if rng.u8(..20) == 0 { 0 } else { rng.i64(3..9) }).collect(),
            demand: (0..nrows).map(|_| rng.i64(0..4)).collect(),
            penalty: (0..nrows).map(|_| (rng.u8(..4) == 0).then(|| rng.i64(0..12))).collect(),
            most: least.iter().map(|least| rooms[rng.usize(..rooms.len())].map(|room| least + room)).collect(),
            least,
        }
    }

    /// The rows that cannot be covered, and the optimum where those ask only what they can get.
    fn brute_force(&self) -> (Vec<usize>, i64) {
        let ranges: Vec<_> =
            self.least.iter().zip(&self.most).map(|(&least, most)| least..=most.unwrap_or(3)).collect();
        let supply = |row: usize| self.graph.row(row).map(|col| ranges[col].end()).sum::<i64>();
        let is_short = |&row: &usize| self.penalty[row].is_none() && supply(row) < self.demand[row];
        let short: Vec<usize> = (0..self.demand.len()).filter(is_short).collect();
        let mut demand = self.demand.clone();
        short.iter().for_each(|&row| demand[row] = supply(row));
        (short, oracles::optimum_within(&self.graph, &self.cost, &demand, &self.penalty, &ranges).unwrap())
    }
}

/// Costs are in whatever unit `price` makes of them.
fn agrees_with_brute_force<T: Weight>(rounds: usize, price: fn(i64) -> T, count: fn(i64) -> T) {
    let (mut rng, mut kinds) = (Rng::with_seed(60), HashSet::new());
    for round in 0..rounds {
        let case = Case::random(round, &mut rng);
        let (short, best) = case.brute_force();
        let best = price(best);

        let all = |values: &[i64], convert: fn(i64) -> T| values.iter().copied().map(convert).collect::<Vec<T>>();
        let (cost, demand, least) = (all(&case.cost, price), all(&case.demand, count), all(&case.least, count));
        let penalty: Vec<_> = case.penalty.iter().map(|penalty| penalty.map(price)).collect();
        let most: Vec<_> = case.most.iter().map(|most| most.map(count)).collect();
        let problem = CoverProblem::new(&case.graph).cost(&cost).demand(&demand).optional_penalty(&penalty);
        let problem = problem.at_least(&least).optional_at_most(&most);

        let (greedy, searched) = (problem.solve().unwrap(), problem.search(&Effort::default()).unwrap());
        for cover in [&greedy, &searched] {
            cover.verify(&problem).unwrap();
            assert!(*cover.lower_bound() <= best && best <= *cover.objective(), "round {round}");
            assert_eq!(cover.status() == CoverStatus::Infeasible, !short.is_empty());
            assert!(short.is_empty() || cover.obstruction() == Some(&Obstruction::Uncovered(short.clone())));
        }
        assert_eq!(greedy.status() == CoverStatus::Optimal, greedy.obstruction().is_none());
        assert_eq!([searched.objective(), searched.whole_bound()], [&best; 2], "round {round}");
        kinds.insert(greedy.obstruction().map(std::mem::discriminant));
    }
    assert_eq!(kinds.len(), 5, "every obstruction must occur");
}

#[test]
fn small_problems_are_solved_and_proven_in_every_kind_of_number() {
    agrees_with_brute_force(4000, |tenths| Decimal::new(tenths.into(), -1).unwrap(), Decimal::from);
    agrees_with_brute_force(1000, |cost| cost as u16, |count| count as u16);
    agrees_with_brute_force(1000, |quarters| quarters as f64 / 4.0, |count| count as f64);
    agrees_with_brute_force(1000, |thirds| Rational64::new(thirds, 3), Rational64::from);
}

#[test]
fn the_bound_is_the_dual_objective_and_holds_for_any_prices() {
    let mut rng = Rng::with_seed(61);
    for round in 0..1000 {
        let mut case = Case::random(round, &mut rng);
        case.penalty.fill(Some(9));
        let most: Vec<i64> = case.most.iter().map(|most| most.unwrap_or(3)).collect();
        let problem = CoverProblem::new(&case.graph).cost(&case.cost).demand(&case.demand);
        let problem = problem.optional_penalty(&case.penalty).at_least(&case.least).at_most(&most);

        // b·y, and for each column the least that its reduced cost can add.
        let y: Vec<i64> = case.demand.iter().map(|_| rng.i64(0..5)).collect();
        let reduced = |col: usize| case.cost[col] - case.graph.col(col).map(|row| y[row]).sum::<i64>();
        let added = (0..most.len()).map(|col| (reduced(col) * case.least[col]).min(reduced(col) * most[col]));
        let expected = y.iter().zip(&case.demand).map(|(y, demand)| y * demand).chain(added).sum::<i64>();

        let (_, bound) = verify::cover(&problem, &case.least, &case.demand, &y).unwrap();
        assert!(bound == expected.max(0) && bound <= case.brute_force().1);
        assert!(problem.limit_prices(&y).unwrap().into_iter().eq((0..most.len()).map(|col| (-reduced(col)).max(0))));
    }
}

#[test]
fn fractional_demands_and_rounded_costs_keep_the_limits() {
    let mut rng = Rng::with_seed(62);
    for round in 0..1000 {
        let case = Case::random(round, &mut rng);
        let floats = |values: &[i64], unit: f64| values.iter().map(|&value| value as f64 * unit).collect::<Vec<_>>();
        let (cost, demand, least) = (floats(&case.cost, 0.1), floats(&case.demand, 0.7), floats(&case.least, 1.0));
        let most: Vec<f64> = case.most.iter().map(|most| most.map_or(f64::INFINITY, |most| most as f64)).collect();
        let problem = CoverProblem::new(&case.graph).cost(&cost).demand(&demand).at_least(&least).at_most(&most);
        let cover = problem.search(&Effort::new(0.1)).unwrap();
        cover.verify(&problem).unwrap();
        let is_short = |row: usize| case.graph.row(row).map(|col| most[col]).sum::<f64>() < demand[row];
        assert_eq!(cover.status() == CoverStatus::Infeasible, (0..demand.len()).any(is_short));
    }
}

#[test]
fn the_greedy_pass_stays_exact_if_sets_are_only_forced_or_forbidden() {
    let mut rng = Rng::with_seed(63);
    let graph = families::shuffled(&families::intervals(300, 90, &mut rng), &mut rng);
    let cost: Vec<u32> = (0..300).map(|_| rng.u32(1..30)).collect();
    let least: Vec<u32> = (0..300).map(|_| u32::from(rng.u8(..60) == 0)).collect();
    let most: Vec<u32> = least.iter().map(|&least| least.max(rng.u32(0..2))).collect();
    let problem = CoverProblem::new(&graph).cost(&cost).penalty(&[40; 300]).at_least(&least).at_most(&most);
    let cover = problem.solve().unwrap();
    cover.verify(&problem).unwrap();
    assert_eq!(cover.status(), CoverStatus::Optimal);
}

#[test]
fn bad_limits_and_false_solutions_are_errors() {
    let row = graph(1, 2, [(0, 0), (0, 1)]);
    let refusal =
        |least: &[f64], most: &[f64]| CoverProblem::new(&row).at_least(least).at_most(most).solve().unwrap_err();
    for bad in [-1.0, f64::NAN, f64::NEG_INFINITY] {
        assert!(matches!(refusal(&[0.0, bad], &[1.0; 2]), Error::BadValue { what: "lower limit", index: 1, .. }));
        assert!(matches!(refusal(&[0.0; 2], &[bad, 1.0]), Error::BadValue { what: "upper limit", index: 0, .. }));
    }
    assert!(matches!(refusal(&[f64::INFINITY; 2], &[f64::INFINITY; 2]), Error::BadValue { index: 0, .. }));
    assert!(matches!(refusal(&[0.0, 0.5], &[1.0; 2]), Error::NotWhole { what: "lower limit", index: 1, .. }));
    assert!(matches!(refusal(&[0.0; 2], &[1.5, 1.0]), Error::NotWhole { what: "upper limit", index: 0, .. }));
    assert!(matches!(refusal(&[0.0, 2.0], &[1.0; 2]), Error::CrossedLimits { col: 1, .. }));
    assert!(matches!(refusal(&[0.0], &[1.0; 2]), Error::WrongLength { expected: 2, found: 1, .. }));
    assert!(matches!(refusal(&[0.0; 2], &[1.0; 3]), Error::WrongLength { expected: 2, found: 3, .. }));
    assert_eq!(CoverProblem::new(&row).at_least(&[200u8, 200]).solve(), Err(Error::Overflow));
    assert_eq!(CoverProblem::new(&row).demand(&[9]).at_most(&[u8::MAX; 2]).solve().unwrap().objective(), &9);

    let problem =
        CoverProblem::new(&row).cost(&[1, 5]).demand(&[3]).at_least(&[0, 1]).optional_at_most(&[Some(1), None]);
    assert_eq!(verify::cover(&problem, &[1, 2], &[0], &[5]), Ok((11, 11)));
    for (x, y) in [([2, 1], [5]), ([1, 2], [6]), ([1, 1], [5])] {
        assert!(verify::cover(&problem, &x, &[0], &y).is_err());
    }
    assert!(verify::cover(&problem.clone().at_least(&[0, 3]), &[1, 2], &[0], &[5]).is_err());
    assert!(Obstruction::Limited(vec![0]).verify(&problem).is_ok());
    for false_claim in [Obstruction::Limited(vec![1]), Obstruction::Limited(vec![]), Obstruction::Uncovered(vec![0])] {
        assert!(false_claim.verify(&problem).is_err());
    }
}
