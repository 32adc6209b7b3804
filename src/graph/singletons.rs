//! The triangular part of a square pattern: lines with one entry, for as long as there are any. Linear time.

use super::{Lines, NONE};

/// Pivots that do not depend on each other are sorted by the length of their long lines, so that the processor can
/// predict every loop over those. More at a time make longer runs, and spread each over more memory.
const MOST_SORTED: usize = 1 << 10;

/// A pivot that is alone in its row or in its column when its turn comes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Singleton {
    /// Its row and its column.
    pub lines: [u32; 2],
    /// Its place among the members of the lines of the kind that it is alone in.
    pub at: u32,
    /// The other entries that its other line, the *long* one, has by then.
    pub later: u32,
}

pub(crate) struct Singletons {
    /// First all that are alone in their columns. Taking one that is alone in its row makes no more of those.
    pub pivots: Vec<Singleton>,
    alone_in_col: usize,
    /// The pivot of each row, and of each column. The lines with [`NONE`] are the *core*.
    pub steps: [Vec<u32>; 2],
    /// The entries within the core of each of its rows, and of each column. Other lines have none.
    pub degrees: [Vec<u32>; 2],
}

impl Singletons {
    pub fn none(len: usize) -> Self {
        let steps = [vec![NONE; len], vec![NONE; len]];
        Self { pivots: Vec::new(), alone_in_col: 0, steps, degrees: Default::default() }
    }

    pub fn new(rows: &Lines, cols: &Lines) -> Self {
        let degrees = [rows, cols].map(|lines| lines.degrees().collect());
        let mut found = Self { degrees, ..Self::none(rows.len()) };
        found.take_all(1, cols, rows);
        found.alone_in_col = found.pivots.len();
        found.take_all(0, rows, cols);
        found
    }

    /// Those that are alone in their rows, and those that are alone in their columns.
    pub fn kinds(&self) -> [&[Singleton]; 2] {
        let (in_col, in_row) = self.pivots.split_at(self.alone_in_col);
        [in_row, in_col]
    }

    /// Takes those that are alone in one of `lines`, which are the rows if `own` is 0 and the columns if it is 1.
    #[inline(always)]
    fn take_all(&mut self, own: usize, lines: &Lines, crossing: &Lines) {
        let [degrees, long_degrees] = self.degrees.get_disjoint_mut([own, 1 - own]).expect("they are two");
        let (degrees, long_degrees) = (&mut degrees[..], &mut long_degrees[..]);
        if !degrees.contains(&1) {
            return;
        }

        // A line is queued once at most. Any other is overwritten, as a branch on that would often be mispredicted.
        let (mut queue, mut queued, mut next) = (vec![0; degrees.len() + 1], 0, 0);
        for (line, &degree) in (0..).zip(&*degrees) {
            (queue[queued], queued) = (line, queued + usize::from(degree == 1));
        }

        while next < queued {
            let (wave, first) = (next..queued.min(next + MOST_SORTED), self.pivots.len());
            next = wave.end;
            for &line in &queue[wave] {
                let mut members = (lines.starts[line as usize]..).zip(lines.line(line));
                if let Some((at, &long)) = members.find(|entry| long_degrees[*entry.1 as usize] > 0) {
                    let later = std::mem::take(&mut long_degrees[long as usize]) - 1;
                    self.pivots.push(Singleton {
                        lines: if own == 0 { [line, long] } else { [long, line] },
                        at,
                        later,
                    });
                }
            }
            self.pivots[first..].sort_unstable_by_key(|pivot| pivot.later);

            for (step, &Singleton { lines: pivot, .. }) in (first as u32..).zip(&self.pivots[first..]) {
                (self.steps[0][pivot[0] as usize], self.steps[1][pivot[1] as usize]) = (step, step);
                for &member in crossing.line(pivot[1 - own]) {
                    let degree = &mut degrees[member as usize];
                    (queue[queued], queued) = (member, queued + usize::from(*degree == 2));
                    *degree = degree.saturating_sub(1);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn each_is_alone_in_its_turn_and_none_is_left() {
        let mut rng = Rng::with_seed(71);
        for _ in 0..500 {
            let (len, mut rows) = (rng.u32(1..30), Lines::default());
            let share = 4.0 * rng.f64() / f64::from(len);
            (0..len).for_each(|row| {
                rows.push_line((0..len).filter(|&col| rng.f64() < if row == col { 0.9 } else { share }))
            });
            let cols = rows.transpose_with(rows.len(), |_| ()).lines;
            let (found, lines) = (Singletons::new(&rows, &cols), [&rows, &cols]);
            let left = |kind: usize, line: u32, step: u32| {
                lines[kind].line(line).iter().filter(|&&member| found.steps[1 - kind][member as usize] >= step).count()
            };

            for (own, pivots) in found.kinds().into_iter().enumerate() {
                for &Singleton { lines: pivot, at, later } in pivots {
                    let step = found.steps[0][pivot[0] as usize];
                    assert_eq!((found.pivots[step as usize].lines, found.steps[1][pivot[1] as usize]), (pivot, step));
                    assert_eq!(lines[own].find(pivot[own], pivot[1 - own]), Some(at as usize));
                    assert_eq!([own, 1 - own].map(|kind| left(kind, pivot[kind], step)), [1, 1 + later as usize]);
                }
                for line in (0..len).filter(|&line| found.steps[own][line as usize] == NONE) {
                    assert_eq!(left(own, line, NONE), found.degrees[own][line as usize] as usize);
                    assert_ne!(left(own, line, NONE), 1);
                }
            }
        }
    }
}
