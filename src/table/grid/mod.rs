//! A grid of marks, whose rows are items and whose columns are sets.

mod classify;
mod labels;
mod marks;

use self::classify::{check_no_column_of_ones, set_fields, take_rows};
pub use self::labels::row_names;
use self::labels::{column_names, header, label_field};
pub use self::marks::entries;
use super::base::cells::counts;
use super::base::header::Heading;
use super::base::names::Names;
use super::base::refusal::Result;
use super::columns::Table;
use super::weights::{OF_ITEMS, Weights};

pub struct Grid {
    /// (item, set).
    pub pairs: Vec<(usize, usize)>,
    pub shape: (usize, usize),
    pub items: Option<Names>,
    pub sets: Option<Names>,
}

/// Adds to `weights` the columns `demand` and `penalty`, and the rows `cost`, `min` and `max`. `needs_cost` says that
/// no costs are given elsewhere.
pub fn read(mut table: Table<'_>, needs_cost: bool, weights: &mut Weights) -> Result<Grid> {
    if let Some(header) = header(&table)? {
        let is_full = Heading::new(table.cells.text(header, 0)).is_label();
        table.set_header(header, !is_full)?;
    }
    table.find(&["item"])?;
    table.find(&OF_ITEMS)?;
    let labels = table.field("item").or_else(|| label_field(&table));
    let sets = set_fields(&mut table, labels)?;
    if let Some(labels) = labels {
        take_rows(&mut table, labels, &sets, weights)?;
    }

    if needs_cost && !weights.has("cost") && !table.has("demand") && !table.options.exact_names {
        check_no_column_of_ones(&table, &sets)?;
    }

    table.settle_numbers(&OF_ITEMS)?;
    for (column, field) in OF_ITEMS.into_iter().filter_map(|column| Some((column, table.field(column)?))) {
        let values = table.cells.rows().map(|row| table.weight(row, field, column)).collect::<Result<_>>()?;
        weights.add_field(&table, column, field, values)?;
    }
    table.take_all();
    table.report();

    let pairs = entries(&table, &sets)?;
    if pairs.is_empty() && !table.origin.is_frame {
        return Err(table.origin.refuse("the table has no entry: no 1, x or TRUE"));
    }
    let labels = labels.filter(|&field| !(table.is_index(field) && counts(table.cells.column(field))));
    Ok(Grid {
        pairs,
        shape: (table.cells.len(), sets.len()),
        items: labels.map(|field| row_names(&table, field)).transpose()?,
        sets: (!table.headings.is_empty()).then(|| column_names(&table, &sets)).transpose()?,
    })
}
