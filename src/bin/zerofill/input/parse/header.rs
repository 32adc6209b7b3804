//! Which column a header stands for, and in what unit. The Python package reads frames by this file too.

/// The other names of the columns that a table must have, the likeliest first. An optional column has
/// none: a guess there would change an answer, where this only saves a refusal.
const SYNONYMS: [(&str, &[&str]); 6] = [
    ("from", &["source", "src", "start", "origin", "tail", "f", "u", "1", "a", "node1", "bus1", "fnode", "fbus"]),
    (
        "to",
        &["target", "dst", "end", "destination", "dest", "head", "t", "v", "2", "b", "node2", "bus2", "tnode", "tbus"],
    ),
    ("length", &["len", "distance", "dist", "shape length", "shape leng", "shape len", "weight"]),
    ("node", &["node id", "nodeid", "bus", "junction", "vertex", "id"]),
    ("item", &["element", "item id", "item name"]),
    ("set", &["subset", "set id", "set name"]),
];
/// These as often head something else.
const WEAK: [&str; 2] = ["weight", "id"];
/// Words that say nothing beside those of an edge's end, as in `from_bus` and `Source Node ID`.
const FILLERS: [&str; 7] = ["node", "bus", "junction", "vertex", "id", "name", "no"];

/// Each unit with its other spellings.
const UNITS: [(&str, &[&str]); 14] = [
    ("km", &["kilometres", "kilometers"]),
    ("m", &["metres", "meters", "metre", "meter"]),
    ("cm", &[]),
    ("mm", &[]),
    ("mi", &["miles", "mile"]),
    ("ft", &["feet"]),
    ("min", &["minutes"]),
    ("$", &["usd", "us$", "dollars"]),
    ("€", &["eur", "euro", "euros"]),
    ("£", &["gbp"]),
    ("¥", &["jpy", "cny", "yen"]),
    ("₹", &["inr"]),
    ("chf", &[]),
    ("k€", &["keur"]),
];

/// The usual spelling of a known unit.
pub fn known_unit(word: &str) -> Option<&'static str> {
    let is_word = |spelling: &&str| word.eq_ignore_ascii_case(spelling);
    UNITS.iter().find(|(unit, others)| is_word(unit) || others.iter().any(is_word)).map(|unit| unit.0)
}

/// Why a heading fits a column, from the best reason to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// The user has named it.
    Named,
    Exact,
    /// The column's name, but for its spelling or a unit.
    Spelt,
    Synonym(usize),
    Weak,
}

/// The headings that fit a column, the best first, each with its place. `renamed` has the user's (column, header).
pub fn fits(headings: &[Heading], column: &str, renamed: &[(String, String)]) -> Vec<(Fit, usize)> {
    let mut fits: Vec<_> =
        (0..).zip(headings).filter_map(|(place, heading)| Some((heading.fit(column, renamed)?, place))).collect();
    fits.sort_unstable();
    fits
}

/// Whether the first of these `fits` may be the wrong one, in a table that `has_unused` columns.
pub fn is_doubtful(fits: &[(Fit, usize)], has_unused: bool) -> bool {
    match *fits {
        [(Fit::Synonym(_), _), (Fit::Synonym(_), _), ..] => true,
        [(first, _), (second, _), ..] if first == second => true,
        [(Fit::Weak, _), ..] => has_unused,
        _ => false,
    }
}

pub struct Heading {
    /// As it is written.
    pub text: String,
    words: Vec<String>,
    pub unit: Option<String>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let text = text.trim_matches('"').split_whitespace().collect::<Vec<_>>().join(" ");
        let (name, bracketed) =
            text.split_once(['(', '[']).map_or((&text[..], None), |(name, rest)| (name, Some(rest)));
        let bracketed =
            bracketed.map(|rest| rest.trim_end_matches([')', ']']).trim().trim_start_matches("in ").to_lowercase());

        // FromNodeId is three words.
        let starts_word = |&(before, letter): &(char, char)| before.is_lowercase() && letter.is_uppercase();
        let pairs = std::iter::once(' ').chain(name.chars()).zip(name.chars());
        let spaced: String =
            pairs.flat_map(|pair| [starts_word(&pair).then_some(' '), Some(pair.1)]).flatten().collect();
        let words = spaced.split([' ', '_', '-', '.', ',', ':', '/', '#', '*']).filter(|word| !word.is_empty());
        let mut words: Vec<String> = words.map(str::to_lowercase).collect();

        // A unit may also be the last word, as in length_km and cost in EUR.
        let trailing =
            words.last().and_then(|last| known_unit(last)).filter(|_| words.len() > 1 && bracketed.is_none());
        if trailing.is_some() {
            words.pop();
            words.pop_if(|word| word == "in");
        }
        let unit = bracketed.map(|unit| known_unit(&unit).map_or(unit, String::from)).or(trailing.map(String::from));
        Self { text, words, unit }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.text.to_lowercase() == name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
    }

    /// Its words in lower case, without a unit.
    pub fn words(&self) -> String {
        self.words.join(" ")
    }

    fn fit(&self, column: &str, renamed: &[(String, String)]) -> Option<Fit> {
        let mut claims = renamed.iter().filter(|(_, header)| self.is_named(header)).peekable();
        if claims.peek().is_some() {
            return claims.any(|(own, _)| own == column).then_some(Fit::Named);
        }
        if self.is_named(column) {
            return Some(Fit::Exact);
        }
        // A name has no unit, so brackets there say something else.
        if self.unit.is_some() && column == "name" {
            return None;
        }

        let is_end = column == "from" || column == "to";
        let words = self.words.iter().map(String::as_str).filter(|word| !is_end || !FILLERS.contains(word));
        let words = words.collect::<Vec<_>>().join(" ");
        let synonyms = SYNONYMS.iter().find(|entry| entry.0 == column).map_or(&[][..], |entry| entry.1);
        match synonyms.iter().position(|&name| name == words) {
            Some(_) if WEAK.contains(&&words[..]) => Some(Fit::Weak),
            Some(rank) => Some(Fit::Synonym(rank)),
            None => (words == column).then_some(Fit::Spelt),
        }
    }
}
