//! Covering where no greedy order exists: reduce, split into parts, bound, search and prove.
//!
//! All of it works on an [`Instance`] in whole numbers. Its schedule never reads the effort, which only
//! says where to stop; so more effort repeats the same steps, adds some, and cannot do worse.

mod branch;
mod construct;
mod flow;
mod heap;
mod instance;
mod local;
mod neighbourhood;
mod part;
mod prices;
mod reduce;
mod relaxation;
mod simplex;
mod units;

use self::instance::{Answer, FINE, Instance};
use self::reduce::Reduced;
use self::units::Units;
use super::effort::Meter;
use super::{Cover, CoverProblem, CoverStatus, Effort, Weight};

/// Improves the greedy pass's cover and its bound, each only if the search does better.
pub(super) fn improve<T: Weight>(problem: &CoverProblem<'_, T>, greedy: Cover<T>, effort: &Effort<'_>) -> Cover<T> {
    if effort.is_none() || greedy.status == CoverStatus::Optimal || greedy.objective <= greedy.lower_bound {
        return greedy;
    }
    let Some((units, instance)) = Units::new(problem, &greedy) else { return greedy };

    let (objective, bound) = (greedy.objective.approximate(), greedy.lower_bound.approximate());
    let watch = |cost: f64, proven: f64| effort.tell(objective.min(units.value(cost)), bound.max(units.value(proven)));
    let answer = solve(&instance, effort, &watch);

    // The search's numbers may need more digits than the type has, where the greedy pass's did not.
    units.restore(problem, &greedy, &answer).unwrap_or(greedy)
}

/// `watch` is told the cost and the bound, and says whether to go on.
fn solve(instance: &Instance, effort: &Effort<'_>, watch: &dyn Fn(f64, f64) -> bool) -> Answer {
    let reduced = Reduced::new(instance);
    let mut parts = part::first_answers(&reduced);

    let open_entries =
        parts.iter().filter(|(answer, _)| !answer.is_settled()).map(|(_, part)| part.instance.graph.nnz()).sum();
    let mut cost = reduced.forced_cost + parts.iter().map(|(answer, _)| answer.cost).sum::<i128>();
    let mut bound = reduced.forced_cost * i128::from(FINE) + parts.iter().map(|(answer, _)| answer.bound).sum::<i128>();

    for (answer, part) in parts.iter_mut().filter(|(answer, _)| !answer.is_settled()) {
        (cost, bound) = (cost - answer.cost, bound - answer.bound);
        let watch =
            |own_cost: f64, own_bound: f64| watch(cost as f64 + own_cost, bound as f64 / FINE as f64 + own_bound);
        let mut meter = Meter::new(effort.steps(part.instance.graph.nnz(), open_entries), &watch);
        part::search(&part.instance, answer, &mut meter);

        let is_stopped = meter.is_stopped();
        (cost, bound) = (cost + answer.cost, bound + answer.bound);
        if is_stopped {
            break;
        }
    }
    reduced.lift(&parts)
}
