//! How a command ends.

use std::io;
use std::path::Path;

use zerofill::Error;

/// A finished command: exit status 0 or 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
}

impl From<bool> for Answer {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

pub enum Failure {
    /// Exit status 1: there is no solution to write.
    Unsolved(String),
    /// Exit status 2: bad input or usage, or an I/O error.
    Refused(String),
}

pub type Outcome<T = Answer> = Result<T, Failure>;

impl Failure {
    /// An error of the library about the contents of this file.
    pub fn about(path: &Path) -> impl Fn(Error) -> Self {
        move |error| {
            let message = format!("{}: {}", input_name(path), error.one_based());
            if error.is_singular() || matches!(error, Error::Inaccurate | Error::NotASolution { .. }) {
                Self::Unsolved(message)
            } else {
                Self::Refused(message)
            }
        }
    }

    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        let name = if is_dash(path) { "to standard output".into() } else { path.display().to_string() };
        move |error| Self::Refused(format!("cannot write {name}: {error}"))
    }

    /// Names the file, unless the reader has.
    pub fn reading(path: &Path) -> impl Fn(zerofill::io::ReadError) -> Self {
        move |error| match error.path() {
            Some(named) if named.starts_with(path) => Self::Refused(error.to_string()),
            _ => Self::Refused(format!("{}: {error}", input_name(path))),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error.one_based().to_string())
    }
}

impl From<zerofill::io::ReadError> for Failure {
    fn from(error: zerofill::io::ReadError) -> Self {
        let source = if error.path().is_none() { "standard input: " } else { "" };
        Self::Refused(format!("{source}{error}"))
    }
}

/// `-` is standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn input_name(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { path.display().to_string() }
}
