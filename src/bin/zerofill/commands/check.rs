use clap::Args;
use serde::Serialize;

use super::ordering::OrderingFiles;
use crate::failure::Outcome;
use crate::output::plot::{Mark, Ordered, Plot};
use crate::output::report::{LinesJson, OneBased, Shape, indices};
use crate::run::{Phase, Run};

/// Decide whether the matrix is chordal bipartite (totally balanced), with a proof either way
#[derive(Args)]
#[command(
    after_help = "Exit status 1 means that it is not.\n\nExample:\n  zerofill check feeder.mtx --permuted greedy.mtx"
)]
pub struct Check {
    #[command(flatten)]
    files: OrderingFiles,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    shape: Shape,
    chordal_bipartite: bool,
    hole: Option<LinesJson<'a>>,
    row_order: OneBased<'a, usize>,
    col_order: OneBased<'a, usize>,
    greedy_as_given: bool,
}

impl Check {
    pub fn run(&self, run: &mut Run) -> Outcome {
        let input = self.files.read(run, None)?;

        run.begin(Phase::Compute);
        let order = input.graph.lexical_order();
        let (row_order, col_order, hole) = (order.row_order(), order.col_order(), order.hole());
        let greedy_as_given = hole.is_none() && input.graph.nest_ordering_as_given().is_some();

        run.begin(Phase::Write);
        let title = if hole.is_none() { "standard greedy form" } else { "doubly lexical order" };
        let ordered = Ordered { title, row_order, col_order, outlines: Vec::new() };
        self.files.write(run, &input, &ordered)?;
        let plot = Plot { title: "as given", mark: &|_, _| Mark::Entry, legend: Vec::new(), ordered: Some(ordered) };
        self.files.draw(run, &input.graph, plot, hole)?;

        let json = Json {
            shape: input.shape,
            chordal_bipartite: hole.is_none(),
            hole: hole.map(LinesJson::from),
            row_order: OneBased(row_order),
            col_order: OneBased(col_order),
            greedy_as_given,
        };

        run.report(&json, |report| {
            report.matrix(&self.files.matrix, &input.shape);
            if let Some(hole) = hole {
                report.line("Answer", "Not chordal bipartite. Some pivots, or even all, may still make no fill: `zerofill order` finds them.");
                return report.hole("Proof", hole);
            }

            report.line("Answer", "Chordal bipartite: it can be eliminated without fill, and so can every submatrix.");
            if input.shape.entries > 0 {
                let (rows, cols) = (indices(row_order), indices(col_order));
                report.line("Proof", format!("Rows {rows}, with columns {cols}, put it in standard greedy form."));
            }
            report.line("As given", format!("The rows as they stand are {}a nest ordering.", if greedy_as_given { "" } else { "not " }));
        })?;
        Ok(hole.is_none().into())
    }
}
