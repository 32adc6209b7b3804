//! The factored matrix itself, kept for residuals and for loading new values.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::number::{Number, all_finite, copy_checking_finite};
use super::simd::vectorized;
use crate::Error;
use crate::graph::{Compressed, Lines, Matrix, NONE, Storage, group_by_key, places};
use crate::lu::memory::check_available_for_matrix;
use crate::ordering::AssemblyTree;

pub const VALUES: &str = "the array of values";

/// A CSR or CSC pattern. It runs the way the caller's does, so that sorted values load with one copy.
#[derive(Debug)]
pub struct Pattern {
    /// Sorted, and without repeats.
    pub lines: Lines,
    /// Whether the lines are rows (CSR), and not columns (CSC).
    pub by_rows: bool,
    /// For each of the caller's values, the entry to which it is added. `None` if that is the identity.
    pub places: Option<Vec<u32>>,
    /// For a real symmetric matrix that was given as one triangle, the transposed entry of each of those.
    pub mirrored_places: Option<Vec<u32>>,
    /// For each entry, 1 if it is the first of a line after the first, and otherwise 0. The running sum is the entry's
    /// line, so one flat loop can replace a short loop for each line.
    advances: Vec<u8>,
    /// If it is symmetric, the first fill-reducing order that was found about its diagonal. Restarts and new values then need
    /// not find it again.
    pub order: OnceLock<KnownOrder>,
}

/// An order, with the cost of a multiplication that it was chosen for.
#[derive(Debug)]
pub struct KnownOrder {
    pub tree: Arc<AssemblyTree>,
    pub multiplication_cost: f64,
}

impl Pattern {
    pub fn new(lines: Lines, by_rows: bool, places: Option<Vec<u32>>) -> Self {
        let mut advances = vec![0; lines.nnz() + 1];
        lines.starts[1..].iter().for_each(|&end| advances[end as usize] = 1);
        Self { lines, by_rows, places, mirrored_places: None, advances, order: OnceLock::new() }
    }

    pub fn has_empty_line(&self) -> bool {
        self.lines.starts.windows(2).fold(false, |any, ends| any | (ends[0] == ends[1]))
    }

    /// The (line, member) of each entry, in storage order. No line may be empty.
    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut line = 0;
        self.lines.members.iter().zip(&self.advances).map(move |(&member, &advance)| {
            line += usize::from(advance);
            (line, member as usize)
        })
    }

    /// The same as (row, column).
    #[inline]
    pub fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        let by_rows = self.by_rows;
        self.entries().map(move |(line, member)| if by_rows { (line, member) } else { (member, line) })
    }

    /// From lines in any order and with repeats. `sources` has the caller's number for each of their members.
    fn sorted(lines: Lines, sources: Vec<u32>, by_rows: bool) -> Self {
        let mut given = Compressed { lines, values: sources };
        given.sort();

        let mut lines = Lines::with_capacity(given.lines.len(), given.values.len());
        let mut places = vec![0; given.values.len()];
        for line in given.lines.ids() {
            let start = lines.nnz();
            for (member, source) in given.line(line) {
                if lines.members[start..].last() != Some(&member) {
                    lines.members.push(member);
                }
                places[source as usize] = lines.nnz() as u32 - 1;
            }
            lines.end_line();
        }
        Self::new(lines, by_rows, Some(places))
    }

    /// The position of each entry of the diagonal, or [`NONE`].
    pub fn diagonal(&self) -> Vec<u32> {
        self.lines.ids().map(|line| self.lines.find(line, line).map_or(NONE, |at| at as u32)).collect()
    }

    /// The (row, column) of a line's member, or the (line, member) of a row and a column.
    #[inline]
    pub fn orient<I>(&self, line: I, member: I) -> (I, I) {
        if self.by_rows { (line, member) } else { (member, line) }
    }

    /// How many values the caller's matrix stores.
    pub fn given_len(&self) -> usize {
        self.places.as_ref().map_or(self.lines.nnz(), Vec::len)
    }

    #[inline]
    pub fn find(&self, row: usize, col: usize) -> Option<usize> {
        let (line, member) = self.orient(row, col);
        if line.max(member) < self.lines.len() { self.lines.find(line as u32, member as u32) } else { None }
    }
}

/// A caller's square matrix, copied as it stands. This is all that is compiled for each type of matrix.
pub struct InputMatrix<T> {
    positions: Positions,
    values: Vec<T>,
}

enum Positions {
    Compressed { lines: Lines, by_rows: bool },
    Triplets { len: usize, rows: Vec<u32>, cols: Vec<u32> },
}

