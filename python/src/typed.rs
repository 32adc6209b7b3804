//! One of the four types that are factored, chosen at run time by the type of an array.

use num_complex::{Complex32, Complex64};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

/// Declares `$name`, with a variant for each type that holds a `$holder` of it.
macro_rules! of_each_type {
    ($(#[$attribute:meta])* $name:ident $(<$life:lifetime>)?, $holder:ident) => {
        $(#[$attribute])*
        pub enum $name $(<$life>)? {
            F32($holder<$($life,)? f32>),
            F64($holder<$($life,)? f64>),
            C32($holder<$($life,)? Complex32>),
            C64($holder<$($life,)? Complex64>),
        }
    };
}

/// Evaluates `$body` with whatever is inside. With `into`, it wraps the result in the same variant of that enum.
macro_rules! each {
    ($name:ident, $value:expr, |$inner:ident| $body:expr) => {
        match $value {
            $name::F32($inner) => $body,
            $name::F64($inner) => $body,
            $name::C32($inner) => $body,
            $name::C64($inner) => $body,
        }
    };
    ($name:ident into $target:ident, $value:expr, |$inner:ident| $body:expr) => {
        match $value {
            $name::F32($inner) => $target::F32($body),
            $name::F64($inner) => $target::F64($body),
            $name::C32($inner) => $target::C32($body),
            $name::C64($inner) => $target::C64($body),
        }
    };
}

pub(crate) use {each, of_each_type};

of_each_type!(#[derive(FromPyObject)] Values<'py>, PyReadonlyArray1);
