//! Matches the rows of a vector's table with the things that it has a value for.

use super::names::Names;
use super::numbers::is_number;
use super::table::Table;
use super::{Context, Fault};
use crate::text::quoted;

/// The last words of a header over keys.
const KEY_WORDS: [&str; 13] =
    ["id", "index", "idx", "no", "nr", "key", "name", "row", "col", "column", "vertex", "node", "set"];

/// A cell's line, and its text.
pub type Cell<'a> = (usize, &'a str);

/// What there is a value for.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub noun: &'static str,
    pub len: usize,
    /// Without them, keys count from 1, or from 0.
    pub names: Option<&'a Names>,
}

impl Keys<'_> {
    pub fn numbered(noun: &'static str, len: usize) -> Self {
        Self { noun, len, names: None }
    }

    /// For a message.
    pub fn name(self, index: usize) -> String {
        self.names.map_or((index + 1).to_string(), |names| quoted(names.get(index)))
    }

    /// Whether a field's header says that it has keys. pandas and R leave that one empty.
    pub fn are_headed(table: &Table, field: usize) -> bool {
        let is_key = |words: String| {
            words.is_empty() || words.rsplit(' ').next().is_some_and(|last| KEY_WORDS.contains(&last) || last == "item")
        };
        table.headings.get(field).is_some_and(|heading| is_key(heading.words()))
    }

    /// The field that has the keys, if one has. `values` is that of the values, if the header names it.
    pub fn column(self, table: &mut Table, values: Option<usize>, context: &Context<'_>) -> Option<usize> {
        let (cells, last) = (&table.cells, table.cells.width().checked_sub(1)?);
        let may_be_key = |&field: &usize| {
            Some(field) != values && (field < last || values.is_some() || !cells.column(field).any(is_number))
        };
        let fields: Vec<usize> = (0..=last).filter(may_be_key).filter(|_| last > 0).collect();
        let field = match self.names {
            Some(names) => of_names(table, &fields, names),
            None => self.of_numbers(table, &fields, context),
        }?;
        table.take(self.noun, field, context);
        Some(field)
    }

    fn of_numbers(self, table: &Table, fields: &[usize], context: &Context<'_>) -> Option<usize> {
        // pandas may have put its own index before the keys.
        let is_index = |&field: &usize| table.heading_at(field).is_none() && table.cells.is_index(field);
        let field = match *fields {
            [0, 1, ..] if is_index(&0) && Self::are_headed(table, 1) && table.cells.is_numeric(1) => 1,
            [0, ..] => 0,
            _ => fields.iter().copied().find(|&field| Self::are_headed(table, field))?,
        };
        let mut numbers: Vec<usize> = table.cells.column(field).map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
        let has_digits =
            |other: usize| table.cells.column(other).any(|cell| cell.contains(|letter: char| letter.is_ascii_digit()));
        (0..table.cells.width()).find(|&other| other != field && has_digits(other))?;

        let (name, noun, is_sorted) = (table.names([field]), self.noun, numbers.is_sorted());
        numbers.sort_unstable();
        if Self::are_headed(table, field) {
            let are_ours = 2 * numbers.partition_point(|&number| number <= self.len) >= numbers.len();
            if !are_ours {
                (context.warn)(format!("{name} does not number the {noun}s from 1, so the values go by their order"));
            }
            return are_ours.then_some(field);
        }

        let is_permutation = numbers[0] <= 1 && numbers.iter().copied().eq(numbers[0]..numbers[0] + self.len);
        if is_permutation && !is_sorted {
            (context.warn)(format!(
                "{name} is taken to number the {noun}s, out of their order; if it does not, leave it out"
            ));
        }
        is_permutation.then_some(field)
    }

    /// For values that have no keys.
    pub fn by_position(self, len: usize, context: &Context<'_>) -> Vec<usize> {
        if self.names.is_some() && self.len > 1 {
            let noun = self.noun;
            (context.warn)(format!(
                "there is no column of names, so each {noun} gets a value in the order of their first mention"
            ));
        }
        (0..len).collect()
    }

    /// For each key, the place of the cell that names it.
    pub fn join<'c>(self, cells: impl Iterator<Item = Cell<'c>> + Clone, what: &str) -> Result<Vec<usize>, Fault> {
        let (noun, first) = (self.noun, usize::from(cells.clone().all(|cell| cell.1 != "0")));
        let find = |key: &str| match self.names {
            Some(names) => names.find(key),
            None => key.parse::<usize>().ok()?.checked_sub(first).filter(|&index| index < self.len),
        };

        let mut places = vec![None; self.len];
        for (place, (line, key)) in cells.enumerate() {
            let fault = |cause: &str| Fault::at(line, format!("the {noun} {} {cause}", quoted(key)));
            if places[find(key).ok_or_else(|| fault("is not in the problem"))?].replace(place).is_some() {
                return Err(fault("is repeated"));
            }
        }
        let name = |index: usize| if self.names.is_some() { self.name(index) } else { (index + first).to_string() };
        let found = |(index, place): (usize, Option<usize>)| {
            place.ok_or_else(|| Fault::new(format!("the {noun} {} has no {what}", name(index))))
        };
        places.into_iter().enumerate().map(found).collect()
    }
}

/// The field with the most names. With none, that is the first which is no mere index, and an error follows.
fn of_names(table: &Table, fields: &[usize], names: &Names) -> Option<usize> {
    let known = |field: usize| table.cells.column(field).filter(|cell| names.find(cell).is_some()).count();
    let is_index =
        |field: usize| !table.headings.is_empty() && table.heading_at(field).is_none() && table.cells.is_index(field);
    let merit = |&field: &usize| (known(field), !is_index(field), Keys::are_headed(table, field));
    fields.iter().copied().rev().max_by_key(merit).filter(|&field| known(field) > 0 || !is_index(field))
}
