//! A vector as people save it: a number on each line, one row, or a table with one column of values.

use std::borrow::Cow;

use super::names::Names;
use super::numbers::{Marks, is_number, without_currency};
use super::records::{Record, SEPARATORS};
use super::sheet::{Cell, Sheet};
use super::{Context, Fault};
use crate::text::quoted;

/// The numbers, each on the line where it stood if there was one to a line, for the library's reader.
/// `what` is the name of their column, and `len` the length that is wanted.
pub fn parse(text: &str, what: &str, len: usize, context: &Context<'_>) -> Result<String, Fault> {
    let text = without_comments(text);
    let (separator, cells) = match Sheet::new(&text, len, context)? {
        Sheet { separator, mut rows, .. } if rows.len() == 1 && len > 1 => {
            let Record { line, cells } = rows.remove(0);
            let has_pandas_index = cells.len() == len + 1 && cells[0] == "0" && text.starts_with(',');
            let has_label = has_pandas_index || (cells.len() > 1 && !is_number(&cells[0]));
            (separator, cells.into_iter().skip(has_label.into()).map(|cell| (line, cell)).collect())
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
    let values = sheet.column(sheet.value_column(what, Some(labels), context)?);
    for ((line, name), cell) in sheet.column(labels).into_iter().zip(values) {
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
