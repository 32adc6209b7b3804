//! The frontal method (Irons, "A frontal solution program for finite element analysis", 1970), for bands and
//! staircases: the columns pass through a [`Window`] in the order in which they are given.
//!
//! It makes fill only where a pivot that would make none is not stable.

use super::steps::Steps;
use super::window::Window;
use crate::graph::side::{Lower, Upper};
use crate::lu::analyze::window::{SLOTS, SlotSet};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::Pattern;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

/// If more than one of so many steps makes fill, another order may well do better.
const STEPS_PER_FILL: usize = 8;

/// Feeds the columns to the window.
struct Feed<'a> {
    pattern: &'a Pattern,
    /// Needed only if the columns are not the stored lines.
    adjacency: Option<Adjacency<'a>>,
    /// For each row, one more than its slot once it has entered, and its entries that have yet to enter.
    slots: Vec<u8>,
    missing: Vec<u32>,
}

/// Factors the whole matrix. It frees the `adjacency` if it can, since that is half as large as the factors.
pub fn factor<T: Number>(
    adjacency: Adjacency<'_>,
    values: Scaled<'_, T>,
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let len = adjacency.len();
    let mut feed = Feed {
        pattern: adjacency.pattern,
        slots: vec![0; len],
        missing: adjacency.lines(Upper).degrees().collect(),
        adjacency: Some(adjacency).filter(|adjacency| adjacency.stored_side == Upper),
    };
    let mut window = Window::default();

    // The rows that are delayed because their pivot was not stable. They spoil the pattern of the others.
    let mut delayed = 0;
    for col in 0..len {
        if steps.len() - steps.zero_fill > SLOTS + steps.len() / STEPS_PER_FILL {
            return Err(Stop::NotABand);
        }
        feed.enter(&mut window, values, col as u32).ok_or(Stop::NotABand)?;

        while let Some(row) = window.pattern.next_untested() {
            let without_fill = window.pattern.bisimplicial_cols(row);
            let mut pivot = without_fill.and_then(|cols| window.largest_pivot(row, cols, rule));
            if pivot.is_none() && (without_fill.is_some() || delayed != 0) {
                delayed |= u32::from(without_fill.is_some()) << row;
                pivot = window.largest_pivot(row, SlotSet(window.pattern.members[Upper][row]), rule);
            }
            if let Some(pivot) = pivot {
                window.eliminate(pivot, steps)?;
                delayed &= window.pattern.fully_summed;
                window.pattern.untested |= 1 << row & window.pattern.fully_summed;
            }
        }
    }
    if steps.len() == len { Ok(()) } else { Err(Stop::NotABand) }
}

impl Feed<'_> {
    /// `None` if the window is full.
    #[inline]
    fn enter<T: Number>(&mut self, window: &mut Window<T>, values: Scaled<'_, T>, name: u32) -> Option<()> {
        let col = window.pattern.admit(Upper, name)?;
        let adjacency = self.adjacency.as_ref();
        let cols = adjacency.map_or(&self.pattern.lines, |adjacency| adjacency.lines(Lower));
        for (at, &member) in cols.span(name).zip(cols.line(name)) {
            let slot = &mut self.slots[member as usize];
            let missing = &mut self.missing[member as usize];
            if *slot == 0 {
                *slot = window.pattern.admit(Lower, member)? as u8 + 1;
            }

            let row = usize::from(*slot - 1) % SLOTS;
            let position = adjacency.map_or(at, |adjacency| adjacency.position(Lower, at));
            window.set(row, col, values.at(member, name, position));
            *missing -= 1;
            window.pattern.untested |= u32::from(*missing == 0) << row;
        }
        window.pattern.fully_summed |= window.pattern.untested;
        Some(())
    }
}
