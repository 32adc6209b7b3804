//! A vector as people save it: a number on each line, one row, or a table with a column of values.

use std::borrow::Cow;

use super::base::cells::counts;
use super::base::header::{Fit, Heading};
use super::base::names::Names;
use super::base::numbers::{is_digit, is_number, is_quantity};
use super::base::records::{BLANKS, ONE_COLUMN, SEPARATORS};
use super::base::refusal::{Refusal, Result};
use super::base::separator;
use super::base::sheet::Sheet;
use super::base::text::{count, quoted};
use super::columns::Table;
use super::formats::lines;
use super::keys::Keys;
use super::reader::Reader;
use super::weights::{OF_ITEMS, OF_SETS, Vector, Weights, admit};

/// What the user has given for a column of weights.
pub enum Given {
    /// One number for all, with a decimal point.
    Same(String),
    Table(Sheet),
}

/// The row and the field of a cell.
type Position = (usize, usize);

impl Reader {
    /// Adds a column to `weights`. A table may have others for the same keys, such as limits beside the costs.
    pub fn weights(&self, given: Given, column: &'static str, keys: Keys<'_>, weights: &mut Weights) -> Result<()> {
        let source = self.options.argument(match column {
            "min" => "at-least",
            "max" => "at-most",
            _ => column,
        });
        let sheet = match given {
            Given::Same(text) => {
                let value = text.parse().and_then(|amount| admit(column, Some(amount)));
                let value = value.map_err(|fault| Refusal(format!("{source} {text} {fault}")))?;
                return weights.add(Vector { column, values: vec![value; keys.len], source, remedy: None });
            }
            Given::Table(sheet) => sheet,
        };

        let family: &[&'static str] = match keys.column {
            "set" => &OF_SETS,
            "item" => &OF_ITEMS,
            _ => &[],
        };
        let (mut table, positions) = self.values(sheet, column, family, keys)?;
        let values =
            positions.iter().map(|&(row, field)| table.weight(row, field, column)).collect::<Result<Vec<_>>>()?;
        if positions.len() != keys.len {
            let counts = [(positions.len(), "value"), (keys.len, keys.noun)];
            let [found, needed] = counts.map(|(number, noun)| count(number, noun));
            return Err(table.origin.refuse(format!("the {column} vector has {found}, but the matrix has {needed}")));
        }
        table.check_all_in_service(family)?;
        table.check_no_rule(family)?;
        table.check_no_marks(&[])?;
        table.report();

        weights.add(Vector { column, values, source, remedy: None })?;
        for (other, field) in
            family.iter().filter(|&&other| other != column).filter_map(|&other| Some((other, table.field(other)?)))
        {
            let values = positions.iter().map(|&(row, _)| table.weight(row, field, other)).collect::<Result<_>>()?;
            weights.add_field(&table, other, field, values)?;
        }
        Ok(())
    }

    /// A right-hand side of `len` rows, as a plain vector for [`io::Reader`](crate::io::Reader): each number with a
    /// decimal point, on the line where it stood if that can be.
    pub fn right_hand_side(&self, sheet: Sheet, len: usize) -> Result<String> {
        let (mut table, positions) = self.values(sheet, "rhs", &[], Keys::numbered("row", "row", len))?;
        table.report();
        // A bare list is in that format already.
        if table.headings.is_empty()
            && table.cells.rows().all(|row| table.cells.row(row).len() == 1 && !table.cells.text(row, 0).contains(','))
        {
            table.options.decimal.get_or_insert('.');
        }

        let (mut text, mut next_line) = (String::new(), 1);
        for (row, field) in positions {
            let (digits, line) = (table.digits(row, field, "rhs")?, table.cells.line(row));
            if digits.parse::<f64>().is_err() {
                return Err(table.refuse_cell(row, field, "rhs", "is not a number"));
            }
            text.extend(std::iter::repeat_n('\n', line.saturating_sub(next_line)));
            text.extend([&digits, "\n"]);
            next_line = next_line.max(line) + 1;
        }
        Ok(text)
    }

