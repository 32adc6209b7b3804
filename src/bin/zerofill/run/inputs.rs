//! What the JSON and the report of any command say about its inputs.

use std::collections::BTreeMap;

use serde::Serialize;
use zerofill::table::Usage;

use crate::output::report::{self, Report};
use crate::text::{first_few, quoted};

/// The names of the rows and the columns of a pattern that was read from a table.
#[derive(Serialize)]
pub struct LineNames {
    pub row_names: Option<Vec<String>>,
    pub col_names: Option<Vec<String>>,
}

#[derive(Serialize)]
pub struct WithInputs<'a, J> {
    #[serde(flatten)]
    json: &'a J,
    #[serde(flatten)]
    names: Option<&'a LineNames>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    unused_columns: BTreeMap<&'a str, &'a [String]>,
    warnings: &'a [String],
}

impl<'a, J> WithInputs<'a, J> {
    pub fn new(json: &'a J, names: Option<&'a LineNames>, usage: &'a [Usage], warnings: &'a [String]) -> Self {
        let unused = usage.iter().filter(|table| !table.unused.is_empty());
        Self {
            json,
            names,
            unused_columns: unused.map(|table| (&table.table[..], &table.unused[..])).collect(),
            warnings,
        }
    }
}

pub fn explain(report: &mut Report, names: Option<&LineNames>, usage: &[Usage]) {
    for (label, names) in names.iter().flat_map(|names| [("Items", &names.row_names), ("Sets", &names.col_names)]) {
        if let Some(names) = names {
            let list =
                first_few(names.iter().enumerate().map(|(index, name)| format!("{} is {}", index + 1, quoted(name))));
            report.line(label, format!("{} {list}.", if label == "Items" { "Row" } else { "Column" }));
        }
    }

    let mut lines: Vec<String> = usage.iter().filter_map(describe).collect();
    lines.dedup();
    for (number, line) in lines.into_iter().enumerate() {
        report.line(if number == 0 { "Columns" } else { "" }, line);
    }
}

/// `None` for a table without a header.
fn describe(Usage { table, taken, unused }: &Usage) -> Option<String> {
    let taken = taken.iter().filter_map(|(column, header)| {
        let header = header.as_ref()?;
        Some(if header.eq_ignore_ascii_case(column) {
            column.to_string()
        } else {
            format!("{} as {column}", quoted(header))
        })
    });
    let mut parts = vec![taken.collect::<Vec<_>>().join(", ")];
    parts
        .extend((!unused.is_empty()).then(|| format!("not used: {}", first_few(unused.iter().map(|own| quoted(own))))));
    parts.retain(|part| !part.is_empty());
    (!parts.is_empty()).then(|| format!("{}: {}", report::path(table.as_ref()), parts.join("; ")))
}
