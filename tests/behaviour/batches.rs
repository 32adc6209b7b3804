//! Scenarios in lanes and on threads, against the same scenarios one at a time.

use fastrand::Rng;
use nalgebra::Complex;
use sprs::CsMat;
use zerofill::{Error, Lu, Refactored, Scalar, System, verify};

use crate::common::families::{self, dominant};

fn with_values<T: Scalar>(a: &CsMat<T>, values: &[T]) -> CsMat<T> {
    let mut other = a.clone();
    other.data_mut().copy_from_slice(values);
    other
}

fn scenarios<T: Scalar>(a: &CsMat<T>, count: usize, rng: &mut Rng) -> (Vec<T>, Vec<T>) {
    let mut near_one = || T::from_subset(&(0.9 + 0.2 * rng.f64()));
    let values = a.data().iter().cycle().take(count * a.nnz()).map(|&value| value * near_one()).collect();
    (values, (0..count * a.rows()).map(|_| near_one()).collect())
}

fn solves_every_length<T: Scalar>(tolerance: f64, convert: fn(&f64) -> T) {
    let mut rng = Rng::with_seed(40);
    for (_, family) in families::ZERO_FILL.iter().chain(&families::WITH_HOLES) {
        let a = dominant(&family(3000, &mut rng), &mut rng).map(convert);
        let lu = Lu::new(&a).unwrap();
        for count in 0..=9 {
            let (values, b) = scenarios(&a, count, &mut rng);
            let mut x = b.clone();
            assert_eq!(lu.solve_batch(&values, &mut x).unwrap().failures(), []);
            for ((values, x), b) in values.chunks(a.nnz()).zip(x.chunks(a.rows())).zip(b.chunks(a.rows())) {
                verify::solution(&with_values(&a, values), System::Plain, x, b, tolerance).unwrap();
            }
        }
    }
}

#[test]
fn batches_of_every_length_around_the_lane_width_are_solved() {
    solves_every_length(1e-12, |&value| value);
    solves_every_length(1e-4, |&value| Complex::new(value as f32, 0.5 * value as f32));
}

#[test]
fn a_scenario_that_fails_spoils_no_other_and_the_factors_stay() {
    let mut rng = Rng::with_seed(41);
    let a = dominant(&families::grid(500, &mut rng), &mut rng);
    let (lu, n, nnz) = (Lu::new(&a).unwrap(), a.rows(), a.nnz());
    let (mut values, mut b) = scenarios(&a, 10, &mut rng);
    values[nnz..2 * nnz].iter_mut().for_each(|value| *value = if *value > 2.0 { 1e-13 } else { *value });
    values[2 * nnz..3 * nnz].fill(0.0);
    values[5 * nnz + 7] = f64::NAN;
    values[6 * nnz..7 * nnz].iter_mut().for_each(|value| *value *= 1e40);
    b[9 * n] = f64::INFINITY;

    let (before, mut x) = (lu.solve(&b[..n]).unwrap(), b.clone());
    let report = lu.solve_batch(&values, &mut x).unwrap();
    assert!(matches!(
        report.failures(),
        [(2, Error::NumericallySingular { .. }), (5, Error::NotFinite { .. }), (9, Error::NotFinite { .. })]
    ));
    assert_eq!(report.new_pivots(), [1]);
    for (k, (x, b)) in x.chunks(n).zip(b.chunks(n)).enumerate() {
        match k {
            2 | 5 | 9 => assert!(x.iter().all(|value| value.is_nan())),
            _ => verify::solution(&with_values(&a, &values[k * nnz..][..nnz]), System::Plain, x, b, 1e-12).unwrap(),
        }
    }
    assert_eq!(lu.solve(&b[..n]).unwrap(), before);

    assert!(matches!(lu.solve_batch(&values[1..], &mut x), Err(Error::WrongLength { .. })));
    assert!(matches!(lu.solve_batch(&values, &mut x[1..]), Err(Error::WrongLength { .. })));
}

