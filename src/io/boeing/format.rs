//! Fortran's formats, such as `(16I5)`, `(1P,3D24.15)` or `(5(1X,1PE15.8))`.

use std::ops::Range;

/// The most that a count, a width or the fields of a line may be, and how deep groups may nest.
const MOST: usize = u16::MAX as usize;
const DEEPEST: usize = 8;

/// Where a number stands in its line.
#[derive(Clone)]
pub struct Field {
    pub columns: Range<usize>,
    /// The digits after a decimal point that is left out, and the scale factor of a number with no exponent.
    pub decimals: i32,
    pub scale: i32,
}

#[derive(Clone)]
pub struct Format {
    /// Neither is empty. Later lines go back to the last group, and keep the scale factor.
    first: Vec<Field>,
    later: Vec<Field>,
}

enum Item {
    /// An integer has no decimals, and takes no scale factor.
    Number {
        width: usize,
        decimals: Option<i32>,
    },
    Scale(i32),
    Skip(usize),
    /// To this column, counted from 0.
    Tab(usize),
    Group(Vec<(usize, Item)>),
}

#[derive(Default)]
struct Line {
    fields: Vec<Field>,
    column: usize,
    scale: i32,
    /// The items so far, which bounds the work of repeats that make no field.
    items: usize,
}

impl Format {
    pub fn parse(text: &[u8]) -> Option<Self> {
        let text: Vec<u8> =
            text.iter().filter(|byte| !byte.is_ascii_whitespace()).map(u8::to_ascii_uppercase).collect();
        let items = group(&mut text.strip_prefix(b"(")?, 0)?;
        let mut first = Line::default();
        first.add(&items)?;

        let last_group = items.iter().rposition(|item| matches!(item.1, Item::Group(_))).unwrap_or(0);
        let mut later = Line { scale: first.scale, ..Line::default() };
        later.add(&items[last_group..])?;
        (!first.fields.is_empty() && !later.fields.is_empty())
            .then_some(Self { first: first.fields, later: later.fields })
    }

    /// Those of a section's line, counted from 0.
    pub fn fields(&self, line: usize) -> &[Field] {
        if line == 0 { &self.first } else { &self.later }
    }

    /// With each field a column narrower, as SciPy writes them.
    pub fn narrowed(&self) -> Option<Self> {
        let narrow = |fields: &[Field]| {
            let field = |(k, Field { columns, decimals, scale }): (usize, Field)| {
                Some(Field { columns: columns.start.checked_sub(k)?..columns.end.checked_sub(k + 1)?, decimals, scale })
                    .filter(|field| !field.columns.is_empty())
            };
            fields.iter().cloned().enumerate().map(field).collect::<Option<Vec<_>>>()
        };
        Some(Self { first: narrow(&self.first)?, later: narrow(&self.later)? })
    }
}

impl Line {
    fn add(&mut self, items: &[(usize, Item)]) -> Option<()> {
        for item in items.iter().flat_map(|(count, item)| std::iter::repeat_n(item, *count)) {
            self.items = Some(self.items + 1).filter(|&items| items <= 4 * MOST)?;
            match *item {
                Item::Number { width, decimals } => {
                    let (decimals, scale) = decimals.map_or((0, 0), |decimals| (decimals, self.scale));
                    self.fields.push(Field { columns: self.column..self.column + width, decimals, scale });
                    self.column += width;
                }
                Item::Scale(scale) => self.scale = scale,
                Item::Skip(columns) => self.column += columns,
                Item::Tab(column) => self.column = Some(column).filter(|&column| column >= self.column)?,
                Item::Group(ref items) => self.add(items)?,
            }
        }
        Some(())
    }
}

fn eat(text: &mut &[u8], start: &[u8]) -> bool {
    text.strip_prefix(start).map(|rest| *text = rest).is_some()
}

fn number(text: &mut &[u8]) -> Option<usize> {
    let digits = text.split_off(..text.iter().take_while(|byte| byte.is_ascii_digit()).count())?;
    std::str::from_utf8(digits).ok()?.parse().ok()
}

/// The items up to the closing bracket, each with its count.
fn group(text: &mut &[u8], depth: usize) -> Option<Vec<(usize, Item)>> {
    let mut items = Vec::new();
    while !text.is_empty() && !eat(text, b")") {
        // These change how numbers are written, and not how they are read.
        if [&b","[..], b":", b"SP", b"SS", b"BN"].into_iter().any(|mark| eat(text, mark)) {
            continue;
        }

        let (sign, count) = (if eat(text, b"-") { -1 } else { 1 }, number(text).unwrap_or(1));
        items.push(match *text.split_off_first().filter(|_| count <= MOST)? {
            b'P' => (1, Item::Scale(sign * count as i32)),
            b'X' => (1, Item::Skip(count)),
            b'T' if eat(text, b"R") => (1, Item::Skip(number(text)?.min(MOST))),
            b'T' => (1, Item::Tab(number(text)?.min(MOST).checked_sub(1)?)),
            b'(' if depth < DEEPEST => (count, Item::Group(group(text, depth + 1)?)),
            letter @ (b'I' | b'E' | b'D' | b'F' | b'G') => (count, descriptor(letter, text)?),
            _ => return None,
        });
    }
    Some(items)
}

/// What follows the letter in `ES25.16E3`.
fn descriptor(letter: u8, text: &mut &[u8]) -> Option<Item> {
    let _ = eat(text, b"S") || eat(text, b"N");
    let width = number(text).filter(|width| (1..=MOST).contains(width))?;
    let decimals = if eat(text, b".") { number(text)?.min(MOST) } else { 0 };
    if eat(text, b"E") {
        number(text)?;
    }
    Some(Item::Number { width, decimals: (letter != b'I').then_some(decimals as i32) })
}
