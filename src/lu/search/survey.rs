//! The one look at a matrix, from which [`choice`](super::choice) decides how to factor it.

use super::block::{Block, Symmetrized};
use super::order::Graph;
use super::pairing::Pairing;
use super::zero_fill::needs_no_fill;
use crate::graph::{NONE, Singletons, diagonal_blocks};
use crate::lu::accuracy::equilibrium::Equilibrium;
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaling;
use crate::lu::base::side::{Both, Lower, SIDES, Upper};
use crate::lu::base::stored::Stored;
use crate::lu::base::value::Size;

/// Mirror images may differ by this many ε of their line's largest entry off the diagonal, as those
/// do that were summed in two orders.
const ASYMMETRY: f64 = 4.0;

pub struct Survey {
    /// The lines that they leave are the *core*.
    pub singletons: Singletons,
    /// Whether the core's values are symmetric. So is the equilibrium then, but a later scaling need not be.
    has_symmetric_values: bool,
    pub equilibrium: Equilibrium,
}

/// A core that is symmetric.
pub struct Core<'a> {
    pub block: Block<'a>,
    pub graph: Graph,
    /// Whether the graph has no more than the pattern.
    pub is_exact: bool,
}

impl<'a> Core<'a> {
    fn new(Symmetrized { neighbours, added, .. }: Symmetrized, block: Block<'a>) -> Self {
        Self { block, graph: Graph::new(neighbours), is_exact: added == 0 }
    }
}

impl Survey {
    pub fn new<T: Number>(matrix: &Stored<T>, crossed: &Crossed<'_>) -> Self {
        let singletons = Singletons::new(crossed.lines(Upper), crossed.lines(Lower));
        let has_symmetric_values =
            has_square_core(&singletons) && has_symmetric_values(crossed, &matrix.values, &singletons);
        let equilibrium = Equilibrium::new(matrix, crossed, &singletons, has_symmetric_values);
        Self { singletons, has_symmetric_values, equilibrium }
    }

    /// Whether the core's values are symmetric under a scaling.
    pub fn is_mirrored(&self, Scaling { rows, cols }: &Scaling) -> bool {
        let is_alike = |((row, col), &step): ((&i32, &i32), &u32)| row == col || step != NONE;
        self.has_symmetric_values && rows.iter().zip(cols).zip(&self.singletons.steps[Lower]).all(is_alike)
    }

    /// Frees the rest.
    pub fn into_equilibrium(self) -> Equilibrium {
        self.equilibrium
    }

    /// The core, if its pattern is symmetric about its own diagonal or about the matching.
    pub fn symmetric_core<'a>(
        &self,
        crossed: &'a Crossed<'a>,
        pairing: &Pairing,
        ranks: &'a mut [Vec<u32>; 2],
    ) -> Option<Core<'a>> {
        let Singletons { steps, degrees: [row_degrees, col_degrees], .. } = &self.singletons;
        let mut cols = Vec::with_capacity(crossed.len() - self.singletons.pivots.len());
        cols.extend((0..).zip(&steps[Upper]).filter(|col| *col.1 == NONE).map(|(col, _)| col));
        if crossed.is_symmetric() && self.equilibrium.diagonal_gaps == 0 && has_square_core(&self.singletons) {
            let graph = Graph::with_diagonal(&crossed.pattern.lines, &cols);
            return Some(Core { block: Block::new(crossed, [cols.clone(), cols], ranks), graph, is_exact: true });
        }
        // Symmetric values may still lack the mirror image of a rounding error.
        if self.has_symmetric_values {
            let block = Block::new(crossed, [cols.clone(), cols], ranks);
            return Some(Core::new(Symmetrized::new(&block), block));
        }

        let is_balanced = |rows: &[u32]| {
            rows.iter().zip(&cols).all(|(&row, &col)| row_degrees[row as usize] == col_degrees[col as usize])
        };
        let is_own = has_square_core(&self.singletons) && is_balanced(&cols);
        let rows = if is_own { cols.clone() } else { Some(pairing.rows_of(&cols)).filter(|rows| is_balanced(rows))? };
        let mut block = Block::new(crossed, [rows, cols], ranks);
        let graph = Symmetrized::exactly(&block).or_else(|| {
            // Every line may have one length.
            let matched = pairing.rows_of(&block.lines[Upper]);
            (block.set_rows(matched) != block.lines[Lower]).then(|| Symmetrized::exactly(&block))?
        });
        Some(Core::new(graph?, block))
    }

    /// Whether a symmetric core with gaps in its diagonal needs no fill, or falls into blocks, by other pivots.
    pub fn is_better_apart(&self, core: &Block<'_>, pairing: &Pairing) -> bool {
        let (gaps, cols) = (self.equilibrium.diagonal_gaps, core.crossed.lines(Lower));
        if gaps == 0 || core.lines[Lower] != core.lines[Upper] {
            return false;
        }

        // The unknowns of the gaps must meet no more others than they are.
        let is_halved = || diagonal_blocks(cols, &pairing.col_of_row).iter().all(|block| 2 * block.len() <= core.len());
        (2 * gaps >= core.len() && is_halved()) || needs_no_fill(core.crossed, &self.singletons)
    }
}

fn has_square_core(singletons: &Singletons) -> bool {
    singletons.pivots.iter().all(|pivot| singletons.steps[Upper][pivot.lines[Lower] as usize] != NONE)
}

/// An entry that is missing counts as zero.
fn has_symmetric_values<T: Number>(crossed: &Crossed<'_>, values: &[T], singletons: &Singletons) -> bool {
    if crossed.is_symmetric()
        && values.iter().zip(&crossed.positions).all(|(&value, &image)| value == values[image as usize])
    {
        return true;
    }

    let is_in_core = |line: u32| singletons.steps[Lower][line as usize] == NONE;
    let [cols, rows] = SIDES.map_both(|side| crossed.lines(side));
    cols.ids().filter(|&line| is_in_core(line)).all(|line| {
        let (mut col, mut row, mut most, mut difference) = (cols.span(line), rows.span(line), 0.0, 0.0);
        while !col.is_empty() || !row.is_empty() {
            let i = if col.is_empty() { NONE } else { cols.members[col.start] };
            let j = if row.is_empty() { NONE } else { rows.members[row.start] };
            let below = if i <= j { values[crossed.position(Lower, col.start)] } else { T::zero() };
            let beside = if j <= i { values[crossed.position(Upper, row.start)] } else { T::zero() };
            if i.min(j) != line && is_in_core(i.min(j)) {
                (most, difference) = (below.size().larger(most), (below - beside).size().larger(difference));
            }
            (col.start, row.start) = (col.start + usize::from(i <= j), row.start + usize::from(j <= i));
        }
        difference <= ASYMMETRY * T::EPSILON * most
    })
}
