//! Ordinary systems, each of which leads a simpler solver off a cliff. They have about `n` unknowns.

use fastrand::Rng;
use sprs::{CsMat, TriMat};

type Entries = Vec<(usize, usize, f64)>;

pub struct Kind {
    pub name: &'static str,
    entries: fn(usize, &mut Rng) -> Entries,
    /// The most entries of its factors for each unknown, at 16,000 of those.
    pub most_entries: usize,
}

impl Kind {
    pub fn matrix(&self, n: usize, rng: &mut Rng) -> CsMat<f64> {
        let entries = (self.entries)(n, rng);
        let len = entries.iter().map(|entry| entry.0 + 1).max().unwrap_or(0);
        let mut matrix = TriMat::new((len, len));
        entries.into_iter().for_each(|(row, col, value)| matrix.add_triplet(row, col, value));
        matrix.to_csc()
    }
}

macro_rules! kinds {
    ($($name:ident: $most:expr),* $(,)?) => {
        pub const KINDS: &[Kind] = &[$(Kind { name: stringify!($name), entries: $name, most_entries: $most }),*];
    };
}
kinds! {
    plain_mesh: 42, mean_constraint: 44, row_of_ones: 44, five_borders: 52, patch_averages: 75, strong_wind: 75,
    no_diagonal: 40, interior_shift: 75, multipliers: 42, fixed_rows: 15, transport: 50, queues: 65, tridiagonal: 3,
    waves: 4, staircase: 8, periodic_staircase: 15, control: 12, clocked_cells: 24, small_blocks: 4, nearly_triangular: 6, cube: 360,
    least_squares: 20, fit_beside_wind: 45, rows_out_of_place: 60, dense_block: 50,
    wide_staircase: 40, segment_sums: 12, smoother_with_mean: 12, bordered_triangle: 520, weak_hessenberg: 260,
    penalties_in_wind: 42, penalties_in_other_units: 42, constraint_first: 44, constraint_amid: 44,
}

fn signed(rng: &mut Rng) -> f64 {
    (0.5 + rng.f64()) * if rng.bool() { 1.0 } else { -1.0 }
}

/// A square of points, with these entries for the point before and the one after along each axis.
fn mesh(side: usize, diagonal: f64, [before, after]: [f64; 2]) -> Entries {
    let links = (0..side).flat_map(|a| (1..side).flat_map(move |b| [(a * side + b, 1), (b * side + a, side)]));
    let links = links.flat_map(|(k, step)| [(k, k - step, before), (k - step, k, after)]);
    links.chain((0..side * side).map(|k| (k, k, diagonal))).filter(|entry| entry.2 != 0.0).collect()
}

fn plain_mesh(n: usize, _: &mut Rng) -> Entries {
    mesh(n.isqrt(), 4.0, [-1.0; 2])
}

fn cube(n: usize, _: &mut Rng) -> Entries {
    let side = (n as f64).cbrt() as usize;
    let along =
        |step: usize| (0..side.pow(3)).filter(move |k| !(k / step).is_multiple_of(side)).map(move |k| (k, k - step));
    let links = [1, side, side * side].into_iter().flat_map(along).flat_map(|(a, b)| [(a, b, -1.0), (b, a, -1.0)]);
    links.chain((0..side.pow(3)).map(|k| (k, k, 6.0))).collect()
}

fn mean_constraint(n: usize, rng: &mut Rng) -> Entries {
    let last = n.isqrt().pow(2);
    plain_mesh(n, rng).into_iter().chain((0..last).flat_map(|k| [(k, last, 1.0), (last, k, 1.0)])).collect()
}

/// Its multiplier stays last, so every other row is one off its place.
fn constraint_first(n: usize, rng: &mut Rng) -> Entries {
    let len = n.isqrt().pow(2) + 1;
    mean_constraint(n, rng).into_iter().map(|(row, col, value)| ((row + 1) % len, col, value)).collect()
}

/// Half of the rows are one off their place.
fn constraint_amid(n: usize, rng: &mut Rng) -> Entries {
    let last = n.isqrt().pow(2);
    let place = |row: usize| if row == last { last / 2 } else { row + usize::from(row >= last / 2) };
    mean_constraint(n, rng).into_iter().map(|(row, col, value)| (place(row), col, value)).collect()
}

