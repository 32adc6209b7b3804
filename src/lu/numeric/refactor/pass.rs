//! One thread's way through a stretch of a plan.

use std::ops::Range;

use super::narrow::restart;
use super::plan::{Mark, Plan, Pull};
use super::pull::Puller;
use super::wide::Workbench;
use crate::Error;
use crate::lu::base::side::{Both, Lower, Side, Upper};
use crate::lu::base::value::{Size, Value};
use crate::lu::base::watch::Watch;
use crate::lu::numeric::health::{Health, probe_term};
use crate::lu::numeric::layout::Layout;
use crate::lu::numeric::panel::{Panel, Run};
use crate::lu::numeric::product::Multiplier;
use crate::lu::numeric::sweeps::Triangle;
use crate::threads::Idle;

/// The caller's interrupt is tested before each panel of this many entries.
const WATCHED_ENTRIES: usize = 1 << 14;

/// What all threads have.
pub(super) struct Shared<'a, V, M> {
    pub plan: &'a Plan,
    pub is_mirrored: bool,
    pub watch: &'a Watch,
    pub pullers: &'a Idle<Puller<V, M>>,
}

/// The part of the factors that belongs to one branch of a fork, or the whole.
pub(super) struct Branch<'a, V> {
    pub first_step: usize,
    pub first_value: u32,
    pub values: &'a mut [V],
    pub inverses: &'a mut [V],
    /// The values before the outermost fork. No other panels beyond the branch change it.
    pub leading: &'a [V],
}

impl<V> Branch<'_, V> {
    /// The branches between three first panels.
    pub fn split(&mut self, cuts: [Panel; 3]) -> [Branch<'_, V>; 2] {
        let (before, mut values) = self.values.split_at_mut((cuts[0].pivots - self.first_value) as usize);
        let mut inverses = &mut self.inverses[cuts[0].step as usize - self.first_step..];
        let leading = if self.first_value == 0 { &*before } else { self.leading };

        [0, 1].map_both(|k| {
            let (start, end) = (cuts[k], cuts[k + 1]);
            let (own_values, own_inverses);
            (own_values, values) = std::mem::take(&mut values).split_at_mut((end.pivots - start.pivots) as usize);
            (own_inverses, inverses) = std::mem::take(&mut inverses).split_at_mut((end.step - start.step) as usize);
            let (first_step, first_value) = (start.step as usize, start.pivots);
            Branch { first_step, first_value, values: own_values, inverses: own_inverses, leading }
        })
    }

    /// The lines of an earlier panel, which has its place in the whole buffer.
    #[inline]
    pub fn lines(&self, source: Panel, side: Side) -> &[V] {
        if source.pivots < self.first_value {
            &self.leading[source.value_range(side)]
        } else {
            &self.values[source.without_values(self.first_value).value_range(side)]
        }
    }

    /// Where these steps stand among its inverses.
    #[inline]
    pub fn own(&self, steps: &Range<usize>) -> Range<usize> {
        steps.start - self.first_step..steps.end - self.first_step
    }
}

/// One thread's scratch space.
#[derive(Clone, Debug)]
pub(super) struct Desk<V, M> {
    /// The probe's two vectors, which hold their seeds between runs.
    pub probe: Vec<V>,
    bench: Workbench<V, M>,
}

impl<V: Value, M: Multiplier<V>> Desk<V, M> {
    pub fn new(plan: &Plan) -> Self {
        Self { probe: vec![V::default(); 2 * plan.layout.len()], bench: Workbench::new(plan) }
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
    ) -> Result<Health<V::Size>, Error> {
        let (plan, (z, w)) = (shared.plan, self.probe.split_at_mut(shared.plan.layout.len()));
        let mut pass = Pass {
            next: start.panel.without_values(branch.first_value),
            branch: Branch { values: branch.values, inverses: branch.inverses, ..*branch },
            layout: &plan.layout,
            z,
            w,
            seeds: &plan.seeds,
            is_mirrored: shared.is_mirrored,
            health: Health::default(),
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
        Ok(pass.health)
    }
}

pub(super) struct Pass<'a, V: Value> {
    /// With its place in the branch's values.
    pub next: Panel,
    pub branch: Branch<'a, V>,
    pub layout: &'a Layout,
    pub z: &'a mut [V],
    pub w: &'a mut [V],
    pub seeds: &'a [[f32; 2]],
    pub is_mirrored: bool,
    pub health: Health<V::Size>,
}

impl<V: Value> Pass<'_, V> {
    /// Takes the next `count` panels, of any shape. Only a single one pulls.
    #[inline(never)]
    fn take_wide<M: Multiplier<V>>(
        &mut self,
        shared: &Shared<'_, V, M>,
        count: usize,
        (pulls, targets): (&[Pull], &[u32]),
        bench: &mut Workbench<V, M>,
    ) -> Result<(), Error> {
        let pushed = targets.len() / count;
        for targets in (0..count).map(|number| &targets[number * pushed..][..pushed]) {
            let panel = self.next;
            if panel.shape.entries() >= WATCHED_ENTRIES {
                shared.watch.check()?;
            }

            bench.load(panel, self.branch.values, self.is_mirrored && !panel.shape.is_inert());
            if !pulls.is_empty() {
                bench.pull(shared, panel, pulls, &self.branch);
            }
            let own = self.branch.own(&panel.steps());
            let growth = bench.finish(panel, targets, self.branch.values, &mut self.branch.inverses[own]);

            self.health.growth = growth.larger(self.health.growth);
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
            self.health.inverse_norm = self.health.inverse_norm + probe_term(z, w, inverses[step]);
        }
    }
}
