//! A table before its header is known: the text of a file, or the cells of a workbook or a frame.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use super::cells::Cells;
use super::refusal::{Origin, Result};
use super::{separator, workbook};

pub enum Content {
    /// Every line ends in LF.
    Text(String),
    Cells(Cells),
}

pub struct Sheet {
    pub(crate) origin: Origin,
    pub(crate) content: Content,
}

impl Sheet {
    /// Whether a file that starts with these bytes is a zip archive, as a workbook is.
    pub fn is_workbook(start: &[u8]) -> bool {
        start.starts_with(b"PK\x03\x04")
    }

    /// A file, which may be compressed. `encoding` is that of text which is not Unicode, and `sheet` is a workbook's.
    pub fn read(name: String, bytes: &[u8], encoding: Option<&'static Encoding>, sheet: Option<&str>) -> Result<Self> {
        let mut origin = Origin::new(name);
        if Self::is_workbook(bytes) {
            return Ok(Self { content: Content::Cells(workbook::read(&origin, bytes, sheet)?), origin });
        }

        let mut unpacked = Vec::new();
        let read = crate::io::open_text(bytes).and_then(|mut text| Ok(text.read_to_end(&mut unpacked)?));
        read.map_err(|error| origin.refuse(error))?;
        let text = String::from_utf8(unpacked).or_else(|legacy| decode(&mut origin, legacy.as_bytes(), encoding))?;
        let mut text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
        if let Some(at) = text.find('\0') {
            return Err(origin.at(text[..at].matches('\n').count() + 1, "there is a NUL byte; save the table as text"));
        }
        text.truncate(text.trim_end_matches('\x1a').len());
        Ok(Self { origin, content: Content::Text(text) })
    }

    /// Cells that a program has built, whose first row is the header.
    pub fn frame(name: String, cells: Cells) -> Self {
        Self { origin: Origin { is_frame: true, ..Origin::new(name) }, content: Content::Cells(cells) }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text) } else { None }
    }

    /// The same file, with its text split at `separator`.
    pub(crate) fn split(&self, text: &str, separator: char) -> Result<Self> {
        let cells = Cells::split(text, separator).map_err(|(line, cause)| self.origin.at(line, cause))?;
        Ok(Self { origin: self.origin.clone(), content: Content::Cells(cells) })
    }

    pub(crate) fn into_cells(self) -> Result<(Origin, Cells)> {
        match self.content {
            Content::Text(ref text) => self.split(text, separator::find(text))?.into_cells(),
            Content::Cells(cells) if cells.len() == 0 => Err(self.origin.refuse("the table is empty")),
            Content::Cells(cells) => Ok((self.origin, cells)),
        }
    }
}

fn decode(origin: &mut Origin, bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<String> {
    let encoding = encoding.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        *origin.detected.insert(detector.guess(None, Utf8Detection::Deny))
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let refusal = || origin.refuse(format!("the text is not {}", encoding.name()));
    Ok(text.ok_or_else(refusal)?.into_owned())
}
