//! What `order` and `check` share: a matrix in, and its two orders out in several forms.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use zerofill::io::{MatrixFile, Writer};
use zerofill::{BipartiteGraph, Hole};

use crate::failure::Outcome;
use crate::input::pattern;
use crate::output::plot::{Mark, Ordered, Plot, PlotFile};
use crate::output::report::{Shape, count};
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
    pub permuted: Option<PathBuf>,
    /// Draw the matrix before and after, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PlotFile>,
}

pub struct Input {
    pub shape: Shape,
    pub graph: BipartiteGraph,
    /// Kept only if an order is to be written.
    pub values: Option<MatrixFile>,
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
        Ok(if self.wants_order() {
            Input { shape, graph: file.to_graph(), values: Some(file) }
        } else {
            Input { shape, graph: file.into_matrix()?, values: None }
        })
    }

    pub fn wants_order(&self) -> bool {
        self.rows.is_some() || self.cols.is_some() || self.permuted.is_some() || self.plot.is_some()
    }

    /// Writes the orders, and the matrix in them.
    pub fn write(&self, run: &mut Run, input: &Input, ordered: &Ordered<'_>) -> Outcome<()> {
        for (path, order, line) in [(&self.rows, ordered.row_order, "row"), (&self.cols, ordered.col_order, "column")] {
            let writer = Writer::new().comment(format!("The old {line} at each new position, counted from 1."));
            run.write(path.as_deref(), |out| {
                writer.write_vector(out, &order.iter().map(|old| old + 1).collect::<Vec<_>>())
            })?;
        }
        if let Some(values) = &input.values {
            run.write(self.permuted.as_deref(), |out| {
                // On failure the unpermuted matrix is tried, to name a bad value in the user's numbering.
                let permuted = values.submatrix(ordered.row_order, ordered.col_order).map_err(io::Error::other)?;
                Writer::new()
                    .write_file(out, &permuted)
                    .or_else(|error| Writer::new().write_file(io::sink(), values).and(Err(error)))
            })?;
        }
        Ok(())
    }

    /// Draws the plot if it was asked for, with any hole on top of its marks.
    pub fn draw(&self, run: &mut Run, graph: &BipartiteGraph, plot: Plot<'_>, hole: Option<&Hole>) -> Outcome<()> {
        let Some(file) = &self.plot else { return Ok(()) };
        let (rows, cols) = hole.map_or((&[][..], &[][..]), |hole| (hole.rows(), hole.cols()));
        let next_cols = cols.iter().cycle().skip(1);
        let in_hole: HashSet<(&usize, &usize)> = rows.iter().zip(cols).chain(rows.iter().zip(next_cols)).collect();
        let mark = |row, col| if in_hole.contains(&(&row, &col)) { Mark::Hole } else { (plot.mark)(row, col) };

        let mut legend = plot.legend;
        legend.extend(hole.map(|_| (Mark::Hole, format!("a hole through {}", count(rows.len(), "row")))));
        let plot = Plot { title: plot.title, mark: &mark, legend, ordered: plot.ordered };
        run.write(Some(file.path()), |out| file.draw(out, graph, &plot))
    }
}
