//! Decides a table's header and its columns.

use std::cmp::Reverse;
use std::fmt::Display;

use super::base::cells::{Cell, Cells, counts};
use super::base::header::{Fit, Heading};
use super::base::names::Names;
use super::base::numbers::{is_missing, is_number, is_quantity, is_whole};
use super::base::options::Options;
use super::base::refusal::{Origin, Refusal, Result};
use super::base::sheet::Sheet;
use super::base::text::{first_few, quoted};
use super::reader::{Reader, Usage};

/// How far down a header is looked for.
pub const TITLE_ROWS: usize = 50;

pub struct Table<'r> {
    pub reader: &'r Reader,
    /// The reader's, and what the file's format implies.
    pub options: Options,
    pub origin: Origin,
    /// Without the header and what is above it.
    pub cells: Cells,
    /// Empty if there is no header.
    pub headings: Vec<Heading>,
    /// The fields that have a header or a cell, and are not ignored.
    fields: Vec<usize>,
    /// The columns that are taken, each with its field.
    taken: Vec<(&'static str, usize)>,
    /// What is listed in the report beside those.
    pub usage: Usage,
    /// The decimal mark, if the numbers have shown it.
    pub decimal: Option<char>,
}

impl<'r> Table<'r> {
    /// With no header yet.
    pub fn new(reader: &'r Reader, sheet: Sheet) -> Result<Self> {
        let (origin, cells) = sheet.into_cells()?;
        let usage = Usage { table: origin.name.clone(), taken: Vec::new(), unused: Vec::new() };
        let (options, fields) = (reader.options.clone(), (0..cells.width()).collect());
        Ok(Self {
            reader,
            options,
            origin,
            cells,
            headings: Vec::new(),
            fields,
            taken: Vec::new(),
            usage,
            decimal: None,
        })
    }

    /// The best fit of each column among the cells of a row.
    pub fn fits_in(&self, row: usize, columns: &[&str]) -> Vec<Option<Fit>> {
        let words = self.cells.row(row).filter(|cell| cell.contains(char::is_alphabetic) || self.is_named(cell));
        let headings: Vec<Heading> = words.map(Heading::new).collect();
        let best = |column: &&str| headings.iter().filter_map(|own| own.fit(column, &self.options.columns)).min();
        columns.iter().map(best).collect()
    }

    fn is_named(&self, cell: &str) -> bool {
        self.options.columns.iter().any(|(_, header)| header == cell)
    }

    /// The rows that can be the header.
    pub fn top_rows(&self) -> std::ops::Range<usize> {
        0..self.cells.len().min(if self.origin.is_frame { 1 } else { TITLE_ROWS })
    }

    /// The first row that heads the most of these columns. A name in a row of data may be a synonym too, so a
    /// synonym counts only in a row without numbers, and a lone one only below a row of another width.
    pub fn known_header(&self, columns: &[&str]) -> Option<usize> {
        let found = |row: usize| {
            let fits: Vec<Fit> = self.fits_in(row, columns).into_iter().flatten().collect();
            let is_new_width = row == 0 || self.cells.filled(row - 1) != self.cells.filled(row);
            let is_likely = !self.cells.row(row).any(is_number) && (fits.len() > 1 || is_new_width);
            fits.iter().filter(|&&fit| fit <= Fit::Spelt || is_likely).count()
        };
        let best = self.top_rows().map(|row| (Reverse(found(row)), row)).min()?;
        (best.0.0 > 0 || self.origin.is_frame).then_some(best.1)
    }

    /// Takes the header of a table that must have one, with the `required` columns among those that it may have.
    pub fn take_known_header(&mut self, columns: &[&str], required: &[&str]) -> Result<()> {
        let Some(header) = self.known_header(columns) else {
            let first = quoted(&self.cells.row(0).collect::<Vec<_>>().join(","));
            let flags =
                self.options.column_flags(&required.iter().map(|&column| (column, "HEADER")).collect::<Vec<_>>());
            let cause = format!(
                "there is no header with the columns {}, and the table starts with {first}",
                required.join(", ")
            );
            return Err(self.origin.refuse(format!("{cause}; add that header, or name your own with {flags}")));
        };
        self.take_header(header)
    }

    /// Makes a row the header. R gives its row names no heading, and quotes or counts them.
    pub fn take_header(&mut self, header: usize) -> Result<()> {
        let (cells, len) = (&self.cells, self.cells.row(header).len());
        let below = |field: usize| cells.column(field).skip(header + 1);
        let may_have_names = cells.starts_quoted(header) || (counts(below(0)) && !below(len).all(is_number));
        self.set_header(header, may_have_names)
    }

