//! Finds a small vertex separator with nearly equal halves: by multilevel bisection, refined at each level by moves in
//! the manner of Fiduccia and Mattheyses ("A linear-time heuristic for improving network partitions", 1982).

use std::collections::BinaryHeap;

use super::level::Level;

/// A graph is coarsened to about this many vertices, or until a level keeps this share of the last.
const COARSEST: usize = 100;
const STALLED: f64 = 0.85;
/// The separators that are tried on the coarsest level.
const SEEDS: usize = 4;
/// The most that a half may weigh, of the whole.
const MOST_SHARE: f64 = 0.7;
/// The moves that a pass makes beyond its best separator. More escape from deeper local minima.
const MOST_IDLE_MOVES: usize = 100;
const MOST_PASSES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CutRegion {
    First,
    Second,
    Separator,
}

/// No edge joins the first half and the second.
pub(super) struct Separator {
    /// The region of each vertex.
    pub regions: Vec<CutRegion>,
    /// The vertices of the separator.
    between: Vec<u32>,
    /// The weight of each region.
    totals: [u32; 3],
}

impl Separator {
    /// The better of a separator that is grown on the graph itself and a multilevel one. The second suits irregular
    /// meshes. On a grid the best cuts are diagonal, which coarsening hides.
    pub fn best(graph: &Level) -> Self {
        let far = graph.by_distance(0)[graph.len() - 1];
        let most_weight = 2 * graph.weights.iter().sum::<u32>().div_ceil(COARSEST as u32);
        Self::grown(graph, far).or(Self::from_coarser(graph, most_weight))
    }

    pub fn weight(&self) -> u32 {
        self.totals[CutRegion::Separator as usize]
    }

    /// |S| / (|A| |B|), by weight: it favours a small separator S, and equal halves A and B.
    fn cost(&self) -> f64 {
        let [first, second, between] = self.totals.map(|total| f64::from(total) + 1.0);
        between / (first * second)
    }

    /// The one of the lower cost.
    fn or(self, other: Self) -> Self {
        if self.cost() <= other.cost() { self } else { other }
    }

    /// Coarsens the graph, finds a separator there, and projects it back and refines it.
    fn from_coarser(graph: &Level, most_weight: u32) -> Self {
        let coarser = (graph.len() > COARSEST).then(|| graph.coarser(most_weight));
        let Some((coarse, coarse_of)) = coarser.filter(|level| (level.0.len() as f64) < STALLED * graph.len() as f64)
        else {
            let grown = |seed| Self::grown(graph, (seed * graph.len() / SEEDS) as u32);
            return (1..SEEDS).map(grown).fold(grown(0), Self::or);
        };

        let regions = Self::from_coarser(&coarse, most_weight).regions;
        Self::refined(graph, coarse_of.iter().map(|&vertex| regions[vertex as usize]).collect())
    }

    /// The first half is grown by breadth-first search from `seed`, and its boundary is the separator.
    fn grown(graph: &Level, seed: u32) -> Self {
        let mut regions = vec![CutRegion::Second; graph.len()];
        let mut wanted = graph.weights.iter().sum::<u32>() / 2;
        let order = graph.by_distance(seed);
        let fits =
            |&&vertex: &&u32| wanted.checked_sub(graph.weights[vertex as usize]).map(|rest| wanted = rest).is_some();
        let near = &order[..order.iter().take_while(fits).count()];

        near.iter()
            .flat_map(|&vertex| graph.lines.line(vertex))
            .for_each(|&other| regions[other as usize] = CutRegion::Separator);
        near.iter().for_each(|&vertex| regions[vertex as usize] = CutRegion::First);
        Self::refined(graph, regions)
    }

    fn refined(graph: &Level, regions: Vec<CutRegion>) -> Self {
        let mut totals = [0; 3];
        regions.iter().zip(&graph.weights).for_each(|(&region, &weight)| totals[region as usize] += weight);
        let between = graph.lines.ids().filter(|&vertex| regions[vertex as usize] == CutRegion::Separator).collect();
        let mut pass = RefinementPass {
            separator: Self { regions, between, totals },
            graph,
            gains: vec![0; graph.len()],
            queue: BinaryHeap::new(),
            queued: 0,
            moves: Vec::new(),
        };

        // Towards each half in turn, the lighter first, until both have failed.
        let mut halves = [CutRegion::First, CutRegion::Second];
        let mut failures = 0;
        if totals[CutRegion::Second as usize] < totals[CutRegion::First as usize] {
            halves.reverse();
        }
        for _ in 0..MOST_PASSES {
            failures = if pass.improves(halves) { 0 } else { failures + 1 };
            if failures == 2 {
                break;
            }
            halves.reverse();
        }
        pass.separator
    }
}

