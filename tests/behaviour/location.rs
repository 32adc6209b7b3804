//! Location on networks, against distances between all pairs.

use fastrand::Rng;
use zerofill::{Client, CoverStatus, Decimal, Effort, Error, Network, Point, Site};

use crate::common::families::from_rule;
use crate::common::oracles;

const FAR: i64 = 1 << 40;

fn tenths(number: i64) -> Decimal {
    Decimal::new(number.into(), -1).unwrap()
}

/// An edge, how far along it from its first node, and a radius.
type Ball = (usize, i64, i64);

#[test]
fn random_networks_agree_with_brute_force() {
    let mut rng = Rng::with_seed(21);
    for round in 0..500 {
        let n = rng.usize(2..if round % 5 == 0 { 60 } else { 9 });
        let mut edges: Vec<_> =
            (1..n).map(|node| (node, rng.usize(node.saturating_sub(1 + round % 7)..node), rng.i64(0..6))).collect();
        edges.retain(|edge| edge.0 == 1 || rng.u8(..10) > 0);
        let has_loops = round % 3 == 2;
        for _ in 0..if has_loops { n / 2 } else { 0 } {
            let (a, b) = (rng.usize(..n), rng.usize(..n));
            if a > b && !edges.iter().any(|edge| (edge.0, edge.1) == (a, b)) {
                edges.push((a, b, rng.i64(0..9)));
            }
        }
        let mut between = vec![vec![FAR; n]; n];
        (0..n).for_each(|node| between[node][node] = 0);
        edges.iter().for_each(|&(a, b, length)| (between[a][b], between[b][a]) = (length, length));
        for (via, a, b) in (0..n * n * n).map(|k| (k / (n * n), k / n % n, k % n)) {
            between[a][b] = between[a][b].min(between[a][via] + between[via][b]);
        }
        let mut ball = |most: i64| {
            let edge = rng.usize(..edges.len());
            (edge, rng.i64(0..=edges[edge].2), rng.i64(0..most))
        };
        let (site_balls, client_balls): (Vec<Ball>, Vec<Ball>) = (0..n).map(|_| (ball(10), ball(4))).unzip();
        let ends = |(edge, offset, _): Ball| [(edges[edge].0, offset), (edges[edge].1, edges[edge].2 - offset)];
        let distance = |a: Ball, b: Ball| {
            let around = ends(a).into_iter().flat_map(|x| ends(b).map(|y| x.1 + between[x.0][y.0] + y.1));
            around.chain((a.0 == b.0).then_some((a.1 - b.1).abs())).min().unwrap()
        };
        let expected =
            from_rule(n, n, |i, j| distance(client_balls[i], site_balls[j]) <= client_balls[i].2 + site_balls[j].2);

        let point = |ball: Ball| {
            let (from, to) = (ends(ball)[round % 2], ends(ball)[1 - round % 2]);
            if from.1 == 0 { Point::at(from.0) } else { Point::along(from.0, to.0, tenths(from.1)) }
        };
        let (cost, penalty): (Vec<i64>, Vec<_>) =
            (0..n).map(|_| (rng.i64(0..6), (rng.u8(..6) > 0).then(|| rng.i64(0..6)))).unzip();
        let sites: Vec<_> =
            site_balls.iter().zip(&cost).map(|(&ball, &cost)| Site::new(point(ball), tenths(ball.2), cost)).collect();
        let client = |(&ball, penalty): (&Ball, &Option<i64>)| {
            penalty.iter().copied().fold(Client::new(point(ball)).radius(tenths(ball.2)), Client::penalty)
        };
        let clients: Vec<_> = client_balls.iter().zip(&penalty).map(client).collect();
        let lines = edges.iter().map(|&(a, b, length)| (a, b, tenths(length)));
        let network = if has_loops { Network::with_loops(n, lines) } else { Network::new(n, lines) }.unwrap();
        assert_eq!(network.reach(&sites, &clients).unwrap(), expected);

        let location = network.search(&sites, &clients, &Effort::new(if has_loops { 0.1 } else { 0.0 })).unwrap();
        location.verify(&network, &sites, &clients).unwrap();
        assert!(has_loops || location.cover().status() != CoverStatus::Bounded);
        for (i, served_by) in location.served_by().iter().enumerate() {
            let to = |j: usize| distance(client_balls[i], site_balls[j]);
            assert_eq!(served_by.map(to), expected.row(i).filter(|j| location.open().contains(j)).map(to).min());
        }
        if n < 9 {
            let paid =
                location.unserved().map(|i| penalty[i]).chain(location.open().iter().map(|&j| Some(cost[j]))).sum();
            assert_eq!(oracles::integer_optimum(&expected, &cost, &vec![1; n], &penalty), paid);
        }
    }
}

