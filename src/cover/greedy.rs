//! Algorithms D and P of Hoffman, Kolen and Sakarovitch, in linear time and with no tolerance.
//!
//! Both give feasible solutions in any order. In a greedy order they meet, so both are optimal.

use super::order::never_rises;
use super::weight::dot;
use super::{Cover, CoverOrder, CoverProblem, CoverStatus, Obstruction, Weight};
use crate::Error;
use crate::graph::NONE;

pub(super) fn solve<T: Weight>(problem: &CoverProblem<'_, T>, order: &CoverOrder<'_>) -> Result<Cover<T>, Error> {
    let (nrows, ncols) = (problem.graph.nrows(), problem.graph.ncols());
    let (y, tight_cols) = dual(problem, order)?;
    let (x_in_order, mut z, mut uncovered) = primal(problem, order, &tight_cols)?;
    let mut x = vec![T::nothing(); ncols];
    order.cols.iter().zip(x_in_order).for_each(|(&col, value)| x[col] = value);

    let is_greedy = order.is_gamma_free && never_rises(problem, &order.rows);
    if !is_greedy {
        remove_redundant(problem, &mut x, &mut z)?;
    }
    let penalties = (0..nrows).filter_map(|row| Some((problem.penalty_of(row)?, &z[row])));
    let objective = dot((0..ncols).map(|col| (problem.cost_of(col), &x[col])).chain(penalties))?;
    let lower_bound = dot((0..nrows).map(|row| (problem.demand_of(row), &y[row])))?;
    let (status, obstruction) = if !uncovered.is_empty() {
        uncovered.sort_unstable();
        (CoverStatus::Infeasible, Some(Obstruction::Uncovered(uncovered)))
    } else if is_greedy || objective <= lower_bound {
        (CoverStatus::Optimal, None)
    } else {
        // The order may have been found for other demands.
        (CoverStatus::Bounded, order.obstruction().filter(|obstruction| obstruction.verify(problem).is_ok()).cloned())
    };
    let (rounded_bound, whole_bound) = (lower_bound.clone(), lower_bound.clone());
    Ok(Cover { status, x, z, y, objective, lower_bound, rounded_bound, whole_bound, obstruction })
}

/// Rows first to last, each takes as much as its columns have left. It returns y, and for each row
/// of the order the column that stopped it, or [`NONE`] if its penalty did.
///
/// Of equally tight columns it must be the *last*, even at zero: that one contains the others from
/// this row on. The paper's proof overlooks columns of zero cost, which this covers.
fn dual<T: Weight>(problem: &CoverProblem<'_, T>, order: &CoverOrder<'_>) -> Result<(Vec<T>, Vec<u32>), Error> {
    let mut left: Vec<T> = order.cols.iter().map(|&col| problem.cost_of(col).clone()).collect();
    let mut y = vec![T::nothing(); problem.graph.nrows()];
    let mut tight_cols = Vec::with_capacity(order.rows.len());
    for (&row, cols) in order.rows.iter().zip(order.pattern.iter()) {
        let tightest =
            cols.iter().copied().reduce(|best, col| if left[col as usize] <= left[best as usize] { col } else { best });
        let penalty = problem.penalty_of(row);
        let tight = tightest.filter(|&col| penalty.is_none_or(|penalty| left[col as usize] <= *penalty));
        tight_cols.push(tight.unwrap_or(NONE));
        if let Some(amount) =
            tight.map(|col| &left[col as usize]).or(penalty).filter(|amount| amount.is_something()).cloned()
        {
            for &col in cols {
                left[col as usize] = left[col as usize].minus(&amount)?;
            }
            y[row] = amount;
        }
    }
    Ok((y, tight_cols))
}

/// Rows last to first, each puts what it still lacks on its tight column, or else on its penalty.
/// It returns x in the order's numbering, z, and the rows that have neither.
#[allow(clippy::type_complexity, reason = "three plain vectors")]
fn primal<T: Weight>(
    problem: &CoverProblem<'_, T>,
    order: &CoverOrder<'_>,
    tight_cols: &[u32],
) -> Result<(Vec<T>, Vec<T>, Vec<usize>), Error> {
    let (mut x, mut z) = (vec![T::nothing(); order.cols.len()], vec![T::nothing(); problem.graph.nrows()]);
    let mut uncovered = Vec::new();
    for ((&row, cols), &tight) in order.rows.iter().zip(order.pattern.iter()).zip(tight_cols).rev() {
        let Some(lack) = shortfall(problem.demand_of(row), cols, &x)? else { continue };
        match x.get_mut(tight as usize) {
            Some(amount) => *amount = amount.plus(&lack)?,
            None if problem.penalty_of(row).is_some() => z[row] = lack,
            None => uncovered.push(row),
        }
    }
    Ok((x, z, uncovered))
}

/// What `cols` leave of a demand, if anything. It counts down, so it cannot overflow.
#[inline]
fn shortfall<T: Weight>(demand: &T, cols: &[u32], x: &[T]) -> Result<Option<T>, Error> {
    let mut lack = demand.clone();
    for amount in cols.iter().map(|&col| &x[col as usize]).filter(|amount| amount.is_something()) {
        if *amount >= lack {
            return Ok(None);
        }
        lack = lack.minus(amount)?;
    }
    Ok(Some(lack).filter(T::is_something))
}

/// Outside a greedy order, later columns may cover a row again. This lowers each z and then each x,
/// the dearest column first, as far as all its rows allow.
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

    let mut used: Vec<usize> = (0..x.len()).filter(|&col| x[col].is_something()).collect();
    used.sort_by(|&a, &b| problem.cost_of(b).partial_cmp(problem.cost_of(a)).unwrap_or(std::cmp::Ordering::Equal));
    for col in used {
        let spare = graph
            .col(col)
            .map(|row| &surplus[row])
            .fold(&x[col], |least, other| if other < least { other } else { least })
            .clone();
        x[col] = x[col].minus(&spare)?;
        for row in graph.col(col) {
            surplus[row] = surplus[row].minus(&spare)?;
        }
    }
    Ok(())
}
