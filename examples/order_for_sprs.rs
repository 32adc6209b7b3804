//! Permutes a matrix of sprs for an LU solver that keeps the order which it is given.

use sprs::CsMat;
use zerofill::{BipartiteGraph, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a: CsMat<f64> = io::read_path("data/circuit.mtx")?;
    let elimination = BipartiteGraph::try_from(&a)?.eliminate();
    let (rows, cols) = elimination.orders_for(&a)?;

    let ordered = sprs::transform_mat_paq(a.view(), rows.to_sprs().view(), cols.to_sprs().view());
    println!("{} zero-fill pivots come first:", elimination.pivots().len());
    println!("{}", sprs::visu::nnz_pattern_formatter(ordered.view()));
    Ok(())
}
