//! Runs a [`Plan`]: new values through the old pivots, with no search and no allocation.

use super::dense::{Block, Multiplier, Product, columns_from, in_groups, row_from, subtract_columns};
use super::factors::Factors;
use super::health::{Health, Monitor, seed};
use super::layout::{MOST_WIDTH, Panel, Shape, specialized};
use super::plan::{Plan, Pull};
use super::substitute::View;
use crate::lu::value::{Size, Value, vectorized};

/// A source up to this wide is subtracted straight from its targets. A wider one goes through a
/// dense product, which costs a pass more and is vectorized.
const NARROW: usize = 3;

/// A scaling, entry by entry.
#[derive(Clone, Debug, Default)]
pub struct Loading {
    pub scales: Vec<f64>,
    /// The entries whose scale is beyond a float, each with its exponent.
    pub extremes: Vec<(usize, i32)>,
    /// The slots of the large entries that the scaling rests on. While they stay large, it holds.
    pub anchors: Vec<u32>,
}

/// The scratch space of one refactorization.
#[derive(Clone, Debug)]
pub struct Room<V> {
    probe: Vec<V>,
    tail: Tail<V>,
}

#[derive(Clone, Debug)]
struct Tail<V> {
    /// Each step's place among the rows, and among the columns, of the panel that pulls.
    row_places: Vec<u32>,
    col_places: Vec<u32>,
    /// The places of one source's indices, and its update.
    places: Vec<u32>,
    update: Vec<V>,
}

impl<V: Value> Room<V> {
    pub fn new(plan: &Plan) -> Self {
        let n = plan.layout.len();
        let longest = plan.pulls.iter().map(|pull| pull.source.shape.below.max(pull.source.shape.right)).max();
        let (steps, longest) = longest.map_or((0, 0), |longest| (n, longest as usize));
        let tail = Tail {
            row_places: vec![0; steps],
            col_places: vec![0; steps],
            places: vec![0; longest],
            update: vec![V::default(); longest * MOST_WIDTH],
        };
        Self { probe: vec![V::default(); 2 * n], tail }
    }
}

impl Plan {
    /// Scales the entries of the matrix and puts them in their places. Returns the size of the least anchor.
    pub fn load<V: Value>(&self, factors: &mut Factors<V>, entry: impl Fn(usize) -> V, loading: &Loading) -> V::Size {
        let values = &mut factors.values[..];
        vectorized(
            #[inline(always)]
            move || {
                values.fill(V::default());
                for (at, (&slot, &scale)) in self.slots.iter().zip(&loading.scales).enumerate() {
                    values[slot as usize] = entry(at).times(scale);
                }
                for &(at, exponent) in &loading.extremes {
                    values[self.slots[at] as usize] = entry(at).shifted(exponent);
                }

                // Two chains of comparisons, as each waits for the last.
                let (pairs, odd) = loading.anchors.as_chunks::<2>();
                let mut least =
                    [odd.first().map_or(V::Size::of_real(f64::INFINITY), |&slot| values[slot as usize].size()); 2];
                for pair in pairs {
                    least = [
                        values[pair[0] as usize].size().smaller(least[0]),
                        values[pair[1] as usize].size().smaller(least[1]),
                    ];
                }
                least[0].smaller(least[1])
            },
        )
    }

    /// Turns the loaded values into the factors.
    pub fn run<V: Value, M: Multiplier<V>>(&self, factors: &mut Factors<V>, room: &mut Room<V>) -> Health<V::Size> {
        vectorized(
            #[inline(always)]
            || self.run_inlined::<V, M>(factors, room),
        )
    }

