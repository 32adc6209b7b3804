//! L D Lᴴ and its inertia, static pivots, the inverse's diagonal, and Schur complements.

use fastrand::Rng;
use nalgebra::{Complex, DMatrix, DVector};
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use sprs::{CsMat, TriMat};
use zerofill::{Error, Ldl, Lu, LuOptions, Method, Reduction, Refactored, Restart, Scalar, System, verify};

use crate::cliffs::of_kind;
use crate::common::kinds::KINDS;
use crate::factoring::dense;

fn inertia<T: Scalar>(ldl: &Ldl<T>) -> (usize, usize, usize) {
    ldl.inertia().unwrap().into()
}

/// By congruences in exact fractions. A zero diagonal gets an entry by adding a row and its column to another.
fn exact_inertia(a: &DMatrix<f64>) -> (usize, usize, usize) {
    let exact = |value: &f64| BigRational::from_float(*value).unwrap();
    let mut rows: Vec<Vec<_>> = a.row_iter().map(|row| row.iter().map(exact).collect()).collect();
    let (mut positive, mut negative, len) = (0, 0, rows.len());
    loop {
        let Some(k) = (0..len).find(|&k| !rows[k][k].is_zero()) else {
            let mut pairs = (0..len).flat_map(|i| (0..len).map(move |j| (i, j)));
            let Some((i, j)) = pairs.find(|&(i, j)| !rows[i][j].is_zero()) else { break };
            rows[i] = rows[i].iter().zip(&rows[j]).map(|(own, other)| own + other).collect();
            rows.iter_mut().for_each(|row| row[i] = &row[i] + &row[j]);
            continue;
        };
        *(if rows[k][k].is_positive() { &mut positive } else { &mut negative }) += 1;
        let line = rows[k].clone();
        for (row, factor) in rows.iter_mut().zip(&line).filter(|pair| !pair.1.is_zero()) {
            row.iter_mut().zip(&line).for_each(|(value, above)| *value -= factor * above / &line[k]);
        }
    }
    (positive, negative, len - positive - negative)
}

fn small_symmetric(rng: &mut Rng, mut value: impl FnMut(&mut Rng) -> f64) -> DMatrix<f64> {
    let (len, share, diagonal_share) = (rng.usize(..10), rng.f64(), rng.f64());
    let upper = DMatrix::from_fn(len, len, |i, j| {
        if i <= j && rng.f64() < if i == j { diagonal_share } else { share } { value(rng) } else { 0.0 }
    });
    DMatrix::from_fn(len, len, |i, j| upper[(i.min(j), i.max(j))])
}

#[test]
fn the_inertia_of_small_integers_is_exact_in_both_precisions() {
    let rng = &mut Rng::with_seed(140);
    let mut singular = 0;
    for _ in 0..2000 {
        let a = small_symmetric(rng, |rng| f64::from(rng.i8(-2..3)));
        let expected = exact_inertia(&a);
        assert_eq!(inertia(&Ldl::new(&a.upper_triangle()).unwrap()), expected, "{a}");
        assert_eq!(inertia(&Ldl::new(&a.map(|value| value as f32)).unwrap()), expected, "{a}");
        singular += usize::from(expected.2 > 0);
    }
    assert!(singular > 400);
}

#[test]
fn a_sign_that_rounding_hides_is_never_guessed() {
    let rng = &mut Rng::with_seed(141);
    let mut hidden = 0;
    for round in 0..1200 {
        let a = if round % 2 == 0 {
            small_symmetric(rng, |rng| (rng.f64() - 0.5) * 10f64.powi(rng.i32(-20..20)))
        } else {
            // A product of low rank, which rounding has made regular.
            let (len, rank) = (rng.usize(2..9), rng.usize(1..5));
            let factor = DMatrix::from_fn(len, rank, |_, _| rng.f64() - 0.5);
            let product =
                &factor * DMatrix::from_diagonal(&DVector::from_fn(rank, |_, _| rng.f64() - 0.5)) * factor.transpose();
            &product + product.transpose()
        };
        let (found, expected) = (inertia(&Ldl::new(&a).unwrap()), exact_inertia(&a));
        assert!(found.0 <= expected.0 && found.1 <= expected.1, "{found:?} for {expected:?}: {a}");
        hidden += usize::from(round % 2 == 0 && found != expected);
    }
    assert!(hidden < 60, "{hidden} of 600 graded matrices");
}

