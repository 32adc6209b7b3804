use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zerofill::io::Reader;
use zerofill::{CoverProblem, CoverStatus, Decimal, Error};

use super::covering::{Digits, Number, ObstructionJson, Standard, Verdict, exact_or_retry, explain_obstruction};
use super::covering::{write_amounts, write_mps};
use super::searching::Search;
use crate::failure::{Failure, Outcome, input_name};
use crate::input::parse::numbers::{parse_finite, parse_weight};
use crate::input::parse::sets::{self, Sets, SetsFormat};
use crate::input::source::Source;
use crate::input::weights::{Each, Weights};
use crate::output::mps::Problem;
use crate::output::report::{Shape, count, first_few};
use crate::run::{Phase, Run};

/// Cover the rows of the 0/1 pattern with columns at the least cost
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Each of C, B and D is one number for all, or a vector file.\n\
                  Exit status 1 means that the cover is infeasible or not proven optimal.\n\n\
                  Example:\n  zerofill cover shifts.mtx --cost wages.txt --demand staff.txt"
)]
pub struct Cover {
    /// The matrix, or a covering problem from OR-Library or PACE
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// The cost of each column [default: those in the file, or 1]
    #[arg(long, value_name = "C")]
    cost: Option<Weights>,
    /// How often each row must be covered
    #[arg(long, value_name = "B", default_value = "1")]
    demand: Weights,
    /// The cost of each unit of a row's demand that is left uncovered
    #[arg(long, value_name = "D", default_value = "inf")]
    penalty: Weights,
    #[command(flatten)]
    search: Search,
    /// The form of an OR-Library file that could have either
    #[arg(long, value_name = "FORM")]
    format: Option<SetsFormat>,
    /// Write how often each column is taken
    #[arg(short, long, value_name = "X")]
    output: Option<PathBuf>,
    /// Write the linear program for a general solver, in free MPS format
    #[arg(long, value_name = "FILE")]
    mps: Option<PathBuf>,
}

#[derive(Serialize)]
#[serde(bound = "T: Number")]
struct Json<'a, T> {
    #[serde(flatten)]
    shape: Shape,
    #[serde(flatten)]
    verdict: Verdict<T>,
    x: Option<Digits<&'a [T]>>,
    z: Option<Digits<&'a [T]>>,
    y: Option<Digits<&'a [T]>>,
    obstruction: Option<ObstructionJson<'a>>,
}

impl Cover {
    pub fn run(&self, run: &mut Run) -> Outcome {
        let inputs =
            [Some(&*self.matrix), self.cost.as_ref().and_then(Weights::path), self.demand.path(), self.penalty.path()];
        run.uses(&inputs, &[self.output.as_deref(), self.mps.as_deref()])?;
        let (Sets { graph, cost }, shape) = self.read(run)?;

        let (rows, cols) = (Each::numbered("row", shape.rows), Each::numbered("column", shape.cols));
        let given = self.cost.as_ref().map(|cost| cost.read(run, "cost", cols, parse_finite)).transpose()?;
        let cost = given.or(cost).unwrap_or_else(|| vec![1.into(); shape.cols]);
        let (demand, penalty) = (
            self.demand.read(run, "demand", rows, parse_finite)?,
            self.penalty.read(run, "penalty", rows, parse_weight)?,
        );
        if let Some(fraction) = demand.iter().find(|demand| self.search.whole && !demand.is_integer()) {
            return Err(Failure::Refused(format!("--whole needs whole demands, and one is {fraction}; round them up")));
        }
        let problem = Problem {
            graph: &graph,
            cost: &cost,
            demand: &demand,
            penalty: &penalty,
            is_whole: self.search.whole,
            is_independent: false,
        };

        run.begin(Phase::Compute);
        match exact_or_retry(
            self.solve::<Decimal>(run, &problem),
            cost.iter().chain(&demand).chain(penalty.iter().flatten()),
        )? {
            Some(cover) => self.finish(run, shape, &problem, &cover),
            None => self.finish(run, shape, &problem, &self.solve::<f64>(run, &problem)?),
        }
    }

    fn read(&self, run: &Run) -> Outcome<(Sets, Shape)> {
        let source = Source::open(run, &self.matrix)?;
        if !source.is_matrix() {
            let sets = source.parse(run, |text, _| sets::parse(text, self.format))?;
            let shape = Shape::from(&sets.graph);
            return Ok((sets, shape));
        }

        let file = source.matrix(run, Reader::new())?;
        if !file.is_zero_one() {
            run.warn(&format!("{}: the values are ignored, and each entry counts as 1", input_name(&self.matrix)));
        }
        let shape = Shape::from(&file);
        Ok((Sets { graph: file.into_matrix()?, cost: None }, shape))
    }

    fn solve<T: Number>(&self, run: &Run, problem: &Problem<'_>) -> Result<zerofill::Cover<T>, Error> {
        let [cost, demand] = [problem.cost, problem.demand]
            .map(|numbers| numbers.iter().copied().map(T::from_decimal).collect::<Vec<_>>());
        let penalty: Vec<_> = problem.penalty.iter().map(|penalty| penalty.map(T::from_decimal)).collect();
        self.search.run(run, |effort| {
            CoverProblem::new(problem.graph).cost(&cost).demand(&demand).optional_penalty(&penalty).search(effort)
        })
    }

    fn finish<T: Number>(
        &self,
        run: &mut Run,
        shape: Shape,
        problem: &Problem<'_>,
        cover: &zerofill::Cover<T>,
    ) -> Outcome {
        run.begin(Phase::Write);
        let is_feasible = cover.status() != CoverStatus::Infeasible;
        write_mps(run, self.mps.as_deref(), problem)?;
        write_amounts(
            run,
            self.output.as_deref().filter(|_| is_feasible),
            cover.x(),
            "How often each column is taken.",
        )?;

        let [x, z, y] = [cover.x(), cover.z(), cover.y()].map(|vector| is_feasible.then_some(Digits(vector)));
        let json = Json {
            shape,
            verdict: Verdict::new(cover, Standard::Fractional, self.search.whole),
            x,
            z,
            y,
            obstruction: cover.obstruction().map(ObstructionJson::from),
        };

        run.report(&json, |report| {
            report.matrix(&self.matrix, &shape);
            json.verdict.explain(report);
            for (label, noun, amounts) in [("Taken", "column", cover.x()), ("Penalized", "row", cover.z())] {
                let used: Vec<_> = (1..).zip(amounts).filter(|(_, amount)| **amount > T::default()).collect();
                if is_feasible && !used.is_empty() {
                    let list = first_few(used.iter().map(|(index, amount)| format!("{index} (x{amount})")));
                    report.line(label, format!("{}: {list}.", count(used.len(), noun)));
                }
            }

            let is_open = cover.objective() > cover.whole_bound();
            if let Some(obstruction) = cover.obstruction().filter(|_| !json.verdict.is_optimal()) {
                explain_obstruction(report, obstruction);
            }
            if cover.status() == CoverStatus::Bounded && is_open && self.mps.is_none() {
                report
                    .line("", "A higher --effort searches longer, and --mps writes the problem for a general solver.");
            }
        })?;
        Ok(json.verdict.is_optimal().into())
    }
}
