//! The factored matrix itself, kept for residuals and for loading new values.

use std::borrow::Cow;
use std::sync::Arc;

use super::Scalar;
use super::scalar::{all_finite, is_finite};
use super::value::vectorized;
use crate::Error;
use crate::graph::{Compressed, Lines, Matrix, Storage, check_shape, rows_of};

/// The lines run the way the caller's do, so that sorted CSR and CSC values load with one copy.
#[derive(Debug)]
pub(super) struct Pattern {
    /// Sorted, and without repeats.
    pub lines: Lines,
    pub by_rows: bool,
    /// The line of each member. One flat loop over the entries beats a short one for each line.
    owners: Vec<u32>,
    /// Where each of the caller's values is added, unless they stand as the members of `lines` do.
    pub places: Option<Vec<u32>>,
}

impl Pattern {
    fn new(lines: Lines, by_rows: bool) -> Self {
        let mut owners = vec![0; lines.nnz() + 1];
        lines.starts[1..].iter().for_each(|&end| owners[end as usize] += 1);
        owners.pop();
        owners.iter_mut().fold(0, |line, owner| {
            *owner += line;
            *owner
        });
        Self { lines, by_rows, owners, places: None }
    }

    /// The (row, column) of each entry, in storage order.
    #[inline(always)]
    pub fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        let (rows, cols) = self.orient(&self.owners[..], &self.lines.members[..]);
        rows.iter().zip(cols).map(|(&row, &col)| (row as usize, col as usize))
    }

    /// The (row, column) of a line's member, or the (line, member) of a row and a column.
    #[inline(always)]
    pub fn orient<I>(&self, line: I, member: I) -> (I, I) {
        if self.by_rows { (line, member) } else { (member, line) }
    }

    /// How many values the caller's matrix stores.
    pub fn given_len(&self) -> usize {
        self.places.as_ref().map_or(self.lines.nnz(), Vec::len)
    }

    pub fn find(&self, row: usize, col: usize) -> Option<usize> {
        let (line, member) = self.orient(row, col);
        if line.max(member) < self.lines.len() { self.lines.find(line as u32, member as u32) } else { None }
    }
}

/// A square matrix in the caller's numbering and units.
#[derive(Clone, Debug)]
pub(super) struct Stored<T> {
    pub pattern: Arc<Pattern>,
    pub values: Vec<T>,
    /// Room for loading triplets: whether each entry was met.
    is_met: Vec<bool>,
}

impl<T: Scalar> Stored<T> {
    /// Refuses a matrix that is not square or not finite.
    pub fn new(matrix: &impl Matrix<Element = T>) -> Result<Self, Error> {
        let (nrows, ncols) = matrix.dimensions();
        Error::check_square(nrows, ncols)?;
        check_shape(nrows, ncols)?;

        let (pattern, values) = match sorted_storage(matrix) {
            Some(stored) => stored,
            None => assembled(matrix)?,
        };
        let stored = Self { pattern: Arc::new(pattern), is_met: vec![false; values.len()], values };
        stored.check_finite()?;
        Ok(stored)
    }

    pub fn dim(&self) -> usize {
        self.pattern.lines.len()
    }

