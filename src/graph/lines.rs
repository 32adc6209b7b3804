//! A compressed pattern: the rows of a matrix, or its columns.

use std::ops::Range;

use super::{place_in, widen};
use crate::Error;

/// No index. Real indices stop at [`MAX_SIZE`](crate::MAX_SIZE).
pub(crate) const NONE: u32 = u32::MAX;

/// Line `k` holds `members[starts[k]..starts[k + 1]]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lines {
    pub starts: Vec<u32>,
    pub members: Vec<u32>,
}

impl Default for Lines {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl Lines {
    pub fn with_capacity(lines: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(lines + 1);
        starts.push(0);
        Self { starts, members: Vec::with_capacity(entries) }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nnz(&self) -> usize {
        self.members.len()
    }

    pub fn ids(&self) -> Range<u32> {
        0..self.len() as u32
    }

    #[inline]
    pub fn span(&self, line: u32) -> Range<usize> {
        let ends = &self.starts[line as usize..line as usize + 2];
        ends[0] as usize..ends[1] as usize
    }

    #[inline]
    pub fn line(&self, line: u32) -> &[u32] {
        &self.members[self.span(line)]
    }

    #[inline]
    pub fn degree(&self, line: u32) -> usize {
        self.span(line).len()
    }

    #[inline]
    pub fn degrees(&self) -> impl Iterator<Item = u32> {
        self.starts.iter().zip(&self.starts[1..]).map(|(start, end)| end - start)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[u32]> + ExactSizeIterator + Clone {
        self.starts.windows(2).map(|ends| &self.members[ends[0] as usize..ends[1] as usize])
    }

    /// Where `member` stands in `members`. The line must be sorted and free of repeats.
    #[inline]
    pub fn find(&self, line: u32, member: u32) -> Option<usize> {
        self.finder(line)(member)
    }

    /// The same for many members of one line.
    #[inline(always)]
    pub fn finder(&self, line: u32) -> impl Fn(u32) -> Option<usize> {
        let span = self.span(line);
        let (all, len) = (&self.members[span.start..], span.len());
        #[inline(always)]
        move |member| Some(place_in(all, len, member)).filter(|&place| place < len).map(|place| span.start + place)
    }

    /// Whether each line is sorted and free of repeats. Members may fall only where a line starts.
    pub fn is_ascending(&self) -> bool {
        let pairs = self.members.iter().zip(self.members.get(1..).unwrap_or_default());
        let falls = pairs.map(|(a, b)| u32::from(a >= b)).sum::<u32>() as usize;
        let is_fall = |ends: &&[u32]| {
            0 < ends[0] && ends[0] < ends[1] && self.members[ends[0] as usize - 1] >= self.members[ends[0] as usize]
        };
        falls == self.starts.windows(2).filter(is_fall).count()
    }

    /// The lines with more than `degree` members. Mostly there is none, which one vector pass shows.
    pub fn longer_than(&self, degree: usize) -> Vec<u32> {
        if self.degrees().fold(0, u32::max) as usize <= degree {
            Vec::new()
        } else {
            self.ids().filter(|&line| self.degree(line) > degree).collect()
        }
    }

    /// The line that holds `members[at]`.
    pub fn line_at(&self, at: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= at) - 1
    }

    /// Makes a line of the members pushed since the last one ended.
    #[inline]
    pub fn end_line(&mut self) {
        self.starts.push(self.members.len() as u32);
    }

    pub fn push_line(&mut self, members: impl IntoIterator<Item = u32>) {
        self.members.extend(members);
        self.end_line();
    }

    /// Starts to bring these lines into the cache, and lists the first few members of each.
    pub fn read_ahead(&self, lines: &[u32], members: &mut Vec<u32>) {
        touch(&self.starts, lines.iter().copied());
        touch(&self.members, lines.iter().map(|&line| self.starts[line as usize]));
        members.clear();
        lines.iter().for_each(|&line| members.extend(self.line(line).iter().take(8)));
    }

    /// The `width` lines that cross these, each sorted, with a value for each old place in `members`.
    pub fn transpose_with<V: Copy + Default>(&self, width: usize, value: impl Fn(usize) -> V) -> Compressed<V> {
        let mut scatter = Scatter::new(count(width, &self.members), V::default());
        for line in self.ids() {
            self.span(line).zip(self.line(line)).for_each(|(at, &member)| scatter.push(member, line, value(at)));
        }
        scatter.finish()
    }

    /// Whether a square pattern with sorted lines is symmetric.
    pub fn is_symmetric(&self) -> bool {
        let mut next = self.starts.clone();
        let mut has_image = |line: u32, member: u32| {
            next[member as usize] += 1;
            self.members.get(next[member as usize] as usize - 1) == Some(&line)
        };
        (0..).zip(self.iter()).all(|(line, members)| members.iter().all(|&member| has_image(line, member)))
            && next[..self.len()] == self.starts[1..]
    }

    /// The pattern of A + Aᵀ + I, from the sorted lines of a square A and of its transpose.
    pub fn symmetrized(&self, transposed: &Self) -> Result<Self, Error> {
        let mut sum = Self::with_capacity(self.len(), 2 * self.nnz() + self.len());
        for line in self.ids() {
            let (mut own, mut crossing, mut diagonal) = (self.line(line), transposed.line(line), line);
            let first = |members: &[u32]| members.first().copied().unwrap_or(NONE);
            while let Some(member) = Some(first(own).min(first(crossing)).min(diagonal)).filter(|&least| least != NONE)
            {
                sum.members.push(member);
                own = &own[usize::from(first(own) == member)..];
                crossing = &crossing[usize::from(first(crossing) == member)..];
                diagonal = if diagonal == member { NONE } else { diagonal };
            }
            Error::check_size("entries", sum.nnz())?;
            sum.end_line();
        }
        sum.members.shrink_to_fit();
        Ok(sum)
    }

    /// The lines `chosen`, with member `m` renamed `names[m]`, or dropped where that is [`NONE`].
    pub fn select(&self, chosen: impl ExactSizeIterator<Item = u32>, names: &[u32]) -> Self {
        let mut result = Self::with_capacity(chosen.len(), 0);
        for line in chosen {
            let renamed = self.line(line).iter().map(|&member| names[member as usize]);
            result.push_line(renamed.filter(|&name| name != NONE));
        }
        result
    }
}

/// A compressed pattern with a value for each member.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Compressed<V> {
    pub lines: Lines,
    pub values: Vec<V>,
}

impl<V: Copy> Compressed<V> {
    pub fn with_capacity(lines: usize, entries: usize) -> Self {
        Self { lines: Lines::with_capacity(lines, entries), values: Vec::with_capacity(entries) }
    }

