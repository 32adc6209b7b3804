//! The first phase: stable pivots that make no fill.
//!
//! The pattern only shrinks, so the values are updated where they stand and the structural
//! [`Search`] finds the pivots. Trees, bands, arrows and Hessenberg matrices end here.

use crate::Error;
use crate::elimination::{Search, without};
use crate::graph::{BipartiteGraph, Compressed, Lines, Matrix, NONE, maximum_matching, places, rows_of, touch};
use crate::lu::Scalar;
use crate::lu::scalar::{CANCELLED, larger, largest, scale_for};
use crate::lu::search::steps::Steps;

/// The rows of a square matrix whose values are finite.
pub(in crate::lu) fn checked_rows<T: Scalar>(matrix: &impl Matrix<Element = T>) -> Result<Compressed<T>, Error> {
    let (nrows, ncols) = matrix.dimensions();
    Error::check_square(nrows, ncols)?;
    let rows = rows_of(matrix, |&value| value, |a, b| a + b)?;
    match rows.values.iter().position(|value| !value.is_finite()) {
        None => Ok(rows),
        Some(at) => Err(Error::NotFinite {
            what: "the matrix",
            row: rows.lines.line_at(at),
            col: rows.lines.members[at] as usize,
        }),
    }
}

/// Which zero-fill pivots to take.
#[derive(Clone, Copy)]
pub(in crate::lu) struct Rules {
    /// The least size of a pivot, against the largest entry of its column.
    pub threshold: f64,
    /// The most that one step may add to an entry of the scaled matrix.
    pub most_growth: f64,
    /// A full block of this many rows that stands alone is left for a dense method.
    pub dense_from: usize,
}

/// The Schur complement, which has a perfect matching and no column of zeros.
pub(in crate::lu) struct Remainder<T> {
    /// The caller's number for each of its rows and columns, ascending.
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub graph: BipartiteGraph,
    /// One for each member of `graph.rows`.
    pub values: Vec<T>,
    pub row_of_col: Vec<u32>,
}

impl<T: Scalar> Remainder<T> {
    pub fn row(&self, row: u32) -> impl Iterator<Item = (u32, T)> {
        self.graph.rows.line(row).iter().copied().zip(self.values[self.graph.rows.span(row)].iter().copied())
    }
}

/// Records the pivots in `steps`, and returns what each row was multiplied by, and what is left.
pub(in crate::lu) fn take_pivots<T: Scalar>(
    matrix: &Compressed<T>,
    rules: Rules,
    steps: &mut Steps<T>,
) -> Result<(Vec<f64>, Remainder<T>), Error> {
    let n = matrix.lines.len();
    let scales: Vec<f64> = matrix.lines.ids().map(|row| scale_for::<T>(largest(matrix.slices(row).1))).collect();
    let mut values = Vec::with_capacity(matrix.values.len());
    for (row, &scale) in matrix.lines.ids().zip(&scales) {
        values.extend(matrix.slices(row).1.iter().map(|value| value.times(scale)));
    }
    let mut active =
        Active { given: matrix, scales: &scales, values, column: Vec::new(), pivot_row: vec![T::zero(); n] };
    let mut search = Search::shuffled(&matrix.lines, &matrix.lines.transpose(n));
    while let Some((row, _)) = search.next_edge() {
        let size = search.rows().len();
        if size >= rules.dense_from && search.twin_rows().count() == size && search.twin_cols().count() == size {
            continue;
        }
        if let Some((row, col, pivot)) = active.choose(&search, row, rules) {
            active.eliminate(&search, row, col, pivot, steps);
            search.eliminate(row, col);
        }
    }
    let rest = active.remainder(steps)?;
    Ok((scales, rest))
}

struct Active<'a, T> {
    given: &'a Compressed<T>,
    scales: &'a [f64],
    /// The current value of each entry of `given`.
    values: Vec<T>,
    /// The column under test: each row with its value.
    column: Vec<(u32, T)>,
    /// The pivot row spread out by column; zero between steps.
    pivot_row: Vec<T>,
}

