//! Right, or an honest error: systems that are badly scaled, graded or drifting.

use fastrand::Rng;
use nalgebra::{Complex, DMatrix, DVector, dmatrix};
use sprs::{CsMat, TriMat};
use zerofill::{Error, Lu, LuOptions, Reduction, Refactored, Scalar, System, Workspace};

use crate::common::families;
use crate::common::oracles::exact_solution;
use crate::factoring::{check_parts, dense, random_system, real};

/// Partial pivoting doubles its last column at every step, yet its condition number is n.
pub fn wilkinson(n: usize) -> DMatrix<f64> {
    DMatrix::from_fn(n, n, |i, j| if i == j || j == n - 1 { 1.0 } else { -f64::from(i > j) })
}

/// A network with these conductances on the grid's edges, and `ground` at its first node.
pub fn network<T: Scalar>(side: usize, ground: f64, mut conductance: impl FnMut() -> f64) -> CsMat<T> {
    let grid = families::grid(5 * side * side, &mut Rng::with_seed(0));
    let mut entries = TriMat::new((grid.nrows(), grid.nrows()));
    entries.add_triplet(0, 0, ground);
    for (i, j) in grid.entries().filter(|(i, j)| i < j) {
        let g = conductance();
        [(i, i, g), (j, j, g), (i, j, -g), (j, i, -g)].into_iter().for_each(|(i, j, g)| entries.add_triplet(i, j, g));
    }
    entries.to_csc::<usize>().map(T::from_subset)
}

pub fn whole_network<T: Scalar>(side: usize, ground: f64, seed: u64) -> CsMat<T> {
    let mut rng = Rng::with_seed(seed);
    network(side, ground, || rng.u8(1..100).into())
}

fn worst_relative(x: &[f64], truth: &[f64]) -> f64 {
    x.iter().zip(truth).map(|(x, truth)| ((x - truth) / truth).abs()).fold(0.0, f64::max)
}

pub fn componentwise(a: &DMatrix<f64>, x: &[f64], b: &[f64]) -> f64 {
    let (x, b) = (DVector::from_row_slice(x), DVector::from_row_slice(b));
    (a * &x - &b).abs().component_div(&(a.abs() * x.abs() + b.abs())).max()
}

#[test]
fn every_unknown_is_right_whatever_the_units_of_rows_and_columns() {
    let mut rng = Rng::with_seed(30);
    for round in 0..300 {
        let plain = if round % 30 == 0 { wilkinson(40) } else { random_system(10, &mut rng, real) };
        let n = plain.nrows();
        let [rows, cols] = [(); 2].map(|()| DVector::from_fn(n, |_, _| 10f64.powi(rng.i32(-30..30))));
        let a = DMatrix::from_diagonal(&rows) * &plain * DMatrix::from_diagonal(&cols);
        let condition = (plain.clone().try_inverse().unwrap().abs() * plain.abs()).max() * n as f64;

        let lu = Lu::new(&a).unwrap();
        for (system, a, units) in [(System::Plain, a.clone(), &cols), (System::Transposed, a.transpose(), &rows)] {
            let b = &a * units.map(|unit| (1.0 + rng.f64()) / unit);
            let solution = lu.solve_with_errors(b.as_slice(), system).unwrap();
            let error = worst_relative(solution.x(), &exact_solution(&a, b.as_slice()));
            assert!(error <= 1e-14 * condition, "round {round}: {error:e}");
            assert!(componentwise(&a, solution.x(), b.as_slice()) <= 1e-14, "round {round}");
            assert!(solution.componentwise_backward_error() <= 1e-14);
        }
    }
}

#[test]
fn units_do_not_matter_in_single_precision_or_complex() {
    fn check<T: Scalar>(decades: i32, tolerance: f64, value: fn(&mut Rng) -> T) {
        let mut rng = Rng::with_seed(31);
        for _ in 0..100 {
            let mut a = random_system(12, &mut rng, value);
            let n = a.nrows();
            a += DMatrix::identity(n, n) * T::from_subset(&20.0);
            let b = a.column_sum();
            let units: Vec<T> = (0..n).map(|_| T::from_subset(&10f64.powi(rng.i32(-decades..decades)))).collect();
            a.column_iter_mut().zip(&units).for_each(|(mut column, &unit)| column *= unit);
            for (&x, &unit) in Lu::new(&a).unwrap().solve(&b).unwrap().iter().zip(&units) {
                assert!((x * unit - T::one()).modulus() <= nalgebra::convert(tolerance));
            }
        }
    }
    check(12, 1e-5, |rng| real(rng) as f32);
    check(12, 1e-5, |rng| Complex::new(real(rng) as f32, real(rng) as f32));
    check(60, 1e-14, |rng| Complex::new(real(rng), real(rng)));
}

