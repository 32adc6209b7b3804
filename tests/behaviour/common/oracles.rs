//! The definitions and the paper's algorithm, taken literally. They share nothing with the library.

use std::collections::BTreeSet;

use zerofill::BipartiteGraph;

/// Section 3 of Hoffman, Kolen and Sakarovitch, in O(nm²): the orders of the rows and columns.
pub fn paper_order(graph: &BipartiteGraph) -> (Vec<usize>, Vec<usize>) {
    // Most significant first, here and in `cols`.
    let mut groups: Vec<Vec<usize>> = vec![(0..graph.nrows()).collect()];
    let (mut left, mut cols): (Vec<usize>, Vec<usize>) = ((0..graph.ncols()).collect(), Vec::new());
    while !left.is_empty() {
        let counts = |col| {
            groups.iter().map(|group| group.iter().filter(|&&row| graph.contains(row, col)).count()).collect::<Vec<_>>()
        };
        let col = left.swap_remove((0..left.len()).max_by_key(|&k| counts(left[k])).unwrap());
        let split = |group: Vec<usize>| {
            <[Vec<usize>; 2]>::from(group.into_iter().partition::<Vec<_>, _>(|&row| graph.contains(row, col)))
        };
        groups = groups.into_iter().flat_map(split).filter(|group| !group.is_empty()).collect();
        cols.push(col);
    }
    (groups.concat().into_iter().rev().collect(), cols.into_iter().rev().collect())
}

pub fn has_gamma(graph: &BipartiteGraph, rows: &[usize], cols: &[usize]) -> bool {
    let at = |i: usize, j: usize| graph.contains(rows[i], cols[j]);
    let corners = (0..rows.len()).flat_map(|i| (0..cols.len()).map(move |j| (i, j)));
    corners.filter(|&(i, j)| at(i, j)).any(|(i, j)| {
        (i + 1..rows.len())
            .filter(|&below| at(below, j))
            .any(|below| (j + 1..cols.len()).any(|right| at(i, right) && !at(below, right)))
    })
}

/// Whether the columns of `row`, cut down to the rows `left`, form a chain.
fn is_nest_row(graph: &BipartiteGraph, row: usize, left: &BTreeSet<usize>) -> bool {
    let cols: Vec<BTreeSet<usize>> =
        graph.row(row).map(|col| graph.col(col).filter(|row| left.contains(row)).collect()).collect();
    cols.iter().all(|a| cols.iter().all(|b| a.is_subset(b) || b.is_subset(a)))
}

/// Whether the rows with a demand have a nest ordering along which it never rises.
pub fn has_nest_ordering(graph: &BipartiteGraph, demand: &[i64]) -> bool {
    let mut left: BTreeSet<usize> = (0..graph.nrows()).filter(|&row| demand[row] > 0).collect();
    while let Some(most) = left.iter().map(|&row| demand[row]).max() {
        let Some(&row) = left.iter().find(|&&row| demand[row] == most && is_nest_row(graph, row, &left)) else {
            return false;
        };
        left.remove(&row);
    }
    true
}

pub fn is_nest_ordering_as_given(graph: &BipartiteGraph) -> bool {
    (0..graph.nrows()).all(|row| is_nest_row(graph, row, &(row..graph.nrows()).collect()))
}

pub fn bisimplicial_edges(graph: &BipartiteGraph) -> impl Iterator<Item = (usize, usize)> {
    graph.entries().filter(|&(row, col)| graph.col(col).all(|i| graph.row(row).all(|j| graph.contains(i, j))))
}

/// The number of zero-fill pivots, and of the entries that they leave.
pub fn eliminate(graph: &BipartiteGraph) -> (usize, usize) {
    let (mut graph, mut pivots) = (graph.clone(), 0);
    loop {
        let Some((row, col)) = bisimplicial_edges(&graph).next() else { return (pivots, graph.nnz()) };
        let rest = graph.entries().filter(|&(i, j)| i != row && j != col);
        (graph, pivots) = (BipartiteGraph::from_pairs(graph.nrows(), graph.ncols(), rest).unwrap(), pivots + 1);
    }
}

/// Kuhn's augmenting paths.
pub fn structural_rank(graph: &BipartiteGraph) -> usize {
    fn augment(graph: &BipartiteGraph, row: usize, mates: &mut [Option<usize>], seen: &mut [bool]) -> bool {
        graph.row(row).any(|col| {
            let is_free = !std::mem::replace(&mut seen[col], true)
                && mates[col].is_none_or(|mate| augment(graph, mate, mates, seen));
            if is_free {
                mates[col] = Some(row);
            }
            is_free
        })
    }
    let mut mates = vec![None; graph.ncols()];
    (0..graph.nrows()).filter(|&row| augment(graph, row, &mut mates, &mut vec![false; graph.ncols()])).count()
}

/// The cheapest whole cover, by trying every x up to the largest demand.
pub fn integer_optimum(graph: &BipartiteGraph, cost: &[i64], demand: &[i64], penalty: &[Option<i64>]) -> Option<i64> {
    let most = demand.iter().copied().max().unwrap_or(0);
    optimum_within(graph, cost, demand, penalty, &vec![0..=most; graph.ncols()])
}

/// The same, with each x in a range of its own.
pub fn optimum_within(
    graph: &BipartiteGraph,
    cost: &[i64],
    demand: &[i64],
    penalty: &[Option<i64>],
    ranges: &[std::ops::RangeInclusive<i64>],
) -> Option<i64> {
    let mut strides = vec![1];
    ranges.iter().for_each(|range| strides.push(strides[strides.len() - 1] * range.clone().count() as i64));
    let value = |code: i64| {
        let x = |col: usize| ranges[col].start() + code % strides[col + 1] / strides[col];
        let unmet = |row: usize| match demand[row] - graph.row(row).map(x).sum::<i64>() {
            ..=0 => Some(0),
            lack => Some(lack * penalty[row]?),
        };
        Some(
            (0..graph.nrows()).map(unmet).sum::<Option<i64>>()?
                + (0..graph.ncols()).map(|col| cost[col] * x(col)).sum::<i64>(),
        )
    };
    (0..strides[ranges.len()]).filter_map(value).min()
}

/// Gauss-Jordan elimination in exact fractions, rounded at the end.
pub fn exact_solution(a: &nalgebra::DMatrix<f64>, b: &[f64]) -> Vec<f64> {
    use num_rational::BigRational;
    use num_traits::{ToPrimitive, Zero};

    let exact = |value: &f64| BigRational::from_float(*value).unwrap();
    let mut rows: Vec<Vec<_>> =
        a.row_iter().zip(b).map(|(row, b)| row.iter().chain([b]).map(exact).collect()).collect();
    for k in 0..rows.len() {
        let best = (k..rows.len()).find(|&row| !rows[row][k].is_zero()).unwrap();
        rows.swap(k, best);
        let pivot_row: Vec<_> = rows[k].iter().map(|value| value / &rows[k][k]).collect();
        for row in rows.iter_mut().filter(|row| !row[k].is_zero()) {
            let factor = row[k].clone();
            row.iter_mut()
                .zip(&pivot_row)
                .filter(|pair| !pair.1.is_zero())
                .for_each(|(value, above)| *value -= &factor * above);
        }
        rows[k] = pivot_row;
    }
    rows.iter().map(|row| row[b.len()].to_f64().unwrap()).collect()
}
