//! The tail of a refactorization, in which a panel pulls the updates of earlier, large ones by dense products.

use super::dense::{Block, Multiplier, Product, columns_from, in_groups, row_from, subtract_at};
use super::layout::{MOST_WIDTH, Panel};
use super::plan::{Plan, Pull};
use crate::lu::value::{Value, vectorized};

/// A source up to this wide is subtracted straight from its targets. A wider one goes through a
/// dense product, which costs a pass more and is vectorized.
const NARROW: usize = 3;

/// The scratch space of the pulls.
#[derive(Clone, Debug)]
pub(super) struct Tail<V> {
    /// Each step's place among the rows, and among the columns, of the panel that pulls.
    row_places: Vec<u32>,
    col_places: Vec<u32>,
    /// The places of one source's indices, and its update.
    places: Vec<u32>,
    update: Vec<V>,
}

/// The lower or the upper values of the panel that pulls.
struct Half<'a, V> {
    values: &'a mut [V],
    stride: usize,
    first_step: u32,
}

impl<V: Value> Tail<V> {
    pub fn new(plan: &Plan) -> Self {
        let longest = plan.pulls.iter().map(|pull| pull.source.shape.below.max(pull.source.shape.right)).max();
        let (steps, longest) = longest.map_or((0, 0), |longest| (plan.layout.len(), longest as usize));
        Self {
            row_places: vec![0; steps],
            col_places: vec![0; steps],
            places: vec![0; longest],
            update: vec![V::default(); longest * MOST_WIDTH],
        }
    }

    /// Out of line, so that the loops over small panels keep their registers.
    #[inline(never)]
    pub fn pull<M: Multiplier<V>>(&mut self, panel: Panel, pulls: &[Pull], indices: &[u32], values: &mut [V]) {
        vectorized(
            #[inline(always)]
            || self.pull_inlined::<M>(panel, pulls, indices, values),
        );
    }

    #[inline(always)]
    fn pull_inlined<M: Multiplier<V>>(&mut self, panel: Panel, pulls: &[Pull], indices: &[u32], values: &mut [V]) {
        let Self { row_places, col_places, places, update } = self;
        let (rows, cols) = panel.indices(indices);
        let steps = panel.step..panel.step + panel.shape.width;
        (0..).zip(steps.chain(rows.iter().copied())).for_each(|(place, row)| row_places[row as usize] = place);
        (0..).zip(cols).for_each(|(place, &col)| col_places[col as usize] = place);

        let (earlier, own) = values.split_at_mut(panel.value as usize);
        let (lower, upper) = own[..panel.shape.values_len()].split_at_mut(panel.shape.lower_len());
        let mut halves = [(lower, panel.shape.height()), (upper, cols.len())].map(|(values, stride)| Half {
            values,
            stride,
            first_step: panel.step,
        });

        for Pull { source, rows, cols } in pulls {
            let ((depth, below, right), height) = (source.shape.sizes(), source.shape.height());
            let ((lower, upper), (source_rows, source_cols)) = (source.values(earlier), source.indices(indices));
            let [rows, cols] = [rows, cols].map(|range| range.start as usize..range.end as usize);
            let of_lower = |range: std::ops::Range<usize>| {
                (Block::new(&lower[depth..], height, range.clone()), &source_rows[range])
            };
            let of_upper =
                |range: std::ops::Range<usize>| (Block::new(upper, right, range.clone()), &source_cols[range]);

            // The panel's columns take all the source's rows from its own on, and its rows the columns past its own.
            let sides = [
                (of_lower(rows.start..below), of_upper(cols.clone()), &*row_places),
                (of_upper(cols.end..right), of_lower(rows), &*col_places),
            ];
            for (half, ((left, later), (right, steps), place_of)) in halves.iter_mut().zip(sides) {
                if !later.is_empty() && !steps.is_empty() {
                    let places = &mut places[..later.len()];
                    places.iter_mut().zip(later).for_each(|(place, &step)| *place = place_of[step as usize]);
                    half.subtract::<M>(Product { left, right, depth }, places, steps, update);
                }
            }
        }
    }
}

impl<V: Value> Half<'_, V> {
    /// The product's rows go to `places`, in the lines of `steps`.
    #[inline(always)]
    fn subtract<M: Multiplier<V>>(&mut self, product: Product<'_, V>, places: &[u32], steps: &[u32], update: &mut [V]) {
        let Product { left, right, depth } = product;
        let start = |step: u32| (step - self.first_step) as usize * self.stride;

        // Where the rows and the lines both lie together, the product goes straight in.
        let is_unbroken = |list: &[u32]| (list[list.len() - 1] - list[0]) as usize + 1 == list.len();
        if is_unbroken(places) && is_unbroken(steps) {
            return M::subtract(product, &mut self.values[start(steps[0]) + places[0] as usize..], self.stride);
        }

        if depth <= NARROW {
            return in_groups!(depth, |first, GROUP| {
                let columns: [&[V]; GROUP] = columns_from(left.values, left.stride, first, places.len());
                for (j, &step) in steps.iter().enumerate() {
                    let factors = row_from(&right.values[j..], right.stride, first);
                    subtract_at(&mut self.values[start(step)..], places, columns, factors);
                }
            });
        }

        let update = &mut update[..places.len() * steps.len()];
        update.fill(V::default());
        M::subtract(product, update, places.len());
        for (&step, update) in steps.iter().zip(update.chunks_exact(places.len())) {
            let line = &mut self.values[start(step)..];
            for (&place, &change) in places.iter().zip(update) {
                line[place as usize] = line[place as usize] + change;
            }
        }
    }
}
