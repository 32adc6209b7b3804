//! A table is read right, or refused with the flag that settles it. There are no warnings.

use serde_json::{Value, json};

use super::{Sandbox, matrix};

/// The JSON, and what was said.
fn answer(sandbox: &Sandbox, arguments: &str) -> (Value, String) {
    let ran = sandbox.pipe(&format!("{arguments} --json"), "");
    (serde_json::from_str(&ran.stdout).unwrap_or_default(), ran.stderr)
}

/// Writes the texts as the files `a`, `b` and `c`.
fn sandbox_of(texts: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    ["a", "b", "c"].into_iter().zip(texts).for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

/// The least cost, with nothing said.
fn costs(arguments: &str, texts: &[&str], cost: f64) {
    let (found, said) = answer(&sandbox_of(texts), arguments);
    assert_eq!((found["objective"].as_f64(), &said[..]), (Some(cost), ""), "{arguments} {texts:?}");
}

/// It is refused, the message has each of these flags, and with it the least cost is as given.
fn is_settled_by(arguments: &str, texts: &[&str], readings: &[(&str, f64)]) {
    for (flag, cost) in readings {
        sandbox_of(texts).fails(arguments, 2, flag);
        costs(&format!("{arguments} {flag}"), texts, *cost);
    }
}

const AB: &str = "item,A,B\ni,x,x\n";
const LINE: &str = "from,to,length\nA,B,1\n";
const PIPES: &str = "[PIPES]\nP1 A B 10 12 100 0 Open\nP2 C D 10 12 100 0 Open\n";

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
fn covers_with_one_meaning_are_read() {
    let tables = [
        ("item,set,cost\nL1,T1,900\nL2,T1,900\nL1,T2,1\nL2,T3,1\n", 2.0),
        ("item,set,cost,max,demand\ni,A,1,1,3\ni,B,5,,\n", 11.0),
        ("item,set,in_service\ni,A,yes\nj,A,no\nj,B,yes\n", 2.0),
        ("id,item,set,note,lat\n7,i,A,new,52.1\n9,j,A,,52.3\n", 1.0),
        ("item,set\ni,A\nitem,set\nj,A\n", 1.0),
        ("period,A,B,demand\nam,x,,1\npm,,x,3\n", 4.0),
        ("period,A,B,demand\nam,1,1,2\ncost,3,7,\nmax,1,2,\n", 10.0),
        (",day,A,B\n0,Mon,1,0\n1,Tue,0,1\n", 2.0),
        ("\"\",\"day\",\"A\",\"B\"\n\"1\",\"Mon\",1,0\n\"2\",\"Tue\",0,1\n", 2.0),
        ("id,day,A,B,notes\n7,Mon,1,0,busy\n9,Tue,0,1,\n", 2.0),
        ("Week 3, 2027\nTag,E,N\nMo,Y,N\nDi,N,Y\n", 2.0),
        ("day,Ann,Max\nmon,x,\ntue,,x\n", 2.0),
        ("who,A,B\nAnn,x,\nMax,,x\n", 2.0),
        ("hour,0,1\n0,1,0\n1,0,1\n2,0,1\n", 2.0),
        ("A,B,period\nx,,am\n,x,pm\n", 2.0),
        ("day,night\n1,0\n0,1\n", 2.0),
        ("day,1,0\nnight,0,1\n", 2.0),
        ("test,x,y\nt1,1,1\nt2,0,1\n", 1.0),
        ("Schicht,Y,N\nmon,x,x\ntue,,x\n", 1.0),
    ];
    tables.into_iter().for_each(|(text, cost)| costs("cover a", &[text], cost));

    costs("cover a --cost b --demand 2", &[AB, "set,cost,max\nA,1,1\nB,5,1\n"], 6.0);
    costs("cover a --cost b", &[AB, "set;cost\nA;2.400\nB;950,5\n"], 950.5);
    costs("cover a --cost b", &[AB, "Wages, 2027\nshift,wage,notes\nB,3,from 2025\nA,4,\n"], 3.0);
    costs("cover a --cost b", &["item,set\ni,#go\nj,#c\n", "# note\n#go,3\n#c,4\n"], 7.0);
    costs("cover a --cost b", &["item,set\ni,1\ni,0\n", ",shift,wage\n0,1,5\n1,0,9\n"], 5.0);
    costs("cover a --demand b", &[AB, "item,demand,penalty\ni,3,0.5\n"], 1.5);
    let digits = sandbox_of(&[AB, "set,cost\nA,1000000000000000002\nB,1000000000000000001\n"]);
    assert_eq!(digits.json("cover a --cost b", 0)["objective"], 1_000_000_000_000_000_001u64);
}

#[test]
fn a_column_is_doubted_for_its_cells_whatever_the_language_of_its_header() {
    let streets = "from,to,length,Einbahn\nA,B,1,ja\nC,B,1,ja\n";
    is_settled_by("locate a --radius 1", &[streets], &[("--undirected", 1.0)]);
    let lines = "from,to,length,käytössä\nA,B,1,0\nB,C,1,1\n";
    is_settled_by("locate a --radius 1", &[lines], &[("--column active=käytössä", 2.0), ("--ignore käytössä", 1.0)]);
    let sites = "node,radius,cost,verfügbar\nA,1,1,nein\nB,1,5,ja\n";
    is_settled_by("locate a --sites b", &[LINE, sites], &[("--column active=verfügbar", 5.0)]);
    is_settled_by("cover a --cost b", &[AB, "set,cost,lieferbar\nA,1,nein\nB,5,ja\n"], &[("--ignore lieferbar", 1.0)]);
    let roster = "päivä,aamu,ilta,tarve\nma,1,0,1\nti,0,1,1\n";
    is_settled_by("cover a", &[roster], &[("--column demand=tarve", 2.0), ("--exact-names", 1.0)]);
    let times = "from,to,minutes\ns1,c1,1\ns2,c1,1\ns2,c2,1\n";
    is_settled_by("locate a --radius 1", &[times], &[("--distances", 1.0), ("--network", 2.0)]);

    costs("locate a --radius 1", &["from,to,length,lanes,bridge,Einbahn\nA,B,1,1,yes,nein\nB,C,1,1,,nein\n"], 1.0);
    costs("cover a --cost b", &[roster, "set,cost\naamu,2\nilta,2\ntarve,3\n"], 3.0);
}

#[test]
fn covers_with_two_meanings_are_settled_by_a_flag() {
    let marks = "item,set,covered\nL1,T1,1\nL2,T1,0\nL2,T2,1\n";
    is_settled_by("cover a", &[marks], &[("--column active=covered", 2.0), ("--ignore covered", 1.0)]);
    is_settled_by("cover a --cost 1", &["item,set,distance\nL1,T1,1\nL2,T1,900\n"], &[("--ignore distance", 1.0)]);
    is_settled_by("cover a", &["item,set,wage\ni,A,7\n"], &[("--column cost=wage", 7.0), ("--ignore wage", 1.0)]);
    is_settled_by("cover a", &["item,set,cost\ni,A,7\nj,A,8\n"], &[("--ignore cost", 1.0)]);
    is_settled_by("cover a --cost b", &["item,set,cost\ni,A,7\n", "set,cost\nA,3\n"], &[("--ignore cost", 3.0)]);
    is_settled_by("cover a", &["item,set\ni,A\nj,a\n"], &[("--exact-names", 2.0)]);

    is_settled_by(
        "cover a",
        &["line,T1,T2,Total\nL1,1,0,1\nL2,0,1,1\n"],
        &[("--ignore Total", 2.0), ("--exact-names", 1.0)],
    );
    is_settled_by("cover a", &["line,T1,T2\nL1,1,0\nSum,1,0\n"], &[("--ignore Sum", 1.0)]);
    is_settled_by("cover a", &["day,A,B,Row total\nmon,1,0,1\ntue,0,1,1\n"], &[("--exact-names", 1.0)]);
    is_settled_by("cover a", &["day,A,B,Bedarf\nmon,x,,1\ntue,,x,1\n"], &[("--column demand=Bedarf", 2.0)]);
    is_settled_by("cover a", &["day,A,B,needed\nmon,1,0,1\ntue,0,1,1\n"], &[("--column demand=needed", 2.0)]);
    is_settled_by(
        "cover a",
        &["day,A,B,staff\nmon,1,0,2\ntue,0,1,3\n"],
        &[("--column demand=staff", 5.0), ("--ignore staff", 2.0)],
    );
    is_settled_by("cover a", &["day,A,B\nmon,1,1\nwage,5,7\n"], &[("--column cost=wage", 5.0)]);

    is_settled_by(
        "cover a --cost b",
        &[AB, "set;cost\nA;2.400\nB;950\n"],
        &[("--decimal ,", 950.0), ("--decimal .", 2.4)],
    );
    is_settled_by("cover a --cost b", &[AB, "3,5\n4,5\n"], &[("--decimal ,", 3.5)]);
    is_settled_by("cover a --cost b", &[AB, "set,cost,capacity\nA,1,5\nB,2,9\n"], &[("--ignore capacity", 1.0)]);
    let keyed = ["1,0\n", "shift,cost\n2,50\n1,7\n"];
    is_settled_by("cover a --cost b", &keyed, &[("--column set=shift", 7.0), ("--ignore shift", 50.0)]);
}

#[test]
fn graphs_with_two_meanings_are_settled_by_a_flag() {
    let friends = "person,friend\nA,B\n";
    is_settled_by(
        "dominate a",
        &[friends],
        &[("--column from=person --column to=friend", 1.0), ("--format edges", 2.0)],
    );
    is_settled_by(
        "dominate a",
        &["0,1\nhub,p\nhub,q\n"],
        &[("--column from=0 --column to=1", 1.0), ("--format edges", 2.0)],
    );
    is_settled_by("dominate a", &["Source,Target,Type\nA,B,Directed\nC,B,Directed\n"], &[("--undirected", 1.0)]);
    is_settled_by("dominate a", &["# Directed graph\n1\t2\n3\t2\n"], &[("--undirected", 1.0)]);
    is_settled_by("dominate a", &["from,to\nA,NULL\nB,NULL\n"], &[("--exact-names", 1.0)]);
    is_settled_by("dominate a", &["from,to,weight\na,b,1\na,c,0\n"], &[("--ignore weight", 1.0)]);
    is_settled_by("dominate a", &["1,10,20\n2,20,30\n3,30,40\n"], &[("--format edges", 3.0)]);
    is_settled_by("dominate a", &["#rust bob\nann bob\n"], &[("--exact-names", 1.0)]);

    costs("dominate a", &["from\tto\nann\t#rust\n#rust\tbob\n#go\tcy\n"], 2.0);
    costs("dominate a", &["# Directed graph\n1\t2\n2\t1\n"], 1.0);
    costs("dominate a", &["person,friend\n1,2\n"], 1.0);
    costs("dominate a", &["p edge 2 1\nn 1 5\nn 2 3\ne 1 2\n"], 3.0);
}

#[test]
fn networks_are_read_or_settled_by_a_flag() {
    let near = "locate a --radius 1";
    costs(near, &["from_bus,to_bus,length_km,in_service\n0,1,1,False\n1,2,1,True\n"], 2.0);
    costs(near, &["u,v,length,oneway,diameter\nA,B,1,True,3\nB,A,1,True,3\nB,C,1,False,4\n"], 1.0);
    costs("locate a --radius 100", &[&format!("{PIPES}[PUMPS]\nU1 B C HEAD 1\n")], 1.0);
    costs("locate a --radius 100", &[&format!("{PIPES}[VALVES]\nV1 B C 12 PRV 0\n[STATUS]\nV1 0\nP1 Closed\n")], 2.0);
    costs("locate a --sites b", &[LINE, "id,radius,cost,x,y,notes\nA,1,4,3.5,2,new\n"], 4.0);

    is_settled_by(near, &["from,to,length,oneway\nA,B,1,yes\nC,B,1,yes\n"], &[("--undirected", 1.0)]);
    is_settled_by(near, &["from,to,length\nA,B,1\nB,A,9\n"], &[("--undirected", 1.0)]);
    is_settled_by(near, &["from,to,length,bidirectional\nA,B,1,no\n"], &[("--undirected", 1.0)]);
    is_settled_by(near, &["from,to,length,reverse_length\nA,B,1,9\n"], &[("--undirected", 1.0)]);
    is_settled_by(near, &["from,to,length,road_closed\nA,B,1,yes\n"], &[("--column inactive=road_closed", 2.0)]);
    is_settled_by(near, &["from,to,length,state\nA,B,1,closed\n"], &[("--column active=state", 2.0)]);
    is_settled_by(near, &["from,to,length,unit\nA,B,1,km\nB,C,1,m\n"], &[("--ignore unit", 1.0)]);
    let closed = "from,to,length,status\nA,B,1,closed\nB,C,1,open\n";
    is_settled_by(near, &[closed], &[("--column active=status", 2.0), ("--ignore status", 1.0)]);
    is_settled_by(near, &["from,to,length\nA,Mill,1\nmill,C,1\n"], &[("--exact-names", 2.0)]);
    let sites = "locate a --sites b";
    is_settled_by(
        sites,
        &[LINE, "node,radius,capex\nA,1,900\nB,1,100\n"],
        &[("--column cost=capex", 100.0), ("--ignore capex", 1.0)],
    );
    is_settled_by(sites, &[LINE, "node,range,cost\nA,1,900\nB,1,100\n"], &[("--column radius=range", 100.0)]);
    is_settled_by(sites, &[LINE, "node,radius,cost,capacity\nA,1,1,1\n"], &[("--ignore capacity", 1.0)]);
    is_settled_by("locate a --clients b", &[LINE, "node,demand\nA,350\n"], &[("--ignore demand", 1.0)]);

    let times = "origin,destination,distance\nS1,C1,1\nS1,C2,50\nS2,C1,1\nS2,C2,1\n";
    let turned = "from,to,distance\nC1,S1,1\nC2,S1,50\nC1,S2,1\nC2,S2,1\n";
    for edges in [times, turned] {
        let texts = [edges, "node,cost\nS1,10\nS2,100\n", "node\nC1\nC2\n"];
        is_settled_by(
            "locate a --sites b --clients c --radius 5",
            &texts,
            &[("--distances", 100.0), ("--network", 10.0)],
        );
    }
}

#[test]
fn a_table_of_distances_is_taken_row_by_row() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        // Both kinds of place are numbered from 0.
        let far: Vec<Vec<u32>> = (0..4).map(|_| (0..5).map(|_| rng.u32(1..12)).collect()).collect();
        let [radius, cost, travel] =
            [(4, 8), (4, 9), (5, 3)].map(|(len, end)| (0..len).map(|_| rng.u32(1..end)).collect::<Vec<_>>());
        let edges: String = (0..20).map(|k| format!("{},{},{}\n", k / 5, k % 5, far[k / 5][k % 5])).collect();
        let sites: String = (0..4).map(|site| format!("{site},{},{}\n", radius[site], cost[site])).collect();
        let clients: String = (0..5).map(|client| format!("{client},{},6\n", travel[client])).collect();

        let total = |open: u32| {
            let open = (0..4).filter(move |site| open >> site & 1 == 1);
            let is_left = |&client: &usize| open.clone().all(|site| far[site][client] > radius[site] + travel[client]);
            open.clone().map(|site| cost[site]).sum::<u32>() + 6 * (0..5).filter(is_left).count() as u32
        };
        let texts = [
            format!("from,to,time\n{edges}"),
            format!("node,radius,cost\n{sites}"),
            format!("node,radius,penalty\n{clients}"),
        ];
        costs(
            "locate a --sites b --clients c --distances",
            &texts.each_ref().map(String::as_str),
            (0..16).map(total).min().unwrap().into(),
        );
    }
    costs("locate a --distances --undirected --radius 1", &["from,to,length\nA,B,1\nB,C,1\nC,D,1\n"], 2.0);
}

