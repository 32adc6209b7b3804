//! The multifrontal method (Duff and Reid, "The multifrontal solution of indefinite sparse symmetric linear equations",
//! 1983).
//!
//! A *front* is a dense matrix that assembles the entries in its pivots' rows and columns, and the *contribution
//! blocks* of its children in the assembly tree. It eliminates its fully summed rows and columns, and its Schur
//! complement is its own contribution block. A pivot that is not stable is *delayed*: its row and column go on to the
//! parent, where there are more to choose from. A front has only the rows and the columns that reach it, so the pattern
//! need not be symmetric (Amestoy and Puglisi, 2002).
//!
//! Threads take the branches of the tree's forks. The fronts between two ends of branches are a *segment*, which one
//! [`FrontalWorker`] factors in sequence.

mod arrowheads;
mod front;
mod joiner;
mod large;
mod pivoting;
mod small;
mod small_contribution;
mod store;
mod worker;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use self::arrowheads::OrderedBlock;
use self::front::Front;
use self::joiner::RecordJoiner;
use self::pivoting::FrontFactorizer;
use self::small_contribution::MOST_LINES;
pub use self::store::Contribution;
use self::store::{ContributionStore, ContributionTotals};
use self::worker::{FrontWorkspace, FrontalJob, FrontalWorker};
use super::steps::Steps;
use crate::graph::Compressed;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::lu::analyze::block::{Block, Ranks};
use crate::lu::analyze::fronts::Fronts;
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::has_vectors;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::memory::check_available;
use crate::lu::rule::Rule;
use crate::lu::scale::scaling::Scaled;
use crate::lu::strategy::Stop;
use crate::ordering::fork::Fork;
use crate::ordering::{AssemblyTree, Cost, FrontSize};
use crate::threads::{self, Idle, locked};

/// The entries that delayed pivots may add to a segment in any case.
const FREE_FILL: f64 = 20_000.0;

/// The contribution blocks that a range of fronts leaves to later ones, and how often it has delayed a pivot.
type BranchResult<T> = (Vec<Contribution<T>>, usize);

/// Factors the block that `fronts` were planned for. `names` are the caller's numbers for the rows and the columns of
/// the `adjacency`, if they differ.
pub fn factor<T: Number>(
    adjacency: &Adjacency<'_>,
    values: Scaled<'_, T>,
    mut fronts: Fronts,
    names: Option<&[Vec<u32>; 2]>,
    ranks: &mut Ranks,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let (tree, keeps_order) = (Arc::clone(&fronts.tree), fronts.keeps_order);
    let mut block = Block::new(adjacency, std::mem::take(&mut fronts.lines), ranks);
    block.names = names;

    // The fronts know only the block's numbers.
    let first_step = steps.len();
    let first_indices = SIDES.map_both(|side| steps.layout.indices[side].len());
    let (_, delays) = eliminate(&block, values, &fronts, steps)?;
    debug_assert_eq!(steps.len() - first_step, block.len(), "the last front of each tree takes all that was delayed");
    block.rename(&mut steps.layout, first_step, first_indices);

    steps.zero_fill += tree.zero_fill.saturating_sub(delays);
    if keeps_order && (delays > 0 || steps.layout.orders != block.lines) { Err(Stop::MovedPivot) } else { Ok(()) }
}

