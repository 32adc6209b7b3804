//! `klu_factor`, `klu_refactor` and the solves.

use std::sync::{Arc, Mutex};

use zerofill::{LuOptions, System};

use crate::analysis::permutation;
use crate::common::{Common, Index, UNKNOWN};
use crate::factors::{Factors, Outcome, Scalar, Settings, Shared, ZeroPivot};
use crate::raw::Array;
use crate::status::{Done, Status, ask};
use crate::structs::{Analysis, Numeric, Symbolic, locked};

/// The columns that share a sweep of the factors.
const GROUP: usize = 4;

/// Ap, Ai and Ax.
pub type Matrix<I, T> = (Array<I>, Array<I>, Array<T>);

pub fn factors_of<I, T: Scalar>(numeric: Option<&Numeric<I>>) -> Done<&Shared<I, T>> {
    numeric.and_then(|numeric| T::unwrap(&numeric.factors)).ok_or(Status::Invalid)
}

/// Our own order tests each pivot's growth too, so it takes no tolerance under its default.
fn settings<I: Index>(analysis: &Analysis<I>, common: &Common<I>) -> Settings {
    let least = if analysis.is_given { f64::MIN_POSITIVE } else { LuOptions::DEFAULT_THRESHOLD };
    let threshold = if common.tol > least { common.tol.min(1.0) } else { least };
    Settings { options: LuOptions::new().threshold(threshold).tolerate_singular(true), is_scaled: common.is_scaled }
}

/// It starts from the pivots of the analysis's latest factors, in their place if those have been freed.
pub fn factor<I: Index, T: Scalar>(
    matrix: &Matrix<I, T>,
    symbolic: Option<&Symbolic<I>>,
    common: &mut Common<I>,
) -> Done<Box<Numeric<I>>> {
    let symbolic = symbolic.ok_or(Status::Invalid)?;
    let shared = {
        let analysis = &mut *locked(&symbolic.analysis);
        let settings = settings(analysis, common);
        let latest = analysis.latest.as_ref().and_then(T::unwrap);
        let shared = match latest.filter(|latest| locked(latest).settings == settings) {
            Some(latest) if Arc::strong_count(latest) == 1 => Arc::clone(latest),
            Some(latest) => Arc::new(Mutex::new(locked(latest).try_clone()?)),
            None => Arc::new(Mutex::new(Factors::new(Arc::clone(&analysis.pattern), settings, symbolic.order.get())?)),
        };
        analysis.latest = Some(T::wrap(Arc::clone(&shared)));
        shared
    };

    let mut numeric = Box::new(Numeric::new(shared));
    refactor(matrix, Some(symbolic), Some(&mut numeric), common)?;
    if !common.is_singular {
        (common.counts.numerical_rank, common.counts.singular_col) = (symbolic.n, symbolic.n);
    }
    Ok(numeric)
}

pub fn refactor<I: Index, T: Scalar>(
    (starts, rows, values): &Matrix<I, T>,
    symbolic: Option<&Symbolic<I>>,
    numeric: Option<&mut Numeric<I>>,
    common: &mut Common<I>,
) -> Done {
    (common.counts.numerical_rank, common.counts.singular_col) = (UNKNOWN.into(), UNKNOWN.into());
    let (symbolic, numeric) = symbolic.zip(numeric).ok_or(Status::Invalid)?;
    let shared = Arc::clone(factors_of::<I, T>(Some(numeric))?);
    let mut factors = locked(&shared);
    if factors.pattern.len() != symbolic.n.size()? {
        return Err(Status::Invalid);
    }

    let pattern = factors.pattern.renewed(starts, rows)?;
    let values = values.read(pattern.rows.len())?;
    match symbolic.order.get() {
        Some(order) => factors.renew(pattern, values, Some(order))?,
        None => {
            // The first factors give the analysis its order. Others that start meanwhile wait for it.
            let mut shown = locked(&symbolic.shown);
            factors.renew(pattern, values, symbolic.order.get())?;
            if factors.outcome == Outcome::Factored && symbolic.order.get().is_none() {
                let order = [permutation(&factors.rows)?, permutation(&factors.cols)?];
                shown.rows.copy_from_slice(&factors.rows);
                shown.cols.copy_from_slice(&factors.cols);
                symbolic.order.get_or_init(|| order);
            }
        }
    }
    show(&factors, numeric);
    common.counts.noffdiag = I::of(factors.off_diagonal);

    let Outcome::Singular(zero) = factors.outcome else { return Ok(()) };
    report_singular(zero, common)
}

/// The call fails unless the caller has asked to go on.
fn report_singular<I: Index>(zero: ZeroPivot, common: &mut Common<I>) -> Done {
    common.counts.numerical_rank = I::of(zero.step);
    common.counts.singular_col = I::of(zero.col);
    common.is_singular = true;
    if common.halt_if_singular { Err(Status::Singular) } else { Ok(()) }
}

fn show<I: Index, T: Scalar>(factors: &Factors<I, T>, numeric: &mut Numeric<I>) {
    (numeric.n, numeric.nblocks) = (I::of(factors.rows.len()), I::of(1));
    numeric.entries = [factors.entries.map(I::of); 2];
    // F's rows and values have no element, and yet a caller may test their pointers.
    numeric.off_blocks = [factors.off_starts.as_ptr().cast(); 3];
    (numeric.pnum, numeric.pinv) = (factors.rows.as_ptr(), factors.step_of_row.as_ptr());
    numeric.udiag = factors.pivots.as_ptr().cast();
    numeric.rs = if factors.settings.is_scaled { factors.divisors.as_ptr() } else { std::ptr::null() };
}

/// The columns of `b` start `stride` apart.
pub fn solve<I: Index, T: Scalar>(
    (symbolic, numeric): (Option<&Symbolic<I>>, Option<&Numeric<I>>),
    (stride, count, mut b): (I, I, Array<T>),
    system: System,
    common: &mut Common<I>,
) -> Done {
    let (mut factors, stride, count) =
        (locked(factors_of::<I, T>(symbolic.and(numeric))?), stride.size()?, count.size()?);
    let n = factors.pattern.len();
    if stride < n {
        return Err(Status::Invalid);
    }

    let b = b.change(count.checked_sub(1).map_or(0, |gaps| gaps.saturating_mul(stride).saturating_add(n)))?;
    let mut singular = None;
    if count == 1 {
        singular = factors.solve(&mut [b], system)?;
    } else {
        ask(2 * GROUP * n * size_of::<T>())?;
        for group in b.chunks_mut(stride.saturating_mul(GROUP)) {
            let mut columns: Vec<&mut [T]> = group.chunks_mut(stride).map(|column| &mut column[..n]).collect();
            singular = factors.solve(&mut columns, system)?.or(singular);
        }
    }
    singular.map_or(Ok(()), |zero| report_singular(zero, common))
}

/// Only a null `common` is an error, and its status stays.
pub fn free<H>(handle: Option<&mut Option<Box<H>>>, has_common: bool) -> bool {
    drop(handle.filter(|_| has_common).and_then(Option::take));
    has_common
}
