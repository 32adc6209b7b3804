//! Left-looking supernodal updates: subtracts the products of earlier panels from the lines of a later one.

use std::ops::Range;

use super::branch::Branch;
use super::plan::{LeftUpdate, Plan, pairs_among};
use crate::graph::side::{Lower, Side};
use crate::lu::dense::kernels::{DenseView, Places, Product};
use crate::lu::dense::product::Multiplier;
use crate::lu::factors::panel::Panel;
use crate::lu::matrix::value::Value;

/// The updates that one side of a panel is to receive.
pub(super) struct IncomingUpdates<'a, V> {
    pub plan: &'a Plan,
    pub branch: &'a Branch<'a, V>,
    pub panel: Panel,
    pub side: Side,
    pub left_updates: &'a [LeftUpdate],
    /// Each step's place in the panel's lines.
    pub place_of: &'a [u32],
}

/// One thread's workspace for left-looking updates.
#[derive(Clone, Debug, Default)]
pub(super) struct UpdateWorkspace<V, M> {
    /// The places that one product's rows go to, and the lines that its columns go to.
    places: Vec<u32>,
    lines: Vec<u32>,
    pub multiplier: M,
    /// A copy of the part of a tall panel that this thread updates.
    pub tile: Vec<V>,
    /// The part of D Lᴴ that one product needs, in a Hermitian plan.
    upper: Vec<V>,
}

impl<V: Value, M: Multiplier<V>> UpdateWorkspace<V, M> {
    /// Subtracts the updates from `target`, which holds these `places` of each of the panel's lines, end to end.
    pub fn apply_left_updates(&mut self, incoming: &IncomingUpdates<'_, V>, places: Range<usize>, target: &mut [V]) {
        let &IncomingUpdates { plan, branch, panel, side, left_updates, place_of } = incoming;
        let layout = &*plan.layout;
        let mut upper = std::mem::take(&mut self.upper);

        // For L, the source's columns within the panel pick the lines, and its rows from the panel's first step on pick
        // the places. For U, rows and columns change roles.
        for LeftUpdate { source, owned } in left_updates {
            let steps = layout.later(*source, side);
            let mut members = owned[side].start as usize..source.shape.len(side);
            let lines = owned[side.other()].start as usize..owned[side.other()].end as usize;
            if places.len() < panel.shape.height(side) && !lines.is_empty() {
                let before =
                    |place| steps[members.clone()].partition_point(|&step| (place_of[step as usize] as usize) < place);
                members = members.start + before(places.start)..members.start + before(places.end);
            }
            if members.is_empty() || lines.is_empty() {
                continue;
            }

            self.places.clear();
            self.places
                .extend(steps[members.clone()].iter().map(|&step| place_of[step as usize] - places.start as u32));
            self.lines.clear();
            self.lines.extend(layout.later(*source, side.other())[lines.clone()].iter().map(|step| step - panel.step));

            let depth = source.shape.width();
            let block = |side, part: Range<usize>| {
                DenseView::of_lines(
                    branch.lines(*source, side),
                    source.shape.height(side),
                    depth + part.start..depth + part.end,
                )
            };
            let mut right = block(side.other(), lines);
            if plan.is_hermitian {
                right = times_pivots(incoming, *source, right, &mut upper);
            }
            self.subtract(Product { left: block(side, members), right, depth }, target, places.len());
        }
        self.upper = upper;
    }

    fn subtract(&mut self, product: Product<'_, V>, target: &mut [V], stride: usize) {
        let Self { places, lines, multiplier, .. } = self;
        let is_unbroken = |list: &[u32]| (list[list.len() - 1] - list[0]) as usize + 1 == list.len();
        if is_unbroken(places) && is_unbroken(lines) {
            let target = &mut target[lines[0] as usize * stride + places[0] as usize..];
            multiplier.subtract_product(product, target, Places::Together { stride });
        } else {
            multiplier.subtract_product(product, target, Places::InLines { places, lines, stride });
        }
    }
}

/// conj(L D), for the rows `lower` of an earlier panel's L.
fn times_pivots<'a, V: Value>(
    incoming: &IncomingUpdates<'_, V>,
    source: Panel,
    lower: DenseView<'_, V>,
    product: &'a mut Vec<V>,
) -> DenseView<'a, V> {
    let (values, located) = incoming.branch.locate(source);
    product.clear();
    for (column, &pivot) in lower.columns().take(source.shape.width()).zip(&values[located.pivot_range()]) {
        product.extend(column.iter().map(|value| value.conjugated() * pivot));
    }
    for pair in pairs_among(&incoming.plan.pairs, source.steps()) {
        let k = (pair.step - source.step) as usize;
        let below = values[located.line(Lower, k).start];
        for (own, other, entry) in [(k, k + 1, below.conjugated()), (k + 1, k, below)] {
            for (value, other) in product[own * lower.rows..].iter_mut().zip(lower.column(other)) {
                *value = *value + other.conjugated() * entry;
            }
        }
    }
    DenseView::new(product, lower.rows, 0..lower.rows)
}
