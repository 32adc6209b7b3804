//! The factorization and the reduction, against nalgebra's dense LU.

use fastrand::Rng;
use nalgebra::{Complex, DMatrix, DVector, dmatrix};
use sprs::CsMat;
use zerofill::{BipartiteGraph, Error, Lu, LuOptions, Method, Reduction, Scalar, System, Workspace, verify};

use crate::common::families::{self, dominant, from_rule, shuffled};

pub fn dense<T: Scalar>(matrix: &CsMat<T>) -> DMatrix<T> {
    DMatrix::from_fn(matrix.rows(), matrix.cols(), |i, j| matrix.get(i, j).copied().unwrap_or_default())
}

/// Random values on a random pattern that has a perfect matching.
pub fn random_system<T: Scalar>(most: usize, rng: &mut Rng, value: fn(&mut Rng) -> T) -> DMatrix<T> {
    let (n, density) = (rng.usize(1..=most), rng.f64().powi(4));
    let pattern = from_rule(n, n, |i, j| i == j || rng.f64() < density + 1.5 / n as f64);
    let pattern = shuffled(&pattern, rng);
    DMatrix::from_fn(n, n, |i, j| if pattern.contains(i, j) { value(rng) } else { T::default() })
}

pub fn real(rng: &mut Rng) -> f64 {
    (0.2 + rng.f64()) * if rng.bool() { 1.0 } else { -1.0 }
}

/// P R A Q = L U + F, entry by entry.
pub fn check_parts<T: Scalar>(lu: &Lu<T>, a: &DMatrix<T>, tolerance: f64) {
    let parts = lu.parts().unwrap();
    let [lower, upper, off] = [parts.lower(), parts.upper(), parts.off_blocks()].map(dense);
    assert!(lower == lower.lower_triangle() && upper == upper.upper_triangle());
    assert_eq!(lu.factor_entries(), parts.lower().nnz() + parts.upper().nnz() + parts.off_blocks().nnz() - a.nrows());
    let sizes = lower.map(T::modulus) * upper.map(T::modulus) + off.map(T::modulus);
    let product = lower * upper + off;
    for (i, &row) in parts.row_order().iter().enumerate() {
        for (j, &col) in parts.col_order().iter().enumerate() {
            let error = product[(i, j)] - a[(row, col)] * T::from_subset(&parts.row_scales()[row]);
            let allowed = sizes[(i, j)].clone() * nalgebra::convert(tolerance) + nalgebra::convert(1e-36);
            assert!(error.modulus() <= allowed, "({i}, {j}) is off by {error}");
        }
    }
}

pub fn check_plain_parts<T: Scalar>(lu: &Lu<T>, a: &DMatrix<T>, tolerance: f64) {
    let (parts, tolerance): (_, T::RealField) = (lu.plain_parts().unwrap(), nalgebra::convert(tolerance));
    let permuted = a.select_rows(parts.row_order().iter()).select_columns(parts.col_order().iter());
    assert!((dense(parts.lower()) * dense(parts.upper()) - permuted).norm() <= tolerance.clone() * a.norm());
    assert!(parts.off_blocks().nnz() == 0 && parts.row_scales().iter().all(|&scale| scale == 1.0));
}

/// For matrices too large to make dense: each row of P A Q x and of L U x agrees within a share of |L||U||x|.
pub fn check_product<T: Scalar>(lu: &Lu<T>, a: &sprs::CsMat<T>, tolerance: f64) {
    let times = |matrix: &sprs::CsMat<T>, x: &[(T, T::RealField)]| {
        let mut product = vec![(T::zero(), nalgebra::zero::<T::RealField>()); x.len()];
        for (&value, (row, col)) in matrix {
            product[row].0 += value * x[col].0;
            product[row].1 += value.modulus() * x[col].1.clone();
        }
        product
    };

    let (parts, tolerance): (_, T::RealField) = (lu.plain_parts().unwrap(), nalgebra::convert(tolerance));
    let x: Vec<_> = (0..a.rows()).map(|k| (nalgebra::convert((k as f64).cos()), nalgebra::one())).collect();
    let permuted: Vec<_> = parts.col_order().iter().map(|&col| x[col].clone()).collect();
    let expected = times(a, &x);
    for ((sum, bound), &row) in
        times(parts.lower(), &times(parts.upper(), &permuted)).into_iter().zip(parts.row_order().iter())
    {
        assert!((sum - expected[row].0).modulus() <= tolerance.clone() * bound, "row {row}");
    }
}