    /// It drops the rows above the header, and its copies where files were joined end to end. If the table
    /// `may_have_names` and every row has a cell more than the header, the first column gets a blank heading.
    pub fn set_header(&mut self, header: usize, may_have_names: bool) -> Result<()> {
        if self.is_among_data(header) {
            return Err(self.at(header, "the header stands among the rows, as after sorting; move it to the top"));
        }
        let Self { cells, headings, .. } = self;
        *headings = cells.row(header).map(Heading::new).collect();
        let is_worded = !self.origin.is_frame && cells.row(header).any(|cell| cell.len() > 1 && !is_number(cell));
        cells.retain(|cells, row| row > header && !(is_worded && cells.row(row).eq(cells.row(header))));
        let is_short =
            cells.width() > headings.len() && cells.rows().all(|row| cells.row(row).len() == headings.len() + 1);
        if may_have_names && is_short {
            headings.insert(0, Heading::new(""));
        }

        let mut is_used: Vec<bool> = self.headings.iter().map(|heading| !heading.is_blank()).collect();
        for row in self.cells.rows() {
            for (field, cell) in self.cells.row(row).enumerate().filter(|(_, cell)| !cell.is_empty()) {
                let cause = "is beyond the header's last column; a cell that holds the separator needs quotes";
                *is_used.get_mut(field).ok_or_else(|| self.at(row, format!("the cell {} {cause}", quoted(cell))))? =
                    true;
            }
        }

        self.fields.clear();
        for (field, heading) in self.headings.iter().enumerate().filter(|(field, _)| is_used[*field]) {
            if self.is_ignored(heading) {
                self.usage.unused.push(heading.text.clone());
            } else {
                self.fields.push(field);
            }
        }
        Ok(())
    }

    /// Whether the row above is like those below: it starts with one of their names, or has its numbers where they do.
    /// A title may be one label and a number.
    fn is_among_data(&self, header: usize) -> bool {
        let cells = &self.cells;
        let Some(above) = header.checked_sub(1).filter(|_| header + 1 < cells.len()) else { return false };
        let numbers = |row: usize| cells.row(row).take(cells.filled(row)).map(is_number);
        let is_like_below =
            |row: usize| numbers(row).eq(numbers(header + 1)) && numbers(row).any(|is_number| is_number);
        let is_known = cells.column(0).skip(header + 1).any(|name| name == cells.text(above, 0) && !name.is_empty());
        let is_wide = cells.filled(header) > 2 || (above > 0 && is_like_below(above - 1));
        (is_known && cells.filled(above) == cells.filled(header) && cells.filled(header) > 1)
            || (is_like_below(above) && is_wide)
    }

    pub fn is_ignored(&self, heading: &Heading) -> bool {
        self.options.ignore.iter().any(|header| heading.is_named(header))
    }

    /// The free field that fits a column best. Two that fit equally well are refused.
    pub fn best(&self, column: &str) -> Result<Option<(Fit, usize)>> {
        let fit = |field: usize| Some((self.headings.get(field)?.fit(column, &self.options.columns)?, field));
        let mut fits: Vec<_> = self.free().filter_map(fit).collect();
        fits.sort_unstable();
        match fits[..] {
            [(best, first), (next, second), ..] if best == next => Err(self.refuse_choice(column, &[first, second])),
            _ => Ok(fits.first().copied()),
        }
    }

    /// Takes those of these columns that the header has.
    pub fn find(&mut self, columns: &[&'static str]) -> Result<()> {
        for &column in columns {
            if let Some((_, field)) = self.best(column)? {
                self.take(column, field);
            }
        }
        Ok(())
    }

    /// Refuses a table that lacks one of these columns.
    pub fn require(&self, columns: &[&str]) -> Result<()> {
        let missing: Vec<&str> = columns.iter().copied().filter(|column| !self.has(column)).collect();
        if missing.is_empty() { Ok(()) } else { Err(self.refuse_missing(&missing)) }
    }

    pub fn refuse_missing(&self, columns: &[&str]) -> Refusal {
        let flags = self.options.column_flags(&columns.iter().map(|&column| (column, "HEADER")).collect::<Vec<_>>());
        let headed =
            self.fields.iter().copied().filter(|&field| self.headings.is_empty() || self.heading(field).is_some());
        let cause = format!("there is no column {} among {}", columns.join(" or "), self.names(headed));
        self.origin.refuse(format!("{cause}; {flags} names the one to use"))
    }

    /// Leaves no field free, where all hold values of one kind.
    pub fn take_all(&mut self) {
        self.fields.clear();
    }

    pub fn take(&mut self, column: &'static str, field: usize) {
        self.taken.push((column, field));
        self.usage.taken.push((column, self.heading(field).map(|heading| heading.text.clone())));
    }

    /// Drops the rows with nothing in a column that is taken, such as a footnote among the notes.
    pub fn drop_blank_rows(&mut self) {
        let Self { cells, taken, .. } = self;
        cells.retain(|cells, row| taken.iter().any(|&(_, field)| !cells.text(row, field).is_empty()));
    }

    /// The fields that are neither taken nor ignored.
    pub fn free(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.fields.iter().copied().filter(|&field| self.taken.iter().all(|taken| taken.1 != field))
    }

    /// Those of them that have a header.
    pub fn unused(&self) -> impl Iterator<Item = (usize, &Heading)> {
        self.free().filter_map(|field| Some((field, self.heading(field)?)))
    }

    /// Tells the reader what became of the columns.
    pub fn report(&self) {
        let mut usage = self.usage.clone();
        usage.unused.extend(self.unused().map(|(_, heading)| heading.text.clone()));
        self.reader.note_usage(usage);
    }

    /// `None` if it is blank, as that of pandas' index.
    pub fn heading(&self, field: usize) -> Option<&Heading> {
        self.headings.get(field).filter(|heading| !heading.is_blank())
    }

    pub fn is_key(&self, field: usize) -> bool {
        self.headings.get(field).is_some_and(Heading::is_key)
    }

    /// Whether a field numbers the rows under a blank header, as pandas and R do.
    pub fn is_index(&self, field: usize) -> bool {
        self.headings.get(field).is_some_and(Heading::is_blank) && self.cells.column(field).all(is_whole)
    }

    /// Whether at least half of the cells that are not empty are meant as numbers.
    pub fn is_numeric(&self, field: usize) -> bool {
        let filled = self.cells.column(field).filter(|cell| !is_missing(cell));
        let numbers = filled.clone().filter(|cell| is_quantity(cell)).count();
        numbers > 0 && 2 * numbers >= filled.count()
    }

    pub fn field(&self, column: &str) -> Option<usize> {
        self.taken.iter().find(|taken| taken.0 == column).map(|taken| taken.1)
    }

    pub fn has(&self, column: &str) -> bool {
        self.field(column).is_some()
    }

    /// It is empty if the column is not there.
    pub fn cell(&self, row: usize, column: &str) -> Cell<'_> {
        self.field(column).map_or(Cell::default(), |field| self.cells.cell(row, field))
    }

