//! An `Lu` under KLU's rules, with the arrays that `klu_numeric` shows.

use std::sync::{Arc, Mutex};

use nalgebra::ComplexField;
use num_complex::Complex64;
use zerofill::{Error, Lu, LuOptions, Permutation, Refactored, System, Workspace};

use crate::common::Index;
use crate::pattern::{Pattern, ShownOrder};
use crate::status::{Done, Status, ask, filled};

/// The most that a copy takes for each entry of the factors, and for each row, in numbers.
const COPIED: (usize, usize) = (3, 20);

/// The analysis keeps the latest too, for their pivots.
pub type Shared<I, T> = Arc<Mutex<Factors<I, T>>>;

#[derive(Clone)]
pub enum AnyFactors<I> {
    Real(Shared<I, f64>),
    Complex(Shared<I, Complex64>),
}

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
    pub is_scaled: bool,
}

/// Where KLU would have met its first pivot of zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ZeroPivot {
    pub step: usize,
    pub col: usize,
}

/// What has become of the latest values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Factored,
    Singular(ZeroPivot),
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
    /// Whether the factors will keep their pattern, as they do from the first refactorization on.
    is_settled: bool,

    /// By step: the row, the column, the pivot, and what its row is divided by.
    pub rows: Vec<I>,
    pub cols: Vec<I>,
    pub pivots: Vec<T>,
    pub divisors: Vec<f64>,
    pub step_of_row: Vec<I>,
    pub off_diagonal: usize,
    /// Of L and of U.
    pub entries: [usize; 2],
    /// The column starts of F, which is empty: the whole matrix is shown as one block.
    pub off_starts: Vec<I>,
    /// The least pivot over the largest.
    pub rcond: f64,
}

