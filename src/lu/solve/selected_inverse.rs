//! Selected inversion: the entries of Z = (L U)⁻¹ on the transposed pattern of the factors (Takahashi, Fagan and Chen, 1973;
//! Erisman and Tinney, "On computing certain elements of the inverse of a sparse matrix", 1975).
//!
//! Write U = D Û, so that L and Û have unit diagonals. For a panel with the steps K, the rows R below it and the columns C
//! to its right, from the last panel back:
//!
//! ```text
//!  T       = −Z(C, R) L(R, K)
//!  Z(C, K) = T L(K, K)⁻¹
//!  Z(K, R) = −Û(K, K)⁻¹ Û(K, C) Z(C, R)
//!  Z(K, K) = Û(K, K)⁻¹ (D(K, K)⁻¹ − Û(K, C) T) L(K, K)⁻¹
//! ```
//!
//! The panel's update has filled R × C, so later panels hold all of Z(C, R). Where that update fell above the diagonal
//! blocks, Z lies below them and is zero. It takes twice the multiplications of the factorization. In a symmetric panel
//! Z(K, R) is the image of Z(C, K), which saves the same half.

use std::ops::Range;

use crate::Error;
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::interrupt::{Meter, Watch};
use crate::lu::dense::kernels::{DenseView, Places, Product, subtract_columns};
use crate::lu::dense::product::{Multiplier, Packed, tile_rows};
use crate::lu::factors::layout::Section;
use crate::lu::factors::panel::{MOST_WIDTH, Panel};
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::Number;
use crate::lu::memory::zeros;

/// The pattern of the selected entries, with their values once they are computed.
pub struct SelectedInverse<'a, T> {
    factors: &'a Factors<T>,
    panels: Vec<InversePanel<'a>>,
    /// The panel of each step.
    owners: Vec<u32>,
    /// The layout's indices, sorted within each panel, each with its place in that panel's list.
    sorted: [Vec<(u32, u32)>; 2],
    values: Vec<T>,
}

/// A panel's part of Z is a column-major rectangle for each side: Z(K ∪ C, K) on the lower, and Z(K, K ∪ R)ᵀ on the upper.
/// The upper one of a symmetric panel stops after K.
#[derive(Clone, Copy)]
struct InversePanel<'a> {
    panel: Panel,
    section: &'a Section,
    /// Whether it is symmetric, and so are all later panels.
    is_symmetric: bool,
    start: usize,
}

impl InversePanel<'_> {
    fn height(&self, side: Side) -> usize {
        let shape = self.panel.shape;
        if side == Upper && self.is_symmetric { shape.width() } else { shape.height(side.other()) }
    }

    fn range(&self, side: Side) -> Range<usize> {
        let width = self.panel.shape.width();
        let start = self.start + if side == Upper { width * self.height(Lower) } else { 0 };
        start..start + width * self.height(side)
    }
}

/// Column-major matrices of the panel at hand, one for each side.
#[derive(Default)]
struct Workspace<T> {
    /// Z(C, R), and its transpose.
    gathered: [Vec<T>; 2],
    /// L(K, K) and Û(K, K)ᵀ.
    near: [Vec<T>; 2],
    /// L(R, K)ᵀ and Û(K, C).
    far: [Vec<T>; 2],
    /// Tᵀ.
    transposed: Vec<T>,
    /// For the members that a later panel has, their places there and here.
    matches: Vec<(usize, usize)>,
    packed: Packed<T>,
}

impl<'a, T: Number> SelectedInverse<'a, T> {
    pub fn new(factors: &'a Factors<T>) -> Self {
        let layout = &*factors.layout;
        let (mut panels, mut owners, mut start) = (Vec::new(), Vec::with_capacity(layout.len()), 0);
        let mut sorted = SIDES.map_both(|side| vec![(0, 0); layout.indices[side].len()]);
        let last_general = layout.sections.iter().rposition(|section| !section.is_symmetric);
        for (number, section) in layout.sections.iter().enumerate() {
            let is_symmetric = last_general.is_none_or(|last| last < number);
            for panel in layout.panels(section) {
                owners.resize(panel.steps().end, panels.len() as u32);
                let own = InversePanel { panel, section, is_symmetric, start };
                panels.push(own);
                start = own.range(Upper).end;
                for side in SIDES {
                    let list = &mut sorted[side][panel.indices[side] as usize..][..panel.shape.len(side)];
                    list.iter_mut()
                        .zip(layout.later(panel, side).iter().copied().zip(0..))
                        .for_each(|(to, from)| *to = from);
                    list.sort_unstable();
                }
            }
        }
        Self { factors, panels, owners, sorted, values: Vec::new() }
    }

    fn sorted(&self, panel: Panel, side: Side) -> &[(u32, u32)] {
        &self.sorted[side][panel.indices[side] as usize..][..panel.shape.len(side)]
    }