/// Takes the pivots of the tree, which are the block's first. Where the block has more lines, it returns the contribution
/// blocks for those, whose sum is the update of the Schur complement.
pub fn eliminate<T: Number>(
    block: &Block<'_>,
    values: Scaled<'_, T>,
    fronts: &Fronts,
    steps: &mut Steps<'_, T>,
) -> Result<BranchResult<T>, Stop> {
    let (tree, rule) = (&*fronts.tree, fronts.rule);
    let bytes = fronts.factor_bytes::<T>().saturating_add(fronts.front_bytes::<T>());
    steps.check_room(tree.cost.entries.saturating_mul(2))?;
    check_available(bytes).map_err(|failed| steps.out_of_memory(failed))?;
    steps.symmetry = rule.symmetry();

    let (starts, mut node_of) = tree.starts_and_owners();
    node_of.resize(block.len(), tree.nodes.len() as u32);
    let ordered = OrderedBlock::new(block, values, rule.is_symmetric());
    let job = FrontalJob {
        has_symmetric_pattern: rule.is_symmetric() || ordered.has_symmetric_pattern,
        ordered,
        rule,
        tree,
        starts,
        node_of,
        watch: steps.watch,
        idle: Idle::default(),
        most_fill: fronts.most_fill,
        most_area: fronts.most_area(),
        most_extra_work: fronts.most_extra_work,
        area: 0.into(),
        extra_work: 0.into(),
        is_past_limit: false.into(),
    };
    job.run(bytes, steps).map_err(|stop| match stop {
        Stop::ZeroPivot { col } => Stop::ZeroPivot { col: block.name(Upper, col as u32) as usize },
        _ => stop,
    })
}

/// Factors a matrix that is dense, or nearly so. `names` are the caller's numbers for its rows and its columns.
pub fn factor_one_front<T: Number>(
    cols: Compressed<T>,
    names: [Vec<u32>; 2],
    rule: Rule,
    steps: &mut Steps<'_, T>,
) -> Result<(), Stop> {
    let len = cols.lines.len();
    let is_shared = true;
    let mut front = Front::new(names, len, Symmetry::General, is_shared, Vec::new())
        .map_err(|failed| steps.out_of_memory(failed))?;
    for col in cols.lines.ids() {
        let column = front.column_mut(col as usize).0;
        cols.line(col).for_each(|(row, value)| column[row as usize] = value);
    }
    steps.zero_fill += if cols.values.len() == len * len { len } else { 0 };

    drop(cols);
    FrontFactorizer::default().factor(&mut front, rule, false, steps).map(drop)
}

impl<T: Number> FrontalJob<'_, T> {
    /// Factors all fronts. The threads will take about so many `bytes`.
    fn run(&self, bytes: usize, steps: &mut Steps<'_, T>) -> Result<BranchResult<T>, Stop> {
        let AssemblyTree { nodes, forks, .. } = self.tree;
        if forks.is_empty() {
            let mut contributions = Vec::new();
            let delays = self.factor_segment(0..nodes.len(), &mut contributions, steps)?;
            return Ok((contributions, delays));
        }

        let spare = steps.branch();
        let joiner = Mutex::new(RecordJoiner::new(self.tree, steps));
        let segment = |nodes: Range<usize>, contributions: &mut Vec<Contribution<T>>| {
            let mut record = spare.branch();
            let delays = self.factor_segment(nodes.clone(), contributions, &mut record)?;
            if !nodes.is_empty() {
                record.shrink();
                locked(&joiner).add(nodes, record)?;
            }
            Ok(delays)
        };
        let left = self.watch.over(bytes, || factor_branch(0..nodes.len(), forks, &segment));
        // This comes before any other reason, which another thread may or may not have reached.
        self.check_limits()?;

        left.inspect(|_| locked(&joiner).close())
    }

    /// Factors consecutive fronts, and returns their delays. They take their children's blocks out of `contributions`,
    /// and add those for later fronts.
    fn factor_segment(
        &self,
        nodes: Range<usize>,
        contributions: &mut Vec<Contribution<T>>,
        steps: &mut Steps<'_, T>,
    ) -> Result<usize, Stop> {
        let Cost { entries, indices, pivots, .. } = Cost::of(&self.tree.nodes[nodes.clone()]);
        let values = [entries, if self.rule.is_symmetric() { 0 } else { entries }];
        steps.reserve(pivots + MOST_LINES, values.map(|len| len + MOST_LINES), [indices + MOST_LINES; 2])?;

        let mut allowed_entries = steps.layout.entries as f64 + FREE_FILL;
        let workspace = self.idle.take().unwrap_or_else(|| FrontWorkspace::new(self.node_of.len()));
        let store = ContributionStore::new(
            nodes.clone(),
            self.starts[nodes.start]..self.starts[nodes.end],
            std::mem::take(contributions),
        );
        let mut worker = FrontalWorker { job: self, workspace, store, steps, delays: 0 };
        worker.assemble_grown_early()?;

        for node in nodes.clone() {
            if let Some(most_fill) = self.most_fill {
                if worker.steps.layout.entries as f64 > allowed_entries {
                    self.is_past_limit.store(true, Relaxed);
                }
                self.check_limits()?;
                let planned = self.tree.nodes[node];
                allowed_entries += most_fill * (2 * planned.entries() + planned.pivots as usize) as f64;
            }

            let own = self.starts[node]..self.starts[node + 1];
            worker.workspace.arrowheads.prepare(&self.ordered, &own, self.starts[nodes.end]);
            worker.take(node, own)?;
            worker.assemble_grown_early()?;
        }
        self.idle.put(worker.workspace);
        *contributions = worker.store.into_contributions();
        Ok(worker.delays)
    }
}

