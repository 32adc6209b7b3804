//! A cheapest independent dominating set of a strongly chordal graph, in linear time after its nest
//! ordering (Farber, "Domination, independent domination, and duality in strongly chordal graphs", 1984).
//!
//! In that order a vertex and its later neighbours form a clique, of which an independent set has at
//! most one. So each vertex has a *rebate* on its clique beside its price, and no independent dominating
//! set costs less than the prices less the rebates, as long as no vertex is overpacked.

use crate::cover::Weight;
use crate::cover::weight::sum;
use crate::error::require;
use crate::graph::{BipartiteGraph, checked_places};
use crate::{Error, VerifyError};

/// The proof of a lower bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Rebated<T> {
    order: Vec<usize>,
    prices: Vec<T>,
    rebates: Vec<T>,
}

/// `closed` is the adjacency matrix plus the identity, and `order` a nest ordering of its rows. Returns
/// the set, as whether each vertex is in it, and its proof.
pub(super) fn solve<T: Weight>(
    closed: &BipartiteGraph,
    cost: &[T],
    order: &[usize],
) -> Result<(Vec<bool>, Rebated<T>), Error> {
    let (n, places) = (cost.len(), checked_places(order, cost.len())?);

    // What a vertex has left is its credit less its debit, which are kept apart for unsigned types.
    let (mut credits, mut debits) = (cost.to_vec(), vec![T::nothing(); n]);
    let (mut prices, mut rebates, mut left) = (vec![T::nothing(); n], vec![T::nothing(); n], vec![T::nothing(); n]);
    for &vertex in order {
        let is_later = |&other: &usize| places[other] > places[vertex];
        if debits[vertex] > credits[vertex] {
            rebates[vertex] = debits[vertex].minus(&credits[vertex])?;
        } else {
            left[vertex] = credits[vertex].minus(&debits[vertex])?;
        }

        let earlier = || closed.row(vertex).filter(|other| !is_later(other));
        let least = earlier().fold(vertex, |least, other| if left[other] < left[least] { other } else { least });
        prices[vertex] = left[least].clone();
        for other in earlier() {
            left[other] = left[other].minus(&prices[vertex])?;
        }
        for other in closed.row(vertex).filter(is_later) {
            credits[other] = credits[other].plus(&rebates[vertex])?;
            debits[other] = debits[other].plus(&prices[vertex])?;
        }
    }

    // Last to first, a tight vertex is taken unless it, or a neighbour with a price, is dominated already.
    let (mut is_taken, mut is_dominated) = (vec![false; n], vec![false; n]);
    for &vertex in order.iter().rev().filter(|&&vertex| !left[vertex].is_something()) {
        let is_paid_twice = |other: usize| is_dominated[other] && prices[other].is_something();
        if !is_dominated[vertex] && !closed.row(vertex).any(is_paid_twice) {
            is_taken[vertex] = true;
            closed.row(vertex).for_each(|other| is_dominated[other] = true);
        }
    }
    Ok((is_taken, Rebated { order: order.to_vec(), prices, rebates }))
}

impl<T: Weight> Rebated<T> {
    pub fn bound(&self) -> Result<T, Error> {
        sum(self.prices.iter())?.minus(&sum(self.rebates.iter())?)
    }

    /// Checks that the cliques are cliques and that no vertex is overpacked, and returns the bound.
    pub fn verify(&self, closed: &BipartiteGraph, cost: &[T]) -> Result<T, VerifyError> {
        Error::check_length("the order", cost.len(), self.order.len())?;
        let places = checked_places(&self.order, cost.len())?;
        for vertex in 0..cost.len() {
            // Cliques all the way follow if each vertex's first later neighbour meets its others.
            let later = || closed.row(vertex).filter(|&other| places[other] > places[vertex]);
            let next = later().min_by_key(|&other| places[other]);
            require!(
                next.is_none_or(|next| later().all(|other| closed.contains(next, other))),
                "the later neighbours of {vertex} are no clique"
            );

            let debit = sum(closed.row(vertex).map(|other| &self.prices[other]))?;
            let rebates =
                closed.row(vertex).filter(|&other| places[other] <= places[vertex]).map(|other| &self.rebates[other]);
            let credit = sum(rebates.chain([&cost[vertex]]))?;
            require!(debit.at_most(&credit, 2 * closed.row(vertex).len(), &credit), "vertex {vertex} is overpacked");
        }
        Ok(self.bound()?)
    }
}
