//! The one look at a matrix, which every attempt to factor it shares: its singletons, its symmetry and its scaling.

use super::block::{Block, Ranks, Symmetrized};
use super::matching::Matching;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::graph::{NONE, Singletons, diagonal_blocks};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::matrix::value::Size;
use crate::lu::scale::equilibration::Equilibration;
use crate::lu::scale::scaling::Scaling;

/// A(i, j) and A(j, i) may differ by this many ε of their line's largest entry off the diagonal, as they do if they were
/// summed in two orders. Exact symmetry alone would cost an assembled elasticity problem half as much time again. The
/// factors are then those of the lower triangle, and refinement goes by the matrix as given.
const ASYMMETRY: f64 = 64.0;
/// A scaled pivot under this size is seldom accepted.
pub const WEAK: f64 = 1.0 / 16.0;

pub struct Survey {
    /// The lines that they leave are the *core*.
    pub singletons: Singletons,
    /// Whether the core's values are symmetric. So is the equilibration then, but a later scaling need not be.
    has_symmetric_values: bool,
    /// Whether it is also a saddle point with small entries on its diagonal, as in a late step of an interior-point method.
    pub has_spread_diagonal: bool,
    pub equilibration: Equilibration,
}

/// A core that is symmetric.
pub struct Core<'a> {
    pub block: Block<'a>,
    /// `None` if the whole pattern is symmetric with a full diagonal, and so is its own graph.
    pub graph: Option<Symmetrized>,
}

impl Survey {
    /// The core of an L D Lᴴ factorization is the whole matrix.
    pub fn new<T: Number>(matrix: &StoredMatrix<T>, adjacency: &Adjacency<'_>, is_hermitian: bool) -> Self {
        let singletons = match is_hermitian {
            true => Singletons::none(adjacency.len()),
            false => Singletons::new(adjacency.lines(Upper), adjacency.lines(Lower)),
        };
        let has_symmetric_values = is_hermitian
            || (has_square_core(&singletons) && has_symmetric_values(adjacency, &matrix.values, &singletons));
        let equilibration = Equilibration::new(matrix, adjacency, &singletons, has_symmetric_values);
        let has_spread_diagonal = has_symmetric_values
            && equilibration.weak_diagonal > equilibration.missing_diagonal
            && has_spread_diagonal(matrix, &equilibration.scaling);
        Self { singletons, has_symmetric_values, has_spread_diagonal, equilibration }
    }

    /// Whether the core's values are symmetric under a scaling.
    pub fn is_symmetric(&self, Scaling { rows, cols }: &Scaling) -> bool {
        let is_alike = |((row, col), &step): ((&i32, &i32), &u32)| row == col || step != NONE;
        self.has_symmetric_values && rows.iter().zip(cols).zip(&self.singletons.steps[Lower]).all(is_alike)
    }

