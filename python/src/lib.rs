//! `zerofill._core`: arrays in and out of the crate's public API. The package beside it holds what is
//! particular to SciPy, and `_core.pyi` documents each signature.

mod arrays;
mod covering;
mod errors;
mod factors;
mod files;
mod patterns;
mod reduction;
mod signals;
mod tables;
mod typed;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::arrays::{are_equal, check_compressed, find_entries};
    #[pymodule_export]
    use crate::covering::{cover, dominate, locate, reach, read_graph, read_sets, verify_cover};
    #[pymodule_export]
    use crate::errors::{NotFinite, SingularError, Unsolved};
    #[pymodule_export]
    use crate::factors::Factors;
    #[pymodule_export]
    use crate::files::read;
    #[pymodule_export]
    use crate::patterns::{Graph, Pivots, analyze};
    #[pymodule_export]
    use crate::reduction::Reducer;

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
