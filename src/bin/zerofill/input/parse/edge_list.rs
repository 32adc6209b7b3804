//! A list of edges: which row is its header, which columns are the ends, and what else it might be.

use super::cells::{Cells, counts};
use super::header::{Fit, Heading, fits};
use super::names::Names;
use super::numbers::{is_number, truth};
use super::records::BLANKS;
use super::table::Table;
use super::{Context, Fault, separator};
use crate::text::quoted;

/// How far down the header is looked for.
const TITLE_ROWS: usize = 5;
const PICK_ONE: &str = "say which with --format edges or --format adjacency";
/// Where one of these is 0, there may be no edge.
const WEIGHTS: [&str; 6] = ["weight", "value", "count", "strength", "capacity", "w"];

/// A list with pandas' numbers for a header has no more, and may have as many rows by chance.
const MOST_PANDAS_FIELDS: usize = 4;

pub const ENDS: [&str; 2] = ["from", "to"];

pub struct EdgeList {
    pub table: Table,
    /// NetworkX ends each line with a dictionary of the edge's attributes, and writes no header.
    is_networkx: bool,
}

impl EdgeList {
    pub fn new(text: &str) -> Result<Self, Fault> {
        let is_comment = |line: &str| line.trim_start().starts_with(['#', '%']);
        let content = text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line));
        let is_networkx = content.clone().all(|line| line.trim_end().ends_with('}') && line.contains('{'));
        let bare = |line| str::split_once(line, '{').filter(|_| is_networkx).map_or(line, |(ends, _)| ends).trim_end();
        let last: Vec<&str> = content.clone().rev().take(separator::SAMPLE).map(bare).collect();
        let separator = separator::of_table(&last.into_iter().rev().collect::<Vec<_>>().join("\n"));

        // A name may start like a comment where a comma or the like follows it.
        let (mut plain, mut has_begun) = (String::with_capacity(text.len()), false);
        for line in text.lines() {
            if !is_comment(line) || (has_begun && !separator.is_whitespace() && line.contains(separator)) {
                has_begun |= !line.trim().is_empty();
                // In SNAP's files a line now and then has a blank for its tab.
                match bare(line).trim_end_matches(|mark| is_networkx && mark == separator) {
                    line if separator == '\t' && !line.contains(['\t', '"']) => {
                        plain += &line.split_whitespace().collect::<Vec<_>>().join("\t")
                    }
                    line => plain += line,
                }
            }
            plain.push('\n');
        }

        let cells = Cells::new(&plain, separator, 1)?;
        if let Some(row) = cells.rows().find(|&row| is_networkx && cells.row(row).len() != 2) {
            let advice = "if names have spaces, save the list with commas between them";
            return Err(
                cells.fault(row, format!("{} words stand for an edge's two ends; {advice}", cells.row(row).len()))
            );
        }
        if cells.len() == 0 {
            return Err(Fault::new("the file has no edges"));
        }
        Ok(Self { table: Table::new(cells), is_networkx })
    }

    /// Whether the first row has the same names as the first column, and so heads an adjacency table.
    pub fn is_square(&self) -> bool {
        let (cells, mut names) = (&self.table.cells, Names::default());
        let header = cells.row(0).skip(cells.row(0).len().saturating_sub(cells.len() - 1));
        let is_grid = cells.len() > 2 && cells.filled(0) + 1 >= cells.len() && cells.filled(0) <= cells.len();
        let has_marks =
            |row| cells.row(row).len() == cells.len() && cells.row(row).skip(1).all(|cell| truth(cell).is_some());
        is_grid
            && cells.column(0).skip(1).all(|name| names.insert(name).1)
            && header.clone().all(|name| names.find(name).is_some())
            && ((cells.cell(0, 0).is_empty() && cells.len() > MOST_PANDAS_FIELDS)
                || cells.rows().skip(1).all(has_marks))
            && !header.clone().all(|name| truth(name).is_some() && !cells.cell(0, 0).is_empty())
    }

    /// Takes any header, and the columns of the two ends. A list that `is_known` to be one of edges is not doubted.
    pub fn take_ends(&mut self, is_known: bool, context: &Context<'_>) -> Result<(), Fault> {
        let rows = if self.is_networkx { 0 } else { self.table.cells.len().min(TITLE_ROWS) };
        let named = (0..rows).find(|&row| self.names_ends(row, context));
        match named.or_else(|| (rows > 1 && self.is_unknown_header(context)).then_some(0)) {
            Some(header) => self.table.take_header(header),
            None if is_known => {}
            None => self.check_headless()?,
        }

        let table = &mut self.table;
        if named.is_some() {
            table.find(&ENDS, context)?;
        }
        let missing: Vec<&str> = ENDS.into_iter().filter(|end| table.field(end).is_none()).collect();
        for (&end, field) in missing.iter().zip(table.unused().into_iter().chain(table.cells.width()..)) {
            table.take(end, field, context);
        }

        // Numbers beside the ends of a list with no header are weights, unless the first end counts the rows.
        let (cells, unused, is_headless) = (&table.cells, table.unused(), table.headings.is_empty());
        let is_weight = |field: usize| {
            table.heading_at(field).map_or(cells.is_numeric(field), |own| WEIGHTS.contains(&&own.words()[..]))
        };
        let may_count = cells.len() > 2 && table.field(ENDS[0]) == Some(0) && cells.is_index(0);
        let is_nameless = |&field: &usize| is_headless || field >= table.headings.len();
        let rivals: Vec<usize> = unused
            .iter()
            .copied()
            .filter(|field| (may_count && is_nameless(field)) || (!missing.is_empty() && !is_weight(*field)))
            .collect();
        let is_as_asked = is_known && is_headless;
        if !rivals.is_empty() && !is_as_asked {
            table.say_guess(&ENDS, &rivals, context);
        }
        table.say_ignored_in(
            unused.into_iter().filter(|&field| is_weight(field)),
            false,
            "every row is an edge, whatever its weight",
            context,
        );
        table.say_ignored(context);
        Ok(())
    }

    /// A header's words are no vertices, though a graph may well have an edge from a to b.
    fn names_ends(&self, row: usize, context: &Context<'_>) -> bool {
        let cells = &self.table.cells;
        let headings: Vec<Heading> = cells.row(row).map(Heading::new).collect();
        let ends = ENDS.map(|end| fits(&headings, end, context.columns).first().copied());
        let [Some(from), Some(to)] = ends else { return ends.iter().flatten().any(|end| end.0 == Fit::Named) };

        let [from_name, to_name] = [from.1, to.1].map(|field| cells.cell(row, field));
        let is_word = |name: &str| name.len() > 1 || ["u", "v"].contains(&name);
        let is_telling =
            (is_word(from_name) && is_word(to_name)) || (!is_number(from_name) && self.is_over_numbers(row));
        let has_only_titles_above =
            from.0.max(to.0) <= Fit::Spelt || (0..row).all(|title| cells.filled(title) != cells.filled(row));
        from.0.max(to.0) == Fit::Named
            || (is_telling
                && has_only_titles_above
                && !self.occurs_below(row, from_name)
                && !self.occurs_below(row, to_name))
    }

    /// Whether the first row is a header in other words. Any doubt is said.
    fn is_unknown_header(&self, context: &Context<'_>) -> bool {
        let cells = &self.table.cells;
        let (first, is_lone) = (|| cells.row(0), |cell: &str| !self.occurs_below(0, cell));
        let say = |read_as: &str, advice: &str| {
            (context.warn)(format!(
                "{} is read as {read_as}; {advice}",
                quoted(&first().collect::<Vec<_>>().join(" "))
            ));
        };
        let if_header = "if it is a header, --column from=HEADER --column to=HEADER says so";
        if first().len() < 2 {
            return false;
        }

        // pandas leaves its index without a heading, and numbers the columns that have none.
        if cells.cell(0, 0).is_empty() || (!first().any(is_number) && self.is_over_numbers(0)) {
            return true;
        }
        if counts(first(), 0) && !cells.separator.is_whitespace() {
            let is_header = !cells.rows().skip(1).any(|row| cells.row(row).take(2).any(is_number));
            if is_header {
                say("pandas' header", "if it is an edge, put the line from,to above it")
            } else {
                say("an edge", if_header)
            }
            return is_header;
        }
        if first().all(|cell| !is_number(cell) && is_lone(cell)) || self.is_over_numbers(0) {
            say("an edge", if_header);
        }
        false
    }

    fn occurs_below(&self, row: usize, name: &str) -> bool {
        let cells = &self.table.cells;
        (row + 1..cells.len()).any(|row| cells.row(row).any(|cell| cell == name))
    }

    /// Whether the row has a word at the top of a column of numbers.
    fn is_over_numbers(&self, row: usize) -> bool {
        let cells = &self.table.cells;
        let is_numeric = |field: usize| cells.column(field).skip(row + 1).all(is_number);
        row + 1 < cells.len() && cells.row(row).enumerate().any(|(field, cell)| !is_number(cell) && is_numeric(field))
    }

    /// Refuses a list with no header whose first two words in each line may not be its edges.
    fn check_headless(&self) -> Result<(), Fault> {
        let (cells, width) = (&self.table.cells, self.table.cells.row(0).len());
        let like_adjacency = |row: usize, sign: &str| {
            Err(cells.fault(row, format!("{sign}, as in an adjacency list or where names have spaces; {PICK_ONE}")))
        };
        if let Some(row) = cells.rows().find(|&row| cells.row(row).len() != width || width < 2) {
            return like_adjacency(row, "the lines have different numbers of words");
        }
        let has_more_names = |&row: &usize| !cells.row(row).skip(2).all(is_number);
        if let Some(row) = cells.rows().filter(|_| [BLANKS, '\t'].contains(&cells.separator)).find(has_more_names) {
            return like_adjacency(row, "more than two names stand in a line");
        }

        let is_dense = || {
            width == cells.len()
                && cells.rows().all(|row| cells.row(row).all(|cell| [0.0, 1.0].map(Ok).contains(&cell.parse())))
        };
        let doubt = if width > 2 && has_line_for_each_vertex(cells) {
            format!("this may be a list of edges with weights, or an adjacency list; {PICK_ONE}")
        } else if width > 2 && is_dense() {
            "this looks like an adjacency table; put the vertices' names above it and beside it".into()
        } else if starts_with_counts(cells) {
            "this line may count the vertices and the edges; remove it, or say that it is an edge with --format edges"
                .into()
        } else {
            return Ok(());
        };
        Err(cells.fault(0, doubt))
    }
}

fn has_line_for_each_vertex(cells: &Cells) -> bool {
    let mut heads = Names::default();
    cells.column(0).all(|head| heads.insert(head).1)
        && cells.rows().all(|row| cells.row(row).all(|cell| heads.find(cell).is_some()))
}

fn starts_with_counts(cells: &Cells) -> bool {
    let counts: Vec<usize> = cells.row(0).map_while(|cell| cell.parse().ok()).collect();
    let [vertices, .., edges] = counts[..] else { return false };
    let is_vertex = |cell: &str| cell.parse().is_ok_and(|vertex: usize| vertex <= vertices);
    edges > 1 && edges == cells.len() - 1 && cells.rows().skip(1).all(|row| cells.row(row).take(2).all(is_vertex))
}
