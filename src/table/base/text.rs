//! The user's own text on its way out: it stays as it is written, and it stays text.

use std::borrow::Cow;
use std::fmt::Display;

/// The letters of a quotation in a message.
const QUOTED: usize = 40;
/// How many items of a list are shown.
const SHOWN: usize = 8;

/// Control characters drive a terminal, and these others reverse what follows them.
pub fn is_unsafe(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// With escapes for all that could drive a terminal.
pub fn shown(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let escaped =
        |letter: char| if is_unsafe(letter) { letter.escape_default().to_string() } else { letter.to_string() };
    text.chars().map(escaped).collect()
}

/// In quotes, and cut short.
pub fn quoted(text: &str) -> String {
    let start = format!("{text:.QUOTED$}");
    format!("\"{}\"{}", shown(&start), if start.len() < text.len() { "..." } else { "" })
}

/// 1234567 as 1,234,567.
pub fn grouped(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// The first few items, and how many more there are.
pub fn first_few<T: Display>(items: impl ExactSizeIterator<Item = T>) -> String {
    let more = items.len().saturating_sub(SHOWN);
    let first = items.take(SHOWN).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more == 0 { first } else { format!("{first} and {} more", grouped(more)) }
}

/// "1 entry", "2 entries".
pub fn count(number: usize, noun: &str) -> String {
    let noun = match noun {
        _ if number == 1 => noun.into(),
        "entry" => "entries".into(),
        "vertex" => "vertices".into(),
        _ => format!("{noun}s"),
    };
    format!("{} {noun}", grouped(number))
}
