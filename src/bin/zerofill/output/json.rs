//! The one JSON object of `--json`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::text::is_unsafe;

/// JSON itself escapes only the first 32 of the characters that drive a terminal.
struct Safe;

impl Formatter for Safe {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        fragment.split_inclusive(is_unsafe).try_for_each(|piece| {
            match piece.chars().next_back().filter(|&last| is_unsafe(last)) {
                Some(last) => write!(out, "{}\\u{:04x}", &piece[..piece.len() - last.len_utf8()], u32::from(last)),
                None => out.write_all(piece.as_bytes()),
            }
        })
    }
}

pub fn write(mut out: impl Write, json: &impl Serialize) -> io::Result<()> {
    json.serialize(&mut Serializer::with_formatter(&mut out, Safe))?;
    writeln!(out)
}
