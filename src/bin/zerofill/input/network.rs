//! The three tables of `locate`, turned into a network with sites and clients that have names.

use std::path::Path;

use zerofill::{Decimal, Error, Network, Point};

use super::parse::names::Names;
use super::parse::numbers::{Marks, parse_finite, parse_weight, without_currency};
use super::parse::table::Table;
use super::source::Source;
use crate::failure::{Failure, Outcome, input_name};
use crate::run::Run;
use crate::text::quoted;

/// The numeric columns that must agree in their units, by kind.
const DISTANCES: [&str; 3] = ["length", "radius", "offset"];
const AMOUNTS: [&str; 2] = ["cost", "penalty"];

/// A table, with its file's name and the marks of its numbers.
pub struct Sheet {
    name: String,
    table: Table,
    marks: Marks,
}

/// A site or a client, with `None` where the table says nothing.
pub struct Place {
    pub point: Point,
    pub radius: Option<Decimal>,
    pub cost: Option<Decimal>,
    /// `Some(None)` is an infinite penalty.
    pub penalty: Option<Option<Decimal>>,
}

impl Sheet {
    pub fn edges(run: &Run, path: &Path) -> Outcome<Self> {
        Self::read(run, path, &["from", "to", "length"], 3)
    }

    pub fn sites(run: &Run, path: &Path) -> Outcome<Self> {
        Self::read(run, path, &["node", "name", "toward", "offset", "radius", "cost"], 1)
    }

    pub fn clients(run: &Run, path: &Path) -> Outcome<Self> {
        Self::read(run, path, &["node", "name", "toward", "offset", "radius", "penalty"], 1)
    }

    fn read(run: &Run, path: &Path, columns: &'static [&'static str], required: usize) -> Outcome<Self> {
        Source::open(run, path)?.parse(run, |text, context| {
            let table = Table::parse(text, columns, required, context)?;
            let marks = Marks::new(
                DISTANCES.iter().chain(&AMOUNTS).flat_map(|column| table.column(column)),
                Some(table.separator),
            );
            marks.doubt.iter().cloned().for_each(context.warn);
            Ok(Self { name: input_name(path), table, marks })
        })
    }

    pub fn has(&self, column: &str) -> bool {
        self.table.has(column)
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn refusal(&self, row: usize, cause: &str) -> Failure {
        Failure::Refused(format!("{}: {}", self.name, self.table.fault(row, cause)))
    }

    /// Warns of columns that are ignored while a default stands in for one of `defaulted` that is missing.
    pub fn warn_of_unused(&self, run: &Run, defaulted: impl Iterator<Item = &'static str>) {
        let unused: Vec<String> = self.table.unused().map(quoted).collect();
        let missing: Vec<&str> = defaulted.filter(|column| !self.has(column)).collect();
        if let (false, Some(first)) = (unused.is_empty(), missing.first()) {
            let (name, unused, missing) = (&self.name, unused.join(", "), missing.join(" and "));
            let cause = format!("the column {unused} is ignored, and the default stands in for the {missing}");
            run.warn(&format!("{name}: {cause}; --column {first}=HEADER would use it"));
        }
    }

    /// `None` for an empty cell.
    fn number<T>(&self, row: usize, column: &str, parse: fn(&str) -> Result<T, &'static str>) -> Outcome<Option<T>> {
        let cell = self.table.cell(row, column);
        let number = (!cell.is_empty()).then(|| parse(&self.marks.plain(cell)?)).transpose();
        number.map_err(|fault| self.refusal(row, &format!("the {column} {} {fault}", quoted(cell))))
    }

    pub fn network(&self) -> Outcome<(Network, Names)> {
        let (mut nodes, mut edges) = (Names::default(), Vec::with_capacity(self.len()));
        for row in 0..self.len() {
            let mut node = |column| match self.table.cell(row, column) {
                "" => Err(self.refusal(row, &format!("the node under \"{column}\" is missing"))),
                name => Ok(nodes.insert(name).0),
            };
            let (from, to, length) = (node("from")?, node("to")?, self.number(row, "length", parse_finite)?);
            edges.push((from, to, length.ok_or_else(|| self.refusal(row, "the length is missing"))?));
        }
        Ok((Network::with_loops(nodes.len(), edges)?, nodes))
    }

    /// The row's point, and its node.
    fn point(&self, row: usize, nodes: &Names) -> Outcome<(Point, usize)> {
        let node = |name: &str| match nodes.find(name) {
            _ if name.is_empty() => Err(self.refusal(row, "the node is missing")),
            found => found
                .ok_or_else(|| self.refusal(row, &format!("the node {} is in no edge of the network", quoted(name)))),
        };
        let at = node(self.table.cell(row, "node"))?;
        match (self.table.cell(row, "toward"), self.number(row, "offset", parse_finite)?) {
            ("", offset) if offset.is_none_or(|offset| offset == Decimal::default()) => Ok((Point::at(at), at)),
            ("", _) | (_, None) => Err(self.refusal(row, "a point along an edge needs both \"toward\" and \"offset\"")),
            (toward, Some(offset)) => Ok((Point::along(at, node(toward)?, offset), at)),
        }
    }
}

