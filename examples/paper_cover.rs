//! Example 2.3 of Hoffman, Kolen and Sakarovitch, whose optimum is 35.

use zerofill::{BipartiteGraph, CoverProblem, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let graph: BipartiteGraph = io::read_path("data/paper_cover.mtx")?;
    let cost: Vec<u32> = io::read_vector_path("data/paper_cost.txt")?;
    let demand: Vec<u32> = io::read_vector_path("data/paper_demand.txt")?;
    let cover = CoverProblem::new(&graph).cost(&cost).demand(&demand).penalty(&[2; 9]).solve()?;
    println!("x = {:?}\nz = {:?}\ny = {:?}", cover.x(), cover.z(), cover.y());
    println!("{} = {}", cover.objective(), cover.lower_bound());
    Ok(())
}
