//! The banner and the size line.

use super::blocks::{Blocks, TextLines, check_line_length, is_cell_error, words};
use super::number::parse_whole;
use super::{ReadError, quoted};
use crate::MAX_SIZE;
use crate::graph::check_shape;

/// How a file lists its entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A row, a column and a value on each line.
    #[default]
    Coordinate,
    /// Every value, column by column.
    Array,
}

/// The kind of values in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// None: each entry counts as 1.
    Pattern,
    /// Whole numbers, held exactly.
    Integer,
    /// Real numbers.
    Real,
    /// Complex numbers.
    Complex,
}

/// What a file leaves out because it follows from the other triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symmetry {
    /// Nothing.
    #[default]
    General,
    /// a(j, i) = a(i, j).
    Symmetric,
    /// a(j, i) = −a(i, j).
    SkewSymmetric,
    /// a(j, i) is the conjugate of a(i, j).
    Hermitian,
}

/// The words of the banner. The first word for each meaning is the standard one.
pub(super) const FORMATS: &[(&str, Format)] = &[("coordinate", Format::Coordinate), ("array", Format::Array)];
pub(super) const FIELDS: &[(&str, Field)] = &[
    ("real", Field::Real),
    ("integer", Field::Integer),
    ("complex", Field::Complex),
    ("pattern", Field::Pattern),
    ("double", Field::Real),
    ("float", Field::Real),
    ("unsigned-integer", Field::Integer),
];
pub(super) const SYMMETRIES: &[(&str, Symmetry)] = &[
    ("general", Symmetry::General),
    ("symmetric", Symmetry::Symmetric),
    ("skew-symmetric", Symmetry::SkewSymmetric),
    ("hermitian", Symmetry::Hermitian),
];
/// Each object with its number of indices.
const OBJECTS: &[(&str, usize)] = &[("matrix", 2), ("vector", 1)];

pub(super) fn standard_word<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    table.iter().find(|entry| entry.1 == meaning).map_or("", |entry| entry.0)
}