fn check_plain_parts_and_determinant<T: Scalar>(lu: &Lu<T>, a: &DMatrix<T>, tolerance: f64) {
    check_plain_parts(lu, a, tolerance);
    let tolerance: T::RealField = nalgebra::convert(tolerance);

    if a.nrows() <= 12 {
        let (sign, log) = lu.log_determinant().unwrap();
        assert!((sign * T::from_subset(&log.exp()) / a.determinant() - T::one()).modulus() <= tolerance);
    }
}

fn agrees_with_nalgebra<T: Scalar>(rounds: usize, epsilon: f64, value: fn(&mut Rng) -> T) {
    let mut rng = Rng::with_seed(9);
    for round in 0..rounds {
        let a = random_system(if round % 10 == 0 { 160 } else { 12 }, &mut rng, value);
        let lu = Lu::with_options(&a, &LuOptions::new().threshold([0.01, 0.1, 1.0][round % 3])).unwrap();
        check_parts(&lu, &a, 100.0 * epsilon);
        check_plain_parts_and_determinant(&lu, &a, 1e5 * epsilon);
        let b = DMatrix::from_fn(a.nrows(), 1 + round % 6, |_, _| value(&mut rng));
        for (system, matrix) in
            [(System::Plain, a.clone()), (System::Transposed, a.transpose()), (System::Adjoint, a.adjoint())]
        {
            let solution = lu.solve_with_errors(&b, system).unwrap();
            assert!(solution.backward_error() <= 4.0 * epsilon);
            solution.verify(&a, &b, 8.0 * epsilon).unwrap();
            let mut quick = b.clone();
            lu.solve_with_workspace(quick.as_mut_slice(), system, &mut Workspace::default()).unwrap();
            verify::solution(&a, system, &quick, &b, 4000.0 * epsilon).unwrap();
            let expected = matrix.lu().solve(&b).unwrap();
            let allowed: T::RealField = nalgebra::convert(100.0 * solution.forward_error());
            assert!((solution.x() - &expected).norm() <= allowed * expected.norm());
        }
    }
}

#[test]
fn all_four_number_types_agree_with_nalgebra() {
    agrees_with_nalgebra(400, f64::EPSILON, real);
    agrees_with_nalgebra(100, f64::EPSILON, |rng| Complex::new(real(rng), real(rng)));
    agrees_with_nalgebra(40, f32::EPSILON.into(), |rng| real(rng) as f32);
    agrees_with_nalgebra(40, f32::EPSILON.into(), |rng| Complex::new(real(rng) as f32, real(rng) as f32));
}

fn solves(a: &CsMat<f64>) -> Lu<f64> {
    let (lu, b) = (Lu::new(a).unwrap(), (0..a.rows()).map(|k| (k % 7) as f64).collect::<Vec<_>>());
    for system in [System::Plain, System::Transposed] {
        let solution = lu.solve_with_errors(&b, system).unwrap();
        solution.verify(a, &b, 1e-14).unwrap();
        assert!(solution.is_reliable() && solution.refinement_steps() <= 2);
    }
    lu
}

#[test]
fn dominant_families_factor_without_fill_however_shuffled() {
    let mut rng = Rng::with_seed(10);
    for (name, family) in families::ZERO_FILL {
        let a = dominant(&family(20_000, &mut rng), &mut rng);
        let lu = solves(&a);
        assert_eq!((lu.factor_entries(), lu.zero_fill_pivots()), (a.nnz(), a.rows()), "{name}");
    }
}

