//! A vector as people save it: a number on each line, one row, or a table with one column of values.

use std::borrow::Cow;

use super::header::Heading;
use super::names::Names;
use super::numbers::{Marks, is_number, without_currency};
use super::records::{Record, Records, SEPARATORS};
use super::{Context, Fault, lines};
use crate::text::quoted;

/// The numbers, each on the line where it stood if there was one to a line, for the library's reader.
/// `what` is the name of their column, and `len` the length that is wanted.
pub fn parse(text: &str, what: &str, len: usize, context: &Context<'_>) -> Result<String, Fault> {
    let text = without_comments(text);
    let (separator, cells) = match Sheet::new(&text, len, context)? {
        Sheet { separator, mut rows, .. } if rows.len() == 1 && len > 1 => {
            let Record { line, cells } = rows.remove(0);
            let label = usize::from(
                cells.len() > 1
                    && (!is_number(&cells[0]) || (cells.len() == len + 1 && cells[0] == "0" && text.starts_with(','))),
            );
            (separator, cells.into_iter().skip(label).map(|cell| (line, cell)).collect())
        }
        sheet => (sheet.separator, sheet.column(sheet.value_column(what, None, context)?)),
    };
    spelled(&cells, separator, what, context)
}

/// As [`parse`], for a value for each name. They are matched by name if the table has a column of them.
pub fn parse_named(text: &str, what: &str, names: &Names, context: &Context<'_>) -> Result<String, Fault> {
    let stripped = without_comments(text);
    let sheet =
        Sheet::new(&stripped, usize::MAX, context).ok().filter(|sheet| sheet.rows.len() > 1 && sheet.width() > 1);
    let Some(sheet) = sheet else {
        (context.warn)(
            "there is no column of names, so the values go to the vertices in the order of their first mention".into(),
        );
        return parse(text, what, names.len(), context);
    };

    // pandas may have put its own index before the names.
    let is_named = |column: usize| sheet.column(column).iter().all(|cell| names.find(&cell.1).is_some());
    let has_header = |&column: &usize| {
        sheet.header.as_ref().is_none_or(|header| header.cells.get(column).is_some_and(|cell| !cell.is_empty()))
    };
    let labels = (0..sheet.width() - 1).filter(has_header).find(|&column| is_named(column)).unwrap_or(0);

    let mut cells = vec![None; names.len()];
    for ((line, name), cell) in
        sheet.column(labels).into_iter().zip(sheet.column(sheet.value_column(what, Some(labels), context)?))
    {
        let vertex = names
            .find(&name)
            .ok_or_else(|| Fault::at(line, format!("the vertex {} is not in the graph", quoted(&name))))?;
        if cells[vertex].replace(cell).is_some() {
            return Err(Fault::at(line, format!("the vertex {} is repeated", quoted(&name))));
        }
    }
    let found = cells.into_iter().enumerate().map(|(vertex, cell)| {
        cell.ok_or_else(|| Fault::new(format!("the vertex {} has no {what}", quoted(names.get(vertex)))))
    });
    spelled(&found.collect::<Result<Vec<_>, _>>()?, sheet.separator, what, context)
}

type Cell<'a> = (usize, Cow<'a, str>);

fn spelled(cells: &[Cell<'_>], separator: Option<char>, what: &str, context: &Context<'_>) -> Result<String, Fault> {
    let marks = Marks::new(cells.iter().map(|cell| &*cell.1), separator);
    marks.doubt.iter().cloned().for_each(context.warn);

    let (mut text, mut next_line, mut currency) = (String::new(), 1, None);
    for (line, cell) in cells {
        let fault = |cause: &str| Fault::at(*line, format!("the {what} {} {cause}", quoted(cell)));
        if !is_number(cell) {
            return Err(fault("is not a number"));
        } else if without_currency(cell).1.is_some_and(|own| *currency.get_or_insert(own) != own) {
            return Err(fault("is in another currency than those before it; use one unit"));
        }
        text.extend(std::iter::repeat_n('\n', line.saturating_sub(next_line)));
        text.extend([&marks.plain(cell).map_err(fault)?, "\n"]);
        next_line = next_line.max(*line) + 1;
    }
    Ok(text)
}

/// Blanks the comments, and keeps the lines. What a spreadsheet writes for an error, or a header such as
/// `#,cost`, only starts like one.
fn without_comments(text: &str) -> Cow<'_, str> {
    fn data(line: &str) -> &str {
        let Some((before, after)) = line.split_once(['#', '%']) else { return line };
        let word = after.split(SEPARATORS).next().unwrap_or_default().trim_end();
        let is_shouted =
            word.len() > 1 && !word.contains(|letter: char| letter.is_lowercase() || " #".contains(letter));
        let is_error =
            is_shouted && (word.starts_with("N/") || word.ends_with(['!', '?']) || ["NV", "NA"].contains(&word));
        let is_glued = !before.is_empty() && !before.ends_with([' ', '\t']) && (word.is_empty() || is_shouted);
        let is_comment = before.trim().is_empty() || before.split_whitespace().all(is_number);
        if is_comment && !is_error && !is_glued && !after.starts_with([',', ';']) { before } else { line }
    }
    if text.contains(['#', '%']) { text.lines().flat_map(|line| [data(line), "\n"]).collect() } else { text.into() }
}

