//! Refactors one segment of a plan on one thread, choosing the kernel for each run.

use super::blocked::{PanelWorkspace, SharedState};
use super::branch::Branch;
use super::cursor::{Cursor, take_and_reset};
use super::plan::{LeftUpdate, Plan, PlanOffset, pairs_among};
use crate::Error;
use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::lu::dense::kernels::Places;
use crate::lu::dense::open_panel::OpenPanel;
use crate::lu::dense::product::Multiplier;
use crate::lu::factors::panel::Run;
use crate::lu::factors::stability::{Stability, probe_term};
use crate::lu::factors::sweeps::Triangle;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::{Size, Value};

/// The caller's interrupt is polled before each panel of at least this many entries.
const WATCHED_ENTRIES: usize = 1 << 14;

/// The arithmetic of a refactorization: that of L U, or that of L D Lᴴ.
pub(super) trait Kernels<V: Value, M> {
    /// Takes the cursor's next `count` panels, which have one shape. A run with left-looking updates has just one. `targets`
    /// has the slots of all their updates, or is empty if those are left-looking.
    fn take_run(
        cursor: &mut Cursor<'_, V>,
        shared: &SharedState<'_, V, M>,
        count: usize,
        left_updates: &[LeftUpdate],
        targets: &[u32],
        workspace: &mut PanelWorkspace<V, M>,
    ) -> Result<(), Error>;
}

pub(super) struct LuKernels;

impl<V: Value, M: Multiplier<V>> Kernels<V, M> for LuKernels {
    #[inline(always)]
    fn take_run(
        cursor: &mut Cursor<'_, V>,
        shared: &SharedState<'_, V, M>,
        count: usize,
        left_updates: &[LeftUpdate],
        targets: &[u32],
        workspace: &mut PanelWorkspace<V, M>,
    ) -> Result<(), Error> {
        if left_updates.is_empty() && cursor.take_unrolled(count, targets) {
            cursor.next = cursor.next.after(count);
            return Ok(());
        }
        cursor.take_blocked(shared, count, left_updates, targets, workspace)
    }
}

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
    pub fn take<K: Kernels<V, M>>(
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
            pairs: pairs_among(&plan.pairs, start.panel.step as usize..end.panel.step as usize),
            stability: Stability::default(),
        };

        let mut targets = &plan.targets[start.target..];
        let mut left_updates = &plan.left_updates[start.left_update..];
        for (run, mode) in plan.layout.runs[start.run..end.run].iter().zip(&plan.modes[start.run..]) {
            let (own_targets, own_left_updates);
            (own_targets, targets) = targets.split_at(if mode.is_right_looking {
                run.count() * plan.listed_updates(run.shape())
            } else {
                0
            });
            (own_left_updates, left_updates) = left_updates.split_at(mode.left_updates as usize);

            cursor.next.shape = run.shape();
            K::take_run(&mut cursor, shared, run.count(), own_left_updates, own_targets, &mut self.panel_workspace)?;
        }
        Ok(cursor.stability)
    }
}

impl<V: Value> Cursor<'_, V> {
    /// Takes the next `count` panels of an LU, of any shape.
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
            let is_symmetric = self.is_symmetric && !panel.shape.has_no_update();
            let symmetry = if is_symmetric { Symmetry::Symmetric } else { Symmetry::General };
            self.open_next(shared, symmetry, left_updates, panel_workspace)?;

            let PanelWorkspace { open, updater, .. } = panel_workspace;
            let growth = open.take_all(0..panel.shape.width(), &mut updater.multiplier);
            self.stability.growth = growth.larger(self.stability.growth);
            self.store(open, &SIDES);
            if !targets.is_empty() {
                let places = Places::Listed { places: targets, stride: panel.shape.len(Lower) };
                updater.multiplier.subtract_product(open.update(), self.branch.values, places);
            }
            if self.layout.forks.is_empty() {
                self.sweep_probe(false);
                self.add_probe_terms(false);
            }
            self.next = panel.after(1);
        }
        Ok(())
    }

    /// Copies the next panel to the workspace, and subtracts its left-looking updates.
    pub fn open_next<M: Multiplier<V>>(
        &self,
        shared: &SharedState<'_, V, M>,
        symmetry: Symmetry,
        left_updates: &[LeftUpdate],
        workspace: &mut PanelWorkspace<V, M>,
    ) -> Result<(), Error> {
        if self.next.shape.entries() >= WATCHED_ENTRIES {
            shared.watch.check()?;
        }
        workspace.load(self.next, self.branch.values, symmetry);
        if !left_updates.is_empty() {
            workspace.apply_left_updates(shared, self.next, left_updates, &self.branch);
        }
        Ok(())
    }

    /// Copies it back, once it is factored.
    pub fn store(&mut self, open: &OpenPanel<V>, sides: &[Side]) {
        let (panel, own) = (self.next, self.branch.own(&self.next.steps()));
        self.branch.inverses[own].copy_from_slice(&open.inverses);
        for k in 0..panel.shape.width() {
            self.branch.values[panel.pivots as usize + k] = open.line(Lower, k)[k];
            for &side in sides {
                self.branch.values[panel.line(side, k)].copy_from_slice(&open.line(side, k)[k + 1..]);
            }
        }
    }

    /// Takes z and w through the panel just stored. If only L is stored, w is not yet divided by the pivots.
    pub fn sweep_probe(&mut self, is_lower_only: bool) {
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
        triangle(Lower).forward(true, self.z, self.layout.len());
        triangle(if is_lower_only { Lower } else { Upper }).forward(true, self.w, self.layout.len());
    }

    /// Adds that panel's terms to the estimate of ‖A⁻¹‖.
    pub fn add_probe_terms(&mut self, is_lower_only: bool) {
        for step in self.next.steps() {
            let inverse = self.branch.inverses[step];
            let z = take_and_reset(&mut self.z[step], self.probe_rhs[step][0]);
            let w = take_and_reset(&mut self.w[step], self.probe_rhs[step][1]);
            let w = if is_lower_only { w * inverse } else { w };
            self.stability.inverse_norm = self.stability.inverse_norm + probe_term(z, w, inverse);
        }
    }
}
