//! Factoring in the caller's order, or on the diagonal.

use fastrand::Rng;
use nalgebra::DMatrix;
use sprs::CsMat;
use zerofill::{Error, Lu, LuOptions, Method, Permutation, Refactored, System, verify};

use crate::common::families::{self, dominant, permutation};
use crate::common::kinds::KINDS;
use crate::factoring::{check_parts, dense, random_system, real};

fn shuffle(len: usize, rng: &mut Rng) -> Permutation {
    permutation(len, rng).try_into().unwrap()
}

#[test]
fn the_columns_keep_their_order_through_refactorizations() {
    let mut rng = Rng::with_seed(100);
    for kind in KINDS {
        let a = kind.matrix(rng.usize(60..150), &mut rng);
        let (rows, cols, b) = (shuffle(a.rows(), &mut rng), shuffle(a.rows(), &mut rng), vec![1.0; a.rows()]);
        let mut lu = Lu::with_options(&a, &LuOptions::new().order(rows, cols.clone())).expect(kind.name);

        for a in [a.clone(), a.map(|value| value * (1.0 + 0.1 * rng.f64()))] {
            assert_eq!(lu.parts().unwrap().col_order(), &cols, "{}", kind.name);
            lu.refactor(&a).unwrap();
            check_parts(&lu, &dense(&a), 1e-13);
            verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-15).expect(kind.name);
        }
    }
}

#[test]
fn an_order_that_fills_heavily_is_kept_whether_or_not_a_row_moves() {
    let mut rng = Rng::with_seed(106);
    for (name, is_in_fronts) in [("cube", true), ("row_of_ones", false), ("interior_shift", false)] {
        let a = KINDS.iter().find(|kind| kind.name == name).unwrap().matrix(2200, &mut rng);
        let (order, x) = (
            shuffle(a.rows(), &mut rng),
            CsMat::new_csc((a.rows(), 1), vec![0, a.rows()], (0..a.rows()).collect(), vec![1.0; a.rows()]),
        );
        let mut lu = Lu::with_options(&a, &LuOptions::new().order(order.clone(), order.clone())).unwrap();
        assert_eq!(lu.report().pivots(Method::Multifrontal) > 0, is_in_fronts, "{name}");

        for _ in 0..2 {
            let parts = lu.plain_parts().unwrap();
            assert!(parts.lower().iter().all(|(_, (row, col))| row >= col) && parts.col_order() == &order);
            assert_eq!(lu.part_entries(), [parts.lower().nnz(), parts.upper().nnz(), 0]);
            let (product, sums) = ((parts.lower() * &(parts.upper() * &x)).to_dense(), (&a * &x).to_dense());
            assert!((0..a.rows()).all(|k| (product[[k, 0]] - sums[[parts.row_order()[k], 0]]).abs() < 1e-8), "{name}");
            lu.refactor(&a).unwrap();
        }
    }
}

#[test]
fn a_perfect_order_makes_no_fill() {
    let mut rng = Rng::with_seed(101);
    for family in [families::tree, families::block_tree, families::hessenberg, families::arrow] {
        let graph = families::shuffled(&family(2000, &mut rng), &mut rng);
        let mut a = sprs::TriMat::new((graph.nrows(), graph.ncols()));
        graph.entries().for_each(|(row, col)| a.add_triplet(row, col, real(&mut rng)));
        let (a, perfect): (CsMat<f64>, _) = (a.to_csr(), graph.eliminate());

        let options = LuOptions::new().order(perfect.row_order(), perfect.col_order()).keep_diagonal(true);
        let lu = Lu::with_options(&a, &options.singular_check(false)).unwrap();
        assert_eq!((lu.factor_entries(), lu.zero_fill_pivots()), (a.nnz(), a.rows()));
        assert_eq!(lu.parts().unwrap().row_order(), &perfect.row_order());
    }
}

#[test]
fn diagonal_pivots_give_the_inertia() {
    let mut rng = Rng::with_seed(102);
    let mesh = KINDS[0].matrix(225, &mut rng);
    let eigenvalues = dense(&mesh).symmetric_eigenvalues();
    let natural = LuOptions::new().order(Permutation::identity(225), Permutation::identity(225));

    for options in [LuOptions::new(), natural].iter().cycle().take(12) {
        let shift = 8.0 * rng.f64();
        let a = &mesh - &CsMat::eye_csc(225).map(|one: &f64| shift * one);
        let (lu, mut negative) = (Lu::with_options(&a, &options.clone().keep_diagonal(true)).unwrap(), 0);
        lu.for_each_pivot(|pivot| {
            assert_eq!(pivot.row, pivot.col);
            negative += usize::from(pivot.value < 0.0);
        })
        .unwrap();
        assert_eq!(negative, eigenvalues.iter().filter(|&&value| value < shift).count());
    }
}

