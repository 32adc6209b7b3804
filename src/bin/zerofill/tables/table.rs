//! A CSV table as spreadsheets save it: any of the usual separators, a title above, empty rows.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use zerofill::io::open_text;

use crate::failure::{Failure, Outcome, input_name, is_dash};
use crate::report::quoted;
use crate::run::Run;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How far down the header is looked for.
const TITLE_LINES: usize = 50;

/// The columns that were asked for. A column that is absent has empty cells.
pub struct Table {
    pub name: String,
    pub separator: u8,
    columns: &'static [&'static str],
    /// Where each of `columns` is in the file's rows.
    fields: Vec<Option<usize>>,
    /// The text of the cells, row by row, and where each ends.
    cells: String,
    ends: Vec<usize>,
    /// The line of each row.
    lines: Vec<usize>,
}

impl Table {
    /// The first `required` of `columns` must be in the header.
    pub fn read(run: &Run, path: &Path, columns: &'static [&'static str], required: usize) -> Outcome<Self> {
        let name = input_name(path);
        let refusal = |fault: &dyn std::fmt::Display| Failure::Refused(format!("{name}: {fault}"));
        let text = read_text(run, path).map_err(|error| refusal(&error))?;
        let Some(header) = find_header(&text, columns, required) else {
            let (first, needed) =
                (text.trim_start().lines().next().unwrap_or_default(), columns[..required].join(", "));
            return Err(refusal(&format!(
                "there is no header with the columns {needed}; the file starts with {}",
                quoted(first)
            )));
        };
        let fields: Vec<_> = columns.iter().map(|column| header.names.iter().position(|name| name == column)).collect();
        if let Some(twice) =
            columns.iter().find(|&column| header.names.iter().filter(|name| name == column).count() > 1)
        {
            return Err(refusal(&format!("line {}: the header has the column {twice} twice; remove one", header.line)));
        }
        let mut table = Self {
            name: name.clone(),
            separator: header.separator,
            columns,
            fields,
            cells: String::new(),
            ends: vec![0],
            lines: Vec::new(),
        };
        let (mut reader, mut record) = (reader(header.body, header.separator), csv::StringRecord::new());
        let (mut line, mut counted) = (header.line + 1, 0);
        while reader.read_record(&mut record).map_err(|error| refusal(&error))? {
            // The reader's position is before any blank lines.
            let from = record.position().map_or(counted, |position| position.byte() as usize);
            let start = header.body.len() - header.body[from..].trim_start_matches('\n').len();
            line += memchr::memchr_iter(b'\n', &header.body.as_bytes()[counted..start]).count();
            counted = start;
            if let Some(extra) = record.iter().skip(header.names.len()).find(|cell| !cell.trim().is_empty()) {
                let advice = "a cell that holds the separator needs quotes";
                return Err(refusal(&format!(
                    "line {line}: the cell {} is beyond the header's last column; {advice}",
                    quoted(extra)
                )));
            }
            table.push(&record, line)?;
        }
        Ok(table)
    }

    fn push(&mut self, record: &csv::StringRecord, line: usize) -> Outcome<()> {
        let cells =
            self.fields.iter().map(|field| field.and_then(|field| record.get(field)).unwrap_or_default().trim());
        // An open quote swallows the rows after it, even in a column that is not used.
        if record.iter().any(|cell| {
            cell.split('\n')
                .skip(1)
                .any(|rest| rest.bytes().filter(|&byte| byte == self.separator).count() + 1 >= record.len().max(2))
        }) {
            return Err(Failure::Refused(format!(
                "{}: line {line}: a quote is opened and not closed on its row",
                self.name
            )));
        }
        if cells.clone().all(str::is_empty) {
            return Ok(());
        }
        for cell in cells {
            self.cells.push_str(cell);
            self.ends.push(self.cells.len());
        }
        self.lines.push(line);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn has(&self, column: &str) -> bool {
        self.columns.iter().zip(&self.fields).any(|(&name, field)| name == column && field.is_some())
    }

    pub fn cell(&self, row: usize, column: &str) -> &str {
        let at = self.columns.iter().position(|&name| name == column).map(|index| row * self.columns.len() + index);
        at.map_or("", |at| &self.cells[self.ends[at]..self.ends[at + 1]])
    }

    pub fn line(&self, row: usize) -> usize {
        self.lines[row]
    }

    pub fn refusal(&self, row: usize, fault: &str) -> Failure {
        Failure::Refused(format!("{}: line {}: {fault}", self.name, self.line(row)))
    }
}

/// The whole file, with every line ending in LF.
fn read_text(run: &Run, path: &Path) -> Result<String, zerofill::io::ReadError> {
    let source: Box<dyn Read> = if is_dash(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    open_text(source)?.read_to_end(&mut bytes)?;
    let text = String::from_utf8(bytes).unwrap_or_else(|error| {
        run.warn(&format!("{}: the text is not UTF-8, and is read as Windows-1252", input_name(path)));
        encoding_rs::WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
    });
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    Ok(text.trim_end_matches('\x1a').into())
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

struct Header<'a> {
    line: usize,
    separator: u8,
    /// In lower case.
    names: Vec<String>,
    body: &'a str,
}

/// The first line that names the required columns, under the separator that finds the most.
fn find_header<'a>(text: &'a str, columns: &[&str], required: usize) -> Option<Header<'a>> {
    let mut body = text;
    (1..=TITLE_LINES).zip(text.split_inclusive('\n')).find_map(|(line, content)| {
        body = &body[content.len()..];
        let split = |&separator: &u8| {
            let record = reader(content, separator).into_records().next()?.ok()?;
            let names: Vec<String> = record.iter().map(|name| name.trim().trim_matches('"').to_lowercase()).collect();
            let header = Header { line, separator, names, body };
            columns[..required].iter().all(|column| header.names.iter().any(|name| name == column)).then_some(header)
        };
        SEPARATORS
            .iter()
            .rev()
            .filter_map(split)
            .max_by_key(|header| header.names.iter().filter(|name| columns.contains(&name.as_str())).count())
    })
}
