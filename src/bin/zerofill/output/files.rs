//! Output files. All are written to temporary ones first, and put in place together.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub use super::target::is_stdout;
use super::target::{Target, can_replace, identity};
use crate::failure::{Failure, Outcome, is_dash};
use crate::process::signals::Deferral;

enum Staged {
    /// It lies beside its target, and is renamed.
    Beside(NamedTempFile),
    /// It is copied into the old file, which has another owner, other names, or a folder closed to us.
    Apart { new: File, old: File },
}

#[derive(Default)]
pub struct Outputs {
    staged: Vec<(Staged, PathBuf)>,
    /// Held while there are temporary files. It is dropped after them, so Ctrl-C leaves none behind.
    deferral: Option<Deferral>,
    /// Whether the reader of standard output has had enough.
    pub is_stdout_closed: bool,
}

impl Outputs {
    /// A name that ends in `.gz` or `.bz2` is compressed.
    pub fn write(&mut self, path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
        let written = Target::open(path).and_then(|target| match target {
            Target::Stdout => encode(path, io::stdout().lock(), contents),
            Target::Stream(stream) => encode(path, stream, contents),
            Target::File(target, old) => self.stage(path, target, old, contents),
        });
        match written {
            // The other files and the exit status still count.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_stdout_closed |= is_stdout(path),
            written => written.map_err(Failure::writing(path))?,
        }
        Ok(())
    }

    fn stage(
        &mut self,
        path: &Path,
        target: PathBuf,
        old: Option<File>,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let deferral = self.deferral.get_or_insert_with(Deferral::begin);

        // `File::create_new` gives the usual permissions, where a temporary file's are private.
        let beside =
            tempfile::Builder::new().make_in(target.parent().unwrap_or(&target), |path| File::create_new(path));
        let mut staged = match (beside, old) {
            (beside, None) => Staged::Beside(beside?),
            (Ok(new), Some(old)) if can_replace(&old.metadata()?, &new.as_file().metadata()?) => {
                new.as_file().set_permissions(old.metadata()?.permissions())?;
                Staged::Beside(new)
            }
            (_, Some(old)) => Staged::Apart { new: tempfile::tempfile()?, old },
        };

        let file = match &mut staged {
            Staged::Beside(new) => new.as_file_mut(),
            Staged::Apart { new, .. } => new,
        };
        encode(path, Interruptible(file, deferral), contents)?;
        self.staged.push((staged, target));
        Ok(())
    }

    pub fn commit(&mut self) -> Outcome<()> {
        if self.deferral.as_ref().is_some_and(Deferral::is_signalled) {
            self.staged.clear();
        }
        for (staged, target) in self.staged.drain(..) {
            let placed = match staged {
                Staged::Beside(new) => new.persist(&target).map(drop).map_err(|error| error.error),
                Staged::Apart { mut new, mut old } => {
                    new.rewind().and_then(|()| io::copy(&mut new, &mut old)).and_then(|len| old.set_len(len))
                }
            };
            placed.map_err(Failure::writing(&target))?;
        }
        self.deferral = None;
        Ok(())
    }
}

/// Fails after Ctrl-C, so that the temporary files are dropped.
struct Interruptible<'a>(&'a mut File, &'a Deferral);

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_signalled() { Err(io::Error::other("interrupted")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn encode(path: &Path, out: impl Write, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    fn buffered<W: Write>(out: W, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<W> {
        let mut out = BufWriter::new(out);
        contents(&mut out)?;
        out.into_inner().map_err(io::IntoInnerError::into_error)
    }
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("gz") => buffered(flate2::write::GzEncoder::new(out, flate2::Compression::default()), contents)?.finish(),
        Some("bz2") => buffered(bzip2::write::BzEncoder::new(out, bzip2::Compression::default()), contents)?.finish(),
        _ => buffered(out, contents),
    }?
    .flush()
}

/// Refuses, before any work, an output that would replace an input or another output.
pub fn check_distinct(inputs: &[&Path], outputs: &[&Path]) -> Outcome<()> {
    for (paths, stream) in [(inputs, "input"), (outputs, "output")] {
        if paths.iter().filter(|path| is_dash(path)).count() > 1 {
            return Err(Failure::Refused(format!("only one file can be standard {stream}")));
        }
    }

    let mut taken: Vec<_> = inputs.iter().filter(|path| !is_dash(path)).filter_map(|path| identity(path)).collect();
    for path in outputs.iter().filter(|path| !is_stdout(path)) {
        // A folder that is missing is reported when the file is written, unless it is made by then.
        let Some(target) = identity(path) else { continue };
        if taken.contains(&target) {
            return Err(Failure::Refused(format!(
                "{} is also an input or another output; choose another name",
                path.display()
            )));
        }
        taken.push(target);
    }
    Ok(())
}
