//! Refactors one segment of a plan on one thread, choosing the kernel for each run.

use super::blocked::{PanelWorkspace, SharedState};
use super::branch::Branch;
use super::cursor::{Cursor, take_and_reset};
use super::plan::{LeftUpdate, Plan, PlanOffset};
use crate::Error;
use crate::graph::side::{Lower, Upper};
use crate::lu::dense::product::Multiplier;
use crate::lu::factors::panel::Run;
use crate::lu::factors::stability::{Stability, probe_term};
use crate::lu::factors::sweeps::Triangle;
use crate::lu::matrix::value::{Size, Value};

/// The caller's interrupt is polled before each panel of at least this many entries.
const WATCHED_ENTRIES: usize = 1 << 14;

/// One thread's workspace.
#[derive(Clone, Debug)]
pub(super) struct ThreadWorkspace<V, M> {
    /// The vectors z and w of the estimate of ‖A⁻¹‖, end to end. Between refactorizations they hold their right-hand
    /// sides.
    pub probe: Vec<V>,
    panel_workspace: PanelWorkspace<V, M>,
}

impl<V: Value, M: Multiplier<V>> ThreadWorkspace<V, M> {
    pub fn new(plan: &Plan) -> Self {
        Self { probe: vec![V::default(); 2 * plan.layout.len()], panel_workspace: PanelWorkspace::new(plan) }
    }

    /// Sets z and w to their right-hand sides.
    pub fn reset_probe(&mut self, plan: &Plan) {
        let (z, w) = self.probe.split_at_mut(plan.probe_rhs.len());
        for ((z, w), probe_rhs) in z.iter_mut().zip(w).zip(&plan.probe_rhs) {
            [*z, *w] = probe_rhs.map(|rhs| V::of_real(rhs.into()));
        }
    }

    /// Takes the panels from `start` up to `end`.
    #[inline(never)]
    pub fn take(
        &mut self,
        shared: &SharedState<'_, V, M>,
        start: PlanOffset,
        end: PlanOffset,
        branch: &mut Branch<'_, V>,
    ) -> Result<Stability<V::Size>, Error> {
        let plan = shared.plan;
        let (z, w) = self.probe.split_at_mut(plan.layout.len());
        let mut cursor = Cursor {
            next: start.panel.without_values(branch.first_value),
            branch: Branch { values: branch.values, inverses: branch.inverses, ..*branch },
            layout: &plan.layout,
            z,
            w,
            probe_rhs: &plan.probe_rhs,
            is_symmetric: shared.is_symmetric,
            stability: Stability::default(),
        };

        let mut targets = &plan.targets[start.target..];
        let mut left_updates = &plan.left_updates[start.left_update..];
        for (run, mode) in plan.layout.runs[start.run..end.run].iter().zip(&plan.modes[start.run..]) {
            let (own_targets, own_left_updates);
            (own_targets, targets) =
                targets.split_at(if mode.is_right_looking { run.count() * run.shape().updates() } else { 0 });
            (own_left_updates, left_updates) = left_updates.split_at(mode.left_updates as usize);

            cursor.next.shape = run.shape();
            if own_left_updates.is_empty() && cursor.take_unrolled(run.count(), own_targets) {
                cursor.next = cursor.next.after(run.count());
            } else {
                cursor.take_blocked(shared, run.count(), own_left_updates, own_targets, &mut self.panel_workspace)?;
            }
        }
        Ok(cursor.stability)
    }
}

impl<V: Value> Cursor<'_, V> {
    /// Takes the next `count` panels, of any shape. A run with left-looking updates has just one.
    #[inline(never)]
    fn take_blocked<M: Multiplier<V>>(
        &mut self,
        shared: &SharedState<'_, V, M>,
        count: usize,
        left_updates: &[LeftUpdate],
        targets: &[u32],
        panel_workspace: &mut PanelWorkspace<V, M>,
    ) -> Result<(), Error> {
        debug_assert!(left_updates.is_empty() || count == 1);
        let per_panel = targets.len() / count;
        for targets in (0..count).map(|number| &targets[number * per_panel..][..per_panel]) {
            let panel = self.next;
            if panel.shape.entries() >= WATCHED_ENTRIES {
                shared.watch.check()?;
            }

            panel_workspace.load(panel, self.branch.values, self.is_symmetric && !panel.shape.has_no_update());
            if !left_updates.is_empty() {
                panel_workspace.apply_left_updates(shared, panel, left_updates, &self.branch);
            }
            let own = self.branch.own(&panel.steps());
            let growth = panel_workspace.finish(panel, targets, self.branch.values, &mut self.branch.inverses[own]);

            self.stability.growth = growth.larger(self.stability.growth);
            if self.layout.forks.is_empty() {
                self.probe();
            }
            self.next = panel.after(1);
        }
        Ok(())
    }

    /// Adds the terms of the panel just factored to the estimate of ‖A⁻¹‖.
    fn probe(&mut self) {
        let panel = self.next;
        let runs = [Run::new(self.next.shape)];
        let Branch { values, inverses, .. } = &self.branch;
        let triangle = |side| Triangle {
            runs: &runs,
            side,
            step: panel.step as usize,
            values: &values[panel.value_range(side)],
            indices: self.layout.later(panel, side),
            inverses: &inverses[panel.steps()],
            is_unit: side == Lower,
        };
        triangle(Lower).forward(true, self.z);
        triangle(Upper).forward(true, self.w);

        for step in panel.steps() {
            let z = take_and_reset(&mut self.z[step], self.probe_rhs[step][0]);
            let w = take_and_reset(&mut self.w[step], self.probe_rhs[step][1]);
            self.stability.inverse_norm = self.stability.inverse_norm + probe_term(z, w, inverses[step]);
        }
    }
}
