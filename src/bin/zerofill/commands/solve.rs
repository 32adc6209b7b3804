use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use num_complex::Complex64;
use serde::Serialize;
use zerofill::io::Element;
use zerofill::{Inertia, Ldl, Lu, Scalar, System};

use super::system::{SystemFiles, Threshold, missing_rhs, write_columns};
use crate::failure::{Answer, Failure, Outcome};
use crate::output::report::{Report, Shape, count};
use crate::run::{Phase, Run};
use crate::text::grouped;

const NO_SOLUTION: &str = "No solution was written. Those rows need one more equation, such as a ground or a boundary \
    condition. Unless one repeats another, a right-hand side that balances will do too. For inverse iteration, add --no-singular-check.";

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
    /// Factor a real symmetric or Hermitian A as L D L^H, and give its inertia. One triangle stands for the whole
    #[arg(long)]
    symmetric: bool,
    /// Solve a nearly singular matrix, as inverse iteration needs; only a pivot of exactly zero is refused
    #[arg(long)]
    no_singular_check: bool,
}

#[derive(Serialize)]
struct Json {
    #[serde(flatten)]
    shape: Shape,
    zero_fill_pivots: usize,
    methods: BTreeMap<String, usize>,
    restarts: Vec<String>,
    factor_entries: usize,
    threshold: f64,
    pivot_growth: f64,
    condition_estimate: f64,
    backward_error: f64,
    componentwise_backward_error: f64,
    forward_error: f64,
    reliable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    inertia: Option<InertiaJson>,
}

#[derive(Serialize)]
struct InertiaJson {
    positive: usize,
    negative: usize,
    zero: usize,
}

impl From<Inertia> for InertiaJson {
    fn from(inertia: Inertia) -> Self {
        Self { positive: inertia.positive(), negative: inertia.negative(), zero: inertia.zero() }
    }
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
        let options = self.threshold.options().singular_check(!self.no_singular_check);
        let options = options.tolerate_singular(true);

        // `Lu` and `Ldl` have the same methods, and no trait in common.
        macro_rules! solve_with {
            ($factors:expr, $inertia:expr) => {{
                let (factors, inertia): (_, Option<InertiaJson>) = ($factors, $inertia);
                run.begin(Phase::Solve);
                let system = if self.transpose { System::Transposed } else { System::Plain };
                let dependence = factors.dependence().map(|dependence| dependence.to_error());
                let solution = factors.solve_with_errors(&rhs, system).map_err(|error| match failure(error) {
                    Failure::Unsolved(why) if dependence.is_some() => {
                        Failure::Unsolved(format!("{why}. {NO_SOLUTION}"))
                    }
                    other => other,
                })?;
                let json = Json {
                    shape,
                    zero_fill_pivots: factors.zero_fill_pivots(),
                    methods: factors.report().methods().map(|(method, pivots)| (method.to_string(), pivots)).collect(),
                    restarts: factors.report().restarts().iter().map(ToString::to_string).collect(),
                    factor_entries: factors.factor_entries(),
                    threshold: factors.threshold(),
                    pivot_growth: factors.pivot_growth()?,
                    condition_estimate: factors.condition_estimate()?,
                    backward_error: solution.backward_error(),
                    componentwise_backward_error: solution.componentwise_backward_error(),
                    forward_error: solution.forward_error(),
                    reliable: solution.is_reliable(),
                    inertia,
                };
                (solution, json, dependence)
            }};
        }
        let (solution, json, dependence) = if self.symmetric {
            let ldl = Ldl::with_options(&matrix, &options).map_err(&failure)?;
            solve_with!(&ldl, Some(ldl.inertia().map_err(&failure)?.into()))
        } else {
            solve_with!(Lu::with_options(&matrix, &options).map_err(&failure)?, None)
        };
        if let Some(dependence) = dependence {
            run.warn(&format!("this is one of many solutions, as {}", dependence.one_based()));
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
        let methods: Vec<String> = json
            .methods
            .iter()
            .map(|(method, &pivots)| format!("{} ({})", method.replace('_', " "), grouped(pivots)))
            .collect();
        if !methods.is_empty() {
            report.line("Methods", format!("{}.", methods.join(", ")));
        }
        if !json.restarts.is_empty() {
            report.line("Restarts", format!("{}.", json.restarts.join(", ").replace('_', " ")));
        }

        let entries = count(json.factor_entries, "entry");
        let factors = match (&json.inertia, json.factor_entries.saturating_sub(json.shape.entries)) {
            (Some(_), _) => format!("{entries} in L and D."),
            (None, 0) => format!("{entries}: no fill at all."),
            (None, fill) => format!("{entries}, {} of them fill.", grouped(fill)),
        };
        report.line("Factors", factors);
        if let Some(InertiaJson { positive, negative, zero }) = json.inertia {
            let [positive, negative, zero] = [positive, negative, zero].map(grouped);
            report.line(
                "Inertia",
                format!("Eigenvalues: {positive} positive, {negative} negative, {zero} zero to rounding."),
            );
        }

        let Json { backward_error, forward_error, condition_estimate, pivot_growth, .. } = json;
        let componentwise = json.componentwise_backward_error;
        report
            .line("Accuracy", format!("Backward error {backward_error:.1e}, and {componentwise:.1e} entry by entry."));
        report.line("", format!("Relative error of the solution up to about {forward_error:.0e}."));
        report.line("", format!("Condition number about {condition_estimate:.1e}; pivot growth {pivot_growth:.1}."));
    }
}
