//! Orders a matrix for nalgebra-sparse's Cholesky factorization, which takes its matrix as it stands.

use nalgebra_sparse::factorization::CscCholesky;
use nalgebra_sparse::{CooMatrix, CscMatrix};
use zerofill::BipartiteGraph;

const SIDE: usize = 40;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut mesh = CooMatrix::new(SIDE * SIDE, SIDE * SIDE);
    for node in 0..SIDE * SIDE {
        mesh.push(node, node, 4.0);
        for other in [(node % SIDE > 0).then(|| node - 1), node.checked_sub(SIDE)].into_iter().flatten() {
            mesh.push(node, other, -1.0);
            mesh.push(other, node, -1.0);
        }
    }

    let order = BipartiteGraph::try_from(&mesh)?.eliminate_symmetric()?.row_order();
    let new = order.inverse();
    let mut ordered = CooMatrix::new(mesh.nrows(), mesh.ncols());
    mesh.triplet_iter().for_each(|(row, col, &value)| ordered.push(new[row], new[col], value));

    for (name, matrix) in [("as given", &mesh), ("ordered", &ordered)] {
        let cholesky = CscCholesky::<f64>::factor(&CscMatrix::from(matrix))?;
        println!("{name}: {} entries in L", cholesky.l().nnz());
    }
    Ok(())
}