/// A shifted mesh whose entries off the diagonal have the given phases. Its fronts are large, and need 2 × 2 pivots.
fn indefinite<T: Scalar>(side: usize, shift: f64, mut phase: impl FnMut() -> T) -> CsMat<T> {
    let mut entries = TriMat::new((side * side, side * side));
    for node in 0..side * side {
        entries.add_triplet(node, node, T::from_subset(&shift));
        for other in [(node % side > 0).then(|| node - 1), node.checked_sub(side)].into_iter().flatten() {
            let value = phase();
            entries.add_triplet(node, other, value);
            entries.add_triplet(other, node, value.conjugate());
        }
    }
    entries.to_csc()
}

fn agrees_with_dense_algebra<T: Scalar>(epsilon: f64, mut phase: impl FnMut() -> T) {
    for (shift, is_refactored) in [0.05, 1.3, 4.1].into_iter().flat_map(|shift| [(shift, false), (shift, true)]) {
        let a = indefinite(16, shift, &mut phase);
        let (whole, len) = (dense(&a), a.rows());
        let mut ldl = Ldl::new(&whole.lower_triangle()).unwrap();
        if is_refactored {
            assert_eq!(ldl.refactor(&whole.upper_triangle()), Ok(Refactored::SamePivots));
        }
        let values: Vec<f64> =
            whole.symmetric_eigenvalues().iter().map(|value| nalgebra::try_convert(value.clone()).unwrap()).collect();
        let negative = values.iter().filter(|&&value| value < 0.0).count();
        assert_eq!(inertia(&ldl), (len - negative, negative, 0));
        let log: f64 = values.iter().map(|value| value.abs().ln()).sum();
        assert!((ldl.log_determinant().unwrap().1 - log).abs() < 1e5 * epsilon);

        let b = DMatrix::from_fn(len, 5, |_, _| phase());
        for system in [System::Plain, System::Transposed, System::Adjoint] {
            let mut x = b.clone();
            ldl.apply_inverse(x.as_mut_slice(), system).unwrap();
            verify::solution(&a, system, &x, &b, 2000.0 * epsilon).unwrap();
            ldl.solve_with_errors(&b, system).unwrap().verify(&a, &b, 8.0 * epsilon).unwrap();
        }

        let inverse = ldl.solve(&DMatrix::identity(len, len)).unwrap();
        let is_near = |error: T::RealField| error <= inverse.norm() * nalgebra::convert(1e4 * epsilon);
        assert!(is_near((DVector::from_vec(ldl.inverse_diagonal().unwrap()) - inverse.diagonal()).norm()));
        assert!(is_near(
            (DVector::from_vec(Lu::new(&a).unwrap().inverse_diagonal().unwrap()) - inverse.diagonal()).norm()
        ));
        match ldl.solve_sqrt(&DMatrix::identity(len, len)) {
            Ok(root) => assert!(negative == 0 && is_near((&root * root.adjoint() - &inverse).norm())),
            Err(error) => assert!(matches!(error, Error::NotDefinite { negative: 1.., .. })),
        }
    }
}

#[test]
fn every_type_agrees_with_dense_algebra() {
    let rng = &mut Rng::with_seed(142);
    agrees_with_dense_algebra(f64::EPSILON, || 0.5 + 0.5 * rng.f64());
    agrees_with_dense_algebra(f64::EPSILON, || Complex::from_polar(1.0, 6.0 * rng.f64()));
    agrees_with_dense_algebra(f32::EPSILON.into(), || 0.5 + 0.5 * rng.f32());
    agrees_with_dense_algebra(f32::EPSILON.into(), || Complex::from_polar(1.0, 6.0 * rng.f32()));
}

