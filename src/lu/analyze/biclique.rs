//! A *biclique*: rows and columns whose submatrix is full. It keeps the position of each entry's value.
//!
//! In a band or a staircase each biclique holds what the last one left. It then grows, and no entry is looked up twice.

use super::candidates::BicliqueSearch;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::graph::{NONE, Singletons};
use crate::lu::dense::kernels::Places;
use crate::lu::matrix::adjacency::Adjacency;

/// A line this many times longer than the biclique's is searched for its entries, and not read through.
const SEARCH_RATIO: usize = 4;
/// The room to grow: one slot for so many lines, and a few. More would spread the lines over more memory.
const LINES_PER_SPARE: usize = 2;
const LEAST_SPARE: usize = 2;

pub struct Biclique<'a> {
    adjacency: &'a Adjacency<'a>,
    /// The row and the column in each slot, and the slot of each or [`NONE`].
    names: [Vec<u32>; 2],
    slots: [Vec<u32>; 2],
    /// The capacity in rows and in columns. The first free slot on each side may be overwritten.
    pub room: [usize; 2],
    /// Where each entry is among the matrix's values, column by column.
    positions: Vec<u32>,
}

impl<'a> Biclique<'a> {
    pub fn new(adjacency: &'a Adjacency<'a>) -> Self {
        let slots = SIDES.map_both(|_| vec![NONE; adjacency.len()]);
        Self { adjacency, names: Default::default(), slots, room: [0; 2], positions: Vec::new() }
    }

    #[inline]
    pub fn names(&self) -> [&[u32]; 2] {
        [&self.names[Lower], &self.names[Upper]]
    }

    /// Whether all its lines are among these, and there is room for the others.
    #[inline]
    pub fn can_grow_to(&self, lines: [&[u32]; 2]) -> bool {
        let held = |side: Side| lines[side].iter().filter(|&&line| self.slots[side][line as usize] != NONE).count();
        let can_grow = |side: Side| lines[side].len() < self.room[side] && held(side) == self.names[side].len();
        can_grow(Lower) && can_grow(Upper)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.room[Lower] == 0
    }

    pub fn clear(&mut self) {
        for side in SIDES {
            self.names[side].drain(..).for_each(|line| self.slots[side][line as usize] = NONE);
        }
        self.room = [0; 2];
    }

    /// Adds the lines of the current candidate. It must be empty, or [able to grow](Self::can_grow_to) to that. False
    /// if the candidate is no biclique; it has then taken only some of its lines.
    pub fn grow_to(&mut self, candidates: &mut BicliqueSearch<'_>) -> bool {
        let lines = candidates.found();
        let mut reads = 0;
        if self.is_empty() {
            self.room = lines.map(|lines| lines.len() + lines.len() / LINES_PER_SPARE + LEAST_SPARE);
            if self.positions.len() < self.room[Lower] * self.room[Upper] {
                self.positions = vec![0; self.room[Lower] * self.room[Upper]];
            }
        }
        debug_assert!(SIDES.into_iter().all(|side| lines[side].len() < self.room[side]), "one slot stays free");

        // The lines that come second are read. They are the stored ones, unless the others are far fewer.
        let crossing = self.adjacency.stored_side;
        let first = if lines[crossing.other()].len() > 2 * lines[crossing].len() { crossing.other() } else { crossing };
        let is_full = [first, first.other()].into_iter().all(|side| {
            let mut admit = |line| self.slots[side][line as usize] != NONE || self.admit(side, line, &mut reads);
            lines[side].iter().all(|&line| admit(line))
        });
        candidates.reads += reads;
        is_full
    }

    /// Adds a row that has an entry in each of its columns, or the reverse. Otherwise it returns false.
    #[inline]
    fn admit(&mut self, side: Side, line: u32, reads: &mut usize) -> bool {
        let slot = self.names[side].len();
        let across = &self.names[side.other()];
        let (first, stride) = self.span(side, slot);
        let positions = &mut self.positions[first..];
        let len = self.adjacency.lines(side.other()).degree(line);

        let mut met = 0;
        if len > SEARCH_RATIO * across.len() {
            for &other in across {
                let [row, col] = if side == Lower { [line, other] } else { [other, line] };
                let Some(at) = self.adjacency.find(row, col) else { break };
                positions[met * stride] = at as u32;
                met += 1;
            }
        } else {
            let slots = &self.slots[side.other()][..];
            self.adjacency.for_each_in(side.other(), line, |member, at| {
                let other = slots[member as usize];
                positions[across.len().min(other as usize) * stride] = at as u32;
                met += usize::from(other != NONE);
            });
        }
        *reads += len.min(SEARCH_RATIO * across.len());

        let meets_all = met == across.len();
        if meets_all {
            self.slots[side][line as usize] = slot as u32;
            self.names[side].push(line);
        }
        meets_all
    }

    /// Where the positions of a row or a column start, and how far apart they lie.
    #[inline]
    fn span(&self, side: Side, slot: usize) -> (usize, usize) {
        if side == Lower { (slot, self.room[Lower]) } else { (slot * self.room[Lower], 1) }
    }

    /// Those of a row or a column.
    #[inline]
    pub fn positions(&self, side: Side, slot: usize) -> impl Iterator<Item = usize> {
        let (first, stride) = self.span(side, slot);
        (0..self.names[side.other()].len()).map(move |k| self.positions[first + k * stride] as usize)
    }

    #[inline]
    pub fn position(&self, [row, col]: [usize; 2]) -> usize {
        self.positions[row + col * self.room[Lower]] as usize
    }

    #[inline]
    pub fn places(&self) -> Places<'_> {
        Places::Listed { places: &self.positions, stride: self.room[Lower] }
    }

    /// Takes out a row and a column, and returns them. The last of each takes their slot.
    #[inline]
    pub fn remove(&mut self, slots: [usize; 2]) -> [u32; 2] {
        let mut removed = [0; 2];
        for side in SIDES {
            let slot = slots[side];
            let last = self.names[side].len() - 1;
            let (to, stride) = self.span(side, slot);
            let (from, _) = self.span(side, last);
            for k in 0..self.names[side.other()].len() {
                self.positions[to + k * stride] = self.positions[from + k * stride];
            }

            self.slots[side][self.names[side][last] as usize] = slot as u32;
            removed[side] = self.names[side].swap_remove(slot);
            self.slots[side][removed[side] as usize] = NONE;
        }
        removed
    }
}

/// Whether the pattern has a perfect elimination order. It follows the bisimplicial method, with no values.
pub fn has_perfect_order(adjacency: &Adjacency<'_>, singletons: &Singletons) -> bool {
    let mut candidates = BicliqueSearch::new(adjacency, singletons);
    let mut biclique = Biclique::new(adjacency);
    let mut taken = singletons.pivots.len();
    while candidates.advance() {
        if !biclique.can_grow_to(candidates.found()) {
            biclique.clear();
        }
        if biclique.grow_to(&mut candidates) {
            let before = taken;
            while let [Some(row), Some(col)] =
                SIDES.map_both(|side| candidates.contained(side, biclique.names()[side]).next())
            {
                candidates.take_out(biclique.remove([row, col]));
                taken += 1;
            }
            candidates.shorten(taken - before);
        }
    }
    taken == adjacency.len()
}
