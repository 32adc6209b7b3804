//! Costs, demands, penalties and lengths as the user gives them: exact, and never negative.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use zerofill::io::Field;
use zerofill::{Decimal, Error};

use crate::failure::{Failure, Outcome, input_name};
use crate::report::count;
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

/// A number that is not negative, or `None` for infinity.
pub fn parse_weight(text: &str) -> Result<Option<Decimal>, &'static str> {
    match text.parse::<Decimal>() {
        Ok(number) if number >= Decimal::default() => Ok(Some(number)),
        Ok(_) => Err("is negative"),
        Err(Error::Overflow) => Err("has more than 38 digits"),
        Err(_) if text.parse() == Ok(f64::INFINITY) => Ok(None),
        Err(_) => Err("is not a number"),
    }
}

pub fn parse_finite(text: &str) -> Result<Decimal, &'static str> {
    parse_weight(text)?.ok_or("is not finite")
}

impl Weights {
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// `what` is the flag's name, and `line` says whether there is one for each row or column.
    pub fn read<T: Clone>(
        &self,
        run: &Run,
        what: &str,
        (len, line): (usize, &str),
        parse: fn(&str) -> Result<T, &'static str>,
    ) -> Outcome<Vec<T>> {
        let path = match self {
            Self::Same(text) => {
                return Ok(vec![
                    parse(text).map_err(|fault| Failure::Refused(format!("--{what} {text} {fault}")))?;
                    len
                ]);
            }
            Self::File(path) => path,
        };
        let (file, name) = (run.read_vector(path)?, input_name(path));
        let values = |texts: &mut dyn ExactSizeIterator<Item = String>| {
            if texts.len() != len {
                let (found, needed) = (count(texts.len(), "value"), count(len, line));
                return Err(Failure::Refused(format!(
                    "{name}: the {what} vector has {found}, but the matrix has {needed}"
                )));
            }
            let refusal = |index, text: &str, fault| {
                Failure::Refused(format!("{name}: the {what} of {line} {index}, {text}, {fault}"))
            };
            (1..).zip(texts).map(|(index, text)| parse(&text).map_err(|fault| refusal(index, &text, fault))).collect()
        };
        // A real number goes back to its shortest digits, which are those that were typed.
        match file.field() {
            Field::Integer => values(&mut file.into_matrix::<Vec<i128>>()?.iter().map(i128::to_string)),
            _ => values(
                &mut file.into_matrix::<Vec<f64>>()?.iter().map(|value| zmij::Buffer::new().format(*value).into()),
            ),
        }
    }
}
