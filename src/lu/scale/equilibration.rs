//! Equilibration: the diagonal scalings R and C under which pivots are judged.
//!
//! Rows and then columns are scaled by their largest entries. If that leaves small entries on the diagonal, a [weighted
//! matching](super::weighted_matching) corrects it. In R A C every entry is below 2, and each row is matched with a
//! column whose entry is not small. Sizes can then be compared across the matrix, whatever the units of its equations
//! and unknowns.
//!
//! The *core* is the matrix without its row and column singletons.

use super::dense_lines::DenseLines;
use super::diagonal::is_accidental;
use super::scaling::{Exponents, NO_EXPONENT, Scaling};
use super::weighted_matching::{EntrySizes, MatchingBudget, assign, level};
use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::graph::{NONE, Singleton, Singletons};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::matrix::value::{MOST_EXPONENT, exponent};

/// More passes would give a mesh with a weak diagonal its best scaling, which the multifrontal method does not need.
const BUDGET: MatchingBudget = MatchingBudget { passes: 20, free_reads: 1 << 18, short_search: Some(128) };
/// A symmetric pattern is ordered about its own diagonal: it needs the scaling, and little of the matching.
const SYMMETRIC_BUDGET: MatchingBudget = MatchingBudget { passes: 1, free_reads: 1 << 10, ..BUDGET };
/// Not to be tuned: see [`Equilibration::of_whole`].
const REDUCTION_BUDGET: MatchingBudget = MatchingBudget { passes: 20, free_reads: 1 << 18, short_search: None };
/// A singleton's scaled pivot may be as small as 2 to minus this. With no slack, the scales would drift along every
/// long chain of singletons.
const SINGLETON_SLACK: i32 = 8;

/// A scaling, and the matching of large entries from which it came.
#[derive(Clone, Debug)]
pub struct Equilibration {
    pub scaling: Scaling,
    /// The row matched with each column, or `NONE`.
    pub row_of_col: Vec<u32>,
    /// How many columns of the core have a diagonal entry that is small or missing.
    pub weak_diagonal: usize,
    /// How many of those have no diagonal entry.
    pub missing_diagonal: usize,
    pub dense_lines: DenseLines,
}

impl Equilibration {
    /// For a factorization. The core is scaled by its own entries alone, and the singletons are then fitted to it.
    pub fn new<T: Number>(
        matrix: &StoredMatrix<T>,
        adjacency: &Adjacency<'_>,
        singletons: &Singletons,
        is_symmetric: bool,
    ) -> Self {
        with_sizes(&matrix.values, |sizes| Self::of_parts(adjacency, sizes, singletons, is_symmetric))
    }

    fn of_parts(adjacency: &Adjacency<'_>, sizes: EntrySizes<'_>, singletons: &Singletons, is_symmetric: bool) -> Self {
        let budget = if is_symmetric || adjacency.is_symmetric() { SYMMETRIC_BUDGET } else { BUDGET };
        let starts_afresh = |scaling: &Scaling, missing_share| is_accidental(adjacency, sizes, scaling, missing_share);
        let mut equilibration = Self::of_core(adjacency, sizes, &singletons.pivots, &starts_afresh, budget);
        let scaling = &mut equilibration.scaling;
        equilibration.dense_lines = DenseLines::shrink(adjacency, sizes, scaling);
        if is_symmetric {
            scaling.make_symmetric();
        }

        if !SIDES.into_iter().all(|side| fit_singletons(adjacency, sizes, singletons.kinds()[side], side, scaling)) {
            scaling.cols.fill(0);
            scaling.fit_rows(adjacency.pattern, sizes.exponents);
            scaling.fit_cols(adjacency.pattern, sizes.exponents);
        }
        equilibration
    }

    /// For an order that another solver will follow. Its diagonal is the matching, so that gets the full budget whatever
    /// the pattern.
    pub fn for_matching<T: Number>(matrix: &StoredMatrix<T>, adjacency: &Adjacency<'_>) -> Self {
        with_sizes(&matrix.values, |sizes| {
            let starts_afresh =
                |scaling: &Scaling, missing_share| is_accidental(adjacency, sizes, scaling, missing_share);
            Self::of_core(adjacency, sizes, &[], &starts_afresh, BUDGET)
        })
    }

    /// For a reduction. It must never change, as `expand` repeats reductions that users have stored.
    pub fn of_whole<T: Number>(matrix: &StoredMatrix<T>, adjacency: &Adjacency<'_>) -> Self {
        with_sizes(&matrix.values, |sizes| {
            Self::of_core(adjacency, sizes, &[], &|_, missing_share| missing_share > 0.0, REDUCTION_BUDGET)
        })
    }

