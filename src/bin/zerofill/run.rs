//! What every command shares: reading its files, timing its phases, and giving its report.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use serde::Serialize;
use zerofill::io::{MatrixFile, Reader};

use crate::args::Options;
use crate::failure::{Failure, Outcome, input_name, is_dash};
use crate::outputs::{Outputs, check_distinct};
use crate::progress::Progress;
use crate::report::Report;

#[derive(Clone, Copy)]
pub enum Phase {
    Read,
    Compute,
    Factor,
    Solve,
    Write,
}

impl Phase {
    /// Its key in `--timings`, and its word in the progress line.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Read => ("read", "reading"),
            Self::Compute => ("compute", "computing"),
            Self::Factor => ("factor", "factoring"),
            Self::Solve => ("solve", "solving"),
            Self::Write => ("write", "writing"),
        }
    }
}

pub struct Run {
    options: Options,
    pub outputs: Outputs,
    progress: Progress,
    /// Each phase with its start.
    phases: Vec<(Phase, Instant)>,
    stdout_is_taken: bool,
}

impl Run {
    pub fn new(options: Options) -> Self {
        let phases = vec![(Phase::Read, Instant::now())];
        Self { options, outputs: Outputs::default(), progress: Progress::start(), phases, stdout_is_taken: false }
    }

    /// Declares the files of a command. Absent ones are `None`.
    pub fn uses(&mut self, inputs: &[Option<&Path>], outputs: &[Option<&Path>]) -> Outcome<()> {
        let [inputs, outputs] = [inputs, outputs].map(|paths| paths.iter().flatten().copied().collect::<Vec<_>>());
        self.stdout_is_taken = outputs.iter().any(|path| is_dash(path));
        if self.stdout_is_taken && self.options.json {
            return Err(Failure::Refused("--json needs standard output for itself; name a file in place of -".into()));
        }
        check_distinct(&inputs, &outputs)
    }

    pub fn begin(&mut self, phase: Phase) {
        self.phases.push((phase, Instant::now()));
        self.progress.doing(phase.names().1.into());
    }

    pub fn warn(&self, message: &str) {
        self.progress.say(&format!("warning: {message}"));
    }

    pub fn read_matrix(&self, path: &Path) -> Outcome<MatrixFile> {
        self.read(path, Reader::new())
    }

    /// A matrix, or a number on each line.
    pub fn read_vector(&self, path: &Path) -> Outcome<MatrixFile> {
        self.read(path, Reader::new().plain_vectors(true))
    }

    fn read(&self, path: &Path, reader: Reader) -> Outcome<MatrixFile> {
        self.progress.doing(format!("reading {}", input_name(path)));
        let reader = reader.keep_zeros(self.options.keep_zeros).zero_based(self.options.zero_based);
        let file = if is_dash(path) { reader.read(io::stdin().lock()) } else { reader.read_path(path) }?;
        for warning in file.warnings() {
            self.warn(&format!("{}: {warning}", input_name(path)));
        }
        Ok(file)
    }

    /// Writes the file if its flag was given.
    pub fn write(
        &mut self,
        path: Option<&Path>,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome<()> {
        if self.stdout_is_taken {
            self.progress.stop();
        }
        path.map_or(Ok(()), |path| self.outputs.write(path, contents))
    }

    /// Puts the files in place, then prints the JSON or the plain report.
    pub fn report(&mut self, json: &impl Serialize, plain: impl FnOnce(&mut Report)) -> Outcome<()> {
        self.outputs.commit()?;
        self.progress.stop();
        let out: Box<dyn Write> =
            if self.stdout_is_taken { Box::new(io::stderr()) } else { Box::new(io::stdout().lock()) };
        let mut out = BufWriter::new(out);
        let printed = if self.options.json {
            serde_json::to_writer(&mut out, json).map_err(io::Error::from).and_then(|()| writeln!(out))
        } else {
            let mut report = Report::default();
            plain(&mut report);
            write!(out, "{report}")
        };
        match printed.and_then(|()| out.flush()).map_err(Failure::writing(Path::new("-"))) {
            // The work is done, so the exit status still gives the answer.
            Err(Failure::ClosedPipe) => Ok(()),
            result => result,
        }
    }

    /// Says what failed, gives the timings, and returns the exit status.
    pub fn finish(mut self, outcome: Outcome<u8>) -> u8 {
        self.progress.stop();
        let (status, message) = match outcome {
            Ok(status) => (status, None),
            Err(Failure::ClosedPipe) => (self.outputs.commit().map_or(2, |()| 0), None),
            Err(Failure::Singular(message)) => (1, Some(message)),
            Err(Failure::Refused(message)) => (2, Some(message)),
        };
        if let Some(message) = message {
            self.progress.say(&format!("error: {message}"));
        }
        if self.options.timings {
            let ends = self.phases.iter().skip(1).map(|phase| phase.1).chain([Instant::now()]);
            let seconds = |(&(phase, start), end): (&(Phase, Instant), Instant)| {
                format!("\"{}\":{:.6}", phase.names().0, (end - start).as_secs_f64())
            };
            self.progress
                .say(&format!("{{{}}}", self.phases.iter().zip(ends).map(seconds).collect::<Vec<_>>().join(",")));
        }
        status
    }
}
