//! Every kind of system is solved right, and at a cost that follows its size.

use std::cell::Cell;

use fastrand::Rng;
use nalgebra::{Complex, DVector};
use sprs::CsMat;
use zerofill::{Error, Lu, LuOptions, Refactored, Restart, Scalar, System, verify};

use crate::accuracy::wilkinson;
use crate::common::families::{self, dominant};
use crate::common::kinds::KINDS;
use crate::factoring::{check_parts, check_plain_parts, check_product, dense, real};

pub fn of_kind(name: &str, n: usize, rng: &mut Rng) -> CsMat<f64> {
    KINDS.iter().find(|kind| kind.name == name).unwrap().matrix(n, rng)
}

fn agree_with_a_dense_solver<T: Scalar>(epsilon: f64, convert: fn(&f64) -> T) {
    let mut rng = Rng::with_seed(70);
    for kind in KINDS {
        let a = kind.matrix(rng.usize(130..190), &mut rng).map(convert);
        let (lu, b) = (Lu::new(&a).expect(kind.name), DVector::from_fn(a.rows(), |_, _| convert(&rng.f64())));
        check_plain_parts(&lu, &dense(&a), 4096.0 * epsilon);

        let (solution, expected) =
            (lu.solve_with_errors(&b, System::Plain).unwrap(), dense(&a).lu().solve(&b).unwrap());
        solution.verify(&a, &b, 8.0 * epsilon).expect(kind.name);
        let allowed: T::RealField = nalgebra::convert(100.0 * solution.forward_error());
        assert!((solution.x() - &expected).norm() <= allowed * expected.norm(), "{}", kind.name);
    }
}

#[test]
fn every_kind_agrees_with_a_dense_solver_in_every_type() {
    agree_with_a_dense_solver(f64::EPSILON, |&value| value);
    agree_with_a_dense_solver(f64::EPSILON, |&value| Complex::new(value, 0.1 * value.abs()));
    agree_with_a_dense_solver(f32::EPSILON.into(), |&value| value as f32);
    agree_with_a_dense_solver(f32::EPSILON.into(), |&value| Complex::new(value as f32, 0.1 * value.abs() as f32));
}

/// The factors, and the work that they took. Every search calls the interrupt at a fixed count of entries read or
/// written, whether its result is kept or not.
pub fn counted<T: Scalar>(a: &CsMat<T>) -> (Lu<T>, usize) {
    counted_with(a, LuOptions::new())
}

fn counted_with<T: Scalar>(a: &CsMat<T>, options: LuOptions) -> (Lu<T>, usize) {
    let options = options.singular_check(false).interrupt(|| CALLS.replace(CALLS.get() + 1) == usize::MAX);
    with_work(|| Lu::with_options(a, &options).unwrap())
}

thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });

pub fn with_work<R: Send>(job: impl FnOnce() -> R + Send) -> (R, usize) {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    one_thread.install(|| (job(), CALLS.get()))
}

#[test]
fn work_and_entries_follow_the_size() {
    let mut rng = Rng::with_seed(71);
    for kind in KINDS {
        let [(_, small), (lu, large)] = [4000, 16_000].map(|n| counted(&kind.matrix(n, &mut rng)));
        let entries = lu.factor_entries();

        assert!(entries <= kind.most_entries * lu.dim(), "{} has {entries} entries", kind.name);
        assert!(large <= 9 * (small + 1), "{} took {small}, and then {large}", kind.name);
        assert!(large <= 5 + entries / 2000, "{} took {large} for {entries} entries", kind.name);
        let restarts = lu.report().restarts();
        assert!(matches!(restarts, [] | [Restart::PairedPivots]), "{} started again: {restarts:?}", kind.name);
    }
}

/// Partial pivoting takes the mean early and fills all of U, but that is no reason for cubic time.
#[test]
fn the_work_of_partial_pivoting_follows_its_entries() {
    for n in [1000, 2000] {
        let a = of_kind("smoother_with_mean", n, &mut Rng::with_seed(69));
        let (lu, work) = counted_with(&a, LuOptions::new().threshold(1.0));
        assert!(work <= 20 + lu.factor_entries() / 4000, "{work} for {}", lu.factor_entries());

        let b = vec![1.0; a.rows()];
        verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-15).unwrap();
    }
}

/// A chain whose differences of some order resist, on a bed of this stiffness, with these moments of its shape given.
pub fn bordered_beam(n: usize, differences: &[f64], bed: f64, moments: &[i32]) -> CsMat<f64> {
    let (mut a, width) = (sprs::TriMat::new((n + moments.len(), n + moments.len())), differences.len());
    for (first, k) in (0..=n - width).flat_map(|first| (0..width * width).map(move |k| (first, k))) {
        a.add_triplet(first + k / width, first + k % width, differences[k / width] * differences[k % width]);
    }
    for k in 0..n {
        a.add_triplet(k, k, bed);
        for (border, &power) in (n..).zip(moments) {
            let weight = (2.0 * k as f64 / n as f64 - 1.0).powi(power);
            a.add_triplet(k, border, weight);
            a.add_triplet(border, k, weight);
        }
    }
    a.to_csc()
}

