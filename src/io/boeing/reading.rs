//! The ways to read a section's numbers: in their columns, or between blanks where the columns disagree with the
//! format. One way serves a whole section.

use super::format::{Field, Format};
use crate::io::number::parse_real;

/// A punched card has its sequence number from this column on.
const CARD_COLUMNS: usize = 72;

#[derive(Clone, Copy)]
pub enum Reading<'a> {
    Columns {
        format: &'a Format,
        allows_blank: bool,
    },
    /// With as many in a line as the format has, or with any number.
    Words {
        format: &'a Format,
        is_counted: bool,
    },
}

impl<'a> Reading<'a> {
    /// In the order in which they are trusted.
    pub fn all(format: &'a Format, narrowed: Option<&'a Format>) -> impl Iterator<Item = Self> {
        let strict = |format| Self::Columns { format, allows_blank: false };
        let loose = [Self::Columns { format, allows_blank: true }, Self::Words { format, is_counted: false }];
        [strict(format), Self::Words { format, is_counted: true }].into_iter().chain(narrowed.map(strict)).chain(loose)
    }

    /// Adds the numbers of a section's line to `words`, each with a blank after it, and counts them. `left` are
    /// still to come.
    pub fn split(self, (number, line): (usize, &[u8]), left: usize, words: &mut Vec<u8>) -> Option<usize> {
        let (Self::Columns { format, .. } | Self::Words { format, .. }) = self;
        let (all, is_blank) = (format.fields(number), |text: &[u8]| text.trim_ascii().is_empty());
        let fields = &all[..left.min(all.len())];
        let mut add = |word: Vec<u8>| words.extend(word.into_iter().chain([b' ']));

        let Self::Columns { allows_blank, .. } = self else {
            let mut count = 0;
            for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                add(spelled(word, &Field { decimals: 0, ..all[count % all.len()].clone() })?);
                count += 1;
            }
            let is_right = matches!(self, Self::Words { is_counted: false, .. }) || count == fields.len();
            return (is_right && (1..=left).contains(&count)).then_some(count);
        };

        let part = |start: usize, end: usize| &line[start.min(line.len())..end.min(line.len())];
        let mut end = 0;
        for field in fields {
            let text = part(field.columns.start, field.columns.end);
            // Only a number that ends with its field can have left out its decimal point.
            let is_loose = field.decimals > 0
                && !text.contains(&b'.')
                && !is_flush(line, field)
                && text.iter().any(u8::is_ascii_digit);
            match text.trim_ascii() {
                _ if is_loose || part(end, field.columns.start).iter().any(|byte| b"+-.0123456789".contains(byte)) => {
                    return None;
                }
                [] => {
                    add((allows_blank && field.columns.start < line.len() && !is_blank(line)).then(|| b"0".to_vec())?)
                }
                text => add(spelled(text, field)?),
            }
            end = field.columns.end;
        }
        let has_sequence_number = fields.len() == all.len() && end >= CARD_COLUMNS && end.is_multiple_of(8);
        (is_blank(part(end, line.len())) || has_sequence_number).then_some(fields.len())
    }
}

fn is_flush(line: &[u8], field: &Field) -> bool {
    line.get(field.columns.end - 1).is_some_and(|byte| !byte.is_ascii_whitespace())
}

/// Whether each of a section's `count` numbers ends with its field, but for the last, which stops short.
pub fn is_cut(format: &Format, lines: &[Vec<u8>], count: usize) -> bool {
    let placed = lines
        .iter()
        .enumerate()
        .flat_map(|(number, line)| format.fields(number).iter().map(move |field| (line, field)));
    let is_in_last_line = |line: &Vec<u8>| lines.last().is_some_and(|last| std::ptr::eq(last, line));
    let is_short = |(line, field): (&Vec<u8>, &Field)| {
        is_in_last_line(line) && field.columns.contains(&line.trim_ascii_end().len())
    };
    count > 1
        && placed.clone().take(count - 1).all(|(line, field)| is_flush(line, field))
        && placed.clone().nth(count - 1).is_some_and(is_short)
}

/// The number as Matrix Market would spell it.
fn spelled(text: &[u8], field: &Field) -> Option<Vec<u8>> {
    if parse_real(text).is_some_and(|value| !value.is_finite()) {
        return Some(text.to_vec());
    }

    let (mantissa, exponent) =
        text.split_at(1 + text[1..].iter().take_while(|byte| b"0123456789.".contains(byte)).count());
    let whole = |digits: &[u8]| std::str::from_utf8(digits).ok()?.parse::<i16>().ok().map(i32::from);
    let exponent = match exponent {
        [] => -field.scale,
        // Old compilers put a blank for a plus, and the letter is dropped for a third digit.
        [b'E' | b'e' | b'D' | b'd' | b'Q' | b'q', digits @ ..] => whole(digits.strip_prefix(b" ").unwrap_or(digits))?,
        [b'+' | b'-', ..] if mantissa.contains(&b'.') => whole(exponent)?,
        _ => return None,
    };

    let exponent = exponent - if mantissa.contains(&b'.') { 0 } else { field.decimals };
    let word = if exponent == 0 { mantissa.to_vec() } else { [mantissa, format!("e{exponent}").as_bytes()].concat() };
    parse_real(&word).map(|_| word)
}
