//! Local search with row weights (Gao, Yao, Weise and Li, 2015), for any costs and demands.
//!
//! It keeps a choice that is cheaper than the best cover, and so leaves some rows short. Each move
//! takes the best column of a short row and gives up those that are least missed. Rows that stay short
//! gain weight, which drives the search out of any hollow.

use super::heap::Heap;
use super::instance::{Answer, Instance};
use crate::cover::effort::{Meter, Random};
use crate::graph::{BipartiteGraph, NONE, places};

/// The columns of least reduced cost that each row brings to the *core*, in successive rounds. Few
/// make moves fast and well aimed; more reach covers that the prices do not point to.
const CORE_PER_ROW: [usize; 3] = [5, 10, 3];
/// A row of average price starts with this weight. More trusts the prices for longer.
const PRICED_WEIGHT: f64 = 30.0;
/// What a change of one row or of the heap costs beyond the entries that it reads, in steps.
const STEPS_PER_CHANGE: usize = 12;

pub fn improve(instance: &Instance, answer: &mut Answer, round: usize, random: &mut Random, meter: &mut Meter<'_>) {
    let prices = answer.prices();
    let cols = core(instance, answer, &prices, CORE_PER_ROW[round % CORE_PER_ROW.len()]);
    let rows = instance.graph.rows.select(instance.graph.rows.ids(), &places(&cols, answer.x.len()));
    let of_core = |values: &[i64]| cols.iter().map(|&col| values[col as usize]).collect::<Vec<_>>();
    let graph = BipartiteGraph::from_rows(rows, cols.len());
    let core = Instance::new(graph, of_core(&instance.costs), instance.demands.clone(), of_core(&instance.limits));

    let best = Walk::new(&core, &of_core(&answer.x), &prices).run(answer.whole_bound, random, meter);
    let mut x = vec![0; answer.x.len()];
    cols.iter().zip(best).for_each(|(&col, count)| x[col as usize] = count);
    answer.offer_cover(instance, &x);
}

/// The best cover's columns, and each row's most promising. None that would overshoot the gap alone.
fn core(instance: &Instance, answer: &Answer, prices: &[f64], per_row: usize) -> Vec<u32> {
    let reduced = instance.reduced_costs(prices);
    let is_promising = answer.promising_columns(&reduced);
    let (mut is_kept, mut ranked): (Vec<bool>, _) = (answer.x.iter().map(|&count| count > 0).collect(), Vec::new());
    let is_narrow = is_kept.len() <= per_row * instance.graph.nrows();
    for cols in instance.graph.rows.iter() {
        ranked.clear();
        ranked.extend(cols.iter().filter(|&&col| is_promising[col as usize]));
        if ranked.len() > per_row && !is_narrow {
            ranked.select_nth_unstable_by(per_row, |&a: &u32, &b| {
                reduced[a as usize].total_cmp(&reduced[b as usize]).then(a.cmp(&b))
            });
            ranked.truncate(per_row);
        }
        ranked.iter().for_each(|&col| is_kept[col as usize] = true);
    }
    instance.graph.cols.ids().filter(|&col| is_kept[col as usize]).collect()
}

#[derive(Clone, Copy)]
struct Row {
    /// Its cover less its demand.
    surplus: i64,
    weight: i64,
    /// The exclusive or of the columns that cover it: with a demand of 1 and no surplus, that column.
    holders: u32,
    /// Its place among the short rows.
    place: u32,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// The weight of its rows that are short, and, if it is taken, of those that it could not leave.
    gain: i64,
    loss: i64,
    count: i64,
    inverse_cost: f32,
    /// The move in which it was last taken or given up.
    moved: u32,
}

struct Walk<'a> {
    instance: &'a Instance,
    rows: Vec<Row>,
    cols: Vec<Column>,
    short: Vec<u32>,
    /// The columns that are taken, by loss for their cost and then by age.
    taken: Heap,
    cost: i128,
    moves: u32,
    steps: usize,
    /// The best cover is brought up to date from the columns that have moved since.
    best: Vec<i64>,
    is_stale: Vec<bool>,
    stale: Vec<u32>,
}

impl<'a> Walk<'a> {
    fn new(instance: &'a Instance, start: &[i64], prices: &[f64]) -> Self {
        let Instance { graph, costs, demands, .. } = instance;
        let per_price = PRICED_WEIGHT * prices.len() as f64 / prices.iter().sum::<f64>();
        let row = |(row, cols): (usize, &[u32])| Row {
            surplus: cols.iter().map(|&col| start[col as usize]).sum::<i64>() - demands[row],
            weight: 1 + (per_price * prices[row]) as i64,
            holders: cols.iter().filter(|&&col| start[col as usize] % 2 == 1).fold(0, |holders, col| holders ^ col),
            place: NONE,
        };
        let column =
            |(&count, &cost): (&i64, &i64)| Column { count, inverse_cost: 1.0 / cost as f32, ..Column::default() };

        let mut walk = Self {
            instance,
            rows: graph.rows.iter().enumerate().map(row).collect(),
            cols: start.iter().zip(costs).map(column).collect(),
            short: Vec::new(),
            taken: Heap::new(start.len()),
            cost: instance.cost_of(start),
            moves: 0,
            steps: 0,
            best: start.to_vec(),
            is_stale: vec![false; start.len()],
            stale: Vec::new(),
        };
        graph.cols.ids().filter(|&col| start[col as usize] > 0).for_each(|col| walk.recount_loss(col));
        walk
    }

