//! `--plot`: the matrix before and after, side by side.

mod canvas;
mod grid;

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use zerofill::{BipartiteGraph, Hole, Permutation};

use self::canvas::{Canvas, Colour, Rect};
use self::grid::Grid;
use crate::output::report::count;
use crate::text::grouped;

/// Lengths in pixels.
const PANEL: usize = 480;
const MARGIN: usize = 30;
const LINE: usize = 30;
const SWATCH: usize = 16;
const FRAME: Colour = Colour([200, 200, 200]);

/// What an entry is. A later mark hides an earlier one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Entry,
    Kernel,
    Pivot,
    Hole,
}

impl Mark {
    const ALL: [Self; 4] = [Self::Entry, Self::Kernel, Self::Pivot, Self::Hole];

    /// Grey, and three of Okabe and Ito's colours for colour-blind readers, unlike in lightness too.
    pub fn colour(self) -> Colour {
        Colour(match self {
            Self::Entry => [160, 160, 160],
            Self::Kernel => [230, 159, 0],
            Self::Pivot => [0, 114, 178],
            Self::Hole => [0, 0, 0],
        })
    }

    fn legend(self, entries: usize) -> String {
        let name = match self {
            Self::Entry => "other entries",
            Self::Kernel => "rest of the kernel",
            Self::Pivot => "zero-fill pivots",
            Self::Hole => "entries of a hole",
        };
        format!("{name}: {}", grouped(entries))
    }
}

pub struct Plot<'a> {
    pub title: &'a str,
    pub row_order: &'a Permutation,
    pub col_order: &'a Permutation,
    /// How many pivots start the diagonal; the rest is the kernel.
    pub pivots: Option<usize>,
    pub hole: Option<&'a Hole>,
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
    /// One pass over the entries; the picture's size does not depend on their number.
    fn lay_out(&self, graph: &BipartiteGraph) -> Canvas {
        let (new_row, new_col) = (self.row_order.inverse(), self.col_order.inverse());
        let mut before = Grid::new(graph.nrows(), graph.ncols(), PANEL);
        let mut after = before.clone();
        let mut totals = [0; Mark::ALL.len()];
        let hole = self.hole.map_or((&[][..], &[][..]), |hole| (hole.rows(), hole.cols()));
        let next_cols = hole.1.iter().zip(hole.1.iter().cycle().skip(1));
        let in_hole: HashMap<usize, [usize; 2]> =
            hole.0.iter().zip(next_cols).map(|(&row, (&col, &next))| (row, [col, next])).collect();
        for row in 0..graph.nrows() {
            let of_hole = in_hole.get(&row);
            for col in graph.row(row) {
                let mark = match self.pivots {
                    _ if of_hole.is_some_and(|cols| cols.contains(&col)) => Mark::Hole,
                    Some(pivots) if new_row[row].min(new_col[col]) >= pivots => Mark::Kernel,
                    Some(_) if new_row[row] == new_col[col] => Mark::Pivot,
                    _ => Mark::Entry,
                };
                before.add(row, col, mark);
                after.add(new_row[row], new_col[col], mark);
                totals[mark as usize] += 1;
            }
        }

        let (width, height) = before.pixels();
        let (top, legend) = (MARGIN + 2 * LINE, MARGIN + 3 * LINE + height - SWATCH / 2);
        let mut canvas = Canvas::new(2 * PANEL + 3 * MARGIN, legend + 2 * LINE + MARGIN / 2);
        let shape = format!("{} x {}, {}", grouped(graph.nrows()), grouped(graph.ncols()), count(graph.nnz(), "entry"));
        canvas.text(MARGIN, MARGIN - SWATCH / 2, shape);
        let columns = [MARGIN, PANEL + 2 * MARGIN];
        for (left, title, grid) in
            [(columns[0], "Before: as given".into(), &before), (columns[1], format!("After: {}", self.title), &after)]
        {
            canvas.text(left, top - LINE + SWATCH / 4, title);
            canvas.fill(Rect { left: left - 1, top: top - 1, width: width + 2, height: height + 2 }, FRAME);
            canvas.fill(Rect { left, top, width, height }, Colour::WHITE);
            grid.draw(&mut canvas, left, top);
        }
        for (k, mark) in Mark::ALL.into_iter().rev().filter(|&mark| totals[mark as usize] > 0).enumerate() {
            let (left, top) = (columns[k % 2], legend + k / 2 * LINE);
            canvas.fill(Rect { left, top, width: SWATCH, height: SWATCH }, mark.colour());
            canvas.text(left + SWATCH * 3 / 2, top, mark.legend(totals[mark as usize]));
        }
        canvas
    }
}
