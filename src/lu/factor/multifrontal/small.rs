//! Fronts of a few lines, as nearly all of a network's are. Each is assembled in one pass, in an array of a fixed size,
//! and factored there. If it is left with several pivots to choose among, it goes on as a large front.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::arrowheads::{ArrowheadEntry, Arrowheads};
use super::small_contribution::SmallContribution;
use super::store::ContributionStore;
use super::worker::{FrontalJob, FrontalWorker};
use crate::graph::NONE;
use crate::graph::side::{Lower, Upper};
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::{Shape, trapezoid};
use crate::lu::factors::stability::{largest_in, step_growth};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::rows::Rows;
use crate::lu::matrix::simd::{Arithmetic, only_vectorized};
use crate::lu::matrix::value::{Size, argmax};
use crate::lu::rule::Rule;
use crate::lu::strategy::Stop;

/// The rows or the columns of a front while they are listed.
struct IndexList<'a, const N: usize> {
    /// The lines are in the first array. The second is padding, so that `N` can be read from any place on.
    lines: [[u32; N]; 2],
    len: usize,
    /// For each of its lines, `stamp` plus the place. For any other, less than `stamp`.
    places: &'a mut [u32],
    stamp: u32,
}

impl<const N: usize> IndexList<'_, N> {
    /// Returns the line's place, and adds it if it is new, without a branch that would often be mispredicted.
    #[inline(always)]
    fn place(&mut self, line: u32) -> usize {
        let noted = &mut self.places[line as usize];
        let is_new = *noted < self.stamp;
        *noted = select_unpredictable(is_new, self.stamp + self.len as u32, *noted);
        self.lines[0][*noted as usize % N] = line;
        self.len += usize::from(is_new);
        *noted as usize % N
    }

    /// The least of the lines from a place on, or [`NONE`].
    #[inline(always)]
    fn least_from(&self, place: usize) -> u32 {
        (0..N).fold(NONE, |least, k| least.min(if k >= place { self.lines[0][k] } else { NONE }))
    }
}

/// A front that is being factored. Outside its lines it is zeros.
struct SmallFront<'a, T, const N: usize> {
    rows: IndexList<'a, N>,
    cols: IndexList<'a, N>,
    columns: [[T; N]; N],
}

impl<T: Number> FrontalWorker<'_, '_, T> {
    /// Factors a front of at most `N` lines: its `own` pivots, then those that were `delayed`, then the rest. False if
    /// it has stored the rest of the front for [`take_large`](Self::take_large) to go on with.
    pub(super) fn take_small<const N: usize>(
        &mut self,
        node: usize,
        own: Range<u32>,
        delayed: usize,
    ) -> Result<bool, Stop> {
        debug_assert!(own.len() + delayed <= N);
        only_vectorized(
            #[inline(always)]
            move || {
                let Self { job, workspace, store, steps, delays } = self;
                let fully_summed = own.len() + delayed;
                let stamp = workspace.next_stamp();
                let [row_places, col_places] = &mut workspace.places;
                let list = |places| IndexList { lines: [[NONE; N]; 2], len: fully_summed, places, stamp };
                let mut array =
                    SmallFront { rows: list(row_places), cols: list(col_places), columns: [[T::zero(); N]; N] };
                array.add_entries(job, &workspace.arrowheads, own.clone(), store);
                array.add_children(job.has_symmetric_pattern, store, node, own.len());

                let taken = array.eliminate(fully_summed, job.rule, steps)?;
                let row = array.rows.least_from(fully_summed);
                let col = array.cols.least_from(fully_summed);
                if taken == fully_summed && row.max(col) == NONE {
                    return Ok(true);
                }
                let is_single = row == col && [array.rows.len, array.cols.len] == [taken + 1; 2] && row != NONE;
                if is_single && let Some(update) = store.diagonal(row) {
                    *update += array.columns[taken % N][taken % N];
                    return Ok(true);
                }

                // A single rejected pivot has no other row to try, so it is delayed at once.
                let is_done = fully_summed - taken <= 1 && row.min(col) != NONE;
                array.write_contribution(taken, fully_summed, store.spare());
                store.add_spare(if is_done { job.node_of[row.min(col) as usize] } else { node as u32 });
                *delays += if is_done { fully_summed - taken } else { 0 };
                Ok(is_done)
            },
        )
    }
}

