//! Algorithms D and P of Hoffman, Kolen and Sakarovitch, in linear time and with no tolerance.
//!
//! Both give feasible solutions in any order. In a greedy order they meet, so both are optimal.
//!
//! x starts at its lower limits. The dual pass sets no price on an upper limit, except to leave out the columns
//! that are fixed, so the two still meet if no other limit stops the primal pass.

use super::unmet::Unmet;
use super::weight::{compare, shortfall};
use super::{Cover, CoverOrder, CoverProblem, CoverStatus, Obstruction, Weight};
use crate::Error;
use crate::graph::NONE;

pub(super) fn solve<T: Weight>(
    problem: &CoverProblem<'_, T>,
    unmet: &Unmet<'_, T>,
    order: &CoverOrder<'_>,
) -> Result<Cover<T>, Error> {
    let (y, tight_cols) = dual(problem, unmet, order)?;
    let Primal { x: x_in_order, mut z, limited } = primal(problem, order, &tight_cols)?;
    let mut x = vec![T::nothing(); problem.graph.ncols()];
    order.cols.iter().zip(x_in_order).for_each(|(&col, value)| x[col] = value);

    let is_greedy = order.is_gamma_free && unmet.never_rises(&order.rows) && limited.is_empty();
    if !is_greedy {
        remove_redundant(problem, &mut x, &mut z)?;
    }
    let uncovered: Vec<usize> = (0..z.len()).filter(|&row| problem.short_supply(row).is_some()).collect();
    let (objective, lower_bound) = (problem.objective_of(&x, &z)?, problem.bound_of(&y, &uncovered)?);
    let (status, obstruction) = if !uncovered.is_empty() {
        (CoverStatus::Infeasible, Some(Obstruction::Uncovered(uncovered)))
    } else if is_greedy || objective <= lower_bound {
        (CoverStatus::Optimal, None)
    } else {
        // The order may have been found for other demands.
        let in_order = order.obstruction().filter(|obstruction| obstruction.verify(problem).is_ok()).cloned();
        (CoverStatus::Bounded, in_order.or((!limited.is_empty()).then_some(Obstruction::Limited(limited))))
    };
    let (rounded_bound, whole_bound) = (lower_bound.clone(), lower_bound.clone());
    Ok(Cover { status, x, z, y, objective, lower_bound, rounded_bound, whole_bound, obstruction })
}

/// Rows first to last, each takes as much as its columns have left. It returns y, and for each row
/// of the order the column that stopped it, or [`NONE`] if its penalty did.
///
/// Of equally tight columns it must be the *last*, even at zero: that one contains the others from
/// this row on. The paper's proof overlooks columns of zero cost, which this covers.
fn dual<T: Weight>(
    problem: &CoverProblem<'_, T>,
    unmet: &Unmet<'_, T>,
    order: &CoverOrder<'_>,
) -> Result<(Vec<T>, Vec<u32>), Error> {
    let mut left: Vec<T> = order.cols.iter().map(|&col| problem.cost_of(col).clone()).collect();
    let mut y = vec![T::nothing(); problem.graph.nrows()];
    let mut tight_cols = Vec::with_capacity(order.rows.len());
    for (&row, cols) in order.rows.iter().zip(order.pattern.iter()) {
        if !unmet.of(row).is_something() {
            tight_cols.push(NONE);
            continue;
        }
        let cols = cols.iter().copied().filter(|&col| !problem.is_fixed(order.cols[col as usize]));
        let tightest =
            cols.clone().reduce(|best, col| if left[col as usize] <= left[best as usize] { col } else { best });
        let penalty = problem.penalty_of(row);
        let tight = tightest.filter(|&col| penalty.is_none_or(|penalty| left[col as usize] <= *penalty));
        tight_cols.push(tight.unwrap_or(NONE));
        if let Some(amount) =
            tight.map(|col| &left[col as usize]).or(penalty).filter(|amount| amount.is_something()).cloned()
        {
            for col in cols {
                left[col as usize] = left[col as usize].minus(&amount)?;
            }
            y[row] = amount;
        }
    }
    Ok((y, tight_cols))
}