    /// Adds the name in a cell to `names`, and returns its index.
    pub fn name(&self, row: usize, column: &str, names: &mut Names) -> Result<usize> {
        let cell = self.cell(row, column);
        if cell.text.is_empty() {
            return Err(self.at(row, format!("the name under {} is missing", self.names(self.field(column)))));
        }
        Ok(names.insert(cell).0)
    }

    /// Refuses names that may not mean what they say. `columns` are those that they were read from.
    pub fn check_names(&self, names: &Names, columns: &[&str]) -> Result<()> {
        let Some((index, doubt)) = (!self.options.exact_names).then(|| names.doubt()).flatten() else { return Ok(()) };
        let has_it =
            |&row: &usize| columns.iter().any(|column| self.cell(row, column).id == names.first_cells()[index]);
        let cause = format!("{doubt}, or take names as they stand with {}", self.options.switch("exact-names"));
        Err(self.at(self.cells.rows().find(has_it).unwrap_or(0), cause))
    }

    /// `fault` completes a sentence about the cell.
    pub fn refuse_cell(&self, row: usize, field: usize, column: &str, fault: impl Display) -> Refusal {
        let text = self.cells.text(row, field);
        let shown = if text.is_empty() { String::new() } else { quoted(text) + " " };
        self.at(row, format!("the {column} {shown}{fault}"))
    }

    pub fn at(&self, row: usize, cause: impl Display) -> Refusal {
        self.origin.at(self.cells.line(row), cause)
    }

    pub fn refuse_choice(&self, column: &str, fields: &[usize]) -> Refusal {
        let flag = self.options.column_flags(&[(column, "HEADER")]);
        let advice = match fields.iter().map(|&field| self.heading(field)).collect::<Option<Vec<_>>>().as_deref() {
            Some([a, b]) if a.is_named(&b.text) => "rename one".into(),
            Some(_) => format!("{flag} picks one"),
            None => format!("give each a header, and pick one with {flag}"),
        };
        let firsts = first_few(fields.iter().map(|&field| quoted(self.cells.column(field).next().unwrap_or_default())));
        let names = self.names(fields.iter().copied());
        self.origin.refuse(format!("the {column} could be in {names}, which start with {firsts}; {advice}"))
    }

    /// The options that take a field for a column, and that leave it out.
    pub fn take_or_ignore(&self, column: &str, field: usize) -> String {
        let header = self.heading(field).map_or("HEADER", |heading| &heading.text);
        format!(
            "{} takes it as the {column}, and {}",
            self.options.column_flags(&[(column, header)]),
            self.ignore(field)
        )
    }

    pub fn ignore(&self, field: usize) -> String {
        let header = self.heading(field).map_or("HEADER", |heading| &heading.text);
        format!("{} leaves it out", self.options.flag("ignore", header))
    }

    /// For a message.
    pub fn names(&self, fields: impl IntoIterator<Item = usize>) -> String {
        let name = |field| self.heading(field).map_or(format!("column {}", field + 1), |own| quoted(&own.text));
        first_few(fields.into_iter().map(name).collect::<Vec<_>>().into_iter())
    }
}
