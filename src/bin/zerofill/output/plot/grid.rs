//! A matrix of any size as a grid of cells, each with a count of every mark.

use super::canvas::{Canvas, Colour, Rect};
use super::mark::Mark;

/// Pixels: the least and the greatest side of a cell, the least of a hole's entry and of a panel.
const SMALLEST_CELL: usize = 2;
const LARGEST_CELL: usize = 60;
const HOLE_DOT: usize = 6;
const THINNEST_PANEL: usize = 60;
/// Cells from these sides on get grid lines, and indices. The indices stand in a gutter.
const RULED_CELL: usize = 8;
const NUMBERED_CELL: usize = 15;
const GUTTER: usize = 20;
/// A block with a shorter side gets no outline, which would hide it.
const OUTLINED_BLOCK: usize = 8;
const FRAME: Colour = Colour([200, 200, 200]);
const RULE: Colour = Colour([228, 228, 228]);
const OUTLINE: Colour = Colour([40, 40, 40]);
/// The few shades keep the files small.
const SHADES: f64 = 4.0;

#[derive(Clone, Copy)]
struct Axis {
    lines: usize,
    cells: usize,
    cell_pixels: usize,
}

impl Axis {
    fn new(lines: usize, longest: usize, pixels: usize) -> Self {
        let lines = lines.max(1);
        let pixels = (pixels as u64 * lines as u64 / longest.max(1) as u64).max(THINNEST_PANEL as u64) as usize;
        let cells = lines.min(pixels / SMALLEST_CELL);
        Self { lines, cells, cell_pixels: (pixels / cells).min(LARGEST_CELL) }
    }

    fn cell(self, line: usize) -> usize {
        (line as u64 * self.cells as u64 / self.lines as u64) as usize
    }

    /// Whether each line has a cell of its own, of at least so many pixels.
    fn has_cells_of(self, pixels: usize) -> bool {
        self.cells == self.lines && self.cell_pixels >= pixels
    }
}

pub struct Grid {
    down: Axis,
    across: Axis,
    /// Row by row.
    counts: Vec<[u32; Mark::ALL.len()]>,
}

impl Grid {
    pub fn new(nrows: usize, ncols: usize, pixels: usize) -> Self {
        let [down, across] = [nrows, ncols].map(|lines| Axis::new(lines, nrows.max(ncols), pixels));
        Self { down, across, counts: vec![[0; Mark::ALL.len()]; down.cells * across.cells] }
    }

    /// Width and height.
    pub fn pixels(&self) -> (usize, usize) {
        (self.across.cells * self.across.cell_pixels, self.down.cells * self.down.cell_pixels)
    }

    pub fn add(&mut self, row: usize, col: usize, mark: Mark) {
        self.counts[self.down.cell(row) * self.across.cells + self.across.cell(col)][mark as usize] += 1;
    }

    pub fn has(&self, mark: Mark) -> bool {
        self.counts.iter().any(|counts| counts[mark as usize] > 0)
    }

    fn has_cells_of(&self, pixels: usize) -> bool {
        self.down.has_cells_of(pixels) && self.across.has_cells_of(pixels)
    }

    /// The room that the indices take, above the grid and to its left.
    pub fn gutter(&self) -> usize {
        if self.has_cells_of(NUMBERED_CELL) { GUTTER } else { 0 }
    }

    /// Draws the frame, the entries and any grid lines, from the top left `corner`.
    pub fn draw(&self, canvas: &mut Canvas, (left, top): (usize, usize)) {
        let (width, height) = self.pixels();
        canvas.outline(Rect { left: left - 1, top: top - 1, width: width + 2, height: height + 2 }, FRAME);
        self.draw_entries(canvas, left, top);
        if self.has_cells_of(RULED_CELL) {
            for row in 1..self.down.cells {
                canvas.fill(Rect { left, top: top + row * self.down.cell_pixels, width, height: 1 }, RULE);
            }
            for col in 1..self.across.cells {
                canvas.fill(Rect { left: left + col * self.across.cell_pixels, top, width: 1, height }, RULE);
            }
        }
    }