    /// Returns the best cover. It stops at one that costs `enough`.
    fn run(mut self, enough: i128, random: &mut Random, meter: &mut Meter<'_>) -> Vec<i64> {
        let (mut best_cost, mut newest) = (self.cost, NONE);
        while best_cost > enough && meter.spend(std::mem::take(&mut self.steps)) {
            while self.cost >= best_cost || self.short.is_empty() {
                if self.short.is_empty() && self.cost < best_cost {
                    (best_cost, meter.standing.0) = (self.cost, self.cost as f64);
                    for col in self.stale.drain(..) {
                        (self.best[col as usize], self.is_stale[col as usize]) = (self.cols[col as usize].count, false);
                    }
                }
                self.change(self.taken.first_but(newest).unwrap_or(newest), -1);
            }

            for at in 0..self.short.len() {
                self.raise(self.short[at]);
            }
            newest = self.best_column(self.short[random.below(self.short.len())]);
            self.moves = self.moves.wrapping_add(1);
            self.change(newest, 1);
        }
        self.best
    }

    /// The most gain for its cost, and then the longest at rest. One that was just given up comes last.
    fn best_column(&mut self, row: u32) -> u32 {
        let cols = self.instance.graph.rows.line(row);
        self.steps += cols.len() + STEPS_PER_CHANGE;
        let rank = |&col: &u32| {
            let Column { gain, inverse_cost, moved, .. } = self.cols[col as usize];
            let merit = if moved == self.moves { 0 } else { (gain as f32 * inverse_cost).to_bits() };
            u64::from(merit) << 32 | u64::from(!moved)
        };
        let has_room = |&col: &u32| self.cols[col as usize].count < self.instance.limits[col as usize];
        cols.iter().copied().filter(has_room).max_by_key(rank).expect("the core has a cover")
    }

    /// Takes a column once more, or once less.
    fn change(&mut self, col: u32, by: i64) {
        let Instance { graph, costs, .. } = self.instance;
        self.cost += i128::from(by * costs[col as usize]);
        (self.cols[col as usize].count, self.cols[col as usize].moved) =
            (self.cols[col as usize].count + by, self.moves);
        if !std::mem::replace(&mut self.is_stale[col as usize], true) {
            self.stale.push(col);
        }

        self.steps += 2 * graph.cols.degree(col) + STEPS_PER_CHANGE;
        for &row in graph.cols.line(col) {
            let old = self.rows[row as usize];
            let new = Row { surplus: old.surplus + by, holders: old.holders ^ col, ..old };
            self.rows[row as usize] = new;
            match old.surplus.min(new.surplus) {
                -1 => self.toggle_short(row, -by * old.weight),
                0 => self.add_loss(row, if by > 0 { old.holders } else { new.holders }, -by * old.weight),
                _ => {}
            }
        }

        if self.cols[col as usize].count > 0 { self.recount_loss(col) } else { self.taken.remove(col) }
    }

    /// The row has become short, if `gain` is positive, or has been met.
    fn toggle_short(&mut self, row: u32, gain: i64) {
        if gain > 0 {
            self.rows[row as usize].place = self.short.len() as u32;
            self.short.push(row);
        } else {
            let place = self.rows[row as usize].place;
            self.short.swap_remove(place as usize);
            self.short.get(place as usize).into_iter().for_each(|&moved| self.rows[moved as usize].place = place);
        }
        self.add_gain(row, gain);
    }

    fn raise(&mut self, row: u32) {
        self.rows[row as usize].weight += 1;
        self.add_gain(row, 1);
        if self.instance.demands[row as usize] > 1 {
            self.add_loss(row, NONE, 1);
        }
    }

    #[inline]
    fn add_gain(&mut self, row: u32, gain: i64) {
        let cols = self.instance.graph.rows.line(row);
        self.steps += cols.len() / 2 + STEPS_PER_CHANGE / 2;
        cols.iter().for_each(|&col| self.cols[col as usize].gain += gain);
    }

    /// To the row's columns that are taken: with a demand of 1, just to `holder`.
    #[inline]
    fn add_loss(&mut self, row: u32, holder: u32, loss: i64) {
        let cols =
            if self.instance.demands[row as usize] == 1 { &[holder][..] } else { self.instance.graph.rows.line(row) };
        self.steps += cols.len();
        for &col in cols {
            if self.cols[col as usize].count > 0 {
                self.cols[col as usize].loss += loss;
                self.queue(col);
            }
        }
    }

    fn recount_loss(&mut self, col: u32) {
        let rows = self.instance.graph.cols.line(col).iter().map(|&row| self.rows[row as usize]);
        self.cols[col as usize].loss = rows.filter(|row| row.surplus <= 0).map(|row| row.weight).sum();
        self.queue(col);
    }

    #[inline]
    fn queue(&mut self, col: u32) {
        let Column { loss, inverse_cost, moved, .. } = self.cols[col as usize];
        self.steps += STEPS_PER_CHANGE;
        self.taken.set(col, u64::from((loss as f32 * inverse_cost).to_bits()) << 32 | u64::from(moved));
    }
}
