//! The values of the factors, and what can be read off them.

use std::ops::Range;
use std::sync::Arc;

use super::forked_sweep::{SweepRange, large_forks};
use super::layout::{Layout, Section, Span, Stage};
use super::pair::PairPivot;
use super::sweeps::Triangle;
use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::lu::matrix::lanes::{Batched, LANES, usable_lanes};
use crate::lu::matrix::simd::has_vectors;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::Value;
use crate::ordering::fork::Fork;
use crate::threads;

/// A solve with larger factors than this waits for memory, so more vectors of lanes share it.
const CACHED_BYTES: usize = 1 << 22;
/// Those vectors push each other out of the cache. So there is one for so many entries in each row of the factors.
const ENTRIES_PER_VECTOR: usize = 32;
const MOST_VECTORS: usize = 8;

/// L, U and F: a layout, and the values that it points to.
#[derive(Clone, Debug, Default)]
pub struct Factors<V> {
    pub layout: Arc<Layout>,
    /// Threads that factor side by side each fill buffers of their own. After a refactorization there is just one.
    pub buffers: Vec<Vec<V>>,
    /// One over each step's pivot.
    pub inverses: Vec<V>,
    /// How U follows from L in a symmetric section. Hermitian factors have no other sections and one stage, and the
    /// sweeps apply the conjugate of their U, which is D̄ Lᵀ.
    pub symmetry: Symmetry,
    /// The 2 × 2 blocks of the D of Hermitian factors, ascending.
    pub pairs: Vec<PairPivot<V>>,
}

/// Which factor an entry belongs to. The pivots are U's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Lower,
    Upper,
    Outside,
}

impl<V> Factors<V> {
    /// With no symmetric section.
    pub fn general(layout: Arc<Layout>, buffers: Vec<Vec<V>>, inverses: Vec<V>) -> Self {
        Self { layout, buffers, inverses, symmetry: Symmetry::General, pairs: Vec::new() }
    }
}

impl<V: Value> Factors<V> {
    /// One scenario's factors, out of factors in lanes.
    pub fn lane<T>(&self, lane: usize) -> Factors<T>
    where
        V: Batched<T>,
    {
        let pick = |all: &Vec<V>| all.iter().map(|lanes| lanes.lane(lane)).collect();
        let buffers = self.buffers.iter().map(pick).collect();
        Factors::general(Arc::clone(&self.layout), buffers, pick(&self.inverses))
    }

    pub fn len(&self) -> usize {
        self.layout.len()
    }

    #[inline]
    pub fn values(&self, span: &Span) -> &[V] {
        &self.buffers[span.buffer][span.range.clone()]
    }

    pub fn pivots(&self) -> impl Iterator<Item = V> {
        self.layout.sections.iter().flat_map(|section| self.values(&section.pivots)).copied()
    }

    /// The (row, column) and the value of each entry of F in a stage's rows.
    fn outside(&self, stage: &Stage) -> impl Iterator<Item = (&(u32, u32), &V)> {
        let values = &self.values(&self.layout.outside_values)[stage.outside.clone()];
        self.layout.outside[stage.outside.clone()].iter().zip(values)
    }

    /// Visits each entry with its row and its column, which are steps.
    pub fn for_each(&self, visit: &mut dyn FnMut(Part, u32, u32, V)) {
        for section in &self.layout.sections {
            for panel in self.layout.panels(section) {
                for (k, step) in panel.steps().enumerate() {
                    let pivot = self.buffers[section.pivots.buffer][panel.pivots as usize + k];
                    visit(Part::Upper, step as u32, step as u32, pivot);

                    for side in SIDES {
                        let stored = if section.is_symmetric { Lower } else { side };
                        let line = &self.buffers[section.values[stored].buffer][panel.line(stored, k)];
                        let within = step as u32 + 1..panel.step + panel.shape.width;
                        for (other, &value) in within.chain(self.layout.later(panel, side).iter().copied()).zip(line) {
                            match side {
                                Lower => visit(Part::Lower, other, step as u32, value),
                                Upper if section.is_symmetric => visit(Part::Upper, step as u32, other, pivot * value),
                                Upper => visit(Part::Upper, step as u32, other, value),
                            }
                        }
                    }
                }
            }
        }
        for stage in &self.layout.stages {
            self.outside(stage).for_each(|(&(row, col), &value)| visit(Part::Outside, row, col, value));
        }
    }

    /// How many right-hand sides are best solved together.
    pub fn columns_per_sweep(&self) -> usize {
        let vectors = self.layout.entries / (ENTRIES_PER_VECTOR * self.len().max(1));
        let is_cached = self.layout.entries * size_of::<V>() < CACHED_BYTES;
        if is_cached || !has_vectors() { usable_lanes() } else { LANES * vectors.clamp(1, MOST_VECTORS) }
    }

