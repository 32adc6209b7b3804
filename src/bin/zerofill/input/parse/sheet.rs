//! The cells of a file that holds a vector: how they are separated, and which column has the values.

use std::borrow::Cow;

use super::header::Heading;
use super::numbers::{Marks, is_number};
use super::records::{Record, Records, SEPARATORS, has_unquoted};
use super::{Context, Fault, lines};
use crate::text::quoted;

/// A cell's line, and its text.
pub type Cell<'a> = (usize, Cow<'a, str>);

/// The rows from the first with a number on, and the row before them.
pub struct Sheet<'a> {
    pub separator: Option<char>,
    pub header: Option<Record<'a>>,
    pub rows: Vec<Record<'a>>,
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str, len: usize, context: &Context<'_>) -> Result<Self, Fault> {
        let separator = separator(text, len, context)?;
        let words = |text: &'a str| text.split_whitespace().map(|word| word.trim_matches('"').into()).collect();
        let mut rows: Vec<Record<'a>> = match separator {
            Some(' ') => lines(text).map(|(line, text)| Record { line, cells: words(text) }).collect(),
            _ => Records::new(text, separator.unwrap_or('\0'), 1).collect::<Result<_, _>>()?,
        };
        for Record { cells, .. } in &mut rows {
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0) + 1);
        }

        // A spreadsheet's error or a percentage is no header. pandas heads its columns with numbers, and
        // its index with nothing.
        let is_value = |cell: &str| is_number(cell.trim_end_matches('%')) || (cell.starts_with('#') && cell.len() > 1);
        let is_data = |row: &Record<'_>| row.cells.iter().any(|cell| is_value(cell));
        let mut start = rows.iter().position(is_data).ok_or_else(|| Fault::new("there are no numbers in it"))?;
        if let [first, second, ..] = &rows[start..] {
            start += usize::from(first.cells[0].is_empty() && !second.cells[0].is_empty());
        }

        let header = rows.drain(..start).next_back();
        Ok(Self { separator, header, rows })
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    pub fn column(&self, column: usize) -> Vec<Cell<'a>> {
        self.rows.iter().map(|row| (row.line, row.cells.get(column).cloned().unwrap_or_default())).collect()
    }

    /// The one that is named, or else the one with numbers beside any index and the `labels`.
    pub fn value_column(&self, what: &str, labels: Option<usize>, context: &Context<'_>) -> Result<usize, Fault> {
        let headers = self.header.iter().flat_map(|header| &header.cells);
        // R leaves the header of its index out.
        let shift = self.width().saturating_sub(headers.clone().count()).min(1);
        let named = headers
            .clone()
            .enumerate()
            .filter_map(|(column, text)| Some((Heading::new(text).rank(what, context)?, column + shift)))
            .min();

        let cell = |row: &'_ Record<'a>, column: usize| row.cells.get(column).cloned().unwrap_or_default();
        let is_index = |column: usize| {
            (0..=1).any(|first| (first..).zip(&self.rows).all(|(index, row)| cell(row, column).parse() == Ok(index)))
        };
        let mut numeric: Vec<usize> = (0..self.width())
            .filter(|&column| Some(column) != labels && self.rows.iter().any(|row| is_number(&cell(row, column))))
            .collect();
        while numeric.len() > 1 && is_index(numeric[0]) {
            numeric.remove(0);
        }

        // A sorted data frame keeps its old index, and the order of its rows then means nothing.
        let is_frame = labels.is_none() && headers.clone().next().is_some_and(|first| first.is_empty());
        match (named, &numeric[..]) {
            (_, [0, _, ..]) if is_frame => Err(Fault::new(
                "the index in the first column does not count the rows in order; sort by it, or leave it out",
            )),
            (Some((_, column)), _) => Ok(column),
            (None, &[column]) => Ok(column),
            (None, []) if self.width() == 1 => Ok(0),
            _ => {
                let cause =
                    format!("a vector has one column of numbers beside its index, and this has {}", numeric.len());
                Err(Fault::at(self.rows[0].line, format!("{cause}; --column {what}=HEADER picks one")))
            }
        }
    }
}

/// `None` for a single column. It is told from the last line, which is data where the first may be a title.
fn separator(text: &str, len: usize, context: &Context<'_>) -> Result<Option<char>, Fault> {
    let Some(last) = text.lines().rfind(|line| line.contains(char::is_alphanumeric)) else { return Ok(None) };
    if let Some(&separator) = SEPARATORS[..3].iter().find(|&&mark| has_unquoted(last, mark)) {
        return Ok(Some(separator));
    }

    // A blank or a comma may also stand within one number, unless all the numbers are in this line.
    let (last, all) = (last.trim(), lines(text).map(|(_, line)| line));
    let is_row =
        len > 1 && all.clone().filter(|line| line.contains(|letter: char| letter.is_ascii_digit())).count() == 1;
    let plain = Marks::new(std::iter::empty(), Some(';')).plain(last);
    let is_one_number = !is_row && plain.is_ok_and(|plain| plain.parse::<f64>().is_ok());
    let has_blanks = has_unquoted(last, ' ') && last.rsplit(' ').next().is_some_and(is_number);

    match (has_unquoted(last, ','), is_one_number) {
        (true, true) => commas(all, context),
        (true, false) => Ok(Some(',')),
        (false, _) if has_blanks && !is_one_number => Ok(Some(' ')),
        (false, _) => Ok(None),
    }
}

/// For lines like `1,5`, which are one number or two. A header settles it, and so does a line that is not like that.
fn commas<'a>(all: impl Iterator<Item = &'a str> + Clone, context: &Context<'_>) -> Result<Option<char>, Fault> {
    let is_text = |line: &&str| !is_number(line) || line.starts_with(',');
    let (header, data) = (all.clone().take_while(is_text).last(), all.skip_while(is_text));
    if !data.clone().all(|line| line.contains(',')) || header.is_some_and(|header| !header.contains(',')) {
        return Ok(None);
    } else if header.is_some() {
        return Ok(Some(','));
    }

    let counts_from = |first: usize| {
        (first..).zip(data.clone()).all(|(index, line)| line.split(',').next() == Some(&index.to_string()))
    };
    let first = quoted(data.clone().next().unwrap_or_default());
    if data.clone().any(|line| line.contains('.')) && (counts_from(0) || counts_from(1)) {
        Ok(Some(','))
    } else if data.clone().count() > 1 && (counts_from(0) || counts_from(1)) {
        Err(Fault::new(format!(
            "{first} may have a decimal comma, or be an index and a value; add a header line, or use decimal points"
        )))
    } else {
        (context.warn)(format!("{first} is read as one number, and not as two columns"));
        Ok(None)
    }
}
