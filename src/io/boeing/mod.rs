//! Harwell-Boeing and Rutherford-Boeing files: compressed columns, or finite elements, in Fortran's formats.

mod cards;
mod format;
mod head;
mod reading;

use num_complex::Complex64;

use self::cards::Cards;
pub(super) use self::head::is_next;
use self::head::{Head, Section, Sides};
use super::assemble::assemble;
use super::blocks::Blocks;
use super::entries::{Part, Stored, Values, with_values};
use super::error::Warnings;
use super::header::Header;
use super::number::{parse_real, parse_whole, within_range};
use super::{Field, MatrixFile, ReadError, Symmetry, WarningKind, quoted};
use crate::Error;
use crate::graph::{Lines, check_shape};
use crate::memory::can_allocate;

/// What an entry of an element needs until it is assembled.
const BYTES_PER_ENTRY: usize = 64;

pub(super) fn read(blocks: &mut Blocks<'_>, keep_zeros: bool) -> Result<MatrixFile, ReadError> {
    let mut cards = Cards::new(blocks);
    let head = Head::read(&mut cards)?;
    let mut body = Body { cards, head, keep_zeros, warnings: Warnings::default() };

    let lists = body.lists(body.head.lists, body.head.indices)?;
    let mut matrix = if body.head.is_elemental {
        body.elements(&lists)?
    } else {
        body.columns(&lists, body.head.symmetry, Section::Values)?
    };
    if let Some(sides) = body.head.rhs.filter(|sides| sides.count > 0) {
        matrix.rhs = Some(Box::new(body.right_hand_sides(sides, &lists)?));
    }
    if body.head.rhs.is_none() && body.head.field != Field::Pattern {
        body.cards.check_end()?;
    }
    body.cards.finish()?;
    Ok(matrix)
}

struct Body<'a, 'b> {
    cards: Cards<'a, 'b>,
    head: Head,
    keep_zeros: bool,
    warnings: Warnings,
}

impl Body<'_, '_> {
    /// The pointers and the indices of `count` columns or elements.
    fn lists(&mut self, count: usize, indices: usize) -> Result<Lines, ReadError> {
        let whole = |word: &[u8]| parse_whole(word).ok_or_else(|| format!("{} is not a whole number", quoted(word)));
        let (mut last, end) = (None, indices as i128 + 1);
        let starts = self.cards.numbers("pointers", (self.head.format(Section::Pointers)?, count + 1), |word| {
            let pointer = whole(word)?;
            match last.replace(pointer) {
                None if pointer != 1 => Err(format!("the first pointer is {pointer}, and must be 1")),
                Some(last) if pointer < last => Err(format!("the pointers fall from {last} to {pointer}")),
                _ if pointer > end => Err(format!("the pointer {pointer} is past the {indices} entries of the header")),
                _ => Ok(pointer as u32 - 1),
            }
        })?;
        if last != Some(end) {
            let cause = format!("the pointers span {} entries, and the header declares {indices}", starts[count]);
            return Err(self.cards.fault(cause));
        }

        let nrows = self.head.nrows;
        let members =
            self.cards.numbers("indices", (self.head.format(Section::Indices)?, indices), |word| {
                match whole(word)? {
                    row if (1..=nrows as i128).contains(&row) => Ok(row as u32 - 1),
                    row => Err(format!("row {row} is outside the {nrows} rows of the header, counted from 1")),
                }
            })?;
        Ok(Lines { starts, members })
    }

    /// Right-hand sides are real even where the matrix is a pattern or whole.
    fn values(&mut self, count: usize, section: Section) -> Result<Values, ReadError> {
        let (field, what) = (self.head.field, section.name());
        if field == Field::Pattern && section == Section::Values {
            return Ok(Values::Pattern(vec![1; count]));
        }
        let format = self.head.format(section)?;
        if field == Field::Integer && section == Section::Values {
            let integer = |word: &[u8]| {
                parse_whole(word).ok_or_else(|| format!("{} is not an integer, as the type says", quoted(word)))
            };
            return Ok(Values::Integer(self.cards.numbers(what, (format, count), integer)?));
        }

        let parts = if field == Field::Complex { 2 } else { 1 };
        let reals = self.cards.numbers(what, (format, count.saturating_mul(parts)), |word| {
            let (value, is_out) = within_range(parse_real(word).ok_or("a value is not a number")?, word);
            self.warnings.add(WarningKind::OutOfRange, is_out.into(), None);
            Ok(value)
        })?;
        Ok(match field {
            Field::Complex => {
                Values::Complex(reals.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect())
            }
            _ => Values::Real(reals),
        })
    }

