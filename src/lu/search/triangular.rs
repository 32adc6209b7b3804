//! Records the singletons. They change no other entry, so nothing can grow.

use std::hint::select_unpredictable;

use super::steps::Steps;
use crate::Error;
use crate::graph::{Singleton, Singletons};
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Lower, Upper};
use crate::lu::numeric::panel::Shape;

pub fn record<T: Number>(
    crossed: &Crossed<'_>,
    Scaled { values, scaling }: Scaled<'_, T>,
    singletons: &Singletons,
    steps: &mut Steps<'_, T>,
) -> Result<(), Error> {
    let exponents = [&scaling.rows[..], &scaling.cols[..]];
    steps.reserve(singletons.pivots.len(), [0; 2], [0; 2])?;
    for (step, &Singleton { row, col, is_alone_in_row }) in (0..).zip(&singletons.pivots) {
        let (side, line) = if is_alone_in_row { (Lower, col) } else { (Upper, row) };
        let (step_of, starts) = (&singletons.steps[side][..], [steps.values[Lower].len(), steps.values[Upper].len()]);
        let (shift, shifts, mut pivot) = (exponents[side.other()][line as usize], exponents[side], T::zero());

        // The pivot is dropped again. A branch on that would often be mispredicted.
        let (members, line_values) = (&mut steps.layout.indices[side], &mut steps.values[side]);
        crossed.for_each_in(side, line, |member, at| {
            let (value, members_step) = (values[at].shifted(shift + shifts[member as usize]), step_of[member as usize]);
            pivot = select_unpredictable(members_step == step, value, pivot);
            members.push(member);
            line_values.push(value);
            members.truncate(members.len() - usize::from(members_step <= step));
            line_values.truncate(line_values.len() - usize::from(members_step <= step));
        });
        if pivot.size() < T::TINY {
            return Err(Error::NumericallySingular { col: col as usize });
        }

        let inverse = steps.begin_step(row, col, pivot);
        steps.values[Lower][starts[Lower]..].iter_mut().for_each(|value| *value *= inverse);
        let [below, right] = [Lower, Upper].map(|side| steps.values[side].len() - starts[side]);
        steps.end_panel(Shape::new(1, below, right))?;
    }
    steps.counts.zero_fill += singletons.pivots.len();
    Ok(())
}
