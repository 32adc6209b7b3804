//! An `Lu` under KLU's rules, with the arrays that `klu_numeric` shows.

use std::sync::Arc;

use nalgebra::ComplexField;
use num_complex::Complex64;
use zerofill::{Error, Lu, LuOptions, Refactored, System, Workspace};

use crate::analysis::Pattern;
use crate::common::{Done, Index, ask, filled};
use crate::structs::{AnyFactors, Shared};

/// KLU finds an exact zero for two equal rows, where other pivots leave rounding error. That is looked for once a
/// pivot is this small beside the largest, or has shrunk by as much.
const SUSPECT: f64 = 1e-10;
/// A matrix that is singular in exact arithmetic measures about ε² from singular, and one that is only rounded to
/// singular about ε. A dependence among more than a few lines ends in rounding error in KLU too.
const EXACTLY_SINGULAR: f64 = 1e-24;
const FEW: usize = 8;
/// The most that a copy takes for each entry of the factors, and for each row, in numbers.
const COPIED: (usize, usize) = (3, 20);

pub trait Scalar: zerofill::Scalar + ComplexField<RealField = f64> + Copy + Default {
    const IS_COMPLEX: bool;

    fn wrap<I>(factors: Shared<I, Self>) -> AnyFactors<I>;
    /// `None` for the other type's.
    fn unwrap<I>(factors: &AnyFactors<I>) -> Option<&Shared<I, Self>>;

    fn nan() -> Self {
        Self::from_real(f64::NAN).scale(f64::NAN)
    }
}

macro_rules! scalars {
    ($($type:ty: $variant:ident, $is_complex:expr;)*) => {$(
        impl Scalar for $type {
            const IS_COMPLEX: bool = $is_complex;

            fn wrap<I>(factors: Shared<I, Self>) -> AnyFactors<I> {
                AnyFactors::$variant(factors)
            }
            fn unwrap<I>(factors: &AnyFactors<I>) -> Option<&Shared<I, Self>> {
                if let AnyFactors::$variant(own) = factors { Some(own) } else { None }
            }
        }
    )*};
}
scalars! {
    f64: Real, false;
    Complex64: Complex, true;
}

/// What the factors are made for.
#[derive(Clone, PartialEq)]
pub struct Settings {
    pub options: LuOptions,
    pub btf: bool,
    pub is_scaled: bool,
}

/// What has become of the latest values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Factored,
    Singular {
        col: usize,
    },
    /// KLU carries NaN through to the solutions, and says nothing.
    NotFinite,
}

#[derive(Clone)]
pub struct Factors<I, T> {
    pub pattern: Arc<Pattern<I>>,
    pub settings: Settings,
    /// After a failure it may still hold pivots.
    lu: Option<Lu<T>>,
    pub outcome: Outcome,
    /// Whether the steps will keep their order, as they do from the first refactorization on.
    is_settled: bool,

    /// By step: the row, the column, the pivot, and what its row is divided by.
    pub rows: Vec<I>,
    pub cols: Vec<I>,
    pub pivots: Vec<T>,
    pub divisors: Vec<f64>,
    pub step_of_row: Vec<I>,
    pub off_diagonal: usize,
    /// Of L, U and F.
    pub entries: [usize; 3],
    /// The least pivot over the largest.
    pub rcond: f64,
}

impl<I: Index, T: Scalar> Factors<I, T> {
    pub fn new(pattern: Arc<Pattern<I>>, settings: Settings) -> Done<Self> {
        let n = pattern.len();
        let natural = || {
            filled(n, I::of(0))
                .map(|mut order| (order.iter_mut().zip(0..).for_each(|(line, k)| *line = I::of(k)), order).1)
        };
        Ok(Self {
            pattern,
            settings,
            lu: None,
            outcome: Outcome::NotFinite,
            is_settled: false,
            rows: natural()?,
            cols: natural()?,
            pivots: filled(n, T::default())?,
            divisors: filled(n, 1.0)?,
            step_of_row: natural()?,
            off_diagonal: 0,
            entries: [n, n, 0],
            rcond: 0.0,
        })
    }

    pub fn try_clone(&self) -> Done<Self> {
        let numbers = COPIED.0 * self.entries.iter().sum::<usize>() + COPIED.1 * self.rows.len();
        ask(numbers.saturating_mul(size_of::<T>())).map(|()| self.clone())
    }

    pub fn lu(&self) -> Option<&Lu<T>> {
        self.lu.as_ref().filter(|_| self.outcome == Outcome::Factored)
    }

    /// Factors new values, with the old pivots if they serve. Tells whether the order of the steps may have changed.
    pub fn renew(&mut self, pattern: Arc<Pattern<I>>, values: &[T]) -> Done<bool> {
        if !Arc::ptr_eq(&pattern, &self.pattern) {
            (self.pattern, self.lu) = (pattern, None);
        }
        (self.outcome, self.rcond) = (Outcome::NotFinite, 0.0);
        let was_settled = std::mem::take(&mut self.is_settled);
        let is_kept = match &mut self.lu {
            Some(lu) => lu.refactor_values(values).map(|pivots| pivots == Refactored::SamePivots),
            None => Lu::with_options(&self.pattern.with(values)?, &self.settings.options)
                .map(|lu| self.lu = Some(lu))
                .map(|()| false),
        };

        match is_kept {
            Ok(is_kept) => {
                let has_moved = !(is_kept && was_settled);
                self.outcome = self.read_pivots(has_moved)?;
                self.is_settled = is_kept;
                return Ok(has_moved);
            }
            Err(
                Error::StructurallySingular { col, .. }
                | Error::NumericallySingular { col, .. }
                | Error::ZeroPivot { col, .. },
            ) => {
                self.outcome = Outcome::Singular { col };
                self.pivots.fill(T::default());
            }
            Err(Error::NotFinite { .. } | Error::Overflow) => self.pivots.fill(T::nan()),
            Err(error) => return Err(error.into()),
        }
        Ok(false)
    }

