//! The path of a processor without AVX2, which has no lanes, no small fronts and no fused products.

use fastrand::Rng;
use num_complex::Complex64;
use sprs::CsMat;

use super::matrix::simd::IS_SCALAR;
use crate::{Lu, LuOptions, Method, Refactored, Scalar, System, Workspace, verify};

#[expect(dead_code, reason = "the limits on entries are for the other tests")]
#[path = "../../tests/behaviour/common/kinds.rs"]
mod kinds;

fn check<T: Scalar>(a: &CsMat<T>, options: &LuOptions, name: &str) {
    let len = a.rows();
    let b: Vec<T> = (0..len).map(|k| T::from_subset(&(k as f64).sin())).collect();
    let mut lu = Lu::with_options(a, options).expect(name);
    for _ in 0..2 {
        verify::solution(a, System::Transposed, &lu.solve_transpose(&b).unwrap(), &b, 1e-15).expect(name);

        let (mut columns, mut batch) = (b.repeat(5), b.repeat(5));
        lu.solve_with_workspace(&mut columns, System::Plain, &mut Workspace::default()).unwrap();
        assert!(lu.solve_batch(&a.data().repeat(5), &mut batch).unwrap().failures().is_empty(), "{name}");
        for x in columns.chunks(len).chain(batch.chunks(len)) {
            verify::solution(a, System::Plain, x, &b, 1e-11).expect(name);
        }
        assert_eq!(lu.refactor(a), Ok(Refactored::SamePivots), "{name}");
    }
}

#[test]
fn every_kind_is_solved_without_wide_vectors() {
    // Work of this size stays on the calling thread, whose switch it is.
    IS_SCALAR.set(true);
    let mut rng = Rng::with_seed(130);
    for kind in kinds::KINDS {
        let a = kind.matrix(300, &mut rng);
        check(&a, &LuOptions::new(), kind.name);
        check(
            &a.map(|&value| Complex64::new(value, 0.1 * value.abs())),
            &LuOptions::new().method(Method::Multifrontal),
            kind.name,
        );
    }
}
