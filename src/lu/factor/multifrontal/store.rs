//! Holds contribution blocks until their parent is assembled. It takes the place of the usual stack, since the fronts
//! are not in strict postorder.

use std::ops::Range;

use super::front::Front;
use super::small_contribution::SmallContribution;
use crate::graph::NONE;
use crate::graph::side::{Lower, Side, Upper};
use crate::lu::matrix::number::Number;

/// Contribution blocks of this total area are never assembled early: they fit the L2 cache.
const FREE_AREA: u32 = 1 << 14;
/// The memory of a small block beside its values, counted in values.
const SMALL_AREA: u32 = 40;

/// A contribution block that passes from one segment to a later one, with its parent's number.
pub enum Contribution<T> {
    Small(u32, Box<SmallContribution<T>>),
    Large(u32, Front<T>),
}

impl<T: Number> Contribution<T> {
    /// Its rows or its columns.
    pub fn lines(&self, side: Side) -> &[u32] {
        match self {
            Self::Small(_, small) => small.left(side),
            Self::Large(_, front) => front.left(side),
        }
    }

    /// Appends the row at a place among its lines.
    pub fn copy_row(&self, row: usize, values: &mut Vec<T>) {
        let cols = 0..self.lines(Upper).len();
        match self {
            Self::Small(_, small) => values.extend(cols.map(|col| small.column(col)[row])),
            Self::Large(_, front) => values.extend(cols.map(|col| front.get(front.taken + row, front.taken + col))),
        }
    }
}

/// Totals over the contribution blocks of one parent.
#[derive(Clone, Copy)]
pub struct ContributionTotals {
    /// Their delayed pivots.
    pub delayed: u32,
    /// The small ones' other rows or columns, whichever are more.
    pub lines: u32,
    /// About the values that they hold.
    pub area: u32,
}

/// The linked list of one parent's small blocks, with the totals of all its blocks.
#[derive(Clone, Copy)]
struct ContributionList {
    first: u32,
    totals: ContributionTotals,
}

impl ContributionList {
    const EMPTY: Self = Self { first: NONE, totals: ContributionTotals { delayed: 0, lines: 0, area: 0 } };
}

pub struct ContributionStore<T> {
    /// The fronts of the segment.
    nodes: Range<usize>,
    /// The first pivot of those fronts.
    first_pivot: u32,
    /// For each pivot, the sum of the 1×1 contribution blocks on its diagonal. Most of a network's fronts leave no
    /// more.
    diagonal: Vec<T>,
    /// One for each of the nodes, and then one for each later front that has a contribution block here.
    lists: Vec<ContributionList>,
    /// Those fronts, ascending, with their lists.
    later: Vec<(u32, usize)>,
    /// Each with the next of its list. The free ones, which keep their memory, are a list too.
    small: Vec<(SmallContribution<T>, u32)>,
    free: u32,
    /// Each with its parent, in descending order of that, so the next to be needed is the last.
    large: Vec<(u32, Front<T>)>,
    /// The parents that have just got a block, and whose blocks now exceed [`FREE_AREA`].
    grown: Vec<u32>,
}

