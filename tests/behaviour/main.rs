//! The tests, by behaviour. They are one program, so that the library is linked once.

mod common;

mod accuracy;
mod api;
mod batches;
mod boeing;
mod borders;
#[cfg(feature = "cli")]
mod cli;
mod cliffs;
mod covering;
mod factoring;
mod given;
mod imports;
mod interop;
mod limits;
mod location;
mod methods;
mod ordering;
mod preprocessing;
mod reading;
mod refactoring;
mod searching;
mod singular;
mod symmetric;
mod threads;
mod writing;
