use std::path::PathBuf;

use clap::Args;
use num_complex::Complex64;
use zerofill::Scalar;
use zerofill::io::Element;

use super::reduce::Json;
use super::system::{Columns, ReductionOptions, SystemFiles, missing_rhs, write_columns};
use crate::failure::{Answer, Failure, Outcome};
use crate::run::{Phase, Run};
use crate::text::grouped;

/// Turn a solution of the smaller system from `reduce` into the full solution
#[derive(Args)]
#[command(after_help = "It repeats the reduction, so give it the same files and options as `reduce`. \
                        Exit status 1 means that the result does not solve the whole system.\n\n\
                        Example:\n  zerofill expand circuit.mtx circuit_b.mtx y.mtx -o x.mtx")]
pub struct Expand {
    /// The original matrix
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// The original right-hand sides, or the archive that holds them
    #[arg(value_name = "B")]
    rhs: PathBuf,
    /// The solution of the smaller system
    #[arg(value_name = "Y")]
    smaller: PathBuf,
    /// The file for the full solution
    #[arg(short, long, value_name = "X")]
    output: PathBuf,
    #[command(flatten)]
    options: ReductionOptions,
}

impl Expand {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(
            &[Some(&self.matrix), Some(&self.rhs), Some(&self.smaller), self.options.keep.as_deref()],
            &[Some(&self.output)],
        )?;
        let files = SystemFiles::read(run, &self.matrix, Some(&self.rhs))?;
        // Its length is not known yet, and is seldom 1.
        let y = Columns::read(run, &self.smaller, files.shape.rows)?;
        if files.is_complex() || y.is_complex() {
            self.expand::<Complex64>(run, files, y)
        } else {
            self.expand::<f64>(run, files, y)
        }
    }

    fn expand<T: Scalar + Element>(&self, run: &mut Run, files: SystemFiles<'_>, y: Columns<'_>) -> Outcome {
        let shape = files.shape;
        let (matrix, rhs) = files.into_matrices::<T>()?;
        let rhs = rhs.ok_or_else(|| missing_rhs(&self.matrix))?;
        let kept = self.options.kept(run, shape.rows)?;
        run.check_columns()?;
        run.begin(Phase::Compute);
        let reduction = self.options.reduce(&matrix, kept.as_deref()).map_err(Failure::about(&self.matrix))?;
        let y = y.into_matrix("the smaller solution", reduction.cols().len())?;
        let x = reduction.expand(&rhs, &y).map_err(|error| {
            let at_fault = if error.is_singular() { &self.matrix } else { &self.smaller };
            Failure::about(at_fault)(error)
        })?;
        run.begin(Phase::Write);
        run.write(Some(&self.output), |out| write_columns(out, &x))?;
        run.report(&Json::new(shape, &reduction, &self.options), |report| {
            report.matrix(&self.matrix, &shape);
            report.line("Expanded", format!("From {} to {} unknowns.", grouped(y.nrows()), grouped(x.nrows())));
        })?;
        Ok(Answer::Yes)
    }
}
