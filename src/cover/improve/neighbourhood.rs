//! Large neighbourhood search (Shaw, 1998): give up the columns of one region, and cover what that leaves short anew.
//!
//! A cheaper cover, above all of a roster, often differs from the current one along a whole chain of columns, which
//! moves of one column at a time do not find. A region is small enough for the exact methods, however large the part,
//! and may have structure that the part lacks: a stretch of a circular roster is a flow.

use super::branch::Tree;
use super::instance::{Answer, Instance};
use super::reduce::Reduced;
use super::{flow, part};
use crate::cover::effort::{Meter, Random};
use crate::graph::{BipartiteGraph, Lines, NONE};

/// The short rows of the first region. The number grows by one part in `GROWTH` after a region that is solved to a
/// proof, and shrinks after one that is not.
const FIRST_ROWS: usize = 30;
const GROWTH: usize = 8;
/// For each entry of a region, the steps that building and reducing it take, and those that its search may take.
const SETUP_PER_ENTRY: usize = 100;
const SEARCH_PER_ENTRY: u64 = 500;

pub struct Neighbourhoods<'a> {
    instance: &'a Instance,
    /// How many rows a region leaves short.
    size: usize,
    /// The current cover, and each row's cover less its demand.
    x: Vec<i64>,
    surplus: Vec<i64>,
    /// Scratch, clear between regions: the rows that the breadth-first search has met, and a number for each column.
    is_met: Vec<bool>,
    local_index: Vec<u32>,
}

