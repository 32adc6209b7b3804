//! The columns that were taken from the tables, for the report and for checking `--column`.

use std::cell::RefCell;

use crate::failure::{Failure, Outcome};
use crate::input::parse::header::Heading;
use crate::output::report::Report;
use crate::text::quoted;

struct Taken {
    file: String,
    column: &'static str,
    /// Its header, or else its place.
    source: Result<String, usize>,
}

#[derive(Default)]
pub struct Columns(RefCell<Vec<Taken>>);

impl Columns {
    pub fn note(&self, file: String, column: &'static str, source: Result<&str, usize>) {
        self.0.borrow_mut().push(Taken { file, column, source: source.map(String::from) });
    }

    /// Refuses a (column, header) that no table has served.
    pub fn check(&self, asked: &[(String, String)]) -> Outcome<()> {
        let is_served = |(column, header): &&(String, String)| {
            let is_it = |taken: &Taken| {
                taken.column == column && taken.source.as_ref().is_ok_and(|own| Heading::new(own).is_named(header))
            };
            self.0.borrow().iter().any(is_it)
        };
        asked.iter().find(|asked| !is_served(asked)).map_or(Ok(()), |(column, header)| {
            Err(Failure::Refused(format!(
                "--column {column}: no table with that column has the header {}",
                quoted(header)
            )))
        })
    }

    pub fn explain(&self, report: &mut Report) {
        let describe = |Taken { column, source, .. }: &Taken| match source {
            Ok(header) if header.eq_ignore_ascii_case(column) => column.to_string(),
            Ok(header) => format!("{} as {column}", quoted(header)),
            Err(field) => format!("column {} as {column}", field + 1),
        };
        for (number, table) in self.0.borrow().chunk_by(|a, b| a.file == b.file).enumerate() {
            let columns = table.iter().map(describe).collect::<Vec<_>>().join(", ");
            report.line(if number == 0 { "Columns" } else { "" }, format!("{}: {columns}", table[0].file));
        }
    }
}