    /// Frames the blocks of these shapes, which follow each other down the diagonal.
    pub fn draw_outlines(&self, canvas: &mut Canvas, (left, top): (usize, usize), shapes: &[(usize, usize)]) {
        let pixel = |axis: Axis, line: usize| axis.cell(line) * axis.cell_pixels;
        let (mut row, mut col) = (0, 0);
        for &(rows, cols) in shapes {
            let (x, y) = (pixel(self.across, col), pixel(self.down, row));
            row += rows;
            col += cols;
            let (width, height) = (pixel(self.across, col) - x, pixel(self.down, row) - y);
            if width.min(height) >= OUTLINED_BLOCK {
                canvas.outline(Rect { left: left + x, top: top + y, width: width + 1, height: height + 1 }, OUTLINE);
            }
        }
    }

    /// Writes the user's own index beside each row and above each column, if there is room.
    pub fn draw_indices(&self, canvas: &mut Canvas, (left, top): (usize, usize), rows: &[usize], cols: &[usize]) {
        if self.has_cells_of(NUMBERED_CELL) {
            let middle = |axis: Axis, place: usize| place * axis.cell_pixels + axis.cell_pixels / 2;
            for (place, row) in rows.iter().enumerate() {
                canvas.index(left - GUTTER / 2, top + middle(self.down, place), row + 1);
            }
            for (place, col) in cols.iter().enumerate() {
                canvas.index(left + middle(self.across, place), top - GUTTER / 2, col + 1);
            }
        }
    }

    /// A mark that is in few cells shows in all of them. Elsewhere a cell takes its commonest mark,
    /// paler where it holds few entries.
    fn draw_entries(&self, canvas: &mut Canvas, left: usize, top: usize) {
        let few = 4 * self.down.cells.max(self.across.cells);
        let is_rare =
            Mark::ALL.map(|mark| self.counts.iter().filter(|counts| counts[mark as usize] > 0).count() <= few);
        let fullest = self
            .counts
            .iter()
            .flat_map(|counts| &counts[..Mark::Pivot as usize])
            .max()
            .map_or(1, |&count| count.max(1));

        let colour = |counts: &[u32; Mark::ALL.len()]| {
            let present = || Mark::ALL.into_iter().filter(|&mark| counts[mark as usize] > 0);
            if let Some(rare) = present().rfind(|&mark| mark != Mark::Entry && is_rare[mark as usize]) {
                return Some(rare.colour());
            }
            let mark = present().max_by_key(|&mark| counts[mark as usize])?;
            let fullness = (f64::from(counts[mark as usize]).ln_1p() / f64::from(fullest).ln_1p()).min(1.0);
            Some(mark.colour().faded(0.4 + 0.6 * (fullness * SHADES).ceil() / SHADES))
        };

        let (width, height) = (self.across.cell_pixels, self.down.cell_pixels);
        for (row, cells) in self.counts.chunks(self.across.cells).enumerate() {
            let mut left = left;
            for run in cells.iter().map(colour).collect::<Vec<_>>().chunk_by(|a, b| a == b) {
                if let Some(colour) = run[0] {
                    canvas.fill(Rect { left, top: top + row * height, width: run.len() * width, height }, colour);
                }
                left += run.len() * width;
            }
        }

        // A short hole would be lost among small cells.
        let in_hole = (0..self.counts.len()).filter(|&cell| self.counts[cell][Mark::Hole as usize] > 0);
        for cell in in_hole.filter(|_| is_rare[Mark::Hole as usize] && width.min(height) < HOLE_DOT) {
            let centre = (
                left + cell % self.across.cells * width + width / 2,
                top + cell / self.across.cells * height + height / 2,
            );
            let dot =
                Rect { left: centre.0 - HOLE_DOT / 2, top: centre.1 - HOLE_DOT / 2, width: HOLE_DOT, height: HOLE_DOT };
            canvas.fill(dot, Mark::Hole.colour());
        }
    }
}
