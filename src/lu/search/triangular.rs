//! Records the singletons. They change no other entry, so nothing can grow.

use std::cmp::Ordering;

use super::steps::Steps;
use crate::Error;
use crate::graph::{Singleton, Singletons};
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Lower, Upper};

pub fn record<T: Number>(
    crossed: &Crossed<'_>,
    Scaled { values, scaling }: Scaled<'_, T>,
    singletons: &Singletons,
    steps: &mut Steps<'_, T>,
) -> Result<(), Error> {
    let exponents = [&scaling.rows[..], &scaling.cols[..]];
    for (step, &Singleton { row, col, is_alone_in_row }) in (0..).zip(&singletons.pivots) {
        let (side, line) = if is_alone_in_row { (Lower, col) } else { (Upper, row) };
        let (step_of, start, mut pivot) = (&singletons.steps[side], steps.values[side].len(), T::zero());
        let (shift, shifts) = (exponents[side.other()][line as usize], exponents[side]);
        crossed.for_each_in(side, line, |member, at| {
            let value = values[at].shifted(shift + shifts[member as usize]);
            match step_of[member as usize].cmp(&step) {
                Ordering::Less => {}
                Ordering::Equal => pivot = value,
                Ordering::Greater => steps.push(side, member, value),
            }
        });
        if pivot.size() < T::TINY {
            return Err(Error::NumericallySingular { col: col as usize });
        }

        let (inverse, len) = (steps.begin_step(row, col, pivot), steps.values[side].len() - start);
        if is_alone_in_row {
            steps.values[Lower][start..].iter_mut().for_each(|value| *value *= inverse);
        }
        if is_alone_in_row { steps.end_step(len, 0) } else { steps.end_step(0, len) }?;
    }
    steps.counts.zero_fill += singletons.pivots.len();
    Ok(())
}
