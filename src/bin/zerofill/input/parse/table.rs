//! Decides a table's header and its columns, and says each choice that is not certain.

use std::cmp::Reverse;

use super::cells::{Cells, counts};
use super::header::{Fit, Heading, fits, is_doubtful};
use super::numbers::{is_missing, is_number, truth};
use super::records::{BLANKS, Records, SEPARATORS};
use super::{Context, Fault};
use crate::text::{first_few, quoted};

/// How far down a known header is looked for.
const TITLE_LINES: usize = 50;

/// Headers of columns that would change an answer: where a cell is this, and what is done instead.
const ONE_WAY: (&[&str], bool, &str) = (&["oneway", "one way", "directed"], true, "each edge serves both ways");
const IN_SERVICE: (&[&str], bool, &str) = (&["in service", "active", "enabled", "open"], false, "every row counts");

pub struct Table {
    /// Without the header and what is above it.
    pub cells: Cells,
    /// Empty if there is no header.
    pub headings: Vec<Heading>,
    header_line: usize,
    /// The columns that are taken, each with its *field*: its place in a row.
    fields: Vec<(&'static str, usize)>,
}

/// A row that may be the header.
struct Candidate {
    start: usize,
    line: usize,
    separator: char,
    /// The best for each column.
    fits: Vec<Option<Fit>>,
    has_number: bool,
}

impl Candidate {
    fn found(&self, columns: usize) -> usize {
        self.fits[..columns].iter().flatten().count()
    }
}

/// The first row with the most of the `required` columns: by their own names if there is one, and with the most
/// others. Each of the first lines is tried under each separator, which passes over a title's stray quote.
fn likeliest_header(text: &str, columns: &[&str], required: usize, context: &Context<'_>) -> Option<Candidate> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1)).take(TITLE_LINES);
    let tries =
        (1..).zip(starts).flat_map(|place| SEPARATORS.into_iter().chain([BLANKS]).map(move |mark| (place, mark)));
    let candidate = |((line, start), separator): ((usize, usize), char)| {
        let record = Records::new(&text[start..], separator, line).next()?.ok().filter(|record| record.line == line)?;
        let headings: Vec<Heading> = record.cells.iter().map(|cell| Heading::new(cell)).collect();
        let fits =
            columns.iter().map(|column| fits(&headings, column, context.columns).first().map(|fit| fit.0)).collect();
        Some(Candidate { start, line, separator, fits, has_number: record.cells.iter().any(|cell| is_number(cell)) })
    };
    let merit = |row: &Candidate| {
        let is_guessed = row.fits[..required].iter().flatten().any(|&fit| fit > Fit::Exact);
        let others = Reverse(row.found(columns.len()));
        (Reverse(row.found(required)), row.separator == BLANKS, is_guessed, row.line, others, row.separator != ',')
    };

    // Nodes may be called a and b, as columns may.
    let is_header = |row: &Candidate| row.found(required) == required || (row.found(required) > 0 && !row.has_number);
    tries.filter_map(candidate).min_by_key(merit).filter(is_header)
}

impl Table {
    /// With no header yet.
    pub fn new(cells: Cells) -> Self {
        Self { cells, headings: Vec::new(), header_line: 0, fields: Vec::new() }
    }

    /// Whether a header names all these columns.
    pub fn has_header(text: &str, columns: &[&str], context: &Context<'_>) -> bool {
        likeliest_header(text, columns, columns.len(), context)
            .is_some_and(|row| row.found(columns.len()) == columns.len())
    }

