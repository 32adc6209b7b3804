//! The order in which the greedy algorithm takes the rows and columns.

use std::borrow::Cow;

use super::unmet::Unmet;
use super::weight::compare;
use super::{Obstruction, Peak, Weight};
use crate::Error;
use crate::graph::{BipartiteGraph, Lines, widen};
use crate::nest::{Hole, find_gamma, lexical_within};

/// An order for [`CoverProblem::solve_in`](super::CoverProblem::solve_in), with the pattern arranged in it.
///
/// It is *greedy*, and the greedy solution is optimal, if it has no Γ and the demand never rises
/// along it. In any other order the solution is still feasible and the bound still holds.
#[derive(Clone, Debug)]
pub struct CoverOrder<'a> {
    graph: &'a BipartiteGraph,
    pub(super) rows: Vec<usize>,
    pub(super) cols: Vec<usize>,
    /// The sorted rows of the pattern in this order.
    pub(super) pattern: Lines,
    pub(super) is_gamma_free: bool,
    obstruction: Option<Obstruction>,
}

impl<'a> CoverOrder<'a> {
    /// An order of your own: all the columns, and at least the rows that have a demand.
    ///
    /// # Errors
    /// If an index is repeated or out of range, or a column is missing.
    pub fn new(graph: &'a BipartiteGraph, rows: &[usize], cols: &[usize]) -> Result<Self, Error> {
        Error::check_length("the column order", graph.ncols(), cols.len())?;
        let pattern = graph.submatrix(rows, cols)?.rows;
        let is_gamma_free = find_gamma(&pattern, cols.len()).is_none();
        Ok(Self { graph, rows: rows.to_vec(), cols: cols.to_vec(), pattern, is_gamma_free, obstruction: None })
    }

    /// The rows, first to last. Those with no demand may be left out.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The columns, first to last.
    pub fn cols(&self) -> &[usize] {
        &self.cols
    }

    /// The hole or peak that [`order`](super::CoverProblem::order) met, which proves that no order is greedy.
    pub fn obstruction(&self) -> Option<&Obstruction> {
        self.obstruction.as_ref()
    }

    /// Refines the rows' partition by demand. The result has no Γ exactly if a greedy order exists.
    pub(super) fn find<T: Weight>(whole: &'a BipartiteGraph, unmet: &Unmet<'_, T>) -> Self {
        let asking: Vec<usize> = (0..whole.nrows()).filter(|&row| unmet.of(row).is_something()).collect();
        let graph = if asking.len() == whole.nrows() {
            Cow::Borrowed(whole)
        } else {
            let mut rows = Lines::with_capacity(asking.len(), 0);
            asking.iter().for_each(|&row| rows.push_line(whole.rows.line(row as u32).iter().copied()));
            Cow::Owned(BipartiteGraph::from_rows(rows, whole.ncols()))
        };
        if unmet.never_rises(&asking) && find_gamma(&graph.rows, graph.ncols()).is_none() {
            let (cols, pattern) = ((0..graph.ncols()).collect(), graph.rows.clone());
            return Self { graph: whole, rows: asking, cols, pattern, is_gamma_free: true, obstruction: None };
        }

        let demand = |row: u32| unmet.of(asking[row as usize]);
        let mut by_demand: Vec<u32> = graph.rows.ids().collect();
        by_demand.sort_by(|&a, &b| compare(demand(a), demand(b)));
        let mut classes = Lines::default();
        by_demand.chunk_by(|&a, &b| demand(a) == demand(b)).for_each(|class| classes.push_line(class.iter().copied()));
        let orders = lexical_within(&graph, classes);
        let pattern = graph.permuted_rows(&orders.rows, &orders.cols);
        let obstruction = find_gamma(&pattern, graph.ncols()).map(|gamma| {
            let permuted = BipartiteGraph::from_rows(pattern.clone(), graph.ncols());
            let mut chain = gamma.grow(&permuted, &orders, |a, b| demand(a) == demand(b));
            chain.rows.iter_mut().for_each(|row| *row = asking[*row]);
            if chain.rows.len() == chain.cols.len() {
                Obstruction::Hole(Hole::new(chain))
            } else {
                Obstruction::Peak(Peak::new(chain))
            }
        });
        let rows = orders.rows.iter().map(|&row| asking[row as usize]).collect();
        Self {
            graph: whole,
            rows,
            cols: widen(orders.cols),
            pattern,
            is_gamma_free: obstruction.is_none(),
            obstruction,
        }
    }

    pub(super) fn check_fits<T: Weight>(&self, graph: &BipartiteGraph, unmet: &Unmet<'_, T>) -> Result<(), Error> {
        let asking = |rows: &mut dyn Iterator<Item = usize>| rows.filter(|&row| unmet.of(row).is_something()).count();
        let fits = (std::ptr::eq(self.graph, graph) || self.graph == graph)
            && (self.rows.len() == graph.nrows()
                || asking(&mut self.rows.iter().copied()) == asking(&mut (0..graph.nrows())));
        if fits { Ok(()) } else { Err(Error::WrongOrder) }
    }
}
