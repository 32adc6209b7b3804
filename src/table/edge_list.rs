//! A graph's list of edges, which often has no header: which lines are comments, and which columns are the ends.

use super::base::cells::{Cells, counts};
use super::base::header::{Fit, Heading};
use super::base::names::Names;
use super::base::numbers::{is_mark, is_number, is_whole};
use super::base::records::BLANKS;
use super::base::refusal::{Refusal, Result};
use super::base::separator;
use super::base::sheet::Sheet;
use super::base::text::quoted;
use super::columns::Table;
use super::edges::ENDS;
use super::formats::lines;
use super::reader::Reader;

/// Where one of these is 0, there may be no edge.
const WEIGHTS: [&str; 6] = ["weight", "value", "count", "strength", "capacity", "w"];
const IF_EDGES: &str = "--format edges takes the first two words of each line as an edge";
const IF_ADJACENCY: &str = "--format adjacency takes each line as a vertex and its neighbours";

pub struct EdgeList<'r> {
    pub table: Table<'r>,
    /// NetworkX ends each line with a dictionary of the edge's attributes, and writes no header.
    is_networkx: bool,
    is_between_blanks: bool,
    /// Whether a comment at the top says so, as those of SNAP and KONECT do.
    pub is_directed: bool,
}

/// `#rust` may be a name, and `# note` is none.
fn is_comment(line: &str) -> bool {
    line.trim_start()
        .strip_prefix(['#', '%'])
        .is_some_and(|rest| !rest.starts_with(|next: char| next.is_alphanumeric() || ",;".contains(next)))
}

impl<'r> EdgeList<'r> {
    pub fn of_table(table: Table<'r>) -> Self {
        Self { table, is_networkx: false, is_between_blanks: false, is_directed: false }
    }

    pub fn new(reader: &'r Reader, sheet: Sheet) -> Result<Self> {
        let Some(text) = sheet.text() else { return Ok(Self::of_table(Table::new(reader, sheet)?)) };
        let mut top = lines(text).map(|line| line.1).take_while(|line| line.starts_with(['#', '%']));
        let is_directed =
            top.any(|line| line.split_whitespace().any(|word| word == "asym" || word.eq_ignore_ascii_case("directed")));
        let mut content = lines(text).map(|line| line.1).filter(|line| !line.starts_with(['#', '%'])).peekable();
        let is_networkx = content.peek().is_some() && content.all(|line| line.ends_with('}') && line.contains('{'));

        let mut plain = String::with_capacity(text.len());
        for line in text.lines() {
            let ends = line
                .split_once('{')
                .filter(|_| is_networkx)
                .map_or(line, |(ends, _)| ends.trim_end_matches([' ', '\t', ',', ';', '|', '"']));
            plain.extend([if is_comment(line) { "" } else { ends }, "\n"]);
        }
        let mut separator = separator::find(&plain);
        // In SNAP's files a line now and then has a blank for its tab.
        if separator == '\t' && plain.lines().all(|line| line.is_empty() || line.split(['\t', ' ']).all(is_number)) {
            separator = BLANKS;
        }

        let table = Table::new(reader, sheet.split(&plain, separator)?)?;
        let mut list = Self { table, is_networkx, is_between_blanks: separator.is_whitespace(), is_directed };
        list.drop_comments()?;
        Ok(list)
    }

    /// Decides the rows at the top that start with `#` or `%` and a word. Further down, such a row is an edge if it
    /// is as wide as the others.
    fn drop_comments(&mut self) -> Result<()> {
        let (table, cells) = (&self.table, &self.table.cells);
        let is_marked = |cells: &Cells, row: usize| cells.text(row, 0).starts_with(['#', '%']);
        let Some(first) = cells.rows().find(|&row| !is_marked(cells, row)) else { return Ok(()) };
        let (width, are_numbered) = (cells.row(first).len(), cells.row(first).all(is_number));
        let has_marked_names = cells.rows().any(|row| cells.text(row, 1).starts_with(['#', '%']));

        let mut are_kept = vec![true; cells.len()];
        for row in cells.rows().filter(|&row| is_marked(cells, row)) {
            let is_header = || table.fits_in(row, &ENDS).iter().all(Option::is_some);
            if cells.row(row).len() != width || (row < first && are_numbered && !is_header()) {
                are_kept[row] = false;
            } else if row < first && !has_marked_names && !table.options.exact_names && !is_header() {
                let advice = "put a blank after the mark of a comment, or take it as a name with --exact-names";
                return Err(
                    table.at(row, format!("{} may start a comment or be a name; {advice}", quoted(cells.text(row, 0))))
                );
            }
        }
        self.table.cells.retain(|_, row| are_kept[row]);
        Ok(())
    }

