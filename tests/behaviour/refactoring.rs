//! New values on an old pattern.

use fastrand::Rng;
use nalgebra::dmatrix;
use sprs::CsMat;
use zerofill::{Error, Lu, LuOptions, Refactored, SparseView, System, verify};

use crate::common::families::{self, dominant};
use crate::factoring::{check_parts, dense, random_system, real};

#[test]
fn stable_pivots_are_reused_without_allocating() {
    let mut rng = Rng::with_seed(16);
    for (name, family) in families::ZERO_FILL.iter().chain(&families::WITH_HOLES) {
        let mut a = dominant(&family(600, &mut rng), &mut rng);
        let (mut lu, b) = (Lu::new(&a).unwrap(), vec![1.0; a.rows()]);
        lu.refactor_values(a.data()).unwrap();
        a.data_mut().iter_mut().for_each(|value| *value *= 1e30 * (1.0 + 0.1 * rng.f64()));
        let mut x = b.clone();
        let allocations = allocation_counter::measure(|| {
            assert_eq!(lu.refactor(&a), Ok(Refactored::SamePivots), "{name}");
            lu.solve_in_place(&mut x, System::Plain).unwrap();
        });
        assert_eq!(allocations.count_total, 0, "{name}");
        verify::solution(&a, System::Plain, &x, &b, 1e-12).unwrap();
        check_parts(&lu, &dense(&a), 1e-13);
        assert_eq!(lu.refactor(&a.to_csr()), Ok(Refactored::SamePivots), "{name}");
    }
}

#[test]
fn panels_push_and_pull_within_and_across_blocks() {
    let mut rng = Rng::with_seed(18);
    for _ in 0..40 {
        // Full tiles on a random pattern make wide panels, and several diagonal blocks.
        let (tiles, size) = (families::scattered(rng.usize(12..48), &mut rng), rng.usize(1..24));
        let tiles = families::from_rule(tiles.nrows(), tiles.ncols(), |i, j| tiles.contains(i, j) && (i < 4 || j >= 4));
        let n = size * tiles.nrows();
        let mut a = dominant(&families::from_rule(n, n, |i, j| tiles.contains(i / size, j / size)), &mut rng);
        let mut lu = Lu::with_options(&a, &LuOptions::new().threshold(0.5)).unwrap();
        a.data_mut().iter_mut().for_each(|value| *value *= 1.0 + 0.1 * rng.f64());
        assert_eq!(lu.refactor(&a), Ok(Refactored::SamePivots));
        check_parts(&lu, &dense(&a), 1e-13);
    }
}

#[test]
fn random_patterns_refactor_to_the_factors_of_their_new_values() {
    let mut rng = Rng::with_seed(19);
    for round in 0..300 {
        let a = random_system(if round % 5 == 0 { 150 } else { 25 }, &mut rng, real);
        let (mut lu, next) = (Lu::new(&a).unwrap(), a.map(|value| value * (1.0 + 1e-6 * rng.f64())));
        let nonzeros: Vec<f64> = next.iter().copied().filter(|&value| value != 0.0).collect();
        assert_eq!(lu.refactor_values(&nonzeros), Ok(Refactored::SamePivots));
        check_parts(&lu, &next, 1e-13);
        for system in [System::Plain, System::Transposed] {
            let (b, mut x) = (vec![1.0; a.nrows()], vec![1.0; a.nrows()]);
            lu.solve_in_place(&mut x, system).unwrap();
            verify::solution(&next, system, &x, &b, 1e-12).unwrap();
        }
    }
}

#[test]
fn values_follow_the_order_of_unsorted_slices_and_repeats_are_summed() {
    let view = SparseView::csc(2, 2, &[0i64, 3, 4], &[1, 0, 1, 1], &[1.0, 2.0, 1.0, 4.0]).unwrap();
    let mut lu = Lu::new(&view).unwrap();
    assert_eq!(lu.solve(&[2.0, 6.0]).unwrap(), [1.0, 1.0]);
    lu.refactor_values(&[3.0, 1.0, 5.0, 2.0]).unwrap();
    assert_eq!(lu.solve(&[1.0, 10.0]).unwrap(), [1.0, 1.0]);
    assert!(matches!(lu.refactor_values(&[1.0; 3]), Err(Error::WrongLength { expected: 4, found: 3, .. })));
    assert!(matches!(lu.refactor_values(&[1.0, f64::NAN, 1.0, 1.0]), Err(Error::NotFinite { row: 0, col: 0, .. })));
}

