//! The lines of a list of edges: how they are split, which is a header, and what else they might be.

use std::borrow::Cow;

use super::header::Heading;
use super::names::Names;
use super::numbers::is_number;
use super::records::{Record, Records, SEPARATORS, has_unquoted};
use super::{Context, Fault, lines};
use crate::text::quoted;

/// How far down the header is looked for.
const TITLE_ROWS: usize = 5;
const PICK_ONE: &str = "say which with --format edges or --format adjacency";

pub struct EdgeList<'a> {
    /// Never empty, until a header is taken.
    pub rows: Vec<Record<'a>>,
    /// Whether something other than blanks separates the cells, so that a name may have spaces.
    has_separator: bool,
}

impl<'a> EdgeList<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let no_edges = || Fault::new("the file has no edges");
        let content = lines(text).filter(|(_, line)| !line.starts_with(['#', '%']));
        let ((first_line, first), (_, last)) =
            content.clone().next().zip(content.clone().last()).ok_or_else(no_edges)?;

        // NetworkX ends each line with a dictionary of the edge's attributes.
        let is_networkx = content.clone().all(|(_, line)| line.ends_with('}') && line.contains('{'));
        let bare = |line: &'a str| line.split_once('{').filter(|_| is_networkx).map_or(line, |(ends, _)| ends);
        let separator = SEPARATORS.into_iter().find(|&mark| has_unquoted(bare(last), mark));

        let rows = match separator {
            Some(separator) if !is_networkx => {
                table_rows(&text[first.as_ptr().addr() - text.as_ptr().addr()..], separator, first_line)?
            }
            _ => content.map(|(line, text)| Record { line, cells: words(bare(text), separator) }).collect(),
        };

        if let Some(Record { line, cells }) = rows.iter().find(|row| is_networkx && row.cells.len() != 2) {
            let advice = "if names have spaces, save the list with commas between them";
            return Err(Fault::at(*line, format!("{} words stand for an edge's two ends; {advice}", cells.len())));
        }
        if rows.is_empty() {
            return Err(no_edges());
        }
        Ok(Self { rows, has_separator: separator.is_some_and(|separator| separator != '\t') })
    }

    /// Drops a header and any title above it, and gives the columns of the two ends.
    pub fn take_header(&mut self, context: &Context<'_>) -> Option<[usize; 2]> {
        let first = &self.rows[0].cells;
        let named = (0..self.rows.len().min(TITLE_ROWS)).find_map(|row| Some((row, self.named_ends(row, context)?)));
        // pandas leaves its index without a header.
        let unnamed = || if first[0].is_empty() { (0, [1, 2]) } else { (0, [0, 1]) };

        let Some((row, ends)) = named.or_else(|| (first.len() > 1 && self.is_over_numbers(0)).then(unnamed)) else {
            if self.rows.len() > 1 && first.iter().all(|cell| !is_number(cell) && !self.occurs_below(0, cell)) {
                let advice = "if it is a header, --column from=HEADER and --column to=HEADER say so";
                (context.warn)(format!("{} is read as an edge; {advice}", quoted(&first.join(" "))));
            }
            return None;
        };
        self.rows.drain(..=row);
        Some(ends)
    }

    /// A header's words are no vertices, though a graph may well have an edge from a to b.
    fn named_ends(&self, row: usize, context: &Context<'_>) -> Option<[usize; 2]> {
        let cells = &self.rows[row].cells;
        let best = |end: &str| {
            let fits = cells.iter().enumerate();
            fits.filter_map(|(column, cell)| Some((Heading::new(cell).rank(end, context)?, column))).min()
        };
        let ends = [best("from")?.1, best("to")?.1];

        let is_word = |&end: &usize| cells[end].len() > 1 || ["u", "v"].contains(&&*cells[end]);
        let is_telling = ends.iter().all(is_word) || self.is_over_numbers(row);
        (is_telling && ends.iter().all(|&end| !self.occurs_below(row, &cells[end]))).then_some(ends)
    }

    fn occurs_below(&self, row: usize, name: &str) -> bool {
        self.rows[row + 1..].iter().any(|row| row.cells.iter().any(|cell| cell == name))
    }

    /// Whether the row has a word at the top of a column of numbers.
    fn is_over_numbers(&self, row: usize) -> bool {
        let below = &self.rows[row + 1..];
        let is_numeric =
            |column: usize| below.iter().all(|row| row.cells.get(column).is_some_and(|cell| is_number(cell)));
        let mut cells = self.rows[row].cells.iter().enumerate();
        !below.is_empty() && cells.any(|(column, cell)| !is_number(cell) && is_numeric(column))
    }

    /// Refuses a list with no header whose first two words in each line may not be its edges.
    pub fn check_headless(&self) -> Result<(), Fault> {
        let (rows, Record { line, cells: first }) = (&self.rows, &self.rows[0]);
        let like_adjacency = |row: &Record<'_>, sign: &str| {
            Err(Fault::at(row.line, format!("{sign}, as in an adjacency list or where names have spaces; {PICK_ONE}")))
        };
        if let Some(row) = rows.iter().find(|row| row.cells.len() != first.len() || row.cells.len() < 2) {
            return like_adjacency(row, "the lines have different numbers of words");
        }
        let has_more_names = |row: &&Record<'_>| !row.cells[2..].iter().all(|cell| is_number(cell));
        if let Some(row) = rows.iter().filter(|_| !self.has_separator).find(has_more_names) {
            return like_adjacency(row, "more than two names stand in a line");
        }

        let doubt = if first.len() > 2 && self.has_line_for_each_vertex() {
            format!("this may be a list of edges with weights, or an adjacency list; {PICK_ONE}")
        } else if first.len() > 2 && self.is_dense_matrix() {
            "this looks like a dense adjacency matrix; save it in Matrix Market format, or as a list of edges".into()
        } else if self.starts_with_counts() {
            "this line may count the vertices and the edges; remove it, or say that it is an edge with --format edges"
                .into()
        } else {
            return Ok(());
        };
        Err(Fault::at(*line, doubt))
    }

    fn has_line_for_each_vertex(&self) -> bool {
        let mut heads = Names::default();
        self.rows.iter().all(|row| heads.insert(&row.cells[0]).1)
            && self.rows.iter().flat_map(|row| &row.cells[1..]).all(|cell| heads.find(cell).is_some())
    }

    fn is_dense_matrix(&self) -> bool {
        let is_bit = |cell: &Cow<'_, str>| [0.0, 1.0].map(Ok).contains(&cell.parse());
        self.rows[0].cells.len() == self.rows.len() && self.rows.iter().flat_map(|row| &row.cells).all(is_bit)
    }

    fn starts_with_counts(&self) -> bool {
        let counts: Vec<usize> = self.rows[0].cells.iter().map_while(|cell| cell.parse().ok()).collect();
        let ([vertices, .., edges], body) = (&counts[..], &self.rows[1..]) else { return false };
        let is_vertex = |cell: &Cow<'_, str>| cell.parse().is_ok_and(|vertex: usize| vertex <= *vertices);
        *edges > 1 && *edges == body.len() && body.iter().flat_map(|row| &row.cells[..2]).all(is_vertex)
    }
}

/// `text` starts on line `line`.
fn table_rows(text: &str, separator: char, line: usize) -> Result<Vec<Record<'_>>, Fault> {
    let mut rows: Vec<Record<'_>> = Records::new(text, separator, line).collect::<Result<_, _>>()?;
    rows.retain(|row| !(row.cells[0].starts_with('#') && (separator == '\t' || row.cells.len() == 1)));

    // In SNAP's files a line now and then has a blank for its tab.
    for row in rows.iter_mut().filter(|_| separator == '\t') {
        if let [Cow::Borrowed(only)] = row.cells[..] {
            row.cells = words(only, None);
        }
    }
    Ok(rows)
}

fn words(text: &str, separator: Option<char>) -> Vec<Cow<'_, str>> {
    let is_between = |letter: char| separator.map_or(letter.is_whitespace(), |separator| letter == separator);
    text.split(is_between).map(str::trim).filter(|word| !word.is_empty()).map(Cow::from).collect()
}
