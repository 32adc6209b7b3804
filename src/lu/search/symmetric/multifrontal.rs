//! The multifrontal method (Duff and Reid, 1983).
//!
//! A front sums the matrix's entries in its pivots' lines and what its children left, takes its pivots,
//! and leaves the rest to its parent. A pivot that is not stable is *delayed*: its row and column go
//! on to the parent, where there are more to choose from.

use std::hint::select_unpredictable;

use super::tree::{Node, Tree};
use crate::Error;
use crate::graph::{Compressed, NONE};
use crate::lu::Scalar;
use crate::lu::search::front::Front;
use crate::lu::search::rule::Rule;
use crate::lu::search::steps::{DENSE_FROM, Recorder};
use crate::lu::value::vectorized;

/// Delays may add one entry in this many before the search with values is likely to do better.
const ENTRIES_PER_EXCESS: usize = 25;

/// The place of an unknown whose entries are all in. If it was delayed, its lines are not looked up.
const PAST: u32 = u32::MAX;

/// What to do when delays make the factors larger than planned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delays {
    GiveUp,
    GoOn,
}

/// The Schur complement that a front left. Its values are the last on their stack.
#[derive(Clone, Copy)]
struct Contribution {
    len: usize,
    /// Its lines are the delayed columns, then as many delayed rows, then the rest, which serve as both.
    delayed: usize,
}

struct Assembly<'a, T> {
    rows: &'a Compressed<T>,
    cols: &'a Compressed<T>,
    front: Front<T>,
    /// Each unknown's place in the front, if the front has it there; [`PAST`] once its own front is over.
    places: Vec<u32>,
    contributions: Vec<Contribution>,
    lines: Vec<u32>,
    values: Vec<T>,
    /// The places of one contribution's lines.
    targets: Vec<u32>,
}

/// Factors a block, given by rows and by columns. False if it gave up, with nothing recorded.
pub fn factor<T: Scalar>(
    (rows, cols): (&Compressed<T>, &Compressed<T>),
    tree: &Tree,
    rule: Rule,
    delays: Delays,
    recorder: &mut Recorder<'_, T>,
) -> Result<bool, Error> {
    let (n, planned, checkpoint) = (tree.unknowns.len(), tree.entries(), recorder.steps.checkpoint());
    recorder.steps.reserve(planned, tree.nodes.iter().map(|node| 2 * node.border as usize).sum())?;

    // A pattern that needs no fill is to get none, if any order of pivots can do that.
    let most_excess = match delays {
        Delays::GiveUp if tree.zero_fill == n => 0,
        Delays::GiveUp => planned / ENTRIES_PER_EXCESS,
        Delays::GoOn => usize::MAX,
    };
    let mut assembly = Assembly {
        rows,
        cols,
        front: Front::default(),
        places: vec![0; n],
        contributions: Vec::new(),
        lines: Vec::new(),
        values: Vec::new(),
        targets: Vec::new(),
    };
    let is_done = vectorized(
        #[inline(always)]
        || assembly.run(tree, rule, most_excess, recorder),
    )?;

    if !is_done {
        recorder.steps.return_to(checkpoint);
    } else if tree.fills_heavily(rows.values.len()) {
        recorder.steps.counts.supernodal += n;
    }
    Ok(is_done)
}

