use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zerofill::io::Reader;
use zerofill::{BipartiteGraph, Decimal, Domination, Error};

use super::covering::{Number, Standard, Verdict, exact_or_retry, write_amounts, write_mps, write_table};
use super::searching::Search;
use crate::failure::{Failure, Outcome, input_name};
use crate::input::parse::graph::{self, Graph, GraphFormat};
use crate::input::parse::keys::Keys;
use crate::input::parse::numbers::parse_finite;
use crate::input::source::Source;
use crate::input::weights::Weights;
use crate::output::mps::Problem;
use crate::output::report::{Shape, count, path};
use crate::run::{Phase, Run};
use crate::text::{first_few, quoted};

/// Find a cheapest set of vertices that every other vertex has a neighbour in
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "The set is a cheapest one if the graph is strongly chordal, and is searched for otherwise.\n\
                  Exit status 1 means that it is not proven to be.\n\n\
                  Example:\n  zerofill dominate graph.mtx --cost costs.txt"
)]
pub struct Dominate {
    /// The graph: its adjacency matrix or table, a PACE or DIMACS file, or a list of edges
    #[arg(value_name = "G")]
    graph: PathBuf,
    /// The cost of each vertex: one number for all, a vector file, or a table with names
    #[arg(long, value_name = "C", default_value = "1")]
    cost: Weights,
    /// Pick no two neighbours
    #[arg(long)]
    independent: bool,
    /// Let each arc of a directed graph serve both ways
    #[arg(long)]
    undirected: bool,
    #[command(flatten)]
    search: Search,
    /// The form of a list that could have either
    #[arg(long, value_name = "FORM")]
    format: Option<GraphFormat>,
    /// Write a 1 for each vertex of the set and a 0 for each other, in the order of their first mention
    #[arg(short, long, value_name = "X")]
    output: Option<PathBuf>,
    /// Write the vertices of the set as CSV, by name
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Write the integer program for a general solver, in free MPS format
    #[arg(long, value_name = "FILE")]
    mps: Option<PathBuf>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Vertex<'a> {
    Numbered(usize),
    Named(&'a str),
}

#[derive(Serialize)]
struct HoleJson<'a> {
    rows: Vec<Vertex<'a>>,
    cols: Vec<Vertex<'a>>,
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
    vertices: Vec<Vertex<'a>>,
}

impl Dominate {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(
            &[Some(&self.graph), self.cost.path()],
            &[self.output.as_deref(), self.table.as_deref(), self.mps.as_deref()],
        )?;
        let (graph, shape) = self.read(run)?;
        let cost = self.cost.read(run, "cost", keys(&graph), parse_finite)?;

        run.check_columns()?;
        run.begin(Phase::Compute);
        let failure = |error| match error {
            Error::NotSymmetric { row, col, .. } => Failure::Refused(format!(
                "{0}: the graph is directed: its matrix is not symmetric, as it has entry ({1}, {2}) and lacks ({2}, {1}). \
                 --undirected lets each arc serve both ways; to dominate along the arcs, run `zerofill cover` on the matrix plus the identity",
                input_name(&self.graph),
                row + 1,
                col + 1
            )),
            error => Failure::about(&self.graph)(error),
        };
        match exact_or_retry(self.solve::<Decimal>(run, &graph, &cost), cost.iter()).map_err(failure)? {
            Some(domination) => self.finish(run, (&graph, shape), &cost, &domination),
            None => self.finish(run, (&graph, shape), &cost, &self.solve::<f64>(run, &graph, &cost).map_err(failure)?),
        }
    }

    fn read(&self, run: &Run) -> Outcome<(Graph, Shape)> {
        let source = Source::open(run, &self.graph)?;
        let (mut graph, shape) = if source.is_matrix() {
            let file = source.matrix(run, Reader::new())?;
            let shape = Shape::from(&file);
            (Graph { adjacency: file.into_matrix()?, names: None }, shape)
        } else {
            let graph = source.parse(run, |text, context| graph::parse(text, self.format, context))?;
            let shape = Shape::from(&graph.adjacency);
            (graph, shape)
        };

        if self.undirected && shape.rows == shape.cols {
            let both_ways = graph.adjacency.entries().flat_map(|(a, b)| [(a, b), (b, a)]);
            graph.adjacency = BipartiteGraph::from_pairs(shape.rows, shape.cols, both_ways)?;
        }
        Ok((graph, shape))
    }

    fn solve<T: Number>(&self, run: &Run, graph: &Graph, cost: &[Decimal]) -> Result<Domination<T>, Error> {
        let solve = if self.independent { Domination::independent } else { Domination::search };
        let cost: Vec<T> = cost.iter().copied().map(T::from_decimal).collect();
        self.search.run(run, |effort| solve(&graph.adjacency, &cost, effort))
    }

    fn write_mps(&self, run: &mut Run, adjacency: &BipartiteGraph, cost: &[Decimal]) -> Outcome<()> {
        let n = cost.len();
        let closed =
            BipartiteGraph::from_pairs(n, n, adjacency.entries().chain((0..n).map(|vertex| (vertex, vertex))))?;
        let (demand, penalty) = (&vec![1.into(); n], &vec![None; n]);
        write_mps(
            run,
            self.mps.as_deref(),
            &Problem { graph: &closed, cost, demand, penalty, is_whole: true, is_independent: self.independent },
        )
    }

    fn finish<T: Number>(
        &self,
        run: &mut Run,
        (graph, shape): (&Graph, Shape),
        cost: &[Decimal],
        domination: &Domination<T>,
    ) -> Outcome {
        run.begin(Phase::Write);
        if self.mps.is_some() {
            self.write_mps(run, &graph.adjacency, cost)?;
        }
        write_amounts(run, self.output.as_deref(), domination.cover().x(), "1 for each vertex of the set.")?;
        write_table(run, self.table.as_deref(), keys(graph), (domination.cover().x(), cost))?;

        let vertex = |&index: &usize| {
            graph.names.as_ref().map_or(Vertex::Numbered(index + 1), |names| Vertex::Named(names.get(index)))
        };
        let named = |indices: &[usize]| indices.iter().map(vertex).collect::<Vec<_>>();
        let json = Json {
            shape,
            verdict: Verdict::new(domination.cover(), Standard::Rounded, self.search.whole),
            strongly_chordal: domination.is_strongly_chordal(),
            hole: domination.hole().map(|hole| HoleJson { rows: named(hole.rows()), cols: named(hole.cols()) }),
            vertices: named(domination.vertices()),
        };

        run.report(&json, |report| {
            match graph.names {
                Some(_) => report.line("Edges", format!("{}: {}", path(&self.graph), count(shape.rows, "vertex"))),
                None => report.matrix(&self.graph, &shape),
            }
            json.verdict.explain(report);
            report.line("Set", format!("{}: {}.", count(json.vertices.len(), "vertex"), listed(&json.vertices)));
            let Some(HoleJson { rows, cols }) = &json.hole else { return report.line("Graph", "Strongly chordal.") };
            report.line("Graph", "Not strongly chordal, as its adjacency matrix plus the identity shows.");
            report.cycle("", rows.len(), &listed(rows), &listed(cols));
        })?;
        Ok(json.verdict.is_optimal().into())
    }
}

fn keys(graph: &Graph) -> Keys<'_> {
    Keys { noun: "vertex", len: graph.adjacency.nrows(), names: graph.names.as_ref() }
}

fn listed(vertices: &[Vertex<'_>]) -> String {
    first_few(vertices.iter().map(|vertex| match vertex {
        Vertex::Numbered(number) => number.to_string(),
        Vertex::Named(name) => quoted(name),
    }))
}
