//! Which set has which item: a grid of marks, or a list of pairs.

use super::cells::{Cells, counts};
use super::header::Heading;
use super::keys::Keys;
use super::names::Names;
use super::numbers::{is_missing, truth};
use super::table::Table;
use super::{Context, Fault, separator};
use crate::text::quoted;

pub const PAIR: [&str; 2] = ["item", "set"];

pub struct Incidence {
    /// (item, set).
    pub pairs: Vec<(usize, usize)>,
    /// How many items and sets there are, and their names if they have any.
    pub lens: [usize; 2],
    pub names: [Option<Names>; 2],
}

pub fn parse(text: &str, context: &Context<'_>) -> Result<Incidence, Fault> {
    if Table::has_header(text, &PAIR, context) {
        return pairs(&Table::headed(text, &PAIR, PAIR.len(), context)?, context);
    }

    let mut table = Table::new(Cells::new(text, separator::of_table(text), 1)?);
    if let Some(header) = header(&table.cells, context) {
        table.take_header(header);
        if table.cells.width() == table.headings.len() + 1 {
            table.headings.insert(0, Heading::new(""));
        }
    }
    let has_names = has_names(&table, context);
    marks(&table, has_names)
}

fn pairs(table: &Table, context: &Context<'_>) -> Result<Incidence, Fault> {
    table.say_ignored_in(table.unused().into_iter(), false, "every row is an entry", context);
    let is_weight = |&field: &usize| {
        table.heading_at(field).is_some_and(|own| ["cost", "demand", "penalty"].contains(&&own.words()[..]))
    };
    if let Some(field) = table.unused().into_iter().find(is_weight) {
        (context.warn)(format!(
            "{} is ignored; --cost, --demand and --penalty each take a table of their own",
            table.names([field])
        ));
    }

    let (mut names, mut pairs) = ([Names::default(), Names::default()], Vec::with_capacity(table.cells.len()));
    for row in table.cells.rows() {
        let mut index = |side: usize| match table.cell(row, PAIR[side]) {
            "" => Err(table.cells.fault(row, format!("the {} is missing", PAIR[side]))),
            name => Ok(names[side].insert(name).0),
        };
        pairs.push((index(0)?, index(1)?));
    }
    names.iter().for_each(|names| names.say_missing(context));
    Ok(Incidence { pairs, lens: names.each_ref().map(Names::len), names: names.map(Some) })
}

fn is_mark(cell: &str) -> bool {
    truth(cell).is_some()
}

/// The last row with words past its first cell, before one with marks alone.
fn header(cells: &Cells, context: &Context<'_>) -> Option<usize> {
    // pandas numbers the columns from 0, and leaves its index without a heading.
    let is_numbered = |row: usize| row == 0 && cells.cell(0, 0).is_empty() && counts(cells.row(0).skip(1), 0);
    let is_one_column = cells.width() == 1;
    let has_words = |row: usize| !cells.row(row).skip(usize::from(!is_one_column)).all(is_mark);
    let is_title = |row: usize| cells.filled(row) == 1 && !is_one_column && !is_mark(cells.cell(row, 0));

    let body = cells.rows().find(|&row| !has_words(row) && !is_title(row) && !is_numbered(row)).unwrap_or(1);
    let header = (0..body.min(cells.len())).rfind(|&row| has_words(row) || is_numbered(row))?;
    let own = || cells.row(header).skip(1).filter(|cell| !cell.is_empty());
    if own().any(is_mark) && !counts(own(), 0) && !counts(own(), 1) && !counts(cells.row(header), 0) {
        (context.warn)(format!("line {} is taken for a header, though it has marks too", cells.line(header)));
    }
    Some(header)
}

/// Whether the first column names the items.
fn has_names(table: &Table, context: &Context<'_>) -> bool {
    let cells = &table.cells;
    if Keys::are_headed(table, 0) && cells.width() > 1 {
        return true;
    }

    let has_words = !cells.column(0).all(is_mark);
    if has_words && cells.column(0).any(|cell| !is_missing(cell) && is_mark(cell)) && !cells.is_index(0) {
        (context.warn)("the first column is taken for the items' names, though it has marks too".into());
    }
    has_words
}

/// The grid below any header. A nameless index that only counts gives no names.
pub fn marks(table: &Table, has_names: bool) -> Result<Incidence, Fault> {
    let (cells, first) = (&table.cells, usize::from(has_names));
    let headers = table.headings.iter().rposition(|heading| !heading.text.is_empty()).map_or(0, |last| last + 1);
    let fields = first..cells.width().max(headers).max(first);

    let mut pairs = Vec::new();
    for row in cells.rows() {
        for (field, cell) in cells.row(row).enumerate().skip(first) {
            let fault = || {
                let forms = "a grid has 1, x or TRUE for an entry, and a list of pairs the header item,set";
                let cause = format!("{} under {} is no mark", quoted(cell), table.names([field]));
                cells.fault(row, format!("{cause}: {forms}; --column item=HEADER --column set=HEADER names others"))
            };
            pairs.extend(truth(cell).ok_or_else(fault)?.then_some((row, field - first)));
        }
    }
    if pairs.is_empty() {
        return Err(Fault::new("the table has no entry: no 1, x or TRUE"));
    }

    let is_index = table.heading_at(0).is_none() && !table.headings.is_empty() && cells.is_index(0);
    let items = (has_names && !is_index)
        .then(|| distinct(cells.rows().map(|row| (Some(cells.line(row)), cells.cell(row, 0))), "item"));
    let set = |field: usize| (None, table.heading_at(field).map_or("", |heading| &heading.text));
    let sets = (headers > 0).then(|| distinct(fields.clone().map(set), "set"));
    Ok(Incidence { pairs, lens: [cells.len(), fields.len()], names: [items.transpose()?, sets.transpose()?] })
}

/// Each name comes with its line, unless it is in the header.
fn distinct<'a>(cells: impl Iterator<Item = (Option<usize>, &'a str)>, noun: &str) -> Result<Names, Fault> {
    let mut names = Names::default();
    for (number, (line, name)) in (1..).zip(cells) {
        if name.is_empty() {
            return Err(Fault { line, cause: format!("{noun} {number} has no name") });
        } else if !names.insert(name).1 {
            return Err(Fault { line, cause: format!("the {noun} {} is repeated", quoted(name)) });
        }
    }
    Ok(names)
}
