//! A column that would change the answer is honoured or refused, and never passed over.

use super::base::header::Fit;
use super::base::numbers::{is_missing, truth};
use super::base::refusal::{Refusal, Result};
use super::base::text::quoted;
use super::columns::Table;

/// Words in the header of a rule that no column can express.
const OTHER_RULES: [&str; 4] = ["budget", "fixed", "existing", "forbidden"];
const IN_SERVICE: [&str; 6] = ["open", "active", "in service", "enabled", "available", "on"];
const OUT_OF_SERVICE: &[&str] = &[
    "closed",
    "inactive",
    "out of service",
    "disabled",
    "unavailable",
    "off",
    "geschlossen",
    "gesperrt",
    "fermé",
    "cerrado",
    "chiuso",
];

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

    /// Whether a row counts. It is left out only if both the header and the cell are unambiguous.
    pub fn is_in_service(&self, row: usize, services: &[Service]) -> Result<bool> {
        for &Service { column, field, fit } in services {
            let cell = self.cells.text(row, field);
            let is_in = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
            let counts = match truth(cell) {
                Some(says_yes) => says_yes == (column == "active"),
                None if is_in(&IN_SERVICE) || is_in(OUT_OF_SERVICE) => is_in(&IN_SERVICE),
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

    /// For a table of which every row must count, as one of costs. It may have these `columns` too.
    pub fn check_all_in_service(&mut self, columns: &[&str]) -> Result<()> {
        for service in self.find_service() {
            let is_out = |&row: &usize| !self.is_in_service(row, &[service]).is_ok_and(|counts| counts);
            if let Some(row) = self.cells.rows().find(is_out) {
                let header = &self.headings[service.field].text;
                let mut fault = format!(
                    "may mean that the row does not count; {} uses it all the same",
                    self.options.flag("ignore", header)
                );
                if columns.contains(&"max") {
                    let flag = self.options.column_flags(&[("max", header)]);
                    fault += &format!(", and {flag} reads numbers there as limits, of which 0 forbids a set");
                }
                return Err(self.refuse_service(row, service.field, &fault));
            }
        }
        Ok(())
    }

    fn refuse_service(&self, row: usize, field: usize, fault: &str) -> Refusal {
        self.at(row, format!("{} under {} {fault}", quoted(self.cells.text(row, field)), self.names([field])))
    }

    /// The unused columns that hold nothing but yes and no, with a yes among them, each with the first row that says no.
    /// They are found by their cells, so a header in any language counts, unless it is known to change nothing.
    pub fn unused_marks(&self) -> impl Iterator<Item = (usize, Option<usize>)> {
        let unknown = self.unused().filter(|(_, heading)| !heading.is_harmless() && !heading.is_attribute());
        unknown.filter_map(|(field, _)| {
            let marks: Vec<bool> = self.cells.column(field).map(truth).collect::<Option<_>>()?;
            marks.contains(&true).then(|| (field, marks.iter().position(|says_yes| !says_yes)))
        })
    }

    /// Refuses such a column if it tells rows apart. `columns` are those that it could be.
    pub fn check_no_marks(&self, columns: &[&str]) -> Result<()> {
        let Some((field, Some(row))) = self.unused_marks().find(|(_, first_no)| first_no.is_some()) else {
            return Ok(());
        };
        let cause =
            format!("{} says yes of some rows and no of others, and may change the answer", self.names([field]));
        Err(self.at(row, format!("{cause}; {}", self.take_any_or_ignore(columns, field))))
    }

    /// Refuses a limit or a rule that is not taken, and numbers whose header suggests one of `columns` that the table lacks.
    /// Costs are left to [`check_defaults`](Self::check_defaults), as another file may give them.
    pub fn check_no_rule(&self, columns: &[&str]) -> Result<()> {
        for (field, heading) in self.unused().filter(|&(field, _)| !self.cells.column(field).all(is_missing)) {
            let is_suggested = |column: &&str| *column != "cost" && !self.has(column) && heading.suggests(column);
            let suggested: Vec<&str> = columns.iter().copied().filter(is_suggested).collect();
            let is_rule = heading.has_any_of(&OTHER_RULES) || heading.suggests("min") || heading.suggests("max");
            if is_rule || (!suggested.is_empty() && self.is_numeric(field)) {
                let cause = format!("{} may change the answer, and would be passed over", self.names([field]));
                return Err(self.origin.refuse(format!("{cause}; {}", self.take_any_or_ignore(&suggested, field))));
            }
        }
        Ok(())
    }

    /// The options that take a field for each of these columns, and that leave it out.
    fn take_any_or_ignore(&self, columns: &[&str], field: usize) -> String {
        let header = &self.headings[field].text;
        let flags: Vec<_> = columns.iter().map(|column| self.options.column_flags(&[(column, header)])).collect();
        if flags.is_empty() {
            self.ignore(field)
        } else {
            format!("{} takes it, and {}", flags.join(" or "), self.ignore(field))
        }
    }

    /// The first column of numbers that is not used, and is not known to be harmless.
    pub fn unused_numbers(&self) -> Option<usize> {
        self.unused().find(|&(field, heading)| !heading.is_harmless() && self.is_numeric(field)).map(|(field, _)| field)
    }

    /// Refuses such a column while a default stands in for one of `defaulted`.
    pub fn check_defaults(&self, defaulted: &[&str]) -> Result<()> {
        let missing: Vec<&str> = defaulted.iter().copied().filter(|column| !self.has(column)).collect();
        let Some(field) = missing.first().and_then(|_| self.unused_numbers()) else { return Ok(()) };
        let cause =
            format!("the numbers under {} are not used, and no {} is given", self.names([field]), missing.join(" or "));
        Err(self.origin.refuse(format!("{cause}; {}", self.take_any_or_ignore(&missing, field))))
    }
}