impl<T: Number> InputMatrix<T> {
    pub fn new(matrix: &impl Matrix<Element = T>) -> Result<Self, Error> {
        let (nrows, ncols) = matrix.dimensions();
        Error::check_square(nrows, ncols)?;
        Error::check_size("rows", nrows)?;
        let storage = matrix.storage();
        let entries = storage.as_ref().map_or(0, |storage| storage.values.len());
        Error::check_size("entries", entries)?;
        check_available_for_matrix::<T>(nrows, entries)?;

        if let Some(Storage { by_rows, starts, members, values }) = storage {
            let starts = starts.map(|start| start as u32);
            let members = members.map(|member| member as u32);
            let lines = Lines { starts: starts.collect(), members: members.collect() };
            return Ok(Self { positions: Positions::Compressed { lines, by_rows }, values: values.to_vec() });
        }

        let mut rows = Vec::new();
        let mut cols = Vec::new();
        let mut values = Vec::new();
        let mut outside = None;
        matrix.for_each_entry(|row, col, &value| {
            if row.max(col) >= nrows {
                outside.get_or_insert(Error::OutOfBounds { row, col, nrows, ncols });
            }
            rows.push(row as u32);
            cols.push(col as u32);
            values.push(value);
        });
        outside.map_or(Error::check_size("entries", values.len()), Err)?;
        Ok(Self { positions: Positions::Triplets { len: nrows, rows, cols }, values })
    }

    /// Its sorted pattern, and its values in the caller's order.
    pub fn into_parts(self) -> (Pattern, Vec<T>) {
        (self.positions.into_pattern(), self.values)
    }
}

impl Positions {
    fn into_pattern(self) -> Pattern {
        match self {
            Self::Compressed { lines, by_rows } if lines.is_ascending() => Pattern::new(lines, by_rows, None),
            Self::Compressed { lines, by_rows } => {
                let sources = (0..lines.nnz() as u32).collect();
                Pattern::sorted(lines, sources, by_rows)
            }
            Self::Triplets { len, rows, cols } => {
                let Lines { starts, members: sources } = group_by_key(len, &rows);
                let members = sources.iter().map(|&source| cols[source as usize]).collect();
                Pattern::sorted(Lines { starts, members }, sources, true)
            }
        }
    }
}

/// A square matrix in the caller's numbering and units.
#[derive(Clone, Debug)]
pub struct StoredMatrix<T> {
    pub pattern: Arc<Pattern>,
    pub values: Vec<T>,
    /// Workspace for loading a matrix of another format: whether each entry has been seen.
    is_seen: Vec<bool>,
}

impl<T: Number> StoredMatrix<T> {
    /// Refuses a matrix that is not finite.
    pub fn new(matrix: InputMatrix<T>) -> Result<Self, Error> {
        let (pattern, values) = matrix.into_parts();
        let values =
            pattern.places.as_ref().map(|places| added_up(places, &values, pattern.lines.nnz())).unwrap_or(values);
        let stored = Self { pattern: Arc::new(pattern), is_seen: Vec::with_capacity(values.len()), values };
        stored.check_finite()?;
        Ok(stored)
    }

    pub fn zeros(pattern: Pattern) -> Self {
        let entries = pattern.lines.nnz();
        Self { pattern: Arc::new(pattern), values: vec![T::zero(); entries], is_seen: Vec::with_capacity(entries) }
    }

    /// From sorted columns with no repeats, which are not checked.
    pub fn of_cols(cols: Compressed<T>) -> Self {
        Self::of_lines(cols, false)
    }

    /// The same from rows.
    pub fn of_rows(rows: Compressed<T>) -> Self {
        Self::of_lines(rows, true)
    }

    fn of_lines(Compressed { lines, values }: Compressed<T>, by_rows: bool) -> Self {
        debug_assert_eq!(values.len(), lines.nnz());
        Self { pattern: Arc::new(Pattern::new(lines, by_rows, None)), values, is_seen: Vec::new() }
    }

    pub fn dim(&self) -> usize {
        self.pattern.lines.len()
    }

