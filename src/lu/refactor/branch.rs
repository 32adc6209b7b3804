//! The values that one thread of a refactorization may change.

use std::ops::Range;

use crate::graph::side::{Both, Side};
use crate::lu::factors::panel::Panel;

/// The part of the factors that belongs to one branch of a fork, or the whole.
pub(super) struct Branch<'a, V> {
    pub first_step: usize,
    pub first_value: u32,
    pub values: &'a mut [V],
    pub inverses: &'a mut [V],
    /// The values before the outermost fork, to read. Every update from outside the branch comes from these.
    pub leading: &'a [V],
}

impl<V> Branch<'_, V> {
    /// The two branches of a fork. `cuts` are the first panel of each, and the panel after the second.
    pub fn split(&mut self, cuts: [Panel; 3]) -> [Branch<'_, V>; 2] {
        debug_assert!(cuts.is_sorted_by_key(|panel| panel.step));
        let (before, mut values) = self.values.split_at_mut((cuts[0].pivots - self.first_value) as usize);
        let mut inverses = &mut self.inverses[cuts[0].step as usize - self.first_step..];
        let leading = if self.first_value == 0 { &*before } else { self.leading };

        [0, 1].map_both(|k| {
            let (start, end) = (cuts[k], cuts[k + 1]);
            let (own_values, own_inverses);
            (own_values, values) = std::mem::take(&mut values).split_at_mut((end.pivots - start.pivots) as usize);
            (own_inverses, inverses) = std::mem::take(&mut inverses).split_at_mut((end.step - start.step) as usize);
            let first_step = start.step as usize;
            let first_value = start.pivots;
            Branch { first_step, first_value, values: own_values, inverses: own_inverses, leading }
        })
    }

    /// The lines of an earlier panel, whose offsets count from the start of the whole buffer.
    #[inline]
    pub fn lines(&self, source: Panel, side: Side) -> &[V] {
        let (values, source) = self.locate(source);
        &values[source.value_range(side)]
    }

    /// The values that hold such a panel, and the panel with its offsets in those.
    #[inline]
    pub fn locate(&self, source: Panel) -> (&[V], Panel) {
        if source.pivots < self.first_value {
            (self.leading, source)
        } else {
            (self.values, source.without_values(self.first_value))
        }
    }

    /// Where these steps stand among its inverses.
    #[inline]
    pub fn own(&self, steps: &Range<usize>) -> Range<usize> {
        steps.start - self.first_step..steps.end - self.first_step
    }
}