    fn read_pivots(&mut self, has_moved: bool) -> Done<Outcome> {
        let Self { lu: Some(lu), rows, cols, pivots, divisors, step_of_row, settings, .. } = self else {
            return Ok(Outcome::NotFinite);
        };
        if has_moved {
            let mut off_diagonal = 0;
            lu.for_each_pivot(|pivot| {
                (rows[pivot.step], cols[pivot.step], step_of_row[pivot.row]) =
                    (I::of(pivot.row), I::of(pivot.col), I::of(pivot.step));
                off_diagonal += usize::from(pivot.row != pivot.col);
            })?;
            (self.entries, self.off_diagonal) = (lu.part_entries(), off_diagonal);
            if !settings.btf && self.entries[2] > 0 {
                self.entries = [self.entries[0], lu.plain_parts()?.upper().nnz(), 0];
            }
        }

        // Squares save a root for each complex pivot, and leave the range only where the ratio means nothing.
        let size = |value: T| if T::IS_COMPLEX { value.modulus_squared() } else { value.abs() };
        let (mut least, mut most, mut has_shrunk) = (f64::INFINITY, 0.0, false);
        let (is_scaled, shrunk) = (settings.is_scaled, size(T::from_real(SUSPECT)));
        lu.for_each_pivot(|pivot| {
            // The inverse of a power of two, by its bits.
            let divisor = f64::from_bits(2 * 1f64.to_bits() - pivot.row_scale.to_bits());
            let value = if is_scaled { pivot.value } else { pivot.value.scale(divisor) };
            let (new, old) = (size(value), size(std::mem::replace(&mut pivots[pivot.step], value)));
            divisors[pivot.step] = if is_scaled { divisor } else { 1.0 };
            (least, most) = (if new < least { new } else { least }, if new > most { new } else { most });
            has_shrunk |= new < shrunk * old;
        })?;
        let rcond = if T::IS_COMPLEX { least.sqrt() / f64::sqrt(most) } else { least / most };
        let rcond = if rcond.is_normal() { rcond } else { ratio_of_extremes(pivots) };

        let is_suspect = if has_moved { rcond < SUSPECT } else { has_shrunk };
        let dependent = if is_suspect { dependent_col(lu)? } else { None };
        self.rcond = if dependent.is_some() { 0.0 } else { rcond };
        Ok(dependent.map_or(Outcome::Factored, |col| Outcome::Singular { col }))
    }

    /// Overwrites some columns. One that has no finite solution becomes NaN.
    pub fn solve(&mut self, columns: &mut [&mut [T]], system: System) -> Done {
        let is_factored = self.outcome == Outcome::Factored;
        let Some(lu) = self.lu.as_mut().filter(|_| is_factored) else {
            columns.iter_mut().for_each(|column| column.fill(T::nan()));
            return Ok(());
        };

        if columns.len() > 1 {
            let mut together = columns.concat();
            if lu.solve_with_workspace(&mut together, system, &mut Workspace::default()).is_ok() {
                columns.iter_mut().zip(together.chunks(lu.dim())).for_each(|(column, x)| column.copy_from_slice(x));
                return Ok(());
            }
        }
        for column in columns {
            match lu.solve_in_place(column, system) {
                Err(error @ Error::OutOfMemory { .. }) => return Err(error.into()),
                Err(_) => column.fill(T::nan()),
                Ok(()) => {}
            }
        }
        Ok(())
    }
}

fn ratio_of_extremes<T: Scalar>(pivots: &[T]) -> f64 {
    let sizes = || pivots.iter().map(|pivot| pivot.modulus());
    sizes().fold(f64::INFINITY, f64::min) / sizes().fold(0.0, f64::max)
}

/// A column at fault, if a few rows or a few columns depend on each other exactly.
fn dependent_col<T: Scalar>(lu: &mut Lu<T>) -> Done<Option<usize>> {
    ask(lu.dim().saturating_mul(COPIED.1 * size_of::<T>()))?;
    if lu.distance_to_singular()? > EXACTLY_SINGULAR {
        return Ok(None);
    }

    // An arbitrary right-hand side gives a null vector.
    let [right, left] = [System::Plain, System::Transposed].map(|system| {
        let mut x: Vec<T> = (1..=lu.dim()).map(|k| T::from_real((k as f64).powi(2).sin())).collect();
        let _ = lu.solve_in_place(&mut x, system);
        let most = x.iter().map(|value| value.modulus()).fold(0.0, f64::max);
        (0..x.len()).filter(|&k| x[k].modulus() >= f64::EPSILON.sqrt() * most).collect::<Vec<_>>()
    });
    Ok((right.len().min(left.len()) <= FEW).then(|| right.last().copied().unwrap_or_default()))
}
