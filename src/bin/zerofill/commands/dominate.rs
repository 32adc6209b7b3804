use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use zerofill::io::Reader;
use zerofill::table::{CoverWeights, Graph, GraphFormat, Weights};
use zerofill::{BipartiteGraph, Decimal, Domination, Error};

use super::covering::{Number, Standard, Verdict, exact_or_retry, write_amounts, write_mps, write_table};
use super::searching::Search;
use crate::failure::{Failure, Outcome, input_name};
use crate::input::source::Source;
use crate::input::weights::NumberOrFile;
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
    /// The cost of each vertex: one number for all, a vector file, or a table with names [default: 1]
    #[arg(long, value_name = "C")]
    cost: Option<NumberOrFile>,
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
    format: Option<Format>,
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

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The first two words of each line are an edge
    Edges,
    /// Each line is a vertex and its neighbours
    Adjacency,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Vertex<'a> {
    Numbered(usize),
    Named(&'a str),
}

#[derive(Serialize)]
struct LinesJson<'a> {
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
    hole: Option<LinesJson<'a>>,
    vertices: Vec<Vertex<'a>>,
}

impl Dominate {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(
            &[Some(&self.graph), self.cost.as_ref().and_then(NumberOrFile::path)],
            &[self.output.as_deref(), self.table.as_deref(), self.mps.as_deref()],
        )?;
        run.tables.options.undirected = self.undirected;
        let (graph, mut weights, shape) = self.read(run)?;
        self.cost.iter().try_for_each(|cost| cost.read(run, "cost", graph.vertices(), &mut weights))?;
        run.check_columns()?;
        let cost = weights.take_cost(shape.rows);

        run.begin(Phase::Compute);
        let failure = Failure::about(&self.graph);
        match exact_or_retry(self.solve::<Decimal>(run, &graph, &cost), cost.iter()).map_err(&failure)? {
            Some(domination) => self.finish(run, (&graph, shape), &cost, &domination),
            None => self.finish(run, (&graph, shape), &cost, &self.solve::<f64>(run, &graph, &cost).map_err(failure)?),
        }
    }

    fn read(&self, run: &Run) -> Outcome<(Graph, Weights, Shape)> {
        let source = Source::open(run, &self.graph)?;
        if source.is_matrix() {
            let file = source.matrix(run, Reader::new())?;
            let shape = Shape::from(&file);
            return Ok((
                run.tables.graph_of_matrix(&input_name(&self.graph), file.into_matrix()?)?,
                Weights::default(),
                shape,
            ));
        }
        let format = self.format.map(|format| match format {
            Format::Edges => GraphFormat::Edges,
            Format::Adjacency => GraphFormat::Adjacency,
        });
        let (graph, weights) = run.tables.graph(source.sheet(run)?, format)?;
        let shape = Shape::from(&graph.adjacency);
        Ok((graph, weights, shape))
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
        let weights = &CoverWeights {
            cost: cost.to_vec(),
            demand: vec![1.into(); n],
            penalty: vec![None; n],
            at_least: None,
            at_most: None,
        };
        write_mps(
            run,
            self.mps.as_deref(),
            &Problem { graph: &closed, weights, is_whole: true, is_independent: self.independent },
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
        write_table(run, self.table.as_deref(), graph.vertices(), (domination.cover().x(), cost))?;

        let vertex = |&index: &usize| {
            graph.vertices().names.map_or(Vertex::Numbered(index + 1), |names| Vertex::Named(names.get(index)))
        };
        let named = |indices: &[usize]| indices.iter().map(vertex).collect::<Vec<_>>();
        let json = Json {
            shape,
            verdict: Verdict::new(domination.cover(), Standard::Rounded, self.search.whole),
            strongly_chordal: domination.is_strongly_chordal(),
            hole: domination.hole().map(|hole| LinesJson { rows: named(hole.rows()), cols: named(hole.cols()) }),
            vertices: named(domination.vertices()),
        };

        run.report(&json, |report| {
            match graph.vertices().names {
                Some(_) => report.line("Edges", format!("{}: {}", path(&self.graph), count(shape.rows, "vertex"))),
                None => report.matrix(&self.graph, &shape),
            }
            json.verdict.explain(report);
            report.line("Set", format!("{}: {}.", count(json.vertices.len(), "vertex"), listed(&json.vertices)));
            let Some(LinesJson { rows, cols }) = &json.hole else {
                return report.line("Graph", "Strongly chordal, so the fast exact method applies.");
            };
            let ring = format!("The neighbourhoods of {} overlap in a ring, at {}.", listed(cols), listed(rows));
            report.line("Graph", format!("Not strongly chordal, so the set was searched for. {ring}"));
        })?;
        Ok(json.verdict.is_optimal().into())
    }
}

fn listed(vertices: &[Vertex<'_>]) -> String {
    first_few(vertices.iter().map(|vertex| match vertex {
        Vertex::Numbered(number) => number.to_string(),
        Vertex::Named(name) => quoted(name),
    }))
}
