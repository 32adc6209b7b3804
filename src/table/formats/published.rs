//! Problems as they are published: OR-Library's two forms, and the files of PACE and DIMACS.

use super::content;
use crate::table::base::numbers::{Amount, is_whole, truth};
use crate::table::base::refusal::{Origin, Result};
use crate::table::base::text::quoted;
use crate::{BipartiteGraph, Decimal};

#[derive(Clone, Copy)]
pub enum SetsFormat {
    /// As scp41: the costs, then the columns of each row.
    Rows,
    /// As rail507: each column's cost and rows.
    Columns,
}

/// A word and its line.
type Word<'a> = (usize, &'a str);

pub fn graph_of(origin: &Origin, nrows: usize, ncols: usize, pairs: Vec<(usize, usize)>) -> Result<BipartiteGraph> {
    BipartiteGraph::from_pairs(nrows, ncols, pairs).map_err(|error| origin.refuse(error.one_based()))
}

/// A number from 1 to `len`, counted from 0.
fn index(origin: &Origin, (line, word): Word<'_>, what: &str, len: usize) -> Result<usize> {
    let index = word.parse::<usize>().ok().filter(|index| (1..=len).contains(index));
    let refusal = || origin.at(line, format!("the {what} {} is not a number from 1 to {len}", quoted(word)));
    Ok(index.ok_or_else(refusal)? - 1)
}

/// A first line like `p hs 5 3`.
pub struct ProblemLine<'a> {
    line: usize,
    kind: &'a str,
    vertices: usize,
    /// The edges, or the sets.
    declared: usize,
}

impl<'a> ProblemLine<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        let (line, first) = content(text).next()?;
        match first.split_whitespace().collect::<Vec<_>>()[..] {
            ["p", kind, vertices, declared] if kind.starts_with(char::is_alphabetic) => {
                Some(Self { line, kind, vertices: vertices.parse().ok()?, declared: declared.parse().ok()? })
            }
            _ => None,
        }
    }

    /// Each set is a row, and each vertex a column.
    pub fn hitting_sets(&self, origin: &Origin, text: &str) -> Result<BipartiteGraph> {
        if self.kind != "hs" {
            return Err(
                origin.at(self.line, "this starts a graph, and not PACE's \"p hs\"; `zerofill dominate` reads graphs")
            );
        }
        let (mut pairs, mut count) = (Vec::new(), 0);
        for (line, set) in content(text).skip(1) {
            for word in set.split_whitespace() {
                pairs.push((count, index(origin, (line, word), "vertex", self.vertices)?));
            }
            count += 1;
        }
        if count != self.declared {
            return Err(origin.at(self.line, format!("{} sets are declared, but the file has {count}", self.declared)));
        }
        graph_of(origin, count, self.vertices, pairs)
    }

    /// The adjacency matrix, and the weights of the vertices if any has one. The others' weight is 1.
    pub fn graph(&self, origin: &Origin, text: &str) -> Result<(BipartiteGraph, Option<Vec<Decimal>>)> {
        if self.kind == "hs" {
            return Err(origin.at(self.line, "this is a hitting set problem; `zerofill cover` reads it"));
        }
        let (mut pairs, mut weights, mut count) = (Vec::new(), Vec::new(), 0usize);
        for (line, text) in content(text).skip(1) {
            let vertex = |word| index(origin, (line, word), "vertex", self.vertices);
            match text.split_whitespace().collect::<Vec<_>>()[..] {
                ["n", own, weight] => {
                    weights.push((vertex(own)?, cost(origin, (line, weight))?));
                    continue;
                }
                ["a", a, b, _] => pairs.push((vertex(a)?, vertex(b)?)),
                ["e", a, b] | ["e", a, b, _] | [a, b] => {
                    pairs.extend([(vertex(a)?, vertex(b)?), (vertex(b)?, vertex(a)?)])
                }
                _ => return Err(origin.at(line, format!("{} is not an edge", quoted(text)))),
            }
            count += 1;
        }

        // Some DIMACS files count each edge both ways, and list it once.
        if count != self.declared && !(matches!(self.kind, "edge" | "edges" | "col") && 2 * count == self.declared) {
            return Err(origin.at(self.line, format!("{} edges are declared, but the file has {count}", self.declared)));
        }
        let adjacency = graph_of(origin, self.vertices, self.vertices, pairs)?;
        let mut costs = (!weights.is_empty()).then(|| vec![1.into(); self.vertices]);
        costs.iter_mut().for_each(|costs| weights.iter().for_each(|&(vertex, weight)| costs[vertex] = weight));
        Ok((adjacency, costs))
    }
}

