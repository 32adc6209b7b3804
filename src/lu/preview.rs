//! What the analysis can tell other code, with no factorization: the cost of ours, and an order for another solver's.

use super::analyze::block::{Block, Ranks, Symmetrized};
use super::analyze::fronts::{Fronts, multiplication_cost};
use super::analyze::matching::Matching;
use super::analyze::survey::Survey;
use super::analyze::{Choice, analyze};
use super::matrix::adjacency::Adjacency;
use super::matrix::number::Number;
use super::matrix::stored::StoredMatrix;
use super::options::LuOptions;
use super::rule::Rule;
use super::scale::equilibration::Equilibration;
use super::strategy::{Stop, Strategy};
use crate::Error;
use crate::elimination::Search;
use crate::graph::side::{Lower, Upper};
use crate::graph::{Compressed, diagonal_blocks};
use crate::interrupt::Watch;

/// What a factorization holds beside its factors and its fronts: for each entry the copy of the matrix and its
/// transposed pattern, and for each row the orders, the scalings, the pivots and the workspace.
const BYTES_PER_ENTRY: usize = 12;
const NUMBERS_PER_ROW: usize = 6;
const BYTES_PER_ROW: usize = 100;

/// A diagonal block of up to two rows is full, and needs no order.
const FULL_ROWS: usize = 2;

/// What [`Lu::new`](crate::Lu::new) is expected to take, if no pivot has to be delayed.
///
/// It is close for a symmetric pattern. Where the pattern is far from symmetric it is too high, as the factorization then
/// chooses its pivots by the values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prediction {
    factor_entries: usize,
    flops: f64,
    peak_bytes: usize,
}

impl Prediction {
    /// As [`Lu::factor_entries`](crate::Lu::factor_entries) counts them.
    pub fn factor_entries(&self) -> usize {
        self.factor_entries
    }

    /// The real additions and multiplications.
    pub fn flops(&self) -> f64 {
        self.flops
    }

    /// The most memory that the factorization holds at one time on one thread, with its copy of the matrix.
    pub fn peak_bytes(&self) -> usize {
        self.peak_bytes
    }

    /// Replaces the `given` entries of a block by those of its factors. Returns the memory of its fronts, which is freed
    /// before the next block.
    fn add_fronts<T: Number>(&mut self, fronts: &Fronts, given: usize) -> usize {
        let cost = &fronts.tree.cost;
        self.factor_entries = self.factor_entries - given + 2 * cost.entries + cost.pivots;
        self.flops += 2.0 * cost.multiplications * multiplication_cost::<T>(fronts.rule.is_symmetric());
        self.peak_bytes += fronts.factor_bytes::<T>();
        fronts.front_bytes::<T>()
    }
}

/// For the sorted, finite rows of a square matrix of full structural rank.
pub(super) fn predict<T: Number>(rows: Compressed<T>, options: &LuOptions) -> Result<Prediction, Error> {
    let matrix = StoredMatrix::of_rows(rows);
    let adjacency = Adjacency::new(&matrix.pattern);
    let survey = Survey::new(&matrix, &adjacency, false);
    // Only the values tell whether the band method will finish, and it makes about the entries of any other.
    let defaults = LuOptions::new();
    let strategy = Strategy { allows_band: false, ..Strategy::new(&defaults) };
    let watch = &options.watch();

    let entries = matrix.values.len();
    let mut prediction = Prediction { factor_entries: entries, ..Prediction::default() };
    // The entries that no front takes go into the factors as they are.
    let mut copied = entries;
    let mut front_bytes = 0;
    match analyze(&adjacency, &matrix.values, &survey, &strategy, watch).map_err(Stop::into_error)?.choice {
        Choice::SingletonsThenMultifrontal(fronts) => {
            let given = survey.singletons.degrees[Lower].iter().map(|&degree| degree as usize).sum();
            front_bytes = prediction.add_fronts::<T>(&fronts, given);
            copied -= given;
        }
        Choice::SingletonsThenBisimplicial(mut matching) => {
            prediction.flops += 2.0 * take_bisimplicial(&adjacency, &mut matching) * multiplication_cost::<T>(false);
            for_each_block(&adjacency, &matching, |block| {
                if block.len() > FULL_ROWS {
                    let graph = block.most_symmetric();
                    let given = graph.given() + block.diagonal_entries();
                    let fronts = Fronts::of_graph::<T>(block, graph, strategy.rule, watch)?;
                    front_bytes = front_bytes.max(prediction.add_fronts::<T>(&fronts, given));
                    copied -= given;
                }
                Ok(())
            })?;
        }
        choice => debug_assert!(matches!(choice, Choice::Singletons), "no other is chosen by default"),
    }

    prediction.peak_bytes += front_bytes
        + copied * (size_of::<T>() + size_of::<u32>())
        + entries * (size_of::<T>() + BYTES_PER_ENTRY)
        + matrix.dim() * (NUMBERS_PER_ROW * size_of::<T>() + BYTES_PER_ROW);
    Ok(prediction)
}

/// Takes every zero-fill pivot out of the matching, as if all were stable, and returns their multiplications.
fn take_bisimplicial(adjacency: &Adjacency<'_>, matching: &mut Matching) -> f64 {
    let mut search = Search::shuffled(adjacency.lines(Upper), adjacency.lines(Lower));
    let mut multiplications = 0.0;
    while let Some((row, col)) = search.next_edge() {
        multiplications += (search.rows().len() - 1) as f64 * search.cols().len() as f64;
        search.eliminate(row, col);
        matching.take(row, col);
    }
    multiplications
}

/// The rows and the columns in block triangular form, with a matching of large entries on the diagonal and each block in a
/// fill-reducing order for its A + Aᵀ. `rows` are the sorted rows of a square matrix of full structural rank, with finite
/// sizes for values. Those on its own diagonal are kept wherever they are large.
pub(crate) fn order_on_large_diagonal(rows: Compressed<f64>, watch: &Watch) -> Result<[Vec<u32>; 2], Error> {
    let matrix = StoredMatrix::of_rows(rows);
    let adjacency = Adjacency::new(&matrix.pattern);
    let large = Equilibration::for_matching(&matrix, &adjacency).row_of_col;
    let matching = Matching::new(&adjacency, large).map_err(Stop::into_error)?;

    let mut orders = [Vec::with_capacity(matrix.dim()), Vec::with_capacity(matrix.dim())];
    for_each_block(&adjacency, &matching, |block| {
        let lines = match block.len() {
            ..=FULL_ROWS => block.lines.clone(),
            _ => Fronts::of_graph::<f64>(block, Symmetrized::new(block), Rule::DIAGONAL, watch)?.lines,
        };
        orders.iter_mut().zip(lines).for_each(|(order, lines)| order.extend(lines));
        Ok(())
    })?;
    Ok(orders)
}

/// Visits the diagonal blocks of the lines that are still matched, in an order that leaves all other entries above them.
fn for_each_block(
    adjacency: &Adjacency<'_>,
    matching: &Matching,
    mut visit: impl FnMut(&mut Block<'_>) -> Result<(), Stop>,
) -> Result<(), Error> {
    let mut ranks = Ranks::new(adjacency.len());
    for cols in diagonal_blocks(adjacency.lines(Lower), &matching.col_of_row).iter() {
        let mut cols = cols.to_vec();
        cols.sort_unstable();
        visit(&mut Block::new(adjacency, matching.lines(cols), &mut ranks)).map_err(Stop::into_error)?;
    }
    Ok(())
}
