//! One connected part: an exact method if it has one, and otherwise rounds of bounding and searching.

use super::branch::Tree;
use super::instance::{Answer, FINE, Instance, UNLIMITED};
use super::neighbourhood::Neighbourhoods;
use super::reduce::{Part, Reduced};
use super::relaxation::Relaxation;
use super::{construct, flow, local, prices};
use crate::cover::CoverProblem;
use crate::cover::effort::{Meter, Random};

/// The steps, for each entry, of the first round's phases. Each round doubles them, so that an easy
/// part is proven early and a hard one gets long runs.
const FIRST_STEPS_PER_ENTRY: u64 = 100;

/// Each part with its first answer, the smallest first.
pub fn first_answers(reduced: &Reduced<'_>) -> Vec<(Answer, Part)> {
    let mut parts: Vec<_> = reduced.parts().into_iter().map(|part| (first_answer(&part.instance), part)).collect();
    parts.sort_by_key(|(_, part)| part.instance.graph.nnz());
    parts
}

/// The greedy pass, which is exact if the part has a greedy order and no limit is in the way.
fn first_answer(instance: &Instance) -> Answer {
    let [costs, demands] = [&instance.costs, &instance.demands]
        .map(|values| values.iter().map(|&value| value.into()).collect::<Vec<i128>>());
    let limits: Vec<Option<i128>> =
        instance.limits.iter().map(|&limit| (limit != UNLIMITED).then_some(limit.into())).collect();
    let problem = CoverProblem::new(&instance.graph).cost(&costs).demand(&demands).optional_at_most(&limits);
    let cover = problem.solve().expect("the units keep sums in range");
    let narrowed = |values: &[i128], factor: i64| values.iter().map(|&value| value as i64 * factor).collect();
    Answer::new(instance, narrowed(cover.x(), 1), narrowed(cover.y(), FINE))
}

pub fn search(instance: &Instance, answer: &mut Answer, meter: &mut Meter<'_>) {
    meter.standing = answer.standing();
    if let Some(exact) = flow::solve(instance, meter) {
        *answer = exact;
        return;
    }

    let (mut relaxation, mut random) = (Relaxation::new(instance), Random(0));
    let mut tree = Tree::new(instance, i128::MAX);
    let mut neighbourhoods = Neighbourhoods::new(instance);
    let mut steps = FIRST_STEPS_PER_ENTRY * instance.graph.nnz() as u64;

    for round in 0.. {
        // A phase that was cut short is not used: with more effort it would have ended otherwise.
        let is_bound_final = relaxation.has_converged() || tree.as_ref().is_some_and(Tree::has_root);
        if !is_bound_final && meter.allow(steps) {
            relaxation.run(meter);
            if meter.is_over() {
                return;
            }
            answer.offer_prices(instance, prices::feasible(instance, &relaxation.y));
            answer.offer_cover(instance, &construct::cover(instance, &relaxation.x, &answer.prices()));
            meter.standing = answer.standing();
        }

        // The two heuristics share twice the steps. Row weights do best where every demand is 1, and regions elsewhere.
        let for_regions = if instance.is_multicover() { 3 * steps / 2 } else { steps / 2 };
        if !answer.is_proven() && meter.allow(for_regions) {
            neighbourhoods.improve(answer, &mut random, meter);
        }
        if !answer.is_proven() && meter.allow(2 * steps - for_regions) {
            local::improve(instance, answer, round, &mut random, meter);
        }
        if let Some(tree) = tree.as_mut().filter(|_| !answer.is_settled() && meter.allow(steps)) {
            tree.search(answer, meter);
        }

        // A proven cover may still get a better bound.
        let is_done = answer.is_settled()
            || (answer.is_proven() && tree.as_ref().map_or(relaxation.has_converged(), Tree::has_root));
        if is_done || meter.is_over() {
            return;
        }
        steps = steps.saturating_mul(2).min(u64::MAX / 4);
    }
}
