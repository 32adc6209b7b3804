//! The two sides of a diagonal, by which all that comes in pairs is indexed.

use std::ops::{Index, IndexMut};

/// `Lower` is the side of L, which is stored by columns that list row indices. `Upper` is that of U, which is stored by
/// rows that list column indices. So `lines(Lower)` are columns, and a list of indices `[Lower]` holds rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}
pub use Side::{Lower, Upper};

pub const SIDES: [Side; 2] = [Lower, Upper];

impl Side {
    #[inline]
    pub fn other(self) -> Self {
        if self == Lower { Upper } else { Lower }
    }
}

/// An array's own `map` guards against panics, and for all the pairs here that would be a twentieth of the build.
pub trait Both<T> {
    fn map_both<U>(self, apply: impl FnMut(T) -> U) -> [U; 2];
}

impl<T> Both<T> for [T; 2] {
    #[inline(always)]
    fn map_both<U>(self, mut apply: impl FnMut(T) -> U) -> [U; 2] {
        let [first, second] = self;
        [apply(first), apply(second)]
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    #[inline]
    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}
