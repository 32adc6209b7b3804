//! An input whose format is told from its content.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use zerofill::io::{MatrixFile, Reader, open_text};
use zerofill::table::{Sets, Sheet};

use crate::failure::{Failure, Outcome, input_name, is_dash};
use crate::run::{Run, split_sheet};

/// The bytes in which a banner is looked for.
const HEAD: usize = 1 << 16;

pub struct Source<'a> {
    pub path: &'a Path,
    stream: Recorded,
    /// The first lines, unpacked. `None` if they are not text.
    head: Option<String>,
}

/// Keeps what is read of a stream, which cannot be read twice.
struct Recorded {
    start: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Read for Recorded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.rest.read(buffer)?;
        self.start.extend(&buffer[..len]);
        Ok(len)
    }
}

impl<'a> Source<'a> {
    pub fn open(run: &Run, path: &'a Path) -> Outcome<Self> {
        run.reading(path);
        let rest: Box<dyn Read> = if is_dash(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(split_sheet(path).0).map_err(unreadable(path))?)
        };
        let (mut stream, mut bytes) = (Recorded { start: Vec::new(), rest }, Vec::new());
        let is_text = open_text(&mut stream).is_ok_and(|text| text.take(HEAD as u64).read_to_end(&mut bytes).is_ok());
        if bytes.len() == HEAD {
            bytes.truncate(bytes.iter().rposition(|byte| b"\r\n".contains(byte)).unwrap_or(HEAD));
        }
        let head = String::from_utf8_lossy(&bytes).to_lowercase().replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { path, stream, head: (is_text && !head.starts_with('\0')).then_some(head) })
    }

    /// Whether it is for the reader of matrices: a matrix, an archive, or something that it has words for.
    pub fn is_matrix(&self) -> bool {
        let Some(head) = &self.head else { return !Sheet::is_workbook(&self.stream.start) };
        let mut lines = head.lines().map(str::trim_start);
        let is_boeing = lines.clone().nth(3).is_some_and(|line| line.starts_with('(') && line.contains('i'));
        let is_banner =
            |line: &str| line.starts_with("%%") || line.trim_start_matches(['%', ' ']).starts_with("matrixmarket");
        head.trim().is_empty() || head.contains("<html") || is_boeing || lines.any(is_banner)
    }

    /// Whether it can only be a grid or pairs.
    pub fn is_table(&self) -> bool {
        !self.is_matrix() && self.head.as_deref().is_none_or(Sets::may_be_table)
    }

    pub fn matrix(self, run: &Run, reader: Reader) -> Outcome<MatrixFile> {
        let Self { path, stream: Recorded { start, rest }, .. } = self;
        let is_file = !is_dash(path) && path.is_file();
        run.read_with(path, reader, |reader| {
            if is_file { reader.read_path(path) } else { reader.read(start.as_slice().chain(rest)) }
        })
    }

    pub fn sheet(self, run: &Run) -> Outcome<Sheet> {
        let Self { path, stream: Recorded { start: mut bytes, mut rest }, .. } = self;
        rest.read_to_end(&mut bytes).map_err(unreadable(path))?;
        Ok(Sheet::read(input_name(path), &bytes, run.options.encoding(), split_sheet(path).1)?)
    }

    /// A matrix, or one column or row of a table. `len` is the length that is wanted.
    pub fn right_hand_side(self, run: &Run, len: usize) -> Outcome<MatrixFile> {
        let (path, reader) = (self.path, Reader::new().plain_vectors(true));
        if self.is_matrix() {
            return self.matrix(run, reader);
        }
        let numbers = run.tables.right_hand_side(self.sheet(run)?, len)?;
        run.read_with(path, reader, |reader| reader.read(numbers.as_bytes()))
    }
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::Refused(format!("{}: {error}", input_name(path)))
}
