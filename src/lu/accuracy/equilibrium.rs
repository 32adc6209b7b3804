//! The scaling under which pivots are judged.
//!
//! In R A C every entry is below 2, and each row is matched with a column whose entry is not small.
//! Sizes can then be compared across the matrix, whatever the units of its equations and unknowns.

use super::assignment::{Budget, Sizes, assign, level};
use crate::graph::{NONE, Singleton, Singletons, most_sparse_degree};
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::{Exponents, NO_EXPONENT, Scaling};
use crate::lu::base::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::base::stored::Stored;
use crate::lu::base::value::{MOST_EXPONENT, Value, exponent};

/// More would close in on the best scaling of a mesh with a weak diagonal, whose fronts do without.
const BUDGET: Budget = Budget { passes: 20, free_reads: 1 << 18, short_search: Some(128) };
/// A symmetric pattern is ordered about its own diagonal: it needs the scaling, and little of the matching.
const SYMMETRIC_BUDGET: Budget = Budget { passes: 1, free_reads: 1 << 10, ..BUDGET };
/// Not to be tuned: see [`Equilibrium::of_whole`].
const REDUCTION_BUDGET: Budget = Budget { passes: 20, free_reads: 1 << 18, short_search: None };
/// A diagonal that lacks more of its entries has the others by chance, as when the rows are shuffled. Each of those would
/// push a chain of rows off their largest entries.
const MOST_GAPS: f64 = 0.875;
/// The rows that are asked whether the diagonal is [displaced](is_displaced), and how many of them may deny it.
const ASKED_ROWS: usize = 32;
const MOST_DENIALS: usize = 4;
/// One of so many entries of such a row may lack its mirror image, as that of a multiplier does.
const ENTRIES_PER_LONE: usize = 4;
/// How many binary orders a singleton's pivot may stay below 1. With none, the scales would drift
/// along every long chain.
const SINGLETON_SLACK: i32 = 8;
/// The sum of sizes to which a *long* line is scaled down. It is about that of a short one.
const LONG_SUM: f64 = 4.0;
/// A line is long if it is dense, or has so many entries more than a multiple of the average. Shorter ones cannot hold up
/// many pivots.
const LONG_LINE: (usize, usize) = (32, 4);

/// A scaling, and the large entries that it rests on.
#[derive(Clone, Debug)]
pub struct Equilibrium {
    pub scaling: Scaling,
    /// The row matched with each column, or `NONE`.
    pub row_of_col: Vec<u32>,
    /// The columns of the core whose diagonal entry is not large.
    pub weak_diagonal: usize,
    /// Those that have none.
    pub diagonal_gaps: usize,
    /// The long columns and rows that were scaled down.
    hubs: [Vec<u32>; 2],
}

impl Equilibrium {
    /// For a factorization. The core is scaled by its own entries alone, and the singletons then make way.
    pub fn new<T: Number>(
        matrix: &Stored<T>,
        crossed: &Crossed<'_>,
        singletons: &Singletons,
        is_symmetric: bool,
    ) -> Self {
        with_sizes(&matrix.values, |sizes| Self::of_parts(crossed, sizes, singletons, is_symmetric))
    }

    fn of_parts(crossed: &Crossed<'_>, sizes: Sizes<'_>, singletons: &Singletons, is_symmetric: bool) -> Self {
        let is_mirrored = is_symmetric || crossed.is_symmetric();
        let budget = if is_mirrored { SYMMETRIC_BUDGET } else { BUDGET };
        let most_gaps = (is_mirrored || !is_displaced(crossed, sizes)).then_some(MOST_GAPS);
        let mut equilibrium = Self::of_core(crossed, sizes, &singletons.pivots, most_gaps, budget);
        let scaling = &mut equilibrium.scaling;
        equilibrium.hubs = SIDES.map_both(|side| shrink_long_lines(crossed, sizes, side, scaling));
        if is_symmetric {
            // The mean of the two keeps the entries below 2, and the diagonal and matched pairs large.
            scaling
                .rows
                .iter_mut()
                .zip(&mut scaling.cols)
                .for_each(|(row, col)| [*row, *col] = [(*row + *col) >> 1; 2]);
        }

        if !SIDES.into_iter().all(|side| fit_singletons(crossed, sizes, singletons.kinds()[side], side, scaling)) {
            scaling.cols.fill(0);
            scaling.fit_rows(crossed.pattern, sizes.exponents);
            scaling.fit_cols(crossed.pattern, sizes.exponents);
        }
        equilibrium
    }