fn with_row_of_ones(mut entries: Entries, len: usize) -> Entries {
    entries.retain(|entry| entry.0 > 0);
    entries.extend((0..len).map(|k| (0, k, 1.0)));
    entries
}

fn row_of_ones(n: usize, rng: &mut Rng) -> Entries {
    with_row_of_ones(plain_mesh(n, rng), n.isqrt().pow(2))
}

fn bordered(n: usize, borders: usize, stride: usize, rng: &mut Rng) -> Entries {
    let (mut entries, len) = (plain_mesh(n, rng), n.isqrt().pow(2));
    for border in 0..borders {
        for k in (border % stride..len).step_by(stride) {
            entries.extend([(k, len + border, signed(rng)), (len + border, k, signed(rng))]);
        }
    }
    entries
}

fn five_borders(n: usize, rng: &mut Rng) -> Entries {
    bordered(n, 5, 1, rng)
}

fn patch_averages(n: usize, rng: &mut Rng) -> Entries {
    bordered(n, 23, 23, rng)
}

fn strong_wind(n: usize, _: &mut Rng) -> Entries {
    mesh(n.isqrt() | 1, 4.0, [-201.0, 199.0])
}

/// A stiff spring ties a fifth of the points to the next. One of its two rows cancels.
fn with_penalties(mut entries: Entries, len: usize, rng: &mut Rng) -> Entries {
    for k in (1..len).filter(|k| !k.is_multiple_of(len.isqrt()) && rng.f64() < 0.2) {
        entries.extend([(k, k, 1e4), (k - 1, k - 1, 1e4), (k, k - 1, -1e4), (k - 1, k, -1e4)]);
    }
    entries
}

fn penalties_in_wind(n: usize, rng: &mut Rng) -> Entries {
    with_penalties(mesh(n.isqrt(), 4.0, [-31.0, 29.0]), n.isqrt().pow(2), rng)
}

fn penalties_in_other_units(n: usize, rng: &mut Rng) -> Entries {
    let units: Vec<f64> = (0..n).map(|_| 1e4_f64.powf(rng.f64())).collect();
    let entries = with_penalties(plain_mesh(n, rng), n.isqrt().pow(2), rng);
    entries.into_iter().map(|(row, col, value)| (row, col, value * units[col])).collect()
}

fn no_diagonal(n: usize, rng: &mut Rng) -> Entries {
    mesh(n.isqrt() & !1, 0.0, [1.0; 2]).into_iter().map(|(row, col, _)| (row, col, signed(rng))).collect()
}

fn interior_shift(n: usize, _: &mut Rng) -> Entries {
    mesh(n.isqrt(), 0.003, [-1.0; 2])
}

fn multipliers(n: usize, rng: &mut Rng) -> Entries {
    let len = n.isqrt().pow(2);
    let ties = (0..len / 7).flat_map(|tie| [(len + tie, 7 * tie, 1.0), (len + tie, 7 * tie + 1, -1.0)]);
    plain_mesh(n, rng).into_iter().chain(ties.flat_map(|(i, j, value)| [(i, j, value), (j, i, value)])).collect()
}

/// A saddle point with a flow, in which some rows say only that their unknown is given.
fn fixed_rows(n: usize, rng: &mut Rng) -> Entries {
    let entries = multipliers(n, rng).into_iter().map(|(i, j, value)| (i, j, if i > j { 0.8 * value } else { value }));
    entries.filter(|&(i, j, _)| i == j || i % 7 != 3 || i >= n.isqrt().pow(2)).collect()
}

/// The residuals of a fit to the slopes of a mesh, and then its unknowns.
fn least_squares(n: usize, rng: &mut Rng) -> Entries {
    let side = (n / 3).isqrt();
    let slopes = mesh(side, 0.0, [1.0, 0.0]).into_iter().map(|(a, b, _)| [a, b]).chain([[0, 0]]).collect::<Vec<_>>();
    let mut entries = Entries::new();
    for (k, ends) in slopes.iter().enumerate() {
        entries.push((k, k, 1e-3));
        for end in ends.map(|end| slopes.len() + end) {
            let value = signed(rng);
            entries.extend([(k, end, value), (end, k, 0.9 * value)]);
        }
    }
    entries
}

