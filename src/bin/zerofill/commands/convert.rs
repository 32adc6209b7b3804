use std::path::PathBuf;

use clap::Args;
use zerofill::io::Writer;

use crate::failure::{Answer, Outcome};
use crate::input::pattern;
use crate::output::report::Shape;
use crate::run::{Phase, Run};

/// Write what was read as a clean, general Matrix Market file
#[derive(Args)]
#[command(after_help = "Example:\n  zerofill convert 1138_bus.tar.gz -o bus.mtx")]
pub struct Convert {
    /// A matrix, or a table: a grid, or pairs of item and set
    #[arg(value_name = "A")]
    matrix: PathBuf,
    /// The file to write; a name that ends in .gz or .bz2 is compressed
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Convert {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(&[Some(&self.matrix)], &[Some(&self.output)])?;
        let file = pattern::read(run, &self.matrix)?;
        run.begin(Phase::Compute);
        let shape = Shape::from(&file);
        run.begin(Phase::Write);
        run.write(Some(&self.output), |out| Writer::new().write_file(out, &file))?;
        run.report(&shape, |report| report.matrix(&self.matrix, &shape))?;
        Ok(Answer::Yes)
    }
}
