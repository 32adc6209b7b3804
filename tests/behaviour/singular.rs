//! One verdict on a singular system: no solution gets none, many get one, and the error names the lines at fault.

use fastrand::Rng;
use nalgebra::{Complex, DMatrix, DVector, dmatrix};
use sprs::TriMat;
use zerofill::{Error, Lu, LuOptions, Method, Permutation, Reduction, Scalar, System};

use crate::accuracy::{network, whole_network};
use crate::factoring::{dense, real};

fn tolerant() -> LuOptions {
    LuOptions::new().tolerate_singular(true)
}

fn beside(first: &DMatrix<f64>, second: &DMatrix<f64>) -> DMatrix<f64> {
    let mut both = first.clone().resize(first.nrows() + second.nrows(), first.ncols() + second.ncols(), 0.0);
    both.view_mut(first.shape(), second.shape()).copy_from(second);
    both
}

/// A row for each link of a path.
fn incidence(nodes: usize) -> DMatrix<f64> {
    DMatrix::from_fn(nodes - 1, nodes, |link, node| f64::from(node == link) - f64::from(node == link + 1))
}

fn floating_path(nodes: usize, rng: &mut Rng) -> DMatrix<f64> {
    let conductances = DVector::from_fn(nodes - 1, |_, _| 10f64.powf(2.0 * rng.f64()));
    incidence(nodes).transpose() * DMatrix::from_diagonal(&conductances) * incidence(nodes)
}

fn grounded_path(nodes: usize, rng: &mut Rng) -> DMatrix<f64> {
    floating_path(nodes, rng) + DMatrix::identity(nodes, nodes)
}

fn saddle_point(stiffness: &DMatrix<f64>, constraints: &DMatrix<f64>) -> DMatrix<f64> {
    let (count, len) = constraints.shape();
    let mut a = beside(stiffness, &DMatrix::zeros(count, count));
    a.view_mut((len, 0), (count, len)).copy_from(constraints);
    a.view_mut((0, len), (len, count)).copy_from(&constraints.transpose());
    a
}

/// Ideal voltage sources in a loop, on a chain of 20 resistors.
fn source_loop(sources: usize, rng: &mut Rng) -> DMatrix<f64> {
    let across = |source: usize, node: usize| f64::from(node == source) - f64::from(node == (source + 1) % sources);
    saddle_point(&grounded_path(20, rng), &DMatrix::from_fn(sources, 20, across))
}

type Kind = fn(&mut Rng) -> DMatrix<f64>;

/// Each has a left null vector that is nowhere negative.
const KINDS: [(&str, Kind); 7] =
    [
        ("a path of unit resistors", |rng| {
            let links = incidence(rng.usize(3..40));
            links.transpose() * links
        }),
        ("an island", |rng| beside(&grounded_path(20, rng), &floating_path(rng.usize(3..30), rng))),
        ("many islands", |rng| {
            (0..40).fold(grounded_path(5, rng), |a, _| beside(&a, &floating_path(rng.usize(2..5), rng)))
        }),
        ("a loop of sources", |rng| source_loop(rng.usize(3..13), rng)),
        ("Stokes flow around a ring", |rng| {
            let (cells, width) = (rng.usize(3..30), 0.5 + rng.f64());
            let outflow =
                |cell: usize, face: usize| width * (f64::from(face == cell) - f64::from(face == (cell + 1) % cells));
            saddle_point(&grounded_path(cells, rng), &DMatrix::from_fn(cells, cells, outflow))
        }),
        ("a Markov chain", |rng| {
            let len = rng.usize(3..40);
            let rates = DMatrix::from_fn(len, len, |i, j| {
                if i == (j + 1) % len || rng.usize(..len) < 2 { 0.1 + rng.f64() } else { 0.0 }
            });
            &rates - DMatrix::from_diagonal(&rates.row_sum_tr())
        }),
        ("a shuffled island", |rng| {
            let a = beside(&grounded_path(20, rng), &floating_path(12, rng));
            let mut rows: Vec<usize> = (0..32).collect();
            rng.shuffle(&mut rows);
            a.select_rows(&rows)
        }),
    ];

