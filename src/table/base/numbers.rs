//! Numbers and marks. A number has a decimal point or comma, and perhaps marks for thousands or a currency.

use std::fmt;
use std::str::FromStr;

use super::cells::Cell;
use super::header::known_unit;
use crate::{Decimal, Error};

const THOUSANDS: [char; 7] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];
const CURRENCIES: [&str; 11] = ["US$", "$", "€", "£", "¥", "₹", "USD", "EUR", "GBP", "CHF", "JPY"];

/// A cost, a demand, a limit or a distance. It is exact, and not negative.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Amount {
    Finite(Decimal),
    Infinite,
}

impl Amount {
    pub fn finite(self) -> Option<Decimal> {
        if let Self::Finite(number) = self { Some(number) } else { None }
    }
}

/// From digits with a decimal point. The error completes a sentence about the text.
impl FromStr for Amount {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<Decimal>() {
            Ok(number) if number >= Decimal::default() => Ok(Self::Finite(number)),
            Ok(_) => Err("is negative"),
            Err(Error::Overflow) => Err("has more than 38 digits"),
            Err(_) if text.parse() == Ok(f64::INFINITY) => Ok(Self::Infinite),
            Err(_) => Err("is not a number"),
        }
    }
}

/// Whether a cell has no value, as a spreadsheet or R says it.
pub fn is_missing(cell: &str) -> bool {
    cell.is_empty() || cell == "NA"
}

/// Yes or no, in the words and the marks of spreadsheets. An empty cell is no.
pub fn truth(cell: &str) -> Option<bool> {
    const YES: [&str; 14] =
        ["x", "y", "true", "yes", "ja", "oui", "wahr", "vrai", "verdadero", "×", "✓", "✔", "✔️", "✅"];
    const NO: [&str; 9] = ["n", "false", "no", "nein", "non", "falsch", "faux", "falso", "-"];
    let is_one_of = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    match cell {
        "1" | "1.0" | "1,0" | "1.00" | "1,00" => Some(true),
        "0" | "0.0" | "0,0" | "0.00" | "0,00" => Some(false),
        _ if is_missing(cell) || is_one_of(&NO) => Some(false),
        // As NumPy's savetxt writes them.
        _ if cell.ends_with("e+00") => [0.0, 1.0].iter().position(|&bit| cell.parse() == Ok(bit)).map(|bit| bit == 1),
        _ => is_one_of(&YES).then_some(true),
    }
}

pub fn is_mark(cell: &str) -> bool {
    truth(cell).is_some()
}

/// The cell without its currency, and that currency.
pub fn without_currency(cell: &str) -> (&str, Option<&'static str>) {
    let stripped = |sign: &&str| Some((cell.strip_prefix(sign).or(cell.strip_suffix(sign))?.trim(), known_unit(sign)));
    if cell.starts_with(is_digit) && cell.ends_with(is_digit) { None } else { CURRENCIES.iter().find_map(stripped) }
        .unwrap_or((cell, None))
}

pub fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

pub fn is_whole(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_digit)
}

/// Whether a cell is a number under one of the decimal marks.
pub fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || Parts::new(cell, '.').is_some() || Parts::new(cell, ',').is_some()
}

/// Whether a cell is meant as a number, though it may have a unit that is not read: `80 zł`, `R$ 80`, `8.5s`.
/// `A1` and `Day 1` are names.
pub fn is_quantity(cell: &str) -> bool {
    let (Some(first), Some(last)) = (cell.find(is_digit), cell.rfind(is_digit)) else { return is_number(cell) };
    let (prefix, suffix) = (&cell[..first], cell[last + 1..].trim());
    let is_word = prefix.starts_with(char::is_uppercase) && prefix.contains(char::is_lowercase);
    let is_glued = prefix.trim_end_matches(['-', '_', '.']).ends_with(char::is_alphabetic);
    let is_unit = !is_word && !is_glued && prefix.chars().count() <= 4;
    is_unit && suffix.chars().count() <= 5 && is_number(&cell[first..=last])
}

/// A number as it reads under one decimal mark. It is shown with a point and no other marks.
struct Parts<'a> {
    is_negative: bool,
    /// It may be in groups of three.
    whole: &'a str,
    fraction: &'a str,
    exponent: i16,
}

impl<'a> Parts<'a> {
    fn new(cell: &'a str, decimal: char) -> Option<Self> {
        let signed = without_currency(cell).0;
        let text = signed.strip_prefix(['+', '-', '−']).unwrap_or(signed);
        let (digits, tail) = text.split_at(text.find(['e', 'E', 'd', 'D', '+', '-']).unwrap_or(text.len()));
        let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
        let exponent = match tail.strip_prefix(char::is_alphabetic) {
            Some(exponent) => exponent.parse().ok()?,
            None if tail.is_empty() => 0,
            // Fortran drops the E to make room for a third digit.
            None => tail.parse().ok().filter(|_| tail.len() == 4 && !fraction.is_empty())?,
        };

        let is_grouped = |mark: char| {
            whole.split_once(mark).is_some_and(|(first, rest)| {
                let is_first = is_whole(first) && first.len() <= 3 && !first.starts_with('0');
                is_first && rest.split(mark).all(|group| group.len() == 3 && is_whole(group))
            })
        };
        let is_sound = fraction.chars().all(is_digit)
            && (is_whole(whole)
                || (whole.is_empty() && !fraction.is_empty())
                || (tail.is_empty() && THOUSANDS.into_iter().any(is_grouped)));
        is_sound.then(|| Self { is_negative: signed.starts_with(['-', '−']), whole, fraction, exponent })
    }
}

impl fmt::Display for Parts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_negative { "-" } else { "" })?;
        self.whole.split(THOUSANDS).try_for_each(|group| f.write_str(group))?;
        write!(f, ".{}e{}", self.fraction, self.exponent)
    }
}

/// The decimal mark of these cells, if those that can be read in only one way agree on it.
pub fn shown_mark<'a>(cells: impl Iterator<Item = Cell<'a>>) -> Option<char> {
    let only_mark = |cell: Cell<'_>| match ['.', ','].map(|mark| Parts::new(cell.text, mark).is_some()) {
        [true, false] => Some('.'),
        [false, true] => Some(','),
        _ => None,
    };
    let mut marks = cells.filter(|cell| !cell.is_typed && cell.text.contains(['.', ','])).filter_map(only_mark);
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}

/// A number with a decimal point and no other marks, and any other text as it is. If it has two readings and there is
/// no `decimal` mark, the error has them: by the point, then by the comma.
pub fn plain(cell: Cell<'_>, decimal: Option<char>) -> Result<String, [String; 2]> {
    if cell.is_typed || is_whole(cell.text) {
        return Ok(cell.text.into());
    }
    match (Parts::new(cell.text, '.'), Parts::new(cell.text, ','), decimal) {
        (Some(point), Some(comma), None) if cell.text.contains(['.', ',']) => {
            Err([point.to_string(), comma.to_string()])
        }
        (_, Some(parts), Some(',')) | (Some(parts), ..) | (_, Some(parts), _) => Ok(parts.to_string()),
        (None, None, _) => Ok(cell.text.into()),
    }
}
