//! Finds few vertices that cut a graph in nearly equal halves.

use std::collections::BinaryHeap;

use super::level::Level;

/// A graph is coarsened to about this many vertices, or until a level keeps this share of the last.
const COARSEST: usize = 100;
const STALLED: f64 = 0.85;
/// The separators that are tried on the coarsest level.
const SEEDS: usize = 4;
/// The most that a half may weigh, of the whole.
const MOST_SHARE: f64 = 0.7;
/// The moves that a pass makes beyond its best. More climb out of deeper hollows.
const MOST_IDLE_MOVES: usize = 100;
const MOST_PASSES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    First,
    Second,
    Between,
}

/// No edge joins the first half and the second.
pub(super) struct Separator {
    pub places: Vec<Place>,
    between: Vec<u32>,
    /// The weight in each place.
    totals: [u32; 3],
}

impl Separator {
    /// A coarse graph shows the shape of an irregular mesh. On a grid the best cuts are slanted, which only
    /// the finest level can show.
    pub fn best(graph: &Level) -> Self {
        let far = graph.by_distance(0)[graph.len() - 1];
        let most_weight = 2 * graph.weights.iter().sum::<u32>().div_ceil(COARSEST as u32);
        Self::grown(graph, far).or(Self::from_coarser(graph, most_weight))
    }

    pub fn weight(&self) -> u32 {
        self.totals[Place::Between as usize]
    }

    fn cost(&self) -> f64 {
        let [first, second, between] = self.totals.map(|total| f64::from(total) + 1.0);
        between / (first * second)
    }

    fn or(self, other: Self) -> Self {
        if self.cost() <= other.cost() { self } else { other }
    }

    fn from_coarser(graph: &Level, most_weight: u32) -> Self {
        let coarser = (graph.len() > COARSEST).then(|| graph.coarser(most_weight));
        let Some((coarse, coarse_of)) = coarser.filter(|level| (level.0.len() as f64) < STALLED * graph.len() as f64)
        else {
            let grown = |seed| Self::grown(graph, (seed * graph.len() / SEEDS) as u32);
            return (1..SEEDS).map(grown).fold(grown(0), Self::or);
        };

        let places = Self::from_coarser(&coarse, most_weight).places;
        Self::refined(graph, coarse_of.iter().map(|&vertex| places[vertex as usize]).collect())
    }

    /// Around the half that is nearest to a vertex.
    fn grown(graph: &Level, seed: u32) -> Self {
        let (mut places, mut wanted) = (vec![Place::Second; graph.len()], graph.weights.iter().sum::<u32>() / 2);
        let order = graph.by_distance(seed);
        let fits =
            |&&vertex: &&u32| wanted.checked_sub(graph.weights[vertex as usize]).map(|rest| wanted = rest).is_some();
        let near = &order[..order.iter().take_while(fits).count()];

        near.iter()
            .flat_map(|&vertex| graph.lines.line(vertex))
            .for_each(|&other| places[other as usize] = Place::Between);
        near.iter().for_each(|&vertex| places[vertex as usize] = Place::First);
        Self::refined(graph, places)
    }

    fn refined(graph: &Level, places: Vec<Place>) -> Self {
        let mut totals = [0; 3];
        places.iter().zip(&graph.weights).for_each(|(&place, &weight)| totals[place as usize] += weight);
        let between = graph.lines.ids().filter(|&vertex| places[vertex as usize] == Place::Between).collect();
        let mut pass = Pass {
            separator: Self { places, between, totals },
            graph,
            gains: vec![0; graph.len()],
            queue: BinaryHeap::new(),
            queued: 0,
            moves: Vec::new(),
        };

        // Towards each half in turn, the lighter first, until both have failed.
        let (mut halves, mut failures) = ([Place::First, Place::Second], 0);
        if totals[Place::Second as usize] < totals[Place::First as usize] {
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
struct Pass<'a> {
    separator: Separator,
    graph: &'a Level,
    /// For a vertex of the separator, its weight less that which it would draw in.
    gains: Vec<i32>,
    /// (gain, number, vertex): of equal gains the latest goes first, so that moves stay together.
    queue: BinaryHeap<(i32, u32, u32)>,
    queued: u32,
    /// Each vertex that has moved, and where it was.
    moves: Vec<(u32, Place)>,
}

impl Pass<'_> {
    fn improves(&mut self, [to, from]: [Place; 2]) -> bool {
        let (graph, most) = (self.graph, MOST_SHARE * f64::from(self.separator.totals.iter().sum::<u32>()));
        self.queue.clear();
        for at in 0..self.separator.between.len() {
            let vertex = self.separator.between[at];
            let drawn = graph.lines.line(vertex).iter().filter(|&&other| self.place(other) == from);
            self.set_gain(vertex, self.weight(vertex) - drawn.map(|&other| self.weight(other)).sum::<i32>());
        }

        let (mut best, mut kept, mut idle) = (self.separator.cost(), 0, 0);
        let most_idle = MOST_IDLE_MOVES.min(2 * self.separator.between.len());
        while let Some((gain, _, vertex)) = self.queue.pop()
            && idle < most_idle
            && f64::from(self.separator.totals[to as usize]) < most
        {
            if self.place(vertex) == Place::Between && gain == self.gains[vertex as usize] {
                self.put(vertex, to);
                graph.lines.line(vertex).iter().for_each(|&other| self.draw_in(other, from));
                let cost = self.separator.cost();
                (best, kept, idle) = if cost < best { (cost, self.moves.len(), 0) } else { (best, kept, idle + 1) };
            }
        }

        for at in (kept..self.moves.len()).rev() {
            self.put(self.moves[at].0, self.moves[at].1);
        }
        let Separator { places, between, .. } = &mut self.separator;
        between.extend(self.moves.drain(..).take(kept).filter(|moved| moved.1 == from).map(|moved| moved.0));
        between.retain(|&vertex| places[vertex as usize] == Place::Between);
        kept > 0
    }

    #[inline]
    fn draw_in(&mut self, vertex: u32, from: Place) {
        if self.place(vertex) != from {
            return;
        }

        let (weight, mut drawn) = (self.weight(vertex), 0);
        for &other in self.graph.lines.line(vertex) {
            drawn += if self.place(other) == from { self.weight(other) } else { 0 };
            if self.place(other) == Place::Between {
                self.set_gain(other, self.gains[other as usize] + weight);
            }
        }
        self.put(vertex, Place::Between);
        self.set_gain(vertex, weight - drawn);
    }

    #[inline]
    fn put(&mut self, vertex: u32, place: Place) {
        let (Separator { places, totals, .. }, weight) = (&mut self.separator, self.graph.weights[vertex as usize]);
        let old = std::mem::replace(&mut places[vertex as usize], place);
        totals[old as usize] -= weight;
        totals[place as usize] += weight;
        self.moves.push((vertex, old));
    }

    #[inline]
    fn set_gain(&mut self, vertex: u32, gain: i32) {
        (self.gains[vertex as usize], self.queued) = (gain, self.queued.wrapping_add(1));
        self.queue.push((gain, self.queued, vertex));
    }

    #[inline]
    fn place(&self, vertex: u32) -> Place {
        self.separator.places[vertex as usize]
    }

    #[inline]
    fn weight(&self, vertex: u32) -> i32 {
        self.graph.weights[vertex as usize] as i32
    }
}
