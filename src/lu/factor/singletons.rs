//! Records the row and column singletons, which are the first steps. They change no other entry, so nothing can grow.

use super::steps::Steps;
use crate::graph::side::{Lower, Side, Upper};
use crate::graph::{Singleton, Singletons};
use crate::lu::factors::panel::Shape;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

pub fn record<T: Number>(
    adjacency: &Adjacency<'_>,
    values: Scaled<'_, T>,
    singletons: &Singletons,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    // The loop below writes one place beyond each line's entries, so each side needs one more.
    let room = singletons.kinds().map(|pivots| pivots.iter().map(|pivot| pivot.later as usize).sum::<usize>() + 1);
    steps.reserve(singletons.pivots.len(), room, room)?;
    for side in [Upper, Lower] {
        steps.layout.indices[side].resize(room[side], 0);
        steps.values[side].resize(room[side], T::zero());
        record_side(adjacency, values, singletons, side, steps)?;
        steps.layout.indices[side].pop();
        steps.values[side].pop();
    }
    steps.zero_fill += singletons.pivots.len();
    Ok(())
}

/// Records the singletons whose other entries are on one side: in L for row singletons, and in U for column singletons.
fn record_side<T: Number>(
    adjacency: &Adjacency<'_>,
    Scaled { values, scaling }: Scaled<'_, T>,
    singletons: &Singletons,
    side: Side,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let exponents = [&scaling.rows[..], &scaling.cols[..]];
    let step_of = &singletons.steps[side][..];
    let shifts = &exponents[side][..step_of.len()];
    let mut start = 0;
    for (step, &Singleton { lines, at, later }) in (steps.len() as u32..).zip(singletons.kinds()[side]) {
        let line = lines[side.other()];
        let later = later as usize;
        let shift = exponents[side.other()][line as usize];
        let pivot = values[adjacency.position(side.other(), at as usize)].shifted(shift + shifts[lines[side] as usize]);
        if pivot.size() < T::TINY {
            return Err(Stop::ZeroPivot { col: lines[Upper] as usize });
        }

        // A member that is not eliminated later is overwritten. A branch on that would often be mispredicted.
        let members = &mut steps.layout.indices[side][start..][..later + 1];
        let line_values = &mut steps.values[side][start..][..later + 1];
        let mut len = 0;
        adjacency.for_each_in(side, line, |member, at| {
            members[len] = member;
            line_values[len] = values[at].shifted(shift + shifts[member as usize]);
            len += usize::from(step_of[member as usize] > step);
        });

        let inverse = pivot.inverse();
        let mut shape = Shape::new(1, 0, 0);
        if side == Lower {
            line_values[..later].iter_mut().for_each(|value| *value *= inverse);
        }
        shape.lens[side] = later as u32;
        start += later;
        steps.name_step(lines[Lower], lines[Upper], pivot, inverse);
        steps.end_panel(shape)?;
    }
    Ok(())
}
