use std::path::PathBuf;

use clap::Args;
use num_complex::Complex64;
use serde::Serialize;
use sprs::CsMat;
use zerofill::io::{Field, MatrixFile};
use zerofill::{Analysis, BipartiteGraph, Prediction, Submatrix};

use crate::failure::{Answer, Failure, Outcome};
use crate::input::pattern;
use crate::output::plot::{Mark, Ordered, Plot, PlotFile};
use crate::output::report::{LinesJson, OneBased, Report, Shape, count};
use crate::run::{Phase, Run};
use crate::text::grouped;

/// Find the equations at fault, the blocks that can be solved in turn, and the cost of factoring
#[derive(Args)]
#[command(after_help = "The matrix may have any shape. This is its Dulmage-Mendelsohn decomposition.\n\n\
                        Example:\n  zerofill analyze flowsheet.mtx --plot flowsheet.png")]
pub struct Analyze {
    /// A matrix, or a table: a grid, or pairs of item and set
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// Draw the matrix as given and in its parts and blocks, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PlotFile>,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    shape: Shape,
    structural_rank: usize,
    overdetermined: LinesJson<'a>,
    underdetermined: LinesJson<'a>,
    blocks: BlocksJson<'a>,
    matching: OneBased<'a, (usize, usize)>,
    predicted: Option<PredictedJson>,
}

#[derive(Serialize)]
struct BlocksJson<'a> {
    row_order: OneBased<'a, usize>,
    col_order: OneBased<'a, usize>,
    sizes: &'a [usize],
}

#[derive(Serialize)]
struct PredictedJson {
    factor_entries: usize,
    flops: f64,
    peak_bytes: usize,
}

impl Analyze {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(&[Some(&self.matrix)], &[self.plot.as_ref().map(PlotFile::path)])?;
        let file = pattern::read(run, &self.matrix)?;
        let shape = Shape::from(&file);
        let drawn = self.plot.as_ref().map(|plot| (plot, file.to_graph()));

        run.begin(Phase::Compute);
        let analysis = self.analyze(file)?;

        run.begin(Phase::Write);
        if let Some((file, graph)) = drawn {
            draw(run, file, &graph, &analysis)?;
        }
        let blocks = analysis.blocks();
        let json = Json {
            shape,
            structural_rank: analysis.structural_rank(),
            overdetermined: analysis.overdetermined().into(),
            underdetermined: analysis.underdetermined().into(),
            blocks: BlocksJson {
                row_order: OneBased(blocks.row_order()),
                col_order: OneBased(blocks.col_order()),
                sizes: blocks.sizes(),
            },
            matching: OneBased(analysis.matching()),
            predicted: analysis.predicted().map(|predicted| PredictedJson {
                factor_entries: predicted.factor_entries(),
                flops: predicted.flops().round(),
                peak_bytes: predicted.peak_bytes(),
            }),
        };
        let faults = faults(run, &analysis);
        run.report(&json, |report| {
            report.matrix(&self.matrix, &shape);
            explain(report, &analysis, &shape, faults);
        })?;
        Ok(Answer::Yes)
    }

    fn analyze(&self, file: MatrixFile) -> Outcome<Analysis> {
        let analysis = match file.field() {
            Field::Pattern => Ok(Analysis::of_pattern(&file.into_matrix()?)),
            Field::Complex => Analysis::new(&file.into_matrix::<CsMat<Complex64>>()?),
            _ => Analysis::new(&file.into_matrix::<CsMat<f64>>()?),
        };
        analysis.map_err(Failure::about(&self.matrix))
    }
}

