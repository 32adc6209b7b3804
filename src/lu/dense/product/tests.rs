use fastrand::Rng;
use num_complex::{Complex32, Complex64};

use super::{Multiplier, Packed, tile_rows};
use crate::lu::dense::kernels::{DenseView, Places, Product};
use crate::lu::matrix::number::Number;

/// Small whole numbers, so that no order of summing rounds.
fn numbers<T: Number>(len: usize, rng: &mut Rng) -> Vec<T> {
    let mut part = || T::of_real(rng.i8(-4..5).into());
    (0..len).map(|_| part() + part().times_i()).collect()
}

/// Ascending, and below twice their count.
fn spread_out(count: usize, rng: &mut Rng) -> Vec<u32> {
    (0..count as u32).map(|k| 2 * k + rng.u32(0..2)).collect()
}

fn agrees_with_sums<T: Number>(rng: &mut Rng) {
    let mut packed = Packed::<T>::default();
    for _ in 0..200 {
        let most = rng.choice([6, 20, 70]).unwrap();
        let [rows, cols, depth] = [most, most, 12].map(|most| rng.usize(1..most));
        let values = [rows, cols].map(|len| numbers::<T>(depth * (depth + len), rng));
        let left = DenseView::of_lines(&values[0], depth + rows, depth..depth + rows);
        let right = DenseView::new(&values[1], depth + cols, 1..1 + cols);

        let places = spread_out(rows, rng);
        let lines = spread_out(cols, rng);
        let stride = 2 * rows;
        let listed: Vec<u32> =
            lines.iter().flat_map(|line| places.iter().map(move |place| line * stride as u32 + place)).collect();
        for kind in [
            Places::Together { stride },
            Places::InLines { places: &places, lines: &lines, stride },
            Places::Listed { places: &listed, stride: rows },
        ] {
            let mut target = numbers::<T>(2 * cols * stride + tile_rows::<T>(), rng);
            let mut expected = target.clone();
            for (j, i) in (0..cols).flat_map(|j| (0..rows).map(move |i| (j, i))) {
                let at = if matches!(kind, Places::Together { .. }) {
                    j * stride + i
                } else {
                    listed[j * rows + i] as usize
                };
                (0..depth).for_each(|k| expected[at] -= left.column(k)[i] * right.column(k)[j]);
            }

            packed.subtract_product(Product { left, right, depth }, &mut target, kind);
            assert!(target == expected, "{rows} x {cols} x {depth}");
        }
    }
}

#[test]
fn products_of_every_shape_reach_their_places_and_no_others() {
    let rng = &mut Rng::with_seed(71);
    agrees_with_sums::<f32>(rng);
    agrees_with_sums::<f64>(rng);
    agrees_with_sums::<Complex32>(rng);
    agrees_with_sums::<Complex64>(rng);
}
