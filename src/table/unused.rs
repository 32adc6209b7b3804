//! A column that would change the answer is honoured or refused, and never passed over.

use super::base::header::Fit;
use super::base::numbers::{is_missing, truth};
use super::base::refusal::{Refusal, Result};
use super::base::text::quoted;
use super::columns::Table;

/// Words in the header of a limit or a rule.
const BINDING: [&str; 16] = [
    "capacity",
    "cap",
    "limit",
    "budget",
    "stock",
    "supply",
    "fixed",
    "max",
    "maximum",
    "min",
    "minimum",
    "required",
    "mandatory",
    "forced",
    "existing",
    "forbidden",
];
const IN_SERVICE: [&str; 6] = ["open", "active", "in service", "enabled", "available", "on"];
const OUT_OF_SERVICE: [&str; 6] = ["closed", "inactive", "out of service", "disabled", "unavailable", "off"];

/// The column that says which rows count.
#[derive(Clone, Copy)]
pub struct Service {
    column: &'static str,
    field: usize,
    fit: Fit,
}

impl Table<'_> {
    /// Takes the columns `active` and `inactive`.
    pub fn find_service(&mut self) -> Vec<Service> {
        let mut found = Vec::new();
        for (field, heading) in self.unused() {
            let fit = |column: &'static str| Some((heading.fit(column, &self.options.columns)?, column));
            let is_out = |cell: &str| OUT_OF_SERVICE.iter().any(|word| word.eq_ignore_ascii_case(cell));
            let by_cells =
                || (!heading.is_harmless() && self.cells.column(field).any(is_out)).then_some((Fit::Weak, "active"));
            match fit("active").or_else(|| fit("inactive")).or_else(by_cells) {
                Some((fit, _)) if fit != Fit::Named && self.cells.column(field).all(is_missing) => {}
                Some((fit, column)) => found.push(Service { column, field, fit }),
                None => {}
            }
        }
        found.iter().for_each(|service| self.take(service.column, service.field));
        found
    }

    /// Whether a row counts. It is left out only on the word of a header and a cell that have one meaning.
    pub fn is_in_service(&self, row: usize, services: &[Service]) -> Result<bool> {
        for &Service { column, field, fit } in services {
            let cell = self.cells.text(row, field);
            let is_in = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
            let counts = match truth(cell) {
                Some(says_yes) => says_yes == (column == "active"),
                None if is_in(&IN_SERVICE) || is_in(&OUT_OF_SERVICE) => is_in(&IN_SERVICE),
                None => {
                    return Err(self.refuse_service(
                        row,
                        field,
                        &format!("is neither yes nor no; {}", self.ignore(field)),
                    ));
                }
            };
            if !counts && (fit == Fit::Weak || (is_missing(cell) && fit != Fit::Named)) {
                let header = &self.headings[field].text;
                let flag = self.options.column_flags(&[(column, header)]);
                let advice = format!("{flag} drops such rows, and {} keeps them", self.options.flag("ignore", header));
                return Err(self.refuse_service(
                    row,
                    field,
                    &format!("may mean that the row does not count; {advice}"),
                ));
            } else if !counts {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For a table of which every row must count, as one of costs.
    pub fn check_all_in_service(&mut self) -> Result<()> {
        for service in self.find_service() {
            let is_out = |&row: &usize| !self.is_in_service(row, &[service]).is_ok_and(|counts| counts);
            if let Some(row) = self.cells.rows().find(is_out) {
                let fault =
                    format!("may mean that the row does not count, yet it would; {}", self.ignore(service.field));
                return Err(self.refuse_service(row, service.field, &fault));
            }
        }
        Ok(())
    }

    fn refuse_service(&self, row: usize, field: usize, fault: &str) -> Refusal {
        self.at(row, format!("{} under {} {fault}", quoted(self.cells.text(row, field)), self.names([field])))
    }

    /// Refuses a limit or a rule that is not taken. `limits` are the columns that it could be taken as.
    pub fn check_no_rule(&self, limits: &[&str]) -> Result<()> {
        for (field, heading) in self.unused() {
            if heading.has_any_of(&BINDING) && !self.cells.column(field).all(is_missing) {
                let column = if heading.has_any_of(&["min", "minimum", "required", "mandatory", "forced"]) {
                    "min"
                } else {
                    "max"
                };
                let advice = if limits.contains(&column) && !self.has(column) {
                    self.take_or_ignore(column, field)
                } else {
                    self.ignore(field)
                };
                return Err(self.origin.refuse(format!(
                    "{} looks like a limit or a rule, and would be passed over; {advice}",
                    self.names([field])
                )));
            }
        }
        Ok(())
    }

    /// The first column of numbers that is not used, and is not known to be harmless.
    pub fn unused_numbers(&self) -> Option<usize> {
        self.unused().find(|&(field, heading)| !heading.is_harmless() && self.is_numeric(field)).map(|(field, _)| field)
    }

    /// Refuses such a column while a default stands in for one of `defaulted`.
    pub fn check_defaults(&self, defaulted: &[&str]) -> Result<()> {
        let missing: Vec<&str> = defaulted.iter().copied().filter(|column| !self.has(column)).collect();
        let Some(field) = missing.first().and_then(|_| self.unused_numbers()) else { return Ok(()) };
        let header = &self.headings[field].text;
        let flags: Vec<_> = missing.iter().map(|column| self.options.column_flags(&[(column, header)])).collect();
        let cause =
            format!("the numbers under {} are not used, and no {} is given", quoted(header), missing.join(" or "));
        Err(self.origin.refuse(format!(
            "{cause}; {} takes them, and {} leaves them out",
            flags.join(" or "),
            self.options.flag("ignore", header)
        )))
    }
}
