//! Block triangular form: the strong components of a matched matrix (Tarjan, 1972). Linear time.

use super::{Lines, NONE};

/// A column on the path of the depth-first search.
struct Visit {
    col: u32,
    /// The next of its entries to follow.
    entry: u32,
    /// Its place on the stack of columns that have no block yet.
    place: u32,
}

/// The columns of each diagonal block. Row `i` goes with column `col_of_row[i]`, and with the
/// blocks in this order every other entry lies above them. A row with [`NONE`], and a column with no
/// row, are left out.
pub(crate) fn diagonal_blocks(cols: &Lines, col_of_row: &[u32]) -> Lines {
    const PLACED: u32 = NONE - 1;
    // The lowest place on `open` that a column reaches: `NONE` before its visit, `PLACED` after.
    let mut low = vec![PLACED; cols.len()];
    col_of_row.iter().filter(|&&col| col != NONE).for_each(|&col| low[col as usize] = NONE);
    let (mut open, mut path) = (Vec::new(), Vec::<Visit>::new());
    let mut blocks = Lines::with_capacity(0, cols.len());
    let enter = |col: u32, open: &mut Vec<u32>, low: &mut [u32]| {
        let place = open.len() as u32;
        open.push(col);
        low[col as usize] = place;
        Visit { col, entry: cols.starts[col as usize], place }
    };
    for root in cols.ids() {
        if low[root as usize] == NONE {
            path.push(enter(root, &mut open, &mut low));
        }
        while let Some(visit) = path.last_mut() {
            let (col, end) = (visit.col as usize, cols.starts[visit.col as usize + 1]);
            let (mut lowest, mut unvisited) = (low[col], None);
            for (entry, &row) in (visit.entry..).zip(&cols.members[visit.entry as usize..end as usize]) {
                let next = col_of_row[row as usize];
                let next_low = low.get(next as usize).copied().unwrap_or(PLACED);
                if next_low == NONE {
                    // The entry is read again on return, to take over the child's `low`.
                    (visit.entry, unvisited) = (entry, Some(next));
                    break;
                }
                lowest = lowest.min(next_low);
            }

            low[col] = lowest;
            if let Some(next) = unvisited {
                path.push(enter(next, &mut open, &mut low));
                continue;
            }
            if lowest == visit.place {
                let block = open.drain(visit.place as usize..);
                blocks.push_line(block.inspect(|&member| low[member as usize] = PLACED));
            }
            path.pop();
        }
    }
    blocks
}
