use std::path::Path;

use clap::Args;
use clap_complete::Shell;

use crate::failure::{Answer, Outcome};
use crate::run::Run;

/// Print the completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  source <(zerofill completions bash)")]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

impl Completions {
    pub fn run(&self, run: &mut Run, mut command_line: clap::Command) -> Outcome {
        let stdout = Some(Path::new("-"));
        run.uses(&[], &[stdout])?;

        // The generator panics on a failed write, so it gets one that cannot fail.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command_line, "zerofill", &mut script);
        run.write(stdout, |out| out.write_all(&script))?;
        Ok(Answer::Yes)
    }
}