    /// The singletons' lines are left at [`NO_EXPONENT`]. The matching starts from the large entries of the
    /// diagonal, unless it `starts_afresh` for that scaling and the share of the diagonal that is missing.
    fn of_core(
        adjacency: &Adjacency<'_>,
        sizes: EntrySizes<'_>,
        singletons: &[Singleton],
        starts_afresh: &dyn Fn(&Scaling, f64) -> bool,
        budget: MatchingBudget,
    ) -> Self {
        let n = adjacency.len();
        let mut scaling = Scaling::none(adjacency.len());
        if singletons.len() < n {
            singletons.iter().for_each(|pivot| scaling.cols[pivot.lines[Upper] as usize] = NO_EXPONENT);
            scaling.fit_rows(adjacency.pattern, sizes.exponents);
            singletons.iter().for_each(|pivot| scaling.rows[pivot.lines[Lower] as usize] = NO_EXPONENT);
            scaling.fit_cols(adjacency.pattern, sizes.exponents);
        }
        let mut row_of_col = vec![NONE; n];
        for &Singleton { lines: [row, col], .. } in singletons {
            scaling.rows[row as usize] = NO_EXPONENT;
            scaling.cols[col as usize] = NO_EXPONENT;
            row_of_col[col as usize] = row;
        }

        let (mut weak_diagonal, mut missing_diagonal) = (0, 0);
        let diagonal = if singletons.len() < n { adjacency.pattern.diagonal() } else { Vec::new() };
        for (k, (matched, &at)) in row_of_col.iter_mut().zip(&diagonal).enumerate().filter(|pair| *pair.1.0 == NONE) {
            let is_large =
                at != NONE && level(sizes.exponents.at(at as usize) + scaling.rows[k] + scaling.cols[k]) == 0;
            weak_diagonal += usize::from(!is_large);
            missing_diagonal += usize::from(at == NONE);
            *matched = if is_large { k as u32 } else { NONE };
        }

        let is_afresh =
            singletons.len() < n && starts_afresh(&scaling, missing_diagonal as f64 / (n - singletons.len()) as f64);
        if is_afresh {
            row_of_col.fill(NONE);
            singletons.iter().for_each(|&Singleton { lines: [row, col], .. }| row_of_col[col as usize] = row);
        }

        // Scaling by largest entries is not enough where several rows have theirs in one column.
        let shifts =
            (weak_diagonal > 0 || is_afresh).then(|| assign(adjacency, sizes, &scaling, &mut row_of_col, budget));
        if let Some(shifts) = shifts.flatten().filter(|shifts| can_shift(&scaling, shifts, most_shift(sizes))) {
            scaling.rows.iter_mut().zip(shifts.rows).for_each(|(row, shift)| *row += shift);
            scaling.cols.iter_mut().zip(shifts.cols).for_each(|(col, shift)| *col += shift);
        }
        Self { scaling, row_of_col, weak_diagonal, missing_diagonal, dense_lines: DenseLines::default() }
    }
}

fn with_sizes<T: Number>(values: &[T], job: impl FnOnce(EntrySizes<'_>) -> Equilibration) -> Equilibration {
    job(EntrySizes { exponents: &Exponents::of(values), exact: &|at| values[at].size(), tiny: T::TINY })
}

/// The most that the matching may change an exponent. A long chain whose entries fall geometrically asks for more,
/// which would push its solution out of range.
fn most_shift(sizes: EntrySizes<'_>) -> i32 {
    -exponent(sizes.tiny) * 3 / 4
}

/// Whether no shift passes `most`, and every row's scale stays a normal float.
fn can_shift(scaling: &Scaling, shifts: &Scaling, most: i32) -> bool {
    let fits = |(&row, &shift): (&i32, &i32)| shift == 0 || (row + shift).abs() <= MOST_EXPONENT;
    shifts.rows.iter().chain(&shifts.cols).all(|shift| shift.abs() <= most)
        && scaling.rows.iter().zip(&shifts.rows).all(fits)
}

/// Scales the singletons of one kind, from the last back. Each has its off-diagonal entries in its line on `side`,
/// which is scaled to keep them below 2. Its other line is then scaled to make the pivot large. False if a scale leaves
/// the range.
fn fit_singletons(
    adjacency: &Adjacency<'_>,
    sizes: EntrySizes<'_>,
    pivots: &[Singleton],
    side: Side,
    scaling: &mut Scaling,
) -> bool {
    let (own, crossing) = scaling.lines_and_members(side);
    let most_deficit = most_shift(sizes);
    pivots.iter().rev().all(|&Singleton { lines, at, .. }| {
        let line = lines[side.other()];
        let partner = lines[side];
        let mut most = NO_EXPONENT;
        let pivot = sizes.exponents.at(adjacency.position(side.other(), at as usize));
        adjacency
            .for_each_in(side, line, |member, at| most = most.max(sizes.exponents.at(at) + crossing[member as usize]));

        // As in the core, the column keeps its units unless the row cannot do it all.
        let (own_scale, crossing_scale) = if side == Lower { (-most.max(0), -pivot) } else { (-most.max(pivot), 0) };
        let deficit = (-(pivot + own_scale + crossing_scale) - SINGLETON_SLACK).max(0);
        own[line as usize] = own_scale;
        crossing[partner as usize] = crossing_scale + deficit;

        let row_scale = if side == Lower { crossing_scale + deficit } else { own_scale };
        row_scale.abs() <= MOST_EXPONENT && deficit <= most_deficit
    })
}