    #[inline]
    fn vectors<'x, X>(&self, x: &'x mut [X]) -> impl Iterator<Item = &'x mut [X]> + use<'x, X, V> {
        x.chunks_mut(self.len().max(1))
    }

    /// Overwrites `x` with (L U + F)⁻¹x, or with that of the transpose. If it is in lanes, it may hold several vectors end to
    /// end. It does not allocate.
    pub fn solve<X: Value + From<V>>(&self, transpose: bool, x: &mut [X]) {
        self.solve_by_forks(&[], transpose, x);
    }

    /// The same on threads, if the factors are large. The last digits may differ.
    pub fn solve_shared<X: Value + From<V>>(&self, transpose: bool, x: &mut [X]) {
        let forks = large_forks(&self.layout);
        if forks.is_empty() {
            return self.solve(transpose, x);
        }
        threads::enter(forks.len() * size_of_val(x), &mut || self.solve_by_forks(&forks, transpose, x), None);
    }

    /// Block substitution: forward through the leading steps, then through the diagonal blocks, and back again.
    #[inline(never)]
    fn solve_by_forks<X: Value + From<V>>(&self, forks: &[Fork], transpose: bool, x: &mut [X]) {
        let (leading, blocks) = self.layout.stages.split_first().expect("the leading stage is always there");
        if transpose {
            self.symmetry.mirror_all(x);
        }
        self.forward(leading, forks, transpose, x);
        self.symmetry.mirror_all(x);
        if transpose {
            for stage in blocks {
                self.forward(stage, forks, true, x);
                self.backward(stage, forks, true, x);
                for x in self.vectors(x) {
                    for (&(row, col), &value) in self.outside(stage) {
                        x[col as usize] = x[col as usize] - X::from(value) * x[row as usize];
                    }
                }
            }
        } else {
            for stage in blocks.iter().rev() {
                for x in self.vectors(x) {
                    for (&(row, col), &value) in self.outside(stage) {
                        x[row as usize] = x[row as usize] - X::from(value) * x[col as usize];
                    }
                }
                self.forward(stage, forks, false, x);
                self.backward(stage, forks, false, x);
            }
        }
        self.backward(leading, forks, transpose, x);
        if !transpose {
            self.symmetry.mirror_all(x);
        }
    }

    /// Solves with a stage's L, or with its Uᵀ.
    pub fn forward<X: Value + From<V>>(&self, stage: &Stage, forks: &[Fork], transpose: bool, x: &mut [X]) {
        SweepRange::new(&self.layout.sections[stage.sections.clone()], forks).forward(x, self.len(), &|section, x| {
            if transpose {
                self.upper_transposed(section, false, x)
            } else {
                self.triangle(section, Lower).forward(false, x, self.len())
            }
        });
    }

    /// Solves with a stage's U, or with its Lᵀ.
    pub fn backward<X: Value + From<V>>(&self, stage: &Stage, forks: &[Fork], transpose: bool, x: &mut [X]) {
        SweepRange::new(&self.layout.sections[stage.sections.clone()], forks).backward(x, self.len(), &|section, x| {
            if section.is_symmetric && !transpose {
                self.vectors(x).for_each(|x| self.divide(section, true, x));
            }
            self.triangle(section, if transpose { Lower } else { Upper }).backward(x, self.len());
        });
    }

    /// Solves with a section's Uᵀ. See [`Triangle::forward`] for `skips_no_update`.
    pub(super) fn upper_transposed<X: Value + From<V>>(&self, section: &Section, skips_no_update: bool, x: &mut [X]) {
        self.triangle(section, Upper).forward(skips_no_update, x, self.len());
        if section.is_symmetric {
            self.vectors(x).for_each(|x| self.divide(section, false, x));
        }
    }

    /// The 2 × 2 blocks of D among these steps.
    pub fn pairs_in(&self, steps: Range<usize>) -> &[PairPivot<V>] {
        let [start, end] =
            [steps.start, steps.end].map(|step| self.pairs.partition_point(|pair| (pair.step as usize) < step));
        &self.pairs[start..end]
    }

    /// Solves with a section's D, or with its transpose.
    #[inline(never)]
    fn divide<X: Value + From<V>>(&self, section: &Section, transpose: bool, x: &mut [X]) {
        let singly = |steps: Range<usize>, x: &mut [X]| {
            for (value, &inverse) in x[steps.clone()].iter_mut().zip(&self.inverses[steps]) {
                *value = *value * inverse.into();
            }
        };
        let mut next = section.steps.start;
        for &PairPivot { step, inverse_below } in self.pairs_in(section.steps.clone()) {
            let step = step as usize;
            let below = if transpose { inverse_below.conjugated() } else { inverse_below };
            let (first, second) = (x[step], x[step + 1]);
            singly(next..step + 2, x);
            x[step] = x[step] + second * below.conjugated().into();
            x[step + 1] = x[step + 1] + first * below.into();
            next = step + 2;
        }
        singly(next..section.steps.end, x);
    }

    /// A section's L or Uᵀ. In a symmetric section Uᵀ is L D: this gives L, and the caller divides by D.
    #[inline(never)]
    pub(super) fn triangle(&self, section: &Section, side: Side) -> Triangle<'_, V> {
        Triangle {
            runs: &self.layout.runs[section.runs.clone()],
            side,
            step: section.steps.start,
            values: self.values(&section.values[if section.is_symmetric { Lower } else { side }]),
            indices: &self.layout.indices[side][section.indices[side].clone()],
            inverses: &self.inverses[section.steps.clone()],
            is_unit: side == Lower || section.is_symmetric,
        }
    }
}
