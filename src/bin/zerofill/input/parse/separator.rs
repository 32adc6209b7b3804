//! What separates the cells of a table that has no known header. It is told from the last lines, which are data
//! where the first may be a title.

use super::numbers::{Marks, is_number};
use super::records::{BLANKS, ONE_COLUMN, SEPARATORS, tuple_len};
use super::{Context, Fault, lines};
use crate::text::quoted;

/// The lines that are looked at.
pub const SAMPLE: usize = 8;

fn has_unquoted(line: &str, mark: char) -> bool {
    line.split('"').step_by(2).any(|part| part.contains(mark))
}

/// The first that is in the last line and in most before it, or else in the last line alone.
pub fn of_table(text: &str) -> char {
    let sample: Vec<&str> = text.lines().rev().filter(|line| !line.trim().is_empty()).take(SAMPLE).collect();
    let last = sample.first().copied().unwrap_or_default();
    if let Some(len) = tuple_len(last) {
        return last[len..].chars().next().filter(|mark| SEPARATORS.contains(mark)).unwrap_or(BLANKS);
    }

    let mut in_last = SEPARATORS.into_iter().filter(|&mark| has_unquoted(last, mark));
    let is_common = |&mark: &char| 2 * sample.iter().filter(|line| has_unquoted(line, mark)).count() > sample.len();
    in_last.clone().find(is_common).or(in_last.next()).unwrap_or(BLANKS)
}

/// For `len` numbers, within which a blank or a comma may stand too.
pub fn of_vector(text: &str, len: usize, context: &Context<'_>) -> Result<char, Fault> {
    let Some(last) = text.lines().rfind(|line| line.contains(char::is_alphanumeric)) else { return Ok(ONE_COLUMN) };
    if let Some(&separator) = SEPARATORS[..3].iter().find(|&&mark| has_unquoted(last, mark)) {
        return Ok(separator);
    }

    let (last, all) = (last.trim(), lines(text).map(|(_, line)| line));
    let is_row =
        len > 1 && all.clone().filter(|line| line.contains(|letter: char| letter.is_ascii_digit())).count() == 1;
    let plain = Marks::new(std::iter::empty(), ';').plain(last);
    let is_one_number = !is_row && plain.is_ok_and(|plain| plain.parse::<f64>().is_ok());
    let has_blanks = has_unquoted(last, ' ') && last.rsplit(' ').next().is_some_and(is_number);

    match (has_unquoted(last, ','), is_one_number) {
        (true, true) => commas(all, context),
        (true, false) => Ok(','),
        (false, _) if has_blanks && !is_one_number => Ok(BLANKS),
        (false, _) => Ok(ONE_COLUMN),
    }
}

/// For lines like `1,5`, which are one number or two. A header settles it, and so does a line that is not like that.
fn commas<'a>(all: impl Iterator<Item = &'a str> + Clone, context: &Context<'_>) -> Result<char, Fault> {
    let is_text = |line: &&str| !is_number(line) || line.starts_with(',');
    let (header, data) = (all.clone().take_while(is_text).last(), all.skip_while(is_text));
    if !data.clone().all(|line| line.contains(',')) || header.is_some_and(|header| !header.contains(',')) {
        return Ok(ONE_COLUMN);
    } else if header.is_some() {
        return Ok(',');
    }

    let counts_from = |first: usize| {
        (first..).zip(data.clone()).all(|(index, line)| line.split(',').next() == Some(&index.to_string()))
    };
    let first = quoted(data.clone().next().unwrap_or_default());
    if data.clone().any(|line| line.contains('.')) && (counts_from(0) || counts_from(1)) {
        Ok(',')
    } else if data.clone().count() > 1 && (counts_from(0) || counts_from(1)) {
        Err(Fault::new(format!(
            "{first} may have a decimal comma, or be an index and a value; add a header line, or use decimal points"
        )))
    } else {
        (context.warn)(format!("{first} is read as one number, and not as two columns"));
        Ok(ONE_COLUMN)
    }
}
