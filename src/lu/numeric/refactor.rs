//! Runs a [`Plan`]: new values through the old pivots, with no search and no allocation.

use super::dense::{Multiplier, columns_from, factor_panel, in_groups, row_from, subtract_at};
use super::factors::Factors;
use super::health::{Health, Probe, growth};
use super::layout::{Panel, Run, Shape, specialized, stretches};
use super::plan::{Job, Plan, Pull};
use super::tail::Tail;
use crate::lu::value::{Size, Value, vectorized};

/// The scratch space of one refactorization.
#[derive(Clone, Debug)]
pub struct Room<V> {
    probe: Vec<V>,
    tail: Tail<V>,
}

impl<V: Value> Room<V> {
    pub fn new(plan: &Plan) -> Self {
        Self { probe: vec![V::default(); 2 * plan.layout.len()], tail: Tail::new(plan) }
    }
}

impl Plan {
    /// Turns the loaded values into the factors.
    pub fn run<V: Value, M: Multiplier<V>>(&self, factors: &mut Factors<V>, room: &mut Room<V>) -> Health<V::Size> {
        let (mut probe, mut most) = (Probe::new(&mut room.probe, self.seeds.iter().copied()), V::Size::default());
        let mut lists = Lists { jobs: &self.jobs, targets: &self.targets, pulls: &self.pulls };

        // Short loops, not one long one: the processor then overlaps the divisions of several panels.
        for runs in stretches(&self.layout.runs) {
            vectorized(
                #[inline(always)]
                || lists.eliminate::<V, M>(runs, factors, &mut room.tail),
            );
            probe.advance(factors, runs);
            most = growth(factors, runs).larger(most);
        }
        Health { growth: most, inverse_norm: probe.inverse_norm }
    }

    /// A second estimate of ‖A⁻¹‖ for the factors that [`run`](Self::run) has left.
    pub fn probe_again<V: Value>(&self, factors: &Factors<V>, room: &mut Room<V>) -> V::Size {
        factors.probe(&mut room.probe, self.seeds.iter().rev().copied())
    }
}

/// The part of a plan's lists that is still to come.
struct Lists<'a> {
    jobs: &'a [Job],
    targets: &'a [u32],
    pulls: &'a [Pull],
}

impl Lists<'_> {
    #[inline(always)]
    fn eliminate<V: Value, M: Multiplier<V>>(&mut self, runs: &[Run], factors: &mut Factors<V>, tail: &mut Tail<V>) {
        const COUNTED: &str = "the plan has counted them";
        let (values, inverses) = (&mut factors.values[..], &mut factors.inverses[..]);

        for (run, job) in runs.iter().zip(self.jobs.split_off(..runs.len()).expect(COUNTED)) {
            if job.pulls > 0 {
                let pulls = self.pulls.split_off(..job.pulls as usize).expect(COUNTED);
                tail.pull::<M>(run.first, pulls, &factors.layout.indices, values);
            }

            let Panel { shape, step, value, .. } = run.first;
            let inverses = &mut inverses[step as usize..][..(run.count * shape.width) as usize];
            let values = &mut values[value as usize..];
            if run.is_inert() {
                divide(shape, inverses, values);
                continue;
            }

            let pushed = if job.pushes { run.count as usize * shape.updates() } else { 0 };
            let targets = self.targets.split_off(..pushed).expect(COUNTED);
            specialized!(shape => eliminate(shape, inverses, values, targets));
        }
    }
}

/// An inert run.
#[inline(always)]
fn divide<V: Value>(shape: Shape, inverses: &mut [V], values: &mut [V]) {
    for (k, inverse) in inverses.iter_mut().enumerate() {
        let column = &mut values[k * shape.values_len()..][..shape.height()];
        let own = column[0].inverse();
        column[1..].iter_mut().for_each(|value| *value = *value * own);
        *inverse = own;
    }
}

/// Any other run. `values` go on to the end of the factors, and `targets` is empty unless it pushes.
#[inline(always)]
fn eliminate<V: Value>(shape: Shape, mut inverses: &mut [V], mut values: &mut [V], mut targets: &[u32]) {
    while let Some(own_inverses) = inverses.split_off_mut(..shape.width as usize) {
        let own = values.split_off_mut(..shape.values_len()).expect("each panel has its values");
        let (lower, upper) = own.split_at_mut(shape.lower_len());
        factor_panel(shape, lower, upper, own_inverses);

        if let Some(targets) = targets.split_off(..shape.updates()) {
            push(shape, lower, upper, targets, values);
        }
    }
}

#[inline(always)]
fn push<V: Value>(shape: Shape, lower: &[V], upper: &[V], targets: &[u32], later: &mut [V]) {
    let (width, below, right) = shape.sizes();
    in_groups!(width, |first, GROUP| {
        let columns: [&[V]; GROUP] = columns_from(&lower[width..], shape.height(), first, below);
        for j in 0..right {
            subtract_at(later, &targets[j * below..][..below], columns, row_from(&upper[j..], right, first));
        }
    });
}
