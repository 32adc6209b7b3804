//! What is written reads back exactly.

use std::fmt::Debug;

use fastrand::Rng;
use nalgebra::{DMatrix, dmatrix};
use num_complex::Complex64;
use num_traits::Zero;
use zerofill::BipartiteGraph;
use zerofill::io::{self, Element, Format, Reader, Symmetry, Writer};

use crate::common::families;

/// A symmetry, and the value that it puts in the other triangle.
type Mirror<T> = (Symmetry, fn(T) -> T);

fn round_trips<T: Element + Zero + Debug>(mut value: impl FnMut(&mut Rng) -> T, symmetries: &[Mirror<T>]) {
    let mut rng = Rng::with_seed(7);
    for round in 0..200 {
        let pattern = families::random(7, &mut rng);
        let general = DMatrix::from_fn(pattern.nrows(), pattern.ncols(), |i, j| {
            if pattern.contains(i, j) { value(&mut rng) } else { T::zero() }
        });
        let n = general.nrows().min(general.ncols());
        let mirrored = symmetries.iter().map(|&(symmetry, mirror)| {
            let entry = |i: usize, j: usize| {
                if i > j {
                    general[(i, j)]
                } else if i < j {
                    mirror(general[(j, i)])
                } else {
                    T::zero()
                }
            };
            (symmetry, DMatrix::from_fn(n, n, entry))
        });
        for (symmetry, matrix) in mirrored.chain([(Symmetry::General, general.clone())]) {
            let (format, mut text) = ([Format::Coordinate, Format::Array][round % 2], Vec::new());
            Writer::new().format(format).symmetry(symmetry).comment("two\rlines").write(&mut text, &matrix).unwrap();
            let file = Reader::new().read(&text[..]).unwrap();
            assert_eq!(file.warnings(), []);
            assert_eq!(file.into_matrix::<DMatrix<T>>().unwrap(), matrix);
        }
    }
}

fn any_f64(rng: &mut Rng) -> f64 {
    Some(f64::from_bits(rng.u64(..))).filter(|value| value.is_finite()).unwrap_or(5e-324)
}

#[test]
fn every_field_format_and_symmetry_round_trips() {
    round_trips(
        any_f64,
        &[(Symmetry::Symmetric, |v| v), (Symmetry::SkewSymmetric, |v| -v), (Symmetry::Hermitian, |v| v)],
    );
    round_trips(|rng| any_f64(rng).sin() as f32, &[(Symmetry::Symmetric, |v| v)]);
    round_trips::<i64>(|rng| rng.i64(-i64::MAX..), &[(Symmetry::SkewSymmetric, |v| -v)]);
    round_trips::<Complex64>(|rng| Complex64::new(any_f64(rng), any_f64(rng)), &[(Symmetry::Hermitian, |v| v.conj())]);
}

#[test]
fn patterns_and_vectors_round_trip() {
    let (graph, mut text) = (families::tree(60, &mut Rng::with_seed(8)), Vec::new());
    Writer::new().symmetry(Symmetry::Symmetric).write_pattern(&mut text, &graph).unwrap();
    assert_eq!(io::read::<BipartiteGraph>(&text[..]).unwrap(), graph);
    text.clear();
    Writer::new().write_vector(&mut text, &[0.0, 0.1]).unwrap();
    assert_eq!(text, b"%%MatrixMarket matrix array real general\n2 1\n0\n0.1\n");
}

#[test]
fn nothing_is_written_that_the_format_forbids() {
    let mut text = Vec::new();
    assert!(io::write(&mut text, &dmatrix![1.0, f64::NAN]).unwrap_err().to_string().contains("row 1, column 2"));
    assert!(Writer::new().symmetry(Symmetry::Symmetric).write(&mut text, &dmatrix![1, 2; 3, 4]).is_err());
    assert!(Writer::new().symmetry(Symmetry::SkewSymmetric).write(&mut text, &dmatrix![1]).is_err());
    assert_eq!(text, b"");
}
