//! Runs a [`Plan`]: turns the loaded values into the factors, and measures them on the way.

use super::narrow::restart;
use super::plan::{Plan, Pull};
use super::wide::Workbench;
use crate::lu::base::side::{Lower, Upper};
use crate::lu::base::value::{Size, Value};
use crate::lu::numeric::factors::Factors;
use crate::lu::numeric::health::{Health, probe_term};
use crate::lu::numeric::layout::Layout;
use crate::lu::numeric::panel::{Panel, Run};
use crate::lu::numeric::product::Multiplier;
use crate::lu::numeric::sweeps::Triangle;

/// The scratch space of one refactorization.
#[derive(Clone, Debug)]
pub struct Room<V, M> {
    /// The probe's two vectors, which hold their seeds between runs.
    probe: Vec<V>,
    bench: Workbench<V, M>,
}

impl<V: Value, M: Multiplier<V>> Room<V, M> {
    pub fn new(plan: &Plan) -> Self {
        let mut room = Self { probe: vec![V::default(); 2 * plan.layout.len()], bench: Workbench::new(plan) };
        room.sow(plan);
        room
    }

    fn sow(&mut self, plan: &Plan) {
        let (z, w) = self.probe.split_at_mut(plan.seeds.len());
        for ((z, w), seeds) in z.iter_mut().zip(w).zip(&plan.seeds) {
            [*z, *w] = seeds.map(|seed| V::of_real(seed.into()));
        }
    }

    /// A second estimate of ‖A⁻¹‖ for the factors that [`Plan::run`] has left.
    pub fn probe_again(&mut self, plan: &Plan, factors: &Factors<V>) -> V::Size {
        let estimate = factors.probe(&mut self.probe, true);
        self.sow(plan);
        estimate
    }
}

/// A refactorization under way.
pub(super) struct Pass<'a, V: Value> {
    pub next: Panel,
    pub values: &'a mut [V],
    pub inverses: &'a mut [V],
    pub layout: &'a Layout,
    pub z: &'a mut [V],
    pub w: &'a mut [V],
    pub seeds: &'a [[f32; 2]],
    pub health: Health<V::Size>,
}

impl Plan {
    pub fn run<V: Value, M: Multiplier<V>>(&self, factors: &mut Factors<V>, room: &mut Room<V, M>) -> Health<V::Size> {
        let (layout, (z, w)) = (&*self.layout, room.probe.split_at_mut(self.layout.len()));
        let mut pass = Pass {
            next: layout.sections.first().map(|section| section.start()).unwrap_or_default(),
            values: &mut factors.buffers[0],
            inverses: &mut factors.inverses,
            layout,
            z,
            w,
            seeds: &self.seeds,
            health: Health::default(),
        };

        let (mut targets, mut pulls) = (&self.targets[..], &self.pulls[..]);
        for (run, job) in layout.runs.iter().zip(&self.jobs) {
            let (own_targets, own_pulls);
            (own_targets, targets) = targets.split_at(if job.pushes { run.count() * run.shape().updates() } else { 0 });
            (own_pulls, pulls) = pulls.split_at(job.pulls as usize);

            pass.next.shape = run.shape();
            if own_pulls.is_empty() && pass.take_narrow(run.count(), own_targets) {
                pass.next = pass.next.after(run.count());
            } else {
                pass.take_wide(run.count(), own_pulls, own_targets, &mut room.bench);
            }
        }
        pass.health
    }
}

impl<V: Value> Pass<'_, V> {
    /// Takes the next `count` panels, of any shape. Only a single one pulls.
    #[inline(never)]
    fn take_wide<M: Multiplier<V>>(
        &mut self,
        count: usize,
        pulls: &[Pull],
        targets: &[u32],
        bench: &mut Workbench<V, M>,
    ) {
        let pushed = targets.len() / count;
        for targets in (0..count).map(|number| &targets[number * pushed..][..pushed]) {
            let panel = self.next;
            bench.load(panel, self.values);
            if !pulls.is_empty() {
                bench.pull(self.layout, panel, pulls, self.values);
            }

            let growth = bench.finish(panel, targets, self.values, &mut self.inverses[panel.steps()]);
            self.health.growth = growth.larger(self.health.growth);
            self.probe();
            self.next = panel.after(1);
        }
    }

    fn probe(&mut self) {
        let (panel, runs) = (self.next, [Run::new(self.next.shape)]);
        let triangle = |side| Triangle {
            runs: &runs,
            side,
            step: panel.step as usize,
            values: &self.values[panel.value_range(side)],
            indices: self.layout.later(panel, side),
            inverses: &self.inverses[panel.steps()],
            is_unit: side == Lower,
        };
        triangle(Lower).forward(true, self.z);
        triangle(Upper).forward(true, self.w);

        for step in panel.steps() {
            let (z, w) =
                (restart(&mut self.z[step], self.seeds[step][0]), restart(&mut self.w[step], self.seeds[step][1]));
            self.health.inverse_norm = self.health.inverse_norm + probe_term(z, w, self.inverses[step]);
        }
    }
}
