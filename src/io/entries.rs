//! Parses one block of entry lines. Plain words take a fast path; all else falls to a careful one.

use num_complex::Complex64;

use super::blocks::{TextLines, check_line_length, is_blank, is_cell_error, starts_comment, words};
use super::error::Warnings;
use super::header::Header;
use super::number::{parse_marked, parse_real, parse_whole, short_digits, within_range};
use super::{Element, Field, ReadError, Symmetry, WarningKind, quoted};

/// The entries of a block. Lines are counted from the block's start.
pub(super) struct Part {
    /// From 0. Both are empty in an array file.
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub values: Values,
    pub lines: u64,
    pub warnings: Warnings,
}

/// Values in the widest type of their field.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    /// Each is 1 until positions are summed or mirrored.
    Pattern(Vec<i32>),
    Integer(Vec<i128>),
    Real(Vec<f64>),
    Complex(Vec<Complex64>),
}

/// Evaluates `$body` with `$values` bound to whichever vector is inside.
macro_rules! with_values {
    ($source:expr, $values:ident => $body:expr) => {
        match $source {
            Values::Pattern($values) => $body,
            Values::Integer($values) => $body,
            Values::Real($values) => $body,
            Values::Complex($values) => $body,
        }
    };
}
pub(super) use with_values;

impl Values {
    pub(super) fn len(&self) -> usize {
        with_values!(self, values => values.len())
    }

    pub(super) fn field(&self) -> Field {
        match self {
            Self::Pattern(_) => Field::Pattern,
            Self::Integer(_) => Field::Integer,
            Self::Real(_) => Field::Real,
            Self::Complex(_) => Field::Complex,
        }
    }
}

/// The type behind one variant of [`Values`].
pub(super) trait Stored: Element {
    fn scan(scanner: &mut Scanner<'_>) -> Result<Self, ReadError>;
    fn wrap(values: Vec<Self>) -> Values;
    /// The values of a part of a file whose widest part has this type.
    fn unwrap(values: Values) -> Vec<Self>;
    fn convert<T: Element>(self) -> Option<T>;
}

macro_rules! stored {
    ($type:ty, $variant:ident, $scan:expr, $convert:ident) => {
        impl Stored for $type {
            #[inline]
            fn scan(scanner: &mut Scanner<'_>) -> Result<Self, ReadError> {
                $scan(scanner)
            }
            fn wrap(values: Vec<Self>) -> Values {
                Values::$variant(values)
            }
            fn unwrap(values: Values) -> Vec<Self> {
                match values {
                    Values::$variant(values) => values,
                    narrower => with_values!(narrower, values => values.into_iter().filter_map(Stored::convert).collect()),
                }
            }
            fn convert<T: Element>(self) -> Option<T> {
                T::$convert(self.into())
            }
        }
    };
}
stored!(i32, Pattern, |_| Ok(1), from_integer);
stored!(i128, Integer, Scanner::integer, from_integer);
stored!(f64, Real, Scanner::real, from_real);
stored!(Complex64, Complex, Scanner::complex, from_complex);

/// `first_index` is 0 or 1.
pub(super) fn parse_block(text: &[u8], header: &Header, first_index: u32) -> Result<Part, ReadError> {
    check_line_length(text).map_err(|error| error.after_lines(1))?;
    let scanner = || Scanner { rest: text, line: text, lines: 0, header, first_index, warnings: Warnings::default() };
    match header.field {
        Field::Pattern => scanner().entries::<i32>(),
        Field::Integer => scanner().entries::<i128>().or_else(|_| scanner().entries::<f64>()),
        Field::Real => scanner().entries::<f64>(),
        Field::Complex => scanner().entries::<Complex64>(),
    }
}

pub(super) struct Scanner<'a> {
    rest: &'a [u8],
    /// The text from the start of the line in hand, and that line's number.
    line: &'a [u8],
    lines: u64,
    header: &'a Header,
    first_index: u32,
    warnings: Warnings,
}

#[inline]
fn ends_word(byte: u8) -> bool {
    is_blank(byte) || byte == b'\n' || byte == b'\r' || starts_comment(byte)
}

impl<'a> Scanner<'a> {
    fn entries<V: Stored>(mut self) -> Result<Part, ReadError> {
        let most = memchr::memchr_iter(b'\n', self.rest).count();
        let indexed = if self.header.indices > 0 { most } else { 0 };
        let (mut rows, mut cols) = (Vec::with_capacity(indexed), Vec::with_capacity(indexed));
        let mut values = Vec::with_capacity(most);

        while !self.rest.is_empty() {
            (self.line, self.lines) = (self.rest, self.lines + 1);
            if self.end_line() {
                if self.header.indices == 0 && is_cell_error(self.line()) {
                    return Err(self.fault("a spreadsheet's cell is in error; give it a number"));
                }
                continue;
            }

            if self.header.indices == 0 {
                values.push(V::scan(&mut self)?);
            } else {
                let row = self.index("row", self.header.nrows)?;
                let col = if self.header.indices == 2 { self.index("column", self.header.ncols)? } else { 0 };
                let value = V::scan(&mut self)?;
                if self.header.symmetry == Symmetry::SkewSymmetric && row == col && value != V::default() {
                    return Err(
                        self.fault("a skew-symmetric matrix has a zero diagonal; should the banner say \"general\"?")
                    );
                }
                rows.push(row);
                cols.push(col);
                values.push(value);
            }
            if !self.end_line() {
                return Err(self.wrong_word_count());
            }
        }

        if values.len() < most / 2 {
            // Mostly comments or blank lines, and memory must follow the matrix.
            rows.shrink_to_fit();
            cols.shrink_to_fit();
            values.shrink_to_fit();
        }
        Ok(Part { rows, cols, values: V::wrap(values), lines: self.lines, warnings: self.warnings })
    }

