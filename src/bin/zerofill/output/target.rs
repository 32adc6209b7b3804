//! What an output's name stands for, and so how it is written.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::failure::is_dash;

/// The links that are followed in search of a file descriptor.
const MOST_LINKS: usize = 8;

pub enum Target {
    Stdout,
    /// A device, a pipe or an open descriptor: written as it comes, after anything that it holds.
    Stream(File),
    /// An ordinary file by its true name, open for writing if it exists.
    File(PathBuf, Option<File>),
}

/// The number in a name like /dev/fd/1, to which /dev/stdout leads.
fn descriptor(path: &Path) -> Option<u32> {
    let links =
        std::iter::successors(Some(path.to_owned()), |link| Some(link.parent()?.join(fs::read_link(link).ok()?)));
    links.take(MOST_LINKS).find_map(|link| {
        let folder = link.parent()?.canonicalize().ok()?;
        let is_own = folder == Path::new("/dev/fd") || Some(folder) == fs::canonicalize("/proc/self/fd").ok();
        link.file_name()?.to_str()?.parse().ok().filter(|_| is_own)
    })
}

pub fn is_stdout(path: &Path) -> bool {
    is_dash(path) || descriptor(path) == Some(1)
}

impl Target {
    pub fn open(path: &Path) -> io::Result<Self> {
        if is_stdout(path) {
            return Ok(Self::Stdout);
        } else if descriptor(path).is_some() {
            return File::options().append(true).open(path).map(Self::Stream);
        }

        let refusal = |kind, cause: &str| Err(io::Error::new(kind, cause));
        let is_folder = path.is_dir()
            || path.as_os_str().as_encoded_bytes().last().is_some_and(|&last| std::path::is_separator(last.into()));
        match fs::metadata(path) {
            _ if is_folder => refusal(ErrorKind::IsADirectory, "it is a folder; name a file in it"),
            Ok(existing) if !existing.is_file() => File::options().write(true).open(path).map(Self::Stream),
            Ok(existing) if existing.permissions().readonly() => {
                refusal(ErrorKind::PermissionDenied, "the file is read-only")
            }
            // Replacing a file needs no right to it, so the right is tried here.
            Ok(_) => Ok(Self::File(path.canonicalize()?, Some(File::options().write(true).open(path)?))),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            Err(_) if path.is_symlink() => refusal(ErrorKind::NotFound, "it is a link to a file that does not exist"),
            Err(_) => Ok(Self::File(resolve(path)?, None)),
        }
    }
}

/// The file that a path means, through any links, whether or not it exists yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|error| {
        let path = std::path::absolute(path)?;
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Err(error) };
        Ok(folder.canonicalize()?.join(name))
    })
}

/// Equal for two names of one ordinary file.
#[derive(PartialEq, Eq)]
pub enum Identity {
    #[cfg(unix)]
    Node(u64, u64),
    Name(PathBuf),
}

pub fn identity(path: &Path) -> Option<Identity> {
    match fs::metadata(path) {
        Ok(existing) if !existing.is_file() => None,
        #[cfg(unix)]
        Ok(existing) => {
            use std::os::unix::fs::MetadataExt;
            Some(Identity::Node(existing.dev(), existing.ino()))
        }
        _ => resolve(path).ok().map(Identity::Name),
    }
}

/// Whether a new file can take the old one's place with no loss of its owner or of its other names.
#[cfg(unix)]
pub fn can_replace(old: &Metadata, new: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (old.uid(), old.gid(), old.nlink()) == (new.uid(), new.gid(), 1)
}

#[cfg(not(unix))]
pub fn can_replace(_: &Metadata, _: &Metadata) -> bool {
    true
}
