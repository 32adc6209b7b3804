//! Branch and bound, depth first, with columns fixed by their reduced costs.
//!
//! For any prices y ≥ 0, a cover within a node's bounds costs at least b·y plus the least that each
//! column's reduced cost can add. Only that sum, less its rounding error, ever closes a node.

use super::instance::{Answer, Instance};
use super::simplex::Simplex;
use super::{construct, prices};
use crate::cover::effort::Meter;

/// A part is *small*, and gets the simplex method and branching, up to this many rows. The method's
/// memory, and the time of each of its steps, grow with their square.
const MOST_SMALL_ROWS: usize = 600;
/// A generous bound on the relative rounding error of a node's sum.
const ROUNDING: f64 = 1e-11;
/// A value this near to a whole number is one.
const WHOLE: f64 = 1e-6;

/// The other branch of a node on the path.
struct Pending {
    /// The length of the trail at that node.
    trail: usize,
    col: u32,
    bounds: (i64, i64),
}

pub struct Tree<'a> {
    instance: &'a Instance,
    /// Made at the first search, which an easy part never reaches.
    simplex: Option<Simplex<'a>>,
    has_root: bool,
    /// Only covers that cost less than this, and less than the best so far, are looked for.
    cutoff: i128,
    /// Each change of bounds on the way to the current node, with the bounds before it.
    trail: Vec<(u32, (i64, i64))>,
    pending: Vec<Pending>,
}

fn fraction(simplex: &Simplex<'_>, col: u32) -> f64 {
    (simplex.values[col as usize] + WHOLE).fract() - WHOLE
}

impl<'a> Tree<'a> {
    /// `None` unless the part is small.
    pub fn new(instance: &'a Instance, cutoff: i128) -> Option<Self> {
        let tree = Self { instance, simplex: None, has_root: false, cutoff, trail: Vec::new(), pending: Vec::new() };
        (instance.graph.nrows() <= MOST_SMALL_ROWS).then_some(tree)
    }

    /// Whether the linear program itself has been solved.
    pub fn has_root(&self) -> bool {
        self.has_root
    }

    /// Goes on from where the last phase ended.
    pub fn search(&mut self, answer: &mut Answer, meter: &mut Meter<'_>) {
        let mut simplex = self.simplex.take().unwrap_or_else(|| Simplex::new(self.instance));
        if !self.has_root {
            simplex.refresh(meter);
            self.has_root = simplex.solve(f64::INFINITY, meter);
            if self.has_root {
                let x = &simplex.values[..answer.x.len()];
                answer.offer_prices(self.instance, prices::feasible(self.instance, &simplex.prices()));
                answer.offer_cover(self.instance, &construct::cover(self.instance, x, &answer.prices()));
            }
        }

        while self.has_root && answer.whole_bound < self.to_beat(answer) && meter.spend(self.instance.graph.nrows()) {
            meter.standing = answer.standing();
            let is_coverable = self.is_coverable(&simplex, meter);
            if is_coverable {
                simplex.refresh(meter);
                if !simplex.solve(self.to_beat(answer) as f64 - 1.0 + WHOLE.sqrt(), meter) {
                    break;
                }
            }
            let has_next = (is_coverable && self.descend(&mut simplex, answer)) || self.backtrack(&mut simplex);
            if !has_next {
                answer.whole_bound = self.to_beat(answer);
            }
        }
        self.simplex = Some(simplex);
    }

    fn to_beat(&self, answer: &Answer) -> i128 {
        answer.cost.min(self.cutoff)
    }

    fn is_coverable(&self, simplex: &Simplex<'_>, meter: &mut Meter<'_>) -> bool {
        let (mut lacks, mut steps) = (self.instance.demands.clone(), 0);
        for &col in &simplex.active {
            let rows = self.instance.graph.cols.line(col);
            rows.iter()
                .for_each(|&row| lacks[row as usize] = (lacks[row as usize] - simplex.bounds[col as usize].1).max(0));
            // The node's bound reads them once more.
            steps += 2 * rows.len();
        }
        meter.spend(steps);
        lacks.iter().all(|&lack| lack == 0)
    }

