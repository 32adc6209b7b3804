//! Elimination within a biclique of a few entries, as nearly all of a network's are. It gives one pivot, whose updates
//! are made at once.

use super::active::{ActiveValues, BicliquePivot};
use crate::graph::side::{Lower, Upper};
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::Shape;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{Size, argmax};
use crate::lu::strategy::Stop;

/// With more, looking each one up costs more than the bookkeeping of a large biclique.
pub const MOST_ENTRIES: usize = 32;

impl<T: Number> ActiveValues<'_, T> {
    /// Takes a pivot of the current candidate, if that is a biclique and the pivot is stable.
    #[inline]
    pub(super) fn take_small(&mut self, steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        self.drop_biclique();
        let [rows, cols] = self.candidates.found();
        let mut positions = [0; MOST_ENTRIES];
        let pattern = self.adjacency.pattern;
        let ((lines, line_stride), (members, member_stride)) = pattern.orient((rows, 1), (cols, rows.len()));
        for (k, &line) in lines.iter().enumerate() {
            let find = pattern.lines.finder(line);
            for (place, &member) in members.iter().enumerate() {
                let Some(at) = find(member) else { return Ok(()) };
                positions[(k * line_stride + place * member_stride) % MOST_ENTRIES] = at as u32;
            }
        }

        let at = |i: usize, j: usize| positions[(j * rows.len() + i) % MOST_ENTRIES] as usize;
        let size = |i, j| self.values[at(i, j)].size();
        let contained = |side, lines| self.candidates.contained(side, lines);
        let col = contained(Lower, rows).next().and_then(|first| argmax(contained(Upper, cols), |j| size(first, j)));
        let Some((row, col)) = col.and_then(|col| Some((argmax(contained(Lower, rows), |i| size(i, col))?, col)))
        else {
            return Ok(());
        };
        let largest = [
            (0..rows.len()).fold(0.0, |most, i| size(i, col).larger(most)),
            (0..cols.len()).fold(0.0, |most, j| size(row, j).larger(most)),
        ];
        let position = at(row, col);
        let pivot = BicliquePivot { lines: [rows[row], cols[col]], position, value: self.values[position], largest };
        if !self.accepts(pivot, cols.len()) {
            return Ok(());
        }

        let values = &mut self.values[..];
        let inverse = steps.begin_step(rows[row], cols[col], pivot.value);
        let others = |len: usize, own: usize| (1..len).map(move |k| k - usize::from(k <= own));
        others(cols.len(), col).for_each(|j| steps.push(Upper, cols[j], values[at(row, j)]));
        for i in others(rows.len(), row) {
            let multiplier = values[at(i, col)] * inverse;
            steps.push(Lower, rows[i], multiplier);
            others(cols.len(), col).for_each(|j| values[at(i, j)] -= multiplier * values[at(row, j)]);
        }

        let shape = Shape::new(1, rows.len() - 1, cols.len() - 1);
        self.candidates.take_out(pivot.lines);
        pivot.end_step(inverse, shape, steps)
    }
}