impl<I: Index, T: Scalar> Factors<I, T> {
    /// Until there are pivots, the steps are those of the analysis's `order`.
    pub fn new(pattern: Arc<Pattern<I>>, settings: Settings, order: Option<&[Permutation; 2]>) -> Done<Self> {
        let n = pattern.len();
        let ShownOrder { rows, cols, .. } = ShownOrder::<I>::new(n, order)?;
        let mut step_of_row = filled(n, I::of(0))?;
        rows.iter().enumerate().for_each(|(step, &row)| step_of_row[row.into() as usize] = I::of(step));
        Ok(Self {
            pattern,
            settings,
            lu: None,
            outcome: Outcome::NotFinite,
            is_settled: false,
            rows,
            cols,
            pivots: filled(n, T::default())?,
            divisors: filled(n, 1.0)?,
            step_of_row,
            off_diagonal: 0,
            entries: [n, n],
            off_starts: filled(n + 1, I::of(0))?,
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

    /// Factors new values, with the old pivots if they serve. `order` is that of the analysis, if it has one yet.
    pub fn renew(&mut self, pattern: Arc<Pattern<I>>, values: &[T], order: Option<&[Permutation; 2]>) -> Done {
        if !Arc::ptr_eq(&pattern, &self.pattern) {
            (self.pattern, self.lu) = (pattern, None);
        }
        (self.outcome, self.rcond) = (Outcome::NotFinite, 0.0);
        let was_settled = std::mem::take(&mut self.is_settled);

        match self.factor(values, order) {
            Ok(is_kept) => {
                self.read_pivots(!(is_kept && was_settled))?;
                self.is_settled = is_kept;
                self.outcome = Outcome::Factored;
            }
            Err(error) if error.is_singular() => {
                self.outcome = Outcome::Singular(self.first_zero_pivot(&error));
                self.pivots.fill(T::default());
            }
            Err(Error::NotFinite { .. } | Error::Overflow) => self.pivots.fill(T::nan()),
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// Whether the old pivots were kept. New ones keep the columns in their order from then on, as KLU's do.
    fn factor(&mut self, values: &[T], order: Option<&[Permutation; 2]>) -> Result<bool, Error> {
        let (lu, is_kept) = match &mut self.lu {
            Some(lu) => {
                let is_kept = lu.refactor_values(values)? == Refactored::SamePivots;
                (lu, is_kept)
            }
            None => {
                let mut options = self.settings.options.clone();
                if let Some([rows, cols]) = order {
                    options = options.order(rows.clone(), cols.clone());
                }
                (self.lu.insert(Lu::with_options(&self.pattern.with(values)?, &options)?), false)
            }
        };

        if let Some(dependence) = lu.dependence().filter(|dependence| dependence.is_exact_among_few()) {
            let error = dependence.to_error();
            // The analysis may have no order yet, and must not get one from factors that nobody sees.
            self.lu.take_if(|_| order.is_none());
            return Err(error);
        }
        if !is_kept {
            lu.keep_order()?;
        }
        Ok(is_kept)
    }

    /// In the order of the steps, the pivot that vanishes is that of the last column at fault.
    fn first_zero_pivot(&self, error: &Error) -> ZeroPivot {
        let is_at_fault = |col: &I| error.dependent_cols().binary_search(&((*col).into() as usize)).is_ok();
        let step = self.cols.iter().rposition(is_at_fault).unwrap_or(self.cols.len() - 1);
        ZeroPivot { step, col: self.cols[step].into() as usize }
    }

    fn read_pivots(&mut self, has_moved: bool) -> Done {
        let Self { lu: Some(lu), rows, cols, pivots, divisors, step_of_row, settings, .. } = self else {
            return Err(Status::Invalid);
        };
        if has_moved {
            let mut off_diagonal = 0;
            lu.for_each_pivot(|pivot| {
                (rows[pivot.step], cols[pivot.step], step_of_row[pivot.row]) =
                    (I::of(pivot.row), I::of(pivot.col), I::of(pivot.step));
                off_diagonal += usize::from(pivot.row != pivot.col);
            })?;
            let [lower, upper, outside] = lu.part_entries();
            self.entries = [lower, if outside > 0 { lu.plain_parts()?.upper().nnz() } else { upper }];
            self.off_diagonal = off_diagonal;
        }

        // Squares save a root for each complex pivot, and leave the range only where the ratio means nothing.
        let size = |value: T| if T::IS_COMPLEX { value.modulus_squared() } else { value.abs() };
        let (mut least, mut most) = (f64::INFINITY, 0.0);
        let is_scaled = settings.is_scaled;
        lu.for_each_pivot(|pivot| {
            // The inverse of a power of two, by its bits.
            let divisor = f64::from_bits(2 * 1f64.to_bits() - pivot.row_scale.to_bits());
            let value = if is_scaled { pivot.value } else { pivot.value.scale(divisor) };
            let new = size(value);
            pivots[pivot.step] = value;
            divisors[pivot.step] = if is_scaled { divisor } else { 1.0 };
            (least, most) = (if new < least { new } else { least }, if new > most { new } else { most });
        })?;
        let rcond = if T::IS_COMPLEX { least.sqrt() / f64::sqrt(most) } else { least / most };
        self.rcond = if rcond.is_normal() { rcond } else { ratio_of_extremes(pivots) };
        Ok(())
    }

    /// Overwrites some columns. One that has no finite solution becomes NaN. Tells if that is because the matrix is
    /// singular, or as good as that.
    pub fn solve(&mut self, columns: &mut [&mut [T]], system: System) -> Done<Option<ZeroPivot>> {
        let is_factored = self.outcome == Outcome::Factored;
        let Some(lu) = self.lu.as_mut().filter(|_| is_factored) else {
            columns.iter_mut().for_each(|column| column.fill(T::nan()));
            return Ok(if let Outcome::Singular(zero) = self.outcome { Some(zero) } else { None });
        };

        if columns.len() > 1 {
            let mut together = columns.concat();
            if lu.solve_with_workspace(&mut together, system, &mut Workspace::default()).is_ok() {
                columns.iter_mut().zip(together.chunks(lu.dim())).for_each(|(column, x)| column.copy_from_slice(x));
                return Ok(None);
            }
        }

        let mut singular = None;
        for column in columns {
            let Err(error) = lu.solve_in_place(column, system) else { continue };
            column.fill(T::nan());
            match error {
                Error::NotFinite { .. } | Error::Overflow => {}
                _ if error.is_singular() || error == Error::Inaccurate => singular = Some(error),
                _ => return Err(error.into()),
            }
        }
        Ok(singular.map(|error| self.first_zero_pivot(&error)))
    }
}

fn ratio_of_extremes<T: Scalar>(pivots: &[T]) -> f64 {
    let sizes = || pivots.iter().map(|pivot| pivot.modulus());
    sizes().fold(f64::INFINITY, f64::min) / sizes().fold(0.0, f64::max)
}