    #[inline(always)]
    fn run_inlined<V: Value, M: Multiplier<V>>(&self, factors: &mut Factors<V>, room: &mut Room<V>) -> Health<V::Size> {
        let (values, inverses, indices) =
            (&mut factors.values[..], &mut factors.inverses[..], &self.layout.indices[..]);
        let (mut targets, mut pulls, mut health) = (&self.targets[..], &self.pulls[..], Health::default());
        seed(&mut room.probe, &self.seeds);

        for (run, job) in self.layout.runs.iter().zip(&self.jobs) {
            if job.pulls > 0 {
                let own = pulls.split_off(..job.pulls as usize).expect("they were counted");
                room.tail.pull::<M>(run.first, own, indices, values);
            }

            let (shape, [steps, own_values, own_indices]) = (run.first.shape, run.spans());
            let pushed = if job.pushes { run.count as usize * shape.updates() } else { 0 };
            let run = Span {
                step: steps.start,
                inverses: &mut inverses[steps],
                values: &mut values[own_values.start..],
                indices: &indices[own_indices],
                targets: targets.split_off(..pushed).expect("they were counted"),
            };
            let monitor = Monitor::new(&mut room.probe, health);
            health = specialized!(shape => run.eliminate(shape, monitor));
        }
        health
    }
}

/// What the panels of one run read and change. `values` go on to the end of the factors.
struct Span<'a, V> {
    step: usize,
    inverses: &'a mut [V],
    values: &'a mut [V],
    indices: &'a [u32],
    /// Empty unless they push.
    targets: &'a [u32],
}

impl<V: Value> Span<'_, V> {
    #[inline(always)]
    fn eliminate(mut self, shape: Shape, mut monitor: Monitor<'_, V>) -> Health<V::Size> {
        while let Some(inverses) = self.inverses.split_off_mut(..shape.width as usize) {
            let own = self.values.split_off_mut(..shape.values_len()).expect("each panel has its values");
            let (lower, upper) = own.split_at_mut(shape.lower_len());
            factor(shape, lower, upper, inverses);

            let indices = self.indices.split_off(..shape.indices_len()).expect("each panel has its indices");
            let (rows, cols) = indices.split_at(shape.below as usize);
            monitor.note(View { shape, step: self.step, lower, upper, rows, cols, inverses });
            self.step += shape.width as usize;

            if let Some(targets) = self.targets.split_off(..shape.updates()) {
                push(shape, lower, upper, targets, self.values);
            }
        }
        monitor.health
    }
}

/// Takes the steps of a panel that has had all its updates.
#[inline(always)]
fn factor<V: Value>(shape: Shape, lower: &mut [V], upper: &mut [V], inverses: &mut [V]) {
    let ((width, _, right), height) = (shape.sizes(), shape.height());
    for (k, inverse) in inverses.iter_mut().enumerate().take(width) {
        let (done, rest) = lower.split_at_mut(k * height);
        let (above, column) = rest[..height].split_at_mut(k);
        if k > 0 {
            for t in 0..k {
                for i in t + 1..k {
                    above[i] = above[i] - done[t * height + i] * above[t];
                }
            }
            subtract_columns(column, Block::new(done, height, k..height), k, above, 1);

            let (rows_done, row) = upper.split_at_mut(k * right);
            subtract_columns(row, Block::new(rows_done, right, 0..right), k, &done[k..], height);
        }

        *inverse = column[0].inverse();
        for value in &mut column[1..] {
            *value = *value * *inverse;
        }
    }
}

#[inline(always)]
fn push<V: Value>(shape: Shape, lower: &[V], upper: &[V], targets: &[u32], later: &mut [V]) {
    let (width, below, right) = shape.sizes();
    in_groups!(width, |first, GROUP| {
        let columns: [&[V]; GROUP] = columns_from(&lower[width..], shape.height(), first, below);
        for j in 0..right {
            subtract_at(later, &targets[j * below..][..below], columns, row_from(&upper[j..], right, first));
        }
    });
}

/// target[places] −= Σ columns × factors.
#[inline(always)]
fn subtract_at<V: Value, const N: usize>(target: &mut [V], places: &[u32], columns: [&[V]; N], factors: [V; N]) {
    for (i, &place) in places.iter().enumerate() {
        let mut value = target[place as usize];
        for k in 0..N {
            value = value - columns[k][i] * factors[k];
        }
        target[place as usize] = value;
    }
}

/// The lower or the upper values of the panel that pulls.
struct Half<'a, V> {
    values: &'a mut [V],
    stride: usize,
    first_step: u32,
}

impl<V: Value> Tail<V> {
    /// Out of line, so that the loops over small panels keep their registers.
    #[inline(never)]
    fn pull<M: Multiplier<V>>(&mut self, panel: Panel, pulls: &[Pull], indices: &[u32], values: &mut [V]) {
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
