//! From the caller's numbers to whole ones, and back.
//!
//! Costs count in their greatest common divisor, so a bound can be rounded up to a whole unit. If that
//! is too fine they are rounded down to a coarser unit: prices that fit those costs fit the true ones.

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedDiv, CheckedMul};

use super::instance::{Answer, FINE, Instance, MOST_UNITS, rounded_up};
use crate::Error;
use crate::cover::greedy::remove_redundant;
use crate::cover::{Cover, CoverProblem, CoverStatus, Weight, verify_cover_excusing};
use crate::graph::{BipartiteGraph, Lines};

type Fraction = Ratio<i128>;

pub struct Units {
    cost: Fraction,
    demand: Fraction,
    /// The caller's rows that have a demand and a way to meet it.
    rows: Vec<usize>,
    /// Those whose penalty is a column of the instance, after the caller's own columns.
    penalized: Vec<usize>,
    /// Whether each whole cover costs a whole number of units.
    is_exact: bool,
}

/// The greatest unit in which all the values are whole, or else a power of ten in which they fit.
fn unit(values: &[Fraction]) -> Option<(Fraction, bool)> {
    let largest = values.iter().max().filter(|largest| *largest.numer() > 0)?;
    let fits = |unit: &Fraction| largest.checked_div(unit).is_some_and(|units| units <= i128::from(MOST_UNITS).into());
    let common = values.iter().try_fold((0i128, 1i128), |(numer, denom), value| {
        Some((numer.gcd(value.numer()), (denom / denom.gcd(value.denom())).checked_mul(*value.denom())?))
    });
    if let Some(unit) = common.map(|(numer, denom)| Fraction::new(numer, denom)).filter(fits) {
        return Some((unit, true));
    }
    let powers = (1..=30).rev().map(|k| Fraction::new(1, 10i128.pow(k))).chain((0..=30).map(|k| 10i128.pow(k).into()));
    powers.into_iter().find(fits).map(|unit| (unit, false))
}

fn amount<T: Weight>(count: i128, unit: Fraction) -> Option<T> {
    T::at_most_fraction(unit.checked_mul(&count.into())?)
}

impl Units {
    /// `None` if the numbers are beyond 128-bit fractions. `dearest` is the cost of some cover.
    pub fn new<T: Weight>(problem: &CoverProblem<'_, T>, dearest: &T) -> Option<(Self, Instance)> {
        let (graph, ncols) = (problem.graph, problem.graph.ncols());
        let asking = (0..graph.nrows()).filter(|&row| problem.demand_of(row).is_something());
        let rows: Vec<usize> =
            asking.filter(|&row| graph.row(row).len() > 0 || problem.penalty_of(row).is_some()).collect();

        // A penalty is a column with one row, and is of no use if a real one is as cheap.
        let is_cheapest = |row: usize, penalty: &T| graph.row(row).all(|col| penalty < problem.cost_of(col));
        let (mut lines, mut penalized) = (Lines::with_capacity(rows.len(), graph.nnz()), Vec::new());
        for &row in &rows {
            let own =
                problem.penalty_of(row).filter(|penalty| is_cheapest(row, penalty)).map(|_| ncols + penalized.len());
            penalized.extend(own.map(|_| row));
            lines.push_line(graph.row(row).chain(own).map(|col| col as u32));
        }
        Error::check_size("entries", lines.nnz().max(ncols + penalized.len())).ok()?;

        // The 1 keeps whole demands in units of 1, and the covers whole.
        let demands = rows.iter().map(|&row| problem.demand_of(row).fraction());
        let mut demands: Vec<Fraction> = demands.chain([Some(1.into())]).collect::<Option<_>>()?;
        let (demand, _) = unit(&demands).filter(|&(unit, is_exact)| is_exact || unit < 1.into())?;
        let is_whole = demands.iter().all(Fraction::is_integer);
        demands.pop();

        // A huge cost that stands for "never" must not make the unit coarse.
        let costs = (0..ncols)
            .map(|col| problem.cost_of(col))
            .chain(penalized.iter().filter_map(|&row| problem.penalty_of(row)));
        let costs: Vec<Fraction> = costs
            .map(|cost| if is_whole && cost > dearest { dearest } else { cost }.fraction())
            .collect::<Option<_>>()?;
        let (cost, is_exact) = unit(&costs)?;

        let in_units = |values: &[Fraction], unit: Fraction, round: fn(&Fraction) -> Fraction| -> Option<Vec<i64>> {
            values.iter().map(|value| Some(round(&value.checked_div(&unit)?).to_integer() as i64)).collect()
        };
        let instance = Instance {
            graph: BipartiteGraph::from_rows(lines, costs.len()),
            costs: in_units(&costs, cost, Fraction::floor)?,
            demands: in_units(&demands, demand, Fraction::ceil)?,
        };
        Some((Self { cost, demand, rows, penalized, is_exact: is_exact && is_whole }, instance))
    }