    #[inline]
    pub fn slices(&self, line: u32) -> (&[u32], &[V]) {
        let span = self.lines.span(line);
        (&self.lines.members[span.clone()], &self.values[span])
    }

    #[inline]
    pub fn line(&self, line: u32) -> impl Iterator<Item = (u32, V)> + Clone {
        let (members, values) = self.slices(line);
        members.iter().copied().zip(values.iter().copied())
    }

    /// Every (line, member, value), in storage order.
    pub fn entries(&self) -> impl Iterator<Item = (u32, u32, V)> {
        self.lines.ids().flat_map(|line| self.line(line).map(move |(member, value)| (line, member, value)))
    }

    #[inline]
    pub fn push(&mut self, member: u32, value: V) {
        self.lines.members.push(member);
        self.values.push(value);
    }

    #[inline]
    pub fn push_line(&mut self, entries: impl IntoIterator<Item = (u32, V)>) {
        entries.into_iter().for_each(|(member, value)| self.push(member, value));
        self.lines.end_line();
    }

    /// The `width` lines that cross these, each sorted.
    pub fn transpose(&self, width: usize) -> Self
    where
        V: Default,
    {
        self.lines.transpose_with(width, |at| self.values[at])
    }

    /// Drops the entries whose value fails `keep`, and counts them.
    pub fn retain(&mut self, keep: impl Fn(V) -> bool) -> usize {
        if self.values.iter().all(|&value| keep(value)) {
            return 0;
        }
        let (before, mut kept, mut next) = (self.values.len(), 0, 0);
        for end in &mut self.lines.starts[1..] {
            for at in next..*end as usize {
                if keep(self.values[at]) {
                    self.lines.members[kept] = self.lines.members[at];
                    self.values[kept] = self.values[at];
                    kept += 1;
                }
            }
            next = std::mem::replace(end, kept as u32) as usize;
        }
        self.lines.members.truncate(kept);
        self.values.truncate(kept);
        before - kept
    }
}

impl<V> Compressed<V> {
    /// These lines, which are sorted, as the rows of a matrix.
    pub fn into_csr(self, ncols: usize) -> sprs::CsMat<V> {
        sprs::CsMat::new((self.lines.len(), ncols), widen(self.lines.starts), widen(self.lines.members), self.values)
    }
}

/// Brings these elements into the cache. No load here waits for another, so their misses overlap,
/// as they do not in a loop that also stores or branches on what it loads.
#[inline]
pub(crate) fn touch<V: Copy>(array: &[V], indices: impl Iterator<Item = u32>) {
    for element in indices.filter_map(|index| array.get(index as usize)) {
        std::hint::black_box(*element);
    }
}

/// How often each of `0..len` occurs.
pub(crate) fn count(len: usize, indices: &[u32]) -> Vec<u32> {
    let mut counts = vec![0; len];
    for &index in indices {
        counts[index as usize] += 1;
    }
    counts
}

/// A stable counting sort of entries into lines whose lengths are known.
pub(crate) struct Scatter<V> {
    /// `starts[k + 1]` is the next free place of line `k`, so it is that line's end when all is in.
    result: Compressed<V>,
}

impl<V: Copy> Scatter<V> {
    pub fn new(mut lengths: Vec<u32>, blank: V) -> Self {
        let mut total = 0;
        for length in &mut lengths {
            total += std::mem::replace(length, total);
        }
        lengths.reserve_exact(1);
        lengths.insert(0, 0);
        let lines = Lines { starts: lengths, members: vec![0; total as usize] };
        Self { result: Compressed { lines, values: vec![blank; total as usize] } }
    }

