//! A file for each command, and a few for what commands share.

mod check;
mod completions;
mod convert;
mod edges;
mod order;
mod ordering;

use clap::Subcommand;

use crate::failure::Outcome;
use crate::run::Run;

#[derive(Subcommand)]
pub enum Command {
    Order(order::Order),
    Check(check::Check),
    Edges(edges::Edges),
    Convert(convert::Convert),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(&self, run: &mut Run) -> Outcome {
        match self {
            Self::Order(command) => command.run(run),
            Self::Check(command) => command.run(run),
            Self::Edges(command) => command.run(run),
            Self::Convert(command) => command.run(run),
            Self::Completions(command) => command.run(run),
        }
    }
}
