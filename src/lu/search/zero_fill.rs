//! The first phase: stable pivots that make no fill.
//!
//! The pattern only shrinks, so the values are updated where they stand and the structural
//! [`Search`] finds the pivots. Trees, bands, arrows and Hessenberg matrices end here.

use super::Scaled;
use super::rule::Rule;
use super::steps::{DENSE_FROM, Steps};
use crate::Error;
use crate::elimination::{Search, without};
use crate::graph::{BipartiteGraph, Compressed, NONE, maximum_matching, places, touch};
use crate::lu::Scalar;
use crate::lu::numeric::layout::Shape;
use crate::lu::value::Size;

/// A sum no larger than this many rounding errors of its terms has cancelled.
const CANCELLED: f64 = 2.0;
/// No scaled entry is this large, even with both parts of a complex one.
const ABOVE_ENTRIES: f64 = 4.0;
/// A row this many times longer than the pivot's is searched for its entries, and not read through.
const LOPSIDED: usize = 8;

/// Which zero-fill pivots to take.
#[derive(Clone, Copy)]
pub enum Acceptance {
    /// For a factorization. A large full block that stands alone is left for a dense method.
    Rule(Rule),
    /// For a reduction, which no refinement follows and no stricter search can repeat.
    Bounded {
        /// The least size of a pivot, against the largest entry of its column.
        threshold: f64,
        /// The most that one step may add to an entry.
        most_growth: f64,
    },
}

/// The Schur complement, which has a perfect matching.
pub struct Remainder<T> {
    /// The caller's number for each of its rows and columns, ascending.
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub graph: BipartiteGraph,
    /// One for each member of `graph.rows`.
    pub values: Vec<T>,
    pub row_of_col: Vec<u32>,
    /// The caller's number for a column that has cancelled to rounding error.
    pub cancelled_col: Option<usize>,
}

impl<T: Scalar> Remainder<T> {
    pub fn row(&self, row: u32) -> impl Iterator<Item = (u32, T)> {
        self.graph.rows.line(row).iter().copied().zip(self.values[self.graph.rows.span(row)].iter().copied())
    }
}

/// Records the pivots in `steps`. What is left keeps as much as it can of `diagonal`, a row or [`NONE`]
/// for each column, in its matching.
pub fn take_pivots<T: Scalar>(
    matrix: &Scaled<T>,
    acceptance: Acceptance,
    diagonal: &[u32],
    steps: &mut Steps<T>,
) -> Result<Remainder<T>, Error> {
    let (given, n) = (&matrix.rows, matrix.rows.lines.len());
    steps.reserve(given.values.len(), given.values.len())?;
    let mut active = Active { given, values: given.values.clone(), column: Vec::new(), pivot_row: vec![T::zero(); n] };

    let mut search = Search::shuffled(&given.lines, &matrix.cols.lines);
    while let Some((row, _)) = search.next_edge() {
        let size = search.rows().len();
        let is_dense = size >= DENSE_FROM && search.twin_rows().count() == size && search.twin_cols().count() == size;
        if is_dense && matches!(acceptance, Acceptance::Rule(_)) {
            continue;
        }
        if let Some((row, col, pivot)) = active.choose(&search, row, acceptance) {
            active.eliminate(&search, row, col, pivot, steps)?;
            search.eliminate(row, col);
        }
    }
    active.remainder(steps, diagonal)
}

struct Active<'a, T> {
    given: &'a Compressed<T>,
    /// The current value of each entry of `given`.
    values: Vec<T>,
    /// The column under test: each row with its value.
    column: Vec<(u32, T)>,
    /// The pivot row spread out by column; zero between steps.
    pivot_row: Vec<T>,
}

