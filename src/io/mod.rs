//! Matrix Market, Harwell-Boeing and Rutherford-Boeing files, and vectors.
//!
//! The reader takes all of the NIST format and the usual departures from it, plain or compressed,
//! and a collection's `name.tar.gz` as it is downloaded. A file gives the same matrix as its clean
//! form or an error that names the line; `docs/input.md` lists the forms.
//!
//! ```
//! let matrix: sprs::CsMat<f64> = zerofill::io::read_path("data/feeder.mtx")?;
//! let mut text = Vec::new();
//! zerofill::io::write(&mut text, &matrix)?;
//! assert_eq!(zerofill::io::read::<sprs::CsMat<f64>>(&text[..])?, matrix);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod assemble;
mod blocks;
mod body;
mod boeing;
mod decompress;
mod element;
mod entries;
mod error;
mod file;
mod header;
mod number;
#[cfg(feature = "matrix-market-rs")]
mod parsed;
mod reader;
mod source;
#[cfg(test)]
mod tests;
mod writer;

use std::io::{Read, Write};
use std::path::Path;

pub use element::Element;
use error::quoted;
pub use error::{ReadError, ReadErrorKind, Warning, WarningKind};
pub use file::{FromFile, MatrixFile};
pub use header::{Field, Format, Symmetry};
pub use reader::Reader;
pub use writer::Writer;

use crate::graph::Matrix;

/// Reads a matrix file into any [`FromFile`] type. Use a [`Reader`] for options and warnings.
///
/// # Errors
/// If the file cannot be read, breaks the format, is past a limit, or does not fit the type.
pub fn read_path<M: FromFile>(path: impl AsRef<Path>) -> Result<M, ReadError> {
    Reader::new().read_path(path)?.into_matrix()
}

/// As [`read_path`], from a stream.
///
/// # Errors
/// As [`read_path`].
pub fn read<M: FromFile>(source: impl Read) -> Result<M, ReadError> {
    Reader::new().read(source)?.into_matrix()
}

/// Reads a vector: a Matrix Market file of one column or one row, or a number on each line.
///
/// # Errors
/// As [`read_path`].
pub fn read_vector_path<T: Element>(path: impl AsRef<Path>) -> Result<Vec<T>, ReadError> {
    Reader::new().plain_vectors(true).read_path(path)?.into_matrix()
}

/// Any text file as the reader sees it: decompressed, with UTF-16 turned into UTF-8 and a byte-order
/// mark dropped. Other bytes pass as they are. It serves for tables that come with a matrix.
///
/// # Errors
/// If it cannot be read, or is an archive or a known binary format.
pub fn open_text<'a>(source: impl Read + 'a) -> Result<impl Read + 'a, ReadError> {
    match source::open(Box::new(source))? {
        source::Content::Text(text) => Ok(text),
        source::Content::Archive(_) => Err(ReadError::malformed("this is a tar archive; unpack it first")),
    }
}

/// Writes a general coordinate file. Use a [`Writer`] for the other forms.
///
/// # Errors
/// If writing fails, or a value is not finite.
pub fn write(out: impl Write, matrix: &impl Matrix<Element: Element>) -> std::io::Result<()> {
    Writer::new().write(out, matrix)
}