    /// Whether the factors have an entry in this row and column, which are steps.
    pub fn has(&self, row: u32, col: u32) -> bool {
        self.find(row, col).is_some()
    }

    /// Z(`col`, `row`), or `None` outside the factors' pattern. The two steps are those of one unknown's row and column.
    pub fn get(&self, row: u32, col: u32) -> Option<T> {
        self.find(row, col).map(|at| self.values[at])
    }

    fn find(&self, row: u32, col: u32) -> Option<usize> {
        let owner = &self.panels[self.owners[row.min(col) as usize] as usize];
        let (panel, steps) = (owner.panel, owner.panel.steps());
        let (side, line, member) = if steps.contains(&(row as usize)) { (Lower, row, col) } else { (Upper, col, row) };
        let place = if steps.contains(&(member as usize)) {
            member as usize - steps.start
        } else {
            let list = self.sorted(panel, side.other());
            steps.len() + list[list.binary_search_by_key(&member, |entry| entry.0).ok()?].1 as usize
        };
        debug_assert!(row == col || !owner.is_symmetric, "symmetric panels are asked for their diagonal alone");
        Some(owner.range(side).start + (line as usize - steps.start) * owner.height(side) + place)
    }

    pub fn compute(&mut self, watch: &Watch) -> Result<(), Error> {
        let len = self.panels.last().map_or(0, |last| last.range(Upper).end);
        self.values = zeros(len + tile_rows::<T>()).map_err(|failed| failed.error(self.factors.len()))?;
        let (mut workspace, mut meter, mut work) = (Workspace::default(), Meter::new(watch), 0);
        for number in (0..self.panels.len()).rev() {
            let own = self.panels[number];
            self.gather(&own, &mut workspace);
            self.load(&own, &mut workspace);
            self.invert(&own, &mut workspace);
            work += own.panel.shape.updates() + 1;
            meter.note(work)?;
        }
        Ok(())
    }

    /// Copies Z(C, R) out of the later panels. Each of its entries belongs to the panel of the earlier of its two steps.
    fn gather(&self, own: &InversePanel<'_>, Workspace { gathered, matches, .. }: &mut Workspace<T>) {
        let (shape, sides) = (own.panel.shape, computed_sides(own));
        for &side in sides {
            gathered[side].clear();
            gathered[side].resize(shape.updates(), T::zero());
        }

        for side in SIDES {
            let mut members = self.sorted(own.panel, side.other());
            let owner_of = |line: &(u32, u32)| self.owners[line.0 as usize] as usize;
            for lines in self.sorted(own.panel, side).chunk_by(|a, b| owner_of(a) == owner_of(b)) {
                let owner = &self.panels[owner_of(&lines[0])];
                let steps = owner.panel.steps();
                let first = if side == Lower { steps.start } else { steps.end };
                members = &members[members.iter().take_while(|member| (member.0 as usize) < first).count()..];
                find_places(members, steps.clone(), self.sorted(owner.panel, side.other()), matches);

                let is_image = side == Upper && owner.is_symmetric;
                let stored = if is_image { Lower } else { side };
                let (values, height) = (&self.values[owner.range(stored)], owner.height(stored));
                let value = |line: u32, place: usize| {
                    let value = values[(line as usize - steps.start) * height + place];
                    if is_image { self.factors.symmetry.mirrored(value) } else { value }
                };
                if sides.contains(&side) {
                    for &(line, col) in lines {
                        let column = &mut gathered[side][col as usize * shape.len(side.other())..];
                        matches.iter().for_each(|&(place, row)| column[row] = value(line, place));
                    }
                }
                if sides.contains(&side.other()) {
                    for &(place, col) in &*matches {
                        let column = &mut gathered[side.other()][col * shape.len(side)..];
                        lines.iter().for_each(|&(line, row)| column[row as usize] = value(line, place));
                    }
                }
            }
        }
    }

    /// Copies the panel's L and Û.
    fn load(&self, own: &InversePanel<'_>, Workspace { near, far, .. }: &mut Workspace<T>) {
        let (InversePanel { panel, section, .. }, factors) = (*own, self.factors);
        let width = panel.shape.width();
        for side in SIDES {
            near[side].resize(width * width, T::zero());
            far[side].resize(width * panel.shape.len(side), T::zero());
            let stored = if section.is_symmetric { Lower } else { side };
            for (k, step) in panel.steps().enumerate() {
                let entry = |&value: &T| match side {
                    Lower => value,
                    Upper if section.is_symmetric => factors.symmetry.mirrored(value),
                    Upper => value * factors.inverses[step],
                };
                let line = &factors.buffers[section.values[stored].buffer][panel.line(stored, k)];
                let (within, beyond) = line.split_at(width - 1 - k);
                near[side][k * width + k + 1..].iter_mut().zip(within).for_each(|(to, from)| *to = entry(from));
                far[side].chunks_exact_mut(width).zip(beyond).for_each(|(to, from)| to[k] = entry(from));
            }
        }
    }