impl<T: Number, const N: usize> SmallFront<'_, T, N> {
    /// Assembles the arrowheads of the `own` pivots, and the 1×1 contributions to their diagonal.
    #[inline(always)]
    fn add_entries(
        &mut self,
        job: &FrontalJob<'_, T>,
        arrowheads: &Arrowheads<T>,
        own: Range<u32>,
        store: &mut ContributionStore<T>,
    ) {
        let Self { rows, cols, columns } = self;
        let is_symmetric = job.rule.is_symmetric();
        for (place, pivot) in (0..N).zip(own.clone()) {
            rows.lines[0][place] = pivot;
            cols.lines[0][place] = pivot;
            rows.places[pivot as usize] = rows.stamp + place as u32;
            if !job.has_symmetric_pattern {
                cols.places[pivot as usize] = cols.stamp + place as u32;
            }
        }

        let place = |entry: &ArrowheadEntry| (entry.pivot - own.start) as usize % N;
        let (entries, lower) = arrowheads.lower(&own);
        if job.has_symmetric_pattern {
            let images = if is_symmetric { lower } else { arrowheads.values(Lower, Upper, &own) };
            for ((entry, &value), &image) in entries.iter().zip(lower).zip(images) {
                let row = rows.place(entry.member);
                columns[place(entry)][row] = value;
                columns[row][place(entry)] = job.rule.symmetry().mirrored(image);
            }
        } else {
            for (entry, &value) in entries.iter().zip(lower) {
                columns[place(entry)][rows.place(entry.member)] = value;
            }
            for (entry, &value) in arrowheads.entries(Upper, &own).iter().zip(arrowheads.values(Upper, Upper, &own)) {
                columns[cols.place(entry.member)][place(entry)] = value;
            }
        }

        // Values that count as symmetric may have a negligible entry whose transposed one is not stored.
        if is_symmetric && !job.ordered.has_symmetric_pattern {
            arrowheads.entries(Upper, &own).iter().for_each(|entry| _ = rows.place(entry.member));
        }
        for (place, &update) in (0..N).zip(store.diagonals(own)) {
            columns[place][place] += update;
        }
    }

    /// The extend-add of the children. Their delayed lines go to the places from `next_delayed` on.
    #[inline(always)]
    fn add_children(
        &mut self,
        has_symmetric_pattern: bool,
        store: &mut ContributionStore<T>,
        node: usize,
        mut next_delayed: usize,
    ) {
        let Self { rows, cols, columns } = self;
        while let Some(child) = store.take_small(node) {
            let delayed = child.delayed();
            let [below, right] = child.lens.map(|len| N.min(len as usize));
            let mut row_targets = [0; N];
            let mut col_targets = [0; N];
            for k in 0..delayed.min(N) {
                rows.lines[0][next_delayed] = child.lines[Lower][k];
                cols.lines[0][next_delayed] = child.lines[Upper][k];
                row_targets[k] = next_delayed;
                col_targets[k] = next_delayed;
                next_delayed += 1;
            }
            (delayed..below).for_each(|k| row_targets[k] = rows.place(child.lines[Lower][k]));
            if !has_symmetric_pattern {
                (delayed..right).for_each(|k| col_targets[k] = cols.place(child.lines[Upper][k]));
            }

            for (j, &col) in if has_symmetric_pattern { &row_targets } else { &col_targets }[..right].iter().enumerate()
            {
                let column = &mut columns[col % N];
                let added = &child.values[child.start(j)..][..below];
                (0..below).for_each(|i| column[row_targets[i] % N] += added[i]);
            }
        }

        if has_symmetric_pattern {
            (0..N).for_each(|k| cols.lines[0][k] = if k < next_delayed { cols.lines[0][k] } else { rows.lines[0][k] });
            cols.len = rows.len;
        }
    }

    /// Takes the columns in turn, as one panel, for as long as each has a pivot. Returns their number.
    #[inline(always)]
    fn eliminate(&mut self, fully_summed: usize, rule: Rule, steps: &mut Steps<'_, T>) -> Result<usize, Stop> {
        let Self { rows, cols, columns } = self;
        let mut k = 0;
        steps.set_symmetric(rule.is_symmetric());
        while k < fully_summed.min(N) {
            let pivot = rule.symmetry().on_diagonal(columns[k][k]);
            let mut column = [[T::zero(); N]; 2];
            let mut row = [T::zero(); N];
            (0..N).for_each(|i| column[0][i] = if i > k { columns[k][i] } else { T::zero() });
            let later = k + 1..cols.len.min(N);
            let mut largest = [largest(column[0]), 0.0];
            for j in later.clone() {
                // The triangles differ by rounding errors, which each step that read both would multiply.
                row[j - k - 1] =
                    if rule.is_symmetric() { rule.symmetry().mirrored(columns[k][j]) } else { columns[j][k] };
                largest[Upper] = row[j - k - 1].size().larger(largest[Upper]);
            }
            if !rule.accepts::<T>(pivot.size(), largest) {
                let lines = &mut rows.lines[0][..rows.len];
                let lower = &mut steps.values[Lower];
                if rule.is_symmetric() || !exchange(lines, columns.as_flattened_mut(), N, k..fully_summed, rule, lower)
                {
                    break;
                }
                continue;
            }

            let inverse = pivot.inverse();
            let vectors = || (0..N).step_by(T::Rows::LEN);
            vectors().for_each(|i| T::Rows::read(&column[0][i..]).multiple(inverse).write(&mut column[0][i..]));
            for (target, &entry) in columns[later.clone()].iter_mut().zip(&row) {
                for i in vectors() {
                    let old = T::Rows::read(&target[i..]);
                    let multipliers = T::Rows::read(&column[0][i..]);
                    old.less_multiple(multipliers, entry, Arithmetic::Fused).write(&mut target[i..]);
                }
            }

            steps.push_pivot(pivot, inverse);
            steps.growth = step_growth(pivot, largest[Lower] * inverse.size(), largest[Upper]).larger(steps.growth);
            extend::<_, N>(&mut steps.values[Lower], &column.as_flattened()[k + 1..], rows.len - k - 1);
            extend::<_, N>(&mut steps.values[Upper], &row, if rule.is_symmetric() { 0 } else { later.len() });
            k += 1;
        }

        if k > 0 {
            for (side, list) in [(Lower, &*rows), (Upper, &*cols)] {
                extend::<_, N>(&mut steps.layout.orders[side], &list.lines[0], k);
                extend::<_, N>(&mut steps.layout.indices[side], &list.lines.as_flattened()[k..], list.len - k);
            }
            steps.end_panel(Shape::new(k, rows.len - k, cols.len - k))?;
        }
        Ok(k)
    }

    /// Copies out what is left after `taken` steps.
    #[inline(always)]
    fn write_contribution(&self, taken: usize, fully_summed: usize, small: &mut SmallContribution<T>) {
        small.delayed = (fully_summed - taken) as u32;
        small.first = taken as u32;
        small.stride = N as u32;
        for (side, list) in [(Lower, &self.rows), (Upper, &self.cols)] {
            small.lens[side] = (list.len - taken) as u32;
            small.lines[side][..N].copy_from_slice(&list.lines.as_flattened()[taken..][..N]);
        }
        small.values.clear();
        self.columns[taken..self.cols.len].iter().for_each(|column| small.values.extend_from_slice(column));
    }
}

