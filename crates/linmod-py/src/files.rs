//! Reading a file, and replacing it safely.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use linmod::files::{Access, FileError, Prepared};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::errors::{self, Failure, FileChangedError, Result};
use crate::reading::Reading;

/// Reads at most one byte past the limit, which is enough for the page to be refused.
#[pyfunction]
pub(crate) fn read_file(py: Python<'_>, path: PathBuf, reading: Reading) -> Result<Vec<u8>> {
    let limit = (reading.limits().input_bytes as u64).saturating_add(1);
    let read = || {
        let file = File::open(&path)?;
        let mut content = Vec::new();
        content.try_reserve(usize::try_from(file.metadata()?.len().min(limit)).unwrap_or(0))?;
        file.take(limit).read_to_end(&mut content)?;
        Ok(content)
    };
    errors::detached(py, || read().map_err(|error| os_error(&path, &error)))
}

#[pyfunction]
pub(crate) fn write_file(py: Python<'_>, path: PathBuf, content: &[u8], source: Option<PathBuf>) -> Result<()> {
    let write = || Prepared::with(&path, content, Access::of(source).unless_there(&path))?.put_in_place();
    errors::detached(py, || write().map_err(|error| refusal(&path, error)))
}

/// A file, and the content that it is known to have. An interrupt cannot come between saving it and knowing that.
#[pyclass(frozen, module = "linmod._native")]
pub(crate) struct OwnFile {
    path: PathBuf,
    content: Mutex<Vec<u8>>,
}

#[pymethods]
impl OwnFile {
    #[new]
    fn new(path: PathBuf, content: &[u8]) -> Self {
        Self { path, content: Mutex::new(content.into()) }
    }

    /// Says whether that took a write.
    fn replace(&self, py: Python<'_>, new: &[u8]) -> Result<bool> {
        errors::detached(py, || {
            let mut known = self.content.lock().unwrap_or_else(PoisonError::into_inner);
            let is_changed = *known != new;
            if is_changed {
                linmod::files::replace(&self.path, &known, new).map_err(|error| refusal(&self.path, error))?;
                *known = new.into();
            }
            Ok(is_changed)
        })
    }
}

fn refusal(path: &Path, error: FileError) -> Failure {
    match error {
        FileError::Io { path, source } => os_error(&path, &source),
        FileError::Changed => FileChangedError::new_err(format!("{}: {error}", path.display())).into(),
        _ => Failure::of(error),
    }
}

/// Given the system's number, `OSError` becomes the subclass for it, such as `FileNotFoundError`.
fn os_error(path: &Path, error: &io::Error) -> Failure {
    let message = error.to_string();
    match error.raw_os_error() {
        Some(number) if cfg!(unix) => {
            let cause = message.trim_end_matches(&format!(" (os error {number})")).to_owned();
            PyOSError::new_err((number, cause, path.as_os_str().to_owned())).into()
        }
        _ => PyErr::from(io::Error::new(error.kind(), format!("{}: {message}", path.display()))).into(),
    }
}
