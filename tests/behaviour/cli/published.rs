//! Covering problems, graphs and vectors in the forms in which they are published and saved.

use serde_json::json;

use super::{Sandbox, matrix};

#[test]
fn covering_problems_bring_their_own_costs() {
    let sandbox = Sandbox::new();
    for (text, objective) in
        [("3 2\n4 5\n1 1\n2 1 2\n1 2\n", 9), ("3 2\n4 2 1 2\n5 2 2 3\n", 9), ("c\np hs 2 3\n1\n1 2\n2\n", 2)]
    {
        sandbox.write("a.txt", text);
        let cover = sandbox.json("cover a.txt -o x.mtx", 0);
        assert_eq!([&cover["rows"], &cover["objective"]], [3, objective], "{text}");
        assert_eq!(zerofill::io::read_path::<Vec<u8>>(sandbox.path("x.mtx")).unwrap(), [1, 1]);
        assert_eq!(sandbox.json("cover a.txt --cost 3", 0)["objective"], 6);
    }

    sandbox.write("b.txt", "2 2\n3 1 1 2 1 2\n");
    sandbox.fails("cover b.txt", 2, "--format rows or --format columns");
    assert_eq!(
        ["rows", "columns"].map(|form| sandbox.json(&format!("cover b.txt --format {form}"), 0)["objective"].clone()),
        [1, 5]
    );
    for (text, words) in [
        ("2000000000 2000000000\n1\n", "cut short"),
        ("p hs 2 2\n1 3\n", "line 2: the vertex \"3\""),
        ("p ds 2 1\n1 2\n", "dominate"),
    ] {
        sandbox.write("a.txt", text);
        sandbox.fails("cover a.txt", 2, words);
    }
}

#[test]
fn a_star_has_its_centre_in_every_form_of_graph() {
    let sandbox = Sandbox::new();
    let forms = [
        ("c star\np ds 4 3\n1 2\n2 3\n4 2\n", json!([2])),
        ("p edge 4 6\ne 1 2\ne 2 3\ne 2 4\n", json!([2])),
        ("p sp 3 4\na 1 2 7\na 2 1 7\na 2 3 1\na 3 2 1\n", json!([2])),
        ("# FromNodeId\tToNodeId\n10\t20\n20 30\n40\t20\n", json!(["20"])),
        ("Id,Source,Target,Weight\n1,Old Mill,a,2\n2,b,Old Mill,2\n3,b,b,1\n", json!(["Old Mill"])),
        ("a b {'weight': 2, 'x': 1}\nb c {}\n", json!(["b"])),
        ("a;b\nb;c\n", json!(["b"])),
    ];
    for (text, vertices) in forms {
        sandbox.write("g.txt", text);
        assert_eq!(sandbox.json("dominate g.txt", 0)["vertices"], vertices, "{text}");
    }

    sandbox.write("cost.csv", "vertex,cost\nc,1\nb,5\na,1\n");
    assert_eq!(sandbox.json("dominate g.txt --cost cost.csv --mps g.mps", 0)["vertices"], json!(["a", "c"]));
    assert!(sandbox.read("g.mps").contains("INTORG"));
}

#[test]
fn a_graph_that_could_be_two_things_is_refused_with_what_to_do() {
    let sandbox = Sandbox::new();
    let faults = [
        ("0 1 2\n1 2 0\n2 0 1\n", "--format adjacency"),
        ("Old Mill Top End {}\n", "names that have spaces"),
        ("3 2\n1 2\n2 3\n", "may count the vertices"),
        ("p ds 3 2\n1 2\n", "2 edges are declared"),
        ("p sp 2 1\na 1 2 5\n", "--undirected"),
        ("0 1 2 3\n1\n2\n3\n", "--format adjacency"),
    ];
    for (text, words) in faults {
        sandbox.write("g.txt", text);
        sandbox.fails("dominate g.txt", 2, words);
    }
    assert_eq!(sandbox.json("dominate g.txt --format adjacency", 0)["vertices"], json!(["0"]));
    sandbox.write("g.mtx", matrix("3 3 2;1 2 1;3 2 1"));
    assert_eq!(sandbox.json("dominate g.mtx --undirected", 0)["vertices"], json!([2]));
}

#[test]
fn a_vector_is_read_however_it_is_saved() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("3 3 3;1 1 1;2 2 1;3 3 1"));
    let forms = [
        "# note\n1.5\n\n2 % two\n4D0\n",
        "Wages, 2026\nKosten\n1,5\n2\n4\n",
        "#TODO\n1.5,\n2,\n4,\n",
        "1.5,2,4\n",
        "1.5 2 4\n",
        "early;late;night\n1,5;2;4\n",
        ",0\n0,1.5\n1,2.0\n2,4.0\n",
        ",0\n2,4.0\n0,1.5\n1,2.0\n",
        "\"x\"\n\"1\" 1.5\n\"2\" 2\n\"3\" 4\n",
        "shift\thours\tCost (€)\nearly\t8\t1,50 €\nlate\t6\t2,00 €\nnight\t9\t4,00 €\n",
    ];
    for text in forms {
        sandbox.write("c.csv", text);
        assert_eq!(sandbox.json("cover a.mtx --cost c.csv", 0)["y"], json!([1.5, 2, 4]), "{text}");
    }

    let faults = [
        ("1.5\n#N/A\n2\n4\n", "line 2"),
        ("a,1.5\nb,\nc,4\n", "line 2: the cost is missing"),
        ("#DIV/0!\n1\n2\n4\n", "line 1"),
        ("1\n1.#INF\n4\n", "not a number"),
        ("10%\n20%\n30%\n", "\"10%\" is not a number"),
        ("0,5\n1,5\n2,5\n", "one number or two"),
        ("a,b\n5,1\n3,2\n9,4\n", "--column cost=HEADER"),
        ("$1\n€2\n$3\n", "one unit"),
    ];
    for (text, words) in faults {
        sandbox.write("c.csv", text);
        sandbox.fails("cover a.mtx --cost c.csv", 2, words);
    }
    sandbox.write("c.csv", "950\n2.400\n1\n");
    sandbox.fails("cover a.mtx --cost c.csv", 2, "\"2.400\" is 2.4 with --decimal . and 2400 with --decimal ,");
}

#[test]
fn whole_and_effort_set_the_standard_and_the_work() {
    let sandbox = Sandbox::new();
    let figures = |flags: &str, status| {
        let cover = sandbox.json(&format!("cover data/sun.mtx {flags}"), status);
        json!([cover["status"], cover["lower_bound"], cover["whole_bound"], cover["objective"]])
    };
    assert_eq!(figures("--effort 0", 1), json!(["bounded", 1, 1, 2]));
    assert_eq!(figures("", 1), json!(["bounded", 1.5, 2, 2]));
    assert_eq!(figures("--whole", 0), json!(["optimal", 1.5, 2, 2]));
    sandbox.fails("cover data/sun.mtx --whole --demand 0.5", 2, "whole demands");
    assert!(sandbox.run("cover data/circuit.mtx --whole --cost 1e20 --mps a.mps", 0).stderr.contains("as infinite"));
    assert!(sandbox.run("cover data/circuit.mtx --whole", 0).stderr.contains("values are ignored"));
}