    /// Takes any header, and the columns of the two ends. A list that `is_known` to be one of edges is not doubted.
    pub fn take_ends(&mut self, is_known: bool) -> Result<()> {
        let Some(header) = self.header(is_known)? else {
            if !is_known || self.is_networkx {
                self.check_not_square()?;
                self.check_headless()?;
            }
            self.table.take("from", 0);
            self.table.take("to", 1);
            return Ok(());
        };

        let are_named = self.table.fits_in(header, &ENDS).iter().all(|fit| fit.is_some_and(|fit| fit < Fit::Weak));
        self.table.take_header(header)?;
        if !are_named {
            self.check_not_square()?;
        }
        let table = &mut self.table;
        table.find(&ENDS)?;
        let is_weight =
            |table: &Table<'_>, field: usize| table.heading(field).is_some_and(|own| own.is_one_of(&WEIGHTS));
        let is_measure = |field: usize| {
            is_weight(table, field) || table.heading(field).is_some_and(|own| own.fit("length", &[]).is_some())
        };
        let possible: Vec<usize> =
            table.free().filter(|&field| table.heading(field).is_some() && !is_measure(field)).collect();
        let missing: Vec<_> = ENDS.into_iter().filter(|end| !table.has(end)).collect();
        if possible.len() == missing.len() {
            missing.into_iter().zip(possible).for_each(|(end, field)| table.take(end, field));
        }
        table.require(&ENDS)?;
        table.drop_blank_rows();

        for field in table.free().filter(|&field| is_weight(table, field)) {
            if let Some(row) = table.cells.column(field).position(is_zero) {
                let cause = format!("{} is 0, which may mean that there is no edge", table.names([field]));
                return Err(table.at(row, format!("{cause}; remove such rows, or else {}", table.ignore(field))));
            }
        }
        Ok(())
    }

    /// A header's words are no vertices, and a header has no numbers. A first row that may be either is refused.
    fn header(&self, is_known: bool) -> Result<Option<usize>> {
        let (table, cells) = (&self.table, &self.table.cells);
        if table.origin.is_frame || self.is_networkx {
            return Ok(table.origin.is_frame.then_some(0));
        }
        let recurs = |row: usize| {
            let names: Vec<&str> = cells.row(row).take(2).filter(|name| !name.is_empty()).collect();
            (row + 1..cells.len()).any(|below| cells.row(below).take(2).any(|cell| names.contains(&cell)))
        };

        let names_ends = |&row: &usize| {
            let fits = table.fits_in(row, &ENDS);
            fits.contains(&Some(Fit::Named)) || fits.iter().all(|fit| fit.is_some_and(|fit| fit < Fit::Weak))
        };
        // Rows above it that hold vertices are no title.
        let is_edge_above =
            |row: usize| (0..row).any(|above| cells.filled(above) == cells.filled(row) && recurs(above));
        if let Some(row) = table.top_rows().find(names_ends).filter(|&row| !is_edge_above(row)) {
            let is_own = table.fits_in(row, &ENDS).iter().flatten().any(|&fit| fit <= Fit::Spelt);
            return match is_own || !recurs(row) || self.is_over_numbers(row) {
                true => Ok(Some(row)),
                false if is_known => Ok(None),
                false => Err(self.may_be_header(row)),
            };
        }

        let has_number = cells.row(0).any(is_number);
        let is_pandas =
            cells.row(0).len() > 1 && cells.text(0, 0) == "0" && counts(cells.row(0)) && !self.is_between_blanks;
        if cells.text(0, 0).is_empty() || (!has_number && !recurs(0) && self.is_over_numbers(0)) {
            Ok(Some(0))
        } else if !is_known
            && cells.len() > 1
            && cells.filled(0) == cells.filled(1)
            && (is_pandas || (!has_number && !recurs(0)))
        {
            Err(self.may_be_header(0))
        } else {
            Ok(None)
        }
    }

    fn may_be_header(&self, row: usize) -> Refusal {
        let table = &self.table;
        let words: Vec<&str> = table.cells.row(row).collect();
        let ends = if let [from, to] = words[..] {
            [("from", from), ("to", to)]
        } else {
            [("from", "HEADER"), ("to", "HEADER")]
        };
        let cause = format!("{} may be a header or an edge", quoted(&words.join(" ")));
        table.at(
            row,
            format!("{cause}; {} says a header, and --format edges an edge", table.options.column_flags(&ends)),
        )
    }

