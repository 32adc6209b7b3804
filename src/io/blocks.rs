//! Cuts a stream of text into blocks of whole lines, which can be parsed side by side.

use std::io::Read;

use memchr::{memchr2, memrchr2};

use super::ReadError;
use super::source::Bytes;

/// The longest line that is read, in bytes: 1 MiB.
const MAX_LINE: usize = 1 << 20;

/// Small enough for a block and what it parses to to stay in a core's own cache.
pub(super) const BLOCK_BYTES: usize = 1 << 18;

pub(super) struct Blocks<'a> {
    text: Bytes<'a>,
    /// At most [`MAX_LINE`], so only a block's first line can be too long.
    block_bytes: usize,
    /// The start of the next block.
    carry: Vec<u8>,
    ended: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(text: Bytes<'a>, block_bytes: usize) -> Self {
        Self { text, block_bytes, carry: Vec::new(), ended: false }
    }

    /// Puts the next lines in `block`, which is left empty at the end of the text. Each line has its
    /// line end. One that is too long ends the text, for [`check_line_length`] to refuse.
    pub fn fill(&mut self, block: &mut Vec<u8>) -> Result<(), ReadError> {
        block.clear();
        block.append(&mut self.carry);
        while !self.ended {
            block.reserve(self.block_bytes);
            self.ended = self.text.by_ref().take(self.block_bytes as u64).read_to_end(block)? < self.block_bytes;
            // A final CR may be half of a CRLF.
            let settled = block.strip_suffix(b"\r").unwrap_or(block);
            match memrchr2(b'\n', b'\r', settled) {
                Some(end) if !self.ended => {
                    self.carry.extend(block.drain(end + 1..));
                    return Ok(());
                }
                None if settled.len() > MAX_LINE => self.ended = true,
                _ => {}
            }
        }
        if block.last().is_some_and(|last| !b"\r\n".contains(last)) {
            block.push(b'\n');
        }
        Ok(())
    }

    /// Makes `lines` the start of the next block.
    pub fn put_back(&mut self, lines: &[u8]) {
        self.carry = [lines, &self.carry].concat();
    }
}

/// Refuses text whose first line is too long.
pub(super) fn check_line_length(text: &[u8]) -> Result<(), ReadError> {
    if memchr2(b'\n', b'\r', text).unwrap_or(text.len()) <= MAX_LINE {
        return Ok(());
    }
    Err(ReadError::too_large(format!("the line is longer than the limit of {MAX_LINE} bytes; is this a text file?")))
}

/// The lines of a block without their ends: LF, CRLF or CR.
pub(super) struct TextLines<'a>(pub &'a [u8]);

impl<'a> Iterator for TextLines<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let (line, rest) = self.0.split_at(memchr2(b'\n', b'\r', self.0)?);
        self.0 = rest.strip_prefix(b"\r\n").unwrap_or(&rest[1..]);
        Some(line)
    }
}

#[inline]
pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0b' | b'\x0c')
}

/// `#` is there for the vectors that NumPy and Octave save, and Ctrl-Z ends a DOS file.
#[inline]
pub(super) fn starts_comment(byte: u8) -> bool {
    matches!(byte, b'%' | b'#' | b'\x1a')
}

/// The words of a line, up to any comment.
pub(super) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let data = line.split(|&byte| starts_comment(byte)).next().unwrap_or_default();
    data.split(|&byte| is_blank(byte)).filter(|word| !word.is_empty())
}

/// Whether the line is what a spreadsheet saves for a cell in error, such as `#N/A` or `#DIV/0!`, in any
/// language. It only looks like a comment.
pub(super) fn is_cell_error(line: &[u8]) -> bool {
    let Some(word) = line.trim_ascii().strip_prefix(b"#") else { return false };
    let is_shouted = word.len() > 1 && !word.iter().any(|byte| byte.is_ascii_lowercase() || b" #".contains(byte));
    is_shouted
        && (word.starts_with(b"N/") || word.ends_with(b"!") || word.ends_with(b"?") || word == b"NV" || word == b"NA")
}