/// Factors whole subtrees: calls `segment` on each of their segments, and runs the branches of their `forks` in
/// parallel.
fn factor_branch<T: Number>(
    nodes: Range<usize>,
    mut forks: &[Fork],
    segment: &(impl Fn(Range<usize>, &mut Vec<Contribution<T>>) -> Result<usize, Stop> + Sync),
) -> Result<BranchResult<T>, Stop> {
    let mut contributions = Vec::new();
    let mut delays = 0;
    let mut next = nodes.start;
    loop {
        let end = forks.first().map_or(nodes.end, |fork| fork.start);
        // Even a segment with no fronts may assemble early the contribution blocks of the branches before it.
        if next < end || !contributions.is_empty() {
            delays += segment(next..end, &mut contributions)?;
        }

        let Some((fork, [first, second])) = Fork::split_off_first(&mut forks) else {
            return Ok((contributions, delays));
        };
        let (first, second) = threads::join(
            || factor_branch(fork.start..fork.middle, first, segment),
            || factor_branch(fork.middle..fork.end, second, segment),
        );
        for (left, own_delays) in [first?, second?] {
            contributions.extend(left);
            delays += own_delays;
        }
        next = fork.end;
    }
}

impl<T: Number> FrontalWorker<'_, '_, T> {
    /// Tries an early assembly for each node whose stored contribution blocks have grown large.
    #[inline]
    fn assemble_grown_early(&mut self) -> Result<(), Stop> {
        while let Some((node, totals)) = self.store.next_grown() {
            self.assemble_early(node, totals)?;
        }
        Ok(())
    }

    /// Factors a node's front, in the smallest fixed array that is sure to hold it, or else as a large front.
    #[inline]
    fn take(&mut self, node: usize, own: Range<u32>) -> Result<(), Stop> {
        let FrontSize { pivots, col_count } = self.job.tree.nodes[node];
        let most_lines = |ContributionTotals { delayed, lines, .. }| {
            // `col_count` is that of A + Aᵀ, and may include dense lines that the front lacks. The lines that do reach
            // the front may give a tighter bound.
            let count = |side| self.workspace.arrowheads.entries(side, &own).len() as u32;
            let given = || match (self.job.ordered.has_symmetric_pattern, self.job.has_symmetric_pattern) {
                (true, _) => count(Lower),
                (_, true) => count(Lower) + count(Upper),
                _ => count(Lower).max(count(Upper)),
            };
            let listed = if pivots + col_count > 4 { given().saturating_add(lines) } else { col_count };
            (pivots + delayed + col_count.min(listed), delayed as usize)
        };
        let is_done = match self.store.only_smalls(node).filter(|_| has_vectors()).map(most_lines) {
            Some((..=4, delayed)) => self.take_small::<4>(node, own.clone(), delayed),
            Some((..=8, delayed)) => self.take_small::<8>(node, own.clone(), delayed),
            Some((..=16, delayed)) => self.take_small::<16>(node, own.clone(), delayed),
            Some((..=32, delayed)) => self.take_small::<32>(node, own.clone(), delayed),
            _ => return self.take_large(node, own),
        }?;
        if is_done { Ok(()) } else { self.take_large(node, 0..0) }
    }
}
