//! A real symmetric or Hermitian matrix, from either triangle or from both.
//!
//! It is stored whole and with a full diagonal, so that residuals, scaling and restarts treat it as they do any other.

use super::number::{Number, all_finite};
use super::stored::{InputMatrix, Pattern, StoredMatrix, VALUES};
use super::value::Size;
use crate::Error;

/// Entries (i, j) and (j, i) may differ by so many ε of the largest entry in row i, and of that in row j. They do if they were
/// summed in two orders, or come from a product such as Bᵀ D B.
const ASYMMETRY: f64 = 256.0;

impl<T: Number> StoredMatrix<T> {
    /// Refuses a matrix that is not finite, or whose triangles disagree.
    pub fn hermitian(matrix: InputMatrix<T>) -> Result<Self, Error> {
        let (Pattern { lines: given, by_rows, places: merged, .. }, values) = matrix.into_parts();
        let whole = given.symmetrized(&given.transpose(given.len()))?;

        let is_triangle = |is_within: fn(&u32, &u32) -> bool, end: fn(&[u32]) -> Option<&u32>| {
            given.ids().all(|line| end(given.line(line)).is_none_or(|member| is_within(member, &line)))
        };
        let is_mirrored =
            !T::HAS_IMAGINARY_PART && (is_triangle(u32::ge, <[u32]>::first) || is_triangle(u32::le, <[u32]>::last));
        let (mut places, mut mirrored) = (Vec::with_capacity(given.nnz()), Vec::new());
        // The transposed entries of each line are met in their order.
        let mut next = whole.starts.clone();
        for line in given.ids() {
            let mut span = whole.span(line);
            let place = |&member: &u32| span.find(|&at| whole.members[at] == member).expect("the sum has each entry");
            places.extend(given.line(line).iter().map(place).map(|at| at as u32));
            if is_mirrored {
                for &member in given.line(line) {
                    let at = &mut next[member as usize];
                    while whole.members[*at as usize] != line {
                        *at += 1;
                    }
                    mirrored.push(*at);
                }
            }
        }
        let of_given = |places: Vec<u32>| match &merged {
            Some(merged) => merged.iter().map(|&at| places[at as usize]).collect(),
            None => places,
        };

        let mut pattern = Pattern::new(whole, by_rows, Some(of_given(places)));
        pattern.mirrored_places = is_mirrored.then(|| of_given(mirrored));
        let mut stored = Self::zeros(pattern);
        stored.load_hermitian(&values)?;
        Ok(stored)
    }

    /// Takes values in the order of the matrix that this was made from.
    pub fn load_hermitian(&mut self, given: &[T]) -> Result<(), Error> {
        let Some((places, mirrored)) = self.pattern.places.as_ref().zip(self.pattern.mirrored_places.as_ref()) else {
            self.load_values(given)?;
            return self.complete_triangles();
        };
        Error::check_length(VALUES, places.len(), given.len())?;
        self.values.fill(T::zero());
        for ((&place, &mirrored), &value) in places.iter().zip(mirrored).zip(given) {
            self.values[place as usize] += value;
            self.values[mirrored as usize] = self.values[place as usize];
        }
        // The error names an entry of the caller's triangle.
        if all_finite(&self.values) { Ok(()) } else { self.load_values(given) }
    }

    /// Makes the loaded values Hermitian: mirrors the one triangle that has nonzeros, or takes the mean of the two.
    pub fn complete_triangles(&mut self) -> Result<(), Error> {
        let (pattern, values) = (&*self.pattern, &mut self.values[..]);
        let (mut has_before, mut has_after) = (false, false);
        for ((line, member), value) in pattern.entries().zip(&*values) {
            has_before |= (member < line) & !value.is_zero();
            has_after |= (member > line) & !value.is_zero();
        }
        let has_both = has_before && has_after;
        let mut largest = Vec::new();
        if has_both || T::HAS_IMAGINARY_PART {
            largest.resize(pattern.lines.len(), 0.0);
            for ((line, member), value) in pattern.entries().zip(&*values) {
                largest[line] = value.size().larger(largest[line]);
                largest[member] = value.size().larger(largest[member]);
            }
        }

        // The transposed entries of each line are met in their order.
        let mut next = pattern.lines.starts.clone();
        for line in pattern.lines.ids().map(|line| line as usize) {
            for at in next[line] as usize..pattern.lines.starts[line + 1] as usize {
                let member = pattern.lines.members[at] as usize;
                let image_at = next[member] as usize;
                next[member] += 1;
                let (value, image) = (values[at], values[image_at].conjugated());
                let is_twice = has_both || member == line;
                if is_twice && value != image {
                    if (image - value).size() > ASYMMETRY * T::EPSILON * largest[line].smaller(largest[member]) {
                        return Err(Error::NotHermitian { row: member, col: line });
                    }
                    values[at] = value + (image - value).times(0.5);
                } else if !is_twice {
                    values[at] = value + image;
                }
                values[image_at] = values[at].conjugated();
            }
        }
        Ok(())
    }
}