#[test]
fn no_solution_gets_none_and_many_get_one() {
    fn check<T: Scalar>(turn: T, tolerance: f64) {
        let mut rng = Rng::with_seed(40);
        for (name, kind) in KINDS.into_iter().flat_map(|kind| [kind; 10]) {
            let a = kind(&mut rng).map(|value| T::from_subset(&value) * turn);
            let len = a.nrows();
            let unsolvable = DVector::from_fn(len, |_, _| T::from_subset(&(1.0 + rng.f64())));
            let solvable = &a * DVector::from_fn(len, |_, _| T::from_subset(&real(&mut rng)));
            let solves = |x: &[T]| {
                let residual = &a * DVector::from_row_slice(x) - &solvable;
                residual.norm() <= solvable.norm() * nalgebra::convert(tolerance)
            };
            assert!(Lu::new(&a).unwrap_err().is_singular(), "{name}");

            let regular = a.map(|value| value * T::from_subset(&(1.0 + rng.f64())));
            let mut refactored = Lu::with_options(&regular, &tolerant()).unwrap();
            let values: Vec<T> = a.iter().copied().filter(|value| !value.is_zero()).collect();
            let mut both = [unsolvable.as_slice(), solvable.as_slice()].concat();
            let report = refactored.solve_batch(&values.repeat(2), &mut both).unwrap();
            assert!(matches!(report.failures(), [(0, error)] if error.is_singular()) && solves(&both[len..]), "{name}");

            refactored.refactor(&a).unwrap();
            let in_order = tolerant().order(Permutation::identity(len), Permutation::identity(len));
            let others = [tolerant(), tolerant().keep_diagonal(true), in_order]
                .map(|options| Lu::with_options(&a, &options).unwrap());
            for (way, mut lu) in others.into_iter().chain([refactored]).enumerate() {
                assert!(lu.solve(&unsolvable).unwrap_err().is_singular(), "{name}, way {way}");
                assert!(lu.solve_in_place(unsolvable.clone().as_mut_slice(), System::Plain).unwrap_err().is_singular());
                let solution = lu.solve(&solvable);
                assert!(solution.as_ref().is_ok_and(|x| solves(x.as_slice())), "{name}, way {way}");
            }
        }
    }
    check(1.0, 1e-11);
    check(1f32, 2e-3);
    check(Complex::new(0.6, 0.8), 1e-11);
    check(Complex::new(0.6f32, 0.8), 2e-3);
}

#[test]
fn the_small_load_of_an_island_is_not_measured_against_the_main_network() {
    let rng = &mut Rng::with_seed(41);
    let apart = beside(&grounded_path(20, rng), &floating_path(5, rng));
    let lu = Lu::with_options(&apart, &tolerant()).unwrap();
    let loads = |island: f64| DVector::from_fn(25, |node, _| if node < 20 { 1.0 } else { island });
    assert_eq!(lu.solve(&loads(1e-12)).unwrap_err().dependent_rows(), [20, 21, 22, 23, 24]);
    assert_eq!(lu.solve(&loads(0.0)).unwrap().rows(20, 5).amax(), 0.0);

    // A controlled source in the main network senses a voltage on the island.
    let mut sensed = apart;
    sensed[(5, 21)] = 0.01;
    sensed[(5, 23)] = -0.01;
    let [plain, transposed] = [sensed.clone(), sensed.transpose()].map(|a| Lu::with_options(&a, &tolerant()).unwrap());
    for (island, is_solved) in [(1e-6, false), (1e-12, false), (0.0, true)] {
        assert_eq!(plain.solve(&loads(island)).is_ok(), is_solved, "{island}");
        assert_eq!(transposed.solve_transpose(&loads(island)).is_ok(), is_solved, "{island}");
    }
}

