//! One thread's way through a stretch of a plan.

use super::branch::Branch;
use super::cursor::{Pass, restart};
use super::plan::{Mark, Plan, Pull};
use super::wide::{PanelWorkspace, Shared};
use crate::Error;
use crate::graph::side::{Lower, Upper};
use crate::lu::dense::product::Multiplier;
use crate::lu::factors::panel::Run;
use crate::lu::factors::stability::{Stability, probe_term};
use crate::lu::factors::sweeps::Triangle;
use crate::lu::matrix::value::{Size, Value};

/// The caller's interrupt is tested before each panel of this many entries.
const WATCHED_ENTRIES: usize = 1 << 14;

/// One thread's scratch space.
#[derive(Clone, Debug)]
pub(super) struct ThreadWorkspace<V, M> {
    /// The probe's two vectors, which hold their seeds between runs.
    pub probe: Vec<V>,
    bench: PanelWorkspace<V, M>,
}

impl<V: Value, M: Multiplier<V>> ThreadWorkspace<V, M> {
    pub fn new(plan: &Plan) -> Self {
        Self { probe: vec![V::default(); 2 * plan.layout.len()], bench: PanelWorkspace::new(plan) }
    }

    pub fn sow(&mut self, plan: &Plan) {
        let (z, w) = self.probe.split_at_mut(plan.seeds.len());
        for ((z, w), seeds) in z.iter_mut().zip(w).zip(&plan.seeds) {
            [*z, *w] = seeds.map(|seed| V::of_real(seed.into()));
        }
    }

    /// Takes the panels between two marks.
    #[inline(never)]
    pub fn take(
        &mut self,
        shared: &Shared<'_, V, M>,
        [start, end]: [Mark; 2],
        branch: &mut Branch<'_, V>,
    ) -> Result<Stability<V::Size>, Error> {
        let (plan, (z, w)) = (shared.plan, self.probe.split_at_mut(shared.plan.layout.len()));
        let mut pass = Pass {
            next: start.panel.without_values(branch.first_value),
            branch: Branch { values: branch.values, inverses: branch.inverses, ..*branch },
            layout: &plan.layout,
            z,
            w,
            seeds: &plan.seeds,
            is_symmetric: shared.is_symmetric,
            stability: Stability::default(),
        };

        let (mut targets, mut pulls) = (&plan.targets[start.target..], &plan.pulls[start.pull..]);
        for (run, job) in plan.layout.runs[start.run..end.run].iter().zip(&plan.jobs[start.run..]) {
            let (own_targets, own_pulls);
            (own_targets, targets) = targets.split_at(if job.pushes { run.count() * run.shape().updates() } else { 0 });
            (own_pulls, pulls) = pulls.split_at(job.pulls as usize);

            pass.next.shape = run.shape();
            if own_pulls.is_empty() && pass.take_narrow(run.count(), own_targets) {
                pass.next = pass.next.after(run.count());
            } else {
                pass.take_wide(shared, run.count(), (own_pulls, own_targets), &mut self.bench)?;
            }
        }
        Ok(pass.stability)
    }
}

impl<V: Value> Pass<'_, V> {
    /// Takes the next `count` panels, of any shape. Only a single one pulls.
    #[inline(never)]
    fn take_wide<M: Multiplier<V>>(
        &mut self,
        shared: &Shared<'_, V, M>,
        count: usize,
        (pulls, targets): (&[Pull], &[u32]),
        bench: &mut PanelWorkspace<V, M>,
    ) -> Result<(), Error> {
        let pushed = targets.len() / count;
        for targets in (0..count).map(|number| &targets[number * pushed..][..pushed]) {
            let panel = self.next;
            if panel.shape.entries() >= WATCHED_ENTRIES {
                shared.watch.check()?;
            }

            bench.load(panel, self.branch.values, self.is_symmetric && !panel.shape.has_no_update());
            if !pulls.is_empty() {
                bench.pull(shared, panel, pulls, &self.branch);
            }
            let own = self.branch.own(&panel.steps());
            let growth = bench.finish(panel, targets, self.branch.values, &mut self.branch.inverses[own]);

            self.stability.growth = growth.larger(self.stability.growth);
            if self.layout.forks.is_empty() {
                self.probe();
            }
            self.next = panel.after(1);
        }
        Ok(())
    }

    fn probe(&mut self) {
        let (panel, runs, Branch { values, inverses, .. }) = (self.next, [Run::new(self.next.shape)], &self.branch);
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
            let (z, w) =
                (restart(&mut self.z[step], self.seeds[step][0]), restart(&mut self.w[step], self.seeds[step][1]));
            self.stability.inverse_norm = self.stability.inverse_norm + probe_term(z, w, inverses[step]);
        }
    }
}
