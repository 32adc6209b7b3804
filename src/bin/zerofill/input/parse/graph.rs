//! Graphs as they are published: PACE and DIMACS files, and the lists of SNAP, NetworkX and Gephi.

use clap::ValueEnum;
use zerofill::BipartiteGraph;

use super::edge_list::{ENDS, EdgeList};
use super::header::Heading;
use super::names::Names;
use super::numbers::is_number;
use super::sets::{graph, index, is_comment, is_problem_line, problem_line};
use super::{Context, Fault, epanet, grid, lines};
use crate::text::quoted;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum GraphFormat {
    /// The first two words of each line are an edge
    Edges,
    /// Each line is a vertex and its neighbours
    Adjacency,
}

/// How other formats start.
const FOREIGN: [(&str, &str); 6] = [
    ("*vertices", "Pajek"),
    ("*network", "Pajek"),
    ("graph [", "GML"),
    ("<?xml", "GraphML or GEXF"),
    ("graph {", "DOT"),
    ("digraph ", "DOT"),
];

pub struct Graph {
    pub adjacency: BipartiteGraph,
    /// `None` if the vertices are numbered from 1.
    pub names: Option<Names>,
}

pub fn parse(text: &str, format: Option<GraphFormat>, context: &Context<'_>) -> Result<Graph, Fault> {
    let mut content = lines(text).filter(|(_, line)| !is_comment(line));
    let first = content.next().filter(|_| format.is_none());
    let start = first.map_or(String::new(), |(_, line)| line.to_lowercase());
    if let Some((_, name)) = FOREIGN.iter().find(|(opening, _)| start.starts_with(opening)) {
        return Err(Fault::new(format!("this is a {name} file, which is not read; save the graph as a list of edges")));
    }

    let has_kind =
        |&line: &(usize, &str)| is_problem_line(line.1) && problem_line(line).is_ok_and(|(kind, ..)| !is_number(kind));
    match first.filter(has_kind) {
        Some(header) => numbered(header, content, context),
        None => listed(&epanet::pipes(text, context), format, context),
    }
}

fn numbered<'a>(
    header: (usize, &str),
    body: impl Iterator<Item = (usize, &'a str)>,
    context: &Context<'_>,
) -> Result<Graph, Fault> {
    let (kind, vertices, declared) = problem_line(header)?;
    if kind == "hs" {
        return Err(Fault::at(header.0, "this is a hitting set problem; `zerofill cover` reads it"));
    }

    let (mut pairs, mut count, mut has_weights) = (Vec::new(), 0usize, false);
    for (line, text) in body {
        let (ends, is_arc) = match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["n", _, _] => {
                has_weights = true;
                continue;
            }
            ["a", a, b, _] => ([a, b], true),
            ["e", a, b] | ["e", a, b, _] | [a, b] => ([a, b], false),
            _ => return Err(Fault::at(line, format!("{} is not an edge", quoted(text)))),
        };
        let (a, b) = (index((line, ends[0]), "vertex", vertices)?, index((line, ends[1]), "vertex", vertices)?);
        pairs.extend([(a, b), (b, a)].into_iter().take(if is_arc { 1 } else { 2 }));
        count += 1;
    }

    // Some DIMACS files count each edge both ways, and list it once.
    if count != declared && !(matches!(kind, "edge" | "edges" | "col") && 2 * count == declared) {
        return Err(Fault::at(header.0, format!("{declared} edges are declared, but the file has {count}")));
    }
    if has_weights {
        (context.warn)("the weights of the vertices are ignored; --cost gives them a cost".into());
    }
    Ok(Graph { adjacency: graph(vertices, vertices, pairs)?, names: None })
}

fn listed(text: &str, format: Option<GraphFormat>, context: &Context<'_>) -> Result<Graph, Fault> {
    let mut list = EdgeList::new(text)?;
    if format.is_none() && list.is_square() {
        return square(list);
    }
    if format != Some(GraphFormat::Adjacency) {
        list.take_ends(format.is_some(), context)?;
    }

    let (table, mut names, mut pairs) = (&list.table, Names::default(), Vec::new());
    let [from, to] = ENDS.map(|end| table.field(end));
    for row in table.cells.rows() {
        let mut vertex = |field: usize| match table.cells.cell(row, field) {
            name if !name.is_empty() && !name.contains('\n') => Ok(names.insert(name).0),
            _ => Err(table.cells.fault(row, "an end of the edge is missing, or has a quote that is not closed")),
        };
        let from = vertex(from.unwrap_or(0))?;
        for field in to.map_or(1..table.cells.filled(row), |to| to..to + 1) {
            pairs.push((from, vertex(field)?));
        }
    }
    names.say_missing(context);

    let one_way = graph(names.len(), names.len(), pairs.clone())?;
    let says_directed =
        |(_, line): (usize, &str)| line.split([' ', ',', ';', '\t']).any(|word| word.trim_matches('"') == "Directed");
    if lines(text).take(3).any(says_directed) && one_way != one_way.transpose() {
        (context.warn)("the file calls its edges directed; each is taken to serve both ways".into());
    }

    pairs.extend(one_way.entries().map(|(a, b)| (b, a)));
    Ok(Graph { adjacency: graph(names.len(), names.len(), pairs)?, names: Some(names) })
}

/// An adjacency table, whose columns may be in another order than its rows.
fn square(EdgeList { mut table, .. }: EdgeList) -> Result<Graph, Fault> {
    table.take_header(0);
    if table.headings.len() == table.cells.len() {
        table.headings.insert(0, Heading::new(""));
    }

    let (entries, mut names) = (grid::marks(&table, true)?.pairs, Names::default());
    table.cells.column(0).for_each(|name| _ = names.insert(name));
    let vertex = |col: usize| names.find(&table.heading_at(col + 1)?.text);
    let pairs = entries.into_iter().map(|(row, col)| Some((row, vertex(col)?))).collect::<Option<_>>();
    let pairs = pairs.ok_or_else(|| Fault::new("a column of the adjacency table has no row"))?;
    Ok(Graph { adjacency: graph(names.len(), names.len(), pairs)?, names: Some(names) })
}