#[test]
fn what_no_flag_can_read_is_refused_without_one() {
    let faults: [(&str, &[&str], &str); 16] = [
        ("cover a", &["a,S\nitem,set\na,T\n"], "as after sorting"),
        ("locate a", &["a,b,1\nfrom,to,length\nx,y,2\n"], "as after sorting"),
        ("cover a --cost b", &["item,set\ni,1\ni,0\n", ",wage\n0,5\n1,9\n"], "only counts the rows"),
        ("cover a", &["day,A,B\nmon,x,\nSource: HR\n"], "stands alone"),
        ("dominate a", &["a,b,c\n0,1,0\n1,0,1\n0,1,0\n"], "adjacency table"),
        ("dominate a", &["a -> b\nc -> b\n"], "not two names"),
        ("cover a --cost b", &[AB, "set,cost\nA,1,5\nB,2,5\n"], "beyond the header"),
        ("dominate a", &["4 3\n2\n1 3 4\n2\n2\n"], "METIS"),
        ("dominate a", &["3 2 1\n2 5\n1 5 3 7\n2 7\n"], "METIS"),
        ("dominate a", &["0 3 map id\n1 1\n2\n2 1\n1\n3 0\n\n"], "GAL"),
        ("dominate a", &["*Vertices 2\n*Edges\n1 2\n"], "Pajek"),
        ("dominate a", &["Old Mill Top\nOld Ford\n"], "names that have spaces"),
        ("cover a", &["to,A,B\ni,900,5\nj,3,700\n"], "\"900\" under \"A\" is no mark"),
        ("cover a --cost b", &["item,set\ni,B\ni,A\n", "cost\n100\n5\n"], "the name of each set"),
        ("dominate a --cost b", &["from,to\n2,1\n", &matrix("2 1 2;1 1 5;2 1 7")], "the name of each vertex"),
        ("locate a", &["from,to,length\na,b,543210.123456789\nb,c,1.1102230246251565e-16\n"], "in line 3"),
    ];
    for (arguments, texts, words) in faults {
        let radius = if arguments == "locate a" { " --radius 600000" } else { "" };
        let said = sandbox_of(texts).run(&format!("{arguments}{radius}"), 2).stderr;
        assert!(said.contains(words) && !said.contains("--"), "{texts:?}{said}");
    }
}

