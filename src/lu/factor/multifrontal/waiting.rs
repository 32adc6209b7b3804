//! What fronts have left, until the turn of the front that needs it.

use std::ops::Range;

use super::front::Front;
use super::small_contribution::Small;
use crate::graph::NONE;
use crate::graph::side::{Lower, Upper};
use crate::lu::matrix::number::Number;

/// Leftovers of this area in all stay in the second cache, however small the front that they wait for.
const FREE_AREA: u32 = 1 << 14;
/// What a small one takes beside its values, in those.
const SMALL_AREA: u32 = 40;

/// What is left for a later front, with that front's number.
pub enum Leftover<T> {
    Small(u32, Box<Small<T>>),
    Large(u32, Front<T>),
}

/// Sums over the leftovers of one front.
#[derive(Clone, Copy)]
pub struct Sums {
    pub delayed: u32,
    /// The small ones' other rows or columns, whichever are more.
    pub lines: u32,
    /// About the values that they hold.
    pub area: u32,
}

/// The small leftovers of one front.
#[derive(Clone, Copy)]
struct List {
    first: u32,
    sums: Sums,
}

impl List {
    const EMPTY: Self = Self { first: NONE, sums: Sums { delayed: 0, lines: 0, area: 0 } };
}

pub struct Waiting<T> {
    nodes: Range<usize>,
    /// What is left for the diagonal alone, from this pivot on. Most of a network's fronts leave no more.
    first_pivot: u32,
    diagonal: Vec<T>,
    /// One for each of the nodes, and then one for each later front that has been left anything.
    lists: Vec<List>,
    /// Those fronts, ascending, with their lists.
    later: Vec<(u32, usize)>,
    /// Each with the next of its list. The free ones, which keep their memory, are a list too.
    small: Vec<(Small<T>, u32)>,
    free: u32,
    /// The next to be needed is the last.
    large: Vec<(u32, Front<T>)>,
    /// The fronts whose leftovers have just grown past [`FREE_AREA`], or further.
    grown: Vec<u32>,
}

impl<T: Number> Waiting<T> {
    pub fn new(nodes: Range<usize>, pivots: Range<u32>, leftovers: Vec<Leftover<T>>) -> Self {
        let lists = vec![List::EMPTY; nodes.len()];
        let (first_pivot, diagonal) = (pivots.start, vec![T::zero(); pivots.len()]);
        let mut waiting = Self {
            nodes,
            first_pivot,
            diagonal,
            lists,
            later: Vec::new(),
            small: Vec::new(),
            free: NONE,
            large: Vec::new(),
            grown: Vec::new(),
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

    /// Comes after the last of the nodes.
    pub fn into_leftovers(mut self) -> Vec<Leftover<T>> {
        let mut leftovers: Vec<_> = self.large.into_iter().map(|(node, front)| Leftover::Large(node, front)).collect();
        for (node, list) in self.later {
            let mut next = self.lists[list].first;
            while let Some((small, after)) = self.small.get_mut(next as usize) {
                leftovers.push(Leftover::Small(node, Box::new(std::mem::take(small))));
                next = *after;
            }
        }
        leftovers
    }

    /// The place of a front's list.
    #[inline]
    fn place(&mut self, node: usize) -> usize {
        if node < self.nodes.end { node - self.nodes.start } else { self.later_place(node as u32) }
    }

    #[cold]
    fn later_place(&mut self, node: u32) -> usize {
        let at = self.later.binary_search_by_key(&node, |later| later.0).unwrap_or_else(|at| {
            self.later.insert(at, (node, self.lists.len()));
            self.lists.push(List::EMPTY);
            at
        });
        self.later[at].1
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

    /// RefactorWorkspace for a small leftover, which [`add_blank`](Self::add_blank) then keeps.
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
        let place = self.place(node as usize);
        let (list, (small, next)) = (&mut self.lists[place], &mut self.small[self.free as usize]);
        list.sums.lines = list.sums.lines.saturating_add(small.later_lines());
        self.free = std::mem::replace(next, std::mem::replace(&mut list.first, self.free));

        let (delayed, area) = (small.delayed(), small.area() + SMALL_AREA);
        self.count(node, place, delayed, area);
    }

    pub fn add_large(&mut self, node: u32, front: Front<T>) {
        let (place, area) = (self.place(node as usize), front.left(Lower).len() * front.left(Upper).len());
        self.count(node, place, front.fully_summed - front.taken, area.try_into().unwrap_or(u32::MAX));
        self.large.insert(self.large.partition_point(|other| other.0 >= node), (node, front));
    }

    #[inline]
    fn count(&mut self, node: u32, place: usize, delayed: usize, area: u32) {
        let sums = &mut self.lists[place].sums;
        (sums.delayed, sums.area) = (sums.delayed + delayed as u32, sums.area.saturating_add(area));
        if sums.area > FREE_AREA {
            self.grown.push(node);
        }
    }

    /// A front whose leftovers have grown large since the last call.
    #[inline]
    pub fn next_grown(&mut self) -> Option<(usize, Sums)> {
        let node = self.grown.pop()? as usize;
        let place = self.place(node);
        Some((node, self.lists[place].sums))
    }

    /// What waits for the next front, unless something large does.
    #[inline]
    pub fn only_smalls(&self, node: usize) -> Option<Sums> {
        let List { sums, .. } = self.lists[node - self.nodes.start];
        let has_large = self.large.last().is_some_and(|last| last.0 as usize == node);
        (!has_large).then_some(sums)
    }

    pub fn smalls(&mut self, node: usize) -> impl Iterator<Item = &Small<T>> + Clone {
        let place = self.place(node);
        let (first, small) = (self.small.get(self.lists[place].first as usize), &self.small);
        std::iter::successors(first, |(_, next)| small.get(*next as usize)).map(|(small, _)| small)
    }

    /// They come in the order of [`smalls`](Self::smalls). After the last, the front's sums start afresh.
    #[inline]
    pub fn take_small(&mut self, node: usize) -> Option<&Small<T>> {
        let place = self.place(node);
        let list = &mut self.lists[place];
        let Some((small, next)) = self.small.get_mut(list.first as usize) else {
            *list = List::EMPTY;
            return None;
        };
        list.first = std::mem::replace(next, std::mem::replace(&mut self.free, list.first));
        Some(small)
    }

    /// The latest first.
    pub fn take_large(&mut self, node: usize) -> Vec<Front<T>> {
        let [start, end] = [node + 1, node].map(|least| self.large.partition_point(|other| other.0 as usize >= least));
        self.large.drain(start..end).rev().map(|(_, front)| front).collect()
    }
}