#[test]
fn a_demand_is_met_by_different_sites() {
    let (mut rng, mut statuses) = (Rng::with_seed(22), std::collections::HashSet::new());
    for _ in 0..500 {
        let n = rng.usize(2..10);
        let road = Network::new(n, (1..n).map(|node| (node - 1, node, 1))).unwrap();
        let (radius, cost): (Vec<usize>, Vec<i64>) = (0..n).map(|_| (rng.usize(..4), rng.i64(0..9))).unzip();
        let (demand, penalty): (Vec<i64>, Vec<_>) =
            (0..n).map(|_| (rng.i64(0..4), rng.bool().then(|| rng.i64(0..9)))).unzip();
        let sites: Vec<_> = (0..n).map(|j| Site::new(Point::at(j), radius[j] as i64, cost[j])).collect();
        let asking = |i: usize| Client::new(Point::at(i)).demand(demand[i] as usize);
        let clients: Vec<_> = (0..n).map(|i| penalty[i].into_iter().fold(asking(i), Client::penalty)).collect();

        let location = road.search(&sites, &clients, &Effort::default()).unwrap();
        location.verify(&road, &sites, &clients).unwrap();
        let (reach, cover) = (from_rule(n, n, |i, j| i.abs_diff(j) <= radius[j]), location.cover());
        let best = oracles::optimum_within(&reach, &cost, &demand, &penalty, &vec![0..=1; n]);
        assert_eq!((cover.status() != CoverStatus::Infeasible).then_some(*cover.objective()), best);
        statuses.insert(cover.status());

        for (i, &demand) in demand.iter().enumerate() {
            let mut nearest: Vec<usize> = reach.row(i).filter(|j| location.open().contains(j)).collect();
            nearest.sort_by_key(|&j| i.abs_diff(j));
            nearest.truncate(demand as usize);
            assert_eq!(location.sites_of(i), nearest);
            assert_eq!(location.underserved().contains(&i), nearest.len() < demand as usize);
        }
        assert!(location.sites_of(n).is_empty());
    }
    assert!(statuses.contains(&CoverStatus::Optimal) && statuses.contains(&CoverStatus::Infeasible));
}

#[test]
fn long_paths_and_wide_stars_are_no_trouble() {
    let n = 100_000;
    let sites: Vec<_> = (0..n).map(|node| Site::new(Point::at(node), 1, 1)).collect();
    let clients: Vec<_> = (0..n).map(|node| Client::new(Point::at(node))).collect();
    for (parent, opened) in [((|node| node - 1) as fn(usize) -> usize, n.div_ceil(3)), (|_| 0, 1)] {
        let network = Network::new(n, (1..n).map(|node| (node, parent(node), 1))).unwrap();
        assert_eq!(network.locate(&sites, &clients).unwrap().open().len(), opened);
    }
    let short_star = Network::new(n, (1..n).map(|node| (node, 0, 0))).unwrap();
    assert!(matches!(short_star.reach(&sites, &clients), Err(Error::TooLarge { .. })));
}

#[test]
fn bad_networks_and_points_are_errors() {
    let cycle = |edges: &[(usize, usize, i32)]| match Network::new(5, edges.to_vec()) {
        Err(Error::Cycle { nodes, .. }) => nodes.into_iter().collect::<std::collections::BTreeSet<_>>(),
        other => panic!("{other:?}"),
    };
    assert_eq!(cycle(&[(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 1, 1), (3, 4, 1)]), [1, 2, 3].into());
    assert_eq!(cycle(&[(0, 1, 1), (1, 0, 1)]), [0, 1].into());
    assert_eq!(cycle(&[(4, 4, 1)]), [4].into());
    assert!(matches!(Network::new(2, [(0, 2, 1)]), Err(Error::NotInNetwork { index: 0, .. })));
    assert!(matches!(Network::new(2, [(0, 1, -1)]), Err(Error::BadValue { index: 0, .. })));

    let path = Network::new(3, [(0, 1, 2), (1, 2, 2)]).unwrap();
    let site_at = |point, radius: Decimal| path.locate(&[Site::new(point, radius, 1)], &[]).unwrap_err();
    assert!(matches!(site_at(Point::at(3), 1.into()), Error::NotInNetwork { .. }));
    assert!(matches!(site_at(Point::along(0, 2, 1), 1.into()), Error::NotInNetwork { .. }));
    assert!(matches!(site_at(Point::along(1, 0, 3), 1.into()), Error::BeyondEdge { .. }));
    assert!(matches!(site_at(Point::at(0), (-1).into()), Error::BadValue { .. }));
    assert_eq!(site_at(Point::at(0), Decimal::new(1, -60).unwrap()), Error::Overflow);
}

#[test]
fn too_many_pairs_in_a_ring_are_refused_from_a_sample() {
    let (n, one) = (20_000, Decimal::from(1));
    let ring = Network::with_loops(n, (0..n).map(|node| (node, (node + 1) % n, one))).unwrap();
    let clients: Vec<Client<i64>> = (0..n).map(|node| Client::new(Point::at(node))).collect();
    let reach = |radius: &dyn Fn(usize) -> i64| {
        let sites: Vec<_> = (0..n).map(|node| Site::new(Point::at(node), Decimal::from(radius(node)), 1i64)).collect();
        ring.reach(&sites, &clients).map(|graph| graph.nnz())
    };
    assert!(matches!(reach(&|_| 7000), Err(zerofill::Error::TooLarge { .. })));
    assert_eq!(reach(&|node| if node == 0 { 10_000 } else { 0 }), Ok(2 * n - 1));
}