struct Primal<T> {
    /// In the order's numbering.
    x: Vec<T>,
    z: Vec<T>,
    /// The tight columns whose upper limit was in the way, ascending and in the caller's numbering.
    limited: Vec<usize>,
}

/// Rows last to first, each puts what it still lacks on its tight column, or else on its penalty. What a limit keeps
/// off the tight column goes to the row's other columns and its penalty, the cheapest first.
fn primal<T: Weight>(
    problem: &CoverProblem<'_, T>,
    order: &CoverOrder<'_>,
    tight_cols: &[u32],
) -> Result<Primal<T>, Error> {
    let mut x: Vec<T> = order.cols.iter().map(|&col| problem.least_of(col).clone()).collect();
    let (mut z, mut limited) = (vec![T::nothing(); problem.graph.nrows()], Vec::new());
    for ((&row, cols), &tight) in order.rows.iter().zip(order.pattern.iter()).zip(tight_cols).rev() {
        let Some(mut lack) = shortfall(problem.demand_of(row), cols.iter().map(|&col| &x[col as usize]))? else {
            continue;
        };
        let penalty = problem.penalty_of(row);
        let mut fill = |col: u32, lack: T| raise(&mut x[col as usize], lack, problem.most_of(order.cols[col as usize]));
        if tight != NONE {
            lack = fill(tight, lack)?;
            if lack.is_something() {
                limited.push(order.cols[tight as usize]);
                let cost = |col: u32| problem.cost_of(order.cols[col as usize]);
                let mut others = cols.to_vec();
                others.retain(|&col| penalty.is_none_or(|penalty| cost(col) <= penalty));
                others.sort_by(|&a, &b| compare(cost(a), cost(b)));
                lack = others.into_iter().try_fold(lack, |lack, col| fill(col, lack))?;
            }
        }
        if penalty.is_some() {
            z[row] = lack;
        }
    }
    limited.sort_unstable();
    limited.dedup();
    Ok(Primal { x, z, limited })
}

/// Adds as much of `lack` to `amount` as `most` allows, and returns the rest.
#[inline]
fn raise<T: Weight>(amount: &mut T, lack: T, most: Option<&T>) -> Result<T, Error> {
    if let Some(most) = most {
        let room = most.minus(amount)?;
        if room <= lack {
            *amount = most.clone();
            return lack.minus(&room);
        }
    }
    *amount = amount.plus(&lack)?;
    Ok(T::nothing())
}

/// Outside a greedy order, later columns may cover a row again. This lowers each z and then each x,
/// the dearest column first, as far as all its rows and its lower limit allow.
pub(super) fn remove_redundant<T: Weight>(
    problem: &CoverProblem<'_, T>,
    x: &mut [T],
    z: &mut [T],
) -> Result<(), Error> {
    let graph = problem.graph;
    let mut surplus = Vec::with_capacity(z.len());
    for (row, (cols, unmet)) in graph.rows.iter().zip(z).enumerate() {
        let (covered, demand) = (super::weight::sum(cols.iter().map(|&col| &x[col as usize]))?, problem.demand_of(row));
        if covered >= *demand {
            *unmet = T::nothing();
            surplus.push(covered.minus(demand)?);
        } else {
            if unmet.is_something() {
                *unmet = demand.minus(&covered)?;
            }
            surplus.push(T::nothing());
        }
    }

    let mut used: Vec<usize> = (0..x.len()).filter(|&col| x[col] > *problem.least_of(col)).collect();
    used.sort_by(|&a, &b| compare(problem.cost_of(b), problem.cost_of(a)));
    for col in used {
        let above = x[col].minus(problem.least_of(col))?;
        let spare = graph
            .col(col)
            .map(|row| &surplus[row])
            .fold(&above, |least, other| if other < least { other } else { least })
            .clone();
        x[col] = x[col].minus(&spare)?;
        for row in graph.col(col) {
            surplus[row] = surplus[row].minus(&spare)?;
        }
    }
    Ok(())
}