#[test]
fn a_residual_that_is_small_only_once_scaled_is_no_solution() {
    let tie = DVector::from_fn(30, |node, _| f64::from(node == 5) - f64::from(node == 20));
    let a = incidence(30).transpose() * incidence(30) + DMatrix::identity(30, 30) / 4.0 + &tie * tie.transpose() * 4e15;
    let lu = Lu::with_options(&a, &tolerant()).unwrap();
    assert!(lu.solve(&DVector::repeat(30, 1.0)).unwrap_err().is_singular());
}

/// The left null vector of a queue falls geometrically, so a null pivot at its far end would magnify every rounding error.
#[test]
fn a_null_vector_that_spans_many_decades_hides_no_solution() {
    for (len, load) in [(40, 0.5), (300, 0.5), (300, 0.75), (100, 2.0)] {
        let rates = DMatrix::from_fn(len, len, |i, j| f64::from(i == j + 1) + load * f64::from(i + 1 == j));
        let queue = &rates - DMatrix::from_diagonal(&rates.column_sum());
        let b = &queue * DVector::from_fn(len, |state, _| (state * state) as f64 / 10.0);
        let [plain, transposed] =
            [queue.clone(), queue.transpose()].map(|a| Lu::with_options(&a, &tolerant()).unwrap());
        for x in [plain.solve(&b), transposed.solve_transpose(&b)] {
            assert!((&queue * x.unwrap() - &b).amax() <= 1e-10 * b.amax(), "{len} states at {load}");
        }
        assert!(plain.solve(&b.add_scalar(1.0)).unwrap_err().is_singular());
    }
}

#[test]
fn entries_that_are_off_by_a_few_rounding_errors_are_singular() {
    let off_by = |steps: f64| dmatrix![1.0 + steps * f64::EPSILON, -1.0; -1.0, 1.0 + steps * f64::EPSILON];
    assert!(Lu::new(&off_by(4.0)).unwrap_err().is_singular());
    Lu::new(&off_by(40.0)).unwrap();
}

#[test]
fn the_error_names_the_lines_that_depend_on_each_other() {
    let mut rng = Rng::with_seed(42);
    for (sources, expected) in [(vec![7], vec![7, 40]), (vec![7, 19], vec![7, 19, 40]), (vec![], vec![40])] {
        let mut a = DMatrix::from_fn(60, 60, |i, j| {
            if i == j { 40.0 } else { f64::from(rng.u8(..12) == 0) * f64::from(rng.u8(1..9)) }
        });
        a.set_row(40, &a.select_rows(&sources).row_sum());
        assert_eq!(Lu::new(&a).unwrap_err().dependent_rows(), expected);
        assert_eq!(Lu::new(&a.transpose()).unwrap_err().dependent_cols(), expected);
    }

    let error = Lu::new(&source_loop(10, &mut rng)).unwrap_err();
    let lines = "21, 22, 23, 24, 25, 26, 27, 28 and 2 more depend on each other";
    assert_eq!(
        error.one_based().to_string(),
        format!("the matrix is numerically singular: rows {lines}; columns {lines}")
    );
}

#[test]
fn a_pattern_at_fault_names_its_two_parts_whether_or_not_zeros_are_stored() {
    let a = dmatrix![1.0, 0.0, 0.0, 0.0; 2.0, 0.0, 0.0, 0.0; 1.0, 3.0, 1.0, 1.0; 0.0, 0.0, 0.0, 5.0];
    let error = Lu::with_options(&a, &tolerant()).unwrap_err();
    let parts = "rows 0 and 1 have entries only in column 0; columns 1 and 2 have entries only in row 2";
    assert_eq!(error.to_string(), format!("the matrix is structurally singular, whatever its values: {parts}"));

    let mut full = TriMat::new((4, 4));
    (0..16).for_each(|at| full.add_triplet(at % 4, at / 4, a[at]));
    let padded = Lu::with_options(&full.to_csc::<usize>(), &tolerant()).unwrap_err();
    for error in [error, padded] {
        assert_eq!((error.dependent_rows(), error.dependent_cols()), (&[0, 1][..], &[1, 2][..]));
    }
}