#[test]
fn one_thread_and_two_give_the_same_digits() {
    let mut rng = Rng::with_seed(42);
    let a = dominant(&families::grid(8000, &mut rng), &mut rng);
    let (lu, (values, b)) = (Lu::new(&a).unwrap(), scenarios(&a, 21, &mut rng));
    let [one, two] = [1, 2].map(|threads| {
        let (pool, mut x) = (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), b.clone());
        assert_eq!(pool.install(|| lu.solve_batch(&values, &mut x)).unwrap().failures(), []);
        x
    });
    assert!(one == two);
}

/// Blocks [p 1; 1 1], whose pivots stay on the diagonal for as long as p is near 2.
fn pairs(count: usize) -> CsMat<f64> {
    let rows = (0..2 * count).flat_map(|col| [col & !1, col | 1]).collect();
    let values = [2.0, 1.0, 1.0, 1.0].repeat(count);
    CsMat::new_csc((2 * count, 2 * count), (0..=2 * count).map(|col| 2 * col).collect(), rows, values)
}

#[test]
fn a_lane_that_has_grown_is_refined_or_gets_its_own_pivots() {
    let mut rng = Rng::with_seed(43);
    let a = dominant(&families::grid(500, &mut rng), &mut rng).map(|&value| if value > 2.0 { 4.5 } else { 1.0 });
    let (lu, n, nnz) = (Lu::new(&a).unwrap(), a.rows(), a.nnz());

    // The second pivot of two neighbours cancels to 10⁻ᵏ, while every entry of the matrix stays large.
    let parts = lu.plain_parts().unwrap();
    let (lower, upper) = (parts.lower(), parts.upper());
    let step = (0..n).find(|&k| lower.iter().any(|(_, (row, col))| row == k && col < k)).unwrap();
    let at = a.nnz_index(parts.row_order()[step], parts.col_order()[step]).unwrap().0;
    let (mut values, b) = (a.data().repeat(12), scenarios(&a, 12, &mut rng).1);
    (0..12).for_each(|k| values[k * nnz + at] -= upper[[step, step]] * (1.0 - 0.1f64.powi(k as i32)));

    let mut x = b.clone();
    let report = lu.solve_batch(&values, &mut x).unwrap();
    for ((values, x), b) in values.chunks(nnz).zip(x.chunks(n)).zip(b.chunks(n)) {
        verify::solution(&with_values(&a, values), System::Plain, x, b, 1e-12).unwrap();
    }

    let searches = |&k: &usize| lu.clone().refactor_values(&values[k * nnz..][..nnz]) == Ok(Refactored::NewPivots);
    let one_by_one: Vec<usize> = (0..12).filter(searches).collect();
    assert!(one_by_one.ends_with(report.new_pivots()));
    assert!((1..one_by_one.len()).contains(&report.new_pivots().len()), "{report:?} beside {one_by_one:?}");
}

#[test]
fn a_lane_is_singular_exactly_where_a_new_factorization_is() {
    let a = pairs(300);
    let (lu, n, nnz) = (Lu::new(&a).unwrap(), a.rows(), a.nnz());
    let mut values = a.data().repeat(60);
    (0..60).for_each(|k| values[k * nnz + 20 * k] = 1.0 + 0.5f64.powi(k as i32));

    let report = lu.solve_batch(&values, &mut vec![1.0; 60 * n]).unwrap();
    let failed: Vec<usize> = report.failures().iter().map(|failure| failure.0).collect();
    let singular: Vec<usize> =
        (0..60).filter(|k| Lu::new(&with_values(&a, &values[k * nnz..][..nnz])).is_err()).collect();
    assert_eq!(failed, singular);
    assert!(!failed.contains(&47) && failed.contains(&53));
}

#[test]
fn a_solution_that_overflows_in_the_callers_units_is_named() {
    let a = pairs(2).map(|value| value * 1e-300);
    let mut x = [[1e-300; 4], [1e300; 4], [3e-300; 4]].concat();
    let report = Lu::new(&a).unwrap().solve_batch(&a.data().repeat(3), &mut x).unwrap();
    assert_eq!(report.failures(), [(1, Error::Overflow)]);
    assert!(x[4..8].iter().all(|value| value.is_nan()) && (x[9] - 3.0).abs() < 1e-15);
}
