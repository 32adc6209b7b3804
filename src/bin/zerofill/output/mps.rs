//! The covering problem in free MPS format.

use std::io::{self, Write};

use zerofill::table::CoverWeights;
use zerofill::{BipartiteGraph, Decimal};

/// Solvers read a number of this size as infinite, as HiGHS does.
pub const INFINITE_FROM: f64 = 1e20;

pub struct Problem<'a> {
    pub graph: &'a BipartiteGraph,
    pub weights: &'a CoverWeights<Decimal>,
    pub is_whole: bool,
    /// Whether no two neighbours may be taken. The rows are then the columns' closed neighbourhoods.
    pub is_independent: bool,
}

impl Problem<'_> {
    pub fn largest_number(&self) -> Decimal {
        self.weights.numbers().copied().max().unwrap_or_default()
    }

    /// Row i is `Ri`, column j is `Xj`, the shortfall of row i is `Zi`, and an edge's row is `Ei_j`, all
    /// counted from 1. The fields also stand where fixed MPS wants them, as far as they fit.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { graph, weights, is_whole, is_independent } = *self;
        let CoverWeights { cost, demand, penalty, at_least, at_most } = weights;
        let edges_at = |col: usize| {
            graph
                .col(col)
                .filter(move |&row| is_independent && row != col)
                .map(move |row| (col.min(row) + 1, col.max(row) + 1))
        };
        let edges = || (0..graph.ncols()).flat_map(|col| edges_at(col).filter(move |edge| edge.0 == col + 1));
        let shortfalls = || (1..).zip(penalty).filter_map(|(row, penalty)| Some((row, penalty.as_ref()?)));
        let marker = |out: &mut dyn Write, word| {
            if is_whole { writeln!(out, "    MARKER    'MARKER'                 '{word}'") } else { Ok(()) }
        };

        writeln!(out, "NAME          COVER\nROWS\n N  COST")?;
        (1..=graph.nrows()).try_for_each(|row| writeln!(out, " G  R{row}"))?;
        edges().try_for_each(|(a, b)| writeln!(out, " L  E{a}_{b}"))?;

        writeln!(out, "COLUMNS")?;
        marker(out, "INTORG")?;
        for (col, cost) in (1..).zip(cost) {
            writeln!(out, "    X{col:<7}  COST      {cost}")?;
            graph.col(col - 1).try_for_each(|row| writeln!(out, "    X{col:<7}  R{:<7}  1", row + 1))?;
            edges_at(col - 1).try_for_each(|(a, b)| writeln!(out, "    X{col:<7}  E{:<7}  1", format!("{a}_{b}")))?;
        }
        shortfalls().try_for_each(|(row, penalty)| {
            writeln!(out, "    Z{row:<7}  COST      {penalty}\n    Z{row:<7}  R{row:<7}  1")
        })?;
        marker(out, "INTEND")?;

        writeln!(out, "RHS")?;
        (1..).zip(demand).try_for_each(|(row, demand)| writeln!(out, "    DEMAND    R{row:<7}  {demand}"))?;
        edges().try_for_each(|(a, b)| writeln!(out, "    DEMAND    E{:<7}  1", format!("{a}_{b}")))?;

        if is_whole || at_least.is_some() || at_most.is_some() {
            writeln!(out, "BOUNDS")?;
        }
        for col in 0..graph.ncols() {
            let name = format!("X{}", col + 1);
            if let Some(least) = at_least.as_ref().map(|at_least| at_least[col]).filter(|&least| least > 0.into()) {
                writeln!(out, " LO BOUND     {name:<8}  {least}")?;
            }
            match at_most.as_ref().and_then(|at_most| at_most[col]) {
                Some(most) => writeln!(out, " UP BOUND     {name:<8}  {most}")?,
                // Without a bound, most solvers take an integer variable to be 0 or 1.
                None if is_whole => writeln!(out, " PL BOUND     {name}")?,
                None => {}
            }
        }
        shortfalls().filter(|_| is_whole).try_for_each(|(row, _)| writeln!(out, " PL BOUND     Z{row}"))?;
        writeln!(out, "ENDATA")
    }
}