    /// Visits each (row, column, value), in storage order.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, T)) {
        self.pattern.positions().zip(&self.values).for_each(|((row, col), &value)| visit(row, col, value));
    }

    /// Takes values in the order of the matrix that this was made from.
    pub fn load_values(&mut self, given: &[T]) -> Result<(), Error> {
        Error::check_length(VALUES, self.pattern.given_len(), given.len())?;
        match &self.pattern.places {
            None if copy_checking_finite(given, &mut self.values) => return Ok(()),
            None => {}
            Some(places) => add_up(places, given, &mut self.values),
        }
        self.check_finite()
    }

    /// One value for each member of the lines.
    pub fn arranged<'a>(&self, given: &'a [T]) -> Cow<'a, [T]> {
        let Some(places) = &self.pattern.places else { return Cow::Borrowed(given) };
        let mut values = vec![T::zero(); self.values.len()];
        add_up(places, given, &mut values);
        Cow::Owned(values)
    }

    /// Takes the values of a matrix with the same pattern, without allocating.
    pub fn load(&mut self, matrix: &impl Matrix<Element = T>) -> Result<(), Error> {
        if matrix.dimensions() != (self.dim(), self.dim()) {
            return Err(Error::PatternChanged);
        }
        match self.values_if_stored_alike(matrix) {
            Some(given) if copy_checking_finite(given, &mut self.values) => Ok(()),
            None if !self.load_triplets(matrix) => Err(Error::PatternChanged),
            _ => self.check_finite(),
        }
    }

    /// The same format again is compared as whole arrays.
    fn values_if_stored_alike<'a>(&self, matrix: &'a impl Matrix<Element = T>) -> Option<&'a [T]> {
        let (Storage { by_rows, starts, members, values }, lines) = (matrix.storage()?, &self.pattern.lines);
        let is_same = by_rows == self.pattern.by_rows
            && values.len() == self.values.len()
            && vectorized(
                #[inline(always)]
                || equals(starts, &lines.starts) & equals(members, &lines.members),
            );
        is_same.then_some(values)
    }

    fn load_triplets(&mut self, matrix: &impl Matrix<Element = T>) -> bool {
        self.values.fill(T::zero());
        self.is_met.fill(false);
        let mut is_within = true;
        matrix.for_each_entry(|row, col, &value| match self.pattern.find(row, col) {
            Some(at) => (self.values[at], self.is_met[at]) = (self.values[at] + value, true),
            None => is_within = false,
        });
        is_within && !self.is_met.contains(&false)
    }

    fn check_finite(&self) -> Result<(), Error> {
        if are_finite(&self.values) {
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

pub(super) const VALUES: &str = "the array of values";

/// [`all_finite`] with this processor's widest vectors.
pub(super) fn are_finite<T: Scalar>(values: &[T]) -> bool {
    vectorized(
        #[inline(always)]
        || all_finite(values),
    )
}

/// Copies the values in any case, and checks them in the same pass.
fn copy_checking_finite<T: Scalar>(given: &[T], values: &mut [T]) -> bool {
    vectorized(
        #[inline(always)]
        || {
            values.iter_mut().zip(given).fold(true, |finite, (value, &given)| {
                *value = given;
                finite & is_finite(given)
            })
        },
    )
}

/// It has no early exit, which would keep the loop from being vectorized.
#[inline(always)]
fn equals(given: impl Iterator<Item = usize>, stored: &[u32]) -> bool {
    given.zip(stored).fold(0, |difference, (given, &stored)| difference | (given ^ stored as usize)) == 0
}

fn add_up<T: Scalar>(places: &[u32], given: &[T], values: &mut [T]) {
    values.fill(T::zero());
    places.iter().zip(given).for_each(|(&place, &value)| values[place as usize] += value);
}

/// A copy of compressed storage whose lines are sorted and free of repeats.
fn sorted_storage<T: Scalar>(matrix: &impl Matrix<Element = T>) -> Option<(Pattern, Vec<T>)> {
    let Storage { by_rows, starts, members, values } = matrix.storage()?;
    Error::check_size("entries", values.len()).ok()?;
    let lines = Lines {
        starts: starts.map(|start| start as u32).collect(),
        members: members.map(|member| member as u32).collect(),
    };
    lines.is_ascending().then(|| (Pattern::new(lines, by_rows), values.to_vec()))
}

fn assembled<T: Scalar>(matrix: &impl Matrix<Element = T>) -> Result<(Pattern, Vec<T>), Error> {
    let Compressed { lines, values } = rows_of(matrix, |&value| value, |a, b| a + b)?;
    let (mut pattern, mut places) = (Pattern::new(lines, true), Vec::with_capacity(values.len()));
    matrix.for_each_entry(|row, col, _| {
        places.push(pattern.find(row, col).expect("the pattern was made of these entries") as u32);
    });
    pattern.places = Some(places);
    Ok((pattern, values))
}
