//! Transposing a pattern on two threads. On shuffled input it is all cache misses.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Lines, PARALLEL_ENTRIES, count, touch};

/// The lines that are moved at a time.
const BATCH: usize = 64;

impl Lines {
    /// The `width` lines that cross these, each sorted.
    pub fn transpose(&self, width: usize) -> Self {
        if self.nnz() <= PARALLEL_ENTRIES {
            return self.scatter(count(width, &self.members), None);
        }
        let (first, second) = self.members.split_at(self.nnz() / 2);
        let (mut lengths, more) = crate::threads::join(|| count(width, first), || count(width, second));
        lengths.iter_mut().zip(more).for_each(|(length, more)| *length += more);
        self.scatter(lengths, None)
    }

    /// The transpose, whose lines have the given lengths. With `renaming`, it is that of these lines
    /// taken in an order (its first part) and with their members renamed (its second).
    ///
    /// One thread takes the early lines and fills each result from its start; the other takes the late
    /// ones backwards and fills from its end. They never write one place, so the result is always the same.
    pub(super) fn scatter(&self, lengths: Vec<u32>, renaming: Option<(&[u32], &[u32])>) -> Self {
        let (mut starts, mut ends, mut total) = (Vec::with_capacity(lengths.len() + 1), lengths, 0);
        for end in &mut ends {
            starts.push(total);
            total += *end;
            *end = total;
        }

        // Relaxed atomics are plain stores; they are what lets safe code share the array.
        let members: Vec<AtomicU32> = vec![0; total as usize].into_iter().map(AtomicU32::new).collect();
        let fill = |sources: &mut dyn Iterator<Item = u32>, cursors: &mut [u32], backwards: bool| {
            let (mut lines, mut spans, mut targets) = (Vec::new(), Vec::new(), Vec::new());
            loop {
                // Stage by stage, so that the cache misses of each overlap.
                lines.clear();
                lines.extend((&mut *sources).take(BATCH));
                spans.clear();
                spans.extend(
                    lines.iter().map(|&line| self.span(renaming.map_or(line, |(order, _)| order[line as usize]))),
                );
                touch(&self.members, spans.iter().map(|span| span.start as u32));

                targets.clear();
                spans.iter().for_each(|span| targets.extend_from_slice(&self.members[span.clone()]));
                if let Some((_, names)) = renaming {
                    targets.iter_mut().for_each(|target| *target = names[*target as usize]);
                }
                touch(cursors, targets.iter().copied());

                let mut targets = targets.iter();
                for (&line, span) in lines.iter().zip(&spans) {
                    for &target in targets.by_ref().take(span.len()) {
                        let cursor = &mut cursors[target as usize];
                        members[(*cursor - u32::from(backwards)) as usize].store(line, Relaxed);
                        *cursor = if backwards { *cursor - 1 } else { *cursor + 1 };
                    }
                }
                if lines.len() < BATCH {
                    break;
                }
            }
        };

        if self.nnz() > PARALLEL_ENTRIES {
            let (half, len) = (self.len() as u32 / 2, self.len() as u32);
            crate::threads::join(
                || fill(&mut (0..half), &mut starts.clone(), false),
                || fill(&mut (half..len).rev(), &mut ends, true),
            );
        } else {
            fill(&mut self.ids().rev(), &mut ends, true);
        }
        starts.push(total);
        Self { starts, members: members.into_iter().map(AtomicU32::into_inner).collect() }
    }
}
