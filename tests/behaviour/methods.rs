//! Which method the analysis chooses, that each can be forced, and each rung of the ladder.

use fastrand::Rng;
use nalgebra::DMatrix;
use sprs::{CsMat, TriMat};
use zerofill::{Lu, LuOptions, Method, Permutation, Restart, System, verify};

use crate::accuracy::{convection, wilkinson};
use crate::cliffs::{BEAM, bordered_beam, of_kind};
use crate::common::families::{self, dominant};
use crate::common::kinds::KINDS;
use crate::factoring::check_product;
use crate::symmetric::late_step;

fn sparse(a: &DMatrix<f64>) -> CsMat<f64> {
    let mut entries = TriMat::new(a.shape());
    for (at, &value) in a.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
        entries.add_triplet(at % a.nrows(), at / a.nrows(), value);
    }
    entries.to_csc()
}

fn methods(lu: &Lu<f64>) -> Vec<Method> {
    assert_eq!(lu.report().methods().map(|(_, pivots)| pivots).sum::<usize>(), lu.dim());
    lu.report().methods().map(|(method, _)| method).collect()
}

#[test]
fn each_shape_of_matrix_goes_to_its_method_with_no_restart() {
    let rng = &mut Rng::with_seed(120);
    let triangular = sparse(&DMatrix::from_fn(200, 200, |i, j| f64::from(i == j) + 0.5 * f64::from(i == 2 * j)));
    for (a, expected) in [
        (triangular, Method::Singletons),
        (of_kind("tridiagonal", 500, rng), Method::Band),
        (of_kind("staircase", 500, rng), Method::Band),
        (of_kind("cube", 1000, rng), Method::Multifrontal),
        (dominant(&families::tree(6000, rng), rng), Method::Multifrontal),
        (dominant(&families::grown(1, 400, rng), rng), Method::Bisimplicial),
        (of_kind("small_blocks", 1000, rng), Method::LocalFill),
    ] {
        let lu = Lu::new(&a).unwrap();
        assert!(2 * lu.report().pivots(expected) > a.rows(), "{expected}: {:?}", lu.report());
        assert!(methods(&lu).contains(&expected) && lu.report().restarts().is_empty(), "{expected}: {:?}", lu.report());
    }
}

#[test]
fn every_method_that_is_forced_factors_every_kind() {
    let mut rng = Rng::with_seed(121);
    for kind in KINDS {
        let a = kind.matrix(300, &mut rng);
        for method in [Method::Band, Method::Bisimplicial, Method::LocalFill, Method::Multifrontal, Method::LeftLooking]
        {
            let lu = Lu::with_options(&a, &LuOptions::new().method(method)).expect(kind.name);
            check_product(&lu, &a, 1e-12);

            let (methods, report) = (methods(&lu), lu.report());
            let has_run = match method {
                Method::Band => methods == [method] || report.restarts().contains(&Restart::WithoutBand),
                Method::Bisimplicial | Method::LocalFill => !methods.contains(&Method::Band),
                _ => methods == [method] || !report.restarts().is_empty(),
            };
            assert!(has_run, "{method} on {}: {report:?}", kind.name);
        }
    }
}

#[test]
fn each_rung_of_the_ladder_is_reached_and_gives_a_solution() {
    let rng = &mut Rng::with_seed(122);
    let (band, mesh) = (of_kind("staircase", 180, rng), of_kind("cube", 200, rng));
    let starts_as_band = sprs::bmat(&[[Some(band.view()), None], [None, Some(mesh.view())]]);
    let shifted = of_kind("interior_shift", 2200, rng);
    let shuffle = Permutation::try_from(families::permutation(shifted.rows(), rng)).unwrap();
    let plain = LuOptions::new;

    for (a, options, expected) in [
        (starts_as_band, plain(), Restart::WithoutBand),
        (late_step(6.0, true, &mut Rng::with_seed(123)), plain(), Restart::StaticPivots),
        (of_kind("strong_wind", 16_000, rng), plain(), Restart::PairedPivots),
        (bordered_beam(4000, BEAM, 1e-10, &[0]), plain(), Restart::DemotedDenseLines),
        (shifted, plain().order(shuffle.clone(), shuffle), Restart::LeftLooking),
        (sparse(&wilkinson(120).map(|value| value + 1e-30)), plain(), Restart::RookPivots),
        (
            sparse(&nalgebra::dmatrix![1.0, -1.0, 0.0; -1.0, 2.0, -1.0; 0.0, -1.0, 1.0]),
            plain().tolerate_singular(true),
            Restart::NullPivots,
        ),
        (sparse(&convection(&[-1.0, 20.0, -90.0], 30)), plain(), Restart::DiagonalPivots),
    ] {
        let lu = Lu::with_options(&a, &options).unwrap();
        assert_eq!(lu.report().restarts().last(), Some(&expected), "{:?}", lu.report());

        let mut b = vec![0.0; a.rows()];
        a.iter().for_each(|(value, (row, col))| b[row] += value * (col as f64).cos());
        verify::solution(&a, System::Plain, &lu.solve(&b).unwrap(), &b, 1e-14).unwrap();
    }
}
