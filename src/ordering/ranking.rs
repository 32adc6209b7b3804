//! Sorts a batch of steps by level and then by shape, so that equal shapes are consecutive and the processor can
//! predict their loops. A step's *level* exceeds that of each step which it depends on, so the result is a topological
//! order.

/// Fewer steps are sorted faster by comparing them than by counting.
const COUNTED_FROM: usize = 48;

#[derive(Default)]
pub struct Ranking {
    /// Each step's level, above a byte for its shape, above its number.
    keys: Vec<u64>,
    /// Workspace of the counting sort.
    spare: Vec<u64>,
    counts: Vec<u32>,
    /// The highest level so far.
    top: u32,
}

impl Ranking {
    /// The level is below the number of steps so far. Few shapes share a byte, and only lose some speed by that.
    #[inline]
    pub fn push(&mut self, number: usize, level: u32, [width, below, right]: [u32; 3]) {
        let shape = width.wrapping_mul(101).wrapping_add(below.wrapping_mul(9)).wrapping_add(right) as u8;
        self.keys.push(u64::from(level << 8 | u32::from(shape)) << 32 | number as u64);
        self.top = self.top.max(level);
    }

    /// The numbers by level, and then by shape. They were pushed in ascending order.
    pub fn drain(&mut self) -> impl Iterator<Item = u32> {
        let levels = std::mem::take(&mut self.top) as usize + 1;
        if self.keys.len() < COUNTED_FROM || self.keys.is_sorted() {
            self.keys.sort_unstable();
        } else {
            self.sort_by(1 << 8, |key| usize::from((key >> 32) as u8));
            self.sort_by(levels, |key| (key >> 40) as usize);
        }
        self.keys.drain(..).map(|key| key as u32)
    }

    /// A stable counting sort by a digit that is below `len`.
    #[inline]
    fn sort_by(&mut self, len: usize, digit: impl Fn(u64) -> usize) {
        self.counts.clear();
        self.counts.resize(len, 0);
        self.spare.resize(self.keys.len(), 0);
        let next = &mut self.counts[..];
        let sorted = &mut self.spare[..];

        self.keys.iter().for_each(|&key| next[digit(key)] += 1);
        next.iter_mut().fold(0, |total, count| total + std::mem::replace(count, total));
        for &key in &self.keys {
            let next = &mut next[digit(key)];
            sorted[*next as usize] = key;
            *next += 1;
        }
        std::mem::swap(&mut self.keys, &mut self.spare);
    }
}
