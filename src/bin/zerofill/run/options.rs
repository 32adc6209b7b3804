//! The options that every command takes.

use clap::Args;
use encoding_rs::Encoding;
use zerofill::table::{self, COLUMNS};

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Options {
    /// Print one JSON object in place of the report
    #[arg(long, global = true)]
    pub json: bool,
    /// End standard error with a JSON line of the seconds that each phase took
    #[arg(long, global = true)]
    pub timings: bool,
    /// Count stored zeros as entries
    #[arg(long, global = true)]
    pub keep_zeros: bool,
    /// Read the indices in Matrix Market files as counting from 0
    #[arg(long, global = true)]
    pub zero_based: bool,
    #[command(flatten)]
    tables: TableOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Options for tables")]
struct TableOptions {
    /// Take a table's column from under another header, as in --column cost=Preis; may be repeated
    #[arg(long = "column", global = true, value_name = "COLUMN=HEADER", value_parser = parse_column)]
    columns: Vec<(String, String)>,
    /// Leave out the column, or a grid's row, that has this header; may be repeated
    #[arg(long, global = true, value_name = "HEADER")]
    ignore: Vec<String>,
    /// The decimal mark of a table whose numbers, such as 2.400, do not show it
    #[arg(long, global = true, value_name = "MARK", value_parser = [".", ","])]
    decimal: Option<String>,
    /// Take names as they stand: NA is no missing name, Total no total, and Mill is not mill
    #[arg(long, global = true)]
    exact_names: bool,
    /// The encoding of tables that are not Unicode, such as shift_jis or gbk [default: detected]
    #[arg(long, global = true, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
}

impl Options {
    pub fn encoding(&self) -> Option<&'static Encoding> {
        self.tables.encoding
    }

    pub fn for_tables(&self) -> table::Options {
        let TableOptions { columns, ignore, decimal, exact_names, .. } = &self.tables;
        table::Options {
            columns: columns.clone(),
            ignore: ignore.clone(),
            decimal: decimal.as_ref().and_then(|mark| mark.chars().next()),
            exact_names: *exact_names,
            ..table::Options::default()
        }
    }
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // Python and Windows spell some of them otherwise than the web does.
    let label = label.to_lowercase();
    let label = match &label[..] {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        "utf-8-sig" => "utf-8",
        other => other,
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label)
        .or_else(|| known(&label.replace('_', "-")))
        .ok_or("it is no encoding that browsers know; try utf-8, shift_jis, gbk or windows-1251")
}

fn parse_column(text: &str) -> Result<(String, String), String> {
    let pair = text.split_once('=').map(|(column, header)| (column.trim().to_lowercase(), header.trim().to_owned()));
    pair.filter(|pair| COLUMNS.contains(&&pair.0[..]))
        .ok_or_else(|| format!("it must be COLUMN=HEADER, for one of: {}", COLUMNS.join(", ")))
}