/// The columns that were given up, as (column, count), and the rows that are short for it.
struct Region {
    released: Vec<(u32, i64)>,
    short: Vec<u32>,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            size: FIRST_ROWS,
            x: vec![0; instance.costs.len()],
            surplus: instance.demands.iter().map(|demand| -demand).collect(),
            is_met: vec![false; instance.demands.len()],
            local_index: vec![NONE; instance.costs.len()],
        }
    }

    /// Starts from the best cover. One of equal cost is accepted too, so that the next region sees something new.
    pub fn improve(&mut self, answer: &mut Answer, random: &mut Random, meter: &mut Meter<'_>) {
        let instance = self.instance;
        instance.graph.cols.ids().for_each(|col| self.add(col, answer.x[col as usize] - self.x[col as usize]));
        let is_promising = answer.promising_columns(&instance.reduced_costs(&answer.prices()));

        let (mut cost, mut steps) = (answer.cost, instance.graph.nnz());
        while cost > answer.whole_bound && meter.spend(std::mem::take(&mut steps)) {
            let region = self.release(random.below(instance.demands.len()) as u32, &is_promising, &mut steps);
            let released = region.released.iter();
            let saved: i128 =
                released.map(|&(col, count)| i128::from(instance.costs[col as usize]) * i128::from(count)).sum();
            let (subproblem, cols) = self.subproblem(region.short, &is_promising, &mut steps);
            steps += SETUP_PER_ENTRY * subproblem.graph.nnz();
            let found = meter.nested(SEARCH_PER_ENTRY * subproblem.graph.nnz() as u64, |meter| {
                solve_exactly(&subproblem, saved + 1, meter)
            });

            // A search that the effort cut short is not used: with more it would have ended otherwise.
            if found.cost <= saved && !meter.is_over() {
                cols.iter().zip(&found.x).for_each(|(&col, &count)| self.add(col, count));
                cost -= saved - found.cost;
                meter.standing.0 = cost as f64;
            } else {
                region.released.iter().for_each(|&(col, count)| self.add(col, count));
            }

            let change = self.size.div_ceil(GROWTH);
            let is_proven = found.whole_bound >= found.cost.min(saved);
            self.size = if is_proven { self.size + change } else { self.size - change }.clamp(1, self.surplus.len());
        }
        answer.offer_cover(instance, &self.x);
    }

    fn add(&mut self, col: u32, count: i64) {
        if count != 0 {
            self.x[col as usize] += count;
            self.instance.graph.cols.line(col).iter().for_each(|&row| self.surplus[row as usize] += count);
        }
    }

    /// Gives up the columns that a breadth-first search from `root` meets, until enough rows are short.
    fn release(&mut self, root: u32, is_promising: &[bool], steps: &mut usize) -> Region {
        let graph = &self.instance.graph;
        let mut region = Region { released: Vec::new(), short: Vec::new() };
        let (mut met, mut seen, mut next) = (vec![root], Vec::new(), 0);
        self.is_met[root as usize] = true;
        while next < met.len() && region.short.len() < self.size {
            let cols = graph.rows.line(met[next]);
            next += 1;
            *steps += cols.len();
            for &col in cols.iter().filter(|&&col| is_promising[col as usize]) {
                if std::mem::replace(&mut self.local_index[col as usize], 0) != NONE {
                    continue;
                }
                seen.push(col);
                let (rows, count) = (graph.cols.line(col), self.x[col as usize]);
                *steps += 2 * rows.len();
                met.extend(rows.iter().filter(|&&row| !std::mem::replace(&mut self.is_met[row as usize], true)));
                if count > 0 {
                    region.short.extend(rows.iter().filter(|&&row| (0..count).contains(&self.surplus[row as usize])));
                    region.released.push((col, count));
                    self.add(col, -count);
                }
            }
        }
        met.into_iter().for_each(|row| self.is_met[row as usize] = false);
        seen.into_iter().for_each(|col| self.local_index[col as usize] = NONE);
        region
    }

    /// The problem of covering the short rows, and the numbers that its columns have in the part.
    fn subproblem(&mut self, mut short: Vec<u32>, is_promising: &[bool], steps: &mut usize) -> (Instance, Vec<u32>) {
        let Instance { graph, costs, limits, .. } = self.instance;

        // The rows keep their circular order and start after the widest gap, so a run past the last row is unbroken.
        short.sort_unstable();
        let gap_before = |at: usize| match at {
            0 => short[0] + graph.nrows() as u32 - short[short.len() - 1],
            _ => short[at] - short[at - 1],
        };
        let first = (0..short.len()).max_by_key(|&at| gap_before(at)).unwrap_or(0);
        short.rotate_left(first);

        let (mut cols, mut lines) = (Vec::new(), Lines::default());
        for &row in &short {
            *steps += graph.rows.degree(row);
            for &col in graph.rows.line(row) {
                if is_promising[col as usize] && self.x[col as usize] < limits[col as usize] {
                    if self.local_index[col as usize] == NONE {
                        self.local_index[col as usize] = cols.len() as u32;
                        cols.push(col);
                    }
                    lines.members.push(self.local_index[col as usize]);
                }
            }
            let start = lines.starts[lines.len()] as usize;
            lines.members[start..].sort_unstable();
            lines.end_line();
        }
        cols.iter().for_each(|&col| self.local_index[col as usize] = NONE);

        let subproblem = Instance::new(
            BipartiteGraph::from_rows(lines, cols.len()),
            cols.iter().map(|&col| costs[col as usize]).collect(),
            short.iter().map(|&row| -self.surplus[row as usize]).collect(),
            cols.iter().map(|&col| limits[col as usize] - self.x[col as usize]).collect(),
        );
        (subproblem, cols)
    }
}

/// By reductions, a flow or branching, as far as the steps go. Branching looks only for covers below `cutoff`.
fn solve_exactly(instance: &Instance, cutoff: i128, meter: &mut Meter<'_>) -> Answer {
    let reduced = Reduced::new(instance);
    let mut parts = part::first_answers(&reduced);
    // What the forced columns and the other parts cost at least comes off each part's cutoff.
    let mut bound = reduced.forced_cost + parts.iter().map(|(answer, _)| answer.whole_bound).sum::<i128>();
    for (answer, part) in parts.iter_mut().filter(|(answer, _)| !answer.is_proven()) {
        bound -= answer.whole_bound;
        if let Some(exact) = flow::solve(&part.instance, meter) {
            *answer = exact;
        } else if let Some(mut tree) = Tree::new(&part.instance, cutoff - bound) {
            tree.search(answer, meter);
        }
        bound += answer.whole_bound;
    }
    reduced.lift(&parts)
}
