//! The cells of a grid.

use crate::table::base::numbers::{is_mark, is_number, truth};
use crate::table::base::refusal::{Refusal, Result};
use crate::table::base::text::quoted;
use crate::table::columns::Table;

/// The (row, place in `fields`) of each mark that says yes. The fields ascend.
pub fn entries(table: &Table<'_>, fields: &[usize]) -> Result<Vec<(usize, usize)>> {
    let mut pairs = Vec::new();
    for row in table.cells.rows() {
        let len = table.cells.row(row).len();
        if len == 1 && fields.first() > Some(&0) {
            let cause = format!("{} stands alone, as a note does", quoted(table.cells.text(row, 0)));
            return Err(table.at(row, format!("{cause}; remove the line, or give it its empty cells")));
        }
        for (place, &field) in fields.iter().take_while(|&&field| field < len).enumerate() {
            let is_entry = truth(table.cells.text(row, field)).ok_or_else(|| no_mark(table, fields, row, field))?;
            pairs.extend(is_entry.then_some((row, place)));
        }
    }
    Ok(pairs)
}

/// It suggests an option only where the rest of the table bears that reading out.
fn no_mark(table: &Table<'_>, fields: &[usize], row: usize, field: usize) -> Refusal {
    let (cells, options) = (&table.cells, &table.options);
    let (cell, label) = (cells.text(row, field), cells.text(row, 0));
    let is_odd_column = table.heading(field).is_some()
        && fields.len() > 1
        && fields.iter().all(|&other| other == field || cells.column(other).all(is_mark));
    let is_odd_row = cells.len() > 1
        && !is_number(label)
        && fields.iter().all(|&field| is_number(cells.text(row, field)) && !is_mark(cells.text(row, field)))
        && (row + 1..cells.len()).all(|row| fields.iter().all(|&field| is_mark(cells.text(row, field))));

    let advice = if is_odd_row {
        format!("if the row has the sets' costs, {} says so", options.column_flags(&[("cost", label)]))
    } else if is_odd_column && cells.column(field).all(is_number) && !is_sum(table, fields, field) {
        format!("if the column has how often each item is needed, {}", table.take_or_ignore("demand", field))
    } else if is_odd_column {
        format!("if the column is no set, {}", table.ignore(field))
    } else if fields.len() == 1 || !is_number(cell) {
        let flags = options.column_flags(&[("item", "HEADER"), ("set", "HEADER")]);
        format!("a list of pairs needs the header item,set, or {flags}")
    } else {
        "of distances or counts, mark those that cover".into()
    };
    let cause = format!("{} under {} is no mark", quoted(cell), table.names([field]));
    table.at(row, format!("{cause}: a grid has 1, x, Y or TRUE for an entry; {advice}"))
}

/// Whether a field counts the entries that each row has in the other `fields`.
pub fn is_sum(table: &Table<'_>, fields: &[usize], field: usize) -> bool {
    table.cells.rows().all(|row| {
        let entries =
            fields.iter().filter(|&&other| other != field && truth(table.cells.text(row, other)) == Some(true));
        table.cells.text(row, field).parse() == Ok(entries.count() as f64)
    })
}
