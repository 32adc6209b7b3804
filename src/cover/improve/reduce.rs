//! Reductions that keep both the whole optimum and the fractional one, so that prices carry back.
//!
//! - A row *forces* on a column what its other columns cannot give within their limits: all, if it has no other.
//! - A free column is taken as often as it can serve.
//! - A row that has all the columns of another, and asks no more, is met with it.
//! - A column is dropped if one as cheap has all its rows, or if its rows' own cheapest cost no more. Only
//!   columns without a limit can stand in for it.

use super::instance::{Answer, Instance, UNLIMITED, binding, rounded_up};
use crate::graph::{BipartiteGraph, Lines, NONE, group_by_key};

/// The entries that the tests of dominance may read: for each entry, and in all. More finds the last
/// few in dense problems, and delays the search.
const STEPS_PER_ENTRY: usize = 300;
const MOST_STEPS: usize = 300_000_000;

/// A connected piece of what is left, with the numbers that its lines had.
pub struct Part {
    pub instance: Instance,
    rows: Vec<u32>,
    cols: Vec<u32>,
}

/// Rows or columns, each with the members that are left.
struct Side {
    lines: Lines,
    /// The first so many members of each line may be left. A line that is gone has none.
    lengths: Vec<u32>,
    /// How many of them are.
    degrees: Vec<u32>,
    /// The lines that have lost a member since they were last looked at.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
}

impl Side {
    fn new(lines: &Lines) -> Self {
        let degrees: Vec<u32> = lines.iter().map(|line| line.len() as u32).collect();
        let changed = lines.ids().rev().collect();
        Self { lines: lines.clone(), lengths: degrees.clone(), degrees, changed, is_changed: vec![true; lines.len()] }
    }

    fn is_left(&self, line: u32) -> bool {
        self.degrees[line as usize] > 0
    }

    /// Ascending, and some of them gone unless the line was just compacted.
    fn members(&self, line: u32) -> &[u32] {
        &self.lines.line(line)[..self.lengths[line as usize] as usize]
    }

    fn compact(&mut self, line: u32, across: &Self) {
        let (start, mut kept) = (self.lines.span(line).start, 0);
        for at in start..start + self.lengths[line as usize] as usize {
            let member = self.lines.members[at];
            self.lines.members[start + kept] = member;
            kept += usize::from(across.is_left(member));
        }
        self.lengths[line as usize] = kept as u32;
    }

    fn remove(&mut self, line: u32, across: &mut Self) {
        for &member in self.members(line) {
            if across.is_left(member) {
                across.degrees[member as usize] -= 1;
                if !std::mem::replace(&mut across.is_changed[member as usize], true) {
                    across.changed.push(member);
                }
            }
        }
        (self.degrees[line as usize], self.lengths[line as usize]) = (0, 0);
    }

    /// A changed line that is left, compacted.
    fn next_changed(&mut self, across: &Self) -> Option<u32> {
        while let Some(line) = self.changed.pop() {
            self.is_changed[line as usize] = false;
            if self.is_left(line) {
                self.compact(line, across);
                return Some(line);
            }
        }
        None
    }

    /// The other lines that pass `is_wanted` and have all the members of this one, which is compact.
    fn supersets<'a>(
        &'a self,
        line: u32,
        across: &'a Self,
        is_wanted: impl Fn(u32) -> bool + 'a,
        steps: &'a mut usize,
    ) -> impl Iterator<Item = u32> + 'a {
        let own = self.members(line);
        let rarest = own.iter().copied().min_by_key(|&member| across.degrees[member as usize]).filter(|_| *steps > 0);
        rarest.into_iter().flat_map(|member| across.members(member)).copied().filter(move |&other| {
            let mut reads = 1;
            let holds = other != line
                && self.degrees[other as usize] as usize >= own.len()
                && is_wanted(other)
                && own.iter().inspect(|_| reads += 4).all(|member| self.members(other).binary_search(member).is_ok());
            *steps = steps.saturating_sub(reads);
            holds
        })
    }
}

