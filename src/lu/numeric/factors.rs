//! The values of the factors, and what can be read off them.

use std::sync::Arc;

use super::layout::Layout;
use crate::lu::value::{Size, Value, Wide};

#[derive(Clone, Debug)]
pub struct Factors<V> {
    pub layout: Arc<Layout>,
    pub values: Vec<V>,
    /// One over each step's pivot.
    pub inverses: Vec<V>,
}

/// Which factor an entry belongs to. The pivots are U's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Lower,
    Upper,
    Outside,
}

impl<V: Value> Factors<V> {
    pub fn zeros(layout: Arc<Layout>) -> Self {
        Self { values: vec![V::default(); layout.entries()], inverses: vec![V::default(); layout.len()], layout }
    }

    /// Takes another layout of the same pivots. The values must then be computed again.
    pub fn lay_out(&mut self, layout: Arc<Layout>) {
        self.values.reserve_exact(layout.entries().saturating_sub(self.values.len()));
        self.values.resize(layout.entries(), V::default());
        self.layout = layout;
    }

    /// One scenario's factors, out of those of a group.
    pub fn lane<T>(&self, lane: usize) -> Factors<T>
    where
        V: Wide<T>,
    {
        let [values, inverses] =
            [&self.values, &self.inverses].map(|all| all.iter().map(|lanes| lanes.lane(lane)).collect());
        Factors { layout: Arc::clone(&self.layout), values, inverses }
    }

    pub fn len(&self) -> usize {
        self.layout.len()
    }

    pub fn pivots(&self) -> impl Iterator<Item = V> {
        self.layout.all_panels().flat_map(|panel| {
            let diagonal = panel.values(&self.values).0.iter().step_by(panel.shape.height() + 1);
            diagonal.copied()
        })
    }

    /// The (row, column) and the value of each entry of F.
    pub fn outside(&self, range: std::ops::Range<usize>) -> impl Iterator<Item = ((u32, u32), V)> {
        let values = &self.values[self.values.len() - self.layout.outside.len()..];
        self.layout.outside[range.clone()].iter().copied().zip(values[range].iter().copied())
    }

    /// Visits each entry with its row and column, which are steps, in the order of `values`.
    pub fn for_each(&self, mut visit: impl FnMut(Part, u32, u32, V)) {
        for panel in self.layout.all_panels() {
            let ((lower, upper), (rows, cols)) = (panel.values(&self.values), panel.indices(&self.layout.indices));
            let steps = panel.step..panel.step + panel.shape.width;
            for (k, step) in steps.clone().enumerate() {
                let column = &lower[k * panel.shape.height()..];
                for (row, &value) in steps.clone().chain(rows.iter().copied()).zip(column) {
                    visit(if row > step { Part::Lower } else { Part::Upper }, row, step, value);
                }
            }
            for (k, step) in steps.enumerate() {
                cols.iter()
                    .zip(&upper[k * cols.len()..])
                    .for_each(|(&col, &value)| visit(Part::Upper, step, col, value));
            }
        }
        self.outside(0..self.layout.outside.len())
            .for_each(|((row, col), value)| visit(Part::Outside, row, col, value));
    }
}

impl<V: Value<Size = f64>> Factors<V> {
    /// The most that a step would add to an entry if the caller's rows and columns were scaled further,
    /// by these exponents.
    pub fn growth_under(&self, row_exponents: &[i32], col_exponents: &[i32]) -> f64 {
        let (mut multipliers, mut entries) = (vec![0.0; self.len()], vec![0.0; self.len()]);
        let Layout { rows, cols, .. } = &*self.layout;
        self.for_each(|part, row, col, value| {
            let (row, col) = (row as usize, col as usize);
            match part {
                Part::Lower => {
                    multipliers[col] = value.size().shifted(row_exponents[rows[row] as usize]).larger(multipliers[col])
                }
                Part::Upper if row < col => {
                    entries[row] = value.size().shifted(col_exponents[cols[col] as usize]).larger(entries[row])
                }
                _ => {}
            }
        });
        multipliers.into_iter().zip(entries).fold(0.0, |most, (multiplier, entry)| (multiplier * entry).larger(most))
    }
}