impl<T: Scalar> Assembly<'_, T> {
    #[inline(always)]
    fn run(
        &mut self,
        tree: &Tree,
        rule: Rule,
        most_excess: usize,
        recorder: &mut Recorder<'_, T>,
    ) -> Result<bool, Error> {
        let (mut unknowns, mut planned, mut all_delayed) = (&tree.unknowns[..], recorder.steps.values.len(), 0);
        for &node in &tree.nodes {
            let pivots = unknowns.split_off(..node.pivots as usize).expect("the fronts share out the unknowns");
            let complete = self.list_lines(pivots, node);
            let len = self.front.rows.len();

            // Each complete line will cost at least its length here.
            planned += node.entries();
            let least_entries = recorder.steps.values.len() + complete * (2 * len - complete);
            if least_entries.saturating_sub(planned) > most_excess {
                return Ok(false);
            }

            self.clear_front()?;
            self.add_entries(pivots);
            self.add_children(node, pivots.len());
            pivots.iter().for_each(|&pivot| self.places[pivot as usize] = PAST);
            let taken = self.front.factor(complete, rule, recorder)?;

            all_delayed += complete - taken;
            if taken < len {
                self.leave(taken, complete);
            } else if len >= DENSE_FROM {
                recorder.steps.counts.dense += len;
            }
        }
        recorder.steps.counts.zero_fill += tree.zero_fill.saturating_sub(all_delayed);
        Ok(true)
    }

    /// Lists the pivots, the delayed lines and the border, and counts the first two.
    #[inline(always)]
    fn list_lines(&mut self, pivots: &[u32], node: Node) -> usize {
        let Self { front: Front { rows, cols, .. }, places, .. } = self;
        let children = &self.contributions[self.contributions.len() - node.children as usize..];
        rows.clear();
        cols.clear();
        for &pivot in pivots {
            places[pivot as usize] = rows.len() as u32;
            rows.push(pivot);
            cols.push(pivot);
        }

        let mut rest = &self.lines[..];
        for &child in children.iter().rev() {
            let [delayed_cols, delayed_rows, _] = child.take_lines(&mut rest);
            if child.delayed > 0 {
                rows.extend_from_slice(delayed_rows);
                cols.extend_from_slice(delayed_cols);
            }
        }
        let complete = rows.len();

        // The first pivot's row is often all of the border, and no more need be read.
        rows.resize(complete + node.border as usize + 1, NONE);
        let (mut border, mut rest) = (Border { lines: rows, len: complete, places }, &self.lines[..]);
        if !border.add(self.rows.lines.line(pivots[0]))
            && !children.iter().rev().any(|child| border.add(child.take_lines(&mut rest)[2]))
        {
            pivots
                .iter()
                .any(|&pivot| border.add(self.rows.lines.line(pivot)) || border.add(self.cols.lines.line(pivot)));
        }

        let len = border.len;
        rows.truncate(len);
        cols.extend(rows[complete..].iter().copied());
        complete
    }

    #[inline(always)]
    fn clear_front(&mut self) -> Result<(), Error> {
        let (len, values) = (self.front.rows.len(), &mut self.front.values);
        values.clear();
        values.try_reserve(len * len + 1).map_err(|_| Error::OutOfMemory { nrows: len, ncols: len })?;
        values.resize(len * len + 1, T::zero());
        Ok(())
    }

    /// An entry of the matrix belongs to whichever of its row and its column comes first. Those of earlier
    /// fronts go to a spare place after this one, which is cheaper than a branch.
    #[inline(always)]
    fn add_entries(&mut self, pivots: &[u32]) {
        let (len, values) = (self.front.rows.len(), &mut self.front.values[..]);
        for (place, &pivot) in pivots.iter().enumerate() {
            for (row, value) in self.cols.line(pivot) {
                let at = (place * len).saturating_add(self.places[row as usize] as usize);
                values[at.min(len * len)] = value;
            }
            for (col, value) in self.rows.line(pivot) {
                let at = (self.places[col as usize] as usize).min(len) * len + place;
                values[at.min(len * len)] = value;
            }
        }
    }

    /// Takes the children off the stacks. Their delayed lines stand in the front from `next_delayed` on.
    #[inline(always)]
    fn add_children(&mut self, node: Node, mut next_delayed: usize) {
        let len = self.front.rows.len();
        for _ in 0..node.children {
            let child = self.contributions.pop().expect("each child left a contribution");
            let mut rest = &self.lines[..];
            let [_, _, border] = child.take_lines(&mut rest);
            self.targets.clear();
            self.targets.extend(next_delayed as u32..(next_delayed + child.delayed) as u32);
            self.targets.extend(border.iter().map(|&line| self.places[line as usize]));
            next_delayed += child.delayed;
            self.lines.truncate(rest.len());

            let start = self.values.len() - child.len * child.len;
            for (&col, column) in self.targets.iter().zip(self.values[start..].chunks_exact(child.len)) {
                let target = &mut self.front.values[col as usize * len..][..len];
                self.targets.iter().zip(column).for_each(|(&row, &value)| target[row as usize] += value);
            }
            self.values.truncate(start);
        }
    }

    /// Puts what is left of the front on the stacks.
    #[inline(always)]
    fn leave(&mut self, taken: usize, complete: usize) {
        let (Front { rows, cols, values, .. }, len) = (&self.front, self.front.rows.len());
        self.contributions.push(Contribution { len: len - taken, delayed: complete - taken });
        self.lines.extend(cols[taken..complete].iter().chain(&rows[taken..]));
        for col in taken..len {
            self.values.extend_from_slice(&values[col * len..][taken..len]);
        }
    }
}

/// A front's lines while its border is listed. They have room for its planned length, and one spare place.
struct Border<'a> {
    lines: &'a mut [u32],
    len: usize,
    places: &'a mut [u32],
}

impl Border<'_> {
    /// Adds those that are new, without a branch that would often be mispredicted. True once it is full.
    #[inline(always)]
    fn add(&mut self, candidates: &[u32]) -> bool {
        for &line in candidates {
            let place = self.places[line as usize];
            let is_new = (place != PAST) & (self.lines[self.len.min(place as usize)] != line);
            self.places[line as usize] = select_unpredictable(is_new, self.len as u32, place);
            self.lines[self.len] = select_unpredictable(is_new, line, NONE);
            self.len += usize::from(is_new);
        }
        self.len + 1 == self.lines.len()
    }
}

impl Contribution {
    /// Splits its (delayed columns, delayed rows, border) off the end of a stack of lines.
    #[inline(always)]
    fn take_lines<'a>(self, stack: &mut &'a [u32]) -> [&'a [u32]; 3] {
        let (rest, own) = stack.split_at(stack.len() - self.len - self.delayed);
        *stack = rest;
        [&own[..self.delayed], &own[self.delayed..2 * self.delayed], &own[2 * self.delayed..]]
    }
}
