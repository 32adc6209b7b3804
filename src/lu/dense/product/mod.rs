//! The matrix product C −= A Bᵀ (GEMM), and the choice between its packed and unpacked kernels.

mod packed;
#[cfg(test)]
mod tests;
mod unpacked;

pub use self::packed::{Packed, Target, tile_rows};
use self::unpacked::THIN;
use super::kernels::{Places, Product};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::rows::Rows;
use crate::lu::matrix::value::Value;

/// The multiplications for each entry of the operands from which packing them costs less than it saves.
const PACKED_FROM: usize = 12;

/// A way to compute products, with its workspace.
pub trait Multiplier<V: Value>: Clone + Default + Send {
    /// As many of a line's entries as fill a vector.
    type Rows: Rows<V>;

    fn subtract_product(&mut self, product: Product<'_, V>, target: &mut [V], places: Places<'_>);
}

/// The multiplier for values in lanes. They are never packed, as each fills a register already.
#[derive(Clone, Debug, Default)]
pub struct InLanes<V> {
    sums: Vec<V>,
}

impl<V: Value> Multiplier<V> for InLanes<V> {
    type Rows = V;

    fn subtract_product(&mut self, product: Product<'_, V>, target: &mut [V], places: Places<'_>) {
        unpacked::subtract::<V, V>(product, target, places, &mut self.sums);
    }
}

impl<T: Number> Multiplier<T> for Packed<T> {
    type Rows = T::Rows;

    fn subtract_product(&mut self, product: Product<'_, T>, target: &mut [T], places: Places<'_>) {
        let (rows, cols) = (product.left.rows, product.right.rows);
        let is_worth_packing = product.depth > THIN && rows * cols * Self::PARTS >= PACKED_FROM * (rows + cols);
        match places {
            Places::Together { stride } if is_worth_packing => {
                self.pack(product, 0);
                self.subtract(Target { values: target, stride, rows: 0..rows, cols: 0..cols, is_lower: false });
            }
            Places::InLines { places, lines, stride } if is_worth_packing => {
                self.pack(product, 0);
                self.subtract_in_lines(target, places, lines, stride);
            }
            _ => unpacked::subtract::<T, T::Rows>(product, target, places, &mut self.sums),
        }
    }
}