#[test]
fn the_parts_hide_the_scaling_of_the_columns() {
    let a = dmatrix![1.0, 1e-9, 0.0; 2.0, 3e-9, 1e7; 1.0, 0.0, 2e7];
    check_parts(&Lu::new(&a).unwrap(), &a, 1e-15);
}

#[test]
fn values_at_the_ends_of_the_range_raise_no_alarm() {
    let cases = [
        (dmatrix![1e-310], vec![2.0]),
        (dmatrix![1e308, 1e308; 1e308, -1e308], vec![0.5, 0.25]),
        (dmatrix![1e160, 1e-160; 1e160, 3e-160], vec![1e-160, 1e160]),
    ];
    for (a, truth) in cases {
        let b = &a * DVector::from_row_slice(&truth);
        let solution = Lu::new(&a).unwrap().solve_with_errors(b.as_slice(), System::Plain).unwrap();
        assert!(worst_relative(solution.x(), &truth) <= 1e-13 && solution.is_reliable(), "{a}");
    }
}

#[test]
fn growth_that_partial_pivoting_allows_is_met_with_rook_pivots() {
    let a = wilkinson(120).map(|value| if value == 0.0 { 1e-30 } else { value });
    let (mut lu, b) = (Lu::new(&a).unwrap(), (0..120).map(|k| f64::from(k).sin()).collect::<Vec<_>>());
    let mut x = b.clone();
    lu.solve_in_place(&mut x, System::Plain).unwrap();
    assert!(componentwise(&a, &x, &b) <= 1e-12 && lu.pivot_growth().unwrap() <= 100.0);
}

#[test]
fn a_solution_of_very_unequal_parts_gets_pivots_in_its_own_units() {
    let mut rng = Rng::with_seed(32);
    for _ in 0..300 {
        let a = random_system(12, &mut rng, |rng| real(rng) * 10f64.powi(-rng.i32(0..12)));
        let b = &a * DVector::from_fn(a.nrows(), |_, _| real(&mut rng) * 10f64.powi(-rng.i32(0..12)));
        let Ok(lu) = Lu::new(&a) else { continue };
        assert!(lu.solve_with_errors(&b, System::Plain).unwrap().componentwise_backward_error() <= 1e-12);
    }
}

/// Scaled, the largest rows of such a system may be too faint to be looked at.
#[test]
fn a_refined_solution_is_stable_in_the_units_of_the_caller_too() {
    let mut rng = Rng::with_seed(33);
    for name in ["no_diagonal", "strong_wind", "control", "multipliers"] {
        let plain = crate::cliffs::of_kind(name, 400, &mut rng);
        for _ in 0..20 {
            let mut a = plain.map(|&value| value as f32);
            for mut column in a.outer_iterator_mut() {
                let unit = 10f32.powi(rng.i32(-6..=6));
                column.map_inplace(|value| value * unit);
            }

            let b: Vec<f32> = a.outer_iterator().map(|column| column.data().iter().sum()).collect();
            let Ok(lu) = Lu::new(&a) else { continue };
            let solution = lu.solve_with_errors(&b, System::Transposed).unwrap();
            solution.verify(&a, &b, 1e3 * f64::from(f32::EPSILON)).expect(name);
        }
    }
}

#[test]
fn a_reduction_sees_growth_in_a_column_of_other_units() {
    let mut a = wilkinson(50);
    a.column_mut(49).scale_mut(1e-9);
    let truth: Vec<f64> = (0..50).map(|k| (1.5 + f64::from(k).sin() / 3.0) * if k == 49 { 1e9 } else { 1.0 }).collect();
    let (reduction, b) = (Reduction::new(&a).unwrap(), &a * DVector::from_row_slice(&truth));
    let y = exact_solution(&dense(reduction.matrix()), reduction.reduce(&b).unwrap().as_slice());
    assert!(worst_relative(reduction.expand(&b, &y).unwrap().as_slice(), &truth) <= 1e-10);
}