impl<T: Scalar> Active<'_, T> {
    /// The search has shown that the entry exists.
    #[inline]
    fn place(&self, row: u32, col: u32) -> usize {
        self.given.lines.find_within(row, col, self.scales.len()).unwrap_or_default()
    }

    fn has_cancelled(&self, row: u32, at: usize) -> bool {
        let is_lost_in = |original: f64| self.values[at].size() <= CANCELLED * T::EPSILON * original;
        // No scaled entry reaches 4, which nearly always saves two cache misses.
        is_lost_in(4.0) && is_lost_in(self.given.values[at].size() * self.scales[row as usize])
    }

    /// Among the twins of the edge in `row`, the largest entry of that row and then of its column.
    fn choose(&mut self, search: &Search, row: u32, rules: Rules) -> Option<(u32, u32, T)> {
        if search.reads_ahead() {
            touch(&self.given.lines.starts, search.rows());
            touch(&self.given.lines.members, search.row_starts());
            touch(&self.values, search.row_starts());
        }
        let size = |row: u32, col: u32| self.values[self.place(row, col)].size();
        let col = argmax(search.twin_cols(), |col| size(row, col))?;
        let row = argmax(search.twin_rows(), |row| size(row, col))?;
        self.column.clear();
        let mut most = 0.0;
        for other in search.rows().filter(|&other| other != row) {
            let value = self.values[self.place(other, col)];
            most = larger(value.size(), most);
            self.column.push((other, value));
        }
        let at = self.place(row, col);
        let pivot = self.values[at];
        // A pivot alone in its row changes no other entry, so nothing can grow.
        let is_alone = search.cols().len() == 1;
        let needed = if is_alone { T::TINY } else { rules.threshold };
        let is_large = pivot.size() >= larger(needed * most, T::TINY) && !self.has_cancelled(row, at);
        let grows = |col| most * self.values[self.place(row, col)].size() > rules.most_growth * pivot.size();
        let is_calm = is_alone || rules.most_growth.is_infinite() || !search.cols().any(grows);
        (is_large && is_calm).then_some((row, col, pivot))
    }

    fn eliminate(&mut self, search: &Search, row: u32, col: u32, pivot: T, steps: &mut Steps<T>) {
        let (lines, first) = (&self.given.lines, steps.upper.values.len());
        let mut entries = lines.span(row);
        for other in search.cols().filter(|&other| other != col) {
            let at = entries.find(|&at| lines.members[at] == other).unwrap_or_default();
            steps.upper.push(other, self.values[at]);
        }
        let (cols, upper) = (&steps.upper.lines.members[first..], &steps.upper.values[first..]);
        // Spreading the pivot row out pays only if it is long and serves several rows.
        let is_spread = cols.len() > 2 && self.column.len() > 1;
        if is_spread {
            cols.iter().zip(upper).for_each(|(&col, &above)| self.pivot_row[col as usize] = above);
        }
        let inverse = pivot.inverse();
        for &(other, value) in &self.column {
            let (multiplier, mut span) = (value * inverse, lines.span(other));
            steps.lower.push(other, multiplier);
            if span.len() > 8 * cols.len() {
                for (&col, &above) in cols.iter().zip(upper) {
                    let at = self.place(other, col);
                    self.values[at] -= multiplier * above;
                }
            } else if is_spread {
                for (&col, value) in lines.members[span.clone()].iter().zip(&mut self.values[span]) {
                    *value -= multiplier * self.pivot_row[col as usize];
                }
            } else {
                for (&col, &above) in cols.iter().zip(upper) {
                    self.values[span.find(|&at| lines.members[at] == col).unwrap_or_default()] -= multiplier * above;
                }
            }
        }
        if is_spread {
            cols.iter().for_each(|&col| self.pivot_row[col as usize] = T::zero());
        }
        steps.end_step(row, col, pivot);
    }

    /// Zero-fill pivots keep the structural rank, so what is singular here was so from the start.
    fn remainder(self, steps: &Steps<T>) -> Result<Remainder<T>, Error> {
        let lines = &self.given.lines;
        let [rows, cols] =
            [&steps.rows, &steps.cols].map(|taken| without(lines.len(), taken.iter().map(|&line| line as usize)));
        let names = places(&cols, lines.len());
        let mut rest = Compressed { lines: Lines::with_capacity(rows.len(), 0), values: Vec::new() };
        let mut has_value = vec![false; cols.len()];
        for &row in &rows {
            for at in lines.span(row) {
                let col = names[lines.members[at] as usize];
                if col != NONE {
                    rest.push(col, self.values[at]);
                    has_value[col as usize] |= !self.has_cancelled(row, at);
                }
            }
            rest.lines.end_line();
        }
        let graph = BipartiteGraph::from_rows(rest.lines, cols.len());
        let row_of_col = maximum_matching(&graph, &diagonal(&graph));
        if let Some(col) = row_of_col.iter().position(|&row| row == NONE) {
            return Err(Error::StructurallySingular { col: cols[col] as usize });
        }
        if let Some(col) = has_value.iter().position(|&has_value| !has_value) {
            return Err(Error::NumericallySingular { col: cols[col] as usize });
        }
        Ok(Remainder { rows, cols, graph, values: rest.values, row_of_col })
    }
}

/// Most systems come with a full diagonal, which is then the matching.
fn diagonal(graph: &BipartiteGraph) -> Vec<(u32, u32)> {
    graph.rows.ids().filter(|&k| graph.rows.find(k, k).is_some()).map(|k| (k, k)).collect()
}

/// Computes no size where there is no choice.
#[inline]
fn argmax(mut items: impl Iterator<Item = u32>, size: impl Fn(u32) -> f64) -> Option<u32> {
    let (mut best, mut best_size) = (items.next()?, None);
    for item in items {
        let item_size = size(item);
        if item_size > *best_size.get_or_insert_with(|| size(best)) {
            (best, best_size) = (item, Some(item_size));
        }
    }
    Some(best)
}