#[test]
fn an_equation_given_twice_is_refused_even_if_both_agree() {
    let mut a = dense(&whole_network::<f64>(8, 1.0, 2));
    a.set_row(9, &a.row(10).into_owned());
    let lu = Lu::with_options(&a, &tolerant()).unwrap();
    assert!(lu.dependence().unwrap().is_exact_among_few());
    assert_eq!(lu.solve(&[1.0; 64]).unwrap_err().dependent_rows(), [9, 10]);
}

#[test]
fn a_singular_block_is_found_beside_an_inverse_that_overflows() {
    let chain = DMatrix::from_fn(600, 600, |i, j| f64::from(i == j) - 4.0 * f64::from(i + 1 == j));
    let a = beside(&chain, &floating_path(3, &mut Rng::with_seed(43)));
    assert_eq!(Lu::new(&a).unwrap_err().dependent_cols(), [600, 601, 602]);
}

#[test]
fn the_factors_of_a_singular_matrix_give_its_null_vector() {
    let lu = Lu::with_options(&network::<f64>(4, 0.0, || 1.0), &tolerant()).unwrap();
    assert!(!lu.dependence().unwrap().is_exact_among_few());
    let mut x: Vec<f64> = (0..16).map(f64::from).collect();
    lu.apply_inverse(&mut x, System::Plain).unwrap();
    assert!(x[0].abs() > 1e14 && x.iter().all(|value| (value / x[0] - 1.0).abs() <= 1e-12));
}

#[test]
fn expand_refuses_what_does_not_solve_the_whole_system() {
    let mut rng = Rng::with_seed(44);
    let b = DVector::from_element(36, 1.0);
    let solve_smaller =
        |reduction: &Reduction<f64>| dense(reduction.matrix()).lu().solve(&reduction.reduce(&b).unwrap()).unwrap();

    let grounded = Reduction::new(&network(6, 1.0, || 1.0 + rng.f64())).unwrap();
    let y = solve_smaller(&grounded);
    grounded.expand(&b, &y.map(|value| value * (1.0 + 1e-8 * real(&mut rng)))).unwrap();
    assert!(matches!(grounded.expand(&b, &(y * 1.1)), Err(Error::NotASolution { .. })));

    let floating = Reduction::new(&network(6, 0.0, || 1.0 + rng.f64())).unwrap();
    assert_eq!(floating.expand(&b, &solve_smaller(&floating)).unwrap_err().dependent_rows().len(), 36);

    // Its solution is far larger than b, and right.
    let growing =
        Reduction::new(&DMatrix::from_fn(36, 36, |i, j| f64::from(i == j) - 9.1 * f64::from(i + 1 == j))).unwrap();
    assert!(growing.expand(&b, &DVector::zeros(0)).unwrap()[0] > 1e33);
}

#[test]
fn a_network_that_loses_its_ground_is_singular_in_every_type() {
    fn check<T: Scalar>(weak: f64) {
        for (seed, method) in (0..40).zip([Method::Multifrontal, Method::LocalFill].into_iter().cycle()) {
            let [grounded, weak, floating] = [50.0, weak, 0.0].map(|ground| whole_network::<T>(6, ground, seed));
            let options = LuOptions::new().method(method);
            let mut lu = Lu::with_options(&grounded, &options).unwrap();
            lu.refactor(&weak).unwrap();
            assert!(lu.refactor(&floating).unwrap_err().is_singular());
            assert!(Lu::with_options(&floating, &options).unwrap_err().is_singular());
            lu.refactor(&weak).unwrap();
        }
    }
    check::<f64>(1e-9);
    check::<f32>(1e-2);
    check::<Complex<f64>>(1e-9);
    check::<Complex<f32>>(1e-2);
    assert!(Lu::new(&whole_network::<f32>(60, 0.0, 1)).unwrap_err().is_singular());
}

