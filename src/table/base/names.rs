//! Names, which are the same however a program has spelt them.

use std::borrow::Cow;
use std::collections::HashMap;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use unicode_normalization::UnicodeNormalization;

use super::cells::Cell;
use super::numbers::is_whole;
use super::text::quoted;

/// What databases and statistics programs write for a missing value.
const MISSING: [&str; 11] = ["NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "NaN", "nan", "\\N"];

const INVISIBLE: [char; 4] = ['\u{ad}', '\u{200b}', '\u{2060}', '\u{feff}'];

/// In the order, and in the spelling, of their first mention.
#[derive(Clone, Default)]
pub struct Names {
    keys: IndexSet<Box<str>, RandomState>,
    /// The few that are spelt otherwise than their keys, by ascending index.
    spellings: Vec<(usize, Box<str>)>,
    first_cells: Vec<usize>,
}

/// An accent may be one character or two. pandas writes 1 as 1.0 in a column with a gap, and R 100000 as 1e+05.
fn key(name: &str) -> Cow<'_, str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match name.split_once('.') {
        Some((whole, "0" | "00" | "000" | "000000")) if is_digits(whole.trim_start_matches('-')) => whole.into(),
        _ if name.is_ascii() => with_all_digits(name).map_or(name.into(), Cow::from),
        _ => name.nfc().collect(),
    }
}

/// A whole number that is written with R's exponent.
fn with_all_digits(name: &str) -> Option<String> {
    let is_like_r = matches!(name.as_bytes(), [b'1'..=b'9', .., b'e', b'+', b'0' | b'1', b'0'..=b'9']);
    let number: f64 = is_like_r.then(|| name.parse().ok())??;
    (number.fract() == 0.0).then(|| number.to_string())
}

impl Names {
    /// The name's index, and whether it is new.
    pub(crate) fn insert(&mut self, Cell { text: name, id, .. }: Cell<'_>) -> (usize, bool) {
        let key = key(name);
        if let Some(index) = self.keys.get_index_of(&*key) {
            return (index, false);
        }
        self.spellings.extend((key != name).then(|| (self.keys.len(), name.into())));
        self.first_cells.push(id);
        self.keys.insert_full(key.into())
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.keys.get_index_of(&*key(name))
    }

    pub fn get(&self, index: usize) -> &str {
        let spelling = self.spellings.binary_search_by_key(&index, |spelling| spelling.0);
        spelling.map_or(&self.keys[index], |at| &self.spellings[at].1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// For each name, how many cells were pushed before its first mention.
    pub fn first_cells(&self) -> &[usize] {
        &self.first_cells
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    /// A name that may stand for none, or be another spelling of an earlier one, with what to tell the user.
    pub(crate) fn doubt(&self) -> Option<(usize, String)> {
        if let Some(index) = MISSING.iter().find_map(|word| self.find(word)) {
            return Some((
                index,
                format!("{} may stand for a missing name; leave such rows out", quoted(self.get(index))),
            ));
        }
        let mut seen = HashMap::with_hasher(RandomState::default());
        self.keys.iter().enumerate().find_map(|(index, key)| {
            let Cow::Owned(folded) = folded(key) else { return None };
            let other = self.find(&folded).or_else(|| seen.insert(folded, index))?;
            let [first, second] = [index.min(other), index.max(other)].map(|index| quoted(self.get(index)));
            Some((index.max(other), format!("{second} may be another spelling of {first}; spell them alike")))
        })
    }
}

/// Without capitals, odd blanks, a final stop, a number's leading zeros, or the # of a row that is commented out. It
/// is borrowed if it has none of those.
fn folded(name: &str) -> Cow<'_, str> {
    let bare =
        if is_whole(name) { name.trim_start_matches('0') } else { name.trim_start_matches('#').trim_end_matches('.') };
    let visible: Cow<'_, str> =
        if bare.is_ascii() { bare.into() } else { bare.nfkc().filter(|letter| !INVISIBLE.contains(letter)).collect() };
    let folded = visible.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    if folded == name || folded.is_empty() { name.into() } else { folded.into() }
}
