//! Dense kernels: the matrix product, and the factorization of one panel.

mod group;
pub mod kernels;
pub mod open_panel;
pub mod product;
