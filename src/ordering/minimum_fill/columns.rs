//! Orders the columns for the graph of AᵀA, whose Cholesky factor bounds the patterns of L and U under any row pivoting
//! (George and Ng, 1985). As in COLAMD, AᵀA is not formed: each row of A starts as an element of the quotient graph.

use super::quotient::Quotient;
use super::subgraph::Subgraph;
use crate::Error;
use crate::graph::{Lines, count, most_sparse_degree, places};
use crate::interrupt::{Meter, Watch};

/// Dense rows are left out, and dense columns go last.
pub fn order_columns(rows: &Lines, watch: &Watch) -> Result<Vec<u32>, Error> {
    let most_degree = most_sparse_degree(rows.len());
    let degrees = count(rows.len(), &rows.members);
    let (sparse, dense): (Vec<u32>, Vec<u32>) =
        rows.ids().partition(|&col| degrees[col as usize] as usize <= most_degree);
    let short_rows: Vec<u32> = rows.ids().filter(|&row| rows.degree(row) <= most_degree).collect();
    let elements = rows.select(short_rows.into_iter(), &places(&sparse, rows.len()));
    let no_edges = Lines { starts: vec![0; sparse.len() + 1], members: Vec::new() };
    let part = Subgraph::new(no_edges, vec![1; sparse.len()], sparse);
    let mut quotient = Quotient::new(Subgraph { last_places: vec![0; elements.len()], elements, ..part });

    let mut order = Vec::with_capacity(rows.len());
    let mut meter = Meter::new(watch);
    while let Some(pivot) = quotient.next_pivot(0) {
        meter.note(quotient.reads)?;
        quotient.eliminate(pivot);
        quotient.for_each_name(pivot, |col| order.push(col));
        quotient.end_step(pivot, 0, drop);
    }
    order.extend(dense);
    Ok(order)
}
