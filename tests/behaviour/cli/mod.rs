//! The command line, as a user or a script sees it.

mod contract;
mod files;
mod limits;
mod manual;
#[cfg(unix)]
mod outputs;
mod published;
mod rosters;
#[cfg(unix)]
mod signals;
mod strict;
mod tables;
mod workbooks;

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use tempfile::TempDir;

/// An empty folder with a copy of `data/` in it.
pub struct Sandbox(TempDir);

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        fs::create_dir(sandbox.path("data")).unwrap();
        for file in fs::read_dir("data").unwrap().map(Result::unwrap) {
            fs::copy(file.path(), sandbox.path("data").join(file.file_name())).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_zerofill"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn pipe(&self, arguments: &str, stdin: impl Into<Vec<u8>>) -> Ran {
        let output = assert_cmd::Command::from_std(self.command(arguments)).write_stdin(stdin).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().unwrap(), stdout, stderr }
    }

    pub fn run(&self, arguments: &str, status: i32) -> Ran {
        let ran = self.pipe(arguments, "");
        assert_eq!(ran.status, status, "{arguments}: {}", ran.stderr);
        ran
    }

    pub fn json(&self, arguments: &str, status: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"), status).stdout).unwrap()
    }

    pub fn fails(&self, arguments: &str, status: i32, words: &str) {
        let Ran { stdout, stderr, .. } = self.run(arguments, status);
        assert!(stdout.is_empty() && stderr.contains(words), "{arguments}: {stderr}");
    }
}

/// A general coordinate file, with `;` between its lines.
pub fn matrix(body: &str) -> String {
    format!("%%MatrixMarket matrix coordinate real general\n{}\n", body.replace(';', "\n"))
}
