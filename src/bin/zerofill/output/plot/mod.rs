//! `--plot`: the matrix as given, and beside it in another order.

mod canvas;
mod grid;
mod mark;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use zerofill::{BipartiteGraph, Permutation};

use self::canvas::{Canvas, Rect};
use self::grid::Grid;
pub use self::mark::Mark;
use crate::output::report::count;
use crate::text::grouped;

/// Lengths in pixels.
const PANEL: usize = 480;
const MARGIN: usize = 30;
const LINE: usize = 30;
const SWATCH: usize = 16;

pub struct Plot<'a> {
    /// What the first panel shows.
    pub title: &'a str,
    /// Maps a row and a column of the matrix as given to the mark of their entry.
    pub mark: &'a dyn Fn(usize, usize) -> Mark,
    /// What each mark but [`Mark::Entry`] stands for, with the count that the report gives.
    pub legend: Vec<(Mark, String)>,
    pub ordered: Option<Ordered<'a>>,
}

/// The second panel.
pub struct Ordered<'a> {
    pub title: &'a str,
    pub row_order: &'a Permutation,
    pub col_order: &'a Permutation,
    /// The rows and the columns of blocks down the diagonal, which get a frame.
    pub outlines: Vec<(usize, usize)>,
}

#[derive(Clone)]
pub enum PlotFile {
    Png(PathBuf),
    Svg(PathBuf),
}

impl FromStr for PlotFile {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.to_lowercase().rsplit_once('.') {
            Some((_, "png")) => Ok(Self::Png(name.into())),
            Some((_, "svg")) => Ok(Self::Svg(name.into())),
            _ => Err("the name must end in .png or .svg"),
        }
    }
}

impl PlotFile {
    pub fn path(&self) -> &Path {
        let (Self::Png(path) | Self::Svg(path)) = self;
        path
    }

    pub fn draw(&self, out: &mut dyn Write, graph: &BipartiteGraph, plot: &Plot<'_>) -> io::Result<()> {
        let canvas = plot.lay_out(graph);
        match self {
            Self::Png(_) => canvas.write_png(out),
            Self::Svg(_) => canvas.write_svg(out),
        }
    }
}

impl Plot<'_> {
    /// One pass over the entries for each panel; the picture's size does not depend on their number.
    fn lay_out(&self, graph: &BipartiteGraph) -> Canvas {
        let (rows, cols) = (Permutation::identity(graph.nrows()), Permutation::identity(graph.ncols()));
        let given = Ordered { title: self.title, row_order: &rows, col_order: &cols, outlines: Vec::new() };
        let panels: Vec<_> =
            [&given].into_iter().chain(&self.ordered).map(|panel| (panel, self.grid(graph, panel))).collect();

        let others = panels[0].1.has(Mark::Entry).then(|| (Mark::Entry, "other entries".to_owned()));
        let legend: Vec<_> = self.legend.iter().chain(&others).collect();
        let (gutter, height) = (panels[0].1.gutter(), panels[0].1.pixels().1);
        let column = |number: usize| MARGIN + number * (gutter + PANEL + MARGIN);
        let top = MARGIN + 2 * LINE + gutter;
        let legend_top = top + height + LINE - SWATCH / 2;
        let mut canvas =
            Canvas::new(column(panels.len()), legend_top + legend.len().div_ceil(panels.len()) * LINE + MARGIN / 2);

        let shape = format!("{} x {}, {}", grouped(graph.nrows()), grouped(graph.ncols()), count(graph.nnz(), "entry"));
        canvas.text(MARGIN, MARGIN - SWATCH / 2, shape);
        for (number, (panel, grid)) in panels.iter().enumerate() {
            let title = match (number, panels.len()) {
                (_, 1) => format!("The matrix {}", panel.title),
                (0, _) => format!("Before: {}", panel.title),
                _ => format!("After: {}", panel.title),
            };
            canvas.text(column(number), MARGIN + LINE + SWATCH / 4, title);
            let corner = (column(number) + gutter, top);
            grid.draw(&mut canvas, corner);
            grid.draw_outlines(&mut canvas, corner, &panel.outlines);
            grid.draw_indices(&mut canvas, corner, panel.row_order, panel.col_order);
        }
        for (number, (mark, text)) in legend.into_iter().enumerate() {
            let (left, top) = (column(number % panels.len()), legend_top + number / panels.len() * LINE);
            canvas.fill(Rect { left, top, width: SWATCH, height: SWATCH }, mark.colour());
            canvas.text(left + SWATCH * 3 / 2, top, text.clone());
        }
        canvas
    }

    fn grid(&self, graph: &BipartiteGraph, panel: &Ordered<'_>) -> Grid {
        let (new_row, new_col) = (panel.row_order.inverse(), panel.col_order.inverse());
        let mut grid = Grid::new(graph.nrows(), graph.ncols(), PANEL);
        graph.entries().for_each(|(row, col)| grid.add(new_row[row], new_col[col], (self.mark)(row, col)));
        grid
    }
}
