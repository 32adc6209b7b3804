//! Where each entry of the factors stands: P R A C Q = L U + F, numbered by step.
//!
//! The *leading* steps are zero-fill pivots. The rest is block upper triangular: only its diagonal
//! blocks are factored, and F holds the entries above them.
//!
//! A *panel* is `width` steps whose columns of L share their rows, and whose rows of U share their
//! columns. Its values stand together, column by column:
//!
//! ```text
//!  lower: (width + below) x width      upper: right x width
//!    d u      the diagonal block          u u     the rest of its rows
//!    l d                                  u u     of U, transposed
//!    l l      its rows of L
//! ```

use std::ops::Range;

use crate::graph::places;

/// The most steps in a panel. Wider ones spend less on scattering their updates, and more on their
/// own steps, which no matrix product speeds up.
pub const MOST_WIDTH: usize = 48;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub width: u32,
    /// The rows of L below the diagonal block, and the columns of U to its right.
    pub below: u32,
    pub right: u32,
}

impl Shape {
    #[inline(always)]
    pub fn new(width: usize, below: usize, right: usize) -> Self {
        Self { width: width as u32, below: below as u32, right: right as u32 }
    }

    /// (width, below, right).
    #[inline(always)]
    pub fn sizes(self) -> (usize, usize, usize) {
        (self.width as usize, self.below as usize, self.right as usize)
    }

    #[inline(always)]
    pub fn height(self) -> usize {
        self.width as usize + self.below as usize
    }

    #[inline(always)]
    pub fn lower_len(self) -> usize {
        self.width as usize * self.height()
    }

    #[inline(always)]
    pub fn values_len(self) -> usize {
        self.lower_len() + self.width as usize * self.right as usize
    }

    #[inline(always)]
    pub fn indices_len(self) -> usize {
        self.below as usize + self.right as usize
    }

    /// The entries of later panels that this one changes.
    #[inline(always)]
    pub fn updates(self) -> usize {
        self.below as usize * self.right as usize
    }
}

/// Compiles `$body` once for each shape that networks are made of, so that its loops unroll, and once
/// for any other. In such short loops the bounds would cost more than the arithmetic.
macro_rules! specialized {
    ($shape:ident => $body:expr) => {
        specialized!($shape; (1, 1, 1) (1, 2, 2) (1, 3, 3) (1, 4, 4) (2, 2, 2) (2, 4, 4) (2, 6, 6) (3, 3, 3); 1 2 3 => $body)
    };
    ($shape:ident; $(($width:literal, $below:literal, $right:literal))*; $($any:literal)* => $body:expr) => {
        match $shape.sizes() {
            $(($width, $below, $right) => {
                let $shape = Shape::new($width, $below, $right);
                $body
            })*
            $(($any, below, right) => {
                let $shape = Shape::new($any, below, right);
                $body
            })*
            _ => $body,
        }
    };
}
pub(in crate::lu) use specialized;

/// A panel's shape, and where its steps, values and indices start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Panel {
    pub shape: Shape,
    pub step: u32,
    pub value: u32,
    pub index: u32,
}

impl Panel {
    /// The panel that stands `count` places later, if all between have this one's shape.
    #[inline(always)]
    pub fn after(self, count: u32) -> Self {
        let Self { shape, step, value, index } = self;
        Self {
            shape,
            step: step + count * shape.width,
            value: value + count * shape.values_len() as u32,
            index: index + count * shape.indices_len() as u32,
        }
    }

    #[inline(always)]
    pub fn steps(self) -> Range<usize> {
        self.step as usize..self.step as usize + self.shape.width as usize
    }

    /// Its (lower, upper) values.
    #[inline(always)]
    pub fn values<V>(self, values: &[V]) -> (&[V], &[V]) {
        values[self.value as usize..][..self.shape.values_len()].split_at(self.shape.lower_len())
    }

    /// Its (rows below, columns to the right).
    #[inline(always)]
    pub fn indices(self, indices: &[u32]) -> (&[u32], &[u32]) {
        indices[self.index as usize..][..self.shape.indices_len()].split_at(self.shape.below as usize)
    }
}