#[test]
fn a_column_is_never_guessed() {
    let faults: [(&str, &[&str], &str); 7] = [
        (
            "locate a",
            &["from,to,weight,km\nA,B,1,50\n"],
            "could be in \"weight\", \"km\", which start with \"1\", \"50\"; --column length=",
        ),
        ("locate a", &["u,v,dist,len\n1,2,3,4\n"], "could be in \"dist\", \"len\""),
        ("locate a --sites b", &[LINE, "id,nearest\nA,B\n"], "could be in \"id\", \"nearest\""),
        ("dominate a", &["pipe,left,right,length\nP1,p,hub,3\n"], "--column from=HEADER --column to=HEADER"),
        ("cover a --cost b", &[AB, "set,hours,wage\nA,4,200 zł\nB,8,100 zł\n"], "could be in \"hours\", \"wage\""),
        ("cover a --column cost=wage", &[AB], "has the header \"wage\""),
        ("cover a --ignore C", &[AB], "has the header \"C\""),
    ];
    faults.into_iter().for_each(|(arguments, texts, words)| sandbox_of(texts).fails(arguments, 2, words));

    let sandbox = sandbox_of(&["pipe,left,right\nP1,p,hub\n"]);
    let arguments = "dominate a --column from=left --column to=right";
    assert!(sandbox.run(arguments, 0).stdout.contains("a: \"left\" as from, \"right\" as to; not used: \"pipe\""));
    assert_eq!(sandbox.json(arguments, 0)["unused_columns"], json!({"a": ["pipe"]}));
}