#[test]
fn every_zero_fill_pivot_of_an_unsymmetric_pattern_is_taken() {
    let mut rng = Rng::with_seed(20);
    for round in 0..200 {
        let (kernel, more) = ([1, 40][round % 2], rng.usize(1..400));
        let a = dominant(&families::grown(kernel, more, &mut rng), &mut rng);
        let lu = solves(&if round % 4 < 2 { a.to_csr() } else { a.clone() });
        assert!(lu.zero_fill_pivots() >= more, "{} of {more} in round {round}", lu.zero_fill_pivots());
        assert!(kernel > 1 || lu.factor_entries() == a.nnz(), "round {round}");
    }
}

#[test]
fn matrices_that_fill_pass_through_lists_bitmap_and_dense_finish() {
    let mut rng = Rng::with_seed(11);
    let local_fill = LuOptions::new().method(Method::LocalFill);
    for (name, family) in families::WITH_HOLES {
        let a = dominant(&family(10_000, &mut rng), &mut rng);
        solves(&a);
        let lu = Lu::with_options(&a, &local_fill).unwrap();
        assert!(lu.report().pivots(Method::LocalFill) > 0, "{name}");
        check_product(&lu, &a, 1e-13);
    }
    // Rows and columns long enough for an index.
    let grid = families::grid(10_000, &mut rng);
    let borders = (0..grid.nrows()).filter(|k| k % 3 > 0).flat_map(|k| [(k, 0), (k, 500)]);
    solves(&dominant(&families::symmetric(grid.nrows(), grid.entries().chain(borders)), &mut rng));
}

#[test]
fn a_block_that_fills_heavily_shows_its_factors_and_keeps_its_pivots() {
    let mut rng = Rng::with_seed(12);
    // A cube, with a leaf on some of its nodes.
    let (side, n) = (19, 19 * 19 * 19);
    let edges = [1, side, side * side].into_iter().flat_map(|step| (step..n).map(move |k| (k, k - step)));
    let core = families::symmetric(n + 50, edges.chain((0..50).map(|k| (n + k, k))));
    let mut a = dominant(&core, &mut rng);
    let mut lu = solves(&a);
    assert!(lu.report().pivots(Method::Multifrontal) >= n);
    let parts = lu.parts().unwrap();
    assert_eq!(lu.factor_entries(), parts.lower().nnz() + parts.upper().nnz() - a.rows());
    a.scale(2.0);
    assert_eq!(lu.refactor(&a), Ok(zerofill::Refactored::SamePivots));
    let b = vec![1.0; a.rows()];
    verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-14).unwrap();
}

#[test]
fn fronts_put_off_the_pivots_that_are_not_stable() {
    let mut rng = Rng::with_seed(19);
    for round in 0..60 {
        // A symmetric pattern with a good diagonal, but for a few entries; and hubs in some.
        let (n, hubs) = (rng.usize(40..400), round % 3);
        let edges: Vec<_> =
            (0..2 * n).map(|k| (k / 2, rng.usize(..n))).chain((0..hubs * n).map(|k| (k / n, k % n))).collect();
        let pattern = families::symmetric(n, edges.into_iter());
        let value = |i, j| if i == j && rng.u8(..40) == 0 { 1e-12 } else { real(&mut rng) };
        let a = DMatrix::from_fn(n, n, value)
            .map_with_location(|i, j, value| if pattern.contains(i, j) { value } else { 0.0 });
        let mut lu = Lu::new(&a).unwrap();
        check_parts(&lu, &a, 1e-13);
        assert_eq!(lu.refactor(&a), Ok(zerofill::Refactored::SamePivots));
        check_parts(&lu, &a, 1e-13);
    }
}

#[test]
fn a_long_search_can_be_interrupted() {
    let mut rng = Rng::with_seed(20);
    let a = dominant(&families::grid(50_000, &mut rng), &mut rng);
    assert_eq!(Lu::with_options(&a, &LuOptions::new().interrupt(|| true)).err(), Some(Error::Interrupted));
    assert_eq!(Lu::with_options(&a, &LuOptions::new().interrupt(|| false)).unwrap().dim(), a.rows());
}

