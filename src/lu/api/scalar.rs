//! The numbers that can be factored, and the code that is compiled for each.
//!
//! The public functions are thin, and reach all else through a table of function pointers. So the generic code is
//! compiled once, here, and not again in every crate that calls it.

use nalgebra::ComplexField;
use num_complex::Complex;

use crate::Error;
use crate::graph::Compressed;
use crate::lu::factorization::batch::BatchReport;
use crate::lu::factorization::hermitian::Inertia;
use crate::lu::factorization::parts::LuParts;
use crate::lu::factorization::solves::Accuracy;
use crate::lu::factorization::state::{Factorization, Refactored};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::{InputMatrix, StoredMatrix};
use crate::lu::options::LuOptions;
use crate::lu::preview::{self, Prediction};
use crate::lu::reduce::reduced::ReducedSystem;
use crate::lu::solve::substitution::SolveWorkspace;
use crate::lu::solve::system::System;

/// `f32`, `f64`, or a `Complex` of either. The trait is sealed.
pub trait Scalar: ComplexField + HasTable {}

/// Cannot be named outside the crate.
pub trait HasTable: Number {
    fn table() -> &'static FunctionTable<Self>;
}

macro_rules! scalars {
    ($(#[$inlining:meta] $type:ty,)*) => {$(
        impl Scalar for $type {}
        impl HasTable for $type {
            #[$inlining]
            fn table() -> &'static FunctionTable<Self> {
                &FunctionTable::ALL
            }
        }
    )*};
}
// Few use single precision, so it is compiled only where it is used.
scalars! {
    #[inline(never)] f64,
    #[inline(never)] Complex<f64>,
    #[inline] f32,
    #[inline] Complex<f32>,
}

/// For the sorted, finite rows of a square matrix of full structural rank.
pub(crate) fn predict<T: Scalar>(rows: Compressed<T>, options: &LuOptions) -> Result<Prediction, Error> {
    (T::table().predict)(rows, options)
}

macro_rules! table {
    ($($name:ident = $function:path: fn($($argument:ty),*) -> $result:ty;)*) => {
        pub struct FunctionTable<T: Number> {
            $(pub(super) $name: fn($($argument),*) -> Result<$result, Error>,)*
        }

        impl<T: Number> FunctionTable<T> {
            const ALL: Self = Self { $($name: $function),* };
        }
    };
}
table! {
    store = StoredMatrix::new: fn(InputMatrix<T>) -> StoredMatrix<T>;
    factor = Factorization::new: fn(InputMatrix<T>, &LuOptions) -> Factorization<T>;
    renew = Factorization::renew: fn(&mut Factorization<T>) -> Refactored;
    refactor_values = Factorization::refactor_values: fn(&mut Factorization<T>, &[T]) -> Refactored;
    solve = Factorization::solve: fn(&Factorization<T>, &mut [T], System) -> ();
    solve_with_errors = Factorization::solve_with_errors: fn(&Factorization<T>, &mut [T], System) -> Accuracy;
    solve_in_place = Factorization::solve_in_place: fn(&mut Factorization<T>, &mut [T], System) -> ();
    solve_with_workspace = Factorization::solve_with_workspace:
        fn(&Factorization<T>, &mut [T], System, &mut SolveWorkspace<T>, &mut Vec<T::Batched>) -> ();
    apply_inverse = Factorization::apply_inverse: fn(&Factorization<T>, &mut [T], System) -> ();
    solve_batch = Factorization::solve_batch: fn(&Factorization<T>, &[T], &mut [T]) -> BatchReport;
    condition_estimate = Factorization::condition_estimate: fn(&Factorization<T>) -> f64;
    distance_to_singular = Factorization::distance_to_singular: fn(&Factorization<T>) -> f64;
    may_be_singular = Factorization::may_be_singular: fn(&Factorization<T>) -> bool;
    pivot_growth = Factorization::pivot_growth: fn(&Factorization<T>) -> f64;
    parts = Factorization::parts: fn(&Factorization<T>) -> LuParts<T>;
    plain_parts = Factorization::plain_parts: fn(&Factorization<T>) -> LuParts<T>;
    log_determinant = Factorization::log_determinant: fn(&Factorization<T>) -> (T, f64);
    inverse_diagonal = Factorization::inverse_diagonal: fn(&Factorization<T>) -> Vec<T>;
    inertia = Factorization::inertia: fn(&Factorization<T>) -> Inertia;
    solve_sqrt = Factorization::solve_sqrt: fn(&Factorization<T>, &mut [T]) -> ();
    predict = preview::predict: fn(Compressed<T>, &LuOptions) -> Prediction;
    reduction = ReducedSystem::new: fn(InputMatrix<T>, &LuOptions) -> ReducedSystem<T>;
    keeping = ReducedSystem::keeping: fn(InputMatrix<T>, &[usize], &LuOptions) -> ReducedSystem<T>;
    reduce = ReducedSystem::reduce: fn(&ReducedSystem<T>, &[T]) -> Vec<T>;
    expand = ReducedSystem::expand: fn(&ReducedSystem<T>, &mut [T], &[T]) -> ();
}
