//! Lists that grow and shrink, all in one allocation.

use std::ops::Range;

use crate::graph::Lines;

/// The room that each list starts with beyond its entries. More saves moves, and spreads the lists out.
const SPARE: usize = 2;

/// Where a list lies in the pool.
#[derive(Clone, Copy)]
struct Extent {
    start: usize,
    len: u32,
    capacity: u32,
}

/// A list that outgrows its room moves to the end with twice as much. Nothing is reclaimed, which
/// costs at most four times the entries that ever stood in the lists: those of the factors.
pub(super) struct ListPool<V> {
    lists: Vec<Extent>,
    members: Vec<u32>,
    values: Vec<V>,
}

impl<V: Copy + Default> ListPool<V> {
    pub fn new(lines: &Lines, values: &[V]) -> Self {
        let room = lines.nnz() + SPARE * lines.len();
        let lists = Vec::with_capacity(lines.len());
        let members = vec![0; room];
        let mut pool = Self { lists, members, values: vec![V::default(); room] };
        for line in lines.ids() {
            let span = lines.span(line);
            let len = lines.degree(line) as u32;
            let start = span.start + SPARE * line as usize;
            pool.lists.push(Extent { start, len, capacity: len + SPARE as u32 });
            for (old, new) in span.zip(start..) {
                pool.members[new] = lines.members[old];
                pool.values[new] = values[old];
            }
        }
        pool
    }

    #[inline]
    fn span(&self, list: u32) -> Range<usize> {
        let Extent { start, len, .. } = self.lists[list as usize];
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
        self.members[at] = member;
        self.values[at] = value;
        self.lists[list as usize].len += 1;
    }

    #[cold]
    fn grow(&mut self, list: u32) {
        let span = self.span(list);
        let start = self.members.len();
        let capacity = 2 * span.len() + 2;
        self.members.extend_from_within(span.clone());
        self.values.extend_from_within(span.clone());
        self.members.resize(start + capacity, 0);
        self.values.resize(start + capacity, V::default());
        self.lists[list as usize] = Extent { start, len: span.len() as u32, capacity: capacity as u32 };
    }

    /// Takes out the entry at `index`, and puts the last in its place.
    #[inline(always)]
    pub fn swap_remove(&mut self, list: u32, index: usize) -> V {
        debug_assert!(index < self.len(list));
        let span = self.span(list);
        let at = span.start + index;
        let last = span.end - 1;
        self.lists[list as usize].len -= 1;
        self.members[at] = self.members[last];
        let moved = self.values[last];
        std::mem::replace(&mut self.values[at], moved)
    }
}

impl ListPool<()> {
    #[inline]
    pub fn retain(&mut self, list: u32, keep: impl Fn(u32) -> bool) {
        let span = self.span(list);
        let members = &mut self.members[span];
        let mut kept = 0;
        for at in 0..members.len() {
            members[kept] = members[at];
            kept += usize::from(keep(members[at]));
        }
        self.lists[list as usize].len = kept as u32;
    }
}