    /// A table whose header has the first `required` of `columns`. Rows with nothing in those are left out.
    pub fn headed(text: &str, columns: &[&'static str], required: usize, context: &Context<'_>) -> Result<Self, Fault> {
        let Some(Candidate { start, line, separator, .. }) = likeliest_header(text, columns, required, context) else {
            let (first, needed) =
                (text.trim_start().lines().next().unwrap_or_default(), columns[..required].join(", "));
            let cause = format!("there is no header with the columns {needed}; the file starts with {}", quoted(first));
            return Err(Fault::new(format!("{cause}; --column {}=HEADER names another", columns[0])));
        };

        let mut table = Self::new(Cells::new(&text[start..], separator, line)?);
        table.take_header(0);
        table.find(columns, context)?;
        if let Some(column) = columns[..required].iter().find(|column| table.field(column).is_none()) {
            let cause = format!("there is no column {column} among {}", table.names(0..table.headings.len()));
            return Err(Fault::at(line, format!("{cause}; --column {column}=HEADER names the one to use")));
        }
        if let Some(row) = table.cells.rows().find(|&row| table.cells.filled(row) > table.headings.len()) {
            let extra = quoted(table.cells.cell(row, table.cells.filled(row) - 1));
            let advice = "a cell that holds the separator needs quotes";
            return Err(table
                .cells
                .fault(row, format!("the cell {extra} is beyond the header's last column; {advice}")));
        }

        let Self { cells, fields, .. } = &mut table;
        cells.retain(|cells, row| fields.iter().any(|&(_, field)| !cells.cell(row, field).is_empty()));
        Ok(table)
    }

    /// Makes a row the header, and drops those above it.
    pub fn take_header(&mut self, header: usize) {
        let Self { cells, headings, header_line, .. } = self;
        let is_quoted = cells.starts_quoted(header);
        (*headings, *header_line) = (cells.row(header).map(Heading::new).collect(), cells.line(header));
        cells.retain(|_, row| row > header);

        // R gives its row names no heading.
        let is_short = cells.len() > 0 && cells.rows().all(|row| cells.row(row).len() == headings.len() + 1);
        if is_short && (is_quoted || (counts(cells.column(0), 1) && !cells.is_numeric(headings.len()))) {
            headings.insert(0, Heading::new(""));
        }
    }

    /// Takes those of these columns that the header has.
    pub fn find(&mut self, columns: &[&'static str], context: &Context<'_>) -> Result<(), Fault> {
        let found: Vec<_> =
            columns.iter().map(|&column| (column, fits(&self.headings, column, context.columns))).collect();
        for (column, fits) in &found {
            if let [(_, first), (_, second), ..] = fits[..]
                && self.headings[first].is_named(&self.headings[second].text)
            {
                let cause = format!("the header has the column {column} twice, as {}", self.names([first, second]));
                return Err(Fault::at(self.header_line, format!("{cause}; rename one")));
            }
            fits.first().into_iter().for_each(|fit| self.take(column, fit.1, context));
        }

        let unused = self.unused();
        for (column, fits) in found.iter().filter(|(_, fits)| is_doubtful(fits, !unused.is_empty())) {
            let rivals: Vec<usize> = fits[1..].iter().map(|fit| fit.1).collect();
            self.say_guess(&[column], if rivals.is_empty() { &unused } else { &rivals }, context);
        }
        Ok(())
    }

    pub fn take(&mut self, column: &'static str, field: usize, context: &Context<'_>) {
        self.fields.push((column, field));
        (context.note)(column, self.heading_at(field).map(|heading| &heading.text[..]).ok_or(field));
    }

    /// Warns that these columns, which are taken, could have been those `passed_over`.
    pub fn say_guess(&self, columns: &[&str], passed_over: &[usize], context: &Context<'_>) {
        let taken = self.names(columns.iter().filter_map(|column| self.field(column)));
        let flags = columns.iter().map(|column| format!("--column {column}=HEADER")).collect::<Vec<_>>().join(" ");
        let (meant, others) = (columns.join(", "), self.names(passed_over.iter().copied()));
        let header = if self.headings.is_empty() { "a header line and " } else { "" };
        (context.warn)(format!("took {taken} for {meant}, and passed over {others}; choose with {header}{flags}"));
    }

    /// Warns of columns that are not used, and would change a network.
    pub fn say_ignored(&self, context: &Context<'_>) {
        for (headers, telling, instead) in [ONE_WAY, IN_SERVICE] {
            let is_known =
                |&field: &usize| self.heading_at(field).is_some_and(|own| headers.contains(&&own.words()[..]));
            self.say_ignored_in(self.unused().into_iter().filter(is_known), telling, instead, context);
        }
    }

    /// Warns of the first of these fields in which a cell is `telling`.
    pub fn say_ignored_in(
        &self,
        mut fields: impl Iterator<Item = usize>,
        telling: bool,
        instead: &str,
        context: &Context<'_>,
    ) {
        let is_telling = |cell: &str| !is_missing(cell) && truth(cell) == Some(telling);
        if let Some((field, row)) =
            fields.find_map(|field| Some((field, self.cells.column(field).position(is_telling)?)))
        {
            let (name, cell, line) = (self.names([field]), quoted(self.cells.cell(row, field)), self.cells.line(row));
            (context.warn)(format!("{name} is ignored, though it is {cell} in line {line}: {instead}"));
        }
    }

    /// `None` if it is empty, as that of pandas' index.
    pub fn heading_at(&self, field: usize) -> Option<&Heading> {
        self.headings.get(field).filter(|heading| !heading.text.is_empty())
    }

    /// The fields that are not taken, but for a nameless index.
    pub fn unused(&self) -> Vec<usize> {
        let is_index = |field: usize| field == 0 && !self.headings.is_empty() && self.heading_at(0).is_none();
        let is_unused = |&field: &usize| !is_index(field) && self.fields.iter().all(|taken| taken.1 != field);
        (0..self.cells.width()).filter(is_unused).collect()
    }

    /// For a message.
    pub fn names(&self, fields: impl IntoIterator<Item = usize>) -> String {
        let name = |field| self.heading_at(field).map_or(format!("column {}", field + 1), |own| quoted(&own.text));
        first_few(fields.into_iter().map(name).collect::<Vec<_>>().into_iter())
    }

    pub fn field(&self, column: &str) -> Option<usize> {
        self.fields.iter().find(|taken| taken.0 == column).map(|taken| taken.1)
    }

    /// It is empty if the column is not there.
    pub fn cell(&self, row: usize, column: &str) -> &str {
        self.field(column).map_or("", |field| self.cells.cell(row, field))
    }

    pub fn column(&self, column: &str) -> impl Iterator<Item = &str> + Clone {
        self.field(column).into_iter().flat_map(|field| self.cells.column(field))
    }
}
