//! The index arrays of SciPy's compressed matrices, borrowed as they are.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use zerofill::{Error, SparseIndex, SparseView};

use crate::errors::exception;

/// (indptr, indices).
#[derive(FromPyObject)]
pub enum Indices<'py> {
    Narrow(PyReadonlyArray1<'py, i32>, PyReadonlyArray1<'py, i32>),
    Wide(PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>),
}

/// Evaluates `$body` with the two slices, of whichever type they are.
macro_rules! with_indices {
    ($indices:expr, |$starts:ident, $members:ident| $body:expr) => {
        with_indices!($indices, $starts, $members, $body, Narrow Wide)
    };
    ($indices:expr, $starts:ident, $members:ident, $body:expr, $($variant:ident)*) => {
        match $indices {
            $($crate::arrays::Indices::$variant(starts, members) => {
                let ($starts, $members) = (starts.as_slice()?, members.as_slice()?);
                $body
            })*
        }
    };
}
pub(crate) use with_indices;

pub fn view<'a, T, I: SparseIndex>(
    (nrows, ncols): (usize, usize),
    by_rows: bool,
    (starts, members): (&'a [I], &'a [I]),
    values: &'a [T],
) -> Result<SparseView<'a, T, I>, Error> {
    let make = if by_rows { SparseView::csr } else { SparseView::csc };
    make(nrows, ncols, starts, members, values)
}

/// SciPy's own routines trust these arrays, and crash on an index out of range.
#[pyfunction]
pub fn check_compressed(shape: (usize, usize), by_rows: bool, indices: Indices<'_>) -> PyResult<()> {
    with_indices!(&indices, |starts, members| view(shape, by_rows, (starts, members), &vec![(); members.len()])
        .map(drop))
    .map_err(exception)
}

/// Whether two patterns are stored alike, in indices of one type. Far quicker than NumPy on small ones.
#[pyfunction]
pub fn are_equal(one: Indices<'_>, other: Indices<'_>) -> PyResult<bool> {
    Ok(match (&one, &other) {
        (Indices::Narrow(a, b), Indices::Narrow(c, d)) => {
            (a.as_slice()?, b.as_slice()?) == (c.as_slice()?, d.as_slice()?)
        }
        (Indices::Wide(a, b), Indices::Wide(c, d)) => (a.as_slice()?, b.as_slice()?) == (c.as_slice()?, d.as_slice()?),
        _ => false,
    })
}

/// The place in the square `pattern` of each entry of `other`, or −1; and whether two have one place.
#[pyfunction]
pub fn find_entries<'py>(
    py: Python<'py>,
    pattern: Indices<'py>,
    other: Indices<'py>,
) -> PyResult<(Bound<'py, PyArray1<isize>>, bool)> {
    let found = with_indices!(&pattern, |starts, members| {
        with_indices!(&other, |other_starts, other_members| places((starts, members), (other_starts, other_members)))
    });
    let (places, repeats) = found.map_err(exception)?;
    Ok((places.into_pyarray(py), repeats))
}

fn places<I, J>(pattern: (&[I], &[I]), other: (&[J], &[J])) -> Result<(Vec<isize>, bool), Error>
where
    I: SparseIndex + Into<i64>,
    J: SparseIndex + Into<i64>,
{
    let n = pattern.0.len().saturating_sub(1);
    view((n, n), true, pattern, &vec![(); pattern.1.len()])?;
    view((n, n), true, other, &vec![(); other.1.len()])?;

    // For each member, its latest place in the pattern, and the latest line of `other` that has it.
    let (mut latest, mut places, mut repeats) = (vec![(-1, usize::MAX); n], Vec::with_capacity(other.1.len()), false);
    for line in 0..n {
        let first = pattern.0[line].into() as isize;
        (first..pattern.0[line + 1].into() as isize)
            .for_each(|at| latest[pattern.1[at as usize].into() as usize].0 = at);
        for &member in &other.1[other.0[line].into() as usize..other.0[line + 1].into() as usize] {
            let (place, seen_in) = &mut latest[member.into() as usize];
            repeats |= std::mem::replace(seen_in, line) == line;
            places.push(if *place >= first { *place } else { -1 });
        }
    }
    Ok((places, repeats))
}

pub fn index_array<'py>(py: Python<'py>, indices: &[usize]) -> Bound<'py, PyArray1<isize>> {
    PyArray1::from_iter(py, indices.iter().map(|&index| index as isize))
}

/// (data, indices, indptr), as SciPy's constructors take them. The crate's limits keep every index within the 32 bits
/// that SciPy prefers.
pub fn compressed<'py, T: numpy::Element>(py: Python<'py>, matrix: &sprs::CsMat<T>) -> PyResult<Bound<'py, PyAny>> {
    let narrow = |indices: &[usize]| indices.iter().map(|&index| index as i32).collect::<Vec<_>>().into_pyarray(py);
    let arrays = (PyArray1::from_slice(py, matrix.data()), narrow(matrix.indices()), narrow(&matrix.proper_indptr()));
    Ok(arrays.into_pyobject(py)?.into_any())
}