impl<T: Number> ContributionStore<T> {
    pub fn new(nodes: Range<usize>, pivots: Range<u32>, contributions: Vec<Contribution<T>>) -> Self {
        let lists = vec![ContributionList::EMPTY; nodes.len()];
        let first_pivot = pivots.start;
        let diagonal = vec![T::zero(); pivots.len()];
        let mut store = Self {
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
        for contribution in contributions {
            match contribution {
                Contribution::Small(node, small) => {
                    *store.spare() = *small;
                    store.add_spare(node);
                }
                Contribution::Large(node, front) => store.add_large(node, front),
            }
        }
        store
    }

    /// The blocks for later segments. It comes after the last of the nodes.
    pub fn into_contributions(mut self) -> Vec<Contribution<T>> {
        let mut contributions: Vec<_> =
            self.large.into_iter().map(|(node, front)| Contribution::Large(node, front)).collect();
        for (node, list) in self.later {
            let mut next = self.lists[list].first;
            while let Some((small, after)) = self.small.get_mut(next as usize) {
                contributions.push(Contribution::Small(node, Box::new(std::mem::take(small))));
                next = *after;
            }
        }
        contributions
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
            self.lists.push(ContributionList::EMPTY);
            at
        });
        self.later[at].1
    }

    /// The sum of the 1×1 contributions to a pivot, if that belongs to this segment.
    #[inline]
    pub fn diagonal(&mut self, pivot: u32) -> Option<&mut T> {
        self.diagonal.get_mut((pivot - self.first_pivot) as usize)
    }

    #[inline]
    pub fn diagonals(&self, pivots: Range<u32>) -> &[T] {
        &self.diagonal[(pivots.start - self.first_pivot) as usize..][..pivots.len()]
    }

    /// A free small block to write into, which [`add_spare`](Self::add_spare) then stores.
    #[inline]
    pub fn spare(&mut self) -> &mut SmallContribution<T> {
        if self.free == NONE {
            self.free = self.small.len() as u32;
            self.small.push((SmallContribution::default(), NONE));
        }
        &mut self.small[self.free as usize].0
    }

    /// Stores the block that [`spare`](Self::spare) has given out, for the parent `node`.
    #[inline]
    pub fn add_spare(&mut self, node: u32) {
        debug_assert!(self.free != NONE, "a spare block has been given out");
        let place = self.place(node as usize);
        let list = &mut self.lists[place];
        let (small, next) = &mut self.small[self.free as usize];
        list.totals.lines = list.totals.lines.saturating_add(small.later_lines());
        self.free = std::mem::replace(next, std::mem::replace(&mut list.first, self.free));

        let delayed = small.delayed();
        let area = small.area() + SMALL_AREA;
        self.count(node, place, delayed, area);
    }

    pub fn add_large(&mut self, node: u32, front: Front<T>) {
        let place = self.place(node as usize);
        let area = front.left(Lower).len() * front.left(Upper).len();
        self.count(node, place, front.fully_summed - front.taken, area.try_into().unwrap_or(u32::MAX));
        self.large.insert(self.large.partition_point(|other| other.0 >= node), (node, front));
    }

    /// Adds a block to the totals of `node`, whose list is at `place`.
    #[inline]
    fn count(&mut self, node: u32, place: usize, delayed: usize, area: u32) {
        let totals = &mut self.lists[place].totals;
        totals.delayed += delayed as u32;
        totals.area = totals.area.saturating_add(area);
        if totals.area > FREE_AREA {
            self.grown.push(node);
        }
    }

    /// Takes a parent off the list of those whose blocks have grown large.
    #[inline]
    pub fn next_grown(&mut self) -> Option<(usize, ContributionTotals)> {
        let node = self.grown.pop()? as usize;
        let place = self.place(node);
        Some((node, self.lists[place].totals))
    }

    /// The totals of the next front's blocks, unless one of them is large.
    #[inline]
    pub fn only_smalls(&self, node: usize) -> Option<ContributionTotals> {
        let ContributionList { totals, .. } = self.lists[node - self.nodes.start];
        let has_large = self.large.last().is_some_and(|last| last.0 as usize == node);
        (!has_large).then_some(totals)
    }

    pub fn smalls(&mut self, node: usize) -> impl Iterator<Item = &SmallContribution<T>> + Clone {
        let place = self.place(node);
        let first = self.small.get(self.lists[place].first as usize);
        let small = &self.small;
        std::iter::successors(first, |(_, next)| small.get(*next as usize)).map(|(small, _)| small)
    }

    /// Removes a node's next small block, in the order of [`smalls`](Self::smalls). After the last, its totals are
    /// reset.
    #[inline]
    pub fn take_small(&mut self, node: usize) -> Option<&SmallContribution<T>> {
        let place = self.place(node);
        let list = &mut self.lists[place];
        let Some((small, next)) = self.small.get_mut(list.first as usize) else {
            *list = ContributionList::EMPTY;
            return None;
        };
        list.first = std::mem::replace(next, std::mem::replace(&mut self.free, list.first));
        Some(small)
    }

    /// Removes a node's large blocks, and returns them with the latest first.
    pub fn take_large(&mut self, node: usize) -> Vec<Front<T>> {
        let [start, end] = [node + 1, node].map(|least| self.large.partition_point(|other| other.0 as usize >= least));
        self.large.drain(start..end).rev().map(|(_, front)| front).collect()
    }
}
