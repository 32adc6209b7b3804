use std::borrow::Cow;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zerofill::io::Reader;
use zerofill::{CoverProblem, CoverStatus, Decimal, Error};

use super::covering::{Digits, Number, ObstructionJson, Standard, Verdict, exact_or_retry, explain_obstruction};
use super::covering::{label, write_amounts, write_mps, write_table};
use super::searching::Search;
use crate::failure::{Failure, Outcome, input_name};
use crate::input::parse::keys::Keys;
use crate::input::parse::numbers::{parse_finite, parse_weight};
use crate::input::parse::sets::{self, Sets, SetsFormat};
use crate::input::source::Source;
use crate::input::weights::Weights;
use crate::output::mps::Problem;
use crate::output::report::{Shape, count, path};
use crate::run::{Phase, Run};
use crate::text::first_few;

/// Cover items (rows) with sets (columns) at the least cost
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Each of C, B and D is one number for all, or a file: a vector, or a table with names.\n\
                  Exit status 1 means that the cover is infeasible or not proven optimal.\n\n\
                  Example:\n  zerofill cover roster.csv --cost wages.csv --table plan.csv"
)]
pub struct Cover {
    /// A table, as a grid or as pairs of item and set; a matrix; or a problem from OR-Library or PACE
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
    /// Write the sets that are taken as CSV, by name
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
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
    /// Only for a table. It is null if there is no cover.
    #[serde(skip_serializing_if = "Option::is_none")]
    chosen: Option<Option<Vec<Cow<'a, str>>>>,
}

/// What was read, beside the numbers.
#[derive(Clone, Copy)]
struct Input<'a> {
    shape: Shape,
    keys: [Keys<'a>; 2],
    is_table: bool,
}

impl Cover {
    pub fn run(&self, run: &mut Run) -> Outcome {
        let inputs =
            [Some(&*self.matrix), self.cost.as_ref().and_then(Weights::path), self.demand.path(), self.penalty.path()];
        run.uses(&inputs, &[self.output.as_deref(), self.table.as_deref(), self.mps.as_deref()])?;
        let (Sets { graph, cost, names }, shape) = self.read(run)?;

        let keys @ [rows, cols] = match &names {
            Some([items, sets]) => [
                Keys { noun: "item", len: shape.rows, names: items.as_ref() },
                Keys { noun: "set", len: shape.cols, names: sets.as_ref() },
            ],
            None => [Keys::numbered("row", shape.rows), Keys::numbered("column", shape.cols)],
        };
        let input = Input { shape, keys, is_table: names.is_some() };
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

        run.check_columns()?;
        run.begin(Phase::Compute);
        match exact_or_retry(
            self.solve::<Decimal>(run, &problem),
            cost.iter().chain(&demand).chain(penalty.iter().flatten()),
        )? {
            Some(cover) => self.finish(run, input, &problem, &cover),
            None => self.finish(run, input, &problem, &self.solve::<f64>(run, &problem)?),
        }
    }

    fn read(&self, run: &Run) -> Outcome<(Sets, Shape)> {
        let source = Source::open(run, &self.matrix)?;
        if !source.is_matrix() {
            let sets = source.parse(run, |text, context| sets::parse(text, self.format, context))?;
            let shape = Shape::from(&sets.graph);
            return Ok((sets, shape));
        }

        let file = source.matrix(run, Reader::new())?;
        if !file.is_zero_one() {
            run.warn(&format!("{}: the values are ignored, and each entry counts as 1", input_name(&self.matrix)));
        }
        let shape = Shape::from(&file);
        Ok((Sets { graph: file.into_matrix()?, cost: None, names: None }, shape))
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
        Input { shape, keys: keys @ [items, sets], is_table }: Input<'_>,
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

        write_table(run, self.table.as_deref().filter(|_| is_feasible), sets, (cover.x(), problem.cost))?;

        let used =
            |amounts: &[T]| (0..amounts.len()).filter(|&index| amounts[index] > T::default()).collect::<Vec<_>>();
        let chosen = || used(cover.x()).into_iter().map(|set| label(sets, set)).collect();
        let [x, z, y] = [cover.x(), cover.z(), cover.y()].map(|vector| is_feasible.then_some(Digits(vector)));
        let json = Json {
            shape,
            verdict: Verdict::new(cover, Standard::Fractional, self.search.whole),
            x,
            z,
            y,
            obstruction: cover.obstruction().map(ObstructionJson::from),
            chosen: is_table.then(|| is_feasible.then(chosen)),
        };

        run.report(&json, |report| {
            if is_table {
                report.line(
                    "Table",
                    format!("{}: {}, {}", path(&self.matrix), count(items.len, "item"), count(sets.len, "set")),
                );
            } else {
                report.matrix(&self.matrix, &shape);
            }
            json.verdict.explain(report);
            for (label, keys, amounts) in [("Taken", sets, cover.x()), ("Penalized", items, cover.z())] {
                let used = used(amounts);
                if is_feasible && !used.is_empty() {
                    let list =
                        first_few(used.iter().map(|&index| format!("{} (x{})", keys.name(index), amounts[index])));
                    report.line(label, format!("{}: {list}.", count(used.len(), keys.noun)));
                }
            }

            let is_open = cover.objective() > cover.whole_bound();
            if let Some(obstruction) = cover.obstruction().filter(|_| !json.verdict.is_optimal()) {
                explain_obstruction(report, obstruction, keys);
            }
            if cover.status() == CoverStatus::Bounded && is_open && self.mps.is_none() {
                report
                    .line("", "A higher --effort searches longer, and --mps writes the problem for a general solver.");
            }
        })?;
        Ok(json.verdict.is_optimal().into())
    }
}