    /// Moves to a child of the node that was just solved. False if it holds no cheaper cover.
    fn descend(&mut self, simplex: &mut Simplex<'_>, answer: &mut Answer) -> bool {
        let (instance, y) = (self.instance, simplex.prices());
        if simplex.active.iter().all(|&col| fraction(simplex, col) <= WHOLE) {
            answer.offer_cover(instance, &construct::cover(instance, &simplex.values[..instance.costs.len()], &y));
        }
        if !self.fix_columns(simplex, &y, self.to_beat(answer)) {
            return false;
        }

        let Some(col) = self.most_doubtful(simplex) else {
            let fixed: Vec<f64> = simplex.bounds.iter().map(|bounds| bounds.0 as f64).collect();
            answer.offer_cover(instance, &construct::cover(instance, &fixed, &y));
            return false;
        };

        // Upwards first: that side soon reaches a cover.
        let (least, most) = simplex.bounds[col as usize];
        let below = (simplex.values[col as usize] as i64).clamp(least, most - 1);
        self.pending.push(Pending { trail: self.trail.len(), col, bounds: (least, below) });
        self.restrict(simplex, col, (below + 1, most));
        true
    }

    /// Narrows each column to what a cover cheaper than `best` could take. False if there can be none.
    fn fix_columns(&mut self, simplex: &mut Simplex<'_>, y: &[f64], best: i128) -> bool {
        let Instance { graph, costs, demands, .. } = self.instance;
        let priced = |col: u32| graph.cols.line(col).iter().map(|&row| y[row as usize]).sum::<f64>();
        let reduced: Vec<f64> = simplex.active.iter().map(|&col| costs[col as usize] as f64 - priced(col)).collect();

        let earned: f64 = y.iter().zip(demands).map(|(y, &demand)| y * demand as f64).sum();
        let (mut bound, mut size) = (earned, earned);
        for (&col, &reduced) in simplex.active.iter().zip(&reduced) {
            let (least, most) = simplex.bounds[col as usize];
            bound += reduced * if reduced < 0.0 { most } else { least } as f64;
            size += (costs[col as usize] as f64 + reduced.abs()) * most as f64;
        }
        let room = best as f64 - 1.0 - bound + ROUNDING * size;
        if room < 0.0 {
            return false;
        }

        // No column can move further from its cheaper end than the room pays for.
        for (at, reduced) in reduced.into_iter().enumerate() {
            let (col, reach) = (simplex.active[at], (room / reduced.abs()).min(i64::MAX as f64 / 2.0) as i64);
            let (least, most) = simplex.bounds[col as usize];
            if reach < most - least {
                self.restrict(simplex, col, if reduced > 0.0 { (least, least + reach) } else { (most - reach, most) });
            }
        }
        if self.pending.is_empty() {
            self.trail.clear();
            simplex.drop_unused();
        }
        true
    }

    /// Of the columns that are not fixed, the one whose fraction costs most to mend, which keeps the tree small.
    /// A multicover's tree is seldom finished, so there it is the one that is nearest to its next whole number, with
    /// the same weights: rounding that up costs little, and the search dives to a cheap cover.
    fn most_doubtful(&self, simplex: &Simplex<'_>) -> Option<u32> {
        let Instance { graph, costs, .. } = self.instance;
        let dives = self.instance.is_multicover();
        let doubt = |&col: &u32| {
            let fraction = fraction(simplex, col).max(0.0);
            let merit = if dives { fraction } else { fraction * (1.0 - fraction) };
            merit * (costs[col as usize] as f64 * graph.cols.degree(col) as f64).sqrt()
        };
        let is_open = |&col: &u32| simplex.bounds[col as usize].0 < simplex.bounds[col as usize].1;
        simplex.active.iter().copied().filter(is_open).max_by(|a, b| doubt(a).total_cmp(&doubt(b)))
    }

    /// Moves to the last branch that was put off. False if there is none.
    fn backtrack(&mut self, simplex: &mut Simplex<'_>) -> bool {
        let Some(Pending { trail, col, bounds }) = self.pending.pop() else { return false };
        self.trail.drain(trail..).rev().for_each(|(col, bounds)| simplex.bounds[col as usize] = bounds);
        self.restrict(simplex, col, bounds);
        true
    }

    fn restrict(&mut self, simplex: &mut Simplex<'_>, col: u32, bounds: (i64, i64)) {
        self.trail.push((col, std::mem::replace(&mut simplex.bounds[col as usize], bounds)));
    }
}
