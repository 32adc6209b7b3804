//! sprs: matrices in, and matrices and permutations out.

use std::ops::Deref;

use sprs::{CsMat, CsMatBase, PermOwned, SpIndex, TriMatI};

use super::matrix;
use crate::graph::{BipartiteGraph, Compressed, Entries, Permutation, Storage};
use crate::io::{Element, FromFile, MatrixFile, ReadError};

matrix!([T, I: SpIndex, P: SpIndex, Ps: Deref<Target = [P]>, Is: Deref<Target = [I]>, Ts: Deref<Target = [T]>] CsMatBase<T, I, Ps, Is, Ts, P>);

impl<T, I: SpIndex, P: SpIndex, Ps, Is, Ts> Entries<T> for CsMatBase<T, I, Ps, Is, Ts, P>
where
    Ps: Deref<Target = [P]>,
    Is: Deref<Target = [I]>,
    Ts: Deref<Target = [T]>,
{
    fn dimensions(&self) -> (usize, usize) {
        self.shape()
    }

    #[inline]
    fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, &T)) {
        let by_rows = self.is_csr();
        for (outer, line) in self.outer_iterator().enumerate() {
            for (inner, value) in line.iter() {
                let (row, col) = if by_rows { (outer, inner) } else { (inner, outer) };
                visit(row, col, value);
            }
        }
    }

    fn storage(&self) -> Option<Storage<'_, T, impl Iterator<Item = usize>, impl Iterator<Item = usize>>> {
        // The starts of a sliced view count from its parent's first entry.
        let starts = self.indptr().into_raw_storage();
        let first = starts.first()?.index();
        Some(Storage {
            by_rows: self.is_csr(),
            starts: starts.iter().map(move |start| start.index_unchecked() - first),
            members: self.indices().iter().map(|member| member.index_unchecked()),
            values: self.data(),
        })
    }
}

matrix!([T, I: SpIndex] TriMatI<T, I>);

impl<T, I: SpIndex> Entries<T> for TriMatI<T, I> {
    fn dimensions(&self) -> (usize, usize) {
        self.shape()
    }

    fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, &T)) {
        self.triplet_iter().for_each(|(value, (row, col))| visit(row.index(), col.index(), value));
    }
}

impl<T: Element> FromFile for CsMat<T> {
    fn from_file(file: MatrixFile) -> Result<Self, ReadError> {
        let ncols = file.ncols();
        Ok(file.into_rows()?.into_csr(ncols))
    }
}

impl BipartiteGraph {
    /// The pattern as a CSR matrix of ones.
    pub fn to_sprs<T: num_traits::One + Clone>(&self) -> CsMat<T> {
        Compressed { lines: self.rows.clone(), values: vec![T::one(); self.nnz()] }.into_csr(self.ncols())
    }
}

impl Permutation {
    /// The same order for `sprs::transform_mat_paq`, `sprs::permute_rows` and `sprs::permute_cols`.
    pub fn to_sprs(&self) -> PermOwned {
        PermOwned::new(self.to_vec())
    }
}
