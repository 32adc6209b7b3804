//! A column is chosen before its cells are read, and a choice that is not certain is said.

use serde_json::{Value, json};

use super::{Sandbox, matrix};

/// The JSON, and what was said.
fn answer(sandbox: &Sandbox, arguments: &str) -> (Value, String) {
    let ran = sandbox.pipe(&format!("{arguments} --json"), "");
    (serde_json::from_str(&ran.stdout).unwrap_or_default(), ran.stderr)
}

#[test]
fn graphs_as_programs_write_them_are_read_without_a_word() {
    let sandbox = Sandbox::new();
    let forms = [
        ("\"from\" \"to\"\n\"1\" \"p\" \"Old Mill\"\n\"2\" \"q\" \"Old Mill\"\n", json!(["Old Mill"]), 3),
        ("from to\n1 p hub\n2 q hub\n3 r hub\n", json!(["hub"]), 4),
        ("\"\",\"from\",\"to\"\n\"1\",1e+05,2\n\"2\",3,100000\n", json!(["1e+05"]), 3),
        (",0,1\n0,hub,p\n1,q,hub\n", json!(["hub"]), 3),
        (",source,target,weight\n0,1,2,0.5\n1,2,3,0.5\n", json!(["2"]), 3),
        ("(0, 0) (0, 1)\n(0, 1) (1, 1)\n", json!(["(0, 1)"]), 3),
        ("(0, 0) (0, 1) {'w': 1}\n(0, 1) (1, 1) {}\n", json!(["(0, 1)"]), 3),
        ("feeder 1 {}\n1 2 {}\n", json!(["1"]), 3),
        ("% sym\n1\t2\n% note\n2\t3\n", json!(["2"]), 3),
        ("p\tedge\t3\t2\ne\t1\t2\ne\t2\t3\n", json!([2]), 3),
        (",a,c,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n", json!(["b"]), 3),
        ("\"1\" \"2\" \"3\"\n\"1\" 0 1 0\n\"2\" 1 0 1\n\"3\" 0 1 0\n", json!(["2"]), 3),
        ("from,to,note\na,hub,new\nb,hub,old\nc,hub,old; leaks\n", json!(["hub"]), 4),
        ("[PIPES]\n;ID Node1 Node2\n P1 a b 9.8 12 100 0 Open ;\n P2 b c 5 12 100 0 Open\n[END]\n", json!(["b"]), 3),
    ];
    for (text, vertices, len) in forms {
        sandbox.write("g.txt", text);
        let (found, said) = answer(&sandbox, "dominate g.txt");
        assert_eq!((&found["vertices"], &found["rows"], &said[..]), (&vertices, &json!(len), ""), "{text}");
    }
}

#[test]
fn doubts_about_a_graph_are_said() {
    let sandbox = Sandbox::new();
    let pipes = "pipe,upstream,downstream,length\nP1,p,hub,3\nP2,q,hub,3\n";
    let doubts = [
        (pipes, "", "took \"pipe\", \"upstream\" for from, to, and passed over \"downstream\""),
        (pipes, "--column from=upstream", "passed over \"downstream\""),
        (pipes, "--column from=upstream --column to=downstrem", "has the header \"downstrem\""),
        ("1,10,20\n2,20,30\n3,30,40\n", "", "passed over column 3"),
        ("0,1\nhub,p\nhub,q\n", "", "is read as pandas' header"),
        ("0,1\n5,7\n7,9\n", "", "\"0 1\" is read as an edge"),
        ("feeder 1\n1 2\n2 3\n", "", "\"feeder 1\" is read as an edge"),
        ("from,to\na,NA\nb,NA\n", "", "\"NA\" is read as a name"),
        ("from,to,weight\na,b,1\na,c,0\n", "", "\"weight\" is ignored, though it is \"0\" in line 3"),
        ("u,v,oneway\n1,2,False\n2,3,True\n", "", "each edge serves both ways"),
        ("*Vertices 2\n*Edges\n1 2\n", "", "Pajek"),
        ("[PIPES]\nP1 a b 1\nP2 b c 1 2 3 0 Closed\n[PUMPS]\nU a c\n", "", "1 pumps and valves"),
    ];
    for (text, flags, words) in doubts {
        sandbox.write("g.txt", text);
        let said = answer(&sandbox, &format!("dominate g.txt {flags}")).1;
        assert!(said.contains(words), "{text}{said}");
    }

    sandbox.write("g.txt", pipes);
    let report = sandbox.run("dominate g.txt --column from=upstream --column to=downstream", 0);
    assert!(report.stdout.contains("g.txt: \"upstream\" as from, \"downstream\" as to") && report.stderr.is_empty());
}

