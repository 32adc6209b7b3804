//! Refactors a panel of any shape: it pulls from earlier ones, takes its own steps, and may push.

use super::plan::{Plan, Pull};
use crate::lu::base::side::{Lower, SIDES, Side};
use crate::lu::base::value::{Size, Value};
use crate::lu::numeric::dense::{Block, Product, Scattered, add_at, subtract_scattered};
use crate::lu::numeric::layout::Layout;
use crate::lu::numeric::open::OpenPanel;
use crate::lu::numeric::panel::{MOST_WIDTH, Panel};
use crate::lu::numeric::product::{Multiplier, sliver_rows};

/// The rows of an update that are computed, and then added in, at a time. More would leave the cache.
const CHUNK: usize = 192;
/// An update with up to this many terms or columns is subtracted straight from its targets. A larger one
/// goes through a dense product, which costs a pass more and is vectorized.
const THIN: usize = 2;

/// A panel that is being refactored, apart from the other values, with the scratch space for that.
#[derive(Clone, Debug)]
pub(super) struct Workbench<V, M> {
    open: OpenPanel<V>,
    /// Each step's place in the panel's lines, on either side.
    places_of: [Vec<u32>; 2],
    /// The places that one product's rows go to, and the lines that its columns go to.
    places: Vec<u32>,
    lines: Vec<u32>,
    update: Vec<V>,
    multiplier: M,
}

impl<V: Value, M: Multiplier<V>> Workbench<V, M> {
    pub fn new(plan: &Plan) -> Self {
        let (steps, update) =
            if plan.pulls.is_empty() { (0, 0) } else { (plan.layout.len(), (CHUNK + 1) * MOST_WIDTH) };
        Self {
            open: OpenPanel::default(),
            places_of: SIDES.map(|_| vec![0; steps]),
            places: Vec::new(),
            lines: Vec::new(),
            update: vec![V::default(); update],
            multiplier: M::default(),
        }
    }

    pub fn load(&mut self, panel: Panel, values: &[V]) {
        self.open.reset(panel.shape.width(), SIDES.map(|side| panel.shape.height(side)), false);
        for &side in self.open.sides() {
            for (k, &pivot) in values[panel.pivot_range()].iter().enumerate() {
                let line = self.open.line_mut(side, k);
                line[k] = pivot;
                line[k + 1..].copy_from_slice(&values[panel.line(side, k)]);
            }
        }
    }

    pub fn pull(&mut self, layout: &Layout, panel: Panel, pulls: &[Pull], values: &[V]) {
        for side in SIDES {
            let steps = (panel.step..panel.step + panel.shape.width).chain(layout.later(panel, side).iter().copied());
            (0..).zip(steps).for_each(|(place, step)| self.places_of[side][step as usize] = place);
        }

        // Lines of L are named by the source's columns, and take all its rows from the panel's own on.
        for Pull { source, owned } in pulls {
            for &side in self.open.sides() {
                let members = owned[side].start as usize..source.shape.len(side);
                let lines = owned[side.other()].start as usize..owned[side.other()].end as usize;
                if members.is_empty() || lines.is_empty() {
                    continue;
                }

                let (place_of, depth) = (&self.places_of[side], source.shape.width());
                self.places.clear();
                self.places
                    .extend(layout.later(*source, side)[members.clone()].iter().map(|&step| place_of[step as usize]));
                self.lines.clear();
                self.lines
                    .extend(layout.later(*source, side.other())[lines.clone()].iter().map(|step| step - panel.step));

                let block = |side, part: std::ops::Range<usize>| {
                    let places = depth + part.start..depth + part.end;
                    Block::of_lines(&values[source.value_range(side)], source.shape.height(side), places)
                };
                self.subtract(side, Product { left: block(side, members), right: block(side.other(), lines), depth });
            }
        }
    }

    fn subtract(&mut self, side: Side, product: Product<'_, V>) {
        let Self { open, places, lines, update, multiplier, .. } = self;
        let (stride, target) = (open.height(side), open.lines_mut(side));

        // Where the rows and the lines both lie together, the product goes straight in.
        let is_unbroken = |list: &[u32]| (list[list.len() - 1] - list[0]) as usize + 1 == list.len();
        if is_unbroken(places) && is_unbroken(lines) {
            return multiplier.subtract_all(
                product,
                &mut target[lines[0] as usize * stride + places[0] as usize..],
                stride,
            );
        }
        if product.depth.min(lines.len()) <= THIN {
            return subtract_scattered(target, product, Scattered::InLines { places, lines, stride });
        }

        multiplier.prepare(product);
        for (first, places) in (0..).step_by(CHUNK).zip(places.chunks(CHUNK)) {
            let height = places.len().next_multiple_of(sliver_rows::<V>());
            update[..height * lines.len()].fill(V::default());
            multiplier.subtract_rows(product, first..first + places.len(), update, height);
            for (&line, update) in lines.iter().zip(update.chunks_exact(height)) {
                add_at(&mut target[line as usize * stride..], 0, places, update);
            }
        }
    }

    /// Takes the panel's steps, puts it back, pushes to the `targets` if there are any, and returns its growth.
    pub fn finish(&mut self, panel: Panel, targets: &[u32], values: &mut [V], inverses: &mut [V]) -> V::Size {
        let mut growth = V::Size::default();
        self.open.take_diagonal(0..panel.shape.width(), &mut self.multiplier, &mut |step| {
            growth = step.growth().larger(growth);
            true
        });

        inverses.copy_from_slice(&self.open.inverses);
        for k in 0..panel.shape.width() {
            values[panel.pivots as usize + k] = self.open.line(Lower, k)[k];
            for side in SIDES {
                values[panel.line(side, k)].copy_from_slice(&self.open.line(side, k)[k + 1..]);
            }
        }

        if !targets.is_empty() {
            subtract_scattered(values, self.open.update(), Scattered::Listed(targets));
        }
        growth
    }
}
