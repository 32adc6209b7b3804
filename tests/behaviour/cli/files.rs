//! What the commands write, and what they leave alone.

use std::process::Stdio;

use nalgebra::DMatrix;
use zerofill::io::{FromFile, read_path};
use zerofill::{BipartiteGraph, System, verify};

use super::{Sandbox, matrix};
use crate::reading::{archive, gzip};

fn load<M: FromFile>(sandbox: &Sandbox, name: &str) -> M {
    read_path(sandbox.path(name)).unwrap()
}

#[test]
fn the_orders_the_permuted_matrix_and_the_kernel_agree() {
    let sandbox = Sandbox::new();
    sandbox.run("order data/circuit.mtx --rows p.mtx --cols q.mtx --permuted a.mtx.gz --kernel k.mtx.bz2", 0);
    let [rows, cols] = ["p.mtx", "q.mtx"]
        .map(|name| load::<Vec<usize>>(&sandbox, name).iter().map(|index| index - 1).collect::<Vec<_>>());
    let given: DMatrix<f64> = load(&sandbox, "data/circuit.mtx");
    assert_eq!(load::<DMatrix<f64>>(&sandbox, "a.mtx.gz"), given.select_rows(&rows).select_columns(&cols));
    let [mut rows, mut cols] = [rows, cols].map(|order| order[44..].to_vec());
    rows.sort_unstable();
    cols.sort_unstable();
    let kernel = BipartiteGraph::try_from(&given).unwrap().submatrix(&rows, &cols).unwrap();
    assert_eq!(load::<BipartiteGraph>(&sandbox, "k.mtx.bz2"), kernel);
}

/// `expand` repeats the reduction, so it must choose the pivots that a release chose.
#[test]
fn the_solution_of_a_system_that_a_release_reduced_still_expands() {
    let sandbox = Sandbox::new();
    sandbox.write("y.mtx", include_str!("../../stored/circuit_reduced_x.mtx"));
    sandbox.run("expand data/circuit.mtx data/circuit_b.mtx y.mtx -o x.mtx", 0);
    let [x, b] = ["x.mtx", "data/circuit_b.mtx"].map(|name| load::<Vec<f64>>(&sandbox, name));
    verify::solution(&load::<DMatrix<f64>>(&sandbox, "data/circuit.mtx"), System::Plain, &x, &b, 1e-14).unwrap();
}

#[test]
fn reduce_solve_and_expand_solve_the_system_even_if_nothing_is_left() {
    let sandbox = Sandbox::new();
    sandbox.write("ones.txt", "1\n".repeat(40));
    for (a, b) in [("data/circuit.mtx", "data/circuit_b.mtx"), ("data/feeder.mtx", "ones.txt")] {
        sandbox.run(&format!("reduce {a} {b} -o small"), 0);
        sandbox.run("solve small/matrix.mtx small/rhs.mtx -o y.mtx", 0);
        assert_eq!(sandbox.run(&format!("expand {a} {b} y.mtx -o x.mtx"), 0).stderr, "");
        let b: Vec<f64> = zerofill::io::read_vector_path(sandbox.path(b)).unwrap();
        verify::solution(
            &load::<DMatrix<f64>>(&sandbox, a),
            System::Plain,
            &load::<Vec<f64>>(&sandbox, "x.mtx"),
            &b,
            1e-14,
        )
        .unwrap();
    }
}

#[test]
fn a_download_is_solved_from_standard_input_to_standard_output() {
    let rhs = "%%MatrixMarket matrix array complex general\n1 1\n2 6\n";
    let ran = Sandbox::new().pipe("solve - -o -", archive(&[("a/a.mtx", &matrix("1 1 1;1 1 2")), ("a/a_b.mtx", rhs)]));
    assert_eq!(ran.stdout, rhs.replace("2 6", "1 3"));
    assert!(ran.stderr.contains("no fill at all"));
}

#[test]
fn repeated_warnings_are_counted() {
    let ran =
        Sandbox::new().pipe("convert - -o -", gzip(matrix(&format!("1 1 1000{}", ";1 1 1".repeat(1000))).as_bytes()));
    assert_eq!(ran.stdout, matrix("1 1 1;1 1 1000"));
    assert_eq!((ran.stderr.matches("warning").count(), ran.stderr.contains("999 times")), (1, true));
}

