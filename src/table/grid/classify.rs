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
/// Headers over marks that say whether an item must be covered.
const OBLIGATIONS: [&str; 4] = ["required", "needed", "mandatory", "optional"];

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
    let may_be_demand = heading.suggests("demand") || heading.suggests("min") || heading.has_any_of(&["weight"]);
    let may_be_sum = heading.has_any_of(&TOTALS) || heading.is_one_of(&["all", "covered", "coverage"]);

    if heading.is_one_of(&TOTALS) || (may_be_sum && is_sum(table, sets, field)) {
        Some(format!("a total; {}", table.ignore(field)))
    } else if heading.fit("cost", &[]).is_some() {
        Some(format!(
            "the cost of each row, but the sets must be the columns; transpose the table, or else {}",
            table.ignore(field)
        ))
    } else if is_service(heading) || (heading.is_one_of(&OBLIGATIONS) && !cells().all(is_number)) {
        Some(format!("whether a row counts; {}", table.ignore(field)))
    } else if table.free().next() == Some(field) && heading.is_label() && counts(cells()) {
        Some(format!("the items' numbers; {}", table.take_or_ignore("item", field)))
    } else if (cells().all(is_number) && has_letters) || (may_be_demand && is_unlike_a_set(heading, cells())) {
        Some(format!("a demand or a total; {}", table.take_or_ignore("demand", field)))
    } else {
        None
    }
}

/// For a header that suggests a demand. A set such as `Night staff` has more words, and marks of which some say no.
fn is_unlike_a_set<'c>(heading: &Heading, cells: impl Iterator<Item = &'c str> + Clone) -> bool {
    let has_amounts = cells.clone().any(|cell| is_number(cell) && !is_mark(cell));
    has_amounts
        || (cells.clone().all(is_number)
            && (heading.is_one_word() || cells.clone().all(|cell| truth(cell) != Some(false))))
}

/// Refuses a column of ones at either edge of the grid, if the other sets cover every item without it. It may be a
/// demand under a header in any language, and as a set it would be the whole answer. Costs would show which it is.
pub fn check_no_column_of_ones(table: &Table<'_>, sets: &[usize]) -> Result<()> {
    let &[first, _, .., last] = sets else { return Ok(()) };
    let is_entry = |row: usize, field: usize| truth(table.cells.text(row, field)) == Some(true);
    let is_doubtful = |&field: &usize| {
        let is_one = |row: usize| is_entry(row, field) && is_number(table.cells.text(row, field));
        let has_other = |row: usize| sets.iter().any(|&other| other != field && is_entry(row, other));
        table.heading(field).is_some_and(Heading::is_word)
            && table.cells.len() > 1
            && table.cells.rows().all(|row| is_one(row) && has_other(row))
    };
    let Some(field) = [last, first].into_iter().find(is_doubtful) else { return Ok(()) };
    let cause = format!("the column {} has a 1 in every row, and may be a demand", table.names([field]));
    let (take, keep) = (table.take_or_ignore("demand", field), table.options.switch("exact-names"));
    Err(table.origin.refuse(format!("{cause}; {take}; if it is a set, {keep} keeps it")))
}

fn is_service(heading: &Heading) -> bool {
    ["active", "inactive"].iter().any(|column| heading.fit(column, &[]).is_some_and(|fit| fit < Fit::Weak))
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
        let is_suggested = |column: &&str| fit.is_some_and(|fit| fit.0 == *column) || label.suggests(column);
        let suggested = OF_SETS.into_iter().find(is_suggested);

        match (fit, suggested) {
            _ if table.is_ignored(&label) => table.usage.unused.push(label.text),
            (Some((column, fit)), _) if fit == Fit::Named || !cells().all(is_mark) => {
                let (source, remedy) =
                    (format!("the row {name} in {}", table.origin.name), Some(format!("{} leaves it out", leave())));
                table.settle_row(row);
                let values = sets.iter().map(|&field| table.weight(row, field, column)).collect::<Result<_>>()?;
                weights.add(Vector { column, values, source, remedy })?;
                table.usage.taken.push((column, Some(label.text)));
            }
            _ if options.exact_names => continue,
            _ if is_service(&label) => {
                let cause = format!("the row {name} may say which sets can be taken");
                let advice = format!("a row \"max\" with a 0 forbids a set, {} leaves this one out", leave());
                return Err(table.at(row, format!("{cause}; {advice}, and {} makes it an item", keep())));
            }
            _ if is_item() => continue,
            (_, Some(column)) => {
                let flag = options.column_flags(&[(column, &label.text)]);
                return Err(table.at(
                    row,
                    format!(
                        "the row {name} may be the {column} of each set; {flag} says so, and {} makes it an item",
                        keep()
                    ),
                ));
            }
            _ if label.is_one_of(&TOTALS) || label.has_any_of(&["total", "totals"]) => {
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