    /// Without positions, the values are those of an array.
    fn assemble(
        &mut self,
        ncols: usize,
        symmetry: Symmetry,
        (rows, cols): (Vec<u32>, Vec<u32>),
        values: Values,
    ) -> Result<MatrixFile, ReadError> {
        let indices = if rows.len() == values.len() { 2 } else { 0 };
        let header =
            Header { indices, field: values.field(), symmetry, nrows: self.head.nrows, ncols, ..Header::PLAIN };
        let part = Part { rows, cols, values, lines: 0, warnings: Warnings::default() };
        assemble(&header, vec![part], std::mem::take(&mut self.warnings), self.keep_zeros)
    }

    fn columns(&mut self, lists: &Lines, symmetry: Symmetry, section: Section) -> Result<MatrixFile, ReadError> {
        let values = self.values(lists.nnz(), section)?;
        let cols = lists.ids().flat_map(|col| std::iter::repeat_n(col, lists.degree(col))).collect();
        self.assemble(lists.len(), symmetry, (lists.members.clone(), cols), values)
    }

    /// Each element is a dense matrix on its variables, column by column; of a symmetric one, the lower triangle.
    fn elements(&mut self, lists: &Lines) -> Result<MatrixFile, ReadError> {
        let (symmetry, n) = (self.head.symmetry, self.head.nrows);
        let entries =
            lists.iter().fold(0usize, |sum, element| sum.saturating_add(element.len().saturating_mul(element.len())));
        Error::check_size("entries", entries).map_err(ReadError::too_large)?;
        let bytes = entries.saturating_mul(BYTES_PER_ENTRY);
        if !can_allocate(bytes) {
            return Err(ReadError::too_large(Error::OutOfMemory { nrows: n, ncols: n, bytes }));
        }

        // Each stored position, and whether it stands for its mirror image too.
        let stored = lists.iter().flat_map(|element| {
            let places = (0..element.len())
                .flat_map(move |j| (symmetry.first_stored_row(j)..element.len()).map(move |i| (i, j)));
            places.map(move |(i, j)| (element[i], element[j], i != j && symmetry != Symmetry::General))
        });
        let (needed, declared) = (stored.clone().count(), self.head.element_values);
        if declared > needed && self.head.field != Field::Pattern {
            return Err(ReadError::malformed(format!(
                "the header declares {declared} values, and the elements take {needed}"
            ))
            .after_lines(3));
        }
        let values = self.values(needed, Section::Values)?;
        let (positions, values) = with_values!(values, values => mirrored(stored, values, symmetry)?);

        let mut matrix = summed(self.assemble(n, Symmetry::General, positions, values)?);
        if let Values::Pattern(counts) = &mut matrix.values {
            counts.fill(1);
        }
        Ok(matrix)
    }

    /// Any starting guesses and solutions after them are passed over.
    fn right_hand_sides(&mut self, Sides { count, indices }: Sides, lists: &Lines) -> Result<MatrixFile, ReadError> {
        let each = if self.head.is_elemental && indices.is_some() { lists.nnz() } else { self.head.nrows };
        check_shape(self.head.nrows, count).map_err(ReadError::too_large)?;
        if let Some(indices) = indices.filter(|_| !self.head.is_elemental) {
            let lists = self.lists(count, indices)?;
            return self.columns(&lists, Symmetry::General, Section::Sides);
        }

        Error::check_size("entries", each.saturating_mul(count)).map_err(ReadError::too_large)?;
        let values = self.values(each * count, Section::Sides)?;
        let by_element = (0..count as u32).flat_map(|col| lists.members.iter().map(move |&row| (row, col)));
        let positions = if indices.is_some() { by_element.unzip() } else { Default::default() };
        self.assemble(count, Symmetry::General, positions, values).map(summed)
    }
}

type Triplets = ((Vec<u32>, Vec<u32>), Values);

fn mirrored<V: Stored>(
    stored: impl Iterator<Item = (u32, u32, bool)>,
    given: Vec<V>,
    symmetry: Symmetry,
) -> Result<Triplets, ReadError> {
    let (mut positions, mut values) = <((Vec<u32>, Vec<u32>), Vec<V>)>::default();
    for ((row, col, has_image), value) in stored.zip(given) {
        positions.extend([(row, col)]);
        values.push(value);
        if has_image {
            positions.extend([(col, row)]);
            let image = value.mirror(symmetry);
            values.push(image.ok_or_else(|| ReadError::too_large("an integer's negative does not fit 128 bits"))?);
        }
    }
    Ok((positions, V::wrap(values)))
}

/// Elements overlap by design, which is nothing to warn of.
fn summed(mut file: MatrixFile) -> MatrixFile {
    file.warnings.retain(|warning| warning.kind != WarningKind::Duplicate);
    file
}
