//! Files that are not tables, and have a format of their own.

pub mod epanet;
pub mod foreign;
pub mod published;

/// The lines that are not blank, trimmed, each with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// Those of them that are no comments.
pub fn content(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_comment =
        |line: &str| line == "c" || line.starts_with("c ") || line.starts_with("c\t") || line.starts_with(['#', '%']);
    lines(text).filter(move |(_, line)| !is_comment(line))
}