    /// Whether the row has a word at the top of a column of numbers.
    fn is_over_numbers(&self, row: usize) -> bool {
        let cells = &self.table.cells;
        let is_numeric = |field: usize| cells.column(field).skip(row + 1).all(is_number);
        row + 1 < cells.len() && cells.row(row).enumerate().any(|(field, cell)| !is_number(cell) && is_numeric(field))
    }

    /// Refuses a list with no header whose first two words in each line may not be its edges.
    fn check_headless(&self) -> Result<()> {
        let (table, cells) = (&self.table, &self.table.cells);
        let refuse = |row: usize, doubt: &str, advice: &str| Err(table.at(row, format!("{doubt}; {advice}")));
        let width = if self.is_networkx { 2 } else { cells.row(0).len() };
        let is_odd =
            |&row: &usize| cells.row(row).len() != width || width < 2 || !cells.row(row).skip(2).all(is_number);

        if let Some(row) = cells.rows().find(is_odd) {
            let advice = if has_line_for_each_vertex(cells) {
                IF_ADJACENCY
            } else {
                "put the header from,to above, and commas between names that have spaces"
            };
            refuse(row, "the line is not two names and their weights", advice)
        } else if !self.is_networkx && starts_with_counts(cells) {
            refuse(0, "this line may count the vertices and the edges, and must then be removed", IF_EDGES)
        } else if width == 2 {
            Ok(())
        } else if has_line_for_each_vertex(cells) {
            refuse(0, "the third word may be a weight or a neighbour", &format!("{IF_EDGES}, and {IF_ADJACENCY}"))
        } else if cells.len() > 2 && counts(cells.column(0)) && cells.column(2).all(is_whole) {
            refuse(0, "the first column may number the edges, which then need a header", IF_EDGES)
        } else if let Some(row) = cells.column(2).position(is_zero) {
            refuse(row, "a weight of 0 may mean that there is no edge, and such rows must then be removed", IF_EDGES)
        } else {
            Ok(())
        }
    }

    /// Refuses a square of marks, whose first two columns are no ends.
    fn check_not_square(&self) -> Result<()> {
        let table = &self.table;
        let fields = table.free().filter(|&field| !table.is_index(field));
        let has_marks = fields.clone().all(|field| table.cells.column(field).all(is_mark));
        if table.cells.len() > 2 && fields.count() == table.cells.len() && has_marks {
            return Err(table
                .origin
                .refuse("this looks like an adjacency table; put the vertices' names above it and beside it"));
        }
        Ok(())
    }

    /// The field whose names also head the columns after it, if this is an adjacency table.
    pub fn square_labels(&self) -> Option<usize> {
        /// A list with pandas' numbers for a header has no more columns, and may have as many rows by chance.
        const MOST_NUMBERED_FIELDS: usize = 3;
        let (cells, len) = (&self.table.cells, self.table.cells.len() - 1);
        let labels = cells.row(1.min(len)).len().checked_sub(len + 1).filter(|&field| field < 2 && len > 0)?;
        let header = cells.row(0).skip(cells.row(0).len().checked_sub(len)?);

        let mut names = Names::default();
        let is_square = cells.rows().skip(1).all(|row| names.insert(cells.cell(row, labels)).1)
            && header.clone().all(|name| names.find(name).is_some());
        let has_marks = || cells.rows().skip(1).all(|row| cells.row(row).skip(labels + 1).all(is_mark));
        let is_blank = Heading::new(cells.text(0, labels)).is_blank();
        let is_edge = !is_blank && header.clone().all(|name| is_mark(name) && is_number(name));
        (is_square && !is_edge && (has_marks() || (is_blank && (len > MOST_NUMBERED_FIELDS || !counts(header)))))
            .then_some(labels)
    }
}

fn is_zero(cell: &str) -> bool {
    cell.replace(',', ".").parse() == Ok(0.0)
}

fn has_line_for_each_vertex(cells: &Cells) -> bool {
    let mut heads = Names::default();
    cells.rows().all(|row| heads.insert(cells.cell(row, 0)).1)
        && cells.rows().all(|row| cells.row(row).all(|cell| cell.is_empty() || heads.find(cell).is_some()))
}

fn starts_with_counts(cells: &Cells) -> bool {
    let counts: Vec<usize> = cells.row(0).map_while(|cell| cell.parse().ok()).collect();
    let [vertices, .., edges] = counts[..] else { return false };
    let is_vertex = |cell: &str| cell.parse().is_ok_and(|vertex: usize| vertex <= vertices);
    edges > 1 && edges == cells.len() - 1 && cells.rows().skip(1).all(|row| cells.row(row).take(2).all(is_vertex))
}