#[test]
fn tiny_zero_fill_pivots_are_passed_over() {
    let a = dmatrix![1e-18, 2.0, 0.0, 0.0; 3.0, 1.0, 2.0, 0.0; 0.0, 3.0, 1.0, 2.0; 0.0, 0.0, 3.0, 1e-18];
    let mut x = [1.0; 4];
    Lu::new(&a).unwrap().solve_in_place(&mut x, System::Plain).unwrap();
    verify::solution(&a, System::Plain, &x, &[1.0; 4], 1e-15).unwrap();
    assert_eq!(Reduction::new(&a).unwrap().pivots().len(), 0);
}

/// The Laplacian of a grid with uneven weights: singular, but its last pivot is only rounding error.
fn laplacian() -> DMatrix<f64> {
    let grid = families::grid(500, &mut Rng::with_seed(13));
    let weights =
        DMatrix::from_fn(100, 100, |i, j| if i != j && grid.contains(i, j) { 1.0 / (3 + i + j) as f64 } else { 0.0 });
    DMatrix::from_diagonal(&weights.column_sum()) - weights
}

#[test]
fn singular_matrices_are_errors_at_any_scale() {
    let structural = dmatrix![1.0, 1.0, 1.0; 1.0, 0.0, 0.0; 1.0, 0.0, 0.0];
    assert!(matches!(Lu::new(&structural), Err(Error::StructurallySingular { col: 1 | 2, .. })));
    let rounded = DMatrix::from_fn(3, 3, |i, j| 0.1 * (3 * i + j + 1) as f64);
    for a in [dmatrix![1.0, 2.0; 2.0, 4.0], dmatrix![0.1, 0.7; 0.3, 2.1], rounded, laplacian()] {
        for scale in [1e-290, 1e-20, 1.0, 3e200] {
            assert!(matches!(Lu::new(&(&a * scale)), Err(Error::NumericallySingular { .. })), "{scale}");
        }
    }
}

#[test]
fn bad_scaling_is_not_singular() {
    for a in [dmatrix![1e-200, 2e-200; 3e200, 4e200], dmatrix![1e-150, 2e100; 3e-150, 4e100]] {
        let b = a.column(1).into_owned();
        assert!((Lu::new(&a).unwrap().solve(&b).unwrap()[1] - 1.0f64).abs() < 1e-14);
    }
}

#[test]
fn a_tolerated_singular_matrix_solves_only_what_is_in_its_range() {
    let a = laplacian();
    let lu = Lu::with_options(&a, &LuOptions::new().tolerate_singular(true)).unwrap();
    let b = &a * DVector::from_fn(100, |k, _| (k % 5) as f64);
    let solution = lu.solve_with_errors(&b, System::Plain).unwrap();
    solution.verify(&a, &b, 1e-14).unwrap();
    assert!(!solution.is_reliable());
    assert!(lu.solve(&[1.0; 100]).unwrap_err().is_singular());
}

#[test]
fn the_condition_estimate_is_near_the_truth_and_warns() {
    let mut rng = Rng::with_seed(14);
    let norm = |a: &DMatrix<f64>| a.abs().row_sum().max();
    for _ in 0..100 {
        let a = random_system(20, &mut rng, real);
        let ratio =
            Lu::new(&a).unwrap().condition_estimate().unwrap() / (norm(&a) * norm(&a.clone().try_inverse().unwrap()));
        assert!((0.2..1.001).contains(&ratio), "{ratio}");
    }
    let hilbert = DMatrix::from_fn(11, 11, |i, j| 1.0 / (i + j + 1) as f64);
    assert!(!Lu::new(&hilbert).unwrap().solve_with_errors(&hilbert.column_sum(), System::Plain).unwrap().is_reliable());
}

#[test]
fn growth_is_kept_in_bounds() {
    // Each step has a multiplier of 50 on its zero-fill pivot, and so multiplies the last column.
    let a = DMatrix::from_fn(30, 30, |i, j| if j == 29 || i == j + 1 { 1.0 } else { f64::from(i == j) * 0.02 });
    let mut x = [1.0; 30];
    let mut lu = Lu::new(&a).unwrap();
    lu.solve_in_place(&mut x, System::Plain).unwrap();
    assert!(lu.pivot_growth().unwrap() < 1e4);
    verify::solution(&a, System::Plain, &x, &[1.0; 30], 1e-12).unwrap();
}

