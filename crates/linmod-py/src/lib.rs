//! The native module of the Python package, `linmod._native`.
//!
//! It turns Python's values into the library's and back, and has no rules of its own. What users see, with its names,
//! defaults and docstrings, is the Python source in `python/linmod`.

mod book;
mod element;
mod errors;
mod files;
mod page;
mod reading;
mod resource;
mod revisions;
mod search;
mod shared;
mod translating;
mod wiki;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        book::Book,
        element::Element,
        files::{OwnFile, read_file, write_file},
        main,
        page::Page,
        resource::Resource,
        revisions::{Diff, merge},
        search::WordList,
        wiki::Wiki,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}

#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = linmod_cli::main(arguments);
        // Python ends the process, and knows nothing of Rust's buffer.
        let _ = std::io::stdout().flush();
        status
    })
}
