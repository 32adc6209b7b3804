//! Plans the fronts for an order that the caller has given. They may take its steps in another sequence, which
//! changes no entry of the factors.

use super::graph::Graph;
use super::order::Order;
use super::tree::Tree;
use crate::Error;
use crate::graph::{Lines, NONE, places};
use crate::interrupt::{Meter, Watch};

/// The time follows the entries of the factors.
pub fn tree_of_order(neighbours: Lines, vertices: Vec<u32>, watch: &Watch) -> Result<Tree, Error> {
    let (len, places) = (vertices.len(), places(&vertices, vertices.len()));
    let (mut col_counts, mut heirs, mut last_rows) = (vec![0; len], vec![NONE; len], vec![NONE; len]);
    let (mut meter, mut entries) = (Meter::new(watch), 0);

    // A row of L has every step on the way up from each of its entries (Liu, 1990).
    for (row, &vertex) in (0..).zip(&vertices) {
        for mut step in neighbours.line(vertex).iter().map(|&other| places[other as usize]) {
            while step < row && std::mem::replace(&mut last_rows[step as usize], row) != row {
                let heir = &mut heirs[step as usize];
                (col_counts[step as usize], entries, *heir) =
                    (col_counts[step as usize] + 1, entries + 1, row.min(*heir));
                step = *heir;
            }
        }
        meter.note(entries).and(Error::check_size("entries in the factors", entries))?;
    }

    let simplicial = if 2 * entries == neighbours.nnz() { len } else { 0 };
    let graph = Graph::unmerged(neighbours);
    Ok(Tree::new(&graph, Order { vertices, col_counts, heirs }, &places, simplicial))
}
