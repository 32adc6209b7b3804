//! Costs, demands and penalties as the user gives them: exact, and never negative.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use zerofill::io::Field;

use super::parse::keys::Keys;
use super::source::Source;
use crate::failure::{Failure, Outcome};
use crate::output::report::count;
use crate::run::Run;

/// One number for all, or a vector file.
#[derive(Clone)]
pub enum Weights {
    Same(String),
    File(PathBuf),
}

impl FromStr for Weights {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(if text.parse::<f64>().is_ok() { Self::Same(text.into()) } else { Self::File(text.into()) })
    }
}

impl Weights {
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// `what` is the flag's name.
    pub fn read<T: Clone>(
        &self,
        run: &Run,
        what: &'static str,
        keys: Keys<'_>,
        parse: fn(&str) -> Result<T, &'static str>,
    ) -> Outcome<Vec<T>> {
        let source = match self {
            Self::Same(text) => {
                return Ok(vec![
                    parse(text).map_err(|fault| Failure::Refused(format!("--{what} {text} {fault}")))?;
                    keys.len
                ]);
            }
            Self::File(path) => Source::open(run, path)?,
        };
        let file = source.vector(run, what, keys)?;

        // A real number goes back to its shortest digits, which are those that were typed.
        let texts = match file.field() {
            Field::Integer => {
                file.into_matrix::<Vec<i128>>().map(|values| values.iter().map(i128::to_string).collect())
            }
            _ => file
                .into_matrix::<Vec<f64>>()
                .map(|values| values.iter().map(|value| zmij::Buffer::new().format(*value).into()).collect()),
        };
        let texts: Vec<String> = texts.map_err(Failure::reading(source.path))?;
        if texts.len() != keys.len {
            let (found, needed) = (count(texts.len(), "value"), count(keys.len, keys.noun));
            return Err(source.refusal(format!("the {what} vector has {found}, but the matrix has {needed}")));
        }
        let refusal = |index, text: &str, fault| {
            source.refusal(format!("the {what} of {} {}, {text}, {fault}", keys.noun, keys.name(index)))
        };
        (0..).zip(texts).map(|(index, text)| parse(&text).map_err(|fault| refusal(index, &text, fault))).collect()
    }
}
