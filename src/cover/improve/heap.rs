//! A heap of columns whose keys change.

use crate::graph::NONE;

/// The least key comes first.
pub struct Heap {
    /// Each (key, column).
    nodes: Vec<(u64, u32)>,
    places: Vec<u32>,
}

impl Heap {
    pub fn new(cols: usize) -> Self {
        Self { nodes: Vec::new(), places: vec![NONE; cols] }
    }

    /// The first column that is not `barred`.
    #[inline]
    pub fn first_but(&self, barred: u32) -> Option<u32> {
        match &self.nodes[..] {
            [(_, first), children @ ..] if *first == barred => children.iter().take(2).min().map(|node| node.1),
            nodes => nodes.first().map(|node| node.1),
        }
    }

    /// Queues the column, or moves it.
    #[inline]
    pub fn set(&mut self, col: u32, key: u64) {
        if self.places[col as usize] == NONE {
            self.places[col as usize] = self.nodes.len() as u32;
            self.nodes.push((key, col));
        }
        self.settle(self.places[col as usize] as usize, (key, col));
    }

    #[inline]
    pub fn remove(&mut self, col: u32) {
        let place = std::mem::replace(&mut self.places[col as usize], NONE) as usize;
        if let Some(last) = self.nodes.pop().filter(|last| last.1 != col) {
            self.settle(place, last);
        }
    }

    /// Puts a node in the gap at `place`, or as far above or below it as its key demands.
    #[inline]
    fn settle(&mut self, mut place: usize, node: (u64, u32)) {
        loop {
            let (parent, left) = (place.saturating_sub(1) / 2, 2 * place + 1);
            let child = left + usize::from(left + 1 < self.nodes.len() && self.nodes[left + 1].0 < self.nodes[left].0);
            let next = if place > 0 && node.0 < self.nodes[parent].0 {
                parent
            } else if child < self.nodes.len() && self.nodes[child].0 < node.0 {
                child
            } else {
                break;
            };
            self.put(place, self.nodes[next]);
            place = next;
        }
        self.put(place, node);
    }

    #[inline]
    fn put(&mut self, place: usize, node: (u64, u32)) {
        (self.nodes[place], self.places[node.1 as usize]) = (node, place as u32);
    }
}
