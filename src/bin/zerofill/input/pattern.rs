//! The input of `order`, `check`, `edges` and `convert`: a matrix, a grid or a list of pairs.

use std::path::Path;

use zerofill::io::{MatrixFile, Reader, Writer};

use super::source::Source;
use crate::failure::{Failure, Outcome};
use crate::run::Run;

/// A table gives a pattern whose rows are its items and whose columns are its sets.
pub fn read(run: &mut Run, path: &Path) -> Outcome<MatrixFile> {
    let source = Source::open(run, path)?;
    if !source.is_table() {
        return source.matrix(run, Reader::new());
    }
    let (sets, _) = run.tables.sets(source.sheet(run)?, None, false)?;
    run.check_columns()?;
    run.name_lines(&sets);

    let mut text = Vec::new();
    Writer::new().write_pattern(&mut text, &sets.graph).map_err(Failure::writing(path))?;
    Reader::new().read(&text[..]).map_err(Failure::reading(path))
}
