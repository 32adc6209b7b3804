//! Hands a block that fills heavily to faer, whose dense kernels then beat any search for less fill.

use std::sync::Arc;

/// The factors of a block, which only solve.
pub(in crate::lu) trait BlockSolver<T>:
    Send + Sync + std::panic::RefUnwindSafe + std::fmt::Debug
{
    fn solve(&self, x: &mut [T], transpose: bool);
}

pub(in crate::lu) type SharedSolver<T> = Arc<dyn BlockSolver<T>>;

pub(in crate::lu) use backend::{Number, factor, fills_heavily};

#[cfg(feature = "faer")]
mod backend {
    use faer::dyn_stack::{MemBuffer, MemStack};
    use faer::sparse::linalg::SupernodalThreshold;
    use faer::sparse::linalg::amd;
    use faer::sparse::linalg::lu::{LuRef, LuSymbolicParams, NumericLu, SymbolicLu, factorize_symbolic_lu};
    use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
    use faer::{Conj, MatMut, Par};

    use super::{Arc, BlockSolver, SharedSolver};
    use crate::graph::{Compressed, Lines};
    use crate::lu::Scalar;

    /// Multiplications under a minimum degree order, in all and for each entry, that count as heavy.
    const HEAVY: f64 = 2e8;
    const HEAVY_PER_ENTRY: f64 = 300.0;

    pub trait Number: faer::traits::ComplexField + std::panic::RefUnwindSafe {}
    impl<T: faer::traits::ComplexField + std::panic::RefUnwindSafe> Number for T {}

    fn pattern(lines: &Lines) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_checked(lines.len(), lines.len(), &lines.starts, None, &lines.members)
    }

    /// `rows` has a full diagonal.
    pub fn fills_heavily(rows: &Lines) -> bool {
        let n = rows.len();
        // faer makes room for every possible pivot row, and one dense row then fills everything.
        if rows.iter().any(|row| row.len() > 100 + 10 * n.isqrt()) {
            return false;
        }
        let cols = rows.transpose(n);
        let Ok(mut memory) = MemBuffer::try_new(amd::order_scratch::<u32>(n, cols.nnz())) else { return false };
        let (mut order, mut inverse) = (vec![0u32; n], vec![0u32; n]);
        let cost =
            amd::order(&mut order, &mut inverse, pattern(&cols), amd::Control::default(), MemStack::new(&mut memory));
        cost.is_ok_and(|cost| cost.n_mult_subs_lu > HEAVY.max(HEAVY_PER_ENTRY * rows.nnz() as f64))
    }

    /// `None` if faer runs out of memory or of pivots. A zero pivot shows only in a solve.
    pub fn factor<T: Scalar>(rows: &Compressed<T>) -> Option<SharedSolver<T>> {
        let cols = rows.transpose(rows.lines.len());
        let params = LuSymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic = factorize_symbolic_lu(pattern(&cols.lines), params).ok()?;
        let mut numeric = NumericLu::new();
        // One thread, so that the result does not depend on their number.
        let mut memory =
            MemBuffer::try_new(symbolic.factorize_numeric_lu_scratch::<T>(Par::Seq, Default::default())).ok()?;
        let matrix = SparseColMatRef::new(pattern(&cols.lines), &cols.values);
        symbolic
            .factorize_numeric_lu(&mut numeric, matrix, Par::Seq, MemStack::new(&mut memory), Default::default())
            .ok()?;
        Some(Arc::new(Factors { symbolic, numeric }))
    }

    #[derive(Debug)]
    struct Factors<T> {
        symbolic: SymbolicLu<u32>,
        numeric: NumericLu<u32, T>,
    }

    impl<T: Scalar> BlockSolver<T> for Factors<T> {
        fn solve(&self, x: &mut [T], transpose: bool) {
            let (lu, len) = (LuRef::new_unchecked(&self.symbolic, &self.numeric), x.len());
            let x = MatMut::from_column_major_slice_mut(x, len, 1);
            let plain = self.symbolic.solve_in_place_scratch::<T>(1, Par::Seq);
            let mut memory = MemBuffer::new(plain.or(self.symbolic.solve_transpose_in_place_scratch::<T>(1, Par::Seq)));
            if transpose {
                lu.solve_transpose_in_place_with_conj(Conj::No, x, Par::Seq, MemStack::new(&mut memory));
            } else {
                lu.solve_in_place_with_conj(Conj::No, x, Par::Seq, MemStack::new(&mut memory));
            }
        }
    }
}

/// Without faer, no block is handed over.
#[cfg(not(feature = "faer"))]
mod backend {
    use crate::graph::{Compressed, Lines};

    pub trait Number {}
    impl<T> Number for T {}

    pub fn fills_heavily(_: &Lines) -> bool {
        false
    }

    pub fn factor<T>(_: &Compressed<T>) -> Option<super::SharedSolver<T>> {
        None
    }
}
