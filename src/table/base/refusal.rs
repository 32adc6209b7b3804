//! Why a table is not read.

use std::fmt::{self, Display};

use encoding_rs::Encoding;

/// Its message names the table, the line, what stood there and what to do.
#[derive(Debug)]
pub struct Refusal(pub(crate) String);

pub type Result<T> = std::result::Result<T, Refusal>;

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

/// Where a table came from, as messages name it.
#[derive(Clone)]
pub struct Origin {
    pub name: String,
    /// Whether a program has built it. Its header is then certain, and it has rows where a file has lines.
    pub is_frame: bool,
    /// A legacy code page that nobody has named. A few letters may show the wrong one.
    pub detected: Option<&'static Encoding>,
}

impl Origin {
    pub fn new(name: String) -> Self {
        Self { name, is_frame: false, detected: None }
    }

    pub fn refuse(&self, cause: impl Display) -> Refusal {
        let note = self.detected.map(|encoding| format!(" (read as {}; --encoding names another)", encoding.name()));
        Refusal(format!("{}: {cause}{}", self.name, note.unwrap_or_default()))
    }

    pub fn place(&self, line: usize) -> String {
        format!("{} {line}", if self.is_frame { "row" } else { "line" })
    }

    pub fn at(&self, line: usize, cause: impl Display) -> Refusal {
        self.refuse(format!("{}: {cause}", self.place(line)))
    }
}
