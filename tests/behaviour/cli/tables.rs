//! The tables of `locate`, as spreadsheets save them.

use serde_json::json;

use super::Sandbox;

const EDGES: &str = "from,to,length\nMühle,b,0.1\nb,c,0.2\nc,d,1200.5\n";

#[test]
fn every_way_of_saving_a_table_gives_the_same_plan() {
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", "node\nMühle\n");
    let german = EDGES.replace(',', ";").replace('.', ",");
    let forms = [
        EDGES.into(),
        format!("\u{feff}Pipes, 2026\r\n\r\n{}", EDGES.replace("from,to", " FROM , To").replace('\n', "\r\n,,\r\n"))
            .into_bytes(),
        EDGES.replace('\n', "\r").replace("1200.5", "\"1,200.5\"").into_bytes(),
        EDGES
            .replace('\n', ",\"a note, on\ntwo lines\"\n")
            .replacen("\"a note, on\ntwo lines\"", "note", 1)
            .into_bytes(),
        german.replace("1200", "1.200").into_bytes(),
        format!("sep=;\n{german}").chars().map(|letter| letter as u8).collect(),
        format!("\u{feff}{}", german.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        crate::reading::gzip(EDGES.as_bytes()),
    ];
    for form in forms {
        sandbox.write("edges.csv", &form);
        for (radius, unserved) in [("0.3", json!(["d"])), ("1200.79", json!(["d"])), ("1200.8", json!([]))] {
            let plan = sandbox.json(&format!("locate edges.csv --sites sites.csv --radius {radius} --penalty 5"), 0);
            assert_eq!(
                [&plan["unserved"], &plan["served_by"]["c"]],
                [&unserved, &json!("Mühle")],
                "{}",
                form.escape_ascii()
            );
        }
    }
}

#[test]
fn the_plan_names_who_serves_whom_and_who_cannot_be_served() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", "from,to,length\n007,b,4\nb,c,9\n");
    sandbox.write("sites.csv", "name,node,toward,offset,radius,cost\n\"x, y\",b,007,2,2,3\nold,c,b,1,0,0\n");
    let plan = sandbox.json("locate edges.csv --sites sites.csv -o plan.csv", 1);
    assert_eq!(
        [&plan["status"], &plan["unreachable"], &plan["open"]],
        [&json!("infeasible"), &json!(["c"]), &json!(["x, y", "old"])]
    );
    assert_eq!(sandbox.read("plan.csv"), "client,site\n007,\"x, y\"\nb,\"x, y\"\nc,\n,old\n");
}

#[test]
fn the_report_counts_the_pieces_of_a_network() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", "from,to,length\na,Mill,1\nMil,c,1\n");
    assert!(sandbox.run("locate edges.csv --radius 1", 0).stdout.contains("4 nodes in 2 separate pieces"));
}

#[test]
fn faults_name_their_place() {
    let sandbox = Sandbox::new();
    let edges = [
        ("a,b,1\n", "no header with the columns from, to, length"),
        ("from,to,length\n\na,b,-1\n", "line 3: the length \"-1\" is negative"),
        ("from,to,length\na,b,NaN\n", "line 2: the length \"NaN\" is not a number"),
        ("from,to,length\na,b,1,5\n", "line 2: the cell \"5\" is beyond"),
        ("from,to,length\na,b,\"1,500\"\n", "--decimal"),
        ("from,to,length,note\na,b,1,\"open\nb,c,1,x\n", "line 2: a quote"),
        ("from,to,length\na,,1\n", "line 2: the name under \"to\" is missing"),
        ("from,to,ohms\na,b,1\n", "no column length among \"from\", \"to\", \"ohms\""),
    ];
    for (text, words) in edges {
        sandbox.write("edges.csv", text);
        sandbox.fails("locate edges.csv --radius 1", 2, words);
    }
    sandbox.write("edges.csv", EDGES);
    let sites = [
        ("node\nb\nz\n", "sites.csv: line 3: the node \"z\" is in no edge"),
        ("node\nb\nb\n", "line 3: the name \"b\" is repeated from line 2"),
        ("node,toward,offset\nb,c,0.21\n", "line 2: the offset 0.21 is beyond"),
        ("node,toward,offset\nb,d,0\n", "line 2: there is no edge from \"b\" to \"d\""),
        ("node,offset\nb,1\n", "needs both"),
        ("name,node\nx,\n", "line 2: the node is missing"),
        ("node,cost\nb,\n", "line 2: the cost is missing"),
    ];
    for (text, words) in sites {
        sandbox.write("sites.csv", text);
        sandbox.fails("locate edges.csv --sites sites.csv --radius 1", 2, words);
    }
}

