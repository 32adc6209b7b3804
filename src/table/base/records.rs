//! The rows of a CSV file. A general reader forgives a stray quote, and so loses the rows that it swallows.

use std::borrow::Cow;

use super::numbers::is_number;

/// In the order in which they are trusted: a comma is also a decimal mark.
pub const SEPARATORS: [char; 4] = ['\t', ';', '|', ','];

/// Stand for a separator where blanks separate, and where nothing does.
pub const BLANKS: char = ' ';
pub const ONE_COLUMN: char = '\n';

/// A quote that is not closed: its line, and what to tell the user.
pub type OpenQuote = (usize, &'static str);

pub struct Record<'a> {
    pub line: usize,
    pub starts_quoted: bool,
    /// Trimmed, and without their quotes.
    pub cells: Vec<Cow<'a, str>>,
}

/// The rows that are not empty.
pub struct Records<'a> {
    rest: &'a str,
    separator: char,
    line: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: char) -> Self {
        Self { rest: text, separator, line: 1 }
    }

    fn record(&mut self) -> Result<Record<'a>, OpenQuote> {
        let (start, starts_quoted) = (self.rest, self.rest.trim_start_matches(' ').starts_with('"'));
        let mut record = Record { line: self.line, starts_quoted, cells: Vec::new() };
        if self.separator == BLANKS {
            let line;
            (line, self.rest) = start.split_once('\n').unwrap_or((start, ""));
            self.line += 1;
            return Ok(Record { cells: words(line).map(Cow::from).collect(), ..record });
        }

        loop {
            let cause = "a quote is opened and not closed; write a quote in a cell as \"\"\"\"";
            let cell = self.cell().ok_or((self.line, cause))?;
            record.cells.push(cell);
            let end = self.rest.chars().next();
            self.rest = self.rest.get(1..).unwrap_or_default();
            if end != Some(self.separator) || self.separator == ONE_COLUMN {
                break;
            }
        }

        let spans_lines = self.line > record.line;
        self.line += 1;
        if spans_lines && swallows_rows(&start[..start.len() - self.rest.len()], self.separator) {
            let cause = "a quote is opened and not closed on its row, and takes in the rows below; \
                         is it a ditto or an inch mark?";
            return Err((record.line, cause));
        }
        Ok(record)
    }

    /// Stops at the separator or the line's end. `None` if a quote is not closed.
    fn cell(&mut self) -> Option<Cow<'a, str>> {
        let end = |text: &str| text.find([self.separator, '\n']).unwrap_or(text.len());
        let Some(inside) = self.rest.trim_start_matches(' ').strip_prefix('"') else {
            let (cell, rest) = self.rest.split_at(end(self.rest));
            self.rest = rest;
            return Some(cell.trim().into());
        };

        let mut close = inside.find('"')?;
        while inside[close + 1..].starts_with('"') {
            close += 2 + inside[close + 2..].find('"')?;
        }
        let (cell, (after, rest)) = (&inside[..close], inside[close + 1..].split_at(end(&inside[close + 1..])));
        let breaks = cell.matches('\n').count();
        if breaks > 0 && !after.trim().is_empty() {
            return None;
        }

        (self.rest, self.line) = (rest, self.line + breaks);
        let is_plain = !cell.contains('"') && after.trim().is_empty();
        Some(if is_plain { cell.trim().into() } else { (cell.replace("\"\"", "\"") + after).trim().to_owned().into() })
    }
}

/// What stands between blanks. One in quotes may hold blanks, and so may a tuple, as NetworkX names a grid's nodes.
pub fn words(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let closed = match line.chars().next()? {
            '"' => line[1..].find('"').map(|end| end + 2),
            '(' => tuple_len(line),
            _ => None,
        };
        let closed = closed.filter(|&end| line[end..].chars().next().is_none_or(char::is_whitespace));
        let word;
        (word, line) = line.split_at(closed.or(line.find(char::is_whitespace)).unwrap_or(line.len()));
        Some(if closed.is_some() { word.trim_matches('"') } else { word })
    })
}

/// The length of the tuple that a text starts with.
pub fn tuple_len(text: &str) -> Option<usize> {
    /// Without a limit, a line of open brackets would take quadratic time.
    const LONGEST: usize = 200;
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    text.starts_with('(').then(|| text.bytes().take(LONGEST).position(closes))?.map(|last| last + 1)
}

/// Whether a record of several lines would be several rows if its quotes were plain letters: a quote
/// stands alone in a cell, or a later line has its numbers where the first has.
fn swallows_rows(text: &str, separator: char) -> bool {
    let mut lines = text.lines().map(|line| line.split(separator).map(str::trim).collect::<Vec<_>>());
    let first = lines.next().unwrap_or_default();
    let numeric: Vec<usize> = (0..first.len()).filter(|&column| is_number(first[column])).collect();
    lines.any(|cells| {
        let has_dittos = first.contains(&"\"") && cells.contains(&"\"");
        let has_number = |&column: &usize| cells.get(column).is_some_and(|cell| is_number(cell));
        let is_like_first = !numeric.is_empty() && numeric.iter().all(has_number);
        cells.len() > 1 && (has_dittos || is_like_first)
    })
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, OpenQuote>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.record() {
                Ok(record) if record.cells.iter().all(|cell| cell.is_empty()) => {}
                Ok(record) => return Some(Ok(record)),
                Err(fault) => {
                    self.rest = "";
                    return Some(Err(fault));
                }
            }
        }
        None
    }
}
