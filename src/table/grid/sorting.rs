//! Which columns of a grid are sets, and which rows are items. A total or a demand would pass for a set.

use super::marks::is_sum;
use crate::table::base::cells::counts;
use crate::table::base::header::{Fit, Heading};
use crate::table::base::numbers::{is_mark, is_missing, is_number, truth};
use crate::table::base::refusal::Result;
use crate::table::base::text::quoted;
use crate::table::columns::Table;
use crate::table::weights::{OF_SETS, Vector, Weights};

const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "count",
    "summe",
    "gesamt",
    "totale",
    "totaal",
    "somme",
    "suma",
];
/// Words in the header of a demand.
const NEEDS: [&str; 9] = ["demand", "required", "requirement", "need", "needed", "staff", "min", "minimum", "weight"];

/// The fields of the sets: all the others, but for any index and for notes.
pub fn set_fields(table: &mut Table<'_>, labels: Option<usize>) -> Result<Vec<usize>> {
    let is_no_set = |&field: &usize| {
        let cells = || table.cells.column(field);
        let is_index = table.is_index(field)
            || (labels.is_some_and(|labels| field < labels) && table.is_key(field) && !cells().all(is_mark));
        // A set that covers nothing may be called z, or long.
        let is_empty_note = |own: &Heading| own.has_any_of(&["note", "notes", "comment", "comments", "remarks"]);
        let has_notes = |own: &Heading| !cells().all(is_mark) || (is_empty_note(own) && cells().all(is_missing));
        let is_note = table.heading(field).is_some_and(|own| own.is_harmless() && has_notes(own));
        is_index || (is_note && cells().all(|cell| truth(cell) != Some(true)))
    };
    let (notes, sets): (Vec<usize>, Vec<usize>) =
        table.free().filter(|&field| Some(field) != labels).partition(is_no_set);
    let headers: Vec<String> = notes.into_iter().filter_map(|field| Some(table.heading(field)?.text.clone())).collect();
    table.usage.unused.extend(headers);

    let is_letter = |cell: &str| truth(cell) == Some(true) && !is_number(cell);
    let has_letters = sets.iter().any(|&field| table.cells.column(field).any(is_letter));
    for &field in sets.iter().filter(|_| !table.options.exact_names) {
        if let Some(doubt) = doubt(table, &sets, field, has_letters) {
            let keep = format!("; if it is a set, {} keeps it", table.options.switch("exact-names"));
            let keep = if table.cells.column(field).all(is_mark) { &keep } else { "" };
            return Err(table.origin.refuse(format!("the column {} may be {doubt}{keep}", table.names([field]))));
        }
    }
    Ok(sets)
}

/// What else one of the `sets` may be, and what to do then. `has_letters` says that the marks are not all numbers.
fn doubt(table: &Table<'_>, sets: &[usize], field: usize, has_letters: bool) -> Option<String> {
    let (heading, cells) = (table.heading(field)?, || table.cells.column(field));
    let is_service = |column: &str| heading.fit(column, &[]).is_some_and(|fit| fit < Fit::Weak);
    let may_be_sum = heading.has_any_of(&TOTALS) || heading.is_one_of(&["all", "covered", "coverage"]);

    if heading.is_one_of(&TOTALS) || (may_be_sum && is_sum(table, sets, field)) {
        Some(format!("a total; {}", table.ignore(field)))
    } else if heading.fit("cost", &[]).is_some() {
        Some(format!("the cost of each row, though the sets must be the columns; {}", table.ignore(field)))
    } else if is_service("active") || is_service("inactive") {
        Some(format!("whether a row counts; {}", table.ignore(field)))
    } else if table.free().next() == Some(field) && heading.is_label() && counts(cells()) {
        Some(format!("the items' numbers; {}", table.take_or_ignore("item", field)))
    } else if cells().all(is_number)
        && (has_letters
            || heading.is_one_of(&NEEDS)
            || (heading.has_any_of(&NEEDS) && cells().all(|cell| truth(cell) != Some(false))))
    {
        Some(format!("a demand or a total; {}", table.take_or_ignore("demand", field)))
    } else {
        None
    }
}

/// Takes out the rows that are no items: those that are ignored, and those with the sets' costs or limits.
pub fn take_rows(table: &mut Table<'_>, labels: usize, sets: &[usize], weights: &mut Weights) -> Result<()> {
    let mut are_items = vec![true; table.cells.len()];
    for row in table.cells.rows() {
        let label = Heading::new(table.cells.text(row, labels));
        let fit = OF_SETS.into_iter().find_map(|column| Some((column, label.fit(column, &table.options.columns)?)));
        let (name, options) = (quoted(&label.text), &table.options);
        let cells = || sets.iter().map(|&field| table.cells.text(row, field));
        let (leave, keep) = (|| options.flag("ignore", &label.text), || options.switch("exact-names"));
        // Someone called Max is an item, unless the row has numbers.
        let is_item = || cells().any(|cell| truth(cell) == Some(true) && !is_number(cell));

        match fit {
            _ if table.is_ignored(&label) => table.usage.unused.push(label.text),
            Some((column, fit)) if fit == Fit::Named || !cells().all(is_mark) => {
                let (source, remedy) =
                    (format!("the row {name} in {}", table.origin.name), Some(format!("{} leaves it out", leave())));
                table.settle_row(row);
                let values = sets.iter().map(|&field| table.weight(row, field, column)).collect::<Result<_>>()?;
                weights.add(Vector { column, values, source, remedy })?;
                table.usage.taken.push((column, Some(label.text)));
            }
            Some((column, _)) if !options.exact_names && !is_item() => {
                let flag = options.column_flags(&[(column, &label.text)]);
                return Err(table.at(
                    row,
                    format!(
                        "the row {name} may be the {column} of each set; {flag} says so, and {} makes it an item",
                        keep()
                    ),
                ));
            }
            None if label.is_one_of(&TOTALS) && !options.exact_names && !is_item() => {
                return Err(table.at(
                    row,
                    format!(
                        "the row {name} may be a total; {} leaves it out, and {} makes it an item",
                        leave(),
                        keep()
                    ),
                ));
            }
            _ => continue,
        }
        are_items[row] = false;
    }
    table.cells.retain(|_, row| are_items[row]);
    Ok(())
}