#[test]
fn growth_is_not_taken_for_singularity() {
    // Pivots off the diagonal multiply along the cycle until they overflow.
    let (n, mut rng) = (3000, Rng::with_seed(16));
    let cycle = families::graph(n, n, (0..n).flat_map(|k| [0, 1, n / 2 + 1].map(|step| (k, (k + step) % n))));
    for _ in 0..20 {
        assert!(solves(&dominant(&cycle, &mut rng)).pivot_growth().unwrap() < 1e4);
    }
}

#[test]
fn a_reduction_passes_over_pivots_that_let_entries_grow() {
    // Each pivot on the diagonal passes the threshold, and doubles the last column.
    let a =
        DMatrix::from_fn(60, 60, |i, j| if j == 59 { 1.0 } else { f64::from(i == j) * 0.5 - f64::from(i == j + 1) });
    let (reduction, b) = (Reduction::new(&a).unwrap(), DMatrix::from_fn(60, 1, |i, _| (i as f64).sin()));
    let x = solve_reduced(&reduction, &b);
    verify::solution(&a, System::Plain, &x, &b, 1e-12).unwrap();
}

fn solve_reduced(reduction: &Reduction<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    let small_b = reduction.reduce(b).unwrap();
    let y = if small_b.is_empty() { small_b } else { dense(reduction.matrix()).lu().solve(&small_b).unwrap() };
    reduction.expand(b, &y).unwrap()
}

#[test]
fn bad_input_is_an_error() {
    let lu = Lu::new(&dmatrix![1e-300]).unwrap();
    assert!(matches!(Lu::new(&dmatrix![1.0, 2.0]), Err(Error::NotSquare { .. })));
    assert!(matches!(Lu::new(&dmatrix![1.0, f64::NAN; 1.0, 1.0]), Err(Error::NotFinite { row: 0, col: 1, .. })));
    assert!(matches!(lu.solve(&[1.0, 2.0]), Err(Error::WrongLength { expected: 1, found: 2, .. })));
    assert!(matches!(lu.solve(&[f64::INFINITY]), Err(Error::NotFinite { .. })));
    assert_eq!(lu.solve(&[1e300]), Err(Error::Overflow));
    assert_eq!(
        Lu::with_options(&dmatrix![1.0], &LuOptions::new().threshold(f64::NAN)).err(),
        Some(Error::BadThreshold)
    );
    assert!(verify::solution(&dmatrix![2.0], System::Plain, &[1.0], &[2.1], 1e-3).is_err());
    let empty = Lu::new(&DMatrix::<f64>::zeros(0, 0)).unwrap();
    assert_eq!(empty.solve_with_errors(&[], System::Plain).unwrap().into_x(), [0.0; 0]);
}

#[test]
fn a_reduction_and_a_dense_solver_solve_the_whole_system() {
    let mut rng = Rng::with_seed(15);
    let (mut took_none, mut took_all) = (false, false);
    for _ in 0..300 {
        let a = random_system(9, &mut rng, real);
        let (reduction, b) = (Reduction::new(&a).unwrap(), DMatrix::from_fn(a.nrows(), 2, |_, _| real(&mut rng)));
        let graph = BipartiteGraph::try_from(&a).unwrap();
        verify::pivots(&graph, &reduction.pivots().collect::<Vec<_>>()).unwrap();
        assert_eq!(BipartiteGraph::try_from(reduction.matrix()), graph.submatrix(reduction.rows(), reduction.cols()));
        verify::solution(&a, System::Plain, &solve_reduced(&reduction, &b), &b, 1e-12).unwrap();
        took_none |= reduction.pivots().len() == 0;
        took_all |= reduction.rows().is_empty();
    }
    assert!(took_none && took_all);
}