#[test]
fn malformed_slices_are_errors_that_name_the_element() {
    let fault = |starts: &[i32], rows: &[i32]| SparseView::csc(2, 2, starts, rows, &[1.0; 2]).unwrap_err().to_string();
    assert!(fault(&[0, 2], &[0, 1]).contains("starts has length 2"));
    assert!(fault(&[0, 1, 2], &[0]).contains("values has length 2"));
    assert!(fault(&[0, 1, 1], &[0, 1]).contains("indices has length 2"));
    assert!(fault(&[1, 1, 2], &[0, 1]).contains("element 0 of the column starts"));
    assert!(fault(&[0, -1, 2], &[0, 1]).contains("element 1 of the column starts"));
    assert!(fault(&[0, 2, 1], &[0, 1]).contains("element 2 of the column starts"));
    assert!(fault(&[0, 1, 2], &[0, 2]).contains("element 1 of the row indices"));
    assert!(fault(&[0, 1, 2], &[-1, 0]).contains("element 0 of the row indices"));
}

#[test]
fn a_pivot_that_became_tiny_is_replaced() {
    let mut lu = Lu::new(&dmatrix![4.0, 1.0; 1.0, 4.0]).unwrap();
    assert_eq!(lu.refactor(&dmatrix![1e-17, 1.0; 1.0, 1e-17]), Ok(Refactored::NewPivots));
    let mut x = [2.0, 3.0];
    lu.solve_in_place(&mut x, System::Plain).unwrap();
    assert_eq!(x, [3.0, 2.0]);
}

#[test]
fn wild_changes_never_give_a_wrong_answer() {
    let mut rng = Rng::with_seed(17);
    let mut a = dominant(&families::scattered(100, &mut rng), &mut rng);
    let (mut lu, b) = (Lu::new(&a).unwrap(), vec![1.0; a.rows()]);
    for _ in 0..300 {
        a.data_mut()
            .iter_mut()
            .for_each(|value| *value = (rng.f64() - 0.5) * if rng.u8(..12) == 0 { 1e-14 } else { 1.0 });
        lu.refactor(&a).unwrap();
        verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-15).unwrap();
    }
}

#[test]
fn a_failed_refactor_leaves_no_factors_until_one_succeeds() {
    let full = |values: [f64; 4]| CsMat::new((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], values.to_vec());
    let mut lu = Lu::new(&full([2.0, 1.0, 1.0, 2.0])).unwrap();
    type Expected = fn(&Error) -> bool;
    let faults: [(CsMat<f64>, Expected); 5] = [
        (CsMat::eye(2), |error| *error == Error::PatternChanged),
        (CsMat::eye(3), |error| *error == Error::PatternChanged),
        (full([1.0, 2.0, 2.0, 4.0]), Error::is_singular),
        (full([0.1, 0.7, 0.3, 2.1]), Error::is_singular),
        (full([1.0, f64::NAN, 0.0, 1.0]), |error| matches!(error, Error::NotFinite { row: 0, col: 1, .. })),
    ];
    for (matrix, is_expected) in faults {
        assert!(is_expected(&lu.refactor(&matrix).unwrap_err()));
        assert_eq!([lu.solve(&[1.0, 1.0]).err(), lu.parts().err()], [Some(Error::NoFactors), Some(Error::NoFactors)]);
        assert_eq!(lu.solve_in_place(&mut [1.0, 1.0], System::Plain), Err(Error::NoFactors));
        lu.refactor(&full([2.0, 0.0, 0.0, 4.0])).unwrap();
        assert_eq!(lu.solve(&[2.0, 2.0]).unwrap(), [1.0, 0.5]);
    }
}
