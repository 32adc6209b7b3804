//! The reader's options, and the way from a stream through the stages to a matrix.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::assemble::assemble;
use super::blocks::{BLOCK_BYTES, Blocks};
use super::body::read_body;
use super::header::read_header;
use super::source::{Bytes, Content, open};
use super::{MatrixFile, ReadError, archive, boeing};

/// Reads Matrix Market, Harwell-Boeing and Rutherford-Boeing files, with options, and keeps the warnings.
///
/// ```
/// use zerofill::io::{Reader, WarningKind};
///
/// let text = "%%MatrixMarket matrix coordinate integer general\n1 2 2\n0 1 5\n0 1 2\n";
/// let file = Reader::new().zero_based(true).read(text.as_bytes())?;
/// assert_eq!(file.warnings()[0].kind(), WarningKind::Duplicate);
/// let matrix: sprs::CsMat<i64> = file.into_matrix()?;
/// assert_eq!(matrix.get(0, 1), Some(&7));
/// # Ok::<(), zerofill::io::ReadError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Reader {
    keep_zeros: bool,
    zero_based: bool,
    plain_vectors: bool,
}

impl Reader {
    /// Indices count from 1, stored zeros are dropped, and a banner is needed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps stored zeros as entries. Do so for a matrix whose values will change.
    pub fn keep_zeros(self, keep_zeros: bool) -> Self {
        Self { keep_zeros, ..self }
    }

    /// Reads indices as counting from 0. Those of the Boeing formats always count from 1.
    pub fn zero_based(self, zero_based: bool) -> Self {
        Self { zero_based, ..self }
    }

    /// Reads text without a banner as a column: one number on each line.
    pub fn plain_vectors(self, plain_vectors: bool) -> Self {
        Self { plain_vectors, ..self }
    }

    /// Reads a file, which may be compressed or a collection's archive.
    ///
    /// # Errors
    /// If it cannot be read, breaks the format, or is past a limit.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<MatrixFile, ReadError> {
        let path = path.as_ref();
        let read = || self.read(File::open(path)?);
        let file = read().map_err(|error| error.in_file(Some(path)))?;
        Ok(MatrixFile { path: Some(path.to_owned()), ..file })
    }

    /// Reads a stream to its end. It needs no buffering, and is parsed on rayon's threads.
    ///
    /// # Errors
    /// If it cannot be read, breaks the format, or is past a limit.
    pub fn read(&self, source: impl Read) -> Result<MatrixFile, ReadError> {
        match open(Box::new(source))? {
            Content::Text(text) => self.read_text(text, BLOCK_BYTES),
            Content::Archive(archive) => archive::read(archive, |member| self.read_member(member)),
        }
    }

    pub(super) fn read_text(&self, text: Bytes<'_>, block_bytes: usize) -> Result<MatrixFile, ReadError> {
        let mut blocks = Blocks::new(text, block_bytes);
        if boeing::is_next(&mut blocks)? {
            return boeing::read(&mut blocks, self.keep_zeros);
        }

        let mut header = read_header(&mut blocks, self.plain_vectors)?;
        let body = read_body(&mut blocks, &header, u32::from(!self.zero_based))?;
        if header.declared.is_none() {
            header.nrows = body.entries as usize;
        }
        assemble(&header, body.parts, body.warnings, self.keep_zeros)
    }

    fn read_member(&self, member: &mut dyn Read) -> Result<MatrixFile, ReadError> {
        match open(Box::new(member))? {
            Content::Text(text) => self.read_text(text, BLOCK_BYTES),
            Content::Archive(_) => Err(ReadError::malformed("this is an archive in an archive; unpack it first")),
        }
    }
}
