//! The estimates, and the copy of the factors.

use sprs::CsMat;
use zerofill::Lu;

use crate::common::{Common, Index};
use crate::factors::{Factors, Scalar};
use crate::numeric::factors_of;
use crate::raw::Array;
use crate::status::{Done, Status, ask};
use crate::structs::{Numeric, Symbolic, locked};

/// What an estimate takes for each row, in numbers.
const ROOM: usize = 8;

pub type Handles<'a, I> = (Option<&'a Symbolic<I>>, Option<&'a Numeric<I>>);

/// As in KLU, no factors are no error: they count as singular, and the figure is `None`.
fn estimate<I: Index, T: Scalar>(
    (symbolic, numeric): Handles<'_, I>,
    common: &mut Common<I>,
    figure: impl FnOnce(&Factors<I, T>, &Lu<T>) -> Done<f64>,
) -> Done<Option<f64>> {
    symbolic.ok_or(Status::Invalid)?;
    let factors = numeric.map(|numeric| factors_of::<I, T>(Some(numeric))).transpose()?.map(|shared| locked(shared));
    let found = factors.as_deref().and_then(|factors| Some(figure(factors, factors.lu()?))).transpose()?;
    common.is_singular = found.is_none();
    Ok(found)
}

pub fn rcond<I: Index, T: Scalar>(handles: Handles<'_, I>, common: &mut Common<I>) -> Done {
    common.figures.rcond = estimate::<I, T>(handles, common, |factors, _| Ok(factors.rcond))?.unwrap_or(0.0);
    Ok(())
}

pub fn condest<I: Index, T: Scalar>(handles: Handles<'_, I>, has_matrix: bool, common: &mut Common<I>) -> Done {
    let figure = |_: &_, lu: &Lu<T>| ask(ROOM * lu.dim() * size_of::<T>()).and_then(|()| Ok(lu.condition_estimate()?));
    common.figures.condest =
        estimate((handles.0.filter(|_| has_matrix), handles.1), common, figure)?.unwrap_or(f64::INFINITY);
    Ok(())
}

pub fn rgrowth<I: Index, T: Scalar>(handles: Handles<'_, I>, has_matrix: bool, common: &mut Common<I>) -> Done {
    let figure = |_: &_, lu: &Lu<T>| Ok(lu.pivot_growth()?.recip());
    common.figures.rgrowth = estimate((handles.0.filter(|_| has_matrix), handles.1), common, figure)?.unwrap_or(0.0);
    Ok(())
}

/// Two for each update of an entry, and one for each multiplier.
pub fn flops<I: Index, T: Scalar>((symbolic, numeric): Handles<'_, I>, common: &mut Common<I>) -> Done {
    let parts = locked(factors_of::<I, T>(symbolic.and(numeric))?).lu().map(Lu::parts).transpose()?;
    common.figures.flops = parts.map_or(0.0, |parts| {
        let below = |step: usize| parts.lower().indptr().outer_inds_sz(step).len() as f64 - 1.0;
        let updates: f64 =
            parts.upper().iter().filter(|(_, (row, col))| row < col).map(|(_, (row, _))| below(row)).sum();
        2.0 * updates + (parts.lower().nnz() - parts.lower().cols()) as f64
    });
    Ok(())
}

/// Where a factor is copied to. A real one has no imaginary parts.
pub struct Target<I> {
    pub starts: Array<I>,
    pub rows: Array<I>,
    pub values: Array<f64>,
    pub imaginary: Option<Array<f64>>,
}

/// L, U and F; P, Q and R; and Rs. Each that is null is left out.
pub fn extract<I: Index, T: Scalar>(
    (symbolic, numeric): Handles<'_, I>,
    targets: [Target<I>; 3],
    ([mut rows, mut cols, mut blocks], mut divisors): ([Array<I>; 3], Array<f64>),
) -> Done {
    let factors = locked(factors_of::<I, T>(symbolic.and(numeric))?);
    rows.fill(factors.rows.iter().copied());
    cols.fill(factors.cols.iter().copied());
    blocks.fill([0, factors.rows.len()].into_iter().map(I::of));
    divisors.fill(factors.divisors.iter().copied());
    if !targets.iter().any(Target::is_wanted) {
        return Ok(());
    }

    // From the scaling of the parts to the one that was shown.
    let lu = factors.lu().ok_or(Status::Singular)?;
    let parts = if lu.part_entries()[2] == 0 { lu.parts() } else { lu.plain_parts() }?;
    let change = |step: usize| (factors.divisors[step] * parts.row_scales()[parts.row_order()[step]]).recip();
    let [lower, upper, outside] = targets;
    lower.fill(parts.lower(), |row, col| change(row) / change(col));
    upper.fill(parts.upper(), |row, _| change(row));
    outside.fill(parts.off_blocks(), |row, _| change(row));
    Ok(())
}

impl<I: Index> Target<I> {
    fn is_wanted(&self) -> bool {
        !(self.starts.is_null()
            || self.rows.is_null()
            || self.values.is_null()
            || self.imaginary.as_ref().is_some_and(Array::is_null))
    }

    fn fill<T: Scalar>(mut self, factor: &CsMat<T>, scale: impl Fn(usize, usize) -> f64) {
        if !self.is_wanted() {
            return;
        }

        let values = || factor.iter().map(|(value, (row, col))| value.scale(scale(row, col)));
        self.starts.fill(factor.proper_indptr().iter().map(|&start| I::of(start)));
        self.rows.fill(factor.indices().iter().map(|&row| I::of(row)));
        self.values.fill(values().map(T::real));
        self.imaginary.iter_mut().for_each(|imaginary| imaginary.fill(values().map(T::imaginary)));
    }
}
