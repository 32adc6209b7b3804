//! The `zerofill` command: a thin client of the library's public API.

#[cfg(target_os = "linux")]
mod allocator;
mod args;
mod commands;
mod failure;
mod mps;
mod outputs;
mod plot;
mod progress;
mod report;
mod run;
mod tables;
mod weights;

use std::process::ExitCode;

use clap::Parser;

use crate::args::Arguments;
use crate::failure::Answer;
use crate::run::Run;

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    {
        allocator::keep_freed_memory();
        allocator::report_running_out();
    }
    let Arguments { command, options } = Arguments::parse();
    let mut run = Run::new(options);
    let outcome = command.run(&mut run);
    ExitCode::from(run.finish(outcome.map(|answer| u8::from(answer == Answer::No))))
}
