//! Finds the equations at fault in a model that sprs holds, mends it, and solves it block by block with nalgebra.

use nalgebra::{DMatrix, DVector};
use sprs::CsMat;
use zerofill::{Analysis, BipartiteGraph, System, io, verify};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let faulty: CsMat<f64> = io::read_path("data/flowsheet.mtx")?;
    let analysis = Analysis::new(&faulty)?;
    analysis.verify(&BipartiteGraph::try_from(&faulty)?)?;
    let (spare, free) = (analysis.overdetermined().rows(), analysis.underdetermined().cols());
    println!("one of the equations {spare:?} is too many, and the unknowns {free:?} lack one");

    // The spare equation gives way to one that fixes a free unknown.
    let mut a = DMatrix::zeros(faulty.rows(), faulty.cols());
    faulty.iter().filter(|(_, (row, _))| *row != spare[1]).for_each(|(&value, position)| a[position] = value);
    a[(spare[1], free[0])] = 1.0;
    let b = DVector::from_vec(vec![60.0, 40.0, 0.0, 0.0, 0.0, 50.0, 0.0, 0.0]);

    let mut x = DVector::zeros(a.ncols());
    for (rows, cols) in Analysis::new(&a)?.blocks().iter().rev() {
        let block = a.select_rows(rows).select_columns(cols);
        let part = block.lu().solve(&(b.select_rows(rows) - a.select_rows(rows) * &x)).ok_or("a block is singular")?;
        cols.iter().zip(&part).for_each(|(&col, &value)| x[col] = value);
        println!("equations {rows:?} give unknowns {cols:?} = {:?}", part.as_slice());
    }
    verify::solution(&a, System::Plain, &x, &b, 1e-14)?;
    Ok(())
}