    #[inline]
    pub fn push(&mut self, line: u32, member: u32, value: V) {
        let next = &mut self.result.lines.starts[line as usize + 1];
        self.result.lines.members[*next as usize] = member;
        self.result.values[*next as usize] = value;
        *next += 1;
    }

    /// Prepares the cache for entries of these lines.
    #[inline]
    pub fn touch(&self, lines: &[u32]) {
        touch(&self.result.lines.starts[1..], lines.iter().copied());
    }

    pub fn finish(self) -> Compressed<V> {
        self.result
    }
}

/// The indices of `keys`, grouped by key. Every key is below `len`, or is [`NONE`] and left out.
pub(crate) fn group_by_key(len: usize, keys: &[u32]) -> Lines {
    let (keyed, mut lengths) = (|| (0..).zip(keys).filter(|pair| *pair.1 != NONE), vec![0; len]);
    keyed().for_each(|(_, &key)| lengths[key as usize] += 1);
    let mut scatter = Scatter::new(lengths, ());
    keyed().for_each(|(index, &key)| scatter.push(key, index, ()));
    scatter.finish().lines
}

/// A line of a square pattern with more members than this is *dense*. It would be read at nearly every
/// step of an elimination, and be in nearly every front whatever the order.
pub(crate) fn most_sparse_degree(len: usize) -> usize {
    16 + 10 * len.isqrt()
}
