//! Rectangles and text, written as SVG or as PNG.

use std::fmt;
use std::io::{self, Write};

/// The side of a letter in pixels, and of a dot of the 8 x 8 font.
const LETTER: usize = 16;
const DOT: usize = LETTER / 8;
const INK: Colour = Colour([40, 40, 40]);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self([255; 3]);

    /// From white at 0 to the colour itself at 1.
    pub fn faded(self, strength: f64) -> Self {
        Self(self.0.map(|channel| 255 - (f64::from(255 - channel) * strength).round() as u8))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

#[derive(Clone, Copy)]
pub struct Rect {
    pub left: usize,
    pub top: usize,
    pub width: usize,
    pub height: usize,
}

pub struct Canvas {
    width: usize,
    height: usize,
    /// Painted in this order, and the texts last.
    rects: Vec<(Rect, Colour)>,
    texts: Vec<(usize, usize, String)>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, rects: vec![(Rect { left: 0, top: 0, width, height }, Colour::WHITE)], texts: Vec::new() }
    }

    pub fn fill(&mut self, rect: Rect, colour: Colour) {
        self.rects.push((rect, colour));
    }

    /// The text is ASCII and free of markup: nothing of the user's goes in.
    pub fn text(&mut self, left: usize, top: usize, text: String) {
        self.texts.push((left, top, text));
    }

    pub fn write_svg(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { width, height, .. } = self;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" shape-rendering="crispEdges">"#
        )?;
        for run in self.rects.chunk_by(|a, b| a.1 == b.1) {
            write!(out, r#"<path fill="{}" d=""#, run[0].1)?;
            for (Rect { left, top, width, height }, _) in run {
                write!(out, "M{left} {top}h{width}v{height}h-{width}z")?;
            }
            writeln!(out, r#""/>"#)?;
        }
        for (left, top, text) in &self.texts {
            let baseline = top + LETTER - DOT;
            writeln!(
                out,
                r#"<text x="{left}" y="{baseline}" font-family="sans-serif" font-size="19" fill="{INK}">{text}</text>"#
            )?;
        }
        writeln!(out, "</svg>")
    }

    pub fn write_png(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut pixels = vec![Colour::WHITE.0; self.width * self.height];
        let mut paint = |rect: Rect, colour: Colour| {
            for line in pixels.chunks_mut(self.width).skip(rect.top).take(rect.height) {
                line.iter_mut().skip(rect.left).take(rect.width).for_each(|pixel| *pixel = colour.0);
            }
        };
        self.rects.iter().for_each(|&(rect, colour)| paint(rect, colour));
        for (left, top, text) in &self.texts {
            for (k, letter) in text.bytes().enumerate() {
                let glyph = font8x8::legacy::BASIC_LEGACY[usize::from(letter % 128)];
                for (x, y) in (0..64).map(|dot| (dot % 8, dot / 8)).filter(|&(x, y)| glyph[y] >> x & 1 == 1) {
                    paint(Rect { left: left + k * LETTER + x * DOT, top: top + y * DOT, width: DOT, height: DOT }, INK);
                }
            }
        }
        let mut encoder = png::Encoder::new(out, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}
