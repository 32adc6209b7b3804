//! The scaling under which pivots are judged.
//!
//! In R A C every entry is below 2, and each row is matched with a column whose entry is not small.
//! Sizes can then be compared across the matrix, whatever the units of its equations and unknowns.

use super::dense_lines::DenseLines;
use super::diagonal::is_by_chance;
use super::scaling::{Exponents, NO_EXPONENT, Scaling};
use super::weighted_matching::{Budget, Sizes, assign, level};
use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::graph::{NONE, Singleton, Singletons};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::Stored;
use crate::lu::matrix::value::{MOST_EXPONENT, exponent};

/// More would close in on the best scaling of a mesh with a weak diagonal, whose fronts do without.
const BUDGET: Budget = Budget { passes: 20, free_reads: 1 << 18, short_search: Some(128) };
/// A symmetric pattern is ordered about its own diagonal: it needs the scaling, and little of the matching.
const SYMMETRIC_BUDGET: Budget = Budget { passes: 1, free_reads: 1 << 10, ..BUDGET };
/// Not to be tuned: see [`Equilibration::of_whole`].
const REDUCTION_BUDGET: Budget = Budget { passes: 20, free_reads: 1 << 18, short_search: None };
/// How many binary orders a singleton's pivot may stay below 1. With none, the scales would drift
/// along every long chain.
const SINGLETON_SLACK: i32 = 8;

/// A scaling, and the large entries that it rests on.
#[derive(Clone, Debug)]
pub struct Equilibration {
    pub scaling: Scaling,
    /// The row matched with each column, or `NONE`.
    pub row_of_col: Vec<u32>,
    /// The columns of the core whose diagonal entry is not large.
    pub weak_diagonal: usize,
    /// Those that have none.
    pub diagonal_gaps: usize,
    pub dense_lines: DenseLines,
}

impl Equilibration {
    /// For a factorization. The core is scaled by its own entries alone, and the singletons then make way.
    pub fn new<T: Number>(
        matrix: &Stored<T>,
        adjacency: &Adjacency<'_>,
        singletons: &Singletons,
        is_symmetric: bool,
    ) -> Self {
        with_sizes(&matrix.values, |sizes| Self::of_parts(adjacency, sizes, singletons, is_symmetric))
    }

    fn of_parts(adjacency: &Adjacency<'_>, sizes: Sizes<'_>, singletons: &Singletons, is_symmetric: bool) -> Self {
        let budget = if is_symmetric || adjacency.is_symmetric() { SYMMETRIC_BUDGET } else { BUDGET };
        let starts_afresh = |scaling: &Scaling, gaps| is_by_chance(adjacency, sizes, scaling, gaps);
        let mut equilibration = Self::of_core(adjacency, sizes, &singletons.pivots, &starts_afresh, budget);
        let scaling = &mut equilibration.scaling;
        equilibration.dense_lines = DenseLines::shrink(adjacency, sizes, scaling);
        if is_symmetric {
            // The mean of the two keeps the entries below 2, and the diagonal and matched pairs large.
            scaling
                .rows
                .iter_mut()
                .zip(&mut scaling.cols)
                .for_each(|(row, col)| [*row, *col] = [(*row + *col) >> 1; 2]);
        }

        if !SIDES.into_iter().all(|side| fit_singletons(adjacency, sizes, singletons.kinds()[side], side, scaling)) {
            scaling.cols.fill(0);
            scaling.fit_rows(adjacency.pattern, sizes.exponents);
            scaling.fit_cols(adjacency.pattern, sizes.exponents);
        }
        equilibration
    }

    /// For a reduction. It must never change, as `expand` repeats reductions that users have stored.
    pub fn of_whole<T: Number>(matrix: &Stored<T>, adjacency: &Adjacency<'_>) -> Self {
        with_sizes(&matrix.values, |sizes| {
            Self::of_core(adjacency, sizes, &[], &|_, gaps| gaps > 0.0, REDUCTION_BUDGET)
        })
    }

