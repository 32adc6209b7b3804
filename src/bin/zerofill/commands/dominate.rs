use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zerofill::{BipartiteGraph, CoverStatus, Domination};

use super::covering::{Number, Verdict, exact_or_retry, explain_cost};
use crate::failure::{Failure, Outcome};
use crate::report::{HoleJson, OneBased, Shape, count, indices};
use crate::run::{Phase, Run};
use crate::weights::{Weights, parse_finite};

/// Find a cheapest set of vertices that every other vertex has a neighbour in
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "The set is a cheapest one if the graph is strongly chordal.\n\
                  Exit status 1 means that it is not proven to be.\n\n\
                  Example:\n  zerofill dominate graph.mtx --cost costs.txt"
)]
pub struct Dominate {
    /// The graph's adjacency matrix; its diagonal is ignored
    #[arg(value_name = "G")]
    matrix: PathBuf,
    /// The cost of each vertex: one number for all, or a vector file
    #[arg(long, value_name = "C", default_value = "1")]
    cost: Weights,
}

#[derive(Serialize)]
#[serde(bound = "T: Number")]
struct Json<'a, T> {
    #[serde(flatten)]
    shape: Shape,
    #[serde(flatten)]
    verdict: Verdict<T>,
    strongly_chordal: bool,
    hole: Option<HoleJson<'a>>,
    vertices: OneBased<'a, usize>,
}

impl Dominate {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(&[Some(&self.matrix), self.cost.path()], &[])?;
        let file = run.read_matrix(&self.matrix)?;
        let (shape, failure) = (Shape::from(&file), Failure::about(&self.matrix));
        let graph: BipartiteGraph = file.into_matrix()?;
        let cost = self.cost.read(run, "cost", (shape.rows, "vertex"), parse_finite)?;
        run.begin(Phase::Compute);
        if let Some(domination) = exact_or_retry(Domination::new(&graph, &cost), cost.iter()).map_err(&failure)? {
            return self.finish(run, shape, &domination);
        }
        let cost: Vec<f64> = cost.iter().map(|cost| cost.to_f64()).collect();
        self.finish(run, shape, &Domination::new(&graph, &cost).map_err(failure)?)
    }

    fn finish<T: Number>(&self, run: &mut Run, shape: Shape, domination: &Domination<T>) -> Outcome {
        run.begin(Phase::Write);
        let (cover, hole, vertices) = (domination.cover(), domination.hole(), domination.vertices());
        let verdict = Verdict::new(cover);
        let json = Json {
            shape,
            verdict,
            strongly_chordal: hole.is_none(),
            hole: hole.map(HoleJson::from),
            vertices: OneBased(vertices),
        };
        run.report(&json, |report| {
            report.matrix(&self.matrix, &shape);
            explain_cost(report, cover);
            report.line("Set", format!("{}: {}.", count(vertices.len(), "vertex"), indices(vertices)));
            match hole {
                None => report.line("Graph", "Strongly chordal."),
                Some(hole) => {
                    report.line("Graph", "Not strongly chordal, as its adjacency matrix plus the identity shows.");
                    report.hole("", hole);
                }
            }
        })?;
        Ok((cover.status() == CoverStatus::Optimal).into())
    }
}