#[test]
fn the_verdict_does_not_depend_on_the_matrix_before() {
    let mut lu = Lu::new(&dmatrix![1.0, 1e-14; 1.0, 2e-14]).unwrap();
    assert!(lu.refactor(&dmatrix![49.0, 49.0; 1.0, 1.0]).unwrap_err().is_singular());

    // A chain with a drift amplifies rounding errors, so that no pivot of the singular one is small.
    let chain = |up: f64, down: f64, leak: f64| {
        let rate = move |i: usize, j: usize| if i == j + 1 { up } else { down * f64::from(j == i + 1) };
        DMatrix::from_fn(
            80,
            80,
            |i, j| if i == j { leak + (0..80).map(|k| rate(k, j)).sum::<f64>() } else { -rate(i, j) },
        )
    };
    for (up, down) in [(3.0, 7.0), (7.0, 3.0), (49.0, 103.0), (103.0, 49.0)] {
        let mut lu = Lu::new(&chain(up, down, 1.0)).unwrap();
        assert!(lu.refactor(&chain(up, down, 0.0)).unwrap_err().is_singular());
    }
}

#[test]
fn a_singular_block_stands_out_beside_a_large_triangular_inverse() {
    let floating = dense(&whole_network::<f64>(3, 0.0, 3));
    let a = DMatrix::from_fn(109, 109, |i, j| match (i, j) {
        (..9, ..9) => floating[(i, j)] / 7.0,
        _ => f64::from(i == j) + 2.0 * f64::from(i + 1 == j && i >= 9),
    });
    assert!(Lu::new(&a).unwrap_err().is_singular());
    Lu::new(&a.view((9, 9), (100, 100))).unwrap();
}

#[test]
fn inverse_iteration_can_factor_a_nearly_singular_matrix() {
    let (a, unchecked) = (dense(&whole_network::<f64>(5, 5.0, 4)), LuOptions::new().singular_check(false));
    let eigen = a.clone().symmetric_eigen();
    for (value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
        let lu = Lu::with_options(&(&a - DMatrix::identity(25, 25) * *value), &unchecked).unwrap();
        let x = lu.solve(&DVector::from_fn(25, |k, _| (k as f64).cos())).unwrap();
        assert!(x.dot(&vector).abs() >= (1.0 - 1e-8) * x.norm() && lu.distance_to_singular().unwrap() < 1e-13);
    }
    assert!(matches!(Lu::with_options(&dmatrix![1.0, 2.0; 2.0, 4.0], &unchecked), Err(Error::ZeroPivot { .. })));
}

#[test]
fn without_the_check_the_factors_still_tell_whether_to_ask() {
    let a = nalgebra::dmatrix![2.0, 1.0; 1.0, 1.0];
    let mut lu = Lu::with_options(&a, &LuOptions::new().singular_check(false)).unwrap();
    assert_eq!(lu.may_be_singular(), Ok(false));
    lu.refactor_values(&[2.0, 1.0, 1.0, 0.5 + f64::EPSILON]).unwrap();
    assert_eq!(lu.may_be_singular(), Ok(true));
}

/// The long, weakly grounded chain has a large inverse too, from which the loop's null vector must stand out.
#[test]
fn a_loop_of_sources_on_a_weak_chain_is_singular_in_single_precision() {
    let mut rng = Rng::with_seed(47);
    for round in 0..400 {
        let conductances = DVector::from_fn(19, |_, _| f64::from(rng.u8(1..30)) / 10.0);
        let mut chain = incidence(20).transpose() * DMatrix::from_diagonal(&conductances) * incidence(20);
        chain[(0, 0)] += 1.0;
        let sources = rng.usize(3..13);
        let across = |source: usize, node: usize| f64::from(node == source) - f64::from(node == (source + 1) % sources);
        let a = saddle_point(&chain, &DMatrix::from_fn(sources, 20, across)).cast::<f32>();
        let loop_rows: Vec<usize> = (20..20 + sources).collect();
        assert!(Lu::new(&a).is_err_and(|error| error.dependent_rows() == loop_rows), "round {round}");
    }
}