#[test]
fn keys_join_and_a_bad_cell_moves_no_choice() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtx", matrix("3 3 3;1 1 1;2 2 1;3 3 1"));
    let joined = [
        "column,cost\n3,1\n1,50\n2,70\n",
        "cost,id\n1,3\n50,1\n70,2\n",
        ",set,cost\n0,3,1\n1,1,50\n2,2,70\n",
        "3\t1\n1\t50\n2\t70\n",
        "hours,cost\n8,50\n6,70\n8,1\n",
        "hour,price\n9am,50\nnoon,70\n5pm,1\n",
    ];
    for text in joined {
        sandbox.write("c.csv", text);
        assert_eq!(sandbox.json("cover a.mtx --cost c.csv", 0)["y"], json!([50, 70, 1]), "{text}");
    }
    let faults = [
        ("id,price\n101,50\n102,70\n103,1\n", "--ignore id"),
        ("id,cost\n1,50\n2,70\n2,1\n", "line 4: the column \"2\" under \"id\" is repeated"),
        ("id,cost\n1,50\n2,70\n", "the column 3 has no cost"),
        ("test,duration\n1,8.5s\n2,4.1s\n3,0.2s\n", "\"8.5s\" is not a number"),
        (",wage\n0,80 zł\n1,40 zł\n2,20 zł\n", "\"80 zł\" is not a number"),
        ("shift,wage\nA,80 zł\nB,40 zł\nC,20 zł\n", "\"80 zł\" is not a number"),
    ];
    for (text, words) in faults {
        sandbox.write("c.csv", text);
        sandbox.fails("cover a.mtx --cost c.csv", 2, words);
    }
}

