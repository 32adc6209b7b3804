//! From bytes to cells, and what one cell can hold: a header, a name, a number or a mark.

pub mod text;

pub mod options;
pub mod refusal;

pub mod header;

pub mod numbers;

pub mod records;

pub mod cells;
pub mod separator;

pub mod names;
mod workbook;

pub mod sheet;
