//! Costs, demands and penalties as the user gives them: exact, and never negative.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use zerofill::io::{Field, Reader};

use super::parse::names::Names;
use super::parse::vector;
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

/// What there is a weight for.
#[derive(Clone, Copy)]
pub struct Each<'a> {
    pub noun: &'static str,
    pub len: usize,
    pub names: Option<&'a Names>,
}

impl Each<'_> {
    pub fn numbered(noun: &'static str, len: usize) -> Self {
        Self { noun, len, names: None }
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
        each: Each<'_>,
        parse: fn(&str) -> Result<T, &'static str>,
    ) -> Outcome<Vec<T>> {
        let source = match self {
            Self::Same(text) => {
                return Ok(vec![
                    parse(text).map_err(|fault| Failure::Refused(format!("--{what} {text} {fault}")))?;
                    each.len
                ]);
            }
            Self::File(path) => Source::open(run, path)?,
        };
        let file = match each.names.filter(|_| !source.is_matrix()) {
            None => source.vector(run, what, each.len)?,
            Some(names) => {
                let numbers = source.parse(run, |text, context| vector::parse_named(text, what, names, context))?;
                run.read_with(source.path, Reader::new().plain_vectors(true), |reader| reader.read(numbers.as_bytes()))?
            }
        };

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
        if texts.len() != each.len {
            let (found, needed) = (count(texts.len(), "value"), count(each.len, each.noun));
            return Err(source.refusal(format!("the {what} vector has {found}, but the matrix has {needed}")));
        }
        let refusal =
            |index, text: &str, fault| source.refusal(format!("the {what} of {} {index}, {text}, {fault}", each.noun));
        (1..).zip(texts).map(|(index, text)| parse(&text).map_err(|fault| refusal(index, &text, fault))).collect()
    }
}
