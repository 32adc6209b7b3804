//! From the caller's numbers to whole ones, and back.
//!
//! Costs count in their greatest common divisor, so a bound can be rounded up to a whole unit. If that
//! is too fine they are rounded down to a coarser unit: prices that fit those costs fit the true ones.
//!
//! The instance is what remains once each column is taken as often as its lower limit says.

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedDiv, CheckedMul};

use super::instance::{Answer, FINE, Instance, MOST_UNITS, UNLIMITED, rounded_up};
use crate::Error;
use crate::cover::greedy::remove_redundant;
use crate::cover::unmet::Unmet;
use crate::cover::weight::sum;
use crate::cover::{Cover, CoverProblem, CoverStatus, Weight, verify_cover_excusing};
use crate::graph::{BipartiteGraph, Lines};

type Fraction = Ratio<i128>;

pub struct Units<T> {
    /// c·l, which the instance's costs leave out.
    least_cost: T,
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

/// What a row asks of the instance: its unmet demand, or all that it can get if that is less.
fn asked<T: Weight>(problem: &CoverProblem<'_, T>, unmet: &Unmet<'_, T>, row: usize) -> Result<T, Error> {
    match problem.short_supply(row) {
        Some(supply) => supply.minus(&sum(problem.graph.row(row).map(|col| problem.least_of(col)))?),
        None => Ok(unmet.of(row).clone()),
    }
}

impl<T: Weight> Units<T> {
    /// `None` if the numbers are beyond 128-bit fractions.
    pub fn new(problem: &CoverProblem<'_, T>, greedy: &Cover<T>) -> Option<(Self, Instance)> {
        let (graph, ncols) = (problem.graph, problem.graph.ncols());
        let unmet = Unmet::new(problem).ok()?;
        let asked: Vec<T> = (0..graph.nrows()).map(|row| asked(problem, &unmet, row).ok()).collect::<Option<_>>()?;
        let rows: Vec<usize> = (0..graph.nrows()).filter(|&row| asked[row].is_something()).collect();
        let limits: Vec<Option<T>> = (0..ncols).map(|col| unmet.binding_limit(col).ok()).collect::<Option<_>>()?;

        // A penalty is a column with one row, and is of no use if a real one is as cheap and has no limit.
        let is_cheapest =
            |row: usize, penalty: &T| graph.row(row).all(|col| penalty < problem.cost_of(col) || limits[col].is_some());
        let (mut lines, mut penalized) = (Lines::with_capacity(rows.len(), graph.nnz()), Vec::new());
        for &row in &rows {
            let own =
                problem.penalty_of(row).filter(|penalty| is_cheapest(row, penalty)).map(|_| ncols + penalized.len());
            penalized.extend(own.map(|_| row));
            lines.push_line(graph.row(row).filter(|&col| !problem.is_fixed(col)).chain(own).map(|col| col as u32));
        }
        Error::check_size("entries", lines.nnz().max(ncols + penalized.len())).ok()?;

        // The 1 keeps whole demands in units of 1, and the covers whole.
        let demands = rows.iter().map(|&row| asked[row].fraction());
        let mut demands: Vec<Fraction> = demands.chain([Some(1.into())]).collect::<Option<_>>()?;
        let (demand, _) = unit(&demands).filter(|&(unit, is_exact)| is_exact || unit < 1.into())?;
        let is_whole = demands.iter().all(Fraction::is_integer);
        demands.pop();

        // A huge cost that stands for "never" must not make the unit coarse.
        let dearest = &greedy.objective;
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
        // Limits are whole, and so is the number of demand units in 1.
        let limit = |col: usize| match limits.get(col) {
            Some(Some(limit)) => i64::try_from(limit.fraction()?.checked_div(&demand)?.to_integer()).ok(),
            _ => Some(UNLIMITED),
        };
        let instance = Instance::new(
            BipartiteGraph::from_rows(lines, costs.len()),
            in_units(&costs, cost, Fraction::floor)?,
            in_units(&demands, demand, Fraction::ceil)?,
            (0..costs.len()).map(limit).collect::<Option<_>>()?,
        );
        let least_cost = problem.least_cost().ok()?;
        Some((Self { least_cost, cost, demand, rows, penalized, is_exact: is_exact && is_whole }, instance))
    }

    /// A cost of the instance in the caller's units, roughly.
    pub fn value(&self, cost: f64) -> f64 {
        let scale = |value: f64, unit: &Fraction| value * *unit.numer() as f64 / *unit.denom() as f64;
        self.least_cost.approximate() + [self.cost, self.demand].iter().fold(cost, scale)
    }

    /// The better cover and the better prices, checked in the caller's own type.
    pub fn restore(&self, problem: &CoverProblem<'_, T>, greedy: &Cover<T>, answer: &Answer) -> Option<Cover<T>> {
        let (nrows, ncols) = (problem.graph.nrows(), problem.graph.ncols());

        let taken = answer.x.iter().map(|&count| amount(count.into(), self.demand));
        let (mut x, mut z): (Vec<T>, _) = (taken.collect::<Option<_>>()?, vec![T::nothing(); nrows]);
        self.penalized.iter().zip(x.split_off(ncols)).for_each(|(&row, unmet)| z[row] = unmet);
        for (col, taken) in x.iter_mut().enumerate() {
            *taken = taken.plus(problem.least_of(col)).ok()?;
        }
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
    fn whole_bound(&self, units: i128, answer: &Answer, cover: &Cover<T>) -> T {
        // In floats, the objective is a rounded sum.
        if self.is_exact && units >= answer.cost {
            return cover.objective.clone();
        }

        // With fractional demands the instance's whole covers are not the caller's.
        let bound = amount::<T>(units, self.cost).and_then(|bound| bound.plus(&self.least_cost).ok());
        let bound = bound.filter(|bound| self.demand == 1.into() && *bound > cover.lower_bound);
        bound.unwrap_or_else(|| cover.lower_bound.clone())
    }
}