#[test]
fn stable_pivots_survive_conductances_that_move_by_many_decades() {
    let mut rng = Rng::with_seed(33);
    let mut switched = || {
        let a = dense(&network::<f64>(7, 0.0, || 10f64.powi(rng.i32(-6..=6))));
        a + DMatrix::identity(49, 49) * 1e-3
    };
    let (mut lu, b) = (Lu::new(&switched()).unwrap(), (0..49).map(|k| f64::from(k).sin()).collect::<Vec<_>>());
    for _ in 0..50 {
        let (a, mut x) = (switched(), b.clone());
        assert_eq!(lu.refactor(&a), Ok(Refactored::SamePivots));
        lu.solve_in_place(&mut x, System::Plain).unwrap();
        assert!(componentwise(&a, &x, &b) <= 1e-12);
    }
}

#[test]
fn the_unrefined_solve_is_fit_for_newtons_method() {
    let mut rng = Rng::with_seed(34);
    for (_, family) in families::WITH_HOLES {
        let a = families::dominant(&family(6000, &mut rng), &mut rng).map(|_| real(&mut rng));
        let Ok(mut lu) = Lu::new(&a) else { continue };
        let (b, mut x) = (vec![1.0; a.rows()], vec![1.0; a.rows()]);
        lu.solve_in_place(&mut x, System::Plain).unwrap();
        zerofill::verify::solution(&a, System::Plain, &x, &b, 1e-12).unwrap();
    }
}

/// A mesh whose cells have rank one, as under-integrated elements do. Its parts are nearly singular, so the multipliers
/// are large although nothing grows.
fn hourglass(side: usize, rng: &mut Rng) -> CsMat<f64> {
    let mut a = TriMat::new((side * side, side * side));
    (0..side * side).for_each(|node| a.add_triplet(node, node, 1e-11));
    for corner in (0..side * (side - 1)).filter(|corner| (corner + 1) % side > 0) {
        let cell = [0, 1, side, side + 1].map(|offset| (corner + offset, real(rng)));
        for (row, left) in cell {
            cell.iter().for_each(|&(col, right)| a.add_triplet(row, col, left * right));
        }
    }
    let a: CsMat<f64> = a.to_csr();
    &a + &a.transpose_view().to_csr()
}

#[test]
fn symmetric_factors_are_backward_stable_however_large_their_multipliers() {
    for side in [12, 40, 150] {
        let a = hourglass(side, &mut Rng::with_seed(side as u64));
        let mut lu = Lu::with_options(&a, &LuOptions::new().singular_check(false)).unwrap();
        for stage in ["search", "refactorization"] {
            let parts = lu.plain_parts().unwrap();
            let product = parts.lower() * parts.upper();
            let given = |row: usize, col: usize| a.get(parts.row_order()[row], parts.col_order()[col]).unwrap_or(&0.0);
            let error = product.iter().map(|(value, (row, col))| (value - given(row, col)).abs()).fold(0.0, f64::max);
            assert!(error <= 1e-13, "the {stage} of side {side} is off by {error:e}");

            assert_eq!(lu.refactor(&a), Ok(Refactored::SamePivots));
        }
    }
}

/// The Kronecker sum of a banded stencil with itself. The stencil starts just below the diagonal.
pub fn convection(stencil: &[f64], side: usize) -> DMatrix<f64> {
    let line = DMatrix::from_fn(side, side, |i, j| {
        (j + 1).checked_sub(i).and_then(|k| stencil.get(k)).copied().unwrap_or(0.0)
    });
    let identity = DMatrix::identity(side, side);
    line.kronecker(&identity) + identity.kronecker(&line)
}

