//! No bytes make the reader of tables panic, as any kind of table and under any options.
#![no_main]

use zerofill::table::{Defaults, Given, GraphFormat, Keys, Options, Reader, Sheet, Weights};

/// A size of millions is legal, but the fuzzer would spend its time on the empty lines.
fn declares_much(bytes: &[u8]) -> bool {
    let is_large = |digits: &[u8]| (6..=10).contains(&digits.iter().skip_while(|&&digit| digit == b'0').count());
    bytes.split(|byte| !byte.is_ascii_digit()).any(is_large)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the options. A form feed parts the main table from a second one.
    let has = |bit: usize| bytes.len() >> bit & 1 == 1;
    let reader = Reader::new(Options {
        undirected: has(0),
        distances: has(1),
        exact_names: has(2) && has(0),
        decimal: has(2).then_some(','),
        ignore: has(3).then(|| "b".into()).into_iter().collect(),
        columns: has(4).then(|| ("cost".into(), "a".into())).into_iter().collect(),
        ..Options::default()
    });
    let (first, second) = bytes.iter().position(|&byte| byte == 12).map_or((bytes, bytes), |at| (&bytes[..at], &bytes[at + 1..]));
    let sheet = |bytes| Sheet::read(String::new(), bytes, None, None).ok();
    let weigh = |keys: Keys<'_>, weights: &mut Weights| {
        let is_read = sheet(second).is_some_and(|costs| reader.weights(Given::Table(costs), "cost", keys, weights).is_ok());
        assert!(!is_read || weights.take_cost(keys.len).len() == keys.len);
    };

    weigh(Keys::numbered("set", "set", 3), &mut Weights::default());
    sheet(first).map(|rhs| reader.right_hand_side(rhs, 3));
    for (sites, clients) in [(None, None), (sheet(second), None), (None, sheet(second))] {
        if let Some(Ok(siting)) = sheet(first).map(|edges| reader.siting(edges, sites, clients, Defaults::default())) {
            assert_eq!((siting.sites.len(), siting.clients.len()), (siting.site_names.iter().len(), siting.client_names.iter().len()));
        }
    }
    if declares_much(first) {
        return;
    }
    if let Some(Ok((sets, mut weights))) = sheet(first).map(|sheet| reader.sets(sheet, None, true)) {
        weigh(sets.sets(), &mut weights);
    }
    for format in [None, Some(GraphFormat::Edges), Some(GraphFormat::Adjacency)] {
        if let Some(Ok((graph, mut weights))) = sheet(first).map(|sheet| reader.graph(sheet, format)) {
            weigh(graph.vertices(), &mut weights);
        }
    }
});
