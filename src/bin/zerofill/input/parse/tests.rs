//! No text may make a parser panic. What they read is tested through the commands.

use super::keys::Keys;
use super::table::Table;
use super::{Context, graph, sets, vector};

type Parser = fn(&str, &Context<'_>) -> bool;

/// Mutates each seed, which must be read as it stands; both outcomes must then be common.
fn survives_mutation(seeds: &[&str], parse: Parser) {
    let (mut rng, context) = (fastrand::Rng::with_seed(5), Context { columns: &[], warn: &|_| (), note: &|_, _| () });
    let alphabet: Vec<char> = "0123456789 \t\n\n,,;\"\"#%.-e{}()[]€é−pcx".chars().collect();
    assert_eq!(seeds.iter().find(|seed| !parse(seed, &context)), None);

    let mut is_read = |round: usize| {
        let mut text: Vec<char> = seeds[round % seeds.len()].chars().collect();
        for _ in 0..rng.usize(1..4) {
            let (at, letter) = (rng.usize(..text.len()), alphabet[rng.usize(..alphabet.len())]);
            match rng.u8(..3) {
                0 => text[at] = letter,
                1 => text.insert(at, letter),
                _ => drop(text.remove(at)),
            }
        }
        parse(&String::from_iter(text), &context)
    };
    let read = (0..3000).filter(|&round| is_read(round)).count();
    assert!((100..2900).contains(&read), "{read} were read");
}

#[test]
fn mutated_tables() {
    let seeds =
        ["Title\nFrom Node;To Node;Length (km)\na;b;1,5\n", "from,to,\"length\n[m]\",note\na, \"b\",2,\"x\ny\"\n"];
    survives_mutation(&seeds, |text, context| Table::headed(text, &["from", "to", "length"], 3, context).is_ok());
}

#[test]
fn mutated_vectors() {
    let seeds = [
        "# note\n1.5\n2 % two\n4\n",
        ",0\n0,1.5\n1,2.0\n2,4.0\n",
        "1.5, 2, 4\n",
        "shift;cost\na;€ 1,5\nb;2\nc;1.400,5\n",
        "1 2 3\n",
    ];
    survives_mutation(&seeds, |text, context| vector::parse(text, "cost", Keys::numbered("row", 3), context).is_ok());
    survives_mutation(&["node,cost\nb,1\na,2\n"], |text, context| {
        let names = graph::parse("a b\n", None, context).unwrap().names.unwrap();
        vector::parse(text, "cost", Keys { noun: "vertex", len: 2, names: Some(&names) }, context).is_ok()
    });
}

#[test]
fn mutated_covering_problems() {
    let seeds = ["2 3\n1 2 3\n2 1 2\n1 3\n", "3 2\n5 2 1 2\n7 2 2 3\n", "c note\np hs 3 2\n1 2\n3\n"];
    survives_mutation(&seeds, |text, context| sets::parse(text, None, context).is_ok());
    let tables = [
        "Roster\nday;early;late\nmon;x;\ntue;;x\n",
        ",0,1\n0,1,0\n1,1,1\n",
        "1 0 1\n0 1 1\n",
        "item,set,in\na,s,1\nb,t,0\n",
    ];
    survives_mutation(&tables, |text, context| sets::parse(text, None, context).is_ok());
}

#[test]
fn mutated_graphs() {
    let seeds = [
        "p ds 3 2\n1 2\n2 3\n",
        "p sp 2 2\na 1 2 5\na 2 1 5\n",
        "# x\n10\t20\n20\t30\n",
        "Source,Target,W\na,b,1\n",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "\"from\" \"to\"\n\"1\" \"a b\" 1e+05\n\"2\" \"c\" NA\n",
        "(0, 0) (0, 1)\n(0, 1) (1, (2, 3))\n",
        "[PIPES]\n;ID\n P1 a b 5 Open ;\n[PUMPS]\n U b c\n",
        "a b {'w': 1}\nb c {}\n",
    ];
    survives_mutation(&seeds, |text, context| graph::parse(text, None, context).is_ok());
}
