//! The four or five lines that open a Harwell-Boeing or Rutherford-Boeing file.

use super::cards::Cards;
use super::format::Format;
use crate::graph::check_shape;
use crate::io::blocks::{Blocks, TextLines};
use crate::io::{Field, ReadError, Symmetry, quoted};
use crate::{Error, MAX_SIZE};

pub struct Head {
    pub field: Field,
    pub symmetry: Symmetry,
    pub is_elemental: bool,
    pub nrows: usize,
    /// The columns, or the elements; and the indices that they list.
    pub lists: usize,
    pub indices: usize,
    /// The values of all elements, or 0 if the header does not say.
    pub element_values: usize,
    /// Of each [`Section`], as far as the file has them.
    formats: Vec<Option<Format>>,
    pub rhs: Option<Sides>,
}

/// The parts of the body, in the order of their formats.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Pointers,
    Indices,
    Values,
    Sides,
}

impl Section {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pointers => "pointers",
            Self::Indices => "indices",
            Self::Values => "values",
            Self::Sides => "right-hand sides",
        }
    }
}

#[derive(Clone, Copy)]
pub struct Sides {
    pub count: usize,
    /// Set if they are stored as the matrix is: the indices that they list.
    pub indices: Option<usize>,
}

fn kind(line: &[u8]) -> Option<(Field, Symmetry, bool)> {
    let [field, symmetry, storage] = line.trim_ascii_start().first_chunk()?.map(|letter| letter.to_ascii_lowercase());
    let field = match field {
        b'r' => Field::Real,
        b'i' => Field::Integer,
        b'c' => Field::Complex,
        b'p' | b'q' => Field::Pattern,
        _ => return None,
    };
    let symmetry = match symmetry {
        b'u' | b'r' => Symmetry::General,
        b's' => Symmetry::Symmetric,
        b'z' => Symmetry::SkewSymmetric,
        b'h' => Symmetry::Hermitian,
        _ => return None,
    };
    b"ae".contains(&storage).then_some((field, symmetry, storage == b'e'))
}

/// Whether the third line starts with a type and the fourth with a format. It leaves the text unread.
pub fn is_next(blocks: &mut Blocks<'_>) -> Result<bool, ReadError> {
    let (mut start, mut block) = (Vec::new(), vec![0]);
    while !block.is_empty() && TextLines(&start).nth(3).is_none() {
        blocks.fill(&mut block)?;
        start.extend_from_slice(&block);
    }
    blocks.put_back(&start);
    let mut lines = TextLines(&start).skip(2);
    Ok(lines.next().and_then(kind).is_some()
        && lines.next().is_some_and(|line| line.trim_ascii_start().starts_with(b"(")))
}

impl Head {
    pub fn read(cards: &mut Cards<'_, '_>) -> Result<Self, ReadError> {
        cards.next("title")?;
        let has_rhs = counts(cards, 0, 3)?.1.get(4).is_some_and(|&lines| lines > 0);

        let (line, sizes) = counts(cards, 3, 3)?;
        let (field, symmetry, is_elemental) = kind(&line).ok_or_else(|| cards.fault("the matrix's type is missing"))?;
        let (nrows, lists, indices) = (sizes[0], sizes[1], sizes[2]);
        check_shape(nrows, if is_elemental { nrows } else { lists })
            .map_err(|error| ReadError::too_large(error).after_lines(cards.line))?;
        if is_elemental && line.trim_ascii_start()[1].eq_ignore_ascii_case(&b'r') {
            return Err(cards.fault("rectangular finite elements are not read; assemble the matrix first"));
        } else if symmetry != Symmetry::General && !is_elemental {
            Error::check_square(nrows, lists)
                .map_err(|error| cards.fault(format!("the type has a symmetry, but {error}")))?;
        }

        // A format may nest brackets, as in (1P,3(E25.16)).
        let mut depth = 0;
        let closes = |&byte: &u8| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            byte == b')' && depth == 0
        };
        let formats = cards.next("formats")?.split_inclusive(closes).map(Format::parse).collect();

        let rhs = has_rhs.then(|| counts(cards, 3, 1)).transpose()?.map(|(line, sizes)| {
            let is_sparse = line.trim_ascii_start().first().is_some_and(|letter| letter.eq_ignore_ascii_case(&b'm'));
            Sides { count: sizes[0], indices: is_sparse.then(|| sizes.get(1).copied().unwrap_or(0)) }
        });
        Ok(Self {
            field,
            symmetry,
            is_elemental,
            nrows,
            lists,
            indices,
            element_values: sizes.get(3).copied().unwrap_or(0),
            formats,
            rhs,
        })
    }

    /// The format of the right-hand sides may follow a blank one.
    pub fn format(&self, section: Section) -> Result<&Format, ReadError> {
        let listed = |section: Section| self.formats.get(section as usize).and_then(Option::as_ref);
        let (format, what) =
            (listed(section).or(listed(Section::Values).filter(|_| section == Section::Sides)), section.name());
        format.ok_or_else(|| {
            ReadError::malformed(format!("the format of the {what} is missing, or is not like (16I5) or (4E20.12)"))
                .after_lines(4)
        })
    }
}

/// The next line, and the `least` or more counts that follow its first `letters` letters.
fn counts(cards: &mut Cards<'_, '_>, letters: usize, least: usize) -> Result<(Vec<u8>, Vec<usize>), ReadError> {
    let line = cards.next("header")?;
    let rest = line.trim_ascii_start();
    let skipped = rest.iter().take(letters).take_while(|byte| !byte.is_ascii_digit()).count();
    let words = rest[skipped..].split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let counts: Vec<u128> = words.map_while(|word| std::str::from_utf8(word).ok()?.parse().ok()).collect();

    if counts.len() < least {
        return Err(cards
            .fault(format!("{} must give {least} counts, as in a Harwell-Boeing header", quoted(line.trim_ascii()))));
    } else if let Some(count) = counts.iter().find(|&&count| count > MAX_SIZE as u128) {
        return Err(
            ReadError::too_large(format!("{count} is more than the limit of {MAX_SIZE}")).after_lines(cards.line)
        );
    }
    Ok((line, counts.into_iter().map(|count| count as usize).collect()))
}
