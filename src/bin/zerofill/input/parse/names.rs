//! Names of nodes, which are the same however a program has spelt them.

use std::borrow::Cow;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use unicode_normalization::UnicodeNormalization;

/// In the order, and in the spelling, of their first mention.
#[derive(Clone, Default)]
pub struct Names {
    keys: IndexSet<Box<str>, RandomState>,
    /// The few that are spelt otherwise than their keys, by ascending index.
    spellings: Vec<(usize, Box<str>)>,
}

/// An accent may be one character or two, and pandas writes 1 as 1.0 in a column with a gap.
fn key(name: &str) -> Cow<'_, str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match name.split_once('.') {
        Some((whole, "0" | "00" | "000" | "000000")) if is_digits(whole.trim_start_matches('-')) => whole.into(),
        _ if name.is_ascii() => name.into(),
        _ => name.nfc().collect(),
    }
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

    pub fn len(&self) -> usize {
        self.keys.len()
    }
}