pub struct Reduced<'a> {
    instance: &'a Instance,
    rows: Side,
    cols: Side,
    /// What is still asked of each row, what each column may still give, and what is taken so far.
    demands: Vec<i64>,
    limits: Vec<i64>,
    x: Vec<i64>,
    pub forced_cost: i128,
    /// Each (row, a column that it forced), in the order in which they were forced.
    forced: Vec<(u32, u32)>,
}

impl<'a> Reduced<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let Instance { graph, costs, demands, limits } = instance;
        let (rows, cols, x) = (Side::new(&graph.rows), Side::new(&graph.cols), vec![0; costs.len()]);
        let mut reduced = Self {
            instance,
            rows,
            cols,
            demands: demands.clone(),
            limits: limits.clone(),
            x,
            forced_cost: 0,
            forced: Vec::new(),
        };

        for col in graph.cols.ids().filter(|&col| costs[col as usize] == 0) {
            let lacks = reduced.cols.members(col).iter().filter(|&&row| reduced.rows.is_left(row));
            let useful = lacks.map(|&row| reduced.demands[row as usize]).max().unwrap_or(0);
            reduced.take(col, useful.min(limits[col as usize]));
        }
        reduced.drop_dear_columns();

        let mut steps = MOST_STEPS.min(STEPS_PER_ENTRY * graph.nnz());
        while !reduced.rows.changed.is_empty() || !reduced.cols.changed.is_empty() {
            while let Some(row) = reduced.rows.next_changed(&reduced.cols) {
                reduced.look_at_row(row, &mut steps);
            }
            while let Some(col) = reduced.cols.next_changed(&reduced.rows) {
                reduced.look_at_col(col, &mut steps);
            }
            // Compacting is work too, and a long line may come up in every round.
            if steps == 0 {
                break;
            }
            steps = steps.saturating_sub(reduced.rows.changed.iter().map(|&row| reduced.rows.members(row).len()).sum());
        }
        reduced.forced_cost = instance.cost_of(&reduced.x);
        reduced
    }

    fn take(&mut self, col: u32, count: i64) {
        self.x[col as usize] += count;
        for row in self.cols.members(col).to_vec() {
            self.demands[row as usize] -= count;
            if self.demands[row as usize] <= 0 && self.rows.is_left(row) {
                self.rows.remove(row, &mut self.cols);
            }
        }
        if self.limits[col as usize] != UNLIMITED {
            self.limits[col as usize] -= count;
            if self.limits[col as usize] == 0 {
                self.cols.remove(col, &mut self.rows);
            }
        }
    }

    /// Those that cost more than the cheapest columns of their rows together, which are therefore others.
    fn drop_dear_columns(&mut self) {
        let Instance { graph, costs, limits, .. } = self.instance;
        let unlimited_cost = |&col: &u32| (limits[col as usize] == UNLIMITED).then_some(costs[col as usize]);
        let cheapest: Vec<i64> =
            graph.rows.iter().map(|cols| cols.iter().filter_map(unlimited_cost).min().unwrap_or(i64::MAX)).collect();
        for (col, rows) in (0..).zip(graph.cols.iter()) {
            if rows.iter().fold(0i64, |sum, &row| sum.saturating_add(cheapest[row as usize])) < costs[col as usize] {
                self.cols.remove(col, &mut self.rows);
            }
        }
    }

    fn look_at_row(&mut self, row: u32, steps: &mut usize) {
        let demand = self.demands[row as usize];
        let limit = |col: u32| i128::from(self.limits[col as usize]);
        let spare = self.rows.members(row).iter().map(|&col| limit(col)).sum::<i128>() - i128::from(demand);
        let needed = self.rows.members(row).iter().filter(|&&col| limit(col) > spare);
        let needed: Vec<(u32, i64)> = needed.map(|&col| (col, (limit(col) - spare) as i64)).collect();
        if !needed.is_empty() {
            for (col, count) in needed {
                self.forced.push((row, col));
                self.take(col, count);
            }
            return;
        }

        let asks_no_more = |other: u32| self.demands[other as usize] <= demand;
        for other in self.rows.supersets(row, &self.cols, asks_no_more, steps).collect::<Vec<_>>() {
            self.rows.remove(other, &mut self.cols);
        }
    }

    fn look_at_col(&mut self, col: u32, steps: &mut usize) {
        self.limits[col as usize] = binding(self.limits[col as usize], self.cols.members(col), &self.demands);
        let (costs, limits) = (&self.instance.costs, &self.limits);
        let can_stand_in =
            |other: u32| costs[other as usize] <= costs[col as usize] && limits[other as usize] == UNLIMITED;
        if self.cols.supersets(col, &self.rows, can_stand_in, steps).next().is_some() {
            self.cols.remove(col, &mut self.rows);
        }
    }

    /// The rows and the columns of each connected part, and after them those that are gone.
    fn components(&self) -> [Lines; 2] {
        let (mut part_of_row, mut part_of_col) = (vec![NONE; self.demands.len()], vec![NONE; self.x.len()]);
        let (mut count, mut stack) = (0, Vec::new());
        for root in self.rows.lines.ids().filter(|&row| self.rows.is_left(row)) {
            if part_of_row[root as usize] != NONE {
                continue;
            }
            part_of_row[root as usize] = count;
            stack.push(root);
            while let Some(row) = stack.pop() {
                for &col in self.rows.members(row).iter().filter(|&&col| self.cols.is_left(col)) {
                    if std::mem::replace(&mut part_of_col[col as usize], count) == NONE {
                        let rows = self.cols.members(col).iter().copied().filter(|&row| self.rows.is_left(row));
                        stack.extend(
                            rows.filter(|&row| std::mem::replace(&mut part_of_row[row as usize], count) == NONE),
                        );
                    }
                }
            }
            count += 1;
        }

        [part_of_row, part_of_col].map(|parts| {
            group_by_key(count as usize + 1, &parts.into_iter().map(|part| part.min(count)).collect::<Vec<_>>())
        })
    }

    /// Their lines keep their order, so unbroken shifts stay unbroken.
    pub fn parts(&self) -> Vec<Part> {
        let [rows, cols] = self.components();
        let count = rows.len() as u32 - 1;
        let mut names = vec![NONE; self.x.len()];
        (0..count).for_each(|part| (0..).zip(cols.line(part)).for_each(|(name, &col)| names[col as usize] = name));

        let part = |(rows, cols): (&[u32], &[u32])| {
            let graph =
                BipartiteGraph::from_rows(self.instance.graph.rows.select(rows.iter().copied(), &names), cols.len());
            let costs = cols.iter().map(|&col| self.instance.costs[col as usize]).collect();
            let demands = rows.iter().map(|&row| self.demands[row as usize]).collect();
            let limits = cols.iter().map(|&col| self.limits[col as usize]).collect();
            Part { instance: Instance::new(graph, costs, demands, limits), rows: rows.to_vec(), cols: cols.to_vec() }
        };
        rows.iter().zip(cols.iter()).take(count as usize).map(part).collect()
    }

    /// The answer for the whole instance, from one for each part.
    pub fn lift(self, parts: &[(Answer, Part)]) -> Answer {
        let (mut x, mut y) = (self.x, vec![0; self.demands.len()]);
        for (answer, part) in parts {
            part.cols.iter().zip(&answer.x).for_each(|(&col, count)| x[col as usize] += count);
            part.rows.iter().zip(&answer.y).for_each(|(&row, &price)| y[row as usize] = price);
        }

        // Last first, each forcing row takes what its column has left.
        let graph = &self.instance.graph;
        let mut slacks: Vec<i128> = graph.cols.ids().map(|col| self.instance.slack(col, &y)).collect();
        for &(row, col) in self.forced.iter().rev() {
            let rise = slacks[col as usize].max(0);
            y[row as usize] += rise as i64;
            graph.rows.line(row).iter().for_each(|&col| slacks[col as usize] -= rise);
        }

        let answer = Answer::new(self.instance, x, y);
        let whole_bound = self.forced_cost + parts.iter().map(|(answer, _)| answer.whole_bound).sum::<i128>();
        Answer { whole_bound: whole_bound.max(rounded_up(answer.bound)), ..answer }
    }
}
