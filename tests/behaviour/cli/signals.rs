//! Signals while a file is being written. The program is held there by a pipe that no one reads yet.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};

use libc::{SIGHUP, SIGINT, SIGTERM};

use super::{Sandbox, matrix};

/// Ignores only what the `preamble` says, even if the tests run in the background or under nohup.
#[expect(unsafe_code)]
fn start(sandbox: &Sandbox, preamble: &str, arguments: &str) -> Child {
    let script = format!("{preamble} exec \"$0\" order {arguments} --rows rows.mtx");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_zerofill")]).current_dir(sandbox.path(""));

    // SAFETY: `signal` may be called between fork and exec, and installs no function here.
    unsafe {
        shell.pre_exec(|| {
            for signal in [SIGINT, SIGTERM, SIGHUP] {
                libc::signal(signal, libc::SIG_DFL);
            }
            Ok(())
        });
    }
    shell.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn kill(child: &Child, signals: &str) {
    let kills: String = signals.split(' ').map(|signal| format!("kill -{signal} {};", child.id())).collect();
    assert!(Command::new("sh").args(["-c", &kills]).status().unwrap().success());
}

/// The files that the program has made.
fn made(sandbox: &Sandbox) -> Vec<String> {
    let names = fs::read_dir(sandbox.path("")).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    names.filter(|name| !["a.mtx", "data", "pipe"].contains(&&name[..])).collect()
}

/// How it ends, and what it leaves.
fn signalled_while_writing(preamble: &str, signals: &str) -> (ExitStatus, Vec<String>) {
    let sandbox = Sandbox::new();
    let diagonal: String = (1..=100_000).map(|k| format!(";{k} {k} 1")).collect();
    sandbox.write("a.mtx", matrix(&format!("100000 100000 100000{diagonal}")));
    let mut child = start(&sandbox, preamble, "a.mtx --cols -");

    // Once the columns come, the rows are in their temporary file.
    let mut out = child.stdout.take().unwrap();
    out.read_exact(&mut [0]).unwrap();
    kill(&child, signals);
    out.read_to_end(&mut Vec::new()).unwrap();
    (child.wait().unwrap(), made(&sandbox))
}

fn signalled_while_opening(preamble: &str, signals: &str) -> (ExitStatus, Vec<String>) {
    let sandbox = Sandbox::new();
    assert!(Command::new("mkfifo").arg(sandbox.path("pipe")).status().unwrap().success());
    let mut child = start(&sandbox, preamble, "data/sun.mtx --cols pipe");

    // The program stages the rows, and waits for a reader of the columns.
    while made(&sandbox).is_empty() {
        std::thread::yield_now();
    }
    kill(&child, signals);
    let _reader = File::options().read(true).write(true).open(sandbox.path("pipe")).unwrap();
    (child.wait().unwrap(), made(&sandbox))
}

#[test]
fn a_signal_leaves_no_temporary_file_even_if_it_comes_twice_at_once() {
    for signalled in [signalled_while_writing, signalled_while_opening] {
        for (signals, fatal) in [("INT", SIGINT), ("TERM", SIGTERM), ("TERM TERM", SIGTERM), ("HUP", SIGHUP)] {
            let (status, left) = signalled("", signals);
            assert_eq!((status.signal(), left), (Some(fatal), vec![]), "{signals}");
        }
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for signalled in [signalled_while_writing, signalled_while_opening] {
        let (status, left) = signalled("trap '' INT HUP;", "INT HUP");
        assert_eq!((status.code(), left), (Some(0), vec!["rows.mtx".to_owned()]));
    }
}
