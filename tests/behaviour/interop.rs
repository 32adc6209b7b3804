//! Matrices and permutations pass to and from the other crates.

use nalgebra::DMatrix;
use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};
use sprs::CsMat;
use zerofill::io::{FromFile, read_path};
use zerofill::{BipartiteGraph, Lu};

use crate::common::families::graph;

fn feeder<M: FromFile>() -> M {
    read_path("data/feeder.mtx").unwrap()
}

#[test]
fn every_kind_of_matrix_gives_the_same_graph_and_solution() {
    let (csr, b) = (feeder::<CsMat<f64>>(), [1.0; 40]);
    let expected = (feeder::<BipartiteGraph>(), Lu::new(&csr).unwrap().solve(&b).unwrap());
    macro_rules! check {
        ($($matrix:expr),*) => {$(
            assert_eq!((BipartiteGraph::try_from(&$matrix).unwrap(), Lu::new(&$matrix).unwrap().solve(&b).unwrap()), expected);
        )*};
    }
    check!(
        csr.to_csc(),
        csr.view(),
        feeder::<DMatrix<f64>>(),
        feeder::<CsrMatrix<f64>>(),
        feeder::<CscMatrix<f64>>(),
        feeder::<CooMatrix<f64>>()
    );
}

#[test]
fn slices_and_views_keep_their_own_numbering() {
    let (csr, dense, whole) = (feeder::<CsMat<f64>>(), feeder::<DMatrix<f64>>(), feeder::<BipartiteGraph>());
    let expected = whole.submatrix(&Vec::from_iter(7..19), &Vec::from_iter(0..40)).unwrap();
    assert_eq!(BipartiteGraph::try_from(&csr.slice_outer(7..19)).unwrap(), expected);
    assert_eq!(BipartiteGraph::try_from(&dense.rows(7, 12)).unwrap(), expected);
}

#[test]
fn a_sparse_pattern_is_what_is_stored_and_triplets_are_summed() {
    let triplets = sprs::TriMat::from_triplets((2, 2), vec![1, 0, 1, 0], vec![1, 0, 1, 1], vec![1.0, 1.0, 3.0, 0.0]);
    assert_eq!(BipartiteGraph::try_from(&triplets).unwrap(), graph(2, 2, [(0, 0), (0, 1), (1, 1)]));
    let mut lu = Lu::new(&triplets).unwrap();
    lu.refactor(&triplets).unwrap();
    assert_eq!(lu.solve(&[1.0, 8.0]).unwrap(), [1.0, 2.0]);
}

#[test]
fn sprs_permutes_the_pivots_onto_the_diagonal() {
    let (matrix, elimination) = (feeder::<CsMat<f64>>(), feeder::<BipartiteGraph>().eliminate());
    let permuted = sprs::transform_mat_paq(
        matrix.view(),
        elimination.row_order().to_sprs().view(),
        elimination.col_order().to_sprs().view(),
    );
    for (k, &(row, col)) in elimination.pivots().iter().enumerate() {
        assert_eq!(permuted[[k, k]], matrix[[row, col]]);
    }
}

#[cfg(feature = "matrix-market-rs")]
#[test]
fn both_readers_agree_on_the_files_that_matrix_market_rs_reads() {
    use matrix_market_rs::{MtxData, SymInfo};
    use zerofill::io::MatrixFile;

    for name in ["feeder", "circuit", "circuit_b", "sun"] {
        let path = format!("data/{name}.mtx");
        let theirs = MatrixFile::try_from(&MtxData::<f64>::from_file(&path).unwrap()).unwrap();
        assert_eq!(theirs.into_matrix::<CsMat<f64>>().unwrap(), read_path(&path).unwrap(), "{name}");
    }
    assert!(MatrixFile::try_from(&MtxData::Sparse([1, 1], vec![[0, 1]], vec![1], SymInfo::General)).is_err());
}

#[cfg(feature = "faer")]
#[test]
fn faer_matrices_are_factored_and_solved_for() {
    use faer::sparse::{SparseColMat, SparseRowMat, Triplet};
    use zerofill::Lu;

    let triplets = [Triplet::new(0u32, 0, 4.0), Triplet::new(0, 1, 1.0), Triplet::new(1, 1, 2.0)];
    let by_cols = SparseColMat::try_new_from_triplets(2, 2, &triplets).unwrap();
    let by_rows = SparseRowMat::try_new_from_triplets(2, 2, &triplets).unwrap();
    let full = by_cols.to_dense();
    for lu in [Lu::new(&by_cols), Lu::new(&by_rows.as_ref()), Lu::new(&full)].map(Result::unwrap) {
        assert_eq!(lu.solve(&faer::col![6.0, 4.0]).unwrap(), faer::col![1.0, 2.0]);
        assert_eq!(lu.solve(&full.as_ref()).unwrap(), faer::Mat::<f64>::identity(2, 2));
    }
}

#[cfg(feature = "matrix-market-rs")]
#[test]
fn a_symmetric_array_of_matrix_market_rs_has_all_its_values() {
    use matrix_market_rs::{MtxData, SymInfo};

    let convert = |values: [f64; 4]| {
        zerofill::io::MatrixFile::try_from(&MtxData::Dense([2, 2], values.into(), SymInfo::Symmetric))
    };
    assert_eq!(
        convert([1.0, 2.0, 2.0, 3.0]).unwrap().into_matrix::<CsMat<f64>>().unwrap().data(),
        [1.0, 2.0, 2.0, 3.0]
    );
    assert!(convert([1.0, 2.0, 7.0, 3.0]).is_err());
}

#[test]
fn a_triplet_out_of_range_is_an_error() {
    let mut triplets = sprs::TriMat::new((2, 2));
    (0..2).for_each(|k| triplets.add_triplet(k, k, 1.0));
    let mut lu = zerofill::Lu::new(&triplets).unwrap();
    triplets.set_triplet(triplets.find_locations(1, 1)[0], 1, 7, 1.0);
    assert!(matches!(zerofill::Lu::new(&triplets), Err(zerofill::Error::OutOfBounds { row: 1, col: 7, .. })));
    assert!(lu.refactor(&triplets).is_err() && zerofill::io::write(Vec::new(), &triplets).is_err());
}
