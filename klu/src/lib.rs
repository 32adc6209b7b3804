//! KLU's C functions, on the public API of zerofill. `docs/klu.md` lists where they differ from KLU's.
//!
//! A call goes from [`exports`] through [`common`], which reads the caller's settings in whichever layout they
//! have, to [`analysis`], [`numeric`] or [`inspection`]. Only [`raw`] follows a pointer.

mod analysis;
mod common;
mod exports;
mod factors;
mod inspection;
mod numeric;
mod pattern;
mod raw;
mod status;
mod structs;
mod version;