#[test]
fn keys_join_and_a_bad_cell_moves_no_choice() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("3 3 3;1 1 1;2 2 1;3 3 1"));
    let (right, none) = (json!([50, 70, 1]), json!(null));
    let cases = [
        ("column,cost\n3,1\n1,50\n2,70\n", &right, ""),
        ("cost,id\n1,3\n50,1\n70,2\n", &right, ""),
        (",set,cost\n0,3,1\n1,1,50\n2,2,70\n", &right, ""),
        ("shift,cost\n3,1\n1,50\n2,70\n", &right, "out of their order"),
        ("id,price\n101,50\n102,70\n103,1\n", &right, "does not number the columns"),
        (
            "shift,hours,wage\nA,8 h,50\nB,6 h,70\nC,4 h,1\n",
            &right,
            "took \"wage\" for cost, and passed over \"hours\"",
        ),
        ("id,cost\n1,50\n2,70\n2,1\n", &none, "line 4: the column \"2\" is repeated"),
        ("id,cost\n1,50\n2,70\n4,1\n", &none, "\"4\" is not in the problem"),
        ("test,duration\n1,8.5s\n2,4.1s\n3,0.2s\n", &none, "\"8.5s\" is not a number"),
        (",wage\n0,80 zł\n1,40 zł\n2,20 zł\n", &none, "\"80 zł\" is not a number"),
        ("shift,wage\nA,80 zł\nB,40 zł\nC,20 zł\n", &none, "\"80 zł\" is not a number"),
    ];
    for (text, prices, words) in cases {
        sandbox.write("c.csv", text);
        let (found, said) = answer(&sandbox, "cover a.mtx --cost c.csv");
        assert!(&found["y"] == prices && said.contains(words) && said.is_empty() == words.is_empty(), "{text}{said}");
    }
    sandbox.fails("cover a.mtx --column cost=wage", 2, "has the header \"wage\"");
}

#[test]
fn doubts_about_a_network_are_said() {
    let sandbox = Sandbox::new();
    sandbox.write("sites.csv", "id,name,nearest_node\n1,Depot,3\n");
    let doubts = [
        ("u,v,length\n1,2,1\n2,3,1\n", "--sites sites.csv", "took \"id\" for node, and passed over \"nearest_node\""),
        ("u,v,key,oneway,length\n1,2,0,True,10\n", "", "\"oneway\" is ignored"),
        ("from_bus,to_bus,length_km,in_service\n1,2,1,True\n2,3,1,False\n", "", "every row counts"),
        ("origin,destination,distance\n1,2,900\n2,2,900\n1,1,900\n", "", "line 3: \"2\" is at a distance from itself"),
        ("origin,destination,distance\n1,2,900\n2,1,400\n", "", "another length than the way back"),
        ("u,v,dist,len\n1,2,3,4\n", "", "took \"len\" for length, and passed over \"dist\""),
        ("from,to,length\na,b,543210.123456789\nb,c,1.1102230246251565e-16\n", "", "in line 3"),
    ];
    for (text, flags, words) in doubts {
        sandbox.write("edges.csv", text);
        let said = answer(&sandbox, &format!("locate edges.csv --radius 600000 {flags}")).1;
        assert!(said.contains(words), "{text}{said}");
    }
}

#[test]
fn networks_from_r_and_from_epanet_are_read() {
    let sandbox = Sandbox::new();
    sandbox.write("clients.csv", "\"\",\"node\",\"toward\",\"penalty\"\n\"1\",\"a\",NA,NA\n\"2\",\"c\",NA,5\n");
    let forms = [
        "\"from\" \"to\" \"length\"\n\"1\" \"a\" \"b\" 9.8\n\"2\" \"b\" \"c\" 5\n",
        "[TITLE]\nA to B\n[PIPES]\n;ID\tNode1\tNode2\tLength\n P1\ta\tb\t9.8\tOpen\t;\n P2\tb\tc\t5\tOpen\t;\n\n[PUMPS]\n",
    ];
    for text in forms {
        sandbox.write("edges.txt", text);
        let (found, said) = answer(&sandbox, "locate edges.txt --clients clients.csv --radius 9.8");
        assert_eq!((&found["open"], &said[..]), (&json!(["b"]), ""), "{text}");
    }
}