    #[inline]
    fn skip_blanks(&mut self) {
        while let [first, rest @ ..] = self.rest
            && is_blank(*first)
        {
            self.rest = rest;
        }
    }

    /// Moves to the next line if this one has no word left.
    #[inline]
    fn end_line(&mut self) -> bool {
        self.skip_blanks();
        match self.rest {
            [b'\n', rest @ ..] => self.rest = rest,
            [first, ..] if !ends_word(*first) => return false,
            _ => {
                let mut lines = TextLines(self.rest);
                self.rest = if lines.next().is_some() { lines.0 } else { &[] };
            }
        }
        true
    }

    /// Moves past a word that the fast path has read, if it has read all of it.
    #[inline]
    fn take(&mut self, len: usize) -> bool {
        let whole = self.rest.get(len).is_some_and(|&next| ends_word(next) && !starts_comment(next));
        if whole {
            self.rest = &self.rest[len..];
        }
        whole
    }

    fn word(&mut self) -> Result<&'a [u8], ReadError> {
        let (word, rest) = self.rest.split_at(self.rest.iter().take_while(|&&byte| !ends_word(byte)).count());
        self.rest = rest;
        if !word.is_empty()
            && rest.starts_with(b"%")
            && self.header.declared.is_none()
            && self.line().trim_ascii_end().ends_with(b"%")
        {
            return Err(self.fault("a percentage is not read; write it as a plain number"));
        }
        if word.is_empty() { Err(self.wrong_word_count()) } else { Ok(word) }
    }

    #[inline]
    fn index(&mut self, what: &str, len: usize) -> Result<u32, ReadError> {
        self.skip_blanks();
        if let Some((index, digits)) = short_digits(self.rest)
            && (index.wrapping_sub(self.first_index) as usize) < len
            && self.take(digits)
        {
            return Ok(index - self.first_index);
        }
        self.unusual_index(what, len)
    }

    #[inline(never)]
    fn unusual_index(&mut self, what: &str, len: usize) -> Result<u32, ReadError> {
        let word = self.word()?;
        let first = i128::from(self.first_index);
        match parse_whole(word) {
            Some(index) if (first..first + len as i128).contains(&index) => {
                if word.iter().any(|byte| b".eEdD".contains(byte)) {
                    self.warn(WarningKind::FloatIndex);
                }
                Ok((index - first) as u32)
            }
            Some(0) if first == 1 => {
                Err(self.fault("indices start at 1; if this file counts from 0, read it with --zero-based"))
            }
            Some(index) => Err(self
                .fault(&format!("{what} {index} is outside the {len} {what}s of the size line, counted from {first}"))),
            None => Err(self.fault(&format!("the {what} index {} is not a whole number in range", quoted(word)))),
        }
    }

    #[inline]
    fn integer(&mut self) -> Result<i128, ReadError> {
        self.skip_blanks();
        if let Some((value, digits)) = short_digits(self.rest)
            && self.take(digits)
        {
            return Ok(value.into());
        }
        let is_marked = parse_marked(self.rest).is_some();
        parse_whole(self.word()?).filter(|_| !is_marked).ok_or_else(|| self.fault("the value is not an integer"))
    }

    #[inline]
    fn real(&mut self) -> Result<f64, ReadError> {
        self.skip_blanks();
        if let Ok((value, len)) = fast_float2::parse_partial::<f64, _>(self.rest)
            && value.is_normal()
            && self.header.field != Field::Integer
            && self.take(len)
        {
            return Ok(value);
        }
        self.unusual_real()
    }

    #[inline(never)]
    fn unusual_real(&mut self) -> Result<f64, ReadError> {
        if let Some((value, len)) = parse_marked(self.rest) {
            self.rest = &self.rest[len..];
            return Ok(value);
        }

        let word = self.word()?;
        let Some(value) = parse_real(word) else {
            let advice = if word.contains(&b',') { "; write a decimal point and no commas" } else { "" };
            return Err(self.fault(&format!("{} is not a number{advice}", quoted(word))));
        };
        // Only a banner promises integers; a plain list and a pattern file make no such promise.
        let promised_integer =
            self.header.field == Field::Integer && self.header.declared.is_some() && !self.header.stray_values;
        if promised_integer && parse_whole(word).is_none() {
            self.warn(WarningKind::NotInteger);
        }

        let (value, is_beyond) = within_range(value, word);
        if is_beyond {
            self.warn(WarningKind::OutOfRange);
        }
        Ok(value)
    }

    fn complex(&mut self) -> Result<Complex64, ReadError> {
        Ok(Complex64::new(self.real()?, self.real()?))
    }

    fn warn(&mut self, kind: WarningKind) {
        self.warnings.add(kind, 1, Some(self.lines));
    }

    fn line(&self) -> &'a [u8] {
        TextLines(self.line).next().unwrap_or(self.line)
    }

    #[cold]
    fn fault(&self, cause: &str) -> ReadError {
        ReadError::malformed(format!("in {}, {cause}", quoted(self.line().trim_ascii()))).after_lines(self.lines)
    }

    #[cold]
    fn wrong_word_count(&self) -> ReadError {
        let values: &[&str] = match self.header.field {
            Field::Pattern => &[],
            Field::Integer | Field::Real => &["value"],
            Field::Complex => &["real part", "imaginary part"],
        };
        let needed = [&["row", "column"][..self.header.indices], values].concat().join(", ");
        self.fault(&format!(
            "the count of numbers is {}, but each line of this file must give: {needed}",
            words(self.line()).count()
        ))
    }
}
