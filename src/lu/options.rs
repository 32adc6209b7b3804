//! The settings of a factorization.

use crate::Error;

/// Settings for [`Lu::with_options`](super::Lu::with_options) and
/// [`Reduction::with_options`](super::Reduction::with_options).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct LuOptions {
    pub(super) threshold: f64,
    pub(super) supernodal: bool,
    pub(super) tolerate_singular: bool,
}

impl Default for LuOptions {
    fn default() -> Self {
        Self { threshold: Self::DEFAULT_THRESHOLD, supernodal: true, tolerate_singular: false }
    }
}

impl LuOptions {
    /// The threshold unless another is set.
    pub const DEFAULT_THRESHOLD: f64 = 0.01;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// A pivot must be at least this share of the largest entry in its column, after the rows are
    /// scaled. It lies in (0, 1]: 1 is partial pivoting, and less leaves more room to avoid fill.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Whether a large block that would fill heavily may go to faer's supernodal LU. That is much
    /// faster, but its factors are larger and hidden. It is on by default, and needs the feature `faer`.
    pub fn supernodal(self, supernodal: bool) -> Self {
        Self { supernodal, ..self }
    }

    /// Whether to factor a matrix that is singular to working precision although no single pivot
    /// cancels outright, as a large graph Laplacian is. Off by default.
    ///
    /// A refined solve then gives one of the many solutions if the right-hand side is in the range of
    /// the matrix, and [`Error::NumericallySingular`] if it is not.
    pub fn tolerate_singular(self, tolerate_singular: bool) -> Self {
        Self { tolerate_singular, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.threshold > 0.0 && self.threshold <= 1.0 { Ok(()) } else { Err(Error::BadThreshold) }
    }
}
