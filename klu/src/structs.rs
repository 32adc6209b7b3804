//! `klu_symbolic` and `klu_numeric`: the fields that callers read, and then our own. Their arrays are owned by
//! those, and never move.

use std::ffi::c_void;
use std::ptr::null;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use zerofill::Permutation;

use crate::factors::{AnyFactors, Scalar, Shared};
use crate::pattern::{Pattern, ShownOrder};

#[repr(C)]
pub struct Symbolic<I> {
    /// symmetry, est_flops, lnz and unz.
    pub estimates: [f64; 4],
    pub block_lnz: *const f64,
    pub n: I,
    pub nz: I,
    /// P, Q and R.
    pub orders: [*const I; 3],
    pub nzoff: I,
    pub nblocks: I,
    pub maxblock: I,
    pub ordering: I,
    pub do_btf: I,
    pub structural_rank: I,

    pub analysis: Mutex<Analysis<I>>,
    /// The caller's rows and columns, or those of the first factors.
    pub order: OnceLock<[Permutation; 2]>,
    pub shown: Mutex<ShownOrder<I>>,
}

#[repr(C)]
pub struct Numeric<I> {
    pub n: I,
    pub nblocks: I,
    /// lnz and unz, in all and then in the largest block.
    pub entries: [[I; 2]; 2],
    pub pnum: *const I,
    pub pinv: *const I,
    /// KLU's own storage, from Lip to LUsize.
    pub packed: [*const c_void; 6],
    pub udiag: *const c_void,
    pub rs: *const f64,
    /// The same from worksize to Iwork.
    pub work: [*const c_void; 4],
    /// Offp, Offi and Offx.
    pub off_blocks: [*const c_void; 3],
    pub nzoff: I,

    pub factors: AnyFactors<I>,
}

pub struct Analysis<I> {
    pub pattern: Arc<Pattern<I>>,
    /// Whether the order is the caller's.
    pub is_given: bool,
    pub latest: Option<AnyFactors<I>>,
}

impl<I: Copy + Default> Numeric<I> {
    /// Its fields are still to be shown.
    pub fn new<T: Scalar>(factors: Shared<I, T>) -> Self {
        let zero = I::default();
        Self {
            n: zero,
            nblocks: zero,
            entries: [[zero; 2]; 2],
            pnum: null(),
            pinv: null(),
            packed: [null(); 6],
            udiag: null(),
            rs: null(),
            work: [null(); 4],
            off_blocks: [null(); 3],
            nzoff: zero,
            factors: T::wrap(factors),
        }
    }
}

pub fn locked<V>(lock: &Mutex<V>) -> MutexGuard<'_, V> {
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}