fn draw(run: &mut Run, file: &PlotFile, graph: &BipartiteGraph, analysis: &Analysis) -> Outcome<()> {
    let (under, blocks, over) = (analysis.underdetermined(), analysis.blocks(), analysis.overdetermined());
    let mut parts = vec![(under.rows(), under.cols(), Mark::Underdetermined)];
    parts.extend(blocks.iter().map(|(rows, cols)| (rows, cols, Mark::Block)));
    parts.push((over.rows(), over.cols(), Mark::Overdetermined));

    let (mut part_of_row, mut part_of_col) = (vec![0; graph.nrows()], vec![0; graph.ncols()]);
    for (number, (rows, cols, _)) in parts.iter().enumerate() {
        rows.iter().for_each(|&row| part_of_row[row] = number);
        cols.iter().for_each(|&col| part_of_col[col] = number);
    }
    let mark = |row: usize, col: usize| {
        if part_of_row[row] == part_of_col[col] { parts[part_of_row[row]].2 } else { Mark::Entry }
    };

    let size =
        |part: &Submatrix| format!("{}, {}", count(part.rows().len(), "row"), count(part.cols().len(), "column"));
    let legend = [
        (!over.is_empty()).then(|| (Mark::Overdetermined, format!("overdetermined: {}", size(over)))),
        (!under.is_empty()).then(|| (Mark::Underdetermined, format!("underdetermined: {}", size(under)))),
        (!blocks.sizes().is_empty())
            .then(|| (Mark::Block, format!("square blocks: {}", grouped(blocks.sizes().len())))),
    ];
    let ordered = Ordered {
        title: "block triangular form",
        row_order: &analysis.row_order(),
        col_order: &analysis.col_order(),
        outlines: parts.iter().map(|(rows, cols, _)| (rows.len(), cols.len())).collect(),
    };
    let plot =
        Plot { title: "as given", mark: &mark, legend: legend.into_iter().flatten().collect(), ordered: Some(ordered) };
    run.write(Some(file.path()), |out| file.draw(out, graph, &plot))
}

fn explain(report: &mut Report, analysis: &Analysis, shape: &Shape, faults: Vec<(&'static str, String)>) {
    let (rank, over, under) = (analysis.structural_rank(), analysis.overdetermined(), analysis.underdetermined());
    let verdict = match (over.is_empty() && under.is_empty(), shape.rows == shape.cols) {
        (true, _) => "Each equation can be paired with an unknown of its own.",
        (false, true) => "The matrix is singular, whatever its values.",
        (false, false) => "No values on this pattern can give more.",
    };
    report.line("Rank", format!("{}. {verdict}", grouped(rank)));

    faults.into_iter().for_each(|(label, text)| report.line(label, text));

    let sizes = analysis.blocks().sizes();
    let subject = if over.is_empty() && under.is_empty() { "The matrix" } else { "The rest" };
    match (sizes, sizes.iter().max()) {
        (_, None) => {}
        (&[size], _) => {
            report.line("Blocks", format!("{subject} is one block of {}, which does not split.", count(size, "row")))
        }
        (_, Some(1)) => {
            report.line("Blocks", format!("{subject} is triangular: its equations can be solved one by one."))
        }
        (_, Some(&largest)) => {
            let split =
                format!("{subject} splits into {} square blocks that can be solved in turn", grouped(sizes.len()));
            report.line("Blocks", format!("{split}. The largest has {}.", count(largest, "row")));
        }
    }
    if let Some(predicted) = analysis.predicted().filter(|_| rank > 0) {
        report.line("Cost", cost(predicted));
    }
}

/// A labelled paragraph for each part that keeps the matrix from full rank.
fn faults(run: &Run, analysis: &Analysis) -> Vec<(&'static str, String)> {
    let (over, under) = (analysis.overdetermined(), analysis.underdetermined());
    let parts = [
        ("Too many", "overdetermined", ("row", over.rows()), ("column", over.cols())),
        ("Too few", "underdetermined", ("column", under.cols()), ("row", under.rows())),
    ];
    let mut faults = Vec::new();
    for (label, name, (noun, lines), (crossing_noun, crossing)) in parts.into_iter().filter(|part| !part.2.1.is_empty())
    {
        let confined = match (lines.len(), crossing.len()) {
            (1, _) => "is empty".into(),
            (_, 0) => "are empty".into(),
            _ => format!("have no entry outside {}", run.list(crossing_noun, crossing)),
        };
        let excess = format!("{} {}", count(lines.len() - crossing.len(), "equation"), label.to_lowercase());
        faults.push((label, format!("The {name} part: {} {confined}. That is {excess}.", run.list(noun, lines))));
    }
    faults
}

fn cost(predicted: Prediction) -> String {
    let memory = match predicted.peak_bytes() as f64 {
        bytes @ ..1e6 => format!("{:.0} kB", (bytes / 1e3).ceil()),
        bytes @ ..1e9 => format!("{:.1} MB", bytes / 1e6),
        bytes => format!("{:.1} GB", bytes / 1e9),
    };
    let flops = match predicted.flops() {
        flops @ ..1e6 => grouped(flops.round() as usize),
        flops => format!("{flops:.1e}"),
    };
    let entries = count(predicted.factor_entries(), "entry");
    format!(
        "`zerofill solve` should make about {entries} in the factors, with {flops} operations and {memory} of memory."
    )
}
