//! From entries in any order to sorted lines without repeats.

use super::{Compressed, Matrix, PARALLEL_ENTRIES, Scatter};
use crate::Error;
use crate::memory::can_allocate;

/// What the algorithms need for each row and column, entries aside.
const WORKING_BYTES_PER_LINE: usize = 96;

/// Refuses a shape that is past the limits or the memory, before anything is allocated for it.
pub(crate) fn check_shape(nrows: usize, ncols: usize) -> Result<(), Error> {
    Error::check_size("rows", nrows)?;
    Error::check_size("columns", ncols)?;
    let bytes = (nrows + ncols).saturating_mul(WORKING_BYTES_PER_LINE);
    if can_allocate(bytes) { Ok(()) } else { Err(Error::OutOfMemory { nrows, ncols, bytes }) }
}

/// The rows of a caller's matrix. `value` maps each entry, and `add` joins those at one position.
pub(crate) fn rows_of<M: Matrix, V: Copy + Default + Send>(
    matrix: &M,
    value: impl Fn(&M::Element) -> V,
    add: impl Fn(V, V) -> V,
) -> Result<Compressed<V>, Error> {
    let (nrows, ncols) = matrix.dimensions();
    check_shape(nrows, ncols)?;

    let (mut lengths, mut nnz, mut outside) = (vec![0u32; nrows], 0, None);
    matrix.for_each_entry(|row, col, _| match lengths.get_mut(row) {
        Some(length) if col < ncols => (*length, nnz) = (length.wrapping_add(1), nnz + 1),
        _ => outside = outside.take().or(Some(Error::OutOfBounds { row, col, nrows, ncols })),
    });
    outside.map_or(Ok(()), Err)?;
    Error::check_size("entries", nnz)?;

    let mut scatter = Scatter::new(lengths, V::default());
    matrix.for_each_entry(|row, col, entry| scatter.push(row as u32, col as u32, value(entry)));
    let mut rows = scatter.finish();
    rows.sort_and_merge(add);
    Ok(rows)
}

impl<V: Copy + Send> Compressed<V> {
    /// A stable sort of each line. True if some line repeats a member.
    pub fn sort(&mut self) -> bool {
        sort_lines(&self.lines.starts, &mut self.lines.members, &mut self.values)
    }

    /// Sorts each line, joins repeated members with `add`, and counts the repeats.
    pub fn sort_and_merge(&mut self, mut add: impl FnMut(V, V) -> V) -> usize {
        if !self.sort() {
            return 0;
        }
        let (members, values) = (&mut self.lines.members, &mut self.values);
        let (before, mut kept, mut next) = (members.len(), 0, 0);
        for end in &mut self.lines.starts[1..] {
            let first = kept;
            for at in next..*end as usize {
                if kept > first && members[kept - 1] == members[at] {
                    values[kept - 1] = add(values[kept - 1], values[at]);
                } else {
                    (members[kept], values[kept]) = (members[at], values[at]);
                    kept += 1;
                }
            }
            next = std::mem::replace(end, kept as u32) as usize;
        }
        members.truncate(kept);
        values.truncate(kept);
        before - kept
    }
}

/// A line up to this long is sorted in place by insertion. A longer one repays making keys.
const MOST_INSERTED: usize = 8;

fn sort_lines<V: Copy + Send>(starts: &[u32], members: &mut [u32], values: &mut [V]) -> bool {
    let base = starts[0];
    if members.len() > PARALLEL_ENTRIES && starts.len() > 2 {
        let half = starts.len() / 2;
        let members = members.split_at_mut((starts[half] - base) as usize);
        let values = values.split_at_mut(members.0.len());
        let repeats = crate::threads::join(
            || sort_lines(&starts[..=half], members.0, values.0),
            || sort_lines(&starts[half..], members.1, values.1),
        );
        return repeats.0 || repeats.1;
    }

    let (mut keys, mut saved, mut repeats) = (Vec::new(), Vec::new(), false);
    for ends in starts.windows(2) {
        let span = (ends[0] - base) as usize..(ends[1] - base) as usize;
        let (members, values) = (&mut members[span.clone()], &mut values[span]);
        if members.is_sorted_by(|a, b| a < b) {
            continue;
        }
        if members.len() <= MOST_INSERTED {
            insertion_sort(members, values);
        } else {
            // The member above its old place: integers sort faster than pairs, and ties keep their order.
            keys.clear();
            keys.extend((0..).zip(&*members).map(|(place, &member)| u64::from(member) << 32 | place));
            keys.sort_unstable();
            saved.clear();
            saved.extend_from_slice(values);
            for ((member, value), key) in members.iter_mut().zip(values).zip(&keys) {
                (*member, *value) = ((key >> 32) as u32, saved[*key as u32 as usize]);
            }
        }
        repeats |= members.windows(2).any(|pair| pair[0] == pair[1]);
    }
    repeats
}

#[inline]
fn insertion_sort<V: Copy>(members: &mut [u32], values: &mut [V]) {
    for end in 1..members.len() {
        let (member, value, mut at) = (members[end], values[end], end);
        while at > 0 && members[at - 1] > member {
            (members[at], values[at]) = (members[at - 1], values[at - 1]);
            at -= 1;
        }
        (members[at], values[at]) = (member, value);
    }
}
