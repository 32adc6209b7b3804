//! The flags, JSON keys and exit statuses that scripts rely on. A break that is meant needs its line in CHANGELOG.md.

use serde_json::{Value, json};

use super::{Sandbox, matrix};

const SOLVED: &str = "zero_fill_pivots methods restarts factor_entries threshold pivot_growth condition_estimate backward_error componentwise_backward_error forward_error reliable";
const SHAPE: &str = "rows cols entries dropped_zeros";
const VERDICT: &str = "status exact objective lower_bound whole_bound gap";

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn every_command_keeps_its_flags_keys_timings_and_status() {
    let sandbox = Sandbox::new();
    sandbox.write("triangle.mtx", matrix("2 2 1;1 2 1"));
    sandbox.write("b.txt", "1\n2\n");
    let system = "data/circuit.mtx data/circuit_b.mtx";
    let outputs = "--rows p.mtx --cols q.mtx --permuted a.mtx";
    let commands = [
        (format!("order data/circuit.mtx {outputs} --kernel k.mtx --plot a.png"), 0, SHAPE, "chordal_bipartite hole pivots perfect structural_rank kernel"),
        (format!("order data/circuit.mtx {outputs} --symmetric --plot a.svg"), 0, SHAPE, "chordal_bipartite hole pivots perfect structural_rank kernel"),
        ("analyze data/flowsheet.mtx --plot a.png".into(), 0, SHAPE, "structural_rank overdetermined underdetermined blocks matching predicted"),
        (format!("check data/sun.mtx {outputs} --plot a.svg"), 1, SHAPE, "chordal_bipartite hole row_order col_order greedy_as_given"),
        ("edges data/paper.mtx --dot a.dot --plot a.svg --keep-zeros".into(), 0, SHAPE, "edges"),
        ("convert data/sun.mtx --output a.mtx".into(), 0, SHAPE, ""),
        (format!("reduce {system} -o small --threshold 0.1"), 0, SHAPE, "zero_fill_pivots reduced"),
        (
            "solve small/matrix.mtx small/rhs.mtx -o y.mtx --threshold 1 --no-singular-check".into(),
            0,
            SHAPE,
            SOLVED,
        ),
        (format!("solve {system} -o t.mtx --transpose"), 0, SHAPE, SOLVED),
        (format!("expand {system} y.mtx -o x.mtx --threshold 0.1"), 0, SHAPE, "zero_fill_pivots reduced"),
        ("solve triangle.mtx b.txt -o s.mtx --symmetric".into(), 0, SOLVED, "rows cols entries dropped_zeros inertia"),
        (format!("reduce {system} -o ports --keep data/circuit_ports.txt"), 0, SHAPE, "reduced"),
        ("cover data/paper.mtx --cost 2 --demand 3 --penalty 4 --mps a.mps --effort 2 --whole -o x.mtx --at-least 0 --at-most inf --decimal . --exact-names".into(), 0, VERDICT, "rows cols entries dropped_zeros x z y obstruction"),
        ("dominate data/sun.mtx --cost 2 --effort 0 --independent --undirected".into(), 1, VERDICT, "rows cols entries dropped_zeros strongly_chordal hole vertices"),
        (
            "locate data/pipes.csv --sites data/sensors.csv --clients data/customers.csv --radius 1 --cost 1 --penalty 99 -o a.csv --encoding gbk --demand 1 --undirected --network".into(),
            0,
            VERDICT,
            "open unserved unreachable served_by",
        ),
    ];
    for (arguments, status, shared, own) in commands {
        let ran = sandbox.run(&format!("{arguments} --json --timings"), status);
        let mut expected: Vec<_> = shared.split(' ').chain(own.split_whitespace()).chain(["warnings"]).collect();
        expected.sort_unstable();
        assert_eq!(keys(&serde_json::from_str(&ran.stdout).unwrap()), expected, "{arguments}");
        let phases = if arguments.starts_with("solve") { "factor read solve write" } else { "compute read write" };
        assert_eq!(keys(&serde_json::from_str(ran.stderr.lines().last().unwrap()).unwrap()).join(" "), phases);
        assert!(sandbox.run(&arguments, status).stdout.lines().all(|line| line.chars().count() < 80));
        let name = arguments.split(' ').next().unwrap();
        assert!(sandbox.run(&format!("{name} --help"), 0).stdout.contains(&format!("Example:\n  zerofill {name} ")));
    }
    assert!(sandbox.run("completions bash", 0).stdout.contains("--zero-based"));
    assert_eq!(sandbox.run("--version", 0).stdout, concat!("zerofill ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn indices_count_from_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("4 5 8;0 0 1;0 1 1;1 1 1;1 2 1;2 2 1;2 0 1;3 4 1;3 3 0"));
    let order = sandbox.json("order a.mtx --zero-based", 0);
    assert_eq!(
        [&order["pivots"], &order["kernel"], &order["dropped_zeros"]],
        [&json!([[4, 5]]), &json!({"rows": 3, "cols": 4, "entries": 6}), &json!(1)]
    );
    assert_eq!(keys(&order["hole"]), ["cols", "rows"]);
    assert_eq!(order["hole"]["rows"].as_array().unwrap().iter().filter_map(Value::as_u64).sum::<u64>(), 6);
    assert_eq!(sandbox.json("edges a.mtx --zero-based --keep-zeros", 0)["edges"], json!([[4, 4], [4, 5]]));
}

#[test]
fn a_cover_gives_its_status_and_obstruction() {
    let sandbox = Sandbox::new();
    sandbox.write("empty_row.mtx", matrix("2 1 1;1 1 1"));
    let cover = sandbox.json("cover empty_row.mtx", 1);
    assert_eq!([&cover["status"], &cover["objective"]], [&json!("infeasible"), &Value::Null]);
    assert_eq!(cover["obstruction"], json!({"kind": "uncovered", "rows": [2], "cols": []}));
    let cover = sandbox.json("cover data/sun.mtx", 1);
    assert_eq!([&cover["status"], &cover["obstruction"]["kind"]], ["bounded", "hole"]);
    sandbox.write("path.mtx", matrix("3 2 4;1 1 1;2 1 1;2 2 1;3 2 1"));
    sandbox.write("demand.txt", "2\n3\n2\n");
    assert_eq!(sandbox.json("cover path.mtx --demand demand.txt --effort 0", 1)["obstruction"]["kind"], "peak");
    let cover = sandbox.json("cover path.mtx --demand demand.txt", 0);
    assert_eq!([&cover["status"], &cover["obstruction"]["kind"]], ["optimal", "peak"]);
}

#[test]
fn weights_are_exact_where_they_can_be() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("2 2 2;1 1 1;2 2 1"));
    for (costs, objective) in [
        ("0.1\n0.2", r#""exact":true,"objective":0.3,"#),
        ("9007199254740993\n2", ":9007199254740995,"),
        ("1e-50\n1", r#""exact":false,"objective":1,"#),
    ] {
        assert!(sandbox.pipe("cover a.mtx --cost - --json", costs).stdout.contains(objective), "{costs}");
    }
    for (costs, words) in [
        ("1e50\n1", "does not fit"),
        ("1\n-2", "line 2: the cost \"-2\" is negative"),
        ("nan\n1", "line 1"),
        ("1", "1 value, but the matrix has 2"),
    ] {
        sandbox.write("c.txt", costs);
        sandbox.fails("cover a.mtx --cost c.txt", 2, words);
    }
    sandbox.fails("cover a.mtx --demand -1", 2, "--demand -1 is negative");
}

#[test]
fn a_system_without_a_solution_writes_none() {
    let sandbox = Sandbox::new();
    sandbox.write("b.txt", "1\n2\n");
    let cases = [
        (
            matrix("2 2 2;1 1 1;2 1 1"),
            1,
            "whatever its values: rows 1 and 2 have entries only in column 1; column 2 is empty",
        ),
        (matrix("2 2 4;1 1 .1;1 2 .7;2 1 .3;2 2 2.1"), 1, "numerically singular"),
        (matrix("2 3 1;1 1 1"), 2, "square"),
        (matrix("2 2 2;1 1 1;2 2 inf"), 2, "not finite at row 2, column 2"),
        (matrix("1 1 1;1 1 1"), 2, "is 2 x 1, but it must have 1 rows"),
        (matrix("2 2 2;1 1;2 2").replace("real", "pattern"), 2, "pattern"),
    ];
    for (text, status, words) in cases {
        sandbox.write("a.mtx", text);
        sandbox.fails("solve a.mtx b.txt -o x.mtx", status, words);
    }
    sandbox.fails("solve data/circuit.mtx -o x.mtx", 2, "no right-hand side");
    sandbox.fails("solve data/circuit.mtx data/circuit_b.mtx -o x.mtx --threshold 0", 2, "above 0");
    assert!(!sandbox.path("x.mtx").exists());
}
