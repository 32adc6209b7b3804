//! What separates the cells of a table.

use super::records::{BLANKS, Record, Records, SEPARATORS, tuple_len};

/// The rows that are looked at.
const SAMPLE: usize = 100;

/// The separator of the longest run of rows, as a title or a note may hold any. Blanks separate where no run
/// takes in the last row or most rows.
pub fn find(text: &str) -> char {
    let is_after_tuple = |line: &str| tuple_len(line).is_some_and(|len| line[len..].starts_with(" ("));
    if is_after_tuple(text.trim_start()) {
        return BLANKS;
    }

    let mut best = (BLANKS, 0);
    for separator in SEPARATORS {
        let records = Records::new(text, separator).take(SAMPLE).map_while(Result::ok);
        let are_split: Vec<bool> = records.map(|record| is_split(&record, separator)).collect();
        let run = are_split.split(|is_split| !is_split).map(<[bool]>::len).max().unwrap_or(0);
        if run > best.1 && (2 * run > are_split.len() || are_split.last() == Some(&true)) {
            best = (separator, run);
        }
    }
    best.0
}

/// Beside another separator, a comma between digits is a decimal mark.
fn is_split(Record { cells, .. }: &Record<'_>, separator: char) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let has_other = || cells.iter().any(|cell| cell.contains(&SEPARATORS[..3]));
    let is_in_numbers = || cells.windows(2).all(|pair| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit));
    cells.len() > 1 && !(separator == ',' && has_other() && is_in_numbers())
}
