//! Maximum matching by push and relabel.
//!
//! A free row takes its column that seems nearest to a free column, and evicts that column's row.
//! Distances are lower bounds, made exact by a breadth-first search after every so many pushes, so
//! a long augmenting path is walked once. See Kaya, Langguth, Manne and Uçar, "Push-relabel based
//! algorithms for the maximum transversal problem", 2013.

use std::collections::VecDeque;

use super::{Lines, NONE, READ_AHEAD, touch};

#[derive(Clone, Copy)]
struct Column {
    row: u32,
    /// At most the number of evictions that lead to a free column; [`NONE`] if none do.
    distance: u32,
}

/// The row matched with each column, or [`NONE`]. It grows the matching `start`.
pub(crate) fn maximum_matching(rows: &Lines, cols: &Lines, start: &[(u32, u32)]) -> Vec<u32> {
    let mut columns = vec![Column { row: NONE, distance: 0 }; cols.len()];
    let mut col_of_row = vec![NONE; rows.len()];
    for &(row, col) in start {
        columns[col as usize] = Column { row, distance: 1 };
        col_of_row[row as usize] = col;
    }
    let mut free_rows: VecDeque<u32> = rows.ids().filter(|&row| col_of_row[row as usize] == NONE).collect();
    // A search reads every entry, so it is due once the pushes have read as many.
    let period = rows.nnz() + cols.len();
    let mut work = 0;
    while let Some(row) = free_rows.pop_front() {
        if work > period {
            measure_distances(cols, &mut columns, &col_of_row);
            work = 0;
        }
        let (mut best, mut nearest, mut second) = (NONE, NONE, NONE);
        for &col in rows.line(row) {
            let distance = columns[col as usize].distance;
            second = second.min(distance.max(nearest));
            if distance < nearest {
                (best, nearest) = (col, distance);
            }
        }
        work += rows.degree(row);
        if best == NONE {
            continue;
        }
        let distance = if second as usize >= cols.len() { NONE } else { second + 1 };
        let evicted = std::mem::replace(&mut columns[best as usize], Column { row, distance }).row;
        col_of_row[row as usize] = best;
        if evicted != NONE {
            col_of_row[evicted as usize] = NONE;
            free_rows.push_back(evicted);
        }
    }
    columns.into_iter().map(|column| column.row).collect()
}

fn measure_distances(cols: &Lines, columns: &mut [Column], col_of_row: &[u32]) {
    let mut queue = Vec::with_capacity(columns.len());
    for (col, column) in (0..).zip(columns.iter_mut()) {
        column.distance = if column.row == NONE { 0 } else { NONE };
        if column.row == NONE {
            queue.push(col);
        }
    }
    let (mut next, mut read_to, mut rows) = (0, 0, Vec::new());
    while let Some(&col) = queue.get(next) {
        if next == read_to {
            read_to = queue.len().min(next + READ_AHEAD);
            cols.read_ahead(&queue[next..read_to], &mut rows);
            touch(col_of_row, rows.iter().copied());
            touch(columns, rows.iter().map(|&row| col_of_row[row as usize]));
        }
        next += 1;
        let distance = columns[col as usize].distance + 1;
        for &row in cols.line(col) {
            let mate = col_of_row[row as usize];
            if mate != NONE && columns[mate as usize].distance == NONE {
                columns[mate as usize].distance = distance;
                queue.push(mate);
            }
        }
    }
}