    /// The table, and where the value of each key stands. Any columns of the `family` are taken too.
    fn values(
        &self,
        sheet: Sheet,
        column: &'static str,
        family: &[&'static str],
        keys: Keys<'_>,
    ) -> Result<(Table<'_>, Vec<Position>)> {
        let sheet = match sheet.text().map(without_comments) {
            Some(text) => sheet.split(&text, self.separator(&sheet, &text, keys.len)?)?,
            None => sheet,
        };
        let mut table = Table::new(self, sheet)?;
        // `--ignore cost` does not apply to the file that `--cost` names.
        table.options.ignore.retain(|header| Heading::new(header).fit(column, &[]).is_none());
        if let Some(header) = header(&table, column, keys) {
            let may_have_names = table.cells.starts_quoted(header) || table.cells.row(header).len() == 1;
            table.set_header(header, may_have_names)?;
        }

        let is_row = table.cells.len() == 1 && keys.len > 1 && table.best(column)?.is_none();
        let positions =
            if is_row { in_row(&mut table, column, keys)? } else { in_column(&mut table, column, family, keys)? };
        Ok((table, positions))
    }

    /// A comma or a blank may also stand within a number, as in `1,5` and `1 200`.
    fn separator(&self, sheet: &Sheet, text: &str, len: usize) -> Result<char> {
        let found = separator::find(text);
        let is_data = |line: &str| line.split(found).any(|cell| is_value(cell.trim().trim_matches('"')));
        let header = lines(text).map(|line| line.1).take_while(|line| !is_data(line)).last();
        let data = lines(text).skip_while(|line| !is_data(line.1));
        let is_one_cell = |line: &str| line.starts_with(is_digit) && found == BLANKS && is_quantity(line);
        let is_one_number =
            |&(_, line): &(usize, &str)| (is_number(line) && line.trim_matches(',') == line) || is_one_cell(line);

        let is_row = len > 1 && data.clone().count() == 1;
        let has_columns =
            ![',', BLANKS].contains(&found) || (found == ',' && header.is_some_and(|own| own.contains(',')));
        let Some((line, last)) = data.clone().last().filter(|last| !is_row && !has_columns && is_one_number(last))
        else {
            return Ok(found);
        };
        let may_be_two = header.is_none_or(|header| header.contains(found))
            && data.filter(is_one_number).all(|(_, line)| line.contains(found) && is_number(line));
        let advice = match (may_be_two, found, self.options.decimal) {
            (false, ..) | (_, ',', Some(',')) => return Ok(ONE_COLUMN),
            (_, ',', Some(_)) => return Ok(','),
            (_, ',', None) => "--decimal , says one, and --decimal . two",
            _ => "write it without the blank, or put a header and commas in",
        };
        Err(sheet.origin.at(line, format!("{} may be one number or two; {advice}", quoted(last))))
    }
}

/// A number, or what stands in its place, such as `80 zł` or `#N/A`.
fn is_value(cell: &str) -> bool {
    let is_error = cell.ends_with(['!', '?']) || cell.starts_with("#N/") || ["#NV", "#NA"].contains(&cell);
    is_quantity(cell)
        || cell.contains(".#")
        || (cell.starts_with('#') && is_error && !cell.contains(char::is_lowercase))
}

/// A row with the column's header, or else the row before the values.
fn header(table: &Table<'_>, column: &str, keys: Keys<'_>) -> Option<usize> {
    let cells = &table.cells;
    let is_key = |row: usize| keys.names.is_some_and(|names| names.find(cells.text(row, 0)).is_some());
    let has_value = |row: usize| cells.row(row).any(is_value);
    // pandas heads its columns with numbers, and its index with nothing.
    let is_pandas =
        |row: usize| row + 1 < cells.len() && cells.text(row, 0).is_empty() && !cells.text(row + 1, 0).is_empty();
    // A title may have a number too, and then a header of several words follows it.
    let is_title = |row: usize| {
        row + 2 < cells.len()
            && cells.filled(row + 1) == cells.filled(row + 2)
            && !is_key(row)
            && !is_value(cells.text(row, 0))
            && !has_value(row + 1)
            && !is_key(row + 1)
    };

    let start = cells
        .rows()
        .find(|&row| (has_value(row) || (is_key(row) && cells.len() > 2)) && !is_pandas(row) && !is_title(row));
    let known =
        table.known_header(&[column]).filter(|&row| table.origin.is_frame || start.is_none_or(|start| row < start));
    let has_names = |names: &Names| cells.row(0).filter(|cell| names.find(cell).is_some()).count() == keys.len;
    let is_over_names = keys.len > 1 && cells.len() == 2 && keys.names.is_some_and(has_names);
    known.or(is_over_names.then_some(0)).or(start.unwrap_or(1).checked_sub(1))
}

/// The header has the keys, if there is one. The row may start with a label.
fn in_row(table: &mut Table<'_>, column: &str, keys: Keys<'_>) -> Result<Vec<Position>> {
    table.settle_row(0);
    let mut fields: Vec<usize> = table.free().collect();
    if fields.len() > 1 && (table.is_index(fields[0]) || !is_value(table.cells.text(0, fields[0]))) {
        fields.remove(0);
    }

    let headers = fields.iter().map(|&field| table.heading(field).map_or("", |heading| &heading.text));
    let has_keys = keys.names.is_some_and(|names| {
        let are_known = headers.clone().all(|header| names.find(header).is_some());
        are_known || (fields.len() > 1 && !table.headings.is_empty() && !counts(headers.clone()))
    });
    let order = if has_keys {
        keys.join(table, headers.map(|header| (0, header)), column)?
    } else {
        keys.by_position(table, fields.len(), column)?
    };
    table.take_all();
    Ok(order.into_iter().map(|place| (0, fields[place])).collect())
}

fn in_column(
    table: &mut Table<'_>,
    column: &'static str,
    family: &[&'static str],
    keys: Keys<'_>,
) -> Result<Vec<Position>> {
    table.find(&[column])?;
    let others: Vec<_> = family.iter().copied().filter(|&other| other != column).collect();
    table.find(&others)?;
    let key = keys.field(table, table.has(column) || others.iter().any(|other| table.has(other)))?;
    key.into_iter().for_each(|field| table.take(keys.column, field));
    let field = match table.field(column) {
        Some(field) => field,
        None => {
            let field = only_values(table, column)?;
            table.take(column, field);
            field
        }
    };
    table.settle_numbers(&[&[column], &others[..]].concat())?;

    let order = match key {
        Some(key) => {
            table.drop_blank_rows();
            keys.join(table, table.cells.column(key).enumerate(), column)?
        }
        None => keys.by_position(table, table.cells.len(), column)?,
    };
    Ok(order.into_iter().map(|row| (row, field)).collect())
}

/// The only free field that can hold the values. One with a digit can, unless it labels the rows or has notes.
fn only_values(table: &Table<'_>, column: &str) -> Result<usize> {
    let mut fields: Vec<usize> = table.free().collect();
    let is_label = |field: usize| {
        table.headings.get(field).is_some_and(Heading::is_label) || !table.cells.column(field).any(is_value)
    };
    if fields.len() > 1 && is_label(fields[0]) {
        fields.remove(0);
    }

    let has_digits = |&field: &usize| table.cells.column(field).any(|cell| cell.contains(is_digit) || is_value(cell));
    let is_note = |field: usize| table.heading(field).is_some_and(Heading::is_harmless);
    let is_service =
        |field: usize| table.heading(field).and_then(|own| own.fit("active", &[])).is_some_and(|fit| fit < Fit::Weak);
    let possible: Vec<usize> =
        fields.iter().copied().filter(|&field| !is_note(field) && !is_service(field)).filter(has_digits).collect();
    let is_limit = |own: &Heading| !own.suggests("cost") && (own.suggests("min") || own.suggests("max"));
    match (&possible[..], &fields[..]) {
        (&[field], _) if column == "cost" && table.heading(field).is_some_and(is_limit) => {
            Err(table.refuse_missing(&[column]))
        }
        (&[field], _) | ([], &[field]) => Ok(field),
        ([], _) => Err(table.refuse_missing(&[column])),
        _ => Err(table.refuse_choice(column, &possible)),
    }
}

/// Blanks the comments, and keeps the lines. A comment starts at `#` or `%`, alone or after numbers, unless that is
/// part of a cell: of `#N/A`, of `10%`, or of a name before a separator, as in `#rust,5`.
fn without_comments(text: &str) -> Cow<'_, str> {
    fn data(line: &str) -> &str {
        let Some(at) = line.find(['#', '%']) else { return line };
        let (before, rest) = line.split_at(at);
        let word = rest.split(char::is_whitespace).next().unwrap_or_default();
        let is_cell =
            is_value(word) || (before.is_empty() && rest.find(SEPARATORS).is_some_and(|end| end <= word.len()));
        let is_apart = before.is_empty() || before.ends_with([' ', '\t']);
        let is_unit = rest == "%" && !before.is_empty();
        if is_apart && !is_cell && !is_unit && before.split_whitespace().all(is_number) { before } else { line }
    }
    if text.contains(['#', '%']) { text.lines().flat_map(|line| [data(line), "\n"]).collect() } else { text.into() }
}
