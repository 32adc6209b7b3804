//! The settings of a factorization.

use std::sync::Arc;

use super::report::Method;
use crate::Error;
use crate::graph::Permutation;
use crate::interrupt::Watch;

/// Settings for [`Lu::with_options`](crate::Lu::with_options), [`Ldl::with_options`](crate::Ldl::with_options) and
/// [`Reduction::with_options`](crate::Reduction::with_options).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct LuOptions {
    pub(in crate::lu) threshold: f64,
    pub(in crate::lu) method: Option<Method>,
    pub(in crate::lu) tolerate_singular: bool,
    pub(in crate::lu) singular_check: bool,
    pub(in crate::lu) order: Option<Arc<[Permutation; 2]>>,
    pub(in crate::lu) keep_diagonal: bool,
    pub(in crate::lu) interrupt: Interrupt,
    /// Set by [`Ldl`](crate::Ldl) alone.
    pub(in crate::lu) is_hermitian: bool,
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
            method: None,
            tolerate_singular: false,
            singular_check: true,
            order: None,
            keep_diagonal: false,
            interrupt: Interrupt::default(),
            is_hermitian: false,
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

    /// Starts with this method, and not with the one that the analysis would choose. That is for tests and comparisons:
    /// [`LocalFill`](Method::LocalFill) then has no limit on its time. A method that takes only some of the pivots leaves
    /// the rest to the usual choice, which is all that [`Singletons`](Method::Singletons) does, and a given [`order`](Self::order) or [diagonal](Self::keep_diagonal) comes first.
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Whether to factor a matrix that is singular to working precision, as a graph Laplacian is. Off by default. One
    /// whose nonzeros are singular whatever their values is refused all the same.
    ///
    /// A solve then gives one of the many solutions if the right-hand side is in the range of the matrix, and
    /// [`Error::NumericallySingular`] if it is not. It gives that error too where one equation is a multiple of
    /// another: a third is then missing from the model.
    pub fn tolerate_singular(self, tolerate_singular: bool) -> Self {
        Self { tolerate_singular, ..self }
    }

    /// Whether to refuse a matrix that a few rounding errors of its entries could make singular. On by
    /// default. Turn it off for inverse iteration, where the huge solution is the one that is wanted:
    /// only a pivot of exactly zero is then an error, [`Error::ZeroPivot`].
    pub fn singular_check(self, singular_check: bool) -> Self {
        Self { singular_check, ..self }
    }

    /// Takes the columns in the order of `cols`, and column `cols[k]` with row `rows[k]` if that passes the
    /// threshold. Unless the pattern is symmetric and every such pivot passes, the factors are computed column by
    /// column, on one thread. A `Reduction` takes no order.
    ///
    /// ```
    /// use zerofill::{BipartiteGraph, Lu, LuOptions};
    ///
    /// let a = nalgebra::dmatrix![4.0, 1.0, 1.0; 1.0, 2.0, 0.0; 1.0, 0.0, 2.0];
    /// let perfect = BipartiteGraph::from_matrix(&a)?.eliminate();
    /// let options = LuOptions::new().order(perfect.row_order(), perfect.col_order()).keep_diagonal(true);
    /// assert_eq!(Lu::with_options(&a, &options)?.factor_entries(), 7);
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    pub fn order(self, rows: Permutation, cols: Permutation) -> Self {
        Self { order: Some(Arc::new([rows, cols])), ..self }
    }

    /// Whether to pivot on the diagonal, or on the pairs of a given [`order`](Self::order), however small the
    /// entry is. Only a zero, to working precision, moves a row. Off by default, as nothing then bounds the growth.
    ///
    /// For a positive definite matrix that gives a Cholesky factor.
    pub fn keep_diagonal(self, keep_diagonal: bool) -> Self {
        Self { keep_diagonal, ..self }
    }

    /// A function that long work calls now and then, on the caller's thread: a factorization, a batch, or a
    /// solve with many columns. If it returns true, as after Ctrl-C, that ends with [`Error::Interrupted`].
    pub fn interrupt(self, should_stop: fn() -> bool) -> Self {
        Self { interrupt: Interrupt(Some(should_stop)), ..self }
    }

    pub(crate) fn watch(&self) -> Watch {
        Watch::new(self.interrupt.0)
    }

    pub(in crate::lu) fn check(&self) -> Result<(), Error> {
        if self.threshold > 0.0 && self.threshold <= 1.0 { Ok(()) } else { Err(Error::BadThreshold) }
    }
}
