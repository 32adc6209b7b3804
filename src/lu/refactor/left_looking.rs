//! Left-looking supernodal updates: subtracts the products of earlier panels from the lines of a later one.

use std::ops::Range;

use super::branch::Branch;
use super::plan::LeftUpdate;
use crate::graph::side::Side;
use crate::lu::dense::kernels::{DenseView, Places, Product};
use crate::lu::dense::product::Multiplier;
use crate::lu::factors::layout::Layout;
use crate::lu::factors::panel::Panel;
use crate::lu::matrix::value::Value;

/// The updates that one side of a panel is to receive.
pub(super) struct IncomingUpdates<'a, V> {
    pub layout: &'a Layout,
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
}

impl<V: Value, M: Multiplier<V>> UpdateWorkspace<V, M> {
    /// Subtracts the updates from `target`, which holds these `places` of each of the panel's lines, end to end.
    pub fn apply_left_updates(&mut self, incoming: &IncomingUpdates<'_, V>, places: Range<usize>, target: &mut [V]) {
        let &IncomingUpdates { layout, branch, panel, side, left_updates, place_of } = incoming;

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
            self.subtract(
                Product { left: block(side, members), right: block(side.other(), lines), depth },
                target,
                places.len(),
            );
        }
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
