//! Tells which layout of `klu_l_common` the caller has. To guess wrong would overwrite its memory.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use crate::raw::loaded_libraries;

const VARIABLE: &str = "ZEROFILL_KLU_VERSION";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    One,
    Two,
}

impl Version {
    fn parse(major: &str) -> Option<Self> {
        [("1", Self::One), ("2", Self::Two)].into_iter().find(|known| known.0 == major).map(|known| known.1)
    }
}

/// `None` if there is no telling. It is looked for again whenever a library has been loaded.
pub fn current() -> Option<Version> {
    static KNOWN: Mutex<(u64, Option<Version>)> = Mutex::new((0, None));

    let (changes, version) = &mut *KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(libraries) = loaded_libraries(changes) {
        *version = std::env::var(VARIABLE).map_or_else(|_| beside(&libraries), |major| Version::parse(&major));
        if version.is_none() {
            let advice = format!("set {VARIABLE} to 1 or 2, the version of the program's klu.h");
            let _ = writeln!(std::io::stderr(), "zerofill: the layout of klu_l_common is not certain; {advice}");
        }
    }
    *version
}

/// That of every KLU among these. With none, the program may have been compiled with either header.
fn beside(libraries: &[String]) -> Option<Version> {
    let mut versions = libraries.iter().filter(|path| is_klu(file_name(path))).map(|path| {
        // A name with no version is a link to one that has it.
        let real = || std::fs::canonicalize(path).ok().and_then(|real| major(&real.to_string_lossy()));
        major(path).or_else(real)
    });
    let first = versions.next()?;
    first.filter(|_| versions.all(|other| other == first))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// A wheel renames its copy to the likes of `libklu-4af5f104.so.2.3.5`.
fn is_klu(name: &str) -> bool {
    name.strip_prefix("libklu").is_some_and(|rest| rest.starts_with(['.', '-']))
}

fn major(path: &str) -> Option<Version> {
    Version::parse(file_name(path).split_once(".so.")?.1.split('.').next()?)
}
