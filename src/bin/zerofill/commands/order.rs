use std::path::PathBuf;

use clap::Args;
use num_complex::Complex64;
use serde::Serialize;
use sprs::CsMat;
use zerofill::io::{Field, MatrixFile, Writer};
use zerofill::{BipartiteGraph, Elimination, Permutation};

use super::ordering::{Input, OrderingFiles};
use crate::failure::{Answer, Failure, Outcome};
use crate::output::plot::{Mark, Ordered, Plot};
use crate::output::report::{LinesJson, OneBased, Report, Shape, Size, count, positions};
use crate::run::{Phase, Run};
use crate::text::grouped;

/// Order a matrix for another solver: every pivot that makes no fill, then the rest with little
#[derive(Args)]
#[command(
    after_help = "The orders that it writes have the zero-fill pivots first, and then large entries of the kernel in a \
                        fill-reducing order. Tell your solver to keep them.\n\n\
                        Example:\n  zerofill order circuit.mtx --rows p.mtx --cols q.mtx --plot circuit.png"
)]
pub struct Order {
    #[command(flatten)]
    files: OrderingFiles,
    /// Write the kernel's pattern: the rows and columns without a pivot, ascending
    #[arg(long, value_name = "FILE")]
    kernel: Option<PathBuf>,
    /// Keep the pivots on the diagonal of A + A^T, and give one order for rows and columns, as Cholesky needs
    #[arg(long)]
    symmetric: bool,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    shape: Shape,
    chordal_bipartite: bool,
    hole: Option<LinesJson<'a>>,
    pivots: OneBased<'a, (usize, usize)>,
    perfect: bool,
    structural_rank: usize,
    kernel: Size,
}

impl Order {
    pub fn run(&self, run: &mut Run) -> Outcome {
        let input = self.files.read(run, self.kernel.as_deref())?;
        if self.symmetric && self.files.permuted.is_some() && is_one_triangle(&input.graph) {
            let advice = "give the whole matrix, or say \"symmetric\" in the file's first line";
            return Err(Failure::Refused(format!("--permuted would scatter this one triangle over both; {advice}")));
        }
        run.begin(Phase::Compute);
        let elimination = if self.symmetric {
            input.graph.eliminate_symmetric().map_err(Failure::about(&self.files.matrix))?
        } else {
            input.graph.eliminate()
        };
        let orders = input.values.as_ref().map(|values| complete(&elimination, values)).transpose()?;

        run.begin(Phase::Write);
        if let Some((row_order, col_order)) = &orders {
            let ordered = Ordered { title: "zero-fill pivots first", row_order, col_order, outlines: Vec::new() };
            self.files.write(run, &input, &ordered)?;
            self.draw(run, &input, &elimination, ordered)?;
        }
        let (pivots, hole, kernel) = (elimination.pivots(), elimination.hole(), elimination.kernel().graph());
        run.write(self.kernel.as_deref(), |out| Writer::new().write_pattern(out, kernel))?;
        let json = Json {
            shape: input.shape,
            chordal_bipartite: hole.is_none(),
            hole: hole.map(LinesJson::from),
            pivots: OneBased(pivots),
            perfect: elimination.is_perfect(),
            structural_rank: elimination.structural_rank(),
            kernel: Size { rows: kernel.nrows(), cols: kernel.ncols(), entries: kernel.nnz() },
        };
        run.report(&json, |report| {
            report.matrix(&self.files.matrix, &input.shape);
            self.explain(report, &elimination, &input.shape);
        })?;
        Ok(Answer::Yes)
    }

    fn draw(&self, run: &mut Run, input: &Input, elimination: &Elimination, ordered: Ordered<'_>) -> Outcome<()> {
        let (new_row, new_col) = (ordered.row_order.inverse(), ordered.col_order.inverse());
        let (pivots, left) = (elimination.pivots().len(), elimination.kernel().graph().nnz());
        let mark = |row: usize, col: usize| match (new_row[row], new_col[col]) {
            (row, col) if row.min(col) >= pivots => Mark::Kernel,
            (row, col) if row == col => Mark::Pivot,
            _ => Mark::Entry,
        };
        let mut legend = vec![(Mark::Pivot, format!("zero-fill pivots: {}", grouped(pivots)))];
        legend.extend((left > 0).then(|| (Mark::Kernel, format!("entries of the kernel: {}", grouped(left)))));

        let symmetrized = self.symmetric.then(|| input.graph.symmetrized()).transpose()?;
        let title = if self.symmetric { "A + A^T + I" } else { "as given" };
        let plot = Plot { title, mark: &mark, legend, ordered: Some(ordered) };
        let hole = elimination.hole().filter(|_| !self.symmetric);
        self.files.draw(run, symmetrized.as_ref().unwrap_or(&input.graph), plot, hole)
    }