const PIPES: &str = "well,barn,4\nbarn,mill,3\nmill,quay,5\n";
const SITES: &str = "well,7,950\nbarn,8,2400\nquay,7,1200\n";

/// The cost is 2,150 if all is read right.
fn locate(edges: &str, sites: impl AsRef<[u8]>, flags: &str) -> super::Ran {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", edges);
    sandbox.write("sites.csv", sites);
    sandbox.pipe(&format!("locate edges.csv --sites sites.csv --json {flags}"), "")
}

#[test]
fn the_headers_and_cells_of_other_programs_are_understood() {
    let (edges, sites) = (format!("from,to,length\n{PIPES}"), format!("node,radius,cost\n{SITES}"));
    let cases = [
        (format!("source,target,weight\n{PIPES}"), format!("Node,Radius,Cost ($)\n{SITES}"), ""),
        (format!("FromNodeId,to_bus,Shape_Length\n{PIPES}"), format!("bus,\"radius\n[km]\",cost_eur\n{SITES}"), ""),
        (
            format!("{edges}barn,well,4\nmill,mill,1\nwell,barn,9\nwell,quay,20\n"),
            sites.replace("2400", " \"$2,400.00\""),
            "",
        ),
        (edges.replace("well", "1").replace("barn", "é"), sites.replace("well", "1.0").replace("barn", "e\u{301}"), ""),
        (edges.clone(), format!("node,Weite,Preis\n{SITES}"), "--column radius=weite --column cost=Preis"),
    ];
    for (edges, sites, flags) in cases {
        let ran = locate(&edges, &sites, flags);
        assert!(ran.stdout.contains("\"objective\":2150,") && ran.stderr.is_empty(), "{edges}{sites}{}", ran.stderr);
    }

    let pounds = encoding_rs::WINDOWS_1252.encode("node,radius,cost\nwell,20,£2150\n").0;
    assert!(locate(&edges, &pounds, "--encoding windows-1252").stdout.contains("\"objective\":2150,"));
    let ran = locate(&edges, &pounds, "");
    assert!(ran.stdout.contains("\"objective\":2150,") || ran.stderr.contains("--encoding"), "{}", ran.stderr);

    let japanese = sites.replace("well", "井戸");
    let ran =
        locate(&edges.replace("well", "井戸"), encoding_rs::SHIFT_JIS.encode(&japanese).0, "--encoding shift_jis");
    assert!(ran.stdout.contains("\"open\":[\"井戸\",\"quay\"]"), "{}", ran.stderr);
}

#[test]
fn what_could_be_misread_is_named() {
    let edges = format!("from,to,length (km)\n{PIPES}");
    let cases = [
        (format!("node,radius,capex\n{SITES}"), "", "\"capex\" are not used"),
        (format!("node,radius_m,cost\n{SITES}"), "", "one unit"),
        (format!("node,radius,cost\n{SITES}").replace("950", "€950").replace("2400", "$2400"), "", "one unit"),
        (
            format!("node,radius,cost\n{SITES}").replace(',', ";").replace("2400", "2.400"),
            "",
            "\"2.400\" is 2.4 with --decimal .",
        ),
        ("node,note,radius\nwell,\",7\nbarn,\",8\nquay,new,7\n".into(), "", "line 2: a quote"),
        ("node,radius,note\nwell,7,\"6 inch\nbarn,8,5\"\n".into(), "", "line 2: a quote"),
        (format!("node,radius,cost\n{SITES}"), "--column cost=Preis", "has the header \"Preis\""),
    ];
    for (sites, flags, words) in cases {
        let ran = locate(&edges, &sites, flags);
        assert!(ran.stderr.contains(words), "{sites}{}", ran.stderr);
    }
}

#[test]
fn names_stay_text_in_the_plan_and_on_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", "from,to,length\n=1+1,-5,9\n-5,a\u{1b}[2J\u{9b},9\n-5,कुआँ,9\n");
    let report = sandbox.run("locate edges.csv --radius 1 -o plan.csv", 0).stdout;
    assert!(sandbox.read("plan.csv").starts_with("client,site\n'=1+1,'=1+1\n-5,-5\n") && report.contains("कुआँ"));
    let shown = [
        report,
        sandbox.read("plan.csv"),
        sandbox.run("locate edges.csv --radius 1 --json", 0).stdout,
        sandbox.run("order \u{1b}c", 2).stderr,
    ];
    assert!(!shown.concat().contains(['\u{1b}', '\u{9b}']));
}
