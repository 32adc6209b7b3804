//! No text makes one of the command's parsers panic: tables, vectors, covering problems or graphs.
#![no_main]
#![allow(dead_code)]

#[path = "../../../src/bin/zerofill/input/parse/mod.rs"]
mod parse;
#[path = "../../../src/bin/zerofill/text.rs"]
mod text;

/// A size of millions is legal, but the fuzzer would spend its time on the empty lines.
fn declares_much(text: &str) -> bool {
    text.split(|letter: char| !letter.is_ascii_digit()).any(|digits| (6..=10).contains(&digits.trim_start_matches('0').len()))
}

libfuzzer_sys::fuzz_target!(|given: &str| {
    let text = given.replace('\r', "\n");
    let context = parse::Context { columns: &[], warn: &drop, note: &|_, _| () };
    let _ = parse::table::Table::headed(&parse::epanet::pipes(&text, &context), &["from", "to", "length"], 3, &context);
    let _ = parse::vector::parse(&text, "cost", parse::keys::Keys::numbered("row", 3), &context);
    if !declares_much(&text) {
        let _ = parse::sets::parse(&text, None, &context);
        if let Ok(parse::graph::Graph { names: Some(names), .. }) = parse::graph::parse(&text, None, &context) {
            let keys = parse::keys::Keys { noun: "vertex", len: names.len(), names: Some(&names) };
            let _ = parse::vector::parse(&text, "cost", keys, &context);
        }
    }
});
