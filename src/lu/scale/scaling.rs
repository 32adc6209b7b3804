//! Scaling by powers of two, which rounds nothing.

use std::hint::select_unpredictable;

use crate::graph::side::{Side, Upper};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::vectorized;
use crate::lu::matrix::stored::Pattern;
use crate::lu::matrix::value::{MOST_EXPONENT, exponent, power_of_two};

/// The exponent of a stored zero. It is so low that a scaled zero is still below `NO_EXPONENT / 2`, and nothing else
/// is.
pub const NO_EXPONENT: i32 = i16::MIN as i32;

/// The exponents of R and C in R A C, by the caller's rows and columns.
#[derive(Clone, Debug)]
pub struct Scaling {
    pub rows: Vec<i32>,
    pub cols: Vec<i32>,
}

/// ⌊log₂ size⌋, or [`NO_EXPONENT`] for zero.
#[inline]
pub fn exponent_of<T: Number>(value: T) -> i32 {
    if value.size() == 0.0 { NO_EXPONENT } else { exponent(value.size()) }
}

impl Scaling {
    pub fn none(len: usize) -> Self {
        Self { rows: vec![0; len], cols: vec![0; len] }
    }

    /// The scaling that leads from `other` to this one.
    pub fn relative_to(&self, other: &Self) -> Self {
        let difference = |own: &[i32], other: &[i32]| own.iter().zip(other).map(|(own, other)| own - other).collect();
        Self { rows: difference(&self.rows, &other.rows), cols: difference(&self.cols, &other.cols) }
    }

    /// The geometric mean of R and C. For a symmetric matrix it keeps the symmetry, the entries below 2, and the diagonal and
    /// matched pairs large.
    pub fn make_symmetric(&mut self) {
        self.rows.iter_mut().zip(&mut self.cols).for_each(|(row, col)| [*row, *col] = [(*row + *col) >> 1; 2]);
    }

    /// The exponents of a side's lines, and of their members.
    pub fn lines_and_members(&mut self, side: Side) -> (&mut [i32], &mut [i32]) {
        if side == Upper { (&mut self.rows, &mut self.cols) } else { (&mut self.cols, &mut self.rows) }
    }

    /// Scales each row's largest entry into [1, 2). Columns at [`NO_EXPONENT`] do not count.
    pub fn fit_rows(&mut self, pattern: &Pattern, sizes: &Exponents) {
        sizes.fit(pattern, pattern.by_rows, &mut self.rows, &self.cols);
        // R is shown to callers as floats.
        self.rows.iter_mut().for_each(|row| *row = (*row).clamp(-MOST_EXPONENT, MOST_EXPONENT));
    }

    /// Scales each column's largest entry into [1, 2). Rows at [`NO_EXPONENT`] do not count.
    pub fn fit_cols(&mut self, pattern: &Pattern, sizes: &Exponents) {
        sizes.fit(pattern, !pattern.by_rows, &mut self.cols, &self.rows);
    }

    /// Rescales for new values: one pass over the rows and one over the columns, starting from the column scales of
    /// `old`. It does not allocate.
    pub fn follow(&mut self, pattern: &Pattern, sizes: &Exponents, old: &Self) {
        self.cols.copy_from_slice(&old.cols);
        self.fit_rows(pattern, sizes);
        self.fit_cols(pattern, sizes);
    }

    /// True only if every entry's scale rᵢ cⱼ is a normal float, so that one multiplication applies it.
    pub fn is_near(&self) -> bool {
        let farthest = |exponents: &[i32]| exponents.iter().fold(0, |bits, exponent| bits | exponent.abs());
        farthest(&self.rows) + farthest(&self.cols) <= MOST_EXPONENT
    }

    /// The entry of R A C.
    #[inline]
    pub fn apply<T: Number>(&self, row: usize, col: usize, value: T) -> T {
        value.shifted(self.rows[row] + self.cols[col])
    }
}

/// Values with the scaling that is still to be applied to them.
#[derive(Clone, Copy)]
pub struct Scaled<'a, T> {
    pub values: &'a [T],
    pub scaling: &'a Scaling,
}

impl<'a, T: Number> Scaled<'a, T> {
    /// The exponents of the stored lines, and those of their members.
    pub fn exponents(self, pattern: &Pattern) -> (&'a [i32], &'a [i32]) {
        pattern.orient(&self.scaling.rows, &self.scaling.cols)
    }

    /// The entry of R A C whose value has this position.
    #[inline]
    pub fn at(self, row: u32, col: u32, position: usize) -> T {
        self.scaling.apply(row as usize, col as usize, self.values[position])
    }

    /// The values of R A C, in storage order.
    pub fn to_vec(self, pattern: &Pattern) -> Vec<T> {
        let (own, crossing) = self.exponents(pattern);
        let entries = pattern.entries().map(|(line, member)| own[line] + crossing[member]).zip(self.values);
        if self.scaling.is_near() {
            entries.map(|(exponent, value)| value.times(power_of_two(exponent))).collect()
        } else {
            entries.map(|(exponent, value)| value.shifted(exponent)).collect()
        }
    }
}

/// The exponent of each of a matrix's values, which is all that scaling needs of them.
#[derive(Clone, Debug, Default)]
pub struct Exponents(Vec<i16>);

impl Exponents {
    pub fn with_capacity(len: usize) -> Self {
        Self(Vec::with_capacity(len))
    }

    pub fn of<T: Number>(values: &[T]) -> Self {
        let mut exponents = Self::default();
        exponents.read(values);
        exponents
    }

    /// Replaces the exponents by those of these values.
    pub fn read<T: Number>(&mut self, values: &[T]) {
        self.0.resize(values.len(), 0);
        let has_subnormal = vectorized::<T, _>(
            #[inline(always)]
            || {
                self.0.iter_mut().zip(values).fold(false, |has_subnormal, (exponent, value)| {
                    let biased = (value.size().to_bits() >> 52) as i16;
                    *exponent = if biased == 0 { NO_EXPONENT as i16 } else { biased - 1023 };
                    has_subnormal | ((biased == 0) & (value.size() > 0.0))
                })
            },
        );
        if has_subnormal {
            self.0.iter_mut().zip(values).for_each(|(exponent, &value)| *exponent = exponent_of(value) as i16);
        }
    }

    #[inline]
    pub fn at(&self, at: usize) -> i32 {
        self.0[at].into()
    }

    /// Sets `fitted` to the exponents that bring each line's largest entry into [1, 2), with the crossing lines scaled
    /// by `others`. The lines are the stored ones if `is_stored`, and otherwise those that cross them.
    fn fit(&self, pattern: &Pattern, is_stored: bool, fitted: &mut [i32], others: &[i32]) {
        let others = &others[..fitted.len()];
        let entries = pattern.entries().zip(&self.0);
        fitted.fill(NO_EXPONENT);
        if is_stored {
            // The largest so far stays in a register, as each load would wait for the last store.
            let mut last = 0;
            let mut most = NO_EXPONENT;
            for ((line, member), &own) in entries {
                most = select_unpredictable(line == last, most, NO_EXPONENT).max(i32::from(own) + others[member]);
                fitted[line] = most;
                last = line;
            }
        } else {
            entries
                .for_each(|((line, member), &own)| fitted[member] = fitted[member].max(i32::from(own) + others[line]));
        }

        // A line of zeros stays as it is.
        fitted.iter_mut().for_each(|most| *most = if *most < NO_EXPONENT / 2 { 0 } else { -*most });
    }
}
