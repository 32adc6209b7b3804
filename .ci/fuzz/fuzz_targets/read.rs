//! Any bytes give a matrix or an error, and a matrix reads back from its own clean file.

#![no_main]

use zerofill::io::{Reader, Writer};

/// A shape of millions is legal, but the fuzzer would spend its time filling it with zeros.
fn declares_much(bytes: &[u8]) -> bool {
    let mut lines = bytes.split(|byte| b"\r\n".contains(byte)).map(String::from_utf8_lossy);
    let size_line = lines.find(|line| line.trim_start().starts_with(|first: char| !"%#\x1a".contains(first)));
    let is_much = |word: &str| word.replace(['d', 'D'], "e").parse().is_ok_and(|size: f64| (1e4..3e9).contains(&size));
    let is_gap = |letter: char| letter <= ' ' || "%#".contains(letter);
    size_line.is_some_and(|line| line.split(is_gap).filter(|word| !word.is_empty()).take(2).any(is_much))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if declares_much(bytes) {
        return;
    }
    let reader = Reader::new().plain_vectors(true).zero_based(bytes.len() % 5 == 0);
    let Ok(file) = reader.read(bytes) else { return };
    let mut clean = Vec::new();
    if Writer::new().write_file(&mut clean, &file).is_ok() {
        let again = Reader::new().read(&clean[..]).expect("a clean file is read");
        assert!(again.warnings().is_empty() && again.to_graph() == file.to_graph());
    }
});