#[test]
fn a_square_root_does_not_depend_on_the_pivots() {
    let rng = &mut Rng::with_seed(143);
    for _ in 0..200 {
        let factor = DMatrix::from_fn(6, 6, |i, _| Complex::new(rng.f64(), rng.f64()) * 1.7f64.powi(i as i32 % 2));
        let a = &factor * factor.adjoint();
        let root = Ldl::with_options(&a, &LuOptions::new().threshold(1.0))
            .unwrap()
            .solve_sqrt(&DMatrix::identity(6, 6))
            .unwrap();
        let mut refactored = Ldl::new(&(&a - DMatrix::from_diagonal(&a.diagonal()))).unwrap();
        refactored.refactor(&a).unwrap();
        assert!((refactored.solve_sqrt(&DMatrix::identity(6, 6)).unwrap() - &root).norm() < 1e-8 * root.norm());
        assert!((root.adjoint() * &a * root - DMatrix::identity(6, 6)).norm() < 1e-9);
    }
}

#[test]
fn a_refactorization_agrees_with_a_new_one_and_stores_one_triangle() {
    let matrices = [4.1, 4.2, 0.05, 0.0501, 0.0, 1.3, 1.3001].map(|shift| indefinite(40, shift, || 1.0));
    let b: Vec<f64> = (0..1600).map(|k| f64::from(k).sin()).collect();
    let mut ldl = Ldl::new(&matrices[0]).unwrap();
    for a in &matrices {
        ldl.refactor_values(a.data()).unwrap();
        let fresh = Ldl::new(a).unwrap();
        assert_eq!((ldl.solve(&b).is_ok(), inertia(&ldl)), (fresh.solve(&b).is_ok(), inertia(&fresh)));
    }

    let (mut lu, mut ldl) = (Lu::new(&matrices[0]).unwrap(), Ldl::new(&matrices[0]).unwrap());
    lu.refactor(&matrices[1]).and(ldl.refactor(&matrices[1])).unwrap();
    let both = allocation_counter::measure(|| std::mem::forget(lu.clone())).bytes_current as usize;
    let one = allocation_counter::measure(|| std::mem::forget(ldl.clone())).bytes_current as usize;
    assert!(one + 7 * ldl.factor_entries() < both, "{one} and {both} bytes");
}

/// The factors are large enough for threads, and for left-looking updates from panels with 2 × 2 blocks.
#[test]
fn large_indefinite_factors_are_refactored_with_their_blocks() {
    let rng = &mut Rng::with_seed(149);
    let a = indefinite(150, 1.3, || Complex::from_polar(1.0, 6.0 * rng.f64()));
    let b: Vec<_> = (0..a.rows()).map(|_| Complex::new(rng.f64(), rng.f64())).collect();
    let mut ldl = Ldl::new(&a).unwrap();
    let (positive, negative, _) = inertia(&ldl);

    let negated = a.map(|value| -value);
    assert_eq!(ldl.refactor(&negated), Ok(Refactored::SamePivots));
    assert_eq!(inertia(&ldl), (negative, positive, 0));
    let mut x = b.clone();
    ldl.apply_inverse(&mut x, System::Plain).unwrap();
    verify::solution(&negated, System::Plain, &x, &b, 1e-11).unwrap();
}

#[test]
fn a_singular_matrix_is_factored_and_can_be_regularized() {
    let mut ldl = Ldl::new(&nalgebra::dmatrix![0.0, 1.0, 1.0; 0.0, 0.0, 0.0; 0.0, 0.0, 0.0]).unwrap();
    assert_eq!(inertia(&ldl), (1, 1, 1));
    assert!(
        ldl.solve(&[1.0, 1.0, 2.0]).unwrap_err().is_singular() && ldl.inverse_diagonal().unwrap_err().is_singular()
    );

    ldl.refactor(&nalgebra::dmatrix![1.0, 0.0, 0.0; 1.0, -1.0, 0.0; 1.0, 0.0, -1.0]).unwrap();
    assert_eq!((inertia(&ldl), ldl.solve(&[3.0, 0.0, 0.0]).unwrap()), ((1, 2, 0), vec![1.0; 3]));

    assert_eq!(ldl.refactor(&DMatrix::from_element(3, 3, 1.0)), Err(Error::PatternChanged));
    let unsymmetric = nalgebra::dmatrix![1.0, 2.0, 0.0; 3.0, 1.0, 0.0; 0.0, 0.0, 1.0];
    assert!(matches!(ldl.refactor(&unsymmetric), Err(Error::NotHermitian { row: 1, col: 0, .. })));
    assert_eq!(ldl.inertia(), Err(Error::NoFactors));
    assert!(matches!(Ldl::new(&nalgebra::dmatrix![Complex::new(1.0, 1.0)]), Err(Error::NotHermitian { .. })));
}

