//! What every command shares: reading its files, timing its phases, and giving its report.

mod inputs;
mod options;
mod progress;

use std::cell::RefCell;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::time::Instant;

use serde::Serialize;
use zerofill::io::{MatrixFile, ReadError, Reader};
use zerofill::table::{self, Keys, Refusal, Sets};

use self::inputs::{LineNames, WithInputs};
pub use self::options::Options;
use self::progress::Progress;
use crate::failure::{Failure, Outcome, input_name, is_dash};
use crate::output::files::{Outputs, check_distinct, is_stdout};
use crate::output::json;
use crate::output::report::{Report, indices};
use crate::text::{first_few, quoted};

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

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal.to_string())
    }
}

/// `plan.xlsx#Costs` is a sheet of a workbook.
pub fn split_sheet(path: &Path) -> (&Path, Option<&str>) {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
    match text.to_ascii_lowercase().find(".xlsx#").map(|at| text.split_at(at + ".xlsx".len())) {
        Some((file, sheet)) => (Path::new(file), Some(&sheet[1..])),
        None => (path, None),
    }
}

pub struct Run {
    pub options: Options,
    pub tables: table::Reader,
    line_names: Option<LineNames>,
    warnings: RefCell<Vec<String>>,
    outputs: Outputs,
    progress: Progress,
    /// Each phase with its start.
    phases: Vec<(Phase, Instant)>,
    stdout_is_taken: bool,
}

impl Run {
    pub fn new(options: Options) -> Self {
        let phases = vec![(Phase::Read, Instant::now())];
        Self {
            tables: table::Reader::new(options.for_tables()),
            options,
            line_names: None,
            warnings: RefCell::default(),
            outputs: Outputs::default(),
            progress: Progress::start(),
            phases,
            stdout_is_taken: false,
        }
    }

    /// Declares the files of a command. Absent ones are `None`.
    pub fn uses(&mut self, inputs: &[Option<&Path>], outputs: &[Option<&Path>]) -> Outcome<()> {
        let [inputs, outputs] = [inputs, outputs].map(|paths| paths.iter().flatten().copied().collect::<Vec<_>>());
        self.stdout_is_taken = outputs.iter().any(|path| is_stdout(path)) && !self.options.json;
        if outputs.iter().any(|path| is_dash(path)) && self.options.json {
            return Err(Failure::Refused("--json needs standard output for itself; name a file in place of -".into()));
        }
        check_distinct(&inputs.iter().map(|path| split_sheet(path).0).collect::<Vec<_>>(), &outputs)
    }

    pub fn begin(&mut self, phase: Phase) {
        self.phases.push((phase, Instant::now()));
        self.progress.doing(phase.names().1.into());
    }

    /// Comes after the last table.
    pub fn check_columns(&self) -> Outcome<()> {
        Ok(self.tables.check_headers()?)
    }

    /// Lets the report name the rows and the columns of a table's pattern.
    pub fn name_lines(&mut self, sets: &Sets) {
        let names = |keys: Keys<'_>| keys.names.map(|names| names.iter().map(String::from).collect());
        self.line_names = Some(LineNames { row_names: names(sets.items()), col_names: names(sets.sets()) });
    }

    /// Lists rows, or columns, by their names if they came from a table with names.
    pub fn list(&self, noun: &str, lines: &[usize]) -> String {
        let names = self.line_names.as_ref().map(|all| if noun == "row" { &all.row_names } else { &all.col_names });
        let list = match names.and_then(Option::as_ref) {
            Some(names) => first_few(lines.iter().map(|&line| quoted(&names[line]))),
            None => indices(lines),
        };
        format!("{noun}{} {list}", if lines.len() == 1 { "" } else { "s" })
    }

    /// On standard error now, and later in the JSON.
    pub fn warn(&self, message: &str) {
        self.progress.say(&format!("warning: {message}"));
        self.warnings.borrow_mut().push(message.into());
    }

    pub fn doing(&self, activity: String) {
        self.progress.doing(activity);
    }

    pub fn reading(&self, path: &Path) {
        self.doing(format!("reading {}", input_name(path)));
    }

    pub fn read_matrix(&self, path: &Path) -> Outcome<MatrixFile> {
        self.reading(path);
        self.read_with(path, Reader::new(), |reader| {
            if is_dash(path) { reader.read(io::stdin().lock()) } else { reader.read_path(path) }
        })
    }

    /// Gives the reader the command's options, and the user its warnings about the file at `path`.
    pub fn read_with(
        &self,
        path: &Path,
        reader: Reader,
        read: impl FnOnce(Reader) -> Result<MatrixFile, ReadError>,
    ) -> Outcome<MatrixFile> {
        let reader = reader.keep_zeros(self.options.keep_zeros).zero_based(self.options.zero_based);
        let file = read(reader).map_err(Failure::reading(path))?;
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
        if self.outputs.is_stdout_closed {
            return Ok(());
        }

        let out: Box<dyn Write> =
            if self.stdout_is_taken { Box::new(io::stderr()) } else { Box::new(io::stdout().lock()) };
        let mut out = BufWriter::new(out);
        let (names, usage) = (self.line_names.as_ref(), self.tables.usage());
        let printed = if self.options.json {
            json::write(&mut out, &WithInputs::new(json, names, &usage, &self.warnings.borrow()))
        } else {
            let mut report = Report::default();
            plain(&mut report);
            inputs::explain(&mut report, names, &usage);
            write!(out, "{report}")
        };
        match printed.and_then(|()| out.flush()) {
            // The work is done, so the exit status still gives the answer.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            printed => printed.map_err(Failure::writing(Path::new("-"))),
        }
    }

    /// Says what failed, gives the timings, and returns the exit status.
    pub fn finish(self, outcome: Outcome<u8>) -> u8 {
        self.progress.stop();
        drop(self.outputs);

        let (status, message) = match outcome {
            Ok(status) => (status, None),
            Err(Failure::Unsolved(message)) => (1, Some(message)),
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
