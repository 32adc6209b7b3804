//! The three tables of `locate`, turned into a network with sites and clients that have names.

use std::collections::HashMap;
use std::path::Path;

use foldhash::fast::RandomState;
use zerofill::{Decimal, Error, Network, Point};

use super::parse::epanet;
use super::parse::names::Names;
use super::parse::numbers::{Marks, is_missing, parse_finite, parse_weight, without_currency};
use super::parse::table::Table;
use super::source::Source;
use crate::failure::{Failure, Outcome, input_name};
use crate::run::Run;
use crate::text::quoted;

/// The numeric columns that must agree in their units, by kind.
const DISTANCES: [&str; 3] = ["length", "radius", "offset"];
const AMOUNTS: [&str; 2] = ["cost", "penalty"];

/// Where one of so many nodes is at a distance from itself, the two ends may be two kinds of place.
const NODES_PER_LOOP: usize = 50;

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
            let table = Table::headed(&epanet::pipes(text, context), columns, required, context)?;
            table.say_ignored(context);
            let marks = Marks::new(
                DISTANCES.iter().chain(&AMOUNTS).flat_map(|column| table.column(column)),
                table.cells.separator,
            );
            marks.doubt.iter().cloned().for_each(context.warn);
            Ok(Self { name: input_name(path), table, marks })
        })
    }

    pub fn has(&self, column: &str) -> bool {
        self.table.field(column).is_some()
    }

    pub fn len(&self) -> usize {
        self.table.cells.len()
    }

    pub fn refusal(&self, row: usize, cause: &str) -> Failure {
        Failure::Refused(format!("{}: {}", self.name, self.table.cells.fault(row, cause)))
    }

    /// Warns of columns that are ignored while a default stands in for one of `defaulted` that is missing.
    pub fn warn_of_unused(&self, run: &Run, defaulted: impl Iterator<Item = &'static str>) {
        let unused = self.table.unused();
        let missing: Vec<&str> = defaulted.filter(|column| !self.has(column)).collect();
        if let (false, Some(first)) = (unused.is_empty(), missing.first()) {
            let (name, unused, missing) = (&self.name, self.table.names(unused), missing.join(" and "));
            let cause = format!("the column {unused} is ignored, and the default stands in for the {missing}");
            run.warn(&format!("{name}: {cause}; --column {first}=HEADER would use it"));
        }
    }

    /// `None` for an empty cell.
    fn number<T>(&self, row: usize, column: &str, parse: fn(&str) -> Result<T, &'static str>) -> Outcome<Option<T>> {
        let cell = self.table.cell(row, column);
        let number = (!is_missing(cell)).then(|| parse(&self.marks.plain(cell)?)).transpose();
        number.map_err(|fault| self.refusal(row, &format!("the {column} {} {fault}", quoted(cell))))
    }

    pub fn network(&self, run: &Run) -> Outcome<(Network, Names)> {
        let (mut nodes, mut edges) = (Names::default(), Vec::with_capacity(self.len()));
        for row in 0..self.len() {
            let mut node = |column| match self.table.cell(row, column) {
                "" => Err(self.refusal(row, &format!("the node under \"{column}\" is missing"))),
                name => Ok(nodes.insert(name).0),
            };
            let (from, to, length) = (node("from")?, node("to")?, self.number(row, "length", parse_finite)?);
            edges.push((from, to, length.ok_or_else(|| self.refusal(row, "the length is missing"))?));
        }
        self.say_doubts(run, &nodes, &edges);
        Ok((Network::with_loops(nodes.len(), edges)?, nodes))
    }

    /// A table of distances between two kinds of place may give both the same ids, and one of roads each way apart.
    fn say_doubts(&self, run: &Run, nodes: &Names, edges: &[(usize, usize, Decimal)]) {
        let say =
            |row: usize, doubt: String| run.warn(&format!("{}: {}", self.name, self.table.cells.fault(row, doubt)));
        let name = |node: usize| quoted(nodes.get(node));
        let first_at = |node| edges.iter().position(|&(from, to, _)| from == node || to == node);
        if let Some(row) = nodes.find("NA").and_then(first_at) {
            say(row, "\"NA\" is read as a name; if it stands for none, leave those rows out".into());
        }

        // A road map has a few loops too.
        let is_loop = |&(from, to, length): &(usize, usize, Decimal)| from == to && length > Decimal::default();
        let is_common = edges.iter().filter(|edge| is_loop(edge)).count() >= 2.max(nodes.len() / NODES_PER_LOOP);
        if let Some(row) = edges.iter().position(is_loop).filter(|_| is_common) {
            let advice = "if the two columns are different places, give them different names";
            say(row, format!("{} is at a distance from itself, which is taken as 0; {advice}", name(edges[row].0)));
        }

        let mut least = HashMap::with_capacity_and_hasher(edges.len(), RandomState::default());
        for &(from, to, length) in edges {
            least
                .entry((from as u32, to as u32))
                .and_modify(|old: &mut Decimal| *old = length.min(*old))
                .or_insert(length);
        }
        let is_uneven = |&(from, to, _): &(usize, usize, Decimal)| {
            least.get(&(to as u32, from as u32)).is_some_and(|back| *back != least[&(from as u32, to as u32)])
        };
        if let Some(row) = edges.iter().position(is_uneven) {
            let (from, to) = (name(edges[row].0), name(edges[row].1));
            say(
                row,
                format!("the way from {from} to {to} has another length than the way back; the shorter serves both"),
            );
        }
    }

    /// The line of the least length above 0, with that length. It is the likeliest to be rounding noise.
    pub fn shortest(&self) -> Option<(usize, &str)> {
        let length =
            |row: usize| self.number(row, "length", parse_finite).ok()?.filter(|&length| length > Decimal::default());
        let (_, row) = (0..self.len()).filter_map(|row| Some((length(row)?, row))).min()?;
        Some((self.table.cells.line(row), self.table.cell(row, "length")))
    }

    /// The row's point, and its node.
    fn point(&self, row: usize, nodes: &Names) -> Outcome<(Point, usize)> {
        let node = |name: &str| match nodes.find(name) {
            _ if name.is_empty() => Err(self.refusal(row, "the node is missing")),
            found => found
                .ok_or_else(|| self.refusal(row, &format!("the node {} is in no edge of the network", quoted(name)))),
        };
        let at = node(self.table.cell(row, "node"))?;
        let toward =
            Some(self.table.cell(row, "toward")).filter(|&name| !is_missing(name) || nodes.find(name).is_some());
        match (toward.unwrap_or_default(), self.number(row, "offset", parse_finite)?) {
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
        let name = Some(sheet.table.cell(row, "name")).filter(|name| !is_missing(name)).unwrap_or(nodes.get(node));
        if let (first, false) = names.insert(name) {
            let (name, line) = (quoted(name), sheet.table.cells.line(first));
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

/// Refuses distances, or amounts, in two units.
pub fn check_units(sheets: &[&Sheet]) -> Outcome<()> {
    for kind in [&DISTANCES[..], &AMOUNTS] {
        let columns = sheets.iter().flat_map(|&sheet| kind.iter().map(move |&column| (sheet, column)));
        let mut units = columns.flat_map(|(sheet, column)| {
            let in_cells = sheet.table.column(column).filter_map(|cell| -> Option<&str> { without_currency(cell).1 });
            let in_header = sheet.table.field(column).and_then(|field| sheet.table.headings[field].unit.as_deref());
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
