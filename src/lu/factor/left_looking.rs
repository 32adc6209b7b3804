//! The left-looking method: x = L \ A(:,col) for each column in turn (Gilbert and Peierls, "Sparse partial pivoting in time
//! proportional to arithmetic operations", 1988). Rows are known here by their places in that order.

use std::ops::Range;

use super::steps::Steps;
use crate::graph::side::{Lower, Upper};
use crate::graph::{Compressed, NONE, places};
use crate::interrupt::Meter;
use crate::lu::analyze::ColumnOrder;
use crate::lu::dense::kernels::subtract_at;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{Value, argmax};
use crate::lu::memory::{AllocError, check_available, reserve};
use crate::lu::rule::{Rule, null_pivot};
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;

struct Columns<T> {
    lower: Compressed<T>,
    /// By steps, and without the pivots.
    upper: Compressed<T>,
    pivots: Vec<T>,
    /// The row of each step: taken, or preferred. And the inverse.
    rows: Vec<u32>,
    steps: Vec<u32>,
    /// A copy of L's rows, and those of each column that a search must follow.
    edges: Vec<u32>,
    followed: Vec<Range<u32>>,
    /// The next column, and the last step that has reached each row.
    work: Vec<T>,
    reached_at: Vec<u32>,
    /// Its steps in U, and its rows that are still free.
    earlier: Vec<u32>,
    free: Vec<u32>,
}

pub fn factor<T: Number>(
    adjacency: &Adjacency<'_>,
    Scaled { values, scaling }: Scaled<'_, T>,
    &ColumnOrder { lines: [ref rows, ref cols], threshold, is_lenient }: &ColumnOrder,
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let (row_places, mut columns) = (places(rows, rows.len()), Columns::new(rows.len()));
    let (mut meter, mut reads) = (Meter::new(steps.watch), 0);

    for &col in cols {
        adjacency.for_each_in(Lower, col, |row, at| {
            columns.reach(row_places[row as usize]);
            columns.work[row_places[row as usize] as usize] = scaling.apply(row as usize, col as usize, values[at]);
        });
        reads += columns.solve().map_err(|failed| steps.out_of_memory(failed))?;
        meter.note(reads)?;

        let (Columns { work, free, .. }, preferred) = (&columns, columns.rows[columns.pivots.len()]);
        let scaled = |row: u32| work[row as usize].size();
        let given = |row: u32| scaled(row).shifted(-scaling.rows[rows[row as usize] as usize]);
        let passes = |size: &dyn Fn(u32) -> f64| free.iter().all(|&row| size(preferred) >= threshold * size(row));
        let is_kept =
            scaled(preferred) >= rule.least_nonzero::<T>() && (passes(&scaled) || (is_lenient && passes(&given)));
        match if is_kept { Some(preferred) } else { argmax(free.iter().copied(), scaled) } {
            Some(row) if !work[row as usize].is_finite() => return Err(Stop::Growth),
            Some(row) if scaled(row) >= rule.least_nonzero::<T>() => columns.take(row),
            Some(row) if rule.takes_null_pivots() => {
                columns.take_null_pivot(if free.contains(&preferred) { preferred } else { row })
            }
            _ => return Err(Stop::ZeroPivot { col: col as usize }),
        }
        steps.check_room(columns.lower.values.len() + columns.upper.values.len())?;
    }

    columns.record(rows, cols, steps)?;
    steps.zero_fill = if steps.layout.entries == values.len() { cols.len() } else { 0 };
    Ok(())
}

impl<T: Number> Columns<T> {
    fn new(len: usize) -> Self {
        Self {
            lower: Compressed::with_capacity(len, 0),
            upper: Compressed::with_capacity(len, 0),
            pivots: Vec::with_capacity(len),
            rows: (0..len as u32).collect(),
            steps: (0..len as u32).collect(),
            edges: Vec::new(),
            followed: Vec::with_capacity(len),
            work: vec![T::zero(); len],
            reached_at: vec![NONE; len],
            earlier: Vec::new(),
            free: Vec::new(),
        }
    }

