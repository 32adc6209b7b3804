//! The elimination tree, the column counts and the assembly tree of an order that the caller has given. The fronts may
//! take its steps in another topological order of the tree, which changes no entry of the factors.

use super::graph::Graph;
use super::order::Order;
use super::tree::AssemblyTree;
use crate::Error;
use crate::graph::{Lines, NONE, places};
use crate::interrupt::{Meter, Watch};

/// Only the first `len` vertices are eliminated, and are in the tree. The others count in their columns. The time is
/// proportional to the entries of L.
pub fn tree_of_order(
    mut neighbours: Lines,
    vertices: &[u32],
    len: usize,
    watch: &Watch,
) -> Result<AssemblyTree, Error> {
    let places = places(vertices, vertices.len());
    let mut col_counts = vec![0; len];
    let mut parents = vec![NONE; len];
    let mut last_rows = vec![NONE; len];
    let mut meter = Meter::new(watch);
    let mut entries = 0;

    // The pattern of a row of L is its row subtree: the paths up the tree from each of its entries in A (Liu, 1990).
    for (row, &vertex) in (0..).zip(vertices) {
        for mut step in neighbours.line(vertex).iter().map(|&other| places[other as usize]) {
            while step < row.min(len as u32) && std::mem::replace(&mut last_rows[step as usize], row) != row {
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
    parents.iter_mut().filter(|parent| **parent as usize >= len).for_each(|parent| *parent = NONE);

    // The tree needs no more of the graph than its number of vertices, which it knows by their places.
    neighbours.starts.truncate(len + 1);
    let steps: Vec<u32> = neighbours.ids().collect();
    let order = Order { vertices: steps.clone(), col_counts, parents };
    let mut tree = AssemblyTree::new(&Graph::unmerged(neighbours), order, &steps, simplicial);
    tree.unknowns.iter_mut().for_each(|unknown| *unknown = vertices[*unknown as usize]);
    Ok(tree)
}
