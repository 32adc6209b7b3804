//! What the user has said about the tables, and how a refusal spells what to say.

use super::text::shown;

/// The columns that any table has.
pub const COLUMNS: [&str; 21] = [
    "item", "set", "vertex", "row", "cost", "demand", "penalty", "min", "max", "rhs", "from", "to", "length", "node",
    "name", "toward", "offset", "radius", "active", "inactive", "oneway",
];

#[derive(Clone, Default)]
pub struct Options {
    /// Each (column, header) that the user has paired.
    pub columns: Vec<(String, String)>,
    /// The headers of columns, and of a grid's rows, to leave out.
    pub ignore: Vec<String>,
    /// The decimal mark of a table whose own numbers do not show it.
    pub decimal: Option<char>,
    /// No name stands for a missing one, for a total or for another spelling of a name.
    pub exact_names: bool,
    /// Every edge serves both ways.
    pub undirected: bool,
    /// The edges are distances from sites to clients, and are not chained into routes.
    pub distances: bool,
    /// The edges are chained into routes, even where they look like such distances.
    pub network: bool,
    /// Refusals spell these as Python's keywords, and not as the command's flags.
    pub are_keywords: bool,
}

impl Options {
    /// `--at-most`, or `at_most`.
    pub(crate) fn argument(&self, name: &str) -> String {
        if self.are_keywords { format!("`{}`", name.replace('-', "_")) } else { format!("--{name}") }
    }

    /// `--undirected`, or `undirected=True`.
    pub(crate) fn switch(&self, name: &str) -> String {
        if self.are_keywords { format!("{}=True", name.replace('-', "_")) } else { format!("--{name}") }
    }

    /// `--ignore Total`, or `ignore="Total"`.
    pub(crate) fn flag(&self, name: &str, value: &str) -> String {
        if self.are_keywords { format!("{name}={value:?}") } else { format!("--{name} {}", shell_word(value)) }
    }

    /// `--column cost=wage`, or `column={"cost": "wage"}`, for each (column, header).
    pub(crate) fn column_flags(&self, pairs: &[(&str, &str)]) -> String {
        if self.are_keywords {
            let entries: Vec<_> = pairs.iter().map(|(column, header)| format!("{column:?}: {header:?}")).collect();
            return format!("column={{{}}}", entries.join(", "));
        }
        let flags: Vec<_> =
            pairs.iter().map(|(column, own)| format!("--column {column}={}", shell_word(own))).collect();
        flags.join(" ")
    }
}

/// In quotes, if a shell would need them.
fn shell_word(text: &str) -> String {
    let word = shown(&text.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned();
    let is_plain = !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "_-.,".contains(letter));
    if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
