//! Copies a panel of any shape out of the factors for the dense kernels, and gives it its left-looking updates.

use std::sync::Mutex;

use super::branch::Branch;
use super::left_looking::{IncomingUpdates, UpdateWorkspace};
use super::plan::{LeftUpdate, Plan};
use crate::graph::side::{Both, Lower, SIDES};
use crate::interrupt::Watch;
use crate::lu::dense::open_panel::OpenPanel;
use crate::lu::dense::product::{Multiplier, tile_rows};
use crate::lu::factors::panel::Panel;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::Value;
use crate::threads;
use crate::threads::Idle;
use crate::threads::locked;

/// The places of a tall panel that one thread updates at a time. Fewer balance better, and pack the other operand more
/// often.
const TILE: usize = 384;

/// What all threads of a refactorization share.
pub(super) struct SharedState<'a, V, M> {
    pub plan: &'a Plan,
    pub is_symmetric: bool,
    pub watch: &'a Watch,
    pub update_workspaces: &'a Idle<UpdateWorkspace<V, M>>,
}

/// A dense copy of the panel that is being refactored, with the workspace for that.
#[derive(Clone, Debug)]
pub(super) struct PanelWorkspace<V, M> {
    pub open: OpenPanel<V>,
    /// Each step's place in the panel's lines, on either side.
    places_of: [Vec<u32>; 2],
    pub updater: UpdateWorkspace<V, M>,
}

impl<V: Value, M: Multiplier<V>> PanelWorkspace<V, M> {
    pub fn new(plan: &Plan) -> Self {
        let steps = if plan.left_updates.is_empty() { 0 } else { plan.layout.len() };
        Self {
            open: OpenPanel::default(),
            places_of: SIDES.map_both(|_| vec![0; steps]),
            updater: UpdateWorkspace::default(),
        }
    }

    /// Copies a panel out of the factors.
    pub fn load(&mut self, panel: Panel, values: &[V], symmetry: Symmetry) {
        self.open.reset(panel.shape.width(), SIDES.map_both(|side| panel.shape.height(side)), symmetry);
        for &side in self.open.sides() {
            for (k, &pivot) in values[panel.pivot_range()].iter().enumerate() {
                let line = self.open.line_mut(side, k);
                line[k] = pivot;
                line[k + 1..].copy_from_slice(&values[panel.line(side, k)]);
            }
        }
    }

    /// Subtracts the updates of earlier panels. In a plan with forks, threads share a tall panel by tiles.
    pub fn apply_left_updates(
        &mut self,
        shared: &SharedState<'_, V, M>,
        panel: Panel,
        left_updates: &[LeftUpdate],
        branch: &Branch<'_, V>,
    ) {
        let layout = &*shared.plan.layout;
        let sides = self.open.sides();
        for &side in sides {
            let steps = (panel.step..panel.step + panel.shape.width).chain(layout.later(panel, side).iter().copied());
            (0..).zip(steps).for_each(|(place, step)| self.places_of[side][step as usize] = place);
        }

        let incoming = |side| IncomingUpdates {
            plan: shared.plan,
            branch,
            panel,
            side,
            left_updates,
            place_of: &self.places_of[side],
        };
        let tiles = (panel.shape.height(Lower) / TILE).max(1);
        if layout.forks.is_empty() || tiles == 1 {
            for &side in sides {
                self.updater.apply_left_updates(
                    &incoming(side),
                    0..panel.shape.height(side),
                    self.open.lines_mut(side),
                );
            }
            return;
        }

        // The tiles are the same at any number of threads, and so are the results.
        let open = Mutex::new(&mut self.open);
        let width = panel.shape.width();
        threads::for_each(0..sides.len() * tiles, &|number| {
            let side = sides[number / tiles];
            let mut updater = shared.update_workspaces.take().unwrap_or_default();
            let [start, end] =
                [number % tiles, number % tiles + 1].map_both(|tile| panel.shape.height(side) * tile / tiles);
            let mut tile = std::mem::take(&mut updater.tile);
            tile.clear();
            (0..width).for_each(|k| tile.extend_from_slice(&locked(&open).line(side, k)[start..end]));
            tile.resize(tile.len() + tile_rows::<V>(), V::default());

            updater.apply_left_updates(&incoming(side), start..end, &mut tile);
            (0..width).for_each(|k| {
                locked(&open).line_mut(side, k)[start..end].copy_from_slice(&tile[k * (end - start)..][..end - start])
            });
            updater.tile = tile;
            shared.update_workspaces.put(updater);
        });
    }
}