    /// Visits each (row, column, value), in storage order. Lines may be empty.
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, T)) {
        let lines = &self.pattern.lines;
        for line in lines.ids() {
            for (&member, &value) in lines.line(line).iter().zip(&self.values[lines.span(line)]) {
                let (row, col) = self.pattern.orient(line, member);
                visit(row as usize, col as usize, value);
            }
        }
    }

    /// A copy without the stored zeros.
    pub fn nonzeros_by_cols(&self) -> Compressed<T> {
        let mut nonzeros = Compressed { lines: self.pattern.lines.clone(), values: self.values.clone() };
        nonzeros.retain(|value| !value.is_zero());
        if self.pattern.by_rows { nonzeros.transpose(self.dim()) } else { nonzeros }
    }

    /// A copy with a stored zero wherever the diagonal has no entry.
    pub fn with_diagonal(&self) -> Self {
        let Pattern { lines, by_rows, .. } = &*self.pattern;
        let mut full = Compressed::with_capacity(self.dim(), self.values.len() + self.dim());
        for line in lines.ids() {
            let entries = lines.line(line).iter().copied().zip(self.values[lines.span(line)].iter().copied());
            let diagonal = lines.find(line, line).map_or(T::zero(), |at| self.values[at]);
            let before = entries.clone().take_while(|entry| entry.0 < line);
            full.push_line(before.chain([(line, diagonal)]).chain(entries.skip_while(|entry| entry.0 <= line)));
        }
        Self::of_lines(full, *by_rows)
    }

    /// The rows and the columns of these ascending `lines`.
    pub fn principal_submatrix(&self, lines: &[u32]) -> Self {
        let (own, names) = (&self.pattern.lines, places(lines, self.dim()));
        let mut part = Compressed::with_capacity(lines.len(), 0);
        for &line in lines {
            let entries = own.line(line).iter().zip(&self.values[own.span(line)]);
            part.push_line(
                entries.map(|(&member, &value)| (names[member as usize], value)).filter(|entry| entry.0 != NONE),
            );
        }
        Self::of_lines(part, self.pattern.by_rows)
    }

    /// Takes values in the order of the matrix that this was made from.
    pub fn load_values(&mut self, given: &[T]) -> Result<(), Error> {
        Error::check_length(VALUES, self.pattern.given_len(), given.len())?;
        let Some(places) = &self.pattern.places else { return self.load_arranged(given) };
        self.values.fill(T::zero());
        add_up(places, given, &mut self.values);
        self.check_finite()
    }

    /// Takes values in the order of the stored pattern.
    pub fn load_arranged(&mut self, given: &[T]) -> Result<(), Error> {
        debug_assert_eq!(given.len(), self.values.len());
        if copy_checking_finite(given, &mut self.values) { Ok(()) } else { self.check_finite() }
    }

    /// The caller's values in the order of the stored pattern, with duplicates summed.
    pub fn arranged<'a>(&self, given: &'a [T]) -> Cow<'a, [T]> {
        let added = self.pattern.places.as_ref().map(|places| added_up(places, given, self.values.len()));
        added.map_or(Cow::Borrowed(given), Cow::Owned)
    }

    /// Takes the values of a matrix with the same pattern, or with part of it if that `may_lack_entries`. It does not allocate.
    pub fn load(&mut self, matrix: &impl Matrix<Element = T>, may_lack_entries: bool) -> Result<(), Error> {
        if matrix.dimensions() != (self.dim(), self.dim()) {
            return Err(Error::PatternChanged);
        }
        match self.values_if_stored_alike(matrix) {
            Some(given) => self.load_arranged(given),
            None if self.load_triplets(matrix) && (may_lack_entries || !self.is_seen.contains(&false)) => {
                self.check_finite()
            }
            None => Err(Error::PatternChanged),
        }
    }

    /// The matrix's values, if its index arrays equal the stored ones.
    fn values_if_stored_alike<'a>(&self, matrix: &'a impl Matrix<Element = T>) -> Option<&'a [T]> {
        let Storage { by_rows, starts, members, values } = matrix.storage()?;
        let lines = &self.pattern.lines;
        let is_same = by_rows == self.pattern.by_rows
            && values.len() == self.values.len()
            && equals(starts, &lines.starts)
            && equals(members, &lines.members);
        is_same.then_some(values)
    }

    /// Adds up the entries one by one. False if one lies outside the stored pattern.
    fn load_triplets(&mut self, matrix: &impl Matrix<Element = T>) -> bool {
        self.values.fill(T::zero());
        self.is_seen.clear();
        self.is_seen.resize(self.values.len(), false);
        let mut is_within = true;
        matrix.for_each_entry(|row, col, &value| match self.pattern.find(row, col) {
            Some(at) => {
                self.values[at] += value;
                self.is_seen[at] = true;
            }
            None => is_within = false,
        });
        is_within
    }

    fn check_finite(&self) -> Result<(), Error> {
        if all_finite(&self.values) {
            return Ok(());
        }
        // The first by rows, so that the error does not depend on the format.
        let (mut row, mut col) = (usize::MAX, usize::MAX);
        self.for_each(|i, j, value| {
            if !value.is_finite() {
                (row, col) = (row, col).min((i, j));
            }
        });
        Err(Error::NotFinite { what: "the matrix", row, col })
    }
}

/// It has no early exit, which would keep the loop from being vectorized.
fn equals(given: impl Iterator<Item = usize>, stored: &[u32]) -> bool {
    vectorized::<f64, _>(
        #[inline(always)]
        || given.zip(stored).fold(0, |difference, (given, &stored)| difference | (given ^ stored as usize)) == 0,
    )
}

fn add_up<T: Number>(places: &[u32], given: &[T], values: &mut [T]) {
    places.iter().zip(given).for_each(|(&place, &value)| values[place as usize] += value);
}

fn added_up<T: Number>(places: &[u32], given: &[T], len: usize) -> Vec<T> {
    let mut values = vec![T::zero(); len];
    add_up(places, given, &mut values);
    values
}
