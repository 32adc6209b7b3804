//! `klu_common`: the settings of a call, and its status and figures.

use std::panic::{AssertUnwindSafe, catch_unwind};

use zerofill::SparseIndex;

use crate::raw::AnyCommon;
use crate::status::{Done, Status};
use crate::version::Version;

/// Stands for a figure that has not been computed.
pub const UNKNOWN: i8 = -1;

/// `int` or `int64_t`.
pub trait Index: SparseIndex + Default + From<i8> + From<i32> + Into<i64> + PartialEq + Send + 'static {
    /// No size is above 2³¹ − 1.
    fn of(size: usize) -> Self {
        Self::from(size as i32)
    }

    fn size(self) -> Done<usize> {
        usize::try_from(self.into()).map_err(|_| Status::Invalid)
    }
}

impl Index for i32 {}
impl Index for i64 {}

/// `O` is the type of the options and the status.
#[repr(C)]
#[derive(Clone, Copy)]
struct Layout<O, I> {
    tol: f64,
    /// memgrow, initmem_amd, initmem and maxwork.
    tuning: [f64; 4],
    btf: O,
    ordering: O,
    scale: O,
    /// user_order and user_data.
    user: [usize; 2],
    halt_if_singular: O,
    status: O,
    nrealloc: O,
    counts: Counts<I>,
    figures: Figures,
    /// memusage and mempeak.
    memory: [usize; 2],
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Counts<I> {
    pub structural_rank: I,
    pub numerical_rank: I,
    pub singular_col: I,
    pub noffdiag: I,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Figures {
    pub flops: f64,
    pub rcond: f64,
    pub condest: f64,
    pub rgrowth: f64,
    work: f64,
}

pub struct Common<I> {
    pub tol: f64,
    /// Whether the caller expects the structural rank.
    pub btf: bool,
    /// Whether it expects the rows of the factors to be scaled.
    pub is_scaled: bool,
    pub ordering: i64,
    pub halt_if_singular: bool,
    /// Set for a call that succeeds all the same.
    pub is_singular: bool,
    pub counts: Counts<I>,
    pub figures: Figures,
}

pub fn set_defaults<I: Index>(common: AnyCommon, version: Option<Version>) -> bool {
    match version {
        Some(Version::One) => Layout::<i64, I>::set_defaults(common),
        Some(Version::Two) => Layout::<i32, I>::set_defaults(common),
        None => false,
    }
}

/// Runs a call under the caller's settings, and leaves its status and its figures there.
pub fn with<I: Index, R>(
    common: AnyCommon,
    version: Option<Version>,
    call: impl FnOnce(&mut Common<I>) -> Done<R>,
) -> Option<R> {
    let (mut call, mut result) = (Some(call), None);
    let mut run =
        |common: &mut Common<I>| call.take().map_or(Ok(()), |call| call(common).map(|found| result = Some(found)));
    match version? {
        Version::One => Layout::<i64, I>::run(common, &mut run),
        Version::Two => Layout::<i32, I>::run(common, &mut run),
    }
    result
}

impl<O: Index, I: Index> Layout<O, I> {
    /// They are KLU's.
    fn set_defaults(common: AnyCommon) -> bool {
        let ([zero, one, two], unknown) = ([0, 1, 2].map(O::of), I::from(UNKNOWN));
        let [flops, rcond, condest, rgrowth] = [UNKNOWN.into(); 4];
        let counts =
            Counts { structural_rank: unknown, numerical_rank: unknown, singular_col: unknown, noffdiag: unknown };
        let figures = Figures { flops, rcond, condest, rgrowth, work: 0.0 };

        let mut common = common.of();
        common.fill(std::iter::once(Self {
            tol: 0.001,
            tuning: [1.2, 1.2, 10.0, 0.0],
            btf: one,
            ordering: zero,
            scale: two,
            user: [0; 2],
            halt_if_singular: one,
            status: zero,
            nrealloc: zero,
            counts,
            figures,
            memory: [0; 2],
        }));
        !common.is_null()
    }

    fn run(common: AnyCommon, call: &mut dyn FnMut(&mut Common<I>) -> Done) {
        let mut pointer = common.of::<Self>();
        let Ok([given]) = pointer.change(1) else { return };
        let [btf, scale, ordering, halts]: [i64; 4] =
            [given.btf, given.scale, given.ordering, given.halt_if_singular].map(O::into);
        let mut common = Common {
            tol: given.tol,
            btf: btf != 0,
            is_scaled: scale > 0,
            ordering,
            halt_if_singular: halts != 0,
            is_singular: false,
            counts: given.counts,
            figures: given.figures,
        };

        // A panic would be a fault of ours, and must not end the caller's program.
        let done = catch_unwind(AssertUnwindSafe(|| call(&mut common))).unwrap_or(Err(Status::Invalid));
        let status = done.err().or(common.is_singular.then_some(Status::Singular));
        given.status = status.map_or(0, |status| status as i32).into();
        (given.counts, given.figures) = (common.counts, common.figures);
    }
}
