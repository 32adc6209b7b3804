//! Numbers in a table, with a decimal point or comma, and perhaps with their thousands marked.

use std::borrow::Cow;

use super::table::Table;
use crate::failure::Outcome;
use crate::report::quoted;

/// A table's numeric cells, and the decimal marks that they use beyond doubt.
pub struct Numbers<'a> {
    table: &'a Table,
    has_point: bool,
    has_comma: bool,
}

/// Whether `text` is digits in groups of three, such as 1,234,567.
fn is_grouped(text: &str, mark: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && is_digits(first)
            && !first.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// The last mark in a cell, and whether it may as well be one for thousands, as in 1,234.
fn last_mark(text: &str) -> Option<(char, bool)> {
    let mark = text.chars().rfind(|&mark| mark == '.' || mark == ',')?;
    Some((mark, is_grouped(text, mark)))
}

impl<'a> Numbers<'a> {
    pub fn new(table: &'a Table, columns: &[&str]) -> Self {
        let cells = || (0..table.len()).flat_map(|row| columns.iter().map(move |column| table.cell(row, column)));
        let uses = |mark| cells().any(|cell| last_mark(cell) == Some((mark, false)));
        Self { table, has_point: uses('.'), has_comma: uses(',') }
    }

    /// `None` for an empty cell.
    pub fn get<T>(&self, row: usize, column: &str, parse: fn(&str) -> Result<T, &'static str>) -> Outcome<Option<T>> {
        let cell = self.table.cell(row, column);
        let number = (!cell.is_empty()).then(|| parse(&self.plain(cell)?)).transpose();
        number.map_err(|fault| self.table.refusal(row, &format!("the {column} {} {fault}", quoted(cell))))
    }

    /// The cell with a decimal point and no other marks.
    fn plain<'c>(&self, cell: &'c str) -> Result<Cow<'c, str>, &'static str> {
        let decimal = match (last_mark(cell), self.has_point, self.has_comma) {
            (None, ..) => '.',
            (Some((mark, false)), ..) => mark,
            (Some((mark, true)), ..) if cell.matches(mark).count() > 1 => {
                if mark == '.' {
                    ','
                } else {
                    '.'
                }
            }
            (_, true, false) | (Some(('.', _)), false, false) => '.',
            (_, false, true) => ',',
            // Semicolons are used where the comma is taken.
            (_, false, false) if self.table.separator == b';' => ',',
            _ => return Err("may have a decimal mark or a mark for thousands; write it with a decimal point only"),
        };
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
        Ok(match ['.', ',', ' ', '\u{a0}', '\u{202f}', '\''].into_iter().find(|&mark| is_grouped(whole, mark)) {
            Some(mark) => format!("{}.{fraction}", whole.replace(mark, "")).into(),
            None if decimal == ',' => cell.replacen(',', ".", 1).into(),
            None => cell.into(),
        })
    }
}