impl Symmetry {
    /// The first row of a column that an array file stores.
    pub(super) fn first_stored_row(self, col: usize) -> usize {
        match self {
            Self::General => 0,
            Self::Symmetric | Self::Hermitian => col,
            Self::SkewSymmetric => col + 1,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    /// How many indices start each line: 2, or 1 in a vector, or 0 in an array.
    pub indices: usize,
    pub field: Field,
    pub symmetry: Symmetry,
    pub nrows: usize,
    pub ncols: usize,
    /// The number of entry lines; `None` for a plain list of numbers, whose `nrows` is unknown.
    pub declared: Option<u64>,
    /// The lines before the first entry.
    pub lines: u64,
    /// Whether the banner said `pattern` while the entries have values.
    pub stray_values: bool,
}

/// Reads up to the first entry. If `plain_allowed`, text with no banner is a list of numbers.
pub(super) fn read_header(blocks: &mut Blocks<'_>, plain_allowed: bool) -> Result<Header, ReadError> {
    let (mut block, mut lines) = (Vec::new(), 0);
    let (mut banner, mut header, mut near_banner) = (None, None::<Header>, None);
    loop {
        blocks.fill(&mut block)?;
        let mut rest = TextLines(&block);
        while let (from_here, Some(line)) = (rest.0, rest.next()) {
            lines += 1;
            let here = |error: ReadError| error.after_lines(lines);
            if words(line).next().is_none() && !(banner.is_none() && plain_allowed && is_cell_error(line)) {
                check_line_length(line).map_err(here)?;
                if banner.is_none() {
                    banner = Banner::parse(line).map_err(here)?;
                    if line.trim_ascii_start().starts_with(b"%%") {
                        near_banner.get_or_insert_with(|| here(no_banner(line)));
                    }
                }
                continue;
            }

            let first_entry = match (&banner, header) {
                (_, Some(header)) => header,
                (Some(banner), None) => {
                    check_line_length(line).map_err(here)?;
                    header = Some(banner.with_size(line).map_err(here)?);
                    continue;
                }
                (None, None) if plain_allowed && near_banner.is_none() => Header::PLAIN,
                (None, None) => return Err(near_banner.unwrap_or_else(|| here(no_banner(from_here)))),
            };
            blocks.put_back(from_here);
            return Ok(first_entry.starting_with(line, lines - 1));
        }

        if block.is_empty() {
            return header.ok_or_else(|| match (banner, near_banner) {
                (Some(_), _) => ReadError::malformed("the file ends before its size line; is it cut short?"),
                (None, Some(error)) => error,
                (None, None) if lines == 0 => ReadError::malformed("the file is empty"),
                (None, None) => {
                    ReadError::malformed("the file is empty but for comments and blank lines, and has no banner")
                }
            });
        }
    }
}

impl Header {
    pub const PLAIN: Self = Self {
        indices: 0,
        field: Field::Integer,
        symmetry: Symmetry::General,
        nrows: 0,
        ncols: 1,
        declared: None,
        lines: 0,
        stray_values: false,
    };

    /// The first entry settles whether a pattern file has values after all.
    fn starting_with(self, entry: &[u8], lines: u64) -> Self {
        let field = match (self.field, words(entry).count().saturating_sub(self.indices)) {
            (Field::Pattern, 1) => Field::Integer,
            (Field::Pattern, 2) => Field::Complex,
            (field, _) => field,
        };
        Self { field, lines, stray_values: field != self.field, ..self }
    }
}

struct Banner {
    dimensions: usize,
    format: Format,
    field: Field,
    symmetry: Symmetry,
}

impl Banner {
    /// `None` for any other comment.
    fn parse(line: &[u8]) -> Result<Option<Self>, ReadError> {
        let line = line.trim_ascii_start();
        let mut words = words(&line[line.iter().take_while(|&&byte| byte == b'%').count()..]);
        if !words.next().is_some_and(|word| word.eq_ignore_ascii_case(b"MatrixMarket")) {
            return Ok(None);
        }
        let banner = Self {
            dimensions: look_up("object", OBJECTS, words.next())?,
            format: look_up("format", FORMATS, words.next())?,
            field: look_up("field", FIELDS, words.next())?,
            symmetry: look_up("symmetry", SYMMETRIES, words.next())?,
        };
        let fault = if let Some(extra) = words.next() {
            format!("the banner ends with the unknown word {}; remove it", quoted(extra))
        } else if banner.dimensions == 1 && banner.symmetry != Symmetry::General {
            "a vector cannot be symmetric; the banner must end with \"general\"".into()
        } else if banner.format == Format::Array && banner.field == Field::Pattern {
            "an array lists values, so its field cannot be \"pattern\"".into()
        } else {
            return Ok(Some(banner));
        };
        Err(ReadError::malformed(fault))
    }

    fn with_size(&self, line: &[u8]) -> Result<Header, ReadError> {
        let names: &[&str] = match (self.dimensions, self.format) {
            (1, Format::Array) => &["rows"],
            (1, Format::Coordinate) => &["rows", "entries"],
            (_, Format::Array) => &["rows", "columns"],
            (_, Format::Coordinate) => &["rows", "columns", "entries"],
        };
        let sizes: Option<Vec<u128>> = words(line).map(|word| parse_whole(word)?.try_into().ok()).collect();
        let Some(sizes) = sizes.filter(|sizes| sizes.len() == names.len()) else {
            let names = names.join(", ");
            return Err(ReadError::malformed(format!(
                "the size line is {}; it must give the number of: {names}",
                quoted(line)
            )));
        };

        let within_limit = |size: u128, name: &str| match usize::try_from(size) {
            Ok(size @ ..=MAX_SIZE) => Ok(size),
            _ => Err(ReadError::too_large(format!("{size} {name} are more than the limit of {MAX_SIZE}"))),
        };
        let nrows = within_limit(sizes[0], "rows")?;
        let ncols = if self.dimensions == 2 { within_limit(sizes[1], "columns")? } else { 1 };
        if self.symmetry != Symmetry::General && nrows != ncols {
            let symmetry = standard_word(SYMMETRIES, self.symmetry);
            let fault = format!(
                "a {symmetry} matrix must be square, and this is {nrows} x {ncols}; should the banner say \"general\"?"
            );
            return Err(ReadError::malformed(fault));
        }

        let declared = match (self.format, self.symmetry) {
            (Format::Coordinate, _) => sizes[self.dimensions],
            (Format::Array, Symmetry::General) => sizes[0] * ncols as u128,
            (Format::Array, Symmetry::SkewSymmetric) => sizes[0] * sizes[0].saturating_sub(1) / 2,
            (Format::Array, _) => sizes[0] * (sizes[0] + 1) / 2,
        };
        let declared = Some(within_limit(declared, "entries")? as u64);
        check_shape(nrows, ncols).map_err(ReadError::too_large)?;
        let indices = if self.format == Format::Array { 0 } else { self.dimensions };
        Ok(Header { indices, field: self.field, symmetry: self.symmetry, nrows, ncols, declared, ..Header::PLAIN })
    }
}

fn look_up<T: Copy>(what: &str, table: &[(&str, T)], word: Option<&[u8]>) -> Result<T, ReadError> {
    let known = table.iter().find(|entry| word.is_some_and(|word| word.eq_ignore_ascii_case(entry.0.as_bytes())));
    known.map(|entry| entry.1).ok_or_else(|| {
        let choices = table.iter().map(|entry| entry.0).collect::<Vec<_>>().join(", ");
        let found = word.map_or("missing".into(), quoted);
        ReadError::malformed(format!("the banner's {what} is {found}; it must be one of: {choices}"))
    })
}

/// The refusal of `text`, which starts where the banner should be.
fn no_banner(text: &[u8]) -> ReadError {
    let start = text[..text.len().min(1024)].to_ascii_lowercase();
    let mentions = |word: &[u8]| memchr::memmem::find(&start, word).is_some();
    ReadError::malformed(if mentions(b"<html") || mentions(b"<!doctype html") {
        "this is an HTML page and not a matrix; did the download fail?".into()
    } else {
        let line = quoted(TextLines(text).next().unwrap_or(text));
        format!(
            "there is no banner: found {line} where a line like \"%%MatrixMarket matrix coordinate real general\" must be"
        )
    })
}
