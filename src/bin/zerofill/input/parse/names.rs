//! Names of nodes, which are the same however a program has spelt them.

use std::borrow::Cow;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use unicode_normalization::UnicodeNormalization;

use super::Context;

/// In the order, and in the spelling, of their first mention.
#[derive(Clone, Default)]
pub struct Names {
    keys: IndexSet<Box<str>, RandomState>,
    /// The few that are spelt otherwise than their keys, by ascending index.
    spellings: Vec<(usize, Box<str>)>,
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
    pub fn insert(&mut self, name: &str) -> (usize, bool) {
        let key = key(name);
        if let Some(index) = self.keys.get_index_of(&*key) {
            return (index, false);
        }
        self.spellings.extend((key != name).then(|| (self.keys.len(), name.into())));
        self.keys.insert_full(key.into())
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.keys.get_index_of(&*key(name))
    }

    pub fn get(&self, index: usize) -> &str {
        let spelling = self.spellings.binary_search_by_key(&index, |spelling| spelling.0);
        spelling.map_or(&self.keys[index], |at| &self.spellings[at].1)
    }

    /// R writes NA for a missing name, and it is also a country's code.
    pub fn say_missing(&self, context: &Context<'_>) {
        if self.find("NA").is_some() {
            (context.warn)("\"NA\" is read as a name; if it stands for none, leave those rows out".into());
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }
}
