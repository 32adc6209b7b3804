use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zerofill::Elimination;
use zerofill::io::Writer;

use super::ordering::OrderingFiles;
use crate::failure::{Answer, Outcome};
use crate::output::plot::Plot;
use crate::output::report::{HoleJson, OneBased, Report, Shape, Size, count, positions};
use crate::run::{Phase, Run};
use crate::text::grouped;

/// Find every pivot that makes no fill, and the kernel that is left
#[derive(Args)]
#[command(after_help = "The orders that it writes have the pivots first.\n\n\
                        Example:\n  zerofill order circuit.mtx --rows p.mtx --cols q.mtx --plot circuit.png")]
pub struct Order {
    #[command(flatten)]
    files: OrderingFiles,
    /// Write the kernel's pattern: the rows and columns without a pivot, ascending
    #[arg(long, value_name = "FILE")]
    kernel: Option<PathBuf>,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    shape: Shape,
    chordal_bipartite: bool,
    hole: Option<HoleJson<'a>>,
    pivots: OneBased<'a, (usize, usize)>,
    perfect: bool,
    structural_rank: usize,
    kernel: Size,
}

impl Order {
    pub fn run(&self, run: &mut Run) -> Outcome {
        let input = self.files.read(run, self.kernel.as_deref())?;
        run.begin(Phase::Compute);
        let elimination = input.graph.eliminate();
        run.begin(Phase::Write);
        let (pivots, hole, kernel) = (elimination.pivots(), elimination.hole(), elimination.kernel().graph());
        let (row_order, col_order) = (&elimination.row_order(), &elimination.col_order());
        let plot = Plot { title: "pivots first", row_order, col_order, pivots: Some(pivots.len()), hole };
        self.files.write(run, &input, &plot)?;
        run.write(self.kernel.as_deref(), |out| Writer::new().write_pattern(out, kernel))?;
        let json = Json {
            shape: input.shape,
            chordal_bipartite: hole.is_none(),
            hole: hole.map(HoleJson::from),
            pivots: OneBased(pivots),
            perfect: elimination.is_perfect(),
            structural_rank: elimination.structural_rank(),
            kernel: Size { rows: kernel.nrows(), cols: kernel.ncols(), entries: kernel.nnz() },
        };
        run.report(&json, |report| {
            report.matrix(&self.files.matrix, &input.shape);
            explain(report, &elimination, &input.shape);
        })?;
        Ok(Answer::Yes)
    }
}

fn explain(report: &mut Report, elimination: &Elimination, shape: &Shape) {
    let (pivots, rank) = (elimination.pivots(), elimination.structural_rank());
    let share = format!("{} of {}", grouped(pivots.len()), grouped(rank));
    let gain = match (100 * pivots.len()).checked_div(rank) {
        None => "There are none, as the matrix has no entries.".into(),
        Some(_) if pivots.is_empty() => format!("{share} make no fill."),
        Some(percent) => format!("{share} ({percent}%) make no fill, taken in this order: {}.", positions(pivots)),
    };
    report.line("Pivots", gain);

    let kernel = elimination.kernel().graph();
    if elimination.is_perfect() {
        report.line(
            "Left",
            "No entries. This is a perfect elimination order: Gaussian elimination in it turns no zero into a nonzero.",
        );
    } else {
        let (rows, cols, entries) = (grouped(kernel.nrows()), grouped(kernel.ncols()), count(kernel.nnz(), "entry"));
        report.line(
            "Left",
            format!("A kernel of {rows} x {cols} with {entries}. Any pivot there turns a zero into a nonzero, and no other order leaves less."),
        );
    }

    match elimination.hole() {
        None => report.line(
            "Why",
            "The matrix is chordal bipartite: every cycle through three or more of its rows has a shortcut.",
        ),
        Some(hole) if elimination.is_perfect() => {
            report.line("Note", "The order is perfect although the matrix is not chordal bipartite.");
            report.hole("", hole);
        }
        Some(hole) => {
            report.line("Why", "The matrix is not chordal bipartite.");
            report.hole("", hole);
        }
    }

    if rank < shape.rows.min(shape.cols) {
        report.line(
            "Rank",
            format!("At most {}, whatever the values: the matrix is structurally deficient.", grouped(rank)),
        );
    }
}
