//! Matches the rows of a table with the things that it has a value for.

use super::base::cells::counts;
use super::base::header::{Fit, Heading};
use super::base::names::Names;
use super::base::numbers::{is_number, is_whole};
use super::base::refusal::Result;
use super::base::text::quoted;
use super::columns::Table;

/// What there is a value for.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    /// The column that has the keys: `set`, `item`, `vertex` or `row`.
    pub column: &'static str,
    /// What messages call one.
    pub noun: &'static str,
    pub len: usize,
    /// Without them, keys count from 1, or from 0.
    pub names: Option<&'a Names>,
    /// Whether the user can see their order, as in a matrix or a grid. Only then may values go by position.
    pub has_order: bool,
}

impl Keys<'_> {
    pub fn numbered(column: &'static str, noun: &'static str, len: usize) -> Self {
        Self { column, noun, len, names: None, has_order: true }
    }

    /// For a message.
    pub fn name(self, index: usize) -> String {
        self.names.map_or((index + 1).to_string(), |names| quoted(names.get(index)))
    }

    /// The field that has the keys, if one has. Unless `has_values`, the last field with a number is left for those.
    pub(super) fn field(self, table: &Table<'_>, has_values: bool) -> Result<Option<usize>> {
        if let Some((Fit::Named, field)) = table.best(self.column)? {
            return Ok(Some(field));
        }
        let mut fields: Vec<usize> = table.free().collect();
        let is_only = fields.len() == 1;
        fields.pop_if(|&mut last| !has_values && (is_only || table.cells.column(last).any(is_number)));

        // The index of pandas or R serves only where no other field can.
        let index = fields.iter().copied().rfind(|&field| table.is_index(field));
        fields.retain(|&field| !table.is_index(field));
        match self.names {
            Some(names) => self.field_of_names(table, &fields, index, names),
            None => Ok(self.field_of_numbers(table, &fields)?.or(index)),
        }
    }

    fn field_of_numbers(self, table: &Table<'_>, fields: &[usize]) -> Result<Option<usize>> {
        let is_numbered = |&field: &usize| table.cells.column(field).all(is_whole);
        let headed = fields.iter().copied().filter(|&field| table.is_key(field)).find(is_numbered);
        match fields.first().copied().filter(is_numbered) {
            Some(first) if headed.is_none() && !table.headings.is_empty() => self.check_unheaded(table, first),
            first => Ok(headed.or(first)),
        }
    }

    /// The field with the most names. If it has none, the join will say so.
    fn field_of_names(
        self,
        table: &Table<'_>,
        fields: &[usize],
        index: Option<usize>,
        names: &Names,
    ) -> Result<Option<usize>> {
        let known = |field: usize| table.cells.column(field).filter(|cell| names.find(cell).is_some()).count();
        let is_label =
            |field: usize| !table.is_numeric(field) && !table.heading(field).is_some_and(Heading::is_harmless);
        let possible =
            fields.iter().copied().filter(|&field| known(field) > 0 || table.is_key(field) || is_label(field));
        let best = possible.rev().max_by_key(|&field| (known(field), table.is_key(field)));
        if let Some(field) = best.or(index.filter(|&field| !counts(table.cells.column(field)))) {
            return Ok(Some(field));
        }

        // 0, 1, 2 and so on may be pandas' default index, even if the names are such numbers too.
        let may_be_names = index.filter(|&field| known(field) == self.len && self.len > 1);
        if may_be_names.is_some_and(|field| !self.has_order || !table.cells.column(field).eq(names.iter())) {
            let how = if table.origin.is_frame { "with rename_axis" } else { "in the header" };
            let cause = format!("the index only counts the rows, and may not be the name of each {}", self.noun);
            return Err(table.origin.refuse(format!("{cause}; if it is, call it \"{}\" {how}", self.column)));
        } else if let Some(&first) = fields.first().filter(|_| self.has_order) {
            self.check_unheaded(table, first)?;
        }
        Ok(None)
    }

    /// Whole numbers under an unknown header may be keys, or a quantity such as hours. If they ascend both readings
    /// agree, and if they count the rows their field is returned.
    fn check_unheaded(self, table: &Table<'_>, field: usize) -> Result<Option<usize>> {
        let numbers: Vec<usize> = table.cells.column(field).map_while(|cell| cell.parse().ok()).collect();
        let in_range = numbers.iter().filter(|&&number| number <= self.len).count();
        if 2 * in_range > table.cells.len() && !numbers.is_sorted_by(|a, b| a < b) {
            let cause = format!("{} may number the {}s, out of their order", table.names([field]), self.noun);
            return Err(table.origin.refuse(format!("{cause}; {}", table.take_or_ignore(self.column, field))));
        }
        Ok(counts(table.cells.column(field)).then_some(field))
    }

    /// For each key, the place of the cell that names it. Each cell comes with its row.
    pub(super) fn join<'c>(
        self,
        table: &Table<'_>,
        cells: impl Iterator<Item = (usize, &'c str)> + Clone,
        what: &str,
    ) -> Result<Vec<usize>> {
        let first = usize::from(cells.clone().all(|cell| cell.1 != "0"));
        let find = |key: &str| match self.names {
            Some(names) => names.find(key),
            None => key.parse::<usize>().ok()?.checked_sub(first).filter(|&index| index < self.len),
        };
        let field = table.field(self.column).filter(|&field| table.heading(field).is_some());
        let under = field.map_or(String::new(), |field| format!(" under {}", table.names([field])));

        let mut places = vec![None; self.len];
        for (place, (row, key)) in cells.enumerate() {
            let refusal = |fault: &str| table.at(row, format!("the {} {}{under} {fault}", self.noun, quoted(key)));
            let Some(index) = find(key) else {
                let field = field.filter(|_| self.has_order && self.names.is_none());
                let advice =
                    field.map_or(String::new(), |field| format!("; to go by position, {}", table.ignore(field)));
                return Err(refusal(&format!("is not in the problem{advice}")));
            };
            if places[index].replace(place).is_some() {
                return Err(refusal("is repeated"));
            }
        }
        let name = |index: usize| if self.names.is_some() { self.name(index) } else { (index + first).to_string() };
        let advice = if ["min", "max"].contains(&what) { "; list it with an empty value for no limit" } else { "" };
        let missing =
            |index: usize| table.origin.refuse(format!("the {} {} has no {what}{advice}", self.noun, name(index)));
        (0..self.len).map(|index| places[index].ok_or_else(|| missing(index))).collect()
    }

    /// The places of `len` values that have no keys.
    pub(super) fn by_position(self, table: &Table<'_>, len: usize, what: &str) -> Result<Vec<usize>> {
        if !self.has_order && self.len > 1 {
            let cause = format!("the {what}s have no names, and a list of pairs or edges has no order to go by");
            return Err(table.origin.refuse(format!("{cause}; put the name of each {} beside its {what}", self.noun)));
        }
        Ok((0..len).collect())
    }
}
