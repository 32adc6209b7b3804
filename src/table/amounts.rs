//! The numbers in a table whose columns are decided.

use super::base::header::known_unit;
use super::base::numbers::{Amount, is_missing, is_number, plain, shown_mark, without_currency};
use super::base::refusal::Result;
use super::base::text::quoted;
use super::columns::Table;

impl Table<'_> {
    /// Comes before any number is read. These columns settle the decimal mark, and must agree in their units.
    pub fn settle_numbers(&mut self, columns: &[&str]) -> Result<()> {
        let numeric: Vec<_> = columns.iter().filter_map(|&column| Some((column, self.field(column)?))).collect();
        for &(column, field) in &numeric {
            // Several words in brackets are a remark, unless they end in a unit, as `nautical miles` does.
            let is_unit = |text: &&str| text.rsplit_once(' ').is_none_or(|(_, last)| known_unit(last).is_some());
            let unit = self.heading(field).and_then(|heading| heading.unit.as_deref()).filter(is_unit);
            unit.map_or(Ok(()), |unit| self.reader.note_unit(&self.origin, column, unit))?;
        }
        for (field, _) in self.unused().filter(|(_, heading)| heading.is_one_of(&["unit", "units", "currency"])) {
            let mut units = self.cells.column(field).filter(|cell| !is_missing(cell) && !is_number(cell));
            if let Some(other) = units.next().and_then(|first| units.find(|unit| !unit.eq_ignore_ascii_case(first))) {
                let cause =
                    format!("{} has {} and others, and nothing is converted", self.names([field]), quoted(other));
                return Err(self.origin.refuse(format!("{cause}; use one unit, or else {}", self.ignore(field))));
            }
        }
        let cells = numeric.iter().flat_map(|taken| self.cells.rows().map(|row| self.cells.cell(row, taken.1)));
        self.decimal = shown_mark(cells);
        Ok(())
    }

    /// The same, for numbers that stand in a row.
    pub fn settle_row(&mut self, row: usize) {
        self.decimal = shown_mark((0..self.cells.filled(row)).map(|field| self.cells.cell(row, field)));
    }

    /// The number in a cell, with a decimal point and no other marks. `column` says what it is.
    pub fn digits(&self, row: usize, field: usize, column: &str) -> Result<String> {
        let cell = self.cells.cell(row, field);
        if let Some(currency) = without_currency(cell.text).1 {
            self.reader.note_unit(&self.origin, column, currency)?;
        }
        plain(cell, self.decimal.or(self.options.decimal)).map_err(|readings| {
            let [point, comma] = readings.map(|digits| digits.parse::<f64>().unwrap_or_default());
            let [by_point, by_comma] = [".", ","].map(|mark| self.options.flag("decimal", mark));
            let cause = format!("the {column} {} is {point} with {by_point}", quoted(cell.text));
            self.at(row, format!("{cause} and {comma} with {by_comma} and no other number shows which; give one"))
        })
    }

    /// `None` for an empty cell.
    pub fn amount_at(&self, row: usize, field: usize, column: &str) -> Result<Option<Amount>> {
        if is_missing(self.cells.text(row, field)) {
            return Ok(None);
        }
        let amount = self.digits(row, field, column)?.parse();
        amount.map(Some).map_err(|fault| self.refuse_cell(row, field, column, fault))
    }
}
