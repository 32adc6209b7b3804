//! The elimination tree, the column counts and the assembly tree of an order that the caller has given. The fronts may
//! take its steps in another topological order of the tree, which changes no entry of the factors.

use super::graph::Graph;
use super::order::Order;
use super::tree::AssemblyTree;
use crate::Error;
use crate::graph::{Lines, NONE, places};
use crate::interrupt::{Meter, Watch};

/// The time is proportional to the entries of L.
pub fn tree_of_order(neighbours: Lines, vertices: Vec<u32>, watch: &Watch) -> Result<AssemblyTree, Error> {
    let len = vertices.len();
    let places = places(&vertices, vertices.len());
    let mut col_counts = vec![0; len];
    let mut parents = vec![NONE; len];
    let mut last_rows = vec![NONE; len];
    let mut meter = Meter::new(watch);
    let mut entries = 0;

    // The pattern of a row of L is its row subtree: the paths up the tree from each of its entries in A (Liu, 1990).
    for (row, &vertex) in (0..).zip(&vertices) {
        for mut step in neighbours.line(vertex).iter().map(|&other| places[other as usize]) {
            while step < row && std::mem::replace(&mut last_rows[step as usize], row) != row {
                let parent = &mut parents[step as usize];
                col_counts[step as usize] += 1;
                entries += 1;
                *parent = row.min(*parent);
                step = *parent;
            }
        }
        meter.note(entries).and(Error::check_size("entries in the factors", entries))?;
    }

    let simplicial = if 2 * entries == neighbours.nnz() { len } else { 0 };
    let graph = Graph::unmerged(neighbours);
    Ok(AssemblyTree::new(&graph, Order { vertices, col_counts, parents }, &places, simplicial))
}
