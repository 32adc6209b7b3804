//! The triangular part of a square pattern: lines with one entry, for as long as there are any. Linear time.

use super::{Lines, NONE};

/// A pivot that is alone in its row or in its column when its turn comes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Singleton {
    pub row: u32,
    pub col: u32,
    pub is_alone_in_row: bool,
}

pub(crate) struct Singletons {
    /// Those that do not depend on each other stand together.
    pub pivots: Vec<Singleton>,
    /// The pivot of each row, and of each column. The lines with [`NONE`] are the *core*.
    pub steps: [Vec<u32>; 2],
    /// The entries within the core of each of its rows, and of each column.
    pub degrees: [Vec<u32>; 2],
}

impl Singletons {
    pub fn none(len: usize) -> Self {
        Self { pivots: Vec::new(), steps: [vec![NONE; len], vec![NONE; len]], degrees: Default::default() }
    }

    pub fn new(rows: &Lines, cols: &Lines) -> Self {
        let (lines, mut found) = ([rows, cols], Self::none(rows.len()));
        let mut degrees =
            lines.map(|lines| lines.starts.windows(2).map(|ends| ends[1] - ends[0]).collect::<Vec<u32>>());
        // A line is queued once at most. Any other is overwritten, as a branch on that would often be mispredicted.
        let (mut queue, mut queued) = (Vec::new(), 0);
        if degrees.iter().any(|degrees| degrees.contains(&1)) {
            queue.resize(2 * rows.len() + 1, 0);
            for (kind, degrees) in (0..).zip(&degrees) {
                for (line, &degree) in (0..).zip(degrees) {
                    (queue[queued], queued) = (2 * line + kind, queued + usize::from(degree == 1));
                }
            }
        }

        let mut next = 0;
        while next < queued {
            let (kind, line) = (queue[next] % 2, queue[next] / 2);
            let (own, other) = (kind as usize, 1 - kind as usize);
            next += 1;
            if (degrees[own][line as usize] != 1) | (found.steps[own][line as usize] != NONE) {
                continue;
            }

            let is_left = |member: u32| found.steps[other][member as usize] == NONE;
            let partner = lines[own].line(line).iter().map(|&member| u32::from(is_left(member)) * member).sum();
            let (step, (row, col)) =
                (found.pivots.len() as u32, if own == 0 { (line, partner) } else { (partner, line) });
            (found.steps[0][row as usize], found.steps[1][col as usize]) = (step, step);
            found.pivots.push(Singleton { row, col, is_alone_in_row: own == 0 });

            let degrees = &mut degrees[own][..];
            for &member in lines[other].line(partner) {
                degrees[member as usize] -= 1;
                (queue[queued], queued) = (2 * member + kind, queued + usize::from(degrees[member as usize] == 1));
            }
        }
        Self { degrees, ..found }
    }
}