/// The border is then dense as a column and not as a row, so to demote it ends the symmetry of the scaled values.
fn with_heavy_weight(mut beam: CsMat<f64>) -> CsMat<f64> {
    let border = beam.rows() - 1;
    beam.set(border, border / 3, 1e4);
    beam.set(border / 3, border, 1e4);
    beam
}

const ROD: &[f64] = &[1.0, -1.0];
pub const BEAM: &[f64] = &[1.0, -2.0, 1.0];

/// The borders outgrow every pivot. Column by column they would fill all of U.
#[test]
fn a_beam_does_not_wait_for_its_borders() {
    fn check<T: Scalar>(a: &CsMat<T>, tolerance: f64) {
        let ((mut lu, work), n) = (counted(a), a.rows());
        let entries = lu.factor_entries();
        assert!(entries <= 2 * a.nnz() && work <= 5 + n / 100, "{entries} entries and {work} work for {n} unknowns");

        let b: Vec<T> = (0..n).map(|k| nalgebra::convert((k as f64).sin())).collect();
        assert!(lu.solve_with_errors(&b, System::Plain).unwrap().componentwise_backward_error() <= tolerance);
        check_product(&lu, a, tolerance);

        let changed = a.map(|&value| value * nalgebra::convert(1.001));
        assert_eq!(lu.refactor(&changed), Ok(Refactored::SamePivots));
        for (system, mut x) in [(System::Plain, b.clone()), (System::Transposed, b.clone())] {
            lu.solve_in_place(&mut x, system).unwrap();
            verify::solution(&changed, system, &x, &b, 10.0 * tolerance).unwrap();
        }
    }

    for n in [4000, 12_000] {
        check(&bordered_beam(n, BEAM, 1e-10, &[0]), 1e-13);
        check(&bordered_beam(n, BEAM, 0.0, &[0, 1, 2]), 1e-13);
        check(&bordered_beam(n, &[1.0, -3.0, 3.0, -1.0], 1e-10, &[0]).map(|&v| Complex::new(v, v / 2.0)), 1e-13);
        check(&with_heavy_weight(bordered_beam(n, BEAM, 1e-10, &[0])), 1e-13);
        check(&bordered_beam(n / 4, ROD, 0.0, &[0]).map(|&value| value as f32), 1e-5);
        check(&bordered_beam(n / 4, ROD, 0.0, &[0]).map(|&value| Complex::new(0.0, value as f32)), 1e-5);
    }
}

/// Under partial pivoting a column of ones holds up every pivot, demoted or not. The fronts would take cubic time.
#[test]
fn fronts_whose_pivots_keep_waiting_give_way_to_columns() {
    let [small, large] = [4000, 16_000].map(|n| {
        let (ones, beam) =
            (CsMat::new_csc((n, 1), vec![0, n], (0..n).collect(), vec![1.0; n]), bordered_beam(n, BEAM, 1e-10, &[]));
        let a = sprs::hstack(&[ones.view(), beam.slice_outer(1..)]);
        let (lu, work) = counted_with(&a, LuOptions::new().threshold(1.0));
        assert!(lu.factor_entries() <= 2 * a.nnz() && lu.report().restarts().ends_with(&[Restart::LeftLooking]));

        let b = vec![1.0; n];
        verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-15).unwrap();
        work
    });
    assert!(large <= 4 * small, "{small}, and then {large}");
}

/// A caller who bounds the multipliers leaves a row that has cancelled no pivot but in the last front.
#[test]
fn candidates_that_keep_failing_count_against_the_fronts() {
    for n in [6000, 12_000] {
        let a = of_kind("penalties_in_wind", n, &mut Rng::with_seed(69));
        let entries = counted_with(&a, LuOptions::new().threshold(0.1)).0.factor_entries();
        assert!(entries <= 100 * n, "{entries} for {n}");
    }
}

#[test]
fn borders_that_are_demoted_hide_no_singular_matrix() {
    for (bed, moments) in [(0.0, &[0][..]), (0.0, &[1]), (1e-10, &[0, 0]), (1e-10, &[0, 1, 1])] {
        let a = bordered_beam(4096, BEAM, bed, moments);
        assert!(matches!(Lu::new(&a), Err(Error::NumericallySingular { .. })), "{moments:?}");
    }
    assert!(Lu::new(&bordered_beam(4096, BEAM, 0.0, &[0, 1])).is_ok());
}