#[test]
fn only_a_zero_moves_a_row_off_the_diagonal() {
    let mut rng = Rng::with_seed(103);
    for _ in 0..400 {
        let n = rng.usize(1..40);
        let (gaps, matched) = (rng.bool(), permutation(n, &mut rng));
        let has = |i: usize, j: usize| matched[i] == j || (i == j && !gaps) || rng.usize(..n) < 2;
        let pattern = DMatrix::from_fn(n, n, has);
        let a = pattern.map(|has| if has { real(&mut rng) } else { 0.0 });

        let lu = Lu::with_options(&a, &LuOptions::new().keep_diagonal(true)).unwrap();
        let (parts, b) = (lu.parts().unwrap(), vec![1.0; n]);
        assert!(gaps || parts.row_order() == parts.col_order());
        verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-13).unwrap();
    }
}

#[test]
fn the_pivots_and_the_counts_are_those_of_the_parts() {
    let mut rng = Rng::with_seed(104);
    for kind in KINDS {
        let a = kind.matrix(700, &mut rng);
        let mut lu = Lu::new(&a).unwrap();
        for _ in 0..2 {
            let (parts, mut steps) = (lu.parts().unwrap(), Vec::new());
            assert_eq!(lu.part_entries(), [parts.lower(), parts.upper(), parts.off_blocks()].map(CsMat::nnz));
            lu.for_each_pivot(|pivot| {
                assert_eq!((pivot.row, pivot.col), (parts.row_order()[pivot.step], parts.col_order()[pivot.step]));
                assert_eq!(Some(&pivot.value), parts.upper().get(pivot.step, pivot.step));
                assert_eq!(pivot.row_scale, parts.row_scales()[pivot.row]);
                steps.push(pivot.step);
            })
            .unwrap();
            assert_eq!(Permutation::try_from(steps).map(|steps| steps.len()), Ok(a.rows()));
            assert_eq!(lu.refactor(&a), Ok(Refactored::SamePivots));
        }
    }
}

#[test]
fn an_order_of_another_length_is_refused() {
    let a = dominant(&families::tree(30, &mut Rng::with_seed(105)), &mut Rng::with_seed(105));
    let options = LuOptions::new().order(Permutation::identity(a.rows()), Permutation::identity(2));
    assert!(matches!(Lu::with_options(&a, &options), Err(Error::WrongLength { found: 2, .. })));
}

#[test]
fn a_row_that_had_to_move_comes_back_for_the_next_matrix() {
    let path = |diagonal: f64| {
        let mut path = sprs::TriMat::new((40, 40));
        for (i, j) in (0..40usize).flat_map(|i| (i.saturating_sub(1)..40.min(i + 2)).map(move |j| (i, j))) {
            path.add_triplet(i, j, if i == j { diagonal } else { -1.0 });
        }
        path
    };
    let natural = LuOptions::new().order(Permutation::identity(40), Permutation::identity(40));
    for options in [LuOptions::new().keep_diagonal(true), natural.clone().keep_diagonal(true), natural] {
        let mut lu = Lu::with_options(&path(0.0), &options).unwrap();
        let moved = lu.parts().unwrap();
        assert_ne!(moved.row_order(), moved.col_order());

        lu.refactor(&path(5.0)).unwrap();
        let parts = lu.parts().unwrap();
        assert_eq!(parts.row_order(), parts.col_order());
        assert_eq!(lu.refactor(&path(6.0)), Ok(zerofill::Refactored::SamePivots));
    }
}

#[test]
fn an_order_that_is_kept_outlasts_a_new_search() {
    let mut rng = Rng::with_seed(7);
    let mut searches = 0;
    for _ in 0..100 {
        let a = random_system(40, &mut rng, real);
        let mut lu = Lu::new(&a).unwrap();
        let cols = lu.parts().unwrap().col_order().clone();
        lu.keep_order().unwrap();

        let other = a.map(|value| value * 10f64.powi(rng.i32(-3..3)));
        for next in [&a, &other] {
            searches += usize::from(lu.refactor(next).unwrap() == zerofill::Refactored::NewPivots);
            assert_eq!(lu.parts().unwrap().col_order(), &cols);
            check_parts(&lu, next, 1e-9);
        }
    }
    assert!(searches > 10);
}
