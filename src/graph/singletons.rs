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
        let mut queue = Vec::new();
        for (kind, degrees) in degrees.iter().enumerate() {
            queue.extend((0..).zip(degrees).filter(|line| *line.1 == 1).map(|(line, _)| (kind as u32, line)));
        }

        let mut next = 0;
        while let Some(&(kind, line)) = queue.get(next) {
            next += 1;
            let (own, other) = (kind as usize & 1, !kind as usize & 1);
            if degrees[own][line as usize] != 1 || found.steps[own][line as usize] != NONE {
                continue;
            }

            let is_left = |member: &&u32| found.steps[other][**member as usize] == NONE;
            let partner = *lines[own].line(line).iter().find(is_left).expect("its degree is 1");
            let (step, (row, col)) =
                (found.pivots.len() as u32, if own == 0 { (line, partner) } else { (partner, line) });
            (found.steps[0][row as usize], found.steps[1][col as usize]) = (step, step);
            found.pivots.push(Singleton { row, col, is_alone_in_row: own == 0 });

            for &member in lines[other].line(partner) {
                degrees[own][member as usize] -= 1;
                if degrees[own][member as usize] == 1 {
                    queue.push((kind, member));
                }
            }
        }
        Self { degrees, ..found }
    }
}
