//! A table as spreadsheets and programs save it: any of the usual separators, a title above, empty rows.

use std::cmp::Reverse;

use super::header::{FIRST_GUESS, Heading};
use super::numbers::is_number;
use super::records::{Records, SEPARATORS};
use super::{Context, Fault};
use crate::text::quoted;

/// How far down the header is looked for.
const TITLE_LINES: usize = 50;

/// The columns that were asked for. A column that is absent has empty cells.
pub struct Table {
    pub separator: char,
    columns: &'static [&'static str],
    headings: Vec<Heading>,
    /// Where each of `columns` is among the headings.
    fields: Vec<Option<usize>>,
    /// The text of the cells, row by row, and where each ends.
    cells: String,
    ends: Vec<usize>,
    /// The line of each row.
    lines: Vec<usize>,
}

/// A row that may be the header.
struct Candidate<'a> {
    line: usize,
    separator: char,
    headings: Vec<Heading>,
    /// One for each column.
    fits: Vec<Fit>,
    body: Records<'a>,
}

/// The headings that fit a column best, and their [`Heading::rank`].
struct Fit {
    fields: Vec<usize>,
    rank: usize,
}

impl Candidate<'_> {
    fn found(&self, columns: usize) -> usize {
        self.fits[..columns].iter().filter(|fit| !fit.fields.is_empty()).count()
    }
}

/// Each of the first rows, under each separator. Those that start on later lines pass over a title's stray quote.
fn candidates<'a>(text: &'a str, columns: &[&str], context: &Context<'_>) -> Vec<Candidate<'a>> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1)).take(TITLE_LINES);
    let tries = (1..).zip(starts).flat_map(|(line, start)| {
        SEPARATORS.map(|separator| (Records::new(&text[start..], separator, line), separator))
    });
    let candidate = |(mut body, separator): (Records<'a>, char)| {
        let record = body.next()?.ok()?;
        let headings: Vec<Heading> = record.cells.iter().map(|cell| Heading::new(cell)).collect();
        let fit = |column: &&str| {
            let best = headings.iter().filter_map(|heading| heading.rank(column, context)).min();
            let is_best = |&field: &usize| best.is_some() && headings[field].rank(column, context) == best;
            Fit { fields: (0..headings.len()).filter(is_best).collect(), rank: best.unwrap_or(0) }
        };
        Some(Candidate { line: record.line, separator, fits: columns.iter().map(fit).collect(), headings, body })
    };
    tries.filter_map(candidate).collect()
}

impl Table {
    /// The first `required` of `columns` must be in the header.
    pub fn parse(
        text: &str,
        columns: &'static [&'static str],
        required: usize,
        context: &Context<'_>,
    ) -> Result<Self, Fault> {
        // The first row with all that is required: by their own names if there is one, and with the most others.
        let is_guessed = |header: &Candidate<'_>| header.fits[..required].iter().any(|fit| fit.rank >= FIRST_GUESS);
        let merit = |header: &Candidate<'_>| {
            (
                Reverse(header.found(required)),
                is_guessed(header),
                header.line,
                Reverse(header.found(columns.len())),
                header.separator != ',',
            )
        };

        // Nodes may be called a and b, as columns may.
        let is_header = |header: &Candidate<'_>| match header.found(required) {
            0 => false,
            found => found == required || !header.headings.iter().any(|heading| is_number(&heading.text)),
        };

        let best = candidates(text, columns, context).into_iter().min_by_key(merit).filter(is_header);
        let Some(Candidate { line, separator, headings, fits, body }) = best else {
            let (first, needed) =
                (text.trim_start().lines().next().unwrap_or_default(), columns[..required].join(", "));
            let advice = format!("--column {}=HEADER names another", columns[0]);
            return Err(Fault::new(format!(
                "there is no header with the columns {needed}; the file starts with {}; {advice}",
                quoted(first)
            )));
        };

        for (place, (column, Fit { fields, .. })) in columns.iter().zip(&fits).enumerate() {
            let listed = |fields: &mut dyn Iterator<Item = usize>| {
                fields.map(|field| quoted(&headings[field].text)).collect::<Vec<_>>().join(", ")
            };
            let cause = match fields.len() {
                0 if place < required => {
                    format!("there is no column {column} among {}", listed(&mut (0..headings.len())))
                }
                0 | 1 => continue,
                _ => format!("the header has the column {column} twice, as {}", listed(&mut fields.iter().copied())),
            };
            return Err(Fault::at(line, format!("{cause}; --column {column}=HEADER names the one to use")));
        }

        let fields = fits.iter().map(|fit| fit.fields.first().copied()).collect();
        let mut table =
            Self { separator, columns, headings, fields, cells: String::new(), ends: vec![0], lines: Vec::new() };
        table.fill(body)?;
        Ok(table)
    }

    fn fill(&mut self, body: Records<'_>) -> Result<(), Fault> {
        for record in body {
            let record = record?;
            if let Some(extra) = record.cells.iter().skip(self.headings.len()).find(|cell| !cell.is_empty()) {
                let advice = "a cell that holds the separator needs quotes";
                return Err(Fault::at(
                    record.line,
                    format!("the cell {} is beyond the header's last column; {advice}", quoted(extra)),
                ));
            }

            let cells =
                self.fields.iter().map(|field| field.and_then(|field| record.cells.get(field)).map_or("", |cell| cell));
            if cells.clone().any(|cell| !cell.is_empty()) {
                for cell in cells {
                    self.cells.push_str(cell);
                    self.ends.push(self.cells.len());
                }
                self.lines.push(record.line);
            }
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    fn heading(&self, column: &str) -> Option<&Heading> {
        Some(&self.headings[self.fields[self.columns.iter().position(|&name| name == column)?]?])
    }

    pub fn has(&self, column: &str) -> bool {
        self.heading(column).is_some()
    }

    /// The column's header as it is written, and the unit that it names.
    pub fn header(&self, column: &str) -> Option<(&str, Option<&str>)> {
        self.heading(column).map(|heading| (&heading.text[..], heading.unit.as_deref()))
    }

    /// The headers of the columns that are not used, but for pandas' nameless index.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        let unused = self.headings.iter().enumerate().filter(|&(field, _)| !self.fields.contains(&Some(field)));
        unused.map(|(_, heading)| &heading.text[..]).filter(|text| !text.is_empty())
    }

    pub fn cell(&self, row: usize, column: &str) -> &str {
        let at = self.columns.iter().position(|&name| name == column).map(|index| row * self.columns.len() + index);
        at.map_or("", |at| &self.cells[self.ends[at]..self.ends[at + 1]])
    }

    pub fn column<'a>(&'a self, column: &'a str) -> impl Iterator<Item = &'a str> + Clone {
        (0..if self.has(column) { self.len() } else { 0 }).map(move |row| self.cell(row, column))
    }

    pub fn line(&self, row: usize) -> usize {
        self.lines[row]
    }

    pub fn fault(&self, row: usize, cause: impl Into<String>) -> Fault {
        Fault::at(self.line(row), cause)
    }
}
