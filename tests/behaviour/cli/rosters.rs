//! Covers from tables, with names in and out.

use serde_json::json;

use super::Sandbox;

const WAGES: &str = "shift,wage\nnight,5\n=long,20\nearly,6\nlate,7\n";
const GRID: &str = "day,early,late,night,=long\nmon,Y,N,N,Y\ntue,Y,Y,N,Y\nwed,N,Y,Y,Y\nthu,N,N,Y,Y\n";

fn grid(yes: &str, no: &str, separator: &str) -> String {
    GRID.replace('Y', yes).replace('N', no).replace(',', separator)
}

#[test]
fn every_form_of_table_gives_the_same_cover() {
    let sandbox = Sandbox::new();
    sandbox.write("wages.csv", WAGES);
    let pairs = "mon,early\ntue,early\ntue,late\nwed,late\nwed,night\nthu,night\nmon,=long\nthu,=long\n";
    let forms = [
        (grid("1", "0", ","), ""),
        (grid("1.0", "", ",").replace("day", ""), ""),
        (format!("\u{feff}Roster 2027;;;;\r\n;;;;\r\n{}", grid("x", "", ";").replace('\n', "\r\n")), ""),
        (grid("TRUE", "FALSE", "\t").replace("day", ""), ""),
        (grid("1", "NA", " ").replace("day ", ""), ""),
        (format!("Item,Set\n{pairs}"), ""),
        (format!("Tag,Schicht\n{pairs}"), "--column item=Tag --column set=Schicht"),
    ];
    for (text, flags) in forms {
        sandbox.write("table.csv", &text);
        let ran = sandbox.run(&format!("cover table.csv --cost wages.csv --table plan.csv --json {flags}"), 0);
        assert!(ran.stdout.contains(r#""chosen":["early","night"]"#) && ran.stderr.is_empty(), "{text}{}", ran.stderr);
        assert_eq!(sandbox.read("plan.csv"), "set,times,cost\nearly,1,6\nnight,1,5\n");
    }
}

#[test]
fn a_table_without_names_counts_from_1() {
    let sandbox = Sandbox::new();
    for text in ["1,0,0\n1,1,0\n0,0,1\n", "1 0 0\n1 1 0\n0 0 1\n", "x;;\nx;x;\n;;x\n"] {
        sandbox.write("table.csv", text);
        assert_eq!(sandbox.json("cover table.csv", 0)["chosen"], json!(["1", "3"]), "{text}");
    }
    sandbox.write("table.csv", ",0,1\n0,1,0\n1,1,1\n");
    assert_eq!(sandbox.json("cover table.csv", 0)["chosen"], json!(["0"]));
}

#[test]
fn demands_and_penalties_go_by_name_and_names_come_back() {
    let sandbox = Sandbox::new();
    sandbox.write("table.csv", grid("x", "", ",") + "fri,,,,\n");
    sandbox.write("staff.csv", "day,penalty,demand\nfri,3,1\nthu,inf,2\nwed,inf,2\ntue,inf,2\nmon,inf,2\n");
    assert!(sandbox.run("cover table.csv", 1).stdout.contains("No set covers 1 item: \"fri\""));

    let report = sandbox.run("cover table.csv --demand staff.csv --penalty staff.csv --table plan.csv", 0).stdout;
    assert!(report.contains("\"=long\" (x2)") && report.contains("\"fri\" (x1)"), "{report}");
    assert_eq!(sandbox.read("plan.csv"), "set,times,cost\n'=long,2,1\n");

    sandbox.write("g.csv", "from,to\n=hub,p\n=hub,q\n");
    sandbox.run("dominate g.csv --table set.csv", 0);
    assert_eq!(sandbox.read("set.csv"), "vertex,times,cost\n'=hub,1,1\n");
}

#[test]
fn faults_name_their_cell() {
    let sandbox = Sandbox::new();
    let roster = grid("1", "0", ",");
    let faults = [
        (
            roster.clone(),
            WAGES.replace("night", "nigth"),
            "line 2: the set \"nigth\" under \"shift\" is not in the problem",
        ),
        (roster.clone(), WAGES.replace("night,5\n", ""), "the set \"night\" has no cost"),
        (roster.clone(), format!("{WAGES}late,8\n"), "line 6: the set \"late\" under \"shift\" is repeated"),
        (roster.replace("wed,0,1", "wed,0,2"), WAGES.into(), "line 4: \"2\" under \"late\" is no mark"),
        (roster.replace("wed", "mon"), WAGES.into(), "line 4: the name \"mon\" is repeated"),
        ("day,shift\nmon,early\n".into(), WAGES.into(), "--column item=HEADER --column set=HEADER"),
    ];
    for (table, wages, words) in faults {
        sandbox.write("table.csv", table);
        sandbox.write("wages.csv", wages);
        sandbox.fails("cover table.csv --cost wages.csv", 2, words);
    }
}
