//! From parsed entries to the rows of the whole matrix: summed, mirrored, and without zeros.

use super::entries::{Part, Stored, Values};
use super::error::Warnings;
use super::header::{Header, SYMMETRIES, standard_word};
use super::{Element, Field, MatrixFile, ReadError, Symmetry, WarningKind};
use crate::Error;
use crate::graph::{Compressed, Scatter};

pub(super) fn assemble(
    header: &Header,
    parts: Vec<Part>,
    warnings: Warnings,
    keep_zeros: bool,
) -> Result<MatrixFile, ReadError> {
    let has_reals = parts.iter().any(|part| matches!(part.values, Values::Real(_)));
    match header.field {
        Field::Pattern => assemble_as::<i32>(header, parts, warnings, keep_zeros),
        Field::Integer if !has_reals => assemble_as::<i128>(header, parts, warnings, keep_zeros),
        Field::Integer | Field::Real => assemble_as::<f64>(header, parts, warnings, keep_zeros),
        Field::Complex => assemble_as::<num_complex::Complex64>(header, parts, warnings, keep_zeros),
    }
}

fn assemble_as<V: Stored>(
    header: &Header,
    parts: Vec<Part>,
    mut warnings: Warnings,
    keep_zeros: bool,
) -> Result<MatrixFile, ReadError> {
    let is_array = header.indices == 0;
    let mut rows = if is_array { array_rows::<V>(header, parts, keep_zeros) } else { coordinate_rows(header, parts) };

    let mut overflow = false;
    let repeats = rows.sort_and_merge(|a, b| {
        a.plus(b).unwrap_or_else(|| {
            overflow = true;
            a
        })
    });
    if overflow {
        return Err(too_many_bits());
    }
    warnings.add(WarningKind::Duplicate, repeats as u64, None);

    if header.symmetry != Symmetry::General {
        check_diagonal(&rows, header.symmetry, &mut warnings)?;
        rows = with_mirror_image(&rows, header.symmetry, &mut warnings)?;
    }

    let dropped_zeros = if keep_zeros { 0 } else { rows.retain(|value| value != V::default()) };
    Ok(MatrixFile {
        rows: rows.lines,
        ncols: header.ncols,
        values: V::wrap(rows.values),
        warnings: warnings.0,
        dropped_zeros,
        rhs: None,
        path: None,
    })
}

fn too_many_bits() -> ReadError {
    ReadError::too_large("a sum or mirror image of integers does not fit 128 bits; let the banner say \"real\"")
}

fn coordinate_rows<V: Stored>(header: &Header, parts: Vec<Part>) -> Compressed<V> {
    let mut lengths = vec![0; header.nrows];
    for part in &parts {
        part.rows.iter().for_each(|&row| lengths[row as usize] += 1);
    }
    let mut scatter = Scatter::new(lengths, V::default());
    for Part { rows, cols, values, .. } in parts {
        scatter.touch(&rows);
        for ((row, col), value) in rows.into_iter().zip(cols).zip(V::unwrap(values)) {
            scatter.push(row, col, value);
        }
    }
    scatter.finish()
}

/// An array has no way to leave a zero out, so its zeros do not count as stored and dropped.
fn array_rows<V: Stored>(header: &Header, parts: Vec<Part>, keep_zeros: bool) -> Compressed<V> {
    let mut values = parts.into_iter().flat_map(|part| V::unwrap(part.values));
    let mut cols = Compressed::with_capacity(header.ncols, 0);
    for col in 0..header.ncols {
        let rows = header.symmetry.first_stored_row(col) as u32..header.nrows as u32;
        cols.push_line(rows.zip(&mut values).filter(|&(_, value)| keep_zeros || value != V::default()));
    }
    cols.transpose(header.nrows)
}

/// A diagonal entry is its own mirror image.
fn check_diagonal<V: Element>(
    stored: &Compressed<V>,
    symmetry: Symmetry,
    warnings: &mut Warnings,
) -> Result<(), ReadError> {
    for k in stored.lines.ids().filter(|_| symmetry != Symmetry::Symmetric) {
        let Some(value) = stored.lines.find(k, k).map(|at| stored.values[at]) else { continue };
        if symmetry == Symmetry::Hermitian {
            warnings.add(WarningKind::ComplexDiagonal, u64::from(value.to_complex().im != 0.0), None);
        } else if value != V::default() {
            let (k, value) = (k + 1, value.printed());
            return Err(ReadError::malformed(format!(
                "entry ({k}, {k}) is {value}, but a skew-symmetric matrix has a zero diagonal"
            )));
        }
    }
    Ok(())
}

/// Merges the stored entries, from either triangle or both, with their transpose.
fn with_mirror_image<V: Element>(
    stored: &Compressed<V>,
    symmetry: Symmetry,
    warnings: &mut Warnings,
) -> Result<Compressed<V>, ReadError> {
    let transposed = stored.transpose(stored.lines.len());
    let mut whole = Compressed::with_capacity(stored.lines.len(), 2 * stored.values.len());
    let mut pairs = 0;
    for row in stored.lines.ids() {
        let mut own = stored.line(row).peekable();
        for (col, image) in transposed.line(row).filter(|&(col, _)| col != row) {
            while let Some((col, value)) = own.next_if(|entry| entry.0 < col) {
                whole.push(col, value);
            }
            let value = image.mirror(symmetry).ok_or_else(too_many_bits)?;
            if let Some((_, given)) = own.next_if(|entry| entry.0 == col) {
                if given != value && (given.finite() || value.finite()) {
                    return Err(triangles_differ(symmetry, (row + 1, col + 1), given, image));
                }
                pairs += u64::from(row < col);
            }
            whole.push(col, value);
        }
        Error::check_size("entries", whole.values.len() + own.clone().count()).map_err(ReadError::too_large)?;
        whole.push_line(own);
    }
    warnings.add(WarningKind::BothTriangles, pairs, None);
    Ok(whole)
}

fn triangles_differ<V: Element>(symmetry: Symmetry, (row, col): (u32, u32), value: V, image: V) -> ReadError {
    let (symmetry, value, image) = (standard_word(SYMMETRIES, symmetry), value.printed(), image.printed());
    ReadError::malformed(format!(
        "the banner says {symmetry}, but entry ({row}, {col}) is {value} and entry ({col}, {row}) is {image}; should it say \"general\"?"
    ))
}
