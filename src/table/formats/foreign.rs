//! Graph formats that are not read. They are told apart so that none is taken for a list of edges or neighbours.

use super::content;

/// How they start.
const OPENINGS: [(&str, &str); 7] = [
    ("*vertices", "Pajek"),
    ("*network", "Pajek"),
    ("graph [", "GML"),
    ("<?xml", "GraphML or GEXF"),
    ("graph {", "DOT"),
    ("strict ", "DOT"),
    ("digraph ", "DOT"),
];

/// The name of the format, if it is one of them.
pub fn name(text: &str) -> Option<&'static str> {
    let first = content(text).next()?.1.to_lowercase();
    let by_opening = OPENINGS.iter().find(|(opening, _)| first.starts_with(opening)).map(|opening| opening.1);
    let lines = || text.lines().filter(|line| !line.starts_with('%')).skip_while(|line| line.trim().is_empty());
    by_opening.or_else(|| is_metis(lines()).map(|()| "METIS")).or_else(|| is_gal(lines()).map(|()| "GAL"))
}

/// `n m [format [weights]]`, then a line of neighbours for each vertex. The format's digits say whether each vertex
/// has a size, whether it has weights, and whether each edge has one.
fn is_metis<'a>(mut lines: impl Iterator<Item = &'a str>) -> Option<()> {
    let head: Vec<u32> = lines.next()?.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let [vertices, edges, format, weights] = match head[..] {
        [vertices, edges] => [vertices, edges, 0, 1],
        [vertices, edges, format] => [vertices, edges, format, 1],
        _ => head.try_into().ok()?,
    }
    .map(u128::from);
    let declared = 2 * edges * (1 + format % 10) + vertices * (format / 100 + format / 10 % 10 * weights);

    let (mut words, mut last_line) = (0, 0);
    for (line, len) in (1..).zip(lines.map(|line| line.split_whitespace().count())).filter(|line| line.1 > 0) {
        words += len as u128;
        last_line = line;
    }
    // A list of edges under a line that counts them has as many words.
    let is_edge_list = last_line < vertices && words == 2 * last_line;
    (words > 0 && words == declared && last_line <= vertices && !is_edge_list).then_some(())
}

/// `n` or `0 n name key`, then for each vertex a line `id k`, and one with its k neighbours.
fn is_gal<'a>(lines: impl Iterator<Item = &'a str>) -> Option<()> {
    let mut lines = lines.map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|words| !words.is_empty());
    let vertices: usize = match lines.next()?[..] {
        [count] | ["0", count, _, _] => count.parse().ok().filter(|&count| count > 0)?,
        _ => return None,
    };
    for _ in 0..vertices {
        let [_, count] = lines.next()?[..] else { return None };
        if count != "0" && count.parse() != Ok(lines.next()?.len()) {
            return None;
        }
    }
    lines.next().is_none().then_some(())
}