    /// The four formulas at the top of this file.
    fn invert(&mut self, own: &InversePanel<'_>, workspace: &mut Workspace<T>) {
        let Workspace { gathered, near, far, transposed, packed, .. } = workspace;
        let (shape, width) = (own.panel.shape, own.panel.shape.width());
        let [lower, upper] = SIDES.map_both(|side| own.range(side));
        let heights = SIDES.map_both(|side| own.height(side));
        let values = &mut self.values[..];

        for &side in computed_sides(own) {
            let target = &mut values[own.range(side).start + width..];
            subtract_product(
                packed,
                (&gathered[side], shape.len(side.other())),
                (&far[side], width),
                target,
                heights[side],
            );
        }

        transposed.resize(width * shape.len(Upper), T::zero());
        for (k, column) in values[lower.clone()].chunks_exact_mut(heights[Lower]).enumerate() {
            transposed.chunks_exact_mut(width).zip(&column[width..]).for_each(|(to, &from)| to[k] = from);
            column[k] = self.factors.inverses[own.panel.step as usize + k];
        }
        for pair in self.factors.pairs_in(own.panel.steps()) {
            let at = lower.start + (pair.step - own.panel.step) as usize * (heights[Lower] + 1);
            values[at + 1] = pair.inverse_below;
            values[at + heights[Lower]] = pair.inverse_below.conjugated();
        }
        subtract_product(packed, (&far[Upper], width), (transposed, width), &mut values[lower.start..], heights[Lower]);

        let (lower, upper) = values[lower.start..upper.end].split_at_mut(lower.len());
        substitute(lower, heights[Lower], &near[Lower]);
        transpose(width, (lower, heights[Lower]), (upper, heights[Upper]));
        substitute(upper, heights[Upper], &near[Upper]);
        transpose(width, (upper, heights[Upper]), (lower, heights[Lower]));

        // Earlier panels take Z to be symmetric. Rounding errors that are not would grow from each to the next.
        for col in (0..width).filter(|_| own.is_symmetric) {
            for row in 0..width {
                let image = self.factors.symmetry.mirrored(upper[col * heights[Upper] + row]);
                let value = &mut lower[col * heights[Lower] + row];
                *value = (*value + image).times(0.5);
            }
        }
    }
}

fn computed_sides(own: &InversePanel<'_>) -> &'static [Side] {
    if own.is_symmetric { &[Lower] } else { &SIDES }
}

/// For each of the sorted `members` that a panel has, among its `steps` or in its sorted `list`: its row in that panel's
/// rectangle, and its own place.
fn find_places(
    members: &[(u32, u32)],
    steps: Range<usize>,
    mut list: &[(u32, u32)],
    matches: &mut Vec<(usize, usize)>,
) {
    matches.clear();
    for &(member, own_place) in members {
        if (member as usize) < steps.end {
            matches.push((member as usize - steps.start, own_place as usize));
            continue;
        }
        if list.first().is_some_and(|next| next.0 < member) {
            list = &list[list.partition_point(|entry| entry.0 < member)..];
        }
        if let Some((&(_, place), rest)) = list.split_first().filter(|(next, _)| next.0 == member) {
            matches.push((steps.len() + place as usize, own_place as usize));
            list = rest;
        }
    }
}

/// target −= left × rightᵀ, each operand with its number of rows. The depth is taken a part at a time, to stay in the cache.
fn subtract_product<T: Number>(
    packed: &mut Packed<T>,
    (left, rows): (&[T], usize),
    (right, cols): (&[T], usize),
    target: &mut [T],
    stride: usize,
) {
    for (left, right) in left.chunks(MOST_WIDTH * rows.max(1)).zip(right.chunks(MOST_WIDTH * cols)) {
        let depth = right.len() / cols;
        let product =
            Product { left: DenseView::new(left, rows, 0..rows), right: DenseView::new(right, cols, 0..cols), depth };
        packed.subtract_product(product, target, Places::Together { stride });
    }
}

/// Overwrites X, whose columns have this `height`, with X N⁻¹ for a unit lower triangular N.
fn substitute<T: Number>(columns: &mut [T], height: usize, triangle: &[T]) {
    let width = columns.len() / height;
    for k in (0..width - 1).rev() {
        let (column, later) = columns[k * height..].split_at_mut(height);
        subtract_columns(
            column,
            DenseView::new(later, height, 0..height),
            &triangle[k * width + k + 1..(k + 1) * width],
        );
    }
}

/// Copies the transpose of the top square of one rectangle to that of another. Each comes with its height.
fn transpose<T: Number>(width: usize, (from, from_height): (&[T], usize), (to, to_height): (&mut [T], usize)) {
    for col in 0..width {
        (0..width).for_each(|row| to[col * to_height + row] = from[row * from_height + col]);
    }
}