#[test]
fn rook_pivots_for_one_block_cost_the_rest_little() {
    let (mut block, growing) = (sprs::TriMat::new((80, 80)), wilkinson(80));
    (0..80 * 80).for_each(|k| block.add_triplet(k % 80, k / 80, growing[k] + 1e-30));
    let (block, mut rng) = (block.to_csc(), Rng::with_seed(80));
    for n in [2000, 8000] {
        let kinds = KINDS.iter().map(|kind| (kind.name, kind.matrix(n, &mut rng)));
        for (name, rest) in kinds.chain([("beam", bordered_beam(n, BEAM, 1e-10, &[0]))]) {
            let a = sprs::bmat(&[[Some(rest.view()), None], [None, Some(block.view())]]);
            let ((lu, work), plain) = (counted(&a), counted(&rest).1);
            assert!(work <= 6 * plain + 20, "{name} took {work} for {plain}");
            assert!(lu.pivot_growth().unwrap() <= 1e5, "{name}");
            check_product(&lu, &a, 1e-12);

            let b = vec![1.0; a.rows()];
            verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-15).expect(name);
        }
    }
}

/// Chains of nearly parallel columns stall the refinement.
#[test]
fn stalled_refinement_is_rescued_without_new_pivots() {
    let mut rng = Rng::with_seed(81);
    for n in [4096, 8000] {
        let mut mixing = sprs::TriMat::new((n, n));
        (0..n).for_each(|k| mixing.add_triplet(k, k, 1.0));
        (1..n).filter(|k| k % 25 < 3).for_each(|k| mixing.add_triplet(k, k - 1, 1e4));
        let a = &of_kind("cube", n + 1, &mut rng) * &mixing.to_csc();

        let ((lu, first), b) = (counted(&a), (0..n).map(|k| (k as f64).sin()).collect::<Vec<_>>());
        let (solution, again) = with_work(|| lu.solve_with_errors(&b, System::Plain).unwrap());
        assert!(solution.componentwise_backward_error() <= 1e3 * f64::EPSILON);
        assert!(first > 0 && again == 0, "{first}, and then {again}");
    }
}

/// The trapezoidal rule for y″ = 25 y. From one end, a pivot is delayed wherever the scaling takes a step.
#[test]
fn delayed_pivots_do_not_pile_up_along_a_chain() {
    for (n, is_reversed) in [(10_000, false), (10_000, true), (40_000, false), (40_000, true)] {
        let (mut a, half_step) = (sprs::TriMat::new((n, n)), 1.0 / n as f64);
        let place = |line: usize| if is_reversed { n - 1 - line } else { line };
        let mut add = |row: usize, cols: [usize; 4], values: [f64; 4]| {
            cols.into_iter().zip(values).for_each(|(col, value)| a.add_triplet(place(row), place(col), value));
        };
        for k in (0..n - 2).step_by(2) {
            add(k, [k, k + 1, k + 2, k + 3], [-1.0, -half_step, 1.0, -half_step]);
            add(k + 1, [k, k + 1, k + 2, k + 3], [-25.0 * half_step, -1.0, -25.0 * half_step, 1.0]);
        }
        add(n - 2, [0, 1, n - 2, n - 1], [1.0, 0.0, 0.0, 0.0]);
        add(n - 1, [0, 1, n - 2, n - 1], [0.0, 0.0, 1.0, 0.0]);

        let entries = Lu::new(&a.to_csc::<usize>()).unwrap().factor_entries();
        assert!(entries <= 10 * n, "{entries} entries for {n} unknowns");
    }
}

#[test]
fn single_precision_takes_about_the_same_work() {
    let mut rng = Rng::with_seed(72);
    for kind in KINDS {
        let a = kind.matrix(6000, &mut rng);
        let (double, single) = (counted(&a).1, counted(&a.map(|&value| value as f32)).1);
        assert!(single <= 2 * double + 2, "{} took {single} for {double}", kind.name);
    }
}

#[test]
fn the_units_of_equations_and_unknowns_cost_few_entries() {
    let mut rng = Rng::with_seed(76);
    for n in [4000, 16_000] {
        let plain = of_kind("plain_mesh", n, &mut rng);
        let units: Vec<[f64; 2]> = (0..n).map(|_| [(); 2].map(|()| 10f64.powi(rng.i32(-6..=6)))).collect();
        let mut mixed = sprs::TriMat::new(plain.shape());
        plain.iter().for_each(|(value, (i, j))| mixed.add_triplet(i, j, units[i][0] * value * units[j][1]));

        let [plain, mixed] = [plain, mixed.to_csc()].map(|a| counted(&a).0.factor_entries());
        assert!(10 * mixed <= 11 * plain, "{mixed} entries for {plain}");
    }
}

