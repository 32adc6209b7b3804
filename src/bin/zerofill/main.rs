//! The `zerofill` command: a thin client of the library's public API.
//!
//! Each module imports only those that are declared before it.

mod text;

mod process;

mod failure;

mod output;

mod run;

mod input;

mod commands;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::commands::Command;
use crate::failure::Answer;
use crate::run::{Options, Run};

/// Zero-fill elimination orders, least-fill sparse LU and greedy covering, with proofs.
#[derive(Parser)]
#[command(
    version,
    propagate_version = true,
    max_term_width = 100,
    after_help = "Matrices are Matrix Market, Harwell-Boeing or Rutherford-Boeing files: plain, gzip, bzip2, or a \
                  collection's name.tar.gz. Indices count from 1, and - is standard input or output.\n\n\
                  Exit status: 0 done; 1 the answer is no; 2 bad input or usage.\n\n\
                  Example:\n  zerofill order circuit.mtx"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    process::prepare();
    let Arguments { command, options } = Arguments::try_parse().unwrap_or_else(|error| {
        // A usage error repeats the argument, so it is made again from ones that are safe to show.
        let safe = std::env::args_os().map(|argument| text::shown(&argument.to_string_lossy()).into_owned());
        Arguments::try_parse_from(safe).err().unwrap_or(error).exit()
    });

    let mut run = Run::new(options);
    let outcome = command.run(&mut run, Arguments::command);
    ExitCode::from(run.finish(outcome.map(|answer| u8::from(answer == Answer::No))))
}