/// The matching of the first part would take all that the search may spend.
fn fit_beside_wind(n: usize, rng: &mut Rng) -> Entries {
    let len = ((n / 2).isqrt() | 1).pow(2);
    let fit = least_squares(n / 2, rng).into_iter().map(|(i, j, value)| (len + i, len + j, value));
    fit.chain(strong_wind(n / 2, rng)).chain([(0, len, 0.1), (len, 0, 0.1)]).collect()
}

/// A saddle point, one in thirty of whose equations are listed in another order.
fn rows_out_of_place(n: usize, rng: &mut Rng) -> Entries {
    let mut places: Vec<usize> = (0..(n.isqrt().pow(2) * 8 / 7).div_ceil(30)).collect();
    rng.shuffle(&mut places);
    let row = |i: usize| if i.is_multiple_of(30) { 30 * places[i / 30] } else { i };
    multipliers(n, rng).into_iter().map(|(i, j, value)| (row(i), j, value)).collect()
}

/// A mesh, and boundary elements that all act on each other, and one way on a few of its points.
fn dense_block(n: usize, rng: &mut Rng) -> Entries {
    let (len, size) = (n.isqrt().pow(2), 50 + 2 * n.isqrt());
    let block: Entries = (0..size * size).map(|k| (len + k / size, len + k % size, signed(rng))).collect();
    let links = (0..5).flat_map(|k| [(7 * k, len + k, 0.5), (len + 2 * k, 3 * k, 0.5)]);
    plain_mesh(n, rng).into_iter().chain(block).chain(links).collect()
}

fn transport(n: usize, _: &mut Rng) -> Entries {
    let side = n.isqrt();
    let inflows = (0..side).flat_map(|k| [(k, side * (side - 1) + k, -1.0), (k * side, k * side + side - 1, -1.0)]);
    mesh(side, 2.01, [-1.0, 0.0]).into_iter().chain(inflows).collect()
}

fn queues(n: usize, _: &mut Rng) -> Entries {
    let side = n.isqrt();
    let moves = (0..side * side).flat_map(|k| {
        let (first, second) = (k / side, k % side);
        let served = (first > 0 && second + 1 < side).then(|| (k + 1 - side, 1.0));
        let targets = [(first + 1 < side).then_some((k + side, 0.95)), served, (second > 0).then(|| (k - 1, 1.02))];
        targets.into_iter().flatten().flat_map(move |(target, rate)| [(target, k, rate), (k, k, -rate)])
    });
    with_row_of_ones(moves.collect(), side * side)
}

fn path(n: usize, diagonal: f64) -> Entries {
    (1..n).flat_map(|k| [(k, k - 1, -1.0), (k - 1, k, -1.0)]).chain((0..n).map(|k| (k, k, diagonal))).collect()
}

fn tridiagonal(n: usize, _: &mut Rng) -> Entries {
    path(n, 2.1)
}

fn waves(n: usize, _: &mut Rng) -> Entries {
    path(n, 0.3)
}

/// Some variables, each step of which is near the one before. The last step leads to the first.
fn stairs(n: usize, size: usize, rng: &mut Rng) -> Entries {
    let len = n / size * size;
    let exact = |row: usize, k: usize| f64::from(i8::from(k == row % size + size) - i8::from(k == row % size));
    let mut entry = |row: usize, k: usize| {
        (row, (row / size * size + k) % len, exact(row, k) + 0.32 / (size * size) as f64 * signed(rng))
    };
    (0..2 * size * len).map(|at| entry(at / (2 * size), at % (2 * size))).collect()
}

/// Half of the variables are given at each end.
fn open_stairs(n: usize, size: usize, rng: &mut Rng) -> Entries {
    let (mut entries, last) = (stairs(n, size, rng), n / size * size - size);
    entries.retain(|entry| entry.0 < last);
    entries.extend((0..size).map(|k| (last + k, if 2 * k < size { k } else { last + k }, 1.0)));
    entries
}

fn staircase(n: usize, rng: &mut Rng) -> Entries {
    open_stairs(n, 4, rng)
}

fn wide_staircase(n: usize, rng: &mut Rng) -> Entries {
    open_stairs(n, 20, rng)
}

fn periodic_staircase(n: usize, rng: &mut Rng) -> Entries {
    stairs(n, 4, rng)
}