    /// The core, if its pattern is symmetric about its diagonal or about the matching. The second makes a large tree or
    /// band with shuffled rows two to three times as fast.
    pub fn symmetric_core<'a>(
        &self,
        adjacency: &'a Adjacency<'a>,
        matching: &Matching,
        ranks: &'a mut Ranks,
    ) -> Option<Core<'a>> {
        let Singletons { steps, degrees: [row_degrees, col_degrees], .. } = &self.singletons;
        let mut cols = Vec::with_capacity(adjacency.len() - self.singletons.pivots.len());
        cols.extend((0..).zip(&steps[Upper]).filter(|col| *col.1 == NONE).map(|(col, _)| col));
        if adjacency.is_symmetric() && self.equilibration.missing_diagonal == 0 && has_square_core(&self.singletons) {
            return Some(Core { block: Block::new(adjacency, [cols.clone(), cols], ranks), graph: None });
        }
        // An entry that is only rounding error may lack its transpose.
        if self.has_symmetric_values {
            let block = Block::new(adjacency, [cols.clone(), cols], ranks);
            return Some(Core { graph: Some(Symmetrized::new(&block)), block });
        }

        let is_balanced = |rows: &[u32]| {
            rows.iter().zip(&cols).all(|(&row, &col)| row_degrees[row as usize] == col_degrees[col as usize])
        };
        let is_own = has_square_core(&self.singletons) && is_balanced(&cols);
        let rows =
            if is_own { cols.clone() } else { Some(matching.rows_of(&cols)).filter(|rows| is_balanced(rows))? };
        let mut block = Block::new(adjacency, [rows, cols], ranks);
        let graph = Symmetrized::exactly(&block).or_else(|| {
            // If all rows have one length, any pairing of them is balanced.
            let matched = matching.rows_of(&block.lines[Upper]);
            (block.set_rows(matched) != block.lines[Lower]).then(|| Symmetrized::exactly(&block))?
        });
        Some(Core { graph: Some(graph?), block })
    }

    /// Whether a symmetric core has a block triangular form with no large block. The adjacency matrix of a bipartite graph
    /// has, and makes under half the entries that way.
    pub fn falls_into_blocks(&self, core: &Block<'_>, matching: &Matching) -> bool {
        // That takes a zero diagonal block of half the order.
        let is_possible = 2 * self.equilibration.missing_diagonal >= core.len();
        let blocks = || diagonal_blocks(core.adjacency.lines(Lower), &matching.col_of_row);
        is_possible && blocks().iter().all(|block| 2 * block.len() <= core.len())
    }
}

fn has_square_core(singletons: &Singletons) -> bool {
    singletons.pivots.iter().all(|pivot| singletons.steps[Upper][pivot.lines[Lower] as usize] != NONE)
}

/// Whether the diagonal is real, is not of one sign throughout, and has a scaled entry that is small and not zero.
fn has_spread_diagonal<T: Number>(matrix: &StoredMatrix<T>, scaling: &Scaling) -> bool {
    let (mut least, mut most, mut has_small) = (f64::INFINITY, f64::NEG_INFINITY, false);
    for (k, at) in matrix.pattern.diagonal().into_iter().enumerate() {
        let value = matrix.values.get(at as usize).map_or(T::zero(), |&value| scaling.apply(k, k, value)).widened();
        if value.im != 0.0 {
            return false;
        }
        least = least.min(value.re);
        most = most.max(value.re);
        has_small |= value.re != 0.0 && value.re.abs() < WEAK;
    }
    has_small && least <= 0.0 && most >= 0.0
}

pub fn is_exactly_symmetric<T: Number>(adjacency: &Adjacency<'_>, values: &[T]) -> bool {
    adjacency.is_symmetric()
        && values.iter().zip(&adjacency.positions).all(|(&value, &at)| value == values[at as usize])
}

/// Whether the values of the lines that the singletons leave are symmetric to rounding. A missing entry counts as zero.
fn has_symmetric_values<T: Number>(adjacency: &Adjacency<'_>, values: &[T], singletons: &Singletons) -> bool {
    if is_exactly_symmetric(adjacency, values) {
        return true;
    }

    let is_in_core = |line: u32| singletons.steps[Lower][line as usize] == NONE;
    let [cols, rows] = SIDES.map_both(|side| adjacency.lines(side));
    cols.ids().filter(|&line| is_in_core(line)).all(|line| {
        let (mut col, mut row, mut most, mut difference) = (cols.span(line), rows.span(line), 0.0, 0.0);
        while !col.is_empty() || !row.is_empty() {
            let i = if col.is_empty() { NONE } else { cols.members[col.start] };
            let j = if row.is_empty() { NONE } else { rows.members[row.start] };
            let below = if i <= j { values[adjacency.position(Lower, col.start)] } else { T::zero() };
            let beside = if j <= i { values[adjacency.position(Upper, row.start)] } else { T::zero() };
            if i.min(j) != line && is_in_core(i.min(j)) {
                most = below.size().larger(most);
                difference = (below - beside).size().larger(difference);
            }
            col.start += usize::from(i <= j);
            row.start += usize::from(j <= i);
        }
        difference <= ASYMMETRY * T::EPSILON * most
    })
}
