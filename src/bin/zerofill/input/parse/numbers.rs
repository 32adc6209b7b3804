//! Numbers in a table, with a decimal point or comma, perhaps with their thousands marked, or a currency.

use std::borrow::Cow;

use zerofill::{Decimal, Error};

use super::header::known_unit;
use crate::text::quoted;

const THOUSANDS: [char; 7] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];
const CURRENCIES: [&str; 11] = ["US$", "$", "€", "£", "¥", "₹", "USD", "EUR", "GBP", "CHF", "JPY"];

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

/// Whether a cell has no value, as a spreadsheet or R says it.
pub fn is_missing(cell: &str) -> bool {
    cell.is_empty() || cell == "NA"
}

/// Yes or no, in the words and the marks of spreadsheets. An empty cell is no.
pub fn truth(cell: &str) -> Option<bool> {
    const YES: [&str; 10] = ["x", "true", "yes", "wahr", "vrai", "verdadero", "×", "✓", "✔", "✅"];
    const NO: [&str; 6] = ["false", "no", "falsch", "faux", "falso", "-"];
    let is_one_of = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    match cell
        .split_once(['.', ','])
        .filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'))
        .unwrap_or((cell, ""))
    {
        ("1", "" | "0" | "00") => Some(true),
        ("0", _) => Some(false),
        _ if is_missing(cell) || is_one_of(&NO) => Some(false),
        // As NumPy's savetxt writes them.
        _ if cell.contains("e+00") => [0.0, 1.0].iter().position(|&bit| cell.parse() == Ok(bit)).map(|bit| bit == 1),
        _ => is_one_of(&YES).then_some(true),
    }
}

/// The cell without its currency, and that currency.
pub fn without_currency(cell: &str) -> (&str, Option<&'static str>) {
    if cell.starts_with(|first: char| first.is_ascii_digit()) && cell.ends_with(|last: char| last.is_ascii_digit()) {
        return (cell, None);
    }
    let stripped = CURRENCIES
        .iter()
        .find_map(|&sign| Some((cell.strip_prefix(sign).or(cell.strip_suffix(sign))?.trim(), known_unit(sign))));
    stripped.unwrap_or((cell, None))
}

/// Whether a cell is a number under some choice of marks.
pub fn is_number(cell: &str) -> bool {
    let text = without_currency(cell).0;
    let is_word = text.parse::<f64>().is_ok() || text.contains(".#");
    let digits = text.trim_start_matches(['+', '-', '−']).trim_start_matches(['.', ',']);
    let is_in_number =
        |letter: char| letter.is_ascii_digit() || THOUSANDS.contains(&letter) || "eEdD+-".contains(letter);
    is_word
        || (digits.starts_with(|first: char| first.is_ascii_digit())
            && digits.ends_with(|last: char| last.is_ascii_digit() || last == '.')
            && digits.chars().all(is_in_number))
}

/// Whether `text` is digits in groups of three, such as 1,234,567.
fn is_grouped(text: &str, mark: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['+', '-']).split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && is_digits(first)
            && !first.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// The last mark in a cell, and whether it may as well be one for thousands, as in 1,234.
fn last_mark(text: &str) -> Option<(char, bool)> {
    let mark = text.chars().rfind(|&mark| mark == '.' || mark == ',')?;
    Some((mark, is_grouped(text, mark)))
}

/// The decimal marks that a table's numbers use beyond doubt.
pub struct Marks {
    has_point: bool,
    has_comma: bool,
    separator: char,
    /// The warning for a table whose only marks may as well be for thousands, and look it.
    pub doubt: Option<String>,
}

impl Marks {
    pub fn new<'a>(cells: impl Iterator<Item = &'a str>, separator: char) -> Self {
        let (mut marks, mut unsure, mut has_hundreds) =
            (Self { has_point: false, has_comma: false, separator, doubt: None }, None, false);
        for cell in cells.map(|cell| without_currency(cell).0) {
            match last_mark(cell) {
                None => has_hundreds |= cell.len() == 3 && cell.bytes().all(|byte| byte.is_ascii_digit()),
                Some((mark, true)) if cell.matches(mark).count() == 1 => unsure = unsure.or(Some((cell, mark))),
                // Two marks of one kind are for thousands, which leaves the other for decimals.
                Some((mark, is_grouped)) if (mark == '.') != is_grouped => marks.has_point = true,
                Some(_) => marks.has_comma = true,
            }
        }

        // 2.400 beside 950 is seldom 2.4, and nor is it where semicolons show that the comma is taken.
        let is_doubtful = |&(_, mark): &(&str, char)| {
            !marks.has_point && !marks.has_comma && (has_hundreds || (mark, separator) == ('.', ';'))
        };
        marks.doubt = unsure.filter(is_doubtful).and_then(|(cell, _)| {
            let value = marks.plain(cell).ok()?.parse::<Decimal>().ok()?;
            Some(format!(
                "{} is read as {value}; if its mark is one for thousands, save the numbers without those",
                quoted(cell)
            ))
        });
        marks
    }

    /// The cell with a decimal point and no other marks.
    pub fn plain<'c>(&self, cell: &'c str) -> Result<Cow<'c, str>, &'static str> {
        let cell = without_currency(cell).0;
        if let Some(magnitude) = cell.strip_prefix('−').filter(|rest| !rest.starts_with('−')) {
            return Ok(format!("-{}", self.plain(magnitude)?).into());
        }
        let decimal = match (last_mark(cell), self.has_point, self.has_comma) {
            (None, ..) => '.',
            (Some((mark, false)), ..) => mark,
            (Some(('.', true)), ..) if cell.matches('.').count() > 1 => ',',
            (Some((',', true)), ..) if cell.matches(',').count() > 1 => '.',
            (_, true, false) | (Some(('.', _)), false, false) => '.',
            (_, false, true) => ',',
            // Semicolons are used where the comma is taken.
            (_, false, false) if self.separator == ';' => ',',
            _ => return Err("may have a decimal mark or a mark for thousands; write it with a decimal point only"),
        };

        let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
        Ok(match THOUSANDS.into_iter().find(|&mark| is_grouped(whole, mark)) {
            Some(mark) => format!("{}.{fraction}", whole.replace(mark, "")).into(),
            None if decimal == ',' => cell.replacen(',', ".", 1).into(),
            None => cell.into(),
        })
    }
}
