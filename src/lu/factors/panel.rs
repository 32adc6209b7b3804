//! Supernodes, the unit in which the factors are stored.
//!
//! L and U are stored apart and alike, so that a solve reads each once, by the same code. A step's *line* on either
//! [`Side`] is its column of L or its row of U, without the pivot. A *panel* is a supernode of limited width: `width`
//! consecutive steps whose lines have one pattern beyond the diagonal block. Its lines stand end to end:
//!
//! ```text
//!  p           the pivots are stored apart
//!  l p
//!  l l p       `width` steps, each with the later ones of the panel
//!  l l l
//!  l l l       `len` more, which are listed
//! ```

use std::ops::Range;

use crate::graph::side::{Lower, Side, Upper};

/// The most steps in a panel. Wider ones spend less on moving their updates, and more on their own steps.
pub const MOST_WIDTH: usize = 96;

/// How many values the first `count` lines of a panel have, if it spans `height` steps and indices.
#[inline]
pub fn trapezoid(count: usize, height: usize) -> usize {
    count * height - count * (count + 1) / 2
}

/// The dimensions of a panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Its steps.
    pub width: u32,
    /// Its rows below the diagonal block, and its columns to the right of it.
    pub lens: [u32; 2],
}

impl Shape {
    #[inline]
    pub fn new(width: usize, below: usize, right: usize) -> Self {
        Self { width: width as u32, lens: [below as u32, right as u32] }
    }

    #[inline]
    pub fn width(self) -> usize {
        self.width as usize
    }

    #[inline]
    pub fn len(self, side: Side) -> usize {
        self.lens[side] as usize
    }

    #[inline]
    pub fn height(self, side: Side) -> usize {
        self.width() + self.len(side)
    }

    /// How many values it stores on one side, without the pivots.
    #[inline]
    pub fn values(self, side: Side) -> usize {
        trapezoid(self.width(), self.height(side))
    }

    /// Its entries in L and U, with the pivots.
    #[inline]
    pub fn entries(self) -> usize {
        self.width() * (self.height(Lower) + self.len(Upper))
    }

    /// The entries of its update to the Schur complement.
    #[inline]
    pub fn updates(self) -> usize {
        self.len(Lower) * self.len(Upper)
    }

    /// Whether it is a single step that changes no later one, as in a triangular matrix.
    #[inline]
    pub fn has_no_update(self) -> bool {
        self.width == 1 && self.updates() == 0
    }
}

/// Panels of one shape, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    lens: [u32; 2],
    width: u16,
    count: u16,
}

impl Run {
    #[inline]
    pub fn new(shape: Shape) -> Self {
        debug_assert!(shape.width <= u16::MAX.into());
        Self { lens: shape.lens, width: shape.width as u16, count: 1 }
    }

    #[inline]
    pub fn shape(self) -> Shape {
        Shape { width: self.width.into(), lens: self.lens }
    }

    #[inline]
    pub fn count(self) -> usize {
        self.count.into()
    }

    /// Adds a panel, if it has this shape and the count does not overflow.
    #[inline]
    pub fn extend(&mut self, shape: Shape) -> bool {
        let fits = self.shape() == shape && self.count < u16::MAX;
        self.count += u16::from(fits);
        fits
    }
}

/// A panel's shape, and where its steps, its indices, and its values and pivots in their buffers start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Panel {
    pub shape: Shape,
    pub step: u32,
    pub indices: [u32; 2],
    pub values: [u32; 2],
    pub pivots: u32,
}

impl Panel {
    /// The panel that stands `count` places later, if all between have this one's shape.
    #[inline]
    pub fn after(self, count: usize) -> Self {
        let shape = self.shape;
        let steps = count as u32 * self.shape.width;
        let indices = |side| self.indices[side] + (count * shape.len(side)) as u32;
        let values = |side| self.values[side] + (count * shape.values(side)) as u32;
        Self {
            shape,
            step: self.step + steps,
            indices: [indices(Lower), indices(Upper)],
            values: [values(Lower), values(Upper)],
            pivots: self.pivots + steps,
        }
    }

    /// The same panel, in a buffer from which the first `count` values are cut off.
    #[inline]
    pub fn without_values(self, count: u32) -> Self {
        Self { values: self.values.map(|start| start - count), pivots: self.pivots - count, ..self }
    }

    #[inline]
    pub fn steps(self) -> Range<usize> {
        self.step as usize..self.step as usize + self.shape.width()
    }

    #[inline]
    pub fn value_range(self, side: Side) -> Range<usize> {
        self.values[side] as usize..self.values[side] as usize + self.shape.values(side)
    }

    #[inline]
    pub fn pivot_range(self) -> Range<usize> {
        self.pivots as usize..self.pivots as usize + self.shape.width()
    }

    /// Where line `k` stands.
    #[inline]
    pub fn line(self, side: Side, k: usize) -> Range<usize> {
        let height = self.shape.height(side);
        let start = self.values[side] as usize + trapezoid(k, height);
        start..start + height - 1 - k
    }
}
