//! Rectangles and text, written as SVG or as PNG.

use std::fmt;
use std::io::{self, Write};

use ab_glyph::{Font, FontRef, ScaleFont, point};

/// The size of the type, and how far its baseline is below the top of a text.
const TYPE: usize = 19;
const BASELINE: usize = 14;
/// The same for an index, whose baseline is below its middle.
const INDEX_TYPE: usize = 11;
const INDEX_BASELINE: usize = 4;
/// A PNG has this many pixels to each of the layout's: 3,150 across, or 300 to the inch on a whole slide.
const ZOOM: usize = 3;
const PIXELS_PER_METRE: u32 = 11_811;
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
    texts: Vec<Text>,
}

struct Text {
    /// Where it starts, or its middle if it `is_centred`.
    x: usize,
    baseline: usize,
    size: usize,
    is_centred: bool,
    text: String,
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
        self.texts.push(Text { x: left, baseline: top + BASELINE, size: TYPE, is_centred: false, text });
    }

    /// A small number around this point.
    pub fn index(&mut self, x: usize, y: usize, index: usize) {
        let text = index.to_string();
        self.texts.push(Text { x, baseline: y + INDEX_BASELINE, size: INDEX_TYPE, is_centred: true, text });
    }

    /// The rectangle's outermost pixels.
    pub fn outline(&mut self, rect: Rect, colour: Colour) {
        let (across, down) = (Rect { height: 1, ..rect }, Rect { width: 1, ..rect });
        let bottom = Rect { top: rect.top + rect.height - 1, ..across };
        let right = Rect { left: rect.left + rect.width - 1, ..down };
        [across, bottom, down, right].into_iter().for_each(|side| self.fill(side, colour));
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
        for Text { x, baseline, size, is_centred, text } in &self.texts {
            let anchor = if *is_centred { "middle" } else { "start" };
            writeln!(
                out,
                r#"<text x="{x}" y="{baseline}" text-anchor="{anchor}" font-family="sans-serif" font-size="{size}" fill="{INK}">{text}</text>"#
            )?;
        }
        writeln!(out, "</svg>")
    }

    pub fn write_png(&self, out: &mut dyn Write) -> io::Result<()> {
        let (width, height) = (ZOOM * self.width, ZOOM * self.height);
        let mut pixels = vec![Colour::WHITE.0; width * height];
        for (rect, colour) in &self.rects {
            for line in pixels.chunks_mut(width).skip(ZOOM * rect.top).take(ZOOM * rect.height) {
                line.iter_mut().skip(ZOOM * rect.left).take(ZOOM * rect.width).for_each(|pixel| *pixel = colour.0);
            }
        }

        let font = FontRef::try_from_slice(dejavu::sans::regular()).map_err(io::Error::other)?;
        for Text { x, baseline, size, is_centred, text } in &self.texts {
            let font =
                font.as_scaled((ZOOM * size) as f32 * font.height_unscaled() / font.units_per_em().unwrap_or(1.0));
            let glyphs = text.chars().map(|letter| font.glyph_id(letter));
            let before: f32 = if *is_centred { glyphs.clone().map(|id| font.h_advance(id) / 2.0).sum() } else { 0.0 };
            let mut pen = point((ZOOM * x) as f32 - before, (ZOOM * baseline) as f32);
            for id in glyphs {
                if let Some(outline) = font.outline_glyph(id.with_scale_and_position(font.scale(), pen)) {
                    let corner = outline.px_bounds().min;
                    outline.draw(|x, y, coverage| {
                        let (x, y) = (corner.x as usize + x as usize, corner.y as usize + y as usize);
                        if let Some(pixel) = pixels.get_mut(y * width + x).filter(|_| x < width) {
                            *pixel = INK.faded(f64::from(coverage.min(1.0))).0.min(*pixel);
                        }
                    });
                }
                pen.x += font.h_advance(id);
            }
        }

        let mut encoder = png::Encoder::new(out, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: PIXELS_PER_METRE,
            yppu: PIXELS_PER_METRE,
            unit: png::Unit::Meter,
        }));
        let mut writer = encoder.write_header()?;
        writer.write_image_data(pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}