/// The rows of a table of sites or clients. Without a table, there is one at every node.
pub fn places(sheet: Option<&Sheet>, nodes: &Names) -> Outcome<(Vec<Place>, Option<Names>)> {
    let Some(sheet) = sheet else {
        let place = |node| Place { point: Point::at(node), radius: None, cost: None, penalty: None };
        return Ok(((0..nodes.len()).map(place).collect(), None));
    };

    let (mut places, mut names) = (Vec::with_capacity(sheet.len()), Names::default());
    for row in 0..sheet.len() {
        let (point, node) = sheet.point(row, nodes)?;
        let name = Some(sheet.table.cell(row, "name")).filter(|name| !name.is_empty()).unwrap_or(nodes.get(node));
        if let (first, false) = names.insert(name) {
            let (name, line) = (quoted(name), sheet.table.line(first));
            return Err(sheet.refusal(
                row,
                &format!("the name {name} is repeated from line {line}; give each row a name of its own"),
            ));
        }
        let (radius, cost) = (sheet.number(row, "radius", parse_finite)?, sheet.number(row, "cost", parse_finite)?);
        places.push(Place { point, radius, cost, penalty: sheet.number(row, "penalty", parse_weight)? });
    }
    Ok((places, Some(names)))
}

/// Refuses distances, or amounts, in two units, and a `--column` whose header is in no table.
pub fn check_headers(run: &Run, sheets: &[&Sheet]) -> Outcome<()> {
    for (column, wanted) in &run.options.columns {
        let is_wanted = |(header, _): (&str, _)| {
            header.to_lowercase().split_whitespace().eq(wanted.to_lowercase().split_whitespace())
        };
        if !sheets.iter().filter_map(|sheet| sheet.table.header(column)).any(is_wanted) {
            return Err(Failure::Refused(format!(
                "--column {column}: no table with that column has the header {}",
                quoted(wanted)
            )));
        }
    }

    for kind in [&DISTANCES[..], &AMOUNTS] {
        let columns = sheets.iter().flat_map(|&sheet| kind.iter().map(move |&column| (sheet, column)));
        let mut units = columns.flat_map(|(sheet, column)| {
            let in_cells = sheet.table.column(column).filter_map(|cell| -> Option<&str> { without_currency(cell).1 });
            let in_header = sheet.table.header(column).and_then(|(_, unit)| unit);
            in_header.into_iter().chain(in_cells).map(move |unit| (unit, column, &sheet.name))
        });
        if let Some((unit, column, name)) = units.next()
            && let Some((other, other_column, other_name)) = units.find(|other| other.0 != unit)
        {
            return Err(Failure::Refused(format!(
                "the {column} in {name} is in {unit}, and the {other_column} in {other_name} in {other}; convert them to one unit"
            )));
        }
    }
    Ok(())
}

/// Names the row of a point that the network refused.
pub fn refusal(error: Error, sites: Option<&Sheet>, clients: Option<&Sheet>) -> Failure {
    let (Error::NotInNetwork { what, index, .. } | Error::BeyondEdge { what, index, .. }) = error else {
        return error.into();
    };
    let Some(sheet) = (if what == "site" { sites } else { clients }) else { return error.into() };

    let [node, toward] = ["node", "toward"].map(|column| quoted(sheet.table.cell(index, column)));
    let offset = sheet.table.cell(index, "offset");
    match error {
        Error::BeyondEdge { .. } => {
            sheet.refusal(index, &format!("the offset {offset} is beyond the end of the edge from {node} to {toward}"))
        }
        _ => sheet.refusal(index, &format!("there is no edge from {node} to {toward}")),
    }
}