    /// A cost of the instance in the caller's units, roughly.
    pub fn value(&self, cost: f64) -> f64 {
        [self.cost, self.demand].iter().fold(cost, |value, unit| value * *unit.numer() as f64 / *unit.denom() as f64)
    }

    /// The better cover and the better prices, checked in the caller's own type.
    pub fn restore<T: Weight>(
        &self,
        problem: &CoverProblem<'_, T>,
        greedy: &Cover<T>,
        answer: &Answer,
    ) -> Option<Cover<T>> {
        let (nrows, ncols) = (problem.graph.nrows(), problem.graph.ncols());

        let taken = answer.x.iter().map(|&count| amount(count.into(), self.demand));
        let (mut x, mut z): (Vec<T>, _) = (taken.collect::<Option<_>>()?, vec![T::nothing(); nrows]);
        self.penalized.iter().zip(x.split_off(ncols)).for_each(|(&row, unmet)| z[row] = unmet);
        if !self.is_exact {
            remove_redundant(problem, &mut x, &mut z).ok()?;
        }

        let (fine, mut y) = (self.cost.checked_div(&i128::from(FINE).into())?, vec![T::nothing(); nrows]);
        for (&row, &price) in self.rows.iter().zip(&answer.y) {
            // In floats, a price that meets its penalty may have been rounded past it.
            let price: T = amount(price.into(), fine)?;
            y[row] = problem.penalty_of(row).filter(|&penalty| *penalty < price).cloned().unwrap_or(price);
        }

        let mut cover = greedy.clone();
        let (objective, lower_bound) = verify_cover_excusing(problem, [&x, &z, &y], greedy.uncovered()).ok()?;
        if objective < cover.objective {
            (cover.x, cover.z, cover.objective) = (x, z, objective);
        }
        if lower_bound > cover.lower_bound {
            (cover.y, cover.lower_bound) = (y, lower_bound);
        }

        cover.rounded_bound = self.whole_bound(rounded_up(answer.bound), answer, &cover);
        cover.whole_bound = self.whole_bound(answer.whole_bound, answer, &cover);

        if cover.status == CoverStatus::Bounded
            && cover.objective.at_most(&cover.lower_bound, answer.y.len(), &cover.objective)
        {
            cover.status = CoverStatus::Optimal;
        }
        Some(cover)
    }

    /// A bound of `units` on the instance's whole covers, as one on the caller's that is no less than the cover's own.
    fn whole_bound<T: Weight>(&self, units: i128, answer: &Answer, cover: &Cover<T>) -> T {
        // In floats, the objective is a rounded sum.
        if self.is_exact && units >= answer.cost {
            return cover.objective.clone();
        }

        // With fractional demands the instance's whole covers are not the caller's.
        let bound = amount::<T>(units, self.cost).filter(|bound| self.demand == 1.into() && *bound > cover.lower_bound);
        bound.unwrap_or_else(|| cover.lower_bound.clone())
    }
}
