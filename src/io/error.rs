//! Refusals and warnings.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why input was refused. The message gives the file, the line, what stood there and what to do.
/// Its rows, columns and lines count from 1, as the file's do.
#[derive(Debug)]
pub struct ReadError(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ReadErrorKind,
    message: String,
    path: Option<PathBuf>,
    line: Option<u64>,
}

/// The broad cause of a [`ReadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The bytes could not be read or decompressed.
    Io(std::io::ErrorKind),
    /// The text breaks the format, or is in another format.
    Malformed,
    /// The input is past a limit, or past the memory.
    TooLarge,
    /// The input is sound, but does not fit the type or the length asked for.
    Mismatch,
}

impl ReadError {
    /// The broad cause.
    pub fn kind(&self) -> ReadErrorKind {
        self.0.kind
    }

    /// The file, if it was opened by name.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line, if one line is at fault.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    #[cold]
    pub(crate) fn new(kind: ReadErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), path: None, line: None }))
    }

    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::new(ReadErrorKind::Malformed, message)
    }

    pub(crate) fn mismatch(message: impl Into<String>) -> Self {
        Self::new(ReadErrorKind::Mismatch, message)
    }

    pub(crate) fn too_large(message: impl fmt::Display) -> Self {
        Self::new(ReadErrorKind::TooLarge, message.to_string())
    }

    /// Sets the line, or shifts one that was counted from a later start.
    pub(crate) fn after_lines(mut self, lines: u64) -> Self {
        self.0.line = Some(self.0.line.unwrap_or(0) + lines);
        self
    }

    /// Names the file. A name that is already there is a member of this archive.
    pub(crate) fn in_file(mut self, path: Option<&Path>) -> Self {
        if let Some(path) = path {
            self.0.path = Some(self.0.path.map_or_else(|| path.to_owned(), |member| path.join(member)));
        }
        self
    }
}

impl From<std::io::Error> for ReadError {
    fn from(error: std::io::Error) -> Self {
        Self::new(ReadErrorKind::Io(error.kind()), error.to_string())
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(line) = self.line() {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for ReadError {}

/// Input text for a message: in quotes, cut short, and with control characters escaped.
pub(crate) fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 60;
    let escaped = |letter: char| match letter {
        '\t' => " ".into(),
        _ if letter.is_control() || "\"\\".contains(letter) => letter.escape_debug().to_string(),
        _ => letter.to_string(),
    };
    let shown: String = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]).chars().map(escaped).collect();
    format!("\"{shown}\"{}", if text.len() > SHOWN { "..." } else { "" })
}

/// Something off the format that was read all the same, and how often it occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Warning {
    pub(super) kind: WarningKind,
    pub(super) count: u64,
    pub(super) first_line: Option<u64>,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// An `integer` file holds other numbers, so all its values are read as real.
    NotInteger,
    /// An index is written like `3e+00`.
    FloatIndex,
    /// A `pattern` file has values, and they are read.
    ValueInPattern,
    /// A position is given again, and the values are summed.
    Duplicate,
    /// A symmetric file stores an entry and its mirror image, and they count once.
    BothTriangles,
    /// A value is beyond `f64`. It is read as infinite, or as the least that is not zero.
    OutOfRange,
    /// A hermitian file has a diagonal entry that is not real. It is read as it stands.
    ComplexDiagonal,
}

impl Warning {
    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// How often it occurs.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The line where it first occurs, if it is a matter of one line.
    pub fn first_line(&self) -> Option<u64> {
        self.first_line
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.kind {
            WarningKind::NotInteger => "an integer file holds other numbers; all values are read as real",
            WarningKind::FloatIndex => "an index is written as a real number",
            WarningKind::ValueInPattern => "a pattern file has values; they are read",
            WarningKind::Duplicate => "a position is given again; the values are summed",
            WarningKind::BothTriangles => "a symmetric file stores both an entry and its mirror image; they count once",
            WarningKind::ComplexDiagonal => {
                "a diagonal entry is not real, so the matrix is not hermitian; it is read as it stands"
            }
            WarningKind::OutOfRange => {
                "a value is beyond double precision; it is read as infinite, or as the least nonzero"
            }
        })?;
        match (self.count, self.first_line) {
            (1, None) => write!(f, " (once)"),
            (1, Some(line)) => write!(f, " (line {line})"),
            (count, None) => write!(f, " ({count} times)"),
            (count, Some(line)) => write!(f, " ({count} times, first on line {line})"),
        }
    }
}

/// One warning for each kind that has occurred.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Warnings(pub Vec<Warning>);

impl Warnings {
    pub fn add(&mut self, kind: WarningKind, count: u64, first_line: Option<u64>) {
        match self.0.iter_mut().find(|warning| warning.kind == kind) {
            Some(warning) => warning.count += count,
            None if count > 0 => self.0.push(Warning { kind, count, first_line }),
            None => {}
        }
    }
}
