//! The costs, demands, penalties and limits of a problem, gathered from its tables and its options.

use super::base::numbers::Amount;
use super::base::refusal::{Refusal, Result};
use super::columns::Table;
use super::keys::Keys;
use crate::{BipartiteGraph, CoverProblem, Decimal, Weight};

/// The columns that have a value for each set, and those that have one for each item.
pub const OF_SETS: [&str; 3] = ["cost", "min", "max"];
pub const OF_ITEMS: [&str; 2] = ["demand", "penalty"];

/// An amount as a column takes it, with `None` for infinity. `amount` is `None` for an empty cell. The error
/// completes a sentence about the cell.
pub fn admit(column: &str, amount: Option<Amount>) -> std::result::Result<Option<Decimal>, &'static str> {
    match (column, amount) {
        ("min" | "max", Some(Amount::Finite(number))) if !number.is_integer() => Err("is not a whole number"),
        (_, Some(Amount::Finite(number))) => Ok(Some(number)),
        ("penalty" | "max", Some(Amount::Infinite)) | ("max", None) => Ok(None),
        ("min", None) => Ok(Some(0.into())),
        (_, Some(Amount::Infinite)) => Err("is not finite"),
        (_, None) => Err("is missing"),
    }
}

impl Table<'_> {
    /// The amount in a cell, as [`admit`] gives it.
    pub(super) fn weight(&self, row: usize, field: usize, column: &str) -> Result<Option<Decimal>> {
        admit(column, self.amount_at(row, field, column)?).map_err(|fault| self.refuse_cell(row, field, column, fault))
    }
}

/// One column of weights.
pub struct Vector {
    pub column: &'static str,
    pub values: Vec<Option<Decimal>>,
    /// Where it is from, for a message.
    pub source: String,
    /// How to leave it out, if the user has not asked for it.
    pub remedy: Option<String>,
}

#[derive(Default)]
pub struct Weights {
    vectors: Vec<Vector>,
    /// Those of a published problem, which the user's costs replace.
    pub(super) default_cost: Option<Vec<Decimal>>,
}

impl Weights {
    /// Two sources of one column must agree.
    pub(super) fn add(&mut self, vector: Vector) -> Result<()> {
        match self.vectors.iter().find(|own| own.column == vector.column) {
            None => self.vectors.push(vector),
            Some(own) if own.values == vector.values => {}
            Some(own) => {
                let remedy = own.remedy.as_ref().or(vector.remedy.as_ref()).map_or("give only one", String::as_str);
                let cause = format!("{} and {} both give the {}, and differ", own.source, vector.source, own.column);
                return Err(Refusal(format!("{cause}; {remedy}")));
            }
        }
        Ok(())
    }

    /// Adds a column of a table that the user has not asked for.
    pub(super) fn add_field(
        &mut self,
        table: &Table<'_>,
        column: &'static str,
        field: usize,
        values: Vec<Option<Decimal>>,
    ) -> Result<()> {
        let source = format!("{} in {}", table.names([field]), table.origin.name);
        self.add(Vector { column, values, source, remedy: Some(table.ignore(field)) })
    }

    pub(super) fn has(&self, column: &str) -> bool {
        self.vectors.iter().any(|vector| vector.column == column)
    }

    fn take(&mut self, column: &str) -> Option<Vec<Option<Decimal>>> {
        let at = self.vectors.iter().position(|vector| vector.column == column)?;
        Some(self.vectors.swap_remove(at).values)
    }

    fn take_finite(&mut self, column: &str) -> Option<Vec<Decimal>> {
        Some(self.take(column)?.into_iter().flatten().collect())
    }

    /// The cost of each of `len` sets or vertices: 1 unless one is given.
    pub fn take_cost(&mut self, len: usize) -> Vec<Decimal> {
        self.take_finite("cost").or(self.default_cost.take()).unwrap_or_else(|| vec![1.into(); len])
    }

    /// With the defaults for what is not given. It refuses limits that cross.
    pub fn for_cover(mut self, items: Keys<'_>, sets: Keys<'_>) -> Result<CoverWeights<Decimal>> {
        let weights = CoverWeights {
            cost: self.take_cost(sets.len),
            demand: self.take_finite("demand").unwrap_or_else(|| vec![1.into(); items.len]),
            penalty: self.take("penalty").unwrap_or_else(|| vec![None; items.len]),
            at_least: self.take_finite("min"),
            at_most: self.take("max"),
        };
        let limits = weights.at_least.iter().flatten().zip(weights.at_most.iter().flatten());
        for (set, (least, most)) in limits.enumerate() {
            if let Some(most) = most.filter(|most| most < least) {
                let name = sets.name(set);
                return Err(Refusal(format!(
                    "the {} {name} must be taken at least {least} times and at most {most}",
                    sets.noun
                )));
            }
        }
        Ok(weights)
    }
}

/// The vectors of a covering problem. An element that is `None` is infinite, and so a vector that is `None` limits
/// no set.
pub struct CoverWeights<T> {
    pub cost: Vec<T>,
    pub demand: Vec<T>,
    pub penalty: Vec<Option<T>>,
    pub at_least: Option<Vec<T>>,
    pub at_most: Option<Vec<Option<T>>>,
}

impl<T: Weight + Copy> CoverWeights<T> {
    /// In another type of number.
    pub fn map<U>(&self, convert: fn(T) -> U) -> CoverWeights<U> {
        let finite = |values: &[T]| values.iter().copied().map(convert).collect();
        let optional = |values: &[Option<T>]| values.iter().map(|value| value.map(convert)).collect();
        CoverWeights {
            cost: finite(&self.cost),
            demand: finite(&self.demand),
            penalty: optional(&self.penalty),
            at_least: self.at_least.as_deref().map(finite),
            at_most: self.at_most.as_deref().map(optional),
        }
    }

    /// All that are finite.
    pub fn numbers(&self) -> impl Iterator<Item = &T> {
        let optional = self.penalty.iter().chain(self.at_most.iter().flatten()).flatten();
        self.cost.iter().chain(&self.demand).chain(self.at_least.iter().flatten()).chain(optional)
    }

    pub fn problem<'a>(&'a self, graph: &'a BipartiteGraph) -> CoverProblem<'a, T> {
        let mut problem =
            CoverProblem::new(graph).cost(&self.cost).demand(&self.demand).optional_penalty(&self.penalty);
        if let Some(at_least) = &self.at_least {
            problem = problem.at_least(at_least);
        }
        if let Some(at_most) = &self.at_most {
            problem = problem.optional_at_most(at_most);
        }
        problem
    }
}
