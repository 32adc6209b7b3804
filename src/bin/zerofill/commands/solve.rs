use std::path::PathBuf;

use clap::Args;
use num_complex::Complex64;
use serde::Serialize;
use zerofill::io::Element;
use zerofill::{Lu, Scalar, System};

use super::system::{SystemFiles, Threshold, missing_rhs, write_columns};
use crate::failure::{Answer, Failure, Outcome};
use crate::output::report::{Report, Shape, count};
use crate::run::{Phase, Run};
use crate::text::grouped;

/// Solve A X = B with the sparsest factors that are stable
#[derive(Args)]
#[command(
    after_help = "Exit status 1 means that the system has no solution, or none that could be found accurately.\n\nExample:\n  zerofill solve circuit.mtx circuit_b.mtx -o x.mtx"
)]
pub struct Solve {
    /// The matrix
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// The right-hand sides, one in each column [default: those in the archive A]
    #[arg(value_name = "B")]
    rhs: Option<PathBuf>,
    /// The file for the solution
    #[arg(short, long, value_name = "X")]
    output: PathBuf,
    #[command(flatten)]
    threshold: Threshold,
    /// Solve with the transpose of A (not conjugated)
    #[arg(long)]
    transpose: bool,
    /// Count the fill of every pivot, also in a symmetric pattern: slower, and at times a little sparser
    #[arg(long)]
    no_supernodal: bool,
    /// Solve a nearly singular matrix, as inverse iteration needs; only a pivot of exactly zero is refused
    #[arg(long)]
    no_singular_check: bool,
}

#[derive(Serialize)]
struct Json {
    #[serde(flatten)]
    shape: Shape,
    zero_fill_pivots: usize,
    dense_pivots: usize,
    supernodal_pivots: usize,
    factor_entries: Option<usize>,
    threshold: f64,
    pivot_growth: f64,
    condition_estimate: f64,
    backward_error: f64,
    componentwise_backward_error: f64,
    forward_error: f64,
    reliable: bool,
}

impl Solve {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(&[Some(&self.matrix), self.rhs.as_deref()], &[Some(&self.output)])?;
        let files = SystemFiles::read(run, &self.matrix, self.rhs.as_deref())?;
        if files.is_complex() { self.solve::<Complex64>(run, files) } else { self.solve::<f64>(run, files) }
    }

    fn solve<T: Scalar + Element>(&self, run: &mut Run, files: SystemFiles<'_>) -> Outcome {
        let (shape, failure) = (files.shape, Failure::about(&self.matrix));
        let (matrix, rhs) = files.into_matrices::<T>()?;
        let rhs = rhs.ok_or_else(|| missing_rhs(&self.matrix))?;

        run.check_columns()?;
        run.begin(Phase::Factor);
        let options = self.threshold.options().supernodal(!self.no_supernodal).singular_check(!self.no_singular_check);
        let lu = Lu::with_options(&matrix, &options.tolerate_singular(true)).map_err(&failure)?;

        run.begin(Phase::Solve);
        let solution = lu
            .solve_with_errors(&rhs, if self.transpose { System::Transposed } else { System::Plain })
            .map_err(&failure)?;
        let json = Json {
            shape,
            zero_fill_pivots: lu.zero_fill_pivots(),
            dense_pivots: lu.dense_pivots(),
            supernodal_pivots: lu.supernodal_pivots(),
            factor_entries: lu.factor_entries(),
            threshold: lu.threshold(),
            pivot_growth: lu.pivot_growth()?,
            condition_estimate: lu.condition_estimate()?,
            backward_error: solution.backward_error(),
            componentwise_backward_error: solution.componentwise_backward_error(),
            forward_error: solution.forward_error(),
            reliable: solution.is_reliable(),
        };
        if let Some(dependence) = lu.dependence() {
            run.warn(&format!("this is one of many solutions, as {}", dependence.to_error().one_based()));
        } else if !json.reliable {
            run.warn(&format!(
                "the solution cannot be trusted: its relative error may reach {:.0e} (the condition number is about {:.0e})",
                json.forward_error, json.condition_estimate
            ));
        }

        run.begin(Phase::Write);
        run.write(Some(&self.output), |out| write_columns(out, solution.x()))?;
        run.report(&json, |report| self.explain(report, &json))?;
        Ok(Answer::Yes)
    }

    fn explain(&self, report: &mut Report, json: &Json) {
        report.matrix(&self.matrix, &json.shape);
        report.line(
            "Pivots",
            format!("{} of {} made no fill.", grouped(json.zero_fill_pivots), grouped(json.shape.rows)),
        );
        if json.dense_pivots > 0 {
            report.line("", format!("{} were taken in a dense finish.", grouped(json.dense_pivots)));
        }
        if json.threshold > self.threshold.threshold {
            report.line("", format!("The threshold was raised to {}, as the entries grew too much.", json.threshold));
        }

        let entries = json.factor_entries.unwrap_or(json.shape.entries);
        let fill = match entries - json.shape.entries {
            0 => ": no fill at all".into(),
            fill => format!(", {} of them fill", grouped(fill)),
        };
        report.line("Factors", format!("{}{fill}.", count(entries, "entry")));

        let Json { backward_error, forward_error, condition_estimate, pivot_growth, .. } = json;
        let componentwise = json.componentwise_backward_error;
        report
            .line("Accuracy", format!("Backward error {backward_error:.1e}, and {componentwise:.1e} entry by entry."));
        report.line("", format!("Relative error of the solution up to about {forward_error:.0e}."));
        report.line("", format!("Condition number about {condition_estimate:.1e}; pivot growth {pivot_growth:.1}."));
    }
}
