//! Hundreds of borders cost about what their entries do, however dense they are.

use fastrand::Rng;
use sprs::{CsMat, TriMat};
use zerofill::{Lu, Refactored, System};

use crate::cliffs::{counted, of_kind, with_work};
use crate::factoring::{check_product, real};

#[derive(Clone, Copy)]
struct Borders {
    count: usize,
    /// The shares of the entries that their rows and their columns have.
    shares: [f64; 2],
    is_symmetric: bool,
    /// Whether they all meet each other, so that a diagonal shaft needs no fill.
    has_corner: bool,
}

impl Borders {
    const FULL: Self = Self { count: 80, shares: [1.0; 2], is_symmetric: false, has_corner: false };

    fn around(self, shaft: &CsMat<f64>, rng: &mut Rng) -> CsMat<f64> {
        let len = shaft.rows() + self.count;
        let mut a = TriMat::new((len, len));
        shaft.iter().for_each(|(&value, (row, col))| a.add_triplet(row, col, value));
        for border in shaft.rows()..len {
            a.add_triplet(border, border, -1.0);
            for other in 0..if self.has_corner { border } else { shaft.rows() } {
                let (draw, value) = (rng.f64(), real(rng) / 8.0);
                let image = if self.is_symmetric { value } else { real(rng) / 8.0 };
                (draw < self.shares[0]).then(|| a.add_triplet(border, other, value));
                (draw < self.shares[1]).then(|| a.add_triplet(other, border, image));
            }
        }
        a.to_csc()
    }
}

#[test]
fn a_wide_arrow_stores_few_zeros_and_holds_few_fronts() {
    let (full, mut rng) = (Borders::FULL, Rng::with_seed(110));
    let all = [
        Borders { count: 130, is_symmetric: true, ..full },
        Borders { count: 130, shares: [0.5; 2], ..full },
        Borders { count: 130, shares: [0.02, 1.0], ..full },
        Borders { has_corner: true, ..full },
        Borders { count: 17, ..full },
    ];
    for (borders, n) in all.into_iter().flat_map(|borders| [(borders, 1500), (borders, 4000)]) {
        let a = borders.around(&CsMat::eye_csc(n), &mut rng);
        let mut found = None;
        let (held, _) = with_work(|| allocation_counter::measure(|| found = Lu::new(&a).ok()).count_max);
        let lu = found.unwrap();

        // Contribution blocks of a few rows are about as small as their entries, so any number may be held.
        let are_thin = borders.shares[0] < 0.1;
        let (entries, most) = (lu.factor_entries(), if borders.has_corner { a.nnz() } else { 3 * a.nnz() / 2 });
        assert!(
            entries <= most && (held <= 2000 || are_thin),
            "{entries} entries and {held} allocations for {}",
            a.nnz()
        );
        check_product(&lu, &a, 1e-13);
    }
}

/// The shaft's weak pivots are delayed, and so are summed early with the rest.
#[test]
fn fronts_that_are_summed_early_give_the_same_bits_on_any_number_of_threads() {
    let (n, mut rng) = (3000, Rng::with_seed(111));
    let shaft = CsMat::<f64>::eye_csc(n).map(|_| if rng.usize(0..100) == 0 { 1e-9 } else { 1.0 });
    for (is_symmetric, has_corner) in [(true, true), (false, true), (false, false)] {
        let a = Borders { is_symmetric, has_corner, ..Borders::FULL }.around(&shaft, &mut rng);
        let solution = || {
            let (mut lu, mut x) = (Lu::new(&a).unwrap(), vec![1.0; a.rows()]);
            check_product(&lu, &a, 1e-13);
            lu.solve_in_place(&mut x, System::Plain).unwrap();

            assert_eq!(lu.refactor(&a), Ok(Refactored::SamePivots));
            check_product(&lu, &a, 1e-13);
            x
        };

        let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(solution);
        assert!(on(1) == on(3));
    }
}

#[test]
fn half_dense_borders_are_not_read_at_every_step() {
    let mut rng = Rng::with_seed(112);
    for (n, share) in [(3600, 0.1), (14_400, 0.05)] {
        let borders = Borders { count: 100, shares: [share; 2], ..Borders::FULL };
        let a = borders.around(&of_kind("plain_mesh", n, &mut rng), &mut rng);
        let (lu, work) = counted(&a);

        let entries = lu.factor_entries();
        assert!(entries <= 160 * n && work <= 5 + entries / 2000, "{work} work and {entries} entries for {n}");
        check_product(&lu, &a, 1e-13);
    }
}
