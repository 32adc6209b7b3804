//! Records the singletons, which are the first steps. They change no other entry, so nothing can grow.

use super::steps::Steps;
use crate::Error;
use crate::graph::{Singleton, Singletons};
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Lower, Side, Upper};
use crate::lu::numeric::panel::Shape;

pub fn record<T: Number>(
    crossed: &Crossed<'_>,
    values: Scaled<'_, T>,
    singletons: &Singletons,
    steps: &mut Steps<'_, T>,
) -> Result<(), Error> {
    // A long line is written with its pivot, and so needs one place more.
    let room = singletons.kinds().map(|pivots| pivots.iter().map(|pivot| pivot.later as usize).sum::<usize>() + 1);
    steps.reserve(singletons.pivots.len(), room, room)?;
    for side in [Upper, Lower] {
        steps.layout.indices[side].resize(room[side], 0);
        steps.values[side].resize(room[side], T::zero());
        record_side(crossed, values, singletons, side, steps)?;
        steps.layout.indices[side].pop();
        steps.values[side].pop();
    }
    steps.counts.zero_fill += singletons.pivots.len();
    Ok(())
}

/// Those whose long lines are on one side.
fn record_side<T: Number>(
    crossed: &Crossed<'_>,
    Scaled { values, scaling }: Scaled<'_, T>,
    singletons: &Singletons,
    side: Side,
    steps: &mut Steps<'_, T>,
) -> Result<(), Error> {
    let (exponents, step_of) = ([&scaling.rows[..], &scaling.cols[..]], &singletons.steps[side][..]);
    let (shifts, mut start) = (&exponents[side][..step_of.len()], 0);
    for (step, &Singleton { lines, at, later }) in (steps.len() as u32..).zip(singletons.kinds()[side]) {
        let (line, later) = (lines[side.other()], later as usize);
        let shift = exponents[side.other()][line as usize];
        let pivot = values[crossed.position(side.other(), at as usize)].shifted(shift + shifts[lines[side] as usize]);
        if pivot.size() < T::TINY {
            return Err(Error::ZeroPivot { col: lines[Upper] as usize });
        }

        // What is not later is overwritten. A branch on that would often be mispredicted.
        let members = &mut steps.layout.indices[side][start..][..later + 1];
        let (line_values, mut len) = (&mut steps.values[side][start..][..later + 1], 0);
        crossed.for_each_in(side, line, |member, at| {
            (members[len], line_values[len]) = (member, values[at].shifted(shift + shifts[member as usize]));
            len += usize::from(step_of[member as usize] > step);
        });

        let (inverse, mut shape) = (pivot.inverse(), Shape::new(1, 0, 0));
        if side == Lower {
            line_values[..later].iter_mut().for_each(|value| *value *= inverse);
        }
        (shape.lens[side], start) = (later as u32, start + later);
        steps.name_step(lines[Lower], lines[Upper], pivot, inverse);
        steps.end_panel(shape)?;
    }
    Ok(())
}
