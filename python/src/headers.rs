//! The headers of a frame, read as the command reads a table's.

use pyo3::prelude::*;

#[path = "../../src/bin/zerofill/input/parse/header.rs"]
#[expect(dead_code, reason = "the command uses more of it")]
mod header;

use self::header::{Heading, fits, is_doubtful};

/// The places of the headers that fit a column best; the unit of the first; and whether that may be the wrong one,
/// in a table that has no unused columns and in one that has.
#[pyfunction]
pub fn find_column(headers: Vec<String>, column: &str) -> (Vec<usize>, Option<String>, (bool, bool)) {
    let headings: Vec<Heading> = headers.iter().map(|header| Heading::new(header)).collect();
    let fits = fits(&headings, column, &[]);
    let best = fits.iter().filter(|fit| fit.0 == fits[0].0).map(|fit| fit.1).collect();
    let unit = fits.first().and_then(|fit| headings[fit.1].unit.clone());
    (best, unit, (is_doubtful(&fits, false), is_doubtful(&fits, true)))
}
