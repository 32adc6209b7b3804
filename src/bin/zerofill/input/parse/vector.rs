//! A vector as people save it: a number on each line, one row, or a table with one column of values.

use std::borrow::Cow;

use super::cells::{Cells, counts};
use super::header::Heading;
use super::keys::{Cell, Keys};
use super::numbers::{Marks, is_number, without_currency};
use super::records::SEPARATORS;
use super::table::Table;
use super::{Context, Fault, separator};
use crate::text::quoted;

/// The numbers in the order of the keys, each on the line where it stood if that can be, for the library's
/// reader. `what` is the name of their column.
pub fn parse(text: &str, what: &'static str, keys: Keys<'_>, context: &Context<'_>) -> Result<String, Fault> {
    let text = without_comments(text);
    let mut table = table(Cells::new(&text, separator::of_vector(&text, keys.len, context)?, 1)?)?;
    let cells = if table.cells.len() == 1 && keys.len > 1 {
        of_row(&table, what, keys, context)?
    } else {
        of_column(&mut table, what, keys, context)?
    };
    let cells: Vec<Cell<'_>> =
        cells.into_iter().map(|(row, field)| (table.cells.line(row), table.cells.cell(row, field))).collect();
    spelled(&cells, table.cells.separator, what, context)
}

fn has_digit(cell: &str) -> bool {
    cell.contains(|letter: char| letter.is_ascii_digit())
}

/// Its header is the row before the first with a number.
fn table(cells: Cells) -> Result<Table, Fault> {
    // A spreadsheet's error or a percentage is no header.
    let is_value = |cell: &str| is_number(cell.trim_end_matches('%')) || (cell.starts_with('#') && cell.len() > 1);
    let first = |is_data: &dyn Fn(&str) -> bool| cells.rows().find(|&row| cells.row(row).any(is_data));
    let mut start = first(&is_value).or(first(&has_digit)).ok_or_else(|| Fault::new("there are no numbers in it"))?;
    // pandas heads its columns with numbers, and its index with nothing.
    start +=
        usize::from(start + 1 < cells.len() && cells.cell(start, 0).is_empty() && !cells.cell(start + 1, 0).is_empty());

    let mut table = Table::new(cells);
    if let Some(header) = start.checked_sub(1) {
        table.take_header(header);
        if table.cells.width() > table.headings.len() {
            table.headings.insert(0, Heading::new(""));
        }
    }
    Ok(table)
}

/// The (row, field) of each value. The header has the keys, if there is one.
fn of_row(table: &Table, what: &str, keys: Keys<'_>, context: &Context<'_>) -> Result<Vec<(usize, usize)>, Fault> {
    let (cells, width) = (&table.cells, table.cells.width());
    let has_index =
        width == keys.len + 1 && cells.cell(0, 0) == "0" && !table.headings.is_empty() && table.heading_at(0).is_none();
    let fields = usize::from(has_index || (width > 1 && !is_number(cells.cell(0, 0))))..width;

    let headers = fields.clone().map(|field| table.heading_at(field).map_or("", |heading| &heading.text));
    let has_keys = keys.names.is_some()
        && width > 1
        && headers.clone().all(|header| !header.is_empty())
        && !counts(headers.clone(), 0);
    let order = if has_keys {
        keys.join(headers.map(|header| (cells.line(0), header)), what)?
    } else {
        keys.by_position(fields.len(), context)
    };
    Ok(order.into_iter().map(|place| (0, fields.start + place)).collect())
}

/// The (row, field) of each value.
fn of_column(
    table: &mut Table,
    what: &'static str,
    keys: Keys<'_>,
    context: &Context<'_>,
) -> Result<Vec<(usize, usize)>, Fault> {
    table.find(&[what], context)?;
    let key = keys.column(table, table.field(what), context);
    let field = table.field(what).map_or_else(|| take_values(table, what, key, context), Ok)?;

    let order = match key {
        Some(key) => {
            keys.join(table.cells.rows().map(|row| (table.cells.line(row), table.cells.cell(row, key))), what)?
        }
        None => keys.by_position(table.cells.len(), context),
    };
    Ok(order.into_iter().map(|row| (row, field)).collect())
}

/// The one column with numbers, beside the key and any index.
fn take_values(
    table: &mut Table,
    what: &'static str,
    key: Option<usize>,
    context: &Context<'_>,
) -> Result<usize, Fault> {
    let cells = &table.cells;
    let mut possible: Vec<usize> =
        (0..cells.width()).filter(|&field| Some(field) != key && cells.column(field).any(has_digit)).collect();
    while possible.len() > 1 && (cells.is_index(possible[0]) || Keys::are_headed(table, possible[0])) {
        possible.remove(0);
    }

    let (numeric, others): (Vec<usize>, Vec<usize>) =
        possible.iter().partition(|&&field| cells.column(field).any(is_number));
    let field = match (&numeric[..], &others[..]) {
        (&[field], _) | (&[], &[field]) => field,
        ([], []) => cells.width() - 1,
        _ => {
            let cause = format!("the {what} could be in {}", table.names(possible));
            return Err(cells.fault(0, format!("{cause}; --column {what}=HEADER picks one")));
        }
    };

    if cells.width() > 1 {
        table.take(what, field, context);
    }
    if !numeric.is_empty() && !others.is_empty() {
        table.say_guess(&[what], &others, context);
    }
    Ok(field)
}

fn spelled(cells: &[Cell<'_>], separator: char, what: &str, context: &Context<'_>) -> Result<String, Fault> {
    let marks = Marks::new(cells.iter().map(|cell| cell.1), separator);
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
