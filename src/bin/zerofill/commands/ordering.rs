//! What `order` and `check` share: a matrix in, and its two orders out in several forms.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use zerofill::BipartiteGraph;
use zerofill::io::{MatrixFile, Writer};

use crate::failure::Outcome;
use crate::input::pattern;
use crate::output::plot::{Plot, PlotFile};
use crate::output::report::Shape;
use crate::run::Run;

#[derive(Args)]
pub struct OrderingFiles {
    /// A matrix, or a table: a grid, or pairs of item and set
    #[arg(value_name = "A")]
    pub matrix: PathBuf,
    /// Write the order of the rows: the old row at each new position
    #[arg(long, value_name = "FILE")]
    rows: Option<PathBuf>,
    /// Write the order of the columns
    #[arg(long, value_name = "FILE")]
    cols: Option<PathBuf>,
    /// Write the matrix in that order
    #[arg(long, value_name = "FILE")]
    permuted: Option<PathBuf>,
    /// Draw the matrix before and after, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PlotFile>,
}

pub struct Input {
    pub shape: Shape,
    pub graph: BipartiteGraph,
    /// Kept only for `--permuted`.
    values: Option<MatrixFile>,
}

impl OrderingFiles {
    pub fn read(&self, run: &mut Run, other_output: Option<&Path>) -> Outcome<Input> {
        let plot = self.plot.as_ref().map(PlotFile::path);
        run.uses(
            &[Some(&self.matrix)],
            &[self.rows.as_deref(), self.cols.as_deref(), self.permuted.as_deref(), plot, other_output],
        )?;
        let file = pattern::read(run, &self.matrix)?;
        let shape = Shape::from(&file);
        Ok(match self.permuted {
            Some(_) => Input { shape, graph: file.to_graph(), values: Some(file) },
            None => Input { shape, graph: file.into_matrix()?, values: None },
        })
    }

    pub fn write(&self, run: &mut Run, input: &Input, plot: &Plot<'_>) -> Outcome<()> {
        for (path, order, line) in [(&self.rows, plot.row_order, "row"), (&self.cols, plot.col_order, "column")] {
            let writer = Writer::new().comment(format!("The old {line} at each new position, counted from 1."));
            run.write(path.as_deref(), |out| {
                writer.write_vector(out, &order.iter().map(|old| old + 1).collect::<Vec<_>>())
            })?;
        }
        if let Some(values) = &input.values {
            run.write(self.permuted.as_deref(), |out| {
                // On failure the unpermuted matrix is tried, to name a bad value in the user's numbering.
                let permuted = values.submatrix(plot.row_order, plot.col_order).map_err(io::Error::other)?;
                Writer::new()
                    .write_file(out, &permuted)
                    .or_else(|error| Writer::new().write_file(io::sink(), values).and(Err(error)))
            })?;
        }
        self.plot.iter().try_for_each(|file| run.write(Some(file.path()), |out| file.draw(out, &input.graph, plot)))
    }
}
