//! Runs a [`Plan`]: turns the loaded values into the factors, and measures them on the way.

use super::blocked::SharedState;
use super::branch::Branch;
use super::hermitian::{HermitianKernels, finish_pairs};
use super::left_looking::UpdateWorkspace;
use super::plan::{Plan, PlanOffset};
use super::segment::{Kernels, LuKernels, ThreadWorkspace};
use crate::Error;
use crate::interrupt::Watch;
use crate::lu::dense::product::{Multiplier, Packed};
use crate::lu::factors::stability::Stability;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{Size, Value};
use crate::ordering::fork::Fork;
use crate::threads;
use crate::threads::Idle;

/// The workspace of a refactorization.
#[derive(Clone, Debug)]
pub struct RefactorWorkspace<V, M> {
    own: ThreadWorkspace<V, M>,
    /// For the threads of a plan with forks.
    thread_workspaces: Idle<ThreadWorkspace<V, M>>,
    update_workspaces: Idle<UpdateWorkspace<V, M>>,
}

impl<V: Value, M: Multiplier<V>> RefactorWorkspace<V, M> {
    pub fn new(plan: &Plan) -> Self {
        let mut own = ThreadWorkspace::new(plan);
        own.reset_probe(plan);
        Self { own, thread_workspaces: Idle::default(), update_workspaces: Idle::default() }
    }

    /// As [`Factors::probe`], with no allocation.
    pub fn probe(&mut self, plan: &Plan, factors: &Factors<V>, is_second: bool) -> V::Size {
        let estimate = factors.probe(&mut self.own.probe, is_second);
        self.own.reset_probe(plan);
        estimate
    }
}

impl Plan {
    /// Factors one matrix's loaded values in place.
    pub fn run<T: Number>(
        &self,
        factors: &mut Factors<T>,
        workspace: &mut RefactorWorkspace<T, Packed<T>>,
        watch: &Watch,
    ) -> Result<Stability<f64>, Error> {
        if !self.is_hermitian {
            return self.run_lu(factors, workspace, self.is_symmetric(factors), watch);
        }
        let stability = self.run_by::<_, _, HermitianKernels>(factors, workspace, true, watch)?;
        finish_pairs(&self.pairs, factors);
        Ok(self.with_probe(stability, factors, workspace))
    }

    /// The same for an LU, also in lanes. Pass `is_symmetric` only if the values [are symmetric](Self::is_symmetric).
    pub fn run_lu<V: Value, M: Multiplier<V>>(
        &self,
        factors: &mut Factors<V>,
        workspace: &mut RefactorWorkspace<V, M>,
        is_symmetric: bool,
        watch: &Watch,
    ) -> Result<Stability<V::Size>, Error> {
        let stability = self.run_by::<V, M, LuKernels>(factors, workspace, is_symmetric, watch)?;
        Ok(self.with_probe(stability, factors, workspace))
    }

    /// Branches would add to the same elements of z and w, so with forks ‖A⁻¹‖ is estimated once they are done.
    fn with_probe<V: Value, M: Multiplier<V>>(
        &self,
        stability: Stability<V::Size>,
        factors: &Factors<V>,
        workspace: &mut RefactorWorkspace<V, M>,
    ) -> Stability<V::Size> {
        if self.layout.forks.is_empty() {
            return stability;
        }
        Stability { inverse_norm: workspace.probe(self, factors, false), ..stability }
    }

    fn run_by<V: Value, M: Multiplier<V>, K: Kernels<V, M>>(
        &self,
        factors: &mut Factors<V>,
        workspace: &mut RefactorWorkspace<V, M>,
        is_symmetric: bool,
        watch: &Watch,
    ) -> Result<Stability<V::Size>, Error> {
        let (values, inverses) = (&mut factors.buffers[0][..], &mut factors.inverses[..]);
        let mut whole = Branch { first_step: 0, first_value: 0, values, inverses, leading: &[] };
        let shared = SharedState { plan: self, is_symmetric, watch, update_workspaces: &workspace.update_workspaces };
        if self.layout.forks.is_empty() {
            let start = self.segment_starts[0];
            let end = self.segment_starts[self.segment_starts.len() - 1];
            let stability = workspace.own.take::<K>(&shared, start, end, &mut whole);
            return stability.inspect_err(|_| workspace.own.reset_probe(self));
        }

        let growth = watch
            .over(0, || run_branch::<V, M, K>(&shared, whole, &self.layout.forks, &workspace.thread_workspaces))?;
        Ok(Stability { growth, ..Stability::default() })
    }

    /// The offset of the segment that starts at this step, or the end of the plan for the step after the last.
    fn offset_at(&self, step: usize) -> PlanOffset {
        self.segment_starts[self.segment_starts.partition_point(|offset| (offset.panel.step as usize) < step)]
    }
}

/// Refactors a branch, with the two sides of each of its `forks` in parallel. Returns the growth.
fn run_branch<V: Value, M: Multiplier<V>, K: Kernels<V, M>>(
    shared: &SharedState<'_, V, M>,
    mut branch: Branch<'_, V>,
    mut forks: &[Fork],
    thread_workspaces: &Idle<ThreadWorkspace<V, M>>,
) -> Result<V::Size, Error> {
    let plan = shared.plan;
    let mut next = branch.first_step;
    let mut growth = V::Size::default();
    loop {
        let end = forks.first().map_or(branch.first_step + branch.inverses.len(), |fork| fork.start);
        if next < end {
            let mut workspace = thread_workspaces.take().unwrap_or_else(|| ThreadWorkspace::new(plan));
            growth = workspace
                .take::<K>(shared, plan.offset_at(next), plan.offset_at(end), &mut branch)?
                .growth
                .larger(growth);
            thread_workspaces.put(workspace);
        }

        let Some((fork, within)) = Fork::split_off_first(&mut forks) else { return Ok(growth) };
        let [first, second] = branch.split([fork.start, fork.middle, fork.end].map(|step| plan.offset_at(step).panel));
        let (first, second) = threads::join(
            || run_branch::<V, M, K>(shared, first, within[0], thread_workspaces),
            || run_branch::<V, M, K>(shared, second, within[1], thread_workspaces),
        );
        next = fork.end;
        growth = first?.larger(second?).larger(growth);
    }
}
