//! Signals while a file is being written. The program is held there by a pipe that no one reads yet.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};

use super::{Sandbox, matrix};

/// How it ends, and what it leaves beside its input.
fn signalled(preamble: &str, signals: &str) -> (ExitStatus, Vec<String>) {
    let sandbox = Sandbox::new();
    let diagonal: String = (1..=100_000).map(|k| format!(";{k} {k} 1")).collect();
    sandbox.write("a.mtx", matrix(&format!("100000 100000 100000{diagonal}")));
    let script = format!("{preamble} exec \"$0\" order a.mtx --rows rows.mtx --cols -");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_zerofill")]).current_dir(sandbox.path(""));
    let mut child = shell.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();

    // Once the columns come, the rows are in their temporary file.
    let mut out = child.stdout.take().unwrap();
    out.read_exact(&mut [0]).unwrap();
    let kills: String = signals.split(' ').map(|signal| format!("kill -{signal} {};", child.id())).collect();
    assert!(Command::new("sh").args(["-c", &kills]).status().unwrap().success());
    out.read_to_end(&mut Vec::new()).unwrap();

    let status = child.wait().unwrap();
    let names =
        std::fs::read_dir(sandbox.path("")).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    (status, names.filter(|name| !["a.mtx", "data"].contains(&&name[..])).collect())
}

#[test]
fn a_signal_leaves_no_temporary_file_even_if_it_comes_twice_at_once() {
    for signals in ["TERM", "TERM TERM"] {
        let (status, left) = signalled("", signals);
        assert_eq!((status.signal(), left), (Some(15), vec![]), "{signals}");
    }

    // The tests themselves may run under nohup.
    let (status, left) = signalled("", "HUP");
    assert_eq!(left, if status.success() { vec!["rows.mtx"] } else { vec![] });
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let (status, left) = signalled("trap '' INT HUP;", "INT HUP");
    assert_eq!((status.code(), left), (Some(0), vec!["rows.mtx".to_owned()]));
}