/// The system of an interior-point method whose barrier has spread over so many decades either way.
pub fn late_step(decades: f64, is_regular: bool, rng: &mut Rng) -> CsMat<f64> {
    let (constraints, variables) = (500, 3000);
    let mut entries = TriMat::new((constraints + variables, constraints + variables));
    for variable in 0..variables {
        entries.add_triplet(variable, variable, 10f64.powf(decades * (2.0 * rng.f64() - 1.0)));
        for constraint in (0..4).map(|k| if k == 0 { variable % constraints } else { rng.usize(..constraints) }) {
            // Without regularity the last two constraints are the same.
            let rows = if is_regular || constraint + 2 < constraints {
                constraint..constraint + 1
            } else {
                constraints - 2..constraints
            };
            for row in rows {
                entries.add_triplet(variables + row, variable, 1.0);
                entries.add_triplet(variable, variables + row, 1.0);
            }
        }
    }
    entries.to_csc()
}

#[test]
fn a_late_step_has_the_entries_of_the_first() {
    let [first, late] = [0.0, 6.0].map(|decades| late_step(decades, true, &mut Rng::with_seed(144)));
    let b: Vec<f64> = (0..3500).map(|k| f64::from(k).cos()).collect();

    let (mut ldl, mut lu) = (Ldl::new(&first).unwrap(), Lu::new(&first).unwrap());
    let entries = [ldl.factor_entries(), lu.factor_entries()];
    ldl.refactor(&late).and(lu.refactor(&late)).unwrap();
    assert_eq!([ldl.report().restarts(), lu.report().restarts()], [[Restart::StaticPivots]; 2]);
    assert!(10 * ldl.factor_entries() < 11 * entries[0] && 10 * lu.factor_entries() < 11 * entries[1]);
    assert_eq!(inertia(&ldl), (3000, 500, 0));

    let mut unrefined = b.clone();
    lu.solve_in_place(&mut unrefined, System::Plain).unwrap();
    verify::solution(&late, System::Plain, &unrefined, &b, 1e-12).unwrap();
    verify::solution(&late, System::Plain, &ldl.solve(&b).unwrap(), &b, 1e-15).unwrap();

    let repeated = Ldl::new(&late_step(6.0, false, &mut Rng::with_seed(144))).unwrap();
    assert_eq!(inertia(&repeated), (3000, 499, 1));
}

#[test]
fn values_that_are_symmetric_to_rounding_are_stored_once() {
    let rng = &mut Rng::with_seed(145);
    let noisy = indefinite(60, 4.1, || -1.0).map(|value| value * (1.0 + 20.0 * f64::EPSILON * rng.f64()));
    let lu = Lu::new(&noisy).unwrap();
    let held = allocation_counter::measure(|| std::mem::forget(lu.clone())).bytes_current as usize;
    assert!(held < 7 * lu.factor_entries(), "{held} bytes for {} entries", lu.factor_entries());
    lu.solve_with_errors(&[1.0; 3600], System::Plain).unwrap().verify(&noisy, &[1.0; 3600], 2e-16).unwrap();
}

#[test]
fn the_diagonal_of_the_inverse_is_that_of_solves_after_any_method() {
    let rng = &mut Rng::with_seed(146);
    for kind in KINDS {
        let a = kind.matrix(150, rng);
        let inverse = Lu::new(&a).unwrap().solve(&DMatrix::identity(a.rows(), a.rows())).unwrap();
        for method in [Method::Singletons, Method::LocalFill, Method::Multifrontal, Method::LeftLooking] {
            let mut lu = Lu::with_options(&a, &LuOptions::new().method(method)).unwrap();
            for _ in 0..2 {
                let error = (DVector::from_vec(lu.inverse_diagonal().unwrap()) - inverse.diagonal()).amax();
                assert!(error <= 1e-8 * inverse.amax(), "{} by {method}: {error}", kind.name);
                lu.refactor(&a).unwrap();
            }
        }
    }
}

