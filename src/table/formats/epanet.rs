//! The links of a water network in EPANET's input file, as they are when a simulation starts.

use std::collections::HashMap;

use super::lines;
use crate::table::base::cells::Cells;
use crate::table::base::records::words;
use crate::table::base::refusal::Result;
use crate::table::base::sheet::{Content, Sheet};
use crate::table::base::text::quoted;
use crate::table::columns::Table;
use crate::table::reader::Reader;

struct Link<'a> {
    line: usize,
    ends: [&'a str; 2],
    length: &'a str,
    is_open: bool,
}

fn section(line: &str) -> Option<String> {
    Some(line.strip_prefix('[')?.split_once(']')?.0.to_ascii_uppercase())
}

/// The table `from`, `to`, `length` and `active`, if this is such a file. A pump or a valve has length 0.
pub fn read<'r>(reader: &'r Reader, sheet: &Sheet) -> Result<Option<Table<'r>>> {
    let has_pipes = |text: &&str| lines(text).any(|(_, line)| section(line).is_some_and(|name| name == "PIPES"));
    let Some(text) = sheet.text().filter(has_pipes) else { return Ok(None) };
    let is_closed = |word: &&str| word.eq_ignore_ascii_case("closed");

    let (mut links, mut by_id, mut current) = (Vec::new(), HashMap::new(), String::new());
    for (line, text) in lines(text) {
        current = section(text).unwrap_or(current);
        let words: Vec<&str> = words(text.split(';').next().unwrap_or_default()).collect();
        let (id, link) = match (&current[..], &words[..]) {
            ("END", _) => break,
            _ if text.starts_with('[') => continue,
            ("PIPES", &[id, from, to, length, ref rest @ ..]) => {
                (id, Link { line, ends: [from, to], length, is_open: !rest.last().is_some_and(is_closed) })
            }
            ("PUMPS" | "VALVES", &[id, from, to, ..]) => {
                (id, Link { line, ends: [from, to], length: "0", is_open: true })
            }
            ("STATUS", &[id, status]) => {
                let unknown = || sheet.origin.at(line, format!("the link {} is not defined above", quoted(id)));
                let &(index, is_pump) = by_id.get(id).ok_or_else(unknown)?;
                let link: &mut Link<'_> = &mut links[index];
                link.is_open = !(is_closed(&status) || (is_pump && status.parse() == Ok(0.0)));
                continue;
            }
            ("PIPES" | "PUMPS" | "VALVES" | "STATUS", [_, ..]) => {
                return Err(sheet.origin.at(line, format!("{} does not have the fields of [{current}]", quoted(text))));
            }
            _ => continue,
        };
        by_id.insert(id, (links.len(), current == "PUMPS"));
        links.push(link);
    }

    let mut cells = Cells::default();
    ["from", "to", "length", "active"].into_iter().for_each(|header| cells.push(header, false));
    cells.end_row(0);
    for Link { line, ends: [from, to], length, is_open } in links {
        [from, to, length, if is_open { "1" } else { "0" }].into_iter().for_each(|cell| cells.push(cell, true));
        cells.end_row(line);
    }
    let mut table = Table::new(reader, Sheet { origin: sheet.origin.clone(), content: Content::Cells(cells) })?;
    table.options.exact_names = true;
    table.options.undirected = true;
    table.options.network = true;
    Ok(Some(table))
}
