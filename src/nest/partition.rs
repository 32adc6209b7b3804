//! An ordered partition of the columns, most significant class first.

/// The class of a column that is known to be alone in it, and needs no bookkeeping.
const ALONE: u32 = u32::MAX;
/// The same for a column that was taken out of its class.
const DETACHED: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
struct Slot {
    place: u32,
    class: u32,
}

/// The columns `order[start..end]`. The other fields serve one call of `refine`.
#[derive(Clone, Copy)]
struct Class {
    start: u32,
    end: u32,
    /// How many of its columns the row meets and has still to move.
    met: u32,
    /// The class that they move to.
    heir: u32,
}

#[derive(Clone)]
pub(super) struct Partition {
    order: Vec<u32>,
    slots: Vec<Slot>,
    classes: Vec<Class>,
    touched: Vec<u32>,
}

impl Partition {
    /// The columns in `order`, cut into classes of the given sizes.
    pub fn new(order: Vec<u32>, sizes: impl Iterator<Item = usize>) -> Self {
        let slots = vec![Slot { place: 0, class: ALONE }; order.len()];
        let mut partition = Self { order, slots, classes: Vec::new(), touched: Vec::new() };
        let mut start = 0;
        for size in sizes {
            let end = start + size as u32;
            let class = partition.add_class(start, end);
            for place in start..end {
                partition.slots[partition.order[place as usize] as usize] = Slot { place, class };
            }
            start = end;
        }
        partition
    }

    pub fn into_order(self) -> Vec<u32> {
        self.order
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn is_detached(&self, col: u32) -> bool {
        self.slots[col as usize].class == DETACHED
    }

    /// Up to `len` columns from this place on.
    pub fn from(&self, place: usize, len: usize) -> &[u32] {
        &self.order[place..self.order.len().min(place + len)]
    }

    pub fn at(&self, place: usize) -> Option<u32> {
        self.order.get(place).copied()
    }

    #[inline]
    pub fn place(&self, col: u32) -> u32 {
        self.slots[col as usize].place
    }

    pub fn same_class(&self, a: u32, b: u32) -> bool {
        let class = self.slots[a as usize].class;
        class < DETACHED && class == self.slots[b as usize].class
    }

    /// Splits every class: the columns in `row` go first. O(|row|).
    ///
    /// A class that lies wholly in the row keeps its inner order.
    pub fn refine(&mut self, row: &[u32]) {
        for &col in row {
            let id = self.slots[col as usize].class;
            if let Some(class) = self.classes.get_mut(id as usize) {
                if class.met == 0 {
                    self.touched.push(id);
                }
                class.met += 1;
            }
        }
        let mut to_move = 0;
        while let Some(id) = self.touched.pop() {
            let Class { start, end, met, .. } = self.classes[id as usize];
            if met == end - start {
                self.classes[id as usize].met = 0;
            } else {
                self.classes[id as usize].heir = self.add_class(start, start + met);
                to_move += met;
            }
        }
        for &col in row {
            if to_move == 0 {
                break;
            }
            let id = self.slots[col as usize].class;
            if let Some(class) = self.classes.get_mut(id as usize).filter(|class| class.met > 0) {
                let slot = Slot { place: class.start, class: class.heir };
                class.start += 1;
                class.met -= 1;
                to_move -= 1;
                self.put(col, slot);
            }
        }
    }

    /// Gives the column a class of its own, just before the rest of its class.
    pub fn detach_first(&mut self, col: u32) {
        if let Some(class) = self.classes.get_mut(self.slots[col as usize].class as usize) {
            let place = class.start;
            class.start += 1;
            self.put(col, Slot { place, class: ALONE });
        }
        self.slots[col as usize].class = DETACHED;
    }

    /// Gives the column a class of its own, just after the rest of its class.
    pub fn detach_last(&mut self, col: u32) {
        if let Some(class) = self.classes.get_mut(self.slots[col as usize].class as usize) {
            class.end -= 1;
            let place = class.end;
            self.put(col, Slot { place, class: ALONE });
        }
        self.slots[col as usize].class = DETACHED;
    }

    #[inline]
    fn add_class(&mut self, start: u32, end: u32) -> u32 {
        if end - start == 1 {
            return ALONE;
        }
        self.classes.push(Class { start, end, met: 0, heir: ALONE });
        self.classes.len() as u32 - 1
    }

    /// Moves the column to `slot`, in exchange for the one that stood there.
    #[inline]
    fn put(&mut self, col: u32, slot: Slot) {
        let from = self.slots[col as usize].place;
        let displaced = std::mem::replace(&mut self.order[slot.place as usize], col);
        self.order[from as usize] = displaced;
        self.slots[displaced as usize].place = from;
        self.slots[col as usize] = slot;
    }
}
