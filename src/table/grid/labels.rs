//! Which row of a grid names the sets, and which column the items.

use crate::table::base::cells::{Cell, counts};
use crate::table::base::header::Heading;
use crate::table::base::names::Names;
use crate::table::base::numbers::{is_mark, is_missing, is_number, is_whole, truth};
use crate::table::base::refusal::Result;
use crate::table::base::text::quoted;
use crate::table::columns::Table;

fn is_word(cell: &str) -> bool {
    !is_mark(cell) && !is_number(cell)
}

/// The first row that is no title, unless that is a row of marks.
pub fn header(table: &Table<'_>) -> Result<Option<usize>> {
    let cells = &table.cells;
    if table.origin.is_frame {
        return Ok(Some(0));
    }
    // The cells past the one that may name the row.
    let first = usize::from(cells.width() > 1);
    let rest = |row: usize| cells.row(row).skip(first).filter(|cell| !cell.is_empty());

    // A title stands over a full row of words, or over a wider row. R's header is one cell short too.
    let is_title = |row: usize| {
        let (own, next) = (cells.filled(row), cells.filled(row + 1));
        let is_over_words = next >= own && rest(row + 1).filter(|cell| is_word(cell)).count() + first == next;
        let is_short_header = own > 1 && own + 1 == next && rest(row + 1).all(is_mark);
        !rest(row).any(|cell| truth(cell) == Some(true)) && (is_over_words || (own < next && !is_short_header))
    };
    let row = table.top_rows().take(cells.len() - 1).find(|&row| !is_title(row)).unwrap_or(0);
    let (corner, names) = (Heading::new(cells.text(row, 0)), rest(row).collect::<Vec<_>>());
    if corner.fit("item", &table.options.columns).is_some() || names.iter().any(|name| is_word(name)) {
        return Ok(Some(row));
    }

    // Sets may be called 0 and 1, or Y and N. A blank corner is also a bare grid's empty cell.
    let is_labelled =
        first == 1 && corner.is_label() && !(corner.is_blank() && cells.column(0).skip(row + 1).any(is_missing));
    let is_numbered = !names.is_empty() && counts(names.iter().copied());
    let has_marks = names.iter().any(|name| is_mark(name));
    let is_unlike_below = || {
        let [a, b] = names[..] else { return false };
        a != b && !is_number(a) && (row + 1..cells.len()).all(|below| rest(below).all(|cell| cell != a && cell != b))
    };
    let mut entries = names.iter().filter(|name| truth(name) == Some(true));
    let has_two_marks = entries.next().is_some_and(|one| entries.any(|other| !other.eq_ignore_ascii_case(one)));

    if names.iter().all(|name| is_mark(name)) && !has_two_marks {
        Ok(((is_labelled && is_numbered) || is_unlike_below()).then_some(row))
    } else if is_labelled || is_numbered || !has_marks || is_unlike_below() {
        Ok(Some(row))
    } else {
        let flag = table.options.column_flags(&[("item", &corner.text)]);
        Err(table.at(
            row,
            format!("this row may be the header, or have marks of several kinds; if it is the header, {flag} says so"),
        ))
    }
}

/// The field that names the items, if one does. It is the first but for any index, or else one that its header shows.
pub fn label_field(table: &Table<'_>) -> Option<usize> {
    let has_names = |field: usize| {
        let words = table.cells.column(field).filter(|cell| !is_mark(cell)).count();
        let is_likely = match table.heading(field) {
            Some(heading) if heading.is_label() => words > 0,
            Some(heading) if heading.is_harmless() => false,
            _ => 2 * words > table.cells.len(),
        };
        is_likely && row_names(table, field).is_ok()
    };

    let mut fields = table.free();
    let is_labelled = |&field: &usize| table.heading(field).is_some_and(Heading::is_label) && has_names(field);
    let mut first = fields.next()?;
    for next in fields {
        if !(table.is_key(first)
            && table.cells.column(first).all(is_whole)
            && (table.is_index(next) || has_names(next)))
        {
            break;
        }
        first = next;
    }
    let is_first = table.origin.is_frame || table.is_key(first) || !table.cells.column(first).all(is_mark);
    let later = || table.free().find(is_labelled).filter(|_| !is_first || table.is_index(first));
    later().or(is_first.then_some(first))
}

pub fn row_names(table: &Table<'_>, field: usize) -> Result<Names> {
    let mut names = Names::default();
    for row in table.cells.rows() {
        match table.cells.cell(row, field) {
            Cell { text: "", .. } => return Err(table.at(row, "the row has no name")),
            cell if !names.insert(cell).1 => return Err(table.refuse_cell(row, field, "name", "is repeated")),
            _ => {}
        }
    }
    Ok(names)
}

pub fn column_names(table: &Table<'_>, fields: &[usize]) -> Result<Names> {
    let mut names = Names::default();
    for &field in fields {
        let heading =
            table.heading(field).ok_or_else(|| table.origin.refuse(format!("column {} has no name", field + 1)))?;
        // A frame's header is its first row, so the field is also the cell's id.
        if !names.insert(Cell { text: &heading.text, is_typed: false, id: field }).1 {
            return Err(table.origin.refuse(format!("the set {} is repeated in the header", quoted(&heading.text))));
        }
    }
    Ok(names)
}
