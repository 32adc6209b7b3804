//! What fronts have left, until the turn of the front that needs it.

use std::ops::Range;

use super::front::Front;
use super::small::Small;
use crate::graph::NONE;
use crate::lu::base::number::Number;

/// What is left for a later front, with that front's number.
pub enum Leftover<T> {
    Small(u32, Box<Small<T>>),
    Large(u32, Front<T>),
}

/// Sums over the small leftovers of one front.
#[derive(Clone, Copy, Default)]
pub struct Smalls {
    pub delayed: u32,
    /// Their other rows or columns, whichever are more.
    pub lines: u32,
}

#[derive(Clone, Copy)]
struct List {
    first: u32,
    sums: Smalls,
    /// Whether one of them has put off several pivots.
    has_pile: bool,
}

pub struct Waiting<T> {
    nodes: Range<usize>,
    /// What is left for the diagonal alone, from this pivot on. Most of a network's fronts leave no more.
    first_pivot: u32,
    diagonal: Vec<T>,
    /// One for each of the nodes.
    lists: Vec<List>,
    /// Each with the next of its list. The free ones, which keep their memory, are a list too.
    small: Vec<(Small<T>, u32)>,
    free: u32,
    /// The next to be needed is the last.
    large: Vec<(u32, Front<T>)>,
    /// Those for fronts past the range.
    later: Vec<Leftover<T>>,
}

impl<T: Number> Waiting<T> {
    pub fn new(nodes: Range<usize>, pivots: Range<u32>, leftovers: Vec<Leftover<T>>) -> Self {
        let lists = vec![List { first: NONE, sums: Smalls::default(), has_pile: false }; nodes.len()];
        let (first_pivot, diagonal) = (pivots.start, vec![T::zero(); pivots.len()]);
        let mut waiting = Self {
            nodes,
            first_pivot,
            diagonal,
            lists,
            small: Vec::new(),
            free: NONE,
            large: Vec::new(),
            later: Vec::new(),
        };
        for leftover in leftovers {
            match leftover {
                Leftover::Small(node, small) => {
                    *waiting.blank() = *small;
                    waiting.add_blank(node);
                }
                Leftover::Large(node, front) => waiting.add_large(node, front),
            }
        }
        waiting
    }

    pub fn into_leftovers(self) -> Vec<Leftover<T>> {
        self.later
    }

    /// What waits for a pivot, if that is one of these fronts'.
    #[inline]
    pub fn diagonal(&mut self, pivot: u32) -> Option<&mut T> {
        self.diagonal.get_mut((pivot - self.first_pivot) as usize)
    }

    #[inline]
    pub fn diagonals(&self, pivots: Range<u32>) -> &[T] {
        &self.diagonal[(pivots.start - self.first_pivot) as usize..][..pivots.len()]
    }

    /// Room for a small leftover, which [`add_blank`](Self::add_blank) then keeps.
    #[inline]
    pub fn blank(&mut self) -> &mut Small<T> {
        if self.free == NONE {
            self.free = self.small.len() as u32;
            self.small.push((Small::default(), NONE));
        }
        &mut self.small[self.free as usize].0
    }

    #[inline]
    pub fn add_blank(&mut self, node: u32) {
        let Some(list) = self.lists.get_mut(node as usize - self.nodes.start) else {
            let small = std::mem::take(self.blank());
            return self.later.push(Leftover::Small(node, Box::new(small)));
        };

        let (small, next) = &mut self.small[self.free as usize];
        list.has_pile |= small.delayed() > 1;
        list.sums.delayed += small.delayed() as u32;
        list.sums.lines = list.sums.lines.saturating_add(small.later_lines());
        self.free = std::mem::replace(next, std::mem::replace(&mut list.first, self.free));
    }

    pub fn add_large(&mut self, node: u32, front: Front<T>) {
        if node as usize >= self.nodes.end {
            return self.later.push(Leftover::Large(node, front));
        }
        self.large.insert(self.large.partition_point(|other| other.0 >= node), (node, front));
    }

    /// What waits for the next front, unless something large does, or a pile of delayed pivots. A small front takes its
    /// own pivots first, with the very rows that those wait for, so along a chain the pile would only grow.
    #[inline]
    pub fn only_smalls(&self, node: usize) -> Option<Smalls> {
        let List { sums, has_pile, .. } = self.lists[node - self.nodes.start];
        let has_large = self.large.last().is_some_and(|last| last.0 as usize == node);
        (!has_large && !has_pile).then_some(sums)
    }

    pub fn smalls(&self, node: usize) -> impl Iterator<Item = &Small<T>> {
        let first = self.small.get(self.lists[node - self.nodes.start].first as usize);
        std::iter::successors(first, |(_, next)| self.small.get(*next as usize)).map(|(small, _)| small)
    }

    /// They come in the order of [`smalls`](Self::smalls).
    #[inline]
    pub fn take_small(&mut self, node: usize) -> Option<&Small<T>> {
        let list = &mut self.lists[node - self.nodes.start];
        let (small, next) = self.small.get_mut(list.first as usize)?;
        list.first = std::mem::replace(next, std::mem::replace(&mut self.free, list.first));
        Some(small)
    }

    pub fn take_large(&mut self, node: usize) -> Option<Front<T>> {
        self.large.pop_if(|last| last.0 as usize == node).map(|(_, front)| front)
    }
}
