//! Streams the entry lines through all cores, and counts them against the size line.

use super::blocks::{Blocks, TextLines, words};
use super::entries::{Part, parse_block};
use super::error::Warnings;
use super::header::Header;
use super::{ReadError, Symmetry, WarningKind};
use crate::memory::can_allocate;
use crate::{MAX_SIZE, threads};

/// The blocks that are parsed side by side while as many more are read.
const BATCH: usize = 16;
/// What an entry needs after parsing, and what a batch may, for the check that memory will last.
const BYTES_PER_ENTRY: usize = 48;
const BYTES_PER_BATCH: usize = 64 << 20;

#[derive(Default)]
pub(super) struct Body {
    pub parts: Vec<Part>,
    pub warnings: Warnings,
    pub entries: u64,
    /// Of the whole file so far.
    lines: u64,
    /// The line of the first entry beyond the declared count.
    surplus_line: Option<u64>,
}

pub(super) fn read_body(blocks: &mut Blocks<'_>, header: &Header, first_index: u32) -> Result<Body, ReadError> {
    let mut body = Body { lines: header.lines, ..Body::default() };
    let (mut batch, mut next_batch) = (Vec::new(), Vec::new());
    fill_batch(blocks, &mut batch)?;
    while !batch.is_empty() {
        let parse = || threads::map(batch.iter().collect(), &|block: &Vec<u8>| parse_block(block, header, first_index));
        let (parts, read_ahead) = match batch.len() {
            1 => (parse(), fill_batch(blocks, &mut next_batch)),
            _ => threads::beside(parse, || fill_batch(blocks, &mut next_batch)),
        };

        // Damaged compression comes first, as it may be the cause of a bad line.
        read_ahead?;
        for (block, part) in batch.iter().zip(parts) {
            let part = part.map_err(|error| error.after_lines(body.lines))?;
            body.add(part, block, header);
        }
        body.check_room(!next_batch.is_empty())?;
        std::mem::swap(&mut batch, &mut next_batch);
    }

    if header.stray_values {
        body.warnings.add(WarningKind::ValueInPattern, body.entries, Some(header.lines + 1));
    }
    match (header.declared, body.surplus_line) {
        (Some(declared), surplus_line) if declared != body.entries => {
            let is_skew_array = header.indices == 0 && header.symmetry == Symmetry::SkewSymmetric;
            let advice = match surplus_line {
                Some(_) if is_skew_array && body.entries == declared + header.nrows as u64 => {
                    "a skew-symmetric array must leave its diagonal out"
                }
                Some(_) => "this is the first too many",
                None => "is it cut short?",
            };
            let fault =
                format!("the size line declares {declared} entries, but the file has {}; {advice}", body.entries);
            Err(ReadError::malformed(fault).after_lines(surplus_line.unwrap_or(body.lines.max(1))))
        }
        _ => Ok(body),
    }
}

/// Reuses the batch's buffers.
fn fill_batch(blocks: &mut Blocks<'_>, batch: &mut Vec<Vec<u8>>) -> Result<(), ReadError> {
    batch.resize(BATCH, Vec::new());
    batch.iter_mut().try_for_each(|block| blocks.fill(block))?;
    batch.retain(|block| !block.is_empty());
    Ok(())
}

impl Body {
    fn add(&mut self, part: Part, block: &[u8], header: &Header) {
        for warning in &part.warnings.0 {
            self.warnings.add(warning.kind, warning.count, warning.first_line.map(|line| self.lines + line));
        }
        let (entries, lines) = (part.values.len() as u64, part.lines);
        let room = header.declared.unwrap_or(u64::MAX).saturating_sub(self.entries);
        if entries <= room {
            self.parts.extend((entries > 0).then_some(part));
        } else if self.surplus_line.is_none() {
            let mut entry_lines = (1..).zip(TextLines(block)).filter(|(_, line)| words(line).next().is_some());
            self.surplus_line = entry_lines.nth(room as usize).map(|(line, _)| self.lines + line);
        }
        self.entries += entries;
        self.lines += lines;
    }

    fn check_room(&self, more_to_come: bool) -> Result<(), ReadError> {
        if self.surplus_line.is_some() {
            return Ok(());
        }
        let Ok(entries @ ..=MAX_SIZE) = usize::try_from(self.entries) else {
            return Err(ReadError::too_large(format!("the entries are more than the limit of {MAX_SIZE}")));
        };
        let ahead = if more_to_come { BYTES_PER_BATCH } else { 0 };
        if !can_allocate(entries.saturating_mul(BYTES_PER_ENTRY).saturating_add(ahead)) {
            let fault = ReadError::too_large(format!("there is not enough memory to go on after {entries} entries"));
            return Err(fault.after_lines(self.lines));
        }
        Ok(())
    }
}
