//! Unbroken shifts, exactly: if each column is a run of rows, covering is a minimum-cost flow (Veinott
//! and Wagner, 1962).
//!
//! Node k stands between rows k − 1 and k, and supplies the rise in demand there. A column is an arc from
//! its first row to past its last, with its limit as capacity, and a free arc leads back over each row,
//! for surplus. Flow goes along shortest paths, and the rise of the potential over a row is its price.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::{Answer, FINE, Instance, MOST_UNITS, UNLIMITED};
use crate::cover::effort::Meter;
use crate::graph::{Lines, group_by_key};

/// A look at an arc, with its share of the heap, in steps.
const STEPS_PER_ARC: usize = 2;

/// `None` if a column is broken, or the steps run out.
pub fn solve(instance: &Instance, meter: &mut Meter<'_>) -> Option<Answer> {
    let Instance { graph, costs, demands, limits } = instance;
    let span = |rows: &[u32]| {
        Some([rows[0], rows[rows.len() - 1] + 1]).filter(|[first, end]| (end - first) as usize == rows.len())
    };
    let shifts: Vec<[u32; 2]> = graph.cols.iter().map(span).collect::<Option<_>>()?;
    let ends: Vec<u32> = shifts.into_iter().chain(graph.rows.ids().map(|row| [row + 1, row])).flatten().collect();

    let nodes = demands.len() + 1;
    let demand = |row: usize| demands.get(row).copied().unwrap_or(0);
    let mut network = Network {
        leaving: group_by_key(nodes, &ends),
        costs,
        limits,
        flows: vec![0; ends.len() / 2],
        ends,
        supplies: (0..nodes).map(|node| demand(node) - node.checked_sub(1).map_or(0, demand)).collect(),
        potentials: vec![0; nodes],
        reached: vec![(i128::MAX, 0); nodes],
    };
    for source in 0..nodes as u32 {
        while network.supplies[source as usize] > 0 {
            if !meter.spend(STEPS_PER_ARC * network.augment(source)) {
                return None;
            }
        }
    }

    // A price above every cost proves no more than one that equals the greatest.
    let price = |pair: &[i128]| (pair[1] - pair[0]).min(MOST_UNITS.into()) as i64 * FINE;
    let y = network.potentials.windows(2).map(price).collect();
    Some(Answer::new(instance, network.flows[..costs.len()].to_vec(), y))
}

struct Network<'a> {
    /// Arc k runs from `ends[2k]` to `ends[2k + 1]`. An odd end leads back along its arc's flow.
    ends: Vec<u32>,
    leaving: Lines,
    /// Of the first arcs; the rest are free and unlimited.
    costs: &'a [i64],
    limits: &'a [i64],
    flows: Vec<i64>,
    supplies: Vec<i64>,
    potentials: Vec<i128>,
    /// Each node's distance, the greatest between searches, and the end that led to it.
    reached: Vec<(i128, u32)>,
}

/// The nearest node that lacks flow and its distance, with the nodes reached and the arcs looked at.
struct Search {
    sink: u32,
    length: i128,
    touched: Vec<u32>,
    arcs: usize,
}

impl Network<'_> {
    /// How much more can be sent from this end of an arc.
    fn room(&self, end: usize) -> i64 {
        let flow = self.flows[end / 2];
        if end % 2 == 1 { flow } else { self.limits.get(end / 2).unwrap_or(&UNLIMITED) - flow }
    }

    /// Sends flow to the nearest node that lacks some, and counts the arcs looked at.
    fn augment(&mut self, source: u32) -> usize {
        let Search { sink, length, touched, arcs } = self.nearest_sink(source);

        let entry = |node: u32| (node != source).then(|| self.reached[node as usize].1 as usize);
        let path = std::iter::successors(entry(sink), |&end| entry(self.ends[end]));
        let most = self.supplies[source as usize].min(-self.supplies[sink as usize]);
        let amount = path.clone().map(|end| self.room(end)).fold(most, i64::min);
        path.for_each(|end| self.flows[end / 2] += if end % 2 == 0 { amount } else { -amount });
        self.supplies[source as usize] -= amount;
        self.supplies[sink as usize] += amount;

        // Only differences count, so the nodes that are further off than the sink can stay as they are.
        for node in touched {
            let distance = std::mem::replace(&mut self.reached[node as usize].0, i128::MAX);
            self.potentials[node as usize] += distance.min(length) - length;
        }
        arcs
    }

    /// Dijkstra's search on the costs less the potentials, which are never negative.
    fn nearest_sink(&mut self, source: u32) -> Search {
        let (mut heap, mut touched, mut arcs) = (BinaryHeap::from([Reverse((0, source))]), vec![source], 0);
        self.reached[source as usize].0 = 0;
        loop {
            let Reverse((distance, node)) = heap.pop().expect("a cover exists, so a node that lacks flow is reached");
            if distance > self.reached[node as usize].0 {
                continue;
            } else if self.supplies[node as usize] < 0 {
                return Search { sink: node, length: distance, touched, arcs };
            }

            arcs += self.leaving.degree(node);
            for &end in self.leaving.line(node) {
                if self.room(end as usize) == 0 {
                    continue;
                }
                let next = self.ends[end as usize ^ 1];
                let cost = self.costs.get(end as usize / 2).map_or(0, |&cost| i128::from(cost));
                let through = distance + if end % 2 == 0 { cost } else { -cost } + self.potentials[node as usize]
                    - self.potentials[next as usize];
                if through < self.reached[next as usize].0 {
                    touched.push(next);
                    self.reached[next as usize] = (through, end);
                    heap.push(Reverse((through, next)));
                }
            }
        }
    }
}