fn cost(origin: &Origin, (line, word): Word<'_>) -> Result<Decimal> {
    let cost = word.parse().and_then(|amount: Amount| amount.finite().ok_or("is not finite"));
    cost.map_err(|fault| origin.at(line, format!("the cost {} {fault}", quoted(word))))
}

/// Whether a text starts with sizes between blanks, as those of OR-Library and Matrix Market do. A bare grid has marks
/// there, and a grid's header may number its sets after an empty cell.
pub fn starts_with_sizes(text: &str) -> bool {
    let Some((line, first)) = content(text).next() else { return false };
    let has_corner = text.lines().nth(line - 1).is_some_and(|line| line.starts_with('\t')) && first.contains('\t');
    let is_like_first = |(_, line): Word<'_>| {
        line.split_whitespace().all(|word| truth(word).is_some())
            && line.split_whitespace().count() == first.split_whitespace().count()
    };
    first.split_whitespace().all(is_whole) && !has_corner && !content(text).all(is_like_first)
}

/// The pattern and the costs of an OR-Library file. Without a `format`, only one may fit.
pub fn or_library(origin: &Origin, text: &str, format: Option<SetsFormat>) -> Result<(BipartiteGraph, Vec<Decimal>)> {
    let words = content(text).flat_map(|(line, words)| words.split_whitespace().map(move |word| (line, word)));
    let read = |format, name: &str| Words { origin: &Origin::new(name.into()), rest: words.clone() }.read(format);
    if let Some(format) = format {
        return read(format, &origin.name);
    }
    match (read(SetsFormat::Rows, "by rows"), read(SetsFormat::Columns, "by columns")) {
        (Ok(problem), Err(_)) | (Err(_), Ok(problem)) => Ok(problem),
        (Ok(by_rows), Ok(by_columns)) if by_rows == by_columns => Ok(by_rows),
        (Ok(_), Ok(_)) => Err(origin.refuse(
            "this OR-Library file can be read by rows and by columns; say which with --format rows or --format columns",
        )),
        (Err(rows), Err(columns)) => Err(origin.refuse(format!(
            "with no Matrix Market banner this must be an OR-Library file; but {rows}; and {columns}"
        ))),
    }
}

/// Line breaks mean nothing in those files.
struct Words<'o, I> {
    origin: &'o Origin,
    rest: I,
}

impl<'a, I: Iterator<Item = Word<'a>>> Words<'_, I> {
    fn next(&mut self) -> Result<Word<'a>> {
        self.rest.next().ok_or_else(|| self.origin.refuse("it is cut short"))
    }

    fn count(&mut self) -> Result<usize> {
        let (line, word) = self.next()?;
        word.parse().map_err(|_| self.origin.at(line, format!("{} is not a count", quoted(word))))
    }

    /// A count, and then as many numbers from 1 to `len`.
    fn list(&mut self, what: &str, len: usize, mut add: impl FnMut(usize)) -> Result<()> {
        (0..self.count()?).try_for_each(|_| index(self.origin, self.next()?, what, len).map(&mut add))
    }

    fn read(mut self, format: SetsFormat) -> Result<(BipartiteGraph, Vec<Decimal>)> {
        let (nrows, ncols, mut costs, mut pairs) = (self.count()?, self.count()?, Vec::new(), Vec::new());
        for col in 0..ncols {
            costs.push(cost(self.origin, self.next()?)?);
            if let SetsFormat::Columns = format {
                self.list("row", nrows, |row| pairs.push((row, col)))?;
            }
        }
        if let SetsFormat::Rows = format {
            (0..nrows).try_for_each(|row| self.list("column", ncols, |col| pairs.push((row, col))))?;
        }
        match self.rest.next() {
            Some((line, word)) => Err(self.origin.at(line, format!("{} comes after the end", quoted(word)))),
            None => Ok((graph_of(self.origin, nrows, ncols, pairs)?, costs)),
        }
    }
}
