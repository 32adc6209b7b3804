//! The edges in a table whose ends are known: which are in service, and whether each serves both ways.

use super::base::names::Names;
use super::base::numbers::{is_number, truth};
use super::base::refusal::Result;
use super::base::text::quoted;
use super::columns::Table;

pub const ENDS: [&str; 2] = ["from", "to"];
/// What the column `oneway` may say of an edge that serves both ways, beside no. The last few also head such a column.
const BOTH_WAYS: [&str; 7] = ["both", "b", "two-way", "two way", "twoway", "bidirectional", "undirected"];

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub row: usize,
}

pub struct Edges {
    /// The ends of an edge that is out of service are nodes all the same.
    pub nodes: Names,
    pub edges: Vec<Edge>,
}

impl Edges {
    /// `is_directed` says that the file calls all its edges directed.
    pub fn read(table: &mut Table<'_>, is_directed: bool) -> Result<Self> {
        let services = table.find_service();
        table.find(&["oneway"])?;
        table.check_no_marks(&["oneway", "active", "inactive"])?;
        let (mut nodes, mut edges) = (Names::default(), Vec::with_capacity(table.cells.len()));
        for row in table.cells.rows() {
            let edge = Edge { from: table.name(row, "from", &mut nodes)?, to: table.name(row, "to", &mut nodes)?, row };
            // A node without edges is listed with itself, and nothing else.
            let is_bare = edge.from == edge.to && table.cell(row, "length").text.is_empty();
            if !is_bare && table.is_in_service(row, &services)? {
                edges.push(edge);
            }
        }
        table.check_names(&nodes, &ENDS)?;

        let edges = Self { nodes, edges };
        if !table.options.undirected && !table.options.distances {
            edges.check_both_ways(table, is_directed)?;
        }
        Ok(edges)
    }

    /// Refuses a one-way edge with no edge back.
    fn check_both_ways(&self, table: &Table<'_>, is_directed: bool) -> Result<()> {
        let headed =
            |words: &[&str]| table.unused().find(|(_, heading)| heading.has_any_of(words)).map(|(field, _)| field);
        let (kind, way_back) = (headed(&["type"]), headed(&["reverse", "backward"]));
        let two_way = table.unused().find(|(_, heading)| heading.is_one_of(&BOTH_WAYS[2..])).map(|(field, _)| field);
        // A column that says yes of every edge cannot close them all, but it may make them all one-way.
        let unknown = table.unused_marks().next().map(|(field, _)| field);
        let one_way_field = |row: usize| {
            let cell = |field: usize| table.cells.text(row, field);
            let says = |field: usize, words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell(field)));
            let says_no = |field: usize| truth(cell(field)) == Some(false);
            let by_flag = table.field("oneway").filter(|&field| !says_no(field) && !says(field, &BOTH_WAYS));
            let by_length =
                way_back.filter(|&field| is_number(cell(field)) && cell(field) != table.cell(row, "length").text);
            by_flag
                .or(by_length)
                .or(kind.filter(|&field| says(field, &["directed"])))
                .or(two_way.filter(|&field| says_no(field)))
                .or(unknown)
        };
        let mut arcs = self.edges.iter().filter(|edge| is_directed || one_way_field(edge.row).is_some()).peekable();
        if arcs.peek().is_none() {
            return Ok(());
        }

        let mut listed: Vec<_> = self.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        listed.sort_unstable();
        let Some(arc) = arcs.find(|arc| listed.binary_search(&(arc.to, arc.from)).is_err()) else { return Ok(()) };
        let claim = match one_way_field(arc.row) {
            None => "goes one way, as the file's first lines say".into(),
            field if field == unknown => format!("may go one way, as {} says yes", table.names(field)),
            field => format!("goes one way, as {} says", table.names(field)),
        };
        let cause = format!("{} {claim}, and direction is not followed", self.describe(*arc));
        Err(table
            .at(arc.row, format!("{cause}; {} lets every edge serve both ways", table.options.switch("undirected"))))
    }

    /// For a message.
    pub fn describe(&self, edge: Edge) -> String {
        format!("the edge from {} to {}", quoted(self.nodes.get(edge.from)), quoted(self.nodes.get(edge.to)))
    }
}
