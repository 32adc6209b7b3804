//! Bands and staircases, whose columns pass through the window in the order in which they are given (Irons,
//! "A frontal solution program for finite element analysis", 1970).
//!
//! It makes fill only where a pivot that would make none is not stable. Any other matrix overflows the
//! window, nearly always within a few dozen columns.

use super::{SLOTS, Set, Window};
use crate::Error;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaled;
use crate::lu::base::side::{Lower, Upper};
use crate::lu::search::rule::Rule;
use crate::lu::search::steps::Steps;

/// If more than one of so many steps makes fill, another order may well do better.
const STEPS_PER_FILL: usize = 8;
/// The first of so many parts of the columns tells how much room the others need. More parts misjudge it more often,
/// and fewer leave more to copy. Room that fits closely can be that which the survey has freed.
const SAMPLED_PARTS: usize = 32;

struct Band<T> {
    window: Window<T>,
    /// One more than the slot of each row that has come.
    slots: Vec<u8>,
    /// For each slot, its row's entries that have yet to come.
    missing: [u32; SLOTS],
}

/// Factors the whole matrix. False if it is no band; `steps` are then of no use.
pub fn factor<T: Number>(
    crossed: &Crossed<'_>,
    values: Scaled<'_, T>,
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<bool, Error> {
    let mut band = Band { window: Window::default(), slots: vec![0; crossed.len()], missing: [0; SLOTS] };
    // The rows that wait because their pivot was not stable. They spoil the pattern of the others.
    let mut refused = 0;
    let sample = (crossed.len() / SAMPLED_PARTS).max(2 * SLOTS);
    for col in 0..crossed.len() as u32 {
        let is_filling = steps.len() - steps.counts.zero_fill > SLOTS + steps.len() / STEPS_PER_FILL;
        if is_filling || band.enter(crossed, values, col).is_none() {
            return Ok(false);
        }
        if col as usize == sample {
            let parts = crossed.len().div_ceil(steps.len());
            let entries = steps.values.each_ref().map(|so_far| values.values.len().min(parts * so_far.len()));
            steps.reserve(crossed.len(), entries, entries)?;
        }

        let window = &mut band.window;
        while let Some(row) = window.next_untested() {
            let twins = window.shortest_cols(row);
            let mut pivot = twins.and_then(|twins| window.largest_pivot(row, twins, rule));
            if pivot.is_none() && (twins.is_some() || refused != 0) {
                refused |= u32::from(twins.is_some()) << row;
                pivot = window.largest_pivot(row, Set(window.members[Upper][row]), rule);
            }
            if let Some(pivot) = pivot {
                window.eliminate(pivot, steps)?;
                (refused, window.untested) =
                    (refused & window.complete, window.untested | (1 << row & window.complete));
            }
        }
    }
    Ok(steps.len() == crossed.len())
}

impl<T: Number> Band<T> {
    /// `None` if there is no room.
    #[inline]
    fn enter(&mut self, crossed: &Crossed<'_>, values: Scaled<'_, T>, name: u32) -> Option<()> {
        let Self { window, slots, missing } = self;
        let (col, cols) = (window.admit(Upper, name)?, crossed.lines(Lower));
        for (at, &member) in cols.span(name).zip(cols.line(name)) {
            let slot = &mut slots[member as usize];
            if *slot == 0 {
                let row = window.admit(Lower, member)?;
                (*slot, missing[row]) = (row as u8 + 1, crossed.lines(Upper).degree(member) as u32);
            }

            let (row, value) = (usize::from(*slot - 1) % SLOTS, values.values[crossed.position(Lower, at)]);
            window.set(row, col, values.scaling.apply(member as usize, name as usize, value));
            missing[row] -= 1;
            window.untested |= u32::from(missing[row] == 0) << row;
        }
        window.complete |= window.untested;
        Some(())
    }
}
