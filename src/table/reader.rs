//! One reading of the tables of a problem: its options, and what it has taken from each table.

use std::cell::RefCell;

use super::base::header::Heading;
use super::base::options::Options;
use super::base::refusal::{Origin, Refusal, Result};
use super::base::text::quoted;

/// What became of a table's columns, as a report lists them.
#[derive(Clone)]
pub struct Usage {
    pub table: String,
    /// Each column that was taken, with its header if it has one.
    pub taken: Vec<(&'static str, Option<String>)>,
    pub unused: Vec<String>,
}

struct Unit {
    is_distance: bool,
    name: String,
    /// The column and the table that it was found in.
    place: String,
}

pub struct Reader {
    pub options: Options,
    usage: RefCell<Vec<Usage>>,
    /// The first unit of a distance, and the first of a cost.
    units: RefCell<Vec<Unit>>,
}

impl Reader {
    pub fn new(options: Options) -> Self {
        Self { options, usage: RefCell::default(), units: RefCell::default() }
    }

    pub fn usage(&self) -> Vec<Usage> {
        self.usage.borrow().clone()
    }

    /// Comes after the last table. It refuses an option whose header no table has, as that is misspelt.
    pub fn check_headers(&self) -> Result<()> {
        let (usage, options) = (self.usage.borrow(), &self.options);
        let refusal = |flag: String, header: &str, tables: &str| {
            Refusal(format!("{flag}: no table {tables}has the header {}", quoted(header)))
        };
        for (column, header) in &options.columns {
            let mut taken = usage.iter().flat_map(|table| &table.taken).filter(|taken| taken.0 == column);
            if !taken.any(|(_, own)| own.as_ref().is_some_and(|own| Heading::new(own).is_named(header))) {
                return Err(refusal(options.column_flags(&[(column, header)]), header, "with that column "));
            }
        }
        for header in &options.ignore {
            if !usage.iter().flat_map(|table| &table.unused).any(|own| Heading::new(own).is_named(header)) {
                return Err(refusal(options.flag("ignore", header), header, ""));
            }
        }
        Ok(())
    }

    pub(super) fn note_usage(&self, usage: Usage) {
        self.usage.borrow_mut().push(usage);
    }

    /// Nothing is converted, so distances must agree in their unit, and costs and penalties in theirs.
    pub(super) fn note_unit(&self, origin: &Origin, column: &str, name: &str) -> Result<()> {
        let is_distance = ["length", "radius", "offset"].contains(&column);
        if !is_distance && !["cost", "penalty"].contains(&column) {
            return Ok(());
        }
        let mut units = self.units.borrow_mut();
        match units.iter().find(|unit| unit.is_distance == is_distance) {
            None => units.push(Unit { is_distance, name: name.into(), place: format!("{column} in {}", origin.name) }),
            Some(first) if first.name == name => {}
            Some(first) => {
                let [own, other] = [name, &first.name].map(quoted);
                let cause = format!("a {column} is in {own}, and a {} in {other}", first.place);
                return Err(origin.refuse(format!("{cause}; convert them to one unit")));
            }
        }
        Ok(())
    }
}
