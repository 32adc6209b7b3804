//! Graphs as they are published: PACE and DIMACS files, and the lists of SNAP, NetworkX and Gephi.

use std::borrow::Cow;

use clap::ValueEnum;
use zerofill::BipartiteGraph;

use super::header::Heading;
use super::names::Names;
use super::numbers::is_number;
use super::records::{Record, Records, SEPARATORS};
use super::sets::{graph, index, is_comment, problem_line};
use super::{Context, Fault, lines};
use crate::text::quoted;

const PICK_ONE: &str = "say which with --format edges or --format adjacency";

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
    match content.next().filter(|&first| {
        first.1.starts_with("p ") && format.is_none() && problem_line(first).is_ok_and(|sizes| !is_number(sizes.0))
    }) {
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
    let (mut rows, has_separator) = rows(text)?;
    let header = if format == Some(GraphFormat::Adjacency) { None } else { take_header(&mut rows, context) };
    if format.is_none() && header.is_none() {
        check_edge_list(&rows, has_separator)?;
    }

    let (mut names, mut pairs, ends) = (Names::default(), Vec::new(), header.unwrap_or([0, 1]));
    for Record { line, cells } in &rows {
        let mut vertex = |column: usize| match cells.get(column).filter(|name| !name.is_empty() && !name.contains('\n'))
        {
            Some(name) => Ok(names.insert(name).0),
            None => Err(Fault::at(*line, "an end of the edge is missing, or has a quote that is not closed")),
        };
        let (from, others) = (
            vertex(ends[0])?,
            if format == Some(GraphFormat::Adjacency) { 1..cells.len() } else { ends[1]..ends[1] + 1 },
        );
        for column in others {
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

/// The cells of each line, and whether something other than blanks separates them.
fn rows<'a>(text: &'a str) -> Result<(Vec<Record<'a>>, bool), Fault> {
    let content = lines(text).filter(|(_, line)| !line.starts_with(['#', '%']));
    let (_, last) = content.clone().last().ok_or_else(|| Fault::new("the file has no edges"))?;

    // NetworkX ends each line with a dictionary of the edge's attributes.
    let is_networkx = content.clone().all(|(_, line)| line.ends_with('}') && line.contains('{'));
    let bare = |line: &'_ str| if is_networkx { line.find('{').unwrap_or(line.len()) } else { line.len() };
    let separator =
        SEPARATORS.into_iter().find(|&mark| last[..bare(last)].split('"').step_by(2).any(|part| part.contains(mark)));

    let rows = match separator {
        Some(separator) if !is_networkx => {
            let (line, first) = content.clone().next().unwrap_or((1, text));
            let records = Records::new(&text[first.as_ptr().addr() - text.as_ptr().addr()..], separator, line);
            let rows = records
                .filter(|row| {
                    !row.as_ref()
                        .is_ok_and(|row| row.cells[0].starts_with('#') && (separator == '\t' || row.cells.len() == 1))
                })
                .collect::<Result<Vec<_>, _>>()?;

            // In SNAP's files a line now and then has a blank for its tab.
            let mended = |row: Record<'a>| match row.cells[..] {
                [Cow::Borrowed(only)] if separator == '\t' => {
                    Record { cells: only.split_whitespace().map(Cow::from).collect(), ..row }
                }
                _ => row,
            };
            rows.into_iter().map(mended).collect()
        }
        _ => {
            let is_between = |letter: char| separator.map_or(letter.is_whitespace(), |separator| letter == separator);
            let cells = |text: &'_ str| text.split(is_between).map(str::trim).filter(|word| !word.is_empty()).count();
            let row = |(line, text): (usize, &'_ str)| (line, cells(&text[..bare(text)]));
            if let Some((line, count)) = content.clone().map(row).find(|row| is_networkx && row.1 != 2) {
                return Err(Fault::at(
                    line,
                    format!(
                        "{count} words stand for an edge's two ends; if names have spaces, save the list with commas between them"
                    ),
                ));
            }
            let words = |(line, text)| Record {
                line,
                cells: str::split(text, is_between)
                    .map(str::trim)
                    .filter(|word| !word.is_empty())
                    .map(Cow::from)
                    .collect(),
            };
            content.map(|(line, text)| words((line, &text[..bare(text)]))).collect()
        }
    };
    Ok((rows, separator.is_some_and(|separator| separator != '\t')))
}

/// Drops a header and any title above it, and gives the columns of the two ends.
fn take_header(rows: &mut Vec<Record<'_>>, context: &Context<'_>) -> Option<[usize; 2]> {
    /// How far down the header is looked for.
    const TITLE_ROWS: usize = 5;

    // A header's words are no vertices, though a graph may well have an edge from a to b.
    let occurs_later =
        |place: usize, name: &str| rows[place + 1..].iter().any(|row| row.cells.iter().any(|cell| cell == name));
    let has_numbers_below = |place: usize, column: usize| {
        rows.len() > place + 1
            && rows[place + 1..].iter().all(|row| row.cells.get(column).is_some_and(|cell| is_number(cell)))
    };
    let is_over_numbers = |place: usize| {
        rows[place].cells.iter().enumerate().any(|(column, cell)| !is_number(cell) && has_numbers_below(place, column))
    };
    let named = |place: usize| {
        let cells = &rows[place].cells;
        let best = |end| {
            (0..cells.len()).filter_map(|column| Some((Heading::new(&cells[column]).rank(end, context)?, column))).min()
        };
        let ends = [best("from")?.1, best("to")?.1];
        let is_telling = ends.iter().all(|&end| cells[end].len() > 1 || &cells[end] == "u" || &cells[end] == "v")
            || is_over_numbers(place);
        (is_telling && ends.iter().all(|&end| !occurs_later(place, &cells[end]))).then_some((place, ends))
    };

    let unnamed = || {
        (rows.first()?.cells.len() > 1 && is_over_numbers(0))
            .then(|| (0, if rows[0].cells[0].is_empty() { [1, 2] } else { [0, 1] }))
    };
    let found = (0..rows.len().min(TITLE_ROWS)).find_map(named).or_else(unnamed);
    if let [Record { cells, .. }, _, ..] = &rows[..]
        && found.is_none()
        && cells.iter().all(|cell| !is_number(cell) && !occurs_later(0, cell))
    {
        (context.warn)(format!(
            "{} is read as an edge; if it is a header, --column from=HEADER and --column to=HEADER say so",
            quoted(&cells.join(" "))
        ));
    }
    found.map(|(place, ends)| (rows.drain(..=place), ends).1)
}

/// Refuses a list with no header whose first two words in each line may not be its edges.
fn check_edge_list(rows: &[Record<'_>], has_separator: bool) -> Result<(), Fault> {
    let Some(Record { line, cells: first }) = rows.first() else { return Err(Fault::new("the file has no edges")) };
    if let Some(other) = rows.iter().find(|row| row.cells.len() != first.len() || row.cells.len() < 2) {
        return Err(Fault::at(
            other.line,
            format!(
                "the lines have different numbers of words, as in an adjacency list or where names have spaces; {PICK_ONE}"
            ),
        ));
    }
    if let Some(row) = rows.iter().find(|row| !has_separator && !row.cells[2..].iter().all(|cell| is_number(cell))) {
        return Err(Fault::at(
            row.line,
            format!(
                "more than two names stand in a line, as in an adjacency list or where names have spaces; {PICK_ONE}"
            ),
        ));
    }

    // In an adjacency list every vertex heads one line, and in a matrix every line has a number for each.
    let mut heads = Names::default();
    let are_distinct = first.len() > 2 && rows.iter().all(|row| heads.insert(&row.cells[0]).1);
    if are_distinct && rows.iter().flat_map(|row| &row.cells[1..]).all(|cell| heads.find(cell).is_some()) {
        return Err(Fault::at(
            *line,
            format!("this may be a list of edges with weights, or an adjacency list; {PICK_ONE}"),
        ));
    } else if first.len() > 2
        && first.len() == rows.len()
        && rows.iter().flat_map(|row| &row.cells).all(|cell| [0.0, 1.0].map(Ok).contains(&cell.parse()))
    {
        return Err(Fault::at(
            *line,
            "this looks like a dense adjacency matrix; save it in Matrix Market format, or as a list of edges",
        ));
    }

    let counts: Vec<usize> = first.iter().map_while(|cell| cell.parse().ok()).collect();
    let is_within = |row: &Record<'_>| {
        row.cells[..2].iter().all(|cell| cell.parse().is_ok_and(|vertex: usize| vertex <= counts[0]))
    };
    if counts.len() >= 2
        && rows.len() > 2
        && counts[counts.len() - 1] == rows.len() - 1
        && rows[1..].iter().all(is_within)
    {
        return Err(Fault::at(
            *line,
            "this line may count the vertices and the edges; remove it, or say that it is an edge with --format edges",
        ));
    }
    Ok(())
}
