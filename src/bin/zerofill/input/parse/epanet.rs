//! The pipes of a water network in EPANET's input file.

use std::borrow::Cow;

use super::Context;

/// They become a table with their lines where they were. Any other text stays as it is.
pub fn pipes<'a>(text: &'a str, context: &Context<'_>) -> Cow<'a, str> {
    let section = |line: &str| Some(line.trim().strip_prefix('[')?.split_once(']')?.0.to_ascii_uppercase());
    if !text.contains('[') || !text.lines().any(|line| section(line).is_some_and(|name| name == "PIPES")) {
        return text.into();
    }

    let (mut rows, mut current, mut links) = (Vec::new(), String::new(), 0);
    for line in text.lines() {
        let words: Vec<&str> = line.split(';').next().unwrap_or_default().split_whitespace().collect();
        match (section(line), &current[..], &words[..]) {
            (Some(name), ..) => current = name,
            (None, "PIPES", [_, rest @ ..]) => {
                let is_open = !rest.last().is_some_and(|status| status.eq_ignore_ascii_case("closed"));
                let cell = |field: usize| rest.get(field).copied().unwrap_or_default();
                rows.push(format!("{}\t{}\t{}\t{}", cell(0), cell(1), cell(2), if is_open { "yes" } else { "no" }));
                continue;
            }
            (None, "PUMPS" | "VALVES", [_, ..]) => links += 1,
            _ => {}
        }
        rows.push(String::new());
    }

    if links > 0 {
        (context.warn)(format!("the pipes alone are read, and not the {links} pumps and valves that join nodes too"));
    }
    rows[0] = "from\tto\tlength\topen".into();
    rows.join("\n").into()
}
