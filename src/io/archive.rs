//! A collection's download: `name/name.mtx` or `name/name.rb`, perhaps with its right-hand side `name_b`.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::source::Bytes;
use super::{MatrixFile, ReadError};

/// Whether the name ends as a matrix's does: .mtx, .rb, .hb, or a Harwell-Boeing type such as .rua.
fn is_matrix(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_type =
        matches!(ending.as_encoded_bytes(), [b'r' | b'c' | b'p' | b'i', b's' | b'u' | b'h' | b'z' | b'r', b'a' | b'e']);
    // macOS adds a file `._name` beside each one.
    (is_type || ["mtx", "rb", "hb"].iter().any(|known| ending == *known)) && !name(path).starts_with("._")
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Failing `name/name`, a lone matrix will do. `read` reads a member.
pub(super) fn read(
    archive: Bytes<'_>,
    read: impl Fn(&mut dyn Read) -> Result<MatrixFile, ReadError>,
) -> Result<MatrixFile, ReadError> {
    let mut archive = tar::Archive::new(archive);
    let (mut matrix, mut sides, mut first, mut members) = (None::<(PathBuf, _)>, Vec::new(), None, 0);
    for entry in archive.entries()? {
        let mut entry = entry?;
        let (path, kind) = (entry.path()?.into_owned(), entry.header().entry_type());
        if kind.is_dir() || !is_matrix(&path) {
            continue;
        }
        let mut read = || {
            let link = || ReadError::malformed("this member is a link, and not a file; unpack the archive and name it");
            if kind.is_symlink() || kind.is_hard_link() { Err(link()) } else { read(&mut entry) }
                .map_err(|error| error.in_file(Some(&path)))
        };

        let (folder, stem) = (path.parent().unwrap_or(&path).to_owned(), name(&path));
        let own_name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        members += 1;
        if stem == own_name {
            // The same matrix may come in both formats.
            match &matrix {
                None => matrix = Some((folder, read()?)),
                Some((other, _)) if *other == folder => {}
                Some(_) => {
                    return Err(ReadError::malformed("the archive holds several matrices; unpack it and name one"));
                }
            }
        } else if stem.strip_suffix("_b") == Some(&own_name) {
            sides.push((folder, read()));
        } else if members == 1 {
            first = Some(read());
        }
    }
    // The checksum of the compression comes after the archive's own end.
    std::io::copy(&mut archive.into_inner(), &mut std::io::sink())?;

    match (matrix, first) {
        (Some((folder, mut matrix)), _) => {
            let own = sides.into_iter().rfind(|side| side.0 == folder).map(|side| side.1).transpose()?;
            matrix.rhs = own.map(Box::new).or(matrix.rhs);
            Ok(matrix)
        }
        (None, Some(only)) if members == 1 => only,
        _ => Err(ReadError::malformed(format!(
            "the archive has {members} .mtx or .rb files, and none is name/name.mtx; unpack it, or download the Matrix Market version"
        ))),
    }
}
