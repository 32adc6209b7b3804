//! A graph: a list of edges or of neighbours, an adjacency table, or a published file.

use super::base::names::Names;
use super::base::refusal::{Origin, Result};
use super::base::sheet::Sheet;
use super::columns::Table;
use super::edge_list::EdgeList;
use super::edges::Edges;
use super::formats::published::{ProblemLine, graph_of};
use super::formats::{epanet, foreign};
use super::grid;
use super::keys::Keys;
use super::reader::Reader;
use super::weights::Weights;
use crate::BipartiteGraph;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GraphFormat {
    /// The first two words of each line are an edge.
    Edges,
    /// Each line is a vertex and its neighbours.
    Adjacency,
}

pub struct Graph {
    pub adjacency: BipartiteGraph,
    /// `None` if the vertices are numbered.
    names: Option<Names>,
    /// Whether the user can see the order of the vertices.
    pub has_order: bool,
}

impl Graph {
    pub fn vertices(&self) -> Keys<'_> {
        let (len, names) = (self.adjacency.nrows(), self.names.as_ref());
        Keys { column: "vertex", noun: "vertex", len, names, has_order: self.has_order }
    }
}

impl Reader {
    /// The graph, and the costs that the file has.
    pub fn graph(&self, sheet: Sheet, format: Option<GraphFormat>) -> Result<(Graph, Weights)> {
        let (origin, mut weights) = (sheet.origin.clone(), Weights::default());
        if let Some(text) = sheet.text().filter(|_| format.is_none()) {
            if let Some(problem) = ProblemLine::of(text) {
                let (adjacency, cost) = problem.graph(&origin, text)?;
                weights.default_cost = cost;
                return Ok((self.symmetric(&origin.name, adjacency, None)?, weights));
            } else if let Some(name) = foreign::name(text) {
                let advice = "save the graph as a list of edges under the header from,to";
                return Err(origin.refuse(format!("this has the form of a {name} file, which is not read; {advice}")));
            }
        }

        let mut list = match epanet::read(self, &sheet)? {
            Some(table) => EdgeList::of_table(table),
            None => EdgeList::new(self, sheet)?,
        };
        let (names, pairs) = match (format, list.square_labels()) {
            (None, Some(labels)) => {
                let (names, pairs) = square(list.table, labels)?;
                let adjacency = graph_of(&origin, names.len(), names.len(), pairs)?;
                return Ok((self.symmetric(&origin.name, adjacency, Some(names))?, weights));
            }
            (Some(GraphFormat::Adjacency), _) => neighbours(&list.table),
            _ => {
                list.take_ends(format.is_some())?;
                let Edges { nodes, edges } = Edges::read(&mut list.table, list.is_directed)?;
                list.table.report();
                (nodes, edges.into_iter().map(|edge| (edge.from, edge.to)).collect())
            }
        };
        if names.len() == 0 && !origin.is_frame {
            return Err(origin.refuse("the file has no edges"));
        }
        let both_ways = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        let adjacency = graph_of(&origin, names.len(), names.len(), both_ways)?;
        Ok((Graph { adjacency, names: Some(names), has_order: false }, weights))
    }

    /// The graph of an adjacency matrix, which messages call `name`.
    pub fn graph_of_matrix(&self, name: &str, adjacency: BipartiteGraph) -> Result<Graph> {
        self.symmetric(name, adjacency, None)
    }

    /// Refuses an arc that has no arc back, unless each is to serve both ways.
    fn symmetric(&self, name: &str, adjacency: BipartiteGraph, names: Option<Names>) -> Result<Graph> {
        let origin = Origin::new(name.into());
        let (len, ncols) = (adjacency.nrows(), adjacency.ncols());
        if len != ncols {
            return Err(origin.refuse(format!("the matrix is {len} x {ncols}, and an adjacency matrix must be square")));
        }
        let mut graph = Graph { adjacency, names, has_order: true };
        let Some((from, to)) = graph.adjacency.entries().find(|&(from, to)| !graph.adjacency.contains(to, from)) else {
            return Ok(graph);
        };
        if !self.options.undirected {
            let is_zero_based = self.options.are_keywords && graph.names.is_none();
            let [from, to] =
                [from, to].map(|index| if is_zero_based { index.to_string() } else { graph.vertices().name(index) });
            let cause = format!(
                "the graph is directed: its matrix is not symmetric, with an arc from {from} to {to} and none back"
            );
            let advice = format!("{} lets each arc serve both ways", self.options.switch("undirected"));
            return Err(origin
                .refuse(format!("{cause}; {advice}. To dominate along the arcs, cover the matrix plus the identity")));
        }
        graph.adjacency =
            graph_of(&origin, len, len, graph.adjacency.entries().flat_map(|(a, b)| [(a, b), (b, a)]).collect())?;
        Ok(graph)
    }
}

/// Each row is a vertex and its neighbours.
fn neighbours(table: &Table<'_>) -> (Names, Vec<(usize, usize)>) {
    let (mut names, mut pairs) = (Names::default(), Vec::new());
    for row in table.cells.rows() {
        let cells = (0..table.cells.filled(row)).map(|field| table.cells.cell(row, field));
        let vertices: Vec<usize> =
            cells.filter(|cell| !cell.text.is_empty()).map(|cell| names.insert(cell).0).collect();
        pairs.extend(vertices.iter().skip(1).map(|&neighbour| (vertices[0], neighbour)));
    }
    (names, pairs)
}

/// An adjacency table, whose columns may be in another order than its rows.
fn square(mut table: Table<'_>, labels: usize) -> Result<(Names, Vec<(usize, usize)>)> {
    table.set_header(0, true)?;
    let names = grid::row_names(&table, labels)?;
    let fields: Vec<usize> = (labels + 1..table.headings.len()).collect();
    let vertices: Option<Vec<usize>> = fields.iter().map(|&field| names.find(&table.headings[field].text)).collect();
    let vertices = vertices.ok_or_else(|| table.origin.refuse("a column of the adjacency table has no row"))?;
    let pairs = grid::entries(&table, &fields)?.into_iter().map(|(row, place)| (row, vertices[place])).collect();
    Ok((names, pairs))
}