#[test]
fn a_solution_that_grows_over_many_decades_holds_in_every_row() {
    let (a, mild) = (convection(&[-1.0, 20.0, -90.0], 24), convection(&[-1.0, 200.0, -90.0], 24));
    let b = vec![1.0; a.nrows()];
    let mut refactored = Lu::new(&mild).unwrap();
    refactored.refactor(&a).unwrap();

    for mut lu in [Lu::new(&a).unwrap(), refactored] {
        let solution = lu.solve_with_errors(&b, System::Plain).unwrap();
        assert!(solution.x().iter().any(|&x| x > 1e25) && solution.is_reliable());
        assert!(componentwise(&a, solution.x(), &b) <= 1e-14);

        let mut x = b.clone();
        lu.solve_in_place(&mut x, System::Plain).unwrap();
        assert!(componentwise(&a, &x, &b) <= 2e-8);

        // The eigenvalues of the stencil are 20 + 2 √90 cos(k π / 25).
        let eigenvalue = |k: i32| 20.0 + 2.0 * 90f64.sqrt() * (f64::from(k) * std::f64::consts::PI / 25.0).cos();
        let log: f64 = (1..=24).flat_map(|i| (1..=24).map(move |j| (eigenvalue(i) + eigenvalue(j)).ln())).sum();
        let found = lu.log_determinant().unwrap().1;
        assert!((found - log).abs() <= 1e-4, "{found} for {log}");
    }
}

#[test]
fn an_unrefined_solve_leaves_no_row_without_digits() {
    let mut rng = Rng::with_seed(35);
    for round in 0..2000 {
        let a = random_system(12, &mut rng, |rng| real(rng) * 10f64.powi(-rng.i32(0..9)));
        let b = &a * DVector::from_fn(a.nrows(), |_, _| real(&mut rng) * 10f64.powi(-rng.i32(0..9)));
        let Ok(mut lu) = Lu::new(&a) else { continue };

        let values: Vec<f64> = a.iter().copied().filter(|&value| value != 0.0).collect();
        let (mut alone, mut in_batch, mut twice) = (b.clone(), b.clone(), b.as_slice().repeat(2));
        lu.solve_in_place(alone.as_mut_slice(), System::Plain).unwrap();
        assert!(lu.solve_batch(&values, in_batch.as_mut_slice()).unwrap().failures().is_empty());
        lu.solve_with_workspace(&mut twice, System::Plain, &mut Workspace::default()).unwrap();
        for x in [alone.as_slice(), in_batch.as_slice(), &twice[a.nrows()..]] {
            let error = componentwise(&a, x, b.as_slice());
            assert!(error <= 1e-7, "round {round}: {error:e}");
        }
    }
}

#[test]
fn a_regular_matrix_whose_inverse_overflows_is_solved() {
    fn check<T: Scalar>(len: usize) {
        let entry = |i: usize, j: usize| match (i / 2).checked_sub(j / 2) {
            Some(0) => 1.0 + f64::from(i == j),
            Some(1) => 1.0 + 4.0 * f64::from(i == j + 2),
            _ => 0.0,
        };
        let a = DMatrix::from_fn(len, len, |i, j| T::from_subset(&entry(i, j)));
        let b = DVector::from_fn(len, |row, _| if row == len - 5 { T::one() } else { T::zero() });
        let lu = Lu::new(&a).unwrap();
        zerofill::verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-6).unwrap();
        assert!((lu.log_determinant().unwrap().1 / 3f64.ln() - len as f64 / 2.0).abs() <= 1e-3);
        assert_eq!(lu.solve(&DVector::from_element(len, T::one())).err(), Some(Error::Overflow));
    }
    check::<f32>(300);
    check::<f64>(2200);
}

#[test]
fn the_condition_estimate_is_from_below_whatever_matrix_came_before() {
    let mut rng = Rng::with_seed(36);
    for round in 0..30_000 {
        let first = random_system(8, &mut rng, |rng| real(rng) * 10f64.powi(rng.i32(-20..20)));
        let second = first.map(|value| if rng.u8(..3) == 0 { value * 10f64.powi(rng.i32(-12..12)) } else { value });
        let (Ok(mut lu), Ok(fresh)) = (Lu::new(&first), Lu::new(&second)) else { continue };
        lu.refactor(&second).unwrap();
        let estimates = [lu.condition_estimate().unwrap(), fresh.condition_estimate().unwrap()];
        if (estimates[0] / estimates[1] - 1.0).abs() > 0.01 {
            let identity = DMatrix::identity(second.nrows(), second.nrows());
            let column_norm = |unit: &[f64]| exact_solution(&second, unit).iter().map(|x| x.abs()).sum();
            let inverse_norm = identity.as_slice().chunks(second.nrows()).map(column_norm).fold(0.0, f64::max);
            let exact = inverse_norm * second.abs().row_sum().max();
            assert!(
                estimates.iter().all(|&estimate| estimate <= 1.01 * exact),
                "round {round}: {estimates:?}, {exact:e}"
            );
        }
    }
}