#[test]
fn a_schur_complement_is_that_of_its_formula() {
    let rng = &mut Rng::with_seed(147);
    let mut compared = 0;
    for a in KINDS
        .iter()
        .map(|kind| kind.matrix(150, &mut rng.fork()))
        .collect::<Vec<_>>()
        .into_iter()
        .chain([of_kind("cube", 700, rng)])
    {
        let whole = dense(&a);
        let mut kept: Vec<usize> = (0..a.rows()).collect();
        rng.shuffle(&mut kept);
        let gone = kept.split_off([0, 1, 20, a.rows() / 2, a.rows()][rng.usize(..5)]);
        let part = |rows: &[usize], cols: &[usize]| whole.select_rows(rows).select_columns(cols);

        let reduction = Reduction::keeping(&a, &kept, &LuOptions::new());
        let Ok(inner) = Lu::new(&part(&gone, &gone)) else {
            let error = reduction.unwrap_err();
            assert!(
                matches!(error, Error::SingularPart { .. })
                    && error.dependent_rows().iter().all(|row| gone.contains(row))
            );
            continue;
        };
        let reduction = reduction.unwrap();
        let expected = part(&kept, &kept) - part(&kept, &gone) * inner.solve(&part(&gone, &kept)).unwrap();
        assert!((dense(reduction.matrix()) - &expected).norm() <= 1e-9 * expected.norm());
        assert_eq!((reduction.rows(), reduction.cols(), reduction.pivots().len()), (&kept[..], &kept[..], gone.len()));

        let b = DVector::from_fn(a.rows(), |_, _| rng.f64());
        let y = Lu::new(reduction.matrix()).unwrap().solve(&reduction.reduce(&b).unwrap()).unwrap();
        verify::solution(&a, System::Plain, &reduction.expand(&b, &y).unwrap(), &b, 1e-9).unwrap();
        compared += 1;
    }
    assert!(2 * compared > KINDS.len());

    let repeated = Reduction::keeping(&DMatrix::<f64>::identity(3, 3), &[1, 1], &LuOptions::new());
    assert!(matches!(repeated, Err(Error::BadIndex { index: 1, .. })));
}

/// A repeated constraint, regularized by less than rounding. A solve can be refined, and nothing else can.
#[test]
fn a_hidden_sign_leaves_no_determinant_and_no_inverse() {
    let j = nalgebra::dmatrix![-3.0, 3.0, 3.0, -2.0; -1.0, 0.0, 2.0, 0.0; -2.0, -1.0, 0.0, -2.0; -3.0, 3.0, 3.0, -2.0];
    let mut a = DMatrix::from_diagonal(&nalgebra::dvector![1.0, 1e2, 1e-2, 1e-8, -1e-16, -1e-16, -1e-16, -1e-16]);
    a.view_mut((4, 0), (4, 4)).copy_from(&j);
    let ldl = Ldl::new(&a).unwrap();
    assert_eq!(inertia(&ldl), (4, 3, 1));
    assert_eq!(ldl.log_determinant().unwrap(), (0.0, f64::NEG_INFINITY));
    assert!(ldl.inverse_diagonal().unwrap_err().is_singular());
}

#[test]
fn a_singular_matrix_reports_a_huge_condition_number_and_the_threshold_in_force() {
    let a = DMatrix::from_diagonal(&nalgebra::dvector![1.0, 1.0, 0.0]);
    let ldl = Ldl::with_options(&a, &LuOptions::new().threshold(1.0)).unwrap();
    assert!(ldl.condition_estimate().unwrap() > 1e15);
    assert_eq!(ldl.threshold(), 0.5);
}

#[test]
fn a_block_of_two_is_refactored_however_small_its_entry_off_the_diagonal_becomes() {
    for below in [1e-160, 0.0] {
        let mut ldl = Ldl::new(&nalgebra::dmatrix![0.0, 1.0; 1.0, 0.0]).unwrap();
        ldl.refactor(&nalgebra::dmatrix![2.0, below; below, -4.0]).unwrap();
        assert_eq!((inertia(&ldl), ldl.inverse_diagonal().unwrap()), ((1, 1, 0), vec![0.5, -0.25]));
        assert!((ldl.log_determinant().unwrap().1 - 8f64.ln()).abs() < 1e-15);
    }
}
