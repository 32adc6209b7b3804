//! Assembles a front of any size, factors it, and passes its contribution block to its parent.

use std::ops::Range;

use super::front::{Child, Front};
use super::small_contribution::MOST_LINES;
use super::store::ContributionTotals;
use super::worker::FrontalWorker;
use crate::graph::NONE;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::matrix::number::Number;
use crate::lu::strategy::Stop;
use crate::ordering::FrontSize;

/// The area that is counted for each entry of a rejected candidate's lines, which is loaded, updated and moved aside.
/// More would restart factorizations that are nearly done with the slower left-looking method.
const AREA_PER_REJECTED: usize = 3;
/// Contribution blocks are assembled early once they are so many times the size of their parent's front. With more,
/// fewer values are moved twice, and more are held.
const MOST_STORED: usize = 3;

impl<T: Number> FrontalWorker<'_, '_, T> {
    /// Factors a node's front. `own` are the pivots whose arrowheads are still to be assembled.
    #[inline(never)]
    pub(super) fn take_large(&mut self, node: usize, own: Range<u32>) -> Result<(), Stop> {
        let mut front = self.assemble(node, own.clone())?;
        let rule = self.job.rule;
        let expects_diagonal = front.fully_summed == own.len();
        let rejected_entries = self.workspace.factorizer.factor(&mut front, rule, expects_diagonal, self.steps)?;
        self.job.add_extra_work(FrontSize::work_of_moving((AREA_PER_REJECTED * rejected_entries) as f64));
        self.delays += front.fully_summed - front.taken;
        self.pass_to_parent(front);

        // Rook pivoting rejects many candidates by its nature, and the left-looking method cannot replace it, so they
        // do not count towards the limit.
        if rejected_entries == 0 || rule.is_rook() {
            Ok(())
        } else {
            self.job.count_area(AREA_PER_REJECTED * rejected_entries)
        }
    }

    /// Replaces the contribution blocks that are stored for a node by their sum, if they are much larger than its
    /// front. In a matrix with a wide dense border they would otherwise take hundreds of times the memory of the
    /// factors.
    #[inline(never)]
    pub(super) fn assemble_early(
        &mut self,
        node: usize,
        ContributionTotals { delayed, area, .. }: ContributionTotals,
    ) -> Result<(), Stop> {
        // Those for lines that are not eliminated have no front to go to.
        let Some(&FrontSize { pivots, col_count }) = self.job.tree.nodes.get(node) else { return Ok(()) };
        if area as usize / MOST_STORED > ((pivots + col_count + delayed) as usize).pow(2) {
            let front = self.assemble(node, 0..0)?;
            self.pass_to_parent(front);
        }
        Ok(())
    }

    /// Assembles a node's front. Its lines are the delayed ones, then its `own` pivots, then the rest, ascending. So
    /// the lines of a large child keep their order.
    fn assemble(&mut self, node: usize, own: Range<u32>) -> Result<Front<T>, Stop> {
        let job = self.job;
        let is_symmetric = job.rule.is_symmetric();
        let children = self.store.take_large(node);
        let (rows, fully_summed) = self.list(Lower, node, own.clone(), &children);
        let cols = if is_symmetric { rows.clone() } else { self.list(Upper, node, own.clone(), &children).0 };
        job.count_extra_work(node, fully_summed, rows.len());
        job.count_area(rows.len() * cols.len())?;

        let [row_places, col_places] = &self.workspace.places;
        let places = [row_places, if is_symmetric { row_places } else { col_places }];
        let child = |front: Front<T>| {
            let places =
                SIDES.map_both(|side| front.left(side).iter().map(|&line| places[side][line as usize]).collect());
            Child { front, places }
        };
        let children: Vec<Child<T>> = children.into_iter().map(child).collect();
        let front = Front::new([rows, cols], fully_summed, job.rule.symmetry(), !job.tree.forks.is_empty(), children);
        let mut front = front.map_err(|failed| self.steps.out_of_memory(failed))?;

        if !own.is_empty() {
            self.add_entries(&mut front, own, places);
        }

        while let Some(small) = self.store.take_small(node) {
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

    /// Adds the arrowheads of the front's `own` pivots, and the 1×1 contributions to their diagonal.
    fn add_entries(&self, front: &mut Front<T>, own: Range<u32>, places: [&Vec<u32>; 2]) {
        let first_place = front.fully_summed - own.len();
        for &side in &SIDES[..if front.symmetry.is_lower_only() { 1 } else { 2 }] {
            let arrowheads = &self.workspace.arrowheads;
            let listed = if self.job.ordered.has_symmetric_pattern { Lower } else { side };
            for (entry, &value) in arrowheads.entries(listed, &own).iter().zip(arrowheads.values(listed, side, &own)) {
                let pivot = first_place + (entry.pivot - own.start) as usize;
                let member = places[side][entry.member as usize] as usize;
                match side {
                    Lower => *front.at(member, pivot) += value,
                    Upper if member != pivot => *front.at(pivot, member) += value,
                    Upper => {}
                }
            }
        }
        for (&update, place) in self.store.diagonals(own.clone()).iter().zip(first_place..) {
            *front.at(place, place) += update;
        }
    }

    /// Returns the front's rows or its columns, and how many are fully summed. It notes their places in the workspace.
    fn list(&mut self, side: Side, node: usize, own: Range<u32>, children: &[Front<T>]) -> (Vec<u32>, usize) {
        let Self { job, store, workspace, .. } = self;
        let smalls = store.smalls(node);
        let contributions = || {
            let small = smalls.clone().map(|small| small.left(side).split_at(small.delayed()));
            children.iter().map(|front| front.left(side).split_at(front.fully_summed - front.taken)).chain(small)
        };
        let delayed: usize = contributions().map(|(delayed, _)| delayed.len()).sum();
        let mut lines = Vec::with_capacity(delayed + own.len() + job.tree.nodes[node].col_count as usize);
        contributions().for_each(|(delayed, _)| lines.extend_from_slice(delayed));
        lines.extend(own.clone());

        let fully_summed = lines.len();
        let places = &mut workspace.places[side][..];
        let mut add = |line: u32| {
            if line >= own.end && lines.get(places[line as usize] as usize) != Some(&line) {
                places[line as usize] = lines.len() as u32;
                lines.push(line);
            }
        };
        contributions().for_each(|(_, rest)| rest.iter().copied().for_each(&mut add));
        let is_listed = |&listed: &Side| {
            if job.ordered.has_symmetric_pattern {
                listed == Lower
            } else {
                listed == side || job.has_symmetric_pattern
            }
        };
        for listed in SIDES.into_iter().filter(|listed| !own.is_empty() && is_listed(listed)) {
            workspace.arrowheads.entries(listed, &own).iter().for_each(|entry| add(entry.member));
        }

        lines[fully_summed..].sort_unstable();
        (0..).zip(&lines).for_each(|(place, &line)| places[line as usize] = place);
        (lines, fully_summed)
    }

    /// Stores the front's contribution block, if it has one, for the owner of its first line that is not fully summed.
    fn pass_to_parent(&mut self, front: Front<T>) {
        let [row, col] = SIDES.map_both(|side| front.lines[side].get(front.fully_summed).copied().unwrap_or(NONE));
        if front.taken == front.fully_summed && row.max(col) == NONE {
            return;
        }

        let parent = self.job.node_of[row.min(col) as usize];
        if SIDES.iter().all(|&side| front.left(side).len() <= MOST_LINES) {
            self.store.spare().copy(&front);
            self.store.add_spare(parent);
        } else {
            self.store.add_large(parent, front);
        }
    }
}
