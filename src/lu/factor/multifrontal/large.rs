//! Sums a front of any size, has it factored, and passes on what it leaves.

use std::ops::Range;

use super::front::{Child, Front};
use super::small_contribution::MOST_LINES;
use super::waiting::Sums;
use super::worker::Worker;
use crate::graph::NONE;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::matrix::number::Number;
use crate::lu::strategy::Stop;
use crate::ordering::Node;

/// What an entry of a candidate's lines counts in the budget, if the candidate fails: it is loaded, updated and moved aside.
/// More would send fronts that are nearly done to the slower columns.
const AREA_PER_WASTED: usize = 3;
/// Leftovers are summed before their turn once they are so many times the size of their front. With more, fewer values are
/// moved twice, and more are held.
const MOST_WAITING: usize = 3;

impl<T: Number> Worker<'_, '_, T> {
    #[inline(never)]
    pub(super) fn take_large(&mut self, node: usize, own: Range<u32>) -> Result<(), Stop> {
        let (mut front, rule) = (self.sum(node, own.clone())?, self.job.rule);
        let is_promising = front.fully_summed == own.len();
        let wasted = self.workspace.dense.factor(&mut front, rule, is_promising, self.steps)?;
        self.delays += front.fully_summed - front.taken;
        self.leave(front);

        // Rook pivots fail often, and the columns are no match for them.
        if wasted == 0 || rule.is_rook() { Ok(()) } else { self.job.spend(AREA_PER_WASTED * wasted) }
    }

    /// Replaces a front's leftovers by their sum, if they are many. Along the shaft of a wide arrow they would take
    /// hundreds of times the memory of the factors.
    #[inline(never)]
    pub(super) fn thin_out(&mut self, node: usize, Sums { delayed, area, .. }: Sums) -> Result<(), Stop> {
        let Node { pivots, col_count } = self.job.tree.nodes[node];
        if area as usize / MOST_WAITING > ((pivots + col_count + delayed) as usize).pow(2) {
            let front = self.sum(node, 0..0)?;
            self.leave(front);
        }
        Ok(())
    }

    /// Its lines are those that were delayed, then its `own` pivots, then the rest, ascending. So the lines
    /// of a large child keep their order.
    fn sum(&mut self, node: usize, own: Range<u32>) -> Result<Front<T>, Stop> {
        let (job, is_symmetric) = (self.job, self.job.rule.is_symmetric());
        let children = self.waiting.take_large(node);
        let (rows, fully_summed) = self.list(Lower, node, own.clone(), &children);
        let cols = if is_symmetric { rows.clone() } else { self.list(Upper, node, own.clone(), &children).0 };
        job.spend(rows.len() * cols.len())?;

        let [row_places, col_places] = &self.workspace.places;
        let places = [row_places, if is_symmetric { row_places } else { col_places }];
        let child = |front: Front<T>| {
            let places =
                SIDES.map_both(|side| front.left(side).iter().map(|&line| places[side][line as usize]).collect());
            Child { front, places }
        };
        let children: Vec<Child<T>> = children.into_iter().map(child).collect();
        let front = Front::new([rows, cols], fully_summed, [is_symmetric, !job.tree.forks.is_empty()], children);
        let mut front = front.map_err(|failed| self.steps.out_of_memory(failed))?;

        if !own.is_empty() {
            self.add_entries(&mut front, own, places);
        }

        while let Some(small) = self.waiting.take_small(node) {
            let mut rows = [0; MOST_LINES];
            rows.iter_mut()
                .zip(small.left(Lower))
                .for_each(|(place, &row)| *place = places[Lower][row as usize] as usize);
            for (j, &col) in small.left(Upper).iter().enumerate() {
                let col = places[Upper][col as usize] as usize;
                let (column, first) = front.column_mut(col);
                let is_stored = |entry: &(&usize, &T)| !is_symmetric || *entry.0 >= col;
                rows.iter()
                    .zip(small.column(j))
                    .filter(is_stored)
                    .for_each(|(&row, &value)| column[row - first] += value);
            }
        }
        Ok(front)
    }

    /// Those of the matrix, in the lines of the front's `own` pivots.
    fn add_entries(&self, front: &mut Front<T>, own: Range<u32>, places: [&Vec<u32>; 2]) {
        let first_place = front.fully_summed - own.len();
        for &side in &SIDES[..if front.is_symmetric { 1 } else { 2 }] {
            let (arrows, listed) = (&self.workspace.arrows, if self.job.source.is_paired { Lower } else { side });
            for (entry, &value) in arrows.entries(listed, &own).iter().zip(arrows.values(listed, side, &own)) {
                let (pivot, member) =
                    (first_place + (entry.pivot - own.start) as usize, places[side][entry.member as usize] as usize);
                match side {
                    Lower => *front.at(member, pivot) += value,
                    Upper if member != pivot => *front.at(pivot, member) += value,
                    Upper => {}
                }
            }
        }
        for (&left, place) in self.waiting.diagonals(own.clone()).iter().zip(first_place..) {
            *front.at(place, place) += left;
        }
    }

    /// The front's rows or its columns, whose places it notes, and how many of them are fully_summed.
    fn list(&mut self, side: Side, node: usize, own: Range<u32>, children: &[Front<T>]) -> (Vec<u32>, usize) {
        let Self { job, waiting, workspace, .. } = self;
        let smalls = waiting.smalls(node);
        let leftovers = || {
            let small = smalls.clone().map(|small| small.left(side).split_at(small.delayed()));
            children.iter().map(|front| front.left(side).split_at(front.fully_summed - front.taken)).chain(small)
        };
        let delayed: usize = leftovers().map(|(delayed, _)| delayed.len()).sum();
        let mut lines = Vec::with_capacity(delayed + own.len() + job.tree.nodes[node].col_count as usize);
        leftovers().for_each(|(delayed, _)| lines.extend_from_slice(delayed));
        lines.extend(own.clone());

        let (fully_summed, places) = (lines.len(), &mut workspace.places[side][..]);
        let mut add = |line: u32| {
            if line >= own.end && lines.get(places[line as usize] as usize) != Some(&line) {
                places[line as usize] = lines.len() as u32;
                lines.push(line);
            }
        };
        leftovers().for_each(|(_, rest)| rest.iter().copied().for_each(&mut add));
        let is_listed =
            |&listed: &Side| if job.source.is_paired { listed == Lower } else { listed == side || job.is_aligned };
        for listed in SIDES.into_iter().filter(|listed| !own.is_empty() && is_listed(listed)) {
            workspace.arrows.entries(listed, &own).iter().for_each(|entry| add(entry.member));
        }

        lines[fully_summed..].sort_unstable();
        (0..).zip(&lines).for_each(|(place, &line)| places[line as usize] = place);
        (lines, fully_summed)
    }

    fn leave(&mut self, mut front: Front<T>) {
        let [row, col] = SIDES.map_both(|side| front.lines[side].get(front.fully_summed).copied().unwrap_or(NONE));
        if front.taken == front.fully_summed && row.max(col) == NONE {
            return;
        }

        let parent = self.job.node_of[row.min(col) as usize];
        if SIDES.iter().all(|&side| front.left(side).len() <= MOST_LINES) {
            self.waiting.blank().copy(&mut front);
            self.waiting.add_blank(parent);
        } else {
            self.waiting.add_large(parent, front);
        }
    }
}
