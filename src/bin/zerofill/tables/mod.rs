//! The three tables of `locate`, turned into a network with sites and clients that have names.

mod numbers;
mod table;

use std::path::Path;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use zerofill::{Decimal, Error, Network, Point};

use self::numbers::Numbers;
pub use self::table::Table;
use crate::failure::{Failure, Outcome};
use crate::report::first_few;
use crate::run::Run;
use crate::weights::{parse_finite, parse_weight};

/// In the order of their first mention.
pub type Names<'a> = IndexSet<&'a str, RandomState>;

pub fn read_edges(run: &Run, path: &Path) -> Outcome<Table> {
    Table::read(run, path, &["from", "to", "length"], 3)
}

pub fn read_sites(run: &Run, path: &Path) -> Outcome<Table> {
    Table::read(run, path, &["node", "name", "toward", "offset", "radius", "cost"], 1)
}

pub fn read_clients(run: &Run, path: &Path) -> Outcome<Table> {
    Table::read(run, path, &["node", "name", "toward", "offset", "radius", "penalty"], 1)
}

pub fn network(table: &Table) -> Outcome<(Network, Names<'_>)> {
    let (numbers, mut nodes, mut edges) =
        (Numbers::new(table, &["length"]), Names::default(), Vec::with_capacity(table.len()));
    for row in 0..table.len() {
        let mut node = |column| match table.cell(row, column) {
            "" => Err(table.refusal(row, &format!("the node under \"{column}\" is missing"))),
            name => Ok(nodes.insert_full(name).0),
        };
        let (from, to, length) = (node("from")?, node("to")?, numbers.get(row, "length", parse_finite)?);
        edges.push((from, to, length.ok_or_else(|| table.refusal(row, "the length is missing"))?));
    }
    match Network::new(nodes.len(), edges) {
        Ok(network) => Ok((network, nodes)),
        Err(Error::Cycle { nodes: cycle, .. }) => {
            let cycle = first_few(cycle.iter().map(|&node| format!("{:?}", nodes[node])));
            Err(Failure::Refused(format!(
                "{}: the network has a cycle through {cycle}; remove one of its edges",
                table.name
            )))
        }
        Err(error) => Err(error.into()),
    }
}

/// A site or a client, with `None` where the table says nothing.
pub struct Place {
    pub point: Point,
    pub radius: Option<Decimal>,
    pub cost: Option<Decimal>,
    /// `Some(None)` is an infinite penalty.
    pub penalty: Option<Option<Decimal>>,
}

/// The rows of a table of sites or clients. Without a table, there is one at every node.
pub fn places<'a>(table: Option<&'a Table>, nodes: &Names<'a>) -> Outcome<(Vec<Place>, Names<'a>)> {
    let Some(table) = table else {
        let place = |node| Place { point: Point::at(node), radius: None, cost: None, penalty: None };
        return Ok(((0..nodes.len()).map(place).collect(), nodes.clone()));
    };
    let numbers = Numbers::new(table, &["offset", "radius", "cost", "penalty"]);
    let (mut places, mut names) = (Vec::with_capacity(table.len()), Names::default());
    for row in 0..table.len() {
        let node = |name: &str| {
            nodes
                .get_index_of(name)
                .ok_or_else(|| table.refusal(row, &format!("the node {name:?} is in no edge of the network")))
        };
        let (at, toward) = (table.cell(row, "node"), table.cell(row, "toward"));
        if at.is_empty() {
            return Err(table.refusal(row, "the node is missing"));
        }
        let point = match (toward, numbers.get(row, "offset", parse_finite)?) {
            ("", offset) if offset.is_none_or(|offset| offset == Decimal::default()) => Point::at(node(at)?),
            ("", _) | (_, None) => {
                return Err(table.refusal(row, "a point along an edge needs both \"toward\" and \"offset\""));
            }
            (_, Some(offset)) => Point::along(node(at)?, node(toward)?, offset),
        };
        let name = Some(table.cell(row, "name")).filter(|name| !name.is_empty()).unwrap_or(at);
        if let (first, false) = names.insert_full(name) {
            return Err(table.refusal(
                row,
                &format!(
                    "the name {name:?} is repeated from line {}; give each row a name of its own",
                    table.line(first)
                ),
            ));
        }
        let (radius, cost) = (numbers.get(row, "radius", parse_finite)?, numbers.get(row, "cost", parse_finite)?);
        places.push(Place { point, radius, cost, penalty: numbers.get(row, "penalty", parse_weight)? });
    }
    Ok((places, names))
}

/// Names the row of a point that the network refused.
pub fn refusal(error: Error, sites: Option<&Table>, clients: Option<&Table>) -> Failure {
    let (Error::NotInNetwork { what, index, .. } | Error::BeyondEdge { what, index, .. }) = error else {
        return error.into();
    };
    let Some(table) = (if what == "site" { sites } else { clients }) else { return error.into() };
    let [node, toward, offset] = ["node", "toward", "offset"].map(|column| table.cell(index, column));
    match error {
        Error::BeyondEdge { .. } => table
            .refusal(index, &format!("the offset {offset} is beyond the end of the edge from {node:?} to {toward:?}")),
        _ => table.refusal(index, &format!("there is no edge from {node:?} to {toward:?}")),
    }
}
