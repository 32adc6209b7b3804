//! The analysis of a Schur complement that an engine has handed back.
//!
//! What the bisimplicial pivots leave is put in block triangular form. Each diagonal block takes the first row that fits.
//!
//! | The block | Method |
//! |---|---|
//! | Has under 32 rows | Local fill, in a window |
//! | Is over 35% unsymmetric, and has at most 10,000 entries | Local fill, within a budget |
//! | Is as unsymmetric, and has 25% of thin pivots and few entries a row, or 5% and much work for each entry | The same |
//! | Lies on the own diagonal of a matrix with at most 10,000 entries that lacks over half of it | The same |
//! | Is anything else | Multifrontal |
//!
//! A pivot is *thin* if its row or its column has just one other entry. It adds no entry on balance, which an order of
//! A + Aᵀ cannot see. What the local-fill method leaves of a block goes to the multifrontal one, and so does every large
//! block of a matrix that has proved unstable.

use super::block::{Block, Ranks, Symmetrized};
use super::fronts::{Fronts, multiplication_cost};
use super::matching::Matching;
use super::split::Split;
use super::survey::Survey;
use super::window::SLOTS;
use crate::graph::Singletons;
use crate::interrupt::Watch;
use crate::lu::factors::layout::Layout;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::report::Method;
use crate::lu::rule::Rule;
use crate::lu::scale::equilibration::Equilibration;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::{Stop, Strategy};
use crate::ordering::{Graph, order};

/// A block is far from symmetric if over this share of its entries lack their transposed one. Below that, the local-fill
/// method takes twice the time of the multifrontal one, and saves under a tenth of the entries.
const MOST_ASYMMETRY: f64 = 0.35;
/// Up to this many entries the local-fill method takes a few milliseconds at most, and may halve the factors.
const SMALL_ENTRIES: usize = 10_000;
/// In a larger block it pays where this share of the pivots are thin, as in a simplex basis. A mesh has none.
const THIN_SHARE: f64 = 0.25;
/// With more entries than so many for each row and so many more, it takes far longer than the multifrontal method.
const MOST_ENTRIES_PER_ROW: usize = 24;
const FREE_ENTRIES: usize = 100_000;
/// A smaller share will do where the multifrontal method would take so many multiplications for each entry. That halves the
/// factors of a supply chain.
const THIN_SHARE_IF_COSTLY: f64 = 0.05;
const COSTLY_WORK_PER_ENTRY: f64 = 1e4;

/// The budget of the local-fill method. More would save entries, and cost time.
const READS_PER_ENTRY: usize = 30;
const FREE_READS: usize = 1_000_000;
const BITMAP_ROWS: usize = 1000;

/// The block triangular form, and a method for each of its diagonal blocks.
pub struct Blocks {
    pub split: Split,
    /// One for each block that does not [fit a window](fits_window), stage by stage.
    pub choices: Vec<BlockChoice>,
}

pub enum BlockChoice {
    LocalFill { lines: [Vec<u32>; 2], budget: Budget },
    Multifrontal(Fronts),
}

/// What the local-fill method may spend.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The entries that it may read in lists.
    pub reads: usize,
    /// The rows that its bitmap may have.
    pub bitmap_rows: usize,
}

/// A window takes a chain of small blocks several times as fast as the lists do.
pub fn fits_window(cols: &[u32]) -> bool {
    cols.len() < SLOTS
}

/// `matching` is one of the rows and the columns that the `leading` steps have left.
pub fn analyze_blocks<T: Number>(
    adjacency: &Adjacency<'_>,
    values: Scaled<'_, T>,
    matching: &Matching,
    leading: &Layout,
    survey: &Survey,
    strategy: &Strategy<'_>,
    watch: &Watch,
) -> Result<Blocks, Stop> {
    let split = Split::new(adjacency, matching, leading);
    let mut ranks = Ranks::new(adjacency.len());
    let mut choices = Vec::new();
    for &number in &split.stages.members {
        let cols = split.blocks.line(number);
        if !fits_window(cols) {
            let block = Block::new(adjacency, matching.lines(cols.to_vec()), &mut ranks);
            choices.push(choose(block, values, survey, strategy, watch)?);
        }
    }
    Ok(Blocks { split, choices })
}

/// A symmetric order must take most pivots of such a matrix in pairs. That makes a third more entries for a skew-symmetric
/// one.
pub fn is_small_with_little_diagonal(block: &Block<'_>, survey: &Survey, strategy: &Strategy<'_>) -> bool {
    let pattern = &block.adjacency.pattern.lines;
    let has_little_diagonal =
        block.lines[0] == block.lines[1] && 2 * survey.equilibration.missing_diagonal > pattern.len();
    has_little_diagonal && pattern.nnz() <= SMALL_ENTRIES && !strategy.follows_instability()
}

fn choose<T: Number>(
    mut block: Block<'_>,
    values: Scaled<'_, T>,
    survey: &Survey,
    strategy: &Strategy<'_>,
    watch: &Watch,
) -> Result<BlockChoice, Stop> {
    if strategy.method == Some(Method::LocalFill) {
        let budget = Budget { reads: usize::MAX, bitmap_rows: usize::MAX };
        return Ok(BlockChoice::LocalFill { lines: block.lines.clone(), budget });
    }

    let graph = block.most_symmetric();
    let entries = graph.given();
    let budget = Budget { reads: READS_PER_ENTRY * entries + FREE_READS, bitmap_rows: BITMAP_ROWS };
    let local_fill = || BlockChoice::LocalFill { lines: block.lines.clone(), budget };

    // That method estimates the sizes of rows, which is too loose for a matrix that has proved unstable.
    let is_candidate = graph.added as f64 > MOST_ASYMMETRY * entries as f64 && !strategy.follows_instability();
    let thin_share = if is_candidate { graph.thin as f64 / block.len() as f64 } else { 0.0 };
    let is_thin = thin_share >= THIN_SHARE && entries <= MOST_ENTRIES_PER_ROW * block.len() + FREE_ENTRIES;
    if is_thin || (is_candidate && entries <= SMALL_ENTRIES) || is_small_with_little_diagonal(&block, survey, strategy)
    {
        return Ok(local_fill());
    }

    // An order that may serve only as a prediction is not worth a dissection.
    let is_partly_thin = thin_share >= THIN_SHARE_IF_COSTLY;
    let cost = if is_partly_thin { 0.0 } else { multiplication_cost::<T>(false) };
    let tree = order(Graph::new(graph.neighbours), graph.added == 0, cost, watch)?;
    if is_partly_thin && tree.cost.multiplications >= COSTLY_WORK_PER_ENTRY * entries as f64 {
        return Ok(local_fill());
    }
    let fronts = Fronts::new(&block, tree, strategy.rule);
    fronts.for_weak_diagonal(&block, values, survey, strategy, watch).map(BlockChoice::Multifrontal)
}

/// For what the local-fill method has left when its budget ended, about a matching of its large entries.
pub fn analyze_remainder<T: Number>(
    matrix: &StoredMatrix<T>,
    adjacency: &Adjacency<'_>,
    rule: Rule,
    watch: &Watch,
) -> Result<Fronts, Stop> {
    let equilibration = Equilibration::new(matrix, adjacency, &Singletons::none(adjacency.len()), false);
    let matching = Matching::new(adjacency, equilibration.row_of_col)?;
    let mut ranks = Ranks::new(adjacency.len());
    let block = Block::new(adjacency, matching.lines(matrix.pattern.lines.ids().collect()), &mut ranks);
    Fronts::ordered::<T>(&block, Graph::new(Symmetrized::new(&block).neighbours), false, rule, watch)
}
