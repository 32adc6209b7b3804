//! The settings of a factorization.

use crate::Error;

/// Settings for [`Lu::with_options`](crate::Lu::with_options) and
/// [`Reduction::with_options`](crate::Reduction::with_options).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct LuOptions {
    pub(in crate::lu) threshold: f64,
    pub(in crate::lu) supernodal: bool,
    pub(in crate::lu) tolerate_singular: bool,
    pub(in crate::lu) singular_check: bool,
    pub(in crate::lu) interrupt: Interrupt,
}

/// The caller's test of whether to stop.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lu) struct Interrupt(pub Option<fn() -> bool>);

impl PartialEq for Interrupt {
    fn eq(&self, other: &Self) -> bool {
        self.0.map(|test| test as usize) == other.0.map(|test| test as usize)
    }
}

impl Default for LuOptions {
    fn default() -> Self {
        Self {
            threshold: Self::DEFAULT_THRESHOLD,
            supernodal: true,
            tolerate_singular: false,
            singular_check: true,
            interrupt: Interrupt::default(),
        }
    }
}

impl LuOptions {
    /// The threshold unless another is set.
    pub const DEFAULT_THRESHOLD: f64 = 0.01;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The least share of its column's largest entry that a pivot may have, after equilibration. It
    /// lies in (0, 1]: 1 is partial pivoting, and less leaves more room to avoid fill.
    ///
    /// A pivot under a quarter must also cause little growth. At the default or below, one that
    /// causes none is taken however small it is.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Whether a pattern that is nearly symmetric, or fills heavily, may be ordered without its values
    /// and factored in dense fronts. On by default. Off, the fill of every pivot is counted: several
    /// times slower, and on some matrices a little sparser.
    pub fn supernodal(self, supernodal: bool) -> Self {
        Self { supernodal, ..self }
    }

    /// Whether to factor a singular matrix whose null vectors are spread over many rows and columns,
    /// as a large graph Laplacian's are. Off by default. One in which at most eight rows, or eight
    /// columns, depend on each other is refused all the same.
    ///
    /// A refined solve then gives one of the many solutions if the right-hand side is in the range of
    /// the matrix, and [`Error::NumericallySingular`] if it is not.
    pub fn tolerate_singular(self, tolerate_singular: bool) -> Self {
        Self { tolerate_singular, ..self }
    }

    /// Whether to refuse a matrix that one rounding error of its entries could make singular. On by
    /// default. Turn it off for inverse iteration, where the huge solution is the one that is wanted:
    /// only a pivot of exactly zero is then an error, [`Error::ZeroPivot`].
    pub fn singular_check(self, singular_check: bool) -> Self {
        Self { singular_check, ..self }
    }

    /// A function that a long search for pivots calls now and then. If it returns true, as after Ctrl-C,
    /// the search ends with [`Error::Interrupted`].
    pub fn interrupt(self, should_stop: fn() -> bool) -> Self {
        Self { interrupt: Interrupt(Some(should_stop)), ..self }
    }

    pub(in crate::lu) fn check(&self) -> Result<(), Error> {
        if self.threshold > 0.0 && self.threshold <= 1.0 { Ok(()) } else { Err(Error::BadThreshold) }
    }
}
