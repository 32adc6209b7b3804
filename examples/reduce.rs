//! Takes the zero-fill pivots, and leaves the rest to nalgebra's dense LU.

use nalgebra::{DMatrix, DVector};
use sprs::CsMat;
use zerofill::{Reduction, System, io, verify};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a: CsMat<f64> = io::read_path("data/circuit.mtx")?;
    let b: DVector<f64> = io::read_path("data/circuit_b.mtx")?;

    let reduction = Reduction::new(&a)?;
    let small = reduction.matrix();
    let mut dense = DMatrix::zeros(small.rows(), small.cols());
    small.iter().for_each(|(&value, position)| dense[position] = value);
    let y = dense.lu().solve(&reduction.reduce(&b)?).ok_or("the matrix is singular")?;

    let x = reduction.expand(&b, &y)?;
    verify::solution(&a, System::Plain, &x, &b, 1e-14)?;
    println!("{} unknowns, of which the dense solver saw {}", x.len(), y.len());
    Ok(())
}
