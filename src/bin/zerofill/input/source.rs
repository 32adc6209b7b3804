//! An input whose format is told from its content.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;
use zerofill::io::{MatrixFile, ReadError, Reader, open_text};

use super::parse::keys::Keys;
use super::parse::{Context, Fault, vector};
use crate::failure::{Failure, Outcome, input_name, is_dash};
use crate::output::report;
use crate::run::Run;

/// The bytes in which a banner is looked for.
const HEAD: u64 = 1 << 16;

pub struct Source<'a> {
    pub path: &'a Path,
    /// The contents of a stream, which cannot be read twice as a file can.
    held: Option<Vec<u8>>,
}

impl<'a> Source<'a> {
    pub fn open(run: &Run, path: &'a Path) -> Outcome<Self> {
        run.reading(path);
        let (mut source, mut bytes) = (Self { path, held: None }, Vec::new());
        if is_dash(path) || !path.is_file() {
            let read = if is_dash(path) {
                io::stdin().read_to_end(&mut bytes)
            } else {
                File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
            };
            read.map_err(|error| source.refusal(error))?;
            source.held = Some(bytes);
        }
        Ok(source)
    }

    pub fn refusal(&self, fault: impl std::fmt::Display) -> Failure {
        Failure::Refused(format!("{}: {fault}", input_name(self.path)))
    }

    /// Decompressed, and with UTF-16 turned into UTF-8.
    fn unpacked(&self, most: u64) -> Result<Vec<u8>, ReadError> {
        let raw: Box<dyn Read> = match &self.held {
            Some(bytes) => Box::new(&bytes[..]),
            None => Box::new(File::open(self.path)?),
        };
        let mut bytes = Vec::new();
        open_text(raw)?.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Whether it is for the library's reader: a matrix, an archive, or something that it has words for.
    pub fn is_matrix(&self) -> bool {
        let Ok(head) = self.unpacked(HEAD) else { return true };
        let head = String::from_utf8_lossy(&head).to_lowercase().replace("\r\n", "\n");
        let mut lines = head.split(['\n', '\r']).map(str::trim_start);
        let is_boeing = lines.clone().nth(3).is_some_and(|line| line.starts_with('(') && line.contains('i'));
        let is_banner =
            |line: &str| line.starts_with("%%") || line.trim_start_matches(['%', ' ']).starts_with("matrixmarket");
        head.trim().is_empty() || head.contains("<html") || is_boeing || lines.any(is_banner)
    }

    pub fn matrix(&self, run: &Run, reader: Reader) -> Outcome<MatrixFile> {
        match &self.held {
            Some(bytes) => run.read_with(self.path, reader, |reader| reader.read(&bytes[..])),
            None => run.read_with(self.path, reader, |reader| reader.read_path(self.path)),
        }
    }

    /// Runs a parser on the text, whose every line ends in LF.
    pub fn parse<R>(&self, run: &Run, parser: impl FnOnce(&str, &Context<'_>) -> Result<R, Fault>) -> Outcome<R> {
        let warn = |message: String| run.warn(&format!("{}: {message}", input_name(self.path)));
        let bytes = self.unpacked(u64::MAX).map_err(|error| self.refusal(error))?;

        // Text that is valid UTF-8 is hardly ever anything else, so the flag can serve for a mixed lot of files.
        let text = match (String::from_utf8(bytes), run.options.encoding) {
            (Ok(text), _) => text,
            (Err(other), Some(encoding)) => {
                let decoded = encoding.decode_without_bom_handling_and_without_replacement(other.as_bytes());
                decoded
                    .ok_or_else(|| {
                        self.refusal(format!("the text is not {}; try another --encoding", encoding.name()))
                    })?
                    .into_owned()
            }
            (Err(other), None) => {
                warn("the text is not UTF-8, and is read as Windows-1252; --encoding names another".into());
                WINDOWS_1252.decode_without_bom_handling(other.as_bytes()).0.into_owned()
            }
        };
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };

        let note = |column, source: Result<&str, usize>| run.columns.note(report::path(self.path), column, source);
        let context = Context { columns: &run.options.columns, warn: &warn, note: &note };
        parser(text.trim_end_matches('\x1a'), &context).map_err(|fault| self.refusal(fault))
    }

    /// A matrix, or one column or row of a table. `what` is its column's name.
    pub fn vector(&self, run: &Run, what: &'static str, keys: Keys<'_>) -> Outcome<MatrixFile> {
        let reader = Reader::new().plain_vectors(true);
        if self.is_matrix() {
            return self.matrix(run, reader);
        }
        let numbers = self.parse(run, |text, context| vector::parse(text, what, keys, context))?;
        run.read_with(self.path, reader, |reader| reader.read(numbers.as_bytes()))
    }
}