#[test]
fn every_kind_keeps_its_pivots_through_a_small_change() {
    let mut rng = Rng::with_seed(73);
    for kind in KINDS {
        let a = kind.matrix(3000, &mut rng);
        let (mut lu, b) = (Lu::new(&a).expect(kind.name), vec![1.0; a.rows()]);
        let changed = a.map(|value| value * (1.0 + 1e-4 * rng.f64()));
        assert_eq!(lu.refactor(&changed), Ok(Refactored::SamePivots), "{}", kind.name);

        for (system, mut x) in [(System::Plain, b.clone()), (System::Transposed, b.clone())] {
            lu.solve_in_place(&mut x, system).unwrap();
            verify::solution(&changed, system, &x, &b, 1e-12).expect(kind.name);
        }
    }
}

#[test]
fn a_symmetric_pattern_with_no_diagonal_still_gets_no_fill() {
    let mut rng = Rng::with_seed(74);
    let half = dominant(&families::tree(900, &mut rng), &mut rng);
    let both = sprs::bmat(&[[None, Some(half.view())], [Some(half.transpose_view()), None]]);
    // A tree with a full diagonal beside it leaves fewer than half of the entries missing.
    let mut tree = sprs::TriMat::new((1000, 1000));
    families::tree(3000, &mut rng).entries().for_each(|(i, j)| tree.add_triplet(i, j, if i == j { 99.0 } else { 1.0 }));
    let tree: CsMat<f64> = tree.to_csr();
    let mixed = sprs::bmat(&[[Some(both.view()), None], [None, Some(tree.view())]]);
    for a in [both, mixed] {
        assert_eq!(Lu::new(&a).unwrap().factor_entries(), a.nnz());
    }
}

#[test]
fn one_weak_end_of_a_band_costs_one_entry() {
    let mut a = of_kind("tridiagonal", 500, &mut Rng::with_seed(75));
    a.set(0, 0, 1e-9);
    assert!(Lu::new(&a).unwrap().factor_entries() <= a.nnz() + 1);
}

#[test]
fn a_matrix_that_only_starts_as_a_band_is_factored_however_it_is_stored() {
    let mut rng = Rng::with_seed(78);
    let [band, mesh] = [("staircase", 180), ("strong_wind", 200)].map(|(name, n)| of_kind(name, n, &mut rng));
    let a = sprs::bmat(&[[Some(band.view()), None], [None, Some(mesh.view())]]);
    for a in [a.to_csr(), a.to_csc()] {
        let lu = Lu::new(&a).unwrap();
        assert!((band.rows()..a.rows()).contains(&lu.zero_fill_pivots()));
        check_plain_parts(&lu, &dense(&a), 4096.0 * f64::EPSILON);
    }
}

#[test]
fn wide_lines_that_need_no_fill_get_none_and_lose_no_update() {
    let mut rng = Rng::with_seed(77);
    let patterns: [fn(usize, usize) -> bool; 4] = [
        |i, j| i <= j + 35 && j <= i + 60,
        |i, j| i / 40 <= j / 40 + 1,
        |i, j| i / 70 == j / 70 || i == 359 || j > 350,
        |i, j| (i < 40 && j < 40) || i == j || i == 40 || j == 40 || (i, j) == (41, 42),
    ];
    for has_entry in patterns {
        let mut entries = sprs::TriMat::new((360, 360));
        for (i, j) in (0..360 * 360).map(|k| (k / 360, k % 360)).filter(|&(i, j)| has_entry(i, j)) {
            entries.add_triplet(i, j, if i == j { 99.0 } else { real(&mut rng) });
        }

        for a in [entries.to_csr::<usize>(), entries.to_csc()] {
            let (lu, turned) = (Lu::new(&a).unwrap(), a.map(|&value| Complex::new(value as f32, 0.5)));
            assert_eq!(lu.factor_entries(), a.nnz());
            check_parts(&lu, &dense(&a), 64.0 * f64::EPSILON);
            check_parts(&Lu::new(&turned).unwrap(), &dense(&turned), 64.0 * f64::from(f32::EPSILON));
        }
    }
}

/// A few entries then stand on the diagonal by chance, and must not be kept there.
#[test]
fn a_mesh_with_shuffled_rows_is_factored_as_the_plain_one() {
    let mut rng = Rng::with_seed(78);
    for (name, n) in [("cube", 1400), ("cube", 8000), ("plain_mesh", 4000), ("plain_mesh", 16_000)] {
        let plain = of_kind(name, n, &mut rng);
        let (mut places, mut shuffled) = ((0..plain.rows()).collect::<Vec<_>>(), sprs::TriMat::new(plain.shape()));
        rng.shuffle(&mut places);
        plain.iter().for_each(|(&value, (i, j))| shuffled.add_triplet(places[i], j, value));

        let [plain, shuffled] = [plain, shuffled.to_csc()].map(|a| counted(&a).0.factor_entries());
        assert_eq!(shuffled, plain, "{name}");
    }
}
