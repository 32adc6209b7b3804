//! Which column a header stands for, and in what unit.

use super::Context;

/// The other names of the columns that a table must have, the likeliest first. An optional column has
/// none: a guess there would change an answer, where this only saves a refusal.
const SYNONYMS: [(&str, &[&str]); 4] = [
    ("from", &["source", "src", "start", "origin", "tail", "f", "u", "1", "a", "node1", "bus1", "fnode", "fbus"]),
    (
        "to",
        &["target", "dst", "end", "destination", "dest", "head", "t", "v", "2", "b", "node2", "bus2", "tnode", "tbus"],
    ),
    ("length", &["len", "distance", "dist", "shape length", "shape leng", "shape len", "weight"]),
    ("node", &["node id", "nodeid", "bus", "junction", "vertex", "id"]),
];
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

/// The best rank of a heading that is neither the one given by `--column` nor the column's own name.
pub const FIRST_GUESS: usize = 2;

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

    /// How well it fits the column, the least being the best.
    pub fn rank(&self, column: &str, context: &Context<'_>) -> Option<usize> {
        let is_named = |name: &str| {
            self.text.to_lowercase() == name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
        };
        if context.columns.iter().any(|(own, header)| own == column && is_named(header)) {
            return Some(0);
        } else if context.columns.iter().any(|(_, header)| is_named(header)) {
            return None;
        } else if is_named(column) {
            return Some(1);
        }

        let is_end = column == "from" || column == "to";
        let words: Vec<&str> =
            self.words.iter().map(String::as_str).filter(|word| !is_end || !FILLERS.contains(word)).collect();
        let synonyms = SYNONYMS.iter().find(|entry| entry.0 == column).map_or(&[][..], |entry| entry.1);
        let rank = std::iter::once(&column).chain(synonyms).position(|&name| name == words.join(" "))?;
        // A name has no unit, so brackets there say something else.
        (self.unit.is_none() || column != "name").then_some(FIRST_GUESS + rank)
    }
}
