//! Lists that grow and shrink, all in one allocation.

use std::ops::Range;

use crate::graph::Lines;

/// The room that each list starts with beyond its entries. More saves moves, and spreads the lists out.
const SPARE: usize = 2;

#[derive(Clone, Copy)]
struct List {
    start: usize,
    len: u32,
    capacity: u32,
}

/// A list that outgrows its room moves to the end with twice as much. Nothing is reclaimed, which
/// costs at most four times the entries that ever stood in the lists: those of the factors.
pub(super) struct Pool<V> {
    lists: Vec<List>,
    members: Vec<u32>,
    values: Vec<V>,
}

impl<V: Copy + Default> Pool<V> {
    pub fn new(lines: &Lines, values: &[V]) -> Self {
        let room = lines.nnz() + SPARE * lines.len();
        let (lists, members) = (Vec::with_capacity(lines.len()), vec![0; room]);
        let mut pool = Self { lists, members, values: vec![V::default(); room] };
        for line in lines.ids() {
            let (span, len) = (lines.span(line), lines.degree(line) as u32);
            let start = span.start + SPARE * line as usize;
            pool.lists.push(List { start, len, capacity: len + SPARE as u32 });
            span.zip(start..)
                .for_each(|(old, new)| (pool.members[new], pool.values[new]) = (lines.members[old], values[old]));
        }
        pool
    }

    #[inline]
    fn span(&self, list: u32) -> Range<usize> {
        let List { start, len, .. } = self.lists[list as usize];
        start..start + len as usize
    }

    #[inline]
    pub fn len(&self, list: u32) -> usize {
        self.lists[list as usize].len as usize
    }

    #[inline]
    pub fn members(&self, list: u32) -> &[u32] {
        &self.members[self.span(list)]
    }

    #[inline]
    pub fn entries(&self, list: u32) -> impl Iterator<Item = (u32, V)> + Clone {
        self.members(list).iter().copied().zip(self.values[self.span(list)].iter().copied())
    }

    #[inline]
    pub fn slices_mut(&mut self, list: u32) -> (&[u32], &mut [V]) {
        let span = self.span(list);
        (&self.members[span.clone()], &mut self.values[span])
    }

    #[inline]
    pub fn push(&mut self, list: u32, member: u32, value: V) {
        if self.lists[list as usize].len == self.lists[list as usize].capacity {
            self.grow(list);
        }
        let at = self.span(list).end;
        (self.members[at], self.values[at]) = (member, value);
        self.lists[list as usize].len += 1;
    }

    #[cold]
    fn grow(&mut self, list: u32) {
        let (span, start) = (self.span(list), self.members.len());
        let capacity = 2 * span.len() + 2;
        self.members.extend_from_within(span.clone());
        self.values.extend_from_within(span.clone());
        self.members.resize(start + capacity, 0);
        self.values.resize(start + capacity, V::default());
        self.lists[list as usize] = List { start, len: span.len() as u32, capacity: capacity as u32 };
    }

    /// Takes out the entry at `index`, and puts the last in its place.
    #[inline(always)]
    pub fn swap_remove(&mut self, list: u32, index: usize) -> V {
        let span = self.span(list);
        let (at, last) = (span.start + index, span.end - 1);
        self.lists[list as usize].len -= 1;
        self.members[at] = self.members[last];
        let moved = self.values[last];
        std::mem::replace(&mut self.values[at], moved)
    }
}

impl Pool<()> {
    #[inline]
    pub fn retain(&mut self, list: u32, keep: impl Fn(u32) -> bool) {
        let span = self.span(list);
        let (members, mut kept) = (&mut self.members[span], 0);
        for at in 0..members.len() {
            members[kept] = members[at];
            kept += usize::from(keep(members[at]));
        }
        self.lists[list as usize].len = kept as u32;
    }
}
