//! The covering problem as a linear program in free MPS format.

use std::io::{self, Write};

use zerofill::{BipartiteGraph, Decimal};

pub struct Problem<'a> {
    pub graph: &'a BipartiteGraph,
    pub cost: &'a [Decimal],
    pub demand: &'a [Decimal],
    pub penalty: &'a [Option<Decimal>],
}

/// Row i is `Ri`, column j is `Xj`, and the shortfall of row i is `Zi`, all counted from 1.
/// The fields also stand where fixed MPS wants them, as far as they fit.
pub fn write_mps(out: &mut dyn Write, Problem { graph, cost, demand, penalty }: &Problem<'_>) -> io::Result<()> {
    writeln!(out, "NAME          COVER\nROWS\n N  COST")?;
    (1..=graph.nrows()).try_for_each(|row| writeln!(out, " G  R{row}"))?;
    writeln!(out, "COLUMNS")?;
    for (col, cost) in (1..).zip(*cost) {
        writeln!(out, "    X{col:<7}  COST      {cost}")?;
        graph.col(col - 1).try_for_each(|row| writeln!(out, "    X{col:<7}  R{:<7}  1", row + 1))?;
    }
    for (row, penalty) in (1..).zip(*penalty) {
        if let Some(penalty) = penalty {
            writeln!(out, "    Z{row:<7}  COST      {penalty}\n    Z{row:<7}  R{row:<7}  1")?;
        }
    }
    writeln!(out, "RHS")?;
    (1..).zip(*demand).try_for_each(|(row, demand)| writeln!(out, "    DEMAND    R{row:<7}  {demand}"))?;
    writeln!(out, "ENDATA")
}