    fn explain(&self, report: &mut Report, elimination: &Elimination, shape: &Shape) {
        let (pivots, rank) = (elimination.pivots(), elimination.structural_rank());
        let share = format!("{} of {}", grouped(pivots.len()), grouped(rank));
        let gain = match (100 * pivots.len()).checked_div(rank) {
            None => "There are none, as the matrix has no entries.".into(),
            Some(_) if pivots.is_empty() => "Every pivot makes fill.".into(),
            Some(_) if pivots.len() == 1 => format!("{share} makes no fill: {}.", positions(pivots)),
            Some(percent) => format!("{share} ({percent}%) make no fill, taken in this order: {}.", positions(pivots)),
        };
        report.line("Pivots", gain);
        if rank < shape.rows.min(shape.cols) {
            let fault = if shape.rows == shape.cols { "singular" } else { "of deficient rank" };
            let lines = format!("{} and {}", count(shape.rows - rank, "row"), count(shape.cols - rank, "column"));
            let advice = "`zerofill analyze` names the equations at fault";
            report.line(
                "Warning",
                format!("The matrix is {fault}, whatever its values: {lines} get no pivot. {advice}."),
            );
        }

        let kernel = elimination.kernel().graph();
        if elimination.is_perfect() {
            report.line("Left", "No entries. This is a perfect elimination order: Gaussian elimination in it turns no zero into a nonzero.");
        } else {
            let (rows, cols, entries) =
                (grouped(kernel.nrows()), grouped(kernel.ncols()), count(kernel.nnz(), "entry"));
            let pivot = if self.symmetric { "diagonal pivot" } else { "pivot" };
            report.line(
                "Left",
                format!("A kernel of {rows} x {cols} with {entries}, where any {pivot} turns a zero into a nonzero."),
            );
        }
        self.explain_why(report, elimination);

        if !elimination.is_perfect() {
            let (diagonal, solver) = match self.symmetric {
                true => ("its own diagonal", "a Cholesky or LDL^T factorization"),
                false => ("a maximum matching", "an LU solver that keeps a given order"),
            };
            let order =
                format!("Any such pivots, then the kernel on {diagonal} with little fill, though not always the least");
            let flags = if self.files.wants_order() { "" } else { " --rows and --cols write it." };
            report.line("Order", format!("{order}. It is for {solver}.{flags}"));
        }
    }

    fn explain_why(&self, report: &mut Report, elimination: &Elimination) {
        match (elimination.hole(), elimination.is_perfect()) {
            (_, true) if self.symmetric => report
                .line("Why", "The graph of A + A^T is chordal: every cycle of four or more vertices has a shortcut."),
            (_, false) if self.symmetric => report.line("Why", "The graph of A + A^T is not chordal."),
            (None, _) => report.line(
                "Why",
                "The matrix is chordal bipartite: every cycle through three or more of its rows has a shortcut.",
            ),
            (Some(hole), true) => {
                report.line("Note", "The order is perfect although the matrix is not chordal bipartite.");
                report.hole("", hole);
            }
            (Some(hole), false) => {
                report.line("Why", "The matrix is not chordal bipartite.");
                report.hole("", hole);
            }
        }
    }
}

fn is_one_triangle(graph: &BipartiteGraph) -> bool {
    graph.entries().any(|(row, col)| row < col) != graph.entries().any(|(row, col)| row > col)
}

/// The complete orders, by the sizes of the values if the file has any.
fn complete(elimination: &Elimination, file: &MatrixFile) -> Outcome<(Permutation, Permutation)> {
    Ok(match file.field() {
        Field::Pattern => (elimination.row_order(), elimination.col_order()),
        Field::Complex => elimination.orders_for(&file.clone().into_matrix::<CsMat<Complex64>>()?)?,
        _ => elimination.orders_for(&file.clone().into_matrix::<CsMat<f64>>()?)?,
    })
}
