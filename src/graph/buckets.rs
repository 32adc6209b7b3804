//! A priority queue for small integer keys.

use super::{NONE, touch};

/// The keys to each doubling of a score, as a power of two. More tell close scores apart, and leave
/// more empty buckets to pass over.
const GRADE_BITS: u32 = 4;

/// A key for a score of any size: the score itself while it is small, and then about its logarithm.
#[inline]
pub(crate) fn graded_key(score: u64) -> u32 {
    let shift = (score | 1 << GRADE_BITS).ilog2() - GRADE_BITS;
    (shift << GRADE_BITS) + (score >> shift) as u32
}

#[derive(Clone, Copy)]
struct Link {
    /// [`NONE`] while the item is not queued.
    key: u32,
    before: u32,
    after: u32,
}

/// A linked list for each key. A change is O(1); finding the least key costs at most that key.
/// Among equal keys the latest item comes first.
pub(crate) struct Buckets {
    heads: Vec<u32>,
    links: Vec<Link>,
    /// No item has a smaller key.
    floor: usize,
}

impl Buckets {
    pub fn new(items: usize) -> Self {
        Self { heads: Vec::new(), links: vec![Link { key: NONE, before: NONE, after: NONE }; items], floor: 0 }
    }

    /// Queues the item, or moves it if it is queued.
    #[inline]
    pub fn set(&mut self, item: u32, key: u32) {
        self.remove(item);
        if key as usize >= self.heads.len() {
            self.heads.resize(key as usize + 1, NONE);
        }
        let after = std::mem::replace(&mut self.heads[key as usize], item);
        self.links[item as usize] = Link { key, before: NONE, after };
        if after != NONE {
            self.links[after as usize].before = item;
        }
        self.floor = self.floor.min(key as usize);
    }

    #[inline]
    pub fn remove(&mut self, item: u32) {
        let Link { key, before, after } = self.links[item as usize];
        if key == NONE {
            return;
        }
        self.links[item as usize].key = NONE;
        match before {
            NONE => self.heads[key as usize] = after,
            _ => self.links[before as usize].after = after,
        }
        if after != NONE {
            self.links[after as usize].before = before;
        }
    }

    pub fn contains(&self, item: u32) -> bool {
        self.links[item as usize].key != NONE
    }

    /// The item with the least key, and that key.
    #[inline]
    pub fn peek(&mut self) -> Option<(u32, u32)> {
        while *self.heads.get(self.floor)? == NONE {
            self.floor += 1;
        }
        Some((self.heads[self.floor], self.floor as u32))
    }

    /// Just after a `pop`, the other items with that key, in their turn.
    pub fn next_items(&self) -> impl Iterator<Item = u32> {
        let first = self.heads.get(self.floor).copied().filter(|&item| item != NONE);
        std::iter::successors(first, |&item| Some(self.links[item as usize].after).filter(|&after| after != NONE))
    }

    /// Prepares the cache for changes to these items.
    #[inline]
    pub fn touch(&self, items: &[u32]) {
        touch(&self.links, items.iter().copied());
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        let (item, _) = self.peek()?;
        self.remove(item);
        Some(item)
    }
}
