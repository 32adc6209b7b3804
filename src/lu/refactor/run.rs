//! Runs a [`Plan`]: turns the loaded values into the factors, and measures them on the way.

use super::branch::Branch;
use super::pass::ThreadWorkspace;
use super::plan::{Mark, Plan};
use super::pull::Puller;
use super::wide::Shared;
use crate::Error;
use crate::interrupt::Watch;
use crate::lu::dense::product::Multiplier;
use crate::lu::factors::stability::Stability;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::value::{Size, Value};
use crate::ordering::fork::Fork;
use crate::threads;
use crate::threads::Idle;

/// The scratch space of one refactorization.
#[derive(Clone, Debug)]
pub struct RefactorWorkspace<V, M> {
    own: ThreadWorkspace<V, M>,
    /// For the threads of a plan with forks.
    desks: Idle<ThreadWorkspace<V, M>>,
    pullers: Idle<Puller<V, M>>,
}

impl<V: Value, M: Multiplier<V>> RefactorWorkspace<V, M> {
    pub fn new(plan: &Plan) -> Self {
        let mut own = ThreadWorkspace::new(plan);
        own.sow(plan);
        Self { own, desks: Idle::default(), pullers: Idle::default() }
    }

    /// The first estimate of ‖A⁻¹‖ or a second, for the factors that [`Plan::run`] has left.
    pub fn probe(&mut self, plan: &Plan, factors: &Factors<V>, is_second: bool) -> V::Size {
        let estimate = factors.probe(&mut self.own.probe, is_second);
        self.own.sow(plan);
        estimate
    }
}

impl Plan {
    /// It `is_symmetric` if the loaded values [are symmetric](Self::is_symmetric).
    pub fn run<V: Value, M: Multiplier<V>>(
        &self,
        factors: &mut Factors<V>,
        room: &mut RefactorWorkspace<V, M>,
        is_symmetric: bool,
        watch: &Watch,
    ) -> Result<Stability<V::Size>, Error> {
        let (values, inverses) = (&mut factors.buffers[0][..], &mut factors.inverses[..]);
        let mut whole = Branch { first_step: 0, first_value: 0, values, inverses, leading: &[] };
        let shared = Shared { plan: self, is_symmetric, watch, pullers: &room.pullers };
        if self.layout.forks.is_empty() {
            let ends = [self.marks[0], self.marks[self.marks.len() - 1]];
            let stability = room.own.take(&shared, ends, &mut whole);
            return stability.inspect_err(|_| room.own.sow(self));
        }

        // Branches would add to the same entries of the probe, so that is left until they are done.
        let growth = watch.over(0, || run_branch(&shared, whole, &self.layout.forks, &room.desks))?;
        Ok(Stability { growth, inverse_norm: room.probe(self, factors, false) })
    }

    /// The start of the stretch that starts at a step, or of none after the last.
    fn mark(&self, step: usize) -> Mark {
        self.marks[self.marks.partition_point(|mark| (mark.panel.step as usize) < step)]
    }
}

/// Returns the growth. `forks` are those within the branch.
fn run_branch<V: Value, M: Multiplier<V>>(
    shared: &Shared<'_, V, M>,
    mut branch: Branch<'_, V>,
    mut forks: &[Fork],
    desks: &Idle<ThreadWorkspace<V, M>>,
) -> Result<V::Size, Error> {
    let (plan, mut next, mut growth) = (shared.plan, branch.first_step, V::Size::default());
    loop {
        let end = forks.first().map_or(branch.first_step + branch.inverses.len(), |fork| fork.start);
        if next < end {
            let mut desk = desks.take().unwrap_or_else(|| ThreadWorkspace::new(plan));
            growth = desk.take(shared, [plan.mark(next), plan.mark(end)], &mut branch)?.growth.larger(growth);
            desks.put(desk);
        }

        let Some((fork, within)) = Fork::split_off_first(&mut forks) else { return Ok(growth) };
        let [first, second] = branch.split([fork.start, fork.middle, fork.end].map(|step| plan.mark(step).panel));
        let (first, second) = threads::join(
            || run_branch(shared, first, within[0], desks),
            || run_branch(shared, second, within[1], desks),
        );
        (next, growth) = (fork.end, first?.larger(second?).larger(growth));
    }
}