impl<T: Scalar> Active<'_, T> {
    #[inline]
    fn place(&self, row: u32, col: u32) -> usize {
        self.given.lines.find_within(row, col, self.pivot_row.len()).expect("a biclique has all its entries")
    }

    fn has_cancelled(&self, at: usize) -> bool {
        let is_lost_in = |original: f64| self.values[at].size() <= CANCELLED * T::EPSILON * original;
        // The first test nearly always saves a cache miss.
        is_lost_in(ABOVE_ENTRIES) && is_lost_in(self.given.values[at].size())
    }

    /// Among the twins of the edge in `row`, the largest entry of that row and then of its column.
    fn choose(&mut self, search: &Search, row: u32, acceptance: Acceptance) -> Option<(u32, u32, T)> {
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
            most = value.size().larger(most);
            self.column.push((other, value));
        }

        let at = self.place(row, col);
        let (pivot, size) = (self.values[at], self.values[at].size());
        let row_size = || search.cols().fold(0.0, |most, col| self.values[self.place(row, col)].size().larger(most));
        let is_stable = match acceptance {
            // A pivot alone in its row changes no other entry, so nothing can grow.
            _ if search.cols().len() == 1 => size >= T::TINY * most,
            Acceptance::Rule(rule) => rule.accepts(size, most, row_size),
            Acceptance::Bounded { threshold, most_growth } => {
                size >= threshold * most && most * row_size() <= most_growth * size
            }
        };
        (is_stable && size >= T::TINY && !self.has_cancelled(at)).then_some((row, col, pivot))
    }

    fn eliminate(&mut self, search: &Search, row: u32, col: u32, pivot: T, steps: &mut Steps<T>) -> Result<(), Error> {
        let (lines, inverse) = (&self.given.lines, steps.begin_step(row, col, pivot));
        self.column.iter().for_each(|&(other, value)| steps.push(other, value * inverse));
        let (mut entries, right) = (lines.span(row), search.cols().len() - 1);
        for other in search.cols().filter(|&other| other != col) {
            let at = entries.find(|&at| lines.members[at] == other).expect("a biclique has all its entries");
            steps.push(other, self.values[at]);
        }
        steps.end_panel(Shape::new(1, self.column.len(), right))?;

        let indices = &steps.layout.indices;
        let (cols, upper) = (&indices[indices.len() - right..], &steps.values[steps.values.len() - right..]);
        // Spreading the pivot row out pays only if it is long and serves several rows.
        let is_spread = cols.len() > 2 && self.column.len() > 1;
        if is_spread {
            cols.iter().zip(upper).for_each(|(&col, &above)| self.pivot_row[col as usize] = above);
        }

        for &(other, value) in &self.column {
            let (multiplier, mut span) = (value * inverse, lines.span(other));
            if span.len() > LOPSIDED * cols.len() {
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
                    let at = span.find(|&at| lines.members[at] == col).expect("a biclique has all its entries");
                    self.values[at] -= multiplier * above;
                }
            }
        }

        if is_spread {
            cols.iter().for_each(|&col| self.pivot_row[col as usize] = T::zero());
        }
        Ok(())
    }

    /// Zero-fill pivots keep the structural rank, so what is singular here was so from the start.
    fn remainder(self, steps: &Steps<T>, diagonal: &[u32]) -> Result<Remainder<T>, Error> {
        let lines = &self.given.lines;
        let [rows, cols] = [&steps.layout.rows, &steps.layout.cols]
            .map(|taken| without(lines.len(), taken.iter().map(|&line| line as usize)));
        let names = places(&cols, lines.len());

        let nnz = rows.iter().map(|&row| lines.degree(row)).sum();
        let mut rest = Compressed::with_capacity(rows.len(), nnz);
        let mut has_value = vec![false; cols.len()];
        for &row in &rows {
            for at in lines.span(row) {
                let col = names[lines.members[at] as usize];
                if col != NONE {
                    rest.push(col, self.values[at]);
                    has_value[col as usize] |= !self.has_cancelled(at);
                }
            }
            rest.lines.end_line();
        }

        let (graph, row_names) = (BipartiteGraph::from_rows(rest.lines, cols.len()), places(&rows, lines.len()));
        let pair = |(col, &name): (u32, &u32)| Some((*row_names.get(diagonal[name as usize] as usize)?, col));
        let kept: Vec<(u32, u32)> = (0..).zip(&cols).filter_map(pair).filter(|pair| pair.0 != NONE).collect();
        let row_of_col = maximum_matching(&graph, &kept);
        if let Some(col) = row_of_col.iter().position(|&row| row == NONE) {
            return Err(Error::StructurallySingular { col: cols[col] as usize });
        }

        let cancelled_col = has_value.iter().position(|&has_value| !has_value).map(|col| cols[col] as usize);
        Ok(Remainder { rows, cols, graph, values: rest.values, row_of_col, cancelled_col })
    }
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
