//! The left-looking method: x = L \ A(:,col) for each column in turn (Gilbert and Peierls, "Sparse partial pivoting in
//! time proportional to arithmetic operations", 1988), with symmetric pruning (Eisenstat and Liu, 1993). A row is known
//! here by the step at which the analysis prefers it.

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

/// The columns of L and U so far, and the workspace for the next.
struct PartialFactors<T> {
    /// By rows, and without the unit diagonal.
    lower: Compressed<T>,
    /// By steps, and without the pivots.
    upper: Compressed<T>,
    pivots: Vec<T>,
    /// The row of each step: taken, or preferred. And the inverse.
    rows: Vec<u32>,
    steps: Vec<u32>,
    /// The pruned graph of L: column `k` leads to the rows `edges[followed[k]]`.
    edges: Vec<u32>,
    followed: Vec<Range<u32>>,
    /// The next column as a dense vector, and the last step that has reached each row.
    work: Vec<T>,
    reached_at: Vec<u32>,
    /// Its pattern: the steps in U, and the rows that are not yet pivotal.
    earlier: Vec<u32>,
    free: Vec<u32>,
}

/// Factors the whole matrix. Each column takes its preferred row if that passes the threshold, and else its largest
/// entry.
pub fn factor<T: Number>(
    adjacency: &Adjacency<'_>,
    Scaled { values, scaling }: Scaled<'_, T>,
    &ColumnOrder { lines: [ref rows, ref cols], threshold, allows_unscaled_test }: &ColumnOrder,
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let row_places = places(rows, rows.len());
    let mut factors = PartialFactors::new(rows.len());
    let mut meter = Meter::new(steps.watch);
    let mut reads = 0;

    for &col in cols {
        adjacency.for_each_in(Lower, col, |row, at| {
            factors.reach(row_places[row as usize]);
            factors.work[row_places[row as usize] as usize] = scaling.apply(row as usize, col as usize, values[at]);
        });
        reads += factors.solve().map_err(|failed| steps.out_of_memory(failed))?;
        meter.note(reads)?;

        let PartialFactors { work, free, .. } = &factors;
        let preferred = factors.rows[factors.pivots.len()];
        let scaled = |row: u32| work[row as usize].size();
        let given = |row: u32| scaled(row).shifted(-scaling.rows[rows[row as usize] as usize]);
        let passes = |size: &dyn Fn(u32) -> f64| free.iter().all(|&row| size(preferred) >= threshold * size(row));
        let is_kept = scaled(preferred) >= rule.least_nonzero::<T>()
            && (passes(&scaled) || (allows_unscaled_test && passes(&given)));
        match if is_kept { Some(preferred) } else { argmax(free.iter().copied(), scaled) } {
            Some(row) if !work[row as usize].is_finite() => return Err(Stop::Growth),
            Some(row) if scaled(row) >= rule.least_nonzero::<T>() => factors.take(row),
            Some(row) if rule.takes_null_pivots() => {
                factors.take_null_pivot(if free.contains(&preferred) { preferred } else { row })
            }
            _ => return Err(Stop::ZeroPivot { col: col as usize }),
        }
        steps.check_room(factors.lower.values.len() + factors.upper.values.len())?;
    }

    factors.record(rows, cols, steps)?;
    steps.zero_fill = if steps.layout.entries == values.len() { cols.len() } else { 0 };
    Ok(())
}

impl<T: Number> PartialFactors<T> {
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

    /// Adds a row to the pattern of the next column, if it is new.
    #[inline]
    fn reach(&mut self, row: u32) {
        let now = self.pivots.len() as u32;
        let step = self.steps[row as usize];
        if std::mem::replace(&mut self.reached_at[row as usize], now) != now {
            if step < now { self.earlier.push(step) } else { self.free.push(row) }
        }
    }

    /// The sparse triangular solve: finds the reach of the next column in the graph of L, and applies those steps in
    /// ascending order, which gives its part of U. Returns the entries read.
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
        let now = self.pivots.len();
        let pivot = std::mem::take(&mut self.work[row as usize]);
        let displaced = self.rows[now];
        let place = self.steps[row as usize];
        debug_assert!(place as usize >= now, "the row is not yet pivotal");
        self.rows.swap(now, place as usize);
        self.steps.swap(row as usize, displaced as usize);
        self.pivots.push(pivot);

        let start = self.edges.len() as u32;
        let inverse = pivot.inverse();
        for other in self.free.drain(..).filter(|&other| other != row) {
            self.lower.push(other, std::mem::take(&mut self.work[other as usize]) * inverse);
            self.edges.push(other);
        }
        self.lower.lines.end_line();
        self.followed.push(start..self.edges.len() as u32);

        // Symmetric pruning: if U(step, now) and L(row, step) are both entries, this column has all the non-pivotal
        // rows of that one, so a search need follow only its pivotal rows.
        for step in self.earlier.drain(..) {
            let rows = self.lower.lines.line(step);
            let followed = &mut self.followed[step as usize];
            if followed.len() == rows.len() && rows.binary_search(&row).is_ok() {
                let taken = rows.iter().filter(|&&row| self.steps[row as usize] as usize <= now);
                let edges = self.edges[followed.start as usize..].iter_mut();
                followed.end = followed.start + taken.zip(edges).map(|(&row, edge)| *edge = row).count() as u32;
            }
        }
    }

    /// Writes the factors to `steps`, with U transposed to rows. `rows` and `cols` give the caller's numbers.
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
