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
use crate::lu::base::side::{Both, Lower, Upper};
use crate::lu::base::stored::Pattern;
use crate::lu::search::rule::Rule;
use crate::lu::search::steps::Steps;

/// If more than one of so many steps makes fill, another order may well do better.
const STEPS_PER_FILL: usize = 8;
/// The first of so many parts of the columns tells how much room the others need. More parts misjudge it more often,
/// and fewer leave more to copy. Room that fits closely can be that which earlier passes have freed.
const SAMPLED_PARTS: usize = 32;
/// Fewer columns tell too little. More than a window's ensure that some steps have been taken.
const LEAST_SAMPLE: usize = 4 * SLOTS;

pub struct Band<'a> {
    pattern: &'a Pattern,
    /// Freed once the matrix looks like a band, if its columns are the stored lines.
    crossed: Option<Crossed<'a>>,
    /// For each row, one more than its slot if it has come, and its entries that have yet to come.
    slots: Vec<u8>,
    missing: Vec<u32>,
}

impl<'a> Band<'a> {
    pub fn new(crossed: Crossed<'a>) -> Self {
        let (slots, missing) = (vec![0; crossed.len()], crossed.lines(Upper).degrees().collect());
        Self { pattern: crossed.pattern, crossed: Some(crossed), slots, missing }
    }

    /// For another method.
    pub fn into_crossed(self) -> Crossed<'a> {
        self.crossed.unwrap_or_else(|| Crossed::new(self.pattern))
    }

    /// Factors the whole matrix. False if it is no band; `steps` are then of no use.
    pub fn factor<T: Number>(
        &mut self,
        values: Scaled<'_, T>,
        rule: Rule,
        steps: &mut Steps<'_, T>,
    ) -> Result<bool, Error> {
        let (len, window) = (self.slots.len(), &mut Window::default());
        let sample = (len / SAMPLED_PARTS).max(LEAST_SAMPLE);
        // The rows that wait because their pivot was not stable. They spoil the pattern of the others.
        let mut refused = 0;
        for col in 0..len {
            let is_filling = steps.len() - steps.counts.zero_fill > SLOTS + steps.len() / STEPS_PER_FILL;
            if is_filling || self.enter(window, values, col as u32).is_none() {
                return Ok(false);
            }
            if col == sample {
                self.make_room(steps)?;
            }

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
        Ok(steps.len() == len)
    }

    /// For the rest of the steps, if they are like those so far.
    fn make_room<T: Number>(&mut self, steps: &mut Steps<'_, T>) -> Result<(), Error> {
        self.crossed.take_if(|crossed| crossed.stored_side == Lower);

        let (len, most) = (self.slots.len(), self.pattern.lines.nnz());
        let entries = steps.values.each_ref().map_both(|so_far| most.min(so_far.len() * len.div_ceil(steps.len())));
        steps.reserve(len - steps.len(), entries, entries)
    }

    /// `None` if the window is full.
    #[inline]
    fn enter<T: Number>(&mut self, window: &mut Window<T>, values: Scaled<'_, T>, name: u32) -> Option<()> {
        let (col, crossed) = (window.admit(Upper, name)?, self.crossed.as_ref());
        let cols = crossed.map_or(&self.pattern.lines, |crossed| crossed.lines(Lower));
        for (at, &member) in cols.span(name).zip(cols.line(name)) {
            let (slot, missing) = (&mut self.slots[member as usize], &mut self.missing[member as usize]);
            if *slot == 0 {
                *slot = window.admit(Lower, member)? as u8 + 1;
            }

            let row = usize::from(*slot - 1) % SLOTS;
            let value = values.values[crossed.map_or(at, |crossed| crossed.position(Lower, at))];
            window.set(row, col, values.scaling.apply(member as usize, name as usize, value));
            *missing -= 1;
            window.untested |= u32::from(*missing == 0) << row;
        }
        window.complete |= window.untested;
        Some(())
    }
}
