//! The lines of a file, and the numbers of each section.

use std::collections::VecDeque;

use super::format::Format;
use super::reading::{Reading, is_cut};
use crate::io::blocks::{Blocks, TextLines, check_line_length};
use crate::io::number::parse_real;
use crate::io::{ReadError, quoted};

pub struct Cards<'a, 'b> {
    blocks: &'a mut Blocks<'b>,
    block: Vec<u8>,
    read: usize,
    /// The lines that have been looked at, and not yet taken.
    ahead: VecDeque<Vec<u8>>,
    /// The last that was taken.
    pub line: u64,
}

impl<'a, 'b> Cards<'a, 'b> {
    pub fn new(blocks: &'a mut Blocks<'b>) -> Self {
        Self { blocks, block: Vec::new(), read: 0, ahead: VecDeque::new(), line: 0 }
    }

    /// The line that comes after this many more.
    fn peek(&mut self, skipped: usize) -> Result<Option<&[u8]>, ReadError> {
        while self.ahead.len() <= skipped {
            if self.read == self.block.len() {
                self.blocks.fill(&mut self.block)?;
                self.read = 0;
                check_line_length(&self.block)
                    .map_err(|error| error.after_lines(self.line + self.ahead.len() as u64 + 1))?;
            }
            let mut lines = TextLines(&self.block[self.read..]);
            let Some(line) = lines.next() else { return Ok(None) };
            self.ahead.push_back(line.to_vec());
            self.read = self.block.len() - lines.0.len();
        }
        Ok(Some(&self.ahead[skipped]))
    }

    fn cut_short(&self, what: &str, lines: usize) -> ReadError {
        ReadError::malformed(format!("the file ends within its {what}; is it cut short?"))
            .after_lines(self.line + lines as u64)
    }

    /// `what` is what the line must hold.
    pub fn next(&mut self, what: &str) -> Result<Vec<u8>, ReadError> {
        self.peek(0)?;
        let line = self.ahead.pop_front().ok_or_else(|| self.cut_short(what, 0))?;
        self.line += 1;
        Ok(line)
    }

    pub fn fault(&self, cause: impl Into<String>) -> ReadError {
        ReadError::malformed(cause).after_lines(self.line)
    }

    /// Reads `count` numbers from a new line on. Memory follows those that are there.
    pub fn numbers<V>(
        &mut self,
        what: &str,
        (format, count): (&Format, usize),
        mut parse: impl FnMut(&[u8]) -> Result<V, String>,
    ) -> Result<Vec<V>, ReadError> {
        let narrowed = format.narrowed();
        let (words, lines) = self.words(what, Reading::all(format, narrowed.as_ref()), count)?;
        if self.peek(lines)?.is_none_or(|next| next.trim_ascii().is_empty()) {
            let own = &self.ahead.make_contiguous()[..lines];
            if [Some(format), narrowed.as_ref()].into_iter().flatten().any(|format| is_cut(format, own, count)) {
                return Err(self.cut_short("last number", lines));
            }
        }

        self.ahead.drain(..lines);
        let mut numbers = Vec::with_capacity(count);
        for line in words.split(|&byte| byte == b'\n').take(lines) {
            self.line += 1;
            for word in line.trim_ascii_end().split(|&byte| byte == b' ') {
                numbers.push(parse(word).map_err(|cause| self.fault(cause))?);
            }
        }
        Ok(numbers)
    }

    /// The numbers by the first reading that gives them all, line by line, and how many lines they take.
    fn words<'f>(
        &mut self,
        what: &str,
        readings: impl Iterator<Item = Reading<'f>>,
        count: usize,
    ) -> Result<(Vec<u8>, usize), ReadError> {
        let mut furthest = 0;
        for reading in readings {
            let (mut words, mut lines, mut left) = (Vec::new(), 0, count);
            while left > 0
                && let Some(found) = self.peek(lines)?.and_then(|line| reading.split((lines, line), left, &mut words))
            {
                words.push(b'\n');
                (lines, left) = (lines + 1, left - found);
            }
            if left == 0 {
                return Ok((words, lines));
            }
            furthest = furthest.max(lines);
        }

        let Some(line) = self.peek(furthest)?.map(quoted) else { return Err(self.cut_short(what, furthest)) };
        let cause =
            format!("{line} is not a line of {what} like those before it, in the format's columns or between blanks");
        Err(ReadError::malformed(cause).after_lines(self.line + furthest as u64 + 1))
    }

    /// Refuses a line of numbers after all that the header calls for.
    pub fn check_end(&mut self) -> Result<(), ReadError> {
        let is_numeric = |line: &[u8]| {
            line.trim_ascii().split(u8::is_ascii_whitespace).next().is_some_and(|word| parse_real(word).is_some())
                && line.iter().all(|byte| b"0123456789+-.EeDd \t".contains(byte))
        };
        if self.peek(0)?.is_some_and(is_numeric) {
            return Err(
                ReadError::malformed("there are more values than the header calls for").after_lines(self.line + 1)
            );
        }
        Ok(())
    }

    /// The checksum of any compression comes at the very end.
    pub fn finish(mut self) -> Result<(), ReadError> {
        while !self.block.is_empty() {
            self.blocks.fill(&mut self.block)?;
        }
        Ok(())
    }
}
