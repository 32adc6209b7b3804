//! A file for each command, and a few for what commands share.

mod analyze;
mod check;
mod completions;
mod convert;
mod cover;
mod covering;
mod dominate;
mod edges;
mod expand;
mod locate;
mod order;
mod ordering;
mod reduce;
mod searching;
mod solve;
mod system;

use clap::Subcommand;

use crate::failure::Outcome;
use crate::run::Run;

#[derive(Subcommand)]
pub enum Command {
    Order(order::Order),
    Analyze(analyze::Analyze),
    Check(check::Check),
    Edges(edges::Edges),
    Solve(solve::Solve),
    Reduce(reduce::Reduce),
    Expand(expand::Expand),
    Cover(cover::Cover),
    Locate(locate::Locate),
    Dominate(dominate::Dominate),
    Convert(convert::Convert),
    Completions(completions::Completions),
}

impl Command {
    /// `command_line` describes the whole of it, for the completions.
    pub fn run(&self, run: &mut Run, command_line: fn() -> clap::Command) -> Outcome {
        match self {
            Self::Order(command) => command.run(run),
            Self::Analyze(command) => command.run(run),
            Self::Check(command) => command.run(run),
            Self::Edges(command) => command.run(run),
            Self::Solve(command) => command.run(run),
            Self::Reduce(command) => command.run(run),
            Self::Expand(command) => command.run(run),
            Self::Cover(command) => command.run(run),
            Self::Locate(command) => command.run(run),
            Self::Dominate(command) => command.run(run),
            Self::Convert(command) => command.run(run),
            Self::Completions(command) => command.run(run, command_line()),
        }
    }
}