/// Adds the first `len` items. To copy a fixed number, and drop the rest, takes no loop and no call.
#[inline(always)]
fn extend<I: Copy, const N: usize>(all: &mut Vec<I>, items: &[I], len: usize) {
    let end = all.len() + len;
    all.extend_from_slice(&items[..N]);
    all.truncate(end);
}

/// Swaps a row with a stable pivot into the first of the `fully_summed` places, and returns whether there is one.
/// `lower` ends with this panel's columns of L, whose rows are swapped too.
#[inline(never)]
fn exchange<T: Number>(
    rows: &mut [u32],
    array: &mut [T],
    stride: usize,
    fully_summed: Range<usize>,
    rule: Rule,
    lower: &mut [T],
) -> bool {
    let k = fully_summed.start;
    let column = &array[fully_summed.start * stride..][..rows.len()];
    let Some(best) = argmax(fully_summed, |row| column[row].size()).filter(|&best| best != k) else { return false };
    let row = array.chunks(stride).skip(k + 1).fold(0.0, |most, column| column[best].size().larger(most));
    if !rule.accepts::<T>(column[best].size(), [largest_in(&column[k..]), row]) {
        return false;
    }

    rows.swap(k, best);
    array.chunks_mut(stride).for_each(|column| column.swap(k, best));
    let first = lower.len() - trapezoid(k, rows.len());
    for step in 0..k {
        lower[first + trapezoid(step, rows.len())..].swap(k - step - 1, best - step - 1);
    }
    true
}

/// The largest size, by a pairwise reduction, so that the comparisons do not wait for each other.
#[inline(always)]
fn largest<T: Number, const N: usize>(values: [T; N]) -> f64 {
    let mut sizes = [0.0; N];
    let mut len = N;
    (0..N).for_each(|k| sizes[k] = values[k].size());
    while len > 1 {
        len /= 2;
        (0..len).for_each(|k| sizes[k] = sizes[k].larger(sizes[k + len]));
    }
    sizes[0]
}