/// The rows from the first with a number on, and the row before them.
struct Sheet<'a> {
    separator: Option<char>,
    header: Option<Record<'a>>,
    rows: Vec<Record<'a>>,
}

impl<'a> Sheet<'a> {
    fn new(text: &'a str, len: usize, context: &Context<'_>) -> Result<Self, Fault> {
        let separator = separator(text, len, context)?;
        let mut rows: Vec<Record<'a>> = match separator {
            Some(' ') => lines(text)
                .map(|(line, words)| Record {
                    line,
                    cells: words.split_whitespace().map(|word| word.trim_matches('"').into()).collect(),
                })
                .collect(),
            _ => Records::new(text, separator.unwrap_or('\0'), 1).collect::<Result<_, _>>()?,
        };
        rows.iter_mut()
            .for_each(|row| while row.cells.len() > 1 && row.cells.pop_if(|cell| cell.is_empty()).is_some() {});

        // pandas heads its columns with numbers, and its index with nothing. An error is no header.
        let is_data = |row: &Record<'_>| {
            row.cells.iter().any(|cell| {
                is_number(cell)
                    || (cell.starts_with('#') && cell.len() > 1)
                    || cell.ends_with('%') && is_number(cell.trim_end_matches('%'))
            })
        };
        let mut start = rows.iter().position(is_data).ok_or_else(|| Fault::new("there are no numbers in it"))?;
        if let [first, second, ..] = &rows[start..] {
            start += usize::from(first.cells[0].is_empty() && !second.cells[0].is_empty());
        }
        let header = rows.drain(..start).next_back();
        Ok(Self { separator, header, rows })
    }

    fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    fn column(&self, column: usize) -> Vec<Cell<'a>> {
        self.rows.iter().map(|row| (row.line, row.cells.get(column).cloned().unwrap_or_default())).collect()
    }

    /// The one that is named, or else the one with numbers beside any index and the `labels`.
    fn value_column(&self, what: &str, labels: Option<usize>, context: &Context<'_>) -> Result<usize, Fault> {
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
            _ => Err(Fault::at(
                self.rows[0].line,
                format!(
                    "a vector has one column of numbers beside its index, and this has {}; --column {what}=HEADER picks one",
                    numeric.len()
                ),
            )),
        }
    }
}

/// `None` for a single column. It is told from the last line, which is data where the first may be a title.
fn separator(text: &str, len: usize, context: &Context<'_>) -> Result<Option<char>, Fault> {
    let Some(last) = text.lines().rfind(|line| line.contains(char::is_alphanumeric)) else { return Ok(None) };
    let is_unquoted = |mark: char| last.split('"').step_by(2).any(|part| part.contains(mark));
    if let Some(&separator) = SEPARATORS[..3].iter().find(|&&mark| is_unquoted(mark)) {
        return Ok(Some(separator));
    }

    // A blank or a comma may also stand within one number, unless all the numbers are in this line.
    let (last, all) = (last.trim(), lines(text).map(|(_, line)| line));
    let is_row =
        len > 1 && all.clone().filter(|line| line.contains(|letter: char| letter.is_ascii_digit())).count() == 1;
    let plain = Marks::new(std::iter::empty(), Some(';')).plain(last);
    let is_one_number = !is_row && plain.is_ok_and(|plain| plain.parse::<f64>().is_ok());
    let has_blanks =
        last.split('"').step_by(2).any(|part| part.contains(' ')) && last.rsplit(' ').next().is_some_and(is_number);

    match (is_unquoted(','), is_one_number) {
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
