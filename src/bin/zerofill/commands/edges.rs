use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zerofill::BipartiteGraph;

use crate::failure::{Answer, Outcome};
use crate::input::pattern;
use crate::output::plot::{Mark, Plot, PlotFile};
use crate::output::report::{OneBased, Shape, count, positions};
use crate::run::{Phase, Run};
use crate::text::grouped;

/// List every entry that can be the first pivot without fill (the bisimplicial edges)
#[derive(Args)]
#[command(after_help = "Example:\n  zerofill edges circuit.mtx --dot circuit.dot")]
pub struct Edges {
    /// A matrix, or a table: a grid, or pairs of item and set
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// Write the bipartite graph for Graphviz, with those edges marked
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Draw the matrix with those entries marked, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PlotFile>,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    shape: Shape,
    edges: OneBased<'a, (usize, usize)>,
}

impl Edges {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(&[Some(&self.matrix)], &[self.dot.as_deref(), self.plot.as_ref().map(PlotFile::path)])?;
        let file = pattern::read(run, &self.matrix)?;
        let shape = Shape::from(&file);
        let graph: BipartiteGraph = file.into_matrix()?;
        run.begin(Phase::Compute);
        let edges = graph.bisimplicial_edges();
        run.begin(Phase::Write);
        run.write(self.dot.as_deref(), |out| write_dot(out, &graph, &edges))?;
        if let Some(file) = &self.plot {
            let mark = |row, col| if edges.binary_search(&(row, col)).is_ok() { Mark::Pivot } else { Mark::Entry };
            let legend = vec![(Mark::Pivot, format!("bisimplicial edges: {}", grouped(edges.len())))];
            run.write(Some(file.path()), |out| {
                file.draw(out, &graph, &Plot { title: "as given", mark: &mark, legend, ordered: None })
            })?;
        }
        run.report(&Json { shape, edges: OneBased(&edges) }, |report| {
            report.matrix(&self.matrix, &shape);
            if edges.is_empty() {
                report.line("Edges", "None is bisimplicial: no first pivot is free of fill.");
            } else {
                let (number, first) = (count(edges.len(), "entry"), positions(&edges));
                report.line("Edges", format!("{number} can be the first pivot without fill: {first}."));
                report.line("", "These are the bisimplicial edges; --json lists them all.");
            }
        })?;
        Ok(Answer::Yes)
    }
}

/// `marked` is sorted.
fn write_dot(out: &mut dyn Write, graph: &BipartiteGraph, marked: &[(usize, usize)]) -> io::Result<()> {
    writeln!(out, "graph matrix {{\n  edge [color=\"{}\"];\n  node [shape=box];", Mark::Entry.colour())?;
    (1..=graph.nrows()).try_for_each(|row| writeln!(out, "  r{row};"))?;
    writeln!(out, "  node [shape=circle];")?;
    (1..=graph.ncols()).try_for_each(|col| writeln!(out, "  c{col};"))?;
    let style = format!(" [color=\"{}\", penwidth=3]", Mark::Pivot.colour());
    let mut marked = marked.iter().peekable();
    for (row, col) in graph.entries() {
        let style = marked.next_if_eq(&&(row, col)).map_or("", |_| &style);
        writeln!(out, "  r{} -- c{}{style};", row + 1, col + 1)?;
    }
    writeln!(out, "}}")
}
