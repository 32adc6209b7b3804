use std::path::PathBuf;

use clap::Args;
use num_complex::Complex64;
use serde::Serialize;
use zerofill::io::Element;
use zerofill::{Reduction, Scalar};

use super::system::{ReductionOptions, SystemFiles, write_columns};
use crate::failure::{Answer, Failure, Outcome, is_dash};
use crate::output::report::{Shape, Size, count, path};
use crate::run::{Phase, Run};
use crate::text::grouped;

/// Take the stable zero-fill pivots, or all but some unknowns, and write the smaller system for any other solver
#[derive(Args)]
#[command(after_help = "`zerofill expand` turns a solution of the smaller system into the full one.\n\n\
                        Example:\n  zerofill reduce circuit.mtx circuit_b.mtx -o small")]
pub struct Reduce {
    /// The matrix
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// The right-hand sides [default: those in the archive A, or none]
    #[arg(value_name = "B")]
    rhs: Option<PathBuf>,
    /// The folder for matrix.mtx and rhs.mtx
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    options: ReductionOptions,
}

/// `expand` gives the same keys.
#[derive(Serialize)]
pub struct Json {
    #[serde(flatten)]
    shape: Shape,
    /// Left out with `--keep`, whose pivots may make fill.
    #[serde(skip_serializing_if = "Option::is_none")]
    zero_fill_pivots: Option<usize>,
    reduced: Size,
}

impl Json {
    pub fn new<T: Scalar>(shape: Shape, reduction: &Reduction<T>, options: &ReductionOptions) -> Self {
        let reduced =
            Size { rows: reduction.rows().len(), cols: reduction.cols().len(), entries: reduction.matrix().nnz() };
        Self { shape, zero_fill_pivots: options.keep.is_none().then(|| reduction.pivots().len()), reduced }
    }
}

impl Reduce {
    pub fn run(&self, run: &mut Run) -> Outcome {
        if is_dash(&self.output) {
            return Err(Failure::Refused("reduce writes two files, so -o must name a folder".into()));
        }
        let [matrix, rhs] = self.targets();
        run.uses(
            &[Some(&self.matrix), self.rhs.as_deref(), self.options.keep.as_deref()],
            &[Some(&matrix), Some(&rhs)],
        )?;
        let files = SystemFiles::read(run, &self.matrix, self.rhs.as_deref())?;
        if files.is_complex() { self.reduce::<Complex64>(run, files) } else { self.reduce::<f64>(run, files) }
    }

    fn targets(&self) -> [PathBuf; 2] {
        ["matrix.mtx", "rhs.mtx"].map(|name| self.output.join(name))
    }

    fn reduce<T: Scalar + Element>(&self, run: &mut Run, files: SystemFiles<'_>) -> Outcome {
        let (shape, failure) = (files.shape, Failure::about(&self.matrix));
        let (matrix, rhs) = files.into_matrices::<T>()?;
        let kept = self.options.kept(run, shape.rows)?;

        run.check_columns()?;
        run.begin(Phase::Compute);
        let reduction = self.options.reduce(&matrix, kept.as_deref()).map_err(&failure)?;
        let rhs = rhs.map(|rhs| reduction.reduce(&rhs)).transpose().map_err(&failure)?;

        run.begin(Phase::Write);
        let [matrix_path, rhs_path] = self.targets();
        std::fs::create_dir_all(&self.output).map_err(Failure::writing(&self.output))?;
        run.write(Some(&matrix_path), |out| zerofill::io::write(out, reduction.matrix()))?;
        match &rhs {
            Some(rhs) => run.write(Some(&rhs_path), |out| write_columns(out, rhs))?,
            None if rhs_path.exists() => {
                run.warn(&format!("no right-hand side was given, so {} is an older one", rhs_path.display()))
            }
            None => {}
        }

        let json = Json::new(shape, &reduction, &self.options);
        run.report(&json, |report| {
            report.matrix(&self.matrix, &shape);
            let which =
                if kept.is_some() { "are not kept, and were eliminated" } else { "are stable and make no fill" };
            report.line("Pivots", format!("{} of {} {which}.", grouped(reduction.pivots().len()), grouped(shape.rows)));
            let (unknowns, entries) = (count(json.reduced.cols, "unknown"), count(json.reduced.entries, "entry"));
            let with_rhs =
                if rhs.is_some() { format!(" and {}", path(&rhs_path)) } else { ", with no right-hand side".into() };
            report.line("Left", format!("{unknowns} and {entries}, in {}{with_rhs}.", path(&matrix_path)));
        })?;
        Ok(Answer::Yes)
    }
}
