//! Output files. All are written beside their targets first, and moved into place together.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Outcome, is_dash};

#[derive(Default)]
pub struct Outputs {
    staged: Vec<(NamedTempFile, PathBuf)>,
}

impl Outputs {
    /// A name that ends in `.gz` or `.bz2` is compressed.
    pub fn write(&mut self, path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
        self.stage(path, contents).map_err(Failure::writing(path))
    }

    fn stage(&mut self, path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        if is_dash(path) {
            return encode(path, io::stdout().lock(), contents);
        }
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            // A device or a pipe cannot be replaced.
            return encode(path, File::options().write(true).open(path)?, contents);
        }
        let target = resolve(path)?;
        // `File::create_new` gives the usual permissions, where a temporary file's are private.
        let mut file =
            tempfile::Builder::new().make_in(target.parent().unwrap_or(&target), |path| File::create_new(path))?;
        if let Some(existing) = existing {
            if existing.permissions().readonly() {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
            }
            file.as_file().set_permissions(existing.permissions())?;
        }
        encode(path, file.as_file_mut(), contents)?;
        self.staged.push((file, target));
        Ok(())
    }

    pub fn commit(&mut self) -> Outcome<()> {
        for (file, target) in self.staged.drain(..) {
            file.persist(&target).map_err(|error| Failure::writing(&target)(error.error))?;
        }
        Ok(())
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

/// The file that a path means, through any links, whether or not it exists yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|error| {
        let path = std::path::absolute(path)?;
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Err(error) };
        Ok(folder.canonicalize()?.join(name))
    })
}

/// Refuses, before any work, an output that would replace an input or another output.
pub fn check_distinct(inputs: &[&Path], outputs: &[&Path]) -> Outcome<()> {
    for (paths, stream) in [(inputs, "input"), (outputs, "output")] {
        if paths.iter().filter(|path| is_dash(path)).count() > 1 {
            return Err(Failure::Refused(format!("only one file can be standard {stream}")));
        }
    }
    let mut taken: Vec<PathBuf> =
        inputs.iter().filter(|path| !is_dash(path)).filter_map(|path| resolve(path).ok()).collect();
    for path in outputs.iter().filter(|path| !is_dash(path) && (path.is_file() || !path.exists())) {
        // A folder that is missing is reported when the file is written, unless it is made by then.
        let Ok(target) = resolve(path) else { continue };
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