    /// For a reduction. It must never change, as `expand` repeats reductions that users have stored.
    pub fn of_whole<T: Number>(matrix: &Stored<T>, crossed: &Crossed<'_>) -> Self {
        with_sizes(&matrix.values, |sizes| Self::of_core(crossed, sizes, &[], Some(0.0), REDUCTION_BUDGET))
    }

    /// The singletons' lines are left at [`NO_EXPONENT`]. The matching starts from the large entries of the
    /// diagonal, if at most the share `most_gaps` of that is missing; with `None`, never.
    fn of_core(
        crossed: &Crossed<'_>,
        sizes: Sizes<'_>,
        singletons: &[Singleton],
        most_gaps: Option<f64>,
        budget: Budget,
    ) -> Self {
        let (n, mut scaling) = (crossed.len(), Scaling::none(crossed.len()));
        if singletons.len() < n {
            singletons.iter().for_each(|pivot| scaling.cols[pivot.lines[Upper] as usize] = NO_EXPONENT);
            scaling.fit_rows(crossed.pattern, sizes.exponents);
            singletons.iter().for_each(|pivot| scaling.rows[pivot.lines[Lower] as usize] = NO_EXPONENT);
            scaling.fit_cols(crossed.pattern, sizes.exponents);
        }
        let mut row_of_col = vec![NONE; n];
        for &Singleton { lines: [row, col], .. } in singletons {
            (scaling.rows[row as usize], scaling.cols[col as usize]) = (NO_EXPONENT, NO_EXPONENT);
            row_of_col[col as usize] = row;
        }

        let (mut weak_diagonal, mut diagonal_gaps) = (0, 0);
        let diagonal = if singletons.len() < n { crossed.pattern.diagonal() } else { Vec::new() };
        for (k, (matched, &at)) in row_of_col.iter_mut().zip(&diagonal).enumerate().filter(|pair| *pair.1.0 == NONE) {
            let is_large =
                at != NONE && level(sizes.exponents.at(at as usize) + scaling.rows[k] + scaling.cols[k]) == 0;
            weak_diagonal += usize::from(!is_large);
            diagonal_gaps += usize::from(at == NONE);
            *matched = if is_large { k as u32 } else { NONE };
        }

        let is_by_chance = most_gaps.is_none_or(|most| diagonal_gaps as f64 > most * (n - singletons.len()) as f64);
        if is_by_chance {
            row_of_col.fill(NONE);
            singletons.iter().for_each(|&Singleton { lines: [row, col], .. }| row_of_col[col as usize] = row);
        }

        // Largest entries alone mislead where several rows have theirs in one column.
        let shifts =
            (weak_diagonal > 0 || is_by_chance).then(|| assign(crossed, sizes, &scaling, &mut row_of_col, budget));
        if let Some(shifts) = shifts.flatten().filter(|shifts| can_shift(&scaling, shifts, most_shift(sizes))) {
            scaling.rows.iter_mut().zip(shifts.rows).for_each(|(row, shift)| *row += shift);
            scaling.cols.iter_mut().zip(shifts.cols).for_each(|(col, shift)| *col += shift);
        }
        Self { scaling, row_of_col, weak_diagonal, diagonal_gaps, hubs: Default::default() }
    }

    pub fn with_scaling(self, scaling: Scaling) -> Self {
        Self { scaling, hubs: Default::default(), ..self }
    }

    pub fn has_hubs(&self) -> bool {
        self.hubs.iter().any(|hubs| !hubs.is_empty())
    }

    /// Along a beam a hub sums the sums of its entries, and then holds up every pivot or is taken for growth. Smaller by
    /// ε^(3/8), it does neither. That may cost its equation as many digits as refinement brings back.
    pub fn hubs_set_back<T: Number>(&self) -> Scaling {
        let mut scaling = self.scaling.clone();
        for side in SIDES {
            let own = exponents(&mut scaling, side).0;
            for &hub in &self.hubs[side] {
                own[hub as usize] = (own[hub as usize] + exponent(T::EPSILON) * 3 / 8).max(-MOST_EXPONENT);
            }
        }
        scaling
    }
}