/// Three states and one input at each step, and then all the multipliers.
fn control(n: usize, rng: &mut Rng) -> Entries {
    let (steps, plant): (_, [f64; 12]) = (n / 7, std::array::from_fn(|_| 0.4 * signed(rng)));
    let mut entries: Entries = (0..4 * steps).map(|k| (k, k, 0.1 + rng.f64())).collect();
    for (step, state) in (0..steps).flat_map(|step| (0..3).map(move |state| (step, state))) {
        let before = (0..4).filter(|_| step > 0).map(|k| (4 * step - 4 + k, plant[4 * state + k]));
        for (col, value) in before.chain([(4 * step + state, 1.0)]) {
            entries.extend([(4 * steps + 3 * step + state, col, value), (col, 4 * steps + 3 * step + state, value)]);
        }
    }
    entries
}

/// A ring of cells, each on two of a few long wires that are not yet dense.
fn clocked_cells(n: usize, rng: &mut Rng) -> Entries {
    let wires = n.isqrt() / 2;
    let ends = (wires..n).flat_map(|k| [(k, wires + (k + 1) % (n - wires)), (k, k % wires), (k, k * wires / n)]);
    let links = ends.filter(|(i, j)| i != j).map(|(i, j)| (i, j, 0.5 + rng.f64())).collect::<Entries>();
    let stamps = links.into_iter().flat_map(|(i, j, g)| [(i, i, g), (j, j, g), (i, j, -g), (j, i, -0.9 * g)]);
    stamps.chain((0..n).map(|k| (k, k, 0.1))).collect()
}

fn small_blocks(n: usize, rng: &mut Rng) -> Entries {
    let len = n / 3 * 3;
    let blocks =
        (0..3 * len).map(|k| (k / 3, k / 9 * 3 + k % 3, signed(rng) + f64::from(u8::from(k % 9 % 4 == 0)) * 5.0));
    blocks.chain((30..len).map(|k| (k - 30, k, 0.5))).collect()
}

fn nearly_triangular(n: usize, rng: &mut Rng) -> Entries {
    let mut link = |k: usize| (k / 3, (k / 3 + rng.usize(1..60)).min(n - 1), -0.3);
    let (forward, back): (Entries, Entries) =
        ((0..3 * n).map(&mut link).collect(), (0..3 * n).step_by(300).map(link).collect());
    forward
        .into_iter()
        .chain(back.into_iter().map(|(i, j, value)| (j, i, value)))
        .chain((0..n).map(|k| (k, k, 2.0)))
        .collect()
}

/// These lines are long, and not yet dense.
fn segment_sums(n: usize, rng: &mut Rng) -> Entries {
    smoother(n, 8 * n.isqrt(), rng)
}

fn smoother_with_mean(n: usize, rng: &mut Rng) -> Entries {
    smoother(n, n, rng)
}

/// A stiff smoother, with the sum over each stretch given.
fn smoother(n: usize, stretch: usize, rng: &mut Rng) -> Entries {
    let bend = [1.0, -2.0, 1.0];
    let bends = (0..9 * (n - 2)).map(|k| (k / 9 + k % 3, k / 9 + k % 9 / 3, 1e3 * bend[k % 3] * bend[k % 9 / 3]));
    let sums = (0..n).flat_map(|k| [(k, n + k / stretch, 1.0), (n + k / stretch, k, 1.0)]);
    bends.chain(sums).chain((0..n).map(|k| (k, k, 0.1 + rng.f64()))).collect()
}

/// A dense matrix with about 16 `n` positions.
fn dense_where(n: usize, entry: &mut dyn FnMut([usize; 3]) -> Option<f64>) -> Entries {
    let len = 4 * n.isqrt();
    (0..len * len).filter_map(|k| Some((k / len, k % len, entry([k / len, k % len, len])?))).collect()
}

/// Every pivot of the triangle would make no fill, but for the corner of its two borders.
fn bordered_triangle(n: usize, rng: &mut Rng) -> Entries {
    dense_where(n, &mut |[i, j, len]| match i.max(j) + 2 >= len {
        _ if i == j => Some(len as f64),
        true => (i.min(j) + 2 < len).then(|| signed(rng)),
        false => (j < i).then(|| signed(rng)),
    })
}

/// The pivots at the end of its short rows are not stable.
fn weak_hessenberg(n: usize, rng: &mut Rng) -> Entries {
    dense_where(n, &mut |[i, j, len]| {
        let size = if i == j + 1 { (len as f64).sqrt() * if 2 * i < len { 1.5 } else { 0.8 } } else { 1.0 };
        (i <= j + 1).then(|| size * signed(rng))
    })
}
