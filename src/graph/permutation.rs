//! Orders of rows and columns.

use super::NONE;
use crate::Error;

/// An order of `0..n` that lists **the old index at each new position**, as sprs and faer do.
///
/// Row `k` of a permuted matrix is row `order[k]` of the original. It dereferences to that list,
/// and [`to_sprs`](Self::to_sprs) gives the permutation that `sprs::transform_mat_paq` takes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Permutation(Vec<usize>);

impl Permutation {
    /// The order that changes nothing.
    pub fn identity(len: usize) -> Self {
        Self((0..len).collect())
    }

    /// The old index at each new position.
    pub fn as_slice(&self) -> &[usize] {
        &self.0
    }

    /// The new position of each old index.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let mut places = vec![0; self.0.len()];
        for (place, &old) in self.0.iter().enumerate() {
            places[old] = place;
        }
        Self(places)
    }

    /// From an order that is a permutation by construction.
    pub(crate) fn trusted(order: impl IntoIterator<Item = u32>) -> Self {
        Self(order.into_iter().map(|old| old as usize).collect())
    }
}

impl TryFrom<Vec<usize>> for Permutation {
    type Error = Error;

    fn try_from(order: Vec<usize>) -> Result<Self, Error> {
        checked_places(&order, order.len())?;
        Ok(Self(order))
    }
}

impl From<Permutation> for Vec<usize> {
    fn from(order: Permutation) -> Self {
        order.0
    }
}

impl std::ops::Deref for Permutation {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl AsRef<[usize]> for Permutation {
    fn as_ref(&self) -> &[usize] {
        &self.0
    }
}

/// The place in `chosen` of each of `0..len`, or [`NONE`]. That may stand in `chosen` too, as in a matching.
pub(crate) fn places(chosen: &[u32], len: usize) -> Vec<u32> {
    let mut places = vec![NONE; len];
    for (place, &old) in (0..).zip(chosen) {
        places.get_mut(old as usize).into_iter().for_each(|own| *own = place);
    }
    places
}

/// [`places`] for a caller's list, which may repeat an index or overshoot.
pub(crate) fn checked_places(chosen: &[usize], len: usize) -> Result<Vec<u32>, Error> {
    Error::check_size("indices", len)?;
    let mut places = vec![NONE; len];
    for (place, &index) in (0..).zip(chosen) {
        match places.get_mut(index) {
            Some(free) if *free == NONE => *free = place,
            _ => return Err(Error::BadIndex { index, len }),
        }
    }
    Ok(places)
}
