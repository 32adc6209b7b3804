//! The factors as sprs matrices, and their determinant.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::LN_2;
use std::sync::Arc;

use sprs::CsMat;

use super::state::Factorization;
use crate::Error;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::graph::{Compressed, Permutation, Scatter};
use crate::lu::factors::layout::Layout;
use crate::lu::factors::values::Part;
use crate::lu::matrix::number::{Number, all_finite, conjugate_sign};
use crate::lu::matrix::value::power_of_two;
use crate::lu::memory::check_available;
use crate::lu::solve::equations::Equations;

/// How often the factors are in memory while they are copied out, and by whoever takes them over.
const COPIES: usize = 2;

/// An entry of the diagonal of U in [`LuParts`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pivot<T> {
    /// Its row and its column in U.
    pub step: usize,
    /// Its row in A.
    pub row: usize,
    /// Its column in A.
    pub col: usize,
    /// That row's entry of R.
    pub row_scale: f64,
    /// Its value.
    pub value: T,
}

/// A copy of the factors: **P R A Q = L U + F**.
///
/// Row `k` of P R A Q is row `row_order()[k]` of A times its entry of `row_scales()`, and column `k`
/// is column `col_order()[k]`. The matrices are CSC.
#[derive(Clone, Debug, PartialEq)]
pub struct LuParts<T> {
    lower: CsMat<T>,
    upper: CsMat<T>,
    off_blocks: CsMat<T>,
    row_order: Permutation,
    col_order: Permutation,
    row_scales: Vec<f64>,
}

impl<T: Number> Factorization<T> {
    pub fn parts(&self) -> Result<LuParts<T>, Error> {
        self.parts_with(&self.numeric.scaling.rows, false)
    }

    /// The layout that the caller sees: without the zeros that a refactorization pads it with.
    fn shown(&self) -> &Layout {
        let factors = &self.numeric.factors;
        let plan = self.numeric.pivots.plan.get();
        plan.and_then(|plan| plan.unpadded(factors)).unwrap_or(&factors.layout)
    }

    /// The step at which the caller sees each column. In a given order that is its place there.
    fn shown_places(&self) -> Cow<'_, [u32]> {
        let given = |[_, cols]: &[Permutation; 2]| cols.inverse().iter().map(|&step| step as u32).collect();
        self.options.order.as_deref().map_or(Cow::Borrowed(&self.shown().steps[Upper]), given)
    }

    /// P and Q as the caller sees them.
    fn shown_orders(&self) -> [Vec<u32>; 2] {
        let places = self.shown_places();
        let own = &self.shown().orders;
        own.each_ref().map_both(|lines| {
            let mut order = vec![0; lines.len()];
            lines.iter().zip(&own[Upper]).for_each(|(&line, &col)| order[places[col as usize] as usize] = line);
            order
        })
    }

    pub fn keep_order(&mut self) -> Result<(), Error> {
        self.equations(false)?;
        self.options.order = Some(Arc::new(self.shown_orders().map_both(Permutation::trusted)));
        Ok(())
    }

    pub fn part_entries(&self) -> [usize; 3] {
        let layout = self.shown();
        let side =
            |side| layout.len() + layout.runs.iter().map(|run| run.count() * run.shape().values(side)).sum::<usize>();
        [side(Lower), side(Upper), layout.outside.len()]
    }

    #[inline]
    pub fn for_each_pivot(&self, mut visit: impl FnMut(Pivot<T>)) -> Result<(), Error> {
        let Equations { factors, scaling, .. } = self.equations(false)?;
        let steps = self.shown_places();
        for section in &factors.layout.sections {
            let [rows, cols] = SIDES.map_both(|side| &factors.layout.orders[side][section.steps.clone()]);
            for ((&row, &col), value) in rows.iter().zip(cols).zip(factors.values(&section.pivots)) {
                let (row, col) = (row as usize, col as usize);
                let row_scale = power_of_two(scaling.rows[row]);
                let value = value.shifted(-scaling.cols[col]);
                visit(Pivot { step: steps[col] as usize, row, col, row_scale, value });
            }
        }
        Ok(())
    }

    pub fn plain_parts(&self) -> Result<LuParts<T>, Error> {
        let parts = self.parts_with(&vec![0; self.matrix.dim()], true)?;
        if all_finite(parts.lower.data()) && all_finite(parts.upper.data()) { Ok(parts) } else { Err(Error::Overflow) }
    }

    /// The factors of the matrix whose rows alone are scaled, by `row_exponents`. If `is_plain`, F is merged into U.
    fn parts_with(&self, row_exponents: &[i32], is_plain: bool) -> Result<LuParts<T>, Error> {
        let Equations { factors, scaling, .. } = self.equations(false)?;
        let n = factors.len();
        let shown = self.shown();
        check_available((shown.entries + n) * COPIES * (size_of::<T>() + size_of::<usize>()))
            .map_err(|failed| failed.error(n))?;
        let ([rows, cols], places) = (&self.shown_orders(), self.shown_places());
        let for_each = |visit: &mut dyn FnMut(Part, u32, u32, T)| {
            // The caller's order may put an entry on the wrong side of the diagonal, but only a zero that pads a front.
            // Its transposed entry is then such a zero too, and the two change places.
            let mut moved = |part, row: u32, col: u32, value| {
                let [row, col] = [row, col].map_both(|step| places[shown.orders[Upper][step as usize] as usize]);
                let (early, late) = (row.min(col), row.max(col));
                if part == Part::Lower { visit(part, late, early, value) } else { visit(part, early, late, value) }
            };
            match self.numeric.pivots.plan.get() {
                Some(plan) if plan.unpadded(factors).is_some() => plan.for_each_of(shown, factors, &mut moved),
                _ => factors.for_each(&mut moved),
            }
        };
        let row_changes: Vec<i32> =
            rows.iter().map(|&row| row_exponents[row as usize] - scaling.rows[row as usize]).collect();

        let mut lengths = [vec![1; n], vec![0; n], vec![0; n]];
        for_each(&mut |part, _, col, _| lengths[part as usize][col as usize] += 1);
        let mut parts = lengths.map(|lengths| Scatter::new(lengths, T::zero()));
        (0..n as u32).for_each(|step| parts[Part::Lower as usize].push(step, step, T::one()));
        for_each(&mut |part, row, col, value| {
            let undone =
                if part == Part::Lower { row_changes[col as usize] } else { scaling.cols[cols[col as usize] as usize] };
            parts[part as usize].push(col, row, value.shifted(row_changes[row as usize] - undone));
        });

        let [lower, mut upper, mut outside] = parts.map(Scatter::finish);
        if is_plain && !outside.values.is_empty() {
            upper = with_outside(&lower, &upper, &outside);
            outside = Scatter::new(vec![0; n], T::zero()).finish();
        }
        let [lower, upper, off_blocks] = [lower, upper, outside].map(into_csc);
        let [row_order, col_order] = [rows, cols].map_both(|order| Permutation::trusted(order.iter().copied()));
        let row_scales = row_exponents.iter().map(|&exponent| power_of_two(exponent)).collect();
        Ok(LuParts { lower, upper, off_blocks, row_order, col_order, row_scales })
    }

    pub fn log_determinant(&self) -> Result<(T, f64), Error> {
        let Equations { factors, scaling, .. } = self.equations(false)?;
        if self.numeric.dependence.is_some() {
            return Ok((T::zero(), f64::NEG_INFINITY));
        }

        let is_negated = is_odd(&factors.layout.orders[0]) != is_odd(&factors.layout.orders[1]);
        let sign = factors.pivots().fold(T::one(), |sign, pivot| conjugate_sign(sign * pivot).conjugate());
        let doublings: i64 = scaling.rows.iter().chain(&scaling.cols).map(|&exponent| i64::from(exponent)).sum();
        let log = factors.pivots().map(|pivot| pivot.length().ln()).sum::<f64>() - doublings as f64 * LN_2;
        Ok((if is_negated { -sign } else { sign }, log))
    }
}