#[test]
fn a_failed_run_changes_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("old.mtx", "old");
    sandbox.write("bad.mtx", matrix("1 1 1;1 1 x"));
    sandbox.fails("convert bad.mtx -o old.mtx", 2, "bad.mtx: line 3");
    sandbox.fails("order data/sun.mtx --rows old.mtx --cols missing/q.mtx", 2, "cannot write missing/q.mtx");
    sandbox.fails("order data/sun.mtx --rows old.mtx --cols ./old.mtx", 2, "another output");
    sandbox.fails("order data/sun.mtx --permuted data/../data/sun.mtx", 2, "also an input");
    sandbox.fails("order data/sun.mtx --rows - --json", 2, "standard output");
    sandbox.fails("order data/sun.mtx --rows old.mtx --plot a.jpg", 2, ".png or .svg");
    assert_eq!(sandbox.read("old.mtx"), "old");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    for arguments in ["order data/sun.mtx --json", "convert data/sun.mtx -o -", "completions zsh"] {
        let output = sandbox.command(arguments).stdout(Stdio::from(writer.try_clone().unwrap())).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{arguments}");
    }
}

#[test]
fn pictures_and_graphs_mark_what_was_found_at_any_shape() {
    let sandbox = Sandbox::new();
    sandbox.run("order data/circuit.mtx --plot a.SVG", 0);
    assert!(sandbox.read("a.SVG").starts_with("<svg"));
    let edges = sandbox.json("edges data/paper.mtx --dot a.dot", 0)["edges"].as_array().unwrap().len();
    assert_eq!(["--", "penwidth"].map(|word| sandbox.read("a.dot").matches(word).count()), [23, edges]);
    for body in ["0 0 0", "1 100000 1;1 7 1", "100000 0 0"] {
        sandbox.write("a.mtx", matrix(body));
        sandbox.run("order a.mtx --plot a.png", 0);
        assert!(std::fs::read(sandbox.path("a.png")).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn the_mps_file_states_the_problem() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("2 1 1;2 1 9"));
    sandbox.write("d.txt", "3\ninf\n");
    sandbox.run("cover a.mtx --cost 0.5 --demand 2 --penalty d.txt --mps a.mps", 0);
    let words = "NAME COVER ROWS N COST G R1 G R2 COLUMNS X1 COST 0.5 X1 R2 1 Z1 COST 3 Z1 R1 1 RHS DEMAND R1 2 DEMAND R2 2 ENDATA";
    assert!(sandbox.read("a.mps").split_whitespace().eq(words.split(' ')));
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(22));
    let a = crate::common::families::dominant(&crate::common::families::tree(200_000, &mut rng), &mut rng);
    zerofill::io::write(std::fs::File::create(sandbox.path("a.mtx")).unwrap(), &a).unwrap();
    sandbox.write("b.txt", "1\n".repeat(a.rows()));
    for arguments in ["order a.mtx --json", "solve a.mtx b.txt -o -"] {
        let [one, many] =
            ["1", "5"].map(|threads| sandbox.command(arguments).env("RAYON_NUM_THREADS", threads).output().unwrap());
        assert!(one.status.success() && one == many, "{arguments}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error() {
    let sandbox = Sandbox::new();
    // The first is refused at its size line. The second can be read, but not solved.
    for size in [100_000_000, 5_000_000] {
        sandbox.write("a.mtx", matrix(&format!("{size} {size} 1;1 1 1")));
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 1048576 && exec \"$0\" dominate a.mtx", env!("CARGO_BIN_EXE_zerofill")])
            .current_dir(sandbox.path(""))
            .env("RAYON_NUM_THREADS", "2")
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("not enough memory"));
    }
}

#[test]
fn a_list_of_unknowns_to_keep_is_checked_and_a_singular_rest_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("3 3 5;1 1 1;2 2 1;2 3 1;3 2 1;3 3 1"));
    for (list, status, words) in [
        ("2\n2\n", 2, "2 is listed twice"),
        ("0\n", 2, "counted from 1"),
        ("1.5\n", 2, "no unknown"),
        ("1\n", 1, "rows 2 and 3"),
    ] {
        sandbox.write("keep.txt", list);
        sandbox.fails("reduce a.mtx --keep keep.txt -o small", status, words);
    }
}

#[test]
fn one_triangle_is_not_scattered_over_both() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("2 2 2;1 1 1;2 1 1"));
    sandbox.fails("order a.mtx --symmetric --permuted b.mtx", 2, "one triangle");
}
