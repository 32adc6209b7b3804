//! The user's own text on its way out: it stays as it is written, and it stays text.

use std::borrow::Cow;

pub use zerofill::table::text::{first_few, grouped, is_unsafe, quoted, shown};

/// For a CSV file. A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first.
pub fn cell(name: &str) -> Cow<'_, str> {
    let name = shown(name);
    let is_number = name.strip_prefix('-').is_some_and(|digits| digits.parse::<f64>().is_ok_and(f64::is_finite));
    if name.trim_start().starts_with(['=', '+', '-', '@']) && !is_number { format!("'{name}").into() } else { name }
}
