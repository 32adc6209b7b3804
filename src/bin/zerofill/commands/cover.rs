use std::borrow::Cow;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use zerofill::io::Reader;
use zerofill::table::{Sets, SetsFormat, Weights};
use zerofill::{BipartiteGraph, CoverStatus, Decimal, Error};

use super::covering::{Digits, Number, ObstructionJson, Standard, Verdict, exact_or_retry, explain_obstruction};
use super::covering::{label, write_amounts, write_mps, write_table};
use super::searching::Search;
use crate::failure::{Failure, Outcome, input_name};
use crate::input::source::Source;
use crate::input::weights::NumberOrFile;
use crate::output::mps::Problem;
use crate::output::report::{Shape, count, path};
use crate::run::{Phase, Run};
use crate::text::first_few;

/// Cover items (rows) with sets (columns) at the least cost
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Each of C, B, D, L and U is one number for all, or a file: a vector, or a table with names.\n\
                  Exit status 1 means that the cover is infeasible or not proven optimal.\n\n\
                  Example:\n  zerofill cover roster.csv --cost wages.csv --table plan.csv"
)]
pub struct Cover {
    /// A table, as a grid or as pairs of item and set; a matrix; or a problem from OR-Library or PACE
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// The cost of each set [default: those in A, or 1]
    #[arg(long, value_name = "C")]
    cost: Option<NumberOrFile>,
    /// How often each item must be covered [default: those in A, or 1]
    #[arg(long, value_name = "B")]
    demand: Option<NumberOrFile>,
    /// The cost of each unit of an item's demand that is left uncovered [default: those in A, or inf]
    #[arg(long, value_name = "D")]
    penalty: Option<NumberOrFile>,
    /// How often each set must be taken [default: a column min beside the costs, or 0]
    #[arg(long, value_name = "L")]
    at_least: Option<NumberOrFile>,
    /// How often each set may be taken [default: a column max beside the costs, or inf]
    #[arg(long, value_name = "U")]
    at_most: Option<NumberOrFile>,
    #[command(flatten)]
    search: Search,
    /// The form of an OR-Library file that could have either
    #[arg(long, value_name = "FORM")]
    format: Option<Format>,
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

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// OR-Library, as scp41: the costs, then the columns of each row
    Rows,
    /// OR-Library, as rail507: each column's cost and rows
    Columns,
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

impl Cover {
    pub fn run(&self, run: &mut Run) -> Outcome {
        let flags = [&self.cost, &self.demand, &self.penalty, &self.at_least, &self.at_most];
        let inputs = flags.map(|flag| flag.as_ref().and_then(NumberOrFile::path));
        run.uses(
            &[&[Some(&*self.matrix)], &inputs[..]].concat(),
            &[self.output.as_deref(), self.table.as_deref(), self.mps.as_deref()],
        )?;

        let (input, mut weights, shape) = self.read(run)?;
        for (flag, (column, keys)) in flags.into_iter().zip(input.columns()) {
            flag.iter().try_for_each(|flag| flag.read(run, column, keys, &mut weights))?;
        }
        run.check_columns()?;
        let weights = weights.for_cover(input.items(), input.sets())?;
        if let Some(fraction) = weights.demand.iter().find(|demand| self.search.whole && !demand.is_integer()) {
            return Err(Failure::Refused(format!("--whole needs whole demands, and one is {fraction}; round them up")));
        }

        run.begin(Phase::Compute);
        let problem =
            Problem { graph: &input.graph, weights: &weights, is_whole: self.search.whole, is_independent: false };
        match exact_or_retry(self.solve::<Decimal>(run, &problem), weights.numbers())? {
            Some(cover) => self.finish(run, &input, shape, &problem, &cover),
            None => self.finish(run, &input, shape, &problem, &self.solve::<f64>(run, &problem)?),
        }
    }

    fn read(&self, run: &Run) -> Outcome<(Sets, Weights, Shape)> {
        let source = Source::open(run, &self.matrix)?;
        if !source.is_matrix() {
            let format = self.format.map(|format| match format {
                Format::Rows => SetsFormat::Rows,
                Format::Columns => SetsFormat::Columns,
            });
            let (sets, weights) = run.tables.sets(source.sheet(run)?, format, self.cost.is_none())?;
            let shape = Shape::from(&sets.graph);
            return Ok((sets, weights, shape));
        }

        let file = source.matrix(run, Reader::new())?;
        if !file.is_zero_one() {
            run.warn(&format!("{}: the values are ignored, and each entry counts as 1", input_name(&self.matrix)));
        }
        let shape = Shape::from(&file);
        Ok((Sets::from(file.into_matrix::<BipartiteGraph>()?), Weights::default(), shape))
    }

    fn solve<T: Number>(&self, run: &Run, problem: &Problem<'_>) -> Result<zerofill::Cover<T>, Error> {
        let weights = problem.weights.map(T::from_decimal);
        self.search.run(run, |effort| weights.problem(problem.graph).search(effort))
    }

    fn finish<T: Number>(
        &self,
        run: &mut Run,
        input: &Sets,
        shape: Shape,
        problem: &Problem<'_>,
        cover: &zerofill::Cover<T>,
    ) -> Outcome {
        let (items, sets, is_table) = (input.items(), input.sets(), input.is_table());
        run.begin(Phase::Write);
        let is_feasible = cover.status() != CoverStatus::Infeasible;
        write_mps(run, self.mps.as_deref(), problem)?;
        write_amounts(
            run,
            self.output.as_deref().filter(|_| is_feasible),
            cover.x(),
            "How often each column is taken.",
        )?;

        write_table(run, self.table.as_deref().filter(|_| is_feasible), sets, (cover.x(), &problem.weights.cost))?;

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
            for (label, keys, amounts) in [("Taken", sets, cover.x()), ("Uncovered", items, cover.z())] {
                let used = used(amounts);
                if is_feasible && !used.is_empty() {
                    let list =
                        first_few(used.iter().map(|&index| format!("{} (x{})", keys.name(index), amounts[index])));
                    report.line(label, format!("{}: {list}.", count(used.len(), keys.noun)));
                }
            }

            let is_open = cover.status() == CoverStatus::Bounded && cover.objective() > cover.whole_bound();
            if let Some(obstruction) = cover.obstruction().filter(|_| is_open || !is_feasible) {
                explain_obstruction(report, obstruction, items, sets, problem.weights.at_most.is_some());
            }
            if is_open && self.mps.is_none() {
                report
                    .line("", "A higher --effort searches longer, and --mps writes the problem for a general solver.");
            }
        })?;
        Ok(json.verdict.is_optimal().into())
    }
}
