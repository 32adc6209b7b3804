use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zerofill::{BipartiteGraph, CoverProblem, CoverStatus, Decimal};

use super::covering::{Digits, Number, ObstructionJson, Verdict, exact_or_retry, explain_cost, explain_obstruction};
use crate::failure::Outcome;
use crate::mps::{Problem, write_mps};
use crate::report::{Shape, count, first_few};
use crate::run::{Phase, Run};
use crate::weights::{Weights, parse_finite, parse_weight};

/// Cover the rows of the 0/1 pattern with columns at the least cost (the greedy LP)
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Each of C, B and D is one number for all, or a vector file.\n\
                  Exit status 1 means that the cover is infeasible or not proven optimal.\n\n\
                  Example:\n  zerofill cover shifts.mtx --cost wages.txt --demand staff.txt"
)]
pub struct Cover {
    /// The matrix
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// The cost of each column
    #[arg(long, value_name = "C", default_value = "1")]
    cost: Weights,
    /// How often each row must be covered
    #[arg(long, value_name = "B", default_value = "1")]
    demand: Weights,
    /// The cost of each unit of a row's demand that is left uncovered
    #[arg(long, value_name = "D", default_value = "inf")]
    penalty: Weights,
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
        run.uses(
            &[Some(&self.matrix), self.cost.path(), self.demand.path(), self.penalty.path()],
            &[self.mps.as_deref()],
        )?;
        let file = run.read_matrix(&self.matrix)?;
        let shape = Shape::from(&file);
        let graph: BipartiteGraph = file.into_matrix()?;
        let cost = self.cost.read(run, "cost", (shape.cols, "column"), parse_finite)?;
        let demand = self.demand.read(run, "demand", (shape.rows, "row"), parse_finite)?;
        let penalty = self.penalty.read(run, "penalty", (shape.rows, "row"), parse_weight)?;
        let problem = Problem { graph: &graph, cost: &cost, demand: &demand, penalty: &penalty };

        run.begin(Phase::Compute);
        let exact = CoverProblem::new(&graph).cost(&cost).demand(&demand).optional_penalty(&penalty).solve();
        if let Some(cover) = exact_or_retry(exact, cost.iter().chain(&demand).chain(penalty.iter().flatten()))? {
            return self.finish(run, shape, &problem, &cover);
        }
        let [cost, demand] =
            [&cost, &demand].map(|numbers| numbers.iter().copied().map(Decimal::to_f64).collect::<Vec<_>>());
        let penalty: Vec<_> = penalty.iter().map(|penalty| penalty.map(Decimal::to_f64)).collect();
        let cover = CoverProblem::new(&graph).cost(&cost).demand(&demand).optional_penalty(&penalty).solve()?;
        self.finish(run, shape, &problem, &cover)
    }

    fn finish<T: Number>(
        &self,
        run: &mut Run,
        shape: Shape,
        problem: &Problem<'_>,
        cover: &zerofill::Cover<T>,
    ) -> Outcome {
        run.begin(Phase::Write);
        run.write(self.mps.as_deref(), |out| write_mps(out, problem))?;
        let is_feasible = cover.status() != CoverStatus::Infeasible;
        let [x, z, y] = [cover.x(), cover.z(), cover.y()].map(|vector| is_feasible.then_some(Digits(vector)));
        let json = Json {
            shape,
            verdict: Verdict::new(cover),
            x,
            z,
            y,
            obstruction: cover.obstruction().map(ObstructionJson::from),
        };
        run.report(&json, |report| {
            report.matrix(&self.matrix, &shape);
            explain_cost(report, cover);
            for (label, noun, amounts) in [("Taken", "column", cover.x()), ("Penalized", "row", cover.z())] {
                let used: Vec<_> = (1..).zip(amounts).filter(|(_, amount)| **amount > T::default()).collect();
                if is_feasible && !used.is_empty() {
                    let list = first_few(used.iter().map(|(index, amount)| format!("{index} (x{amount})")));
                    report.line(label, format!("{}: {list}.", count(used.len(), noun)));
                }
            }
            if let Some(obstruction) = cover.obstruction() {
                explain_obstruction(report, obstruction);
            }
            if cover.status() == CoverStatus::Bounded && self.mps.is_none() {
                report.line("", "--mps writes the problem for a general solver.");
            }
        })?;
        Ok((cover.status() == CoverStatus::Optimal).into())
    }
}
