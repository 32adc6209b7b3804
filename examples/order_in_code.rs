//! Builds an arrow matrix with sprs, and permutes it so that elimination makes no fill.

use sprs::{CsMat, TriMat};
use zerofill::BipartiteGraph;

fn main() -> Result<(), zerofill::Error> {
    let n = 6;
    let mut triplets = TriMat::new((n, n));
    for k in 0..n {
        triplets.add_triplet(k, k, 4.0);
        triplets.add_triplet(0, k, 1.0);
        triplets.add_triplet(k, 0, 1.0);
    }
    let arrow: CsMat<f64> = triplets.to_csr();

    let elimination = BipartiteGraph::try_from(&arrow)?.eliminate();
    let (p, q) = (elimination.row_order().to_sprs(), elimination.col_order().to_sprs());
    let permuted = sprs::transform_mat_paq(arrow.view(), p.view(), q.view());
    println!("before:\n{}", sprs::visu::nnz_pattern_formatter(arrow.view()));
    println!("after:\n{}", sprs::visu::nnz_pattern_formatter(permuted.view()));
    Ok(())
}
