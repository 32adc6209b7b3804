//! Outputs that are no plain new files.

use std::fs::{self, File};
use std::os::unix::fs::symlink;

use super::{Sandbox, matrix};

#[test]
fn standard_output_by_name_is_appended_to() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "yesterday\n");
    let log = File::options().append(true).open(sandbox.path("log")).unwrap();
    assert!(sandbox.command("convert data/sun.mtx -o /dev/stdout").stdout(log).output().unwrap().status.success());
    assert_eq!(sandbox.read("log"), format!("yesterday\n{}", sandbox.run("convert data/sun.mtx -o -", 0).stdout));
}

#[test]
fn links_are_written_through_and_folders_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("old", "old ".repeat(999));
    fs::hard_link(sandbox.path("old"), sandbox.path("hard")).unwrap();
    symlink("hard", sandbox.path("soft")).unwrap();
    symlink("nowhere", sandbox.path("dangling")).unwrap();

    sandbox.run("convert data/sun.mtx -o soft", 0);
    assert!(
        sandbox.path("soft").is_symlink() && sandbox.read("old") == sandbox.run("convert data/sun.mtx -o -", 0).stdout
    );
    sandbox.fails("convert old -o hard", 2, "also an input");
    sandbox.fails("convert old -o dangling", 2, "does not exist");
    sandbox.fails("convert old -o data", 2, "folder");
    sandbox.fails("convert old -o new/", 2, "folder");
}

#[test]
fn a_closed_pipe_keeps_the_exit_status_and_the_other_files() {
    let (sandbox, (reader, writer)) = (Sandbox::new(), std::io::pipe().unwrap());
    drop(reader);
    let output = sandbox.command("check data/sun.mtx --rows - --cols q.mtx").stdout(writer).output().unwrap();
    assert!(output.status.code() == Some(1) && output.stderr.is_empty() && sandbox.path("q.mtx").exists());
}

#[test]
fn a_path_is_never_broken_across_lines() {
    let (sandbox, name) = (Sandbox::new(), "a name with spaces ".repeat(6) + ".mtx");
    sandbox.write(&name, matrix("1 1 1;1 1 1"));
    assert!(String::from_utf8(sandbox.command("order").arg(&name).output().unwrap().stdout).unwrap().contains(&name));
}

#[test]
#[cfg(target_os = "linux")]
fn work_goes_on_where_threads_cannot_start() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix(&format!("1 1 200000{}", ";1 1 1".repeat(200_000))));
    let output = sandbox.command("order a.mtx").env("RUST_MIN_STACK", (1u64 << 60).to_string()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_legend_has_the_counts_of_the_report() {
    let sandbox = Sandbox::new();
    let drawn = |arguments: &str| (sandbox.json(&format!("{arguments} --plot p.svg"), 0), sandbox.read("p.svg"));
    let len = |list: &serde_json::Value| list.as_array().unwrap().len();

    let (json, picture) = drawn("order data/circuit.mtx");
    assert!(picture.contains(&format!(">zero-fill pivots: {}<", len(&json["pivots"]))));
    assert!(picture.contains(&format!(">entries of the kernel: {}<", json["kernel"]["entries"])));
    assert!(picture.contains(&format!(">a hole through {} rows<", len(&json["hole"]["rows"]))));

    let (json, picture) = drawn("analyze data/flowsheet.mtx");
    assert!(picture.contains(&format!(">square blocks: {}<", len(&json["blocks"]["sizes"]))));
    assert!(picture.contains(">overdetermined: 2 rows, 1 column<"));

    let (json, picture) = drawn("edges data/paper.mtx");
    assert!(picture.contains(&format!(">bisimplicial edges: {}<", len(&json["edges"]))));
    assert_eq!(picture.matches("text-anchor=\"middle\"").count(), 9 + 7, "a small matrix has its indices");
}