fn with_sizes<T: Number>(values: &[T], job: impl FnOnce(Sizes<'_>) -> Equilibrium) -> Equilibrium {
    job(Sizes { exponents: &Exponents::of(values), exact: &|at| values[at].size(), tiny: T::TINY })
}

/// Whether the pattern is nearly symmetric about the rows' largest entries, and those lie beside the diagonal. So it is where a
/// constraint was put first and its multiplier last: the diagonal is full, but of the neighbours' entries.
fn is_displaced(crossed: &Crossed<'_>, sizes: Sizes<'_>) -> bool {
    let (rows, len) = (crossed.lines(Upper), crossed.len());
    let denies = |&row: &u32| {
        let size = |at: usize| (sizes.exact)(crossed.position(Upper, at));
        let best = rows.span(row).reduce(|best, at| if size(at) > size(best) { at } else { best });
        let best = best.map_or(row, |at| rows.members[at]);
        let row_of = |col: u32| ((len + row as usize + col as usize - best as usize) % len) as u32;
        let lone = rows.line(row).iter().filter(|&&col| crossed.find(row_of(col), best).is_none());
        best == row || lone.count() * ENTRIES_PER_LONE > rows.degree(row)
    };
    len >= ASKED_ROWS && rows.ids().step_by((len / ASKED_ROWS) | 1).filter(denies).nth(MOST_DENIALS).is_none()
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

/// The exponents of a side's (lines, members).
fn exponents(scaling: &mut Scaling, side: Side) -> (&mut [i32], &mut [i32]) {
    if side == Upper { (&mut scaling.rows, &mut scaling.cols) } else { (&mut scaling.cols, &mut scaling.rows) }
}

/// The elimination sums a long line's entries. Scaled by that sum, it is not taken for growth, and
/// supplies no pivot before its turn. Returns the lines that it has scaled.
fn shrink_long_lines(crossed: &Crossed<'_>, sizes: Sizes<'_>, side: Side, scaling: &mut Scaling) -> Vec<u32> {
    let (lines, len) = (crossed.lines(side), crossed.len());
    let most_degree = most_sparse_degree(len).min(LONG_LINE.0 + LONG_LINE.1 * lines.nnz() / len.max(1));
    let ((own, crossing), mut hubs) = (exponents(scaling, side), Vec::new());
    for line in lines.longer_than(most_degree) {
        let mut sum = 0.0;
        crossed.for_each_in(side, line, |member, at| {
            let shift = own[line as usize] + crossing[member as usize];
            if shift > NO_EXPONENT / 2 && crossed.lines(side.other()).degree(member) <= most_degree {
                sum += (sizes.exact)(at).shifted(shift);
            }
        });
        if sum > LONG_SUM {
            own[line as usize] = (own[line as usize] - exponent(sum / LONG_SUM)).max(-MOST_EXPONENT);
            hubs.push(line);
        }
    }
    hubs
}

/// From the last singleton back, scales its long line, which is on this side, by the later ones, and its pivot by the
/// short line. False if that goes too far.
fn fit_singletons(
    crossed: &Crossed<'_>,
    sizes: Sizes<'_>,
    pivots: &[Singleton],
    side: Side,
    scaling: &mut Scaling,
) -> bool {
    let ((long, short), most_lack) = (exponents(scaling, side), most_shift(sizes));
    pivots.iter().rev().all(|&Singleton { lines, at, .. }| {
        let (line, partner, mut most) = (lines[side.other()], lines[side], NO_EXPONENT);
        let pivot = sizes.exponents.at(crossed.position(side.other(), at as usize));
        crossed.for_each_in(side, line, |member, at| most = most.max(sizes.exponents.at(at) + short[member as usize]));

        // As in the core, the column keeps its units unless the row cannot do it all.
        let (long_scale, short_scale) = if side == Lower { (-most.max(0), -pivot) } else { (-most.max(pivot), 0) };
        let lack = (-(pivot + long_scale + short_scale) - SINGLETON_SLACK).max(0);
        (long[line as usize], short[partner as usize]) = (long_scale, short_scale + lack);

        let row_scale = if side == Lower { short_scale + lack } else { long_scale };
        row_scale.abs() <= MOST_EXPONENT && lack <= most_lack
    })
}