#[test]
fn the_commands_of_patterns_take_tables_and_give_their_names() {
    for text in ["day,A,B\nmon,x,x\ntue,,x\n", "item,set\nmon,A\nmon,B\ntue,B\n"] {
        let sandbox = sandbox_of(&[text]);
        for command in ["order a", "check a", "edges a", "convert a -o a.mtx"] {
            let found = sandbox.json(command, 0);
            assert_eq!(
                json!([found["entries"], found["row_names"], found["col_names"]]),
                json!([3, ["mon", "tue"], ["A", "B"]])
            );
        }
        assert!(sandbox.read("a.mtx").ends_with("2 2 3\n1 1\n1 2\n2 2\n"));
        assert!(sandbox.pipe("order -", text).stdout.contains("Column 1 is \"A\", 2 is \"B\"."));
    }
    sandbox_of(&["3 4 2\n1 1 1\n2 1 1\n"]).fails("order a", 2, "banner");
}

#[test]
fn the_warnings_of_a_matrix_are_in_the_json() {
    let (found, said) = answer(&sandbox_of(&[&matrix("1 1 2;1 1 1;1 1 2")]), "order a");
    assert_eq!(format!("warning: {}\n", found["warnings"][0].as_str().unwrap()), said);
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

#[test]
fn a_header_that_only_suggests_a_column_is_never_passed_over() {
    let pairs = |header: &str| format!("set,item,cost,{header}\nA,i,5,3\nA,j,5,2\n");
    for header in ["Staff_needed", "Headcount", "Required"] {
        let [take, leave] = [format!("--column demand={header}"), format!("--ignore {header}")];
        is_settled_by("cover a", &[&pairs(header)], &[(&take, 15.0), (&leave, 5.0)]);
    }
    is_settled_by("cover a", &[&pairs("penalties").replace(",2\n", ",1\n")], &[("--column penalty=penalties", 4.0)]);
    costs("cover a", &[&pairs("staff_id")], 5.0);

    for header in ["cost_per_year", "price_per_set"] {
        let take = format!("--column cost={header}");
        is_settled_by("cover a", &[&format!("set,item,{header}\nA,i,5\n")], &[(&take, 5.0)]);
        is_settled_by("locate a --sites b --radius 1", &[LINE, &format!("node,{header}\nA,5\n")], &[(&take, 5.0)]);
    }
    let sites = "node,cost,Range_km\nA,1,0\nB,3,1\n";
    is_settled_by("locate a --sites b --radius 1", &[LINE, sites], &[("--column radius=Range_km", 3.0)]);
    let clients = "node,Sites_needed\nA,2\n";
    is_settled_by("locate a --clients b --radius 1", &[LINE, clients], &[("--column demand=Sites_needed", 2.0)]);
    is_settled_by("locate a --radius 1", &["from,to,length,one-way street\nA,B,1,yes\n"], &[("--undirected", 1.0)]);
}

#[test]
fn a_row_or_a_column_of_a_grid_that_is_a_rule_is_no_item_and_no_set() {
    let grid = "item,A,B\ni,1,1\nMax_staff,1,1\ncost,2,3\n";
    is_settled_by("cover a --demand 2", &[grid], &[("--column max=Max_staff", 5.0), ("--exact-names", 4.0)]);
    is_settled_by("cover a", &["item,A,B\ni,Y,N\navailable,N,Y\n"], &[("--ignore available", 1.0)]);
    is_settled_by("cover a", &["item,A,B\ni,1,0\nTotal_covered,1,0\n"], &[("--ignore Total_covered", 1.0)]);
    is_settled_by("cover a", &["item,A,B,Required\ni,Y,N,Y\nj,N,Y,Y\n"], &[("--ignore Required", 2.0)]);
}

#[test]
fn neither_a_limit_nor_the_column_beside_errors_is_taken_for_the_cost() {
    for text in ["set,capacity\nA,3\nB,4\n", "set,wage,hours\nA,#N/A,8\nB,#N/A,6\n"] {
        sandbox_of(&[AB, text]).fails("cover a --cost b", 2, "--column cost=");
    }
}