/// Panels of one shape, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub first: Panel,
    pub count: u32,
}

impl Run {
    pub fn panels(self) -> impl Iterator<Item = Panel> {
        (0..self.count).map(move |count| self.first.after(count))
    }

    /// Whether its panels are single steps that change no later one, as in a triangular matrix.
    #[inline(always)]
    pub fn is_inert(self) -> bool {
        self.first.shape.width == 1 && self.first.shape.updates() == 0
    }
}

/// Where the (steps, values, indices) of consecutive runs lie.
#[inline(always)]
pub fn spans(runs: &[Run]) -> [Range<usize>; 3] {
    let (Some(first), Some(last)) = (runs.first(), runs.last()) else { return [0..0, 0..0, 0..0] };
    let (Panel { step, value, index, .. }, end) = (first.first, last.first.after(last.count));
    [step as usize..end.step as usize, value as usize..end.value as usize, index as usize..end.index as usize]
}

/// The values that are factored, and then measured, in one go. More cost fewer switches between the two
/// loops, and leave the nearest cache.
pub const STRETCH: usize = 512;

/// Groups runs, each group with at least [`STRETCH`] values but for the last.
pub fn stretches(mut runs: &[Run]) -> impl Iterator<Item = &[Run]> {
    std::iter::from_fn(move || {
        let start = runs.first()?.first.value;
        runs.split_off(..runs.iter().take_while(|run| ((run.first.value - start) as usize) < STRETCH).count())
    })
}

/// The leading steps, or diagonal blocks that do not depend on each other.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    pub runs: Range<usize>,
    /// The entries of F in its rows.
    pub outside: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// P and Q: the caller's row and column of each step.
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    /// Their inverses, from [`name_steps`](Self::name_steps) on.
    pub row_steps: Vec<u32>,
    pub col_steps: Vec<u32>,
    pub runs: Vec<Run>,
    /// For each panel, the steps of its rows below and then of its columns to the right.
    pub indices: Vec<u32>,
    /// The first is the leading steps, and may be empty.
    pub stages: Vec<Stage>,
    /// The (row, column) of each entry of F. Their values follow the panels'.
    pub outside: Vec<(u32, u32)>,
}

impl Layout {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Inverts P and Q, which must be complete.
    pub fn name_steps(&mut self) {
        [self.row_steps, self.col_steps] = [&self.rows, &self.cols].map(|order| places(order, order.len()));
    }

    /// Where the next panel would start.
    pub fn end(&self) -> Panel {
        self.runs.last().map_or_else(Panel::default, |run| run.first.after(run.count))
    }

    pub fn entries(&self) -> usize {
        self.end().value as usize + self.outside.len()
    }

    pub fn panels(&self, runs: Range<usize>) -> impl Iterator<Item = Panel> {
        self.runs[runs].iter().flat_map(|run| run.panels())
    }

    pub fn all_panels(&self) -> impl Iterator<Item = Panel> {
        self.panels(0..self.runs.len())
    }

    /// Adds a panel, to the last run if that is open, short and of its shape. The caller adds its indices.
    #[inline]
    pub fn push(&mut self, shape: Shape, is_open: bool) {
        match self.runs.last_mut() {
            Some(run) if is_open && run.first.shape == shape && run.count as usize * shape.values_len() < STRETCH => {
                run.count += 1;
            }
            _ => self.runs.push(Run { first: Panel { shape, ..self.end() }, count: 1 }),
        }
    }

    /// Whether the last run belongs to no stage yet.
    #[inline]
    pub fn is_in_stage(&self) -> bool {
        self.stages.last().map_or(0, |stage| stage.runs.end) < self.runs.len()
    }

    /// Makes a stage of the runs and the entries of F since the last one ended.
    pub fn end_stage(&mut self) {
        let Stage { runs, outside } = self.stages.last().cloned().unwrap_or_default();
        self.stages.push(Stage { runs: runs.end..self.runs.len(), outside: outside.end..self.outside.len() });
    }
}
