//! Covering problems: OR-Library's two forms, PACE's hitting sets, and tables.

use clap::ValueEnum;
use zerofill::{BipartiteGraph, Decimal};

use super::grid::{self, Incidence};
use super::names::Names;
use super::numbers::{parse_finite, truth};
use super::{Context, Fault, lines};
use crate::text::quoted;

#[derive(Clone, Copy, ValueEnum)]
pub enum SetsFormat {
    /// OR-Library, as scp41: the costs, then the columns of each row
    Rows,
    /// OR-Library, as rail507: each column's cost and rows
    Columns,
}

pub struct Sets {
    pub graph: BipartiteGraph,
    pub cost: Option<Vec<Decimal>>,
    /// Set for a table: the names of its items and of its sets, where it has any.
    pub names: Option<[Option<Names>; 2]>,
}

pub fn parse(text: &str, format: Option<SetsFormat>, context: &Context<'_>) -> Result<Sets, Fault> {
    let mut content = lines(text).filter(|(_, line)| !is_comment(line));
    let (line, first) = content.clone().next().ok_or_else(|| Fault::new("the file is empty but for comments"))?;
    if is_problem_line(first) && first.ends_with(|last: char| last.is_ascii_digit()) && !first.contains([',', ';']) {
        content.next();
        return hitting_sets((line, first), content);
    }
    if format.is_none()
        && (text.trim_start_matches('\n').starts_with('\t') && first.contains('\t')
            || is_table(content.clone().map(|line| line.1)))
    {
        let Incidence { pairs, lens: [items, sets], names } = grid::parse(text, context)?;
        return Ok(Sets { graph: graph(items, sets, pairs)?, cost: None, names: Some(names) });
    }

    let words = content.flat_map(|(line, words)| words.split_whitespace().map(move |word| (line, word)));
    let read = |format| or_library(words.clone(), format);
    if let Some(format) = format {
        return read(format);
    }

    match (read(SetsFormat::Rows), read(SetsFormat::Columns)) {
        (Ok(sets), Err(_)) | (Err(_), Ok(sets)) => Ok(sets),
        (Ok(rows), Ok(cols)) if (&rows.graph, &rows.cost) == (&cols.graph, &cols.cost) => Ok(rows),
        (Ok(_), Ok(_)) => Err(Fault::new(
            "this OR-Library file can be read by rows and by columns; say which with --format rows or --format columns",
        )),
        (Err(rows), Err(cols)) => Err(Fault::new(format!(
            "with no Matrix Market banner this must be an OR-Library file; but by rows, {rows}; and by columns, {cols}"
        ))),
    }
}

/// An OR-Library file starts with two sizes, and holds nothing but numbers between blanks.
fn is_table<'a>(mut content: impl Iterator<Item = &'a str> + Clone) -> bool {
    let first = content.clone().next().unwrap_or_default();
    let has_sizes = first.split_whitespace().take(2).all(|word| word.parse::<usize>().is_ok());
    let is_like_first = |line: &str| {
        line.split_whitespace().all(|word| truth(word).is_some())
            && line.split_whitespace().count() == first.split_whitespace().count()
    };
    !has_sizes || (content.clone().nth(1).is_some() && content.all(is_like_first))
}

pub(super) fn is_problem_line(line: &str) -> bool {
    line.strip_prefix('p').is_some_and(|rest| rest.starts_with([' ', '\t']))
}

pub(super) fn is_comment(line: &str) -> bool {
    line == "c" || line.starts_with("c ") || line.starts_with("c\t") || line.starts_with(['#', '%'])
}

/// A number from 1 to `len`, counted from 0.
pub(super) fn index((line, word): (usize, &str), what: &str, len: usize) -> Result<usize, Fault> {
    let index = word.parse::<usize>().ok().filter(|index| (1..=len).contains(index));
    index
        .map(|index| index - 1)
        .ok_or_else(|| Fault::at(line, format!("the {what} {} is not a number from 1 to {len}", quoted(word))))
}

/// The kind and the two counts of a line like `p hs 5 3`.
pub(super) fn problem_line((line, text): (usize, &str)) -> Result<(&str, usize, usize), Fault> {
    let sizes = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [_, kind, vertices, sets] => {
            vertices.parse().ok().zip(sets.parse().ok()).map(|(vertices, sets)| (kind, vertices, sets))
        }
        _ => None,
    };
    sizes.ok_or_else(|| Fault::at(line, format!("{} must give the kind of problem and two counts", quoted(text))))
}

pub(super) fn graph(nrows: usize, ncols: usize, pairs: Vec<(usize, usize)>) -> Result<BipartiteGraph, Fault> {
    BipartiteGraph::from_pairs(nrows, ncols, pairs).map_err(|error| Fault::new(error.one_based().to_string()))
}

/// Each set is a row, and each vertex a column.
fn hitting_sets<'a>(header: (usize, &str), sets: impl Iterator<Item = (usize, &'a str)>) -> Result<Sets, Fault> {
    let (kind, vertices, declared) = problem_line(header)?;
    if kind != "hs" {
        return Err(Fault::at(
            header.0,
            format!("{} starts a graph, and not PACE's \"p hs\"; `zerofill dominate` reads graphs", quoted(header.1)),
        ));
    }

    let (mut pairs, mut count) = (Vec::new(), 0);
    for (line, set) in sets {
        for word in set.split_whitespace() {
            pairs.push((count, index((line, word), "vertex", vertices)?));
        }
        count += 1;
    }
    if count != declared {
        return Err(Fault::at(header.0, format!("{declared} sets are declared, but the file has {count}")));
    }
    Ok(Sets { graph: graph(count, vertices, pairs)?, cost: None, names: None })
}

/// Line breaks mean nothing in these files.
struct Words<I>(I);

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<I> {
    fn next(&mut self) -> Result<(usize, &'a str), Fault> {
        self.0.next().ok_or_else(|| Fault::new("it is cut short"))
    }

    fn count(&mut self) -> Result<usize, Fault> {
        let (line, word) = self.next()?;
        word.parse().map_err(|_| Fault::at(line, format!("{} is not a count", quoted(word))))
    }

    /// A count, and then as many numbers from 1 to `len`.
    fn list(&mut self, what: &str, len: usize, mut add: impl FnMut(usize)) -> Result<(), Fault> {
        (0..self.count()?).try_for_each(|_| index(self.next()?, what, len).map(&mut add))
    }

    fn cost(&mut self) -> Result<Decimal, Fault> {
        let (line, word) = self.next()?;
        parse_finite(word).map_err(|cause| Fault::at(line, format!("the cost {} {cause}", quoted(word))))
    }
}

fn or_library<'a>(words: impl Iterator<Item = (usize, &'a str)>, format: SetsFormat) -> Result<Sets, Fault> {
    let mut words = Words(words);
    let (nrows, ncols, mut costs, mut pairs) = (words.count()?, words.count()?, Vec::new(), Vec::new());

    match format {
        SetsFormat::Rows => {
            costs = (0..ncols).map(|_| words.cost()).collect::<Result<_, _>>()?;
            for row in 0..nrows {
                words.list("column", ncols, |col| pairs.push((row, col)))?;
            }
        }
        SetsFormat::Columns => {
            for col in 0..ncols {
                costs.push(words.cost()?);
                words.list("row", nrows, |row| pairs.push((row, col)))?;
            }
        }
    }

    match words.0.next() {
        Some((line, word)) => Err(Fault::at(line, format!("{} comes after the end", quoted(word)))),
        None => Ok(Sets { graph: graph(nrows, ncols, pairs)?, cost: Some(costs), names: None }),
    }
}