    /// The singletons' lines are left at [`NO_EXPONENT`]. The matching starts from the large entries of the
    /// diagonal, unless it `starts_afresh` for that scaling and the share of the diagonal that is missing.
    fn of_core(
        adjacency: &Adjacency<'_>,
        sizes: Sizes<'_>,
        singletons: &[Singleton],
        starts_afresh: &dyn Fn(&Scaling, f64) -> bool,
        budget: Budget,
    ) -> Self {
        let (n, mut scaling) = (adjacency.len(), Scaling::none(adjacency.len()));
        if singletons.len() < n {
            singletons.iter().for_each(|pivot| scaling.cols[pivot.lines[Upper] as usize] = NO_EXPONENT);
            scaling.fit_rows(adjacency.pattern, sizes.exponents);
            singletons.iter().for_each(|pivot| scaling.rows[pivot.lines[Lower] as usize] = NO_EXPONENT);
            scaling.fit_cols(adjacency.pattern, sizes.exponents);
        }
        let mut row_of_col = vec![NONE; n];
        for &Singleton { lines: [row, col], .. } in singletons {
            (scaling.rows[row as usize], scaling.cols[col as usize]) = (NO_EXPONENT, NO_EXPONENT);
            row_of_col[col as usize] = row;
        }

        let (mut weak_diagonal, mut diagonal_gaps) = (0, 0);
        let diagonal = if singletons.len() < n { adjacency.pattern.diagonal() } else { Vec::new() };
        for (k, (matched, &at)) in row_of_col.iter_mut().zip(&diagonal).enumerate().filter(|pair| *pair.1.0 == NONE) {
            let is_large =
                at != NONE && level(sizes.exponents.at(at as usize) + scaling.rows[k] + scaling.cols[k]) == 0;
            weak_diagonal += usize::from(!is_large);
            diagonal_gaps += usize::from(at == NONE);
            *matched = if is_large { k as u32 } else { NONE };
        }

        let is_afresh =
            singletons.len() < n && starts_afresh(&scaling, diagonal_gaps as f64 / (n - singletons.len()) as f64);
        if is_afresh {
            row_of_col.fill(NONE);
            singletons.iter().for_each(|&Singleton { lines: [row, col], .. }| row_of_col[col as usize] = row);
        }

        // Largest entries alone mislead where several rows have theirs in one column.
        let shifts =
            (weak_diagonal > 0 || is_afresh).then(|| assign(adjacency, sizes, &scaling, &mut row_of_col, budget));
        if let Some(shifts) = shifts.flatten().filter(|shifts| can_shift(&scaling, shifts, most_shift(sizes))) {
            scaling.rows.iter_mut().zip(shifts.rows).for_each(|(row, shift)| *row += shift);
            scaling.cols.iter_mut().zip(shifts.cols).for_each(|(col, shift)| *col += shift);
        }
        Self { scaling, row_of_col, weak_diagonal, diagonal_gaps, dense_lines: DenseLines::default() }
    }
}

fn with_sizes<T: Number>(values: &[T], job: impl FnOnce(Sizes<'_>) -> Equilibration) -> Equilibration {
    job(Sizes { exponents: &Exponents::of(values), exact: &|at| values[at].size(), tiny: T::TINY })
}

/// A long graded chain asks for more, which would push its solution out of range.
fn most_shift(sizes: Sizes<'_>) -> i32 {
    -exponent(sizes.tiny) * 3 / 4
}

fn can_shift(scaling: &Scaling, shifts: &Scaling, most: i32) -> bool {
    let fits = |(&row, &shift): (&i32, &i32)| shift == 0 || (row + shift).abs() <= MOST_EXPONENT;
    shifts.rows.iter().chain(&shifts.cols).all(|shift| shift.abs() <= most)
        && scaling.rows.iter().zip(&shifts.rows).all(fits)
}

/// From the last singleton back, scales its long line, which is on this side, by the later ones, and its pivot by the
/// short line. False if that goes too far.
fn fit_singletons(
    adjacency: &Adjacency<'_>,
    sizes: Sizes<'_>,
    pivots: &[Singleton],
    side: Side,
    scaling: &mut Scaling,
) -> bool {
    let ((long, short), most_lack) = (scaling.lines_and_members(side), most_shift(sizes));
    pivots.iter().rev().all(|&Singleton { lines, at, .. }| {
        let (line, partner, mut most) = (lines[side.other()], lines[side], NO_EXPONENT);
        let pivot = sizes.exponents.at(adjacency.position(side.other(), at as usize));
        adjacency
            .for_each_in(side, line, |member, at| most = most.max(sizes.exponents.at(at) + short[member as usize]));

        // As in the core, the column keeps its units unless the row cannot do it all.
        let (long_scale, short_scale) = if side == Lower { (-most.max(0), -pivot) } else { (-most.max(pivot), 0) };
        let lack = (-(pivot + long_scale + short_scale) - SINGLETON_SLACK).max(0);
        (long[line as usize], short[partner as usize]) = (long_scale, short_scale + lack);

        let row_scale = if side == Lower { short_scale + lack } else { long_scale };
        row_scale.abs() <= MOST_EXPONENT && lack <= most_lack
    })
}