/// Whether the order takes an odd number of exchanges.
fn is_odd(order: &[u32]) -> bool {
    let mut order = order.to_vec();
    let mut is_odd = false;
    for place in 0..order.len() {
        while order[place] as usize != place {
            let home = order[place] as usize;
            order.swap(place, home);
            is_odd = !is_odd;
        }
    }
    is_odd
}

fn into_csc<T: Number>(mut cols: Compressed<T>) -> CsMat<T> {
    let n = cols.lines.len();
    cols.sort_and_merge(|a, b| a + b);
    cols.into_csr(n).transpose_into()
}

/// U + L⁻¹F. Past the leading steps L is block diagonal, so each column fills only its own rows' blocks.
/// Each column of L starts with its one.
fn with_outside<T: Number>(lower: &Compressed<T>, upper: &Compressed<T>, outside: &Compressed<T>) -> Compressed<T> {
    let n = lower.lines.len();
    let mut sum = Compressed::with_capacity(n, upper.values.len());
    let mut work = vec![None; n];
    let mut pending = BinaryHeap::new();
    for col in upper.lines.ids() {
        for (row, value) in outside.line(col) {
            work[row as usize] = Some(value);
            pending.push(Reverse(row));
        }
        while let Some(Reverse(step)) = pending.pop() {
            let value = work[step as usize].take().expect("a step is pending once");
            sum.push(step, value);
            for (row, multiplier) in lower.line(step).skip(1) {
                *work[row as usize].get_or_insert_with(|| (pending.push(Reverse(row)), T::zero()).1) -=
                    multiplier * value;
            }
        }
        sum.push_line(upper.line(col));
    }
    sum
}

impl<T> LuParts<T> {
    /// L, with its diagonal of ones.
    pub fn lower(&self) -> &CsMat<T> {
        &self.lower
    }

    /// U, with the pivots on its diagonal.
    pub fn upper(&self) -> &CsMat<T> {
        &self.upper
    }

    /// F: the entries above the diagonal blocks, which are not factored. It is empty where the part
    /// that needs fill is irreducible.
    pub fn off_blocks(&self) -> &CsMat<T> {
        &self.off_blocks
    }

    /// P.
    pub fn row_order(&self) -> &Permutation {
        &self.row_order
    }

    /// Q.
    pub fn col_order(&self) -> &Permutation {
        &self.col_order
    }

    /// The diagonal of R, by the rows of A. Each is a power of two.
    pub fn row_scales(&self) -> &[f64] {
        &self.row_scales
    }
}
