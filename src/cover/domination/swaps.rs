//! Independent dominating sets of any graph, by local search.
//!
//! A swap forces a vertex in, drops its neighbours, and fills the gaps greedily. A few swaps near each
//! other are kept together if the set is no dearer, and are otherwise undone.

use crate::cover::effort::{Meter, Random};
use crate::graph::Lines;

/// The most swaps that are tried together. More escape deeper hollows, and succeed more rarely.
const MOST_SWAPS: usize = 4;
/// What a look at a neighbour costs, in steps.
const STEPS_PER_NEIGHBOUR: usize = 2;

pub(super) struct Swaps<'a> {
    /// The closed neighbourhoods.
    near: &'a Lines,
    costs: Vec<f64>,
    pub is_taken: Vec<bool>,
    /// How many of each vertex's neighbourhood are taken.
    dominators: Vec<u32>,
    cost: f64,
    /// The vertices that have changed sides since the last set that was kept.
    journal: Vec<u32>,
    gaps: Vec<u32>,
    steps: usize,
}

impl<'a> Swaps<'a> {
    /// Starts from as much of `wanted` as is independent, and completes it.
    pub fn new(near: &'a Lines, costs: Vec<f64>, wanted: impl Iterator<Item = usize>) -> Self {
        let (is_taken, dominators) = (vec![false; costs.len()], vec![0; costs.len()]);
        let mut swaps =
            Self { near, costs, is_taken, dominators, cost: 0.0, journal: Vec::new(), gaps: Vec::new(), steps: 0 };
        for vertex in wanted {
            if swaps.dominators[vertex] == 0 {
                swaps.flip(vertex as u32);
            }
        }
        swaps.gaps = near.ids().collect();
        swaps.fill();
        swaps
    }

    /// Searches until the steps run out, or the set costs `enough`.
    pub fn improve(&mut self, enough: f64, meter: &mut Meter<'_>) {
        let mut random = Random(0);
        while self.cost > enough && meter.spend(STEPS_PER_NEIGHBOUR * std::mem::take(&mut self.steps) + 1) {
            let (before, mut vertex) = (self.cost, random.below(self.costs.len()) as u32);
            self.journal.clear();
            for _ in 0..=random.below(MOST_SWAPS) {
                self.force(vertex);
                if self.cost < before {
                    break;
                }
                for _ in 0..2 + random.below(2) {
                    vertex = self.near.line(vertex)[random.below(self.near.degree(vertex))];
                }
            }

            if self.cost > before {
                std::mem::take(&mut self.journal).into_iter().for_each(|vertex| self.flip(vertex));
                self.cost = before;
            }
            self.gaps.clear();
            meter.standing.0 = self.cost;
        }
    }

    fn flip(&mut self, vertex: u32) {
        let joins = !self.is_taken[vertex as usize];
        self.is_taken[vertex as usize] = joins;
        self.cost += if joins { self.costs[vertex as usize] } else { -self.costs[vertex as usize] };
        self.journal.push(vertex);
        self.steps += self.near.degree(vertex);
        for &other in self.near.line(vertex) {
            let count = &mut self.dominators[other as usize];
            *count = if joins { *count + 1 } else { *count - 1 };
            if *count == 0 {
                self.gaps.push(other);
            }
        }
    }

    fn force(&mut self, vertex: u32) {
        for &other in self.near.line(vertex) {
            if self.is_taken[other as usize] {
                self.flip(other);
            }
        }
        self.flip(vertex);
        self.fill();
    }

    /// For each gap, takes the undominated vertex near it that dominates most for its cost.
    fn fill(&mut self) {
        while let Some(gap) = self.gaps.pop() {
            let open = |vertex: u32| {
                self.near.line(vertex).iter().copied().filter(|&other| self.dominators[other as usize] == 0)
            };
            if self.dominators[gap as usize] == 0 {
                let merits =
                    open(gap).map(|vertex| (open(vertex).count() as f64 / self.costs[vertex as usize], vertex));
                let best = merits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(gap, |best| best.1);
                self.steps += self.near.degree(gap) + open(gap).map(|vertex| self.near.degree(vertex)).sum::<usize>();
                self.flip(best);
            }
        }
    }
}
