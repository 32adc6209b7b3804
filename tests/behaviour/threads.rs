//! Large systems give the same bits on any number of threads, and can be stopped.

use std::cell::Cell;

use fastrand::Rng;
use sprs::CsMat;
use zerofill::{Error, Lu, LuOptions, Refactored, System, verify};

use crate::common::kinds::KINDS;

/// These have forks, and panels that are pulled in tiles.
const HEAVY: [&str; 5] = ["plain_mesh", "row_of_ones", "interior_shift", "transport", "cube"];

fn heavy(name: &str) -> CsMat<f64> {
    let kind = KINDS.iter().find(|kind| kind.name == name).unwrap();
    // The plain mesh is large enough to be ordered in slabs.
    let n = match name {
        "cube" => 16_000,
        "plain_mesh" => 70_000,
        _ => 30_000,
    };
    kind.matrix(n, &mut Rng::with_seed(90))
}

#[test]
fn factors_and_refactors_alike_on_any_number_of_threads() {
    for name in HEAVY {
        let (a, mut rng) = (heavy(name), Rng::with_seed(91));
        let all = [a.clone(), a.map(|value| 1.5 * value), a.map(|value| value * (1.0 + 1e-5 * rng.f64()))];
        let b: Vec<f64> = (0..a.rows()).map(|_| rng.f64()).collect();
        let solutions = || {
            let mut lu = Lu::new(&a).unwrap();
            [0, 1, 2].map(|turn| {
                if turn > 0 {
                    assert_eq!(lu.refactor(&all[turn]), Ok(Refactored::SamePivots), "{name}");
                }
                let mut x = b.clone();
                lu.solve_in_place(&mut x, System::Plain).unwrap();
                verify::solution(&all[turn], System::Plain, &x, &b, 1e-12).expect(name);

                let refined = lu.solve_transpose(&b).unwrap();
                verify::solution(&all[turn], System::Transposed, &refined, &b, 1e-15).expect(name);
                [x, refined, lu.solve(&b).unwrap()]
            })
        };

        let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(solutions);
        assert!(on(1) == on(3), "{name}");
    }
}

#[test]
fn refactorizations_batches_and_many_columns_can_be_stopped() {
    thread_local!(static STOPS: Cell<bool> = const { Cell::new(false) });
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let a = heavy("cube");
        let (mut lu, n) = (Lu::with_options(&a, &LuOptions::new().interrupt(|| STOPS.get())).unwrap(), a.rows());

        STOPS.set(true);
        assert_eq!(lu.solve_batch(&a.data().repeat(8), &mut vec![1.0; 8 * n]), Err(Error::Interrupted));
        assert_eq!(lu.solve(&nalgebra::DMatrix::repeat(n, 40, 1.0)), Err(Error::Interrupted));
        assert_eq!(
            lu.solve_with_workspace(&mut vec![1.0; 40 * n], System::Plain, &mut Default::default()),
            Err(Error::Interrupted)
        );
        assert_eq!(lu.refactor(&a), Err(Error::Interrupted));

        STOPS.set(false);
        assert_eq!(lu.refactor(&a), Ok(Refactored::SamePivots));
        verify::solution(&a, System::Plain, &lu.solve(&vec![1.0; n]).unwrap(), &vec![1.0; n], 1e-15).unwrap();
    });
}
