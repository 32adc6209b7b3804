//! No text may make the reader panic. What it reads is tested through the commands.

use super::{Defaults, Given, Keys, Options, Reader, Sheet, Weights};

fn sheet(text: &str) -> Sheet {
    Sheet::read("table".into(), text.as_bytes(), None, None).unwrap()
}

/// Mutates each seed, which must be read as it stands; both outcomes must then be common.
fn survives_mutation(seeds: &[&str], is_read: fn(&Reader, Sheet) -> bool) {
    let mut rng = fastrand::Rng::with_seed(5);
    let alphabet: Vec<char> = "0123456789 \t\n\n,,;\"\"#%.-e{}()[]€é−pcx".chars().collect();
    let is_read = |text: &str| is_read(&Reader::new(Options::default()), sheet(text));
    assert_eq!(seeds.iter().find(|seed| !is_read(seed)), None);

    let mut is_mutant_read = |round: usize| {
        let mut text: Vec<char> = seeds[round % seeds.len()].chars().collect();
        for _ in 0..rng.usize(1..4) {
            let (at, letter) = (rng.usize(..text.len()), alphabet[rng.usize(..alphabet.len())]);
            match rng.u8(..3) {
                0 => text[at] = letter,
                1 => text.insert(at, letter),
                _ => drop(text.remove(at)),
            }
        }
        is_read(&String::from_iter(text))
    };
    let read = (0..3000).filter(|&round| is_mutant_read(round)).count();
    assert!((100..2900).contains(&read), "{read} were read");
}

#[test]
fn mutated_networks() {
    let edges = [
        "Title\nFrom Node;To Node;Length (km)\na;b;1,5\n",
        "from,to,\"length\n[m]\",note,in_service\na, \"b\",2,\"x\ny\",no\n",
        "[PIPES]\n;ID\n P1 a b 5 Open ;\n[PUMPS]\n U b c\n[STATUS]\nU 0\n",
    ];
    survives_mutation(&edges, |reader, edges| reader.siting(edges, None, None, Defaults::default()).is_ok());
    survives_mutation(&["node,toward,offset,cost\na,b,0.5,€2\n", "Sites\nnode\na\nb\n"], |reader, sites| {
        reader.siting(sheet("from,to,length\na,b,1\n"), Some(sites), None, Defaults::default()).is_ok()
    });
}

#[test]
fn mutated_vectors() {
    let seeds = [
        "# note\n1.5\n2 % two\n4\n",
        ",0\n0,1.5\n1,2.0\n2,4.0\n",
        "1.5, 2, 4\n",
        "shift;cost;max\na;€ 1,5;1\nb;2;\nc;1.400,5;2\n",
        "1 2 3\n",
    ];
    survives_mutation(&seeds, |reader, costs| {
        reader.weights(Given::Table(costs), "cost", Keys::numbered("set", "set", 3), &mut Weights::default()).is_ok()
    });
    survives_mutation(&["node,cost\nb,1\na,2\n"], |reader, costs| {
        let (graph, mut weights) = reader.graph(sheet("a b\n"), None).unwrap();
        reader.weights(Given::Table(costs), "cost", graph.vertices(), &mut weights).is_ok()
    });
}

#[test]
fn mutated_covering_problems() {
    let seeds = [
        "2 3\n1 2 3\n2 1 2\n1 3\n",
        "3 2\n5 2 1 2\n7 2 2 3\n",
        "c note\np hs 3 2\n1 2\n3\n",
        "Roster\nday;early;late;demand\nmon;x;;2\ntue;;x;1\ncost;5;7\n",
        ",0,1\n0,1,0\n1,1,1\n",
        "1 0 1\n0 1 1\n",
        "item,set,active,cost\na,s,1,2\nb,t,0,3\n",
    ];
    survives_mutation(&seeds, |reader, sheet| reader.sets(sheet, None, true).is_ok());
}

#[test]
fn mutated_graphs() {
    let seeds = [
        "p ds 3 2\n1 2\n2 3\n",
        "p sp 2 2\na 1 2 5\na 2 1 5\n",
        "# x\n10\t20\n20\t30\n",
        "Source,Target,W\na,b,1\n",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "\"from\" \"to\"\n\"1\" \"a b\" 1e+05\n\"2\" \"c\" d\n",
        "(0, 0) (0, 1)\n(0, 1) (1, (2, 3))\n",
        "a b {'w': 1}\nb c {}\n",
    ];
    survives_mutation(&seeds, |reader, sheet| reader.graph(sheet, None).is_ok());
}
