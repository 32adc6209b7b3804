//! Finds the zero-fill pivots of a Matrix Market file, and checks the answer.
//!
//! `cargo run --example order_file -- data/circuit.mtx`

use zerofill::BipartiteGraph;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or("data/circuit.mtx".into());
    let graph: BipartiteGraph = zerofill::io::read_path(path)?;
    let elimination = graph.eliminate();
    elimination.verify(&graph)?;

    println!("{} of {} pivots make no fill", elimination.pivots().len(), elimination.structural_rank());
    println!("the kernel has {} entries", elimination.kernel().graph().nnz());
    if let Some(hole) = elimination.hole() {
        println!("rows {:?} and columns {:?} form a hole", hole.rows(), hole.cols());
    }
    Ok(())
}
