//! Graphs as they are published: PACE and DIMACS files, and the lists of SNAP, NetworkX and Gephi.

use clap::ValueEnum;
use zerofill::BipartiteGraph;

use super::edge_list::EdgeList;
use super::names::Names;
use super::numbers::is_number;
use super::records::Record;
use super::sets::{graph, index, is_comment, problem_line};
use super::{Context, Fault, lines};
use crate::text::quoted;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum GraphFormat {
    /// The first two words of each line are an edge
    Edges,
    /// Each line is a vertex and its neighbours
    Adjacency,
}

pub struct Graph {
    pub adjacency: BipartiteGraph,
    /// `None` if the vertices are numbered from 1.
    pub names: Option<Names>,
}

pub fn parse(text: &str, format: Option<GraphFormat>, context: &Context<'_>) -> Result<Graph, Fault> {
    let mut content = lines(text).filter(|(_, line)| !is_comment(line));
    let is_problem_line =
        |&line: &(usize, &str)| line.1.starts_with("p ") && problem_line(line).is_ok_and(|(kind, ..)| !is_number(kind));
    match content.next().filter(|first| format.is_none() && is_problem_line(first)) {
        Some(header) => numbered(header, content, context),
        None => listed(text, format, context),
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
    let (mut list, is_adjacency) = (EdgeList::new(text)?, format == Some(GraphFormat::Adjacency));
    let header = if is_adjacency { None } else { list.take_header(context) };
    if format.is_none() && header.is_none() {
        list.check_headless()?;
    }

    let (mut names, mut pairs, [from, to]) = (Names::default(), Vec::new(), header.unwrap_or([0, 1]));
    for Record { line, cells } in &list.rows {
        let mut vertex = |column: usize| match cells.get(column) {
            Some(name) if !name.is_empty() && !name.contains('\n') => Ok(names.insert(name).0),
            _ => Err(Fault::at(*line, "an end of the edge is missing, or has a quote that is not closed")),
        };
        let from = vertex(from)?;
        for column in if is_adjacency { 1..cells.len() } else { to..to + 1 } {
            pairs.push((from, vertex(column)?));
        }
    }

    let one_way = graph(names.len(), names.len(), pairs.clone())?;
    let says_directed =
        |(_, line): (usize, &str)| line.split([' ', ',', ';', '\t']).any(|word| word.trim_matches('"') == "Directed");
    if lines(text).take(3).any(says_directed) && one_way != one_way.transpose() {
        (context.warn)("the file calls its edges directed; each is taken to serve both ways".into());
    }

    pairs.extend(one_way.entries().map(|(a, b)| (b, a)));
    Ok(Graph { adjacency: graph(names.len(), names.len(), pairs)?, names: Some(names) })
}
