//! Numbers in Fortran's fixed columns, or between blanks where the columns disagree with their format.

use crate::io::blocks::{Blocks, TextLines, check_line_length};
use crate::io::number::parse_real;
use crate::io::{ReadError, quoted};

/// A punched card has its sequence number from this column on.
const CARD_COLUMNS: usize = 72;

/// An edit descriptor such as `(16I5)` or `(1P,3D24.15)`.
#[derive(Clone, Copy)]
pub struct Layout {
    per_line: usize,
    width: usize,
    /// The digits after a decimal point that is left out, and the scale factor of a number with no exponent.
    decimals: i32,
    scale: i32,
}

impl Layout {
    pub fn parse(text: &[u8]) -> Option<Self> {
        let text: String = text
            .iter()
            .filter(|byte| !b"() ".contains(byte))
            .map(|&byte| char::from(byte.to_ascii_uppercase()))
            .collect();
        let (scale, rest) = text
            .split_once('P')
            .map_or(Some((0, &text[..])), |(scale, rest)| Some((scale.parse::<i8>().ok()?, rest)))?;
        let (count, size) = rest.trim_start_matches(',').split_once(['I', 'E', 'D', 'F', 'G'])?;
        let mut numbers = size.trim_start_matches(['S', 'N']).split(['.', 'E']).map(str::parse::<u8>);

        let per_line = if count.is_empty() { 1 } else { count.parse::<u16>().ok()? };
        let (width, decimals) = (numbers.next()?.ok()?, numbers.next().unwrap_or(Ok(0)).ok()?);
        let decimals = if rest.contains('I') { 0 } else { decimals.into() };
        (per_line > 0 && width > 0).then_some(Self {
            per_line: per_line.into(),
            width: width.into(),
            decimals,
            scale: scale.into(),
        })
    }

    /// `count` fields of this width, if each holds one number and none is cut.
    fn cut(self, line: &[u8], count: usize, width: usize, allows_blank: bool) -> Option<Vec<Vec<u8>>> {
        let (end, is_blank) = (count * width, |text: &[u8]| text.trim_ascii().is_empty());
        let fits = line.get(end..).is_none_or(|rest| {
            is_blank(rest) || (count == self.per_line && end >= CARD_COLUMNS && end.is_multiple_of(8))
        });
        let fields = line.chunks(width).take(count).map(|field| match field.trim_ascii() {
            [] => allows_blank.then(|| b"0".to_vec()),
            field => self.spelled(field, true),
        });
        fields.collect::<Option<Vec<_>>>().filter(|fields| fits && fields.len() == count)
    }

    /// The number as Matrix Market would spell it.
    fn spelled(self, field: &[u8], is_fixed: bool) -> Option<Vec<u8>> {
        if parse_real(field).is_some_and(|value| !value.is_finite()) {
            return Some(field.to_vec());
        }
        let (mantissa, exponent) =
            field.split_at(1 + field[1..].iter().take_while(|byte| b"0123456789.".contains(byte)).count());
        let exponent = match exponent {
            [] => -self.scale,
            // Old compilers put a blank for a plus, and the letter is dropped for a third digit.
            [b'E' | b'e' | b'D' | b'd' | b'Q' | b'q', digits @ ..] => {
                std::str::from_utf8(digits.strip_prefix(b" ").unwrap_or(digits)).ok()?.parse::<i16>().ok()?.into()
            }
            [b'+' | b'-', ..] if mantissa.contains(&b'.') => {
                std::str::from_utf8(exponent).ok()?.parse::<i16>().ok()?.into()
            }
            _ => return None,
        };
        let exponent = exponent - if is_fixed && !mantissa.contains(&b'.') { self.decimals } else { 0 };
        let word =
            if exponent == 0 { mantissa.to_vec() } else { [mantissa, format!("e{exponent}").as_bytes()].concat() };
        parse_real(&word).map(|_| word)
    }

    /// The numbers of a line, of which `left` are still to come.
    fn split(self, line: &[u8], left: usize) -> Option<Vec<Vec<u8>>> {
        let count = left.min(self.per_line);
        let words = || {
            let words = line
                .split(u8::is_ascii_whitespace)
                .filter(|word| !word.is_empty())
                .map(|word| self.spelled(word, false));
            words.collect::<Option<Vec<_>>>().filter(|words| (1..=left).contains(&words.len()))
        };
        // SciPy writes its fields one column narrower than it declares.
        (self.cut(line, count, self.width, false))
            .or_else(|| words().filter(|words| words.len() == count))
            .or_else(|| (self.width > 1).then(|| self.cut(line, count, self.width - 1, false)).flatten())
            .or_else(|| self.cut(line, count, self.width, true).filter(|_| !line.trim_ascii().is_empty()))
            .or_else(words)
    }
}

/// The lines of a file, one at a time.
pub struct Cards<'a, 'b> {
    blocks: &'a mut Blocks<'b>,
    block: Vec<u8>,
    read: usize,
    pub line: u64,
}

impl<'a, 'b> Cards<'a, 'b> {
    pub fn new(blocks: &'a mut Blocks<'b>) -> Self {
        Self { blocks, block: Vec::new(), read: 0, line: 0 }
    }

    /// `what` is what the line must hold.
    pub fn next(&mut self, what: &str) -> Result<&[u8], ReadError> {
        if self.read == self.block.len() {
            self.blocks.fill(&mut self.block)?;
            self.read = 0;
            check_line_length(&self.block).map_err(|error| error.after_lines(self.line + 1))?;
        }
        let mut lines = TextLines(&self.block[self.read..]);
        let cut_short = || {
            ReadError::malformed(format!("the file ends within its {what}; is it cut short?")).after_lines(self.line)
        };
        let line = lines.next().ok_or_else(cut_short)?;
        (self.read, self.line) = (self.block.len() - lines.0.len(), self.line + 1);
        Ok(line)
    }

    pub fn fault(&self, cause: impl Into<String>) -> ReadError {
        ReadError::malformed(cause).after_lines(self.line)
    }

    /// Reads `count` numbers from a new line on. Memory follows those that are there.
    pub fn numbers<V>(
        &mut self,
        what: &str,
        (layout, count): (Layout, usize),
        mut parse: impl FnMut(&[u8]) -> Result<V, String>,
    ) -> Result<Vec<V>, ReadError> {
        let mut numbers = Vec::new();
        while numbers.len() < count {
            let line = self.next(what)?;
            let words = layout.split(line, count - numbers.len()).ok_or_else(|| {
                format!("{} is not a line of {what}, in {} columns each or between blanks", quoted(line), layout.width)
            });
            for word in words.map_err(|cause| self.fault(cause))? {
                numbers.push(parse(&word).map_err(|cause| self.fault(cause))?);
            }
        }
        Ok(numbers)
    }

    /// The checksum of any compression comes at the very end.
    pub fn finish(mut self) -> Result<(), ReadError> {
        while !self.block.is_empty() {
            self.blocks.fill(&mut self.block)?;
        }
        Ok(())
    }
}
