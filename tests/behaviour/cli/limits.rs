//! Limits on each set, and clients that need several sites.

use serde_json::json;

use super::Sandbox;

fn three_shifts() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("grid.csv", "hour,A,B,C\nnoon,x,x,x\n");
    sandbox.write("wages.csv", "set,cost\nA,1\nB,5\nC,9\n");
    sandbox.write("all.csv", "set,cost,min,max\nC,9,1,\nA,1,,2\nB,5,0,inf\n");
    sandbox.write("most.txt", "0\n1\n9\n");
    sandbox
}

#[test]
fn limits_come_from_flags_files_and_columns() {
    let sandbox = three_shifts();
    for (flags, x) in [
        ("--cost wages.csv", [4, 0, 0]),
        ("--cost wages.csv --at-most 2", [2, 2, 0]),
        ("--cost wages.csv --at-least 1", [2, 1, 1]),
        ("--cost wages.csv --at-most most.txt", [0, 1, 3]),
        ("--cost all.csv", [2, 1, 1]),
        ("--cost all.csv --at-most all.csv --at-least all.csv", [2, 1, 1]),
        ("--cost all.csv --ignore max", [3, 0, 1]),
    ] {
        assert_eq!(sandbox.json(&format!("cover grid.csv --demand 4 {flags}"), 0)["x"], json!(x), "{flags}");
    }
}

#[test]
fn limits_that_cannot_be_kept_are_named() {
    let sandbox = three_shifts();
    let report = sandbox.run("cover grid.csv --demand 4 --at-most 1", 1).stdout;
    assert!(report.contains("upper limits") && report.contains("\"noon\""), "{report}");
    sandbox.fails(
        "cover grid.csv --at-least 2 --at-most most.txt",
        2,
        "\"A\" must be taken at least 2 times and at most 0",
    );
    sandbox.fails("cover grid.csv --at-most 1.5", 2, "--at-most 1.5 is not a whole number");
    sandbox.fails("cover grid.csv --cost all.csv --at-most 1", 2, "--ignore max");
}

#[test]
fn the_mps_file_has_the_limits() {
    let sandbox = three_shifts();
    sandbox.run("cover grid.csv --cost all.csv --whole --mps a.mps", 0);
    let bounds =
        "BOUNDS\n UP BOUND     X1        2\n PL BOUND     X2\n LO BOUND     X3        1\n PL BOUND     X3\nENDATA\n";
    assert!(sandbox.read("a.mps").ends_with(bounds), "{}", sandbox.read("a.mps"));
}

#[test]
fn a_client_gets_as_many_different_sites_as_it_needs() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", "from,to,length\nA,B,1\nB,C,1\n");
    sandbox.write("sites.csv", "node,cost\nA,1\nB,5\nC,9\n");
    sandbox.write("clients.csv", "node,demand\nA,1\nC,\n");
    let arguments = "locate edges.csv --sites sites.csv --clients clients.csv --radius 2";
    let plan = sandbox.json(&format!("{arguments} --demand 2 -o plan.csv"), 0);
    assert_eq!(json!([plan["objective"], plan["sites_of"]]), json!([6, {"A": ["A"], "C": ["B", "A"]}]));
    assert_eq!(sandbox.read("plan.csv"), "client,site\nA,A\nC,B\nC,A\n");

    assert_eq!(sandbox.json(&format!("{arguments} --demand 4"), 1)["unreachable"], json!(["C"]));
    let plan = sandbox.json(&format!("{arguments} --demand 3 --penalty 6"), 0);
    assert_eq!(json!([plan["objective"], plan["underserved"]]), json!([12, ["C"]]));
}
