//! The top of the command line. Each command's own arguments are in its file.

use clap::{Args, Parser};

use crate::commands::Command;

/// Zero-fill elimination orders, least-fill sparse LU and greedy covering, with proofs.
#[derive(Parser)]
#[command(
    version,
    propagate_version = true,
    max_term_width = 100,
    after_help = "Matrices are Matrix Market files: plain, gzip, bzip2, or a collection's name.tar.gz. \
                  Indices count from 1, and - is standard input or output.\n\n\
                  Exit status: 0 done; 1 the answer is no; 2 bad input or usage.\n\n\
                  Example:\n  zerofill order circuit.mtx"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Options {
    /// Print one JSON object in place of the report
    #[arg(long, global = true)]
    pub json: bool,
    /// End standard error with a JSON line of the seconds that each phase took
    #[arg(long, global = true)]
    pub timings: bool,
    /// Count stored zeros as entries
    #[arg(long, global = true)]
    pub keep_zeros: bool,
    /// Read the indices in input files as counting from 0
    #[arg(long, global = true)]
    pub zero_based: bool,
}
