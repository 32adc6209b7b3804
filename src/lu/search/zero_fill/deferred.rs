//! The updates of large zero-fill pivots, held back until they make one matrix product.
//!
//! A dense block or a wide band has many such pivots on nearly the same lines. Each of their updates lies within the
//! pattern, so the product is zero wherever the matrix has no entry.

use super::LOPSIDED;
use crate::graph::NONE;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::side::{Lower, SIDES, Side, Upper};
use crate::lu::numeric::dense::{Block, Product};
use crate::lu::numeric::product::{Packed, Target, sliver_rows};

/// The steps in one product. More would pass over the matrix less often, and make each look at an entry dearer.
const DEPTH: usize = 24;
/// The stored lines whose part of the product is held at once.
const STRIP: usize = 16;

#[derive(Default)]
pub struct Deferred<T> {
    /// The rows and the columns that the steps reach, and the place of each among those, or [`NONE`].
    members: [Vec<u32>; 2],
    places: [Vec<u32>; 2],
    /// The steps' columns of L and rows of U, by place, each in `room` values.
    lines: [Vec<T>; 2],
    room: [usize; 2],
    steps: usize,
    packed: Packed<T>,
}

impl<T: Number> Deferred<T> {
    /// What an entry has still to lose.
    #[inline]
    pub fn at(&self, row: u32, col: u32) -> T {
        if self.steps == 0 {
            T::zero()
        } else {
            self.sum(self.places[Lower][row as usize], self.places[Upper][col as usize])
        }
    }

    #[inline(never)]
    fn sum(&self, i: u32, j: u32) -> T {
        let steps = if i == NONE || j == NONE { 0 } else { self.steps };
        let ([lower, upper], [height, width]) = (&self.lines, self.room);
        (0..steps).fold(T::zero(), |sum, k| sum + lower[k * height + i as usize] * upper[k * width + j as usize])
    }

    /// Takes a step's column of L and row of U.
    pub fn push(&mut self, step: &[Vec<(u32, T)>; 2], crossed: &Crossed<'_>, values: &mut [T]) {
        if !self.fits(step) {
            self.apply(crossed, values);
            for side in SIDES {
                self.room[side] = step[side].len() * 5 / 4 + DEPTH;
                self.places[side].resize(crossed.len(), NONE);
                self.lines[side].clear();
            }
        }

        for side in SIDES {
            self.lines[side].resize((self.steps + 1) * self.room[side], T::zero());
            let (line, members) = (&mut self.lines[side][self.steps * self.room[side]..], &mut self.members[side]);
            for &(member, value) in &step[side] {
                let place = &mut self.places[side][member as usize];
                if *place == NONE {
                    *place = members.len() as u32;
                    members.push(member);
                }
                line[*place as usize] = value;
            }
        }
        self.steps += 1;
    }

    fn fits(&self, step: &[Vec<(u32, T)>; 2]) -> bool {
        let added = |side: Side| step[side].iter().filter(|entry| self.places[side][entry.0 as usize] == NONE).count();
        (1..DEPTH).contains(&self.steps)
            && SIDES.into_iter().all(|side| self.members[side].len() + added(side) <= self.room[side])
    }

    /// Brings the values up to date.
    pub fn apply(&mut self, crossed: &Crossed<'_>, values: &mut [T]) {
        let (side, depth) = (crossed.stored_side, std::mem::take(&mut self.steps));
        if depth == 0 {
            return;
        }
        let [left, right] = [side, side.other()]
            .map(|side| Block::new(&self.lines[side], self.room[side], 0..self.members[side].len()));
        self.packed.pack(Product { left, right, depth }, 0);

        let (stored, members, places) = (crossed.lines(side), &self.members[side], &self.places[side]);
        let stride = left.rows.next_multiple_of(sliver_rows::<T>());
        let mut strip = vec![T::zero(); STRIP * stride];
        for (first, lines) in (0..).step_by(STRIP).zip(self.members[side.other()].chunks(STRIP)) {
            strip.fill(T::zero());
            let cols = first..first + lines.len();
            self.packed.subtract(Target { values: &mut strip, stride, rows: 0..left.rows, cols, is_lower: false });

            for (&line, changes) in lines.iter().zip(strip.chunks(stride)) {
                if stored.line(line).len() > LOPSIDED * members.len() {
                    let found = members.iter().map(|&member| stored.find(line, member));
                    found.zip(changes).for_each(|(at, &change)| at.into_iter().for_each(|at| values[at] += change));
                    continue;
                }
                for (&member, value) in stored.line(line).iter().zip(&mut values[stored.span(line)]) {
                    *value += changes.get(places[member as usize] as usize).copied().unwrap_or_default();
                }
            }
        }

        for (members, places) in self.members.iter_mut().zip(&mut self.places) {
            members.drain(..).for_each(|member| places[member as usize] = NONE);
        }
    }
}
