//! The functions under KLU's names, in its four forms. `include/klu.h` declares them.
//!
//! Where KLU 1 returns a 64-bit truth and KLU 2 an `int`, a whole register is set, which serves both.
#![expect(unsafe_code, reason = "a name that is exported could clash with another")]

use std::ffi::{c_int, c_void};

use num_complex::Complex64;
use zerofill::System;

use crate::analysis;
use crate::common::{set_defaults, with};
use crate::inspection::{self, Target};
use crate::numeric::{self, factors_of};
use crate::raw::{AnyCommon, Array};
use crate::structs::{Numeric, Symbolic};
use crate::version::{self, Version};

macro_rules! export {
    ($prefix:literal $(fn $name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty $body:block)*) => {$(
        const _: () = {
            #[unsafe(export_name = concat!($prefix, stringify!($name)))]
            extern "C" fn export($($argument: $type),*) -> $result $body
        };
    )*};
}

/// Those that do not depend on the type of the values.
macro_rules! for_indices {
    ($prefix:literal, $version:expr, $index:ty) => {
        export! { $prefix
            fn defaults(common: AnyCommon) -> isize {
                set_defaults::<$index>(common, $version).into()
            }
            fn analyze(n: $index, starts: Array<$index>, rows: Array<$index>, common: AnyCommon) -> Option<Box<Symbolic<$index>>> {
                with(common, $version, |common| analysis::analyze(n, (&starts, &rows), None, common))
            }
            fn analyze_given(
                n: $index, starts: Array<$index>, rows: Array<$index>, p: Array<$index>, q: Array<$index>, common: AnyCommon,
            ) -> Option<Box<Symbolic<$index>>> {
                with(common, $version, |common| analysis::analyze(n, (&starts, &rows), Some([p, q]), common))
            }
            fn free_symbolic(symbolic: Option<&mut Option<Box<Symbolic<$index>>>>, common: *const c_void) -> isize {
                numeric::free(symbolic, !common.is_null()).into()
            }
        }
    };
}

/// A complex form has more arguments: whether to conjugate, and the imaginary parts of L, U and F.
macro_rules! for_values {
    ($prefix:literal, $version:expr, $index:ty, $value:ty $(, $conjugates:ident $lz:ident $uz:ident $fz:ident)?) => {
        const _: () = {
            type S<'a> = Option<&'a Symbolic<$index>>;
            type N<'a> = Option<&'a Numeric<$index>>;
            type Indices = Array<$index>;
            type Values = Array<$value>;

            fn truth(common: AnyCommon, call: impl FnOnce(&mut crate::common::Common<$index>) -> crate::status::Done) -> isize {
                with(common, $version, call).is_some().into()
            }

            export! { $prefix
                fn factor(starts: Indices, rows: Indices, values: Values, s: S<'_>, common: AnyCommon) -> Option<Box<Numeric<$index>>> {
                    with(common, $version, |common| numeric::factor(&(starts, rows, values), s, common))
                }
                fn refactor(
                    starts: Indices, rows: Indices, values: Values, s: S<'_>, n: Option<&mut Numeric<$index>>, common: AnyCommon,
                ) -> isize {
                    truth(common, |common| numeric::refactor(&(starts, rows, values), s, n, common))
                }
                fn free_numeric(n: Option<&mut Option<Box<Numeric<$index>>>>, common: *const c_void) -> isize {
                    numeric::free(n, !common.is_null()).into()
                }

                fn solve(s: S<'_>, n: N<'_>, stride: $index, count: $index, b: Values, common: AnyCommon) -> isize {
                    truth(common, |common| numeric::solve((s, n), (stride, count, b), System::Plain, common))
                }
                fn tsolve(s: S<'_>, n: N<'_>, stride: $index, count: $index, b: Values, $($conjugates: c_int,)? common: AnyCommon) -> isize {
                    let system = $(if $conjugates != 0 { System::Adjoint } else)? { System::Transposed };
                    truth(common, |common| numeric::solve((s, n), (stride, count, b), system, common))
                }

                fn rcond(s: S<'_>, n: N<'_>, common: AnyCommon) -> isize {
                    truth(common, |common| inspection::rcond::<_, $value>((s, n), common))
                }
                fn condest(starts: Indices, values: Values, s: S<'_>, n: N<'_>, common: AnyCommon) -> isize {
                    let has_matrix = !(starts.is_null() || values.is_null());
                    truth(common, |common| inspection::condest::<_, $value>((s, n), has_matrix, common))
                }
                fn rgrowth(starts: Indices, rows: Indices, values: Values, s: S<'_>, n: N<'_>, common: AnyCommon) -> isize {
                    let has_matrix = !(starts.is_null() || rows.is_null() || values.is_null());
                    truth(common, |common| inspection::rgrowth::<_, $value>((s, n), has_matrix, common))
                }
                fn flops(s: S<'_>, n: N<'_>, common: AnyCommon) -> isize {
                    truth(common, |common| inspection::flops::<_, $value>((s, n), common))
                }
                // What is extracted is always sorted.
                fn sort(s: S<'_>, n: N<'_>, common: AnyCommon) -> isize {
                    truth(common, |_| factors_of::<_, $value>(s.and(n)).map(drop))
                }
                fn extract(
                    n: N<'_>, s: S<'_>,
                    lp: Indices, li: Indices, lx: Array<f64>, $($lz: Array<f64>,)?
                    up: Indices, ui: Indices, ux: Array<f64>, $($uz: Array<f64>,)?
                    fp: Indices, fi: Indices, fx: Array<f64>, $($fz: Array<f64>,)?
                    p: Indices, q: Indices, rs: Array<f64>, r: Indices, common: AnyCommon,
                ) -> isize {
                    let targets = [
                        Target { starts: lp, rows: li, values: lx, imaginary: None $(.or(Some($lz)))? },
                        Target { starts: up, rows: ui, values: ux, imaginary: None $(.or(Some($uz)))? },
                        Target { starts: fp, rows: fi, values: fx, imaginary: None $(.or(Some($fz)))? },
                    ];
                    truth(common, |_| inspection::extract::<_, $value>((s, n), targets, ([p, q, r], rs)))
                }
            }
        };
    };
}

// With 32-bit indices the two versions of KLU have one layout.
for_indices!("klu_", Some(Version::Two), i32);
for_values!("klu_", Some(Version::Two), i32, f64);
for_values!("klu_z_", Some(Version::Two), i32, Complex64, conjugates lz uz fz);

for_indices!("klu_l_", version::current(), i64);
for_values!("klu_l_", version::current(), i64, f64);
for_values!("klu_zl_", version::current(), i64, Complex64, conjugates lz uz fz);

// Our own header calls the 64-bit functions by these names, which tell its layout.
for_indices!("zerofill_klu2_l_", Some(Version::Two), i64);
for_values!("zerofill_klu2_l_", Some(Version::Two), i64, f64);
for_values!("zerofill_klu2_zl_", Some(Version::Two), i64, Complex64, conjugates lz uz fz);