/// Moves vertices out of the separator into one half, which draws in their neighbours from the other (Ashcraft
/// and Liu, "A partition improvement algorithm for generalized nested dissection", 1994).
struct RefinementPass<'a> {
    separator: Separator,
    graph: &'a Level,
    /// For a vertex of the separator, its weight less that which it would draw in.
    gains: Vec<i32>,
    /// (gain, number, vertex): of equal gains the latest goes first, so that moves stay together.
    queue: BinaryHeap<(i32, u32, u32)>,
    queued: u32,
    /// Each vertex that has moved, and where it was.
    moves: Vec<(u32, CutRegion)>,
}

impl RefinementPass<'_> {
    /// One pass, which is rolled back to its best separator. Returns whether that is better than the one before.
    fn improves(&mut self, [to, from]: [CutRegion; 2]) -> bool {
        let graph = self.graph;
        let most = MOST_SHARE * f64::from(self.separator.totals.iter().sum::<u32>());
        self.queue.clear();
        for at in 0..self.separator.between.len() {
            let vertex = self.separator.between[at];
            let drawn = graph.lines.line(vertex).iter().filter(|&&other| self.region(other) == from);
            self.set_gain(vertex, self.weight(vertex) - drawn.map(|&other| self.weight(other)).sum::<i32>());
        }

        let mut best = self.separator.cost();
        let mut kept = 0;
        let mut idle = 0;
        let most_idle = MOST_IDLE_MOVES.min(2 * self.separator.between.len());
        while let Some((gain, _, vertex)) = self.queue.pop()
            && idle < most_idle
            && f64::from(self.separator.totals[to as usize]) < most
        {
            if self.region(vertex) == CutRegion::Separator && gain == self.gains[vertex as usize] {
                self.put(vertex, to);
                graph.lines.line(vertex).iter().for_each(|&other| self.draw_in(other, from));
                let cost = self.separator.cost();
                if cost < best {
                    best = cost;
                    kept = self.moves.len();
                    idle = 0;
                } else {
                    idle += 1;
                }
            }
        }

        for at in (kept..self.moves.len()).rev() {
            self.put(self.moves[at].0, self.moves[at].1);
        }
        let Separator { regions, between, .. } = &mut self.separator;
        between.extend(self.moves.drain(..).take(kept).filter(|moved| moved.1 == from).map(|moved| moved.0));
        between.retain(|&vertex| regions[vertex as usize] == CutRegion::Separator);
        kept > 0
    }

    /// Moves a vertex into the separator if it is in the half `from`, and updates the gains.
    #[inline]
    fn draw_in(&mut self, vertex: u32, from: CutRegion) {
        if self.region(vertex) != from {
            return;
        }

        let weight = self.weight(vertex);
        let mut drawn = 0;
        for &other in self.graph.lines.line(vertex) {
            drawn += if self.region(other) == from { self.weight(other) } else { 0 };
            if self.region(other) == CutRegion::Separator {
                self.set_gain(other, self.gains[other as usize] + weight);
            }
        }
        self.put(vertex, CutRegion::Separator);
        self.set_gain(vertex, weight - drawn);
    }

    #[inline]
    fn put(&mut self, vertex: u32, region: CutRegion) {
        let Separator { regions, totals, .. } = &mut self.separator;
        let weight = self.graph.weights[vertex as usize];
        let old = std::mem::replace(&mut regions[vertex as usize], region);
        totals[old as usize] -= weight;
        totals[region as usize] += weight;
        self.moves.push((vertex, old));
    }

    #[inline]
    fn set_gain(&mut self, vertex: u32, gain: i32) {
        self.gains[vertex as usize] = gain;
        self.queued = self.queued.wrapping_add(1);
        self.queue.push((gain, self.queued, vertex));
    }

    #[inline]
    fn region(&self, vertex: u32) -> CutRegion {
        self.separator.regions[vertex as usize]
    }

    #[inline]
    fn weight(&self, vertex: u32) -> i32 {
        self.graph.weights[vertex as usize] as i32
    }
}