    #[inline]
    fn reach(&mut self, row: u32) {
        let (now, step) = (self.pivots.len() as u32, self.steps[row as usize]);
        if std::mem::replace(&mut self.reached_at[row as usize], now) != now {
            if step < now { self.earlier.push(step) } else { self.free.push(row) }
        }
    }

    /// Applies the earlier steps to the next column, which gives its part of U. Returns the entries read.
    fn solve(&mut self) -> Result<usize, AllocError> {
        let mut next = 0;
        while let Some(&step) = self.earlier.get(next) {
            self.followed[step as usize].clone().for_each(|at| self.reach(self.edges[at as usize]));
            next += 1;
        }
        self.earlier.sort_unstable();
        self.free.sort_unstable();
        for (factor, more) in [(&mut self.lower, self.free.len()), (&mut self.upper, self.earlier.len())] {
            reserve(&mut factor.values, more).and(reserve(&mut factor.lines.members, more))?;
        }
        reserve(&mut self.edges, self.free.len())?;

        let mut reads = self.free.len();
        for &step in &self.earlier {
            let entry = std::mem::take(&mut self.work[self.rows[step as usize] as usize]);
            let (rows, multipliers) = self.lower.slices(step);
            subtract_at(&mut self.work, rows, multipliers, entry);
            self.upper.push(step, entry);
            reads += rows.len();
        }
        self.upper.lines.end_line();
        Ok(reads)
    }

    /// Ends a column that has cancelled.
    fn take_null_pivot(&mut self, row: u32) {
        self.free.iter().for_each(|&free| self.work[free as usize] = T::zero());
        self.work[row as usize] = null_pivot();
        self.take(row);
    }

    /// Ends the column with its pivot in this row. The row that it displaces goes where this one was preferred.
    fn take(&mut self, row: u32) {
        let (now, pivot) = (self.pivots.len(), std::mem::take(&mut self.work[row as usize]));
        let (displaced, place) = (self.rows[now], self.steps[row as usize]);
        self.rows.swap(now, place as usize);
        self.steps.swap(row as usize, displaced as usize);
        self.pivots.push(pivot);

        let (start, inverse) = (self.edges.len() as u32, pivot.inverse());
        for other in self.free.drain(..).filter(|&other| other != row) {
            self.lower.push(other, std::mem::take(&mut self.work[other as usize]) * inverse);
            self.edges.push(other);
        }
        self.lower.lines.end_line();
        self.followed.push(start..self.edges.len() as u32);

        // This column has every free row of one that meets it on both sides (Eisenstat and Liu, 1993).
        for step in self.earlier.drain(..) {
            let (rows, followed) = (self.lower.lines.line(step), &mut self.followed[step as usize]);
            if followed.len() == rows.len() && rows.binary_search(&row).is_ok() {
                let taken = rows.iter().filter(|&&row| self.steps[row as usize] as usize <= now);
                let edges = self.edges[followed.start as usize..].iter_mut();
                followed.end = followed.start + taken.zip(edges).map(|(&row, edge)| *edge = row).count() as u32;
            }
        }
    }

    fn record(self, rows: &[u32], cols: &[u32], steps: &mut Steps<'_, T>) -> Result<(), Stop> {
        let Self { lower, upper, pivots, rows: taken, .. } = self;
        let entries = [lower.values.len(), upper.values.len()];
        check_available(entries[Upper] * (size_of::<T>() + size_of::<u32>()))
            .map_err(|failed| steps.out_of_memory(failed))?;
        let upper = { upper }.transpose(cols.len());
        steps.reserve(cols.len(), entries, entries)?;

        for (step, pivot) in (0..).zip(pivots) {
            steps.begin_step(rows[taken[step as usize] as usize], cols[step as usize], pivot);
            lower.line(step).for_each(|(row, value)| steps.push(Lower, rows[row as usize], value));
            upper.line(step).for_each(|(later, value)| steps.push(Upper, cols[later as usize], value));
            steps.end_step(lower.lines.degree(step), upper.lines.degree(step))?;
        }
        Ok(())
    }
}
